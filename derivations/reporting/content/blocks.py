"""What a document says, apart from how it looks. The terminal, HTML and LaTeX all draw these blocks.

A plain `str` is always text and is escaped; a formula is always a parsed tree.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.printing import latex, to_tree
from symbolic.printing.boxes import width
from symbolic.reading import Node, Notation
from symbolic.steps import Step

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# In the widths of a digit.
LINE = 78
WIDEST_IN_LINE = 30
DEEPEST_STEP = 2


@dataclass(frozen=True)
class Math:
    tree: Node
    notation: Notation

    @classmethod
    def of(cls, formula: Node | sp.Basic, notation: Notation) -> Math:
        return cls(to_tree(formula, notation), notation)

    @property
    def fits_in_line(self) -> bool:
        source = latex(self.tree, self.notation)
        return width(source) <= WIDEST_IN_LINE and r"\begin" not in source


@dataclass(frozen=True)
class Badge:
    """A verdict, drawn in its colour. `text` stands in for the word where it is given."""

    verdict: str
    text: str = ""


@dataclass(frozen=True)
class Link:
    """A reference to the Card with this number."""

    text: str
    card: int


Run = str | Math | Badge | Link
Text = tuple[Run, ...]


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1


@dataclass(frozen=True)
class Paragraph:
    text: Text


@dataclass(frozen=True)
class Display:
    """A formula on a line of its own."""

    math: Math
    punctuation: str = ""


@dataclass(frozen=True)
class Field:
    """Text under a short label, such as `witness`."""

    label: str
    text: Text


@dataclass(frozen=True)
class Item:
    text: Text
    parts: tuple[Item, ...] = ()


@dataclass(frozen=True)
class Proof:
    steps: tuple[Item, ...]


@dataclass(frozen=True)
class Lemma:
    title: str
    statement: Text
    proof: Proof


@dataclass(frozen=True)
class Table:
    """`columns` has an l or an r for each. A table with a `folded` caption starts closed where it can."""

    columns: str
    head: tuple[Text, ...]
    rows: tuple[tuple[Text, ...], ...]
    folded: str = ""
    least_widths: tuple[int, ...] = ()


@dataclass(frozen=True)
class Picture:
    name: str
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Command:
    text: str


@dataclass(frozen=True)
class Card:
    """One claim, with all that is said of it. `where` holds the conditions that a proof needs."""

    number: int
    label: str
    verdict: str
    blocks: tuple[Block, ...]
    where: Text = ()


Block = Heading | Paragraph | Display | Field | Proof | Lemma | Table | Picture | Command | Card


@dataclass(frozen=True)
class Document:
    kind: str
    title: str
    source: str
    blocks: tuple[Block, ...]


def name(text: str, notation: Notation) -> Math:
    return Math(Node("name", text), notation)


def relation(operator: str, *sides: Node) -> Node:
    return Node("relation", " ".join([operator] * (len(sides) - 1)), sides)


def listed(parts: Iterable[Text], last: str = ", ") -> Text:
    """The parts with commas between them, and `last` before the final one."""
    parts = list(parts)
    joints = ["", *[", "] * (len(parts) - 2), last]
    return tuple(run for joint, part in zip(joints, parts, strict=False) for run in (joint, *part) if run)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def sentence(step: Step, notation: Notation) -> Text:
    words = step.render(lambda formula: "\0").split("\0")
    formulas: list[Run] = [Math.of(formula, notation) for formula in step.formulas]
    pairs = zip(words, [*formulas[: len(words) - 1], ""], strict=True)
    runs: list[Run] = [run for text, formula in pairs for run in (text, formula)]
    return tuple(filter(None, runs))


def proof(steps: Sequence[Step], notation: Notation, depth: int = 0) -> Proof:
    """Each step holds the deeper ones that follow it."""
    starts: list[int] = []
    for i, step in enumerate(steps):
        if not starts or depth == DEEPEST_STEP or step.depth <= steps[starts[-1]].depth:
            starts.append(i)
    items = (
        Item(sentence(steps[start], notation), proof(steps[start + 1 : end], notation, depth + 1).steps)
        for start, end in zip(starts, [*starts[1:], len(steps)], strict=False)
    )
    return Proof(tuple(items))


def by_cases(equation: Math) -> Text:
    """An equation as the end of a sentence. Long cases on its right get an equation each."""
    *left, right = equation.tree.args
    if not right.is_builtin("cases") or width(latex(equation.tree, equation.notation)) <= LINE:
        return (equation,)
    parts: list[Text] = []
    for i in range(0, len(right.args), 2):
        *condition, value = right.args[i : i + 2]
        opening: Text = ("; otherwise, ",) if i else ()
        test = ("if ", Math(condition[0], equation.notation), ", ") if condition else ()
        parts.append(
            (*opening, *test, *by_cases(Math(equation.tree.with_args(*left, value), equation.notation)))
        )
    return tuple(run for part in parts for run in part)


def flowed(text: Text) -> Iterator[Run | Display]:
    """The text for a page: a long formula gets its own line, and takes its punctuation along."""
    runs = [*text, ""]
    for i in range(len(text)):
        run, after = runs[i], runs[i + 1]
        if isinstance(run, Math) and not run.fits_in_line:
            punctuation = re.match(r"[.,;:]?", after if isinstance(after, str) else "")
            assert punctuation
            if isinstance(after, str):
                runs[i + 1] = after[punctuation.end() :].lstrip()
            yield Display(run, punctuation.group())
        elif run:
            yield run
