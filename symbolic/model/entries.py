"""What a model states, before any of it is read or derived."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import sympy as sp

from symbolic.errors import InputError, did_you_mean
from symbolic.frozen import FrozenDict, cached_property, freeze
from symbolic.nodes import unspecified
from symbolic.nodes.pickling import Value
from symbolic.reading import Name
from symbolic.steps import Step

SIGNS = ("real", "positive", "nonnegative")
DOMAINS = (*SIGNS, "integer", *(f"{sign} integer" for sign in SIGNS))
Kind = Literal["is", "ode", "solve", "cases", "distribution", "density", "recurrence"]


@dataclass(frozen=True)
class Head(Value):
    """A name, with its arguments if it is a function `f(x)` or is `indexed`, as in `h[i]`."""

    name: str
    arguments: tuple[str, ...] = ()
    indexed: bool = False
    spellings: tuple[str, ...] = ()
    about: str = ""

    def reading(self, scalar: Literal["symbol", "entry"]) -> Name:
        if self.indexed:
            return Name(self.name, "indexed", len(self.arguments), self.spellings)
        return Name(self.name, "function" if self.arguments else scalar, len(self.arguments), self.spellings)


@dataclass(frozen=True)
class Declaration(Head):
    """A symbol, an indexed family of symbols, or a function that is left unspecified."""

    domain: str = "positive"

    def __post_init__(self) -> None:
        if self.domain not in DOMAINS:
            remedy = f"{did_you_mean(self.domain, DOMAINS)}Use one of: {', '.join(DOMAINS)}."
            raise InputError(f"{self.domain!r} is not a domain", remedy)

    @cached_property
    def value(self) -> sp.Basic:
        """A Symbol, an IndexedBase or an undefined Function."""
        assumptions = dict.fromkeys(self.domain.split(), True)
        if self.indexed:
            return sp.IndexedBase(sp.Symbol(self.name, **assumptions), **assumptions)
        make = unspecified if self.arguments else sp.Symbol
        return make(self.name, **assumptions)


@dataclass(frozen=True)
class Entry(Head):
    """`texts` holds each formula by its role.

    | kind | roles |
    |---|---|
    | is, distribution | the kind itself |
    | ode, recurrence | the kind itself, given |
    | solve, density | the kind itself, low, high |
    | cases | when 1, is 1, when 2, is 2, ...; the last may lack its `when` |
    """

    kind: Kind = "is"
    texts: Mapping[str, str] = FrozenDict()

    def __post_init__(self) -> None:
        freeze(self, "texts")

    def as_symbol(self, domain: str) -> Declaration:
        return Declaration(self.name, spellings=self.spellings, about=self.about, domain=domain)

    @property
    def is_random(self) -> bool:
        return self.kind in ("distribution", "density")


@dataclass(frozen=True)
class Derived(Value):
    """A value, the conditions for it to be defined, and how it was found.

    The value of a function or indexed entry is a Lambda, whose variables the guards may hold.
    """

    value: sp.Basic
    guards: tuple[sp.Basic, ...] = ()
    steps: tuple[Step, ...] = ()
