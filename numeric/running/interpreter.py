"""The NumPy back end: machine operations run one at a time over a block of points."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from numeric.graph.functions import AT_LOW_ORDER, IN_SCIPY
from numeric.graph.nodes import Node
from numeric.graph.schedule import Fallback, Step, schedule

IN_NUMPY: dict[str, Callable[..., Any]] = {
    "add": np.add, "sub": np.subtract, "mul": np.multiply, "div": np.divide, "neg": np.negative,
    "sqrt": np.sqrt, "abs": np.abs, "floor": np.floor, "max": np.maximum, "min": np.minimum, "exp": np.exp,
    "log": np.log, "pow": np.power, "sin": np.sin, "cos": np.cos, "tan": np.tan, "atan": np.arctan,
    "lt": np.less, "le": np.less_equal, "eq": np.equal, "not": np.logical_not, "select": np.where,
    "and": lambda *parts: reduce(np.logical_and, parts, np.True_),
    "or": lambda *parts: reduce(np.logical_or, parts, np.False_),
}  # fmt: skip


def array_function(op: str) -> Callable[..., Any]:
    if op in IN_NUMPY:
        return IN_NUMPY[op]
    from scipy import special  # Late, for start-up time.

    function = getattr(special, IN_SCIPY[op])
    if op in AT_LOW_ORDER:
        return lambda a, x: np.where(a <= 0, AT_LOW_ORDER[op], function(a, x))
    return function


class InterpretedKernel:
    """Has the interface of `native.Kernel`."""

    lanes = 1
    block = 8192

    def __init__(self, inputs: Sequence[Node], outputs: Sequence[Node], flag: Node) -> None:
        self._inputs, self._outputs = inputs, [*outputs, flag]
        self._plan = _Plan(schedule(self._outputs), self._outputs)

    def on_rows(self, rows: np.ndarray, flags: np.ndarray) -> None:
        self.on_arrays(list(rows), flags)

    def on_arrays(self, arrays: Sequence[np.ndarray], flags: np.ndarray) -> None:
        values = dict(zip(self._inputs, arrays, strict=False))
        with np.errstate(all="ignore"):
            self._plan.run(values)
        for node, target in zip(self._outputs, [*arrays[len(self._inputs) :], flags], strict=True):
            target[...] = values[node]


class _Plan:
    """Steps, each with the values that it is the last to use. Freeing those keeps the rest in the cache."""

    def __init__(self, steps: Sequence[Step], kept: Sequence[Node]) -> None:
        self.used = set(kept)
        self._steps: list[tuple[Step, Any, set[Node]]] = []
        action: Any
        for step in reversed(steps):
            if isinstance(step, Fallback):
                action = _Plan(step.steps, [node.args[2] for node in step.nodes])
                uses = action.used.union(*(node.args[:2] for node in step.nodes))
            else:
                action = None if step.op in ("number", "input") else array_function(step.op)
                uses = set(step.args)
            self._steps.append((step, action, uses - self.used))
            self.used |= uses
        self._steps.reverse()

    def run(self, values: dict[Node, Any]) -> None:
        for step, action, finished in self._steps:
            if not isinstance(step, Fallback):
                if action:
                    values[step] = action(*[values[arg] for arg in step.args])
                elif step.op == "number":
                    values[step] = step.data
            elif np.all(holds := values[step.condition]):
                values.update([(node, values[node.args[1]]) for node in step.nodes])
            else:
                other = dict(values)
                action.run(other)
                values.update([(n, np.where(holds, values[n.args[1]], other[n.args[2]])) for n in step.nodes])
            for node in finished:
                values.pop(node, None)
