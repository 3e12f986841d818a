"""Formulas at the optimum of each of many rows. Rows go together where they can, else one by one."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from derivations.modelfile.data import Value
from derivations.solving.assumptions import check_values
from derivations.solving.batch import Batch
from derivations.solving.evaluating import evaluate
from derivations.solving.optimum import BRIEF_EFFORT, FULL_EFFORT, solve
from derivations.solving.posing import pose
from derivations.solving.scenario import PLAIN_NUMBER, Scenario
from derivations.workers import Workers
from symbolic.errors import InputError
from symbolic.frozen import freeze
from symbolic.guarding import Failure

Changes = Mapping[str, Value]
Progress = Callable[[int, int], None]
# Branch and bound comes upon a missed well long before it could finish a proof.
TEST_EFFORT = BRIEF_EFFORT // 16
BLOCK = 1200


@dataclass(frozen=True, slots=True)
class Result:
    """A row's values by formula, or the `problem` that left it without any."""

    values: Mapping[str, Any] = field(default_factory=dict)
    problem: str = ""
    optimality: str = "searched"

    def __post_init__(self) -> None:
        freeze(self, "values")


def results(
    scenario: Scenario,
    rows: Sequence[Changes],
    formulas: Sequence[str],
    certify: bool = False,
    progress: Progress | None = None,
    jobs: int | None = 1,
) -> list[Result]:
    """With `certify` each row gets a proof. Without, one is begun on the first, to test the search."""

    def spread(work: Callable[..., list[Result]], size: int, found: list[Result], *more: int) -> list[Result]:
        """The rows that are not yet `found`, in blocks of a size that no number of jobs changes."""
        blocks = [rows[start : start + size] for start in range(len(found), len(rows), size)]
        with Workers(scenario, jobs, len(blocks)) as workers:
            tasks = [workers.submit(work, block, formulas, *more) for block in blocks]
            for block, task in zip(blocks, tasks, strict=True):
                solved = workers.result(task)
                found += (
                    [Result(problem=solved.reason)] * len(block) if isinstance(solved, Failure) else solved
                )
                if progress:
                    progress(len(found), len(rows))
        return found

    if not certify and can_go_together(scenario):
        # The first block is searched here, so that the workers inherit its compiled code.
        found = spread(together, BLOCK, together(scenario, rows[:BLOCK], formulas))
        if not _missed_a_well(scenario, rows, found):
            return found
    return spread(_each_alone, 1, [], FULL_EFFORT if certify else BRIEF_EFFORT)


def _each_alone(
    scenario: Scenario, rows: Sequence[Changes], formulas: Sequence[str], effort: int
) -> list[Result]:
    return [alone(scenario, row, formulas, effort) for row in rows]


def can_go_together(scenario: Scenario) -> bool:
    """Lists may change a formula's very shape, and a paper's own solver takes one row at a time."""
    return not scenario.example.solver and not any(s.indexed for s in scenario.model.symbols.values())


def _missed_a_well(scenario: Scenario, rows: Sequence[Changes], found: Sequence[Result]) -> bool:
    name = scenario.example.objective
    first = next((i for i, result in enumerate(found) if name in result.values), None)
    if first is None:
        return False
    quick, best = (
        found[first].values[name],
        alone(scenario, rows[first], [name], TEST_EFFORT).values.get(name, math.nan),
    )
    return bool((best - quick if scenario.example.maximise else quick - best) > 1e-7 * abs(best) + 1e-12)


def alone(scenario: Scenario, row: Changes, formulas: Sequence[str], effort: int = BRIEF_EFFORT) -> Result:
    try:
        changed = scenario.unsolved().changed(row)
        check_values(changed)
        if not scenario.decisions:
            return Result({text: _whole(changed, text, evaluate(changed, text)) for text in formulas})
        solution = solve(changed, effort)
        known = {**solution.values, solution.name: solution.objective}
        values = {text: known[text] if text in known else evaluate(changed, text) for text in formulas}
        return Result(values, optimality=solution.optimality)
    except InputError as error:
        return Result(problem=error.cause)


def _whole(scenario: Scenario, text: str, value: float) -> float:
    return round(value) if is_integer_decision(scenario, text) else value


def is_integer_decision(scenario: Scenario, text: str) -> bool:
    name = text.partition("[")[0].strip()
    is_name = "[" not in text or text.index("]") == len(text) - 1
    return is_name and name in scenario.example.over and "integer" in scenario.model.symbols[name].domain


def together(scenario: Scenario, rows: Sequence[Changes], formulas: Sequence[str]) -> list[Result]:
    problems: dict[int, str] = {}
    columns = _columns(scenario, rows, problems)
    # Rows that fix different decisions are different problems.
    decisions = sorted({x for other in scenario.siblings.scenarios.values() for x in other.decisions})
    groups: dict[tuple[str, ...], list[int]] = {}
    for i, row in enumerate(rows):
        if i not in problems:
            groups.setdefault(tuple(x for x in decisions if x in row), []).append(i)
    found: dict[int, Result] = {}
    for members in groups.values():
        given = {x: column[members] for x, column in columns.items() if not np.isnan(column[members]).all()}
        # These inputs are given in every row, so their placeholders are never read.
        changed = scenario.changed({x: "1" for x, column in given.items() if not np.isnan(column).any()})
        for j in np.flatnonzero(Batch(changed, given, len(members)).doubtful()):
            if fault := _fault(scenario, rows[members[j]]):
                problems[members[j]] = fault
        if kept := [j for j, i in enumerate(members) if i not in problems]:
            batch = Batch(changed, {x: column[kept] for x, column in given.items()}, len(kept))
            found.update(zip((members[j] for j in kept), _evaluated(batch, formulas), strict=True))
    return [Result(problem=problems[i]) if i in problems else found[i] for i in range(len(rows))]


def _evaluated(batch: Batch, formulas: Sequence[str]) -> list[Result]:
    table = batch.evaluate(formulas)
    problems = {int(j): f"{formulas[k]} has no finite value" for k, j in np.argwhere(~np.isfinite(table))}
    problems |= batch.problems
    lists = []
    for text, line in zip(formulas, table, strict=True):
        if is_integer_decision(batch.scenario, text):
            line = np.nan_to_num(line).round().astype(int)
        lists.append(line.tolist())
    return [
        Result(problem=problems[j]) if j in problems else Result(dict(zip(formulas, values, strict=True)))
        for j, values in enumerate(zip(*lists, strict=True))
    ]


def _fault(scenario: Scenario, row: Changes) -> str:
    """In exact arithmetic, so that a value on the very edge of an assumption is judged rightly."""
    try:
        check_values(scenario.changed(row))
    except InputError as error:
        return error.cause
    return ""


def _columns(scenario: Scenario, rows: Sequence[Changes], problems: dict[int, str]) -> dict[str, Any]:
    """Each changed input as floats, with NaN where a row leaves it alone. A bad cell is its row's problem."""
    columns = {}
    constants: dict[tuple[str, Value], float] = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        column = [math.nan] * len(rows)
        needed = name not in scenario.stated and name not in scenario.decisions
        for i, row in enumerate(rows):
            text = row.get(name)
            if text is None:
                if needed:
                    problems.setdefault(i, f"{name} has no value")
            elif isinstance(text, str) and PLAIN_NUMBER.match(text):
                column[i] = float(text)
            elif (name, text) in constants:
                column[i] = constants[name, text]
            else:
                try:
                    column[i] = float(scenario.changed(row).value(name))
                    if isinstance(text, str) and not any(map(str.isalpha, text)):
                        constants[name, text] = column[i]
                except InputError as error:
                    unread = f"{name} = {text!r} cannot be read: " if error.formula else ""
                    problems.setdefault(i, unread + error.cause)
        columns[name] = np.array(column)
    return columns


def used_inputs(scenario: Scenario) -> set[str]:
    """The names on which the optimum depends, directly or through the values of others."""
    if scenario.example.solver:
        return set(scenario.stated)
    found = {symbol.name.partition("[")[0] for symbol in pose(scenario).problem.parameters}
    pending = list(found)
    while pending:
        new = scenario.names_in_value(pending.pop()) - found
        found |= new
        pending += new
    return found
