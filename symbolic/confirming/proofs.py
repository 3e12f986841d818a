"""Trying a proved claim at points, wherever both of its sides exist."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

from symbolic.confirming import shapes
from symbolic.confirming.evidence import Contradiction
from symbolic.confirming.points import Place, places
from symbolic.confirming.region import Region
from symbolic.literal import Outcome, Point
from symbolic.literal.checker import links
from symbolic.reading import Node
from symbolic.reading.tree import EXTREMES

# Points are tried until the first count of steps is spent, or the second while a link is unconfirmed.
USUAL_STEPS, MOST_STEPS = 25_000, 500_000
# The quick outcomes that need no second look.
HARMLESS = (Outcome.HOLDS, Outcome.TIES, Outcome.UNDEFINED)


def holds_at_points(region: Region, says: Node) -> bool:
    """Whether each link was seen to hold somewhere. Raises Contradiction where one clearly fails."""
    tests = _tests(region, says)
    unseen, start = set(range(len(tests))), region.checker.spent
    for place in places(region, says):
        for index, test in enumerate(tests):
            if place and index in unseen:
                unseen -= {index} if test(place) else set()
            elif place and region.checker.spent - start < USUAL_STEPS:
                with region.checker.briefly(2 * USUAL_STEPS):
                    test(place)
        if region.checker.spent - start > (MOST_STEPS if unseen else USUAL_STEPS):
            break
    return not unseen


def _tests(region: Region, says: Node) -> list[Callable[[Place], bool]]:
    if says.kind != "relation":
        return [partial(_shape, region, says)]
    extreme = next((side for side in says.args if side.is_builtin(*EXTREMES)), None)
    if extreme:
        return [partial(_optimum, region, extreme, side) for side in says.args if side is not extreme]
    return [partial(_comparison, region, link) for link in links(says)]


def _comparison(
    region: Region, link: Node, place: Place, others: Sequence[Point] = (), what: str = "it"
) -> bool:
    """`others` are further points that must lie in the region for a failure to count."""
    finding = region.checker.checked(link, place.point, HARMLESS)
    if finding.outcome is Outcome.FAILS and all(
        region.surely_holds(p, place.solved) for p in (place.point, *others)
    ):
        raise Contradiction(f"{what} fails", place.point, finding)
    return finding.outcome is Outcome.HOLDS or (
        finding.outcome is Outcome.TIES and link.text not in ("<", ">", "!=")
    )


def _shape(region: Region, shape: Node, place: Place) -> bool:
    seen, start = False, region.checker.spent
    if region.rough(shape.args[0], place.point) is None:
        return False  # A shape speaks only of finite values.
    for stride in shapes.strides(region, shape, place.point):
        others = shapes.neighbours(region, shape, stride, place.point)
        if others and all(region.holds(other, place.solved) for other in others):
            steps = " and ".join(f"{step} in {name}" for name, step in stride.items())
            what = f"its definition over a step of {steps}"
            seen |= _comparison(region, shapes.definition(shape, stride), place, others, what)
        if region.checker.spent - start > (USUAL_STEPS / 4 if seen else MOST_STEPS):
            break
    return seen


def _optimum(region: Region, extreme: Node, best: Node, place: Place) -> bool:
    """The claim says nothing where no optimum is attained, so a failure counts only where one plainly is."""
    name = extreme.args[1].text
    centre = region.rough(best, place.point)
    tied = any(isinstance(x, Node) and name in region.names_in(x) for x in place.point.values())
    if centre is None or tied or name in region.names_in(best):
        return False
    at_best, seen = place.point | {name: best}, False
    try:
        if breach := region.breach(at_best):
            if region.surely_holds(place.point, place.solved):
                raise Contradiction("the stated optimum is outside the domain", at_best, breach[1])
            return False
        step = 1 if region.is_whole(name) else (abs(centre) or 1) / Fraction(64)
        for rival in (place.point[name], centre + step, centre - step, 4 * centre + 1, centre / 4):
            moved = place.moved({name: rival})
            if region.holds(moved.point, place.solved):
                seen |= _comparison(region, shapes.no_better(extreme, best), moved, what="the optimum")
    except Contradiction:
        if shapes.is_attained(region, extreme, place):
            raise
    return seen
