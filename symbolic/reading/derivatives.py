"""Telling the `d` of a differential from a symbol named d."""

from __future__ import annotations

from dataclasses import dataclass, replace

from symbolic import sizes
from symbolic.errors import InputError
from symbolic.reading.names import match_name, text_at, variable_at
from symbolic.reading.notation import Notation
from symbolic.reading.tex import OPERATORS, RELATIONS, Atom, Atoms, keys, too_deep

MARKS = ("d", r"\partial")
STOPS = (*OPERATORS, *RELATIONS, ",", "")


@dataclass(frozen=True)
class Differential:
    body: Atoms
    variable: str
    end: int


def _differential_at(atoms: Atoms, i: int, notation: Notation) -> tuple[str, int] | None:
    if text_at(atoms, i) != "d":
        return None
    variable = variable_at(atoms, i + 1, notation)
    is_symbol = not atoms[i].upright and match_name(atoms, i, Notation(notation.names)) is not None
    if variable and is_symbol and text_at(atoms, variable[1]) not in STOPS:
        inner = sum(atom.text == r"\int" for atom in atoms[:i]) > 1
        return variable if inner and _differential_at(atoms, variable[1], notation) else None
    return variable


def find_differential(atoms: Atoms, start: int, notation: Notation, depth: int = 0) -> Differential:
    """The integrand and variable of the integral whose sign is at `start`."""
    if depth > sizes.NESTING:
        raise too_deep(atoms[start].position)
    i = start + 3
    while i < len(atoms) and atoms[i].text not in RELATIONS:
        if atoms[i].text == r"\int":
            i = find_differential(atoms, i, notation, depth + 1).end
            continue
        if variable := _differential_at(atoms, i, notation):
            return Differential(atoms[start + 3 : i], *variable)
        i += 1
    # The differential may stand on top of a fraction, as in \int \frac{dt}{1 + t}.
    if text_at(atoms, start + 3) == r"\frac":
        fraction = atoms[start + 3]
        top, bottom = fraction.parts
        for j in range(len(top)):
            variable = _differential_at(top, j, notation)
            if variable and variable[1] == len(top):
                numerator = top[:j] or (Atom("1", fraction.position),)
                return Differential((replace(fraction, parts=(numerator, bottom)),), variable[0], start + 4)
    raise InputError("this integral has no differential", r"End it with one, such as \,dt.",
                     position=atoms[start].position)  # fmt: skip


def _order(atoms: Atoms, i: int) -> tuple[str, int]:
    return ("".join(keys(atoms[i].parts[0])), i + 1) if text_at(atoms, i) == "^" else ("1", i)


def _variables(atoms: Atoms, i: int, notation: Notation) -> tuple[list[tuple[str, str]], int]:
    variables = []
    while text_at(atoms, i) in MARKS and (variable := variable_at(atoms, i + 1, notation)):
        order, i = _order(atoms, variable[1])
        variables.append((variable[0], order))
    return variables, i


def _opens_derivative(atoms: Atoms, i: int) -> bool:
    return text_at(atoms, i) in MARKS and text_at(atoms, i + 1) not in ("_", "'", "star", *OPERATORS[:4])


def fraction_derivative(fraction: Atom, notation: Notation) -> tuple[Atoms, list[tuple[str, str]]] | None:
    """What a fraction differentiates (nothing, for an operator), and each variable with its order."""
    top, bottom = fraction.parts
    if not _opens_derivative(top, 0):
        return None
    variables, end = _variables(bottom, 0, notation)
    total, start = _order(top, 1)
    if not variables or end != len(bottom) or any(atom.text in ("+", "-") for atom in top):
        return None
    orders = [total, *(order for _, order in variables)]
    if all(o.isascii() and o.isdigit() and len(o) < 4 for o in orders) and int(total) == sum(
        map(int, orders[1:])
    ):
        return top[start:], variables
    if top[0].text == "d" and "d" in notation.names:
        return None
    raise InputError("the orders above and below this derivative differ", r"Write it like \frac{d^2 f}{dT^2}.",
                     position=fraction.position)  # fmt: skip


def slashes_to_fractions(atoms: Atoms, notation: Notation) -> Atoms:
    """Rewrite `d^2 f(T)/dT^2` as the fraction that it stands for."""
    result: list[Atom] = []
    i = 0
    while i < len(atoms):
        if atoms[i].text == "/" and text_at(atoms, i + 1) in MARKS:
            start = len(result)
            while start and result[start - 1].text not in STOPS and result[start - 1].text not in MARKS:
                start -= 1
            variables, end = _variables(atoms, i + 1, notation)
            if variables and start and _opens_derivative(tuple(result), start - 1):
                parts = (tuple(result[start - 1 :]), atoms[i + 1 : end])
                result[start - 1 :] = [Atom(r"\frac", result[start - 1].position, parts)]
                i = end
                continue
        result.append(atoms[i])
        i += 1
    return tuple(result)
