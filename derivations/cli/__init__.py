"""The `stockproof` command. A command's module imports the engine only once it runs."""

from __future__ import annotations

import atexit
import gc
import json
import os
import sys

import typer

from derivations.cli import checking, export, running, solving, starting, typesetting
from symbolic.errors import InputError
from symbolic.stack import with_roomy_stack

BAD_INPUT = 2
INTERRUPTED = 130

app = typer.Typer(
    help="Derive, check, typeset and compile inventory models. MODEL is a file or a bundled paper's name.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for commands in (checking, solving, typesetting, export, starting, running):
    commands.register(app)


@with_roomy_stack
def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        arguments = sys.argv[1:]
        _tune_process()
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # A Windows code page lacks Greek.
    try:
        app(arguments, prog_name="stockproof")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        if "--json" in arguments:
            print(json.dumps({"error": str(error)}))
        sys.exit(BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)


def _tune_process() -> None:
    """Algebra makes many small objects and meets them again. This is done only where the process is ours."""
    os.environ.setdefault("SYMPY_CACHE_SIZE", "50000")
    gc.set_threshold(100_000, 20, 100)
    atexit.register(gc.freeze)  # The last collection would only delay the exit.


@app.callback()
def _commands() -> None:
    pass
