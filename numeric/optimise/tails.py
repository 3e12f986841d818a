"""Endless ranges. Boxes cover a finite window, and convexity shows that the objective rises beyond it."""

from __future__ import annotations

import math
from collections.abc import Sequence

import sympy as sp

from numeric.optimise.bounding import USUAL_BITS, Bounder, Ranges
from numeric.optimise.convexity import is_convex
from numeric.optimise.exact_region import ExactRegion
from symbolic.algebra.domain import Domain
from symbolic.balls import precision
from symbolic.nodes import substitute

WINDOW = 8
FACE_BOXES = 200


def window(region: ExactRegion, place: Sequence[float] | None) -> Ranges:
    """The region's box, with each endless side cut off well beyond the best point."""
    ranges = []
    for i, (low, high) in enumerate(region.box):
        sizes = [abs(x) for x in (low, high, place[i] if place else 1.0) if math.isfinite(x)]
        reach = float(math.ceil(WINDOW * max(sizes) or 1))
        ranges.append((max(low, -reach), min(high, reach)))
    return tuple(ranges)


def rises_beyond(bounder: Bounder, ranges: Ranges) -> bool:
    """Whether no point outside the window is lower than all those in it."""
    region = bounder.region
    endless = [i for i, ends in enumerate(ranges) if ends != region.box[i]]
    if len(endless) != 1 or any(limit.has(region.symbols[endless[0]]) for limit in region.limits):
        return False
    (i,) = endless
    return all(
        _leaves_rising(bounder, ranges, i, side, end) and _is_convex(region, i, side, end)
        for side, end, full in zip((-1, 1), ranges[i], region.box[i], strict=True)
        if end != full
    )


def _leaves_rising(bounder: Bounder, ranges: Ranges, i: int, side: int, end: float) -> bool:
    around_end = math.nextafter(end, -math.inf), math.nextafter(end, math.inf)
    pending = [(*ranges[:i], around_end, *ranges[i + 1 :])]
    for _ in range(FACE_BOXES):
        if not pending:
            return True
        face = pending.pop()
        with precision(USUAL_BITS):
            box = bounder.box(face, [(low + high) / 2 for low, high in face])
            rate = bounder.region.jets[bounder.region.objective](box).slopes.get(i)
            if rate is not None and not rate * side > 0:
                widest = max(range(len(face)), key=lambda j: _relative_width(*face[j]))
                pending += bounder.halves(face, widest)
    return False


def _relative_width(low: float, high: float) -> float:
    return (high - low) / (abs(low) + abs(high) or 1)


def _is_convex(region: ExactRegion, i: int, side: int, end: float) -> bool:
    """Along the endless axis, from the window's end on, wherever the other variables lie."""
    signed = [sp.Dummy(positive=True) if low > 0 else sp.Dummy(real=True) for low, _ in region.box]
    signed[i] = sp.Dummy(positive=True)
    change = dict(zip(region.symbols, signed, strict=True)) | {region.symbols[i]: side * signed[i]}
    inside = [signed[i] >= sp.Rational(abs(end)) / 2]
    for j, (low, high) in enumerate(region.ends):
        inside += [signed[j] >= low, signed[j] <= high] if j != i else []
    return is_convex(substitute(region.objective, change), [signed[i]], Domain().given(*inside))
