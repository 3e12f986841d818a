"""The search: scattered places, then lines through them, then descent on the margin."""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain

import sympy as sp
from flint import arb
from sympy.core.relational import Relational

from symbolic.balls import BallFunction, ball, precision
from symbolic.calculus.equations import all_roots
from symbolic.nodes import Implicit, Iterate, inner_first, is_undefined, ordered_symbols, tree_size, value_at
from symbolic.normal.signs import Sign
from symbolic.refuting import lines
from symbolic.refuting.assertion import Assertion, Point, effort
from symbolic.refuting.space import Patch, Place, patches, scattered
from symbolic.refuting.witness import Witness, certified, lies_in, roundings, simplest
from symbolic.sizes import TooLarge

QUICK_PLACES = 50
EVALUATIONS = 12_000
WORK_PER_EVALUATION = 60
MOST_FEATURES = 16
OFFSETS = (0, 1e-2, -1e-2, 1e-4, -1e-4, 1e-8, -1e-8, 1e-13, -1e-13)
PLAIN_TO_SEE = 1e-4


def counterexample(assertion: Assertion, thorough: bool, share: float = 1.0) -> Witness | None:
    """`share` is the part of the usual budget that a thorough search may spend."""
    search = _Search(assertion, share)
    with precision(search.bits):
        try:
            for patch, place in search.everywhere() if thorough else search.briefly():
                if found := search.examine(patch, place):
                    return found
        except _Spent:
            pass
        return search.exact_ties() if thorough else None


class _Spent(Exception):
    """The budget of evaluations is used up."""


def magnitude(expr: sp.Expr) -> sp.Expr:
    """What the value would be if nothing cancelled. The margin is the value over this."""
    if expr.is_Add or expr.is_Mul:
        return expr.func(*map(magnitude, expr.args), evaluate=False)
    if expr.is_Pow and expr.exp.is_Integer and expr.exp > 0:
        return sp.Pow(magnitude(expr.base), expr.exp, evaluate=False)
    return sp.Abs(expr, evaluate=False)


def _features(expr: sp.Expr) -> list[sp.Expr]:
    """Parts whose zeros are the joins, poles and narrow windows of the whole."""
    nodes = [n for n in inner_first(expr) if n is not expr and n.args and n.free_symbols <= expr.free_symbols]
    joins = [n.lhs - n.rhs for n in nodes if isinstance(n, Relational)]
    joins += [n.args[0] - other for n in nodes if isinstance(n, sp.Max | sp.Min) for other in n.args[1:]]
    sums = sorted((n for n in nodes if n.is_Add or isinstance(n, sp.log)), key=tree_size)
    return [f for f in dict.fromkeys([*joins, *sums]) if f.free_symbols and effort(f) < 20][:MOST_FEATURES]


class _Search:
    def __init__(self, assertion: Assertion, share: float) -> None:
        self.assertion, self.symbols, gap = assertion, assertion.symbols, assertion.gap
        self.cost = effort(gap, *assertion.domain.conditions)
        self.slow = self.cost >= 20
        self.bits = 53 if self.slow else 160
        self.budget = EVALUATIONS * share
        self.patches = patches(self.symbols, assertion.domain, counts=gap.has(sp.Sum, Iterate))
        self.function = BallFunction(self.symbols, sp.Tuple(gap, magnitude(gap)), estimate=True)
        self.margins: dict[tuple[Patch, Place], arb | None] = {}
        self.ties: list[tuple[Patch, Place]] = []

    def measure(self, values: Sequence[arb]) -> arb | None:
        """The margin, between -1 and 1, which is negative where the assertion fails."""
        gap, size = self.function(*values)
        if gap.contains(0) and not gap.is_exact() and not self.slow and self.assertion.wanted != Sign.ZERO:
            with precision(6 * self.bits):
                gap, size = self.function(*values)
        if not gap.is_finite():
            return None
        margin = gap / size if size > 0 else gap
        if self.assertion.wanted in (Sign.ZERO, Sign.NONZERO):
            return -abs(margin) if self.assertion.wanted == Sign.ZERO else abs(margin)
        return margin if Sign.POSITIVE in self.assertion.wanted else -margin

    def margin(self, patch: Patch, place: Place) -> arb | None:
        if (patch, place) not in self.margins:
            before, values = self.function.meter.work, patch.values(place)
            self.margins[patch, place] = None if values is None else self.measure(values)
            self.spend(max(self.cost, (self.function.meter.work - before) / WORK_PER_EVALUATION))
        return self.margins[patch, place]

    def spend(self, cost: float) -> None:
        self.budget -= cost
        if self.budget < 0 and len(self.margins) > 6:
            raise _Spent

    def examine(self, patch: Patch, place: Place) -> Witness | None:
        margin = self.margin(patch, place)
        if margin is None:
            return None
        if margin < 0:
            found = self.rounded(patch, place, margin)
            self.spend(0 if found else EVALUATIONS / 8)  # What cannot be certified here seldom can be nearby.
            return found
        if Sign.ZERO not in self.assertion.wanted and not margin > 1e-12:
            self.ties.append((patch, place))
        return None

    def rounded(self, patch: Patch, place: Place, margin: arb) -> Witness | None:
        # A failure far below the size of the terms is hard to confirm, so it is first made plainer.
        if not margin < -PLAIN_TO_SEE and not self.slow:
            self.budget += EVALUATIONS // 4
            *_, place = (place, *self.descend(patch, place, rounds=12))
            margin = self.margins[patch, place]
        enough = margin.mid().max(arb(-PLAIN_TO_SEE * 100)) / 100

        def still_fails(point: Point) -> bool:
            values = [ball(point[symbol]) for symbol in self.symbols]
            here = None if patch.excludes(values) else self.measure(values)
            return here is not None and bool(here < enough) and lies_in(self.assertion, point)

        point = patch.exact(place)
        if point is not None and self.cost <= 200:
            point = simplest(point, still_fails, plain=not self.slow)
        return certified(self.assertion, point)

    def scatter(self, count: int, edges: bool = False) -> Iterator[tuple[Patch, Place]]:
        count = max(4, count * 4 // self.cost) if self.slow else count
        for patch, place, _ in scattered(self.patches, count, 1 if self.slow else 8, edges, seed=count):
            yield patch, place

    def lopsided(self) -> Iterator[tuple[Patch, Place]]:
        """Few points can be afforded, so at each one a cost, outside every function, is made vast."""
        curved = (
            n for n in inner_first(self.assertion.gap) if isinstance(n, sp.Function | sp.Integral | Implicit)
        )
        inside, chance = set(ordered_symbols(*curved)), random.Random(0)
        for patch, place in self.scatter(200):
            costs = [c for c in patch.coordinates if c not in inside and not c.is_integer]
            factors = {}
            if costs and chance.random() < 0.7:
                factors = dict.fromkeys(costs, 1e-4) | {chance.choice(costs): 1e4}
            yield patch, tuple(x * factors.get(c, 1) for x, c in zip(place, patch.coordinates, strict=True))

    def tightest(self) -> list[tuple[Patch, Place]]:
        known = {key: margin.mid() for key, margin in self.margins.items() if margin is not None}
        return sorted(known, key=known.__getitem__)

    def briefly(self) -> Iterator[tuple[Patch, Place]]:
        yield from self.scatter(QUICK_PLACES)
        if not self.slow and self.assertion.wanted != Sign.ZERO:
            for patch, start in self.tightest()[:2]:
                yield from ((patch, found) for found in self.descend(patch, start, rounds=3))

    def everywhere(self) -> Iterator[tuple[Patch, Place]]:
        yield from self.scatter(200) if not self.slow else self.lopsided()
        yield from self.scatter(300, edges=True)
        known = [key for key, margin in self.margins.items() if margin is not None]
        tightest = self.tightest()
        bases = [(patch, (1.0,) * len(patch.coordinates)) for patch in self.patches[:3]]
        bases = [base for base in bases if self.margin(*base) is not None]
        features = [BallFunction(self.symbols, feature) for feature in _features(self.assertion.gap)]
        followed: set[tuple[Patch, int, Place]] = set()
        for turn, (patch, place) in enumerate([*bases, *known[:12]]):
            for axis in range(len(place)):
                if (line := (patch, axis, _moved(place, axis, 0))) not in followed:
                    followed.add(line)
                    yield from ((patch, found) for found in self.along(patch, place, axis, features))
            for home, start in (*tightest[turn : turn + 1], *known[turn : turn + 1]):
                if self.assertion.wanted != Sign.ZERO and len(start) > 1:
                    yield from ((home, found) for found in self.descend(home, start, rounds=20))

    def along(self, patch: Patch, place: Place, axis: int, features: list[BallFunction]) -> Iterator[Place]:
        coordinate = patch.coordinates[axis]
        nodes = lines.grid(coordinate, coarse=self.slow or len(place) > 6)
        yield from (_moved(place, axis, x) for x in nodes)
        images: dict[float, list[arb] | None] = {}

        def part(function: BallFunction, x: float) -> arb | None:
            self.spend(0.15)
            if x not in images:
                images[x] = patch.values(_moved(place, axis, x))
            values = images[x]
            value = None if values is None else function(*values)
            value = value[0] if isinstance(value, list) else value
            return value if value is not None and value.is_finite() else None

        curves: list[lines.Curve] = [partial(part, feature) for feature in features]
        if self.assertion.wanted != Sign.ZERO:
            curves.append(lambda x: self.margin(patch, _moved(place, axis, x)))
            curves += [] if self.slow else [partial(part, self.function)]
        for curve in curves:
            for x in lines.turning_points(curve, nodes):
                near = (x + offset * (abs(x) or 1) for offset in OFFSETS)
                for value in (int(x) - 1, int(x), int(x) + 1) if coordinate.is_integer else near:
                    yield _moved(place, axis, value)

    def descend(self, patch: Patch, place: Place, rounds: int) -> Iterator[Place]:
        """Pattern search on a logarithmic scale, which yields each better place."""
        least, factor = self.margin(patch, place), 4.0
        for _ in range(rounds if least is not None else 0):
            before = place
            for axis, coordinate in enumerate(patch.coordinates):
                for value in (place[axis] * factor, place[axis] / factor):
                    trial = _moved(place, axis, round(value) if coordinate.is_integer else value)
                    margin = self.margin(patch, trial)
                    if margin is not None and margin < least:
                        place, least = trial, margin
                        yield place
                        break
            if least < -PLAIN_TO_SEE * 100:  # type: ignore[operator]
                return
            factor = factor**0.5 if place == before else factor

    def exact_ties(self) -> Witness | None:
        """A strict inequality also fails where the sides are equal, which only exact numbers can show."""
        if Sign.ZERO in self.assertion.wanted:
            return None
        ties = sorted(dict.fromkeys(self.ties), key=lambda tie: sum(len(repr(x)) for x in tie[1]))
        near = ((patch, simple) for patch, place in ties[:10] + ties[10:][-20:] for simple in _near(place))
        rounded = (patch.exact(place) for patch, place in dict.fromkeys(near) if self.is_tie(patch, place))
        found = (certified(self.assertion, point) for point in chain(rounded, self.solved_ties()))
        return next(filter(None, found), None)

    def is_tie(self, patch: Patch, place: Sequence[sp.Expr]) -> bool:
        values = patch.values(tuple(map(float, place)))
        margin = None if values is None else self.measure(values)
        return margin is not None and not margin > 1e-12

    def solved_ties(self) -> Iterator[Point]:
        """Roots and stationary points in closed form, with the other symbols at simple values."""
        gap = self.assertion.gap
        for patch, place, _ in scattered(self.patches, 2, 0) if effort(gap) < 3 else ():
            point = patch.exact(place) or {}
            for x in point:
                yield from self.roots_along(gap, point, x)
                yield from self.roots_along(gap, point, x, of_slope=True)
        # A power is zero with its base, but only for some values of the exponent.
        powers = (n for n in inner_first(gap) if n.is_Pow and not n.exp.is_Number)
        for base in dict.fromkeys(power.base for power in powers if effort(gap) < 3):
            for patch, place, _ in scattered(self.patches, 8, 0):
                point = patch.exact(place) or {}
                for x in point:
                    yield from self.roots_along(base, point, x)

    def roots_along(self, f: sp.Expr, point: Point, x: sp.Symbol, of_slope: bool = False) -> list[Point]:
        with suppress(TooLarge):
            line = value_at(f, {s: v for s, v in point.items() if s != x})
            if line is not None and line.has(x) and not x.is_integer:
                roots = all_roots(line.diff(x) if of_slope else line, x, self.assertion.domain) or ()
                return [point | {x: r} for r in roots if not is_undefined(r) and ball(r).is_finite()]
        return []


def _near(place: Place) -> list[tuple[sp.Rational, ...]]:
    """Simple places, ever closer to this one."""
    return list(zip(*(roundings(sp.Float(x)) for x in place), strict=False))[:8] if place else [()]


def _moved(place: Place, axis: int, value: float) -> Place:
    return (*place[:axis], value, *place[axis + 1 :])
