"""Where a statement is made: the symbols' own domains, cut down by conditions.

Signs are plain to see where every variable is merely positive, so a domain is covered by charts, in each
of which the conditions have been absorbed by substitutions such as P = D + p.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.normal import canonical, factored, hides_zero
from symbolic.algebra.signs import shape_sign
from symbolic.errors import InputError
from symbolic.frozen import cached_property
from symbolic.nodes import (
    free_symbols,
    is_undefined,
    ordered_symbols,
    rewritten,
    substitute,
    tree_size,
    value_at,
)
from symbolic.normal.signs import Oracle, Sign, product_sign, required_sign, union
from symbolic.sizes import TooLarge

MOST_CHARTS = 16
LARGEST_EXPANDED = 400
LARGEST_LIGHT = 14
MANY_FACTS, MANY_SYMBOLS = 6, 4
Fact = tuple[sp.Expr, Sign]


@dataclass(frozen=True)
class Chart:
    """Old symbols in terms of new ones, and the facts that no substitution could absorb."""

    substitution: dict[sp.Symbol, sp.Expr] = field(default_factory=dict)
    facts: tuple[Fact, ...] = ()
    seen: dict[sp.Expr, Sign] = field(default_factory=dict, compare=False)

    def evident(self, expr: sp.Expr, underway: tuple[sp.Expr, ...] = ()) -> Sign:
        """The sign that shows on factoring an expression in the new symbols."""
        if (sign := self.seen.get(expr)) is not None:
            return sign
        if expr in underway:  # The normal form asks about the expression itself.
            return Sign.ANY
        part = partial(self.evident, underway=(*underway, expr))
        sign = shape_sign(expr, part)
        if not sign.is_strict and expr.is_Add and tree_size(expr) < LARGEST_EXPANDED:
            sign = sign & self._factor_sign(expr, part) or sign
        return self.seen.setdefault(expr, sign & self.stated(expr) or sign)

    def stated(self, expr: sp.Expr) -> Sign:
        sign = Sign.ANY
        for fact, known in self.facts:
            sign &= known if fact == expr else -known if fact == -expr else Sign.ANY
        return sign

    def _factor_sign(self, expr: sp.Expr, part: Oracle) -> Sign:
        try:
            constant, factors = factored(expr, part)
        except InputError:
            return Sign.ANY
        signs = ((shape_sign(f, part) & self.stated(f) or Sign.ANY).power(n) for f, n in factors)
        sign = shape_sign(constant) * product_sign(signs)
        if sign.is_definite and hides_zero(expr, part):
            # A weak sign reaches the zero by continuity, unless a fact sets it apart.
            return Sign.ANY if self.facts else sign | Sign.ZERO
        return sign


@dataclass(frozen=True)
class Domain:
    conditions: tuple[sp.Basic, ...] = ()

    def given(self, *conditions: sp.Basic) -> Domain:
        parts = (part for c in conditions for part in sorted(sp.And.make_args(c), key=sp.default_sort_key))
        new = tuple(dict.fromkeys(c for c in parts if c != sp.true and c not in self.conditions))
        return Domain(self.conditions + new) if new else self

    def about(self, *exprs: sp.Basic) -> Domain:
        """Only the conditions that bear on these expressions, directly or through each other."""
        symbols, kept = set(ordered_symbols(*exprs)), set()
        while more := {
            c for c in self.conditions if c not in kept and (free_symbols(c) & symbols or c == sp.false)
        }:
            kept |= more
            symbols |= set(ordered_symbols(*more))
        return (
            self
            if len(kept) == len(self.conditions)
            else Domain(tuple(c for c in self.conditions if c in kept))
        )

    @cached_property
    def charts(self) -> list[Chart]:
        """Together they cover the domain, and perhaps more. None at all means that it is empty."""
        return _charts(self)

    @cached_property
    def light(self) -> Domain:
        """A larger domain whose charts are cheap: the equations, and the short or rational conditions."""
        kept = tuple(c for c in self.conditions if c.has(sp.Eq) or not _is_heavy(c))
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
        sign = union(self._sign_in(chart, expr) for chart in self.light.charts) & own or own
        if not sign.is_definite and self.light is not self:
            sign = union(self._sign_in(chart, expr) for chart in self.charts) & sign or sign
        return sign

    @staticmethod
    def _sign_in(chart: Chart, expr: sp.Expr) -> Sign:
        moved = _moved(expr, chart.substitution)
        return Sign.ANY if moved is None else chart.evident(moved)

    def truth(self, condition: sp.Basic) -> bool | None:
        """Whether a condition holds everywhere or nowhere; None where that is not plain."""
        if condition in (sp.true, sp.false):
            return bool(condition)
        if isinstance(condition, Relational):
            if condition.has(sp.oo, -sp.oo) and (condition.lhs.is_infinite or condition.rhs.is_infinite):
                return None
            difference, wanted = required_sign(condition)
            sign = self.sign(difference)
            return True if sign in wanted else None if sign & wanted else False
        if isinstance(condition, sp.And | sp.Or):
            decisive = isinstance(condition, sp.Or)
            answers = [self.truth(part) for part in condition.args]
            return decisive if decisive in answers else None if None in answers else not decisive
        return None


def with_whole_exponents(expr: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr:
    """A chart may take an integer n as real, and (-1)^n would then pass for a root, never negative."""
    if not any(old.is_integer and not new.is_integer for old, new in values.items()):
        return expr

    def rule(node: Any) -> sp.Expr | None:
        if not (node.is_Pow and node.exp.is_integer) or substitute(node.exp, values).is_integer:
            return None
        base = value_at(node.base, values)
        plain = base is not None and Chart().evident(base) in Sign.NONNEGATIVE
        return None if plain else node.base ** sp.floor(node.exp, evaluate=False)

    return rewritten(expr, rule)


def _moved(expr: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr | None:
    try:
        return value_at(with_whole_exponents(expr, values), values)
    except TooLarge:
        return None


def _is_heavy(part: sp.Basic) -> bool:
    return bool(part.has(sp.Function, sp.Integral, sp.Sum)) and tree_size(part) > LARGEST_LIGHT


@lru_cache(maxsize=2048)
def _charts(domain: Domain) -> list[Chart]:
    """Heavy facts wait until the light ones are absorbed, so that each is reduced only once."""
    charts = []
    for facts in domain.alternatives():
        heavy = [fact for fact in facts if _is_heavy(fact[0])]
        for chart in _absorb(Chart(), [fact for fact in facts if fact not in heavy], MOST_CHARTS):
            moved = ((_moved(expr, chart.substitution), sign) for expr, sign in heavy)
            pending = [*chart.facts, *(fact for fact in moved if fact[0] is not None)]
            charts += _absorb(Chart(chart.substitution), pending, MOST_CHARTS) if heavy else [chart]
    return charts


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


def _absorb(chart: Chart, pending: list[Fact], room: int) -> list[Chart]:
    """Absorb the pending facts, which are in the chart's new symbols. Dropping one only enlarges it."""
    facts: list[Fact] = []
    for fact in pending:
        reduced = _reduced(*fact)
        if reduced is None:
            return []
        facts += [f for f in reduced if f not in facts]
    facts.sort(key=lambda fact: (fact[1] != Sign.ZERO, len(free_symbols(fact[0]))))
    for move, fact, symbol in _moves(facts) if room > 0 else ():
        line = _as_line(fact, symbol)
        if outcomes := line and move(chart, symbol, *line):
            return _continue(chart, symbol, outcomes, [f for f in facts if f != fact], room)
    return [Chart(chart.substitution, tuple(facts))]


Outcome = tuple[sp.Expr, list[Fact]]
Move = Callable[[Chart, sp.Symbol, sp.Expr, Sign], list[Outcome]]


def _moves(facts: list[Fact]) -> list[tuple[Move, Fact, sp.Symbol]]:
    """In the order to try. Among many facts, the symbol that disturbs the rest least goes first."""
    moves: list[tuple[Move, Fact, sp.Symbol]] = [
        (move, fact, symbol)
        for move in (_pin, _shift, _squeeze)
        for fact in facts
        if (move is _pin) == (fact[1] == Sign.ZERO)
        for symbol in ordered_symbols(fact[0])
    ]

    def disturbance(choice: tuple[Move, Fact, sp.Symbol]) -> int:
        move, fact, symbol = choice
        others = (expr for expr, _ in facts if expr != fact[0] and expr.has(symbol))
        return -1 if move is _pin else sum(map(tree_size, others))

    entangled = len(facts) > MANY_FACTS or any(len(free_symbols(expr)) > MANY_SYMBOLS for expr, _ in facts)
    return sorted(moves, key=disturbance) if entangled else moves


def _continue(
    chart: Chart, symbol: sp.Symbol, outcomes: list[Outcome], rest: list[Fact], room: int
) -> list[Chart]:
    charts = []
    for value, extra in outcomes:
        change = {symbol: value}
        substitution = {old: substitute(new, change) for old, new in chart.substitution.items()}
        substitution.setdefault(symbol, value)
        moved = [(_moved(expr, change), sign) for expr, sign in rest]
        if any(is_undefined(new) for new in substitution.values()):
            return [Chart(chart.substitution, tuple(rest))]
        defined = [fact for fact in moved if fact[0] is not None]
        charts += _absorb(Chart(substitution), extra + defined, room // len(outcomes))
    return charts


@lru_cache(maxsize=8192)
def _reduced(expr: sp.Expr, sign: Sign) -> list[Fact] | None:
    """The fact with its factors of known sign divided out. None where it cannot hold."""
    if expr.is_infinite or is_undefined(expr):
        return []
    chart = Chart()
    known = chart.evident(expr)
    if not known & sign:
        return None
    if known in sign:
        return []
    try:
        whole = tree_size(expr) >= LARGEST_EXPANDED or hides_zero(expr, chart.evident)
        constant, factors = (1, [(expr, 1)]) if whole else factored(expr, chart.evident)
    except InputError:
        return []
    sign, unknown = sign * shape_sign(sp.S(constant)), []
    for factor, n in factors:
        own = chart.evident(factor).power(n)
        # A factor that may vanish can be divided out only where the product is known not to.
        own = own & Sign.NONZERO if Sign.ZERO not in sign else own
        if own.is_strict:
            sign *= own
            unknown += [(factor, 0)] if n > 0 and Sign.ZERO in chart.evident(factor) else []
        else:
            unknown.append((factor, n))
    nonzero = [(f, chart.evident(f) & Sign.NONZERO) for f, n in unknown if n == 0]
    unknown = [(f, n) for f, n in unknown if n]
    if not unknown:
        return nonzero
    core = unknown[0][0] if len(unknown) == 1 and unknown[0][1] % 2 else sp.Mul(*(f**n for f, n in unknown))
    if sign in Sign.NONPOSITIVE and sign != Sign.ZERO:
        core, sign = -core, -sign
    if isinstance(core, sp.log):
        core = core.args[0] - 1
    if sign == Sign.NONZERO and known.is_definite and len(factors) == 1:
        sign = chart.evident(core) & sign
        core, sign = (-core, -sign) if sign == Sign.NEGATIVE else (core, sign)
    if sign == Sign.POSITIVE and core.is_integer and chart.evident(core) != Sign.POSITIVE:
        core, sign = core - 1, Sign.NONNEGATIVE
    return [*nonzero, (core, sign)]


@lru_cache(maxsize=8192)
def _as_line(fact: Fact, x: sp.Symbol) -> tuple[sp.Expr, Sign] | None:
    """The fact as `x - bound` having a sign, where it is linear in x with a slope of known sign."""
    (expr, sign), chart = fact, Chart()
    offset, slope = expr.as_independent(x, as_Add=True)
    slope = sp.Add(*(term / x for term in sp.Add.make_args(slope)))
    if slope.has(x) or sign == Sign.NONZERO or not (direction := chart.evident(slope)).is_strict:
        return None
    bound = -offset / slope
    return bound if hides_zero(bound, chart.evident) else canonical(bound, chart.evident), sign * direction


def _own_fact(x: sp.Symbol, value: sp.Expr) -> list[Fact]:
    return [(value, shape_sign(x))] if shape_sign(x) != Sign.ANY else []


def _gap(x: sp.Symbol, bound: sp.Expr, strict: bool) -> sp.Dummy:
    return _successor(x, bool(x.is_integer and bound.is_integer), strict)


@lru_cache(maxsize=2048)
def _successor(x: sp.Symbol, whole: bool, strict: bool) -> sp.Dummy:
    """The symbol that takes x's place. It is the same each time, so that like domains share their work."""
    return sp.Dummy(f"{x.name}+", integer=whole or None, **{"positive" if strict else "nonnegative": True})


def _pin(chart: Chart, x: sp.Symbol, bound: sp.Expr, sign: Sign) -> list[Outcome]:
    return [(bound, _own_fact(x, bound))]


def _shift(chart: Chart, x: sp.Symbol, bound: sp.Expr, sign: Sign) -> list[Outcome]:
    """x = bound + p, where that keeps x in its own domain."""
    side = 1 if sign in Sign.NONNEGATIVE else -1
    if shape_sign(x) == Sign.ANY or (side == 1 and chart.evident(bound) in Sign.NONNEGATIVE):
        value = bound + side * _gap(x, bound, sign.is_strict)
        return [(value, _own_fact(x, value))]
    return []


def _squeeze(chart: Chart, x: sp.Symbol, bound: sp.Expr, sign: Sign) -> list[Outcome]:
    """x = bound/(1 + p), for x between zero and a bound."""
    if sign not in Sign.NONPOSITIVE or not x.is_nonnegative:
        return []
    value = bound / (1 + _gap(x, sp.S.Half, sign.is_strict))
    inside: Outcome = (value, [(bound, Sign.POSITIVE)])
    return [inside] if x.is_positive else [inside, (sp.S.Zero, [(bound, -sign)])]


def domain_of_facts(facts: Iterable[Fact]) -> Domain:
    return Domain(tuple(sign.relation(expr) for expr, sign in facts))
