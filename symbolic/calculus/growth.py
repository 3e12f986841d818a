"""How fast an expression grows as a positive x goes to infinity."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import canonical, is_zero
from symbolic.nodes import GammaP, OdeSolution, Root, outermost
from symbolic.nodes.cases import as_cases, choose, conditions
from symbolic.normal.signs import Sign, required_sign
from symbolic.normal.terms import line, split_terms

ZERO = sp.S.Zero
# Each has the sign of its argument, is close to it when that is small, and is bounded.
SATURATING = (sp.erf, sp.atan, sp.tanh)


class Unknown(Exception):
    """The growth could not be found."""


class DependsOn(Unknown):
    """The answer depends on the sign of an expression, which the domain leaves open."""

    def __init__(self, expr: sp.Expr) -> None:
        super().__init__(expr)
        self.expr = expr


def known_sign(expr: sp.Expr, domain: Domain) -> Sign:
    sign = Sign.ZERO if is_zero(expr) else domain.sign(expr)
    if not sign.is_strict and sign != Sign.ZERO:
        raise DependsOn(expr)
    return sign


@dataclass(frozen=True)
class Growth:
    """The order exp(exponent) * x^power * log(x)^logs.

    With a strict `sign`, the expression lies between two multiples of that. Otherwise it is only a bound on
    its size, and `doubt` may be a coefficient whose sign would make it exact.
    """

    sign: Sign
    exponent: sp.Expr = ZERO
    power: sp.Expr = ZERO
    logs: sp.Expr = ZERO
    doubt: sp.Expr | None = None

    def __mul__(self, other: Growth) -> Growth:
        doubt = other.doubt if self.doubt is None else self.doubt
        orders = self.exponent + other.exponent, self.power + other.power, self.logs + other.logs
        return Growth(self.sign * other.sign, *orders, doubt)

    def exact(self) -> Growth:
        if not self.sign.is_strict:
            raise Unknown() if self.doubt is None else DependsOn(self.doubt)
        return self


CONSTANT = Growth(Sign.POSITIVE)
BOUNDED = Growth(Sign.ANY)


class Asymptotics:
    def __init__(self, x: sp.Symbol, domain: Domain) -> None:
        self.x, self.domain = x, domain

    def compare(self, a: Growth, b: Growth = CONSTANT) -> Sign:
        """Positive where the first order is the greater."""
        gap = sp.expand(a.exponent - b.exponent)
        if gap != 0 and (growth := self.of(gap)).sign != Sign.ZERO:
            growth.exact()
            if self.compare(growth, Growth(Sign.POSITIVE, logs=sp.S.One)) != Sign.POSITIVE:
                raise Unknown
            return growth.sign
        by_power = known_sign(a.power - b.power, self.domain)
        return known_sign(a.logs - b.logs, self.domain) if by_power == Sign.ZERO else by_power

    def of(self, expr: Any) -> Growth:
        x = self.x
        if not expr.has_free(x):
            sign = self.domain.sign(expr)
            return Growth(sign, doubt=None if sign.is_strict else expr)
        if expr == x:
            return Growth(Sign.POSITIVE, power=sp.S.One)
        if expr.is_Add:
            return self.of_sum(expr)
        if expr.is_Mul:
            return reduce(Growth.__mul__, map(self.of, expr.args))
        if expr.is_Pow:
            return self.of_power(*expr.args)
        if isinstance(expr, sp.exp):
            return self.of_exponential(expr.args[0])
        if isinstance(expr, sp.log):
            return self.of_logarithm(expr.args[0])
        if isinstance(expr, sp.Piecewise | sp.Max | sp.Min | sp.Abs):
            return self.of_cases(as_cases(expr, x))
        if isinstance(expr, sp.sinh | sp.cosh):
            return self.of(expr.rewrite(sp.exp))
        if isinstance(expr, sp.factorial | sp.binomial):
            return self.of(expr.rewrite(sp.gamma))
        if isinstance(expr, Root) and not any(end.is_infinite for end in expr.args[1:]):
            return replace(self.of_sum(sp.Add(*map(sp.Abs, expr.args[1:]))), sign=Sign.ANY)
        return self.of_function(expr)

    def of_sum(self, expr: sp.Expr) -> Growth:
        terms = split_terms(expr, self.x)
        parts = [self.of(c) * self.of(kernel) for kernel, c in terms.items() if not is_zero(c)]
        parts = [part for part in parts if part.sign != Sign.ZERO]
        if not parts:
            return Growth(Sign.ZERO)
        largest = parts[0]
        for part in parts[1:]:
            order = self.compare(part, largest)
            if order == Sign.POSITIVE:
                largest = part
            elif order == Sign.ZERO:
                doubt = part.doubt if largest.doubt is None else largest.doubt
                largest = replace(largest, sign=largest.sign + part.sign, doubt=doubt)
        if not largest.sign.is_strict and len(parts) > 1:
            # The smaller terms decide the sign wherever the largest vanishes.
            return replace(largest, sign=Sign.ANY)
        return largest

    def of_power(self, base: sp.Expr, exponent: sp.Expr) -> Growth:
        if exponent.has_free(self.x):
            sign = self.of(base).exact().sign
            if sign == Sign.NEGATIVE and not exponent.is_integer:
                raise Unknown
            size = self.of_exponential(exponent * sp.log(base if sign == Sign.POSITIVE else -base))
            return size if sign == Sign.POSITIVE else replace(size, sign=Sign.ANY)
        growth = self.of(base)
        if self.domain.sign(exponent) != Sign.POSITIVE:
            growth.exact()
        if exponent.is_Integer:
            sign = growth.sign.power(int(exponent))
        else:
            sign = Sign.POSITIVE if growth.sign == Sign.POSITIVE else Sign.ANY
        return Growth(
            sign, exponent * growth.exponent, exponent * growth.power, exponent * growth.logs, growth.doubt
        )

    def of_exponential(self, argument: sp.Expr) -> Growth:
        growth = CONSTANT
        for kernel, c in split_terms(argument, self.x).items():
            if isinstance(kernel, sp.log):
                growth *= self.of_power(kernel.args[0], c)
            elif self.compare(self.of(kernel)) == Sign.POSITIVE:
                growth *= Growth(Sign.POSITIVE, exponent=c * kernel)
        return growth

    def of_logarithm(self, argument: sp.Expr) -> Growth:
        growth = self.of(argument).exact()
        order = self.compare(growth)
        if order == Sign.ZERO:
            excess = self.of(canonical(argument - 1))
            return excess if self.compare(excess) == Sign.NEGATIVE else replace(excess, doubt=None)
        if sp.expand(growth.exponent) != 0:
            return self.of(growth.exponent)
        if known_sign(growth.power, self.domain) == Sign.ZERO:
            raise Unknown
        return Growth(order, logs=sp.S.One)

    def of_cases(self, expr: sp.Expr) -> Growth:
        condition = conditions(expr)[0]
        difference, wanted = required_sign(condition)
        if difference.has_free(self.x):
            sign = self.of(difference).exact().sign
        else:
            sign = known_sign(difference, self.domain)
        return self.of(choose(expr, condition, sign in wanted))

    def of_function(self, expr: Any) -> Growth:
        if isinstance(expr, GammaP) and self.domain.sign(expr.args[1]) in Sign.NONNEGATIVE:
            is_rising = not expr.args[0].has_free(self.x) and self.tends_to_infinity(expr.args[1])
            return CONSTANT if is_rising else Growth(Sign.NONNEGATIVE)
        if (moving := self.continuous_in(expr)) and all(
            self.compare(self.of(u)) != Sign.POSITIVE for u in moving
        ):
            return BOUNDED
        if not isinstance(expr, sp.Function) or sp.Tuple(*expr.args[:-1]).has_free(self.x):
            raise Unknown
        u = expr.args[-1]
        if isinstance(expr, sp.gamma):
            return self.of_gamma(u)
        if isinstance(expr, sp.erfc):
            return self.of(sp.exp(-(u**2)) / u) if self.tends_to_infinity(u) else Growth(Sign.NONNEGATIVE)
        if isinstance(expr, sp.floor | sp.ceiling):
            return self.of(u) if self.compare(self.of(u)) == Sign.POSITIVE and self.of(u).exact() else BOUNDED
        if not isinstance(expr, (*SATURATING, sp.sin, sp.cos)):
            raise Unknown
        inner = self.of(u)
        if self.compare(inner) == Sign.NEGATIVE:
            return CONSTANT if isinstance(expr, sp.cos) else inner
        return Growth(inner.sign, doubt=inner.doubt) if isinstance(expr, SATURATING) else BOUNDED

    def continuous_in(self, expr: Any) -> list[sp.Expr]:
        """The parts through which alone x enters a value that is continuous everywhere it exists."""
        if isinstance(expr, sp.Integral) and not outermost(expr)[0].has_free(self.x):
            return [end for end in outermost(expr)[2:] if end.has_free(self.x)]
        if isinstance(expr, OdeSolution) and not sp.Tuple(*expr.args[:3]).has_free(self.x):
            return [expr.args[3]]
        return list(expr.args) if isinstance(expr, AppliedUndef | GammaP | sp.erfi) else []

    def of_gamma(self, argument: sp.Expr) -> Growth:
        """By Stirling's formula."""
        straight = line(argument, self.x)
        if straight is None or known_sign(straight[1], self.domain) != Sign.POSITIVE:
            raise Unknown
        offset, slope = straight
        exponent = slope * self.x * (sp.log(self.x) + sp.log(slope) - 1)
        return Growth(Sign.POSITIVE, exponent, offset - sp.S.Half)

    def tends_to_infinity(self, expr: sp.Expr) -> bool:
        growth = self.of(expr)
        return growth.sign == Sign.POSITIVE and self.compare(growth) == Sign.POSITIVE
