"""Nodes in a canonical form, each made once, so that equal subexpressions are shared.

| op | args | data |
|---|---|---|
| `const`, `named`, `input` | | a rational; `pi`, `inf` or `nan`; the symbol |
| `sum` | terms, where a constant is a multiple of one | their rational coefficients |
| `product` | factors | their exponents, whole or half |
| `lt`, `le`, `eq`, `and`, `or`, `not` | operands | |
| `select` | condition, if true, if false | |
| `fallback` | condition, usual form, an equal form for where the condition fails | |
| `exp_series`, `log_series` | points | how many more points are zero (see `stable.series`) |
| `integral`, `total`, `root`, `ode`, `iterate` | limits, then the values that the body captures | a `Loop` |
| `call`, `lookup` | arguments | a `Call`; the array |
| `floor`, `max`, `min`, and any name in `functions.PARTIALS` | arguments | |
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

Rational = int | Fraction
HALF = Fraction(1, 2)
CONDITIONS = frozenset({"lt", "le", "eq", "and", "or", "not"})
LOOPS = frozenset({"integral", "total", "root", "ode", "iterate"})
LARGEST_TIDY_COEFFICIENT = 2**20
VALUES_AT_ZERO = {"exp": 1, "cos": 1, "erfc": 1, "sin": 0, "tan": 0, "atan": 0, "erf": 0, "erfi": 0, "abs": 0}


class Node:
    """`inputs` has a bit set for each input that the node depends on."""

    __slots__ = ("args", "data", "graph", "index", "inputs", "op")

    def __init__(self, graph: Graph, op: str, args: tuple[Node, ...], data: Any, index: int) -> None:
        self.graph, self.op, self.args, self.data, self.index = graph, op, args, data, index
        self.inputs = 0
        for arg in args:
            self.inputs |= arg.inputs

    def __add__(self, other: Node | Rational) -> Node:
        return self.graph.sum([(self, 1), (self.graph.wrap(other), 1)])

    def __sub__(self, other: Node | Rational) -> Node:
        return self.graph.sum([(self, 1), (self.graph.wrap(other), -1)])

    def __rsub__(self, other: Rational) -> Node:
        return self.graph.const(other) - self

    def __neg__(self) -> Node:
        return self.graph.sum([(self, -1)])

    def __mul__(self, other: Node | Rational) -> Node:
        return self.graph.product([(self, 1), (self.graph.wrap(other), 1)])

    def __truediv__(self, other: Node | Rational) -> Node:
        return self.graph.product([(self, 1), (self.graph.wrap(other), -1)])

    def __pow__(self, exponent: Rational) -> Node:
        return self.graph.product([(self, exponent)])

    __radd__, __rmul__ = __add__, __mul__

    def __repr__(self) -> str:
        return f"{self.op}({', '.join(f'#{arg.index}' for arg in self.args)}; {self.data})"

    def terms(self) -> list[tuple[Node, Rational]]:
        """The node as a sum: each term with its coefficient."""
        if self.op == "const":
            return [(self.graph.one, self.data)] if self.data else []
        return list(zip(self.args, self.data, strict=True)) if self.op == "sum" else [(self, 1)]

    def factors(self) -> list[tuple[Node, Rational]]:
        """The node as a product, leaving out its coefficient: each factor with its exponent."""
        node = self.args[0] if self.op == "sum" and len(self.args) == 1 else self
        if node.op == "const":
            return []
        return list(zip(node.args, node.data, strict=True)) if node.op == "product" else [(node, 1)]

    @property
    def is_sum(self) -> bool:
        """Whether it has several terms, rather than being a multiple of one."""
        return self.op == "sum" and len(self.args) > 1


class Graph:
    """Makes nodes, for any thread. A node's index is above those of its arguments."""

    def __init__(self) -> None:
        self._made: dict[tuple[str, tuple[Node, ...], Any], Node] = {}
        self._contents: dict[Node, tuple[Rational, Node]] = {}
        self._input_count = 0
        self._lock = threading.Lock()
        self.zero, self.one = self.const(0), self.const(1)
        self.true, self.false = self.raw("and"), self.raw("or")

    def __len__(self) -> int:
        return len(self._made)

    def raw(self, op: str, args: tuple[Node, ...] = (), data: Any = None) -> Node:
        """The node exactly as given, with nothing simplified."""
        key = op, args, data
        node = self._made.get(key)
        if node is None:
            with self._lock:
                node = self._made.setdefault(key, Node(self, op, args, data, len(self._made)))
        return node

    def input(self, symbol: Any) -> Node:
        node = self.raw("input", (), symbol)
        if not node.inputs:
            node.inputs = 1 << self._input_count
            self._input_count += 1
        return node

    def const(self, value: Rational) -> Node:
        return self.raw("const", (), _plain(value))

    def named(self, name: str) -> Node:
        return self.raw("named", (), name)

    def wrap(self, value: Node | Rational) -> Node:
        return value if isinstance(value, Node) else self.const(value)

    def add(self, nodes: Iterable[Node]) -> Node:
        return self.sum((node, 1) for node in nodes)

    def multiply(self, nodes: Iterable[Node]) -> Node:
        return self.product((node, 1) for node in nodes)

    def sum(self, terms: Iterable[tuple[Node, Rational]]) -> Node:
        merged: dict[Node, Rational] = {}
        for node, scale in terms:
            for term, coefficient in node.terms():
                merged[term] = merged.get(term, 0) + coefficient * scale
        args = _ordered(merged)
        if not args or args == (self.one,):
            return self.const(merged.get(self.one, 0))
        data = tuple(_plain(merged[term]) for term in args)
        return args[0] if data == (1,) else self.raw("sum", args, data)

    def product(self, factors: Iterable[tuple[Node, Rational]]) -> Node:
        """Exponentials are merged, so that a large one and a small one never meet as numbers."""
        merged: dict[Node, Rational] = {}
        scale: Any = 1
        pending = list(factors)
        while pending:
            node, power = pending.pop()
            if node.op in ("const", "sum", "product") and power.denominator == 1:
                content, core = self.content(node)
                if content == 0 and power:
                    return self.zero if power > 0 else self.named("nan")
                if content != 1:
                    scale *= content**power if power > 0 else Fraction(content) ** power
                if core.op == "product":
                    pending += [(factor, exponent * power) for factor, exponent in core.factors()]
                if core.op in ("product", "const"):
                    continue
                node = core
            elif node is self.one:
                continue
            elif node is self.zero:
                return self.zero if power > 0 else self.named("nan")
            whole_again = power.denominator != 1 and (merged.get(node, 0) + power).denominator == 1
            if whole_again:
                pending.append((node, int(merged.pop(node) + power)))
            else:
                merged[node] = merged.get(node, 0) + power
        growing = [node for node, power in merged.items() if node.op == "exp" and power]
        if len(growing) > 1 or (growing and merged[growing[0]] != 1):
            exponent = self.sum([(node.args[0], merged.pop(node)) for node in growing])
            if exponent is not self.zero:
                merged[self.raw("exp", (exponent,))] = 1
        args = _ordered(merged)
        if not args:
            return self.const(scale)
        data = tuple(_plain(merged[factor]) for factor in args)
        result = args[0] if data == (1,) else self.raw("product", args, data)
        return result if scale == 1 else self.sum([(result, scale)])

    def content(self, node: Node) -> tuple[Rational, Node]:
        """A number and what it multiplies, chosen so that `a - b` and `2b - 2a` share the latter."""
        if node.op != "sum":
            return (node.data, self.one) if node.op == "const" else (1, node)
        if node not in self._contents:
            content: Rational = Fraction(
                math.gcd(*(c.numerator for c in node.data)), math.lcm(*(c.denominator for c in node.data))
            )
            if max(map(abs, node.data)) > LARGEST_TIDY_COEFFICIENT * content:
                content = 1
            content = _plain(content if node.data[0] > 0 else -content)
            self._contents[node] = content, self.sum([(node, _plain(1 / Fraction(content)))])
        return self._contents[node]

    def apply(self, op: str, *args: Node | Rational, data: Any = None) -> Node:
        """Any other operation, with what is plain worked out."""
        nodes = tuple(map(self.wrap, args))
        first = nodes[0] if nodes else self.one
        if op in ("and", "or"):
            return self._junction(op, nodes)
        if op in ("select", "fallback"):
            if first is self.true or nodes[1] is nodes[2]:
                return nodes[1]
            if first is self.false:
                return nodes[2]
        elif op in ("lt", "le", "eq") and first.op == nodes[1].op == "const":
            a, b = first.data, nodes[1].data
            return self.true if {"lt": a < b, "le": a <= b, "eq": a == b}[op] else self.false
        elif op == "not" and first in (self.true, self.false):
            return self.true if first is self.false else self.false
        elif first is self.zero and op in VALUES_AT_ZERO:
            return self.const(VALUES_AT_ZERO[op])
        elif op == "abs":
            content, core = self.content(first)
            plain = core.op in ("const", "abs", "exp")
            return self.sum([(core if plain else self.raw("abs", (core,)), unsigned(content))])
        elif op == "log" and (first is self.one or first.op == "exp"):
            return first.args[0] if first.args else self.zero
        elif op == "pow" and first is self.one:
            return first
        elif op == "pow" and nodes[1].op == "const" and nodes[1].data.denominator <= 2:
            return first ** nodes[1].data
        return self.raw(op, nodes, data)

    def _junction(self, op: str, nodes: Sequence[Node]) -> Node:
        parts = {part: 1 for node in nodes for part in (node.args if node.op == op else (node,))}
        decisive = self.false if op == "and" else self.true
        if decisive in parts:
            return decisive
        return next(iter(parts)) if len(parts) == 1 else self.raw(op, _ordered(parts))

    def rebuild(self, node: Node, args: Sequence[Node]) -> Node:
        """The same operation on other arguments."""
        if tuple(args) == node.args:
            return node
        if node.op in ("sum", "product"):
            return (self.sum if node.op == "sum" else self.product)(zip(args, node.data, strict=True))
        return self.apply(node.op, *args, data=node.data)


def _plain(value: Rational) -> Rational:
    """Whole numbers are kept as `int`, which is many times quicker than `Fraction`."""
    return value.numerator if value.denominator == 1 else value


def _ordered(weights: dict[Node, Any]) -> tuple[Node, ...]:
    return tuple(sorted((node for node, weight in weights.items() if weight), key=lambda node: node.index))


def unsigned(value: Rational) -> Rational:
    return -value if value < 0 else value


def to_float(value: Rational | float) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def walk(roots: Iterable[Node], enter: Callable[[Node], Iterable[Node]] | None = None) -> Iterator[Node]:
    """Each node under the roots once, after its arguments. `enter` gives the arguments to follow."""
    seen = set(roots)
    pending = list(seen)
    while pending:
        node = pending.pop()
        for arg in enter(node) if enter else node.args:
            if arg not in seen:
                seen.add(arg)
                pending.append(arg)
    return iter(sorted(seen, key=lambda node: node.index))


def usual_args(node: Node) -> Sequence[Node]:
    """The arguments that are always computed: all but the rare form of a fallback."""
    return node.args[:2] if node.op == "fallback" else node.args


def inputs_of(nodes: Iterable[Node]) -> int:
    """A bit for each input that any of the nodes depends on."""
    inputs = 0
    for node in nodes:
        inputs |= node.inputs
    return inputs


def holders(roots: Iterable[Node], is_sought: Callable[[Node], Any]) -> set[Node]:
    """The nodes that are sought, and those that are made from them."""
    found: set[Node] = set()
    for node in walk(roots):
        if is_sought(node) or not found.isdisjoint(node.args):
            found.add(node)
    return found


def transform(roots: Sequence[Node], rule: Callable[[Node], Node]) -> list[Node]:
    """Apply a rule to every node, innermost first."""
    done: dict[Node, Node] = {}
    for node in walk(roots):
        done[node] = rule(node.graph.rebuild(node, [done[arg] for arg in node.args]))
    return [done[root] for root in roots]


def coefficients(roots: Sequence[Node]) -> list[Node]:
    """The inputs that are never inside a function or a power, as a unit cost is not."""
    nodes, curved = list(walk(roots)), 0
    for node in nodes:
        if node.op == "product":
            curved |= inputs_of(part for part, power in node.factors() if power != 1)
        elif node.op not in ("sum", "select", "fallback", "input"):
            curved |= node.inputs
    return [node for node in nodes if node.op == "input" and not node.inputs & curved]
