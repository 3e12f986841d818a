"""The value of a formula in a scenario."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import sympy as sp

from derivations.solving.indexed import element_name
from derivations.solving.points import WHY_UNDEFINED, Method, Point, exact, failing_guard, values_at
from derivations.solving.scenario import Scenario
from derivations.solving.solution import Solution
from symbolic.calculus.specialising import specialised
from symbolic.errors import InputError
from symbolic.nodes import is_undefined, ordered_symbols


def _solved(scenario: Scenario) -> Solution:
    from derivations.solving.optimum import solve  # The optimiser is slow to import, and often not needed.

    return solve(scenario)


def point_for(scenario: Scenario, *exprs: sp.Basic) -> dict[sp.Symbol, sp.Expr]:
    """The inputs that these formulas need, and the optimum if they need that."""
    point = scenario.inputs(*exprs)
    for symbol in ordered_symbols(*exprs):
        if symbol not in point:
            optimum = _solved(scenario).point
            if symbol not in optimum:
                raise scenario.error(f"{symbol} has no part in the objective", "Give it a value.")
            point[symbol] = optimum[symbol]
    return point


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
        guard = failing_guard(scenario.model.notation, found.guards, point)
        needs = "" if guard is None else f": it needs {guard}"
        results[text] = value
        if guard is not None or not math.isfinite(value):
            results[text] = scenario.error(f"{text} has no finite value here{needs}", WHY_UNDEFINED)
    return [results[text] for text in texts]


def _by_own_solver(scenario: Scenario, text: str) -> float | None:
    """A paper's own solver also knows the best way to evaluate its objective."""
    if text != scenario.example.objective or not scenario.example.solver:
        return None
    return _solved(scenario).objective


def _point_for_guards(scenario: Scenario, guards: Sequence[sp.Basic], solved: bool) -> Point:
    """A symbol may have cancelled from a value, and still decide whether that exists."""
    symbols = (s for s in ordered_symbols(*guards) if scenario.is_given(s))
    solved = solved and bool(scenario.example.objective)
    return point_for(scenario, *(s for s in symbols if solved or not scenario.is_decision(s)))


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
