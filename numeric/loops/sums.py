"""Sums and recurrences."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from numeric.loops.sampling import Body, flat_arrays, sampled


def series_sum(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """The sum from the first limit to the second, which is empty if that is the lower.

    Any other limits are places at which the terms of an endless sum may come back to life.
    """
    shape, (low, high, *marks), values = flat_arrays(limits, values)
    count = np.floor(high - low) + 1
    result = np.where(np.isnan(count), np.nan, 0.0)
    live, done, history = np.flatnonzero(count > 0), 0, [result.copy()]
    earlier_size = result.copy()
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
        spent = (size <= 1e-17 * abs(result[live])) & ((result[live] != 0) | (done >= 2**20))
        limit = np.where(spent, result[live], np.nan)
        if done >= 2**12:
            # Partial sums of even length may settle though the terms never fall to zero.
            falls = size < 1.9 * earlier_size[live]
            limit = np.where(spent | ~falls, limit, _extrapolated(np.array(history[-8:])[:, live]))
        earlier_size[live] = size
        if (ending := np.flatnonzero(endless & ~finished & ~np.isnan(limit))).size:
            rows = live[ending]
            floor = np.maximum(2 * size[ending] / done, 1e-17 * abs(result[rows]))
            limit[ending[_revives(f, values, rows, low, marks, done, floor)]] = np.nan
        ended = endless & ~finished & (~np.isnan(limit) | (done >= 2**24))
        result[live[ended]] = limit[ended]
        live = live[~(finished | ended)]
    return result.reshape(shape)


def _revives(f: Body, values: Sequence[Any], rows: Any, low: Any, marks: list, done: int, floor: Any) -> Any:
    """Whether a term still to come, at a landmark or at one of some far places, is above the floor."""
    start = low[rows, None]
    ahead = [np.floor(done * 2.0 ** (np.arange(1, 65) / 8)) + 0 * start]
    ahead += [np.floor(mark[rows, None] - start) + np.arange(3) for mark in marks]
    k = np.concatenate(ahead, axis=1)
    k = start + np.where(np.isfinite(k) & (k > done), k, done)
    # Far terms often overflow on the way, so a body that would mend each one is asked for the largest alone.
    terms = abs(sampled(getattr(f, "unmended", f), values, rows, k))
    largest = np.where(np.isfinite(terms), terms, 0.0).argmax(axis=1)
    return abs(sampled(f, values, rows, k[np.arange(len(k)), largest, None]))[:, 0] > floor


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
