"""Sums and recurrences."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from numeric.loops.sampling import Body, flat_arrays, sampled


def series_sum(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """The sum from the first limit to the second, which is empty if that is the lower."""
    shape, (low, high), values = flat_arrays(limits, values)
    count = np.floor(high - low) + 1
    result = np.where(np.isnan(count), np.nan, 0.0)
    live, done, history = np.flatnonzero(count > 0), 0, [result.copy()]
    while live.size:
        end, size = max(2 * done, 32), np.zeros(len(live))
        while done < min(end, count[live].max()):
            k = np.arange(done, min(end, count[live].max(), done + max(32, 2**19 // len(live))))
            terms = sampled(f, values, live, low[live, None] + np.minimum(k, count[live, None] - 1))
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


def recurrence(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """y at the third limit, where y(k + 1) = f(k, y) and y is the second limit at the first."""
    shape, (k, y, end), values = flat_arrays(limits, values)
    y[~((k <= end) & (end - k < 2**24) & ((end - k) % 1 == 0))] = np.nan
    while (live := np.flatnonzero((k < end - 0.5) & ~np.isnan(y))).size:
        y[live] = sampled(f, values, live, k[live, None], y[live, None])[:, 0]
        k += 1
    return y.reshape(shape)
