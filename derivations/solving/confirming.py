"""Evaluating a certified optimum again, by the second evaluator."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import chain, product, zip_longest
from typing import Any

from derivations.solving.indexed import split_name
from derivations.solving.scenario import Scenario
from derivations.solving.solution import Solution
from symbolic.confirming import definitions
from symbolic.confirming.evidence import Contradiction, given, relation, written
from symbolic.confirming.region import Region, parts
from symbolic.errors import InputError
from symbolic.literal import Checker, NoValue, Outcome
from symbolic.literal.checker import TOO_LONG
from symbolic.literal.definitions import ENDLESS, named
from symbolic.literal.numbers import BY_ZERO
from symbolic.printing import plain
from symbolic.reading import Node, read
from symbolic.reading.tree import builtin, number

# A decision is a rounded number, so values and bounds need agree only to this share.
SLACK = 1e-7
RIVAL_STEPS = 12_000
SHARES = tuple(map(Fraction, ("1/2", "0", "1", "1/8", "7/8", "1/4", "3/4", "1/64", "3/8", "5/8")))
Element = tuple[str, tuple[int, ...]]


def confirmed(scenario: Scenario, solution: Solution) -> Solution:
    """The solution with `confirmed` set. It is no longer certified if the evaluator clearly disagrees."""
    if solution.optimality != "certified":
        return solution
    try:
        return replace(solution, confirmed=_Trial(scenario, solution).agrees())
    except (NoValue, InputError):
        return replace(solution, confirmed=False)
    except Contradiction as contradiction:
        reason = contradiction.reason("certified")
        return replace(solution, optimality="searched", gap=None, reason=reason, confirmed=False)


class _Trial:
    def __init__(self, scenario: Scenario, solution: Solution) -> None:
        self.scenario, self.solution, model = scenario, solution, scenario.model
        self.checker = Checker(definitions(model))
        self.objective = model.read(scenario.example.objective).tree
        self.region = Region(self.checker, self.objective, ())
        self.point: dict[str, Any] = {}
        self.decisions: list[Element] = []
        for symbol, value in solution.point.items():
            self.point = _with(self.point, split_name(symbol.name), given(value))
            if scenario.is_decision(symbol):
                self.decisions.append(split_name(symbol.name))
        for name in scenario.stated:
            self._add_uniform(name)
        self.ranges = {element: self._ends(element) for element in self.decisions}
        self.slack = Fraction(SLACK * abs(solution.objective) + (solution.gap or 0) + 1e-300)

    def _add_uniform(self, name: str) -> None:
        """One number that stands for a whole list is given to each index that another list has."""
        declared = self.scenario.model.symbols.get(name)
        if declared and declared.indexed and (value := self.point.get(name)) is not None:
            elements = value if isinstance(value, dict) else {(): value}
            if () in elements:
                indices = product(range(1, self._longest() + 1), repeat=len(declared.arguments))
                self.point[name] = dict.fromkeys(indices, elements[()]) | elements

    def _longest(self) -> int:
        families = (value for value in self.point.values() if isinstance(value, dict))
        return max((i for family in families for index in family for i in index), default=0)

    def _ends(self, element: Element) -> tuple[Node, Node]:
        stated = self.scenario.example.over[element[0]]
        notation = self.scenario.model.notation.with_symbols(stated.indices)
        low, high = (
            _at(read(end, notation).tree, stated.indices, element[1]) for end in (stated.low, stated.high)
        )
        return low, high

    def limits(self) -> Iterator[Node]:
        """The ranges, constraints and assumptions on the decisions. A loose index stands for every index."""
        example, model = self.scenario.example, self.scenario.model
        for (name, index), (low, high) in self.ranges.items():
            x = Node("index", name, tuple(map(number, index))) if index else named(name)
            yield from (relation(low, "<=", x), relation(x, "<=", high))
        for name in example.over.keys() - self.scenario.decisions:
            if not model.symbols[name].indexed:
                low, high = self._ends((name, ()))
                bounds = relation(low, "<=", named(name)), relation(named(name), "<=", high)
                yield from filter(self._holds_a_decision, bounds)
        formulas = map(model.read, (*example.subject_to, *model.assume))
        for condition in chain.from_iterable(parts(tree) for f in formulas for tree in (f.tree, *f.ranges)):
            loose = [name for name in self.region.names_in(condition) if name not in self.point]
            indices = {arg.text for node in condition.walk() if node.kind == "index" for arg in node.args}
            if indices.issuperset(loose) and self._holds_a_decision(condition):
                for places in product(range(1, self._longest() + 1), repeat=len(loose)):
                    yield _at(condition, tuple(loose), places)

    def _holds_a_decision(self, condition: Node) -> bool:
        return any(name in self.scenario.decisions for name in self.region.names_in(condition))

    def agrees(self) -> bool:
        limits = list(self.limits())
        for limit in limits:
            self._require(limit)
        if not self._has_its_value():
            return False
        stated = Fraction(self.solution.objective)
        operator, bar = (">", stated + self.slack) if self.solution.maximise else ("<", stated - self.slack)
        better, start = relation(self.objective, operator, written(bar)), self.checker.spent
        for rival in self._rivals():
            inside = all(self.region.meets(limit, rival) for limit in limits)
            if inside and self.checker.compared(better, rival).outcome is Outcome.HOLDS:
                findings = [self.checker.checked(c, rival, (Outcome.FAILS,)) for c in (better, *limits)]
                if all(finding.outcome is Outcome.HOLDS for finding in findings):
                    raise Contradiction(f"the objective is {findings[0].left}, which is better,", rival)
            if self.checker.spent - start > RIVAL_STEPS:
                break
        return True

    def _require(self, limit: Node) -> None:
        finding = self.checker.checked(limit, self.point)
        left, right = finding.left, finding.right
        if finding.outcome is Outcome.FAILS and limit.kind == "relation" and left and right:
            size = max(abs(left.value), abs(right.value), 1e-3)
            if limit.text == "!=" or abs(left.value - right.value) > SLACK * size:
                raise Contradiction(f"the optimum does not meet {plain(limit)}", self.point, finding)

    def _has_its_value(self) -> bool:
        stated = Fraction(self.solution.objective)
        finding = self.checker.compared(relation(self.objective, "=", written(stated)), self.point)
        value = finding.left
        if (
            value
            and finding.outcome is not Outcome.UNKNOWN
            and abs(value.value - stated) <= self.slack + 20 * value.error
        ):
            return True
        if finding.why == TOO_LONG:
            return False
        low, high = (written(stated + way * self.slack) for way in (-1, 1))
        finding = self.checker.checked(Node("relation", "<= <=", (low, self.objective, high)), self.point)
        if finding.outcome is Outcome.UNDEFINED:
            if finding.why == BY_ZERO and not self._exists_elsewhere():
                return False  # Where inputs alone make a divisor zero, `solve` takes the limit.
            raise Contradiction("the objective does not exist", self.point, finding)
        if finding.outcome is Outcome.FAILS:
            raise Contradiction(f"the objective is not {self.solution.objective:.12g}", self.point, finding)
        return finding.outcome is not Outcome.UNKNOWN

    def _exists_elsewhere(self) -> bool:
        is_finite = relation(self.objective, "<", ENDLESS)
        return any(self.checker.compared(is_finite, rival).why != BY_ZERO for rival in self._rivals())

    def _rivals(self) -> Iterator[dict[str, Any]]:
        """The optimum with one decision changed: a little, or to elsewhere in its range."""
        for changes in zip_longest(*map(self._changes, self.decisions)):
            yield from filter(None, changes)

    def _changes(self, element: Element) -> Iterator[dict[str, Any]]:
        name, index = element
        x = self.point[name][index] if index else self.point[name]
        if isinstance(x, Node):
            return
        low, high = (self.region.rough(end, self.point) for end in self.ranges[element])
        low, high = (
            x - 16 * (abs(x) + 1) if low is None else low,
            x + 16 * (abs(x) + 1) if high is None else high,
        )
        step = 1 if self.region.is_whole(name) else (abs(x) or high - low) / Fraction(128)
        values = [x + step, x - step, *(low + share * (high - low) for share in SHARES)]
        for value in dict.fromkeys(map(round, values) if self.region.is_whole(name) else values):
            if value != x and self.region.allows(name, value):
                yield _with(self.point, element, value)


def _with(point: dict[str, Any], element: Element, value: Any) -> dict[str, Any]:
    name, index = element
    if not index:
        return point | {name: value}
    if isinstance(value, Node):
        raise NoValue("an element of a list is not rational")
    family = point.get(name, {})
    return point | {name: (family if isinstance(family, dict) else {(): family}) | {index: value}}


def _at(tree: Node, names: tuple[str, ...], places: tuple[int, ...]) -> Node:
    """A value or a condition at some indices."""
    if tree.kind in ("relation", "and", "or"):
        return tree.with_args(*(_at(part, names, places) for part in tree.args))
    for name, place in zip(names, places, strict=False):
        tree = builtin("subs", tree, named(name), number(place))
    return tree
