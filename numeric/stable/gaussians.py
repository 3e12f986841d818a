"""A better form for a difference of error functions, found before anything is differentiated.

Stock under linear decay holds erfi(z1) - erfi(z0), where each z has the square root of the rate. That is
imaginary for a negative rate and infinite for a rate of zero, though the stock is neither. So the difference
is written as what it is, the integral of exp(z^2), in which only the square of the root appears.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import Any

from numeric.graph.functions import call, two_over_root_pi
from numeric.graph.nodes import HALF, Node, holders
from numeric.stable.fingerprints import Fingerprints
from numeric.stable.series import gauss_rule

ERROR_FUNCTIONS = ("erf", "erfc", "erfi")
RULE_POINTS = 12
MOST_TERMS = 400
Linear = dict[Node | None, list[Node]]


def with_gaussian_integrals(roots: Sequence[Node]) -> list[Node]:
    return list(map(_Gaussians(roots).visit, roots))


class _Gaussians:
    def __init__(self, roots: Sequence[Node]) -> None:
        self._holders = holders(roots, _roots_in)
        self._is_zero = Fingerprints().is_zero
        self._done: dict[Node, Node] = {}
        self._linear: dict[Node, Linear | None] = {}

    def visit(self, node: Node) -> Node:
        """From the outside in, so that an exponential that multiplies the difference is merged with it."""
        if node not in self._holders:
            return node
        if node not in self._done:
            parts = self._as_linear(node)
            result = self._paired(parts) if parts else None
            self._done[node] = result or self._visit_inside(node)
        return self._done[node]

    def _as_linear(self, node: Node) -> Linear | None:
        """The terms of each error function's coefficient; under None, the terms that have none."""
        if node not in self._linear:
            parts = self._expanded(node)
            self._linear[node] = parts if parts and sum(map(len, parts.values())) <= MOST_TERMS else None
        return self._linear[node]

    def _expanded(self, node: Node) -> Linear | None:
        graph = node.graph
        if _roots_in(node):
            if node.op == "erfc":
                return {None: [graph.one], call("erf", *node.args): [-graph.one]}
            return {node: [graph.one]}
        if node not in self._holders or node.op not in ("sum", "product"):
            return {None: [node]}
        if node.op == "sum":
            weighted = [(term, graph.const(c)) for term, c in node.terms()]
        else:
            linear = [part for part, power in node.factors() if part in self._holders and power == 1]
            if len(linear) != 1:
                return {None: [node]}
            weighted = [(linear[0], node / linear[0])]
        result: Linear = {}
        for part, weight in weighted:
            if (inner := self._as_linear(part)) is None:
                return None
            for key, terms in inner.items():
                result.setdefault(key, []).extend(term * weight for term in terms)
        return result

    def _paired(self, parts: Linear) -> Node | None:
        families: dict[tuple[str, frozenset[Node]], list[Node]] = {}
        for function in filter(None, parts):
            families.setdefault((function.op, _roots_in(function)), []).append(function)
        terms, changed = list(parts.get(None, [])), False
        for (op, _), family in families.items():
            graph, first = family[0].graph, family[0].args[0]
            if len(family) > 1 and self._is_zero(graph.add(c for f in family for c in parts[f])):
                start, family = first, family[1:]
            elif all(_grows_from_zero(f.args[0]) for f in family):
                start = graph.zero
            else:
                terms += [c * f for f in family for c in parts[f]]
                continue
            changed = True
            terms += [_difference(op, start, f.args[0], c) for f in family for c in parts[f]]
        if not changed:
            return None
        plain = len(parts.get(None, []))
        return graph.add([*map(self._visit_inside, terms[:plain]), *terms[plain:]])

    def _visit_inside(self, node: Node) -> Node:
        return node.graph.rebuild(node, [self.visit(arg) for arg in node.args])


def _roots_in(node: Node) -> frozenset[Node]:
    """What is under a square root in every term of an error function's argument."""
    if node.op not in ERROR_FUNCTIONS:
        return frozenset()
    return frozenset(part for part, power in radical(node.args[0]).factors() if part.inputs)


def radical(z: Node) -> Node:
    """The square roots that every term holds."""
    each = [{part for part, power in term.factors() if power.denominator == 2} for term, _ in z.terms()]
    return z.graph.product((part, HALF) for part in set.intersection(*each)) if each else z.graph.one


def over(node: Node, divisor: Node) -> Node:
    """Divided term by term."""
    return node.graph.sum((term / divisor, c) for term, c in node.terms())


def _grows_from_zero(z: Node) -> bool:
    factors = (factor for term, _ in z.terms() for factor in term.factors())
    return all(power > 0 for part, power in factors if power.denominator == 2 and part.inputs)


@cache
def _symmetric_rule() -> list[tuple[Fraction, Fraction]]:
    """A Gauss rule for the mean over [-1, 1], with the weights that make it exact in rational arithmetic."""
    places = [Fraction(2 * place - 1) for place, _ in gauss_rule(RULE_POINTS) if place > 0.5]
    rule = []
    for place in places:
        basis: list[Any] = [1]  # Lagrange's polynomial in the square of the variable.
        for other in (x**2 for x in places if x != place):
            basis = [
                (a - other * b) / (place**2 - other) for a, b in zip([0, *basis], [*basis, 0], strict=True)
            ]
        rule.append((place, sum(c / (2 * n + 1) for n, c in enumerate(basis)) / Fraction(2)))
    return rule


def _difference(op: str, start: Node, end: Node, coefficient: Node) -> Node:
    """coefficient * (op(end) - op(start))."""
    graph, root = end.graph, radical(end)
    # With z = root * u, the integrand is exp(rate * u^2).
    rate = root**2 if op == "erfi" else -(root**2)
    u0, u1 = over(start, root), over(end, root)
    width = _multiplied_out(u1) - _multiplied_out(u0)
    slope, bend = rate * width * (u0 + u1) / 2, rate * width**2 / 4
    scale = coefficient * root * two_over_root_pi(end)
    growth = graph.multiply(part for part, _ in scale.factors() if part.op == "exp")
    at_start = growth * call("exp", rate * u0**2)

    # Measured from the start, the exponent has no pole even where the vertex of the parabola is far off.
    rise = 2 * rate * u0 * width
    mean = graph.sum(
        (call("exp", rise * x + 4 * bend * x**2), weight)
        for place, weight in _symmetric_rule()
        for x in ((1 - place) / 2, (1 + place) / 2)
    )
    gentle = call("lt", call("abs", slope) + 4 * call("abs", bend), Fraction(7, 2))
    ends = [(u0, at_start), (u1, growth * call("exp", rate * u1**2))]
    return scale / growth * call("fallback", gentle, width * at_start * mean, _steep(rate, ends, growth))


def _multiplied_out(node: Node) -> Node:
    """One level of brackets multiplied out, so that what both ends share drops from their difference."""
    graph, terms = node.graph, []
    for term, c in node.terms():
        bracket = next((part for part, power in term.factors() if part.is_sum and power == 1), graph.one)
        terms += [(inner * (term / bracket), c * k) for inner, k in bracket.terms()]
    return graph.sum(terms)


def _steep(rate: Node, ends: list[tuple[Node, Node]], growth: Node) -> Node:
    """growth times the integral of exp(rate u^2), by scaled functions that neither overflow nor cancel."""
    graph, root = rate.graph, call("abs", rate) ** HALF
    half_root_pi = two_over_root_pi(rate) ** -1
    rising, falling = [], []
    for u, height in ends:
        # At a rate of zero u is infinite but this is not. So far out, a floor on the root changes nothing.
        slope = rate * u
        scale = call("max", root, call("abs", slope) / 10**30)
        side = call("select", call("lt", slope, 0), -1, 1)
        rising.append(height * call("dawson", slope / scale) / scale)
        falling.append((side, side * height * half_root_pi * call("erfcx", side * slope / scale) / scale))
    (side0, tail0), (side1, tail1) = falling
    peak = call("select", call("eq", side0, side1), 0, growth * half_root_pi * (side0 - side1) / root)
    return call("select", call("le", graph.zero, rate), rising[1] - rising[0], tail1 - tail0 + peak)
