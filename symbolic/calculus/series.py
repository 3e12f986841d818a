"""Laurent series in one small variable, through integrals and implied roots too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.normal import canonical, is_zero
from symbolic.algebra.tidy import tidy
from symbolic.calculus.context import Context
from symbolic.calculus.equations import solve_between
from symbolic.calculus.integrals import integrate
from symbolic.calculus.sums import summate
from symbolic.errors import Unsupported
from symbolic.nodes import (
    GammaP,
    Implicit,
    Iterate,
    Root,
    differentiated,
    free_symbols,
    is_undefined,
    outermost,
    substitute,
    tree_size,
    value_at,
)
from symbolic.nodes.cases import as_cases, choose, conditions
from symbolic.normal.signs import Sign, required_sign

SPARE_ORDERS = 8
GROWTH = 12
HIGHEST_POLE = 4
# No term of a series holds it, so every series may use the same one, and share what SymPy remembers.
SCALE = sp.Dummy("epsilon", positive=True)


@dataclass(frozen=True)
class Series:
    """Terms by power, all of them right below `cutoff`."""

    terms: dict[int, sp.Expr]
    cutoff: int

    @property
    def lowest(self) -> int:
        return min(self.terms, default=self.cutoff)

    def __getitem__(self, power: int) -> sp.Expr:
        return self.terms.get(power, sp.S.Zero)


def expand(expr: sp.Expr, x: sp.Symbol, order: int, context: Context) -> Series:
    """The series as x falls to zero from above, through `order` at least."""
    cutoff = order + 1
    while cutoff <= order + 1 + SPARE_ORDERS:
        try:
            series = _Expansion(
                x, cutoff, context, GROWTH * (tree_size(expr) + 20) * (max(order, 0) + 1) ** 2
            ).of(as_cases(expr, x))
        except _TooShort:
            cutoff += 2
            continue
        if series.cutoff > order:
            return series
        cutoff += order + 1 - series.cutoff
    raise Unsupported("the series cancels to too high an order")


def expand_jointly(expr: sp.Expr, small: Sequence[sp.Symbol], order: int, context: Context) -> Series:
    """Terms by their total degree in the small symbols."""
    return expand(substitute(expr, {s: s * SCALE for s in small}), SCALE, order, context)


def truncate(expr: sp.Expr, small: Sequence[sp.Symbol], order: int, context: Context) -> sp.Expr:
    series = expand_jointly(expr, small, order, context)
    return sp.Add(*(tidy(term) for power, term in series.terms.items() if power <= order))


class _TooShort(Exception):
    """Every known term of a divisor cancelled."""


class _Expansion:
    def __init__(self, x: sp.Symbol, cutoff: int, context: Context, largest: int) -> None:
        self.x, self.cutoff, self.context, self.largest = x, cutoff, context, largest
        self.known: dict[sp.Expr, Series] = {}
        # The variables of the integrals and sums that are being expanded term by term, with their ranges.
        self.bound: list[sp.Symbol] = []
        self.ranges = context.domain

    def make(self, terms: dict[int, sp.Expr], cutoff: int) -> Series:
        kept = {}
        for power in sorted(p for p in terms if p < cutoff):
            if is_undefined(terms[power]):
                raise Unsupported("the formula has no power series at zero")
            term = terms[power]
            if tree_size(term) > self.largest:
                raise Unsupported("the series grows too large")
            term = term if term.has(sp.Piecewise) else canonical(term, self.context.sign)
            if term != 0 and not (term.has(sp.log, sp.Integral, sp.Sum, GammaP) and is_zero(term)):
                kept[power] = term
        return Series(kept, cutoff)

    def add(self, parts: Sequence[Series]) -> Series:
        powers = {power for part in parts for power in part.terms}
        return self.make(
            {p: sp.Add(*(part[p] for part in parts)) for p in powers}, min(part.cutoff for part in parts)
        )

    def times(self, a: Series, b: Series) -> Series:
        cutoff = min(a.cutoff + b.lowest, b.cutoff + a.lowest)
        terms: dict[int, sp.Expr] = {}
        for p, c in a.terms.items():
            for q, d in b.terms.items():
                terms[p + q] = terms.get(p + q, sp.S.Zero) + c * d
        return self.make(terms, cutoff)

    def of(self, expr: sp.Expr) -> Series:
        if expr not in self.known:
            self.known[expr] = self._expand(expr)
        return self.known[expr]

    def _expand(self, expr: Any) -> Series:
        if self.x not in free_symbols(expr):
            return Series({0: expr} if expr != 0 else {}, self.cutoff)
        if expr == self.x:
            return Series({1: sp.S.One}, self.cutoff + 1)
        if expr.is_Add:
            return self.add([self.of(term) for term in expr.args])
        if expr.is_Mul:
            product = self.of(expr.args[0])
            for factor in expr.args[1:]:
                product = self.times(product, self.of(factor))
            return product
        if expr.is_Pow:
            return (
                self.of(sp.exp(expr.exp * sp.log(expr.base), evaluate=False))
                if expr.exp.has(self.x)
                else self.power(expr)
            )
        if isinstance(expr, sp.Piecewise):
            return self.cases(expr)
        if isinstance(expr, sp.Integral | sp.Sum):
            return self.accumulation(expr)
        if isinstance(expr, Root):
            return self.root(expr)
        if isinstance(expr, Iterate) and expr.has(Root):
            raise Unsupported("a recurrence through an implied root has no series in closed form")
        moving = [arg for arg in expr.args if arg.has(self.x)]
        if isinstance(expr, sp.Function) and len(moving) == 1 and not isinstance(expr, sp.floor | sp.ceiling):
            u = sp.Dummy("u", real=True)
            if isinstance(expr, sp.log):
                self.rely_on(self.of(moving[0])[0], moving[0])
            else:
                self.require_bounded(moving[0])
            return self.compose(
                expr.func(*(u if arg in moving else arg for arg in expr.args)), u, self.of(moving[0])
            )
        if isinstance(expr, Implicit | sp.Function) and not expr.has(sp.floor, sp.ceiling):
            return self.compose(expr, self.x, self.of(self.x))
        raise Unsupported(f"{expr.func.__name__} has no series here")

    def is_bound(self, expr: sp.Expr) -> bool:
        return not expr.free_symbols.isdisjoint(self.bound)

    def rely_on(self, leading: sp.Expr, whole: sp.Expr) -> None:
        """Take a divisor's first term to outweigh the rest, which inside an integral it must do all along."""
        if not self.is_bound(leading):
            self.context.leading.append(leading)
        elif not self.ranges.sign(leading).is_strict:
            whole = canonical(whole / leading)
        self.require_bounded(whole)

    def require_bounded(self, expr: sp.Expr) -> None:
        """A limit may pass under an integral where the series holds uniformly, up to both ends."""
        for power in expr.atoms(sp.Pow) if self.bound else ():
            is_divisor = self.is_bound(power.base) and self.ranges.sign(power.exp) not in Sign.NONNEGATIVE
            if is_divisor and not power.base.has(self.x) and not self.ranges.sign(power.base).is_strict:
                raise Unsupported("an integral here cannot be expanded term by term")

    def compose(self, function: sp.Expr, u: sp.Symbol, inner: Series) -> Series:
        """Taylor's formula about the inner series' constant term."""
        if inner.cutoff <= 0:
            raise _TooShort
        if inner.lowest < 0:
            raise Unsupported("the formula has no power series at zero")
        change = Series({p: c for p, c in inner.terms.items() if p}, inner.cutoff)
        cutoff = min(inner.cutoff, self.cutoff + 1)
        parts, power = [], Series({0: sp.S.One}, cutoff)
        for n in range(cutoff):
            value = value_at(function / sp.factorial(n), {u: inner[0]})
            if value is None or any(p.base == 0 for p in value.atoms(sp.Pow)):
                raise Unsupported("the formula has no power series at zero")
            parts.append(Series({p: value * c for p, c in power.terms.items()}, cutoff))
            power = self.times(power, change)
            if power.lowest >= cutoff:
                break
            function = differentiated(function, u)
        return self.add(parts)

    def power(self, expr: sp.Pow) -> Series:
        base = self.of(expr.base)
        if expr.exp.is_Integer and 0 < expr.exp <= 8:
            result = base
            for _ in range(int(expr.exp) - 1):
                result = self.times(result, base)
            return result
        if not base.terms:
            raise _TooShort
        self.rely_on(base[base.lowest], expr.base)
        shift = base.lowest * expr.exp
        if not shift.is_Integer:
            raise Unsupported("the formula has no power series at zero")
        u = sp.Dummy("u", real=True)
        unit = self.compose(
            u**expr.exp,
            u,
            Series({p - base.lowest: c for p, c in base.terms.items()}, base.cutoff - base.lowest),
        )
        return Series({p + int(shift): c for p, c in unit.terms.items()}, unit.cutoff + int(shift))

    def cases(self, expr: sp.Piecewise) -> Series:
        """Each case apart, with its condition as it stands for small x."""
        condition = conditions(expr)[0]
        settled = self.eventually(condition) if condition.has(self.x) else condition
        if settled in (sp.true, sp.false):
            return self.of(choose(expr, condition, bool(settled)))
        yes, no = (self.of(choose(expr, condition, side)) for side in (True, False))
        terms = {p: sp.Piecewise((yes[p], settled), (no[p], True)) for p in {*yes.terms, *no.terms}}
        return self.make(terms, min(yes.cutoff, no.cutoff))

    def eventually(self, condition: Relational) -> sp.Basic:
        difference, wanted = required_sign(condition)
        series = self.of(difference)
        if not series.terms:
            raise _TooShort
        leading = series[series.lowest]
        sign = self.context.sign(leading)
        if sign.is_strict:
            return sp.true if sign in wanted else sp.false
        if not self.is_bound(leading):
            self.context.leading.append(leading)
            self.context.require_sign(leading, Sign.NONZERO)
        elif self.cutoff > 1:
            raise Unsupported("an integral here has a join that moves, which its terms would miss")
        return wanted.relation(leading)

    def accumulation(self, expr: sp.Integral | sp.Sum) -> Series:
        body, variable, low, high = outermost(expr)
        moving = low.has(self.x) or high.has(self.x)
        if low.is_infinite or high.is_infinite or (moving and isinstance(expr, sp.Sum)):
            raise Unsupported("an endless integral or sum cannot be expanded term by term")
        if moving:
            share = sp.Dummy("s", positive=True)
            body = (high - low) * substitute(body, {variable: low + (high - low) * share})
            variable, low, high = share, sp.S.Zero, sp.S.One
        # The variable is a new one with no sign of its own, so that the ends count as part of its range.
        v = sp.Dummy(variable.name, real=True, integer=variable.is_integer)
        outer = self.bound, self.ranges
        between = sp.Or(sp.And(low <= v, v <= high), sp.And(high <= v, v <= low))
        self.bound, self.ranges = [*self.bound, v], self.ranges.given(between)
        try:
            series = self.of(substitute(body, {variable: v}))
        finally:
            self.bound, self.ranges = outer
        inside = Series({p: substitute(c, {v: variable}) for p, c in series.terms.items()}, series.cutoff)
        quiet = Context(self.context.domain, guards=[])
        accumulate = summate if isinstance(expr, sp.Sum) else integrate
        return self.make(
            {p: accumulate(c, variable, low, high, quiet) for p, c in inside.terms.items()}, inside.cutoff
        )

    def root(self, expr: Root) -> Series:
        """The root of the limiting equation, then one more term from each residual."""
        (u,), f = expr.rule.variables, expr.rule.expr
        equation = self.of(f)
        if not equation.terms:
            raise _TooShort
        lowest, leading = equation.lowest, equation[equation.lowest]
        low, high = (end if end.is_infinite else self.of(end)[0] for end in expr.args[1:])
        terms = {0: solve_between(leading, u, low, high, self.context)}
        slope = substitute(differentiated(leading, u), {u: terms[0]})
        if not self.stays_first(expr, leading, slope, low):
            raise Unsupported("a root here may jump, or meet another, in the limit")
        self.rely_on(slope, sp.S.One)
        known = sp.Add(*(c * self.x ** (p - lowest) for p, c in equation.terms.items()))
        for power in range(1, equation.cutoff - lowest):
            guess = sp.Add(*(c * self.x**p for p, c in terms.items()))
            terms[power] = canonical(
                -expand(substitute(known, {u: guess}), self.x, power, self.context)[power] / slope
            )
        return self.make(terms, equation.cutoff - lowest)

    def stays_first(self, root: Root, leading: sp.Expr, slope: sp.Expr, low: sp.Expr) -> bool:
        """Whether the limit's first root is simple, with no other on its way in from the low end."""
        (u,), f = root.rule.variables, root.rule.expr
        if low.is_infinite or is_undefined(slope) or is_zero(slope):
            return False
        for _ in range(HIGHEST_POLE):
            if value_at(leading, {u: low}) is None:
                leading, f = canonical(leading * (u - low)), canonical(f * (u - root.args[1]))
        at_low, always = value_at(leading, {u: low}), value_at(f, {u: root.args[1]})
        if at_low is None or always is None:
            return False
        if not is_zero(at_low):
            self.rely_on(at_low, sp.S.One)
            return True
        leaving = value_at(differentiated(leading, u), {u: low})
        return leaving is not None and is_zero(always) and not is_zero(leaving)
