"""The value of an edited call, sum or integral straight from its tree, which is far quicker than deriving it.

Integrals are by a fixed Gauss rule with no error bound, so this only ever suggests a repair.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import sympy as sp
from flint import arb, ctx

from symbolic.balls import BallFunction
from symbolic.balls.estimates import gauss_rule
from symbolic.errors import InputError
from symbolic.judging.repair.edits import is_arithmetic
from symbolic.model import Model
from symbolic.reading import Node
from symbolic.refuting.assertion import effort

GAUSS_POINTS = 14
LONGEST_SUM = 200


class _Indirect(Exception):
    """The part has to be derived after all."""


def apply(node: Node, values: list[arb]) -> arb:
    """One arithmetic node, given the values of its arguments."""
    first = values[0]
    if node.kind == "add":
        return sum(values[1:], first)
    if node.kind == "mul":
        return math.prod(values[1:], start=first)
    if node.kind in ("div", "pow"):
        return first / values[1] if node.kind == "div" else first ** values[1]
    return -first if node.kind == "neg" else first if node.kind == "mark" else getattr(first, node.text)()


class Direct:
    """`work` counts the nodes evaluated."""

    def __init__(self, model: Model, symbols: Sequence[sp.Symbol]) -> None:
        self.model, self.symbols = model, list(symbols)
        self.places = {symbol.name: i for i, symbol in enumerate(symbols)}
        self.functions: dict[str, tuple[BallFunction, int] | None] = {}
        self.work = 0

    def value(self, node: Node, point: Sequence[arb]) -> arb | None:
        try:
            return self._value(node, list(point), {})
        except _Indirect:
            return None

    def _value(self, node: Node, point: list[arb], bound: dict[str, arb]) -> arb:
        self.work += 1
        if node.kind == "number":
            return arb(node.text)
        if node.kind == "constant" and node.text != "oo":
            return arb.pi() if node.text == "pi" else arb.const_e()
        if node.kind == "name" and (node.text in bound or node.text in self.places):
            return bound[node.text] if node.text in bound else point[self.places[node.text]]
        if node.is_builtin("sum", "integral"):
            return self._accumulated(node, point, bound)
        if not (
            is_arithmetic(node) or node.kind in ("name", "call", "index") or node.is_builtin("max", "min")
        ):
            raise _Indirect
        values = [self._value(arg, point, bound) for arg in node.args]
        if is_arithmetic(node):
            return apply(node, values)
        if node.kind == "builtin":
            return (max if node.text == "max" else min)(values, key=float)
        found = self._function(node.text)
        self.work += 10 * found[1] if found else 0
        return found[0](*values, *point) if found else arb("nan")

    def _function(self, name: str) -> tuple[BallFunction, int] | None:
        if name not in self.functions:
            try:
                value = self.model[name] if name in self.model.entries else None
            except InputError:
                value = None
            own, body = (value.variables, value.expr) if isinstance(value, sp.Lambda) else ((), value)
            found = None if body is None else (BallFunction([*own, *self.symbols], body), effort(body))
            self.functions[name] = found
        return self.functions[name]

    def _accumulated(self, node: Node, point: list[arb], bound: dict[str, arb]) -> arb:
        body, variable, *ends = node.args
        low, high = (self._value(end, point, bound) for end in ends)

        def at(x: arb) -> arb:
            # A bound name reaches into the entries that depend on it.
            moved = [x if i == self.places.get(variable.text) else value for i, value in enumerate(point)]
            return self._value(body, moved, bound | {variable.text: x})

        if node.text == "integral":
            rule = gauss_rule(GAUSS_POINTS, ctx.prec)
            return (high - low) * sum(weight * at(low + (high - low) * x) for x, weight in rule)
        if not (low.is_integer() and high.is_integer() and high - low < LONGEST_SUM):
            return arb("nan")
        return sum((at(arb(k)) for k in range(int(low.unique_fmpz()), int(high.unique_fmpz()) + 1)), arb(0))
