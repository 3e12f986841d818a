"""What is to be exported. Any text here may be a user's: it reaches comments only, and names are respelt."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from numeric.graph.derivatives import with_derivatives
from numeric.graph.lowering import Lowering
from numeric.graph.program import Program
from numeric.stable import stabilised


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

    def program(self) -> Program:
        lowering = Lowering([argument.symbol for argument in self.arguments])
        value = lowering.program([self.expr])
        return stabilised(value, lambda plain: with_derivatives(plain, self.gradient, 1, lowering.number))


@dataclass(frozen=True)
class Module:
    """`name` is the files' name without an ending. `notes` head each file."""

    name: str
    functions: tuple[Function, ...]
    notes: tuple[str, ...] = ()
