"""The value of a formula in a scenario."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import sympy as sp

from derivations.solving.indexed import element_name
from symbolic.balls import enclose, holds
from symbolic.calculus.specialising import specialised
from symbolic.errors import InputError
from symbolic.functions import OdeSolution, is_undefined, ordered_symbols
from symbolic.printing import plain

if TYPE_CHECKING:
    from derivations.solving.scenario import Scenario

Point = Mapping[sp.Symbol, sp.Expr]
Method = Callable[[Sequence[sp.Expr], Point], list[float]]
CONFIRMED_BITS = 50
WHY_UNDEFINED = (
    "Look for a zero divisor, a log or root of a negative, or an equation with no root in its range."
)


def truth(condition: sp.Basic, point: Point) -> bool | None:
    return holds(condition, {s: point[s] for s in ordered_symbols(condition)})


def point_for(scenario: Scenario, *exprs: sp.Basic) -> dict[sp.Symbol, sp.Expr]:
    """The inputs that these formulas need, and the optimum if they need that."""
    from derivations.solving.optimum import solve

    point = scenario.inputs(*exprs)
    for symbol in ordered_symbols(*exprs):
        if symbol not in point:
            optimum = solve(scenario).point
            if symbol not in optimum:
                raise scenario.error(f"{symbol} has no part in the objective", "Give it a value.")
            point[symbol] = optimum[symbol]
    return point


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
    from numeric.optimise.compiled_cell import stacked

    symbols = ordered_symbols(*exprs)
    return stacked(symbols, exprs)([float(point[s]) for s in symbols], 1)[:, 0].tolist()


def _enclosed(expr: sp.Expr, point: Point) -> float | None:
    """None at a removable singularity, and for quadratures, which are slow in balls."""
    if expr.has(sp.Integral, OdeSolution):
        return None
    ball = enclose(expr, {s: point[s] for s in ordered_symbols(expr)})
    if ball.is_finite() and ball.contains(0) and ball.rad() < 1e-300:
        return 0.0
    return float(ball) if ball.is_finite() and ball.rel_accuracy_bits() >= CONFIRMED_BITS else None


def evaluate(scenario: Scenario, text: str, method: Method = values_at) -> float:
    (value,) = evaluate_all(scenario, [text], method=method)
    if isinstance(value, InputError):
        raise value
    return value


def evaluate_all(
    scenario: Scenario, texts: Sequence[str], solved: bool = True, method: Method = values_at
) -> list[float | InputError]:
    """Each formula's value, or the error that it meets. Without `solved`, the decisions have no value."""
    results: dict[str, float | InputError] = {}
    formulas, point = {}, scenario.plain_inputs()
    for text in texts:
        try:
            if solved and (own := _by_own_solver(scenario, text)) is not None:
                results[text] = own
                continue
            found = scenario.derived(text, "formula")
            if not solved and any(map(scenario.is_decision, found.value.free_symbols)):
                raise scenario.error(f"{text} needs the optimum", "Give the decisions values.")
            point |= point_for(scenario, found.value)
            formulas[text] = found
        except InputError as error:
            results[text] = error
    values = method([found.value for found in formulas.values()], point)
    for (text, found), value in zip(formulas.items(), values, strict=True):
        guard = _failing_guard(found.guards, point)
        needs = "" if guard is None else f": it needs {plain(guard, scenario.model.notation)}"
        results[text] = value
        if guard is not None or not math.isfinite(value):
            results[text] = scenario.error(f"{text} has no finite value here{needs}", WHY_UNDEFINED)
    return [results[text] for text in texts]


def _by_own_solver(scenario: Scenario, text: str) -> float | None:
    """A paper's own solver also knows the best way to evaluate its objective."""
    if text != scenario.example.objective or not scenario.example.solver:
        return None
    from derivations.solving.optimum import solve

    return solve(scenario).objective


def _failing_guard(guards: Sequence[sp.Basic], point: Point) -> sp.Basic | None:
    """A divisor of zero is let through, as it may cancel."""
    for guard in guards:
        if not guard.has(sp.Ne) and guard.free_symbols <= point.keys() and truth(guard, point) is False:
            return guard
    return None


def fed_value(source: Scenario, text: str, index: tuple[int, ...]) -> Any:
    """What one example hands to the next. A decision is handed over exactly."""
    indexed = text in source.model and source.model.notation.names[text].kind == "indexed"
    text = element_name(text, index) if indexed else text
    expr = source.formula(text, "formula")
    if expr.is_Symbol:
        return point_for(source, expr)[expr]
    value = specialised(expr, point_for(source, expr)) if expr.is_integer else sp.nan
    return value if value.is_Integer and not is_undefined(value) else exact(evaluate(source, text))


def exact(number: float) -> sp.Rational:
    """The decimal that a float prints as."""
    return sp.Rational(Fraction(repr(float(number))))
