"""Points at which to compare. Each number is exact as a float, so that compiled code sees the same point."""

from __future__ import annotations

import random
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import sympy as sp

from symbolic.model import Model

Point = dict[str, Fraction]

# Few, so that two symbols are often equal, as the rates of a removable pole or the sides of a join are.
PLAIN = tuple(map(Fraction, ("1/4", "1/2", "1", "1", "2", "3")))
ODD = tuple(map(Fraction, ("1/64", "5/16", "11/16", "7/8", "19/16", "27/16", "45/16", "37/8")))
WHOLE = tuple(map(Fraction, (1, 1, 2, 3, 4, 7)))
TRIES = 40


def is_in_domains(symbols: Mapping[str, str], point: Point) -> bool:
    return all(_fits(domain, point[name]) for name, domain in symbols.items())


def _fits(domain: str, value: Fraction) -> bool:
    if "integer" in domain and value.denominator != 1:
        return False
    if "positive" in domain:
        return value > 0
    return value >= 0 or "nonnegative" not in domain


def candidates(
    model: Model, symbols: Mapping[str, str], assume: Sequence[str], rng: random.Random
) -> Iterator[Point]:
    """Distinct points of the domains, by turns off and on the edges, moved onto any assumed equation."""
    equations = [_solved(model, text) for text in assume if " = " in text]
    seen = []
    for turn in range(TRIES):
        point = {name: _drawn(domain, turn % 2 == 1, rng) for name, domain in symbols.items()}
        for name, formula in equations:
            point[name] = Fraction(str(formula.subs({model[n]: value for n, value in point.items()})))
        if point not in seen and is_in_domains(symbols, point):
            seen.append(point)
            yield point


def _drawn(domain: str, on_edge: bool, rng: random.Random) -> Fraction:
    if on_edge and "positive" not in domain and rng.random() < 0.5:
        return Fraction(0)
    size = rng.choice(WHOLE if "integer" in domain else PLAIN if on_edge else ODD)
    return -size if domain in ("real", "integer") and rng.random() < 0.4 else size


def _solved(model: Model, equation: str) -> tuple[str, sp.Expr]:
    """Each equation of the grammar has a symbol alone on one side."""
    name, formula = sorted(equation.split(" = "), key=lambda side: side not in model.symbols)
    return name, model.expression(formula).value


def written(point: Point) -> str:
    return ", ".join(f"{name} = {value}" for name, value in point.items())
