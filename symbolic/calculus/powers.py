"""Powers with symbolic exponents, which SymPy leaves in heaps since it does not know the domain."""

from __future__ import annotations

import sympy as sp

from symbolic.algebra.normal import canonical
from symbolic.algebra.signs import shape_sign
from symbolic.algebra.tidy import tidy, weight
from symbolic.calculus.context import Context
from symbolic.errors import Unsupported
from symbolic.nodes import GammaP, inner_first, rewritten
from symbolic.normal.signs import Sign


def vanishing_powers(expr: sp.Expr, context: Context) -> sp.Expr:
    """Take 0^p as zero, on the condition that p is positive."""

    def rule(node: sp.Expr) -> sp.Expr | None:
        if node.is_Pow and node.base == 0:
            context.require_sign(node.exp, Sign.POSITIVE)
            return sp.S.Zero
        if isinstance(node, GammaP) and node.args[1] == 0 and context.sign(node.args[0]) == Sign.POSITIVE:
            return sp.S.Zero
        return None

    return rewritten(expr, rule)


def neat(expr: sp.Expr) -> sp.Expr:
    """`tidy`, and then one power of each base in a product: Q/Q^b is Q^(1 - b)."""
    expr = tidy(expr)
    return rewritten(expr, _merged_power) if any(map(_is_symbolic_power, inner_first(expr))) else expr


def _is_symbolic_power(node: sp.Basic) -> bool:
    return bool(node.is_Pow and not node.exp.is_Rational)


def _merged_power(node: sp.Expr) -> sp.Expr | None:
    if node.is_Pow and _is_symbolic_power(node.base) and shape_sign(node.base.base) in Sign.NONNEGATIVE:
        return _power(node.base.base, node.base.exp * node.exp)
    if _is_symbolic_power(node):
        return _power(*node.args)
    if not node.is_Mul:
        return None
    exponents = {f.base: sp.S.Zero for f in node.args if _is_symbolic_power(f) and not f.base.is_Number}
    rest = []
    for factor in node.args:
        base, exponent = factor.as_base_exp()
        if base in exponents:
            exponents[base] += exponent
        else:
            rest.append(factor)
    return sp.Mul(*rest, *(_power(*power) for power in exponents.items())) if exponents else None


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    try:
        return base ** min(exponent, canonical(exponent), key=weight)
    except Unsupported:
        return base**exponent
