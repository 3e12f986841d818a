"""A glance at a few values, which steers the prover away from false goals. It never proves anything."""

from __future__ import annotations

import zlib
from typing import Any

import sympy as sp
from flint import arb
from sympy.core.function import AppliedUndef

from symbolic.algebra.charts import Fact
from symbolic.algebra.domain import domain_of_facts
from symbolic.balls import BallFunction, precision
from symbolic.nodes import Iterate, is_abstract, ordered_symbols, rewritten
from symbolic.normal.signs import Sign
from symbolic.proving.goals import Goal
from symbolic.refuting.assertion import effort
from symbolic.refuting.space import Patch, patches, scattered
from symbolic.refuting.witness import ball_sign

PLACES = 30
BITS = 200
FAR = 1e200


def _with_stand_ins(expr: sp.Expr) -> sp.Expr:
    """Some positive function in place of each unspecified one, so that there is a value to look at."""

    def rule(node: Any) -> sp.Expr | None:
        if not isinstance(node, AppliedUndef | sp.Indexed):
            return None
        name, arguments = (
            (node.base.name, node.indices) if node.is_Indexed else (node.func.__name__, node.args)
        )
        size = 1 + zlib.crc32(name.encode()) % 7
        return (
            size + sp.Add(*arguments) ** 2 if node.is_Indexed else size * sp.exp(-(sp.Add(*arguments) ** 2))
        )

    return rewritten(expr, rule) if is_abstract(expr) else expr


def _far_out(found: list[Patch]) -> list[list[arb]]:
    """Each coordinate alone at a vast size, where a logarithm at last outgrows a constant."""
    places = (
        (patch, tuple(FAR if i == axis else 1.0 for i in range(len(patch.coordinates))))
        for patch in found[:2]
        for axis, coordinate in enumerate(patch.coordinates)
        if not coordinate.is_nonpositive
    )
    return [values for patch, place in places if (values := patch.values(place)) is not None]


class Probe:
    def __init__(self) -> None:
        self._signs: dict[Goal, Sign] = {}
        self._patchy: set[Goal] = set()
        self._points: dict[tuple[object, ...], list[list[arb]]] = {}

    def signs(self, goal: Goal) -> Sign:
        """The signs seen, which may be none."""
        if goal not in self._signs:
            self._signs[goal] = self._look(goal)
        return self._signs[goal]

    def allows(self, goal: Goal, strict: bool = False) -> bool:
        return not self.signs(goal) & (Sign.NONPOSITIVE if strict else Sign.NEGATIVE)

    def holds_throughout(self, goal: Goal) -> bool:
        """Whether the goal was seen to be defined and true at every point."""
        return bool(self.signs(goal)) and self.allows(goal) and goal not in self._patchy

    def side(self, goal: Goal) -> int | None:
        """1 or -1 where the expression seems to keep one sign."""
        seen = self.signs(goal)
        return None if Sign.NONZERO in seen else -1 if Sign.NEGATIVE in seen else 1

    def finds_point(self, facts: tuple[Fact, ...]) -> bool:
        return bool(self.signs(Goal(sp.S.One, facts)))

    def _look(self, goal: Goal) -> Sign:
        expr = _with_stand_ins(goal.expr)
        facts = tuple((_with_stand_ins(fact), sign) for fact, sign in goal.facts)
        symbols = ordered_symbols(expr, *(fact for fact, _ in facts))
        cost = effort(expr)
        key = (tuple(symbols), facts, cost >= 20, expr.has(sp.Sum, Iterate))
        with precision(40 if cost >= 20 else BITS):
            if key not in self._points:
                found = patches(symbols, domain_of_facts(facts), counts=key[3])
                widest = 0.7 if cost >= 20 else 4
                self._points[key] = [values for _, _, values in scattered(found, PLACES, widest)]
                self._points[key] += _far_out(found) if cost < 20 and not (key[3] or facts) else []
            function, seen = BallFunction(symbols, expr, estimate=True), Sign(0)
            for values in self._points[key][: None if cost < 20 else 8 if cost < 400 else 2]:
                value = function(*values)
                seen |= ball_sign(value)
                if not value.is_finite() and not any(v > 1e100 for v in values):
                    self._patchy.add(goal)
                if Sign.NONZERO in seen:
                    break
        return seen
