"""What the second evaluator makes of a verdict, and the trees and numbers in which it is asked."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

import sympy as sp

from symbolic.errors import InputError
from symbolic.literal import Finding, OutOfReach, Point
from symbolic.printing import plain
from symbolic.reading import Node, Notation, read
from symbolic.reading.tree import number

DISAGREEMENT = "the second evaluator disagrees"
ZERO = number(0)


class Contradiction(Exception):
    """A clear disagreement: what was found, and where."""

    def __init__(self, found: str, point: Point, finding: Finding | None = None) -> None:
        listed = ", ".join(f"{name} = {_shown(value)}" for name, value in point.items())
        text = f"{found} at {listed}" if listed else found
        if finding and finding.left and finding.right:
            text += f", where the sides are {finding.left} and {finding.right}"
        elif finding and finding.why:
            text += f" ({finding.why})"
        super().__init__(text)

    def reason(self, verdict: str) -> str:
        """Every disagreement that is reported passes through here."""
        return f'{DISAGREEMENT} with "{verdict}": {self}. This is a fault in stockproof, not in the paper'


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"[{', '.join(map(_shown, value.values()))}]"
    if isinstance(value, Fraction) and value.denominator > 10**6 and 1e-300 < abs(value) < 1e300:
        return repr(float(value))
    return plain(value) if isinstance(value, Node) else str(value)


def given(value: sp.Expr) -> Fraction | Node:
    """An exact number as a point holds it. One that is not rational is printed and read back."""
    if value.is_Rational or value.is_Float:
        exact = sp.Rational(value)
        return Fraction(exact.p, exact.q)
    try:
        return read(plain(value), Notation()).tree
    except InputError:
        raise OutOfReach("a number cannot be written as a formula") from None


def written(value: Fraction | float | Node) -> Node:
    if isinstance(value, Node):
        return value
    exact = Fraction(value)
    return Node("div", "", (number(exact.numerator), number(exact.denominator)))


def plus(*terms: Node) -> Node:
    return Node("add", "", terms)


def times(*factors: Node) -> Node:
    return Node("mul", "", factors)


def relation(left: Node, operator: str, right: Node) -> Node:
    return Node("relation", operator, (left, right))
