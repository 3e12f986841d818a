"""Threads take turns at exact work, since FLINT and mpmath each keep one precision for the whole process.

Every time limit takes the turn before its clock starts. So waiting is never counted, and no interruption
can land where the turn is taken or given back. Python runs one thread at a time, so no speed is lost.
"""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from flint import ctx


class _Turn:
    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.holder: int | None = None

    def is_mine(self) -> bool:
        return self.holder == threading.get_ident()

    @contextmanager
    def taken(self, inside: AbstractContextManager[Any]) -> Iterator[None]:
        with self.lock:
            try:
                self.holder = threading.get_ident()
                with inside:
                    yield
            finally:
                self.holder = None

    def after_fork(self) -> None:
        """Only the thread that forked lives on, so no other could give the turn back."""
        if not self.is_mine():
            self.lock, self.holder = threading.Lock(), None


_TURN = _Turn()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_TURN.after_fork)


def turn() -> AbstractContextManager[Any]:
    """No other thread does exact work during the block, so the block must never wait for one that would."""
    return nullcontext() if _TURN.is_mine() else _TURN.taken(nullcontext())


def precision(bits: int) -> AbstractContextManager[Any]:
    """A turn in which balls are worked out to this many bits."""
    return ctx.workprec(bits) if _TURN.is_mine() else _TURN.taken(ctx.workprec(bits))
