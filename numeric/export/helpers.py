"""Functions that are copied into exported Python as it needs them. helpers.c and helpers.m have the same."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special


def on_arrays(function: Callable[..., Any]) -> Callable[..., Any]:
    """Take numbers or arrays, and give results of their common shape. A case that is not taken is silent."""

    @functools.wraps(function)
    def wrapped(*args: Any, **named: Any) -> Any:
        args = tuple(np.asarray(value, dtype=float) for value in args)
        named = {name: np.asarray(value, dtype=float) for name, value in named.items()}
        zeros = np.zeros(np.broadcast_shapes(*{value.shape for value in (*args, *named.values())}))
        with np.errstate(all="ignore"):
            result = function(*args, **named)
        return tuple(part + zeros for part in result) if isinstance(result, tuple) else result + zeros

    return wrapped


def exp_tail(order: int, x: Any) -> Any:
    """exp(x) less its first `order` Taylor terms, over x^order. For |x| < 2."""
    tail = 1.0
    for n in range(order + 23, order, -1):
        tail = 1 + tail * x / n
    return tail / np.prod(np.arange(1.0, order + 1))


def exp_difference(zeros: int, *points: Any) -> Any:
    """The divided difference of exp over the points and so many more at zero. For points within 2 of zero."""
    row: list[Any] = list(1 / np.cumprod(np.arange(1.0, zeros + 27 + len(points)))[zeros - 1 :])
    for x in points:
        for i in range(len(row) - 2, -1, -1):
            row[i] = row[i] + x * row[i + 1]
        value = row.pop(0)
    return value


def log_tail(order: int, x: Any) -> Any:
    """log(1 + x) less its terms below x^order, over x^order. For -2/3 < x < 2."""
    return log_difference(order, x)


def log_difference(zeros: int, *points: Any) -> Any:
    """The divided difference of log(1 + x) over the points and so many more at zero, by a Gauss rule."""
    rule = (
        (0.07652652113349734, 0.15275338713072584), (0.22778585114164507, 0.14917298647260374),
        (0.37370608871541955, 0.14209610931838204), (0.5108670019508271, 0.13168863844917664),
        (0.636053680726515, 0.11819453196151841), (0.7463319064601508, 0.10193011981724044),
        (0.8391169718222188, 0.08327674157670475), (0.912234428251326, 0.06267204833410907),
        (0.9639719272779138, 0.04060142980038694), (0.9931285991850949, 0.017614007139152118),
    )  # fmt: skip
    total = 0.0
    for place, weight in rule:
        for t in ((1 - place) / 2, (1 + place) / 2):
            term = weight / 2 * (-t) ** (zeros + len(points) - 2)
            for x in points:
                term = term / (1 + x * t)
            total = total + term
    return total


def gamma_share(a: Any, x: Any, upper: bool) -> Any:
    """The chance that a gamma variable of shape a is below x, or above it. At a <= 0 it is always below."""
    share = special.gammaincc(a, x) if upper else special.gammainc(a, x)
    if np.any(x < 0):
        below = gamma_share_negative(a, x)
        share = np.where(x < 0, 1 - below if upper else below, share)
    return np.where(a <= 0, float(not upper), share)


def gamma_share_negative(a: Any, x: Any) -> Any:
    """The share below a negative x, for a whole a, by a series whose terms have one sign."""
    size = np.where((x < 0) & (x > -700) & (a == np.floor(a)), -x, np.nan)
    term, total = 1.0, 0.0
    for k in np.arange(40 + 3 * np.nan_to_num(size).max()):
        total, term = total + term / (a + k), term * (size / (k + 1))
    scale = np.where(a < 100, size**a * special.rgamma(a), np.exp(a * np.log(size) - special.gammaln(a)))
    return np.float_power(-1, a) * total * scale


def incomplete_gamma(a: Any, x: Any, upper: bool) -> Any:
    return np.where(a > 0, special.gamma(a) * gamma_share(a, x, upper), np.nan)


def lambert_w(x: Any, branch: int) -> Any:
    w = special.lambertw(x, branch, tol=1e-15)
    return np.where(w.imag == 0, w.real, np.nan)
