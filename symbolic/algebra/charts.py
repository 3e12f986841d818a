"""Changes of variable that absorb conditions, as P = D + p absorbs P > D.

Signs are plain to see where every variable is merely positive.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import Any

import sympy as sp

from symbolic.algebra.normal import canonical, factored, hides_zero
from symbolic.algebra.signs import shape_sign
from symbolic.errors import InputError
from symbolic.nodes import (
    free_symbols,
    is_undefined,
    ordered_symbols,
    rewritten,
    substitute,
    tree_size,
    value_at,
)
from symbolic.normal.signs import Oracle, Sign, product_sign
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
            sign = sign.narrowed(self._factor_sign(expr, part))
        return self.seen.setdefault(expr, sign.narrowed(self.stated(expr)))

    def sign(self, expr: sp.Expr) -> Sign:
        """The same for an expression in the old symbols."""
        moved = moved_by(expr, self.substitution)
        return Sign.ANY if moved is None else self.evident(moved)

    def stated(self, expr: sp.Expr) -> Sign:
        sign = Sign.ANY
        for fact, known in self.facts:
            if fact == expr:
                sign &= known
            elif fact == -expr:
                sign &= -known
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


def moved_by(expr: sp.Expr, values: dict[sp.Symbol, sp.Expr]) -> sp.Expr | None:
    try:
        return value_at(with_whole_exponents(expr, values), values)
    except TooLarge:
        return None


def is_heavy(part: sp.Basic) -> bool:
    return bool(part.has(sp.Function, sp.Integral, sp.Sum)) and tree_size(part) > LARGEST_LIGHT


def charts_of(facts: list[Fact]) -> list[Chart]:
    """Heavy facts wait until the light ones are absorbed, so that each is reduced only once."""
    heavy = [fact for fact in facts if is_heavy(fact[0])]
    light = _absorb(Chart(), [fact for fact in facts if fact not in heavy], MOST_CHARTS)
    if not heavy:
        return light
    charts = []
    for chart in light:
        pending = [*chart.facts, *_moved_facts(heavy, chart.substitution)]
        charts += _absorb(Chart(chart.substitution), pending, MOST_CHARTS)
    return charts


def _moved_facts(facts: list[Fact], values: dict[sp.Symbol, sp.Expr]) -> list[Fact]:
    return [(moved, sign) for expr, sign in facts if (moved := moved_by(expr, values)) is not None]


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
        if line and (outcomes := move(chart, symbol, *line)):
            return _continue(chart, symbol, outcomes, [f for f in facts if f != fact], room)
    return [Chart(chart.substitution, tuple(facts))]


Outcome = tuple[sp.Expr, list[Fact]]
Move = Callable[[Chart, sp.Symbol, sp.Expr, Sign], list[Outcome]]


def _moves(facts: list[Fact]) -> list[tuple[Move, Fact, sp.Symbol]]:
    """In the order to try. Among many facts, the symbol that disturbs the rest least goes first."""
    moves: list[tuple[Move, Fact, sp.Symbol]] = [
        (move, fact, symbol)
        for move in (_equate, _shift, _squeeze)
        for fact in facts
        if (move is _equate) == (fact[1] == Sign.ZERO)
        for symbol in ordered_symbols(fact[0])
    ]

    def disturbance(choice: tuple[Move, Fact, sp.Symbol]) -> int:
        move, fact, symbol = choice
        others = (expr for expr, _ in facts if expr != fact[0] and expr.has(symbol))
        return -1 if move is _equate else sum(map(tree_size, others))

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
        if any(is_undefined(new) for new in substitution.values()):
            return [Chart(chart.substitution, tuple(rest))]
        charts += _absorb(Chart(substitution), extra + _moved_facts(rest, change), room // len(outcomes))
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
    sign, unknown, nonzero = sign * shape_sign(sp.S(constant)), [], []
    for factor, n in factors:
        own = chart.evident(factor).power(n)
        # A factor that may vanish can be divided out only where the product is known not to.
        if Sign.ZERO not in sign:
            own &= Sign.NONZERO
        if not own.is_strict:
            unknown.append((factor, n))
            continue
        sign *= own
        if n > 0 and Sign.ZERO in chart.evident(factor):
            nonzero.append((factor, chart.evident(factor) & Sign.NONZERO))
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
    if not hides_zero(bound, chart.evident):
        bound = canonical(bound, chart.evident)
    return bound, sign * direction


def _own_fact(x: sp.Symbol, value: sp.Expr) -> list[Fact]:
    return [(value, shape_sign(x))] if shape_sign(x) != Sign.ANY else []


def _gap(x: sp.Symbol, bound: sp.Expr, strict: bool) -> sp.Dummy:
    return _successor(x, bool(x.is_integer and bound.is_integer), strict)


@lru_cache(maxsize=2048)
def _successor(x: sp.Symbol, whole: bool, strict: bool) -> sp.Dummy:
    """The symbol that takes x's place. It is the same each time, so that like domains share their work."""
    return sp.Dummy(f"{x.name}+", integer=whole or None, **{"positive" if strict else "nonnegative": True})


def _equate(chart: Chart, x: sp.Symbol, bound: sp.Expr, sign: Sign) -> list[Outcome]:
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
