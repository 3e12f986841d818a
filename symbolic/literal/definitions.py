"""A model as plain data, with each kind of entry written as one tree."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass

from symbolic.literal.numbers import OutOfReach
from symbolic.reading.tree import Formula, Node, builtin, number

METHODS = ("integral", "sum", "limit", "root", "ode", "iterate", "diff", "expect", "prob")
# Names that no formula can hold. The first stands among a tree's needs if a numerical method is among them.
NUMERICAL, STATE, UNKNOWN = "#numerical", "#state", "#unknown"
ENDLESS = Node("constant", "oo")


def named(name: str) -> Node:
    return Node("name", name)


def drawn(name: str) -> str:
    """The key of a random variable's outcome. Under its own name it has been set free, and is not random."""
    return f"~{name}"


def minus(left: Node, right: Node) -> Node:
    return Node("add", "", (left, Node("neg", "", (right,))))


def rewritten(tree: Node, rule: Callable[[Node], Node | None]) -> Node:
    return rule(tree) or tree.with_args(*(rewritten(arg, rule) for arg in tree.args))


@dataclass(frozen=True)
class Definition:
    """An entry's kind, its arguments, and its formulas by role."""

    kind: str
    arguments: tuple[str, ...]
    formulas: Mapping[str, Formula]

    @property
    def is_random(self) -> bool:
        return self.kind in ("distribution", "density")

    def kept_apart(self, entries: Collection[str]) -> Definition:
        """An argument that is named like an entry hides it in this text alone, so it gets another name."""
        entry = self
        for name in (name for name in self.arguments if name in entries):
            formulas = {
                role: Formula(f.text, _hidden(f.tree, name), tuple(_hidden(r, name) for r in f.ranges))
                for role, f in entry.formulas.items()
            }
            entry = Definition(
                self.kind, tuple(f"#{a}" if a == name else a for a in entry.arguments), formulas
            )
        return entry


def _hidden(tree: Node, name: str) -> Node:
    if tree == named(name):
        return named(f"#{name}")
    kept = 1 + len(tree.variables) if named(name) in tree.variables else 0
    return tree.with_args(*tree.args[:kept], *(_hidden(arg, name) for arg in tree.args[kept:]))


class Definitions:
    """`domains` gives each symbol's domain in words, such as "positive integer"."""

    def __init__(self, domains: Mapping[str, str], entries: Mapping[str, Definition]) -> None:
        self.domains = domains
        self.entries = {name: entry.kept_apart(entries.keys()) for name, entry in entries.items()}
        self._trees: dict[str, Node] = {}
        self._needs: dict[tuple[str, frozenset[str]], frozenset[str]] = {}

    def is_random(self, name: str) -> bool:
        return name in self.entries and self.entries[name].is_random

    def tree(self, name: str) -> Node:
        """An entry's value in terms of its arguments. For a random variable, a list that states its law."""
        if name not in self._trees:
            entry = self.entries[name]
            if entry.kind not in KINDS:
                raise OutOfReach(f"an entry of the kind {entry.kind}")
            self._trees[name] = KINDS[entry.kind](name, entry)
        return self._trees[name]

    def needs(self, tree: Node, free: frozenset[str] = frozenset()) -> frozenset[str]:
        """Every name whose value in a scope can change the tree's. The entries in `free` are set free."""
        variables = frozenset(variable.text for variable in tree.variables)
        found: set[str] = {NUMERICAL} if tree.is_builtin(*METHODS) or tree.kind == "prime" else set()
        if variables:
            found |= self.needs(tree.args[0], free | (variables & self.entries.keys())) - variables
        for arg in tree.args[1 + len(variables) :] if variables else tree.args:
            found |= self.needs(arg, free)
        if tree.kind in ("name", "call", "index", "prime"):
            found.add(tree.text)
            if tree.text in self.entries and tree.text not in free:
                is_scalar = not self.entries[tree.text].arguments
                found |= self.entry_needs(tree.text, free) if is_scalar == (tree.kind == "name") else set()
        if tree.is_builtin("expect", "prob"):
            found -= {drawn(name) for name in self.entries}
        return frozenset(found)

    def entry_needs(self, name: str, free: frozenset[str] = frozenset()) -> frozenset[str]:
        if (name, free) not in self._needs:
            entry = self.entries[name]
            found = self.needs(self.tree(name), free | {name} if entry.is_random else free)
            found -= set(entry.arguments)
            self._needs[name, free] = found | {drawn(name)} if entry.is_random else found
        return self._needs[name, free]

    def random_in(self, tree: Node) -> list[str]:
        """The random variables that stand outside any expectation."""
        needs = self.needs(tree)
        return [name for name in self.entries if drawn(name) in needs]


def _condition(formula: Formula) -> Node:
    return Node("and", "", (formula.tree, *formula.ranges))


def _is(name: str, entry: Definition) -> Node:
    formula = entry.formulas["is"]
    return builtin("cases", Node("and", "", formula.ranges), formula.tree) if formula.ranges else formula.tree


def _cases(name: str, entry: Definition) -> Node:
    parts: list[Node] = []
    for i in range(1, sum(role.startswith("is") for role in entry.formulas) + 1):
        if f"when {i}" in entry.formulas:
            parts.append(_condition(entry.formulas[f"when {i}"]))
        parts.append(entry.formulas[f"is {i}"].tree)
    return builtin("cases", *parts)


def _density(name: str, entry: Definition) -> Node:
    return Node("list", "density", tuple(entry.formulas[role].tree for role in ("density", "low", "high")))


def _equation(entry: Definition, role: str) -> Node:
    tree = entry.formulas[role].tree
    if (tree.kind, tree.text) != ("relation", "="):
        raise OutOfReach("an entry's equation is not one")
    return tree


def _uses(name: str, tree: Node) -> list[Node]:
    return list(dict.fromkeys(n for n in tree.walk() if n.kind in ("call", "index") and n.text == name))


def _solve(name: str, entry: Definition) -> Node:
    equation = _equation(entry, "solve")
    unknown = named(UNKNOWN if entry.arguments else name)
    uses = _uses(name, equation)
    residual = rewritten(minus(*equation.args), lambda node: unknown if node in uses else None)
    return builtin("root", residual, unknown, entry.formulas["low"].tree, entry.formulas["high"].tree)


def _coefficient(tree: Node, unknown: Node) -> Node | None:
    """The factor of the unknown, if the tree is linear in it."""
    holding = [i for i, arg in enumerate(tree.args) if unknown in arg.walk()]
    if not holding:
        return number(1 if tree == unknown else 0)
    parts = [part for i in holding if (part := _coefficient(tree.args[i], unknown))]
    if len(parts) < len(holding):
        return None
    if tree.kind in ("add", "neg"):
        return tree.with_args(*parts)
    if (tree.kind == "mul" and len(holding) == 1) or (tree.kind == "div" and holding == [0]):
        return tree.replaced((holding[0],), parts[0])
    return None


def isolated(equation: Node, unknown: Node) -> Node | None:
    """The unknown's value, where the equation is linear in it as written."""
    for side, other in (equation.args, equation.args[::-1]):
        if side == unknown and unknown not in other.walk():
            return other
    residual = minus(*equation.args)
    factor = _coefficient(residual, unknown)
    rest = rewritten(residual, lambda node: number(0) if node == unknown else None)
    return factor and Node("div", "", (Node("neg", "", (rest,)), factor))


def _solved(equation: Node, parts: Mapping[Node, str]) -> Node:
    """The equation solved for whichever of its parts is named UNKNOWN."""
    equation = rewritten(equation, lambda node: named(parts[node]) if node in parts else None)
    everywhere = Node("neg", "", (ENDLESS,)), ENDLESS
    unknown = named(UNKNOWN)
    return isolated(equation, unknown) or builtin("root", minus(*equation.args), unknown, *everywhere)


def _given(name: str, entry: Definition, place: int) -> tuple[Node, Node]:
    equation = _equation(entry, "given")
    uses = _uses(name, equation)
    if len(uses) != 1:
        raise OutOfReach("`given` does not fix one value")
    return uses[0].args[place], _solved(equation, {uses[0]: UNKNOWN})


def _ode(name: str, entry: Definition) -> Node:
    equation = _equation(entry, "ode")
    arguments = tuple(map(named, entry.arguments))
    stocks = [use for use in _uses(name, equation) if use.args == arguments]
    rates = {
        node: node.args[1]
        for node in equation.walk()
        if (node.is_builtin("diff") and node.args[0] in stocks) or (node.kind, node.text) == ("prime", name)
    }
    if len(set(rates.values())) != 1 or (clock := next(iter(rates.values()))) not in arguments:
        raise OutOfReach("an ODE whose rate does not stand alone")
    rate = _solved(equation, dict.fromkeys(rates, UNKNOWN) | dict.fromkeys(stocks, STATE))
    if any(node.is_builtin("diff") and named(STATE) in node.walk() for node in rate.walk()):
        raise OutOfReach("an ODE whose rate does not stand alone")
    return builtin("ode", rate, clock, named(STATE), *_given(name, entry, arguments.index(clock)), clock)


def _shift(index: Node, counter: Node) -> int:
    """The whole number by which an index such as k + 1 is ahead of k."""
    if index == counter:
        return 0
    if index.kind == "number" and index.text.isdigit():
        return int(index.text)
    if index.kind == "neg" and counter not in index.walk():
        return -_shift(index.args[0], counter)
    if index.kind == "add":
        return sum(_shift(term, counter) for term in index.args)
    raise OutOfReach("a recurrence whose indices are not plain shifts")


def _recurrence(name: str, entry: Definition) -> Node:
    equation, counter = _equation(entry, "recurrence"), named(entry.arguments[0])
    shifts = {use: _shift(use.args[0], counter) for use in _uses(name, equation)}
    first = min(shifts.values(), default=0)
    if set(shifts.values()) != {first, first + 1}:
        raise OutOfReach("a recurrence that is not of first order")
    step = _solved(equation, {use: STATE if shift == first else UNKNOWN for use, shift in shifts.items()})
    if first:
        step = builtin("subs", step, counter, minus(counter, number(first)))
    return builtin("iterate", step, counter, named(STATE), *_given(name, entry, 0), counter)


KINDS: dict[str, Callable[[str, Definition], Node]] = {
    "is": _is,
    "cases": _cases,
    "solve": _solve,
    "ode": _ode,
    "recurrence": _recurrence,
    "density": _density,
    "distribution": lambda name, entry: entry.formulas["distribution"].tree,
}
