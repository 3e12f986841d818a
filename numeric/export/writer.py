"""What the targets share: a graph as statements, with a variable for whatever is used twice or is long."""

from __future__ import annotations

import math
import textwrap
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from numeric.export.module import Function, Module
from numeric.export.text import WIDTH, Names, prose
from numeric.graph.nodes import CONDITIONS, LOOPS, Node, Rational, to_float, unsigned, walk
from numeric.graph.program import CannotCompile, Program
from numeric.graph.schedule import Fallback, Step, schedule
from numeric.loops import DRIVERS
from numeric.stable import stabilised

LONGEST_EXPRESSION = 64
LARGEST_PLAIN_NUMBER = 10**6
INDENT = "    "
LINE_BREAKER = textwrap.TextWrapper(
    WIDTH - 12, subsequent_indent=2 * INDENT, break_long_words=False, break_on_hyphens=False
)
LOGIC, COMPARISON, SUM, PRODUCT, POWER, ATOM = range(6)
BODY_NAMES = {"integral": "integrand", "total": "term", "root": "equation", "ode": "slope", "iterate": "step"}
COMPARISONS = {"lt": "<", "le": "<=", "eq": "=="}
METHOD = (
    "Formulas are in forms that stay accurate as a rate goes to zero, and at zero itself. Arguments are not "
    "checked against their domains. The result is NaN where a formula is undefined."
)
# Each target has these helpers, and most spell the rest alike.
USUAL_SPELLINGS = {
    "*": "*", "/": "/", "and": " & ", "or": " | ", "line": "{}", "LambertW": "lambert_w({}, {})",
    "exp tail": "exp_tail({}, {})", "exp difference": "exp_difference({}, {})",
    "log tail": "log_tail({}, {})", "log difference": "log_difference({}, {})",
}  # fmt: skip
Text = tuple[str, int]


@dataclass(frozen=True)
class Code:
    """A function's body. `results` are expressions for its outputs, and `unused` some of its parameters."""

    name: str
    parameters: list[str]
    lines: list[str]
    results: list[str]
    unused: list[str]
    names: Names


class Writer(ABC):
    """`SPELLINGS` has a format for each op, and for each function of SymPy's that the target can call."""

    LANGUAGE: ClassVar[str]
    SPELLINGS: ClassVar[dict[str, str]]
    RESERVED: ClassVar[frozenset[str]]

    def __init__(self, module: Module) -> None:
        self.module = module
        self.helpers = self.helper_sources()
        self.globals = Names(self.is_reserved)
        self.bodies: list[str] = []
        self._body_names: dict[Node, str] = {}

    @abstractmethod
    def files(self) -> dict[str, str]:
        """Each file's text, by its name."""

    @abstractmethod
    def helper_sources(self) -> dict[str, str]: ...

    @abstractmethod
    def body_source(self, code: Code, variables: int) -> str:
        """A loop's body as a function. Its first parameters are the loop's variables."""

    @abstractmethod
    def loop_call(self, driver: str, body: str, limits: list[str], values: list[str]) -> str: ...

    def is_reserved(self, name: str) -> bool:
        return name in self.RESERVED or name in self.helpers

    def number(self, value: Rational | float) -> str:
        if isinstance(value, int) and abs(value) < 2**53:
            return str(value)
        value = to_float(value)
        return repr(value) if math.isfinite(value) else self.SPELLINGS["inf"]

    def statement(self, kind: str, *parts: str) -> list[str]:
        """Broken at spaces if it is long."""
        text = self.SPELLINGS[kind].format(*parts)
        *lines, last = LINE_BREAKER.wrap(text) or [""]
        return [*(line + self.SPELLINGS["continued"] for line in lines), last] if last else []

    def heading(self) -> list[str]:
        return [line for note in (*self.module.notes, METHOD) for line in prose(note)]

    def description(self, function: Function, code: Code) -> list[str]:
        lines = prose(function.about or function.name)
        if function.gradient:
            lines += prose(f"With its derivatives by {', '.join(self.variables(function, code))}.")
        if code.parameters:
            lines.append("")
        width = max(map(len, code.parameters), default=0)
        for name, argument in zip(code.parameters, function.arguments, strict=True):
            about = "; ".join(filter(None, (argument.domain, argument.about)))
            lines += prose(f"{name:<{width}}  {about}", " " * (width + 2))
        return lines

    def variables(self, function: Function, code: Code) -> list[str]:
        """The names of the parameters that the function is differentiated by."""
        symbols = [argument.symbol for argument in function.arguments]
        return [code.parameters[symbols.index(symbol)] for symbol in function.gradient]

    def code(self, name: str, program: Program) -> Code:
        for node in walk(program.outputs):
            if node.op in LOOPS and node not in self._body_names:
                body = self._body_names[node] = self.globals.numbered(f"loop_{BODY_NAMES[node.op]}_")
                variables = len(node.data.body.inputs) - (len(node.args) - node.data.limits)
                self.bodies.append(self.body_source(self.code(body, stabilised(node.data.body)), variables))
        return _Statements(self, program).code(name)

    def loop(self, node: Node, args: list[str]) -> str:
        limits = node.data.limits
        return self.loop_call(DRIVERS[node.op].__name__, self._body_names[node], args[:limits], args[limits:])


class _Statements:
    def __init__(self, writer: Writer, program: Program) -> None:
        self.writer, self.program, self.spelt = writer, program, writer.SPELLINGS
        bodies = frozenset(name for name in writer.globals.taken if name.startswith("loop_"))
        self.names = Names(writer.is_reserved, bodies)
        self.uses = Counter([*program.outputs, *(arg for node in walk(program.outputs) for arg in node.args)])

    def code(self, name: str) -> Code:
        inputs = self.program.inputs
        parameters = [self.names.like(str(getattr(node.data, "name", "known"))) for node in inputs]
        texts = {node: (parameter, ATOM) for node, parameter in zip(inputs, parameters, strict=True)}
        lines = self._lines(schedule(self.program.outputs, set(inputs)), texts)
        results = [texts[output][0] for output in self.program.outputs]
        unused = [texts[node][0] for node in inputs if not self.uses[node]]
        return Code(name, parameters, lines, results, unused, self.names)

    def _lines(self, steps: Sequence[Step], texts: dict[Node, Text]) -> list[str]:
        lines = []
        for step in steps:
            if isinstance(step, Fallback):
                lines += self._fallback(step, texts)
                continue
            text = texts[step] = self._expression(step, [texts[arg] for arg in step.args])
            is_trivial = not step.args or (len(text[0]) < 8 and "(" not in text[0])
            if not is_trivial and (self.uses[step] > 1 or len(text[0]) > LONGEST_EXPRESSION):
                lines += self._named(step, texts)
        return lines

    def _named(self, node: Node, texts: dict[Node, Text]) -> list[str]:
        is_test = node.op in CONDITIONS
        name, (text, _) = self.names.numbered("is" if is_test else "x"), texts[node]
        texts[node] = name, ATOM
        return self.writer.statement("let test" if is_test else "let", name, text)

    def _fallback(self, step: Fallback, texts: dict[Node, Text]) -> list[str]:
        statement = self.writer.statement
        lines = [] if texts[step.condition][0].isidentifier() else self._named(step.condition, texts)
        holds, names = texts[step.condition][0], [self.names.numbered("x") for _ in step.nodes]
        inner = dict(texts)
        inside = self._lines(step.steps, inner)
        for name, node in zip(names, step.nodes, strict=True):
            lines += statement("let vary", name, texts[node.args[1]][0])
            inside += statement("replace", name, holds, inner[node.args[2]][0])
            texts[node] = name, ATOM
        return [*lines, *statement("unless", holds), *(INDENT + line for line in inside), *statement("end")]

    def _expression(self, node: Node, args: list[Text]) -> Text:
        op, plain = node.op, [text for text, _ in args]
        if op == "const":
            return self._term(node.data, None)
        if op == "named":
            return self.spelt[node.data], ATOM
        if op == "sum":
            return self._sum(node, args)
        if op == "product":
            return self._product(node, args)
        if op in COMPARISONS:
            return f" {COMPARISONS[op]} ".join(_within(arg, SUM) for arg in args), COMPARISON
        if op in ("and", "or"):
            return self.spelt[op].join(_within(arg, ATOM) for arg in args), LOGIC
        if op in ("not", "select"):
            return self.spelt[op].format(_within(args[0], ATOM if op == "not" else LOGIC), *plain[1:]), ATOM
        if op in LOOPS:
            return self.writer.loop(node, plain), ATOM
        if op in ("exp_series", "log_series"):
            kind = op[:3] + (" tail" if len(args) == 1 else " difference")
            return self.spelt[kind].format(node.data, ", ".join(plain), len(args)), ATOM
        if op == "polygamma" and node.args[0] is node.graph.zero:
            op, plain = "digamma", plain[1:]
        elif op == "call":
            op = type(node.data.source).__name__
            if op == "LambertW" and len(args) == 1:
                plain.append("0")
        if op not in self.spelt:
            what = "an indexed array" if op == "lookup" else op
            raise CannotCompile(
                f"{what} cannot be exported to {self.writer.LANGUAGE}", "Write it another way."
            )
        return self.spelt[op].format(*plain), ATOM

    def _term(self, c: Rational, factor: Text | None) -> Text:
        number, size = self.writer.number, unsigned(c)
        is_plain = max(size.numerator, size.denominator) < LARGEST_PLAIN_NUMBER
        top, bottom = (size.numerator, size.denominator) if is_plain else (size, 1)
        if factor is None:
            text, level = number(top), ATOM
        else:
            text, level = _within(factor, PRODUCT), PRODUCT
            if top != 1:
                text = number(top) + self.spelt["*"] + text
        if bottom != 1:
            text, level = text + self.spelt["/"] + number(bottom), PRODUCT
        return ("-" + text, SUM) if c < 0 else (text, level)

    def _sum(self, node: Node, args: list[Text]) -> Text:
        terms = [
            (c, None if t is node.graph.one else arg) for (t, c), arg in zip(node.terms(), args, strict=True)
        ]
        first, *others = sorted(terms, key=lambda term: term[0] < 0)
        if not others:
            return self._term(*first)
        rest = (f" {'+' if c > 0 else '-'} {self._term(unsigned(c), arg)[0]}" for c, arg in others)
        return self._term(*first)[0] + "".join(rest), SUM

    def _product(self, node: Node, args: list[Text]) -> Text:
        above: list[str] = []
        below: list[str] = []
        for arg, (_, power) in zip(args, node.factors(), strict=True):
            if power.denominator != 1:
                arg, power = (self.spelt["sqrt"].format(arg[0]), ATOM), power.numerator
            if unsigned(power) != 1:
                base = arg[0] if self.spelt["**"].startswith("pow(") else _within(arg, ATOM)
                arg = self.spelt["**"].format(base, unsigned(power)), POWER
            (above if power > 0 else below).append(_within(arg, POWER))
        text = self.spelt["*"].join(above) or self.writer.number(1)
        if below:
            divisor = self.spelt["*"].join(below)
            text += self.spelt["/"] + (f"({divisor})" if len(below) > 1 else divisor)
        return text, PRODUCT


def _within(text: Text, level: int) -> str:
    return text[0] if text[1] >= level else f"({text[0]})"
