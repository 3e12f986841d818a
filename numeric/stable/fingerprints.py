"""Deciding whether a node is identically zero, by its value at a random point of a finite field.

Exponents live modulo ORDER and values modulo PRIME, so that exp(a) exp(b) = exp(a + b) holds exactly. Any
other function is a random table. A zero may therefore be missed, which costs speed alone, but what is not
zero is taken for it with a chance near 1e-18.
"""

from __future__ import annotations

import math
import random
from fractions import Fraction
from typing import Any

from numeric.graph.nodes import Node, Rational, walk
from numeric.stable.series import SERIES

ORDER = 2305843009213697249
PRIME = 2 * ORDER + 1
GENERATOR = 4


class Fingerprints:
    def __init__(self) -> None:
        self._known: dict[int, dict[Node, int]] = {PRIME: {}, ORDER: {}}
        self._table: dict[Any, int] = {}
        self._random = random.Random(0)

    def is_zero(self, node: Node) -> bool:
        return self._of(node, PRIME) == 0

    def _of(self, node: Node, modulus: int) -> int:
        known = self._known[modulus]
        if node not in known:
            for part in walk([node], lambda part: [arg for arg in part.args if arg not in known]):
                known[part] = self._value(part, [known[arg] for arg in part.args], modulus) % modulus
        return known[node]

    def _drawn(self, *key: Any) -> int:
        if key not in self._table:
            self._table[key] = self._random.randrange(2, ORDER)
        return self._table[key]

    def _value(self, node: Node, args: list[int], modulus: int) -> int:
        op = node.op
        if op == "const":
            return _residue(node.data, modulus)
        if op == "sum":
            return sum(_residue(c, modulus) * value for c, value in zip(node.data, args, strict=True))
        if op == "product":
            result = 1
            for (factor, power), value in zip(node.factors(), args, strict=True):
                result = result * self._power(factor, value, power, modulus) % modulus
            return result
        if op == "select":
            return args[0] * args[1] + (1 - args[0]) * args[2]
        if op == "fallback":
            return args[1]
        if op == "log":
            return self._log(args[0])
        if op == "exp" and modulus == PRIME:
            return self._exp(node.args[0])
        if op == "pow" and modulus == PRIME:
            return self._exp(node.args[1] * node.graph.raw("log", node.args[:1]))
        if op in SERIES and modulus == PRIME:
            return self._divided_difference(node)
        return self._drawn(op, node.data, *args)

    def _power(self, base: Node, value: int, power: Rational, modulus: int) -> int:
        if value == 0:
            return 0 if power > 0 else self._drawn("pole", base)
        if power.denominator == 1:
            return pow(value, int(power), modulus)
        root = self._drawn("sqrt", value)
        if base.op == "const" and base.data > 0:
            exact = Fraction(math.isqrt(base.data.numerator), math.isqrt(base.data.denominator))
            root = _residue(exact, modulus) if exact**2 == base.data else root
        return pow(value, math.floor(power), modulus) * root

    def _log(self, value: int) -> int:
        return 0 if value == 1 else self._drawn("log", value)

    def _exp(self, exponent: Node) -> int:
        result, rest = 1, 0
        for term, c in exponent.terms():
            if term.op == "log" and c.denominator == 1:
                result *= self._power(term.args[0], self._of(term.args[0], PRIME), c, PRIME)
            else:
                rest += _residue(c, ORDER) * self._of(term, ORDER)
        return result * pow(GENERATOR, rest % ORDER, PRIME) % PRIME

    def _divided_difference(self, node: Node) -> int:
        points = [node.graph.zero] * node.data + list(node.args)
        points.sort(key=lambda point: self._of(point, PRIME))
        places = [self._of(point, PRIME) for point in points]

        def taylor(i: int, order: int) -> int:
            if node.op == "exp_series":
                return self._exp(points[i]) * pow(math.factorial(order), -1, PRIME)
            if order == 0:
                return self._log((1 + places[i]) % PRIME)
            return -self._power(node, (-1 - places[i]) % PRIME, -order, PRIME) * pow(order, -1, PRIME)

        row = [taylor(i, 0) for i in range(len(points))]
        for order in range(1, len(points)):
            gaps = [places[i + order] - places[i] for i in range(len(row) - 1)]
            row = [
                (row[i + 1] - row[i]) * pow(gap, -1, PRIME) % PRIME if gap else taylor(i, order)
                for i, gap in enumerate(gaps)
            ]
        return row[0]


def _residue(number: Rational, modulus: int) -> int:
    if isinstance(number, int):
        return number
    return number.numerator * pow(number.denominator, -1, modulus) % modulus
