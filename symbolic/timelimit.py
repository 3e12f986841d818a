"""A time limit that needs neither signals nor processes, so it works on any system and thread."""

from __future__ import annotations

import _thread
import ctypes
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

import flint
import mpmath

from symbolic.turns import turn

T = TypeVar("T")

# Library code may swallow one interruption in a bare `except`, so it is repeated.
REPEAT_SECONDS = 0.25
# Work that gets little CPU time is stopped once this many times its limit have passed on the clock.
PATIENCE = 8
LEAST_WAIT = 0.001
CALLS_BETWEEN_LOOKS = 64

_ran_out: ContextVar[list[float] | None] = ContextVar("ran_out", default=None)


class OutOfTime(Exception):
    """The work did not finish within its limit."""


class _Interruption(BaseException):
    """Stops the work. Each limit has a subclass, so that an inner limit never catches an outer one's."""


def within(seconds: float, work: Callable[[], T]) -> T:
    """Return `work()`, or raise OutOfTime. Limits may be nested.

    The seconds are this thread's CPU time, so that other work on the machine cannot change a verdict.
    """
    with turn():
        return _limited(seconds, work)


def _limited(seconds: float, work: Callable[[], T]) -> T:
    limit = _Limit(seconds)
    precisions = flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec
    try:
        result = limit.run(work)
        # Work that swallowed an interruption may have gone on with half a result.
        if not limit.fired:
            return result
    except limit.interruption:
        with suppress(limit.interruption):
            _wait_for(limit.watching)
    except Exception as error:
        if (stop := _stop_behind(error)) and not isinstance(stop, limit.interruption):
            raise stop from None
        if not limit.fired:
            raise
    finally:
        # An interruption may land just where a precision was to be put back.
        if limit.fired:
            flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec = precisions
    note_time_outs([seconds])
    raise OutOfTime(f"the limit of {seconds:g} s ran out")


def attempt(seconds: float, work: Callable[[], T]) -> T | None:
    """Return `work()`, or None where SymPy gives up or runs out of time."""
    try:
        return within(seconds, work)
    except Exception:  # SymPy signals "cannot" with many unrelated classes.
        return None


@contextmanager
def noting_time_outs() -> Iterator[list[float]]:
    """The limits that run out in the block, even where it goes on without their results."""
    outer, noted = _ran_out.get(), list[float]()
    _ran_out.set(noted)
    try:
        yield noted
    finally:
        _ran_out.set(outer)
        note_time_outs(noted)


def note_time_outs(limits: Iterable[float]) -> None:
    """Whatever keeps a result notes its time-outs again on each use."""
    noted = _ran_out.get()
    if noted is not None:
        noted += set(limits) - set(noted)


def cpu_clock() -> Callable[[], float]:
    """This thread's CPU time, for any thread to read. Where the system lacks that, the process's."""
    try:
        clock = time.pthread_getcpuclockid(threading.get_ident())
    except (AttributeError, OSError):
        return time.process_time
    return lambda: time.clock_gettime(clock)


class _Limit:
    def __init__(self, seconds: float) -> None:
        self.seconds = seconds
        self.interruption: type[_Interruption] = type("Interruption", (_Interruption,), {})
        self.thread = ctypes.c_ulong(threading.get_ident())
        self.cpu = cpu_clock()
        self.cpu_start, self.clock_start = self.cpu(), time.monotonic()
        self.finished = self.fired = False
        self.started, self.running, self.watching = threading.Lock(), threading.Lock(), threading.Lock()

    def seconds_left(self) -> float:
        used, waited = self.cpu() - self.cpu_start, time.monotonic() - self.clock_start
        return min(self.seconds - used, PATIENCE * self.seconds - waited)

    def run(self, work: Callable[[], T]) -> T:
        for lock in (self.started, self.running, self.watching):
            lock.acquire()
        try:
            try:
                # Thread.start would wait for ever on a new thread that an outer limit's interruption killed.
                _thread.start_new_thread(self.watch, ())
            except RuntimeError:  # Python 3.12 starts no thread once the main script has ended.
                self.watching.release()
            else:
                _wait_for(self.started)
                return work()
            return self.run_alone(work)
        finally:
            self.finished = True
            self.running.release()
            # An interruption already on its way must land here, where `within` catches it.
            if self.fired:
                _wait_for(self.watching)

    def watch(self) -> None:
        try:
            self.started.release()
            with suppress(OSError):  # A thread's clock ends with it.
                while (left := self.seconds_left()) > 0:
                    if self.running.acquire(timeout=min(left + LEAST_WAIT, threading.TIMEOUT_MAX)):
                        return
            wait = 0.0
            while not self.running.acquire(timeout=wait):
                # Each thread sets its own flag before it reads the other's, so one always sees the other.
                self.fire()
                if self.finished:
                    return
                ctypes.pythonapi.PyThreadState_SetAsyncExc(self.thread, ctypes.py_object(self.interruption))
                wait = REPEAT_SECONDS
        finally:
            self.watching.release()

    def fire(self) -> None:
        if not isinstance(sys.unraisablehook, _Quiet):
            sys.unraisablehook = _Quiet(sys.unraisablehook)
        self.fired = True

    def run_alone(self, work: Callable[[], T]) -> T:
        """With no thread to watch it, the work looks at the clock between its own calls, which is slower."""
        outer_profile, outer_trace = sys.getprofile(), sys.gettrace()
        calls, next_try = 0, 0.0

        def interrupt(*event: Any) -> None:
            raise self.interruption

        def look(*event: Any) -> None:
            nonlocal calls, next_try
            if callable(outer_profile):
                outer_profile(*event)
            calls += 1
            if not calls % CALLS_BETWEEN_LOOKS and self.seconds_left() <= 0 and time.monotonic() >= next_try:
                self.fire()
                next_try = time.monotonic() + REPEAT_SECONDS
                # Python drops a hook that raises, so another does that and this one stays.
                sys.settrace(interrupt)
            if sys.gettrace() is interrupt and event[0].f_code.co_filename != __file__:
                event[0].f_trace = interrupt

        try:
            sys.setprofile(look)
            return work()
        finally:
            sys.setprofile(outer_profile)
            sys.settrace(outer_trace)


class _Quiet:
    """Python reports an exception that lands in a finaliser. An interruption is repeated instead."""

    def __init__(self, report: Callable[[Any], object]) -> None:
        self.report = report

    def __call__(self, ignored: Any) -> None:
        error = ignored.exc_value
        if not isinstance(_stop_behind(error) or error, _Interruption):
            self.report(ignored)


def _stop_behind(error: BaseException | None) -> BaseException | None:
    """Compiled code may turn an interruption, or Ctrl-C, into a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__ or error.__context__
        if isinstance(error, _Interruption | KeyboardInterrupt):
            return error
    return None


def _wait_for(lock: threading.Lock) -> None:
    if lock.acquire(timeout=4 * REPEAT_SECONDS):
        lock.release()
