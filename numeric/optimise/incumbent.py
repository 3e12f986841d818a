"""The best point found so far."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np
import sympy as sp

from numeric.optimise.compiled_cell import Arguments
from numeric.optimise.exact_cell import ExactCell, Point
from numeric.optimise.quadratic import lower_end, upper_end
from numeric.optimise.search import Best, Search
from numeric.optimise.verifying import verified
from symbolic.balls.evaluator import Meter

# A proof shows that no feasible point is lower by more than this share of the objective, or this much.
RELATIVE_GAP = 1e-10
ABSOLUTE_GAP = 1e-12
# The cost of one descent, in operations on balls.
DESCENT_WORK = 60_000


class Incumbent:
    """`ceiling` is a proved upper bound on the minimum. It is infinite while `point` is not verified."""

    def __init__(
        self,
        search: Search,
        parameters: Arguments,
        cells: Mapping[int, ExactCell],
        meter: Meter,
        verifying: bool,
    ) -> None:
        self.search, self.parameters, self.cells, self.meter = search, parameters, cells, meter
        self.verifying = verifying
        self.point: Point = {}
        self.objective = self.ceiling = math.inf
        self._places: dict[int, Sequence[float]] = {}

    @property
    def exists(self) -> bool:
        return self.objective < math.inf

    @property
    def tolerance(self) -> float:
        return max(RELATIVE_GAP * abs(self.objective), ABSOLUTE_GAP)

    @property
    def level(self) -> float:
        """What each box must be shown not to fall below."""
        return self.objective - self.tolerance if self.exists else math.inf

    def place_in(self, k: int) -> Sequence[float] | None:
        """The best point that was offered for a cell, in the cell's own variables."""
        return self._places.get(k)

    def offer(self, k: int, found: Best) -> None:
        if found.objective[0] < math.inf:
            place = self._places[k] = [*found.integers[:, 0], *found.x[:, 0]]
            self._consider(k, place, float(found.objective[0]))

    def descend_from(self, k: int, centre: Sequence[float], value: float) -> None:
        """A box's centre is lower than the best point, so the search has missed a well."""
        count = self.cells[k].integers
        self.meter.work += DESCENT_WORK
        self.offer(
            k,
            self.search.descend(
                self.search.cells[k], self.parameters, centre[:count], np.array(centre[count:])
            ),
        )
        if value < self.level:
            self._consider(k, centre, value)

    def _consider(self, k: int, place: Sequence[float], value: float) -> None:
        # A tie is looked at too: the cell beyond a join may hold the point exactly.
        if self.exists and value > self.objective + self.tolerance:
            return
        # Without a proof in view, a quadrature in balls is not worth its cost.
        cell = self.cells[k]
        checked = verified(cell, place) if self.verifying or not cell.is_costly else None
        if checked is None or not checked[1].is_finite():
            if not value < self.level:
                return
            self.point = cell.decisions([sp.Rational(repr(float(x))) for x in place])
            self.objective, self.ceiling = value, math.inf
            return
        point, ball = checked
        # The compiled value is the closer one where a quadrature's ball is wide.
        wide = (
            not ball.rad() <= 1e-14 * abs(value)
            and not lower_end(ball) > value
            and not value > upper_end(ball)
        )
        objective = value if wide else float(ball)
        if objective < self.objective:
            self.point, self.objective, self.ceiling = point, objective, upper_end(ball)
