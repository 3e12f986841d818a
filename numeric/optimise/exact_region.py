"""A region with exact numbers for its parameters, for ball arithmetic to work on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import sympy as sp

from numeric.optimise.problem import Limit, Problem
from numeric.optimise.quadratic import lower_end, upper_end
from numeric.optimise.regions import Region, divisors
from symbolic.balls import enclose, holds
from symbolic.balls.evaluator import Meter
from symbolic.balls.expanding import JetFunctions
from symbolic.calculus.specialising import specialised
from symbolic.frozen import cached_property
from symbolic.nodes import Implicit, OdeSolution, is_undefined, substitute

Point = dict[sp.Symbol, sp.Expr]
Values = Mapping[sp.Symbol, sp.Expr]


class ExactRegion:
    """Its variables are the integer decisions and then the axes."""

    def __init__(self, problem: Problem, region: Region, values: Values, meter: Meter) -> None:
        self.region, self.values, self.meter = region, values, meter
        self.variables = [*problem.integers, *region.axes]
        self.symbols = [variable.symbol for variable in self.variables]
        self.integers = len(problem.integers)
        self.jets = JetFunctions(self.symbols, meter)

    def _fixed(self, limits: Sequence[Limit]) -> list[Limit]:
        """Each as its excess over zero. A guard that has no value here says nothing."""
        fixed = (replace(x, left=specialised(x.excess, self.values), right=sp.S.Zero) for x in limits)
        return [limit for limit in fixed if not (limit.guard and is_undefined(limit.left))]

    @cached_property
    def conditions(self) -> list[Limit]:
        return self._fixed(self.region.conditions)

    @cached_property
    def is_empty(self) -> bool:
        return any(not x.left.free_symbols and is_met(x, {}) is False for x in self.conditions)

    @cached_property
    def limits(self) -> list[Limit]:
        open_conditions = [x for x in self.conditions if x.left.free_symbols or not is_met(x, {})]
        return [*open_conditions, *self._fixed(self.region.limits)]

    @cached_property
    def formula(self) -> sp.Expr:
        return specialised(self.region.formula, self.values)

    @cached_property
    def placement(self) -> Point:
        return {x: specialised(value, self.values) for x, value in self.region.placement.items()}

    @cached_property
    def objective(self) -> sp.Expr:
        return substitute(self.formula, {x: value for x, value in self.placement.items() if x != value})

    @cached_property
    def is_costly(self) -> bool:
        return bool(self.formula.has(sp.Integral, Implicit))

    @cached_property
    def has_ode(self) -> bool:
        return bool(self.formula.has(OdeSolution))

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
    def stated(self) -> list[Limit]:
        return self._fixed(self.region.stated)

    @cached_property
    def open_edges(self) -> list[sp.Expr]:
        """Formulas of the decisions whose zeros a point of the region may come near to, and not reach."""
        edges = [limit.left for limit in self.stated if limit.strict]
        edges += [specialised(edge, self.values) for limit in self.region.stated for edge in divisors(limit)]
        return [edge for edge in dict.fromkeys(edges) if edge.has(*self.placement)]

    def decisions(self, place: Sequence[sp.Expr]) -> Point:
        at = dict(zip(self.symbols, place, strict=True))
        whole = {symbol: at[symbol] for symbol in self.symbols[: self.integers]}
        return whole | {x: substitute(value, at) for x, value in self.placement.items()}


def is_met(limit: Limit, point: Point) -> bool | None:
    if is_undefined(limit.left):
        return None
    return holds((sp.Lt if limit.strict else sp.Le)(limit.left, 0, evaluate=False), point)


def _rounded(end: sp.Expr, side: int) -> float:
    if end.is_infinite or (end.is_Rational and end == sp.Rational(float(end))):
        return float(end)
    ball = enclose(end, {})
    return upper_end(ball) if side > 0 else lower_end(ball)
