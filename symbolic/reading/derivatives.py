"""Telling the `d` of a differential from a symbol named d."""

from __future__ import annotations

from dataclasses import dataclass, replace

from symbolic import sizes
from symbolic.reading.atoms import Atom, Atoms, has_any, spelled, text_at, too_deep
from symbolic.reading.names import match_declared, match_function_word, variable_at
from symbolic.reading.notation import Notation
from symbolic.reading.vocabulary import JOINERS, OPERATORS, RELATIONS

MARKS = ("d", r"\partial")
STOPS = (*JOINERS, "")


@dataclass(frozen=True)
class Differential:
    body: Atoms
    variable: str
    end: int


def _differential_at(atoms: Atoms, i: int, notation: Notation, depth: int = 0) -> tuple[str, int] | None:
    """Where d is a symbol too, a differential is one that ends its term, or is followed by another."""
    variable = variable_at(atoms, i + 1, notation) if text_at(atoms, i) == "d" else None
    if not variable or atoms[i].upright or not match_declared(atoms, i, notation):
        return variable
    following = text_at(atoms, variable[1])
    return variable if following in STOPS or (depth and following == "d") else None


def _word_end(atoms: Atoms, i: int, notation: Notation) -> int:
    """The end of the name or function word here, whose letters hold no differential."""
    name, word = match_declared(atoms, i, notation), match_function_word(atoms, i)
    end = max(name.end if name else 0, word[1] if word else 0, i + 1)
    # With Cd declared, C\,dt and C\mathrm{d}t still end in a differential.
    marks = (j for j in range(i + 1, end) if atoms[j].text == "d")
    return next((j for j in marks if atoms[j].space or atoms[j].upright > atoms[i].upright), end)


def _refuse_odd_differential(atoms: Atoms, i: int, found: Differential, notation: Notation) -> None:
    declared, following = notation.names.get(found.variable), text_at(atoms, found.end)
    is_call = following == "(" and len(atoms[found.end].parts[0]) == 1
    if is_call and (not declared or declared.kind == "function"):
        raise atoms[i].error(
            f"an integral against d{found.variable}(x) cannot be read", r"Write the density: f(x)\,dx."
        )
    if not found.body and following not in STOPS and following != "d":
        raise atoms[i].error("it is ambiguous where this integral ends", "Put the differential last.")


def find_differential(atoms: Atoms, start: int, notation: Notation, depth: int = 0) -> Differential:
    """The integrand and variable of the integral whose sign is at `start`."""
    if depth > sizes.NESTING:
        raise too_deep(atoms[start].position)
    i = start + 3
    while i < len(atoms) and atoms[i].text not in RELATIONS:
        end = _word_end(atoms, i, notation)
        if atoms[i].text == r"\int":
            end = find_differential(atoms, i, notation, depth + 1).end
        elif end == i + 1 and (variable := _differential_at(atoms, i, notation, depth)):
            found = Differential(atoms[start + 3 : i], *variable)
            _refuse_odd_differential(atoms, i, found, notation)
            return found
        i = end
    # The differential may stand on top of a fraction, as in \int \frac{dt}{1 + t}.
    if text_at(atoms, start + 3) == r"\frac":
        fraction = atoms[start + 3]
        top, bottom = fraction.parts
        for j in range(len(top)):
            variable = _differential_at(top, j, notation)
            if variable and variable[1] == len(top):
                numerator = top[:j] or (Atom("1", fraction.position),)
                return Differential((replace(fraction, parts=(numerator, bottom)),), variable[0], start + 4)
    raise atoms[start].error("this integral has no differential", r"End it with one, such as \,dt.")


def _order(atoms: Atoms, i: int) -> tuple[str, int]:
    return (spelled(atoms[i].parts[0]), i + 1) if text_at(atoms, i) == "^" else ("1", i)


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
    name = match_declared(bottom, 0, notation)
    if not _opens_derivative(top, 0) or (name and name.end > 1):
        return None
    variables, end = _variables(bottom, 0, notation)
    total, start = _order(top, 1)
    if not variables or end != len(bottom) or has_any(top, "+", "-"):
        return None
    orders = [total, *(order for _, order in variables)]
    are_numbers = all(order.isascii() and order.isdigit() and len(order) < 4 for order in orders)
    if are_numbers and int(total) == sum(map(int, orders[1:])):
        return top[start:], variables
    if top[0].text == "d" and "d" in notation.patterns:
        return None
    raise fraction.error("the orders above and below this derivative differ", r"Write \frac{d^2 f}{dT^2}.")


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
            if variables and start and _opens_derivative(tuple(result[start - 1 : start + 1]), 0):
                parts = (tuple(result[start - 1 :]), atoms[i + 1 : end])
                result[start - 1 :] = [Atom(r"\frac", result[start - 1].position, parts)]
                i = end
                continue
        result.append(atoms[i])
        i += 1
    return tuple(result)


def implied_arguments(atoms: Atoms, notation: Notation) -> dict[str, str]:
    """The functions that the formula differentiates without an argument, as in dI/dt, with the variable."""
    implied: dict[str, str] = {}
    for atom in slashes_to_fractions(atoms, notation):
        for part in atom.parts:
            implied |= implied_arguments(part, notation)
        derivative = fraction_derivative(atom, notation) if atom.text == r"\frac" else None
        body, variables = derivative or ((), [])
        match = match_declared(body, 0, notation)
        if match and match.end == len(body) and (match.name.kind, match.name.arity) == ("function", 1):
            implied[match.name.name] = variables[0][0]
    return implied
