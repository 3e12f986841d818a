"""Values and conditions at a point, with the precision raised until they are decided."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any

import sympy as sp
from flint import arb
from sympy.core.relational import Relational

from symbolic.balls.evaluator import BallFunction, Meter, ball, bound_symbols
from symbolic.balls.primitives import nan
from symbolic.nodes import Implicit, OdeSolution, inner_first, rewritten, substitute
from symbolic.sizes import TooLarge
from symbolic.turns import precision

HIGHEST_PRECISION = 4000


def _exactly_at(expr: sp.Basic, values: Mapping[Any, Any]) -> sp.Basic:
    """Decide the cases and steps exactly: a tenth is no ball's exact centre, so a join would stay open."""
    exact = {s: sp.S(v) for s, v in values.items() if isinstance(v, int | Fraction | sp.Rational)}
    free = set(exact) - bound_symbols(expr)
    decided = {}
    for node in inner_first(expr):
        is_join = isinstance(node, Relational | sp.floor | sp.ceiling | sp.sign)
        if is_join and node.free_symbols <= free and all(map(_is_rational_function, node.args)):
            with suppress(TooLarge):  # The balls may still decide it.
                sides = [substitute(arg, exact) for arg in node.args]
                if all(side.is_Rational for side in sides):
                    decided[node] = node.func(*sides)
    return rewritten(expr, decided.get) if decided else expr


def _is_rational_function(expr: sp.Basic) -> bool:
    others = (n for n in inner_first(expr) if not (n.is_Atom or n.is_Add or n.is_Mul))
    return all(n.is_Pow and n.exp.is_Integer and abs(n.exp) < 50 for n in others)


def enclose(
    expr: sp.Basic,
    values: Mapping[Any, Any],
    bits: int = 60,
    estimate: bool = False,
    meter: Meter | None = None,
) -> arb:
    """The value at a point, with the precision raised until `bits` of it are right or that stops helping."""
    function = BallFunction(list(values), _exactly_at(expr, values), estimate, meter)
    slow = expr.has(sp.Integral, OdeSolution)
    working, best = bits + 30, nan()
    while working <= (bits + 300 if slow else max(HIGHEST_PRECISION, 4 * bits)):
        with precision(working):
            result = function(*map(ball, values.values()))
        if result.is_finite():
            if result.rel_accuracy_bits() >= bits or result.is_exact():
                return result
            # FLINT takes the cosine of a tiny number as 1, give or take, until it has bits to spare.
            has_stalled = best.is_finite() and not result.rad() < best.rad() / 1024
            if has_stalled and (slow or working > 1000 or not expr.has(sp.cos, sp.cosh)):
                break
            best = result
        elif result.is_exact() or working > 600 or (slow and working > bits + 30):
            return result
        working = math.ceil(working * 2.5)
    return best


def _decimal_value(node: Implicit, bits: int) -> sp.Float | None:
    if node.free_symbols:
        return None
    value = enclose(node, {}, bits)
    return sp.Float(value.mid().str(bits // 3, radius=False), precision=bits) if value.is_finite() else None


# SymPy asks each node for its own decimal value, which only this floor can work out.
Implicit._eval_evalf = _decimal_value


def holds(condition: sp.Basic, values: Mapping[Any, Any]) -> bool | None:
    """Whether a condition is certainly true or certainly false at a point."""
    function = BallFunction(list(values), _exactly_at(condition, values))
    for working in (80, 200) if condition.has(sp.Integral, OdeSolution) else (80, 400, 2000):
        with precision(working):
            answer: bool | None = function(*map(ball, values.values()))
        if answer is not None:
            return answer
    return None
