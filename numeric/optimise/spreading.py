"""Points spread over a box, the same on every run."""

from __future__ import annotations

import numpy as np

from numeric.compiling.stacking import Array

# How far an endless range is sampled. A descent may go further.
REACH = 1e6
SMALLEST_SHARE = 1e-4


def shares(count: int, dimensions: int) -> Array:
    """Points of the unit cube, in order along the first axis, and a golden-ratio lattice in the others."""
    ratio = 2.0
    for _ in range(40):
        ratio = (1 + ratio) ** (1 / max(2, dimensions))
    steps = np.concatenate([[1 / count], ratio ** -np.arange(1.0, dimensions)])[:dimensions]
    return (steps[:, None] * (np.arange(count) + 0.5)) % 1


def between(low: Array, high: Array, share: Array, geometric: Array) -> Array:
    """Evenly, or else in even ratios, since a cycle of days may be sought in a range of years."""
    start = np.where(np.isfinite(low), low, np.minimum(high, 0) - REACH)
    end = np.where(np.isfinite(high), high, np.maximum(start, 0) + REACH)
    endless = ~np.isfinite(high - low)
    offset = np.maximum(start, (end - start) * np.where(endless, SMALLEST_SHARE / REACH, SMALLEST_SHARE))
    ratios = start + offset * np.expm1(share * np.log1p((end - start) / np.maximum(offset, 1e-300)))
    points = np.where(geometric | endless, ratios, start + share * (end - start))
    if np.isfinite(low).all():
        return points
    around_zero = np.sinh((2 * share - 1) * np.arcsinh(REACH))
    return np.where(
        np.isfinite(low), points, np.where(np.isfinite(high), high - np.abs(around_zero), around_zero)
    )
