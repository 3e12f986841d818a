"""One problem solved and proved: the search offers a point, and branch and bound rules out the rest."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import sympy as sp

from numeric.optimise.branching import Progress, Proof, branch_and_bound
from numeric.optimise.convexity import convex_lower_bound
from numeric.optimise.exact_region import ExactRegion, Values
from numeric.optimise.incumbent import Incumbent
from numeric.optimise.search import THOROUGH, Outcome, Search
from symbolic.balls.evaluator import Meter
from symbolic.frozen import FrozenDict
from symbolic.nodes.pickling import Value
from symbolic.turns import turn

# In operations on balls, so that equal input gives equal output on any machine.
FULL_EFFORT = 40_000_000
MANY_DECISIONS = 4
UNVERIFIED = "ball arithmetic cannot verify the point that was found"
APPROACHED = "the best value is only approached, at a strict inequality, a jump or a zero divisor"


class NoOptimum(Exception):
    """`proved` is for a problem that is shown to be infeasible, and not only found so."""

    def __init__(self, outcome: Outcome, proved: bool = False) -> None:
        super().__init__(outcome, proved)
        self.outcome, self.proved = outcome, proved

    def __str__(self) -> str:
        return self.outcome.name.lower()


@dataclass(frozen=True)
class Optimum(Value):
    """No feasible point is lower than `objective` less `gap`. `reason` says how, or why not, it is proved."""

    point: FrozenDict[sp.Symbol, sp.Expr]
    objective: float
    certified: bool
    gap: float | None
    reason: str


def minimise(search: Search, values: Values, effort: int = FULL_EFFORT, progress: Progress = None) -> Optimum:
    """`values` are the exact parameters. `effort` limits the proof, and `progress` is told its share used."""
    with turn():
        best = _searched(search, values, verifying=effort > 0)
        proof = _proof(best, values, effort, progress)
    if not best.exists:
        raise NoOptimum(Outcome(search.failures(best.parameters, 1)[0]), proved=not proof.obstacle)
    gap = max(0.0, math.nextafter(best.upper_bound - proof.lower_bound, math.inf))
    obstacle = proof.obstacle or ("" if gap <= 10 * best.tolerance else UNVERIFIED)
    if best.is_approached:
        obstacle = APPROACHED
    known_gap = gap if gap < math.inf else None
    return Optimum(FrozenDict(best.point), best.objective, not obstacle, known_gap, obstacle or proof.method)


def _searched(search: Search, values: Values, verifying: bool) -> Incumbent:
    meter = Meter()
    parameters = [np.float64(values[symbol]) for symbol in search.problem.parameters]
    every = (ExactRegion(search.problem, compiled.region, values, meter) for compiled in search.regions)
    regions = {k: region for k, region in enumerate(every) if not region.is_empty}
    best = Incumbent(search, parameters, regions, meter, verifying)
    found = {k: search.best(search.regions[k], parameters, 1, THOROUGH) for k in regions}
    ranked = sorted(found, key=lambda k: found[k].objective[0])
    for k in ranked:
        best.offer(k, found[k])
    if best.exists and search.runs_away(search.regions[ranked[0]], parameters, found[ranked[0]])[0]:
        raise NoOptimum(Outcome.UNBOUNDED)
    return best


def _proof(best: Incumbent, values: Values, effort: int, progress: Progress) -> Proof:
    if best.exists and (not effort or best.upper_bound == math.inf):
        return Proof(-math.inf, UNVERIFIED if effort else "no proof was sought")
    effort = effort or FULL_EFFORT // 20
    # Boxes multiply with each dimension, while a proof of convexity does not.
    if len(best.search.problem.reals) >= MANY_DECISIONS:
        return _by_convexity(best, values) or branch_and_bound(best, effort, progress)
    proof = branch_and_bound(best, effort, progress)
    return (_by_convexity(best, values) or proof) if proof.obstacle else proof


def _by_convexity(best: Incumbent, values: Values) -> Proof | None:
    lower_bound = convex_lower_bound(best.search.problem, values, best.point) if best.exists else -math.inf
    if lower_bound >= best.cutoff:
        return Proof(lower_bound, method="the problem is proved convex, and no direction leads down")
    return None
