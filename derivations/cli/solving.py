"""`stockproof eval`, `solve` and `sweep`."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from derivations.cli.progress import showing_progress
from derivations.cli.shared import (
    ExampleOption,
    JobsOption,
    JsonOption,
    ModelArgument,
    SetOption,
    print_json,
    settings,
)
from derivations.files.text import write_file
from symbolic.errors import InputError

if TYPE_CHECKING:
    from derivations.api.paper import Paper
    from derivations.solving.table import SolvedTable

BAD_ROWS = 2

ItemsOption = Annotated[
    Path | None, typer.Option("--items", metavar="CSV", help="Take indexed symbols from a file's columns.")
]
ShowOption = Annotated[
    list[str] | None,
    typer.Option("--show", metavar="FORMULA", help="Give this too, at the optimum. May be repeated."),
]
OutputOption = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="FILE", help="Write the table here.")
]


class Format(StrEnum):
    text = "text"
    csv = "csv"
    latex = "latex"


def register(app: typer.Typer) -> None:
    app.command("eval", context_settings={"ignore_unknown_options": True})(evaluate)
    app.command("solve")(solve)
    app.command("sweep")(sweep)


def _loaded(
    model: str, example: str | None, assignments: list[str] | None, items: Path | None
) -> tuple[Paper, dict[str, Any]]:
    from derivations.api.loading import load

    paper = load(model)
    return paper, (paper.items(items, example) if items else {}) | settings(assignments)


@contextmanager
def _progress(label: str) -> Iterator[Callable[..., None] | None]:
    """On a terminal alone, as a percentage."""
    with showing_progress() as line:
        yield (
            (lambda done, total=1: line(round(100 * done / total), 100, label))
            if sys.stderr.isatty()
            else None
        )


def evaluate(
    model: ModelArgument,
    formula: Annotated[str, typer.Argument(metavar="FORMULA", help="An entry, or any formula of the model.")],
    example: ExampleOption = None,
    assignments: SetOption = None,
    items: ItemsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Evaluate a formula. A decision that has no value is taken at the optimum."""
    paper, values = _loaded(model, example, assignments, items)
    value = paper.evaluate(formula, example, values)
    if as_json:
        print_json({"formula": formula, "value": value})
    else:
        print(f"{value:.14g}")


def solve(
    model: ModelArgument,
    example: ExampleOption = None,
    assignments: SetOption = None,
    items: ItemsOption = None,
    show: ShowOption = None,
    table: Annotated[
        Path | None, typer.Option("--table", metavar="CSV", help="Solve once for each row of parameters.")
    ] = None,
    output: OutputOption = None,
    certify: Annotated[
        bool | None,
        typer.Option("--certify/--no-certify", help="Seek a proof. On for one problem, off for a table."),
    ] = None,
    jobs: JobsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Find an example's optimum, and prove it global where that can be done."""
    from derivations.solving.evaluating import evaluate
    from derivations.solving.optimum import FULL_EFFORT, solve
    from derivations.solving.solution import digits

    if output and not table:
        raise InputError("-o is for the results of --table", "Leave it out, or add --table.", place="-o")
    if output and table and output.resolve() == table.resolve():
        raise InputError("this is the table that is being read", "Name another file.", place=str(output))
    paper, values = _loaded(model, example, assignments, items)
    if table:
        with _progress("solving rows") as progress:
            solved = paper.solve_table(table, example, values, show or (), bool(certify), progress, jobs)
        _report_table(solved, table, output, as_json)
        return
    scenario = paper.scenario(example, values)
    for text in show or ():
        scenario.model.read(text, "--show")
    with _progress("solving") as progress:
        solution = solve(scenario, 0 if certify is False else FULL_EFFORT, progress)
    shown = {text: evaluate(scenario, text) for text in show or ()}
    if as_json:
        print_json(solution.as_json() | ({"shown": shown} if shown else {}))
    else:
        print("\n".join([str(solution), *(f"{text} = {digits(value)}" for text, value in shown.items())]))


def _report_table(solved: SolvedTable, table: Path, output: Path | None, as_json: bool) -> None:
    if output:
        write_file(output, solved.csv())
    if as_json:
        print_json(solved.as_json())
    elif output:
        print(
            f"{len(solved.results) - len(solved.problems):,} of {len(solved.results):,} rows solved: {output}"
        )
    else:
        print(solved.csv(), end="")
    for note in solved.notes:
        print(f"note: {table}: {note}", file=sys.stderr)
    for line, problem in solved.problems.items():
        print(f"error: {table}: line {line}: {problem}", file=sys.stderr)
    if solved.problems:
        raise typer.Exit(BAD_ROWS)


def sweep(
    model: ModelArgument,
    vary: Annotated[
        list[str] | None,
        typer.Option(
            "--vary", metavar="X[=V,V]", help="A parameter, perhaps with values. All, if none is named."
        ),
    ] = None,
    by: Annotated[
        str | None,
        typer.Option("--by", metavar="P,P", help="Changes in percent: -50,-25,25,50 if not given."),
    ] = None,
    example: ExampleOption = None,
    assignments: SetOption = None,
    items: ItemsOption = None,
    show: ShowOption = None,
    form: Annotated[
        Format | None,
        typer.Option("--format", help="If not given, it follows the ending of FILE: .csv or .tex."),
    ] = None,
    output: OutputOption = None,
    certify: Annotated[bool, typer.Option("--certify", help="Seek a proof for each row.")] = False,
    jobs: JobsOption = None,
    as_json: JsonOption = False,
) -> None:
    """Optimise again under changed parameters. An example that has rows gives those."""
    percents = None if by is None else _percents(by)
    paper, values = _loaded(model, example, assignments, items)
    with _progress("sweeping") as progress:
        found = paper.sweep(
            _varied(vary or []), percents, example, values, show or (), certify, progress, jobs
        )
    form = form or {".csv": Format.csv, ".tex": Format.latex}.get(output.suffix.lower() if output else "")
    text = f"{found}\n"
    if form == Format.csv:
        text = found.csv()
    elif form == Format.latex:
        text = found.latex()
    if output:
        write_file(output, text)
    if as_json:
        print_json(found.as_json())
    else:
        print(f"{len(found.rows)} rows written: {output}\n" if output else text, end="")


def _percents(text: str) -> list[float]:
    try:
        percents = [float(part.replace("−", "-").replace("%", "")) for part in text.split(",")]
    except ValueError:
        percents = [math.nan]
    if not all(map(math.isfinite, percents)):
        raise InputError(f"{text!r} is not a list of percentages", "Write --by -20,-10,10,20.", place="--by")
    return percents


def _varied(options: list[str]) -> dict[str, list[str] | None]:
    varied: dict[str, list[str] | None] = {}
    for option in options:
        names, given, values = option.partition("=")
        for name in names.split(","):
            varied[name.strip()] = [value.strip() for value in values.split(",")] if given else None
    return varied
