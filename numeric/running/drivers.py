"""Integrals, sums, roots, ODEs and recurrences over arrays of points. Exported Python copies these functions.

Each takes the body `f(variable, *values)`, a list of limits and the list of values, which broadcast together.
The answer is NaN where the method does not converge.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

Body = Callable[..., Any]


def _flat(limits: Sequence[Any], values: Sequence[Any]) -> tuple[tuple[int, ...], list, list]:
    arrays = np.broadcast_arrays(*limits, *values)
    flat = [np.array(array, dtype=float).ravel() for array in arrays]
    return arrays[0].shape, flat[: len(limits)], flat[len(limits) :]


def _sampled(f: Body, values: Sequence[Any], points: Any, *grids: Any) -> Any:
    """The body on a grid that has a row for each of these points."""
    return np.broadcast_to(f(*grids, *(value[points, None] for value in values)), grids[0].shape)


def _lobatto_rule() -> tuple[Any, Any]:
    """Fifteen places on [0, 1] and their weights. The ends are moved just inside, off any singularity."""
    inner = [0.21535395536379423, 0.4206380547136725, 0.6062532054698457, 0.7635196899518152]
    inner += [0.8850820442229763, 0.9652459265038386, 1 - 2.0**-51]
    x = np.array([*(-place for place in reversed(inner)), 0.0, *inner])
    weights = 1 / np.polynomial.legendre.Legendre.basis(14)(np.round(x, 15)) ** 2
    return (1 + x) / 2, weights / weights.sum()


def definite_integral(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """From the first limit to the second. Any others are places at which the integrand may have a kink."""
    shape, (start, end, *kinks), values = _flat(limits, values)
    low, high = np.minimum(start, end), np.maximum(start, end)
    kinks.append(np.where(np.isinf(low) & np.isinf(high), 0.0, low))
    edges = np.sort([low, *(np.fmin(np.fmax(kink, low), high) for kink in kinks), high], axis=0)
    piece, points = np.nonzero(edges[:-1] < edges[1:])
    a, b = edges[piece, points], edges[piece + 1, points]
    bounded = np.isfinite(b - a)
    for side, other, direction in ((b, a, 1), (a, b, -1)):
        if (far := np.flatnonzero(np.isinf(side))).size:
            side[far] = other[far] + direction * _reach(f, values, points[far], other[far], direction)
    # Most pieces are smooth, and one rule agrees with itself on their halves.
    places, weights = _lobatto_rule()
    grid = np.concatenate([places, places / 2, (1 + places) / 2])
    y = _sampled(f, values, points, a[:, None] + (b - a)[:, None] * grid).reshape(-1, 3, len(places))
    whole, left, right = (y @ weights).T
    parts = (left + right) / 2 * (b - a)
    smooth = bounded & (abs((left + right) / 2 - whole) < 2e-14 * (abs(y[:, 0]) @ weights))
    if (hard := np.flatnonzero(~smooth)).size:
        parts[hard] = _adaptive(f, values, points[hard], a[hard], b[hard])
    total = np.bincount(points, parts, len(low))
    return np.where(np.isnan(low), np.nan, np.where(end < start, -total, total)).reshape(shape)


def _reach(f: Body, values: Sequence[Any], points: Any, start: Any, direction: int) -> Any:
    """How far out an integrand still matters."""
    reach, largest = np.full(len(points), np.nan), np.zeros(len(points))
    live = np.arange(len(points))
    for powers in (np.arange(-30, 12), np.arange(12, 60), np.arange(60, 300)):
        steps = 2.0**powers
        mass = abs(_sampled(f, values, points[live], start[live, None] + direction * steps)) * steps
        mass = np.where(np.isfinite(mass), mass, np.nan)
        largest[live] = np.fmax(largest[live], np.fmax.reduce(mass, axis=1))
        matters = mass > 1e-19 * largest[live, None]
        beyond = np.where(matters.any(axis=1), len(steps) - matters[:, ::-1].argmax(axis=1), 0)
        found = (beyond < len(steps)) & (largest[live] > 0)
        at = np.minimum(beyond, len(steps) - 1)
        reach[live[found]] = np.where(np.isnan(mass[np.arange(len(live)), at]), np.nan, steps[at])[found]
        if not (live := live[~found]).size:
            break
    return np.where(largest == 0, 1.0, reach)


def _adaptive(f: Body, values: Sequence[Any], points: Any, a: Any, b: Any) -> Any:
    """Bisection, after the tanh-sinh change of variable, which tames whatever happens at the ends."""
    places, weights = _lobatto_rule()
    first, last, count = np.nextafter(a, b), np.nextafter(b, a), len(a)

    def rule(piece: Any, start: Any, width: float) -> tuple[Any, Any]:
        u = start[:, None] + width * places
        near = 1 / (1 + np.exp(np.pi * np.sinh(abs(u))))
        gap = (b - a)[piece, None] * near
        x = np.where(u < 0, a[piece, None] + gap, b[piece, None] - gap)
        y = _sampled(f, values, points[piece], np.clip(x, first[piece, None], last[piece, None]))
        y = y * gap * (1 - near) * np.pi * np.cosh(u) * width
        return y @ weights, abs(y) @ weights

    width, piece, start = 1.0, np.repeat(np.arange(count), 10), np.tile(np.arange(-5.0, 5.0), count)
    coarse, _ = rule(piece, start, width)
    total, settled_size = np.zeros(count), np.zeros(count)
    # What lies beyond the outermost places is negligible unless the integral diverges there.
    ends = np.stack([np.maximum(first, a + (b - a) * 1e-100), np.minimum(last, b - (b - a) * 1e-100)], axis=1)
    doubt = (abs(_sampled(f, values, points, ends)) * abs(ends - np.stack([a, b], axis=1))).sum(axis=1)
    while piece.size:
        width /= 2
        halves = np.stack([start, start + width], axis=1)
        fine, size = (part.reshape(-1, 2) for part in rule(np.repeat(piece, 2), halves.ravel(), width))
        error, size = abs(fine.sum(axis=1) - coarse), size.sum(axis=1)
        scale = settled_size + np.bincount(piece, size, count)
        hopeless = (np.bincount(piece, minlength=count) > 1000) | (width < 1e-15)
        done = ~(error > 2e-15 * scale[piece] + 1e-14 * size) | hopeless[piece]
        for tally, part in ((total, fine.sum(axis=1)), (settled_size, size), (doubt, error)):
            tally += np.bincount(piece[done], part[done], count)
        piece, start, coarse = np.repeat(piece[~done], 2), halves[~done].ravel(), fine[~done].ravel()
    return np.where(doubt <= 1e-7 * settled_size, total, np.nan)


def series_sum(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """The sum from the first limit to the second, which is empty if that is the lower."""
    shape, (low, high), values = _flat(limits, values)
    count = np.floor(high - low) + 1
    result = np.where(np.isnan(count), np.nan, 0.0)
    live, done, history = np.flatnonzero(count > 0), 0, [result.copy()]
    while live.size:
        end, size = max(2 * done, 32), np.zeros(len(live))
        while done < min(end, count[live].max()):
            k = np.arange(done, min(end, count[live].max(), done + max(32, 2**19 // len(live))))
            terms = _sampled(f, values, live, low[live, None] + np.minimum(k, count[live, None] - 1))
            terms = np.where(k < count[live, None], terms, 0.0)
            result[live] += terms.sum(axis=1)
            size += abs(terms).sum(axis=1)
            done += len(k)
        history.append(result.copy())
        endless = np.isinf(count[live])
        finished = (count[live] <= done) | ~np.isfinite(result[live])
        finished |= endless & (size <= 1e-17 * abs(result[live])) & ((result[live] != 0) | (done >= 2**20))
        if done >= 2**12:
            limit = _extrapolated(np.array(history[-8:])[:, live])
            slow = endless & ~finished & (~np.isnan(limit) | (done >= 2**24))
            result[live[slow]], finished = limit[slow], finished | slow
        live = live[~finished]
    return result.reshape(shape)


def _extrapolated(sums: Any) -> Any:
    """The limit of partial sums whose length doubles, by Aitken's rule, or NaN if it has not settled."""
    steps = np.diff(sums, axis=0)
    shrinking = (abs(steps[1:]) < 0.95 * abs(steps[:-1])).all(axis=0)
    while len(sums) > 3:
        steps = np.diff(sums, axis=0)
        bends = np.diff(steps, axis=0)
        sums = sums[2:] - np.where(bends == 0, 0.0, steps[1:] ** 2 / bends)
    return np.where(shrinking & (abs(sums[-1] - sums[-2]) <= 1e-14 * abs(sums[-1])), sums[-1], np.nan)


def first_root(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """The first change of sign above the lower limit. The upper one may be infinite."""
    shape, (low, high), values = _flat(limits, values)
    shares = np.concatenate([[0], 2.0 ** np.arange(-30, -5), np.arange(1, 33) / 32])
    x = low[:, None] + (high - low)[:, None] * shares
    if np.isinf(high).any():
        outwards = low[:, None] + np.concatenate([[0], 2.0 ** np.arange(-30, 70, 0.5)])
        padded = np.pad(x, ((0, 0), (0, outwards.shape[1] - len(shares))), "edge")
        x = np.where(np.isinf(high)[:, None], outwards, padded)
    y = _sampled(f, values, np.arange(len(low)), x)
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
        fx = _sampled(f, values, points[live], x[:, None])[:, 0]
        same_side, weight = np.sign(fx) == np.sign(fb), 1 - fx / fb
        a, fa = np.where(same_side, a, b), np.where(same_side, fa * np.where(weight > 0, weight, 0.5), fb)
        b, fb = x, fx
    return result


def ode_solution(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """y at the third limit, where y' = f(t, y) and y is the second limit at the first. By extrapolation."""
    shape, (t, y, end), values = _flat(limits, values)
    counts = np.array([2, 4, 6, 8, 12, 16, 24])
    start, step, scale = t.copy(), end - t, abs(y)
    y[~np.isfinite(step)] = np.nan
    live = np.flatnonzero((step != 0) & np.isfinite(y))

    def slope(times: Any, heights: Any) -> Any:
        rate = _sampled(f, values, live, times, heights)
        at_an_end = (times == start[live, None]) | (times == end[live, None])
        return np.where(at_an_end & np.isinf(rate), 0.0, rate)

    for _ in range(5000):
        if not live.size:
            break
        is_last = abs(step[live]) >= abs(end - t)[live]
        target = np.where(is_last, end[live], (t + step)[live])
        span, origin, base = target - t[live], t[live, None], y[live, None]
        h = span[:, None] / counts
        # The midpoint rule, for the change in y, with every number of substeps side by side.
        before, now, table = np.zeros_like(h), h * slope(origin, base), np.zeros_like(h)
        for k in range(1, counts[-1] + 1):
            times = np.where(k >= counts, target[:, None], origin + k * h)
            after = before + 2 * h * slope(times, base + now)
            table = np.where(k == counts, (before + 2 * now + after) / 4, table)
            before, now = np.where(k < counts, now, before), np.where(k < counts, after, now)
        for order in range(1, len(counts)):
            previous = table
            table = table[:, 1:] + np.diff(table) / ((counts[order:] / counts[:-order]) ** 2 - 1)
        change = table[:, 0]
        size = np.maximum(np.maximum(abs(y[live]), abs(change)), 1e-3 * scale[live])
        error = abs(change - previous[:, 0]) / (1e-14 * size + 1e-300)
        tiny = abs(span) <= 1e-15 * abs(t[live]) + 1e-40 * abs(end - start)[live]
        good = (error <= 1) | tiny
        moved = live[good]
        blown_up = tiny & (error > 1e8) & (scale[live] > 0) & (abs(t - start)[live] > 1e6 * abs(span))
        t[moved], y[moved] = target[good], np.where(blown_up, np.nan, y[live] + change)[good]
        scale[moved] = np.maximum(scale[moved], abs(y[moved]))
        growth = np.fmax(np.minimum(0.8 * error ** (-1 / 13), 4.0), 0.1)
        step[live] = span * np.where(tiny, 2.0, growth)
        live = live[~(good & is_last) & np.isfinite(y[live])]
    y[live] = np.nan
    return y.reshape(shape)


def recurrence(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """y at the third limit, where y(k + 1) = f(k, y) and y is the second limit at the first."""
    shape, (k, y, end), values = _flat(limits, values)
    y[~((k <= end) & (end - k < 2**24) & ((end - k) % 1 == 0))] = np.nan
    while (live := np.flatnonzero((k < end - 0.5) & ~np.isnan(y))).size:
        y[live] = _sampled(f, values, live, k[live, None], y[live, None])[:, 0]
        k += 1
    return y.reshape(shape)


DRIVERS = {
    "integral": definite_integral,
    "total": series_sum,
    "root": first_root,
    "ode": ode_solution,
    "iterate": recurrence,
}
