"""A compiled loop over arrays."""

from __future__ import annotations

import ctypes
from collections.abc import Container, Sequence
from functools import lru_cache

import numpy as np

from numeric.graph.nodes import Node, walk
from numeric.graph.schedule import schedule
from numeric.native.builder import Builder, Target, load
from numeric.native.operations import MOSTLY_TRUE, emit_steps

AHEAD = 512  # Bytes. A processor follows only so many streams by itself.
RESTED_PASSES = 16  # A power of two.
SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
# Formulas that hold the same sum or root give the same text for its body.
_loaded = lru_cache(maxsize=64)(load)


class Kernel:
    """Fills the outputs and a flag for each point. An input that is not `varying` is a single number.

    Arrays are contiguous doubles, inputs and then outputs, and hold at least `lanes` points.
    """

    block = 1 << 16

    def __init__(
        self,
        inputs: Sequence[Node],
        outputs: Sequence[Node],
        flag: Node,
        varying: int,
        target: Target | None = None,
    ) -> None:
        target = target or Target.host()
        self.lanes = target.lanes
        self._engine, address = _loaded(
            loop_text(inputs, outputs, flag, varying, self.lanes), "kernel", target
        )
        self._run = SIGNATURE(address)
        self._row_numbers = np.arange(len(inputs) + len(outputs), dtype=np.uintp)

    def on_rows(self, rows: np.ndarray, flags: np.ndarray) -> None:
        self._at(self._row_numbers * rows.strides[0] + rows.ctypes.data, flags)

    def on_arrays(self, arrays: Sequence[np.ndarray], flags: np.ndarray) -> None:
        self._at(np.array([array.ctypes.data for array in arrays], dtype=np.uintp), flags)

    def _at(self, addresses: np.ndarray, flags: np.ndarray) -> None:
        if len(flags) < self.lanes:
            raise ValueError("a kernel needs at least one whole vector of points")
        self._run(addresses.ctypes.data, flags.ctypes.data, len(flags))


def loop_text(inputs: Sequence[Node], outputs: Sequence[Node], flag: Node, varying: int, lanes: int) -> str:
    b, roots = Builder(lanes), [*outputs, flag]
    pointers = [b.load("ptr", "%arrays", i) for i in range(len(inputs) + len(outputs))]
    sources = dict(zip(inputs, pointers, strict=False))
    streams = {node: pointer for node, pointer in sources.items() if node.inputs & varying}
    fixed = {node: b.spread(b.load("double", sources[node], 0)) for node in inputs if node not in streams}
    reached = walk(roots, lambda node: node.args if node.inputs & varying else ())
    emit_steps(b, schedule([node for node in reached if not node.inputs & varying]), fixed)
    # Passes follow the first array's cache lines. The first and last step inside, and repeat a few points.
    address = b.emit(f"ptrtoint ptr {next(iter(streams.values()), '%flags')} to i64")
    first = b.emit("sub i64 0, " + b.emit(f"and i64 {b.emit(f'lshr i64 {address}, 3')}, {lanes - 1}"))
    last, before = b.emit(f"sub i64 %count, {lanes}"), b.block
    b.do("br label %loop")

    b.begin("loop")
    b.do(f"%wanted = phi i64 [{first}, %{before}], [%next, %again]")
    b.do(f"%wary = phi i64 [0, %{before}], [%still, %again]")
    is_last = b.emit(f"icmp sge i64 %wanted, {last}")
    inside = b.emit(f"select i1 {b.emit('icmp slt i64 %wanted, 0')}, i64 0, i64 %wanted")
    b.do(f"%i = select i1 {is_last}, i64 {last}, i64 {inside}")

    def at(pointer: str, kind: str = "double") -> str:
        return b.place(kind, pointer, "%i")

    def one_pass(results: Sequence[Node], *extra: Node) -> dict[Node, str]:
        names = dict(fixed)
        for node, pointer in streams.items():
            names[node] = b.emit(f"load {b.real}, ptr {at(pointer)}, align 1")
        emit_steps(b, schedule([*results, *extra], set(names)), names)
        for node, pointer in zip(results, pointers[len(inputs) :], strict=False):
            b.do(f"store {b.real} {names[node]}, ptr {at(pointer)}, align 1")
        flags = b.emit(f"zext {b.truth} {names[results[-1]]} to <{lanes} x i8>")
        b.do(f"store <{lanes} x i8> {flags}, ptr {at('%flags', 'i8')}, align 1")
        return names

    for pointer in streams.values():
        b.prefetch(b.place("i8", at(pointer), AHEAD))
    # Large arrays first try the usual forms alone, in one straight run. A miss rests that for a few passes.
    arrivals = []
    if varying != -1:
        b.do(f"br i1 {b.emit('icmp sle i64 %wary, 0')}, label %usual, label %general")
        b.begin("usual")
        usual, holds = _usual_forms(roots, fixed)
        served = b.all(one_pass(usual, holds)[holds])
        b.do(f"br i1 {served}, label %again, label %general, !prof {MOSTLY_TRUE}")
        arrivals.append(f"[0, %{b.block}]")
    else:
        b.do("br label %general")
    b.begin("general")
    one_pass(roots)
    resting = b.emit(f"and i64 {b.emit('sub i64 %wary, 1')}, {RESTED_PASSES - 1}")
    arrivals.append(f"[{resting}, %{b.block}]")
    b.do("br label %again")

    b.begin("again")
    b.do(f"%still = phi i64 {', '.join(arrivals)}")
    b.do(f"%next = add i64 %wanted, {lanes}")
    b.do(f"br i1 {is_last}, label %done, label %loop")
    b.begin("done")
    b.do("ret void")
    return b.text("void @kernel(ptr %arrays, ptr %flags, i64 %count)")


def _usual_forms(roots: Sequence[Node], known: Container[Node]) -> tuple[list[Node], Node]:
    """The roots as they are where no fallback is needed, and the condition for that.

    The last root, the flag, keeps its own branch: an output that passes through zero takes that often.
    """
    graph, conditions = roots[0].graph, []
    usual: dict[Node, Node] = {}

    def is_dropped(node: Node) -> bool:
        return node.op == "fallback" and node is not roots[-1]

    def followed(node: Node) -> Sequence[Node]:
        return node.args[:2] if is_dropped(node) else node.args

    for node in walk(roots, lambda node: () if node in known else followed(node)):
        if node in known:
            usual[node] = node
        elif is_dropped(node):
            conditions.append(usual[node.args[0]])
            usual[node] = usual[node.args[1]]
        else:
            usual[node] = graph.raw(node.op, tuple(usual[arg] for arg in node.args), node.data)
    return [usual[root] for root in roots], graph.apply("and", *conditions)
