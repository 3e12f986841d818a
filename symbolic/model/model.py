"""The model: declared symbols, entries derived on demand, and assumptions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

import sympy as sp

from symbolic import sizes
from symbolic.algebra.domain import Domain
from symbolic.calculus.context import Context
from symbolic.calculus.distributions import LAWS, Law, as_density
from symbolic.calculus.throughout import condition_at
from symbolic.errors import InputError, SeveralErrors, Unsupported, collecting, did_you_mean, located
from symbolic.model import derive
from symbolic.model.bounds import narrowed
from symbolic.model.entries import Declaration, Derived, Entry
from symbolic.model.interpreter import Interpreter
from symbolic.model.variables import domain_of, widened
from symbolic.reading import Formula, Node, Notation, read, read_definition
from symbolic.timelimit import OutOfTime, note_time_outs, noting_time_outs, within

T = TypeVar("T")


class Model(Mapping[str, sp.Basic]):
    """`model["TC"]` is an entry as a SymPy expression (a Lambda for a function), or a declared symbol."""

    def __init__(
        self,
        symbols: Iterable[Declaration] = (),
        entries: Iterable[Entry] = (),
        assume: Iterable[str] = (),
        origin: str = "",
    ) -> None:
        self.symbols = {symbol.name: symbol for symbol in symbols}
        self.entries = {entry.name: entry for entry in entries}
        self.assume = tuple(assume)
        self.origin = origin
        self.expandable: frozenset[sp.Symbol] = frozenset()
        names = [s.reading("symbol") for s in self.symbols.values()] + [
            e.reading("entry") for e in self.entries.values()
        ]
        self.notation = Notation({name.name: name for name in names}, depends_on=self.depends_on)
        self._parent: Model | None = None
        self._changed: set[str] = set()
        self._formulas: dict[str, dict[str, Formula]] = {}
        self._uses: dict[str, set[str]] = {}
        self._derived: dict[tuple[str, tuple[str, ...]], Derived] = {}
        self._ran_out: dict[tuple[str, tuple[str, ...]], list[float]] = {}
        self._given_up: dict[tuple[str, tuple[str, ...]], InputError] = {}
        self._laws: dict[str, Law] = {}
        self._variants: dict[Any, Model] = {}
        self._underway: list[str] = []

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

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def place(self, *parts: str) -> str:
        return ": ".join(part for part in (self.origin, *parts) if part)

    def formulas(self, name: str) -> dict[str, Formula]:
        """An entry's formulas as read, by role. The parameters of a distribution are read as a list."""
        if name not in self._formulas:
            if self._parent and name not in self._changed:
                return self._parent.formulas(name)
            entry = self.entries[name]
            scope = self.notation.with_symbols(entry.arguments)
            self._formulas[name] = {}  # Reading may ask what this very entry depends on.
            try:
                formulas = {role: self._read_role(entry, role, scope) for role in entry.texts}
                if entry.kind == "solve" and any(n.is_builtin("subs") for n in formulas["solve"].tree.walk()):
                    formulas = narrowed(name, formulas, self._direct_assumptions)
                self._formulas[name] = formulas
            except InputError:
                del self._formulas[name]
                raise
        return self._formulas[name]

    def _read_role(self, entry: Entry, role: str, scope: Notation) -> Formula:
        text = entry.texts[role]
        with located(self.place(f"[model] {entry.name}" + f" ({role})" * (role != "is")), text):
            if role == "density":
                return _read_density(text, scope, entry.name)
            if role == "is":
                return read_definition(text, scope, entry.name, entry.arguments)
            if role != "distribution":
                return read(text, scope)
            # The law's name may also be a symbol's, as beta often is, so it is taken off first.
            head = re.fullmatch(r"(\s*(\w+)\s*)\((.*)\)\s*", text, re.DOTALL)
            if not head or head[2].lower() not in LAWS:
                forms = "; ".join(f"{law}({parameters})" for law, (_, parameters) in LAWS.items())
                raise InputError(f"{text!r} is not a known distribution", f"Use one of: {forms}.")
            tree = read(f"{' ' * len(head[1])}[{head[3]}]", scope).tree
            return Formula(text, Node("list", head[2].lower(), tree.args))

    def uses(self, name: str) -> set[str]:
        """The names in an entry's own formulas."""
        if name not in self.entries:
            return set()
        if name not in self._uses:
            formulas = self.formulas(name)
            used = set().union(*(formula.tree.free_names() for formula in formulas.values()))
            if not formulas:
                return used
            self._uses[name] = used - set(self.entries[name].arguments)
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

    def _order(self, name: str, skip: set[str]) -> list[str]:
        """The entries that one needs, each after its own. An implied unknown breaks any circle."""
        order: dict[str, None] = {}
        path = [name]
        while path:
            entry = self.entries[path[-1]]
            needs = set() if entry.kind == "solve" else self.uses(entry.name) & self.entries.keys()
            needs -= {entry.name} if entry.kind in ("ode", "recurrence", "density") else set()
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
            place=self.place(f"[model] {circle[0]}"),
        )

    def derived(self, name: str, argument_domains: tuple[str, ...] = ()) -> Derived:
        """An entry's value, guards and steps. A function is derived for arguments of the given domains."""
        key = name, argument_domains
        if key not in self._derived:
            if name in self._underway:
                raise self._circular([*self._underway[self._underway.index(name) :], name])
            if not self._underway:
                # Going in order keeps the recursion shallow however long the chain of entries is.
                for earlier in self._order(name, {done for done, _ in self._derived})[:-1]:
                    if not self.entries[earlier].arguments:
                        self._store(earlier, ())
            self._store(name, argument_domains)
        note_time_outs(self._ran_out[key])
        return self._derived[key]

    def _store(self, name: str, argument_domains: tuple[str, ...]) -> None:
        key = name, argument_domains
        if key in self._given_up:
            note_time_outs(self._ran_out[key])
            raise self._given_up[key]
        self._underway.append(name)
        try:
            with noting_time_outs() as self._ran_out[key]:
                if self._parent and not self._changed & (self.depends_on(name) | {name}):
                    result = self._parent.derived(name, argument_domains)
                else:
                    with located(self.place(f"[model] {name}")):
                        result = _limited(lambda: derive.entry(self, self.entries[name], argument_domains))
            self._derived[key] = result
        except (Unsupported, sizes.TooLarge) as error:
            self._given_up[key] = error  # It may have taken long, and would again.
            raise
        finally:
            self._underway.pop()

    def law(self, name: str) -> Law:
        """The distribution of a random entry."""
        if name not in self._laws:
            with located(self.place(f"[model] {name}")):
                law = derive.law(self, self.entries[name])
                if self.entries[name].kind == "density":
                    if others := sorted(filter(self.is_random, self.depends_on(name) - {name})):
                        raise InputError(
                            f"its density depends on the random variable {others[0]}",
                            "Random variables must be independent.",
                        )
                    law = as_density(law, name, self.context())
            self._laws[name] = law
        return self._laws[name]

    def is_random(self, name: str) -> bool:
        return name in self.entries and self.entries[name].is_random

    def random_among(self, symbols: Iterable[sp.Symbol]) -> list[sp.Symbol]:
        return [x for x in symbols if not x.is_Dummy and self.is_random(x.name)]

    @cached_property
    def assumptions(self) -> list[Formula]:
        return [self.read(text, "assume") for text in self.assume]

    @cached_property
    def _direct_assumptions(self) -> list[Formula]:
        """Those that name no entry, which the derivation itself may use."""
        return [f for f in self.assumptions if not _names_in(f) & self.entries.keys()]

    @cached_property
    def _direct_conditions(self) -> list[sp.Basic]:
        return [self.condition(formula, Domain(), "assume") for formula in self._direct_assumptions]

    @cached_property
    def base_domain(self) -> Domain:
        return Domain().given(*self._direct_conditions)

    @cached_property
    def domain(self) -> Domain:
        return self.base_domain.given(
            *(self.condition(f, self.base_domain, "assume") for f in self.assumptions)
        )

    @cached_property
    def assumption_guards(self) -> tuple[sp.Basic, ...]:
        """Where the sides of the assumptions exist."""
        found = (self.assumption(f, Domain(), "assume") for f in self.assumptions)
        return tuple(guard for each in found for guard in each.guards)

    def context(self, domain: Domain | None = None) -> Context:
        return Context(self.base_domain if domain is None else domain, self.expandable)

    def read(self, text: str, place: str = "") -> Formula:
        with located(self.place(place), text):
            return read(text, self.notation)

    def interpret(self, tree: Node, domain: Domain | None = None) -> Derived:
        """The value of a tree, with every entry written out."""
        context = self.context(domain)
        value = _limited(lambda: Interpreter(self, context).value(tree))
        return Derived(value, tuple(context.guards), tuple(context.steps))

    def expression(self, text: str, place: str = "") -> Derived:
        formula = self.read(text, place)
        with located(self.place(place), formula.text):
            if formula.ranges:
                raise InputError(
                    "a comma ends the formula early",
                    "Remove what follows it.",
                    position=formula.ranges[0].position,
                )
            return self.interpret(formula.tree)

    def condition(self, formula: Formula, domain: Domain | None = None, place: str = "") -> sp.Basic:
        return self.assumption(formula, domain, place).value

    def assumption(self, formula: Formula, domain: Domain | None = None, place: str = "") -> Derived:
        """A condition, with where its own sides exist."""
        with located(self.place(place), formula.text):
            context = self.context(domain)
            read = Interpreter(self, context).condition
            condition = _limited(lambda: sp.And(*map(read, (formula.tree, *formula.ranges))))
            return Derived(condition, tuple(context.guards))

    def variant(self, symbols: Iterable[Declaration] = (), entries: Iterable[Entry] = ()) -> Model:
        """The model with some names declared or defined anew. What they do not touch is shared."""
        symbols, entries = tuple(symbols), tuple(entries)
        changed = {head.name for head in (*symbols, *entries)}
        if any(symbol.name in self.symbols for symbol in symbols):
            # With another domain for T, an assumption such as M > T no longer says the same of M.
            changed = changed.union(*(names for f in self.assumptions if (names := _names_in(f)) & changed))
        return self._variant(symbols, entries, self.assume, changed)

    def released(self, values: Mapping[str, sp.Expr], context: Context) -> Model:
        """The model that takes nothing for granted of these symbols but what holds of their new values."""
        symbols = []
        for name, value in values.items():
            declared = self.symbols[name]
            if (domain := widened(declared.domain, domain_of(value, context))) != declared.domain:
                symbols.append(replace(declared, domain=domain))
        moved = {self[name]: value for name, value in values.items()}
        dropped = set()
        for formula, condition in zip(self._direct_assumptions, self._direct_conditions, strict=True):
            if not _names_in(formula) & values.keys():
                continue
            # A new domain can make a condition that held by its symbols' signs alone a real one.
            parts = sp.And.make_args(sp.false if symbols else condition_at(condition, moved))
            if not all(part in context.domain.conditions or context.domain.truth(part) for part in parts):
                dropped.add(formula)
        if not symbols and not dropped:
            return self
        kept = tuple(text for text, f in zip(self.assume, self.assumptions, strict=True) if f not in dropped)
        return self._variant(tuple(symbols), (), kept, set(values))

    def _variant(
        self,
        symbols: tuple[Declaration, ...],
        entries: tuple[Entry, ...],
        assume: tuple[str, ...],
        changed: set[str],
    ) -> Model:
        if not changed:
            return self
        key = repr((symbols, entries, assume, sorted(changed)))
        if key not in self._variants:
            new = {head.name for head in (*symbols, *entries)}
            model = self._variants[key] = Model(
                [*(s for s in self.symbols.values() if s.name not in new), *symbols],
                [*(e for e in self.entries.values() if e.name not in new), *entries],
                assume,
                self.origin,
            )
            model._parent, model._changed, model.expandable = self, changed, self.expandable
        return self._variants[key]

    def freeing(self, *names: str) -> Model:
        """The model with these entries as plain symbols, positive where their values plainly are."""
        return self.variant(symbols=[derive.as_symbol(self, self.entries[name]) for name in names])

    def expanding_in(self, symbols: Iterable[sp.Symbol]) -> Model:
        """The model with integrals left in place of special functions that have no series in these."""
        key = frozenset(symbols)
        if key not in self._variants:
            model = self._variants[key] = Model(
                self.symbols.values(), self.entries.values(), self.assume, self.origin
            )
            model.expandable, model._formulas = key, {name: self.formulas(name) for name in self.entries}
        return self._variants[key]


def _names_in(formula: Formula) -> set[str]:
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


def _limited(work: Callable[[], T]) -> T:
    try:
        return within(sizes.DERIVATION_SECONDS, work)
    except OutOfTime as error:
        raise sizes.TooLarge(
            f"deriving this did not finish: {error}", "Split it into smaller entries."
        ) from None
    except RecursionError:
        raise sizes.TooLarge(
            "this is nested too deeply once its entries are written out", "Simplify it."
        ) from None
