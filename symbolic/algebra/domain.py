"""Where a statement is made: the symbols' own domains, cut down by conditions."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache, reduce

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.charts import MOST_CHARTS, Chart, Fact, charts_of, is_heavy
from symbolic.algebra.signs import shape_sign
from symbolic.balls.operations import both, either
from symbolic.frozen import cached_property
from symbolic.nodes import (
    free_symbols,
    ordered_symbols,
)
from symbolic.normal.signs import Sign, required_sign, union


@dataclass(frozen=True)
class Domain:
    conditions: tuple[sp.Basic, ...] = ()

    def given(self, *conditions: sp.Basic) -> Domain:
        parts = (part for c in conditions for part in sorted(sp.And.make_args(c), key=sp.default_sort_key))
        new = tuple(dict.fromkeys(c for c in parts if c != sp.true and c not in self.conditions))
        return Domain(self.conditions + new) if new else self

    def about(self, *exprs: sp.Basic) -> Domain:
        """Only the conditions that bear on these expressions, directly or through each other."""
        symbols, kept = set(ordered_symbols(*exprs)), {sp.false}
        while more := {c for c in self.conditions if c not in kept and free_symbols(c) & symbols}:
            kept |= more
            symbols |= set(ordered_symbols(*more))
        bearing = tuple(c for c in self.conditions if c in kept)
        return self if bearing == self.conditions else Domain(bearing)

    @cached_property
    def charts(self) -> list[Chart]:
        """Together they cover the domain, and perhaps more. None at all means that it is empty."""
        return _charts(self)

    @cached_property
    def light(self) -> Domain:
        """A larger domain whose charts are cheap: the equations, and the short or rational conditions."""
        kept = tuple(c for c in self.conditions if c.has(sp.Eq) or not is_heavy(c))
        return self if kept == self.conditions else Domain(kept)

    def alternatives(self) -> list[list[Fact]]:
        """Lists of facts, one of which holds at each point."""
        alternatives: list[list[Fact]] = [[]]
        for condition in self.conditions:
            if isinstance(condition, sp.Or) and any(map(self._states, condition.args)):
                continue
            options = _alternatives(condition)
            if len(options) * len(alternatives) <= MOST_CHARTS:
                alternatives = [facts + option for facts in alternatives for option in options]
        return alternatives

    def _states(self, condition: sp.Basic) -> bool:
        return all(part in self.conditions for part in sp.And.make_args(condition))

    def sign(self, expr: sp.Expr) -> Sign:
        """A quick answer, which is often ANY. The prover does better."""
        own = shape_sign(expr)
        if own.is_strict or own == Sign.ZERO:
            return own
        sign = own.narrowed(union(chart.sign(expr) for chart in self.light.charts))
        if sign.is_definite or self.light is self:
            return sign
        return sign.narrowed(union(chart.sign(expr) for chart in self.charts))

    def truth(self, condition: sp.Basic) -> bool | None:
        """Whether a condition holds everywhere or nowhere; None where that is not plain."""
        if condition in (sp.true, sp.false):
            return bool(condition)
        if isinstance(condition, Relational):
            if condition.has(sp.oo, -sp.oo) and (condition.lhs.is_infinite or condition.rhs.is_infinite):
                return None
            difference, wanted = required_sign(condition)
            sign = self.sign(difference)
            if sign in wanted:
                return True
            return None if sign & wanted else False
        if isinstance(condition, sp.And | sp.Or):
            answers = [self.truth(part) for part in condition.args]
            return reduce(either if isinstance(condition, sp.Or) else both, answers)
        return None


@lru_cache(maxsize=2048)
def _charts(domain: Domain) -> list[Chart]:
    return [chart for facts in domain.alternatives() for chart in charts_of(facts)]


def _alternatives(condition: sp.Basic) -> list[list[Fact]]:
    if condition == sp.false:
        return []
    if isinstance(condition, Relational):
        return [[required_sign(condition)]]
    if isinstance(condition, sp.Or):
        return [option for part in condition.args for option in _alternatives(part)]
    if isinstance(condition, sp.And):
        options: list[list[Fact]] = [[]]
        for part in condition.args:
            options = [a + b for a in options for b in _alternatives(part)][: MOST_CHARTS + 1]
        return options if len(options) <= MOST_CHARTS else [[]]
    return [[]]


def domain_of_facts(facts: Iterable[Fact]) -> Domain:
    return Domain(tuple(sign.relation(expr) for expr, sign in facts))
