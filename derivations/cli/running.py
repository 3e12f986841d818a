"""`stockproof run`: the `COMMANDS` in each bundled paper's `commands.py`."""

from __future__ import annotations

from importlib import import_module
from typing import Any

import typer
from typer.core import TyperGroup

from derivations.modelfile.bundled import bundled_modules


class PaperCommands(TyperGroup):
    """The papers are looked for only when `run` is the command."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        for name, module_name in bundled_modules("commands").items():
            module = import_module(module_name)
            paper = typer.Typer(name=name, help=module.__doc__, no_args_is_help=True, rich_markup_mode=None)
            for command in module.COMMANDS:
                paper.command()(command)
            self.add_command(typer.main.get_group(paper), name)
        return super().parse_args(ctx, args)


def register(app: typer.Typer) -> None:
    about = "Run a bundled paper's own algorithms, on its data or on yours."
    app.add_typer(typer.Typer(cls=PaperCommands, help=about, no_args_is_help=True), name="run")
