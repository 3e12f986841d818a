"""Points of a domain, reached through its charts so that narrow and pinned domains are no harder."""

from __future__ import annotations

import math
import random
from collections.abc import Iterator, Sequence

import sympy as sp
from flint import arb

from symbolic.algebra.charts import Chart
from symbolic.algebra.domain import Domain
from symbolic.balls import BallFunction
from symbolic.nodes import ordered_symbols, value_at
from symbolic.refuting.assertion import Point
from symbolic.sizes import TooLarge

Place = tuple[float, ...]
SIMPLE = (1, 2, 3, 0.5, 5, 0.25, 4, 1.5, 10, 0.125)
# The decades on either side of 1 over which successive places are spread. Zero means simple numbers.
SPREADS = (0, 0.5, 0, 1, 2, 0.5, 1, 4, 2, 8)
LARGEST_COUNT = 60


class Patch:
    """One chart. A place is a tuple of its coordinates."""

    def __init__(self, symbols: Sequence[sp.Symbol], domain: Domain, chart: Chart, counts: bool) -> None:
        self.symbols, self.counts = list(symbols), counts
        self.images = [chart.substitution.get(s, s) for s in symbols]
        self.coordinates = ordered_symbols(*self.images)
        self._image = BallFunction(self.coordinates, sp.Tuple(*self.images))
        self._tests = [BallFunction(symbols, condition, estimate=True) for condition in domain.conditions]

    def values(self, place: Place) -> list[arb] | None:
        """The symbols' values at a place, or None where that is plainly outside the domain."""
        values = self._image(*map(arb, place)) if self.symbols else []
        for i, symbol in enumerate(self.symbols):
            if not values[i].is_finite():
                return None
            if symbol.is_integer:
                values[i] = (values[i].mid() + 0.5).mid().floor()
                if self.counts and abs(values[i]) > 20 * LARGEST_COUNT:
                    return None
            if (symbol.is_positive and values[i] <= 0) or (symbol.is_nonnegative and values[i] < 0):
                return None
        return None if self.excludes(values) else values

    def excludes(self, values: Sequence[arb]) -> bool:
        return any(test(*values) is False for test in self._tests)

    def exact(self, place: Sequence[float | sp.Expr]) -> Point | None:
        at = dict(zip(self.coordinates, map(_exact, place), strict=True))
        try:
            point = {s: value_at(image, at) for s, image in zip(self.symbols, self.images, strict=True)}
        except TooLarge:
            return None
        if None in point.values():
            return None
        return {s: sp.floor(v + sp.S.Half) if s.is_integer else v for s, v in point.items()}

    def random_place(self, chance: random.Random, spread: float, edges: bool = False) -> Place:
        return tuple(self._random_value(c, chance, spread, edges) for c in self.coordinates)

    def _random_value(self, symbol: sp.Symbol, chance: random.Random, spread: float, edges: bool) -> float:
        size = float(f"{10 ** chance.uniform(-spread, spread):.3g}") if spread else chance.choice(SIMPLE)
        if symbol.is_integer:
            size = math.ceil(max(size, 1 / size) + chance.randrange(3)) - 1 or 1
            size = min(size, LARGEST_COUNT) if self.counts else size
        may_be_zero = not (symbol.is_positive or symbol.is_negative)
        if may_be_zero and (edges or symbol.is_integer) and chance.random() < 0.2:
            return 0.0
        flipped = symbol.is_nonpositive or (not symbol.is_nonnegative and chance.random() < 0.4)
        return -size if flipped else size


def _exact(value: float | sp.Expr) -> sp.Expr:
    return value if isinstance(value, sp.Expr) else sp.Rational(repr(value))


def patches(symbols: Sequence[sp.Symbol], domain: Domain, counts: bool = False) -> list[Patch]:
    """With `counts`, integers stay small, since they set the length of a sum."""
    return [Patch(symbols, domain, chart, counts) for chart in domain.light.charts]


def scattered(
    found: Sequence[Patch], count: int, widest: float = 8, edges: bool = False, seed: int = 0
) -> Iterator[tuple[Patch, Place, list[arb]]]:
    """Up to `count` places of the domain over many scales, the same on every run."""
    chance = random.Random(seed)
    seen = set()
    for turn in range(count * 12 if found else 0):
        index = turn % len(found)
        spread = min(SPREADS[turn // len(found) % len(SPREADS)], widest)
        place = found[index].random_place(chance, spread, edges)
        if (index, place) not in seen and (values := found[index].values(place)) is not None:
            seen.add((index, place))
            yield found[index], place, values
            if len(seen) == count:
                return
