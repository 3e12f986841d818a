"""Ruling out a root just above the lower end of a range, where the equation is zero or undefined."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import arb

from symbolic.balls.primitives import interval
from symbolic.balls.quadrature import Body
from symbolic.balls.stretches import rates_of, slope_on, vanishes_at
from symbolic.errors import InputError
from symbolic.nodes import Root, value_at
from symbolic.normal.form import NormalForm
from symbolic.normal.signs import formal_sign

# The distance from the lower end.
GAP = sp.Dummy("p", positive=True)
HIGHEST_ORDER = 5


@dataclass(frozen=True)
class Opening:
    """A root's equation at given values of the other symbols. `bind` makes a formula a function of GAP."""

    root: Root
    bind: Callable[[sp.Basic], Body]

    def is_clear(self, reach: arb) -> bool:
        """Whether there is certainly no root up to this far above the lower end."""
        whole = _from_the_end(self.root)
        if whole is None:
            return False
        if self._by_taylor(whole, reach):
            return True
        return all(self._by_taylor(f, reach) or self._by_leading_term(f, reach) for f in _factors(whole))

    def is_root_at_high(self) -> bool:
        return _vanishes(self.root.rule.expr, self.root.rule.variables[0], self.root.args[2])

    def _by_taylor(self, f: sp.Expr, reach: arb) -> bool:
        """The first derivative that is not zero at the end keeps its sign."""
        box = interval(arb(0), reach)
        value = self.bind(f)(box)
        for _ in range(HIGHEST_ORDER):
            if not value.contains(0):
                return True
            if not value.is_finite() or not (self.bind(f)(arb(0)).is_zero() or _vanishes(f, GAP, sp.S.Zero)):
                return False
            rates = _rates(f)
            f, value = rates[0], slope_on(self.bind(rates), box)
        return False

    def _by_leading_term(self, f: sp.Expr, reach: arb) -> bool:
        """One of the terms c*p^e*log(p)^m outweighs the rest."""
        box, terms = interval(arb(0), reach), _scales(f)
        for lead_power, lead_logs in terms:
            total = arb(0)
            for (power, logs), coefficient in terms.items():
                excess = self.bind(power - lead_power)(box)
                total += self.bind(coefficient)(box) * _range_of(excess, logs - lead_logs, reach)
            if not total.contains(0):
                return True
        return False


def _range_of(power: arb, logs: int, reach: arb) -> arb:
    """The values of p^power*log(p)^logs for p up to `reach`, where they rise from zero in size."""
    if power.is_zero() and logs == 0:
        return arb(1)
    if reach < 1 and power >= 0 and power * -reach.log() > logs:
        return interval(arb(0), reach**power * reach.log() ** logs)
    return arb("nan")


@lru_cache(maxsize=256)
def _from_the_end(root: Root) -> sp.Expr | None:
    try:
        return value_at(root.rule.expr, {root.rule.variables[0]: root.args[1] + GAP})
    except InputError:
        return None


@lru_cache(maxsize=256)
def _factors(f: sp.Expr) -> list[sp.Expr]:
    """Those that may be zero."""
    try:
        constant, factors = NormalForm(split=False).factored(f)
    except InputError:
        return [f]
    return [part for part, n in factors if n > 0 and not formal_sign(part).is_strict] if constant else [f]


@lru_cache(maxsize=256)
def _scales(f: sp.Expr) -> dict[tuple[sp.Expr, int], sp.Expr]:
    """The coefficient of each p^e*log(p)^m."""
    terms: dict[tuple[sp.Expr, int], sp.Expr] = {}
    for term in sp.Add.make_args(f):
        power, logs, coefficient = sp.S.Zero, 0, sp.S.One
        for factor in sp.Mul.make_args(term):
            base, exponent = factor.as_base_exp()
            if base == GAP and not exponent.has(GAP):
                power += exponent
            elif base == sp.log(GAP) and exponent.is_Integer:
                logs += int(exponent)
            else:
                coefficient *= factor
        terms[power, logs] = terms.get((power, logs), sp.S.Zero) + coefficient
    return terms


@lru_cache(maxsize=1024)
def _rates(f: sp.Expr) -> sp.Tuple:
    return rates_of(f, GAP)


@lru_cache(maxsize=1024)
def _vanishes(f: sp.Expr, x: sp.Symbol, point: sp.Expr) -> bool:
    return vanishes_at(f, x, point)
