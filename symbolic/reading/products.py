"""Factors side by side: where that plainly means a product, and where it may mean something else."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lark import Token

from symbolic.reading.atoms import has_relation, spelled
from symbolic.reading.names import LONGEST_NAME, match_declared, spells_names
from symbolic.reading.vocabulary import APART, BRACKETS, SIGNS, WIDE

if TYPE_CHECKING:
    from symbolic.reading.latex import Lowering

SLASH = (
    "it is ambiguous whether this factor is under the slash",
    r"Use \frac, or put the divisor in brackets.",
)


@dataclass(frozen=True)
class Factor:
    tokens: list[Token]
    start: int
    end: int

    @property
    def kind(self) -> str:
        return self.tokens[0].type

    @property
    def is_number(self) -> bool:
        return self.kind == "NUMBER" and len(self.tokens) == 1

    @property
    def is_simple(self) -> bool:
        """A number or name, or a power of one. An exponential is a function like any other."""
        return self.kind in ("NUMBER", "NAME", "INDEXED") or (self.kind, self.tokens[0]) == ("CONSTANT", "pi")


def refuse_ambiguous(line: Lowering, run: list[Factor], indices: set[str]) -> None:
    """Check the last of a run of factors. `indices` gathers the variables of the sums so far."""
    _refuse_stray_index(line, run[-1], indices)
    if len(run) > 1:
        _refuse_loose_divisor(line, run)
        _refuse_number(line, run[-2], run[-1])
        if line.depth == 0:
            _refuse_equation_number(line, run[-2], run[-1])


def _refuse_stray_index(line: Lowering, factor: Factor, indices: set[str]) -> None:
    binds = any(token.type == "BUILTIN" and token == "sum" for token in factor.tokens)
    for token in () if binds or not indices else factor.tokens:
        if token.type == "NAME" and token in indices:
            cause = f"it is ambiguous whether this term, which uses {token}, is inside the sum before it"
            raise line.error(factor.start, cause, "Put the summand, or the whole sum, in brackets.")
    if line.text(factor.start) == r"\sum":
        script = line.atoms[factor.start + 1].parts[0]
        if index := match_declared(script, 0, line.notation):
            indices.add(index.name.name)
        elif line.notation.open:
            indices.add(script[0].text.lstrip("\\"))


def _refuse_loose_divisor(line: Lowering, run: list[Factor]) -> None:
    """Simple factors after a slash all divide, as in Q^2/2d, but 1/2 hQ and D/a(b + c) may not."""
    first, new = run[0], run[-1]
    if line.text(first.start - 1) != "/":
        return
    slash, atom = line.atoms[first.start - 1], line.atoms[new.start]
    is_tight = line.atoms[first.start].position == slash.position + 1
    is_set_off = is_tight and atom.position > line.atoms[new.start - 1].position + 1
    is_fraction = is_set_off and line.text(first.start - 2).isdecimal()
    is_coefficient = len(run) == 2 and first.is_number and (is_fraction or atom.space)
    if not first.is_simple or not new.is_simple or is_coefficient or atom.space == APART:
        raise line.error(new.start, *SLASH)


def _refuse_number(line: Lowering, before: Factor, factor: Factor) -> None:
    previous, atom = line.atoms[factor.start - 1], line.atoms[factor.start]
    if factor.kind == "NUMBER":
        after_name = previous.is_letter or previous.text in ("_", "'") or before.is_number
        is_raised = previous.text == "^" and spelled(previous.parts[0]) in SIGNS
        is_loose = atom.space == APART or atom.text == "." or not factor.tokens[0].strip("0.")
        if after_name or is_raised or is_loose:
            cause = "a number straight after another factor is ambiguous"
            raise atom.error(cause, r"Write a subscript or a power in braces, or \cdot, or a comma.")
    if not before.is_number:
        return
    ahead = line.atoms[factor.start : factor.start + 3]
    is_tight = ahead[-1].position == previous.position + 3
    if is_tight and re.fullmatch(r"[eE][-+]\d", spelled(ahead)):
        raise atom.error(
            "this may be a power of ten", r"Write 2 \times 10^{-3}, or put spaces round the sign."
        )
    if atom.text == r"\frac" and all(spelled(part).isdecimal() for part in atom.parts):
        raise atom.error("this may be a mixed number or a product", r"Write + or \cdot before the fraction.")


def _refuse_equation_number(line: Lowering, before: Factor, factor: Factor) -> None:
    at_ends = [(before, before.start == 0), (factor, factor.end == len(line.atoms))]
    for bracket, is_at_end in at_ends:
        atom = line.atoms[bracket.start]
        label = spelled(atom.parts[0]) if atom.text in BRACKETS and bracket.end == bracket.start + 1 else ""
        is_number = re.fullmatch(r"\d+[a-z]?|[ivx]+" if atom.space >= WIDE else r"\d+", label)
        if is_at_end and is_number and (bracket is factor or has_relation(line.atoms)):
            raise atom.error(
                "this may be a factor or the equation's number",
                r"Remove it, or write \cdot beside it.",
            )


def is_product_dot(line: Lowering, start: int, i: int) -> bool:
    """Whether a full stop means times, as in h.Q, and is neither a decimal point nor part of H.C."""
    if i + 1 == len(line.atoms) or line.atoms[i + 1].is_digit:
        return False
    joined = line.atoms[start:i] + tuple(a for a in line.atoms[i : i + LONGEST_NAME] if a.text != ".")
    match = match_declared(joined, 0, line.notation)
    if match and match.end > i - start:
        raise line.error(
            i,
            f"this may be {match.name.name} or a product",
            r"Write \cdot for a product, or give the name this spelling with a latex key.",
        )
    return True


def refuse_spaced_name(line: Lowering, start: int, end: int) -> None:
    """D\\,C may be the name DC, but where D and C are declared too the space may well part them."""
    for cut in range(start + 1, end):
        halves = line.atoms[start:cut], line.atoms[cut:end]
        if line.atoms[cut].space and all(spells_names(half, line.notation) for half in halves):
            cause = "this space falls inside a declared name, whose parts are declared too"
            raise line.error(cut, cause, r"Remove it for the name, or write \cdot for the product.")
