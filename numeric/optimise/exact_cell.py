"""A cell with exact numbers for its parameters, in which a point can be verified and a box bounded."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy as sp
from flint import arb

from numeric.optimise.cells import Cell
from numeric.optimise.problem import Limit, Problem
from numeric.optimise.quadratic import lower_end, upper_end
from symbolic.balls import enclose, holds, precision
from symbolic.balls.evaluator import Meter
from symbolic.balls.expanding import Box, JetFunctions
from symbolic.calculus.specialising import specialised
from symbolic.functions import Implicit, is_undefined, substitute

Point = dict[sp.Symbol, sp.Expr]
NUDGES = (1e-14, 1e-12, 1e-10)
NEAR = 1e-9
SIMPLE_DENOMINATOR = 5_000


@dataclass(frozen=True)
class Verified:
    """Exact decisions that meet every constraint, and the objective there."""

    point: Point
    objective: arb


class ExactCell:
    """Its variables are the integer decisions and then the axes."""

    def __init__(
        self, problem: Problem, cell: Cell, values: Mapping[sp.Symbol, sp.Expr], meter: Meter
    ) -> None:
        self.cell, self.values = cell, values
        self.variables = [*problem.integers, *cell.axes]
        self.symbols = [variable.symbol for variable in self.variables]
        self.integers = len(problem.integers)
        self.jets = JetFunctions(self.symbols, meter)

    def _fixed(self, limits: Sequence[Limit]) -> list[Limit]:
        """Each as its excess over zero. A guard that has no value here says nothing."""
        fixed = (replace(x, left=specialised(x.excess, self.values), right=sp.S.Zero) for x in limits)
        return [limit for limit in fixed if not (limit.guard and is_undefined(limit.left))]

    @cached_property
    def conditions(self) -> list[Limit]:
        return self._fixed(self.cell.conditions)

    @cached_property
    def is_empty(self) -> bool:
        return any(not x.left.free_symbols and _is_met(x, {}) is False for x in self.conditions)

    @cached_property
    def limits(self) -> list[Limit]:
        open_conditions = [x for x in self.conditions if x.left.free_symbols or not _is_met(x, {})]
        return [*open_conditions, *self._fixed(self.cell.limits)]

    @cached_property
    def formula(self) -> sp.Expr:
        return specialised(self.cell.formula, self.values)

    @cached_property
    def placement(self) -> Point:
        return {x: specialised(value, self.values) for x, value in self.cell.placement.items()}

    @cached_property
    def objective(self) -> sp.Expr:
        return substitute(self.formula, {x: value for x, value in self.placement.items() if x != value})

    @cached_property
    def is_costly(self) -> bool:
        return bool(self.formula.has(sp.Integral, Implicit))

    @cached_property
    def ends(self) -> list[tuple[sp.Expr, sp.Expr]]:
        def end(expr: sp.Expr) -> sp.Expr:
            return expr if expr.is_infinite else specialised(expr, self.values)

        return [(end(variable.low), end(variable.high)) for variable in self.variables]

    @cached_property
    def box(self) -> list[tuple[float, float]]:
        """Rounded outward, or for integers to the whole numbers inside."""
        found = [(_rounded(low, -1), _rounded(high, 1)) for low, high in self.ends]
        whole = [(float(np.ceil(low)), float(np.floor(high))) for low, high in found[: self.integers]]
        return [*whole, *found[self.integers :]]

    @cached_property
    def _stated(self) -> list[Limit]:
        return self._fixed(self.cell.stated)

    def decisions(self, place: Sequence[sp.Expr]) -> Point:
        at = dict(zip(self.symbols, place, strict=True))
        whole = {symbol: at[symbol] for symbol in self.symbols[: self.integers]}
        return whole | {x: substitute(value, at) for x, value in self.placement.items()}

    def verified(self, place: Sequence[float]) -> Verified | None:
        """A point at or just inside this place that certainly meets every constraint."""
        plain = (self._tidied(place, True), self._tidied(place, False))
        best = None
        for candidate in dict.fromkeys(map(tuple, plain)):
            found = self._checked(candidate)
            if found and (best is None or found.objective < best.objective - abs(best.objective) * 1e-13):
                best = found
        return best or next(filter(None, map(self._checked, self._nudged(place, plain[1]))), None)

    def _checked(self, place: Sequence[sp.Expr]) -> Verified | None:
        point = {x: _rational(value) for x, value in self.decisions(place).items()}
        if not all(value.is_Rational for value in point.values()):
            return None
        for limit in self._stated:
            met = _is_met(limit, point)
            if met is False or (met is None and not limit.guard):
                return None
        objective = enclose(self.formula, point, bits=40 if self.is_costly else 60)
        return Verified(point, objective) if objective.is_finite() else None

    def _tidied(self, place: Sequence[float], simple: bool) -> list[sp.Expr]:
        """A float that stands for an end of its range, or for a simple fraction, is replaced by that."""
        tidied = []
        for x, ends in zip(place, self.ends, strict=True):
            number = Fraction(repr(float(x)))
            near = number.limit_denominator(SIMPLE_DENOMINATOR)
            end = next((e for e in ends if e.is_Rational and abs(float(e) - x) <= 1e-14 * abs(x)), None)
            plain = near if simple and abs(near - number) <= 1e-11 * abs(number) else number
            tidied.append(sp.Rational(plain) if end is None else end)
        return tidied

    def _nudged(self, place: Sequence[float], start: list[sp.Expr]) -> Iterator[list[sp.Expr]]:
        """Points a little way in from the constraints that bind, and then from the ends of ranges too."""
        x, axes = np.array(place, dtype=float), range(self.integers, len(place))
        scale = np.where(x == 0, 1.0, np.abs(x))
        inward = np.array(
            [
                float(a - low <= NEAR * abs(a)) - (high - a <= NEAR * abs(a))
                for a, (low, high) in zip(x, self.box, strict=True)
            ]
        )
        with precision(100):
            centres = [arb(a) for a in x]
            box = Box(
                centres,
                [c + arb(0, 1e-25 * scale[i]) if i in axes else c for i, c in enumerate(centres)],
            )
            jets = [self.jets[limit.left](box) for limit in self.limits]
        normals = np.array([[float(jet.slope.get(i, 0)) * scale[i] for i in range(len(x))] for jet in jets])
        sizes = np.abs(normals.reshape(len(jets), len(x))).sum(axis=1)
        binding = [
            n / size
            for n, size, jet in zip(normals, sizes, jets, strict=True)
            if size > 0 and float(jet.centre) > -1e-7 * size
        ]
        edges = [i for i in axes if inward[i]]
        leaving = (chosen for size in range(len(edges) + 1) for chosen in itertools.combinations(edges, size))
        for left in itertools.islice(leaving, 16):
            rows = [*binding, *np.eye(len(x))[edges]]
            wanted = [-1.0] * len(binding) + [inward[i] * (i in left) for i in edges]
            if not any(wanted) or not np.isfinite(rows).all():
                continue
            direction = np.linalg.lstsq(np.array(rows), np.array(wanted), rcond=None)[0]
            direction[[i for i in range(len(x)) if i not in axes or (i in edges and i not in left)]] = 0
            for size in NUDGES:
                yield [
                    a + sp.Rational(Fraction(f"{size * d:.2g}"))
                    for a, d in zip(start, direction * scale, strict=True)
                ]


def _is_met(limit: Limit, point: Point) -> bool | None:
    if is_undefined(limit.left):
        return None
    return holds((sp.Lt if limit.strict else sp.Le)(limit.left, 0, evaluate=False), point)


def _rational(value: sp.Expr) -> sp.Expr:
    if value.is_Rational or not (ball := enclose(value, {})).is_finite():
        return value
    return sp.Rational(Fraction(repr(float(ball))))


def _rounded(end: sp.Expr, side: int) -> float:
    if end.is_infinite or (end.is_Rational and end == sp.Rational(float(end))):
        return float(end)
    ball = enclose(end, {})
    return upper_end(ball) if side > 0 else lower_end(ball)
