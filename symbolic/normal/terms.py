"""Multiplying out in one variable only, so that each term can be looked up in a table."""

from __future__ import annotations

import sympy as sp

from symbolic import sizes
from symbolic.nodes import binds, free_symbols, inner_first, substitute
from symbolic.normal.signs import Sign, formal_sign

MOST_TERMS = 3000
Terms = dict[sp.Expr, sp.Expr]


def split_terms(expr: sp.Expr, x: sp.Symbol) -> Terms:
    """Each kernel, a product that depends on x (or 1), with its coefficient, which does not."""
    if x not in free_symbols(expr):
        return {sp.S.One: expr}
    if expr.is_Add:
        total: Terms = {}
        for term in expr.args:
            for kernel, coefficient in split_terms(term, x).items():
                total[kernel] = total.get(kernel, sp.S.Zero) + coefficient
        return {kernel: c for kernel, c in total.items() if c != 0}
    if expr.is_Mul or (expr.is_Pow and expr.exp.is_Integer and 1 < expr.exp <= 100 and expr.base != x):
        product: Terms = {sp.S.One: sp.S.One}
        for factor in expr.args if expr.is_Mul else [expr.base] * int(expr.exp):
            product = _times(product, split_terms(factor, x))
        return product
    if isinstance(expr, sp.exp) or (expr.is_Pow and not expr.base.has_free(x) and expr.base.is_positive):
        exponent = split_terms(expr.args[0] if isinstance(expr, sp.exp) else expr.exp * sp.log(expr.base), x)
        fixed = sp.exp(exponent.pop(sp.S.One, 0))
        powers = [k.args[0] ** exponent.pop(k) for k in list(exponent) if isinstance(k, sp.log)]
        growth = {sp.exp(sp.Add(*(c * k for k, c in exponent.items()))): fixed}
        return _times(growth, split_terms(sp.Mul(*powers), x)) if powers else growth
    if expr.is_Pow and not expr.exp.has_free(x) and expr.base != x:
        inside = split_terms(expr.base, x)
        if len(inside) == 1 and (expr.exp.is_integer or formal_sign(next(iter(inside))) == Sign.POSITIVE):
            ((kernel, coefficient),) = inside.items()
            parts = (f.as_base_exp() for f in sp.Mul.make_args(kernel))
            return {sp.Mul(*(b ** (e * expr.exp) for b, e in parts)): coefficient**expr.exp}
    if isinstance(expr, sp.log) and x.is_positive:
        inside = split_terms(expr.args[0], x)
        if set(inside) == {x}:
            return {sp.log(x): sp.S.One, sp.S.One: sp.log(inside[x])}
    return {expr: sp.S.One}


def _times(first: Terms, second: Terms) -> Terms:
    if len(first) * len(second) > MOST_TERMS:
        raise sizes.TooLarge(f"this multiplies out to more than {MOST_TERMS:,} terms", "Check the exponents.")
    result: Terms = {}
    for a, c in first.items():
        for b, d in second.items():
            kernel = _merged(a * b)
            result[kernel] = result.get(kernel, sp.S.Zero) + c * d
    return result


def _merged(product: sp.Expr) -> sp.Expr:
    powers: dict[sp.Expr, sp.Expr] = {}
    for factor in sp.Mul.make_args(product):
        base, exponent = factor.as_base_exp()
        powers[base] = powers.get(base, sp.S.Zero) + exponent
    return sp.Mul(*(base**exponent for base, exponent in powers.items()))


def line(expr: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """The offset and slope of an expression that is linear in x."""
    terms = split_terms(expr, x)
    return (terms.get(sp.S.One, sp.S.Zero), terms[x]) if x in terms and set(terms) <= {sp.S.One, x} else None


def take_apart(kernel: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, Terms, list[sp.Expr]]:
    """The power of x, the terms of the exponent, and the other factors."""
    power, exponent, others = sp.S.Zero, sp.S.Zero, []
    for factor in sp.Mul.make_args(kernel):
        base, n = factor.as_base_exp()
        if base == x and not n.has_free(x):
            power += n
        elif base is sp.E:
            exponent += n
        elif factor != 1:
            others.append(factor)
    return power, (split_terms(exponent, x) if exponent != 0 else {}), others


def singular_bases(expr: sp.Expr, x: sp.Symbol) -> list[tuple[sp.Expr, bool]]:
    """What stands in x under a logarithm or any but a natural power, and whether it must not be negative."""
    found: dict[sp.Expr, bool] = {}
    for node in inner_first(expr, lambda node: not binds(node)):
        natural = node.is_Pow and node.exp.is_Integer and node.exp > 0
        if (isinstance(node, sp.log) or (node.is_Pow and not natural)) and node.args[0].has_free(x):
            found[node.args[0]] = found.get(node.args[0], False) or not (node.is_Pow and node.exp.is_Integer)
    return list(found.items())


def power_exponential_terms(
    expr: sp.Expr, x: sp.Symbol
) -> tuple[sp.Expr, list[tuple[sp.Expr, sp.Expr, sp.Expr, sp.Expr]]] | None:
    """A linear base u, and the expression as terms (k, p, c, b) of the form k u^p exp(c u^b)."""
    bases = [base for base, rooted in singular_bases(expr, x) if rooted]
    if len(bases) != 1 or (straight := line(bases[0], x)) is None:
        return None
    u = sp.Dummy("u", positive=True)
    found = []
    in_u = substitute(expr.xreplace({bases[0]: u}), {x: (u - straight[0]) / straight[1]})
    for kernel, k in split_terms(in_u, u).items():
        p, exponent, others = take_apart(kernel, u)
        (inner, c), *more = exponent.items() or [(u, sp.S.Zero)]
        base, b = inner.as_base_exp()
        if others or more or base != u or b.has(u):
            return None
        found.append((k, p, c, b))
    return bases[0], found
