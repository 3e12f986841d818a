"""A time limit that needs neither signals nor processes, so it works on any system and thread."""

from __future__ import annotations

import _thread
import ctypes
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

T = TypeVar("T")

# Library code may swallow one interruption in a bare `except`, so the watchdog repeats it.
REPEAT_SECONDS = 0.25
# Work that gets little CPU time is stopped once this many times its limit have passed on the clock.
PATIENCE = 8
LEAST_WAIT = 0.001


class OutOfTime(Exception):
    """The work did not finish within its limit."""


def within(seconds: float, work: Callable[[], T]) -> T:
    """Return `work()`, or raise OutOfTime. Limits may be nested.

    The seconds are the process's CPU time, so that other programs on the machine cannot change a verdict.
    """

    # One class for each call, so that an inner limit never catches an outer one's interruption.
    class Interruption(BaseException):
        pass

    thread = ctypes.c_ulong(threading.get_ident())
    running = threading.Lock()
    cpu_start, clock_start = time.process_time(), time.monotonic()
    finished = False
    fired = False

    def seconds_left() -> float:
        used, waited = time.process_time() - cpu_start, time.monotonic() - clock_start
        return min(seconds - used, PATIENCE * seconds - waited)

    def watch() -> None:
        nonlocal fired
        while (left := seconds_left()) > 0:
            if running.acquire(timeout=min(left + LEAST_WAIT, threading.TIMEOUT_MAX)):
                return
        wait = 0.0
        while not running.acquire(timeout=wait):
            # Each thread sets its own flag before it reads the other's, so one always sees the other.
            fired = True
            if finished:
                return
            ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Interruption))
            wait = REPEAT_SECONDS

    def watch_once() -> None:
        try:
            started.release()
            watch()
        finally:
            watching.release()

    started, watching = threading.Lock(), threading.Lock()
    for lock in (started, watching, running):
        lock.acquire()
    try:
        try:
            # Thread.start would wait for ever on a new thread that an outer limit's interruption killed.
            _thread.start_new_thread(watch_once, ())
            _wait_for(started)
            return work()
        finally:
            finished = True
            running.release()
            # An interruption already on its way must land here, inside the outer `try`.
            if fired:
                _wait_for(watching)
    except Interruption:
        with suppress(Interruption):
            _wait_for(watching)
        raise OutOfTime(f"the limit of {seconds:g} s ran out") from None


def _wait_for(lock: threading.Lock) -> None:
    if lock.acquire(timeout=4 * REPEAT_SECONDS):
        lock.release()


def attempt(seconds: float, work: Callable[[], T]) -> T | None:
    """Return `work()`, or None where SymPy gives up or runs out of time."""
    try:
        return within(seconds, work)
    except Exception:  # SymPy signals "cannot" with many unrelated classes.
        return None
