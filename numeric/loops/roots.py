"""The first root in a range."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from numeric.loops.sampling import Body, flat_arrays, sampled


def first_root(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """The first root above the lower limit, or else that limit if it is one. The upper may be infinite."""
    shape, (lows, highs), values = flat_arrays(limits, values)
    result = np.full(len(lows), np.nan)
    for points in filter(len, (np.flatnonzero(np.isfinite(highs)), np.flatnonzero(highs == np.inf))):
        low, high = lows[points], highs[points]
        x = _scanned_places(low[:, None], (high - low)[:, None])
        y = sampled(f, values, points, x)
        found = _root_among(f, values, points, low, x, y, 0)
        at_top = np.isfinite(high) & (abs(y[:, -1]) < 3e-9 * abs(y[:, -2]))
        at_low = (y[:, 0] == 0) | (abs(y[:, 0]) < 1e-5 * abs(y[:, 1])) & np.isfinite(y[:, 1])
        otherwise = np.where(at_top, high, np.where(at_low, low, np.nan))
        result[points] = np.where(np.isnan(found), otherwise, found)
    return result.reshape(shape)


def _scanned_places(low: Any, width: Any) -> Any:
    """In even ratios from the lower limit, and then in even steps. The first interval is all but empty."""
    if np.isinf(width).all():
        offsets = 2.0 ** np.arange(-30, 70, 0.5) + np.zeros_like(low)
    else:
        first = np.minimum(2.0**-30, 2.0**-20 / abs(width))
        ratios = first * (1 / 32 / first) ** (np.arange(32) / 32)
        steps = np.append(np.arange(1, 32) / 32, [1 - 2.0**-20, 1])
        offsets = np.concatenate([width * ratios, width * steps], axis=1)
    nearest = offsets[:, :1] * np.clip(2.0**-32 * abs(low / offsets[:, :1]), 2.0**-70, 0.5)
    return low + np.concatenate([0 * nearest, nearest, offsets], axis=1)


def _root_among(f: Body, values: Sequence[Any], points: Any, low: Any, x: Any, y: Any, depth: int) -> Any:
    """Each interval that may hold a root is scanned again, from the left.

    That is one where the sign changes, where the size dips as it does over two roots, or where f ends.
    """
    size, result = abs(y), np.full(len(points), np.nan)
    crosses = (np.sign(y[:, :-1]) * np.sign(y[:, 1:]) <= 0) & (y[:, :-1] != 0)
    ends, dips = np.isnan(y[:, :-1]) != np.isnan(y[:, 1:]), np.zeros_like(crosses)
    left, middle, right = size[:, :-2], size[:, 1:-1], size[:, 2:]
    is_deep = (3 if depth else 2.01) * middle < left + right  # The first scan's steps are uneven.
    dips[:, :-1] = (middle < left) & (middle <= right) & is_deep & ~(crosses[:, :-1] | crosses[:, 1:])
    if depth == 0:
        ends[:, 0] = dips[:, 0] = False  # At the limit itself f may be 0/0, and beside it mere rounding.
    else:
        # Rounding makes dips and changes of sign without end, so only a few are followed.
        crosses &= crosses.cumsum(axis=1) <= 3
        dips &= dips.cumsum(axis=1) <= (2 if depth == 1 else 1)
    if depth == 14:
        touches = 4 * size.min(axis=1) < np.minimum(size[:, 0], size[:, -1])
        touches &= (y > 0).all(axis=1) | (y < 0).all(axis=1)
        result = np.where(touches, x[np.arange(len(x)), size.argmin(axis=1)], np.nan)
    waiting = crosses | ((ends | dips) & (depth < 14))
    while (rows := np.flatnonzero(waiting.any(axis=1))).size:
        i = waiting[rows].argmax(axis=1)
        waiting[rows, i] = False
        close = crosses[rows, i] & (depth > 1)
        if close.any():
            r, j = rows[close], i[close]
            result[r] = _refined(f, values, points[r], low[r], x[r, j], x[r, j + 1], y[r, j], y[r, j + 1])
        if not close.all():
            r, j = rows[~close], i[~close]
            # A change of sign can hide the dip of a pair of roots in the interval before it.
            first = j - (crosses[r, j] & (j > 1) & (y[r, j - 1] * np.sign(y[r, j]) > 0))
            a, b = x[r, first, None], x[r, j + 1 + dips[r, j], None]
            finer = np.concatenate([a + (b - a) * np.arange(16) / 16, b], axis=1)
            heights = sampled(f, values, points[r], finer)
            result[r] = _root_among(f, values, points[r], low[r], finer, heights, depth + 1)
        waiting[rows[~np.isnan(result[rows])]] = False
    return result


def _refined(f: Body, values: Sequence[Any], points: Any, low: Any, a: Any, b: Any, fa: Any, fb: Any) -> Any:
    """Regula falsi with the Anderson-Bjorck weight, and bisection if that is slow. NaN if f only jumps."""
    live, width, side = np.arange(len(a)), b - a, np.sign(fa)
    result, before, after = np.full(len(a), np.nan), fa.copy(), fb.copy()
    # A zero counts as beyond the root, so that of many the first is found.
    fb = np.where(fb == 0, -side * 5e-324, fb)
    for step in range(400):
        least = 2e-16 * abs(b)
        done = ~(abs(b - a) > 2 * least) | np.isnan(fb) | (step == 399)
        result[live[done]] = np.where(np.isnan(fb), np.nan, np.where(fb * side[live] < 0, b, a))[done]
        live, a, b, fa, fb, least = (part[~done] for part in (live, a, b, fa, fb, least))
        if not live.size:
            break
        share = fb / (fb - fa)
        share = np.where(np.isfinite(fa * fb) & (step < 8 or step % 2 == 0), share, 0.5)
        x = b + np.sign(a - b) * np.clip(share * abs(a - b), least, abs(a - b) - least)
        fx = sampled(f, values, points[live], x[:, None])[:, 0]
        is_before = fx * side[live] > 0
        before[live[is_before]], after[live[~is_before]] = fx[is_before], fx[~is_before]
        fx = np.where(fx == 0, -side[live] * 5e-324, fx)
        same_side, weight = np.sign(fx) == np.sign(fb), 1 - fx / fb
        a, fa = np.where(same_side, a, b), np.where(same_side, fa * np.where(weight > 0, weight, 0.5), fb)
        b, fb = x, fx
    back = np.minimum(width, result - low) / 16
    return np.where(_is_false_root(f, values, points, low, result, back, before, after), np.nan, result)


def _is_false_root(
    f: Body, values: Sequence[Any], points: Any, low: Any, root: Any, back: Any, before: Any, after: Any
) -> Any:
    """On the way to a root f shrinks. At a pole or a jump it does not, and an underflow is no root.

    Nor does it in the rounding that may follow a zero at the lower limit.
    """
    # Round shares would keep step with the rounding.
    shares = np.array([0.27, 9.3178463e-4, 7.0710678e-4, 4.3429448e-4, 2.7182818e-4])
    x = np.column_stack([root - back, low, root[:, None] - (root - low)[:, None] * shares])
    earlier, at_low, far, *near = abs(sampled(f, values, points, x)).T
    jumps = (8 * abs(before) > earlier) & (after != 0)
    is_rounding = ~(at_low > 0) & (root - low < 1e-3) & (8 * np.max(near, axis=0) >= far)
    return (jumps | (earlier < 1e-300) | is_rounding) & (root - low > 1e-12 * abs(low))
