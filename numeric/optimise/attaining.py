"""Whether the best point is a minimum, or only lies next to an edge that is not part of the problem."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp
from flint import arb

from numeric.optimise.exact_region import ExactRegion, Point
from numeric.optimise.verifying import objective_at
from symbolic.balls import enclose

# Distances are shares of a decision's size.
PROBE = sp.Rational(1, 10**12)
ON_EDGE = 1e-9
# Where the objective is flat to a high order, a descent may stop this far short of an edge.
SHORT_OF_EDGE = 0.1
SAME_VALUE = 1e-9


def is_only_approached(region: ExactRegion, point: Point, value: arb) -> bool:
    for x, step in _steps_to_edges(region, point):
        share = abs(step) / _size(region, point, x)
        if share > SHORT_OF_EDGE:
            continue
        fall = value - objective_at(region, point | {x: point[x] + sp.Rational(0.9 * step)})
        # With several decisions, the way down to an edge need not be along an axis.
        rises = len(region.placement) == 1 and fall < -SAME_VALUE * abs(value)
        if (share <= ON_EDGE and not rises) or 0 < fall < SAME_VALUE * abs(value):
            return True
    return False


def _steps_to_edges(region: ExactRegion, point: Point) -> Iterator[tuple[sp.Symbol, float]]:
    """How far each real decision is from each open edge, by the secant rule."""
    for edge in region.open_edges:
        here = enclose(edge, point)
        # A point that is exactly on an edge has passed every condition, so this one does not bind there.
        if here.is_zero():
            continue
        for x in filter(edge.has, region.placement):
            for side in (1, -1):
                probe = side * PROBE * sp.Rational(_size(region, point, x))
                step = float(probe) * here / (here - enclose(edge, point | {x: point[x] + probe}))
                if step.is_finite():
                    yield x, float(step)
                    break


def _size(region: ExactRegion, point: Point, x: sp.Symbol) -> float:
    """A decision that is all but zero is measured by its range."""
    low, high = region.box[region.symbols.index(x)] if x in region.symbols else (0.0, 1.0)
    return max(abs(float(point[x])), 1e-3 * min(high - low, 1.0)) or 1.0
