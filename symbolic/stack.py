"""Room for deep recursion, which CPython otherwise makes up to three times slower."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")

# A little over 1 MB, which CPython rounds up to a block of 2 MB.
FRAME_SLOTS = 2**17


def with_roomy_stack(function: Callable[P, T]) -> Callable[P, T]:
    """Frames live in blocks of 16 kB, and a loop that calls across a block's end maps and unmaps the next
    one each time. One huge frame gets a huge block, whose other half then holds every call below it.
    """

    def roomy(*arguments: P.args, **options: P.kwargs) -> T:
        return function(*arguments, **options)

    roomy.__code__ = roomy.__code__.replace(co_stacksize=FRAME_SLOTS)
    return wraps(function)(roomy)
