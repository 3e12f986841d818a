"""Why a refuted identity fails: a truncation, declared or not, or a real fault."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import sympy as sp

from symbolic.algebra.cases import settle
from symbolic.algebra.domain import Domain
from symbolic.balls import enclose
from symbolic.calculus.context import Context
from symbolic.calculus.series import truncate
from symbolic.errors import Unsupported
from symbolic.judging.truncation import (
    Truncation,
    likely_small,
    near_zero,
    seen_order,
    shrinks_faster,
    truncation,
)
from symbolic.nodes import ordered_symbols
from symbolic.proving.pieces import opened
from symbolic.timelimit import attempt
from symbolic.verdicts import Judgement, Verdict

HINT_SECONDS = 8.0
Sides = tuple[sp.Expr, sp.Expr]


@dataclass(frozen=True)
class Mismatch:
    """Two unequal sides, the exact one first. `expandable` gives them in a form that has series."""

    sides: Sides
    domain: Domain
    expandable: Callable[[Sequence[sp.Symbol]], Sides | None] = lambda small: None

    def as_truncation(self, small: Sequence[sp.Symbol]) -> Truncation | None:
        if not self.sides[0].has(*small) and not self.sides[1].has(*small):
            return None
        try:
            return truncation(*self.sides, small, self.domain)
        except Unsupported:
            pass
        try:
            if sides := self.expandable(small):
                return truncation(*sides, small, self.domain)
        except Unsupported:
            pass
        # With no series to compare, the difference is watched as the symbols shrink.
        start = seen_order(self.sides[0] - self.sides[1], small, self.domain) or 0
        is_close = start > 1 or (start == 1 and not self.sides[1].has(*small))
        if is_close and shrinks_faster(*self.sides, small, self.domain):
            return Truncation(start - 1, None)
        return None

    def first_order(self, small: Sequence[sp.Symbol]) -> sp.Expr | None:
        """The exact side through first order."""
        for sides in (lambda: self.sides, lambda: self.expandable(small)):
            try:
                if found := sides():
                    return truncate(found[0], small, 1, Context(near_zero(self.domain, small)))
            except Unsupported:
                continue
        return None


def is_reversed(left: sp.Expr, right: sp.Expr, small: Sequence[sp.Symbol]) -> bool:
    """Whether the left side is the one that looks cut short."""
    return bool(small and left.is_rational_function(*small) and not right.is_rational_function(*small))


def explained(
    refutation: Judgement, mismatch: Mismatch, small: Sequence[sp.Symbol], loosely: bool
) -> Judgement:
    """`loosely` means that the claim was written as an approximation, so its rates need no declaring."""
    refutation = replace(refutation, sides=mismatch.sides)
    if small:
        found = mismatch.as_truncation(small)
        return _approximate(refutation, small, found) if found else _in_its_case(refutation, mismatch.domain)
    # The refutation stands without a hint, so a hint that stalls is given up.
    likely = attempt(
        HINT_SECONDS, lambda: likely_small(*mismatch.sides, mismatch.domain, mismatch.as_truncation, loosely)
    )
    if likely is None:
        return _in_its_case(refutation, mismatch.domain)
    if loosely:
        return _approximate(refutation, *likely)
    names = " and ".join(symbol.name for symbol in likely[0])
    hint = f"The series in {names} agree through order {likely[1].order}. "
    hint += f"If that truncation is meant, declare {names} small."
    return replace(refutation, hint=hint)


def _in_its_case(refutation: Judgement, domain: Domain) -> Judgement:
    """The right formula without the cases that the assumptions leave alive only on an edge."""
    assert refutation.sides and refutation.witness is not None
    exact, printed = refutation.sides
    if not exact.has(sp.Piecewise, sp.Max, sp.Min):
        return refutation
    symbols = ordered_symbols(exact, *domain.light.conditions)
    inner = settle(exact, opened(domain.light, symbols))
    point = {s: refutation.witness[s.name] for s in symbols if s.name in refutation.witness}
    agrees = enclose(exact - inner, point, bits=10).contains(0)
    return replace(refutation, sides=(inner, printed)) if agrees else refutation


def _approximate(refutation: Judgement, small: Sequence[sp.Symbol], found: Truncation) -> Judgement:
    assert refutation.sides
    names = " and ".join(s.name for s in small if sp.Tuple(*refutation.sides).has(s))
    reason = f"the series in {names} agree through order {found.order}"
    if found.partial:
        reason += ", and some first-order terms are kept"
    if found.dropped is None:
        reason += ", as seen numerically"
    return Judgement(
        Verdict.APPROXIMATE,
        reason,
        order=found.order,
        dropped=found.dropped,
        sides=refutation.sides,
        places=refutation.places,
    )
