"""The two remainder functions that stable forms are written in.

`exp_series` is the divided difference of exp over its points and `data` more points at zero. With one point
that is a tail of the Taylor series: (e^x - 1)/x, (e^x - 1 - x)/x^2, and so on. `log_series` is the same for
log(1 + x). Each is evaluated only for points within its range, and a fallback sees to that.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cache

from flint import arb, fmpz_poly

from numeric.graph.nodes import Node
from symbolic.turns import precision

SERIES = frozenset({"exp_series", "log_series"})
EXP_RADIUS = 2
LOG_RANGE = (Fraction(-2, 3), 2)  # Where x/(2 + x) is within a half of zero.
EXP_TERMS = 27
LOG_RULE_POINTS = 20
FIXED_POINT = 2**160


def series(op: str, zeros: int, points: Iterable[Node]) -> Node:
    points = list(points)
    graph = points[0].graph
    others = sorted((point for point in points if point is not graph.zero), key=lambda point: point.index)
    zeros += len(points) - len(others)
    if others:
        return graph.raw(op, tuple(others), zeros)
    order = zeros - 1
    return graph.const(
        Fraction(1, math.factorial(order)) if op == "exp_series" else Fraction(-((-1) ** order), order)
    )


def in_range(node: Node, share: Fraction) -> Node:
    """The condition that every point of a series is within that share of its range."""
    apply = node.graph.apply
    if node.op == "exp_series":
        return apply("and", *(apply("lt", apply("abs", x), EXP_RADIUS * share) for x in node.args))
    low, high = (end * share for end in LOG_RANGE)
    return apply("and", *(apply("and", apply("lt", low, x), apply("lt", x, high)) for x in node.args))


@cache
def exp_tail_polynomial(order: int, radius: Fraction = Fraction(EXP_RADIUS)) -> tuple[float, ...]:
    """Coefficients, lowest first, for the sum of x^n/(n + order)!."""
    return _economised([Fraction(1, math.factorial(n + order)) for n in range(EXP_TERMS + 3)], radius)


@cache
def log_tail_polynomial(order: int) -> tuple[float, ...]:
    """Coefficients of q, where the tail of log(1 + x) is (1 - s) q(s) and s = x/(2 + x).

    Up to sign, the tail is the integral over [0, 1] of t^(order - 1)/(1 + x t), so the coefficients are the
    moments of 1 - 2t under that weight. By parts, each order's come from those of the order below.
    """
    moments = [Fraction(1 - n % 2, n + 1) for n in range(64 + order)]
    for _ in range(order - 1):
        moments = [(a - b) / 2 for a, b in zip(moments, moments[1:], strict=False)]
    return _economised([moment * (-1) ** (order - 1) for moment in moments], Fraction(1, 2))


@cache
def atanh_polynomial() -> tuple[float, ...]:
    """Coefficients of q, where 2 atanh(s) = 2s + s^3 q(s^2), for the logarithm of a number near one."""
    taylor = [Fraction(2, n + 3) if n % 2 == 0 else Fraction(0) for n in range(30)]
    return _economised(taylor, Fraction(172, 1000), 2**-51)[::2]


def _economised(taylor: list[Fraction], radius: Fraction, tolerance: float = 2**-53) -> tuple[float, ...]:
    """Chebyshev economisation: the shortest polynomial that is still within rounding of the series."""
    scaled = [int(c / taylor[0] * radius**n * FIXED_POINT) for n, c in enumerate(taylor)]
    allowance = int(FIXED_POINT * tolerance)
    while len(scaled) > 1:
        top = [int(c) for c in fmpz_poly.chebyshev_t(len(scaled) - 1).coeffs()]
        weight = scaled[-1] // top[-1]
        allowance -= abs(weight)
        if allowance < 0:
            break
        scaled = [c - weight * t for c, t in zip(scaled[:-1], top, strict=False)]
    return tuple(float(Fraction(c, FIXED_POINT) * taylor[0] / radius**n) for n, c in enumerate(scaled))


@cache
def gauss_rule(points: int) -> tuple[tuple[float, float], ...]:
    """Gauss-Legendre places and weights on [0, 1], correctly rounded."""
    with precision(100):
        roots = [arb.legendre_p_root(points, k, weight=True) for k in range(points)]
        return tuple((float((1 - x) / 2), float(weight / 2)) for x, weight in roots)
