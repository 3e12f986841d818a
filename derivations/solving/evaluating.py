"""The value of a formula in a scenario."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.core.relational import Relational

from derivations.solving.existence import only_where
from derivations.solving.indexed import element_name
from symbolic.balls import enclose, holds
from symbolic.calculus.specialising import specialised
from symbolic.errors import InputError
from symbolic.nodes import OdeSolution, binds, inner_first, is_undefined, ordered_symbols, substitute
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
            point |= _point_for_guards(scenario, found.guards, solved)
            formulas[text] = found
        except InputError as error:
            results[text] = error
    values = method([found.value for found in formulas.values()], point)
    for (text, found), value in zip(formulas.items(), values, strict=True):
        guard = failing_guard(scenario, found.guards, point)
        needs = "" if guard is None else f": it needs {guard}"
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


def _point_for_guards(scenario: Scenario, guards: Sequence[sp.Basic], solved: bool) -> Point:
    """A symbol may have cancelled from a value, and still decide whether that exists."""
    symbols = (s for s in ordered_symbols(*guards) if scenario.is_given(s))
    solved = solved and bool(scenario.example.objective)
    return point_for(scenario, *(s for s in symbols if solved or not scenario.is_decision(s)))


def failing_guard(scenario: Scenario, guards: Sequence[sp.Basic], point: Point) -> str | None:
    """The text of the first that fails. Where balls cannot decide one, floating point does."""
    for guard in (guard for guard in guards if guard.free_symbols <= point.keys()):
        met = truth(guard, point)
        if met is False or (met is None and math.isnan(_compiled([only_where(sp.S.One, [guard])], point)[0])):
            return plain(guard, scenario.model.notation)
    return None


def fed_value(source: Scenario, text: str, index: tuple[int, ...]) -> Any:
    """What one example hands to the next. A decision is handed over exactly."""
    indexed = text in source.model and source.model.notation.names[text].kind == "indexed"
    text = element_name(text, index) if indexed else text
    found = source.derived(text, "formula")
    expr = found.value
    if found.guards:
        evaluate(source, text)  # It raises an error where the value does not exist.
    if expr.is_Symbol:
        return point_for(source, expr)[expr]
    value = specialised(expr, point_for(source, expr)) if expr.is_integer else sp.nan
    return value if value.is_Integer and not is_undefined(value) else exact(evaluate(source, text))


def exact(number: float) -> sp.Rational:
    """The decimal that a float prints as."""
    return sp.Rational(Fraction(repr(float(number))))
