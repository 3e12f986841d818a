"""`stockproof latex` and `stockproof plot`."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from derivations.cli.progress import showing_progress
from derivations.cli.shared import (
    PICTURES,
    ExampleOption,
    JsonOption,
    ModelArgument,
    SetOption,
    print_json,
    settings,
)
from derivations.cli.solving import ItemsOption
from derivations.files.outputs import check_output
from derivations.files.text import write_file

SmallOption = Annotated[
    list[str] | None, typer.Option("--small", metavar="X", help="Truncate in this rate, not in the file's.")
]


def register(app: typer.Typer) -> None:
    app.command("latex")(latex)
    app.command("plot")(plot)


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

    paper = load(model)
    if output:
        check_output(output, paper.path)
    form = typesetting.form_for(paper, expand, keep or (), order, small or ())
    source = typesetting.latex(
        paper, names or (), form, proof or (), steps=steps, document=document, width=width
    )
    if output:
        write_file(output, source.rstrip("\n") + "\n")
    if as_json:
        wanted = names or (() if proof else paper.model.entries)
        entries = typesetting.entries_as_json(paper, wanted, form, width)
        print_json({"latex": source, "entries": entries})
    else:
        print(f"wrote {output}" if output else source.rstrip("\n"))


def plot(
    model: ModelArgument,
    kind: Annotated[str, typer.Argument(metavar="KIND", help="stock, cost, tornado or truncation.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="FILE.png, .svg or .pdf.")],
    example: ExampleOption = None,
    assignments: SetOption = None,
    items: ItemsOption = None,
    phase: Annotated[
        list[str] | None, typer.Option(metavar="P", help='stock: a phase, as in "I(t), 0 <= t <= T".')
    ] = None,
    over: Annotated[
        list[str] | None, typer.Option(metavar="X", help="cost, truncation: a decision to plot against.")
    ] = None,
    parameter: Annotated[
        list[str] | None, typer.Option(metavar="X", help="tornado: a parameter to change. All, if none.")
    ] = None,
    percent: Annotated[float | None, typer.Option(metavar="P", help="tornado: the change; 25.")] = None,
    of: Annotated[
        str | None, typer.Option(metavar="FORMULA", help="truncation: what to expand; the objective.")
    ] = None,
    order: Annotated[
        list[int] | None, typer.Option(metavar="K", help="truncation: an order; 1 and 2.")
    ] = None,
    claim: Annotated[
        str | None, typer.Option(metavar="LABEL", help="truncation: draw this printed formula instead.")
    ] = None,
    small: SmallOption = None,
    as_json: JsonOption = False,
) -> None:
    """Draw the stock over time, the cost, a tornado chart, or the exact against the truncated cost."""
    from derivations import load
    from derivations.reporting.plots import canvas, drawing

    paper = load(model)
    check_output(output, paper.path, PICTURES)
    values = (paper.items(items, example) if items else {}) | settings(assignments)
    request = drawing.Request(
        kind, phase or (), over or (), parameter or (), percent, of, order or (), claim, small or ()
    )
    with showing_progress() as progress:
        progress(0, 1, f"{kind} plot")
        figure = drawing.plot(paper.workspace, request, example, values)
        write_file(output, canvas.picture_bytes(figure, output.suffix.lower()[1:]))
    if as_json:
        print_json({"file": str(output), "caption": figure.caption})
    else:
        print(f"wrote {output}")
