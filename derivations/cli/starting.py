"""`stockproof new` and `stockproof list`."""

from __future__ import annotations

import shlex
from pathlib import Path
from typing import Annotated

import typer

from derivations.cli.shared import JsonOption, print_json
from derivations.files.text import read_text
from derivations.modelfile.bundled import bundled_papers
from derivations.modelfile.tables import parse_toml
from derivations.templates import templates, write_template
from symbolic.errors import InputError

DEFAULT_TEMPLATE = "constant-decay"


def register(app: typer.Typer) -> None:
    app.command("new")(new)
    app.command("list")(list_papers)


def new(
    file: Annotated[Path | None, typer.Argument(metavar="FILE", help="The model file to write.")] = None,
    template: Annotated[
        str, typer.Option("--from", metavar="TEMPLATE", help="A template, or a bundled paper.")
    ] = DEFAULT_TEMPLATE,
    listing: Annotated[bool, typer.Option("--list", help="List the templates, and write nothing.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Write a working model file to start from. An existing file is never overwritten."""
    if listing:
        _list("templates", templates(), 20, as_json)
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


def list_papers(as_json: JsonOption = False) -> None:
    """List the bundled papers."""
    _list("papers", bundled_papers(), 18, as_json)


def _list(kind: str, files: dict[str, Path], width: int, as_json: bool) -> None:
    titles = {name: parse_toml(read_text(path), name).text("title") for name, path in files.items()}
    if as_json:
        print_json({kind: [{"name": name, "title": title} for name, title in titles.items()]})
        return
    for name, title in titles.items():
        print(f"{name:<{width - 1}} {title}")
