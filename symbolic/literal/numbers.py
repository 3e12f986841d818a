"""Numbers that carry an estimate of their error, and stay exact for as long as they are rational."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import mpmath

from symbolic.literal.gauss import Rule

Real = Any  # A float, or an mpf of the arithmetic's own context.
Exact = int | Fraction
MOST_EXACT_BITS = 5000
BY_ZERO = "a division by zero"


class NoValue(Exception):
    """The evaluator gives no number."""


class Undefined(NoValue):
    """The quantity does not exist."""


class OutOfReach(NoValue):
    """The evaluator cannot tell what the quantity is, or whether it exists."""


class Unsettled(OutOfReach):
    """A method did not converge, which more digits would not mend."""


@dataclass(frozen=True)
class Level:
    """No `digits` means doubles. A `wary` method looks for what its samples may have missed."""

    digits: int
    wary: bool
    tolerance: float
    nodes: int


QUICK = Level(0, False, 1e-8, 12)
WARY = Level(0, True, 1e-10, 16)
PRECISE = Level(50, True, 1e-15, 20)
# For formulas that need no numerical method, at points such as 1e300.
LONG = Level(1300, True, 1e-15, 20)


class Arithmetic:
    """The numbers of one level. It has an mpmath context of its own, since the usual one is global."""

    def __init__(self, level: Level) -> None:
        self.level, self.wary, self.tolerance = level, level.wary, level.tolerance
        self.library: Any = self.context if level.digits else math
        self.real: Any = self.context.mpf if level.digits else float
        self.rounding: Real = self.real(10) ** -level.digits if level.digits else 2.3e-16
        self.underflow: Real = self.real(0) if level.digits else 1e-305
        self.infinity: Real = self.real("inf")
        self.nought: Real = self.real(0)
        self.zero, self.one = self.exactly(0), self.exactly(1)

    @cached_property
    def context(self) -> Any:
        context = mpmath.MPContext()
        context.dps = (self.level.digits or 17) + 3
        return context

    @cached_property
    def rule(self) -> Rule:
        return Rule(self.level.nodes, self.real)

    def exactly(self, exact: Exact) -> Number:
        top, bottom = exact.numerator, exact.denominator
        try:
            value = self.real(top) / bottom if self.level.digits else top / bottom
        except OverflowError:
            raise OutOfReach("a number overflows") from None
        error = abs(value) * self.rounding + self.underflow if top else self.nought
        if top.bit_length() + bottom.bit_length() > MOST_EXACT_BITS:
            return Number(value, error, None, self)
        return Number(value, error, top if bottom == 1 else exact, self)

    def near(self, value: Real, error: Real = 0) -> Number:
        """A computed value, with its own rounding added to the error."""
        error += abs(value) * self.rounding + self.underflow
        if not error < self.infinity:
            raise OutOfReach("a number overflows")
        return Number(value, error, None, self)

    def endless(self, sign: Real) -> Number:
        return Number(self.infinity if sign > 0 else -self.infinity, self.nought, None, self)


class Number:
    """`exact` is the rational value, where it is known. An infinity has no error."""

    __slots__ = ("arithmetic", "error", "exact", "value")

    def __init__(self, value: Real, error: Real, exact: Exact | None, arithmetic: Arithmetic) -> None:
        self.value, self.error, self.exact, self.arithmetic = value, error, exact, arithmetic

    def __hash__(self) -> int:
        return hash(self.value)

    def __eq__(self, other: Any) -> bool:
        return (
            isinstance(other, Number)
            and self.value == other.value
            and self.error == other.error
            and self.exact == other.exact
        )

    def __repr__(self) -> str:
        if isinstance(self.value, float):
            return f"{self.value:.12g}"
        return mpmath.nstr(self.value, 12).removesuffix(".0")

    @property
    def is_infinite(self) -> bool:
        return abs(self.value) == self.arithmetic.infinity

    def sign(self) -> int:
        """Out of reach where the error leaves it open."""
        if self.exact is not None:
            top = self.exact.numerator
            return (top > 0) - (top < 0)
        if abs(self.value) <= 2 * self.error:
            raise OutOfReach("a sign is lost in rounding")
        return 1 if self.value > 0 else -1

    def whole(self) -> int:
        if isinstance(self.exact, int):
            return self.exact
        if self.exact is None and (self.is_infinite or self.may_be_whole()):
            raise OutOfReach("a number may or may not be whole")
        raise Undefined("a number is not whole")

    def may_be_whole(self) -> bool:
        floor = self.arithmetic.library.floor
        return abs(self.value - floor(self.value + 0.5)) <= 2 * self.error

    def __neg__(self) -> Number:
        return Number(-self.value, self.error, None if self.exact is None else -self.exact, self.arithmetic)

    def __add__(self, other: Number) -> Number:
        arithmetic = self.arithmetic
        if self.exact is not None and other.exact is not None:
            return arithmetic.exactly(self.exact + other.exact)
        value = self.value + other.value
        error = self.error + other.error + abs(value) * arithmetic.rounding
        if error < arithmetic.infinity:
            return Number(value, error, None, arithmetic)
        return self._beyond(other, value)

    def __sub__(self, other: Number) -> Number:
        arithmetic = self.arithmetic
        if self.exact is not None and other.exact is not None:
            return arithmetic.exactly(self.exact - other.exact)
        value = self.value - other.value
        error = self.error + other.error + abs(value) * arithmetic.rounding
        if error < arithmetic.infinity:
            return Number(value, error, None, arithmetic)
        return self._beyond(other, value)

    def __mul__(self, other: Number) -> Number:
        arithmetic = self.arithmetic
        if self.exact is not None and other.exact is not None:
            return arithmetic.exactly(self.exact * other.exact)
        value = self.value * other.value
        error = abs(self.value) * other.error + (abs(other.value) + other.error) * self.error
        if not error and (self.exact == 0 or other.exact == 0):
            return arithmetic.zero
        error += abs(value) * arithmetic.rounding + arithmetic.underflow
        if error < arithmetic.infinity:
            return Number(value, error, None, arithmetic)
        return self._beyond(other, value * abs(self.sign() * other.sign()))

    def __truediv__(self, other: Number) -> Number:
        arithmetic = self.arithmetic
        if not other.sign():
            raise Undefined(BY_ZERO)
        if self.exact is not None and other.exact is not None:
            return arithmetic.exactly(Fraction(self.exact, other.exact))
        if self.exact == 0 or (other.is_infinite and not self.is_infinite):
            return arithmetic.zero
        if abs(other.value) <= other.error:
            raise OutOfReach("a divisor underflows")
        value = self.value / other.value
        error = (self.error + abs(value) * other.error) / (abs(other.value) - other.error)
        error += abs(value) * arithmetic.rounding + arithmetic.underflow
        if error < arithmetic.infinity:
            return Number(value, error, None, arithmetic)
        return self._beyond(other, value)

    def _beyond(self, other: Number, value: Real) -> Number:
        """A result is infinite only if an operand was, and never by overflow."""
        if (self.is_infinite or other.is_infinite) and abs(value) == self.arithmetic.infinity:
            return self.arithmetic.endless(value)
        raise OutOfReach("a number overflows, or infinities cancel")


def difference(left: Number, right: Number) -> Number:
    """For comparing: an infinity equals itself."""
    return left.arithmetic.zero if left.value == right.value and left.is_infinite else left - right
