"""Solving once for each row of a CSV file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from derivations.files.csvfile import CsvTable, read_table, table_text
from derivations.solving.posing import need_objective
from derivations.solving.rows import Progress, Result, results
from derivations.solving.scenario import Scenario
from derivations.solving.solution import digits
from symbolic.errors import InputError, did_you_mean
from symbolic.frozen import thawed

STATUS = ("optimality", "problem")


@dataclass(frozen=True)
class SolvedTable:
    """One result for each row of `given`. `notes` say which columns were not read as inputs."""

    given: CsvTable
    decisions: tuple[str, ...]
    objective: str
    shown: tuple[str, ...]
    results: tuple[Result, ...]
    notes: tuple[str, ...]

    @property
    def problems(self) -> dict[int, str]:
        """Why a row has no result, by its line in the file."""
        return {
            row.line: r.problem for row, r in zip(self.given.rows, self.results, strict=True) if r.problem
        }

    def csv(self) -> str:
        computed = (*self.decisions, self.objective, *self.shown)
        heads = [f"{c} (given)" if c in (*computed, *STATUS) else c for c in self.given.columns]

        def lines() -> Iterator[list[Any]]:
            for row, result in zip(self.given.rows, self.results, strict=True):
                if result.problem:
                    yield [*row.cells.values(), *[""] * (len(computed) + 1), result.problem]
                else:
                    numbers = (digits(result.values[text], 12) for text in computed)
                    yield [*row.cells.values(), *numbers, result.optimality, ""]

        return table_text([*heads, *computed, *STATUS], lines())

    def as_json(self) -> dict[str, Any]:
        def entry(result: Result) -> dict[str, Any]:
            if result.problem:
                return {"error": result.problem}
            found = thawed(result.values)
            shown = {"shown": {text: found[text] for text in self.shown}} if self.shown else {}
            values = {name: found[name] for name in self.decisions}
            return {
                "values": values,
                "objective": result.values[self.objective],
                "optimality": result.optimality,
            } | shown

        pairs = zip(self.given.rows, self.results, strict=True)
        return {
            "rows": [{"line": row.line, "given": dict(row.cells), **entry(result)} for row, result in pairs]
        }


def solve_table(
    scenario: Scenario,
    path: Path,
    show: Sequence[str] = (),
    certify: bool = False,
    progress: Progress | None = None,
    jobs: int | None = 1,
) -> SolvedTable:
    """An empty cell keeps the example's value."""
    need_objective(scenario)
    example = scenario.example
    names = [
        name for name, symbol in scenario.model.symbols.items() if symbol.indexed or not symbol.arguments
    ]
    given = read_table(path, names)
    inputs = [column for column in given.columns if column in names]
    if not inputs:
        hint = "".join(did_you_mean(column, names) for column in given.columns[:1])
        raise InputError(
            "no column names a symbol of the model",
            f"{hint}Head the columns with some of: {', '.join(names)}.",
            place=str(path),
        )
    notes = [
        f"the column {column} is no symbol, so it is only copied. {did_you_mean(column, names)}".strip()
        for column in given.columns
        if column not in names
    ]
    notes += [f"the column {column} fixes that decision" for column in inputs if column in scenario.decisions]
    shown = tuple(text for text in dict.fromkeys(show) if text not in (*example.over, example.objective))
    for text in shown:
        scenario.model.read(text, "--show")
    rows = [{c: row.cells[c] for c in inputs if row.cells[c]} for row in given.rows if not row.problem]
    solved = iter(
        results(scenario, rows, [*example.over, example.objective, *shown], certify, progress, jobs)
    )
    found = tuple(Result(problem=row.problem) if row.problem else next(solved) for row in given.rows)
    return SolvedTable(given, tuple(example.over), example.objective, shown, found, tuple(notes))
