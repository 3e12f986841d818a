"""A paper's printed figures beside the computed ones."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

from derivations.auditing.results import ExampleCheck, Figure
from derivations.modelfile.data import Printed, Row
from derivations.solving import rows
from derivations.solving.evaluating import evaluate_all
from derivations.solving.optimum import solve
from derivations.solving.scenario import Scenario
from symbolic.errors import InputError
from symbolic.guarding import Failure, guarded, or_else


def compare(scenario: Scenario) -> ExampleCheck:
    """The optimum, and the figures that are in no table."""
    example = scenario.example
    solution, problem = None, ""
    # A table's own rows are solved instead of the inputs that they all change.
    if scenario.decisions and (example.printed or not example.rows):
        found = guarded(lambda: solve(scenario) if example.printed else solve(scenario.unsolved(), effort=0))
        solution, problem = (None, found.reason) if isinstance(found, Failure) else (found, "")
    values = _values(scenario, [figure.formula for figure in example.printed], solved=not problem)
    figures = tuple(
        Figure.undecided(figure, problem or value.cause)
        if isinstance(value, InputError)
        else _figure(scenario, figure, value)
        for figure, value in zip(example.printed, values, strict=True)
    )
    point = solution.point if solution else scenario.plain_inputs()
    return ExampleCheck(example.name, example.about, figures, solution, point, problem)


def _values(scenario: Scenario, formulas: Sequence[str], solved: bool) -> list[float | InputError]:
    """Formulas are evaluated together and, after a crash, each alone."""
    found = guarded(partial(evaluate_all, scenario, formulas, solved))
    if not isinstance(found, Failure):
        return found
    if len(formulas) == 1:
        return [InputError(found.reason)]
    return [value for formula in formulas for value in _values(scenario, [formula], solved)]


def _figure(
    scenario: Scenario, printed: Printed, value: float | None, row: str = "", problem: str = ""
) -> Figure:
    if value is None or not math.isfinite(value):
        return Figure.undecided(printed, problem, row)
    whole = rows.is_integer_decision(scenario, printed.formula)
    verdict: Any = "matches" if printed.matches(value, exactly=whole) else "differs"
    places = max(0, printed.places + 2)
    shown = (
        f"{100 * value:.{max(0, places - 2)}f}%"
        if "%" in printed.text
        else f"{value:.{0 if whole else places}f}"
    )
    return Figure(printed.formula, printed.text, round(value) if whole else value, verdict, shown, row)


def searched_together(scenario: Scenario) -> list[rows.Result]:
    """A quick result for each row of the example's table. It is empty where rows must go one by one."""
    table = scenario.example.rows
    formulas = list(dict.fromkeys(figure.formula for row in table for figure in row.printed))
    empty = [rows.Result()] * len(table)
    if not formulas or not rows.can_go_together(scenario):
        return empty
    # After an error each row meets the same fault alone, and reports it.
    return or_else(empty, partial(rows.together, scenario, [row.values for row in table], formulas))


def compare_row(scenario: Scenario, row: Row, quick: rows.Result) -> list[Figure]:
    """A row that seems to differ is solved again, alone and with a proof."""
    figures = _row_figures(scenario, row, quick)
    verdicts = {figure.verdict for figure in figures}
    was_searched = any(name not in row.values for name in scenario.decisions)
    if "undecided" in verdicts or (was_searched and "differs" in verdicts):
        return _alone(scenario, row, [figure.formula for figure in row.printed])
    return figures


def _alone(scenario: Scenario, row: Row, formulas: Sequence[str]) -> list[Figure]:
    """After a crash each figure is tried by itself."""
    result = guarded(partial(rows.alone, scenario, row.values, formulas))
    if isinstance(result, Failure) and formulas[1:]:
        return [figure for formula in formulas for figure in _alone(scenario, row, [formula])]
    result = rows.Result(problem=result.reason) if isinstance(result, Failure) else result
    return [figure for figure in _row_figures(scenario, row, result) if figure.name in formulas]


def _row_figures(scenario: Scenario, row: Row, result: rows.Result) -> list[Figure]:
    return [_figure(scenario, p, result.values.get(p.formula), row.name, result.problem) for p in row.printed]
