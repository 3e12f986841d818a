"""The paper's simulated annealing.

It gives the acceptance rule (24), the cooling (25) and 27 settings. It leaves open the last temperature and
the neighbours of a plan, which are our choice.
"""

from __future__ import annotations

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import sympy as sp

from derivations.papers.random_interval.products import Products
from numeric import lambdify
from symbolic.errors import InputError

LAST_TEMPERATURE = 1.0
MOST_COOLINGS = 100_000
RANDOM_STARTS = 20


@dataclass(frozen=True)
class Setting:
    temperature: float
    moves: int
    cooling: float


# Table 2.
SETTINGS = tuple(
    Setting(*values) for values in product((1000, 2000, 5000), (100, 200, 500), (0.99, 0.95, 0.9))
)


@dataclass(frozen=True)
class Run:
    """The best plan that a run met. `history` has the best profit so far at each temperature."""

    setting: Setting
    levels: tuple[int, ...]
    profit: float
    history: tuple[float, ...]


def anneal(
    products: Products,
    settings: Sequence[Setting] = SETTINGS,
    seed: int = 0,
    progress: Callable[[int, int, str], None] | None = None,
) -> list[Run]:
    """One run for each setting. A run depends only on its setting and the seed."""
    annealer, runs = _Annealer(products), []
    for setting in settings:
        runs.append(
            annealer.run(
                setting, random.Random(f"{seed} {setting.temperature:g} {setting.moves} {setting.cooling:g}")
            )
        )
        if progress:
            progress(len(runs), len(settings), "annealing")
    return runs


class _Annealer:
    def __init__(self, products: Products) -> None:
        self.products, model = products, products.model
        unit = math.lcm(*(size.denominator for size in products.sizes))
        self.sizes = [int(size * unit) for size in products.sizes]
        self.room = math.floor(products.room * unit)
        self.known: list[dict[int, float]] = [{} for _ in self.sizes]
        accept, count = model["accept"], sp.Dummy("k", integer=True, nonnegative=True)
        self.accept = lambdify(accept.variables, accept.expr)
        self.temperature = lambdify([count, model["T_0"], model["alpha"]], model["temperature"](count))

    def profit(self, i: int, level: int) -> float:
        known = self.known[i]
        if level not in known:
            known[level] = float(self.products.compiled(float(level), *self.products.rows[i]))
        return known[level]

    def total(self, levels: Sequence[int]) -> float:
        return math.fsum(self.profit(i, level) for i, level in enumerate(levels))

    def spare(self, levels: Sequence[int]) -> int:
        return self.room - sum(size * level for size, level in zip(self.sizes, levels, strict=True))

    def random_plan(self, draw: random.Random) -> list[int]:
        """Deal the spare space out at random, leaving one more share empty."""
        low, high = self.products.low, self.products.high
        shares = [draw.expovariate(1) for _ in range(len(low) + 1)]
        spare = self.spare(low) / math.fsum(shares)
        return [min(high[i], low[i] + int(spare * shares[i] / size)) for i, size in enumerate(self.sizes)]

    def schedule(self, setting: Setting) -> list[float]:
        heats: list[float] = []
        while (
            heat := float(self.temperature(len(heats), setting.temperature, setting.cooling))
        ) >= LAST_TEMPERATURE:
            heats.append(heat)
            if len(heats) > MOST_COOLINGS:
                raise InputError(
                    f"this would cool more than {MOST_COOLINGS:,} times", "Lower the cooling factor."
                )
        return heats

    def run(self, setting: Setting, draw: random.Random) -> Run:
        levels = max((self.random_plan(draw) for _ in range(RANDOM_STARTS)), key=self.total)
        spare, current = self.spare(levels), self.total(levels)
        best, best_levels, history = current, tuple(levels), []
        for heat in self.schedule(setting):
            for _ in range(setting.moves):
                move = self.neighbour(levels, spare, draw)
                loss = sum(self.profit(i, levels[i]) - self.profit(i, level) for i, level in move)
                if loss <= 0 or draw.random() < self.accept(loss, heat):
                    for i, level in move:
                        spare -= self.sizes[i] * (level - levels[i])
                        levels[i] = level
                    current -= loss
                    if current > best:
                        best, best_levels = current, tuple(levels)
            history.append(best)
        return Run(setting, best_levels, self.total(best_levels), tuple(history))

    def neighbour(self, levels: Sequence[int], spare: int, draw: random.Random) -> list[tuple[int, int]]:
        """Draw one product's level anew from those that fit, or hand some of its space to another."""
        low, high, sizes = self.products.low, self.products.high, self.sizes
        i, j = int(draw.random() * len(sizes)), int(draw.random() * len(sizes))
        most = min(high[i], levels[i] + spare // sizes[i])
        level = low[i] + int(draw.random() * (most - low[i] + 1))
        if i == j:
            return [(i, level)]
        freed = spare + sizes[i] * (levels[i] - level)
        return [(i, level), (j, min(high[j], levels[j] + freed // sizes[j]))]
