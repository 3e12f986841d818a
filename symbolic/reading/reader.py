"""The text of a formula to its checked tree, and the ranges that follow it."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise

from lark import Token

from symbolic import sizes
from symbolic.errors import InputError
from symbolic.reading.atoms import too_deep
from symbolic.reading.grammar import NUMBERS, parse
from symbolic.reading.latex import latex_tokens
from symbolic.reading.layout import arrange
from symbolic.reading.notation import Notation
from symbolic.reading.plain import plain_clauses
from symbolic.reading.ranges import Clause, clauses
from symbolic.reading.resolving import resolved
from symbolic.reading.tex import scan
from symbolic.reading.tree import Formula, Node
from symbolic.reading.vocabulary import APART, RELATIONS

# In double quotes TOML turns the start of these commands into a control character.
SWALLOWED = {
    "\t": ("t", "heta|au|imes|ext|ilde|frac|binom|riangleq|h(in|ick)space|herefore|(ag|anh?|o)(?![a-z])"),
    "\n": ("n", r"(eq|onumber|otag|olimits|icefrac|ewline)(?![A-Za-z_])"),
    "\r": ("r", "ho|ight|brack|brace|floor|ceil|vert|m"),
    "\f": ("f", ""),
    "\b": ("b", ""),
    "\x1b": ("e", ""),
}


@dataclass(frozen=True)
class Part:
    """A formula or one of its ranges, as read. See `Clause`. An alignment mark may stand by its relation."""

    tree: Node
    word: int | None = None
    counts: bool = False
    is_aligned: bool = False


def read(text: str, notation: Notation) -> Formula:
    """Read one formula. It is LaTeX where it holds a `$` or a backslash, else plain."""
    with reading(text, notation) as text:
        if is_latex(text):
            return assembled(text, latex_parts(clauses(arrange(scan(text))), text, notation), notation)
        return assembled(text, plain_parts(text, notation), notation)


def is_latex(text: str) -> bool:
    return "$" in text or "\\" in text


@contextmanager
def reading(text: str, notation: Notation) -> Iterator[str]:
    """The text as it was meant, which any error in the block will quote."""
    text = mend_escapes(text, with_nu="nu" in notation.names and "\\" not in text)
    try:
        if len(text) > sizes.FORMULA_CHARACTERS:
            cause = f"the formula is longer than {sizes.FORMULA_CHARACTERS:,} characters"
            raise sizes.TooLarge(cause, "Name its parts as entries.")
        yield text
    except RecursionError:
        raise too_deep(None) from None
    except InputError as error:
        error.formula = error.formula or text
        raise


def latex_parts(found: Sequence[Clause], text: str, notation: Notation) -> list[Part]:
    parts = []
    for clause in found:
        tree = _tree(latex_tokens(clause.atoms, notation), text, notation)
        is_aligned = any(atom.text in RELATIONS and atom.space == APART for atom in clause.atoms)
        parts.append(Part(tree, clause.word, clause.counts, is_aligned))
    return parts


def plain_parts(text: str, notation: Notation) -> list[Part]:
    return [Part(_tree(tokens, text, notation), word) for tokens, word in plain_clauses(text, notation)]


def _tree(tokens: list[Token], text: str, notation: Notation) -> Node:
    if not tokens:
        raise InputError("the formula is empty", "Write one.")
    _refuse_loose_star(tokens, notation)
    return resolved(parse(tokens, len(text)), notation)


def assembled(text: str, parts: Sequence[Part], notation: Notation) -> Formula:
    first, *ranges = parts
    for part in ranges:
        _check_range(part.tree, part.word is not None, notation)
    subjects = (part.tree.args[1] for part in ranges if part.counts)
    counters = tuple(subject.text for subject in subjects if subject.kind == "name")
    return Formula(text, first.tree, tuple(part.tree for part in ranges), counters)


def read_definition(text: str, notation: Notation, name: str, arguments: Sequence[str] = ()) -> Formula:
    """Read an entry's formula, which may be pasted with its own name on the left: `TC(T) = ...`."""
    if "=" not in text:
        return read(text, notation)
    everything, usual = set(notation.names), notation.depends_on
    formula = read(
        text, replace(notation, depends_on=lambda entry: everything if entry == name else usual(entry))
    )
    if (formula.tree.kind, formula.tree.text) != ("relation", "="):
        return formula
    head, value = formula.tree.args
    is_own = head.text == name and head.args == tuple(Node("name", argument) for argument in arguments)
    return replace(formula, tree=value) if is_own else formula


def mend_escapes(text: str, with_nu: bool) -> str:
    """Put back the commands that TOML took for escapes. A new row may well start with a symbol u or e."""
    if "$" in text and "\\" not in text:
        text = re.sub(r"(?<= )\ne(?= )", r"\\ne", text)
    for control, (letter, rest) in SWALLOWED.items():
        text = re.sub(f"{control}(?={rest})", r"\\" + letter, text)
    return re.sub("\nu(?![A-Za-z])", r"\\nu", text) if with_nu else text


def _refuse_loose_star(tokens: list[Token], notation: Notation) -> None:
    """T* - M is T times -M to the grammar, but its author meant the declared T^*."""
    for i, (name, star) in enumerate(pairwise(tokens)):
        is_loose = all(after.type in ("SIGN", "REL", "CLOSE") for after in tokens[i + 2 : i + 3])
        if star == "*" and is_loose and name.type == "NAME" and f"{name}_star" in notation.names:
            remedy = f"Write {name}_star, or ^* in LaTeX. For a product, add brackets."
            raise InputError("this star may be part of a name", remedy, position=star.start_pos)


def _check_range(condition: Node, worded: bool, notation: Notation) -> None:
    """A second statement must not pass for an assumption, which is never checked."""
    if condition.kind in ("and", "or"):
        for part in condition.args:
            _check_range(part, worded, notation)
        return
    is_range = condition.kind == "relation" and "~" not in condition.text
    if is_range and not worded:
        is_range = not any(node.kind == "prime" or node.is_builtin("diff") for node in condition.walk())
        if "=" in condition.text.split():
            subject, value, *more = condition.args
            is_symbol = subject.kind == "name" and notation.is_symbol(subject.text)
            is_range = is_symbol and not more and not value.free_names()
    if not is_range:
        raise condition.error(
            "what follows the formula is not a range",
            "A range is like 0 <= t <= T. Give a second statement its own claim. " + NUMBERS,
        )
