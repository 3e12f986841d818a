"""The values of formulas and conditions at a point."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

import sympy as sp
from sympy.core.relational import Relational

from derivations.solving.existence import only_where
from symbolic.balls import enclose, holds
from symbolic.nodes import OdeSolution, binds, inner_first, ordered_symbols, substitute
from symbolic.printing import plain
from symbolic.reading import Notation

Point = Mapping[sp.Symbol, sp.Expr]
Method = Callable[[Sequence[sp.Expr], Point], list[float]]
CONFIRMED_BITS = 50
WHY_UNDEFINED = (
    "Look for a zero divisor, a log or root of a negative, or an equation with no root in its range."
)


def truth(condition: sp.Basic, point: Point) -> bool | None:
    return holds(condition, {s: point[s] for s in ordered_symbols(condition)})


def compiled_values(exprs: Sequence[sp.Expr], point: Point) -> list[float]:
    """By the compiled evaluator, unless an enclosure shows it wrong: a float may miss an exact join."""
    values = []
    for expr, value in zip(exprs, _compiled(exprs, point), strict=True):
        enclosed = _enclosed(expr, point)
        values.append(value if enclosed is None or math.isclose(value, enclosed, rel_tol=1e-14) else enclosed)
    return values


def values_at(exprs: Sequence[sp.Expr], point: Point) -> list[float]:
    """From enclosures, which need no compilation, as far as there are any. NaN is undefined."""
    enclosed = [_enclosed(expr, point) for expr in exprs]
    rest = iter(
        _compiled([expr for expr, value in zip(exprs, enclosed, strict=True) if value is None], point)
    )
    return [next(rest) if value is None else value for value in enclosed]


def _compiled(exprs: Sequence[sp.Expr], point: Point) -> list[float]:
    if not exprs:
        return []
    from numeric.compiling.stacking import stacked

    symbols = ordered_symbols(*exprs)
    return stacked(symbols, exprs)([float(point[s]) for s in symbols], 1)[:, 0].tolist()


def _enclosed(expr: sp.Expr, point: Point) -> float | None:
    """None at a removable singularity, and for quadratures, which are slow in balls."""
    if expr.has(sp.Integral, OdeSolution):
        expr = _in_its_case(expr, point)
    if expr.has(sp.Integral, OdeSolution):
        return None
    ball = enclose(expr, {s: point[s] for s in ordered_symbols(expr)})
    if ball.is_finite() and ball.contains(0) and ball.rad() < 1e-300:
        return 0.0
    return float(ball) if ball.is_finite() and ball.rel_accuracy_bits() >= CONFIRMED_BITS else None


def _in_its_case(expr: sp.Expr, point: Point) -> sp.Expr:
    """Without the cases that are plainly not taken."""
    tests = (node for node in inner_first(expr, lambda node: not binds(node)) if isinstance(node, Relational))
    truths = {test: truth(test, point) for test in tests if not test.has(sp.Integral, OdeSolution)}
    return substitute(expr, {test: value for test, value in truths.items() if value is not None})


def failing_guard(notation: Notation, guards: Sequence[sp.Basic], point: Point) -> str | None:
    """The text of the first that fails. Where balls cannot decide one, floating point does."""
    for guard in (guard for guard in guards if guard.free_symbols <= point.keys()):
        met = truth(guard, point)
        if met is False or (met is None and math.isnan(_compiled([only_where(sp.S.One, [guard])], point)[0])):
            return plain(guard, notation)
    return None


def exact(number: float) -> sp.Rational:
    """The decimal that a float prints as."""
    return sp.Rational(Fraction(repr(float(number))))
