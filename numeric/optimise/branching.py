"""Branch and bound: cutting the regions into boxes until none can hold a point below the best one known."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy as sp

from numeric.optimise.bounding import Bounder, Ranges
from numeric.optimise.exact_region import ExactRegion
from numeric.optimise.incumbent import Incumbent
from numeric.optimise.tails import rises_beyond, window
from symbolic.balls.evaluator import OutOfWork

# The cost of a box, beside that of its formulas, in operations on balls.
BOX_WORK = 600
UNBOUNDED_ODE = "an ODE with no closed form cannot be bounded over a range of decisions"
Progress = Callable[[float], None] | None


@dataclass(frozen=True)
class Proof:
    """An `obstacle` is what kept the lower bound from reaching the value at the best point."""

    lower_bound: float
    obstacle: str = ""
    method: str = ""


def branch_and_bound(best: Incumbent, effort: int, progress: Progress) -> Proof:
    regions = best.regions
    bounders = {k: Bounder(region) for k, region in regions.items()}
    windows = {k: window(region, best.place_in(k)) for k, region in regions.items()}
    windows = {k: ranges for k, ranges in windows.items() if all(low <= high for low, high in ranges)}
    cut_short = [k for k, ranges in windows.items() if list(ranges) != regions[k].box]
    if any(regions[k].has_ode for k in cut_short):
        return Proof(-math.inf, UNBOUNDED_ODE)
    tails_rise = all(rises_beyond(bounders[k], windows[k]) for k in cut_short)
    if not tails_rise:
        effort //= 10  # Only a better point can come of it now.
    proof = _exhaust(bounders, windows, best, effort, progress)
    if not tails_rise:
        return Proof(-math.inf, "nothing could be proved along an endless range; give it two finite ends")
    return replace(proof, method=f"{proof.method}, and convexity beyond them") if cut_short else proof


def _exhaust(
    bounders: Mapping[int, Bounder],
    windows: Mapping[int, Ranges],
    best: Incumbent,
    effort: int,
    progress: Progress,
) -> Proof:
    meter = best.meter
    # Among equal bounds the newest goes first, so that a place with no bound at all is soon reached.
    order = itertools.count(0, -1)
    pending = sorted((-math.inf, next(order), k, bounders[k].whole(ranges)) for k, ranges in windows.items())
    lower_bound, obstacle, boxes, start = math.inf, "", 0, meter.work
    while pending and pending[0][0] < best.cutoff and not obstacle:
        known, _, k, piece = pending[0]
        finding = None
        with suppress(OutOfWork), meter.allowing(start + effort - meter.work):
            finding = bounders[k].examine(piece, best.cutoff) if meter.work <= meter.limit else None
        if finding is None:
            obstacle = f"the proof was not finished after {boxes:,} boxes"
            break
        heapq.heappop(pending)
        boxes += 1
        meter.work += BOX_WORK
        if finding.value < best.cutoff:
            best.descend_from(k, finding.centre, finding.value)
        bound = max(known, finding.bound)
        if bound < best.cutoff and finding.parts:
            for part in finding.parts:
                heapq.heappush(pending, (bound, next(order), k, part))
        else:
            lower_bound = min(lower_bound, bound)
            obstacle = _stuck(bounders[k].region, finding.centre) if bound < best.cutoff else ""
        if progress:
            progress(min(1.0, (meter.work - start) / effort))
    method = f"branch and bound in ball arithmetic, on {boxes:,} {'box' if boxes == 1 else 'boxes'}"
    return Proof(min(lower_bound, pending[0][0] if pending else math.inf), obstacle, method)


def _stuck(region: ExactRegion, centre: tuple[float, ...]) -> str:
    if region.has_ode:
        return UNBOUNDED_ODE
    point = region.decisions([sp.Float(x) for x in centre])
    named = (f"{x.name} = {round(float(value), 10):.6g}" for x, value in point.items() if not x.is_Dummy)
    return f"the objective cannot be bounded near {', '.join(named)}"
