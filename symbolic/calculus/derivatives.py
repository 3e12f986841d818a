"""Differentiation that is safe at kinks and jumps."""

from __future__ import annotations

from typing import Any

import sympy as sp

from symbolic import sizes
from symbolic.algebra.cases import as_cases, conditions, has_bound_jump
from symbolic.calculus.context import Context
from symbolic.errors import Unsupported
from symbolic.functions import inner_first, rewritten


def derivative(expr: sp.Expr, x: sp.Symbol, order: int = 1, context: Context | None = None) -> sp.Expr:
    """The derivative away from joins and steps, which the context's guards then exclude."""
    for done in range(1, order + 1):
        if has_bound_jump(expr, x):
            raise Unsupported("an integral here has a jump that moves with the variable",
                              "Split the integral at the jump.")  # fmt: skip
        expr = as_cases(expr, x)
        steps = [n for n in inner_first(expr) if isinstance(n, sp.floor | sp.ceiling) and n.has(x)]
        if context:
            context.require(*(sp.Ne(c.lhs, c.rhs) for c in conditions(expr) if c.has(x)))
            context.require(*(sp.Ne(n, n.args[0]) for n in steps if n.free_symbols <= expr.free_symbols))
        expr = _flat_steps(expr.diff(x)) if steps else expr.diff(x)
        if sizes.tree_size(expr) * (8 if done < order else 1) > sizes.EXPRESSION_NODES:
            raise sizes.TooLarge(
                f"this derivative has more than {sizes.EXPRESSION_NODES:,} parts", "Lower its order."
            )
        if any(d.variables[-1] == x and not d.expr.is_Function for d in expr.atoms(sp.Derivative)):
            raise Unsupported(
                f"this cannot be differentiated by {x.name}", "Use differences for a whole number."
            )
    return expr


def _flat_steps(expr: sp.Expr) -> sp.Expr:
    def rule(node: Any) -> sp.Expr | None:
        return (
            sp.S.Zero
            if isinstance(node, sp.Derivative) and isinstance(node.expr, sp.floor | sp.ceiling)
            else None
        )

    return rewritten(expr, rule)
