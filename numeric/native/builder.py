"""Writing LLVM's text for vectors of doubles, and turning it into code."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from typing import Any

import llvmlite.binding as llvm

SLOW_TO_OPTIMISE = 25_000


@dataclass(frozen=True)
class Target:
    """A processor, as LLVM names it."""

    triple: str
    cpu: str
    features: str

    @staticmethod
    def host() -> Target:
        try:
            features = llvm.get_host_cpu_features().flatten()
        except RuntimeError:
            features = ""
        return Target(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)

    def has(self, feature: str) -> bool:
        return f"+{feature}" in self.features.split(",")

    @property
    def lanes(self) -> int:
        """Points in one pass of the loop."""
        return 8 if self.has("avx512f") else 4

    def machine(self, optimise: bool = True) -> Any:
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        level = 2 if optimise else 0
        return llvm.Target.from_triple(self.triple).create_target_machine(
            self.cpu, self.features, level, jit=True
        )


class Builder:
    """One function's instructions. Each method appends some and returns the name of the result."""

    def __init__(self, lanes: int) -> None:
        self.lanes = lanes
        self.real, self.whole, self.truth = (f"<{lanes} x {kind}>" for kind in ("double", "i64", "i1"))
        self.lines: list[str] = []
        self.declarations: set[str] = set()
        self.block = "entry"
        self._constants: dict[str, int] = {}

    def emit(self, instruction: str) -> str:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {instruction}")
        return name

    def do(self, instruction: str) -> None:
        self.lines.append(instruction)

    def begin(self, block: str) -> None:
        self.block = block
        self.lines.append(f"{block}:")

    def _repeated(self, element: str) -> str:
        return f"<{', '.join([element] * self.lanes)}>"

    def number(self, value: float) -> str:
        return self._repeated(_literal(value))

    def fetched(self, value: float) -> str:
        """A constant from a table. LLVM would lift a literal out of the loop, and spill a vector of it."""
        index = self._constants.setdefault(_literal(value), len(self._constants))
        return self.spread(self.load("double", "%constants", index))

    def place(self, step: str, pointer: str, index: int | str) -> str:
        return self.emit(f"getelementptr {step}, ptr {pointer}, i64 {index}")

    def load(self, kind: str, pointer: str, index: int | str, step: str = "") -> str:
        """The index counts items of that kind, or of the kind `step`."""
        return self.emit(f"load {kind}, ptr {self.place(step or kind, pointer, index)}")

    def boolean(self, value: bool) -> str:
        return self._repeated(f"i1 {int(value)}")

    def _operand(self, value: str | float) -> str:
        return value if isinstance(value, str) else self.number(value)

    def arithmetic(self, op: str, a: str | float, b: str | float, fuse: bool = False) -> str:
        flags = " contract" if fuse else ""
        return self.emit(f"f{op}{flags} {self.real} {self._operand(a)}, {self._operand(b)}")

    def intrinsic(self, name: str, *args: str | float) -> str:
        function = f"{self.real} @llvm.{name}.v{self.lanes}f64"
        self.declarations.add(f"declare {function}({', '.join([self.real] * len(args))})")
        return self.emit(f"call {function}({', '.join(f'{self.real} {self._operand(a)}' for a in args)})")

    def muladd(self, *args: str | float) -> str:
        return self.intrinsic("fmuladd", *(x if isinstance(x, str) else self.fetched(x) for x in args))

    def compare(self, test: str, a: str | float, b: str | float) -> str:
        return self.emit(f"fcmp {test} {self.real} {self._operand(a)}, {self._operand(b)}")

    def select(self, condition: str, a: str | float, b: str | float, kind: str = "") -> str:
        kind = kind or self.real
        return self.emit(
            f"select {self.truth} {condition}, {kind} {self._operand(a)}, {kind} {self._operand(b)}"
        )

    def logic(self, op: str, a: str, b: str) -> str:
        return self.emit(f"{op} {self.truth} {a}, {b}")

    def all(self, condition: str) -> str:
        function = f"i1 @llvm.vector.reduce.and.v{self.lanes}i1"
        self.declarations.add(f"declare {function}({self.truth})")
        return self.emit(f"call {function}({self.truth} {condition})")

    def bitwise(self, op: str, a: str, b: str | int) -> str:
        operand = b if isinstance(b, str) else self._repeated(f"i64 {b}")
        return self.emit(f"{op} {self.whole} {a}, {operand}")

    def bits_of(self, value: str) -> str:
        return self.emit(f"bitcast {self.real} {value} to {self.whole}")

    def from_bits(self, bits: str) -> str:
        return self.emit(f"bitcast {self.whole} {bits} to {self.real}")

    def spread(self, scalar: str) -> str:
        first = self.emit(f"insertelement {self.real} poison, double {scalar}, i32 0")
        return self.emit(
            f"shufflevector {self.real} {first}, {self.real} poison, <{self.lanes} x i32> zeroinitializer"
        )

    def call(self, kind: str, address: int, *args: str) -> str:
        return self.emit(f"call {kind} inttoptr (i64 {address} to ptr)({', '.join(args)})")

    def prefetch(self, pointer: str) -> None:
        self.declarations.add("declare void @llvm.prefetch.p0(ptr, i32, i32, i32)")
        self.do(f"call void @llvm.prefetch.p0(ptr {pointer}, i32 0, i32 3, i32 1)")

    def text(self, signature: str) -> str:
        table = f"[{len(self._constants)} x double] [{', '.join(self._constants)}]"
        data = [f"@numbers = internal global {table}", "@table = internal global ptr @numbers"]
        head = f'define {signature} nounwind "stackrealign" {{'
        entry = ["entry:", "%constants = load volatile ptr, ptr @table"]
        return "\n".join([*data, *sorted(self.declarations), head, *entry, *self.lines, "}"])


def _literal(value: float) -> str:
    return f"double 0x{struct.pack('>d', value).hex()}"


def load(text: str, name: str, target: Target) -> tuple[Any, int]:
    """The engine that owns the code, which must outlive every call, and the function's address."""
    module = llvm.parse_assembly(text)
    module.triple = target.triple
    module.verify()
    engine = llvm.create_mcjit_compiler(module, target.machine(text.count("\n") < SLOW_TO_OPTIMISE))
    engine.finalize_object()
    return engine, engine.get_function_address(name)
