"""Claims about a model's last entry: true ones, false neighbours, bounds, shapes and optima."""

from __future__ import annotations

import json
import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from benchmarks.hunt.grammar import Specimen, assumption
from symbolic.nodes import Implicit
from symbolic.printing import plain

ORDERS = ("<", "<=", ">", ">=")
LONGEST_FORM = 300
# The weights of a function's values at equal steps, and how their sum compares with zero.
SHAPES = {
    "increasing": ((-1, 1), ">="),
    "decreasing": ((-1, 1), "<="),
    "strictly_increasing": ((-1, 1), ">"),
    "strictly_decreasing": ((-1, 1), "<"),
    "convex": ((1, -2, 1), ">="),
    "concave": ((1, -2, 1), "<="),
    "strictly_convex": ((1, -2, 1), ">"),
}


@dataclass(frozen=True)
class Term:
    """A formula times `weight`, with the claim's variable moved on by `shift` or set to `at`."""

    weight: int
    formula: str
    shift: Fraction = Fraction(0)
    at: Fraction | None = None


@dataclass(frozen=True)
class Statement:
    """If it is true, then at each point the sum of `terms` stands in the `relation` to zero."""

    says: str
    terms: tuple[Term, ...]
    relation: str
    variable: str = ""
    assume: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        assumed = f"assume = {json.dumps(self.assume)}\n" if self.assume else ""
        return f"[[claim]]\nsays = {json.dumps(self.says)}\n{assumed}"


def statements(
    specimen: Specimen, form: sp.Expr, values: Sequence[float], rng: random.Random
) -> list[Statement]:
    """An identity, and a claim of another sort. `values` are some that the entry really takes."""
    variable = rng.choice(sorted(specimen.symbols))
    other = rng.choice((_bound, _bound, _shape, _shape, _optimum))
    drawn = [_identity(specimen, variable, form, rng), other(specimen, variable, values, rng)]
    return [
        replace(one, assume=tuple(assumption(specimen.symbols, rng))) if rng.random() < 0.35 else one
        for one in drawn
    ]


def _relation(left: str, relation: str, right: str) -> Statement:
    return Statement(f"{left} {relation} {right}", (Term(1, left), Term(-1, right)), relation)


def _identity(specimen: Specimen, variable: str, form: sp.Expr, rng: random.Random) -> Statement:
    """The entry against its own derived form, one case of that, or a near miss."""
    left = specimen.subject
    if rng.random() < 0.5:
        form = form.replace(lambda node: isinstance(node, sp.Piecewise), lambda cases: cases.args[0].expr)
    right = plain(form)
    if form.has(Implicit, sp.nan, sp.Derivative, sp.sign, sp.Heaviside) or len(right) > LONGEST_FORM:
        right = left
    if "integer" not in specimen.symbols[variable] and rng.random() < 0.2:
        left, right = f"diff({left}, {variable})", rng.choice((f"diff({right}, {variable})", "0"))
    near_misses = (f"abs({right})", f"({right})*1001/1000", f"max({right}, 0)", f"{right} + {variable}/100")
    return _relation(left, "=", rng.choice(near_misses) if rng.random() < 0.35 else right)


def _bound(specimen: Specimen, variable: str, values: Sequence[float], rng: random.Random) -> Statement:
    """Against a plain number or symbol, or the least or greatest value seen."""
    left = specimen.subject
    if "integer" not in specimen.symbols[variable] and rng.random() < 0.25:
        return _relation(f"diff({left}, {variable})", rng.choice(ORDERS), "0")
    if values and rng.random() < 0.4:
        relation = rng.choice(ORDERS)
        return _relation(left, relation, f"{max(values) if '<' in relation else min(values):.4g}")
    usual = ((">", "0"), (">=", "0"), ("<", "oo"), (rng.choice(ORDERS), rng.choice(("0", "1", variable))))
    return _relation(left, *rng.choice(usual))


def _shape(specimen: Specimen, variable: str, values: Sequence[float], rng: random.Random) -> Statement:
    name = rng.choice(sorted(SHAPES))
    weights, relation = SHAPES[name]
    step = Fraction(1) if "integer" in specimen.symbols[variable] else Fraction(rng.choice((1, 3, 8)), 8)
    terms = tuple(Term(weight, specimen.subject, place * step) for place, weight in enumerate(weights))
    return Statement(f"{name}({specimen.subject}, {variable})", terms, relation, variable)


def _optimum(specimen: Specimen, variable: str, values: Sequence[float], rng: random.Random) -> Statement:
    """Of the entry itself, or of a function of it that is stationary at the place claimed."""
    entry, place = specimen.subject, rng.choice((0, 1, 1, 2))
    objectives = [entry, f"({entry} - subs({entry}, {variable}, {place}))^2"]
    if "integer" not in specimen.symbols[variable]:
        objectives.append(f"{entry} - {variable}*subs(diff({entry}, {variable}), {variable}, {place})")
    objective = rng.choice(objectives)
    name, relation = rng.choice((("argmin", ">="), ("argmin", ">="), ("argmax", "<=")))
    terms = (Term(1, objective), Term(-1, objective, at=Fraction(place)))
    return Statement(f"{name}({objective}, {variable}) = {place}", terms, relation, variable)
