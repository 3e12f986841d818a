"""A compiled loop over arrays."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence

import numpy as np

from numeric.graph.nodes import Node, walk
from numeric.graph.schedule import schedule
from numeric.native.builder import Builder, Target, load
from numeric.native.operations import emit_steps

AHEAD = 1024  # Bytes. A processor follows only so many streams by itself.
SIGNATURE = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)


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
        self._engine, address = load(loop_text(inputs, outputs, flag, varying, self.lanes), "kernel", target)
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
    pointers = [
        b.emit("load ptr, ptr " + b.emit(f"getelementptr ptr, ptr %arrays, i64 {i}"))
        for i in range(len(inputs) + len(outputs))
    ]
    names: dict[Node, str] = {}
    for node, pointer in zip(inputs, pointers, strict=False):
        if not node.inputs & varying:
            names[node] = b.spread(b.emit(f"load double, ptr {pointer}"))
    reached = walk(roots, lambda node: node.args if node.inputs & varying else ())
    emit_steps(b, schedule([node for node in reached if not node.inputs & varying]), names)
    last, before = b.emit(f"sub i64 %count, {lanes}"), b.block
    b.do("br label %loop")

    b.begin("loop")
    b.do(f"%wanted = phi i64 [0, %{before}], [%next, %again]")
    # The last pass steps back to end with the arrays, and so repeats a few points.
    is_last = b.emit(f"icmp sge i64 %wanted, {last}")
    b.do(f"%i = select i1 {is_last}, i64 {last}, i64 %wanted")

    def at(pointer: str, kind: str = "double") -> str:
        return b.emit(f"getelementptr {kind}, ptr {pointer}, i64 %i")

    for node, pointer in zip(inputs, pointers, strict=False):
        if node.inputs & varying:
            place = at(pointer)
            names[node] = b.emit(f"load {b.real}, ptr {place}, align 1")
            b.prefetch(b.emit(f"getelementptr i8, ptr {place}, i64 {AHEAD}"))
    emit_steps(b, schedule(roots, set(names)), names)
    for node, pointer in zip(outputs, pointers[len(inputs) :], strict=True):
        b.do(f"store {b.real} {names[node]}, ptr {at(pointer)}, align 1")
    flags = b.emit(f"zext {b.truth} {names[flag]} to <{lanes} x i8>")
    b.do(f"store <{lanes} x i8> {flags}, ptr {at('%flags', 'i8')}, align 1")
    b.do("br label %again")

    b.begin("again")
    b.do(f"%next = add i64 %wanted, {lanes}")
    b.do(f"br i1 {is_last}, label %done, label %loop")
    b.begin("done")
    b.do("ret void")
    return b.text("void @kernel(ptr %arrays, ptr %flags, i64 %count)")
