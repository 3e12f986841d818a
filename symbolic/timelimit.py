"""A time limit that needs neither signals nor processes, so it works on any system and thread."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")

# Library code may swallow one interruption in a bare `except`, so the watchdog repeats it.
REPEAT_SECONDS = 0.25


class OutOfTime(Exception):
    """The work did not finish within its limit."""


def within(seconds: float, work: Callable[[], T]) -> T:
    """Return `work()`, or raise OutOfTime. Limits may be nested."""

    # One class for each call, so that an inner limit never catches an outer one's interruption.
    class Interruption(BaseException):
        pass

    thread = ctypes.c_ulong(threading.get_ident())
    running = threading.Lock()
    finished = False
    fired = False

    def watch() -> None:
        nonlocal fired
        wait = min(max(seconds, 0), threading.TIMEOUT_MAX)
        while not running.acquire(timeout=wait):
            # Each thread sets its own flag before it reads the other's, so one always sees the other.
            fired = True
            if finished:
                return
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Interruption))
            wait = REPEAT_SECONDS

    running.acquire()
    watchdog = threading.Thread(target=watch, daemon=True)
    try:
        try:
            watchdog.start()
            return work()
        finally:
            finished = True
            running.release()
            # An interruption already on its way must land here, inside the outer `try`.
            if fired:
                watchdog.join()
    except Interruption:
        with suppress(Interruption):
            watchdog.join()
        raise OutOfTime(f"the limit of {seconds:g} s ran out") from None


def attempt(seconds: float, work: Callable[[], T]) -> T | None:
    """Return `work()`, or None where SymPy gives up or runs out of time."""
    try:
        return within(seconds, work)
    except Exception:  # SymPy signals "cannot" with many unrelated classes.
        return None
