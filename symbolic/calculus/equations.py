"""Solving one equation for one unknown. A closed form is kept only if it is the first root in range."""

from __future__ import annotations

from functools import partial

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import canonical, factored, is_zero
from symbolic.algebra.tidy import tidy
from symbolic.calculus.context import Context
from symbolic.calculus.equalities import pinned
from symbolic.calculus.integrals import integrate
from symbolic.calculus.powers import neat, vanishing_powers
from symbolic.calculus.ranges import at_most, first_case
from symbolic.calculus.transforms import travel_time
from symbolic.errors import InputError
from symbolic.nodes import Implicit, OdeSolution, Root, is_undefined, substitute, tree_size
from symbolic.nodes.cases import choose, conditions
from symbolic.normal.signs import Sign, required_sign
from symbolic.normal.terms import line, singular_bases, split_terms

LARGEST_SOLVED = 3000
LARGEST_SIGNED = 40


def solve_between(f: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr:
    """The first x above `low`, and up to `high`, where f is zero."""
    f = pinned(f, context.domain, x)
    trial = context.branch()
    root = _time_to_level(f, x, trial)
    if root is None:
        trial = context.branch()
        if (root := _in_phases(f, x, low, high, trial)) is not None:
            context.require(*trial.guards)
            return root
        trial = context.branch()
        root = _closed_form(f, x, low, high, trial)
    if root is None:
        if _keeps_its_sign(f, x, low, high, context):
            context.require(sp.false)
        return Root(sp.Lambda(x, f), low, high)
    needs = [*trial.guards, at_most(low, root), at_most(root, high)]
    if not _changes_sign(f, x, low, high, context):
        context.require(*(need for need in needs if not context.domain.truth(need)))
    return root


def _keeps_its_sign(f: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> bool:
    """Whether f is plainly nowhere zero in the range. A numerical search could never be sure of that."""
    u = sp.Dummy(x.name, real=True)
    inside = context.domain.given(at_most(low, u), at_most(u, high)).light
    return tree_size(f) < LARGEST_SIGNED and inside.sign(substitute(f, {x: u})).is_strict


def _in_phases(f: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr | None:
    """The root of the first phase's formula if it comes before the join, and else that of the second."""
    found = conditions(f)
    if len(found) != 1 or (straight := line(required_sign(found[0])[0], x)) is None:
        return None
    join, direction = canonical(-straight[0] / straight[1]), context.sign(straight[1])
    if not direction.is_strict or low.is_infinite or not context.domain.truth(at_most(low, join)):
        return None
    holds = required_sign(found[0])[1] * direction
    before, after = (choose(f, found[0], side in holds) for side in (Sign.NEGATIVE, Sign.POSITIVE))
    if not is_zero(substitute(before - after, {x: join})):
        return None
    early = solve_between(before, x, low, sp.oo, context)
    if isinstance(early, Root) or context.guards or context.sign(early - low) != Sign.POSITIVE:
        return None
    late = partial(solve_between, after, x, join, sp.oo)
    root = first_case([([early <= join], lambda _: early), ([], late)], context)
    context.require(at_most(root, high))
    return None if root.has(Root) else root


def _closed_form(f: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr | None:
    roots = all_roots(f, x, context.domain.given(at_most(low, x), at_most(x, high))) or []
    if len(roots) > 1:
        roots = [r for r in roots if not is_zero(r - low) and _may_lie_between(r, low, high, context)]
    if len(roots) > 1:
        roots = [r for r in roots if _comes_first(r, roots, low, context)][:1]
    if len(roots) != 1:
        return None
    root = neat(roots[0])
    context.require(*definedness(root))
    residual = vanishing_powers(substitute(f, {x: root}), context)
    return root if is_zero(residual, context.domain.given(*definedness(root)).sign) else None


def _comes_first(root: sp.Expr, roots: list[sp.Expr], low: sp.Expr, context: Context) -> bool:
    """Whether a root is real whenever the others are, lies above `low`, and is no later than any of them."""
    if low.is_infinite or any(not set(definedness(root)) <= set(definedness(other)) for other in roots):
        return False
    sign = context.domain.given(*definedness(root)).sign
    later = (sign(canonical(other - root, sign)) in Sign.NONNEGATIVE for other in roots)
    return sign(root - low) == Sign.POSITIVE and all(later)


def _changes_sign(f: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> bool:
    """Whether f plainly has a root in the range, so that the one formula for it needs no guard."""
    smooth = all(isinstance(g, sp.exp) for g in f.atoms(sp.Function) if g.has(x)) and not singular_bases(f, x)
    if not smooth or f.has(Implicit, sp.Integral) or low.is_infinite or high.is_infinite:
        return False
    if not context.domain.truth(at_most(low, high)):
        return False
    first, last = (context.sign(tidy(substitute(f, {x: end}))) for end in (low, high))
    return first * last == Sign.NEGATIVE


def _time_to_level(f: sp.Expr, x: sp.Symbol, context: Context) -> sp.Expr | None:
    """The time at which a stock with no closed form reaches a level, as an integral over the levels."""
    terms = split_terms(f, x)
    constant = terms.pop(sp.S.One, sp.S.Zero)
    stock = next(iter(terms), None)
    if len(terms) != 1 or not isinstance(stock, OdeSolution):
        return None
    rule, start, initial, end = stock.args
    if x not in (start, end) or sp.Tuple(rule, initial, end if x == start else start).has_free(x):
        return None
    duration = travel_time(integrate, stock, -constant / terms[stock], context)
    if duration is None:
        return None
    return end - duration if x == start else start + duration


def definedness(expr: sp.Expr) -> list[sp.Basic]:
    """The conditions for a closed form's logarithms and roots to be real."""
    logs = [sp.Gt(n.args[0], 0) for n in expr.atoms(sp.log)]
    roots = [sp.Ge(n.base, 0) for n in expr.atoms(sp.Pow) if not n.exp.is_integer]
    return sorted((c for c in logs + roots if c.free_symbols <= expr.free_symbols), key=sp.default_sort_key)


def _may_lie_between(root: sp.Expr, low: sp.Expr, high: sp.Expr, context: Context) -> bool:
    below = not low.is_infinite and context.sign(root - low) in Sign.NONPOSITIVE
    return not below and (high.is_infinite or context.sign(root - high) != Sign.POSITIVE)


def all_roots(f: sp.Expr, x: sp.Symbol, domain: Domain) -> list[sp.Expr] | None:
    """Formulas that between them give every root in the domain, and perhaps more. None where that fails."""
    if tree_size(f) > LARGEST_SOLVED:
        return None
    try:
        roots = _invert(f, sp.S.Zero, x, domain)
        if roots is None:
            moving = [
                p
                for p, n in factored(f, domain.sign)[1]
                if n > 0 and p.has(x) and not domain.sign(p).is_strict
            ]
            found = [_invert(p, sp.S.Zero, x, domain) for p in moving]
            roots = None if None in found else [root for some in found for root in some or ()]
    except InputError:
        return None
    return None if roots is None else [root for root in roots if not is_undefined(root)]


def _invert(f: sp.Expr, value: sp.Expr, x: sp.Symbol, domain: Domain) -> list[sp.Expr] | None:
    if f == x:
        return [value]
    if isinstance(f, sp.exp):
        return (
            []
            if domain.sign(value) in Sign.NONPOSITIVE
            else _invert(f.args[0], sp.log(tidy(value)), x, domain)
        )
    if isinstance(f, sp.log):
        return _invert(f.args[0], sp.exp(value), x, domain)
    if f.is_Pow and not f.base.has(x) and domain.sign(f.base) == Sign.POSITIVE:
        return _invert(f.exp, sp.log(value) / sp.log(f.base), x, domain)
    if f.is_Pow and not f.exp.has(x):
        if value == 0:
            return [] if domain.sign(f.exp) == Sign.NEGATIVE else _invert(f.base, value, x, domain)
        if not f.exp.is_integer or domain.sign(f.base) in Sign.NONNEGATIVE or f.exp == -1:
            return _invert(f.base, tidy(value) ** (1 / f.exp), x, domain)
        return _each(f.base, [sp.sqrt(value), -sp.sqrt(value)], x, domain) if f.exp == 2 else None
    if not (f.is_Add or f.is_Mul):
        return None
    fixed, moving = f.as_independent(x, as_Add=f.is_Add)
    if moving != f:
        return _invert(moving, value - fixed if f.is_Add else value / fixed, x, domain)
    return _by_kernels(f - value, x, domain)


def _each(f: sp.Expr, values: list[sp.Expr], x: sp.Symbol, domain: Domain) -> list[sp.Expr] | None:
    found = [_invert(f, value, x, domain) for value in values]
    return None if None in found else [root for some in found for root in some or ()]


def _by_kernels(f: sp.Expr, x: sp.Symbol, domain: Domain) -> list[sp.Expr] | None:
    """An equation that is linear or quadratic in one function of x."""
    terms = {k: c for k, c in split_terms(f, x).items() if not is_zero(c)}
    for unit in sorted(terms, key=lambda k: (k != 1, sp.default_sort_key(k))):
        if not domain.sign(unit).is_strict and not (unit.is_Pow and unit.exp.is_negative):
            continue
        scaled = {sp.powsimp(k / unit): c for k, c in terms.items() if k != unit}
        constant = terms[unit]
        simple = [k for k in scaled if not k.is_Mul]
        if len(scaled) == len(simple) == 1:
            (kernel,) = scaled
            if isinstance(kernel, sp.exp) and kernel.args[0].could_extract_minus_sign():
                return _invert(1 / kernel, -scaled[kernel] / constant, x, domain)
            return _invert(kernel, -constant / scaled[kernel], x, domain)
        for kernel in simple if len(scaled) == 2 else ():
            square = next(k for k in scaled if k != kernel)
            if is_zero(square - kernel**2):
                values = _quadratic_roots(scaled[square], scaled[kernel], constant, domain)
                if values is not None:
                    return _each(kernel, values, x, domain)
    return None


def _quadratic_roots(a: sp.Expr, b: sp.Expr, c: sp.Expr, domain: Domain) -> list[sp.Expr] | None:
    """Where the sign of b is known, in the form that does not cancel and that still holds at a = 0."""
    spread = sp.sqrt(sp.factor_terms(tidy(b**2 - 4 * a * c)))
    if (sign := domain.sign(b)).is_strict:
        twice = -b - spread if sign == Sign.POSITIVE else -b + spread
        return [2 * c / twice, twice / (2 * a)]
    return [(-b + spread) / (2 * a), (-b - spread) / (2 * a)] if domain.sign(a).is_strict else None
