"""A graph with its inputs and outputs, and the parts of one that run outside straight-line code."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from numeric.graph.nodes import Graph, Node
from symbolic.errors import Unsupported


class CannotCompile(Unsupported):
    """An expression holds something that has no numeric meaning here. The message names it."""


@dataclass(frozen=True, eq=False)
class Program:
    graph: Graph
    inputs: tuple[Node, ...]
    outputs: tuple[Node, ...]

    def giving(self, outputs: Iterable[Node]) -> Program:
        return replace(self, outputs=tuple(outputs))


@dataclass(frozen=True, eq=False)
class Loop:
    """The body's inputs are its bound variables, then the node's arguments after its `limits`."""

    source: Any
    body: Program
    limits: int


@dataclass(frozen=True, eq=False)
class Call:
    """A function of arrays that SciPy or the user supplies."""

    source: Any
    function: Callable[..., Any]
    is_users: bool
