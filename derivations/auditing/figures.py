"""A paper's printed figures beside the computed ones."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

import sympy as sp

from derivations.auditing.misprints import PrintedOptimum, Truncation, explain
from derivations.modelfile.data import Printed, Row
from derivations.solving import rows
from derivations.solving.evaluating import evaluate_all
from derivations.solving.optimum import solve
from derivations.solving.scenario import Scenario
from derivations.solving.solution import Solution
from derivations.solving.workspace import Workspace
from symbolic.errors import InputError
from symbolic.guarding import Failure, guarded, or_else

__all__ = ["ExampleCheck", "Figure", "PrintedOptimum", "Truncation", "compare_examples"]


@dataclass(frozen=True)
class Figure:
    """`row` is its row's name in a table. A figure is undecided where its formula has a `problem`."""

    name: str
    printed: str
    computed: float | None
    verdict: Literal["matches", "differs", "undecided"]
    shown: str = ""
    row: str = ""
    problem: str = ""

    def as_json(self) -> dict[str, Any]:
        extra = {"row": self.row, "reason": self.problem}
        found = {
            "name": self.name,
            "printed": self.printed,
            "computed": self.computed,
            "verdict": self.verdict,
        }
        return found | {key: text for key, text in extra.items() if text}


@dataclass(frozen=True)
class ExampleCheck:
    """`point` holds the exact inputs and the optimum. `problem` says why the example has no optimum."""

    name: str
    about: str
    figures: tuple[Figure, ...]
    solution: Solution | None
    point: dict[sp.Symbol, sp.Expr] = field(repr=False)
    problem: str = ""
    printed_optimum: PrintedOptimum | None = None

    @property
    def has_fault(self) -> bool:
        return any(figure.verdict != "matches" for figure in self.figures)

    def as_json(self) -> dict[str, Any]:
        extra = {
            "optimum": self.solution and self.solution.as_json(),
            "printed_optimum": self.printed_optimum and self.printed_optimum.as_json(),
            "problem": self.problem,
        }
        figures = [figure.as_json() for figure in self.figures]
        return {"name": self.name, "printed": figures} | {key: part for key, part in extra.items() if part}


def compare_examples(
    workspace: Workspace,
    truncations: Sequence[Truncation] = (),
    progress: Callable[[int, int, str], None] | None = None,
) -> tuple[ExampleCheck, ...]:
    paper = workspace.paper
    checks: list[ExampleCheck] = []
    for example in paper.examples:
        if progress:
            progress(len(checks), len(paper.examples), example.label)
        scenario = workspace.scenarios[example.name]
        check = guarded(partial(_compare, scenario, truncations, paper.small))
        checks.append(_lost(scenario, check.reason) if isinstance(check, Failure) else check)
    return tuple(checks)


def _lost(scenario: Scenario, problem: str) -> ExampleCheck:
    example = scenario.example
    figures = [_figure(scenario, printed, None, problem=problem) for printed in example.printed]
    figures += [f for row in example.rows for f in _row_figures(scenario, row, rows.Result(problem=problem))]
    return ExampleCheck(example.name, example.about, tuple(figures), None, {}, problem)


def _values(scenario: Scenario, formulas: Sequence[str], solved: bool) -> list[float | InputError]:
    """Formulas are evaluated together and, after a crash, each alone."""
    found = guarded(partial(evaluate_all, scenario, formulas, solved))
    if not isinstance(found, Failure):
        return found
    if len(formulas) == 1:
        return [InputError(found.reason)]
    return [value for formula in formulas for value in _values(scenario, [formula], solved)]


def _compare(scenario: Scenario, truncations: Sequence[Truncation], small: Sequence[str]) -> ExampleCheck:
    example = scenario.example
    solution, problem = None, ""
    # A table's own rows are solved instead of the inputs that they all change.
    if scenario.decisions and (example.printed or not example.rows):
        found = guarded(lambda: solve(scenario) if example.printed else solve(scenario, effort=0))
        solution, problem = (None, found.reason) if isinstance(found, Failure) else (found, "")
    values = _values(scenario, [figure.formula for figure in example.printed], solved=not problem)
    figures = [
        _figure(scenario, figure, None, problem=problem or value.cause)
        if isinstance(value, InputError)
        else _figure(scenario, figure, value)
        for figure, value in zip(example.printed, values, strict=True)
    ]
    differing = [p for p, figure in zip(example.printed, figures, strict=True) if figure.verdict == "differs"]
    misprint = None
    if solution:
        misprint = or_else(None, partial(explain, scenario, solution, differing, truncations, small))
    point = solution.point if solution else scenario.plain_inputs()
    figures += _table_figures(scenario)
    return ExampleCheck(example.name, example.about, tuple(figures), solution, point, problem, misprint)


def _figure(
    scenario: Scenario, printed: Printed, value: float | None, row: str = "", problem: str = ""
) -> Figure:
    if value is None or not math.isfinite(value):
        return Figure(printed.formula, printed.text, None, "undecided", "", row, problem)
    whole = rows.is_integer_decision(scenario, printed.formula)
    verdict: Any = "matches" if printed.matches(value, exactly=whole) else "differs"
    places = max(0, printed.places + 2)
    shown = (
        f"{100 * value:.{max(0, places - 2)}f}%"
        if "%" in printed.text
        else f"{value:.{0 if whole else places}f}"
    )
    return Figure(printed.formula, printed.text, round(value) if whole else value, verdict, shown, row)


def _table_figures(scenario: Scenario) -> list[Figure]:
    """Rows are searched together, and one that seems to differ is solved again, alone and with a proof."""
    table = scenario.example.rows
    formulas = list(dict.fromkeys(figure.formula for row in table for figure in row.printed))
    quick = [rows.Result()] * len(table)
    if formulas and rows.can_go_together(scenario):
        # After an error each row meets the same fault alone, and reports it.
        quick = or_else(quick, partial(rows.together, scenario, [row.values for row in table], formulas))
    found = []
    for row, result in zip(table, quick, strict=True):
        figures = _row_figures(scenario, row, result)
        searched = any(name not in row.values for name in scenario.decisions)
        if any(f.verdict == "undecided" or (searched and f.verdict == "differs") for f in figures):
            figures = _alone(scenario, row, [figure.formula for figure in row.printed])
        found += figures
    return found


def _alone(scenario: Scenario, row: Row, formulas: Sequence[str]) -> list[Figure]:
    """After a crash each figure is tried by itself."""
    result = guarded(partial(rows.alone, scenario, row.values, formulas))
    if isinstance(result, Failure) and formulas[1:]:
        return [figure for formula in formulas for figure in _alone(scenario, row, [formula])]
    result = rows.Result(problem=result.reason) if isinstance(result, Failure) else result
    return [figure for figure in _row_figures(scenario, row, result) if figure.name in formulas]


def _row_figures(scenario: Scenario, row: Row, result: rows.Result) -> list[Figure]:
    return [_figure(scenario, p, result.values.get(p.formula), row.name, result.problem) for p in row.printed]
