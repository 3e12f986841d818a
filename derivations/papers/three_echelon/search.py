"""The best levels, with bounds that justify where each search stops.

Given the top level, the branches are independent. Delay never lowers the least cost of what lies
downstream, because it only shifts the levels there by an independent amount. So a search upwards may stop
once a site's own holding cost, which grows with its level, plus the least undelayed cost downstream,
exceeds the best found. The same fact ends the search downwards for the top level.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from derivations.papers.three_echelon.costs import BranchCosts, SystemCosts
from derivations.papers.three_echelon.network import Branch, Levels, Network
from symbolic.model import Model

# Each cost is a chain of under 50,000 roundings of positive terms, which is 6e-12 of it at most.
ROUNDING = 1e-10
LEVELS_BETWEEN_BOUNDS = 8
Progress = Callable[[int, int, str], None]


@dataclass(frozen=True)
class BranchPolicy:
    middle_level: int
    retail_level: int
    middle_cost: float
    retail_cost: float

    @property
    def cost(self) -> float:
        return self.middle_cost + self.retail_cost


@dataclass(frozen=True)
class Policy:
    """No allowed levels cost less than `cost - gap`. Top levels were tried in `range(start, stop)`."""

    top_level: int
    top_cost: float
    branches: tuple[BranchPolicy, ...]
    gap: float = 0.0
    start: int = 0
    stop: int = 0

    @property
    def cost(self) -> float:
        return self.top_cost + sum(branch.cost for branch in self.branches)


def best_policy(model: Model, network: Network, progress: Progress | None = None) -> Policy:
    """The least cost over the levels that the network allows. Where it fixes them all, their cost."""
    system = SystemCosts(model, network)
    levels = network.top_levels.up_to(len(system.top_demand) - 1)
    undelayed = {
        b: _best_branch(costs, np.ones(1), Levels(), Levels()) for b, costs in system.branches.items()
    }
    floor = sum(undelayed[branch].cost for branch in network.branches)
    best, start = None, levels[0]
    for level, owed in _descending(system, levels):
        if best is None or system.top_holding(level) + floor <= best.cost:
            policy = _best_at(system, level, owed)
            best = policy if best is None or policy.cost <= best.cost else best
        if level % LEVELS_BETWEEN_BOUNDS == 0 and _least_below(system, level, owed) >= best.cost * (
            1 - ROUNDING / 2
        ):
            start = level
            break
        if progress:
            progress(levels[-1] - level + 1, len(levels), f"S_31 = {level}")
    assert best is not None
    higher = range(best.top_level + 1, levels.stop)
    stop = next((level for level in higher if system.top_holding(level) + floor > best.cost), levels.stop)
    return replace(best, gap=ROUNDING * best.cost + _neglected(system, best), start=start, stop=stop)


def top_level_curve(model: Model, network: Network, highest: int) -> list[Policy]:
    """The best policy at each top level from zero up, which is Figure 3 where the other levels are fixed."""
    system = SystemCosts(model, network)
    return [_best_at(system, level, owed) for level, owed in _descending(system, range(highest + 1))][::-1]


def _descending(system: SystemCosts, levels: range) -> Iterator[tuple[int, dict[Branch, np.ndarray]]]:
    """Each top level, with the distribution of what each branch is then owed."""
    streams = zip(*(costs.owed() for costs in system.branches.values()), strict=True)
    reached, owed = len(system.top_demand) - 1, next(streams)
    for level in reversed(levels):
        while reached > level:
            reached, owed = reached - 1, next(streams)
        yield level, dict(zip(system.branches, owed, strict=True))


def _best_at(system: SystemCosts, level: int, owed: dict[Branch, np.ndarray]) -> Policy:
    found = {
        branch: _best_branch(costs, owed[branch], branch.middle_levels, branch.retail_levels)
        for branch, costs in system.branches.items()
    }
    return Policy(level, system.top_holding(level), tuple(found[b] for b in system.network.branches))


def _least_below(system: SystemCosts, level: int, owed: dict[Branch, np.ndarray]) -> float:
    """A bound on the cost at any lower top level.

    While the top warehouse is out of stock, a lower level only adds independent delay. The rest of the time
    is counted as free.
    """
    stocked = system.top_demand[:level].sum()
    if stocked > 0.5:
        return 0.0
    least = {}
    for branch, costs in system.branches.items():
        while_out = np.concatenate([np.maximum(owed[branch][:1] - stocked, 0), owed[branch][1:]]) / (
            1 - stocked
        )
        least[branch] = _best_branch(costs, while_out, Levels(), Levels()).cost
    return (1 - stocked) * sum(least[branch] for branch in system.network.branches)


def _best_branch(costs: BranchCosts, owed: np.ndarray, middle: Levels, retail: Levels) -> BranchPolicy:
    owed = _without_tail(owed, costs.system.tail)
    pending = _without_tail(np.convolve(owed, costs.demand), costs.system.tail)
    middles, retails = middle.up_to(len(pending)), retail.up_to(len(pending) + costs.most_retail_demand)
    holding = costs.middle(owed, middles)
    # The retailer's cost is convex in its level, and more stock upstream never raises its best level.
    lowest = costs.retail(pending, middles[:1], retails)[0]
    retails = retails[: int(lowest.argmin()) + 2]
    hopeful = holding + costs.least_retail <= (holding[0] + lowest.min()) * (1 + ROUNDING)
    middles = middles[: max(1, int(hopeful.sum()))]
    table = costs.retail(pending, middles, retails)
    i, j = divmod(int((table + holding[: len(middles), None]).argmin()), len(retails))
    return BranchPolicy(middles[i], retails[j], float(holding[i]), float(table[i, j]))


def _without_tail(masses: np.ndarray, tail: float) -> np.ndarray:
    return masses[: len(masses) - int(np.searchsorted(np.cumsum(masses[::-1]), tail))]


def _neglected(system: SystemCosts, policy: Policy) -> float:
    """A bound on what the tails that were cut off could add: their chance, times a rate, times a count."""
    units = policy.top_level + len(system.top_demand)
    total = 0.0
    for branch, chosen in zip(system.network.branches, policy.branches, strict=True):
        costs = system.branches[branch]
        own = chosen.middle_level + chosen.retail_level + len(costs.demand) + costs.most_retail_demand
        total += float(branch.shortage + branch.middle_holding + branch.retail_holding) * (units + own)
    return 20 * system.tail * total
