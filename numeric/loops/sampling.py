"""What the methods share."""

from __future__ import annotations

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

Body = Callable[..., Any]


def flat_arrays(limits: Sequence[Any], values: Sequence[Any]) -> tuple[tuple[int, ...], list, list]:
    arrays = np.broadcast_arrays(*limits, *values)
    flat = [np.array(array, dtype=float).ravel() for array in arrays]
    return arrays[0].shape, flat[: len(limits)], flat[len(limits) :]


def sampled(f: Body, values: Sequence[Any], points: Any, *grids: Any) -> Any:
    """The body on a grid that has a row for each of these points."""
    return np.broadcast_to(f(*grids, *(value[points, None] for value in values)), grids[0].shape)


@functools.cache
def lobatto_rule() -> tuple[Any, Any]:
    """Fifteen places on [0, 1] and their weights. The ends are moved just inside, off any singularity."""
    inner = [0.21535395536379423, 0.4206380547136725, 0.6062532054698457, 0.7635196899518152]
    inner += [0.8850820442229763, 0.9652459265038386, 1 - 2.0**-51]
    x = np.array([*(-place for place in reversed(inner)), 0.0, *inner])
    weights = 1 / np.polynomial.legendre.Legendre.basis(14)(np.round(x, 15)) ** 2
    return (1 + x) / 2, weights / weights.sum()
