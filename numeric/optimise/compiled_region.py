"""A region's objective, constraints and their gradients as functions of arrays."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy as sp

from numeric.compiling.functions import lambdify_derivatives
from numeric.compiling.stacking import Arguments, Array, stacked
from numeric.graph.program import CannotCompile
from numeric.optimise.problem import Limit, Problem
from numeric.optimise.regions import Region
from symbolic.frozen import cached_property
from symbolic.nodes import GammaP, Implicit
from symbolic.nodes.cases import has_bound_jump

ROUNDING = 1e-13
NEAR_GUARD = 1e-4
DIFFERENCE_STEP = 2.0**-10


@dataclass
class Sample:
    """Row 0 of `values` is the objective, and the others are the constraints' excesses over their limits.

    `slopes[k, i]` is the derivative of row k along axis i. The last index is the instance.
    """

    values: Array
    slopes: Array


class CompiledRegion:
    """Nothing is compiled until it is needed, since most regions are empty for given parameters."""

    def __init__(self, problem: Problem, region: Region) -> None:
        self.problem, self.region = problem, region
        self.given = [*problem.parameters, *(decision.symbol for decision in problem.integers)]
        self.axes = [axis.symbol for axis in region.axes]
        self._arguments = [*self.given, *self.axes]
        self.is_costly = sp.Tuple(region.formula, *(x.excess for x in region.limits)).has(
            sp.Integral, Implicit
        )
        self.is_guard = np.array([limit.guard for limit in region.limits], dtype=bool)

    @cached_property
    def unguarded(self) -> CompiledRegion:
        """Without the guards that move with the axes, which seldom bind but cost as much as the objective."""
        kept = tuple(x for x in self.region.unabsorbed if not (x.guard and x.has(*self.region.placement)))
        if kept == self.region.unabsorbed:
            return self
        return CompiledRegion(self.problem, replace(self.region, unabsorbed=kept))

    @cached_property
    def _guard_sides(self) -> Callable[..., Array]:
        return stacked(self._arguments, _sides(x for x in self.region.limits if x.guard))

    def is_near_a_guard(self, given: Arguments, x: Array) -> Array:
        sides = self._guard_sides([*given, *x], x.shape[1])
        left, right = sides[0::2], sides[1::2]
        return np.any(left - right > -NEAR_GUARD * np.maximum(1, np.abs(right)), axis=0)

    @cached_property
    def _conditions(self) -> Callable[..., Array]:
        return stacked(self.given, _sides(self.region.conditions))

    def is_open(self, given: Arguments, count: int) -> Array:
        """Whether the region holds any point, at these parameters and integers."""
        sides = self._conditions(given, count)
        met = [_is_met(x, sides[2 * i], sides[2 * i + 1]) for i, x in enumerate(self.region.conditions)]
        return np.all(met, axis=0) if met else np.ones(count, dtype=bool)

    @cached_property
    def _ends(self) -> Callable[..., Array]:
        return stacked(self.given, [end for axis in self.region.axes for end in (axis.low, axis.high)])

    def box(self, given: Arguments, count: int) -> tuple[Array, Array]:
        ends = self._ends(given, count)
        return ends[0::2], np.maximum(ends[0::2], ends[1::2])

    @cached_property
    def _placement(self) -> Callable[..., Array]:
        return stacked(self._arguments, list(self.region.placement.values()))

    def decisions(self, given: Arguments, x: Array) -> dict[sp.Symbol, Array]:
        return dict(zip(self.region.placement, self._placement([*given, *x], x.shape[1]), strict=True))

    @cached_property
    def _formulas(self) -> list[sp.Expr]:
        return [self.region.placed(self.region.formula), *(limit.excess for limit in self.region.limits)]

    @cached_property
    def _with_gradients(self) -> list[Callable[..., Any]] | None:
        """None where differences serve better: for a jump that moves inside an integral."""
        whole = sp.Tuple(*self._formulas)
        if not self.axes or any(has_bound_jump(whole, x) for x in self.axes):
            return None
        # Only ball arithmetic knows the gamma law's share below a negative number.
        checked = any(not share.args[1].is_nonnegative for share in whole.atoms(GammaP))
        try:
            return [
                lambdify_derivatives(self._arguments, f, self.axes, checked=checked, threads=1)
                for f in self._formulas
            ]
        except CannotCompile:
            return None

    @property
    def has_exact_slopes(self) -> bool:
        return self._with_gradients is not None

    @cached_property
    def _alone(self) -> Callable[..., Array]:
        return stacked(self._arguments, self._formulas, often=True)

    def _table(self, given: Arguments, x: Array) -> Array:
        """Each formula's value and then its gradient."""
        return np.array([function(*given, *x) for function in self._with_gradients or ()])

    def values(self, given: Arguments, x: Array) -> Array:
        # A second compilation pays only where the gradient has quadratures of its own.
        if self.is_costly or not self.has_exact_slopes:
            return self._cleaned(self._alone([*given, *x], x.shape[1]))
        return self._cleaned(self._table(given, x)[:, 0])

    def _cleaned(self, values: Array) -> Array:
        """An undefined objective or constraint is infinitely bad, and an undefined guard is met."""
        values[0] = np.where(np.isfinite(values[0]), values[0], np.inf)
        if len(values) > 1:
            np.copyto(values[1:], np.where(self.is_guard, -1, np.inf)[:, None], where=np.isnan(values[1:]))
        return values

    def sample(self, given: Arguments, x: Array, low: Array, high: Array, scale: Array) -> Sample:
        if self.has_exact_slopes:
            table = self._table(given, x)
            values, slopes = table[:, 0], table[:, 1:]
        else:
            values, slopes = self._differences(given, x, low, high, scale)
        return Sample(self._cleaned(values), np.where(np.isfinite(slopes), slopes, 0.0))

    def _differences(
        self, given: Arguments, x: Array, low: Array, high: Array, scale: Array
    ) -> tuple[Array, Array]:
        """Each slope is that of the quartic through five points, which are shifted to stay inside the box."""
        step = np.minimum(DIFFERENCE_STEP * scale, (high - low) / 4)
        centre = np.clip(x, low + 2 * step, high - 2 * step)
        points = np.repeat(x[:, None], 1 + 5 * len(x), axis=1)
        for i in range(len(x)):
            points[i, 1 + 5 * i : 6 + 5 * i] = centre[i] + np.arange(-2, 3)[:, None] * step[i]
        tiled = [np.tile(argument, points.shape[1]) if np.ndim(argument) else argument for argument in given]
        table = self._alone([*tiled, *points.reshape(len(x), -1)], points[0].size)
        table = table.reshape(-1, *points.shape[1:])
        a, b, c, d, e = (table[:, 1 + k :: 5] for k in range(5))
        s = (x - centre) / step
        first, second = (a - 8 * b + 8 * d - e) / 12, (16 * (b + d) - 30 * c - a - e) / 12
        third, fourth = (e - a) / 2 + b - d, a + e - 4 * (b + d) + 6 * c
        return table[:, 0], (first + s * (second + s * (third / 2 + s * fourth / 6))) / step


def _sides(limits: Iterable[Limit]) -> list[sp.Expr]:
    return [side for limit in limits for side in (limit.left, limit.right)]


def _is_met(limit: Limit, left: Array, right: Array) -> Array:
    """Sides that differ only by rounding count as equal."""
    slack = ROUNDING * np.minimum(np.abs(left), np.abs(right))
    met = left < right - slack if limit.strict else left <= right + slack
    return met | np.isnan(left - right) if limit.guard else met
