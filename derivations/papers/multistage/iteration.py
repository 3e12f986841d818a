"""Part 1: value iteration on equation (1), for any costs and any distribution of demand."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from derivations.papers.multistage.formulas import Function, compiled
from derivations.solving.scenario import Scenario

USUAL_POINTS = 1500
MOST_POINTS = 4000
MOST_SWEEPS = 3000
SWEEPS_BETWEEN_JUMPS = 25
WIDENINGS = 7
DEMAND_TAIL = 1e-8
TOLERANCE = 1e-10
EDGE_WEIGHT = 1e-6
Progress = Callable[[int, int, str], None]


class Demand:
    """The example's demand, known through the mean of its excess over each level."""

    def __init__(self, scenario: Scenario) -> None:
        self.excess = compiled(scenario, "expect(max(demand - y, 0))", ["y"])
        self.mean = float(compiled(scenario, "expect(demand)", ["y"])(0.0))
        if not 0 < self.mean < math.inf:
            raise scenario.error("the mean demand is not a positive number", "Check its distribution.")
        multiples = self.mean * np.concatenate([[0], 1.1 ** np.arange(80)])
        above = self.excess(multiples) <= DEMAND_TAIL * self.mean
        below = self.excess(-multiples) - multiples - self.mean <= DEMAND_TAIL * self.mean
        if not (above.any() and below.any()):
            raise scenario.error("the demand's tail is too long for a grid", "Cut the distribution off.")
        self.least, self.most = -multiples[below.argmax()], multiples[above.argmax()]

    def on_grid(self, step: float) -> tuple[int, np.ndarray]:
        """The first multiple of the step, and the chance of each. Sharing out by distance keeps the mean."""
        first, last = math.floor(self.least / step), math.ceil(self.most / step)
        chances = np.maximum(np.diff(self.excess(step * np.arange(first - 1, last + 2)), 2), 0)
        return first, chances / chances.sum()


class Programme:
    """Equation (1) on a grid. Stock may be raised to any of `stocks[floor:]`; demand takes it lower."""

    def __init__(self, scenario: Scenario, demand: Demand, low: float, high: float, step: float) -> None:
        self.scenario, self.demand, self.step = scenario, demand, step
        self.discount = float(scenario.value("discount"))
        if (high - low + demand.most) / step > MOST_POINTS:
            raise scenario.error(
                f"a step of {step:g} needs over {MOST_POINTS:,} points", "Take a longer step."
            )
        first, chances = demand.on_grid(step)
        self.floor = first + len(chances) - 1
        self.stocks = step * np.arange(math.floor(low / step) - self.floor, math.ceil(high / step) + 1)
        places = np.arange(self.floor, len(self.stocks))
        self.moves = np.zeros((len(places), len(self.stocks)))
        for size, chance in enumerate(chances, first):
            self.moves[places - self.floor, np.minimum(places - size, places[-1])] += chance
        self.mean_cost = compiled(scenario, "L(y)", ["y"])(self.stocks)
        ordering = compiled(scenario, "order(y)", ["y"])(self.stocks - self.stocks[0])
        tables = {"L": self._lookup(self.mean_cost, self.stocks[0]), "order": self._lookup(ordering, 0.0)}
        before, after = self.stocks[:, None], self.stocks[None, self.floor :]
        self.costs = compiled(scenario, "G(x, y)", ["x", "y"], tables)(before, np.maximum(before, after))
        if not np.isfinite(self.costs).all():
            raise scenario.error("a cost has no finite value at some stock", "Check order, h and penalty.")
        self.costs[after < before] = np.inf

    def _lookup(self, table: np.ndarray, start: float) -> Function:
        return lambda at: table[np.rint((at - start) / self.step).astype(int)]

    def place(self, stocks: ArrayLike) -> np.ndarray:
        nearest = np.rint((np.asarray(stocks) - self.stocks[0]) / self.step)
        return np.clip(nearest, 0, len(self.stocks) - 1).astype(int)

    def iterate(self, progress: Progress | None = None) -> tuple[np.ndarray, np.ndarray, int]:
        """The least costs, the places ordered up to, and the number of sweeps.

        The fixed point lies within MacQueen's bounds, which close long before the values stop moving.
        Long order cycles keep them apart, so now and then the values jump to the current policy's cost.
        """
        values, totals = np.zeros(len(self.stocks)), np.empty_like(self.costs)
        horizon = self.discount / (1 - self.discount)
        for sweep in range(1, MOST_SWEEPS + 1):
            np.add(self.costs, self.discount * (self.moves @ values), out=totals)
            change = totals.min(axis=1) - values
            values = values + change
            centre = values + horizon * (change.max() + change.min()) / 2
            if horizon * np.ptp(change) <= max(
                TOLERANCE * np.abs(centre).min(), 1e-13 * horizon * np.ptp(values)
            ):
                return centre, self.floor + totals.argmin(axis=1), sweep
            if sweep % SWEEPS_BETWEEN_JUMPS == 0:
                values = self.cost_of(self.floor + totals.argmin(axis=1))
            if progress:
                progress(sweep, MOST_SWEEPS, "value iteration")
        raise self.scenario.error(
            f"value iteration did not settle in {MOST_SWEEPS:,} sweeps", "Lower the discount."
        )

    def cost_of(self, targets: np.ndarray, charges: np.ndarray | None = None) -> np.ndarray:
        """The exact discounted cost of always ordering up to these places, or of other charges on the way."""
        charges = self.costs[np.arange(len(targets)), targets - self.floor] if charges is None else charges
        return np.linalg.solve(
            np.eye(len(targets)) - self.discount * self.moves[targets - self.floor], charges
        )


@dataclass(frozen=True)
class Optimum:
    """`targets` has the place ordered up to from each of the programme's stocks."""

    programme: Programme
    values: np.ndarray
    targets: np.ndarray
    sweeps: int

    def cost(self, stock: float) -> float:
        return float(np.interp(stock, self.programme.stocks, self.values))

    def level(self, stock: float) -> float:
        place = self.programme.place(stock)
        return stock if self.targets[place] == place else float(self.programme.stocks[self.targets[place]])

    @property
    def reorder_point(self) -> float | None:
        """The highest stock at which an order is placed."""
        ordering = np.flatnonzero(
            self.targets > np.maximum(np.arange(len(self.targets)), self.programme.floor)
        )
        return float(self.programme.stocks[ordering[-1]]) if len(ordering) else None


def value_iteration(
    scenario: Scenario, step: float | None = None, progress: Progress | None = None, headroom: float = 0.0
) -> Optimum:
    """The best policy. The grid is widened until, from the stock x, its edges carry next to no weight."""
    demand, start = Demand(scenario), float(scenario.value("x"))
    below, above = demand.mean, max(headroom, demand.most / 2 + demand.mean)
    for _ in range(WIDENINGS):
        low, high = min(start, 0) - below, max(start, 0) + above
        programme = Programme(scenario, demand, low, high, step or round_step(high - low + demand.most))
        values, targets, sweeps = programme.iterate(progress)
        ordered = targets > np.arange(len(targets))
        edges = np.column_stack([ordered & (targets == edge) for edge in (programme.floor, len(targets) - 1)])
        weights = (1 - programme.discount) * programme.cost_of(targets, edges.astype(float))
        at_floor, at_top = weights[programme.place(start)] > EDGE_WEIGHT
        if not (at_floor or at_top):
            return Optimum(programme, values, targets, sweeps)
        below, above = below * (4 if at_floor else 1), above * (4 if at_top else 1)
    raise scenario.error("the best policy lets the stock run off every grid", "Check order, h and penalty.")


def round_step(span: float, points: int = USUAL_POINTS) -> float:
    """A step of 1, 2 or 5 times a power of ten, so that whole demands fall on the grid where they can."""
    power = 10.0 ** math.floor(math.log10(span / points))
    return next(digit * power for digit in (1, 2, 5, 10) if digit * power * points >= span)


def classic_base_stock(scenario: Scenario, demand: Demand) -> tuple[float, float] | None:
    """The fractile and its stock, where orders are never late and every cost is linear."""
    linear = (
        scenario.formula(f"{name}(mu) - mu*{name}(1)").expand() == 0 for name in ("order", "h", "penalty")
    )
    if scenario.value("p") != 1 or not all(linear) or compiled(scenario, "order(y)", ["y"])(0.0) != 0:
        return None
    fractile = float(compiled(scenario, "fractile", ["y"])(0.0))
    covered = compiled(scenario, "prob(demand <= y)", ["y"])
    low = demand.least - demand.mean
    if not covered(low) < fractile < covered(demand.most):
        return None
    return fractile, float(brentq(lambda y: float(covered(y)) - fractile, low, demand.most))
