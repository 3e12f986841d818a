"""Where a quantity exists, as conditions that can be held against numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import sympy as sp
from sympy.core.relational import Relational

from symbolic.nodes import Exists, Root, is_abstract, ordered_symbols, value_at, without_exists

# In floating point, an inequality fails only by more than this share of its terms.
ROUNDING = sp.Rational(1, 10**13)


def beside(value: sp.Basic, guards: Iterable[sp.Basic]) -> Iterator[sp.Basic]:
    """The guards without the marks that evaluating the value makes needless.

    A root that has cancelled from the value still has to exist.
    """
    for guard in guards:
        lost = () if value.has(Root) else (m for m in guard.atoms(Exists) if isinstance(m.args[-1], Root))
        yield without_exists(guard.xreplace({mark: _is_finite(mark.args[-1]) for mark in lost}))


def _is_finite(quantity: sp.Expr) -> sp.Basic:
    return sp.Le(sp.Piecewise((0, quantity < 10**300), (1, True)), 0, evaluate=False)


def testable(guards: Iterable[sp.Basic], is_decision: Callable[[sp.Symbol], bool]) -> tuple[sp.Basic, ...]:
    """A divisor rules out the decisions and whole numbers at which it is zero.

    Where real inputs alone make it zero, as a rate does, the value is the formula's limit.
    """
    found: list[sp.Basic] = []
    for guard in guards:
        divisors = {ne: sp.And(*_not_zero(ne.lhs - ne.rhs, is_decision)) for ne in guard.atoms(sp.Ne)}
        found += sorted(sp.And.make_args(guard.xreplace(divisors)), key=sp.default_sort_key)
    return tuple(guard for guard in dict.fromkeys(found) if guard != sp.true)


def _not_zero(divisor: sp.Expr, is_decision: Callable[[sp.Symbol], bool]) -> Iterator[sp.Basic]:
    for factor in sp.Mul.make_args(divisor):
        base, exponent = factor.as_base_exp()
        if exponent.is_negative:
            continue
        factor = base if exponent.is_positive else factor
        symbols = ordered_symbols(factor)
        rates = [s for s in symbols if not (s.is_integer or is_decision(s))]
        if not rates or any(map(is_decision, symbols)):
            vanishing = (sp.Eq(s, 0, evaluate=False) for s in rates if value_at(factor, {s: 0}) == 0)
            yield sp.Or(sp.Ne(factor, 0), *vanishing)


def only_where(value: sp.Expr, guards: Iterable[sp.Basic]) -> sp.Expr:
    """The formula for floating point, with NaN where a guard clearly fails. So are its derivatives."""
    failing = sp.Or(*map(_clearly_fails, guards))
    return value if failing == sp.false else value * sp.Piecewise((sp.nan, failing), (1, True))


def only_where_exists(value: sp.Expr, guards: Iterable[sp.Basic], symbols: set[sp.Symbol]) -> sp.Expr:
    """The same, by those of a quantity's guards that these symbols decide."""
    tests = testable(beside(value, guards), lambda symbol: False)
    return only_where(value, (g for g in tests if g.free_symbols <= symbols and not is_abstract(g)))


def _clearly_fails(guard: sp.Basic) -> sp.Basic:
    """False where a side is NaN, which may be only a 0/0."""
    if isinstance(guard, sp.And | sp.Or):
        return (sp.Or if isinstance(guard, sp.And) else sp.And)(*map(_clearly_fails, guard.args))
    if not isinstance(guard, Relational):
        return sp.Not(guard)
    if guard.rel_op not in ("<=", ">="):
        return guard.negated
    excess = guard.lts - guard.gts
    size = sp.Add(*(sp.Abs(term, evaluate=False) for term in sp.Add.make_args(excess)))
    return sp.Gt(excess, ROUNDING * size, evaluate=False)
