"""LaTeX source to atoms: what a reader sees on the page, with sizing, styles and wrappers gone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from symbolic import sizes
from symbolic.reading.atoms import Atom, Atoms, has_any, keys, spelled, too_deep
from symbolic.reading.braces import settle
from symbolic.reading.lexemes import lexemes
from symbolic.reading.vocabulary import (
    ACCENTS,
    CASES,
    GAPS_WITH_ARGUMENT,
    INVISIBLE,
    INVISIBLE_WITH_ARGUMENT,
    KEYWORDS,
    RELATIONS,
    SIZES,
    SPACES,
    STACKED_ACCENTS,
    STYLES,
    UPRIGHT,
    WIDE,
    WRAPPERS,
    WRAPPERS_WITH_ARGUMENT,
)

ARGUMENTS = {"_": 1, "^": 1, r"\sqrt": 1, r"\frac": 2, r"\binom": 2}
ALIGNED = {"aligned": "aligned", "split": "aligned"}
CLOSERS = {"{": "}", r"\begin": r"\end"}
LABEL_SCRIPTS = {r"\underbrace": "_", r"\overbrace": "^"}


@lru_cache(maxsize=4096)
def scan(text: str) -> Atoms:
    return settle(_Scanner(text).sequence(None, 0))


class _Scanner:
    def __init__(self, text: str) -> None:
        self.pending = lexemes(text)[::-1]
        self.space = 0

    def peek(self) -> str:
        return self.pending[-1].text if self.pending else ""

    def take(self, text: str) -> bool:
        found = self.peek() == text
        if found:
            self.pending.pop()
        return found

    def sequence(self, opener: Atom | None, depth: int) -> list[Atom]:
        """Atoms up to the end of the text, or to the `}` or `\\end` that closes `opener`."""
        closer = CLOSERS[opener.text] if opener else None
        atoms: list[Atom] = []
        while self.pending:
            if self.peek() in ("}", r"\end"):
                found = self.pending.pop()
                if found.text != closer:
                    raise found.error(f"this {found.text} closes nothing", "Remove it, or add its opening.")
                return atoms
            if self.take(r"\rm"):
                return [*atoms, *_upright(settle(self.sequence(opener, depth + 1)))]
            atoms.extend(self.item(depth))
        if opener:
            raise opener.error(f"this {opener.text} is never closed", f"Add {closer}.")
        return atoms

    def argument(self, command: Atom, depth: int) -> Atoms:
        if self.peek() in ("", "}", "_", "^", "$"):
            raise command.error(f"{command.text} lacks an argument", "Write it in braces.")
        if self.peek() == "{":
            return settle(self.sequence(self.pending.pop(), depth + 1))
        if command.text == "^":
            self.refuse_loose_exponent(command)
        return settle(list(self.item(depth + 1)))

    def refuse_loose_exponent(self, caret: Atom) -> None:
        """TeX raises one character only, which is not what x^10, x^0.5, x^-1 or e^(a + b) mean."""
        first, second, third = [*self.pending[:-4:-1], Atom("$", -1), Atom("$", -1)][:3]
        touching = second.position == first.position + 1
        number = first.is_digit and (second.is_digit or (second.text == "." and third.is_digit))
        operand = second.is_digit or second.is_letter or second.text in ("(", ".", r"\frac")
        runs_on = number or (first.text == "-" and operand)
        if first.text == "(" or (touching and runs_on):
            raise caret.error("this exponent is ambiguous", "Put all of it in braces: x^{10}, e^{-at}.")

    def raw_argument(self) -> str:
        self.take("*")
        text, depth = "", 0
        while self.pending and (depth or not text):
            lexeme = self.pending.pop().text
            depth += (lexeme == "{") - (lexeme == "}")
            text += lexeme
        return text.strip("{}*")

    def item(self, depth: int) -> Sequence[Atom]:
        atom = self.pending.pop()
        if depth > sizes.NESTING:
            raise too_deep(atom.position)
        if atom.text in SPACES or atom.text in INVISIBLE or atom.text == r"\rm":
            self.space = min(self.space + SPACES.get(atom.text, 0), WIDE)
            return []
        if atom.text in INVISIBLE_WITH_ARGUMENT or atom.text in GAPS_WITH_ARGUMENT:
            self.raw_argument()
            return [Atom(r"\quad", atom.position)] if atom.text in GAPS_WITH_ARGUMENT else []
        if atom.text in SIZES:
            return self.sized(atom)
        if atom.text == "{":
            return _group(atom, self.sequence(atom, depth + 1))
        if atom.text == r"\begin":
            return self.environment(atom, depth)
        if atom.text in UPRIGHT:
            self.take("*")
            return _upright(self.argument(atom, depth))
        if atom.text in STYLES:
            inside = self.argument(atom, depth)
            if atom.text in LABEL_SCRIPTS and self.take(LABEL_SCRIPTS[atom.text]):
                self.raw_argument()
            return [Atom("{", atom.position, (inside,))]
        if atom.text in (r"\underset", r"\overset"):
            return self.stacked(atom, depth)
        return self.visible(atom, depth)

    def visible(self, atom: Atom, depth: int) -> Sequence[Atom]:
        atom, self.space = replace(atom, space=self.space) if self.space else atom, 0
        if atom.text in ACCENTS:
            return _accented(atom, self.argument(atom, depth))
        if atom.text == r"\sqrt" and self.peek() == "(":
            return [replace(atom, text=r"\surd")]
        if atom.text == r"\sqrt" and self.take("["):
            degree: list[Atom] = []
            while self.pending and not self.take("]"):
                degree.extend(self.item(depth + 1))
            return [replace(atom, parts=(self.argument(atom, depth), settle(degree)))]
        if atom.text in ARGUMENTS:
            atom = replace(atom, parts=tuple(self.argument(atom, depth) for _ in range(ARGUMENTS[atom.text])))
            self.space = 0
        return [atom]

    def sized(self, size: Atom) -> Sequence[Atom]:
        if size.text in (r"\left", r"\right") and self.take("|"):
            return self.visible(Atom(rf"\{size.text[1]}vert", size.position), 0)
        if self.take(".") and size.text in (r"\left", r"\right"):
            return [Atom(size.text + ".", size.position)]
        return []

    def stacked(self, command: Atom, depth: int) -> Sequence[Atom]:
        """One thing set over or under another: a limit, an accent, or a remark on a relation."""
        mark, base = self.argument(command, depth), self.argument(command, depth)
        if spelled(base) in RELATIONS:
            if mark[1:] and has_any(mark, *RELATIONS, r"\to"):
                raise command.error("a condition on a relation cannot be read", "Write it after the formula.")
            return base
        if command.text == r"\overset" and spelled(mark) in STACKED_ACCENTS:
            return _accented(replace(command, text=STACKED_ACCENTS[spelled(mark)]), base)
        script = Atom("^" if command.text == r"\overset" else "_", command.position, (mark,))
        if script.text == "^" and spelled(mark) != "*" and keys(base[:1]) not in ((r"\int",), (r"\sum",)):
            raise command.error("what stands on top here cannot be read", "Write an accent or a power.")
        return [*base, script]

    def environment(self, begin: Atom, depth: int) -> Sequence[Atom]:
        name = self.raw_argument()
        if name not in WRAPPERS | WRAPPERS_WITH_ARGUMENT | CASES:
            raise begin.error(f"the environment {name} is not a formula", "Remove it.")
        if spelled(self.pending[:-4:-1]) in ("[t]", "[b]", "[c]") and name not in CASES:
            del self.pending[-3:]
        if name in WRAPPERS_WITH_ARGUMENT:
            self.raw_argument()
        inside = settle(self.sequence(begin, depth + 1))
        self.raw_argument()
        self.space = WIDE
        kind = "cases" if name in CASES else ALIGNED.get(name, "rows")
        rows = Atom(kind, begin.position, (inside,))
        if name == "pmatrix":
            return [Atom("(", begin.position), rows, Atom(")", begin.position)]
        is_followed = kind != "cases" and self.peek() == r"\begin"
        return [rows, Atom("\\\\", self.pending[-1].position)] if is_followed else [rows]


def _group(brace: Atom, atoms: list[Atom]) -> Sequence[Atom]:
    if keys(atoms[:2]) == (",",):
        return [Atom("{,}", brace.position)]
    if len(atoms) == 1 and atoms[0].text in ("rows", "aligned"):
        return atoms
    return [Atom("{", brace.position, (settle(atoms),))]


def _accented(accent: Atom, inside: Atoms) -> Sequence[Atom]:
    """The accent goes on the letters alone, wherever its braces end."""
    cut = next((i for i, atom in enumerate(inside) if atom.text in ("_", "^", "'", "star")), len(inside))
    return [replace(accent, parts=(inside[:cut],)), *inside[cut:]]


def _upright(atoms: Atoms) -> Sequence[Atom]:
    """Upright letters, of which the first may be a word such as `if`, with a formula after it."""
    start = next((i for i, atom in enumerate(atoms) if atom.text != ","), 0)
    end = next((i for i in range(start + 1, len(atoms)) if atoms[i].space), len(atoms))
    word = spelled(atoms[start:end]).rstrip(",.:")
    if keyword := KEYWORDS.get(word[:1].lower() + word[1:]):
        return [*atoms[:start], Atom(keyword, atoms[start].position), *atoms[end:]]
    return [replace(atom, upright=True) for atom in atoms]
