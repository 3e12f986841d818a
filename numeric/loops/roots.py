"""The first root in a range."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from numeric.loops.sampling import Body, flat_arrays, sampled


def first_root(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """The first change of sign above the lower limit. The upper one may be infinite."""
    shape, (low, high), values = flat_arrays(limits, values)
    shares = np.concatenate([[0], 2.0 ** np.arange(-30, -5), np.arange(1, 33) / 32])
    x = low[:, None] + (high - low)[:, None] * shares
    if np.isinf(high).any():
        outwards = low[:, None] + np.concatenate([[0], 2.0 ** np.arange(-30, 70, 0.5)])
        padded = np.pad(x, ((0, 0), (0, outwards.shape[1] - len(shares))), "edge")
        x = np.where(np.isinf(high)[:, None], outwards, padded)
    y = sampled(f, values, np.arange(len(low)), x)
    crosses = (np.sign(y[:, :-1]) * np.sign(y[:, 1:]) <= 0) & (y[:, :-1] != 0)
    at_top = np.isfinite(high) & (abs(y[:, -1]) <= 1e-13 * abs(y[:, -2]))
    result = np.where(y[:, 0] == 0, low, np.where(at_top, high, np.nan))
    while (points := np.flatnonzero(crosses.any(axis=1))).size:
        i = crosses[points].argmax(axis=1)
        found = _refined(f, values, points, x[points, i], x[points, i + 1], y[points, i], y[points, i + 1])
        is_root = ~np.isnan(found)
        result[points[is_root]] = found[is_root]
        crosses[points, i] = crosses[points[is_root]] = False
    return result.reshape(shape)


def _refined(f: Body, values: Sequence[Any], points: Any, a: Any, b: Any, fa: Any, fb: Any) -> Any:
    """Regula falsi with the Anderson-Bjorck weight, and bisection if that is slow. A pole gives NaN."""
    result, live = np.full(len(a), np.nan), np.arange(len(a))
    bound = np.maximum(abs(fa), abs(fb))
    for step in range(300):
        least = 2e-16 * abs(b)
        done = ~(abs(b - a) > 2 * least) | (fb == 0) | np.isnan(fb) | (step == 299)
        result[live[done]] = np.where(abs(fb) <= bound[live], b, np.nan)[done]
        live, a, b, fa, fb, least = (part[~done] for part in (live, a, b, fa, fb, least))
        if not live.size:
            break
        share = fb / (fb - fa)
        share = np.where(np.isfinite(fa * fb) & (step < 8 or step % 2 == 0), share, 0.5)
        x = b + np.sign(a - b) * np.clip(share * abs(a - b), least, abs(a - b) - least)
        fx = sampled(f, values, points[live], x[:, None])[:, 0]
        same_side, weight = np.sign(fx) == np.sign(fb), 1 - fx / fb
        a, fa = np.where(same_side, a, b), np.where(same_side, fa * np.where(weight > 0, weight, 0.5), fb)
        b, fb = x, fx
    return result
