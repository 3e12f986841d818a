"""Kinks and jumps: max, min and abs as cases, and choosing a side of each condition."""

from __future__ import annotations

from functools import reduce
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symbolic.nodes.walking import binds, free_symbols, inner_first, rewritten


def as_cases(expr: sp.Basic, *symbols: sp.Symbol) -> Any:
    """Write max, min, abs and sign as Piecewise; given symbols, only those that depend on one."""

    def larger(a: sp.Expr, b: sp.Expr) -> sp.Expr:
        return sp.Piecewise((a, a >= b), (b, True))

    def smaller(a: sp.Expr, b: sp.Expr) -> sp.Expr:
        return sp.Piecewise((a, a <= b), (b, True))

    def rule(node: Any) -> sp.Expr | None:
        if not isinstance(node, sp.Max | sp.Min | sp.Abs | sp.sign | sp.Heaviside):
            return None
        if symbols and not node.has(*symbols):
            return None
        u = node.args[0]
        if isinstance(node, sp.Max | sp.Min):
            return reduce(larger if isinstance(node, sp.Max) else smaller, node.args)
        if isinstance(node, sp.Abs):
            return sp.Piecewise((u, u >= 0), (-u, True))
        low, middle = (-1, 0) if isinstance(node, sp.sign) else (0, node.args[1])
        return sp.Piecewise((1, u > 0), (low, u < 0), (middle, True))

    return rewritten(expr, rule)


def conditions(expr: sp.Basic) -> list[Relational]:
    """The comparisons that choose between cases, innermost first, leaving out those on bound variables."""
    free = free_symbols(expr)
    return [
        n
        for n in inner_first(expr)
        if isinstance(n, Relational) and n is not expr and free_symbols(n) <= free
    ]


def conditions_in_turn(expr: sp.Basic) -> list[Relational]:
    """The same, with each before those of the branch that it guards, which may be undefined elsewhere."""
    order: dict[sp.Basic, None] = {}

    def visit(part: sp.Basic) -> None:
        for node in inner_first(part, lambda n: not isinstance(n, sp.Piecewise)):
            if isinstance(node, sp.Piecewise) and node not in order:
                for value, condition in node.args:
                    visit(condition)
                    visit(value)
            order[node] = None

    visit(expr)
    free = set(conditions(expr))
    return [node for node in order if node in free]


def choose(expr: sp.Basic, condition: Relational, holds: bool) -> Any:
    """The expression on one side of a condition."""
    truth = sp.true if holds else sp.false
    same = dict.fromkeys((condition, condition.reversed), truth)
    opposite = dict.fromkeys((condition.negated, condition.negated.reversed), ~truth)
    return rewritten(expr, (same | opposite).get)


def has_bound_jump(expr: sp.Basic, x: sp.Symbol) -> bool:
    """Whether an integral holds a case boundary that moves with x, which Leibniz's rule would miss."""
    for node in inner_first(expr):
        if binds(node) and not isinstance(node, sp.Sum):
            inside = node.args[0] if isinstance(node, sp.Integral) else node.expr
            jumps = (n for n in inner_first(inside) if isinstance(n, Relational | sp.floor | sp.ceiling))
            if any(jump.has(x) and jump.has(*node.variables) for jump in jumps):
                return True
    return False
