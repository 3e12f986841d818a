"""A model as it is stated: its symbols, entries and assumptions, read but not derived."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from typing import Any, NoReturn

import sympy as sp

from symbolic.calculus.distributions import LAWS
from symbolic.errors import InputError, SeveralErrors, collecting, located
from symbolic.frozen import FrozenDict, cached_property
from symbolic.model.bounds import narrowed
from symbolic.model.entries import Declaration, Entry
from symbolic.reading import Formula, Node, Notation, read, read_definition
from symbolic.turns import turn


class Definitions:
    """Immutable. Each formula is read when it is first asked for."""

    symbols: FrozenDict[str, Declaration]
    entries: FrozenDict[str, Entry]
    assume: tuple[str, ...]
    origin: str
    _formulas: dict[str, FrozenDict[str, Formula]]
    _uses: dict[str, frozenset[str]]

    def __init__(
        self, symbols: Iterable[Declaration], entries: Iterable[Entry], assume: Iterable[str], origin: str
    ) -> None:
        vars(self).update(
            symbols=FrozenDict((symbol.name, symbol) for symbol in symbols),
            entries=FrozenDict((entry.name, entry) for entry in entries),
            assume=tuple(assume),
            origin=origin,
            _formulas={},
            _uses={},
        )

    def __setattr__(self, name: str, value: Any) -> NoReturn:
        raise AttributeError(f"a model's {name} cannot be changed")

    @cached_property
    def notation(self) -> Notation:
        names = [symbol.reading("symbol") for symbol in self.symbols.values()]
        names += [entry.reading("entry") for entry in self.entries.values()]
        return Notation({name.name: name for name in names}, depends_on=self.depends_on)

    def place(self, *parts: str) -> str:
        return ": ".join(part for part in (self.origin, *parts) if part)

    def place_of(self, name: str, role: str = "is") -> str:
        return self.place(f"[model] {name}" if role == "is" else f"[model] {name} ({role})")

    def read(self, text: str, place: str = "") -> Formula:
        with located(self.place(place), text):
            return read(text, self.notation)

    def formulas(self, name: str) -> FrozenDict[str, Formula]:
        """An entry's formulas as read, by role. The parameters of a distribution are read as a list."""
        if found := self._formulas.get(name):
            return found
        with turn():
            if name not in self._formulas:
                try:
                    self._formulas[name] = FrozenDict()  # Reading may ask what this very entry depends on.
                    self._formulas[name] = self._read_entry(self.entries[name])
                except BaseException:
                    self._formulas.pop(name, None)
                    raise
            return self._formulas[name]

    def _read_entry(self, entry: Entry) -> FrozenDict[str, Formula]:
        scope = self.notation.with_symbols(entry.arguments)
        formulas = {role: self._read_role(entry, role, scope) for role in entry.texts}
        if entry.kind == "solve" and any(n.is_builtin("subs") for n in formulas["solve"].tree.walk()):
            formulas = narrowed(entry.name, formulas, self.direct_assumptions)
        return FrozenDict(formulas)

    def _read_role(self, entry: Entry, role: str, scope: Notation) -> Formula:
        text = entry.texts[role]
        with located(self.place_of(entry.name, role), text):
            if role == "is":
                return read_definition(text, scope, entry.name, entry.arguments)
            if role == "density":
                return _read_density(text, scope, entry.name)
            return _read_law(text, scope) if role == "distribution" else read(text, scope)

    @cached_property
    def assumptions(self) -> tuple[Formula, ...]:
        return tuple(self.read(text, "assume") for text in self.assume)

    @cached_property
    def direct_assumptions(self) -> tuple[Formula, ...]:
        """Those that name no entry, which the derivation itself may use."""
        return tuple(f for f in self.assumptions if not names_in(f) & self.entries.keys())

    def uses(self, name: str) -> frozenset[str]:
        """The names in an entry's own formulas."""
        if name not in self._uses:
            if name not in self.entries or not (formulas := self.formulas(name)):
                return frozenset()
            used = frozenset[str]().union(*(formula.tree.free_names() for formula in formulas.values()))
            self._uses[name] = used.difference(self.entries[name].arguments)
        return self._uses[name]

    def depends_on(self, *names: str) -> set[str]:
        """Every name that these entries use, directly or through others."""
        found: set[str] = set()
        pending = list(names)
        while pending:
            new = self.uses(pending.pop()) - found
            found |= new
            pending += new
        return found

    def validate(self) -> None:
        """Read every formula and refuse circular definitions, reporting all faults at once."""
        errors: list[InputError] = []
        for name in self.entries:
            with collecting(errors):
                self.formulas(name)
        for text in self.assume:
            with collecting(errors):
                self.read(text, "assume")
        if errors:
            raise SeveralErrors(errors)
        finished: set[str] = set()
        for name in self.entries:
            finished.update(self._order(name, finished))

    def _order(self, name: str, skip: Container[str]) -> list[str]:
        """The entries that one needs, each after its own. An implied unknown breaks any circle."""
        order: dict[str, None] = {}
        path = [name]
        while path:
            entry = self.entries[path[-1]]
            needs = set() if entry.kind == "solve" else self.entries.keys() & self.uses(entry.name)
            if entry.kind in ("ode", "recurrence", "density"):
                needs -= {entry.name}
            ahead = min((n for n in needs if n not in order and n not in skip), default=None)
            if ahead is None:
                order[path.pop()] = None
            elif ahead in path:
                raise self._circular([*path[path.index(ahead) :], ahead])
            else:
                path.append(ahead)
        return list(order)

    def _circular(self, circle: list[str]) -> InputError:
        return InputError(
            f"the definition is circular: {' -> '.join(circle)}",
            'Define one of these without the others, or as an unknown: { solve = "...", between = [...] }.',
            place=self.place_of(circle[0]),
        )

    def is_random(self, name: str) -> bool:
        return name in self.entries and self.entries[name].is_random

    def random_among(self, symbols: Iterable[sp.Symbol]) -> list[sp.Symbol]:
        return [x for x in symbols if not x.is_Dummy and self.is_random(x.name)]


def names_in(formula: Formula) -> set[str]:
    return formula.tree.free_names().union(*(condition.free_names() for condition in formula.ranges))


def _read_density(text: str, scope: Notation, name: str) -> Formula:
    try:
        return read(text, scope)
    except InputError as error:
        if "is not declared" in error.cause:
            error.remedy = (
                f'Write a density in {name} itself, as in "2*{name}". For a parameter: {error.remedy}'
            )
        raise


def _read_law(text: str, scope: Notation) -> Formula:
    """The law's name may also be a symbol's, as beta often is, so it is taken off first."""
    head = re.fullmatch(r"(\s*(\w+)\s*)\((.*)\)\s*", text, re.DOTALL)
    if not head or head[2].lower() not in LAWS:
        forms = "; ".join(f"{law}({parameters})" for law, (_, parameters) in LAWS.items())
        raise InputError(f"{text!r} is not a known distribution", f"Use one of: {forms}.")
    tree = read(f"{' ' * len(head[1])}[{head[3]}]", scope).tree
    return Formula(text, Node("list", head[2].lower(), tree.args))
