"""One problem solved and proved: the search offers a point, and branch and bound rules out the rest."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from numeric.optimise.bounding import Bounder, Piece
from numeric.optimise.exact_cell import ExactCell, Point
from numeric.optimise.quadratic import lower_end, upper_end
from numeric.optimise.search import THOROUGH, Best, Outcome, Search
from numeric.optimise.spreading import REACH
from symbolic.balls.evaluator import Meter

# A proof shows that no feasible point is lower by more than this share of the objective.
RELATIVE_GAP = 1e-10
ABSOLUTE_GAP = 1e-12
# In operations on balls. The cost of a box beside its formulas, and of a descent, in the same unit.
FULL_EFFORT = 30_000_000
BOX_WORK, DESCENT_WORK = 600, 60_000


class NoOptimum(Exception):
    """`proved` is for a problem that is shown to be infeasible, and not only found so."""

    def __init__(self, outcome: Outcome, proved: bool = False) -> None:
        super().__init__(outcome.name.lower())
        self.outcome, self.proved = outcome, proved


@dataclass(frozen=True)
class Optimum:
    """No feasible point is lower than `objective` less `gap`. `reason` says how, or why not, it is proved."""

    point: Point
    objective: float
    certified: bool
    gap: float | None
    reason: str


def minimise(
    search: Search,
    values: Mapping[sp.Symbol, sp.Expr],
    effort: int = FULL_EFFORT,
    progress: Callable[[float], None] | None = None,
) -> Optimum:
    """`values` are the exact parameters. `effort` limits the proof, and `progress` is told its share used."""
    return _Minimisation(search, values).run(effort, progress)


@dataclass(frozen=True)
class _Incumbent:
    """`ceiling` is a proved upper bound on the minimum: infinite where the point could not be verified."""

    point: Point
    objective: float
    ceiling: float


class _Minimisation:
    def __init__(self, search: Search, values: Mapping[sp.Symbol, sp.Expr]) -> None:
        self.search, self.meter = search, Meter()
        self.parameters = [np.float64(values[symbol]) for symbol in search.problem.parameters]
        self.cells = [ExactCell(search.problem, cell.cell, values, self.meter) for cell in search.cells]
        self.best = _Incumbent({}, math.inf, math.inf)
        self.boxes = 0

    def run(self, effort: int, progress: Callable[[float], None] | None) -> Optimum:
        occupied = [k for k, cell in enumerate(self.cells) if not cell.is_empty]
        found = {k: self.search.best(self.search.cells[k], self.parameters, 1, THOROUGH) for k in occupied}
        for k in sorted(found, key=lambda k: found[k].objective[0]):
            self._offer(k, found[k])
        if self.best.point and self.search.runs_away({x: float(v) for x, v in self.best.point.items()}):
            raise NoOptimum(Outcome.UNBOUNDED)
        if self.best.point and (not effort or self.best.ceiling == math.inf):
            floor = -math.inf
            obstacle = (
                "ball arithmetic cannot verify the point that was found" if effort else "no proof was sought"
            )
        else:
            floor, obstacle = self._branch_and_bound(occupied, effort or FULL_EFFORT // 20, progress)
        if not self.best.point:
            raise NoOptimum(Outcome(self.search.failures(self.parameters, 1)[0]), not obstacle)
        gap = math.nextafter(self.best.ceiling - floor, math.inf)
        reason = (
            obstacle
            or f"branch and bound in ball arithmetic, on {self.boxes:,} box{'es' * (self.boxes != 1)}"
        )
        return Optimum(
            self.best.point,
            self.best.objective,
            not obstacle,
            max(gap, 0.0) if gap < math.inf else None,
            reason,
        )

    @property
    def level(self) -> float:
        """What a box must be shown not to fall below."""
        value = min(self.best.ceiling, self.best.objective * (1 + math.copysign(1e-11, self.best.objective)))
        return value - max(RELATIVE_GAP * abs(value), ABSOLUTE_GAP) if value < math.inf else value

    def _offer(self, k: int, best: Best) -> None:
        if best.objective[0] < self.level:
            self._offer_place(k, [*best.integers[:, 0], *best.x[:, 0]], float(best.objective[0]))

    def _offer_place(self, k: int, place: Sequence[float], value: float) -> None:
        cell = self.cells[k]
        verified = cell.verified(place)
        if verified is None:
            point = cell.decisions([sp.Rational(repr(float(x))) for x in place])
            self.best = _Incumbent(point, value, math.inf)
        elif (objective := float(verified.objective)) < self.best.objective:
            accurate = upper_end(verified.objective) - lower_end(verified.objective) <= 1e-11 * abs(objective)
            self.best = _Incumbent(
                verified.point, objective if accurate else value, upper_end(verified.objective)
            )

    def _branch_and_bound(
        self, occupied: Sequence[int], effort: int, progress: Callable[[float], None] | None
    ) -> tuple[float, str]:
        """A lower bound on the minimum, and what kept it from reaching the level, if anything did."""
        bounders = {k: Bounder(self.cells[k]) for k in occupied}
        order = itertools.count()
        # Among equal bounds the newest goes first, so that a place with no bound at all is soon reached.
        pending: list[tuple[float, int, int, Piece]] = []
        floor, obstacle = math.inf, ""
        for k in occupied:
            ranges = tuple(
                (
                    max(low, min(high, 0) - REACH) if low == -math.inf else low,
                    min(high, max(low, 0) + REACH) if high == math.inf else high,
                )
                for low, high in self.cells[k].box
            )
            if list(ranges) != self.cells[k].box:
                floor, obstacle = -math.inf, "a range is endless; give each decision two finite ends"
            if all(low <= high for low, high in ranges):
                pending.append((-math.inf, -next(order), k, bounders[k].whole(ranges)))
        heapq.heapify(pending)
        self.meter.work = 0
        while pending and pending[0][0] < self.level:
            if self.meter.work > effort:
                return min(
                    floor, pending[0][0]
                ), obstacle or f"the proof was not finished after {self.boxes:,} boxes"
            known, _, k, piece = heapq.heappop(pending)
            finding = bounders[k].examine(piece, self.level)
            self.boxes += 1
            self.meter.work += BOX_WORK
            if finding.value < self.level:
                self._improve(k, finding.centre, finding.value)
            bound = max(known, finding.bound)
            if bound >= self.level or not finding.parts:
                floor = min(floor, bound)
                if bound < self.level:
                    return min([floor, *(entry[0] for entry in pending)]), self._stuck(k, finding.centre)
            else:
                for part in finding.parts:
                    heapq.heappush(pending, (bound, -next(order), k, part))
            if progress:
                progress(min(1.0, self.meter.work / effort))
        if self.best.point and self.best.ceiling == math.inf:
            obstacle = "ball arithmetic cannot verify the point that was found"
        return min(floor, pending[0][0] if pending else math.inf), obstacle

    def _improve(self, k: int, centre: Sequence[float], value: float) -> None:
        """A box's centre beats the best point, so the search has missed a well."""
        count = self.cells[k].integers
        self.meter.work += DESCENT_WORK
        whole, x = [int(n) for n in centre[:count]], np.array(centre[count:])
        self._offer(k, self.search.descend(self.search.cells[k], self.parameters, whole, x))
        if value < self.level:
            self._offer_place(k, centre, value)

    def _stuck(self, k: int, centre: Sequence[float]) -> str:
        point = self.cells[k].decisions([sp.Float(x) for x in centre])
        place = ", ".join(f"{x.name} = {round(float(value), 10):.6g}" for x, value in point.items())
        return f"the objective cannot be bounded near {place}"
