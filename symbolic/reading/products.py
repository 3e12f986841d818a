"""Factors side by side: where that plainly means a product, and where it may mean something else."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice, takewhile
from typing import TYPE_CHECKING

from lark import Token

from symbolic.reading.atoms import Atoms, has_any, has_relation, spelled
from symbolic.reading.names import LONGEST_NAME, match_declared, match_name, spells_names, variable_at
from symbolic.reading.vocabulary import APART, BRACKETS, SIGNS, WIDE

if TYPE_CHECKING:
    from symbolic.reading.latex import Lowering

SHORT_WORDS = ("by", "in", "is", "of", "on", "so", "to")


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
    """Check the last of a run of factors. `indices` gathers the variables of sums and limits."""
    _refuse_stray_index(line, run[-1], indices)
    if len(run) > 1:
        _refuse_loose_divisor(line, run)
        _refuse_number(line, run[-2], run[-1])
        _refuse_call_of_symbol(line, run[-2], run[-1])
        _refuse_operator_as_symbol(line, run[-2], run[-1])
        if line.depth == 0:
            _refuse_equation_number(line, run[-2], run[-1])


def _refuse_stray_index(line: Lowering, factor: Factor, indices: set[str]) -> None:
    atoms = line.atoms[factor.start : factor.end]
    stray = indices.difference(_bound_in(line, atoms)) if indices else set()
    for token in factor.tokens:
        if token.type == "NAME" and token in stray:
            cause = f"it is ambiguous whether this term, which uses {token}, is inside the sum or limit"
            raise line.error(
                factor.start, cause, "Put all that is inside it, or the whole of it, in brackets."
            )
    if factor.kind == "BUILTIN" and factor.tokens[0] in ("sum", "limit") and atoms[0].text not in BRACKETS:
        indices.update(islice(_bound_in(line, atoms), 1))


def _bound_in(line: Lowering, atoms: Atoms) -> Iterator[str]:
    """The variables of the sums and limits here, which each script names before its = or arrow."""
    for atom in atoms:
        if atom.text == "_" and has_any(atom.parts[0], "=", r"\to"):
            if variable := variable_at(atom.parts[0], 0, line.notation):
                yield variable[0]
        else:
            for part in atom.parts:
                yield from _bound_in(line, part)


def _refuse_call_of_symbol(line: Lowering, before: Factor, factor: Factor) -> None:
    """No product needs the brackets of f(x), f(0) or F^{-1}(u)."""
    bracket, previous = line.atoms[factor.start], line.atoms[factor.start - 1]
    if before.kind not in ("NAME", "INDEXED") or bracket.text != "(" or factor.end > factor.start + 1:
        return
    if previous.text in BRACKETS or (previous.text == "^" and spelled(previous.parts[0]) != "-1"):
        return
    inside = bracket.parts[0]
    name = match_name(inside, 0, line.notation) if inside else None
    # Papers do write \theta(L) for a product, so a symbol that a file declares is taken at its word.
    is_doubtful = line.notation.open or before.kind == "INDEXED" or previous.text == "^"
    if spelled(inside) == "0" or (is_doubtful and name and name.end == len(inside)):
        raise bracket.error(
            f"these brackets are ambiguous: {before.tokens[0]} is not a function",
            f'For a product, write \\cdot. For a function, put "{before.tokens[0]}(x)" in a model file.',
        )


def _refuse_operator_as_symbol(line: Lowering, before: Factor, factor: Factor) -> None:
    """With no declaration to say otherwise, E[x] is a mean and \\Delta x is one quantity."""
    if not line.notation.open or len(before.tokens) > 1 or before.tokens[0] in line.notation.names:
        return
    name, atom = before.tokens[0], line.atoms[factor.start]
    if (name == "E" and atom.text in ("[", r"\{")) or (name == "Delta" and atom.is_letter):
        raise atom.error(
            f"it is ambiguous whether {name} is a factor here",
            r"For a product, write \cdot. Otherwise declare the names in a model file.",
        )


def holds_a_new_value(line: Lowering, entry: str, i: int) -> bool:
    """Whether the bracket of TC(2T) or TC(T/2), which no product needs, holds a symbol of the entry."""
    inside = line.atoms[i].parts[0]
    is_needed = any(a.text in (*SIGNS, r"\sum", r"\lim") or r"\partial" in a.key for a in inside)
    if is_needed or line.text(i + 1) in ("^", "!"):
        return False
    return not line.notation.depends_on(entry).isdisjoint(t for t in line.inner(inside) if t.type == "NAME")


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
        cause = "it is ambiguous whether this factor is under the slash"
        raise line.error(new.start, cause, r"Use \frac, or put the divisor in brackets.")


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


def refuse_split_word(line: Lowering, start: int, end: int) -> None:
    """An upright word such as `hence` or `sgn` is no product of its letters."""
    first, *rest = line.atoms[start : start + LONGEST_NAME]
    if not first.upright or end > start + 1 or len(first.text) > 1:
        return
    letters = takewhile(lambda a: a.upright and not a.space and len(a.text) == 1 and a.text.islower(), rest)
    word = first.text + spelled(list(letters))
    if len(word) > 2 or word.lower() in SHORT_WORDS:
        raise first.error(
            f"the word {word} is not declared", r"Remove or declare it, or write \cdot between its factors."
        )


def refuse_spaced_name(line: Lowering, start: int, end: int) -> None:
    """D\\,C may be the name DC, but where D and C are declared too the space may well part them."""
    for cut in range(start + 1, end):
        halves = line.atoms[start:cut], line.atoms[cut:end]
        if line.atoms[cut].space and all(spells_names(half, line.notation) for half in halves):
            cause = "this space falls inside a declared name, whose parts are declared too"
            raise line.error(cut, cause, r"Remove it for the name, or write \cdot for the product.")
