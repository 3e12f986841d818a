"""Arguments and output that several commands have in common."""

from __future__ import annotations

import json
from typing import Annotated, Any

import typer
from rich.console import Console

from symbolic.errors import InputError

FAULT_FOUND = 1
PICTURES = (".png", ".svg", ".pdf")

ModelArgument = Annotated[
    str, typer.Argument(metavar="MODEL", help="A model file, or a bundled paper's name.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
JobsOption = Annotated[
    int | None,
    typer.Option("--jobs", metavar="N", min=1, help="How many processes. One for each core, if not given."),
]
ExampleOption = Annotated[
    str | None, typer.Option("--example", metavar="NAME", help="The first, if not named.")
]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="X=V", help="Change a value. May be repeated.")
]


def console(stderr: bool = False) -> Console:
    """Markup is off, so that a user's text stays text."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def print_json(data: dict[str, Any]) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def settings(assignments: list[str] | None) -> dict[str, str]:
    """The names and values of --set X=V."""
    result = {}
    for text in assignments or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError(f"{text!r} is not an assignment", "Write --set theta=0.1.", place="--set")
        result[name] = value
    return result
