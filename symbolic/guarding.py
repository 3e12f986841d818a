"""Doing one item of a larger job, so that whatever goes wrong in it costs that item alone."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from symbolic.errors import InputError
from symbolic.timelimit import OutOfTime, within

T = TypeVar("T")
LONGEST_MESSAGE = 80


@dataclass(frozen=True)
class Failure:
    """Why an item has no result. `error` is given where the input may be to blame."""

    reason: str
    timed_out: bool = False
    error: InputError | None = None


def guarded(work: Callable[[], T], seconds: float = math.inf, spent: float = 0.0) -> T | Failure:
    """Only Ctrl-C and an outer time limit pass through. Some of the seconds may have been `spent` before."""
    try:
        return within(seconds - spent, work)
    except OutOfTime:
        return Failure(f"the time limit of {seconds:g} s ran out", timed_out=True)
    except InputError as error:
        if isinstance(error.__context__, OutOfTime):
            return Failure(error.cause, timed_out=True)
        return Failure(error.cause, error=error)
    except MemoryError:
        return Failure("the memory ran out")
    except Exception as error:
        message = " ".join(str(error).split())[:LONGEST_MESSAGE]
        return Failure(f"the algebra broke down ({type(error).__name__}: {message})")


def or_else(default: T, work: Callable[[], T], seconds: float = math.inf) -> T:
    """For what a result can do without."""
    found = guarded(work, seconds)
    return default if isinstance(found, Failure) else found
