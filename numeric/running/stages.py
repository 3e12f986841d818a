"""A program on a table of points: kernels for the straight-line parts, and NumPy for the loops between."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from numeric.graph.functions import IN_SCIPY
from numeric.graph.nodes import LOOPS, Node, holders, walk
from numeric.graph.program import Loop, Program
from numeric.loops import DRIVERS
from numeric.running.interpreter import array_function
from numeric.running.kernels import RowKernel

Tables = Mapping[Any, np.ndarray]
CompileBody = Callable[[str, Loop], Callable[..., Any]]
CALLED_OUT = frozenset({"sin", "cos", "tan", "atan", *IN_SCIPY})


@dataclass
class _Stage:
    """Nodes that no kernel can hold, and the kernel that gives their arguments."""

    nodes: list[Node]
    arguments: list[Node]
    inputs: list[Node]
    kernel: RowKernel | None = None


@dataclass
class _Body:
    """A loop's body, as its method calls it."""

    evaluator: Any
    tables: Tables

    def __call__(self, *values: np.ndarray) -> np.ndarray:
        return self.evaluator(values, self.tables)[0]

    def unmended(self, *values: np.ndarray) -> np.ndarray:
        columns = np.broadcast_arrays(*values)
        points = np.array([column.ravel() for column in columns])
        return self.evaluator.measured(points, self.tables)[0].reshape(columns[0].shape)


class Stages:
    """`outputs` are the program's with each such node made one more input, and `results` are those inputs."""

    def __init__(self, program: Program, backend: Any, compile_body: CompileBody) -> None:
        self._program, self._backend = program, backend
        graph, outputs = program.graph, _skipping_unused_loops(program.outputs)
        cut: dict[Node, Node] = {}
        depth: dict[Node, int] = {}
        levels: dict[int, list[Node]] = {}
        for node in walk(outputs):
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
            arguments = dict.fromkeys(
                cut[arg] for node in nodes for arg in node.args if cut[arg].op != "input"
            )
            self._stages.append(_Stage(nodes, list(arguments), [*program.inputs, *self.results]))
            self.results += [cut[node] for node in nodes]
        self.outputs = [cut[output] for output in outputs]
        calls = (result for result in self.results if result.data.op == "call")
        self.operands = {result: [cut[arg] for arg in result.data.args] for result in calls}
        loops = [result.data for result in self.results if result.data.op in LOOPS]
        self._bodies = {node: compile_body(node.op, node.data) for node in loops}
        self._last: dict[Node, tuple[np.ndarray, np.ndarray]] = {}
        self.has_wide_loops = any(node.op in ("integral", "total") for node in loops)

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
                table, _ = stage.kernel([values[node] for node in stage.inputs], (count,))
                values.update(zip(stage.arguments, table[len(stage.inputs) :], strict=True))
            for node in stage.nodes:
                args = [values[self._cut[arg]] for arg in node.args]
                with np.errstate(all="ignore"):
                    values[self._cut[node]] = np.broadcast_to(self._outside(node, args, tables), count)
        return [*rows, *(values[result] for result in self.results)]

    def _loop(self, node: Node, args: np.ndarray, tables: Tables) -> np.ndarray:
        if (args == args[:, :1]).all():
            args = args[:, :1]
        # An ODE's slope may hold a loop in time alone, which each of its iterations asks for again.
        last = self._last.get(node)
        if last is None or tables or not np.array_equal(last[0], args):
            body, limits = _Body(self._bodies[node], tables), node.data.limits
            result = DRIVERS[node.op](body, list(args[:limits]), list(args[limits:]))
            last = self._last[node] = args, result
        return last[1]

    def _outside(self, node: Node, args: list[np.ndarray], tables: Tables) -> Any:
        if node.op in LOOPS:
            return self._loop(node, np.array(args), tables)
        if node.op == "lookup":
            return element(tables[node.data], *args)
        if node.op != "call":
            return array_function(node.op)(*args)
        result = np.asarray(node.data.function(*args))
        return np.where(result.imag == 0, result.real, np.nan)


def _skipping_unused_loops(outputs: Sequence[Node]) -> Sequence[Node]:
    """A loop gets a limit of NaN, and so does no work, wherever it is only in cases that are not taken."""
    looping = holders(outputs, lambda node: node.op in LOOPS)
    if not looping:
        return outputs
    graph, nodes = outputs[0].graph, [node for node in walk(outputs) if node in looping]
    reasons = {output: [graph.true] for output in outputs}
    needed: dict[Node, Node] = {}
    for node in reversed(nodes):
        needed[node] = graph.apply("or", *reasons[node])
        taken = [graph.true] * len(node.args)
        if node.op == "select" and node.args[0] not in looping:
            taken[1:] = node.args[0], graph.apply("not", node.args[0])
        for arg, condition in zip(node.args, taken, strict=True):
            reasons.setdefault(arg, []).append(graph.apply("and", needed[node], condition))
    done: dict[Node, Node] = {}
    for node in nodes:
        args = [done.get(arg, arg) for arg in node.args]
        if node.op in LOOPS:
            args[0] = graph.apply("select", needed[node], args[0], graph.named("nan"))
        done[node] = graph.rebuild(node, args)
    return [done.get(output, output) for output in outputs]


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
