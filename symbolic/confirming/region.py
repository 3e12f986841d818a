"""The points of which a claim speaks, as the second evaluator itself tells them."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping
from fractions import Fraction

from symbolic.confirming.evidence import ZERO, relation
from symbolic.literal import Checker, Finding, NoValue, Outcome, Point
from symbolic.literal.checker import AGREEING, links
from symbolic.literal.definitions import drawn, named
from symbolic.reading import Node
from symbolic.reading.tree import builtin


def parts(condition: Node) -> Iterator[Node]:
    """Single comparisons, and alternatives, that must all hold."""
    if condition.kind == "and":
        for part in condition.args:
            yield from parts(part)
    else:
        yield from links(condition) if condition.kind == "relation" else [condition]


class Region:
    """`names` are the symbols and loose random variables that the subject needs, or is tied to.

    They keep the order of their declaration, so that nothing here depends on what they are called.
    """

    def __init__(self, checker: Checker, subject: Node, assumptions: Iterable[Node]) -> None:
        self.checker, self.domains = checker, checker.definitions.domains
        self._needs: dict[int, tuple[Node, list[str]]] = {}
        stated = [part for assumption in assumptions for part in parts(assumption)]
        wanted: set[str] = set(self.names_in(subject))
        for _ in stated:
            wanted.update(*(used for used in map(self.names_in, stated) if wanted.intersection(used)))
        self.names = [name for name in (*self.domains, *checker.definitions.entries) if name in wanted]
        self.conditions = [part for part in stated if wanted.intersection(self.names_in(part))]

    def names_in(self, tree: Node) -> list[str]:
        if id(tree) not in self._needs:
            needs = self.checker.needs(tree)
            random = (name for name in self.checker.definitions.entries if drawn(name) in needs)
            self._needs[id(tree)] = tree, [*(name for name in self.domains if name in needs), *random]
        return self._needs[id(tree)][1]

    def is_whole(self, name: str) -> bool:
        return self.domains.get(name, "").endswith("integer")

    def declared(self, name: str) -> list[Node]:
        """A symbol's domain as conditions."""
        x, sign = named(name), self.domains.get(name, "real").split()[0]
        bounds = (
            [relation(x, ">" if sign == "positive" else ">=", ZERO)]
            if sign in ("positive", "nonnegative")
            else []
        )
        return [*bounds, relation(builtin("floor", x), "=", x)] if self.is_whole(name) else bounds

    def allows(self, name: str, value: Fraction | int) -> bool:
        sign = self.domains.get(name, "real").split()[0]
        in_range = value > 0 if sign == "positive" else value >= 0 or sign != "nonnegative"
        return in_range and (value.denominator == 1 or not self.is_whole(name))

    def meets(self, condition: Node, point: Point, solved: Collection[Node] = ()) -> bool:
        """Quickly. A tie is enough only for a comparison that the point was solved to meet."""
        if condition.kind != "relation":
            tests = (all(self.meets(part, point, solved) for part in parts(arg)) for arg in condition.args)
            return any(tests) if condition.kind == "or" else all(tests)
        outcome = self.checker.compared(condition, point).outcome
        return outcome is Outcome.HOLDS or (outcome is Outcome.TIES and condition in solved)

    def requirements(self, point: Point) -> list[Node]:
        """The assumptions, after the domains of those symbols whose values are formulas."""
        formulas = (name for name, value in point.items() if isinstance(value, Node))
        return [*(bound for name in formulas for bound in self.declared(name)), *self.conditions]

    def holds(self, point: Point, solved: Collection[Node] = ()) -> bool:
        numbers = ((name, x) for name, x in point.items() if not isinstance(x, Node | Mapping))
        return all(self.allows(*pair) for pair in numbers) and all(
            self.meets(condition, point, solved) for condition in self.requirements(point)
        )

    def surely_holds(self, point: Point, solved: Collection[Node] = ()) -> bool:
        """With all care, since a disagreement is to rest on it."""
        for condition in self.requirements(point):
            taken = AGREEING if condition in solved else (Outcome.FAILS,)
            outcome = self.checker.checked(condition, point, taken).outcome
            if outcome is not Outcome.HOLDS and not (outcome is Outcome.TIES and condition in solved):
                return False
        return True

    def breach(self, point: Point) -> tuple[Node, Finding] | None:
        """A domain or an assumption that the point clearly breaks."""
        bounds = (bound for name in self.names if name in point for bound in self.declared(name))
        for condition in (*bounds, *self.conditions):
            if all(name in point for name in self.names_in(condition)):
                finding = self.checker.checked(condition, point)
                if finding.outcome in (Outcome.FAILS, Outcome.UNDEFINED):
                    return condition, finding
        return None

    def rough(self, tree: Node, point: Point) -> Fraction | None:
        """A short number near the tree's value, if that is finite."""
        try:
            number = self.checker.value(tree, point)
        except NoValue:
            return None
        if number.exact is not None:
            return Fraction(number.exact)
        return None if number.is_infinite else Fraction(f"{number.value:.9g}")
