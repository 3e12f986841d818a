"""What must hold for an expression to be differentiable, which every argument from a derivative needs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.algebra.charts import Fact
from symbolic.algebra.signs import shape_sign
from symbolic.nodes import GammaP, Implicit, Root, binds, inner_first, outermost, substitute, value_at
from symbolic.normal.signs import Sign
from symbolic.normal.terms import split_terms

ENTIRE = (sp.exp, sp.erf, sp.erfc, sp.erfi, sp.sin, sp.cos, sp.atan, sp.sinh, sp.cosh, sp.tanh, AppliedUndef)
# These may be singular where a part that is not simply their argument vanishes.
EDGED = (sp.factorial, sp.gamma, sp.LambertW, sp.lowergamma, sp.uppergamma, sp.Integral, sp.Sum, Root)


class _Rough(Exception):
    """The expression holds a kink, a jump or a function that is not known to be smooth."""


def smoothness_needs(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> list[Fact] | None:
    """Signs that make the expression smooth in the variables, or None where no signs would."""
    try:
        needs = dict.fromkeys(_needs(expr, set(variables)))
    except _Rough:
        return None
    return [(part, sign) for part, sign in needs if shape_sign(part) not in sign]


def continuity_needs(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> list[Fact] | None:
    """The same, except that what is under a root may reach zero."""
    needs = smoothness_needs(expr, variables)
    return needs and [(part, Sign.NONNEGATIVE if _may_vanish(part, expr) else sign) for part, sign in needs]


def _may_vanish(base: sp.Expr, expr: sp.Expr) -> bool:
    """Whether the expression stays continuous as the base falls to zero."""
    if any(node.free_symbols & base.free_symbols for node in expr.atoms(*EDGED)):
        return False
    powers = [node.exp for node in expr.atoms(sp.Pow) if node.base == base]
    powers += [node.args[0] for node in expr.atoms(GammaP) if node.args[1] == base]
    is_under_log = base in (n.args[0] for n in expr.atoms(sp.log))
    return bool(powers) and all(p.is_positive for p in powers) and not is_under_log


def _needs(expr: sp.Expr, moving: set[sp.Symbol]) -> Iterator[Fact]:
    def is_open(node: Any) -> bool:
        return bool(node.free_symbols & moving) and not binds(node) and not isinstance(node, Implicit)

    for node in inner_first(expr, is_open):
        if node.args and node.free_symbols & moving:
            yield from _own_needs(node, moving)


def _own_needs(node: Any, moving: set[sp.Symbol]) -> Iterator[Fact]:
    if node.is_Add or node.is_Mul or isinstance(node, ENTIRE):
        return
    if node.is_Pow:
        if not node.exp.is_integer or node.exp.free_symbols & moving:
            yield node.base, Sign.POSITIVE
        elif not node.exp.is_nonnegative:
            yield node.base, Sign.NONZERO
    elif isinstance(node, sp.log | sp.gamma | sp.factorial | sp.LambertW):
        yield node.args[0] + {sp.factorial: 1, sp.LambertW: sp.exp(-1)}.get(node.func, 0), Sign.POSITIVE
    elif isinstance(node, GammaP | sp.lowergamma | sp.uppergamma) and not node.args[0].free_symbols & moving:
        yield node.args[1], Sign.POSITIVE
        if isinstance(node, GammaP) and not node.args[0].is_integer:
            yield node.args[0], Sign.NONNEGATIVE  # Below zero it is constant, which its derivative misses.
    elif isinstance(node, sp.Integral):
        yield from _integral_needs(node, moving)
    elif isinstance(node, sp.Sum):
        body, k, low, high = outermost(node)
        if (low.free_symbols | high.free_symbols) & moving or low.is_infinite:
            raise _Rough
        if high.is_infinite:
            _require_polynomial(body, moving)
        yield from _needs(substitute(body, {k: low + sp.Dummy("j", integer=True, nonnegative=True)}), moving)
    elif isinstance(node, Root):
        yield from _root_needs(node, moving)
    else:
        raise _Rough


def _require_polynomial(body: sp.Expr, moving: set[sp.Symbol]) -> None:
    """Over an endless range, the derivative may pass inside where the variables can be factored out."""
    for x in moving:
        if not all(kernel.is_polynomial(x) for kernel in split_terms(body, x)):
            raise _Rough


def interior(low: sp.Expr, high: sp.Expr) -> sp.Expr:
    """Every point strictly between two ends, in terms of one new symbol."""
    p = sp.Dummy("p", positive=True)
    if low.is_infinite or high.is_infinite:
        ends = [end for end in (low, high) if not end.is_infinite]
        return ends[0] + (p if sp.oo in (low, high) else -p) if ends else sp.Dummy("u", real=True)
    return (low + high * p) / (1 + p)


def _integral_needs(node: sp.Integral, moving: set[sp.Symbol]) -> Iterator[Fact]:
    body, t, low, high = outermost(node)
    if low.is_infinite or high.is_infinite:
        _require_polynomial(body, moving)
    ends = [end for end in (low, high) if not end.is_infinite]
    sliding = [end for end in ends if end.free_symbols & moving]
    for end in sliding:
        yield from _needs(end, moving)
    for base, sign in _needs(body, moving | {t} if sliding else moving):
        yield _at(base, t, interior(low, high)), sign
        if not _only_under_positive_powers(base, body):
            yield from (
                (_at(base, t, end), sign) for end in (ends if base.free_symbols & moving else sliding)
            )


def _only_under_positive_powers(base: sp.Expr, body: sp.Expr) -> bool:
    uses = [n for n in inner_first(body) if isinstance(n, sp.Pow | sp.log) and n.args[0] == base]
    return bool(uses) and all(use.is_Pow and use.exp.is_positive for use in uses)


def _root_needs(node: Root, moving: set[sp.Symbol]) -> Iterator[Fact]:
    """A root moves smoothly where the equation's slope never vanishes."""
    (u,), f = node.rule.variables, node.rule.expr
    low, high = node.args[1:]
    inside = interior(low, high)
    yield from ((_at(base, u, inside), sign) for base, sign in _needs(f, moving | {u}))
    yield _at(f.diff(u), u, inside), Sign.NONZERO
    # A change of sign at an end would let the root leave its range and come back.
    for end in (low, high):
        if not end.is_infinite and (value := _at(f, u, end)).free_symbols & moving:
            yield value, Sign.NONZERO


def _at(expr: sp.Expr, symbol: sp.Symbol, value: sp.Expr) -> sp.Expr:
    result = value_at(expr, {symbol: value})
    if result is None:
        raise _Rough
    return result
