"""`stockproof new`."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Annotated

import typer

from derivations.cli.shared import JsonOption, print_json
from symbolic.errors import InputError

DEFAULT_TEMPLATE = "constant-decay"


def register(app: typer.Typer) -> None:
    app.command("new")(new)


def new(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="The model file to write.")] = None,
    template: Annotated[
        str, typer.Option("--from", metavar="TEMPLATE", help="A template, or a bundled paper.")
    ] = DEFAULT_TEMPLATE,
    listing: Annotated[bool, typer.Option("--list", help="List the templates, and write nothing.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Write a working model file to start from. An existing file is never overwritten."""
    from derivations.templates import write_template

    if listing:
        _list_templates(as_json)
        return
    if file is None:
        raise InputError("no file is named", "Write stockproof new shop.toml, or see stockproof new --list.")
    written = [str(path) for path in write_template(template, file)]
    if as_json:
        print_json({"files": written, "template": template})
        return
    print(f"Wrote {', '.join(written)} from {template}. Next:")
    for command in ("check", "solve"):
        print(f"  stockproof {command} {shlex.quote(str(file))}")


def _list_templates(as_json: bool) -> None:
    from derivations.files.text import read_text
    from derivations.modelfile.tables import parse_toml
    from derivations.templates import templates

    titles = {name: parse_toml(read_text(path), name).text("title") for name, path in templates().items()}
    if as_json:
        print_json({"templates": [{"name": name, "title": title} for name, title in titles.items()]})
        return
    for name, title in titles.items():
        print(f"{name:<20}{title}")
