"""Monotonicity, convexity and optima as plain comparisons."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, permutations

from symbolic.confirming.evidence import ZERO, plus, relation, times, written
from symbolic.confirming.points import Place
from symbolic.confirming.region import Region
from symbolic.literal import NoValue, Point
from symbolic.literal.definitions import named
from symbolic.reading import Node
from symbolic.reading.tree import CURVATURES, builtin, number

Stride = Mapping[str, Fraction | Node]
SCAN = tuple(Fraction(2) ** k for k in (-40, -20, -10, *range(-6, 8), 10, 20, 40))


def variables(shape: Node) -> list[str]:
    return [variable.text for variable in shape.args[1:]]


def _operator(shape: Node, strict: bool) -> str:
    operator = ">" if shape.text.endswith(("convex", "increasing")) else "<"
    return operator if strict else f"{operator}="


def _ways(shape: Node) -> tuple[int, ...]:
    return (1, -1) if shape.text in CURVATURES else (1,)


def _shifted(tree: Node, stride: Stride, way: int) -> Node:
    for name, step in stride.items():
        tree = builtin("subs", tree, named(name), plus(named(name), times(number(way), written(step))))
    return tree


def definition(shape: Node, stride: Stride) -> Node:
    """The shape's definition over one step: f(x + h) >= f(x), or f(x + h) + f(x - h) >= 2 f(x)."""
    f, ways = shape.args[0], _ways(shape)
    moved = plus(*(_shifted(f, stride, way) for way in ways))
    return relation(moved, _operator(shape, shape.text.startswith("strictly")), times(number(len(ways)), f))


def neighbours(region: Region, shape: Node, stride: Stride, point: Point) -> list[Point] | None:
    """The other points that the definition uses. None if that would move what a formula has fixed."""
    formulas = [value for value in point.values() if isinstance(value, Node)]
    steps = {x: h for x, h in stride.items() if not isinstance(h, Node) and not isinstance(point[x], Node)}
    if len(steps) < len(stride):
        return None
    if any(name in region.names_in(formula) for formula in formulas for name in stride):
        return None
    return [{**point, **{x: point[x] + way * h for x, h in steps.items()}} for way in _ways(shape)]


def strides(region: Region, shape: Node, point: Point) -> Iterator[Stride]:
    names = variables(shape)
    if any(isinstance(point[name], Node) for name in names):
        return
    axes = [{x: 1} for x in names] + [{x: 1, y: way} for x, y in combinations(names, 2) for way in (1, -1)]
    for share, count in ((Fraction(1, 8), 1), (Fraction(3, 4), 2), (Fraction(1, 256), 3), (Fraction(4), 7)):
        count = 1 if shape.text in CURVATURES else count
        steps = {x: Fraction(count) if region.is_whole(x) else share * (abs(point[x]) or 1) for x in names}
        yield from ({x: way * steps[x] for x, way in axis.items()} for axis in axes)


def by_derivatives(shape: Node) -> Iterator[Node]:
    """What the shape implies at a point: the sign of the slope, or of each principal minor of the Hessian."""
    f, names, operator = shape.args[0], variables(shape), _operator(shape, strict=False)
    for name in names:
        yield relation(builtin("diff", f, named(name), number(len(_ways(shape)))), operator, ZERO)
    for size in range(2, len(names) + 1):
        for rows in combinations(names, size):
            even, odd = _determinant(f, rows)
            yield relation(even, operator if size % 2 else ">=", odd)


def _determinant(f: Node, names: Sequence[str]) -> tuple[Node, Node]:
    """The terms of the Hessian's determinant that are added, and those that are taken off."""

    def second(i: int, j: int) -> Node:
        x, y = named(names[min(i, j)]), named(names[max(i, j)])
        return builtin("diff", f, x, number(2)) if i == j else builtin("diff", builtin("diff", f, x), y)

    terms: tuple[list[Node], list[Node]] = [], []
    for order in permutations(range(len(names))):
        swaps = sum(a > b for a, b in combinations(order, 2))
        terms[swaps % 2].append(times(*(second(i, j) for i, j in enumerate(order))))
    return plus(*terms[0]), plus(*terms[1])


def no_better(extreme: Node, best: Node) -> Node:
    """That the function is no better at the point's own value of the variable than at `best`."""
    f, x = extreme.args
    return relation(f, ">=" if extreme.text == "argmin" else "<=", builtin("subs", f, x, best))


def is_attained(region: Region, extreme: Node, place: Place) -> bool:
    """Whether a wide scan finds its best value on a closed edge, or in a valley that has a floor."""
    f, name, side = extreme.args[0], extreme.args[1].text, 1 if extreme.text == "argmin" else -1

    def height(x: Fraction) -> float | None:
        point = place.point | {name: x}
        try:
            return side * region.checker.value(f, point).value if region.holds(point, place.solved) else None
        except NoValue:
            return None

    grid = [x for x in (*(-x for x in reversed(SCAN)), Fraction(0), *SCAN) if region.allows(name, x)]
    heights = list(map(height, grid))
    known = [(h, i) for i, h in enumerate(heights) if h is not None]
    if not known:
        return False
    least, i = min(known)
    if i == 0 and grid[0] in (0, 1):
        return all(h > least for h, j in known if j > len(grid) - 3)
    around = heights[max(i - 1, 0) : i + 2]
    if len(around) < 3 or any(h is None or h <= least for h in around[::2]):
        return False
    if region.is_whole(name):
        return True
    low, high = grid[i - 1], grid[i + 1]
    floors: list[float] = []
    for _ in range(12):
        inside = [low + (high - low) * Fraction(k, 6) for k in range(7)]
        found = [(h, k) for k in range(1, 6) if (h := height(inside[k])) is not None]
        if len(found) < 5:
            return False
        floor, k = min(found)
        low, high, floors = inside[k - 1], inside[k + 1], [*floors, floor]
    return floors[-4] - floors[-1] <= 1e-4 * (abs(floors[0]) + abs(least - floors[-1]))
