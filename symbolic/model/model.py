"""The model: its entries and any formula over them, as SymPy expressions."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import sympy as sp

from symbolic import sizes
from symbolic.algebra.domain import Domain
from symbolic.calculus.distributions import Law, as_density
from symbolic.errors import InputError, located
from symbolic.frozen import cached_property
from symbolic.model import derive
from symbolic.model.derivable import Derivable
from symbolic.model.entries import Derived, Entry
from symbolic.model.interpreter import Interpreter
from symbolic.reading import Formula, Node
from symbolic.timelimit import OutOfTime, within

T = TypeVar("T")


class Model(Derivable):
    """`model["TC"]` is an entry as a SymPy expression (a Lambda for a function), or a declared symbol."""

    def _derive(self, entry: Entry, argument_domains: tuple[str, ...]) -> Derived:
        return _limited(lambda: derive.entry(self, entry, argument_domains))

    def _derive_law(self, entry: Entry) -> Law:
        law = derive.law(self, entry)
        if entry.kind != "density":
            return law
        derive.require_independence(self, self.depends_on(entry.name) - {entry.name}, "its density depends")
        return as_density(law, entry.name, self.context())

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
