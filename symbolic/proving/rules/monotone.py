"""Differentiate until the sign is plain, then climb back through the values at an end."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp

from symbolic.algebra.normal import factored
from symbolic.calculus.context import Context
from symbolic.calculus.limits import limit_at_zero
from symbolic.errors import Unsupported
from symbolic.nodes import (
    Implicit,
    differentiated,
    inner_first,
    ordered_symbols,
    outermost,
    substitute,
    tree_size,
    value_at,
)
from symbolic.normal.signs import Sign
from symbolic.proving.goals import Goal, Part, Reduction, Role
from symbolic.proving.rules.algebra import coefficients, kernels
from symbolic.proving.rules.tools import Reductions, Tools
from symbolic.proving.smoothness import smoothness_needs
from symbolic.steps import equation, step

LARGEST_DIFFERENTIATED = 1200
LARGEST_FOR_LIMIT = 150


def by_slope(goal: Goal, tools: Tools) -> Reductions:
    if tree_size(goal.expr) > LARGEST_DIFFERENTIATED:
        return
    inside = ordered_symbols(*kernels(goal.expr))
    for x in sorted((x for x in inside if x.is_nonnegative), key=lambda x: _reach(goal.expr, x)):
        # The variable runs over all positive numbers, so no fact about it may be used.
        u = sp.Symbol(x.name, positive=True)
        ray = goal.ignoring(x).at({x: u})
        if ray is None or (x.is_integer and not _extends(goal.expr, x)) or not ray.is_smooth(ray.expr, u):
            continue
        # SymPy has simplified the ray for u > 0, so the value at zero is taken from the goal itself.
        edges = [] if x.is_positive else [goal.ignoring(x).at({x: sp.S.Zero})]
        if None in edges:
            continue
        for weight in weights(ray, u):
            yield from _from_an_end(ray, u, weight, [Part(edge) for edge in edges if edge], tools)


def by_slope_over_the_line(goal: Goal, tools: Tools) -> Reductions:
    """For a variable of either sign, from the limit at the end where the expression is least."""
    for x in (s for s in ordered_symbols(*kernels(goal.expr)) if s in goal.symbols):
        free = goal.ignoring(x)
        if x.is_nonnegative or x.is_nonpositive or x.is_integer or not free.is_smooth(free.expr, x):
            continue
        slope = differentiated(free.expr, x)
        side = None if slope.has(sp.Derivative, sp.Subs) else tools.probe.side(free.about(slope))
        p = sp.Dummy("p", positive=True)
        start = _limit(free, substitute(free.expr, {x: -side * p}), p, -1) if side else None
        if side and start is not None and not start.is_infinite:
            told = step("It tends to {} as {} grows, and has the slope {}.", start, -side * x, slope)
            parts = [Part(free.about(side * slope), Role.SOME), Part(free.about(start), Role.WEAK)]
            yield Reduction(told, parts, gamble=_is_gamble(free, slope, x))


def _reach(expr: sp.Expr, x: sp.Symbol) -> int:
    """How much of the expression a derivative would disturb."""
    return sum(term.has(x) for term in sp.Add.make_args(expr))


def _extends(expr: sp.Expr, n: sp.Symbol) -> bool:
    """Whether the formula means the same for real n."""
    return not any(isinstance(node, sp.Sum | sp.Indexed) and node.has(n) for node in inner_first(expr))


def weights(goal: Goal, x: sp.Symbol) -> Iterator[sp.Expr]:
    """Positive divisors after which one derivative makes the expression simpler."""
    moving = [kernel for kernel in kernels(goal.expr) if kernel.has(x)]
    isolated = []
    for kernel in sorted((k for k in moving if not isinstance(k, sp.exp)), key=tree_size, reverse=True):
        groups = coefficients(goal.expr, kernel)
        if len(groups) > 1 and not kernel.is_Pow:
            isolated.append(
                groups[max(groups, key=lambda power: power.as_base_exp()[1] if power != 1 else 0)]
            )
    growth = sorted((k for k in moving if isinstance(k, sp.exp) or k.is_Pow), key=sp.default_sort_key)
    for weight in dict.fromkeys([*(w for w in isolated if w.has(x)), sp.S.One, *growth[-2:]]):
        sign = goal.evident(weight)
        if sign.is_strict and goal.is_smooth(weight, x):
            yield weight if sign == Sign.POSITIVE else -weight


def _from_an_end(ray: Goal, x: sp.Symbol, weight: sp.Expr, edges: list[Part], tools: Tools) -> Reductions:
    f = sp.Add(*(term / weight for term in sp.Add.make_args(ray.expr)))
    slope = differentiated(f, x)
    side = None if slope.has(sp.Derivative, sp.Subs, sp.nan, sp.zoo) else tools.probe.side(ray.about(slope))
    if side is None:
        return
    start = value_at_zero(ray, f, x) if side > 0 else None
    direct = start is not None
    start = start if direct else _limit(ray, f, x, side)
    if start is None or start.is_infinite:
        return
    parts = [
        Part(ray.about(side * slope), Role.SOME),
        Part(ray.about(start), Role.SOME if direct else Role.WEAK),
        *edges,
    ]
    text = "It starts from {} at {}" if side > 0 else "It tends to {} as {} grows"
    formulas = [start, equation(x, 0) if side > 0 else x, slope]
    if weight != 1:
        text, formulas = "Divide by {}. " + text, [weight, *formulas]
    told = step(text + ", and has the slope {}.", *formulas)
    yield Reduction(told, parts, gamble=_is_gamble(ray, slope, x))


def _is_gamble(goal: Goal, slope: sp.Expr, x: sp.Symbol) -> bool:
    """Whether differentiating removed neither a function nor a power of x, so that it might never end."""

    def measure(expr: sp.Expr) -> tuple[int, int]:
        hard = sp.Add(*(f for f, _ in factored(expr, goal.evident)[1] if not goal.evident(f).is_definite))
        moving = [kernel for kernel in kernels(hard) if kernel.has(x)]
        degrees: dict[sp.Expr, int] = {}
        for term in sp.Add.make_args(hard):
            factors = sp.Mul.make_args(term)
            functions = sp.Mul(*(f for f in factors if f.has(*moving)))
            power = max(
                (
                    int(f.exp) if f.is_Pow else 1
                    for f in factors
                    if f == x or (f.is_Pow and f.base == x and f.exp.is_Integer)
                ),
                default=0,
            )
            degrees[functions] = max(degrees.get(functions, 0), power + 1)
        return sum(not isinstance(kernel, sp.exp) for kernel in moving), sum(degrees.values())

    return measure(slope) >= measure(goal.expr)


def by_slope_between(goal: Goal, tools: Tools) -> Reductions:
    """The same argument for a variable with an upper bound, which a chart would bury in a fraction."""
    if tree_size(goal.expr) > LARGEST_DIFFERENTIATED:
        return
    for x in ordered_symbols(*kernels(goal.expr)):
        bounds = None if x.is_integer or x not in goal.symbols else goal.bounds(x)
        if not bounds or not any(bound.side < 0 for bound in bounds):
            continue
        slope = differentiated(goal.expr, x)
        side = None if slope.has(sp.Derivative, sp.Subs) else tools.probe.side(goal.about(slope))
        if side is None:
            continue
        # Between an end and x, the bounds on the far side still hold.
        far = goal.ignoring(x).about(goal.expr, *(bound.fact for bound in bounds if bound.side != side))
        ends = [(b.value, b.fact[1].is_strict) for b in bounds if b.side == side]
        if side == 1 and x.is_nonnegative:
            ends.append((sp.S.Zero, bool(x.is_positive)))
        for end, is_open in ends:
            region = far if end == 0 else far.about(goal.expr, (side * (x - end), Sign.NONNEGATIVE))
            start = value_at_zero(region, goal.expr, x) if end == 0 else value_at(goal.expr, {x: end})
            inside = end == 0 or (side < 0 and not x.is_nonpositive) or goal.evident(end) in goal.evident(x)
            needs = smoothness_needs(goal.expr, [x])
            if start is None or not inside or needs is None:
                continue
            if all(region.domain.sign(part) in sign for part, sign in needs):
                interior = far.about(side * slope, (side * (x - end), Sign.POSITIVE))
                parts = [
                    Part(interior, Role.SOME if is_open else Role.WEAK),
                    Part(goal.about(start), Role.SOME),
                ]
                told = step("It is {} at {}, and has the slope {}.", start, equation(x, end), slope)
                yield Reduction(told, parts, gamble=_is_gamble(goal, slope, x))


def value_at_zero(ray: Goal, f: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """The value at zero, where the formula is continuous there."""
    value = value_at(f, {x: 0})
    if value is None or any(power.base == 0 for power in value.atoms(sp.Pow)):
        return None
    for node in inner_first(f, lambda node: not isinstance(node, sp.Integral)):
        if not node.has(x):
            continue
        if isinstance(node, sp.Integral) and not _is_continuous_integral(ray, node, x):
            return None
        if isinstance(node, Implicit):
            return None
        if isinstance(node, sp.gamma | sp.factorial):
            order = value_at(node.args[0] + int(isinstance(node, sp.factorial)), {x: 0})
            if order is None or ray.evident(order) != Sign.POSITIVE:
                return None
        if isinstance(node, sp.log) or (node.is_Pow and not node.exp.is_positive):
            base = value_at(node.args[0], {x: 0})
            if base is None or not ray.evident(base).is_strict:
                return None
    return value


def _is_continuous_integral(ray: Goal, node: sp.Integral, x: sp.Symbol) -> bool:
    body, t, low, high = outermost(node)
    singular = [n for n in inner_first(body) if isinstance(n, sp.log) or (n.is_Pow and not n.exp.is_positive)]
    if not any(n.args[0].has(x, t) for n in singular) and all(
        smoothness_needs(end, [x]) == [] for end in (low, high)
    ):
        return not (low.is_infinite or high.is_infinite) or not body.has(x)
    shrinks = low.has(x) != high.has(x) and value_at(high - low, {x: 0}) == 0
    return (shrinks or not (low.has(x) or high.has(x))) and not any(n.args[0].has(x) for n in singular)


def _limit(ray: Goal, f: sp.Expr, x: sp.Symbol, side: int) -> sp.Expr | None:
    """A limit may be wrong for special parameters, so it gives only a weak bound, which is continuous."""
    has_weak_fact = any(Sign.ZERO in sign for _, sign in ray.facts)
    if has_weak_fact or f.has(sp.Integral, sp.Sum) or tree_size(f) > LARGEST_FOR_LIMIT:
        return None
    near = f if side > 0 else substitute(f, {x: 1 / x})
    try:
        return limit_at_zero(near, x, Context(ray.domain))
    except Unsupported:
        return None
