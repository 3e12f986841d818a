"""Each function on three kinds of number: real balls, complex balls and power series.

A complex ball only ever bounds an integrand for quadrature, so there a function must give NaN unless it is
analytic on the whole ball. A series gives NaN unless the function is smooth on its constant term.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import sympy as sp
from flint import acb, arb, arb_series, ctx

from symbolic.balls.tails import HIGH_ORDER, gamma_shares
from symbolic.nodes import GammaP
from symbolic.turns import precision

Ball = Any
STALLING_ORDER = 100_000
LONGEST_PRODUCT = 100_000
WIDE_BITS = 3
LOW_ORDER = 30
SPARE_BITS = 40


def nan() -> arb:
    return arb("nan")


def real_part(x: Ball) -> arb:
    if isinstance(x, arb_series):
        return x[0]
    return x.real if isinstance(x, acb) else x


def is_finite(x: Ball) -> bool:
    return all(c.is_finite() for c in x.coeffs()) if isinstance(x, arb_series) else bool(x.is_finite())


def is_settled(side: Any) -> bool:
    """Whether a comparison has an answer, or a step function one value, on the whole of its ball."""
    return isinstance(side, bool) or (isinstance(side, arb) and side.is_finite() and side.is_exact())


def interval(low: arb, high: arb) -> arb:
    return low.union(high)


def whole_power(x: Ball, n: int) -> Ball:
    if n == 0 and not is_finite(x):
        return nan()
    if n < 0:
        return reciprocal(x) if n == -1 else whole_power(reciprocal(x), -n)
    if not isinstance(x, arb) or x.is_exact() or not x.is_finite():
        # FLINT's own power goes through a logarithm, and so fails around zero.
        by_products = isinstance(x, arb_series) or (x.contains(0) and not x.is_exact())
        return _by_squaring(x, n) if by_products else x**n
    # A power is monotone on each side of zero, which is much tighter than repeated products.
    if n % 2:
        return interval(x.lower() ** n, x.upper() ** n)
    return interval(x.abs_lower() ** n, x.abs_upper() ** n)


def _by_squaring(x: Ball, n: int) -> Ball:
    if n <= 1:
        return x if n else arb(1)
    half = _by_squaring(x * x, n // 2)
    return half * x if n % 2 else half


def reciprocal(x: Ball) -> Ball:
    if isinstance(x, arb_series) and x[0].contains(0):
        return nan()
    if isinstance(x, arb) and is_wide(x) and not x.contains(0):
        return interval(1 / x.lower(), 1 / x.upper())
    return 1 / x


def is_wide(x: arb) -> bool:
    return x.rel_accuracy_bits() < WIDE_BITS and x.is_finite()


def product(x: arb, y: arb) -> arb:
    """A ball's own product is centred on that of the midpoints, so that of two wide ones may cross zero."""
    if not (is_wide(x) and is_wide(y)):
        return x * y
    return interval(x.lower() * y, x.upper() * y)


def power(x: Ball, y: Ball) -> Ball:
    """A real power, which encloses the values on whatever part of the ball is not negative."""
    if isinstance(y, arb) and y.is_exact() and y.is_integer() and abs(y) < 10**6:
        return whole_power(x, int(y.unique_fmpz()))
    if isinstance(x, arb) and isinstance(y, arb):
        if x > 0:
            return x**y if x.rad() < x.lower() * 0.001 else interval(x.lower() ** y, x.upper() ** y)
        # A whole power of the negative part has a value too, which this would leave out.
        if y.is_integer() and x.lower() < 0:
            return nan()
        if y > 0 and x.is_finite() and x.upper() >= 0:
            return interval(arb(0), x.upper() ** y if x.upper() > 0 else arb(0))
        return nan()
    return (log(x) * y).exp()


def log(x: Ball) -> Ball:
    if isinstance(x, acb):
        return x.log(analytic=True)
    return _monotone("log")(x) if real_part(x) > 0 else nan()


def _monotone(method: str) -> Callable[[Ball], Ball]:
    def apply(x: Ball) -> Ball:
        if isinstance(x, arb) and x.rad() > 0.01 * min(1, x.abs_lower() if method == "log" else 1):
            return interval(getattr(x.lower(), method)(), getattr(x.upper(), method)())
        return getattr(x, method)()

    return apply


def _real_only(method: str) -> Callable[[Ball], Ball]:
    """For a function with branch cuts, which are all off the positive half-plane."""
    return lambda x: getattr(x, method)() if not isinstance(x, acb) or x.real > 0 else nan()


def magnitude(x: Ball) -> Ball:
    if isinstance(x, arb):
        return abs(x)
    return _by_sign(real_part(x), x, -x)


def larger(x: Ball, y: Ball) -> Ball:
    if not (is_finite(x) and is_finite(y)):
        return nan()
    if isinstance(x, arb) and isinstance(y, arb):
        return x.max(y)
    return _by_sign(real_part(x - y), x, y)


def _by_sign(gap: arb, above: Ball, below: Ball) -> Ball:
    if gap > 0:
        return above
    return below if gap < 0 else nan()


def _step(method: str) -> Callable[[Ball], Ball]:
    def apply(x: Ball) -> Ball:
        if not real_part(x).is_finite():
            return nan()
        value = getattr(real_part(x), method)()
        jump = real_part(x).contains(0) if method == "sgn" else real_part(x).contains_integer()
        return value if isinstance(x, arb) or not jump else nan()

    return apply


def incomplete_gamma(a: Ball, x: Ball, method: str, regularized: int = 0) -> Ball:
    if not isinstance(a, arb) or not is_finite(a) or not is_finite(x):
        return nan()
    if a > STALLING_ORDER and not (real_part(x) < a / 4 or real_part(x) > 4 * a):
        return nan()  # FLINT would take minutes here, and cannot be interrupted.
    if isinstance(x, arb_series):
        return getattr(arb_series, method)(a, x, regularized) if x[0] > 0 else nan()
    if isinstance(x, acb):
        entire = a.is_exact() and a.is_integer() and a > 0
        return getattr(x, method)(a, regularized) if entire or x.real > 0 else nan()
    if x.upper() < 0 and not a.is_integer():
        return nan()
    ends = [x] if x.is_exact() or x < 0 else [x.lower().max(arb(0)), x.upper()]
    if len(ends) == 2 and x.lower() < 0 and a.is_integer():
        ends.append(x.lower())
    values = [_real_incomplete_gamma(a, end, method, regularized) for end in ends]
    return interval(values[0], interval(values[len(values) // 2], values[-1]))


def _real_incomplete_gamma(a: arb, x: arb, method: str, regularized: int) -> arb:
    if not (a > HIGH_ORDER and a.rad() < 0.25 and x > 0):
        return getattr(x, method)(a, regularized)
    lower, upper = gamma_shares(a, x)
    share = lower if method == "gamma_lower" else upper
    return share if regularized else share * a.gamma()


def gamma_p(a: Ball, x: Ball) -> Ball:
    if isinstance(a, arb) and a <= 0:
        return arb(1)
    if isinstance(a, arb) and not a > 0:
        return arb(0.5, 0.5) if isinstance(x, arb) and x >= 0 else nan()
    if isinstance(x, arb) and isinstance(a, arb) and a.is_integer() and a < LOW_ORDER and x > 0:
        # The upper function is then a short sum, and many times quicker. It serves unless it cancels.
        with precision(ctx.prec + SPARE_BITS):
            share = 1 - x.gamma_upper(a, 1)
        if share.rel_accuracy_bits() >= max(min(ctx.prec, x.rel_accuracy_bits()) - 6, SPARE_BITS // 2):
            return +share
    return incomplete_gamma(a, x, "gamma_lower", 1)


def binomial(n: Ball, k: Ball) -> Ball:
    if isinstance(k, arb) and k.is_exact() and k.is_integer() and isinstance(n, arb):
        if k < 0 or (n.is_integer() and 0 <= n < k):
            return arb(0)
        if k < LONGEST_PRODUCT:
            return n.bin(int(k.unique_fmpz()))
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


exp = _monotone("exp")

FUNCTIONS: dict[Any, Callable[..., Ball]] = {
    sp.exp: exp,
    sp.log: log,
    sp.erf: _monotone("erf"),
    sp.erfc: _monotone("erfc"),
    sp.erfi: _monotone("erfi"),
    sp.sin: lambda x: x.sin(),
    sp.cos: lambda x: x.cos(),
    sp.tan: lambda x: x.tan(),
    sp.atan: _real_only("atan"),
    sp.LambertW: _real_only("lambertw"),
    sp.sinh: lambda x: (exp(x) - exp(-x)) / 2,
    sp.cosh: lambda x: (exp(x) + exp(-x)) / 2,
    sp.tanh: lambda x: 1 - 2 * reciprocal(exp(2 * x) + 1),
    sp.gamma: lambda x: x.gamma(),
    sp.factorial: lambda x: (x + 1).gamma(),
    sp.polygamma: lambda n, x: acb(x).polygamma(n).real if isinstance(x, arb) and x > 0 else nan(),
    sp.binomial: binomial,
    sp.Abs: magnitude,
    sp.floor: _step("floor"),
    sp.ceiling: _step("ceil"),
    sp.sign: _step("sgn"),
    GammaP: gamma_p,
    sp.lowergamma: lambda a, x: incomplete_gamma(a, x, "gamma_lower"),
    sp.uppergamma: lambda a, x: incomplete_gamma(a, x, "gamma_upper"),
}
