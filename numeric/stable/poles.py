"""A factor that may vanish, and exact division by it.

For a factor p, every node f is split as f = at_zero(f) + p * quotient(f), by rules that never subtract
nearly equal numbers: the calculus of divided differences. Where at_zero(f) is identically zero, the quotient
is therefore f/p in a stable form. A node that has no rule counts as a constant, which keeps the identity.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

from numeric.graph.nodes import HALF, Node, Rational
from numeric.stable.fingerprints import Fingerprints
from numeric.stable.series import SERIES, series

SMOOTH = frozenset({"sum", "product", "select", "exp", "log", "pow"}) | SERIES


def linear_part(factor: Node) -> tuple[Node, Node] | None:
    """A variable in which a polynomial factor is linear, and the slope; a constant slope if there is one."""
    graph, found = factor.graph, []
    parts = [part for term, _ in factor.terms() for part in term.factors()]
    if any(part.op != "input" and part.op != "select" for part, _ in parts):
        return None
    for variable in dict.fromkeys(part for part, _ in parts if part.op == "input"):
        slope = graph.sum((term / variable, c) for term, c in factor.terms() if term.inputs & variable.inputs)
        if not slope.inputs & variable.inputs:
            found.append((variable, slope))
    return min(found, key=lambda pair: pair[1].op != "const", default=None)


class Pole:
    def __init__(self, factor: Node, variable: Node, slope: Node, fingerprints: Fingerprints) -> None:
        self.factor, self.variable, self.inputs, self.graph = factor, variable, variable.inputs, factor.graph
        self._is_zero = fingerprints.is_zero
        rest = self.graph.sum((term, c) for term, c in factor.terms() if not term.inputs & self.inputs)
        self._at_zero = {variable: -rest / slope}
        self._quotient = {variable: slope**-1}
        self._order: dict[Node, Rational | float] = {self.graph.zero: math.inf}
        self._shifted: dict[tuple[Node, Rational], Node] = {}

    def order(self, node: Node) -> Rational | float:
        """The power of the factor that is written in every term of the node."""
        if node not in self._order:
            if not node.inputs & self.inputs:
                return 0
            result: Rational | float = 0
            if self.graph.content(node)[1] is self.factor:
                result = 1
            elif node.op == "product":
                result = sum(
                    self.order(part) * power for part, power in node.factors() if self._counts(part, power)
                )
            elif node.op in ("sum", "select"):
                result = min(map(self.order, node.args if node.op == "sum" else node.args[1:]))
            self._order[node] = result
        return self._order[node]

    def _counts(self, part: Node, power: Rational) -> bool:
        """A factor cannot be taken out of a square root, whose sign it would change."""
        return part is self.factor or power.denominator == 1

    def times_power(self, node: Node, power: Rational) -> Node:
        """node * factor**power, multiplied into the terms and cases so that written powers cancel."""
        if not power:
            return node
        if (node, power) not in self._shifted:
            if node.op == "select" and self.order(node):
                cases = (self.times_power(case, power) for case in node.args[1:])
                result = self.graph.apply("select", node.args[0], *cases)
            elif node.op == "sum" and self.graph.content(node)[1] is not self.factor and self.order(node):
                result = self.graph.sum((self.times_power(term, power), c) for term, c in node.terms())
            else:
                result = self.gathered(node * self.factor**power)
            self._shifted[node, power] = result
        return self._shifted[node, power]

    def gathered(self, product: Node) -> Node:
        """Bring together powers of the factor that would otherwise meet as zero times infinity."""
        parts = [
            (part, power, self.order(part)) for part, power in product.factors() if self._counts(part, power)
        ]
        signs = {order * power > 0 for _, power, order in parts if order}
        if len(signs) < 2:
            return product
        for part, power, order in parts:
            if order and part is not self.factor:
                whole = Fraction(order)
                inner = self.times_power(part, -whole)
                product = self.graph.product(
                    [(product, 1), (part, -power), (inner, power), (self.factor, whole * power)]
                )
        return product

    def vanishes(self, node: Node) -> bool:
        return self.at_zero(node) is self.graph.zero

    def _is_constant(self, node: Node) -> bool:
        if not node.inputs & self.inputs or node.op not in SMOOTH:
            return True
        if node.op in ("log", "pow") and self.vanishes(node.args[0]):
            return True
        return node.op == "pow" and self._hides_a_pole(*node.args)

    def _hides_a_pole(self, base: Node, exponent: Node) -> bool:
        """In exp(x/p)^p the factor cancels between the two, so the power at zero is not that of its parts."""
        apply = self.graph.apply
        whole = self.at_zero(exponent * apply("log", base))
        return not self._is_zero(whole - self.at_zero(exponent) * apply("log", self.at_zero(base)))

    def _is_singular(self, base: Node, power: Rational) -> bool:
        return (power < 0 or power.denominator != 1) and self.vanishes(base)

    def at_zero(self, node: Node) -> Node:
        if node not in self._at_zero:
            if self._is_constant(node):
                return node
            if node.op == "product":
                result = self.graph.product(
                    (part if self._is_singular(part, power) else self.at_zero(part), power)
                    for part, power in node.factors()
                )
            elif node.op in SERIES:
                result = series(node.op, node.data, map(self.at_zero, node.args))
            else:
                result = self.graph.rebuild(node, [self.at_zero(arg) for arg in node.args])
            self._at_zero[node] = self.graph.zero if self._is_zero(result) else result
        return self._at_zero[node]

    def quotient(self, node: Node) -> Node:
        if node not in self._quotient:
            if self._is_constant(node):
                return self.graph.zero
            self._quotient[node] = self._divided(node)
        return self._quotient[node]

    def _divided(self, node: Node) -> Node:
        graph, first = self.graph, node.args[0]
        if node.op == "sum":
            return graph.sum((self.quotient(term), c) for term, c in node.terms())
        if node.op == "product":
            return self._of_product(node.factors())
        if node.op == "select":
            return graph.apply("select", first, *map(self.quotient, node.args[1:]))
        if node.op in ("exp", "pow"):
            exponent = first if node.op == "exp" else node.args[1] * graph.apply("log", first)
            slope = self.quotient(exponent)
            return graph.multiply([self.at_zero(node), slope, series("exp_series", 1, [self.factor * slope])])
        if node.op == "log":
            slope = self.quotient(first) / self.at_zero(first)
            return slope * series("log_series", 1, [self.factor * slope])
        moving = [x for x in node.args if self.quotient(x) is not graph.zero]
        fixed = [x for x in node.args if x not in moving]
        return graph.add(
            self.quotient(x)
            * series(node.op, node.data, [*fixed, *map(self.at_zero, moving[: i + 1]), *moving[i:]])
            for i, x in enumerate(moving)
        )

    def _of_product(self, factors: Sequence[tuple[Node, Rational]]) -> Node:
        """Leibniz's rule. Factors that vanish go first, since every later term is then zero."""
        graph = self.graph
        moving = [
            (part, power) for part, power in factors
            if self.quotient(part) is not graph.zero and not self._is_singular(part, power)
        ]  # fmt: skip
        moving.sort(key=lambda pair: (not self.vanishes(pair[0]), pair[0] is not self.factor))
        before, terms = [pair for pair in factors if pair not in moving], []
        for i, (part, power) in enumerate(moving):
            terms.append(graph.product([*before, (self._of_power(part, power), 1), *moving[i + 1 :]]))
            if self.vanishes(part):
                break
            before.append((self.at_zero(part), power))
        return graph.add(terms)

    def _of_power(self, base: Node, power: Rational) -> Node:
        start, slope = self.at_zero(base), self.quotient(base)
        if power == 1 or self.vanishes(base):
            return slope * base ** (power - 1)
        if power < 0:
            return -self._of_power(base, -power) * base**power * start**power
        if power == HALF:
            return slope / (base**HALF + start**HALF)
        part = power - HALF if power.denominator != 1 else power // 2
        rest = power - part
        return self._of_power(base, part) * base**rest + start**part * self._of_power(base, rest)
