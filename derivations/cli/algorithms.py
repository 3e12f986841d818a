"""What the papers' commands share."""

from __future__ import annotations

import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from derivations.cli.shared import PICTURES, settings
from derivations.files.text import write_file
from symbolic.errors import InputError

if TYPE_CHECKING:
    from derivations.solving.scenario import Scenario

ModelOption = Annotated[
    str | None, typer.Option("--model", metavar="FILE", help="Your copy of the paper's model file.")
]
ItemsOption = Annotated[Path | None, typer.Option("--items", metavar="CSV", help="One product to a row.")]
SeedOption = Annotated[int, typer.Option("--seed", help="Equal seeds give equal results.")]


def open_scenario(
    model: str,
    example: str | None,
    changes: list[str] | None,
    items: Path | None = None,
    needs: Sequence[str] = (),
    definitions: Mapping[str, Any] | None = None,
) -> Scenario:
    """An example with a command's changes. `definitions` is a [model] table; `needs` must be in the file."""
    from derivations import load
    from derivations.modelfile import data
    from derivations.modelfile.definitions import varied
    from derivations.modelfile.tables import Table
    from derivations.solving.assumptions import check_values
    from derivations.solving.scenario import Scenario

    paper = load(model)
    if missing := [name for name in needs if name not in paper.model]:
        raise InputError(
            f"it has no {missing[0]}", "Start from a copy of the bundled model file.", place=model
        )
    chosen = paper.example(example)
    chosen = replace(chosen, model=varied(chosen.model, Table({"model": dict(definitions or {})}, "options")))
    if items:
        # A column that the file lacks must not be filled from the example's own products.
        shared = {name: value for name, value in chosen.values.items() if not isinstance(value, tuple)}
        chosen = replace(chosen, values=shared | data.items(items, chosen.model, "n"))
    scenario = Scenario(chosen, paper.workspace.siblings, settings(changes))
    check_values(scenario, through_entries=False)
    return scenario


def shown(value: Any) -> str:
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def print_table(columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    cells = [list(columns), *([shown(value) for value in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(cell.rjust(width) for cell, width in zip(row, widths, strict=True)))


def save_curves(
    path: Path, curves: Mapping[str, tuple[Sequence[float], Sequence[float]]], x: str, y: str
) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for label, (across, up) in curves.items():
        axes.plot(
            across,
            up,
            marker="o" if 2 < len(across) < 40 else "",
            markersize=4,
            label=label.replace("$", r"\$"),
        )
    axes.set(xlabel=x, ylabel=y)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
    content = io.BytesIO()
    figure.savefig(content, format=path.suffix[1:].lower(), dpi=150)
    write_file(path, content.getvalue())


def picture_path(path: Path | None) -> Path | None:
    if path and path.suffix.lower() not in PICTURES:
        raise typer.BadParameter("end the name with .png, .svg or .pdf")
    return path


PlotOption = Annotated[
    Path | None,
    typer.Option("--plot", metavar="FILE", callback=picture_path, help="Draw it as PNG, SVG or PDF."),
]
