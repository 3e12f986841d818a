"""Differentiation that is safe at kinks and jumps."""

from __future__ import annotations

from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.relational import Relational

from symbolic import sizes
from symbolic.calculus.context import Context
from symbolic.calculus.ranges import boundary, vanishes
from symbolic.errors import Unsupported
from symbolic.nodes import Implicit, differentiated, inner_first, rewritten, tree_size, value_at
from symbolic.nodes.cases import as_cases, choose, conditions, has_bound_jump
from symbolic.normal.signs import Sign

SIDES = (Sign.NEGATIVE, Sign.ZERO, Sign.POSITIVE)


def derivative(expr: sp.Expr, x: sp.Symbol, order: int = 1, context: Context | None = None) -> sp.Expr:
    """The derivative away from kinks and jumps, which the context's guards then exclude."""
    for done in range(1, order + 1):
        if has_bound_jump(expr, x):
            raise Unsupported("an integral here has a jump that moves with the variable",
                              "Split the integral at the jump.")  # fmt: skip
        expr = as_cases(expr, x)
        if context:
            expr = _with_joins_checked(expr, x, context)
        known = set(off_the_joins(expr, x))
        rate = differentiated(expr, x)
        expr = _flat_steps(rate) if _steps(expr, x) else rate
        if context and expr.has(sp.Piecewise, sp.floor, sp.ceiling):
            # An integrand's own jumps come out where a limit of the integral moves.
            context.require(*(away for away in off_the_joins(expr, x) if away not in known))
        if tree_size(expr) * (8 if done < order else 1) > sizes.EXPRESSION_NODES:
            raise sizes.TooLarge(
                f"this derivative has more than {sizes.EXPRESSION_NODES:,} parts", "Lower its order."
            )
        stuck = (d.variables[-1] == x and not d.expr.is_Function for d in expr.atoms(sp.Derivative))
        if any(stuck) or any(not s.has(AppliedUndef) for s in expr.atoms(sp.Subs)):
            raise Unsupported(
                f"this cannot be differentiated by {x.name}", "Use differences for a whole number."
            )
    return expr


def off_the_joins(expr: sp.Expr, x: sp.Symbol) -> list[sp.Basic]:
    """That x is at no boundary between cases, and at no step."""
    return [*(sp.Ne(c.lhs, c.rhs) for c in conditions(expr) if c.has(x)), *_off_the_steps(expr, x)]


def _steps(expr: sp.Expr, x: sp.Symbol) -> list[sp.Expr]:
    return [n for n in inner_first(expr) if isinstance(n, sp.floor | sp.ceiling) and n.has(x)]


def _off_the_steps(expr: sp.Expr, x: sp.Symbol) -> list[sp.Basic]:
    return [sp.Ne(n, n.args[0]) for n in _steps(expr, x) if n.free_symbols <= expr.free_symbols]


def _with_joins_checked(expr: sp.Expr, x: sp.Symbol, context: Context) -> sp.Expr:
    """Exclude each join but those at which the cases meet with one slope, where the derivative goes on."""
    context.require(*_off_the_steps(expr, x))
    joins: dict[sp.Expr, dict[Relational, Sign]] = {}
    for condition in (c for c in conditions(expr) if c.has(x)):
        if found := boundary(condition, x, context.domain):
            joins.setdefault(found[0], {})[condition] = found[1]
        else:
            context.require(sp.Ne(condition.lhs, condition.rhs))
    for point, holds in joins.items():
        left, middle, right = (_beside(expr, holds, side) for side in SIDES)
        away = sp.Ne(*next(iter(holds)).args)
        if context.domain.truth(away):
            continue
        gaps = (value_at(gap, {x: point}) for gap in (left - middle, right - middle, (left - right).diff(x)))
        if not all(gap is not None and vanishes(gap, context) for gap in gaps):
            context.require(away)
        elif middle not in (left, right):
            # A case for one point alone says nothing of the slope there.
            expr = sp.Piecewise((left, x <= point), (right, True))
    return expr


def _beside(expr: sp.Expr, holds: dict[Relational, Sign], side: Sign) -> sp.Expr:
    for condition, signs in holds.items():
        expr = choose(expr, condition, side in signs)
    return expr


def _flat_steps(expr: sp.Expr) -> sp.Expr:
    def rule(node: Any) -> sp.Expr | None:
        is_flat = isinstance(node, sp.Derivative) and isinstance(node.expr, sp.floor | sp.ceiling)
        return sp.S.Zero if is_flat else None

    return rewritten(expr, rule)


def holds_nearby(condition: sp.Basic, x: sp.Symbol) -> bool:
    """Whether a condition that holds at x holds around it too, so that a derivative by x may rely on it."""
    if not condition.has(x):
        return True
    if isinstance(condition, sp.And | sp.Or):
        return all(holds_nearby(part, x) for part in condition.args)
    may_jump = condition.has(sp.Piecewise, sp.floor, sp.ceiling, Implicit)
    return isinstance(condition, sp.Lt | sp.Gt | sp.Ne) and not may_jump
