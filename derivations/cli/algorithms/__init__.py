"""`run`: the bundled papers' own algorithms."""

from __future__ import annotations

import typer

from derivations.cli.algorithms import multistage, random_interval, three_echelon

PAPERS = {"three-echelon": three_echelon, "random-interval": random_interval, "multistage": multistage}


def register(app: typer.Typer) -> None:
    run = typer.Typer(
        help="Run a bundled paper's own algorithms, on its data or on yours.", no_args_is_help=True
    )
    for name, module in PAPERS.items():
        paper = typer.Typer(help=module.__doc__, no_args_is_help=True)
        for command in module.COMMANDS:
            paper.command()(command)
        run.add_typer(paper, name=name)
    app.add_typer(run, name="run")
