"""That a condition holds all along the range of an integral, a sum, an ODE or a recurrence."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.cases import settle
from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import canonical
from symbolic.calculus.context import Context, negation
from symbolic.calculus.ranges import at_most, boundary
from symbolic.nodes import Exists, Implicit, differentiated, inner_first, substitute, value_at
from symbolic.nodes.building import standing_integral
from symbolic.nodes.cases import as_cases, choose, conditions
from symbolic.normal.signs import Sign, required_sign
from symbolic.normal.terms import singular_bases, split_terms

MOST_ALTERNATIVES = 48
WRITTEN_OUT = 12
JUMPS = (sp.Piecewise, sp.Max, sp.Min, sp.Abs, sp.floor, sp.ceiling)
ENTIRE = (sp.exp, sp.erf, sp.erfc, sp.atan, sp.log)


def throughout(condition: sp.Basic, x: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain) -> sp.Basic:
    """That it holds between the two ends, in either order, except perhaps at single points."""
    if domain.truth(at_most(low, high)):
        return _Range(x, low, high, domain, whole=False).holds(condition)
    if domain.truth(at_most(high, low)):
        return _Range(x, high, low, domain, whole=False).holds(condition)
    at_ends = _Range(x, low, high, domain, whole=False).by_ends(condition, low, high)
    if at_ends is not None:
        return simplified(at_ends, domain)
    ranges = (_Range(x, *ends, domain, whole=False) for ends in ((low, high), (high, low)))
    return sp.And(*(each.holds(condition) for each in ranges))


def at_every_term(condition: sp.Basic, k: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain) -> sp.Basic:
    """That it holds for every whole k from low up to high."""
    return _Range(k, low, high, domain, whole=True).holds(condition)


def simplified(condition: sp.Basic, domain: Domain) -> sp.Basic:
    """The condition without the parts that the domain plainly decides."""
    if isinstance(condition, sp.And | sp.Or):
        return condition.func(*(simplified(part, domain) for part in condition.args))
    truth = domain.truth(condition)
    return condition if truth is None else sp.S(truth)


def condition_at(condition: sp.Basic, values: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    """A comparison whose side has no value there is false, which leaves the other parts of an `or`."""
    if isinstance(condition, sp.And | sp.Or):
        return condition.func(*(condition_at(part, values) for part in condition.args))
    moved = value_at(condition, values)
    return sp.false if moved is None else moved


def require_at(guards: Iterable[sp.Basic], values: dict[sp.Symbol, sp.Expr], context: Context) -> None:
    """Require the guards at these values, leaving out any that plainly hold there."""
    for guard in guards:
        moved = condition_at(guard, values)
        if not context.domain.truth(moved):
            context.require(moved)


@dataclass
class _Stretch:
    """The x above every `lows` and below every `highs` at which the `others` hold, if `fixed` do."""

    lows: list[sp.Expr]
    highs: list[sp.Expr]
    fixed: list[sp.Basic] = field(default_factory=list)
    others: list[Relational] = field(default_factory=list)


@dataclass(frozen=True)
class _Range:
    x: sp.Symbol
    low: sp.Expr
    high: sp.Expr
    domain: Domain
    whole: bool

    def holds(self, condition: sp.Basic) -> sp.Basic:
        """Each way for the condition to fail must leave no stretch of the range."""
        # The quantity that is built on this range carries its own mark.
        condition = condition.xreplace({e: sp.true for e in condition.atoms(Exists) if e.has_free(self.x)})
        if not condition.has_free(self.x):
            return condition
        inside = self.domain.given(at_most(self.low, self.x), at_most(self.x, self.high))
        if inside.truth(condition):
            return sp.true
        marks = condition.atoms(Exists)
        ways = None if marks else self.alternatives(negation(condition))
        if ways is None:
            return self.by_counting(condition.xreplace(dict.fromkeys(marks, sp.true)))
        return simplified(sp.And(*(self.never(way, inside) for way in ways)), self.domain)

    def alternatives(self, condition: sp.Basic) -> list[list[sp.Basic]] | None:
        """Lists of comparisons with no cases in x, one of which holds wherever the condition does."""
        if isinstance(condition, Relational):
            cased = as_cases(condition, self.x)
            inner = [c for c in conditions(cased) if _chooses_in(cased, c, self.x)]
            if not inner:
                return [[condition]]
            sides = ((inner[0], True), (inner[0].negated, False))
            return self.alternatives(sp.Or(*(sp.And(c, choose(cased, inner[0], side)) for c, side in sides)))
        if not isinstance(condition, sp.And | sp.Or):
            return [] if condition == sp.false else [[condition]]
        found: list[list[sp.Basic]] = [] if isinstance(condition, sp.Or) else [[]]
        for part in condition.args:
            ways = self.alternatives(part)
            if ways is None:
                return None
            found = found + ways if isinstance(condition, sp.Or) else [a + b for a in found for b in ways]
            if len(found) > MOST_ALTERNATIVES:
                return None
        return found

    def never(self, way: list[sp.Basic], inside: Domain) -> sp.Basic:
        """That these comparisons do not hold together on any stretch."""
        if not self.whole and any(_at_single_points(c, self.x) for c in way):
            return sp.true
        if not inside.about(*way).light.given(*way).light.charts:
            return sp.true
        stretch = self.stretch(way)
        if self.whole:
            apart = [negation(at_most(a, b)) for a in stretch.lows for b in stretch.highs]
        else:
            apart = [at_most(b, a) for a in stretch.lows for b in stretch.highs]
        escapes = sp.Or(*map(negation, stretch.fixed), *apart)
        if not stretch.others:
            return escapes
        if len(stretch.others) == 1:
            first = settle(sp.Max(*stretch.lows), self.domain)
            last = settle(sp.Min(*stretch.highs), self.domain)
            if (at_ends := self.by_ends(negation(stretch.others[0]), first, last)) is not None:
                return sp.Or(escapes, at_ends)
        return self.by_counting(negation(sp.And(*way)))

    def stretch(self, way: list[sp.Basic]) -> _Stretch:
        stretch = _Stretch([self.low], [self.high])
        for comparison in way:
            if not comparison.has_free(self.x):
                stretch.fixed.append(comparison)
                continue
            found = boundary(comparison, self.x, self.domain)
            if found is None or (self.whole and found[1] == Sign.NONZERO):
                stretch.others.append(comparison)
                continue
            point, sign = found
            first = last = point
            if self.whole and Sign.ZERO in sign:
                first, last = sp.ceiling(point), sp.floor(point)
            elif self.whole:
                first, last = sp.floor(point) + 1, sp.ceiling(point) - 1
            if Sign.NEGATIVE not in sign:
                stretch.lows.append(first)
            if Sign.POSITIVE not in sign:
                stretch.highs.append(last)
        return stretch

    def by_ends(self, condition: sp.Basic, first: sp.Expr, last: sp.Expr) -> sp.Basic | None:
        """For `g >= 0` where g is least at an end, or is a parabola. None for any other condition."""
        if not isinstance(condition, sp.Ge | sp.Gt | sp.Le | sp.Lt):
            return None
        g, wanted = required_sign(condition)
        g = g if Sign.POSITIVE in wanted else -g
        enough = Sign.POSITIVE if self.whole and wanted.is_strict else Sign.NONNEGATIVE
        x = sp.Dummy(self.x.name, **_sign_between(first, last, self.domain))
        g = substitute(g, {self.x: x})
        if not _is_continuous(g, x, self.domain):
            return None
        slope = differentiated(g, x)
        trend, bend = self.domain.sign(slope), differentiated(slope, x)
        ends = list(self.end_values(g, x, trend, (first, last)))
        if None in ends:
            return None
        at_ends = sp.And(*(enough.relation(value) for value in ends))
        if (
            trend.is_definite
            or _has_one_sign(slope, x, self.domain)
            or self.domain.sign(bend) in Sign.NONPOSITIVE
        ):
            return at_ends
        if self.whole or bend.has(x) or self.domain.sign(bend) != Sign.POSITIVE:
            return None
        vertex = canonical(x - slope / bend)
        before = sp.And(at_most(vertex, first), at_most(vertex, last))
        after = sp.And(at_most(first, vertex), at_most(last, vertex))
        return sp.And(at_ends, sp.Or(before, after, enough.relation(canonical(substitute(g, {x: vertex})))))

    def end_values(
        self, g: sp.Expr, x: sp.Symbol, trend: Sign, ends: tuple[sp.Expr, sp.Expr]
    ) -> Iterator[sp.Expr | None]:
        """What must not be negative at each end. Towards infinity, g must rise or else be a line."""
        for end in ends:
            if not end.is_infinite:
                yield value_at(g, {x: end})
            elif trend * self.domain.sign(end) not in Sign.NONNEGATIVE:
                is_line = not differentiated(g, x).has(x) and not all(e.is_infinite for e in ends)
                yield sp.sign(end) * differentiated(g, x) if is_line else None
            elif all(e.is_infinite for e in ends):
                yield None

    def by_counting(self, condition: sp.Basic) -> sp.Basic:
        """The failures have no length, or number none."""
        x, low, high = self.x, self.low, self.high
        if not condition.has_free(x):
            return condition
        failures = sp.Piecewise((0, condition), (1, True))
        if not self.whole:
            return sp.Le(standing_integral(failures, (x, low, high)), 0, evaluate=False)
        if (high - low).is_Integer and high - low < WRITTEN_OUT:
            return sp.And(*(condition_at(condition, {x: low + j}) for j in range(int(high - low) + 1)))
        return sp.Lt(sp.Sum(failures, (x, low, high)), 1, evaluate=False)


def _chooses_in(expr: sp.Basic, condition: Relational, x: sp.Symbol) -> bool:
    return any(node.has(condition) and node.has_free(x) for node in expr.atoms(sp.Piecewise))


def _at_single_points(comparison: sp.Basic, x: sp.Symbol) -> bool:
    """An equation in x with no cases or steps is analytic, and so holds at single points."""
    return isinstance(comparison, sp.Eq) and comparison.has_free(x) and not comparison.has(*JUMPS)


def _sign_between(first: sp.Expr, last: sp.Expr, domain: Domain) -> dict[str, bool]:
    return {"positive" if domain.sign(first) | domain.sign(last) in Sign.NONNEGATIVE else "real": True}


def _is_continuous(g: sp.Expr, x: sp.Symbol, domain: Domain) -> bool:
    """A root or logarithm of a line may end inside the range, but then it is undefined at an end too."""
    moving = (node for node in inner_first(g) if node.args and node.has_free(x))
    for node in moving:
        if isinstance(node, Implicit) or (
            isinstance(node, sp.Function | sp.Max | sp.Min) and not isinstance(node, ENTIRE)
        ):
            return False
    for base, rooted in singular_bases(g, x):
        if not domain.sign(base).is_strict and not (rooted and not base.diff(x).has(x)):
            return False
    return True


def _has_one_sign(slope: sp.Expr, x: sp.Symbol, domain: Domain) -> bool:
    """Whether the sign does not change with x, though it may with the other symbols."""
    terms = split_terms(slope, x)
    return len(terms) == 1 and domain.sign(next(iter(terms))).is_definite
