"""The points at which a proof is tried: ordinary ones, and the edges of its region.

A value depends on a symbol's place among the declarations, so the claims of one model share their points.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import chain, product, zip_longest
from typing import Any

from symbolic.confirming.evidence import ZERO, relation
from symbolic.confirming.region import Region, parts
from symbolic.literal.checker import links
from symbolic.literal.definitions import ENDLESS, minus, named
from symbolic.literal.operations import OUTCOME
from symbolic.reading import Node
from symbolic.reading.tree import builtin, number

# The range of the values in each round, in 64ths. Reals are negative in the odd rounds.
ROUNDS = ((20, 100), (24, 150), (4, 500), (10, 200), (2, 900), (30, 90))
MARGINS = tuple(map(Fraction, ("1/4", "1/64", "1/4096", "1/1000000")))
FACTORS = tuple(map(Fraction, ("1/2", "2", "1/8", "8", "-1")))
MOST_JOINS = 4
MOST_SYMBOLS = 4


@dataclass(frozen=True)
class Place:
    """A point, the comparisons that it was solved to meet, and the symbols that are to stay as they are."""

    point: dict[str, Any]
    solved: tuple[Node, ...] = ()
    pinned: frozenset[str] = field(default_factory=frozenset)

    def moved(self, values: dict[str, Any]) -> Place:
        return replace(self, point=self.point | values)

    def pinning(self, values: dict[str, Any]) -> Place:
        return Place(self.point | values, self.solved, self.pinned.union(values))


def places(region: Region, subject: Node) -> Iterator[Place | None]:
    """The most telling first. None stands for a failed attempt, whose cost the caller may count."""
    seen: list[dict[str, Any]] = []
    for proposal in _proposals(region, subject):
        place = _settled(region, proposal) if proposal and proposal.point not in seen else None
        if place and place.point not in seen:
            seen.append(place.point)
            yield place
        else:
            yield None


def _proposals(region: Region, subject: Node) -> Iterator[Place | None]:
    first, second, *others = (_ordinary(region, turn) for turn in range(len(ROUNDS)))
    least = {name: 0 if region.allows(name, 0) else 1 for name in region.names if region.is_whole(name)}
    # The smallest integers come first, since they are also the cheapest.
    yield first.moved(least)
    yield first
    first, second = (_settled(region, place) or place for place in (first, second))
    edges = _edges(region, subject, first.moved(least)), _edges(region, subject, second)
    symbols = [name for name in region.names if name in region.domains and not region.is_whole(name)]
    equal = Place(_ordinary(region, 0).point | dict.fromkeys(symbols, Fraction(3, 4)))
    rest = [second, others[0], equal, *others[1:]]
    yield from chain.from_iterable(zip_longest(edges[0], rest, edges[1]))
    # A side may exist only where one symbol is far above or below the others.
    for factor, name in product((Fraction(8), Fraction(1, 8)), symbols):
        yield _ordinary(region, 0).moved({name: factor})


def _ordinary(region: Region, turn: int) -> Place:
    point: dict[str, Any] = {}
    chance = random.Random(turn)
    for name in (*region.domains, *region.checker.definitions.entries):
        size, count, share = chance.randint(*ROUNDS[turn]), chance.randint(1, 3 + turn), chance.random()
        if name not in region.names:
            continue
        if name not in region.domains:
            point[name] = builtin(OUTCOME, named(name), number(f"{min(share, 0.99):.2f}"))
            continue
        value = count if region.is_whole(name) else Fraction(2 * size + 1, 128)
        is_negative = turn == 1 or (turn > 1 and share < 0.5)
        point[name] = -value if is_negative and region.allows(name, -value) else value
    return Place(point)


def _edges(region: Region, subject: Node, base: Place) -> Iterator[Place | None]:
    symbols = [name for name in region.names if name in region.domains]
    for name in sorted(symbols, key=lambda name: not region.domains[name].startswith("nonnegative")):
        if region.allows(name, 0):
            yield base.pinning({name: 0})
    bounds = [c for c in region.conditions if c.kind == "relation" and c.text != "="]
    for bound in bounds:
        if bound.text in ("<=", ">="):
            yield next(_on(region, bound, base), None)
    for bound in bounds:
        near = (p for p in _beside(region, bound, base, MARGINS[2:3]) if region.meets(bound, p.point))
        yield next(near, None)
    for join in list(dict.fromkeys(_joins(region, subject)))[:MOST_JOINS]:
        yield next(_on(region, join, base), None)


def _joins(region: Region, subject: Node) -> Iterator[Node]:
    """Equations on which a case changes or a base vanishes, in the subject or its plain entries."""
    definitions, needs = region.checker.definitions, region.checker.needs(subject)
    plain = (name for name, e in definitions.entries.items() if name in needs and not e.arguments)
    for node in chain(*(tree.walk() for tree in (*subject.args, *map(definitions.tree, plain)))):
        found = []
        if node.kind == "relation":
            found = [link.args for link in links(node)]
        elif node.is_builtin("min", "max"):
            found = [node.args[:2]]
        elif node.is_builtin("abs", "sqrt") or (node.kind == "pow" and node.args[0].kind == "add"):
            found = [(node.args[0], ZERO)]
        for left, right in found:
            if left.free_names() | right.free_names() <= needs:
                yield relation(left, "=", right)


def _boundaries(region: Region, link: Node, place: Place) -> Iterator[tuple[str, Node]]:
    """For some symbols in turn, a formula for the value at which the two sides are equal."""
    formulas = {name: x for name, x in place.point.items() if isinstance(x, Node) and name in region.domains}
    sides = list(link.args)
    # Each earlier solution goes with the symbol that is now moved.
    for name in sorted(formulas, key=lambda name: len(list(formulas[name].walk()))):
        sides = [
            builtin("subs", side, named(name), formulas[name]) if name in region.names_in(side) else side
            for side in sides
        ]
    residual = minus(*sides)
    free = [x for x in region.names_in(residual) if x in place.point and x in region.domains]
    free = [x for x in free if x not in place.pinned and x not in formulas]
    alone = {
        side.text: other
        for side, other in (sides, sides[::-1])
        if side.kind == "name" and side.text in free and side.text not in region.names_in(other)
    }
    varied = [node.args[1].text for node in link.walk() if node.is_builtin("diff")]
    order = sorted(free, key=lambda x: (region.is_whole(x), x not in alone, x not in varied, -free.index(x)))
    for name in order[:MOST_SYMBOLS]:
        low = Node("neg", "", (ENDLESS,)) if region.allows(name, -1) else ZERO
        yield name, alone.get(name) or builtin("root", residual, named(name), low, ENDLESS)


def _on(region: Region, link: Node, place: Place) -> Iterator[Place]:
    for name, formula in _boundaries(region, link, place):
        moved = replace(place.moved({name: formula}), solved=(*place.solved, link))
        bounds = region.declared(name) or [relation(named(name), "<", ENDLESS)]
        if all(region.meets(bound, moved.point) for bound in bounds):
            yield moved


def _beside(region: Region, link: Node, place: Place, margins: tuple[Fraction, ...]) -> Iterator[Place]:
    for name, formula in _boundaries(region, link, place):
        edge = region.rough(formula, place.point)
        if edge is None:
            continue
        if region.is_whole(name):
            values = [Fraction(edge // 1 + step) for step in (1, 0, -1)]
        else:
            values = [edge + way * margin * (abs(edge) or 1) for margin in margins for way in (1, -1)]
        yield from (place.moved({name: x}) for x in values if region.allows(name, x))


def _mendings(region: Region, condition: Node, place: Place) -> Iterator[Place]:
    if condition.kind != "relation":
        for part in chain.from_iterable(map(parts, condition.args)):
            yield from _mendings(region, part, place)
        return
    if condition.text != "=":
        yield from _beside(region, condition, place, MARGINS)
    if condition.text in ("=", "<=", ">="):
        yield from _on(region, condition, place)
    for name in region.names_in(condition)[:MOST_SYMBOLS] if condition.text != "=" else ():
        value = place.point[name]
        if name not in place.pinned and not isinstance(value, Node):
            yield from (place.moved({name: value * f}) for f in FACTORS if region.allows(name, value * f))


def _settled(region: Region, place: Place) -> Place | None:
    """The place, moved one symbol at a time until it meets every assumption.

    A move that keeps the earlier assumptions is preferred. Failing that, the symbol moved is pinned.
    """
    conditions = sorted(region.conditions, key=lambda condition: condition.text != "=")
    for _ in range(2 * len(conditions) + 1):
        broken = next(
            (i for i, c in enumerate(conditions) if not region.meets(c, place.point, place.solved)), None
        )
        if broken is None:
            return place if region.holds(place.point, place.solved) else None
        fallback = None
        for moved in _mendings(region, conditions[broken], place):
            if region.meets(conditions[broken], moved.point, moved.solved):
                if all(region.meets(c, moved.point, moved.solved) for c in conditions[:broken]):
                    place = moved
                    break
                fallback = fallback or moved
        else:
            if fallback is None:
                return None
            place = fallback.pinning({x: v for x, v in fallback.point.items() if v is not place.point[x]})
    return None
