"""First-order ODEs, by Picard iteration on Chebyshev places."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from numeric.loops.sampling import Body, flat_arrays, lobatto_rule, sampled


@functools.cache
def _collocation() -> tuple[Any, Any, Any]:
    """Chebyshev places s on [0, 1], and two matrices that act on slopes there.

    One gives the Chebyshev series of the mean slope over [0, s], and the other the integral up to each place.
    """
    chebyshev, count = np.polynomial.chebyshev, 24
    x = -np.cos(np.linspace(0, np.pi, count))
    fit = np.linalg.inv(chebyshev.chebvander(x, count - 1))
    shares, weights = lobatto_rule()
    means = (
        np.einsum("j,ijk->ik", weights, chebyshev.chebvander(np.outer(1 + x, shares) - 1, count - 1)) @ fit
    )
    means /= means.sum(axis=1, keepdims=True)
    return (1 + x) / 2, (fit @ means).T, means.T * (1 + x) / 2


def ode_solution(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """y at the third limit, where y' = f(t, y) and y is the second limit at the first.

    Neighbours that differ only in the third limit, as the samples of an integral do, share one solution.
    Any further limits are places that no step may pass over.
    """
    shape, (start, initial, ends, *marks), values = flat_arrays(limits, values)
    result = np.where(ends == start, initial, np.nan)
    waiting = np.flatnonzero((ends != start) & np.isfinite(ends - start + initial))
    problems = np.array([start, initial, np.sign(ends - start), *values, *np.nan_to_num(marks, nan=np.inf)])[
        :, waiting
    ]
    is_first = np.append(True, (problems[:, 1:] != problems[:, :-1]).any(axis=0))[: len(waiting)]
    owner, (t, y, way, *values) = np.cumsum(is_first) - 1, problems[:, is_first]
    values, marks = values[: len(values) - len(marks)], values[len(values) - len(marks) :]
    end = way * np.maximum.reduceat(way[owner] * ends[waiting], np.flatnonzero(is_first))
    start, step, scale, live = t.copy(), end - t, abs(y), np.arange(len(t))
    for _ in range(20000):
        if not live.size:
            break
        target = np.where(abs(step[live]) >= abs(end - t)[live], end[live], (t + step)[live])
        for mark in (mark[live] for mark in marks):
            target = np.where(np.sign(mark - t[live]) * np.sign(target - mark) > 0, mark, target)
        span = target - t[live]
        series, change, error = _picard_step(f, values, live, t[live], y[live], target, 1e-3 * scale[live])
        tiny = abs(span) <= 1e-15 * abs(t[live]) + 1e-40 * abs(end - start)[live]
        blown_up = tiny & ~(error < 1e8) & (abs(t - start)[live] > 1e6 * abs(span))
        good = (error <= 1) | tiny
        row = np.minimum(np.searchsorted(live, owner), len(live) - 1)
        reached = (
            (live[row] == owner) & (good & ~blown_up)[row] & (way[owner] * (target[row] - ends[waiting]) >= 0)
        )
        gone = ends[waiting[reached]] - t[owner[reached]]
        mean = np.polynomial.chebyshev.chebval(
            2 * gone / span[row[reached]] - 1, series[row[reached]].T, False
        )
        result[waiting[reached]] = y[owner[reached]] + gone * mean
        waiting, owner, moved = waiting[~reached], owner[~reached], live[good]
        t[moved], y[moved] = target[good], np.where(blown_up, np.nan, y[live] + change)[good]
        scale[moved] = np.maximum(scale[moved], abs(y[moved]))
        step[live] = span * np.where(good, np.where(error < 0.2, 2.0, 1.2), np.where(error < 1e6, 0.5, 0.2))
        live = live[(t != end)[live] & np.isfinite(y[live])]
    return result.reshape(shape)


def _picard_step(
    f: Body, values: Sequence[Any], points: Any, t: Any, y: Any, target: Any, least_size: Any
) -> tuple[Any, Any, Any]:
    """The series of the mean slope, the change in y, and its error as a multiple of what is allowed."""
    places, to_series, to_integrals = _collocation()
    span = (target - t)[:, None]
    times = np.where(places < 1, t[:, None] + span * places, target[:, None])
    change = np.zeros_like(times)
    for _ in range(28):
        slopes = sampled(f, values, points, times, y[:, None] + change)
        # A slope may be infinite at an end, as under Weibull decay. Short steps then leave it out.
        slopes = np.where(np.isinf(slopes) & (places % 1 == 0), 0.0, slopes)
        before, change = change, span * (slopes @ to_integrals)
        size = np.maximum(abs(y), abs(change).max(axis=1)) + 1e-300
        unsettled = abs(change - before).max(axis=1) / size
        if not (unsettled > 1e-15).any():
            break
    series = slopes @ to_series
    tail = abs(span * series[:, -3:]).sum(axis=1) / np.maximum(size, least_size)
    return series, change[:, -1], np.maximum(tail, unsettled) / 1e-14
