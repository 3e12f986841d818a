"""Lower bounds from a Taylor form. Floats only choose where to look; balls give the bound."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
from flint import arb

from numeric.compiling.stacking import Array
from symbolic.balls.jets import Jet

MOST_VERTICES = 80


def least_value(jet: Jet, offsets: Mapping[int, arb]) -> float:
    """A lower bound over the box, from a convex quadratic that lies below the function."""
    axes = list(jet.slope)
    if not axes or not all(x.is_finite() for x in (jet.centre, *jet.slope.values(), *jet.bends.values())):
        return -math.inf
    # In units of each axis's reach, the box lies in the cube from -1 to 1.
    reach = [offsets[i].abs_upper() for i in axes]
    slope = [jet.slope[i] * w for i, w in zip(axes, reach, strict=True)]
    zero = arb(0)
    bends = [
        [jet.bends.get((max(i, j), min(i, j)), zero) * v * w for j, w in zip(axes, reach, strict=True)]
        for i, v in zip(axes, reach, strict=True)
    ]
    # z'Hz is at least z'Mz, where M is H's midpoint with each row's radii taken off the diagonal.
    matrix = [[bend.mid() for bend in row] for row in bends]
    for i, row in enumerate(bends):
        matrix[i][i] = (matrix[i][i] - sum(bend.rad() for bend in row)).lower()
    floats, gradient = np.array(matrix, dtype=float), np.array([float(g) for g in slope])
    if not (np.isfinite(floats).all() and np.isfinite(gradient).all()):
        return -math.inf
    # Adding shift*(z^2 - 1)/2 lowers the function on the cube, and makes it convex.
    shift = max(0.0, -np.linalg.eigvalsh(floats)[0]) + 1e-12 * np.abs(floats).max() + 1e-200
    for i, row in enumerate(matrix):
        row[i] = (row[i] + shift).lower()
    if not _is_positive_definite(matrix):
        return -math.inf
    box = [offsets[i] / w for i, w in zip(axes, reach, strict=True)]
    ends = np.array([[float(z.lower()), float(z.upper())] for z in box]).T
    near = [arb(z) for z in _minimiser(floats + shift * np.eye(len(axes)), gradient, *ends)]
    bound = jet.centre - arb(shift) * len(axes) / 2
    for row, g, z, span in zip(matrix, slope, near, box, strict=True):
        pull = sum(entry * other for entry, other in zip(row, near, strict=True))
        tangent = ((g + pull) * (span.lower() - z)).min((g + pull) * (span.upper() - z))
        bound += (g + pull / 2) * z + tangent
    return lower_end(bound)


def lagrangian(objective: Jet, constraints: Sequence[Jet], weights: Sequence[float]) -> Jet:
    """A constraint's excess is not positive where it is met, so adding it only lowers the objective."""
    return sum(
        (Jet.constant(arb(w)) * jet for w, jet in zip(weights, constraints, strict=True) if w), objective
    )


def lower_end(x: arb) -> float:
    return math.nextafter(float(x.lower()), -math.inf) if x.is_finite() else -math.inf


def upper_end(x: arb) -> float:
    return -lower_end(-x)


def _is_positive_definite(matrix: list[list[arb]]) -> bool:
    rest = matrix
    while rest:
        (pivot, *top), *below = rest
        if not pivot > 0:
            return False
        rest = [[entry - row[0] * t / pivot for entry, t in zip(row[1:], top, strict=True)] for row in below]
    return True


def _minimiser(matrix: Array, gradient: Array, low: Array, high: Array) -> list[float]:
    """Near the least point of a convex quadratic on a box."""
    z, free = np.zeros(len(gradient)), np.ones(len(gradient), dtype=bool)
    with np.errstate(all="ignore"):
        for _ in range(len(z) + 1):
            if len(z) > 1 and free.any():
                step = np.linalg.solve(matrix[free][:, free], (gradient + matrix @ z)[free])
                z[free] = np.clip(z[free] - step, low[free], high[free])
            for i, row in enumerate(matrix):
                z[i] = min(max(z[i] - (gradient[i] + row @ z) / row[i], low[i]), high[i])
            was, free = free, (z > low) & (z < high)
            if (was == free).all() or len(z) == 1:
                break
    return np.nan_to_num(z).tolist()


def multipliers(objective: Jet, constraints: Sequence[Jet], offsets: Mapping[int, arb]) -> list[float]:
    """The constraints' weights that best raise the linear bound. Any that are not negative are valid."""
    reach = {i: float(offset.abs_upper()) for i, offset in offsets.items()}
    rows = np.array(
        [[float(jet.slope.get(i, 0)) * w for i, w in reach.items()] for jet in (objective, *constraints)]
    )
    excess = np.array([float(jet.centre) for jet in constraints])
    smooth = [all(bend.is_finite() for bend in jet.bends.values()) for jet in constraints]
    usable = np.flatnonzero(np.isfinite(rows[1:]).all(axis=1) & np.isfinite(excess) & smooth).tolist()
    best, weights = -np.abs(rows[0]).sum(), np.zeros(len(constraints))
    vertices = (
        (list(chosen), list(flat))
        for size in range(1, len(usable) + 1)
        for chosen in itertools.combinations(usable, size)
        for flat in itertools.combinations(range(len(reach)), size)
    )
    for chosen, flat in itertools.islice(vertices, MOST_VERTICES):
        normals = rows[1:][chosen]
        try:
            trial = np.linalg.solve(normals[:, flat].T, -rows[0, flat])
        except np.linalg.LinAlgError:
            continue
        with np.errstate(all="ignore"):
            bound = trial @ excess[chosen] - np.abs(rows[0] + trial @ normals).sum()
        if (trial >= 0).all() and best < bound < np.inf:
            best, weights = bound, np.zeros(len(constraints))
            weights[chosen] = trial
    return weights.tolist()
