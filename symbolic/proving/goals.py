"""What the sign prover's rules take and give."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from itertools import chain, count

import sympy as sp

from symbolic.algebra.charts import Chart, Fact
from symbolic.algebra.domain import Domain, domain_of_facts
from symbolic.frozen import cached_property
from symbolic.nodes import ordered_symbols, value_at
from symbolic.normal.signs import Sign
from symbolic.normal.terms import line
from symbolic.proving.smoothness import smoothness_needs
from symbolic.steps import Step, step


@dataclass(frozen=True)
class Bound:
    """A fact solved for one symbol. A `side` of 1 means that the symbol lies above the value."""

    fact: Fact
    value: sp.Expr
    side: int


@dataclass(frozen=True)
class Goal:
    """To show that `expr` is not negative wherever it is defined and the facts hold."""

    expr: sp.Expr
    facts: tuple[Fact, ...] = ()

    @cached_property
    def chart(self) -> Chart:
        return Chart({}, self.facts)

    @cached_property
    def domain(self) -> Domain:
        return domain_of_facts(self.facts)

    @property
    def symbols(self) -> list[sp.Symbol]:
        return ordered_symbols(self.expr)

    def evident(self, expr: sp.Expr) -> Sign:
        return self.chart.evident(expr)

    def about(self, expr: sp.Expr, *more: Fact) -> Goal:
        return Goal(expr, self.facts + tuple(fact for fact in more if fact not in self.facts))

    def ignoring(self, *symbols: sp.Symbol) -> Goal:
        """The stronger goal without the facts on these symbols."""
        return Goal(self.expr, tuple(fact for fact in self.facts if not fact[0].has(*symbols)))

    def at(self, values: dict[sp.Symbol, sp.Expr]) -> Goal | None:
        expr = value_at(self.expr, values)
        facts = ((value_at(fact, values), sign) for fact, sign in self.facts)
        return None if expr is None else Goal(expr, tuple(fact for fact in facts if fact[0] is not None))

    def bounds(self, x: sp.Symbol) -> list[Bound]:
        """The facts that are inequalities, linear in x."""
        found = []
        for fact, sign in self.facts:
            straight = line(fact, x) if fact.has(x) and sign.is_definite and sign != Sign.ZERO else None
            if straight and (slope := self.ignoring(x).evident(straight[1])).is_strict:
                side = 1 if Sign.POSITIVE in sign * slope else -1
                found.append(Bound((fact, sign), -straight[0] / straight[1], side))
        return found

    def is_smooth(self, expr: sp.Expr, *variables: sp.Symbol) -> bool:
        needs = smoothness_needs(expr, variables)
        return needs is not None and all(self.evident(part) in sign for part, sign in needs)


def alternatives(expr: sp.Expr, domain: Domain) -> list[tuple[Goal, Step | None]]:
    """A goal for each alternative of the domain, with a heading if there are several."""
    goals = [Goal(expr, tuple(facts)) for facts in domain.alternatives()]
    return [(g, step("Where {}:", sp.And(*g.domain.conditions)) if len(goals) > 1 else None) for g in goals]


class Role(Enum):
    """How a part bears on whether the whole is strictly positive."""

    EACH = auto()  # The whole is strict only if this is: a factor, or a case.
    SOME = auto()  # One such part that is strict makes the whole so: a term.
    WEAK = auto()  # It only has to be nonnegative.
    STRICT = auto()  # It has to be positive, whatever is wanted of the whole.


@dataclass(frozen=True)
class Part:
    goal: Goal
    role: Role = Role.EACH
    heading: Step | None = None


@dataclass(frozen=True)
class Reduction:
    """The goal follows from the parts. If it is `equivalent` to them, no other rule is tried after it.

    A `gamble` may make the goal harder, so only a few are allowed on the way to any part.
    """

    step: Step | None
    parts: Sequence[Part] = ()
    can_be_strict: bool = True
    equivalent: bool = False
    gamble: bool = False


@dataclass(frozen=True)
class Proof:
    """If it `restates`, its first step already says what is left to show."""

    steps: tuple[Step, ...]
    strict: bool = False
    restates: bool = False


def indented(steps: Iterable[Step]) -> tuple[Step, ...]:
    return tuple(replace(s, depth=s.depth + 1) for s in steps)


def introduced(proof: tuple[Step, ...] | None, *opening: Step) -> tuple[Step, ...] | None:
    """The proof after these steps, if there is one."""
    return None if proof is None else (*opening, *proof)


def in_turn(parts: Iterable[tuple[Step, tuple[Step, ...] | None]]) -> tuple[Step, ...] | None:
    """Each proof under its heading. None at the first that is missing, so the later ones are not sought."""
    steps: tuple[Step, ...] = ()
    for heading, proof in parts:
        if proof is None:
            return None
        steps += (heading, *indented(proof))
    return steps


class Names:
    """New symbols whose names clash with nothing in the claim or the model."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self.taken = set(taken)

    def fresh(self, goal: Goal, stems: str, *others: sp.Basic, **assumptions: bool | None) -> sp.Symbol:
        used = sp.Tuple(goal.expr, *(fact for fact, _ in goal.facts), *others).atoms(sp.Symbol)
        taken = self.taken | {symbol.name for symbol in used}
        options = chain(stems, (f"{stems[0]}_{i}" for i in count(1)))
        return sp.Symbol(next(name for name in options if name not in taken), **assumptions)
