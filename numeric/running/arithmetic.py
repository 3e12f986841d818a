"""From a graph's sums, products and series down to single machine operations.

The result adds the ops `number`, `add`, `sub`, `mul`, `div`, `neg` and `sqrt`. Their data is true where each
must be rounded on its own, and so not fused with another.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce

from numeric.graph.nodes import CONDITIONS, Node, Rational, to_float, unsigned, usual_args, walk
from numeric.stable import series

LONGEST_CHAIN = 7
NAMED = {"pi": math.pi, "inf": math.inf, "nan": math.nan}
# A tail follows from the one above it, but for the logarithm each step doubles the error.
DERIVED_TAILS = {"exp_series": 8, "log_series": 2}


def machine_operations(roots: Sequence[Node], varying: int = -1) -> list[Node]:
    """Operands that do not depend on the `varying` inputs are combined first, to be lifted out of a loop."""
    return _Arithmetic(roots, varying).results() if roots else []


class _Arithmetic:
    def __init__(self, roots: Sequence[Node], varying: int) -> None:
        self.roots, self.varying, self.graph = roots, varying, roots[0].graph
        self.done: dict[Node, Node] = {}
        self.nodes = list(walk(roots))
        # Operands go in the order of their making here, so that no earlier kernel changes what is fused.
        self.rank = {node: i for i, node in enumerate(node for node in self.nodes if node.op == "input")}
        self.usual = set(walk(roots, usual_args))
        self.tails = {(n.op, n.args, n.data) for n in self.usual if n.op in series.SERIES}

    def results(self) -> list[Node]:
        for node in self.nodes:
            self.done[node] = self._lower(node)
        return [self.done[root] for root in self.roots]

    def number(self, value: Rational | float) -> Node:
        return self._made("number", (), to_float(value))

    def op(self, name: str, *args: Node, strict: bool = False) -> Node:
        if name in ("add", "mul") and self.rank[args[0]] > self.rank[args[1]]:
            args = args[::-1]
        return self._made(name, args, strict)

    def _made(self, name: str, args: tuple[Node, ...], data: float | bool) -> Node:
        node = self.graph.raw(name, args, data)
        self.rank.setdefault(node, len(self.rank))
        return node

    def _lower(self, node: Node) -> Node:
        args = [self.done[arg] for arg in node.args]
        if node.op == "input":
            return node
        if node.op in ("const", "named"):
            return self.number(NAMED.get(node.data, node.data))
        if node.op == "sum":
            return self._sum(node, args)
        if node.op == "product":
            return self._product(node)
        if node.op in series.SERIES:
            return self._series(node.op, node.args, node.data)
        if node in self.usual and node.op == "exp" and ("exp_series", node.args, 1) in self.tails:
            return self._exp_from_tail(node, args[0])
        if node.op in ("lowergamma", "uppergamma"):
            share = self.op("gammap" if node.op == "lowergamma" else "gammaq", *args)
            whole = self.op("mul", self.op("gamma", args[0]), share)
            return self.op("select", self.op("lt", self.number(0), args[0]), whole, self.number(math.nan))
        if node.op in ("floor", "select"):
            args[0] = self._strict(node.args[0])
        return self.op(node.op, *args)

    def _strict(self, node: Node) -> Node:
        """As written, with true division: 49 * (1/49) is below one, and a step or a case would notice."""
        if node.op in CONDITIONS:
            return self.op(node.op, *map(self._strict, node.args))
        if node.op == "sum":
            return self._sum(node, [self._strict(arg) for arg in node.args], strict=True)
        if node.op != "product":
            return self.done[node]
        above = [self._power(self._strict(part), power) for part, power in node.factors() if power > 0]
        below = [self._power(self._strict(part), -power) for part, power in node.factors() if power < 0]
        top = self._chain("mul", above or [self.number(1)], strict=True)
        return self.op("div", top, self._chain("mul", below, strict=True)) if below else top

    def _chain(self, name: str, operands: Sequence[Node], strict: bool = False) -> Node:
        return reduce(lambda a, b: self.op(name, a, b, strict=strict), operands)

    def _sum(self, node: Node, args: Sequence[Node], strict: bool = False) -> Node:
        terms = []
        for term, value, c in zip(node.args, args, node.data, strict=True):
            size = unsigned(c)
            if term is self.graph.one:
                value = self.number(size)
            elif strict and 1 < size.denominator < 2**20:
                value = self.op("mul", value, self.number(size.numerator), strict=True)
                value = self.op("div", value, self.number(size.denominator))
            elif size != 1:
                value = self.op("mul", value, self.number(size), strict=strict)
            terms.append((value, c > 0))
        terms.sort(key=lambda term: (bool(term[0].inputs & self.varying), term[0].op == "mul"))
        total, is_positive = terms[0]
        for value, adds in terms[1:]:
            if adds and not is_positive:
                total, is_positive = self.op("sub", value, total, strict=strict), True
            else:
                total = self.op("add" if adds == is_positive else "sub", total, value, strict=strict)
        return total if is_positive else self.op("neg", total)

    def _product(self, node: Node) -> Node:
        """Each divisor is inverted once, however many products it divides."""

        def lateness(pair: tuple[Node, Rational]) -> tuple[bool, bool]:
            return bool(pair[0].inputs & self.varying), pair[0].op in ("sum", "fallback")

        operands = []
        for part, power in sorted(node.factors(), key=lateness):
            base = self.done[part] if power > 0 else self.op("div", self.number(1), self.done[part])
            operands.append(self._power(base, unsigned(power)))
        return self._chain("mul", operands)

    def _power(self, base: Node, power: Rational) -> Node:
        if power.denominator != 1:
            root = self.op("sqrt", base)
            return root if power < 1 else self.op("mul", self._power(base, int(power)), root)
        if power == 1:
            return base
        half = self._power(base, power // 2)
        square = self.op("mul", half, half)
        return self.op("mul", square, base) if power % 2 else square

    def _muladd(self, a: Node, b: Node, c: Node) -> Node:
        return self.op("add", self.op("mul", a, b), c)

    def _polynomial(self, coefficients: Sequence[float], x: Node) -> Node:
        """The even and odd terms apart, and again if need be, so that short chains run side by side."""
        if len(coefficients) <= LONGEST_CHAIN:
            return reduce(
                lambda total, c: self._muladd(total, x, c), map(self.number, reversed(coefficients))
            )
        square = self.op("mul", x, x)
        even, odd = (self._polynomial(half, square) for half in (coefficients[::2], coefficients[1::2]))
        return self._muladd(odd, x, even)

    def _series(self, op: str, points: tuple[Node, ...], zeros: int) -> Node:
        places = [self.done[point] for point in points]
        if len(places) > 1:
            return (self._exp_difference if op == "exp_series" else self._log_difference)(places, zeros)
        (x,) = places
        orders = range(zeros, zeros + DERIVED_TAILS[op] + 1)
        top = max((order for order in orders if (op, points, order) in self.tails), default=zeros)
        if op == "exp_series":
            tail = self._polynomial(series.exp_tail_polynomial(top), x)
        else:
            inverse = self.op("div", self.number(2), self.op("add", x, self.number(2)))
            s = self.op("mul", self.op("mul", x, self.number(0.5)), inverse)
            tail = self.op("mul", self._polynomial(series.log_tail_polynomial(top), s), inverse)
        for order in range(top - 1, zeros - 1, -1):
            head = series.series(op, order, [self.graph.zero])
            tail = self._muladd(tail, x, self.number(head.data))
        return tail

    def _exp_from_tail(self, node: Node, x: Node) -> Node:
        """One more step from a tail that is needed anyway. Below -1 that step would cancel."""
        above, below = self.op("lt", self.number(-1), x), self.op("lt", x, self.number(series.EXP_RADIUS))
        near = self._muladd(self._series("exp_series", node.args, 1), x, self.number(1))
        return self.op("fallback", self.op("and", above, below), near, self.op("exp", x))

    def _exp_difference(self, places: list[Node], zeros: int) -> Node:
        """Horner's rule, repeated: each point divides the polynomial that the one before it left."""
        row = [
            self.number(1 / math.factorial(n + zeros))
            for n in reversed(range(series.EXP_TERMS + len(places)))
        ]
        for x in places:
            for i in range(1, len(row)):
                row[i] = self._muladd(row[i - 1], x, row[i])
            value = row.pop()
        return value

    def _log_difference(self, places: list[Node], zeros: int) -> Node:
        """Up to sign, the integral over [0, 1] of t^(order - 1) over the product of every 1 + x t."""
        order, terms = zeros + len(places) - 1, []
        for t, weight in series.gauss_rule(series.LOG_RULE_POINTS):
            below = self._chain("mul", [self._muladd(x, self.number(t), self.number(1)) for x in places])
            terms.append(self.op("div", self.number(weight * (-t) ** (order - 1)), below))
        return self._chain("add", terms)
