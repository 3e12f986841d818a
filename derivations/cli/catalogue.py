"""`stockproof list`."""

from __future__ import annotations

import typer

from derivations.cli.shared import JsonOption, print_json


def register(app: typer.Typer) -> None:
    app.command("list")(list_papers)


def list_papers(as_json: JsonOption = False) -> None:
    """List the bundled papers."""
    from derivations.files.text import read_text
    from derivations.modelfile.bundled import bundled_papers
    from derivations.modelfile.tables import parse_toml

    titles = {
        name: parse_toml(read_text(path), name).text("title") for name, path in bundled_papers().items()
    }
    if as_json:
        print_json({"papers": [{"name": name, "title": title} for name, title in titles.items()]})
        return
    for name, title in titles.items():
        print(f"{name:<18}{title}")
