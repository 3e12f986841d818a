"""The best point found so far."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp
from flint import arb

from numeric.compiling.stacking import Arguments
from numeric.optimise.attaining import is_only_approached
from numeric.optimise.bounding import QUADRATURE_BITS
from numeric.optimise.exact_region import ExactRegion, Point
from numeric.optimise.quadratic import lower_end, upper_end
from numeric.optimise.search import Best, Search
from numeric.optimise.verifying import BITS, verified
from symbolic.balls import precision
from symbolic.balls.evaluator import Meter
from symbolic.balls.expanding import Box

# A proof shows that no feasible point is lower by more than this share of the objective. Near a value of
# zero that cannot be done, and the measure is what moving the decisions by a share of their size changes.
RELATIVE_GAP = 1e-10
DECISION_GAP = 1e-12
ROUNDED_ZERO = 1e-320
# The cost of one descent, in operations on balls.
DESCENT_WORK = 60_000


class Incumbent:
    """`upper_bound` is a proved upper bound on the minimum. It is infinite while `point` is not verified.

    `is_approached` says that the point only stands in for a better one, which the problem leaves out.
    """

    def __init__(
        self,
        search: Search,
        parameters: Arguments,
        regions: Mapping[int, ExactRegion],
        meter: Meter,
        verifying: bool,
    ) -> None:
        self.search, self.parameters, self.regions, self.meter = search, parameters, regions, meter
        self.verifying = verifying
        self.point: Point = {}
        self.objective = self.upper_bound = math.inf
        self.is_approached = False
        self._blur = 0.0
        self._places: dict[int, Sequence[float]] = {}

    @property
    def exists(self) -> bool:
        return self.objective < math.inf

    @property
    def tolerance(self) -> float:
        return max(RELATIVE_GAP * abs(self.objective), self._blur, ROUNDED_ZERO)

    @property
    def cutoff(self) -> float:
        """What each box must be shown not to fall below."""
        return self.objective - self.tolerance if self.exists else math.inf

    def place_in(self, k: int) -> Sequence[float] | None:
        """The best point that was offered for a region, in the region's own variables."""
        return self._places.get(k)

    def offer(self, k: int, found: Best) -> None:
        if found.objective[0] < math.inf:
            place = self._places[k] = [*found.integers[:, 0], *found.x[:, 0]]
            self._consider(k, place, float(found.objective[0]))

    def descend_from(self, k: int, centre: Sequence[float], value: float) -> None:
        """A box's centre is lower than the best point, so the search has missed a well."""
        count = self.regions[k].integers
        self.meter.work += DESCENT_WORK
        integers, x = centre[:count], np.array(centre[count:])
        self.offer(k, self.search.descend(self.search.regions[k], self.parameters, integers, x))
        if value < self.cutoff:
            self._consider(k, centre, value, seems_feasible=False)

    def _consider(self, k: int, place: Sequence[float], value: float, seems_feasible: bool = True) -> None:
        # A tie is looked at too: the region beyond a join may hold the point exactly.
        if self.exists and value > self.objective + self.tolerance and not self.is_approached:
            return
        # Without a proof in view, a quadrature in balls is not worth its cost.
        region = self.regions[k]
        checked = verified(region, place) if self.verifying or not region.is_costly else None
        if checked is None or not checked[1].is_finite():
            if not (value < self.cutoff and seems_feasible):
                return
            self.point = region.decisions([sp.Rational(repr(float(x))) for x in place])
            self.objective, self.upper_bound, self.is_approached, self._blur = value, math.inf, False, 0.0
            return
        point, ball = checked
        # The compiled value is the closer one where a quadrature's ball is wide.
        wide = not ball.rad() <= 1e-14 * abs(value) and lower_end(ball) <= value <= upper_end(ball)
        objective = value if wide else float(ball)
        if objective > self.objective + self.tolerance:
            return
        is_approached = is_only_approached(region, point, ball)
        if self._is_beaten(objective, is_approached):
            self.point, self.objective, self.upper_bound = point, objective, upper_end(ball)
            self.is_approached = is_approached
            self._blur = _blur(region, place) if self.verifying and not region.has_ode else 0.0

    def _is_beaten(self, objective: float, is_approached: bool) -> bool:
        """Of two points that tie, one that is a minimum itself wins."""
        if is_approached == self.is_approached:
            return objective < self.objective
        return not is_approached or objective < self.cutoff


def _blur(region: ExactRegion, place: Sequence[float]) -> float:
    """How much of the objective is decided by the last digits of the decisions, or of its own arithmetic."""
    reaches = [
        0.0 if i < region.integers else DECISION_GAP * max(abs(x), DECISION_GAP * min(high - low, 1.0))
        for i, (x, (low, high)) in enumerate(zip(place, region.box, strict=True))
    ]
    with precision(QUADRATURE_BITS if region.is_costly else BITS):
        box = Box([arb(x) for x in place], [arb(x, r) for x, r in zip(place, reaches, strict=True)])
        jet = region.jets[region.objective](box)
        change = sum((abs(rate) * reaches[i] for i, rate in jet.slopes.items() if reaches[i]), arb(0))
        change += 0 if region.is_costly else jet.centre.rad()
    return upper_end(change) if change.is_finite() else 0.0
