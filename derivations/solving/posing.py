"""A scenario as a problem for the optimiser."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from derivations.solving.assumptions import assumptions, instances
from derivations.solving.existence import beside
from derivations.solving.indexed import split_name
from derivations.solving.scenario import Scenario
from numeric.optimise import Decision, Problem, Search
from symbolic.model import Model
from symbolic.nodes import ordered_symbols
from symbolic.reading import Node


@dataclass(frozen=True)
class Posed:
    """`formula` is the objective as stated, and `labels` gives the text of each constraint."""

    problem: Problem
    formula: sp.Expr
    labels: dict[sp.Basic, str]


def need_objective(scenario: Scenario) -> None:
    if not scenario.example.objective:
        raise scenario.error(
            "there is nothing to optimise",
            'Give an [[example]] minimize = "TC", with ranges such as over = { T = [0.01, 2] }.',
        )


def pose(scenario: Scenario) -> Posed:
    need_objective(scenario)
    example, model = scenario.example, scenario.model
    objective = scenario.derived(example.objective, "maximize" if example.maximise else "minimize")
    labels = {
        condition: text
        for text in example.subject_to
        for condition in instances(scenario, scenario.condition(text, "subject_to"))
    }
    decisions = _decisions(scenario, objective.value, *labels)
    symbols = {decision.symbol for decision in decisions}
    for name in example.over:
        # A decision that is given a value still bounds the others.
        if name not in scenario.decisions and not model.symbols[name].indexed:
            x, (low, high) = model[name], scenario.range(name)
            if low.free_symbols & symbols:
                labels[sp.Le(low, x)] = f"{name} >= {example.over[name].low}"
            if high.free_symbols & symbols:
                labels[sp.Le(x, high)] = f"{name} <= {example.over[name].high}"
    for text, condition in assumptions(scenario):
        free = condition.free_symbols
        if free & symbols and all(s in symbols or not scenario.is_decision(s) for s in free):
            labels.setdefault(condition, text)
    guards = [*objective.guards]
    for text in example.subject_to:
        tree = model.read(text, "subject_to").tree
        stated = beside(scenario.condition(text, "subject_to"), _guards_of(model, tree))
        guards += scenario.usable_guards(one for guard in stated for one in instances(scenario, guard))
    # An element of a list that the objective does not use is no decision here.
    guards = [g for g in guards if all(s in symbols or not scenario.is_decision(s) for s in g.free_symbols)]
    problem = Problem(
        -objective.value if example.maximise else objective.value,
        decisions,
        tuple(labels),
        tuple(guard for guard in dict.fromkeys(guards) if not model.base_domain.truth(guard)),
    )
    return Posed(problem, objective.value, labels)


def _guards_of(model: Model, condition: Node) -> Iterator[sp.Basic]:
    """Where the sides of a constraint exist. One alternative of an `or` needs nothing of the others."""
    for part in condition.args:
        if condition.kind == "and":
            yield from _guards_of(model, part)
        elif condition.kind == "relation":
            yield from model.interpret(part).guards


def _decisions(scenario: Scenario, *exprs: sp.Basic) -> tuple[Decision, ...]:
    """An indexed decision has as many elements as the formulas use."""
    used = [split_name(symbol.name) for symbol in ordered_symbols(*exprs) if scenario.is_decision(symbol)]
    found = []
    for name in scenario.decisions:
        indexed = scenario.model.symbols[name].indexed
        for index in sorted(index for base, index in used if base == name) if indexed else [()]:
            found.append(Decision(scenario.symbol(name, index), *scenario.range(name, index)))
    return tuple(found)


def search_for(scenario: Scenario, problem: Problem) -> Search:
    """Scenarios that differ only in their values share one compilation."""
    searches = scenario.siblings.searches
    if problem not in searches:
        searches[problem] = Search(problem)
    return searches[problem]
