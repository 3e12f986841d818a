"""`stockproof export`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from derivations.cli.shared import ExampleOption, JsonOption, ModelArgument, print_json


def register(app: typer.Typer) -> None:
    app.command("export")(export)


def export(
    model: ModelArgument,
    target: Annotated[str, typer.Option("--to", metavar="TARGET", help="c, python or matlab.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="PATH", help="A file, or a folder.")],
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Entries or formulas. With none, the example's objective."),
    ] = None,
    gradient: Annotated[
        bool, typer.Option("--gradient", help="Add derivatives by the example's real decisions.")
    ] = False,
    by: Annotated[
        list[str] | None, typer.Option(metavar="X", help="Add derivatives by this symbol. May be repeated.")
    ] = None,
    shared: Annotated[bool, typer.Option("--shared", help="Also build the C as a shared library.")] = False,
    example: ExampleOption = None,
    as_json: JsonOption = False,
) -> None:
    """Write entries as standalone C, Python or MATLAB that stays accurate at small rates."""
    from derivations import load

    files = load(model).export(
        names or (), target, output, gradient=by or gradient, shared=shared, example=example
    )
    if as_json:
        print_json({"files": [str(file) for file in files]})
    else:
        print("\n".join(f"wrote {file}" for file in files))
