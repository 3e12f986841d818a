"""Each machine operation of a graph as LLVM instructions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from numeric.graph.functions import AT_LOW_ORDER
from numeric.graph.nodes import CONDITIONS, Node
from numeric.graph.schedule import Fallback, Step
from numeric.native import elementary
from numeric.native.builder import Builder
from numeric.native.library import address_of

INTRINSICS = {"sqrt": "sqrt", "abs": "fabs", "floor": "floor"}
MOSTLY_TRUE = '!{!"branch_weights", i32 50, i32 1}'
INLINED = {"exp": elementary.exp, "log": elementary.log, "pow": elementary.power}


def emit_steps(b: Builder, steps: Sequence[Step], names: dict[Node, str]) -> None:
    """Adds each step's result to `names`, which must already hold the inputs."""
    for step in steps:
        if isinstance(step, Fallback):
            _fallback(b, step, names)
        elif step.op != "input":
            fetch = step.op in ("add", "mul")
            args = [b.fetched(arg.data) if fetch and arg.op == "number" else names[arg] for arg in step.args]
            names[step] = _operation(b, step, args)


def _kind(b: Builder, node: Node) -> str:
    while node.op == "fallback":
        node = node.args[1]
    return b.truth if node.op in CONDITIONS else b.real


def _fallback(b: Builder, step: Fallback, names: dict[Node, str]) -> None:
    condition, before = names[step.condition], b.block
    rare, after = f"rare{len(b.lines)}", f"after{len(b.lines)}"
    b.do(f"br i1 {b.all(condition)}, label %{after}, label %{rare}, !prof {MOSTLY_TRUE}")
    b.begin(rare)
    inner = dict(names)
    emit_steps(b, step.steps, inner)
    mixed = [b.select(condition, names[n.args[1]], inner[n.args[2]], _kind(b, n)) for n in step.nodes]
    last = b.block
    b.do(f"br label %{after}")
    b.begin(after)
    for node, value in zip(step.nodes, mixed, strict=True):
        names[node] = b.emit(f"phi {_kind(b, node)} [{names[node.args[1]]}, %{before}], [{value}, %{last}]")


def _operation(b: Builder, node: Node, args: list[str]) -> str:
    op = node.op
    if op == "number":
        return b.number(node.data)
    if op in ("add", "sub", "mul", "div"):
        return b.arithmetic(op, args[0], args[1], fuse=op != "div" and not node.data)
    if op == "neg":
        return b.emit(f"fneg {b.real} {args[0]}")
    if op in INTRINSICS:
        return b.intrinsic(INTRINSICS[op], *args)
    if op in INLINED:
        return INLINED[op](b, *args)  # type: ignore[operator]
    if op in ("lt", "le", "eq"):
        return b.compare(f"o{op}", *args)
    if op in ("and", "or"):
        return reduce(lambda x, y: b.logic(op, x, y), args) if args else b.boolean(op == "and")
    if op == "not":
        return b.logic("xor", args[0], b.boolean(True))
    if op == "select":
        return b.select(*args)
    if op in ("max", "min"):
        x, y = args
        first_wins = b.compare("ogt" if op == "max" else "olt", x, y)
        return b.select(b.logic("or", first_wins, b.compare("uno", x, x)), x, y)
    result = _each_lane(b, op, args)
    if op in AT_LOW_ORDER:
        return b.select(b.compare("ole", args[0], 0.0), AT_LOW_ORDER[op], result)
    return result


def _each_lane(b: Builder, op: str, args: list[str]) -> str:
    found = address_of(op)
    assert found, f"{op} should have been left to NumPy"
    address, more = found
    result = "poison"
    for lane in range(b.lanes):
        scalars = ["double " + b.emit(f"extractelement {b.real} {arg}, i32 {lane}") for arg in args]
        value = b.call("double", address, *scalars, *more)
        result = b.emit(f"insertelement {b.real} {result}, double {value}, i32 {lane}")
    return result
