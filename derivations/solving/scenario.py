"""An example with any changes made to it, and the exact values of its inputs."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import sympy as sp

from derivations.modelfile.data import Feed, Value, as_stated, check_settable
from derivations.modelfile.examples import Example
from derivations.solving.existence import beside, testable
from derivations.solving.indexed import Flattener, element, element_name, elements, split_name
from derivations.solving.points import failing_guard
from derivations.solving.solution import Solution
from symbolic.calculus.specialising import specialised
from symbolic.errors import InputError, located
from symbolic.model import Declaration, Derived
from symbolic.nodes import inner_first, is_undefined, ordered_symbols, substitute
from symbolic.reading.notation import ascii_name

if TYPE_CHECKING:
    from numeric.optimise import Optimum, Problem, Search

PLAIN_NUMBER = re.compile(r"[-+]?(\d{1,30}\.?\d{0,30}|\.\d{1,30})([eE][-+]?\d{1,2})?\Z")
LARGEST = sp.Integer(10) ** 300

FedValue = Callable[["Scenario", str, tuple[int, ...]], sp.Expr]


class Siblings:
    """What the examples of one file share: each other, and the problems compiled and solved so far.

    `fed_value` gives what one example hands to another. That may mean solving it, so it comes from above.
    """

    def __init__(self, examples: Iterable[Example], fed_value: FedValue) -> None:
        self.fed_value = fed_value
        self.scenarios = {example.name: Scenario(example, self) for example in examples}
        self.searches: dict[Problem, Search] = {}
        self.optima: dict[tuple[Problem, tuple[sp.Expr, ...], int], Optimum] = {}


class Scenario:
    """A decision that is given a value stops being one."""

    def __init__(
        self, example: Example, siblings: Siblings, changes: Mapping[str, Any] | None = None
    ) -> None:
        self.example, self.model, self.siblings = example, example.model, siblings
        self.changes: dict[str, Value] = {}
        for key, value in (changes or {}).items():
            name, index = split_name(ascii_name(str(key)))
            with located(self.place):
                check_settable(name, self.model)
                self.changes[element_name(name, index)] = as_stated(name, value)
        self.stated = example.values | self.changes
        self.decisions = tuple(name for name in example.over if name not in self.changes)
        self.flattened = Flattener(self._known, self.length)
        self.solution: Solution | None = None
        self.effort_spent = 0
        self._values: dict[tuple[str, tuple[int, ...]], sp.Expr] = {}
        self._formulas: dict[str, Derived] = {}
        self._sources: dict[str, Scenario] = {}
        self._underway: list[str] = []
        self._fed: tuple[str, ...] = ()

    @property
    def place(self) -> str:
        return self.model.place(self.example.label)

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, place=self.place)

    def changed(self, changes: Mapping[str, Any]) -> Scenario:
        return Scenario(self.example, self.siblings, {**self.changes, **changes}) if changes else self

    def unsolved(self) -> Scenario:
        return Scenario(self.example, self.siblings, self.changes)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process gets what is stated, and works out the rest again."""
        examples = [scenario.example for scenario in self.siblings.scenarios.values()]
        return _among, (self.example, examples, self.siblings.fed_value, self.changes)

    def source(self, feed: Feed) -> Scenario:
        """The example that feeds this one, with the same changes to its inputs."""
        if feed.example not in self._sources:
            chain = (*self._fed, self.example.name)
            if feed.example in chain:
                circle = " -> ".join((*chain, feed.example))
                raise self.error(
                    f"the examples feed each other: {circle}", "Give one of the values outright."
                )
            stated = self.siblings.scenarios[feed.example]
            shared = {x: v for x, v in self.changes.items() if self.passes_on(x, stated.example)}
            self._sources[feed.example] = stated.changed(shared)
            self._sources[feed.example]._fed = chain if shared else ()
        return self._sources[feed.example]

    def passes_on(self, key: str, example: Example) -> bool:
        name = split_name(key)[0]
        return name in example.model.symbols and name not in self.example.over

    def has_value(self, name: str) -> bool:
        return name in self.stated

    def is_given(self, symbol: sp.Symbol) -> bool:
        """Whether it has a value or a range."""
        name = split_name(symbol.name)[0]
        return symbol.name in self.stated or name in self.stated or name in self.decisions

    def is_decision(self, symbol: sp.Symbol) -> bool:
        return split_name(symbol.name)[0] in self.decisions and symbol.name not in self.changes

    def value(self, name: str, *index: int) -> Any:
        """An exact number, or a tuple for a symbol that is given as a list."""
        stated = self.statement(name, index)
        if isinstance(stated, tuple):
            if len(index) >= len(self.model.symbols[name].arguments):
                raise self.error(f"{element_name(name, index)} is a list", "Give it one number.")
            return tuple(self.value(name, *index, i) for i in range(1, len(stated) + 1))
        if (name, index) not in self._values:
            label = element_name(name, index)
            if label in self._underway:
                circle = " -> ".join([*self._underway[self._underway.index(label) :], label])
                raise self.error(f"the values are circular: {circle}", "Give one of them as a number.")
            self._underway.append(label)
            try:
                self._values[name, index] = self._checked(label, self._worked_out(label, stated))
            finally:
                self._underway.pop()
        return self._values[name, index]

    def statement(self, name: str, index: tuple[int, ...] = ()) -> Value:
        """A value as it was written. One number serves for a whole list."""
        label = element_name(name, index)
        if label in self.stated:
            return self.stated[label]
        if name not in self.stated:
            where = "the example's values" if self.example.name else "an [[example]]"
            raise self.error(f"{label} has no value", f"Add it to {where}, or give it with --set {name}=...")
        stated = self.stated[name]
        for i in index:
            if isinstance(stated, tuple):
                if not 1 <= i <= len(stated):
                    cause = f"{label} is needed, but the list has {len(stated)} values"
                    raise self.error(cause, "Indices start at 1. Check the list and the limits of sums.")
                stated = stated[i - 1]
        return stated

    def length(self, name: str, index: tuple[int, ...] = ()) -> int:
        stated = self.statement(name, index)
        if not isinstance(stated, tuple):
            raise self.error(f"the length of {name} is not known", "Give its values as a list.")
        return len(stated)

    def _worked_out(self, label: str, stated: str | Feed) -> sp.Expr:
        if isinstance(stated, Feed):
            return self.siblings.fed_value(self.source(stated), stated.formula, split_name(label)[1])
        if PLAIN_NUMBER.match(stated):
            return sp.Rational(Fraction(stated))
        found = self.derived(stated, f"the value of {label}")
        expr = found.value
        if decided := [s.name for s in ordered_symbols(expr, *found.guards) if self.is_decision(s)]:
            raise self.error(
                f"the value of {label} depends on the decision {decided[0]}",
                f'Define it instead: model = {{ {label} = "..." }}.',
            )
        guard = failing_guard(self.model.notation, found.guards, self.inputs(*found.guards))
        if guard is not None:
            raise self.error(f"the value of {label} does not exist: it needs {guard}", "Change the values.")
        return specialised(expr, self.inputs(expr))

    def _checked(self, label: str, value: sp.Expr) -> sp.Expr:
        declared = self.model.symbols[split_name(label)[0]]
        if is_undefined(value) or value.is_infinite:
            raise self.error(f"the value of {label} is not a finite real number", "Give one.")
        if abs(value) > LARGEST or 0 < abs(value) < 1 / LARGEST:
            raise self.error(
                f"the value of {label} is beyond the range of floating point", "Change the units."
            )
        if not in_domain(declared, value):
            raise self.error(*outside_domain(declared, label, shown(value)))
        return value

    def inputs(self, *exprs: sp.Basic) -> dict[sp.Symbol, sp.Expr]:
        """The exact value of every symbol in these formulas that is not a decision."""
        symbols = ordered_symbols(*exprs)
        self.refuse_random(symbols)
        named = ((symbol, *split_name(symbol.name)) for symbol in symbols if not self.is_decision(symbol))
        return {symbol: self.value(name, *index) for symbol, name, index in named}

    def refuse_random(self, symbols: Iterable[sp.Symbol]) -> None:
        for symbol in symbols:
            if symbol.name in self.model.entries:
                cause = f"{symbol} is a random variable, so the formula has no one value"
                raise self.error(cause, "Wrap it in expect(...).")

    def plain_inputs(self) -> dict[sp.Symbol, sp.Expr]:
        """Every input that needs no other example to be solved, with lists element by element."""
        found: dict[sp.Symbol, sp.Expr] = {}
        for name in self.stated:
            if name in self.model.symbols and not self.is_fed(name):
                for index, value in elements(self.value(name)):
                    found[self.symbol(name, index)] = value
        return found

    def is_fed(self, name: str, seen: tuple[str, ...] = ()) -> bool:
        used = (x for x in self.names_in_value(name) if x not in seen)
        return isinstance(self.stated.get(name), Feed) or any(self.is_fed(x, (*seen, name)) for x in used)

    def names_in_value(self, name: str) -> set[str]:
        stated = self.stated.get(name)
        if not isinstance(stated, str) or PLAIN_NUMBER.match(stated):
            return set()
        used = self.model.read(stated, self._part(f"the value of {name}")).tree.free_names()
        return used | self.model.depends_on(*used)

    def symbol(self, name: str, index: tuple[int, ...] = ()) -> sp.Symbol:
        base = self.model[name]
        return element(base, index) if isinstance(base, sp.IndexedBase) else base

    def _known(self, expr: sp.Expr) -> sp.Expr:
        given = (s for s in ordered_symbols(expr) if not s.is_Dummy and self.has_value(split_name(s.name)[0]))
        return substitute(expr, self.inputs(*given)) if expr.free_symbols else expr

    def _part(self, part: str) -> str:
        return ": ".join(filter(None, (self.example.label, part)))

    def derived(self, text: str, part: str = "") -> Derived:
        """A formula and the conditions for it to be defined, in plain symbols. It is worked out once."""
        if text not in self._formulas:
            self._formulas[text] = self._flat(text, part)
        return self._formulas[text]

    def _flat(self, text: str, part: str) -> Derived:
        found = self.model.expression(text, self._part(part))
        for node in inner_first(found.value):
            if isinstance(node, sp.core.function.AppliedUndef):
                name = node.func.__name__.split("'")[0]
                raise self.error(
                    f"the function {name} is left unspecified, so {text} has no value",
                    f'Define it for this example with model = {{ "{name}(x)" = "..." }}.',
                )
        with located(self.place):
            guards = self.usable_guards(beside(found.value, found.guards))
            return replace(found, value=self.flattened(found.value), guards=guards)

    def usable_guards(self, guards: Iterable[sp.Basic]) -> tuple[sp.Basic, ...]:
        """Those that can be tested here, or that cut down a decision's range and so have to be."""

        def is_ranged(symbol: sp.Symbol) -> bool:
            return split_name(symbol.name)[0] in self.example.over

        def is_needed(guard: sp.Basic) -> bool:
            symbols = ordered_symbols(guard)
            if any(s.is_Dummy for s in symbols) or guard.has(sp.core.function.AppliedUndef):
                return False
            return any(map(self.is_decision, symbols)) or all(map(self.is_given, symbols))

        return tuple(filter(is_needed, testable(map(self.flattened, guards), is_ranged)))

    def formula(self, text: str, part: str = "") -> sp.Expr:
        return self.derived(text, part).value

    def condition(self, text: str, part: str) -> sp.Basic:
        place = self._part(part)
        return self.model.condition(self.model.read(text, place), None, place)

    def bounds(self, name: str, *index: int) -> tuple[sp.Expr, sp.Expr]:
        """The ends of a decision's range: numbers, or formulas of the other decisions."""
        low, high = (self._known(end) for end in self.range(name, index))
        return low, high

    def range(self, name: str, index: tuple[int, ...] = ()) -> tuple[sp.Expr, sp.Expr]:
        """The same, with the inputs still as symbols."""
        stated = self.example.over[name]
        model = self.model.variant(
            [Declaration(i, domain="integer") for i in stated.indices if i not in self.model]
        )
        places = {model[i]: place for i, place in zip(stated.indices, index, strict=False)}
        low, high = (
            sp.Rational(Fraction(end))
            if PLAIN_NUMBER.match(end)
            else self.flattened(substitute(model.expression(end, self._part(f"over {name}")).value, places))
            for end in (stated.low, stated.high)
        )
        return low, high


def in_domain(declared: Declaration, value: sp.Expr) -> bool:
    words = declared.domain.split()
    if "integer" in words and not value.is_Integer:
        return False
    if "positive" in words:
        return bool(value > 0)
    return "nonnegative" not in words or bool(value >= 0)


def outside_domain(declared: Declaration, label: str, value: str) -> tuple[str, str]:
    """The cause and the remedy."""
    return (
        f"{label} = {value} is outside its domain: [symbols] declares {declared.name} {declared.domain}",
        "Change the value, or the domain.",
    )


def shown(value: Any) -> str:
    return f"{float(value):.12g}"


def _among(example: Example, examples: list[Example], fed: FedValue, changes: dict[str, Value]) -> Scenario:
    return Scenario(example, Siblings(examples, fed), changes)
