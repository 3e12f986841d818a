"""Part 2: the best orders for known demands, for one product or many, from any opening stock.

As in the paper's cost of a lot, any order pays every product's fixed cost. So each order brings every
product just far enough to reach the next, and only the times of the orders are to be chosen. They are
found backwards from the period in which the last opening stock runs out, after which one cycle repeats.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import sympy as sp

from derivations.solving.scenario import Scenario
from numeric import lambdify
from symbolic.nodes import substitute

MOST_PERIODS = 2_000_000
MOST_STEPS = 300_000_000


@dataclass(frozen=True)
class Order:
    """It covers its own period and `further` more, the paper's N."""

    period: int
    further: int
    amounts: tuple[float, ...]


@dataclass(frozen=True)
class Schedule:
    """The last order is then repeated for ever. `steady_cost` is the cost from no stock, f(0)."""

    cost: float
    steady_cost: float
    orders: tuple[Order, ...]


class _Data:
    def __init__(self, scenario: Scenario) -> None:
        self.discount = float(scenario.value("lambda"))
        if scenario.has_value("r_i"):
            places = range(1, int(scenario.value("n")) + 1)
            stocked = scenario.has_value("s_i")
            own, prices, demands, holding = (
                [scenario.value(f"{x}_i", i) for i in places] for x in ("c", "alpha", "r", "d")
            )
            stocks = [
                scenario.value("s_i", i) if stocked or scenario.has_value(f"s_i[{i}]") else sp.S.Zero
                for i in places
            ]
            own.append(scenario.value("c_0"))
        else:
            own, prices, demands, holding, stocks = (
                [scenario.value(x)] for x in ("c", "alpha", "r", "d", "s_1")
            )
        self.fixed = float(sum(own))
        covers = [stock / demand for stock, demand in zip(stocks, demands, strict=True)]
        self.first, self.last = int(min(map(sp.floor, covers))), int(max(map(sp.ceiling, covers)))
        self.prices, self.demands, self.holding, self.covers = (
            np.array(column, dtype=float) for column in (prices, demands, holding, covers)
        )
        # Past this many periods, carrying a period's demand costs more than a new order.
        self.longest = int(self.fixed / (self.holding @ self.demands)) + 1
        periods = self.last + self.longest
        if periods > MOST_PERIODS or periods * (self.last - self.first + len(demands)) > MOST_STEPS:
            raise scenario.error(f"the plan would span {periods:,} periods", "Count time in longer periods.")

    def bought(self, start: int, stop: int) -> np.ndarray:
        """Each product's demand in these periods, less what its opening stock meets."""
        return self.demands * np.maximum(stop - np.maximum(start, self.covers), 0)


def best_schedule(scenario: Scenario) -> Schedule:
    data, model = _Data(scenario), scenario.model
    periods = np.arange(data.last + data.longest + 1)
    carrying = scenario.model.expression("carry(N)").value
    carry = lambdify([model["N"]], substitute(carrying, {model["d"]: 1} | scenario.inputs(model["lambda"])))(
        periods
    )
    steady, further = _steady(scenario, data)
    prices, holding = np.zeros(len(periods)), np.zeros(len(periods))
    for price, demand, charge, cover in zip(
        data.prices, data.demands, data.holding, data.covers, strict=True
    ):
        needed = demand * np.clip(periods + 1 - cover, 0, 1)
        prices, holding = prices + price * needed, holding + charge * needed
    costs, choices = np.full(len(periods) + 1, steady), {}
    discounts = data.discount ** (periods + 1.0)
    for period in reversed(range(data.first, data.last)):
        reach = len(periods) - period
        totals = (
            np.cumsum(prices[period:] + holding[period:] * carry[:reach])
            + discounts[:reach] * costs[period + 1 :]
        )
        choices[period] = int(totals.argmin())
        costs[period] = data.fixed + totals.min()
    orders: list[Order] = []
    period = data.first
    while not orders or orders[-1].period < data.last:
        span = choices.get(period, further)
        orders.append(Order(period, span, tuple(data.bought(period, period + span + 1).tolist())))
        period += span + 1
    opening = (data.holding @ data.demands - holding[: data.last]) @ carry[: data.last]
    return Schedule(float(opening + data.discount**data.first * costs[data.first]), steady, tuple(orders))


def _steady(scenario: Scenario, data: _Data) -> tuple[float, int]:
    """From no stock, the products cost what one does whose prices are their totals."""
    model = scenario.model
    symbols = [model[name] for name in ("N", "c", "alpha", "r", "d", "lambda")]
    totals = data.fixed, data.prices @ data.demands, 1.0, data.holding @ data.demands, data.discount
    costs = lambdify(symbols, model["cost"])(np.arange(data.longest + 1.0), *totals)
    return float(costs.min()), int(costs.argmin())
