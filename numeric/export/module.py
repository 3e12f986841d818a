"""What is to be exported. Any text here may be a user's: it reaches comments only, and names are respelt."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from numeric.graph.derivatives import with_derivatives
from numeric.graph.lowering import Lowering
from numeric.graph.program import Program
from numeric.running.evaluator import TOLERATED_LOSS, Evaluator, Options
from numeric.stable import stabilised
from symbolic.frozen import cached_property


@dataclass(frozen=True)
class Argument:
    symbol: Any
    domain: str = "real"
    about: str = ""


@dataclass(frozen=True)
class Function:
    """With `gradient`, it gives its derivatives by those symbols after its value."""

    name: str
    expr: Any
    arguments: tuple[Argument, ...]
    about: str = ""
    gradient: tuple[Any, ...] = ()

    @cached_property
    def _programs(self) -> tuple[Program, Program]:
        """The value as written, and the stable program."""
        lowering = Lowering([argument.symbol for argument in self.arguments])
        value = lowering.program([self.expr])
        return value, stabilised(value, lambda f: with_derivatives(f, self.gradient, 1, lowering.number))

    def program(self) -> Program:
        return self._programs[1]

    def values(self, points: np.ndarray, with_net: bool = False) -> np.ndarray:
        """At points given as columns. Exported code has no safety net."""
        written, stable = self._programs
        evaluator = Evaluator(stable, lambda: written, Options(None, TOLERATED_LOSS if with_net else None))
        with np.errstate(all="ignore"):
            return evaluator(list(points), {})[0]


@dataclass(frozen=True)
class Module:
    """`name` is the files' name without an ending. `notes` head each file."""

    name: str
    functions: tuple[Function, ...]
    notes: tuple[str, ...] = ()
