"""What a derived form says at a point: its value, its limit where it is 0/0, and whether its guards hold."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import cached_property

import sympy as sp
from sympy.core.relational import Relational

from symbolic.balls import enclose, holds
from symbolic.balls.evaluator import Meter, bound_symbols
from symbolic.model.entries import Derived
from symbolic.nodes import Exists, Implicit, value_at, without_exists

BITS = 36
# The operations on balls that one value may cost, beyond which OutOfWork is raised.
WORK = 60_000
# A limit is read off two steps this small, unequal among the symbols so that a - b does not stay zero.
STEPS = (sp.Rational(1, 2**90), sp.Rational(1, 2**130))
STRIDES = (3, 7, 17, 41, 97)


class ClosedForm:
    """A derived form at one point. A value is NaN where the formula has none that can be enclosed."""

    def __init__(self, derived: Derived, point: Mapping[sp.Symbol, Fraction]) -> None:
        self.derived = derived
        self.point = {symbol: sp.Rational(value) for symbol, value in point.items()}
        self.formula = self._in_its_case(derived.value)
        self.direct = _number(self.formula, self.point)

    @property
    def is_implicit(self) -> bool:
        """Whether NaN may only mean that no enclosure was found."""
        return bool(self.formula.has(Implicit, sp.Integral, sp.Sum, sp.Derivative))

    @cached_property
    def value(self) -> float:
        if not math.isnan(self.direct):
            return self.direct
        if self.is_implicit and value_at(self.formula, self.point) == 0:
            return 0.0  # An integral over no range, whose body has a pole there.
        for near, nearer in self._approaches():
            first = _number(self.formula, near)
            if math.isfinite(first):
                second = _number(self.formula, nearer)
                if math.isclose(first, second, rel_tol=1e-9, abs_tol=1e-9):
                    return second
                if abs(second) > 1.2 * abs(first) > 10 and first * second > 0:
                    return math.copysign(math.inf, second)
        return math.nan

    @cached_property
    def guards(self) -> dict[sp.Basic, bool | None]:
        return {guard: self._holds(guard) for guard in map(without_exists, self.derived.guards)}

    @property
    def guards_hold(self) -> bool | None:
        truths = self.guards.values()
        if False in truths:
            return False
        return None if None in truths else True

    @cached_property
    def lacks_a_part(self) -> bool:
        """Whether something that must exist has no value, although it has left the formula."""
        parts = (mark.args[-1] for guard in self.derived.guards for mark in guard.atoms(Exists))
        return any(not math.isfinite(_number(part, self.point)) for part in parts)

    def _holds(self, condition: sp.Basic) -> bool | None:
        """A tie, which balls cannot decide, is tried exactly. A condition that is 0/0 stays open."""
        truth = holds(condition, self.point)
        if truth is None and not condition.has(Implicit, sp.Integral, sp.Sum):
            exact = value_at(condition, self.point)
            return bool(exact) if exact in (sp.true, sp.false) else None
        return truth

    def _in_its_case(self, formula: sp.Expr) -> sp.Expr:
        """With the cases decided, so that a limit is taken in the point's own case and not the next one."""
        bound = bound_symbols(formula)
        tests = (test for test in formula.atoms(Relational) if not test.free_symbols & bound)
        truths = {test: self._holds(test) for test in tests}
        return formula.xreplace({test: sp.S(truth) for test, truth in truths.items() if truth is not None})

    def _approaches(self) -> Iterator[list[dict[sp.Symbol, sp.Expr]]]:
        """Pairs of points ever closer to this one, within the declared signs. Integers move last."""
        symbols = [symbol for symbol in self.point if symbol in self.formula.free_symbols]
        real = [symbol for symbol in symbols if not symbol.is_integer]
        for moving in dict.fromkeys(map(tuple, (real, symbols))):
            sides = [(1,) if s.is_nonnegative and self.point[s] == 0 else (1, -1) for s in moving]
            for signs in itertools.islice(itertools.product(*sides), 1 if self.is_implicit else None):
                moves = list(zip(moving, signs, STRIDES, strict=False))
                yield [
                    self.point | {s: self.point[s] + sign * stride * step for s, sign, stride in moves}
                    for step in STEPS
                ]


def _number(formula: sp.Expr, point: Mapping[sp.Symbol, sp.Expr]) -> float:
    if formula.has(sp.oo, -sp.oo) and (exact := value_at(formula, point)) in (sp.oo, -sp.oo):
        return float(exact)
    ball = enclose(formula, point, bits=BITS, estimate=True, meter=Meter(limit=WORK))
    if ball.is_finite() and (ball.rel_accuracy_bits() >= BITS - 6 or ball.rad() < 1e-12):
        return float(ball)
    return math.nan
