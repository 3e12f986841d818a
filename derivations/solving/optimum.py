"""Solving one scenario."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from derivations.solving.confirming import confirmed
from derivations.solving.indexed import elements, split_name
from derivations.solving.points import WHY_UNDEFINED, Point, exact
from derivations.solving.posing import Posed, pose, search_for
from derivations.solving.scenario import Scenario, shown
from derivations.solving.solution import Solution
from derivations.solving.solvers import own_solution
from numeric.optimise import NoOptimum, Optimum, Outcome, Problem, minimise
from numeric.optimise.minimising import FULL_EFFORT
from symbolic.balls import enclose
from symbolic.calculus.specialising import specialised
from symbolic.nodes.cases import conditions
from symbolic.printing import plain

# Enough for most proofs, and little enough where a solution is only a step towards something else.
BRIEF_EFFORT = FULL_EFFORT // 15
BINDING = 1e-9
KEPT_OPTIMA = 64


def solve(
    scenario: Scenario, effort: int = BRIEF_EFFORT, progress: Callable[[float], None] | None = None
) -> Solution:
    known = scenario.solution
    if known is None or (known.optimality == "searched" and effort > scenario.effort_spent):
        example = scenario.example
        found = own_solution(scenario)
        found = _with_point(scenario, found) if found else _general(scenario, effort, progress)
        found = replace(found, name=example.objective, maximise=example.maximise)
        known = scenario.solution = confirmed(scenario, found)
        scenario.effort_spent = effort
    return known


def _with_point(scenario: Scenario, solution: Solution) -> Solution:
    point = scenario.plain_inputs()
    for name, value in solution.values.items():
        for index, number in elements(value):
            point[scenario.symbol(name, index)] = exact(number)
    return replace(solution, point=point)


def _general(scenario: Scenario, effort: int, progress: Callable[[float], None] | None) -> Solution:
    posed = pose(scenario)
    problem, inputs = posed.problem, scenario.inputs(*posed.problem.parameters)
    for decision in problem.decisions:
        low, high = (_number(end, inputs) for end in (decision.low, decision.high))
        if low > high:
            raise scenario.error(
                f"the problem is infeasible: {decision.symbol} is from {shown(low)} down to {shown(high)}",
                "Write each range as [low, high].",
            )
    try:
        optimum = _minimised(scenario, problem, inputs, effort, progress)
    except NoOptimum as failure:
        raise scenario.error(*no_optimum(scenario, failure.outcome, failure.proved)) from None
    point = scenario.plain_inputs() | inputs | {x: optimum.point[x] for x in problem.symbols}
    if not problem.decisions:
        optimum = replace(optimum, reason="every decision is fixed") if optimum.certified else optimum
    ranges = {d.symbol.name: (_number(d.low, point), _number(d.high, point)) for d in problem.decisions}
    return Solution(
        values=_by_name(scenario, point),
        objective=-optimum.objective if scenario.example.maximise else optimum.objective,
        optimality="certified" if optimum.certified else "searched",
        gap=optimum.gap,
        reason=optimum.reason,
        binding=tuple(dict.fromkeys(_binding(scenario, posed, point, ranges))),
        formula=posed.formula,
        ranges=ranges,
        point=point,
    )


def _minimised(
    scenario: Scenario, problem: Problem, inputs: Point, effort: int, progress: Callable[[float], None] | None
) -> Optimum:
    """Examples often pose the very same problem, so the last few answers are kept."""
    # The effort is part of the key, so that no answer depends on which were asked for before.
    optima, key = scenario.siblings.optima, (problem, tuple(inputs.values()), effort)
    optimum = optima.pop(key, None) or minimise(search_for(scenario, problem), inputs, effort, progress)
    optima[key] = optimum
    if len(optima) > KEPT_OPTIMA:
        del optima[next(iter(optima))]
    return optimum


def no_optimum(scenario: Scenario, outcome: Outcome, proved: bool = False) -> tuple[str, str]:
    """The cause and the remedy."""
    name = scenario.example.objective
    if outcome == Outcome.UNDEFINED:
        return (
            f"the objective {name} is undefined at every point that was tried in the ranges",
            WHY_UNDEFINED,
        )
    if outcome == Outcome.UNBOUNDED:
        return (
            f"{name} has no optimum: it keeps improving along an endless range",
            "Give each decision two finite ends.",
        )
    assumed = ["the assumptions"] if scenario.model.assume else []
    limits = " and ".join([*assumed, *scenario.example.subject_to])
    found = "no point in the ranges meets" if proved else "no point was found in the ranges that meets"
    return (
        f"the problem is infeasible: {found} {limits or 'them all'}",
        "Widen a range in `over`, or relax a constraint.",
    )


def _by_name(scenario: Scenario, point: Point) -> dict[str, Any]:
    """Decisions that were given a value are listed too. One with a single index, from 1 on, is a list."""
    values: dict[str, Any] = {}
    for name in scenario.example.over:
        own = {split_name(s.name)[1]: s for s in point if split_name(s.name)[0] == name}
        numbers = {i: int(point[s]) if s.is_integer else float(point[s]) for i, s in sorted(own.items())}
        if list(numbers) == [(i + 1,) for i in range(len(numbers))]:
            values[name] = list(numbers.values())
        else:
            values |= {own[i].name: number for i, number in numbers.items()}
    return values


def _number(expr: sp.Expr, point: Point) -> float:
    """NaN where the formula has no value at the point."""
    if expr.is_infinite:
        return float(expr)
    value = specialised(expr, point)
    return float(value) if value.is_Rational else float(enclose(value, {}, bits=34))


def _meet(a: float, b: float) -> bool:
    return abs(a - b) <= BINDING * min(abs(a), abs(b)) + 1e-13


def _binding(
    scenario: Scenario, posed: Posed, point: Point, ranges: dict[str, tuple[float, float]]
) -> Iterator[str]:
    symbols = posed.problem.symbols
    for symbol in symbols:
        stated, (low, high) = scenario.example.over[split_name(symbol.name)[0]], ranges[symbol.name]
        value = float(point[symbol])
        if _meet(value, low):
            yield f"{symbol} >= {stated.low}"
        elif value == 0 and symbol.is_nonnegative:
            yield f"{symbol} >= 0"
        if _meet(value, high):
            yield f"{symbol} <= {stated.high}"

    def is_tight(relation: Relational) -> bool:
        return bool(relation.has(*symbols)) and _meet(
            _number(relation.lhs, point), _number(relation.rhs, point)
        )

    for condition, text in posed.labels.items():
        parts = condition.args if isinstance(condition, sp.And | sp.Or) else [condition]
        if any(is_tight(part) for part in parts if isinstance(part, Relational)):
            yield text
    for join in conditions(posed.formula):
        if join.has(*posed.problem.reals) and is_tight(join):
            sides = (plain(side, scenario.model.notation) for side in join.args)
            yield f"the join of cases at {' = '.join(sides)}"
