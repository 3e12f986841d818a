"""A stable program on arrays of any shape. Kernels are compiled when a call first needs them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from numeric.graph.nodes import LOOPS, Node, inputs_of, walk
from numeric.graph.program import Loop, Program
from numeric.running import errors
from numeric.running.arithmetic import machine_operations
from numeric.running.blocks import blocks, run_in_blocks
from numeric.running.kernels import RowKernel, fits_llvm, make_kernel
from numeric.running.recomputing import Recomputation
from numeric.running.stages import Stages, Tables
from numeric.stable import stabilised
from symbolic.frozen import cached_property

TOLERATED_LOSS = 512
# A body is run very many times, often near its zeros, where a loss does its loop no harm.
TOLERATED_IN_BODIES = {"root": 0, "ode": 0}
TOLERATED_IN_OTHER_BODIES = 1 << 20
SMALL_CALL = 1 << 14
POINTS_WITH_LOOPS = 512  # An integral or a sum samples hundreds of places for each.


@dataclass(frozen=True)
class Options:
    """`loss` is the factor by which a point's error may grow unexamined: 0 for any, None for no check."""

    backend: Any
    loss: int | None = TOLERATED_LOSS
    threads: int | None = None


def _loop_depth(program: Program) -> int:
    return max(
        (1 + _loop_depth(node.data.body) for node in walk(program.outputs) if node.op in LOOPS), default=0
    )


class Evaluator:
    """`written` gives the same function as the user wrote it, for the precise path."""

    def __init__(self, program: Program, written: Callable[[], Program], options: Options) -> None:
        self._is_checked = options.loss is not None
        if self._is_checked and _loop_depth(program) > 1:
            options = replace(options, loss=None)  # In ball arithmetic, nested loops take minutes a point.
        self._program, self._options = program, options
        self._stages = Stages(program, options.backend, self._body)
        self._inputs = [*program.inputs, *self._stages.results]
        self._output_rows = slice(len(self._inputs), len(self._inputs) + len(program.outputs))
        self._recomputation = Recomputation(program, written, self.measured, options.loss or 0)
        self._kernels: dict[int, Any] = {}
        self._used = inputs_of(program.outputs)

    def _body(self, kind: str, loop: Loop) -> Evaluator:
        loss = TOLERATED_IN_BODIES.get(kind, TOLERATED_IN_OTHER_BODIES) if self._is_checked else None
        options = replace(self._options, loss=loss, threads=1)
        return Evaluator(stabilised(loop.body), lambda: loop.body, options)

    @cached_property
    def _sizes(self) -> list[Node]:
        return errors.magnitudes(self._stages.outputs, self._stages.operands) if self._options.loss else []

    @cached_property
    def _flag(self) -> Node:
        outputs, loss = self._stages.outputs, self._options.loss
        if loss is None or not outputs:
            return self._program.graph.false
        return errors.suspicion(outputs, self._sizes or outputs, self._stages.results, loss)

    @cached_property
    def _row_kernel(self) -> RowKernel:
        outputs = [*self._stages.outputs, *self._sizes]
        return RowKernel(self._inputs, outputs, self._flag, self._options.backend)

    def scalar_function(self, as_list: bool, otherwise: Callable[..., Any]) -> Callable[..., Any] | None:
        """A builtin for calls with plain numbers, if the whole program is one kernel."""
        if not self._options.backend or self._stages.results:
            return None
        *outputs, flag = machine_operations([*self._stages.outputs, self._flag])
        if not fits_llvm([*outputs, flag]):
            return None
        return self._options.backend.scalar_function(self._inputs, outputs, flag, as_list, otherwise)

    def __call__(self, values: Sequence[np.ndarray], tables: Tables) -> Sequence[np.ndarray]:
        shapes = {value.shape for value in values}
        shape = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
        count, results = math.prod(shape), len(self._program.outputs)
        limit = POINTS_WITH_LOOPS if self._stages.has_wide_loops else SMALL_CALL
        if 0 < count <= limit:
            return list(self._small(values, shape, tables).reshape(results, *shape))
        outputs = [np.empty(shape) for _ in range(results)]
        if not count or not results:
            return outputs
        if self._stages.results:
            for index, start, stop in blocks(shape, limit):
                self._fill(values, outputs, index, slice(start, stop), tables)
        else:
            self._large(values, outputs, tables)
        return outputs

    def _fill(
        self, values: Sequence[Any], outputs: Sequence[np.ndarray], index: Any, places: Any, tables: Tables
    ) -> None:
        """Some points, given by their index in the outputs' shape and again by their flat places."""
        points = [np.broadcast_to(value, outputs[0].shape)[index] for value in values]
        for output, row in zip(outputs, self._small(points, points[0].shape, tables), strict=True):
            output.reshape(-1)[places] = row

    def _table(self, values: Sequence[Any], shape: tuple[int, ...], tables: Tables) -> tuple[Any, Any]:
        if self._stages.results:
            count = math.prod(shape)
            rows = [np.broadcast_to(value, shape).astype(float).reshape(count) for value in values]
            values, shape = self._stages.run(rows, count, tables), (count,)
        return self._row_kernel(values, shape)

    def measured(self, points: np.ndarray, tables: Tables) -> np.ndarray:
        """The outputs, with no point recomputed, at points given as columns."""
        table, _ = self._table(list(points), points.shape[1:], tables)
        return table[self._output_rows]

    def _small(self, values: Sequence[Any], shape: tuple[int, ...], tables: Tables) -> np.ndarray:
        table, flags = self._table(values, shape, tables)
        results = table[self._output_rows].copy()
        if flags.any():
            flagged = table if flags.all() else table[:, flags]
            points, sizes = flagged[: len(self._program.inputs)], flagged[self._output_rows.stop :]
            results[:, flags] = self._recomputation.mended(points, flagged[self._output_rows], sizes, tables)
        return results

    def _large(self, values: Sequence[np.ndarray], outputs: Sequence[np.ndarray], tables: Tables) -> None:
        pairs = list(zip(self._inputs, values, strict=True))
        values = [value if node.inputs & self._used else np.zeros(()) for node, value in pairs]
        varying = sum(node.inputs for node, value in pairs if value.size > 1) & self._used
        if varying not in self._kernels:
            backend = self._options.backend
            self._kernels[varying] = make_kernel(
                self._inputs, self._stages.outputs, self._flag, varying, backend
            )
        flagged = run_in_blocks(self._kernels[varying], values, outputs, self._options.threads)
        for start in range(0, len(flagged), SMALL_CALL // 4):
            places = flagged[start : start + SMALL_CALL // 4]
            self._fill(values, outputs, np.unravel_index(places, outputs[0].shape), places, tables)
