"""Values and comparisons at a point, with more care and more digits wherever the quick answer is in doubt."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import Any

from symbolic.literal.definitions import NUMERICAL, Definitions, drawn
from symbolic.literal.evaluator import ALLOWED, Evaluator, Family, Scope
from symbolic.literal.ledger import Exhausted
from symbolic.literal.numbers import (
    LONG,
    PRECISE,
    QUICK,
    WARY,
    Arithmetic,
    Level,
    Number,
    OutOfReach,
    Undefined,
    Unsettled,
    difference,
)
from symbolic.literal.operations import OPERATIONS, law_of
from symbolic.reading.tree import Node

# A number; a formula in the other names; or, for an indexed symbol, a number for each tuple of indices.
Point = Mapping[str, Any]
STEPS = {QUICK: 1_500_000, WARY: 1_500_000, PRECISE: 120_000, LONG: 5_000}
# A gap is clear if it is so many times its error. A numerical method's error is only an estimate, so with
# one the gap must also be this share of the sides, and the point must be of ordinary size.
CLEAR, LEAST_GAP, ORDINARY = 1000, 1e-9, 1e13
# Sides tie if they are within a few errors, and the error is below this share of them.
FEW, TIGHT = 20, 1e-4
# An open question that took more steps than this is not worth a second look.
DEAR = 20_000
TOO_LONG = "this takes too many steps"


class Outcome(StrEnum):
    """A comparison `TIES` where its sides are equal within a small error, whatever it asks of them."""

    HOLDS = "holds"
    TIES = "ties"
    FAILS = "fails"
    UNDEFINED = "undefined"
    UNKNOWN = "unknown"


AGREEING = (Outcome.HOLDS, Outcome.TIES)
DOUBT = (Outcome.FAILS, Outcome.HOLDS, Outcome.TIES, Outcome.UNDEFINED, Outcome.UNKNOWN)


@dataclass(frozen=True)
class Finding:
    outcome: Outcome
    left: Number | None = None
    right: Number | None = None
    why: str = ""


def links(relation: Node) -> list[Node]:
    """A chain as its single comparisons."""
    ops = relation.text.split()
    return [Node("relation", op, relation.args[i : i + 2]) for i, op in enumerate(ops)]


class Checker:
    """`spent` counts the steps taken so far, with remembered work at its first cost.

    `patience` is the most that one quick evaluation may take.
    Checkers in one thread may share their `arithmetics`, which are slow to make.
    """

    def __init__(self, definitions: Definitions, arithmetics: dict[Level, Arithmetic] | None = None) -> None:
        self.definitions = definitions
        self.spent, self.patience = 0, STEPS[QUICK]
        self._arithmetics = {} if arithmetics is None else arithmetics
        self._evaluators: dict[Level, Evaluator] = {}
        self._needs: dict[Node, frozenset[str]] = {}
        self._families: dict[Any, Family] = {}

    def _evaluator(self, level: Level) -> Evaluator:
        if level not in self._evaluators:
            if level not in self._arithmetics:
                self._arithmetics[level] = Arithmetic(level)
            self._evaluators[level] = Evaluator(self.definitions, self._arithmetics[level], OPERATIONS)
        return self._evaluators[level]

    @contextmanager
    def briefly(self, steps: int) -> Iterator[None]:
        before, self.patience = self.patience, min(steps, self.patience)
        try:
            yield
        finally:
            self.patience = before

    def needs(self, tree: Node) -> frozenset[str]:
        if (found := self._needs.get(tree)) is None:
            try:
                found = self._needs[tree] = self.definitions.needs(tree)
            except RecursionError:
                raise OutOfReach("entries are nested too deeply") from None
        return found

    def value(self, tree: Node, point: Point, level: Level = QUICK) -> Number:
        """Raises Undefined where the value does not exist, and OutOfReach where that cannot be told."""
        return self.values((tree,), point, level)[0]

    def values(
        self, trees: tuple[Node, ...], point: Point, level: Level = QUICK, steps: int = 0
    ) -> list[Number]:
        evaluator = self._evaluator(level)
        steps = steps or (self.patience if level is QUICK else STEPS[level])
        evaluator.ledger.allow(steps)
        try:
            scope: Scope = {}
            for name in self._wanted(trees, point):
                self._enter(evaluator, scope, name, point)
            return [_compiled(evaluator, tree)(scope) for tree in trees]
        except Exhausted:
            raise OutOfReach(TOO_LONG) from None
        except (RecursionError, ArithmeticError, ValueError):
            raise OutOfReach("this is beyond the range of the arithmetic") from None
        finally:
            weight = STEPS[QUICK] // STEPS[level] if level is not LONG else 50
            self.spent += (steps - max(evaluator.ledger.left, 0)) * weight

    def _wanted(self, trees: tuple[Node, ...], point: Point, above: tuple[str, ...] = ()) -> list[str]:
        """The point's names that the trees need, each after those that its own formula or law needs."""
        needs = frozenset().union(*map(self.needs, trees))
        order: dict[str, None] = {}
        for name, given in point.items():
            is_random = self.definitions.is_random(name)
            if (drawn(name) if is_random else name) in needs and name not in above:
                own: tuple[Node, ...] = (given,) if isinstance(given, Node) else ()
                own += (self.definitions.tree(name),) if is_random else ()
                order |= dict.fromkeys(self._wanted(own, point, (*above, name)) if own else ())
                order[name] = None
        return list(order)

    def _enter(self, evaluator: Evaluator, scope: Scope, name: str, point: Point) -> None:
        given, exactly = point[name], evaluator.arithmetic.exactly
        if isinstance(given, Mapping):
            key = evaluator, tuple(given.items())
            if key not in self._families:
                self._families[key] = Family({index: exactly(Fraction(x)) for index, x in given.items()})
            scope[name] = self._families[key]
            return
        if isinstance(given, Node):
            number = _compiled(evaluator, given)(dict(scope))
        else:
            number = exactly(Fraction(given) if isinstance(given, float) else given)
        if not self.definitions.is_random(name):
            scope[name] = number
        elif law_of(evaluator, name)(dict(scope)).allows(number):
            scope[drawn(name)] = number
        else:
            raise Undefined(f"{name} is outside its support")

    def is_numerical(self, tree: Node, point: Point) -> bool:
        formulas = (point[name] for name in self._wanted((tree,), point) if isinstance(point[name], Node))
        return any(NUMERICAL in self.needs(part) for part in (tree, *formulas))

    def compared(self, link: Node, point: Point, level: Level = QUICK, steps: int = 0) -> Finding:
        """One comparison at one level."""
        try:
            left, right = self.values(link.args, point, level, steps)
            gap = difference(left, right)
        except Undefined as failure:
            return Finding(Outcome.UNDEFINED, why=str(failure))
        except OutOfReach as failure:
            return Finding(Outcome.UNKNOWN, why=TOO_LONG if isinstance(failure, Unsettled) else str(failure))
        size, distance = max(abs(left.value), abs(right.value)), abs(gap.value)
        is_rough = gap.exact is None and self.is_numerical(link, point)
        least = size * (LEAST_GAP if level.digits else 1e-7) if is_rough and not gap.is_infinite else 0
        if gap.exact is not None or distance > (CLEAR if level.wary else FEW) * gap.error + least:
            return Finding(Outcome.HOLDS if gap.sign() in ALLOWED[link.text] else Outcome.FAILS, left, right)
        is_tight = gap.error <= TIGHT * size or (size <= FEW * gap.error and gap.error <= TIGHT**1.5)
        is_close = distance <= FEW * gap.error + least
        return Finding(Outcome.TIES if is_tight and is_close else Outcome.UNKNOWN, left, right)

    def checked(self, condition: Node, point: Point, expected: tuple[Outcome, ...] = AGREEING) -> Finding:
        """A comparison, a chain, or several joined by `and` or `or`.

        A quick outcome stands only if it is `expected`. Any other is looked at again.
        """
        parts = links(condition) if condition.kind == "relation" else condition.args
        check = self._checked if condition.kind == "relation" else self.checked
        best = Outcome.HOLDS if condition.kind == "or" else Outcome.FAILS
        findings = []
        for part in parts:
            findings.append(check(part, point, expected))
            if findings[-1].outcome is best and all(f.outcome is not Outcome.UNKNOWN for f in findings):
                return findings[-1]
        return max(findings, key=lambda finding: DOUBT.index(finding.outcome))

    def _checked(self, link: Node, point: Point, expected: tuple[Outcome, ...]) -> Finding:
        start = self.spent
        quick = self.compared(link, point)
        is_dear = self.spent - start > DEAR
        if (
            quick.outcome in expected
            or quick.why == TOO_LONG
            or (is_dear and quick.outcome is Outcome.UNKNOWN)
        ):
            return quick
        try:
            is_numerical = self.is_numerical(link, point)
        except OutOfReach:
            return quick
        if not is_numerical:
            found = self.compared(link, point, PRECISE)
            is_open = found.outcome in (Outcome.UNKNOWN, Outcome.TIES) and found.outcome not in expected
            return self.compared(link, point, LONG) if is_open else found
        second = self.compared(link, point, WARY)
        if second.outcome in expected or second.why == TOO_LONG:
            return second
        found = Finding(Outcome.UNKNOWN, why=TOO_LONG)
        # An open question gets less than a suspected disagreement does.
        is_open = quick.outcome is Outcome.UNKNOWN
        if self.spent - start < (self.patience // 30 if is_open else STEPS[PRECISE]):
            found = self.compared(link, point, PRECISE, self.patience // 60 if is_open else 0)
        if found.why == TOO_LONG and second.outcome is quick.outcome:
            found = second  # With no more digits to be had, it is enough that two methods agree.
        if found.outcome not in expected and not self._is_ordinary(link, point):
            return Finding(Outcome.UNKNOWN, why="the point is too extreme for a numerical method")
        return found

    def _is_ordinary(self, tree: Node, point: Point) -> bool:
        try:
            names = [name for name in self._wanted((tree,), point) if not isinstance(point[name], Mapping)]
            numbers = self.values(tuple(Node("name", name) for name in names), point)
        except (OutOfReach, Undefined):
            return False
        return all(x.exact == 0 or 1 / ORDINARY < abs(x.value) < ORDINARY for x in numbers)


def _compiled(evaluator: Evaluator, tree: Node) -> Any:
    return evaluator.once(Node("list", "whole", (tree,)), lambda: evaluator.counted(tree))
