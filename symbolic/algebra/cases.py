"""Dropping the cases that a domain rules out, and setting aside those that stay fixed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.algebra.signs import shape_sign
from symbolic.nodes import inner_first, rewritten
from symbolic.nodes.cases import choose, conditions


def settle(expr: sp.Basic, domain: Domain) -> Any:
    """Drop the cases that the domain plainly rules out."""
    if not expr.has(sp.Piecewise, sp.Max, sp.Min, sp.Abs):
        return expr
    for condition in conditions(expr):
        if (truth := domain.truth(condition)) is not None:
            expr = choose(expr, condition, truth)

    def rule(node: Any) -> sp.Expr | None:
        if isinstance(node, sp.Abs | sp.Max | sp.Min) and len(node.args) <= 2:
            a, b = node.args if len(node.args) == 2 else (node.args[0], -node.args[0])
            for first, second in ((a, b), (b, a)):
                if domain.truth(sp.Ge(first, second, evaluate=False)):
                    return second if isinstance(node, sp.Min) else first
        return None

    return rewritten(expr, rule)


def frozen_cases(
    exprs: Sequence[sp.Expr], *variables: sp.Symbol
) -> tuple[list[sp.Expr], dict[sp.Symbol, sp.Expr]]:
    """The expressions with a symbol for each Piecewise that is free of the variables, and the way back."""
    names: dict[sp.Expr, sp.Dummy] = {}
    for expr in exprs:
        free = expr.free_symbols - set(variables)
        for node in inner_first(expr):
            if isinstance(node, sp.Piecewise) and node.free_symbols <= free and node not in names:
                names[node] = sp.Dummy("c", **{shape_sign(node).domain: True}, integer=node.is_integer)
    return [expr.xreplace(names) for expr in exprs], {name: node for node, name in names.items()}
