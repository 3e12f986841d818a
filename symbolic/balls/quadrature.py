"""Integrals and sums in ball arithmetic."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from flint import acb, arb, arb_series, ctx

from symbolic import sizes
from symbolic.balls.estimates import estimated_integral
from symbolic.balls.primitives import Ball, interval, is_finite, nan
from symbolic.nodes import GammaP, outermost, substitute
from symbolic.normal.terms import power_exponential_terms

CRUDE_PIECES = 4
WIDE = 2.0**-20


@dataclass
class Body:
    """What stands under an integral, sum or rule, with its fixed parts already worked out."""

    function: Callable[..., Ball]
    fixed: list[Ball]

    def __call__(self, *variables: Ball) -> Ball:
        return self.function(*variables, *self.fixed)

    def is_real(self, *others: Ball) -> bool:
        return all(isinstance(x, arb) for x in (*self.fixed, *others))

    def is_at_a_point(self, *others: arb) -> bool:
        return all(_width(x) < WIDE for x in (*self.fixed, *others))


class ExpMoment(sp.Function):
    """The integral of v^(s - 1) exp(z v) over v from 0 to 1."""

    is_real = True


def exp_moment(s: Ball, z: Ball) -> Ball:
    if not isinstance(s, arb) or not s > 0 or isinstance(z, arb_series) or not z.is_finite():
        return nan()
    if isinstance(z, acb):
        if not z.rad() > WIDE:
            return z.hypgeom_1f1(s, s + 1) / s
        # Only a bound is wanted on a wide complex ball, and the series would give a poor one.
        bound = arb(0, (z.real.upper().max(arb(0)).exp() / s).upper())
        return acb(bound, bound)
    ends = [z] if z.rad() < WIDE else [z.lower(), z.upper()]
    values = [end.hypgeom_1f1(s, s + 1) / s for end in ends]
    return interval(values[0], values[-1])


@lru_cache(maxsize=512)
def power_exponential_form(node: sp.Integral) -> sp.Expr | None:
    """The Weibull integrals, of u^p exp(c u^b), through ExpMoment. Quadrature is slow at their kink."""
    body, x, low, high = outermost(node)
    found = power_exponential_terms(body, x)
    if found is None or low.is_infinite:
        return None
    base, terms = found
    total = sp.S.Zero
    for coefficient, p, c, b in terms:
        if not ((p + 1) / b).is_positive or not b.is_positive:
            return None
        for end, side in ((high, 1), (low, -1)):
            if end is sp.oo:
                if not base.diff(x).is_positive:
                    return None
                whole = sp.gamma((p + 1) / b) * GammaP((p + 1) / b, sp.oo) / (b * (-c) ** ((p + 1) / b))
                total += coefficient * sp.Piecewise((whole, c < 0))
            elif (u := substitute(base, {x: end})) != 0:
                total += side * coefficient * u ** (p + 1) * ExpMoment((p + 1) / b, c * u**b) / b
    return total / base.diff(x)


def _width(x: arb) -> float:
    return 0.0 if x.is_exact() else float(x.rad() / x.abs_upper())


def integrate(body: Body, low: Ball, high: Ball, estimate: bool) -> Ball:
    if any(isinstance(x, arb_series) for x in (*body.fixed, low, high)):
        return nan()
    if not body.is_real(low, high):
        return _crude(body, acb(low), acb(high))
    if not (low.is_finite() and high.is_finite()):
        return _unbounded(body, low, high) if estimate and low < high else nan()
    if not all(x.is_finite() for x in body.fixed):
        return _crude(body, low, high)
    if estimate and body.is_at_a_point(low, high):
        quick = estimated_integral(body, low, high)
        if quick is not None:
            return quick
    # Inexact ends are integrated apart, since FLINT would keep subdividing to resolve them.
    start, end = low.mid(), high.mid()
    gaps = ((low, start), (end, high))
    fringes = [_crude(body, a, b) for a, b in gaps if not (a.is_exact() and b.is_exact())]
    width = max([2.0 ** -min(ctx.prec, 1000), *map(_width, body.fixed)])
    limit = 300 if width > WIDE else 60 * ctx.prec
    size = (abs(end - start) * abs(body((start + 2 * end) / 3))).upper()
    floor = (size * width).upper() if size.is_finite() else None
    return sum(fringes, _by_flint(body, start, end, rel_tol=width, abs_tol=floor, eval_limit=limit))


def _by_flint(body: Body, start: arb, end: arb, **options: Any) -> arb:
    """An exception cannot pass through FLINT, so Ctrl-C or a time limit is held until it returns."""
    held: list[BaseException] = []

    def integrand(x: acb, analytic: bool) -> acb:
        try:
            # Zero lets the quadrature finish at once, and its result is not used.
            return acb(0) if held else acb(body(x if analytic else x.real))
        except BaseException as error:
            held.append(error)
            return acb(0)

    try:
        result = acb.integral(integrand, start, end, **options).real
    except SystemError as error:  # It struck between two calls of the integrand.
        cause: BaseException = error
        while cause.__cause__:
            cause = cause.__cause__
        raise cause from None
    if held:
        raise held[0]
    return result


def _crude(body: Body, low: Ball, high: Ball) -> Ball:
    """The length times the range of the integrand, on each of a few pieces of the straight path."""
    total = arb(0)
    for piece in range(CRUDE_PIECES):
        share = arb(piece + 0.5, 0.5) / CRUDE_PIECES
        total += body(low * (1 - share) + high * share) * (high - low) / CRUDE_PIECES
    return total


def _unbounded(body: Body, low: arb, high: arb) -> arb:
    if not low.is_finite():
        mirrored = Body(lambda x, *fixed: body.function(-x, *fixed), body.fixed)
        middle = high if high.is_finite() else arb(0)
        right = arb(0) if high.is_finite() else _unbounded(body, middle, high)
        return _unbounded(mirrored, -middle, -low) + right
    total, length, quiet = arb(0), arb(1), 0
    for _ in range(200):
        piece = integrate(body, low, low + length, True)
        total, low, length = total + piece, low + length, length * 2
        quiet = quiet + 1 if abs(piece) < abs(total) * arb(2) ** -ctx.prec else 0
        if quiet == 2 or not is_finite(total):
            return total
    return nan()


def whole_number(x: Ball) -> int | None:
    return int(x.unique_fmpz()) if isinstance(x, arb) and x.is_exact() and x.is_integer() else None


def add_up(body: Body, low: Ball, high: Ball, estimate: bool) -> Ball:
    first, last = whole_number(low), whole_number(high)
    endless = estimate and isinstance(high, arb) and high == arb.pos_inf()
    if first is None or not (endless or (last is not None and last - first < sizes.SUM_TERMS)):
        return nan()
    total, quiet = arb(0), 0
    for k in range(first, first + 5000 if last is None else last + 1):
        term = body(arb(k))
        total += term
        if endless:
            small = isinstance(total, arb) and abs(term) < abs(total) * arb(2) ** -ctx.prec
            quiet = quiet + 1 if small else 0
            if quiet == 10:
                return total
    return nan() if endless else total
