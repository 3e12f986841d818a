"""`stockproof latex` and `stockproof plot`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from derivations.cli.shared import JsonOption, ModelArgument, print_json
from derivations.files import write_file

SmallOption = Annotated[
    list[str] | None, typer.Option("--small", metavar="X", help="Truncate in this rate, not in the file's.")
]


def register(app: typer.Typer) -> None:
    app.command("latex")(latex)


def latex(
    model: ModelArgument,
    names: Annotated[
        list[str] | None,
        typer.Argument(metavar="[NAME]...", help="Entries or formulas. With none, the whole derivation."),
    ] = None,
    expand: Annotated[bool, typer.Option("--expand", help="Write every named entry out.")] = False,
    keep: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Write out every entry but these.")
    ] = None,
    order: Annotated[int | None, typer.Option(metavar="K", help="Truncate to this order.")] = None,
    small: SmallOption = None,
    steps: Annotated[bool, typer.Option("--steps", help="Show the definition and the steps.")] = False,
    proof: Annotated[
        list[str] | None, typer.Option(metavar="LABEL", help="Print this claim and its proof as a lemma.")
    ] = None,
    document: Annotated[bool, typer.Option("--document", help="Print a whole document.")] = False,
    width: Annotated[int, typer.Option(metavar="N", help="Break lines wider than N digits.")] = 78,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write to this file.")
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Regenerate formulas, proofs or the whole derivation as LaTeX."""
    from derivations import load
    from derivations.reporting import typesetting
    from derivations.reporting.saving import check_output

    paper = load(model)
    if output:
        check_output(output, paper)
    form: dict[str, Any] = {"expand": expand, "keep": keep or (), "order": order, "small": small or ()}
    source = typesetting.latex(
        paper, *names or (), **form, steps=steps, proofs=proof or (), document=document, width=width
    )
    if output:
        write_file(output, source.rstrip("\n") + "\n")
    if as_json:
        wanted = names or (() if proof else paper.model.entries)
        entries = typesetting.entries_as_json(paper, wanted, typesetting.form_for(paper, **form), width)
        print_json({"latex": source, "entries": entries})
    else:
        print(f"wrote {output}" if output else source.rstrip("\n"))
