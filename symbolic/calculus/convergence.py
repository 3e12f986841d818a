"""Whether an integral or sum with no closed form is finite, is infinite, or has no value."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import canonical, is_zero
from symbolic.calculus.context import negation
from symbolic.calculus.equalities import pinned
from symbolic.calculus.growth import Asymptotics, DependsOn, Growth, Unknown, known_sign
from symbolic.calculus.ranges import at_most
from symbolic.errors import InputError
from symbolic.nodes import GammaP, binds, inner_first, outermost, substitute, value_at
from symbolic.normal.signs import Sign
from symbolic.normal.terms import line, split_terms

FINITE = sp.S.Zero
HARMONIC = Growth(Sign.POSITIVE, power=-sp.S.One, logs=-sp.S.One)


def standing(expr: sp.Basic) -> list[sp.Integral | sp.Sum]:
    """The integrals and sums that lie inside no other binder."""
    nodes = inner_first(expr, lambda node: not binds(node))
    return [node for node in nodes if isinstance(node, sp.Integral | sp.Sum)]


def standing_in_cases(expr: sp.Basic, domain: Domain) -> Iterator[tuple[sp.Integral | sp.Sum, Domain]]:
    """The same, each with the part of the domain on which its case is taken."""
    for node in inner_first(expr, lambda node: not binds(node) and not isinstance(node, sp.Piecewise)):
        if isinstance(node, sp.Integral | sp.Sum):
            yield node, domain
        elif isinstance(node, sp.Piecewise) and node.has(sp.Integral, sp.Sum):
            remaining = domain
            for value, condition in node.args:
                yield from standing_in_cases(condition, remaining)
                if (taken := remaining.given(condition)).light.charts:
                    yield from standing_in_cases(value, taken)
                remaining = remaining.given(negation(condition))


def is_endless(node: sp.Integral | sp.Sum) -> bool:
    return any(end.is_infinite for limit in node.limits for end in limit[1:])


def infinite_part(node: sp.Integral | sp.Sum, domain: Domain) -> sp.Expr:
    """FINITE, oo, -oo, or NaN where both infinities meet. Raises Unknown, or DependsOn a sign."""
    if _is_plainly_proper(node, domain):
        return FINITE
    body, variable, low, high = outermost(node)
    # The variable's own sign may leave out an end of its range, which is where a pole often is.
    x = sp.Dummy(variable.name, real=True, integer=variable.is_integer)
    body, low, high = pinned(sp.Tuple(substitute(body, {variable: x}), low, high), domain, x)
    try:
        _require_finite_inside(body, x, low, high, domain)
        parts = list(_tails(body, x, low, high, domain, whole=isinstance(node, sp.Sum)))
        if isinstance(node, sp.Integral):
            parts += _poles(body, x, low, high, domain)
    except InputError:
        raise Unknown from None
    return sp.Add(*parts)


def _is_plainly_proper(node: sp.Expr, domain: Domain) -> bool:
    """Whether no range is endless, and nothing that moves is below a line."""
    layers = node.atoms(sp.Integral, sp.Sum)
    moving = {x for layer in layers for x in layer.variables}
    if any(map(is_endless, layers)) or node.has(sp.log, sp.tan):
        return False
    if any(f.free_symbols & moving for f in node.atoms(sp.gamma, sp.factorial)):
        return False
    powers = (power for power in node.atoms(sp.Pow) if power.base.free_symbols & moving)
    return not any(_may_be_negative(power.exp, domain.light) for power in powers)


def _may_be_negative(exponent: sp.Expr, domain: Domain) -> bool:
    is_count = exponent.is_integer and domain.sign(exponent + 1) == Sign.POSITIVE
    return not is_count and Sign.NEGATIVE in domain.sign(exponent)


def _require_finite_inside(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain) -> None:
    if not body.has(sp.Integral, sp.Sum):
        return
    for inner, inside in standing_in_cases(body, domain.given(*_within(x, low, high, domain))):
        try:
            is_finite = infinite_part(inner, inside) == FINITE
        except DependsOn as doubt:
            if not doubt.expr.has(x):
                raise
            is_finite = False
        if not is_finite:
            raise Unknown


def _within(x: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain) -> list[sp.Basic]:
    for first, last in ((low, high), (high, low)):
        if domain.truth(at_most(first, last)):
            return [at_most(first, x), at_most(x, last)]
    return [sp.Or(sp.And(low <= x, x <= high), sp.And(high <= x, x <= low))]


def _tails(
    body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain, whole: bool
) -> Iterator[sp.Expr]:
    y = sp.Dummy("y", positive=True, integer=whole or None)
    for end, orientation in ((high, 1), (low, -1)):
        if end.is_infinite and not _is_bounded_by_a_density(body, x, end, domain):
            direction = sp.sign(end)
            yield orientation * direction * _tail(substitute(body, {x: direction * y}), y, domain, whole)


def _tail(body: sp.Expr, y: sp.Symbol, domain: Domain, whole: bool = False) -> sp.Expr:
    """By comparison with 1/(y log y). Cancelling may show a smaller order than the terms have alone."""
    try:
        return _by_order(body, y, domain)
    except DependsOn:
        raise
    except Unknown:
        if whole and (part := _alternating_tail(body, y, domain)) is not None:
            return part
        return _by_order(canonical(_with_tails_apart(body, y, domain), domain.sign), y, domain)


def _by_order(body: sp.Expr, y: sp.Symbol, domain: Domain) -> sp.Expr:
    asymptotics = Asymptotics(y, domain)
    growth = asymptotics.of(body)
    if growth.sign == Sign.ZERO or asymptotics.compare(growth, HARMONIC) == Sign.NEGATIVE:
        return FINITE
    return sp.oo if growth.exact().sign == Sign.POSITIVE else -sp.oo


def _alternating_tail(body: sp.Expr, k: sp.Symbol, domain: Domain) -> sp.Expr | None:
    """Terms that alternate and do not shrink have no sum. Shrinking rational ones have, by Leibniz's test."""
    powers = [p for p in sp.Mul.make_args(body) if p.is_Pow and domain.sign(p.base) == Sign.NEGATIVE]
    if len(powers) != 1 or not (straight := line(powers[0].exp, k)) or not straight[1].is_odd:
        return None
    size = body / powers[0] * (-powers[0].base) ** powers[0].exp
    asymptotics = Asymptotics(k, domain)
    if asymptotics.compare(asymptotics.of(size).exact()) != Sign.NEGATIVE:
        return sp.nan
    constant = {p: sp.S.One for p in size.atoms(sp.Pow) if domain.sign(p.base - 1) == Sign.ZERO}
    return FINITE if size.xreplace(constant).is_rational_function(k) else None


def _with_tails_apart(body: sp.Expr, y: sp.Symbol, domain: Domain) -> sp.Expr:
    """Each distribution function as its limit less a small part, where that part's order is a product's."""
    asymptotics = Asymptotics(y, domain)
    tails: dict[sp.Expr, sp.Expr] = {}
    for node in body.atoms(sp.erf, sp.erfc, GammaP):
        u = node.args[-1]
        if not u.has(y) or sp.Tuple(*node.args[:-1]).has(y):
            continue
        side = next((s for s in (1, -1) if asymptotics.tends_to_infinity(s * u)), 0)
        # sin(y) stands for a factor that is only known to be bounded.
        bounded = sp.sin((len(tails) + 1) * y)
        if isinstance(node, GammaP) and side == 1:
            tails[node] = 1 - bounded * u ** (node.args[0] - 1) * sp.exp(-u)
        elif not isinstance(node, GammaP) and side:
            tails[node] = node.func(side * sp.oo) + bounded * sp.exp(-(u**2))
    return body.xreplace(tails)


def _is_bounded_by_a_density(body: sp.Expr, x: sp.Symbol, end: sp.Expr, domain: Domain) -> bool:
    """Whether the body is a bounded multiple of an unspecified function that is assumed to have mass 1."""
    masses = (c.lhs for c in domain.conditions if isinstance(c, sp.Eq) and isinstance(c.lhs, sp.Integral))
    for density, variable, *ends in map(outermost, masses):
        if isinstance(density, AppliedUndef) and end in ends:
            y = sp.Dummy("y", positive=True)
            rest = substitute(body / substitute(density, {variable: x}), {x: sp.sign(end) * y})
            asymptotics = Asymptotics(y, domain)
            if asymptotics.compare(asymptotics.of(sp.expand(rest))) != Sign.POSITIVE:
                return True
    return False


def _poles(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, domain: Domain) -> Iterator[sp.Expr]:
    inside = domain.given(*_within(x, low, high, domain))
    points: list[sp.Expr] = []
    for base in _divisors(body, x, domain):
        if not inside.sign(base).is_strict:
            points += [p for p in _zeros(base, x, low, high, inside) if p not in points]
    y = sp.Dummy("y", positive=True)
    for point in points:
        for side in (1, -1):
            if not inside.given(side * (x - point) > 0).charts:
                continue
            near = value_at(body, {x: point + side / y})
            if near is None:
                continue  # The body has no real value on this side, so the range does not reach it.
            try:
                if (part := _tail(near / y**2, y, domain)) == FINITE:
                    continue
            except Unknown:
                if _reach(point, side, low, high, domain) == 0:
                    continue
                raise
            if reach := _reach(point, side, low, high, domain):
                yield reach * part


def _reach(point: sp.Expr, side: int, low: sp.Expr, high: sp.Expr, domain: Domain) -> int:
    """1 if the range runs upwards over that side of the point, -1 if downwards, and else 0."""

    def is_past(end: sp.Expr) -> int:
        sign = domain.sign(end) if end.is_infinite else known_sign(end - point, domain)
        return int(sign == Sign.POSITIVE or (sign == Sign.ZERO and side < 0))

    return is_past(high) - is_past(low)


def _divisors(body: sp.Expr, x: sp.Symbol, domain: Domain) -> Iterator[sp.Expr]:
    """What makes the body unbounded as it falls to zero. A logarithm alone is always integrable."""
    for node in inner_first(body, lambda node: not binds(node)):
        if not node.has_free(x):
            continue
        if node.is_Pow and node.base.has_free(x) and _may_be_negative(node.exp, domain):
            yield node.base
        elif isinstance(node, sp.tan):
            yield sp.cos(node.args[0])
        elif isinstance(node, sp.gamma | sp.factorial):
            if domain.sign(node.args[0] + int(isinstance(node, sp.factorial))) != Sign.POSITIVE:
                raise Unknown
        elif isinstance(node, sp.exp) and node.has(sp.log):
            logs = (kernel for kernel in split_terms(node.args[0], x) if isinstance(kernel, sp.log))
            yield from (kernel.args[0] for kernel in logs)


def _zeros(base: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, inside: Domain) -> list[sp.Expr]:
    """Points among which are all the zeros in the range."""
    if base.is_Mul or base.is_Pow or isinstance(base, sp.Abs):
        factors = base.args if base.is_Mul else base.args[:1]
        doubtful = (f for f in factors if f.has_free(x) and not inside.sign(f).is_strict)
        return [zero for f in doubtful for zero in _zeros(f, x, low, high, inside)]
    if straight := line(base, x):
        return [] if known_sign(straight[1], inside) == Sign.ZERO else [canonical(-straight[0] / straight[1])]
    ends = [end for end in (low, high) if not end.is_infinite]
    if not inside.given(*(sp.Ne(x, end) for end in ends)).sign(base).is_strict:
        raise Unknown
    return [
        end
        for end in ends
        if (value := value_at(base, {x: end})) is None or is_zero(value) or Sign.ZERO in inside.sign(value)
    ]
