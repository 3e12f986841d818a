"""Showing long work on standard error."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.control import Control
from rich.segment import ControlType

from derivations.cli.shared import console

SECONDS_BETWEEN_LINES = 5.0


class ProgressLine:
    """A terminal gets one line that is rewritten; a log gets a line every few seconds.

    It has no thread to animate it, since a process with threads cannot safely fork.
    """

    def __init__(self) -> None:
        self.screen = console(stderr=True)
        self.last = time.monotonic()

    def __call__(self, done: int, total: int, label: str) -> None:
        line = f"[{done}/{total}] " + "".join(c if c.isprintable() else " " for c in label)
        if self.screen.is_interactive:
            self.wipe()
            self.screen.print(line[: self.screen.width - 1], end="")
        elif time.monotonic() - self.last >= SECONDS_BETWEEN_LINES:
            self.screen.print(line)
            self.last = time.monotonic()

    def wipe(self) -> None:
        if self.screen.is_interactive:
            self.screen.control(Control(ControlType.CARRIAGE_RETURN, (ControlType.ERASE_IN_LINE, 2)))


@contextmanager
def showing_progress() -> Iterator[ProgressLine]:
    line = ProgressLine()
    try:
        yield line
    finally:
        line.wipe()
