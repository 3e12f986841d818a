"""The exact best levels in one store, for profits that are concave in the level.

Put a price on space. Each product then has a best level of its own, and any plan earns a fixed ceiling
less its regret: what each product loses by leaving that level, plus the price of the space left empty.
Only levels whose loss is below a known plan's regret can be in a better plan, and by concavity they form a
short run. Dynamic programming over space then tries them all, so the work hardly depends on the store's size.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb

from derivations.papers.random_interval.products import BITS, Products
from symbolic.balls import ball, precision

PRICE_HALVINGS = 40
FIRST_SHARE = 4.0**-4
MOST_STATES = 20_000_000
MOST_LEVELS = 300_000
WIDEST_BALL = 1e-12


@dataclass(frozen=True)
class Plan:
    """If profits are concave and `enclosed`, no plan earns more than `profit + gap`."""

    levels: tuple[int, ...]
    profit: float
    gap: float
    enclosed: bool
    exhausted: bool


class _TooMany(Exception):
    """The levels that are left to try would not fit in memory."""


def best_plan(products: Products) -> Plan:
    price, levels = _price_of_space(products)
    search = _Search(products, price, levels)
    regret, cleared = search.regret(levels), 0.0
    allowance = regret * FIRST_SHARE
    try:
        while cleared < regret:
            allowance = min(allowance, regret)
            if (found := search.best_within(allowance)) and (own := search.regret(found)) < regret:
                levels, regret = found, own
            cleared, allowance = allowance, 4 * allowance
    except _TooMany:
        pass
    with precision(BITS):
        profit = float(sum((search.profit(i, level) for i, level in enumerate(levels)), arb(0)))
    rounding = 4 * products.count * (search.widest + math.ulp(search.scale)) + math.ulp(profit)
    return Plan(
        tuple(levels), profit, max(regret - cleared, 0) + rounding, search.enclosed, cleared >= regret
    )


def _price_of_space(products: Products) -> tuple[float, list[int]]:
    """Nearly the least price at which the products' own best levels fit, and those levels."""
    sizes = np.array(products.sizes, dtype=float)

    def best_at(price: float, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        while (unsettled := low < high).any():
            middle = (low + high + 1) // 2
            pays = products.profits(middle) - products.profits(np.maximum(middle - 1, 0)) > price * sizes
            low, high = np.where(unsettled & pays, middle, low), np.where(unsettled & ~pays, middle - 1, high)
        return low

    fitting = np.array(products.low)
    wanted = best_at(0.0, fitting, np.array(products.high))
    if products.space(wanted.tolist()) <= products.room:
        return 0.0, wanted.tolist()
    cheap, dear = 0.0, float(np.nanmax((products.profits(fitting + 1) - products.profits(fitting)) / sizes))
    for _ in range(PRICE_HALVINGS):
        if (wanted - fitting).sum() <= 1:
            break
        price = (cheap + dear) / 2
        levels = best_at(price, fitting, wanted)
        if products.space(levels.tolist()) <= products.room:
            dear, fitting = price, levels
        else:
            cheap, wanted = price, levels
    return dear, fitting.tolist()


class _Search:
    def __init__(self, products: Products, price: float, near: Sequence[int]) -> None:
        self.products, self.price = products, price
        self.known: dict[tuple[int, int], arb] = {}
        self.enclosed, self.widest, self.scale = True, 0.0, 0.0
        self.centre = [self._peak(i, level) for i, level in enumerate(near)]
        # Space is counted in whole numbers of a common unit, from what the centre takes.
        self.unit = math.lcm(*(size.denominator for size in products.sizes))
        self.spare = math.floor((products.room - products.space(self.centre)) * self.unit)

    def profit(self, product: int, level: int) -> arb:
        if (product, level) not in self.known:
            if len(self.known) > MOST_LEVELS + 3 * self.products.count:
                raise _TooMany
            value = self.products.enclosed_profit(product, level) if self.enclosed else arb("nan")
            if not value.rad() < WIDEST_BALL * (1 + abs(value.mid())):
                self.enclosed, value = (
                    False,
                    arb(float(self.products.compiled(level, *self.products.rows[product]))),
                )
            if not value.is_finite():
                cause = f"the profit of product {product + 1} has no value at level {level}"
                raise self.products.scenario.error(cause, "Check its row and the model's formulas.")
            self.widest = max(self.widest, float(value.rad()))
            self.known[product, level] = value
        return self.known[product, level]

    def loss(self, product: int, start: int, level: int) -> float:
        """What a product gives up by moving between two levels, where it pays for its space."""
        with precision(BITS):
            rent = ball(self.price) * ball(self.products.sizes[product]) * (level - start)
            return float(self.profit(product, start) - self.profit(product, level) + rent)

    def _is_allowed(self, product: int, level: int) -> bool:
        return self.products.low[product] <= level <= self.products.high[product]

    def _peak(self, product: int, level: int) -> int:
        for step in (1, -1):
            while self._is_allowed(product, level + step) and self.loss(product, level, level + step) < 0:
                level += step
        return level

    def regret(self, levels: Sequence[int]) -> float:
        empty = float(self.products.room - self.products.space(levels))
        return math.fsum(self.loss(i, self.centre[i], r) for i, r in enumerate(levels)) + self.price * empty

    def _moves(self, product: int, allowance: float) -> dict[int, float]:
        centre, moves = self.centre[product], {0: 0.0}
        for step in (1, -1):
            move = step
            while self._is_allowed(product, centre + move):
                if (loss := self.loss(product, centre, centre + move)) > allowance:
                    break
                moves[move], move = loss, move + step
        return moves

    def best_within(self, allowance: float) -> list[int] | None:
        """The best plan that fits, of those whose products together lose no more than the allowance."""
        options = {i: m for i in range(self.products.count) if len(m := self._moves(i, allowance)) > 1}
        widths = {
            i: [int(move * self.products.sizes[i] * self.unit) for move in m] for i, m in options.items()
        }
        reach = sum(max(map(abs, w)) for w in widths.values()) + abs(self.spare)
        kind = np.int64 if reach < 2**62 else object
        used, lost, trail, states = np.zeros(1, dtype=kind), np.zeros(1), [], 0
        for i, moves in options.items():
            if (states := states + len(used) * len(moves)) > MOST_STATES:
                raise _TooMany
            used = np.add.outer(used, np.array(widths[i], dtype=kind)).ravel()
            lost = np.add.outer(lost, list(moves.values())).ravel()
            kept = self._undominated(used, lost, allowance)
            used, lost = used[kept], lost[kept]
            trail.append((i, list(moves), kept))
        fitting = np.flatnonzero(used <= self.spare)
        if not len(fitting):
            return None
        levels, state = list(self.centre), int(fitting[-1])
        for i, steps, kept in reversed(trail):
            state, choice = divmod(int(kept[state]), len(steps))
            levels[i] += steps[choice]
        return levels

    def _undominated(self, used: np.ndarray, lost: np.ndarray, allowance: float) -> np.ndarray:
        """The states within the allowance that earn more than any smaller one, smallest first."""
        within = np.flatnonzero(lost <= allowance)
        order = within[np.lexsort((lost[within], used[within]))]
        earned = self.price * (used[order] / self.unit).astype(float) - lost[order]
        self.scale = max(self.scale, allowance, float(np.abs(earned).max()))
        return order[np.concatenate([[True], earned[1:] > np.maximum.accumulate(earned)[:-1]])]
