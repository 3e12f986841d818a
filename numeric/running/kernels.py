"""Straight-line code as a kernel of one back end or the other."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from numeric.graph.nodes import Node, walk
from numeric.running.arithmetic import machine_operations
from numeric.running.interpreter import InterpretedKernel

TOO_LARGE_FOR_LLVM = 60_000


def native() -> Any:
    """The LLVM back end, or None where llvmlite cannot be loaded."""
    try:
        import numeric.native as backend  # Late, for start-up time.
    except (ImportError, OSError):
        return None
    return backend


def fits_llvm(operations: Sequence[Node]) -> bool:
    return sum(1 for _ in walk(operations)) < TOO_LARGE_FOR_LLVM


def make_kernel(
    inputs: Sequence[Node], outputs: Sequence[Node], flag: Node, varying: int, backend: Any
) -> Any:
    *results, test = machine_operations([*outputs, flag], varying)
    if backend and fits_llvm([*results, test]):
        return backend.Kernel(inputs, results, test, varying)
    return InterpretedKernel(inputs, results, test)


class RowKernel:
    """Runs on a table with a row for each input and a column for each point."""

    def __init__(self, inputs: Sequence[Node], outputs: Sequence[Node], flag: Node, backend: Any) -> None:
        self._kernel = make_kernel(inputs, outputs, flag, -1, backend)
        self._inputs, self._outputs = len(inputs), len(outputs)

    def __call__(self, rows: Sequence[Any], shape: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
        """The inputs and then the outputs, as rows, and the flags. `rows` must broadcast to the shape."""
        count = math.prod(shape)
        width = max(count, self._kernel.lanes)
        table, flags = np.empty((self._inputs + self._outputs, width)), np.empty(width, bool)
        shaped = table[: self._inputs, :count].reshape(self._inputs, *shape)
        for i, row in enumerate(rows):
            shaped[i] = row
        if width > count:
            table[:, count:] = table[:, :1]
        self._kernel.on_rows(table, flags)
        return table[:, :count], flags[:count]
