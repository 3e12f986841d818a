"""Derivatives away from joins and steps, worked out once for each shared subexpression."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symbolic.nodes import Implicit, binds, inner_first, outermost, substitute

STEPS = (sp.floor, sp.ceiling, sp.sign)


def slope(expr: sp.Expr, x: sp.Symbol) -> sp.Expr:
    """Several times quicker than `diff` on a model's cost. What has no derivative stays a `Derivative`."""
    slopes: dict[sp.Basic, Any] = {x: sp.S.One}

    def of(node: sp.Basic) -> sp.Expr:
        return slopes.get(node, sp.S.Zero)

    moving = {x}
    for node in inner_first(expr, lambda node: not binds(node)):
        if not (x in node.free_symbols if binds(node) else moving.intersection(node.args)):
            continue
        moving.add(node)
        if not isinstance(node, sp.Expr) or isinstance(node, (sp.Lambda, *STEPS)):
            continue
        if node.is_Add:
            slopes[node] = sp.Add(*map(of, node.args))
        elif node.is_Mul:
            args = node.args
            terms = (sp.Mul(*args[:i], of(a), *args[i + 1 :]) for i, a in enumerate(args) if of(a) != 0)
            slopes[node] = sp.Add(*terms)
        elif node.is_Pow:
            slopes[node] = sp.S.Zero
            if of(node.base) != 0:
                slopes[node] += node.exp * node.base ** (node.exp - 1) * of(node.base)
            if of(node.exp) != 0:
                slopes[node] += node * sp.log(node.base) * of(node.exp)
        elif isinstance(node, sp.Piecewise):
            slopes[node] = sp.Piecewise(*((of(value), condition) for value, condition in node.args))
        elif isinstance(node, sp.Abs):
            slopes[node] = sp.sign(node.args[0]) * of(node.args[0])
        elif isinstance(node, sp.Function):
            parts = (node.fdiff(i) * of(arg) for i, arg in enumerate(node.args, 1) if of(arg) != 0)
            slopes[node] = sp.Add(*parts)
        elif isinstance(node, sp.Integral):
            slopes[node] = _leibniz(node, x)
        else:
            slopes[node] = node.diff(x)
    return of(expr)


def _leibniz(node: sp.Integral, x: sp.Symbol) -> sp.Expr:
    body, t, low, high = outermost(node)
    inside = sp.S.Zero if t == x else slope(body, x)
    total = sp.S.Zero if inside == 0 else sp.Integral(inside, (t, low, high))
    for end, side in ((high, 1), (low, -1)):
        if (rate := slope(end, x)) != 0:
            total += side * rate * substitute(body, {t: end})
    return total


def joins(expr: sp.Expr, x: sp.Symbol) -> list[sp.Basic]:
    """The comparisons and steps that x may cross. One on a bound variable evaluates as unknown."""
    found = []
    for node in inner_first(expr):
        if isinstance(node, (Relational, *STEPS)) and node.has(x):
            found.append(node)
        elif isinstance(node, Implicit) and node.has(x) and node.rule.has(Relational, *STEPS):
            found.append(sp.nan)
    return found
