"""Constants, arithmetic, comparisons and cases on balls. A truth is True, False, or None for unknown."""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import sympy as sp
from flint import arb, fmpq
from sympy.core.relational import Relational

from symbolic.balls import primitives, quadrature
from symbolic.balls.primitives import Ball, nan, real_part

Values = dict[int, Any]
Closure = Callable[[Values], Any]
FEW_BITS = 30  # A number this short is the same ball at every precision.


def constant(node: Any) -> Closure:
    if node in (sp.true, sp.false):
        return lambda values: bool(node)
    if node.is_Float:
        node = sp.Rational(node)
    if node.is_Rational:
        exact = fmpq(node.p, node.q)
        if (whole := arb(exact)).is_exact() and whole.bits() < FEW_BITS:
            return lambda values: whole
        return lambda values: arb(exact)
    special = {sp.pi: arb.pi, sp.E: arb.const_e, sp.oo: arb.pos_inf, -sp.oo: arb.neg_inf}.get(node, nan)
    return lambda values: special()


def _compare(kind: str) -> Callable[[Ball, Ball], bool | None]:
    test, opposite = {
        "<": (operator.lt, operator.ge), "<=": (operator.le, operator.gt), "==": (operator.eq, operator.ne),
        ">": (operator.gt, operator.le), ">=": (operator.ge, operator.lt), "!=": (operator.ne, operator.eq),
    }[kind]  # fmt: skip

    def compare(x: Ball, y: Ball) -> bool | None:
        if not (isinstance(x, arb) and isinstance(y, arb)):
            x, y = real_part(x - y), arb(0)
            if x.contains(0):
                return None
        if test(x, y):
            return True
        return False if opposite(x, y) else None

    return compare


def both(a: bool | None, b: bool | None) -> bool | None:
    if False in (a, b):
        return False
    return None if None in (a, b) else True


def either(a: bool | None, b: bool | None) -> bool | None:
    if True in (a, b):
        return True
    return None if None in (a, b) else False


OPERATIONS: dict[Any, Callable[..., Any]] = {
    sp.Add: operator.add,
    sp.Mul: operator.mul,
    sp.Pow: primitives.power,
    sp.And: both,
    sp.Or: either,
    sp.Not: lambda a: None if a is None else not a,
    sp.Max: primitives.larger,
    sp.Min: lambda a, b: -primitives.larger(-a, -b),
    quadrature.ExpMoment: quadrature.exp_moment,
    **primitives.FUNCTIONS,
}


def operation(node: sp.Basic) -> Callable[..., Any] | None:
    return _compare(node.rel_op) if isinstance(node, Relational) else OPERATIONS.get(node.func)


def cases(branches: list[tuple[Closure, Closure]]) -> Closure:
    def select(values: Values) -> Ball:
        possible = []
        for value, condition in branches:
            truth = condition(values)
            if truth is not False:
                possible.append(value(values))
            if truth:
                if len(possible) == 1:
                    return possible[0]
                # Across a join nothing is smooth, so only real balls can be merged.
                real = all(isinstance(v, arb | bool | None) for v in values.values())
                return reduce(primitives.interval, possible) if real else nan()
        return nan()

    return select
