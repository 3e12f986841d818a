"""A program on a table of points: kernels for the straight-line parts, and NumPy for the loops between."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from numeric.graph.nodes import LOOPS, Node, walk
from numeric.graph.program import Loop, Program
from numeric.running.arithmetic import machine_operations
from numeric.running.drivers import DRIVERS
from numeric.running.interpreter import IN_SCIPY, InterpretedKernel, array_function

Tables = Mapping[Any, np.ndarray]
CompileBody = Callable[[str, Loop], Callable[..., Any]]
CALLED_OUT = frozenset({"sin", "cos", "tan", "atan", *IN_SCIPY})
TOO_LARGE_FOR_LLVM = 60_000


def native() -> Any:
    """The LLVM back end, or None where llvmlite cannot be loaded."""
    try:
        from numeric import native as backend
    except (ImportError, OSError):
        return None
    return backend


def make_kernel(
    inputs: Sequence[Node], outputs: Sequence[Node], flag: Node, varying: int, backend: Any
) -> Any:
    *results, test = machine_operations([*outputs, flag], varying)
    fits = backend and sum(1 for _ in walk([*results, test])) < TOO_LARGE_FOR_LLVM
    return (backend.Kernel if fits else InterpretedKernel)(inputs, results, test, varying)


class RowKernel:
    """Runs on a table with a row for each input and a column for each point."""

    def __init__(self, inputs: Sequence[Node], outputs: Sequence[Node], flag: Node, backend: Any) -> None:
        self._kernel = make_kernel(inputs, outputs, flag, -1, backend)
        self._inputs, self._outputs = len(inputs), len(outputs)

    def __call__(
        self, rows: Sequence[Any], shape: tuple[int, ...], count: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The inputs and then the outputs, as rows, and the flags. `rows` must broadcast to the shape."""
        width = max(count, self._kernel.lanes)
        table, flags = np.empty((self._inputs + self._outputs, width)), np.empty(width, bool)
        shaped = table[: self._inputs, :count].reshape(self._inputs, *shape)
        for i, row in enumerate(rows):
            shaped[i] = row
        if width > count:
            table[:, count:] = table[:, :1]
        self._kernel.on_rows(table, flags)
        return table[:, :count], flags[:count]


@dataclass
class _Stage:
    """Nodes that no kernel can hold, and the kernel that gives their arguments."""

    nodes: list[Node]
    arguments: list[Node]
    inputs: list[Node]
    kernel: RowKernel | None = None


class Stages:
    """`outputs` are the program's with each such node made one more input, and `results` are those inputs."""

    def __init__(self, program: Program, backend: Any, compile_body: CompileBody) -> None:
        self._program, self._backend = program, backend
        graph = program.graph
        cut: dict[Node, Node] = {}
        depth: dict[Node, int] = {}
        levels: dict[int, list[Node]] = {}
        for node in walk(program.outputs):
            depth[node] = max((depth[arg] for arg in node.args), default=0)
            if self._is_outside(node):
                depth[node] += 1
                levels.setdefault(depth[node], []).append(node)
                cut[node] = graph.input(node)
            else:
                cut[node] = graph.rebuild(node, [cut[arg] for arg in node.args]) if depth[node] else node
        self._cut, self._stages = cut, []
        self.results: list[Node] = []
        for _, nodes in sorted(levels.items()):
            arguments = list(
                dict.fromkeys(cut[arg] for node in nodes for arg in node.args if cut[arg].op != "input")
            )
            self._stages.append(_Stage(nodes, arguments, [*program.inputs, *self.results]))
            self.results += [cut[node] for node in nodes]
        self.outputs = [cut[output] for output in program.outputs]
        loops = [result.data for result in self.results if result.data.op in LOOPS]
        self._bodies = {node: compile_body(node.op, node.data) for node in loops}
        self.has_loops = bool(loops)

    def _is_outside(self, node: Node) -> bool:
        if node.op in LOOPS or node.op in ("call", "lookup"):
            return True
        ops = ("gamma", "gammap", "gammaq") if node.op in ("lowergamma", "uppergamma") else (node.op,)
        return bool(self._backend) and any(
            op in CALLED_OUT and not self._backend.address_of(op) for op in ops
        )

    def run(self, rows: Sequence[np.ndarray], count: int, tables: Tables) -> list[np.ndarray]:
        """The rows of the inputs, followed by those of the results."""
        values = dict(zip(self._program.inputs, rows, strict=True))
        for stage in self._stages:
            if stage.arguments:
                if stage.kernel is None:
                    stage.kernel = RowKernel(
                        stage.inputs, stage.arguments, self._program.graph.false, self._backend
                    )
                table, _ = stage.kernel([values[node] for node in stage.inputs], (count,), count)
                values.update(zip(stage.arguments, table[len(stage.inputs) :], strict=True))
            for node in stage.nodes:
                args = [values[self._cut[arg]] for arg in node.args]
                if node.op in LOOPS and all((arg == arg[0]).all() for arg in args):
                    args = [arg[:1] for arg in args]
                with np.errstate(all="ignore"):
                    values[self._cut[node]] = np.broadcast_to(self._outside(node, args, tables), count)
        return [*rows, *(values[result] for result in self.results)]

    def _outside(self, node: Node, args: list[np.ndarray], tables: Tables) -> Any:
        if node.op in LOOPS:
            body, limits = self._bodies[node], node.data.limits
            return DRIVERS[node.op](lambda *values: body(values, tables)[0], args[:limits], args[limits:])
        if node.op == "lookup":
            return element(tables[node.data], *args)
        if node.op != "call":
            return array_function(node.op)(*args)
        result = np.asarray(node.data.function(*args))
        return np.where(result.imag == 0, result.real, np.nan)


def element(table: np.ndarray, *indices: Any) -> Any:
    """As NumPy indexes, but NaN where there is no such element: it may be in a case that is not taken."""
    if table.ndim != len(indices):
        raise TypeError(f"an array with {table.ndim} dimensions is given {len(indices)} indices")
    valid = np.all(
        [(i == np.floor(i)) & (-n <= i) & (i < n) for i, n in zip(indices, table.shape, strict=True)], axis=0
    )
    if not table.size:
        return np.full(np.shape(valid), np.nan)
    return np.where(valid, table[tuple(np.where(valid, i, 0).astype(int) for i in indices)], np.nan)
