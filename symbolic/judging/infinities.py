"""Sides that may be infinite: the cases in which each is, and arithmetic with infinities."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.calculus.convergence import FINITE, infinite_part, standing_in_cases
from symbolic.calculus.growth import DependsOn, Unknown, known_sign
from symbolic.errors import Unsupported
from symbolic.nodes import Implicit, binds, inner_first, is_undefined
from symbolic.nodes.cases import choose, conditions_in_turn
from symbolic.normal.signs import Sign

DEEPEST = 5
INFINITIES = (sp.oo, -sp.oo)


@dataclass(frozen=True)
class Case:
    """Where the conditions hold, each side is oo, -oo, NaN or finite, if the `unsettled` parts are finite."""

    conditions: tuple[sp.Basic, ...]
    sides: tuple[sp.Expr, ...]
    unsettled: tuple[sp.Expr, ...] = ()

    @property
    def is_finite(self) -> bool:
        return not any(side in (*INFINITIES, sp.nan) for side in self.sides)


def by_finiteness(sides: tuple[sp.Expr, ...], domain: Domain) -> list[Case]:
    """Cases that cover the domain. Where nothing is infinite, just one, with the sides as they are."""
    cases = list(_split(sp.Tuple(*sides), domain, (), DEEPEST))
    if any(is_changed for _, is_changed in cases):
        return [case for case, _ in cases]
    return [Case((), sides, tuple(dict.fromkeys(node for case, _ in cases for node in case.unsettled)))]


def _split(
    sides: sp.Tuple, domain: Domain, taken: tuple[sp.Basic, ...], depth: int
) -> Iterator[tuple[Case, bool]]:
    """Each case, and whether an infinity entered it."""
    here = domain.given(*taken)
    if taken and not here.light.charts:
        return
    infinite = {node: node for node in _open_nodes(sides) if node in INFINITIES}
    unsettled, doubts = [], {}
    for node, reach in standing_in_cases(sides, here):
        try:
            if (part := infinite_part(node, reach)) != FINITE:
                infinite[node] = part
        except DependsOn as doubt:
            unsettled.append(node)
            if depth and doubt.expr.free_symbols <= node.free_symbols:
                doubts[node] = doubt.expr
        except Unknown:
            unsettled.append(node)
    if (condition := _deciding_condition(sides, {*infinite, *doubts})) is not None:
        for holds, side in ((True, condition), (False, condition.negated)):
            yield from _split(choose(sides, condition, holds), domain, (*taken, side), depth)
        return
    deciding = next(iter(doubts.values()), None)
    if deciding is None:
        try:
            values = tuple(extended(side, infinite, here) for side in sides)
            yield Case(taken, values, tuple(unsettled)), bool(infinite)
            return
        except DependsOn as doubt:
            if not depth:
                raise Unsupported("a side is infinite, with a sign that is not known") from None
            deciding = doubt.expr
    for sign in (Sign.POSITIVE, Sign.ZERO, Sign.NEGATIVE):
        yield from _split(sides, domain, (*taken, sign.relation(deciding)), depth - 1)


def _open_nodes(expr: sp.Basic) -> Iterator[Any]:
    """The parts that are no binder's limit, at which an infinity would be no value."""
    return inner_first(expr, lambda node: not binds(node) and not isinstance(node, Implicit))


def _deciding_condition(sides: sp.Tuple, nodes: set[sp.Expr]) -> Any:
    """The first condition of the cases that hold one of these nodes."""
    holders = (n for n in _open_nodes(sides) if isinstance(n, sp.Piecewise) and nodes & set(_open_nodes(n)))
    found = (c for holder in holders for c in conditions_in_turn(holder) if not nodes & set(_open_nodes(c)))
    return next(found, None)


def extended(expr: Any, infinite: Mapping[sp.Expr, sp.Expr], domain: Domain) -> Any:
    """The value with some parts infinite. It is NaN where two infinities cancel, or one meets a zero."""
    if expr in infinite:
        return infinite[expr]
    if not infinite.keys() & set(_open_nodes(expr)):
        return expr
    args = [extended(arg, infinite, domain) for arg in expr.args]
    if sp.nan in args:
        return sp.nan
    endless = [arg for arg in args if arg in INFINITIES]
    if expr.is_Add and endless:
        return sp.Add(*endless)
    if expr.is_Mul and endless:
        return sp.Mul(*endless, *(_unit(arg, domain) for arg in args if arg not in INFINITIES))
    if expr.is_Pow and args[0] in INFINITIES and not args[1].is_number:
        args[1] = _unit(args[1], domain) if args[0] is sp.oo else sp.nan
    elif expr.is_Pow and args[1] in INFINITIES and not args[0].is_number:
        args[0] = 2 ** _unit(args[0] - 1, domain) if domain.sign(args[0]) in Sign.NONNEGATIVE else sp.nan
    value = expr.func(*args)
    if is_undefined(value) or value.has(sp.AccumBounds):
        return sp.nan
    if isinstance(value, sp.Expr) and value not in INFINITIES and set(INFINITIES) & set(_open_nodes(value)):
        raise Unsupported("a function is taken at infinity here, where its value is not known")
    return value


def _unit(expr: sp.Expr, domain: Domain) -> sp.Integer:
    return sp.Integer({Sign.POSITIVE: 1, Sign.ZERO: 0, Sign.NEGATIVE: -1}[known_sign(expr, domain)])
