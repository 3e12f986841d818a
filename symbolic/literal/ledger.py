"""Remembered results, and the count of steps that bounds all work.

A remembered result is paid for once in each allowance, at what it first cost. So whether an allowance
suffices does not depend on what was computed before it.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Any

from symbolic.literal.numbers import NoValue, Real


class Exhausted(Exception):
    """The steps ran out. No method catches this, so no remembered result is ever shaped by it."""


class Record:
    __slots__ = ("cost", "paid_in", "parts", "result", "trail")

    def __init__(self, paid_in: int) -> None:
        self.cost, self.paid_in = 0, paid_in
        self.parts: list[Record] = []
        self.result: Any = None
        self.trail: list[tuple[Real, int | None]] = []


class Ledger:
    """`trail` gathers the choices of the sample that is being taken."""

    def __init__(self) -> None:
        self.records: dict[Hashable, Record] = {}
        self.allowance = 0
        self.allow(0)

    def allow(self, steps: int) -> None:
        self.left = steps
        self.allowance += 1
        self.current = Record(self.allowance)
        self.trail: list[tuple[Real, int | None]] = []

    def spend(self, steps: int) -> None:
        self.current.cost += steps
        self.left -= steps
        if self.left < 0:
            raise Exhausted

    def recall(self, key: Hashable, work: Callable[..., Any], *arguments: Any) -> Any:
        record = self.records.get(key)
        if record is None:
            record = self.records[key] = self._made(work, arguments)
        elif record.paid_in != self.allowance:
            self._pay(record)
        self.current.parts.append(record)
        self.trail += record.trail
        if isinstance(record.result, NoValue):
            raise type(record.result)(*record.result.args)
        return record.result

    def _made(self, work: Callable[..., Any], arguments: tuple[Any, ...]) -> Record:
        outer = self.current, self.trail
        record = self.current = Record(self.allowance)
        self.trail = record.trail
        try:
            record.result = work(*arguments)
        except NoValue as failure:
            record.result = type(failure)(*failure.args)
        finally:
            self.current, self.trail = outer
        return record

    def _pay(self, record: Record) -> None:
        pending = [record]
        while pending:
            record = pending.pop()
            if record.paid_in != self.allowance:
                record.paid_in = self.allowance
                self.left -= record.cost
                pending += record.parts
        if self.left < 0:
            raise Exhausted
