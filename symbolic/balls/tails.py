"""The incomplete gamma functions of a high order, on which FLINT's own methods take seconds."""

from __future__ import annotations

from flint import arb, ctx

from symbolic.turns import precision

HIGH_ORDER = 500
SPARE_BITS = 64


def gamma_shares(a: arb, x: arb) -> tuple[arb, arb]:
    """P(a, x) and 1 - P(a, x), for x > 0. The smaller is a series of falling terms, with a bounded rest."""
    tolerance = arb(2) ** -ctx.prec
    with precision(ctx.prec + SPARE_BITS):
        mass = (a * x.log() - x - a.lgamma()).exp()
        if x < a.mid():
            lower = mass * _lower_series(a, x, tolerance)
            return lower, 1 - lower
        upper = mass * _upper_series(a, x, tolerance)
        return 1 - upper, upper


def _lower_series(a: arb, x: arb, tolerance: arb) -> arb:
    total, term = arb(0), 1 / a
    while term > total * tolerance:
        total, a = total + term, a + 1
        term *= x / a
    return total + arb(0).union(term / (1 - x / (a + 1)))


def _upper_series(a: arb, x: arb, tolerance: arb) -> arb:
    """By parts, each time to an order lower by one."""
    total, term = arb(0), 1 / x
    while term > total * tolerance and a > 2:
        total, a = total + term, a - 1
        term *= a / x
    return total + arb(0).union(term / (1 - (a - 1) / x))
