"""The exact cost of any levels, quick and accurate where they run to hundreds.

A site that is owed b units by its supplier costs what it would with a level lower by b and no delay.
So the model's unit costs, in closed form and ball arithmetic, are averaged over the distribution of
what is owed. Every sum then has terms of one sign, and nothing cancels in floating point.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import count

import numpy as np
import sympy as sp
from flint import arb
from numpy.lib.stride_tricks import sliding_window_view

from derivations.papers.three_echelon.network import Branch, Network
from symbolic.balls import BallFunction, ball, precision
from symbolic.errors import InputError
from symbolic.frozen import cached_property
from symbolic.model import Model
from symbolic.nodes import GammaP, substitute

TAIL = 1e-22
BITS = 512
NEGLIGIBLE = 1e-100


class _PoissonTails:
    """The chance that a Poisson count reaches each level. One recurrence gives them all, in balls."""

    def __init__(self, mean: sp.Expr) -> None:
        self.tails = [arb(1)]
        with precision(BITS):
            rate = ball(mean)
            mass = (-rate).exp()
            while self.tails[-1] > NEGLIGIBLE**1.3:
                self.tails.append(self.tails[-1] - mass)
                mass *= rate / (len(self.tails) - 1)
            self.tails.append(arb(0, self.tails[-1].upper()))

    def __call__(self, level: int) -> arb:
        return self.tails[min(level, len(self.tails) - 1)]


class Table:
    """A formula of one whole number, each value worked out once and right to the last place."""

    def __init__(self, expr: sp.Expr, level: sp.Symbol) -> None:
        erlangs = [g for g in expr.atoms(GammaP) if (g.args[0] - level).is_Integer and g.args[1].is_number]
        stand_ins = [sp.Dummy(real=True) for _ in erlangs]
        self.tails = [(_PoissonTails(g.args[1]), int(g.args[0] - level)) for g in erlangs]
        self.function = BallFunction(
            [level, *stand_ins], expr.xreplace(dict(zip(erlangs, stand_ins, strict=True)))
        )
        self.values: dict[int, float] = {}

    def __call__(self, level: int) -> float:
        if level not in self.values:
            with precision(BITS):
                value = self.function(ball(level), *(tails(level + shift) for tails, shift in self.tails))
            if not (value.rel_accuracy_bits() >= 56 or value.rad() < NEGLIGIBLE):
                raise InputError(
                    f"a cost at level {level} cannot be worked out", "Check the size of the data."
                )
            self.values[level] = max(float(value), 0.0)
        return self.values[level]


def _over(function: Callable[[int], float], low: int, high: int) -> np.ndarray:
    return np.array([function(level) for level in range(low, high + 1)])


def _masses(reached: sp.Expr, level: sp.Symbol, tail: float) -> np.ndarray:
    """The distribution of a lead time's demand, from the chance that it reaches each level."""
    beyond = Table(reached, level)
    enough = next(k for k in count(8, 8) if beyond(k) < tail)
    return _over(Table(reached - substitute(reached, {level: level + 1}), level), 0, enough)


class SystemCosts:
    """Costs per unit time. Demands with a chance below `tail` are left out."""

    def __init__(self, model: Model, network: Network) -> None:
        self.model, self.network = model, network
        self._formulas: dict[str, sp.Expr] = {}
        cheapest = min(
            network.top_holding, *(min(b.middle_holding, b.retail_holding) for b in network.branches)
        )
        self.tail = TAIL * min(1.0, float(cheapest / max(b.shortage for b in network.branches)))
        data = {
            "L_31": network.top_time,
            "h_31": network.top_holding,
            "lambda_11": network.rate,
            "lambda_12": 0,
        }
        self.top_holding = Table(self.formula("lambda_31*eta", data), model["S_31"])
        self.top_demand = _masses(self.formula("G_31(L_31)", data), model["S_31"], self.tail)
        self.branches = {branch: BranchCosts(self, branch) for branch in dict.fromkeys(network.branches)}

    def formula(self, text: str, data: dict[str, sp.Expr]) -> sp.Expr:
        if text not in self._formulas:
            self._formulas[text] = self.model.expression(text).value
        return substitute(self._formulas[text], {self.model[n]: v for n, v in data.items()})


class BranchCosts:
    def __init__(self, system: SystemCosts, branch: Branch) -> None:
        self.system, self.branch = system, branch
        data = {
            "lambda_11": branch.rate,
            "L_21": branch.middle_time,
            "L_11": branch.retail_time,
            "h_21": branch.middle_holding,
            "h_11": branch.retail_holding,
            "beta_11": branch.shortage,
        }
        middle, retail = system.model["S_21"], system.model["S_11"]
        self.demand = _masses(system.formula("G_21(L_21)", data), middle, system.tail)
        self.most_retail_demand = len(_masses(system.formula("G_11(L_11)", data), retail, system.tail))
        self._holding = Table(system.formula("lambda_11*pi_21(0)", data), middle)
        self._stocked = Table(system.formula("lambda_11*pi_11(0)", data), retail)
        # At a level of -j a unit waits for j more demands, and with no stock its cost is linear in the wait.
        waiting = system.formula("lambda_11*pi_11(S_21/lambda_11)", data | {"S_11": sp.S.Zero})
        self._behind = Table(waiting, middle)

    def _retail(self, level: int) -> float:
        return self._stocked(level) if level >= 0 else self._behind(-level)

    @cached_property
    def least_retail(self) -> float:
        """The least that the retailer can cost. It has no delay, since a delay only blurs its level."""
        return float(_over(self._stocked, 0, self.most_retail_demand).min())

    def owed(self) -> Iterator[np.ndarray]:
        """The distribution of what the top warehouse owes this branch, for its levels from the highest down.

        Each of its backorders is this branch's with the branch's share of the demand.
        """
        share = self.branch.rate / self.system.network.rate
        split, demand = np.array([float(1 - share), float(share)]), self.system.top_demand
        covered, short = np.cumsum(demand), np.zeros(1)
        for level in reversed(range(len(demand))):
            yield np.concatenate([short[:1] + covered[level], short[1:]])
            short[0] += demand[level]
            short = np.convolve(short, split)

    def middle(self, owed: np.ndarray, levels: range) -> np.ndarray:
        """The middle warehouse's holding cost at each of its levels."""
        table = _over(lambda y: self._holding(max(y, 0)), levels[0] - len(owed) + 1, levels[-1])
        return np.convolve(table, owed, "valid")

    def retail(self, pending: np.ndarray, middle: range, retail: range) -> np.ndarray:
        """The retailer's cost, by middle and retail level. The middle warehouse awaits `pending` units."""
        served = np.cumsum(pending)[np.minimum(middle, len(pending) - 1)]
        costs = np.outer(served, _over(self._retail, retail[0], retail[-1]))
        late = pending[middle[0] + 1 :]
        if len(late):
            # The cost of one demand depends on the two levels only through their sum, a row of `terms`.
            table = _over(self._retail, retail[0] - len(late), retail[-1])
            table = np.concatenate([table, np.zeros(len(middle))])
            terms = np.cumsum(sliding_window_view(table, len(late)) * late[::-1], axis=1)
            above = np.arange(min(len(middle), len(late)))[:, None]
            costs[: len(above)] += terms[above + np.arange(len(retail)), len(late) - 1 - above]
        return costs
