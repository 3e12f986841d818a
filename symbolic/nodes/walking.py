"""Walking over expressions and rewriting them, with bound variables kept apart from free ones."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import sympy as sp

from symbolic.nodes.building import checked, power, standing_integral, standing_sum
from symbolic.sizes import TooLarge


def is_undefined(expr: sp.Basic) -> bool:
    return bool(expr.has(sp.nan, sp.zoo, sp.I))


@lru_cache(maxsize=65536)
def free_symbols(expr: sp.Basic) -> frozenset[sp.Basic]:
    """SymPy's own property walks the whole tree each time that it is asked."""
    if type(expr).free_symbols is not sp.Basic.free_symbols:
        return frozenset(expr.free_symbols)
    return frozenset().union(*map(free_symbols, expr.args))


def substitute(expr: Any, values: Mapping[Any, Any]) -> Any:
    """Replace free symbols all at once. Faster than `subs`, and it never captures a bound variable."""
    values = {old: sp.S(new) for old, new in values.items()}
    incoming = set().union(*map(free_symbols, values.values()))
    are_symbols = all(isinstance(old, sp.Symbol) for old in values)
    done: dict[sp.Basic, sp.Basic] = {}

    def under(variables: tuple[sp.Symbol, ...], body: sp.Basic) -> tuple[list[sp.Symbol], sp.Basic]:
        fresh = {v: sp.Dummy(v.name, **v.assumptions0) for v in variables if v in incoming}
        inner = {old: new for old, new in values.items() if old not in variables} | fresh
        return [fresh.get(v, v) for v in variables], substitute(body, inner)

    def rebuild(node: Any) -> Any:
        if node in values:
            return values[node]
        if not node.args or node.is_Symbol or (are_symbols and free_symbols(node).isdisjoint(values)):
            return node
        if isinstance(node, sp.Lambda):
            variables, body = under(node.variables, node.expr)
            return sp.Lambda(tuple(variables), body)
        if isinstance(node, sp.Integral | sp.Sum):
            body, variable, low, high = outermost(node)
            (variable,), body = under((variable,), body)
            low, high = visit(low), visit(high)
            if body == 0 or (isinstance(node, sp.Integral) and low == high):
                return sp.S.Zero
            return (standing_sum if isinstance(node, sp.Sum) else standing_integral)(
                body, (variable, low, high)
            )
        if isinstance(node, sp.Derivative | sp.Subs):
            return node.subs(values, simultaneous=True)
        if isinstance(node, sp.Piecewise):
            return piecewise(node)
        args = [visit(arg) for arg in node.args]
        if all(new is old for new, old in zip(args, node.args, strict=True)):
            return node
        return checked(node.func, *args)

    def piecewise(node: sp.Piecewise) -> sp.Expr:
        # A branch that is not taken may be undefined at these values, so it is not rebuilt.
        branches = []
        for value, condition in node.args:
            condition = visit(condition)
            if condition != sp.false:
                branches.append((visit(value), condition))
            if condition == sp.true:
                break
        return sp.Piecewise(*branches) if branches else sp.nan

    def visit(node: Any) -> Any:
        if node not in done:
            done[node] = rebuild(node)
        return done[node]

    return visit(sp.S(expr))


def value_at(expr: Any, values: Mapping[Any, Any]) -> Any:
    """As `substitute`, but None where the result is undefined."""
    try:
        result = substitute(expr, values)
    except TooLarge:
        raise
    except (TypeError, ValueError):  # SymPy refuses to compare an undefined value.
        return None
    return None if is_undefined(result) else result


def outermost(node: sp.Integral | sp.Sum) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr]:
    """The body, variable and limits of the outer layer: SymPy merges directly nested ones into one node."""
    *inner, (variable, low, high) = node.limits
    return (node.func(node.function, *inner) if inner else node.function), variable, low, high


def ordered_symbols(*exprs: sp.Basic) -> list[sp.Symbol]:
    """The free symbols, in an order that is the same on every run."""
    free = set().union(*map(free_symbols, exprs))
    return sorted((s for s in free if s.is_Symbol), key=sp.default_sort_key)


def inner_first(expr: sp.Basic, enter: Callable[[sp.Basic], bool] | None = None) -> Iterator[Any]:
    """Each distinct subexpression once, after its own parts. `enter` says which nodes to look into."""
    return _walk(expr, enter) if enter else iter(_all_parts(expr))


@lru_cache(maxsize=4096)
def _all_parts(expr: sp.Basic) -> tuple[sp.Basic, ...]:
    return tuple(_walk(expr, lambda node: True))


def _walk(expr: sp.Basic, enter: Callable[[sp.Basic], bool]) -> Iterator[Any]:
    seen: set[sp.Basic] = set()
    pending = [(expr, False)]
    while pending:
        node, opened = pending.pop()
        if opened:
            yield node
        elif node not in seen:
            seen.add(node)
            pending.append((node, True))
            if enter(node):
                pending.extend((arg, False) for arg in reversed(node.args))


def binds(node: sp.Basic) -> bool:
    return isinstance(node, sp.Integral | sp.Sum | sp.Lambda)


def rewritten(expr: sp.Basic, rule: Callable[[Any], Any]) -> Any:
    """Apply a rule to every node, innermost first. The rule returns None to leave a node as it is."""
    done: dict[sp.Basic, sp.Basic] = {}
    for node in inner_first(expr):
        args = tuple(map(done.__getitem__, node.args))
        build = power if node.is_Pow else node.func
        rebuilt = node if args == node.args else build(*args)
        result = rule(rebuilt)
        done[node] = rebuilt if result is None else result
    return done[expr]


@lru_cache(maxsize=65536)
def tree_size(expr: sp.Basic) -> int:
    """The nodes that the expression has when written out, counted without writing it out."""
    return 1 + sum(map(tree_size, expr.args))
