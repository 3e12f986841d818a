"""Showing long work on standard error."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from derivations.cli.shared import console

SECONDS_BETWEEN_LINES = 5.0

Progress = Callable[[int, int, str], None]


@contextmanager
def showing_progress() -> Iterator[Progress]:
    """A terminal gets one line that is wiped at the end; a log gets a line every few seconds."""
    screen = console(stderr=True)
    if not screen.is_terminal:
        yield _logged(lambda line: screen.print(line))
        return
    from rich.text import Text

    with screen.status("") as status:
        yield lambda *state: status.update(Text(_line(*state), no_wrap=True, overflow="ellipsis"))


def _logged(write: Callable[[str], None]) -> Progress:
    last = time.monotonic()

    def progress(done: int, total: int, label: str) -> None:
        nonlocal last
        if time.monotonic() - last >= SECONDS_BETWEEN_LINES:
            write(_line(done, total, label))
            last = time.monotonic()

    return progress


def _line(done: int, total: int, label: str) -> str:
    return f"[{done}/{total}] " + "".join(c if c.isprintable() else " " for c in label)
