"""Certifying a counterexample, and rounding it to numbers that a reader can try by hand."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache

import sympy as sp
from flint import arb
from sympy.core.relational import Relational

from symbolic.algebra.normal import is_zero
from symbolic.balls import enclose, holds
from symbolic.errors import InputError
from symbolic.nodes import substitute, value_at
from symbolic.normal.signs import Sign, required_sign
from symbolic.refuting.assertion import Assertion, Point
from symbolic.sizes import TooLarge

PLAIN_VALUES = tuple(map(sp.Rational, ("1", "2", "1/2", "3", "5", "10", "1/10", "-1", "-2", "100")))


@dataclass(frozen=True)
class Witness:
    assertion: Assertion
    point: Point
    values: tuple[sp.Float, sp.Float]


def ball_sign(value: arb) -> Sign:
    """The sign where the ball settles it, else no sign at all."""
    if value.is_zero():
        return Sign.ZERO
    return Sign.POSITIVE if value > 0 else Sign.NEGATIVE if value < 0 else Sign(0)


def _vanishes(expr: sp.Expr, point: Point) -> bool:
    try:
        value = value_at(expr, point)
        return value is not None and is_zero(value)
    except InputError:
        return False


def meets(condition: sp.Basic, point: Point) -> bool:
    """Whether a condition certainly holds. A ball cannot show an equality, so that is tried exactly."""
    if isinstance(condition, sp.And | sp.Or):
        return (all if isinstance(condition, sp.And) else any)(meets(part, point) for part in condition.args)
    answer = holds(condition, point)
    if answer is None and isinstance(condition, Relational):
        difference, wanted = required_sign(condition)
        return Sign.ZERO in wanted and _vanishes(difference, point)
    return bool(answer)


def in_own_domain(symbol: sp.Symbol, value: sp.Expr) -> bool:
    return all(getattr(value, f"is_{kind}") == holds for kind, holds in symbol.assumptions0.items())


def lies_in(assertion: Assertion, point: Point) -> bool:
    own = all(in_own_domain(symbol, value) for symbol, value in point.items())
    return own and all(meets(condition, point) for condition in assertion.domain.conditions)


def certified(assertion: Assertion, point: Point | None) -> Witness | None:
    """The only source of a refutation: the point is in the domain, and both sides are defined and wrong."""
    if point is None or not lies_in(assertion, point):
        return None
    gap = enclose(assertion.gap, point, bits=10)
    sign = ball_sign(gap)
    if not sign and gap.is_finite() and Sign.ZERO not in assertion.wanted and _vanishes(assertion.gap, point):
        sign = Sign.ZERO
    if not sign or sign in assertion.wanted:
        return None
    left, right = (enclose(side, point, bits=50) for side in (assertion.left, assertion.right))
    if not (left.is_finite() and right.is_finite()):
        return None
    try:
        for symbol, value in reversed(assertion.fixed):
            point = point | {symbol: substitute(value, point)}
    except TooLarge:
        return None
    return Witness(assertion, point, (as_float(left), as_float(right)))


def as_float(value: arb) -> sp.Float:
    mantissa, exponent = (0, 0) if value.contains(0) else value.mid().man_exp()
    return sp.Float(int(mantissa), 17) * sp.Float(2, 17) ** int(exponent)


def roundings(value: sp.Expr) -> Iterator[sp.Rational]:
    """Ever closer simple numbers: decimals, and fractions with a small denominator."""
    if not abs(number := float(value)) < 1e300:
        return
    for digits in range(1, 17):
        yield sp.Rational(f"{number:.{digits - 1}e}")
        if digits in (2, 4):
            yield sp.Rational(number).limit_denominator(10 ** (digits - 1))


def simplest(point: Point, still_fails: Callable[[Point], bool], plain: bool) -> Point:
    """Round each value as far as the failure survives. With `plain`, try unrelated small numbers too."""
    unrelated = PLAIN_VALUES if plain else ()
    still_fails_at = cache(lambda *values: still_fails(dict(zip(point, values, strict=True))))
    for symbol in [*point, *point]:
        for value in dict.fromkeys([*unrelated, *roundings(point[symbol])]):
            if value == point[symbol]:
                break
            if in_own_domain(symbol, value) and still_fails_at(*(point | {symbol: value}).values()):
                point = point | {symbol: value}
                break
    return point
