"""Integrals, with kinks, singular ends and infinite ranges."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from numeric.loops.sampling import Body, flat_arrays, lobatto_rule, sampled


def definite_integral(f: Body, limits: Sequence[Any], values: Sequence[Any]) -> Any:
    """From the first limit to the second. Any others are places at which the integrand may have a kink."""
    shape, (start, end, *kinks), values = flat_arrays(limits, values)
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
    places, weights = lobatto_rule()
    grid = np.concatenate([places, places / 2, (1 + places) / 2])
    y = sampled(f, values, points, a[:, None] + (b - a)[:, None] * grid).reshape(-1, 3, len(places))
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
    live, grows = np.arange(len(points)), np.zeros(len(points), bool)
    for powers in (np.arange(-30, 12), np.arange(12, 60), np.arange(60, 300)):
        steps = 2.0**powers
        mass = abs(sampled(f, values, points[live], start[live, None] + direction * steps)) * steps
        grows[live] |= np.isinf(mass[:, powers > 0]).any(axis=1)
        mass = np.where(np.isfinite(mass), mass, np.nan)
        largest[live] = np.fmax(largest[live], np.fmax.reduce(mass, axis=1))
        matters = mass > 1e-19 * largest[live, None]
        beyond = np.where(matters.any(axis=1), len(steps) - matters[:, ::-1].argmax(axis=1), 0)
        found = (beyond < len(steps)) & (largest[live] > 0)
        at = np.minimum(beyond, len(steps) - 1)
        reach[live[found]] = np.where(np.isnan(mass[np.arange(len(live)), at]), np.nan, steps[at])[found]
        if not (live := live[~found]).size:
            break
    return np.where((largest == 0) & ~grows, 1.0, reach)


def _adaptive(f: Body, values: Sequence[Any], points: Any, a: Any, b: Any) -> Any:
    """Bisection, after the tanh-sinh change of variable, which tames whatever happens at the ends."""
    places, weights = lobatto_rule()
    first, last, count = np.nextafter(a, b), np.nextafter(b, a), len(a)

    def rule(piece: Any, start: Any, width: float) -> tuple[Any, Any]:
        u = start[:, None] + width * places
        near = 1 / (1 + np.exp(np.pi * np.sinh(abs(u))))
        gap = (b - a)[piece, None] * near
        x = np.where(u < 0, a[piece, None] + gap, b[piece, None] - gap)
        y = sampled(f, values, points[piece], np.clip(x, first[piece, None], last[piece, None]))
        y = y * gap * (1 - near) * np.pi * np.cosh(u) * width
        return y @ weights, abs(y) @ weights

    width, piece, start = 1.0, np.repeat(np.arange(count), 10), np.tile(np.arange(-5.0, 5.0), count)
    coarse, _ = rule(piece, start, width)
    total, settled_size = np.zeros(count), np.zeros(count)
    # What lies beyond the outermost places is negligible unless the integral diverges there.
    ends = np.stack([np.maximum(first, a + (b - a) * 1e-100), np.minimum(last, b - (b - a) * 1e-100)], axis=1)
    doubt = (abs(sampled(f, values, points, ends)) * abs(ends - np.stack([a, b], axis=1))).sum(axis=1)
    earlier = np.full(len(piece), np.inf)
    while piece.size:
        width /= 2
        halves = np.stack([start, start + width], axis=1)
        fine, size = (part.reshape(-1, 2) for part in rule(np.repeat(piece, 2), halves.ravel(), width))
        error, size = abs(fine.sum(axis=1) - coarse), size.sum(axis=1)
        scale = settled_size + np.bincount(piece, size, count)
        hopeless = (np.bincount(piece, minlength=count) > 1000) | (width < 1e-15)
        done = ~(error > 2e-15 * scale[piece] + 1e-14 * size) | hopeless[piece]
        # An error that is small and has stopped falling is the integrand's own rounding.
        done |= (error > earlier / 8) & (error < 1e-10 * size + 1e-14 * scale[piece])
        earlier = np.repeat(error[~done], 2)
        for tally, part in ((total, fine.sum(axis=1)), (settled_size, size), (doubt, error)):
            tally += np.bincount(piece[done], part[done], count)
        piece, start, coarse = np.repeat(piece[~done], 2), halves[~done].ravel(), fine[~done].ravel()
    return np.where((doubt <= 1e-7 * settled_size) & np.isfinite(total), total, np.nan)
