"""A graph as a Python builtin for plain numbers, which is many times quicker to call than through ctypes."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from numeric.graph.nodes import Node
from numeric.graph.schedule import schedule
from numeric.native.builder import Builder, Target, load
from numeric.native.operations import emit_steps

FASTCALL_WITH_KEYWORDS = 0x80 | 0x02
VALUE_OFFSET = object.__basicsize__
TYPE_OFFSET = VALUE_OFFSET - ctypes.sizeof(ctypes.c_void_p)


class _MethodDefinition(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("code", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


class _Owner:
    """The builtin's `self`: it keeps the code alive, and takes the calls that the code passes up."""

    def __init__(self, otherwise: Callable[..., Any], *kept: Any) -> None:
        self.otherwise, self.kept = otherwise, kept

    def __call__(self, *args: Any, **keywords: Any) -> Any:
        return self.otherwise(*args, **keywords)


def scalar_function(
    inputs: Sequence[Node], outputs: Sequence[Node], flag: Node, as_list: bool, otherwise: Callable[..., Any]
) -> Callable[..., Any]:
    """Calls `otherwise` with the same arguments if they are not all numbers, or if the flag is raised."""
    engine, address = load(_text(inputs, outputs, flag, as_list), "scalar", Target.host())
    definition = _MethodDefinition(b"compiled", address, FASTCALL_WITH_KEYWORDS, None)
    prototype = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
    create = prototype(("PyCFunction_NewEx", ctypes.pythonapi))
    return create(ctypes.addressof(definition), _Owner(otherwise, engine, definition), None)


def _python(b: Builder, kind: str, name: str, *args: str) -> str:
    return b.call(kind, ctypes.cast(getattr(ctypes.pythonapi, name), ctypes.c_void_p).value or 0, *args)


def _require(b: Builder, condition: str, failing: str = "otherwise") -> None:
    passed = f"passed{len(b.lines)}"
    b.do(f"br i1 {condition}, label %{passed}, label %{failing}")
    b.begin(passed)


def _is_one_of(b: Builder, kind: str, first: type, second: type) -> str:
    tests = (b.emit(f"icmp eq i64 {kind}, {id(wanted)}") for wanted in (first, second))
    return b.emit(f"or i1 {', '.join(tests)}")


def _read_arguments(b: Builder, count: int) -> None:
    """Into %values, in a loop, which compiles far sooner than a test for each argument would."""
    before = b.block
    b.do("br label %read")
    b.begin("read")
    b.do(f"%k = phi i64 [0, %{before}], [%following, %stored]")
    item = b.load("ptr", "%args", "%k")
    kind = b.load("i64", item, TYPE_OFFSET, step="i8")
    b.do(f"br i1 {_is_one_of(b, kind, float, np.float64)}, label %real, label %whole")
    b.begin("real")
    real = b.load("double", item, VALUE_OFFSET, step="i8")
    b.do("br label %stored")
    b.begin("whole")
    _require(b, _is_one_of(b, kind, int, np.int64))
    whole = _python(b, "double", "PyFloat_AsDouble", f"ptr {item}")
    _require(b, b.emit(f"icmp eq ptr {_python(b, 'ptr', 'PyErr_Occurred')}, null"), "failed")
    converted = b.block
    b.do("br label %stored")
    b.begin("stored")
    value = b.emit(f"phi double [{real}, %real], [{whole}, %{converted}]")
    b.do(f"store double {value}, ptr {b.place('double', '%values', '%k')}")
    b.do("%following = add i64 %k, 1")
    _require(b, b.emit(f"icmp eq i64 %following, {count}"), "read")


def _text(inputs: Sequence[Node], outputs: Sequence[Node], flag: Node, as_list: bool) -> str:
    b = Builder(1)
    b.do(f"%values = alloca double, i64 {len(inputs)}")
    count = b.emit("and i64 %count, 9223372036854775807")
    _require(b, b.emit(f"icmp eq i64 {count}, {len(inputs)}"))
    _require(b, b.emit("icmp eq ptr %keywords, null"))
    if inputs:
        _read_arguments(b, len(inputs))
    names = {node: b.load(b.real, "%values", i, step="double") for i, node in enumerate(inputs)}
    emit_steps(b, schedule([*outputs, flag]), names)
    _require(b, b.all(b.logic("xor", names[flag], b.boolean(True))))

    def boxed(node: Node) -> str:
        value = b.emit(f"extractelement {b.real} {names[node]}, i32 0")
        return _python(b, "ptr", "PyFloat_FromDouble", f"double {value}")

    result = _python(b, "ptr", "PyList_New", f"i64 {len(outputs)}") if as_list else boxed(outputs[0])
    _require(b, b.emit(f"icmp ne ptr {result}, null"), "failed")
    for i, node in enumerate(outputs if as_list else ()):
        item = boxed(node)
        _require(b, b.emit(f"icmp ne ptr {item}, null"), "failed")
        _python(b, "i32", "PyList_SetItem", f"ptr {result}", f"i64 {i}", f"ptr {item}")
    b.do(f"ret ptr {result}")

    b.begin("otherwise")
    passed_up = _python(
        b, "ptr", "PyObject_Vectorcall", "ptr %self", "ptr %args", f"i64 {count}", "ptr %keywords"
    )
    b.do(f"ret ptr {passed_up}")
    b.begin("failed")
    b.do("ret ptr null")
    return b.text("ptr @scalar(ptr %self, ptr %args, i64 %count, ptr %keywords)")
