"""Keeping what has been derived, and sharing it between the variants of a model."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import sympy as sp

from symbolic import sizes
from symbolic.algebra.domain import Domain
from symbolic.calculus.context import Context
from symbolic.calculus.distributions import Law
from symbolic.calculus.throughout import condition_at
from symbolic.errors import InputError, Unsupported, did_you_mean, located
from symbolic.frozen import FrozenDict, cached_property
from symbolic.model.definitions import Definitions, names_in
from symbolic.model.entries import Declaration, Derived, Entry
from symbolic.model.variables import domain_of, widened
from symbolic.reading import Formula
from symbolic.timelimit import note_time_outs, noting_time_outs
from symbolic.turns import turn

# An entry's name, and the domains of its arguments.
Key = tuple[str, tuple[str, ...]]


@dataclass(frozen=True)
class Lineage:
    """The model that a variant comes from, and the names that it changes. For `expandable`, see `Context`."""

    parent: Derivable | None = None
    changed: frozenset[str] = frozenset()
    expandable: frozenset[sp.Symbol] = frozenset()


@dataclass
class _Work:
    """What has been derived so far. It is no part of a model's value, and derivations fill it in turn."""

    derived: dict[Key, Derived] = field(default_factory=dict)
    ran_out: dict[Key, list[float]] = field(default_factory=dict)
    given_up: dict[Key, InputError] = field(default_factory=dict)
    laws: dict[str, Law] = field(default_factory=dict)
    variants: dict[Any, Any] = field(default_factory=dict)
    underway: tuple[str, ...] = ()


class Derivable(Definitions, Mapping[str, sp.Basic]):
    """Definitions whose entries are derived on demand, each once. `Model` says how."""

    _lineage: Lineage
    _work: _Work

    def __init__(
        self,
        symbols: Iterable[Declaration] = (),
        entries: Iterable[Entry] = (),
        assume: Iterable[str] = (),
        origin: str = "",
        lineage: Lineage | None = None,
    ) -> None:
        super().__init__(symbols, entries, assume, origin)
        vars(self).update(_lineage=lineage or Lineage(), _work=_Work())

    @abstractmethod
    def _derive(self, entry: Entry, argument_domains: tuple[str, ...]) -> Derived: ...

    @abstractmethod
    def _derive_law(self, entry: Entry) -> Law: ...

    @abstractmethod
    def condition(self, formula: Formula, domain: Domain | None = None, place: str = "") -> sp.Basic: ...

    def __getitem__(self, name: str) -> sp.Basic:
        if name not in self.notation.names:
            raise KeyError(f"{name} is not in the model. {did_you_mean(name, self.notation.names)}".strip())
        return self.symbols[name].value if name in self.symbols else self.derived(name).value

    def __contains__(self, name: object) -> bool:
        return name in self.notation.names

    def __iter__(self) -> Iterator[str]:
        return iter(self.notation.names)

    def __len__(self) -> int:
        return len(self.notation.names)

    @property
    def _given(self) -> tuple[Any, ...]:
        return (
            tuple(self.symbols.values()),
            tuple(self.entries.values()),
            self.assume,
            self.origin,
            self._lineage,
        )

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Derivable) and self._given == other._given)

    def __hash__(self) -> int:
        return hash(self._given)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._given

    def formulas(self, name: str) -> FrozenDict[str, Formula]:
        parent = self._lineage.parent
        if parent is None or name in self._lineage.changed:
            return super().formulas(name)
        return parent.formulas(name)

    def derived(self, name: str, argument_domains: tuple[str, ...] = ()) -> Derived:
        """An entry's value, guards and steps. A function is derived for arguments of the given domains."""
        key, work = (name, argument_domains), self._work
        with turn():
            if key not in work.derived:
                self._prepare(name)
                self._store(name, argument_domains)
            note_time_outs(work.ran_out[key])
            return work.derived[key]

    def _prepare(self, name: str) -> None:
        """Deriving what an entry needs in order keeps the recursion shallow, however long the chain."""
        underway = self._work.underway
        if name in underway:
            raise self._circular([*underway[underway.index(name) :], name])
        if not underway:
            for earlier in self._order(name, {done for done, _ in self._work.derived})[:-1]:
                if not self.entries[earlier].arguments:
                    self._store(earlier, ())

    def _store(self, name: str, argument_domains: tuple[str, ...]) -> None:
        key, work = (name, argument_domains), self._work
        if key in work.given_up:
            note_time_outs(work.ran_out[key])
            raise work.given_up[key]
        outer = work.underway
        try:
            work.underway = (*outer, name)
            with noting_time_outs() as work.ran_out[key]:
                if (parent := self._sharing(name)) is not None:
                    result = parent.derived(name, argument_domains)
                else:
                    with located(self.place_of(name)):
                        result = self._derive(self.entries[name], argument_domains)
            work.derived[key] = result
        except (Unsupported, sizes.TooLarge) as error:
            work.given_up[key] = error  # It may have taken long, and would again.
            raise
        finally:
            work.underway = outer

    def _sharing(self, name: str) -> Derivable | None:
        """The parent, if the entry is the same there."""
        parent = self._lineage.parent
        if parent is None or parent.expandable != self.expandable:
            return None
        return None if self._lineage.changed & (self.depends_on(name) | {name}) else parent

    def law(self, name: str) -> Law:
        """The distribution of a random entry."""
        with turn(), located(self.place_of(name)):
            if name not in self._work.laws:
                self._work.laws[name] = self._derive_law(self.entries[name])
            return self._work.laws[name]

    @property
    def expandable(self) -> frozenset[sp.Symbol]:
        return self._lineage.expandable

    @cached_property
    def _direct_conditions(self) -> list[sp.Basic]:
        return [self.condition(formula, Domain(), "assume") for formula in self.direct_assumptions]

    @cached_property
    def base_domain(self) -> Domain:
        return Domain().given(*self._direct_conditions)

    def context(self, domain: Domain | None = None) -> Context:
        return Context(self.base_domain if domain is None else domain, self.expandable)

    def variant(self, symbols: Iterable[Declaration] = (), entries: Iterable[Entry] = ()) -> Self:
        """The model with some names declared or defined anew. What they do not touch is shared."""
        symbols, entries = tuple(symbols), tuple(entries)
        changed = {head.name for head in (*symbols, *entries)}
        if any(symbol.name in self.symbols for symbol in symbols):
            # With another domain for T, an assumption such as M > T no longer says the same of M.
            changed = changed.union(*(names for f in self.assumptions if (names := names_in(f)) & changed))
        return self._variant(symbols, entries, self.assume, changed)

    def released(self, values: Mapping[str, sp.Expr], context: Context) -> Self:
        """The model that takes nothing for granted of these symbols but what holds of their new values."""
        symbols = []
        for name, value in values.items():
            declared = self.symbols[name]
            if (domain := widened(declared.domain, domain_of(value, context))) != declared.domain:
                symbols.append(replace(declared, domain=domain))
        moved = {self[name]: value for name, value in values.items()}
        dropped, changed = set(), set(values)
        for formula, condition in zip(self.direct_assumptions, self._direct_conditions, strict=True):
            if not names_in(formula) & values.keys():
                continue
            # A new domain can make a condition that held by its symbols' signs alone a real one.
            parts = sp.And.make_args(sp.false if symbols else condition_at(condition, moved))
            if not all(part in context.domain.conditions or context.domain.truth(part) for part in parts):
                dropped.add(formula)
                if condition.has(sp.Eq):  # By an equation, any entry may have been written in these symbols.
                    changed |= self.symbols.keys()
        if not symbols and not dropped:
            return self
        kept = tuple(text for text, f in zip(self.assume, self.assumptions, strict=True) if f not in dropped)
        return self._variant(tuple(symbols), (), kept, changed)

    def _variant(
        self,
        symbols: tuple[Declaration, ...],
        entries: tuple[Entry, ...],
        assume: tuple[str, ...],
        changed: set[str],
    ) -> Self:
        if not changed:
            return self
        lineage = Lineage(self, frozenset(changed), self.expandable)
        key, variants = (symbols, entries, assume, lineage.changed), self._work.variants
        if key in variants:
            return variants[key]
        new = {head.name for head in (*symbols, *entries)}
        symbols = (*(s for s in self.symbols.values() if s.name not in new), *symbols)
        entries = (*(e for e in self.entries.values() if e.name not in new), *entries)
        return variants.setdefault(key, type(self)(symbols, entries, assume, self.origin, lineage))

    def freeing(self, *names: str) -> Self:
        """The model with these entries as plain symbols, positive where their values plainly are."""
        return self.variant(self.entries[n].as_symbol(domain_of(self[n], self.context())) for n in names)

    def expanding_in(self, symbols: Iterable[sp.Symbol]) -> Self:
        """The model with integrals left in place of special functions that have no series in these."""
        key = frozenset(symbols)
        return self._work.variants.setdefault(key, self._with(self.assume, Lineage(self, expandable=key)))

    def assuming(self, *conditions: str) -> Self:
        """The model with further assumptions, under which everything is derived anew."""
        return self._with((*self.assume, *conditions), Lineage(expandable=self.expandable))

    def _with(self, assume: tuple[str, ...], lineage: Lineage) -> Self:
        return type(self)(self.symbols.values(), self.entries.values(), assume, self.origin, lineage)
