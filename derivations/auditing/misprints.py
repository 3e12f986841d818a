"""What a printed optimum really costs, and the truncated formula that it is the optimum of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

from derivations.auditing.results import PrintedOptimum, Truncation
from derivations.modelfile.data import Printed
from derivations.solving.evaluating import evaluate
from derivations.solving.indexed import split_name
from derivations.solving.optimum import solve
from derivations.solving.points import truth, values_at
from derivations.solving.posing import pose
from derivations.solving.rows import is_integer_decision
from derivations.solving.scenario import Scenario
from derivations.solving.solution import Solution, digits
from symbolic.errors import InputError
from symbolic.model import Entry, Model
from symbolic.nodes import substitute
from symbolic.printing import plain

MOST_CANDIDATES = 8
# How near an entry must be to the objective, at the optimum, to be taken for an approximation of it.
ALIKE = 0.25


def explain(
    scenario: Scenario, best: Solution, truncations: Sequence[Truncation], small: Sequence[str]
) -> PrintedOptimum:
    """Decisions that are not printed are optimised anew."""
    printed = [p for p in scenario.example.printed if split_name(p.formula)[0] in scenario.decisions]
    objective, feasible = _cost_at(scenario, best, printed)
    listed = ", ".join(f"{p.formula} = {p.text}" for p in printed)
    if objective is None:
        excess, sentence = None, f"The printed {listed} gives no feasible value of {best.name}."
    else:
        excess = best.objective - objective if best.maximise else objective - best.objective
        sentence = f"At the printed {listed}, {best.name} is really {digits(objective, 8)}"
        sentence += _against_the_optimum(best, excess, feasible)
    source = "" if scenario.example.solver else _source(scenario, best, printed, truncations, small)
    if source:
        sentence += f" It is the optimum of {source}."
    values = {p.formula: float(p.number) for p in printed}
    return PrintedOptimum(values, objective, excess, feasible, source, sentence)


def _against_the_optimum(best: Solution, excess: float, feasible: bool) -> str:
    optimum = digits(best.objective, 8)
    if not feasible:
        return f", but that point is not feasible. The optimum is {optimum}."
    if excess < 0:
        return f", which is better than the {optimum} that the search found."
    share = f" ({100 * abs(excess / best.objective):.2g}%)" if best.objective else ""
    return f": {digits(excess, 4)}{share} worse than the optimum, {optimum}."


def _cost_at(scenario: Scenario, best: Solution, printed: Sequence[Printed]) -> tuple[float | None, bool]:
    changes = {p.formula: f"{p.number:f}" for p in printed}
    try:
        for name, value in best.values.items():
            if isinstance(value, list) and all(f"{name}[{i + 1}]" in changes for i in range(len(value))):
                changes[name] = tuple(changes.pop(f"{name}[{i + 1}]") for i in range(len(value)))  # type: ignore[assignment]
        fixed = scenario.changed(changes)
        rest = solve(fixed, effort=0) if fixed.decisions else None
        objective = rest.objective if rest else evaluate(fixed, best.name)
        point = best.point | (rest.point if rest else fixed.plain_inputs())
        problem = pose(scenario).problem
        point = scenario.inputs(*problem.parameters) | point
        return objective, all(truth(c, point) is not False for c in (*problem.bounds, *problem.constraints))
    except InputError:
        return None, False


def _source(
    scenario: Scenario,
    best: Solution,
    printed: Sequence[Printed],
    truncations: Sequence[Truncation],
    small: Sequence[str],
) -> str:
    tried = {best.formula}
    for label, model, objective in _candidates(scenario, best, truncations, small):
        with suppress(InputError):
            example = replace(scenario.example, model=model, objective=objective)
            other = Scenario(example, scenario.siblings, scenario.changes)
            formula = other.formula(objective)
            if formula in tried or len(tried) > MOST_CANDIDATES:
                continue
            tried.add(formula)
            point = {symbol.name: value for symbol, value in solve(other, effort=0).point.items()}
            if all(
                p.matches(float(point[p.formula]), is_integer_decision(scenario, p.formula)) for p in printed
            ):
                return label
    return ""


def _candidates(
    scenario: Scenario, best: Solution, truncations: Sequence[Truncation], small: Sequence[str]
) -> Iterator[tuple[str, Model, str]]:
    """Each is a label, a model and its objective: the printed truncations, other entries, then series."""
    model, name = scenario.model, best.name
    used = model.read(name).tree.free_names()
    used |= model.depends_on(*used)
    parts: dict[str, tuple[str, Entry]] = {}
    for truncation in truncations:
        with suppress(InputError):
            label = f"the truncated formula {truncation.label}"
            if truncation.entry_name in used and (entry := _redefined(model, truncation)):
                parts.setdefault(entry.name, (truncation.label, entry))
                yield label, model.variant(entries=[entry]), name
            elif best.formula in (truncation.exact, truncation.printed):
                other = truncation.printed if best.formula == truncation.exact else truncation.exact
                yield label, model, plain(other, model.notation)
    if len(parts) > 1:
        labels, entries = zip(*parts.values(), strict=True)
        yield f"the truncated formulas {', '.join(labels)} together", model.variant(entries=entries), name
    for other in _alike(scenario, best, used):
        yield f"the entry {other}", model, other
    if small and name in model.entries:
        from symbolic.judging import truncated

        for order in (1, 2, 0):
            with suppress(InputError):
                text = plain(truncated(model, name, small, order), model.notation)
                yield f"{name} truncated to order {order} in {', '.join(small)}", model, text


def _redefined(model: Model, truncation: Truncation) -> Entry | None:
    """The entry as printed. A function needs a claim that gives it at its own variables."""
    stated = model.entries.get(truncation.entry_name)
    if stated is None or stated.is_random:
        return None
    value = model[stated.name]
    if stated.arguments:
        if not all(argument in model.symbols for argument in stated.arguments):
            return None
        value = substitute(
            value.expr, dict(zip(value.variables, map(model.__getitem__, stated.arguments), strict=True))
        )
        if value.free_symbols - truncation.exact.free_symbols:
            return None
    return replace(stated, kind="is", texts={"is": plain(truncation.printed, model.notation)})


def _alike(scenario: Scenario, best: Solution, used: set[str]) -> Iterator[str]:
    """The entries that are no part of the objective, but come near it at the optimum."""
    for name, entry in scenario.model.entries.items():
        if name not in used and not entry.arguments and not entry.is_random:
            with suppress(InputError):
                expr = scenario.formula(name)
                symbols = expr.free_symbols
                if not (symbols <= best.point.keys() and any(map(scenario.is_decision, symbols))):
                    continue
                if abs(values_at([expr], best.point)[0] - best.objective) <= ALIKE * abs(best.objective):
                    yield name
