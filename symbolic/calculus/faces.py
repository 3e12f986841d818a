"""Where a derived closed form divides by zero, as at theta = 0, though the model itself is defined."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import canonical, factored
from symbolic.calculus.context import Context
from symbolic.calculus.limits import limit
from symbolic.errors import Unsupported
from symbolic.nodes import inner_first, ordered_symbols, value_at
from symbolic.nodes.cases import as_cases, conditions
from symbolic.normal.signs import Sign
from symbolic.normal.terms import line


@dataclass(frozen=True)
class Face:
    """Where `symbol` has this value. Unless it `is_exact`, the domain has lost a condition."""

    symbol: sp.Symbol
    value: sp.Expr
    domain: Domain
    is_exact: bool = True


def divisors(expr: sp.Expr, domain: Domain) -> list[sp.Expr]:
    """The factors below a line that the domain does not plainly keep from zero."""
    found: dict[sp.Expr, None] = {}
    for node in inner_first(expr):
        negative = node.is_Pow and node.exp.is_negative and node.base.free_symbols <= expr.free_symbols
        if negative and _may_vanish(node.base, domain):
            factors = (f.base if f.is_Pow else f for f, n in factored(node.base, domain.sign)[1] if n > 0)
            plainer = (part for f in factors for part in with_same_zeros(f, domain))
            found |= dict.fromkeys(f for f in plainer if _may_vanish(f, domain))
    return list(found)


def with_same_zeros(factor: sp.Expr, domain: Domain) -> list[sp.Expr]:
    """The factors of u for exp(u) - 1, and of u - 1 for log(u)."""
    constant, rest = factor.as_coeff_Add()
    if isinstance(factor, sp.log):
        factor = factor.args[0] - 1
    elif abs(constant) == 1 and isinstance(-rest / constant, sp.exp):
        factor = (-rest / constant).args[0]
    else:
        return [factor]
    return [f for f, n in factored(factor, domain.sign)[1] if n > 0]


@lru_cache(maxsize=1024)
def plain_part(domain: Domain) -> Domain:
    """Without the conditions in which a closed form may divide by zero.

    From Q > 0 it would seem to follow that theta is not zero, though Q is positive there too.
    """
    dividing = [
        c
        for c in domain.conditions
        if any(p.exp.is_negative and not p.base.is_positive for p in c.atoms(sp.Pow))
    ]
    rest = Domain(tuple(c for c in domain.conditions if c not in dividing))
    singular = [c for c in dividing if any(d.is_rational_function() for d in divisors(c, rest))]
    return Domain(tuple(c for c in domain.conditions if c not in singular)) if singular else domain


def divisors_in_play(expr: sp.Expr, domain: Domain) -> list[sp.Expr]:
    """Those of the expression, and those of closed forms in the domain's conditions."""
    plain = plain_part(domain)
    singular = sp.Tuple(*(c for c in domain.conditions if c not in plain.conditions))
    theirs = (d for d in divisors(singular, plain) if d.is_rational_function())
    return list(dict.fromkeys([*divisors(expr, plain), *theirs]))


def is_set_apart(face: Face, expr: sp.Expr, domain: Domain) -> bool:
    """Whether what holds beside the face need not hold on it, as a case or a condition changes there."""
    x = face.symbol
    jumps = (node for node in inner_first(expr) if isinstance(node, Relational | sp.floor | sp.ceiling))
    return bool(x.is_integer) or not all(
        _is_steady(part, face) for part in (*jumps, *domain.conditions) if part.has(x)
    )


def _is_steady(part: sp.Basic, face: Face) -> bool:
    """Whether a condition is the same on the face and beside it."""
    if not isinstance(part, Relational) or part.has(sp.Piecewise, sp.floor, sp.ceiling):
        return isinstance(part, sp.And | sp.Or) and all(_is_steady(arg, face) for arg in part.args)
    gap = value_at(part.lhs - part.rhs, {face.symbol: face.value})
    return gap is not None and Sign.ZERO not in face.domain.light.sign(gap)


def _may_vanish(expr: sp.Expr, domain: Domain) -> bool:
    if Sign.ZERO not in domain.light.sign(expr):
        return False
    return not expr.is_rational_function() or bool(domain.light.given(Sign.ZERO.relation(expr)).charts)


def face_of(divisor: sp.Expr, domain: Domain) -> Face | None:
    """Where the divisor is zero, if that can be solved for one symbol."""
    for x in ordered_symbols(divisor):
        straight = line(divisor, x)
        if straight and plain_part(domain).sign(straight[1]).is_strict:
            value = canonical(-straight[0] / straight[1])
            own = [value > 0 if x.is_positive else value >= 0] if x.is_nonnegative else []
            own += [sp.Eq(sp.floor(value), value)] if x.is_integer else []
            moved = [continued_or_none(c, {x: value}, Domain()) for c in domain.conditions]
            return Face(
                x, value, Domain().given(*own, *(c for c in moved if c is not None)), None not in moved
            )
    return None


def faces(expr: sp.Expr, domain: Domain) -> Iterator[Face]:
    plain = (divisor for divisor in divisors_in_play(expr, domain) if divisor.is_rational_function())
    yield from filter(None, (face_of(divisor, domain) for divisor in plain))


def continued(expr: Any, values: dict[sp.Symbol, sp.Expr], domain: Domain) -> Any:
    """The value on substituting, through a limit where that divides by zero. It is infinite at a pole."""
    direct = value_at(expr, values)
    if direct is not None:
        return direct
    if not isinstance(expr, sp.Expr):
        return expr.func(*(continued(arg, values, domain) for arg in expr.args))
    for x, value in values.items():
        direct = value_at(expr, {x: value})
        if direct is None:
            # The case is the one that holds at the point itself, not the one that holds near it.
            expr = as_cases(expr, x)
            expr = expr.xreplace({c: continued(c, {x: value}, domain) for c in conditions(expr) if c.has(x)})
            if expr.has(sp.floor, sp.ceiling):
                raise Unsupported("a step may lie where the formula divides by zero")
            direct = limit(expr, x, value, Context(domain))
        expr = direct
    return expr


def continued_or_none(expr: Any, values: dict[sp.Symbol, sp.Expr], domain: Domain) -> Any:
    try:
        return continued(expr, values, domain)
    except (Unsupported, TypeError):
        return None
