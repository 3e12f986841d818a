"""Whether a printed formula is the exact one with its series cut short."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import canonical, is_zero
from symbolic.algebra.tidy import tidy
from symbolic.balls import enclose
from symbolic.calculus.context import Context
from symbolic.calculus.series import expand_jointly, truncate
from symbolic.errors import InputError, Unsupported, did_you_mean, located
from symbolic.model import Model
from symbolic.nodes import Implicit, inner_first, is_abstract, ordered_symbols, value_at
from symbolic.proving.identities import identity
from symbolic.proving.prover import Prover
from symbolic.reading.vocabulary import GREEK
from symbolic.refuting.assertion import effort
from symbolic.refuting.space import patches, scattered

HIGHEST_ORDER = 8
# The least power of the small symbols at which a relative error counts as vanishing.
SLOWEST = 0.2


@dataclass(frozen=True)
class Truncation:
    """`dropped` is the first term of the exact series less the printed one, where that is known."""

    order: int
    dropped: sp.Expr | None
    partial: bool = False


def near_zero(domain: Domain, small: Sequence[sp.Symbol]) -> Domain:
    """The conditions that still say something as the small symbols vanish."""
    return Domain(tuple(c for c in domain.conditions if not c.has(*small)))


def truncation(
    exact: sp.Expr, printed: sp.Expr, small: Sequence[sp.Symbol], domain: Domain
) -> Truncation | None:
    """The two series must start with the same term. Raises Unsupported where a side has no series."""
    context = Context(near_zero(domain, small))

    def first_term(order: int) -> tuple[int, sp.Expr] | None:
        series = expand_jointly(exact - printed, small, order, context)
        terms = ((n, c) for n, c in series.terms.items() if n <= order)
        return next(((n, c) for n, c in terms if not _vanishes(c, context)), None)

    def starts_by(order: int) -> bool:
        """Whether the series, which agree through this order, have a term by then."""
        shown = expand_jointly(printed, small, order, context)
        return any(n <= order and not _vanishes(c, context) for n, c in shown.terms.items())

    found = first_term(1)
    if found and (found[0] <= 0 or not starts_by(0)):
        return None
    if found:
        true, shown = (expand_jointly(side, small, 1, context) for side in (exact, printed))
        if not _is_among(shown[1], true[1], small, context):
            return None
        return Truncation(0, tidy(found[1]), partial=not _vanishes(shown[1], context))
    for order in (2, 3, 5, HIGHEST_ORDER):
        if found := first_term(order):
            return Truncation(found[0] - 1, tidy(found[1])) if starts_by(found[0] - 1) else None
    agrees = starts_by(HIGHEST_ORDER) or shrinks_faster(exact, printed, small, domain)
    return Truncation(HIGHEST_ORDER, None) if agrees else None


def _vanishes(expr: sp.Expr, context: Context) -> bool:
    hard = expr.has(sp.Piecewise, sp.Max, sp.Min, sp.Abs, sp.Integral, sp.Sum) or context.domain.conditions
    return is_zero(expr) or bool(hard and identity(Prover(budget=30), expr, context.domain))


def _is_among(printed: sp.Expr, true: sp.Expr, small: Sequence[sp.Symbol], context: Context) -> bool:
    """Whether each printed term is a true one, taking each small symbol's coefficient apart."""
    for symbol in small:
        alone = {other: 0 for other in small if other != symbol}
        mine, whole = (value_at(side, alone) for side in (printed, true))
        if mine is None or whole is None:
            return _has_only_terms_of(printed, true)
        if not (
            _vanishes(mine, context) or _vanishes(mine - whole, context) or _has_only_terms_of(mine, whole)
        ):
            return False
    divides = any(sp.denom(sp.together(side)).has(*small) for side in (printed, true))
    return not divides or _has_only_terms_of(printed, true)


def _has_only_terms_of(printed: sp.Expr, true: sp.Expr) -> bool:
    def terms(expr: sp.Expr) -> set[sp.Expr]:
        return set(sp.Add.make_args(canonical(expr))) - {sp.S.Zero}

    below = sp.lcm(*(sp.denom(canonical(side)) for side in (printed, true)))
    return terms(printed * below) <= terms(true * below)


def shrinks_faster(exact: sp.Expr, printed: sp.Expr, small: Sequence[sp.Symbol], domain: Domain) -> bool:
    """Whether the relative error is seen to vanish with the small symbols, so the leading terms agree."""
    return printed != 0 and min(_seen_powers((exact - printed) / printed, small, domain), default=0) > SLOWEST


def seen_order(gap: sp.Expr, small: Sequence[sp.Symbol], domain: Domain) -> int | None:
    """The power of the small symbols at which a difference starts, as seen at a few points."""
    powers = _seen_powers(gap, small, domain)
    return round(min(powers) - 0.3) if powers else None


def _seen_powers(gap: sp.Expr, small: Sequence[sp.Symbol], domain: Domain) -> list[float]:
    if is_abstract(gap):
        return []
    domain = near_zero(domain, small)
    symbols = ordered_symbols(gap, *domain.conditions)
    orders = []
    count = 2 if effort(gap) > 20 else 3
    for patch, place, _ in scattered(patches(symbols, domain, gap.has(sp.Sum)), count, 0.5):
        point = patch.exact(place) or {}
        scaled = (
            {s: (v or 1) * sp.Rational(1, 10**n) if s in small else v for s, v in point.items()}
            for n in (6, 8)
        )
        far, near = (enclose(gap, at, bits=8) for at in scaled)
        if point and not (far.contains(0) or near.contains(0)):
            orders.append(float(abs(far / near).log()) / 4.60517)
    return orders


def likely_small(
    exact: sp.Expr,
    printed: sp.Expr,
    domain: Domain,
    test: Callable[[Sequence[sp.Symbol]], Truncation | None],
    loosely: bool,
) -> tuple[tuple[sp.Symbol, ...], Truncation] | None:
    """Rates in which the printed formula is a truncation, though none was declared.

    A hint may go by how the names are spelt. With `loosely`, spelling only sets the order of trial.
    """
    inside = set(ordered_symbols(*filter(_has_endless_series, inner_first(exact))))
    rates = [s for s in ordered_symbols(exact) if s in inside and not s.is_integer]
    rates.sort(key=lambda s: not _is_greek(s))
    paired = rates
    if not loosely:
        # Each rate is tried by evaluating, so the dearer the formulas are, the fewer are tried.
        rates = rates[: 4 if effort(exact, printed) < 20 else 2 if effort(printed) < 20 else 0]
        paired = [r for r in rates if r.name[0] not in "tT"][:3]
    for small in (*combinations(rates, 1), *combinations(paired, 2)):
        start = seen_order(exact - printed, small, domain) or 0
        own = seen_order(exact, small, domain) if start > 0 else None
        if own is None or start <= own:
            continue
        # As a time falls to zero both sides often vanish or blow up, which is no sign of a truncation.
        if loosely:
            found = test(small)
            if found and ((own == 0 and len(small) == 1) or _adds_nothing(printed, small, found, domain)):
                return small, found
        elif (own == 0 or all(map(_is_greek, small))) and (found := test(small)):
            return small, found
    return None


def _adds_nothing(printed: sp.Expr, small: Sequence[sp.Symbol], found: Truncation, domain: Domain) -> bool:
    """Whether the printed formula only leaves terms out, at the order at which the series part."""
    context = Context(near_zero(domain, small))
    try:
        shown = expand_jointly(printed, small, found.order + 1, context)[found.order + 1]
    except Unsupported:
        return len(small) == 1 and not printed.is_Add
    if found.partial or _vanishes(shown, context):
        return True
    return found.dropped is not None and _has_only_terms_of(shown, shown + found.dropped)


def _has_endless_series(node: sp.Basic) -> bool:
    if node.is_Pow:
        return not node.exp.is_Rational or (node.base.is_Add and not (node.exp.is_Integer and node.exp > 0))
    is_straight = isinstance(node, sp.Piecewise | sp.Abs | sp.floor | sp.ceiling)
    return isinstance(node, sp.Function | Implicit) and not is_straight


def _is_greek(symbol: sp.Symbol) -> bool:
    return symbol.name.split("_")[0].rstrip("0123456789") in GREEK


def truncated(model: Model, name: str, small_names: Sequence[str], order: int) -> sp.Expr:
    """An entry's series in the small symbols, through an order. A function's comes as a Lambda."""
    with located(model.place(f"[model] {name}")):
        for unknown in (n for n in small_names if n not in model.symbols):
            raise InputError(
                f"{unknown} is not a symbol", f"{did_you_mean(unknown, model.symbols)}Name a rate."
            )
        if not small_names or not 0 <= order <= HIGHEST_ORDER:
            remedy = f"Name the small symbols, and an order from 0 to {HIGHEST_ORDER}."
            raise InputError("this is no truncation", remedy)
        small = [model[n] for n in small_names]
        try:
            return _cut(model, name, small, order)
        except Unsupported:
            return _cut(model.expanding_in(small), name, small, order)


def _cut(model: Model, name: str, small: Sequence[sp.Symbol], order: int) -> sp.Expr:
    value, context = model[name], Context(near_zero(model.base_domain, small))
    if isinstance(value, sp.Lambda):
        return sp.Lambda(value.variables, truncate(value.expr, small, order, context))
    return truncate(value, small, order, context)
