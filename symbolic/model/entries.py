"""What a model states, before any of it is read or derived."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import sympy as sp

from symbolic.errors import InputError, did_you_mean
from symbolic.nodes import unspecified
from symbolic.reading import Name
from symbolic.steps import Step

SIGNS = ("real", "positive", "nonnegative")
DOMAINS = (*SIGNS, "integer", *(f"{sign} integer" for sign in SIGNS))
Kind = Literal["is", "ode", "solve", "cases", "distribution", "density", "recurrence"]


@dataclass(frozen=True)
class Head:
    """A name, with its arguments if it is a function `f(x)` or is `indexed`, as in `h[i]`."""

    name: str
    arguments: tuple[str, ...] = ()
    indexed: bool = False
    spellings: tuple[str, ...] = ()
    about: str = ""

    def reading(self, scalar: Literal["symbol", "entry"]) -> Name:
        kind = "indexed" if self.indexed else "function" if self.arguments else scalar
        return Name(self.name, kind, len(self.arguments), self.spellings)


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
        return (
            unspecified(self.name, **assumptions) if self.arguments else sp.Symbol(self.name, **assumptions)
        )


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
    texts: dict[str, str] = field(default_factory=dict)

    @property
    def is_random(self) -> bool:
        return self.kind in ("distribution", "density")


@dataclass(frozen=True)
class Derived:
    """A value, the conditions for it to be defined, and how it was found.

    The value of a function or indexed entry is a Lambda, whose variables the guards may hold.
    """

    value: sp.Basic
    guards: tuple[sp.Basic, ...] = ()
    steps: tuple[Step, ...] = ()
