"""Solving one equation for one unknown. A closed form is kept only if it is the sole root in range."""

from __future__ import annotations

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.algebra.normal import factored, is_zero
from symbolic.algebra.signs import Sign
from symbolic.algebra.tidy import tidy
from symbolic.calculus.context import Context
from symbolic.calculus.ranges import at_most
from symbolic.calculus.terms import split_terms
from symbolic.errors import InputError
from symbolic.functions import Root, is_undefined, substitute
from symbolic.sizes import tree_size

LARGEST_SOLVED = 3000


def solve_between(f: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr:
    """The first x above `low`, and up to `high`, where f is zero."""
    inside = context.domain.given(at_most(low, x), at_most(x, high))
    roots = all_roots(f, x, inside)
    if roots is not None and len(roots) > 1:
        roots = [r for r in roots if not is_zero(r - low) and _may_lie_between(r, low, high, context)]
    if roots is not None and len(roots) == 1:
        root = tidy(roots[0])
        if is_zero(substitute(f, {x: root}), context.domain.given(*definedness(root)).sign):
            context.require(
                *definedness(root),
                *(c for c in (at_most(low, root), at_most(root, high)) if not context.domain.truth(c)),
            )
            return root
    return Root(sp.Lambda(x, f), low, high)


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
        scaled = {sp.powsimp(k / unit): c for k, c in terms.items()}
        constant = scaled.pop(sp.S.One)
        simple = [k for k in scaled if not k.is_Mul]
        if len(scaled) == len(simple) == 1:
            (kernel,) = scaled
            if isinstance(kernel, sp.exp) and kernel.args[0].could_extract_minus_sign():
                return _invert(1 / kernel, -scaled[kernel] / constant, x, domain)
            return _invert(kernel, -constant / scaled[kernel], x, domain)
        for kernel in simple if len(scaled) == 2 else ():
            square = next(k for k in scaled if k != kernel)
            if is_zero(square - kernel**2) and domain.sign(scaled[square]).is_strict:
                a, b = scaled[square], scaled[kernel]
                spread = sp.sqrt(tidy(b**2 - 4 * a * constant))
                return _each(kernel, [(-b + spread) / (2 * a), (-b - spread) / (2 * a)], x, domain)
    return None
