"""The length of a range on which a condition fails, written as the integral of `cases(condition, 0, 1)`."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import arb, ctx
from sympy.core.relational import Relational

from symbolic.balls.primitives import Ball, interval, is_settled, nan
from symbolic.balls.quadrature import Body
from symbolic.balls.slopes import joins, slope
from symbolic.errors import InputError
from symbolic.nodes import binds, inner_first, outermost, value_at
from symbolic.nodes.cases import as_cases
from symbolic.normal.form import NormalForm

BOXES_TO_DECIDE = 120
# An estimate follows an endless range this far.
FAR = 2**20


@dataclass(frozen=True)
class Breach:
    """The condition in terms of one new symbol for the gap of each comparison.

    `rates` holds each gap's slope and then its joins. `touches` says whether it is zero at each end.
    """

    condition: sp.Basic
    names: tuple[sp.Symbol, ...]
    gaps: tuple[sp.Expr, ...]
    rates: tuple[sp.Tuple, ...]
    touches: tuple[tuple[bool, ...], ...]


@lru_cache(maxsize=512)
def as_breach(node: sp.Basic) -> Breach | None:
    if not isinstance(node, sp.Integral) or len(node.limits[-1]) != 3:
        return None
    body, t, low, high = outermost(node)
    if not isinstance(body, sp.Piecewise) or [value for value, _ in body.args] not in ([0, 1], [1, 0]):
        return None
    (first, test), (_, otherwise) = body.args
    if otherwise != sp.true:
        return None
    outer = inner_first(test, lambda part: not isinstance(part, Relational) and not binds(part))
    names = {part: sp.Dummy("gap") for part in outer if isinstance(part, Relational)}
    test = test.xreplace({part: part.func(name, 0, evaluate=False) for part, name in names.items()})
    gaps = tuple(part.lhs - part.rhs for part in names)
    return Breach(
        test if first == 0 else sp.Not(test),
        tuple(names.values()),
        gaps,
        tuple(rates_of(gap, t) for gap in gaps),
        tuple(tuple(vanishes_at(gap, t, end) for end in (low, high)) for gap in gaps),
    )


def rates_of(f: sp.Expr, x: sp.Symbol) -> sp.Tuple:
    """The slope, and then the joins, across which the slope says nothing."""
    cases = as_cases(f, x)
    return sp.Tuple(slope(cases, x), *joins(cases, x))


def slope_on(rates: Body, box: arb) -> arb:
    rate, *sides = rates(box)
    return rate if all(map(is_settled, sides)) else nan()


def vanishes_at(f: sp.Expr, x: sp.Symbol, point: sp.Expr) -> bool:
    """Shown by algebra, as a ball around an inexact number can never show it."""
    try:
        value = None if point.is_infinite else value_at(f, {x: point})
        return value is not None and (value == 0 or NormalForm().is_zero(value))
    except InputError:
        return False


@dataclass
class Stretch:
    """A `Breach` at given values of the other symbols."""

    condition: Callable[..., bool | None]
    gaps: Sequence[Body]
    rates: Sequence[Body]
    touches: Sequence[tuple[bool, ...]]
    low: Ball
    high: Ball

    def is_unbroken(self, estimate: bool) -> bool | None:
        """Whether the length is not positive."""
        if not self._is_real():
            return None
        if self.low >= self.high:
            return True
        start, end = self.low.max(arb(-FAR)), self.high.min(arb(FAR))
        endless = not (self.low.is_finite() and self.high.is_finite())
        if not endless:
            start, end = self.low, self.high
        elif not start < end:
            return None
        least, most = self._bounds(start, end, BOXES_TO_DECIDE, to_the_first=True)
        if least > 0:
            return False
        return True if most.is_zero() and (estimate or not endless) else None

    def length(self) -> arb | None:
        """None where this is left to quadrature."""
        if not (self._is_real() and (self.high - self.low).is_finite() and self.low < self.high):
            return None
        least, most = self._bounds(self.low, self.high, BOXES_TO_DECIDE + 4 * ctx.prec, to_the_first=False)
        return interval(least, most)

    def _is_real(self) -> bool:
        return all(gap.is_real(self.low, self.high) for gap in self.gaps)

    def _bounds(self, low: arb, high: arb, boxes: int, to_the_first: bool) -> tuple[arb, arb]:
        """The length that certainly fails, and the length that may."""
        pending = deque([(low.lower(), high.upper())])
        least = most = arb(0)
        for _ in range(boxes):
            if not pending or (to_the_first and least > 0):
                break
            start, end = pending.popleft()
            box, middle = interval(start, end), ((start + end) / 2).mid()
            truth = self.condition(*(self._gap(i, box, middle) for i in range(len(self.gaps))))
            if truth is None and start < middle < end:
                pending += [(start, middle), (middle, end)]
            elif not truth:
                most += end - start
                inside = (end.min(high) - start.max(low)).lower()
                if truth is False and inside > 0:
                    least += inside
        return least, sum((end - start for start, end in pending), most)

    def _gap(self, i: int, box: arb, middle: arb) -> arb:
        """A ball with the signs that a gap has on the box, short of the range's ends."""
        value = self.gaps[i](box)
        if not value.contains(0) or value.is_zero():
            return value
        rate = slope_on(self.rates[i], box)
        if not (rate.is_finite() and value.is_finite()):
            return value
        for touches, end, way in zip(self.touches[i], (self.low, self.high), (1, -1), strict=True):
            # A stock that runs out just at an end takes its sign from its slope.
            if touches and not (towards := slope_on(self.rates[i], interval(box, end))).contains(0):
                return way * towards
        return self.gaps[i](middle) + rate * (box - middle)
