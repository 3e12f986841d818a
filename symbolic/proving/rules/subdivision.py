"""Ball arithmetic: Taylor's theorem at an end where the expression vanishes, and subdivision elsewhere."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp
from flint import arb

from symbolic.algebra.normal import factored, is_zero
from symbolic.balls import BallFunction, ball, precision
from symbolic.nodes import differentiated, is_abstract, substitute, tree_size, value_at
from symbolic.normal.signs import Sign
from symbolic.proving.goals import Goal, Part, Reduction
from symbolic.proving.rules.algebra import kernels
from symbolic.proving.rules.tools import Reductions, Tools
from symbolic.proving.smoothness import smoothness_needs
from symbolic.refuting.assertion import effort
from symbolic.steps import equation, step

BOXES = 3000
HIGHEST_ORDER = 10
MOST_DIMENSIONS = 3
BITS = 100
LARGEST_EXPANDED = 1500


def positive_on(
    expr: sp.Expr, symbols: Sequence[sp.Symbol], box: list[tuple[arb, arb]], goal: Goal
) -> int | None:
    """How many pieces showed the expression positive on the box, wherever the goal's facts may hold."""
    smooth = goal.is_smooth(expr, *symbols)
    value = BallFunction(symbols, expr)
    slopes = [BallFunction(symbols, differentiated(expr, x)) for x in symbols] if smooth else []
    tests = [BallFunction(symbols, c) for c in goal.domain.conditions if c.free_symbols <= set(symbols)]
    pending, pieces = [box], 0
    for _ in range(BOXES // effort(expr)):
        if not pending:
            return pieces
        box = pending.pop()
        balls = [low.union(high) for low, high in box]
        middle = [((low + high) / 2).mid() for low, high in box]
        if any(test(*balls) is False for test in tests) or value(*balls) > 0:
            pieces += 1
            continue
        centre = value(*middle)
        if centre <= 0 and all(test(*middle) for test in tests):
            return None
        spread = (slope(*balls) * (x - m) for slope, x, m in zip(slopes, balls, middle, strict=False))
        if slopes and value(*balls).is_finite() and sum(spread, centre) > 0:
            pieces += 1
            continue
        i = max(range(len(box)), key=lambda i: float(balls[i].rad() / (abs(middle[i]) + 0.01)))
        low, high = box[i]
        cut = (low * high).sqrt().mid() if low > 0 and high > 4 * low else middle[i]
        pending += [[*box[:i], half, *box[i + 1 :]] for half in ((low, cut), (cut, high))]
    return None


def _range(goal: Goal, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    numbers = [bound for bound in goal.bounds(x) if bound.value.is_number]
    lows = [b.value for b in numbers if b.side > 0]
    if x.is_nonnegative:
        lows.append(sp.S.Zero)
    highs = [b.value for b in numbers if b.side < 0]
    return (max(lows, key=float), min(highs, key=float)) if lows and highs else None


def _enclosing(low: sp.Expr, high: sp.Expr) -> tuple[arb, arb]:
    return ball(low).lower(), ball(high).upper()


def by_interval(goal: Goal, tools: Tools) -> Reductions:
    """For one symbol between two numbers, where the expression vanishes at an end."""
    if len(goal.symbols) != 1 or is_abstract(goal.expr) or not kernels(goal.expr) or effort(goal.expr) > 40:
        return
    (x,) = goal.symbols
    ends = None if x.is_integer else _range(goal, x)
    if ends is None or not ball(ends[1] - ends[0]) > 0:
        return
    p = sp.Dummy("p", positive=True)
    inward = [substitute(goal.expr, {x: e + way * p}) for e, way in zip(ends, (1, -1), strict=True)]
    # SymPy has simplified these for p > 0, which may have removed a jump at the end itself.
    for end, near_end in zip(ends, inward, strict=True):
        there, beside = value_at(goal.expr, {x: end}), value_at(near_end, {p: 0})
        if there is None or beside is None or not is_zero(there - beside):
            return
    with precision(BITS):
        found = [_positive_near_zero(near_end, p) for near_end in inward]
        if not found[0] or not found[1] or not (found[0][1] or found[1][1]):
            return
        reach = [min(a, (ends[1] - ends[0]) / 3, key=float) for a, _ in found]  # type: ignore[misc]
        pieces = positive_on(goal.expr, [x], [_enclosing(ends[0] + reach[0], ends[1] - reach[1])], goal)
    touched = [e for e, near in zip(ends, found, strict=True) if near and near[1]]
    if pieces:
        text = "{} is positive just inside each end, by Taylor's theorem, "
        text += f"and on {pieces} pieces between, by ball arithmetic."
        yield Reduction(
            step(text, goal.expr),
            can_be_strict=all(Sign.ZERO not in goal.domain.sign(x - e) for e in touched),
        )


def by_boxes(goal: Goal, tools: Tools) -> Reductions:
    """For a few symbols that the facts keep between numbers."""
    if not goal.facts or not 0 < len(goal.symbols) <= MOST_DIMENSIONS or is_abstract(goal.expr):
        return
    with precision(BITS):
        box = [_enclosing(*found) for x in goal.symbols if (found := _range(goal, x))]
        bounded = len(box) == len(goal.symbols) and not any(x.is_integer for x in goal.symbols)
        corner = bounded and BallFunction(goal.symbols, goal.expr)(*(low for low, _ in box)) > 0
        pieces = positive_on(goal.expr, goal.symbols, box, goal) if corner else None
    if pieces:
        yield Reduction(
            step(f"Ball arithmetic shows {{}} positive on {pieces} pieces of the range.", goal.expr)
        )


def _positive_near_zero(f: sp.Expr, x: sp.Symbol) -> tuple[sp.Rational, int] | None:
    """An a such that f > 0 on (0, a]: the first derivative that does not vanish at 0 is positive there."""
    lower: list[BallFunction] = []
    for order in range(HIGHEST_ORDER):
        value = value_at(f, {x: 0}) if tree_size(f) < LARGEST_EXPANDED else None
        if value is None:
            return None
        function = BallFunction([x], f)
        if not function(arb(0, 2.0**-40)).is_finite():
            return None
        if not is_zero(value):
            for a in (sp.Rational(1, 4**k) for k in range(12)):
                box = arb(0).union(ball(a))
                if function(box) > 0 and all(below(box).is_finite() for below in lower):
                    return a, order
            return None
        if smoothness_needs(f, [x]) is None:
            return None
        lower.append(function)
        f = differentiated(f, x)
    return None


def _end(goal: Goal, x: sp.Symbol, tools: Tools, far: bool) -> tuple[sp.Rational, Part | None] | None:
    """Where the middle stretch must reach, and what is left to show beyond it."""
    constant, factors = factored(substitute(goal.expr, {x: 1 / x}) if far else goal.expr)
    near = sp.Mul(constant, *(f**n for f, n in factors if Goal(f).evident(f) != Sign.POSITIVE))
    if found := _positive_near_zero(near, x):
        return (1 / found[0] if far else found[0]), None
    p = tools.names.fresh(goal, "pquvw", positive=True)
    for size in map(sp.Integer, (2, 8, 32, 200)):
        inner = size + p if far else 1 / (size + p)
        tail = substitute(goal.expr, {x: inner})
        slope = Goal(differentiated(tail, p))
        if Goal(tail).evident(tail) == Sign.POSITIVE or (
            tools.probe.side(slope) and _settles(goal, x, size, far)
        ):
            return (size if far else 1 / size), Part(Goal(tail), heading=step("With {}:", equation(x, inner)))
    return None


def _settles(goal: Goal, x: sp.Symbol, size: sp.Integer, far: bool) -> bool:
    """Whether one term has come to outweigh all the negative ones."""
    terms = [ball(substitute(term, {x: size if far else 1 / size})) for term in sp.Add.make_args(goal.expr)]
    debt = sum((-term for term in terms if term < 0), arb(0))
    return size == 200 or any(term > 4 * debt for term in terms)


def by_subdivision(goal: Goal, tools: Tools) -> Reductions:
    if len(goal.symbols) != 1 or not kernels(goal.expr) or is_abstract(goal.expr) or effort(goal.expr) > 40:
        return
    (x,) = goal.symbols
    if not x.is_positive or x.is_integer or not Goal(goal.expr).is_smooth(goal.expr, x):
        return
    with precision(BITS):
        near = _end(goal, x, tools, far=False)
        far = near and _end(goal, x, tools, far=True)
        if not near or not far:
            return
        pieces = positive_on(goal.expr, [x], [_enclosing(near[0], far[0])], Goal(goal.expr))
    if pieces:
        text = f"Ball arithmetic shows {{}} positive on {pieces} pieces, for {{}} from {{}} to {{}}."
        ends = [word for word, (_, part) in (("below", near), ("above", far)) if part is None]
        if ends:
            text += f" Taylor's theorem, with a bounded remainder, covers what lies {' and '.join(ends)}."
        yield Reduction(step(text, goal.expr, x, near[0], far[0]), [p for _, p in (near, far) if p])
