"""The places in the body of an integral, a sum or an ODE that sampling alone could miss."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import sympy as sp
from sympy.core.relational import Relational

from symbolic.nodes import inner_first, is_undefined, substitute
from symbolic.nodes.cases import as_cases


def landmarks(body: Any, x: sp.Symbol) -> list[Any]:
    """Joins between cases, and the centres of peaks. One that is NaN or out of range does no harm."""
    places = []
    for node in inner_first(as_cases(body, x)):
        if isinstance(node, Relational):
            places += _zeros(node.lhs - node.rhs, x)
        elif node.is_Mul:
            places += _modes(node, x)
        elif (inside := _squeezed(node, x)) is not None:
            places += [z for part in inner_first(inside) if part.is_Add for z in _centres(part, x)]
            places += _centres(inside, x)
    known = body.free_symbols - {x}
    usable = (z for z in places if z.free_symbols <= known and not is_undefined(z))
    return [z for z in dict.fromkeys(usable) if z.is_extended_real is not False]


def zero_of(expr: Any, x: sp.Symbol) -> Any:
    """Where an expression that is linear in x vanishes."""
    if not expr.has(x) or not expr.is_polynomial(x):
        return None
    slope = expr.diff(x)
    return None if slope.has(x) or slope.is_zero else -substitute(expr, {x: 0}) / slope


def _squeezed(node: Any, x: sp.Symbol) -> Any:
    """The argument of a function that can make a narrow peak or step of it."""
    if isinstance(node, sp.erf | sp.erfc | sp.tanh | sp.atan | sp.cosh):
        return node.args[0] if node.has(x) else None
    base, exponent = node.as_base_exp() if node.is_Pow or isinstance(node, sp.exp) else (sp.S.One, sp.S.One)
    inside = exponent if exponent.has(x) else base
    is_curved = inside.has(x) and zero_of(inside, x) is None
    return inside if is_curved and (inside is exponent or not exponent.is_positive) else None


def _centres(expr: Any, x: sp.Symbol) -> list[Any]:
    """Its zeros, or the vertex of a parabola."""
    vertex = zero_of(expr.diff(x), x) if expr.has(x) and expr.is_polynomial(x) else None
    return _zeros(expr, x) if vertex is None else [*_zeros(expr, x), vertex]


def _zeros(expr: Any, x: sp.Symbol) -> list[Any]:
    """Where it vanishes, if it is linear in x or in one logarithm, exponential or power of x."""
    if (zero := zero_of(expr, x)) is not None:
        return [zero]
    if isinstance(expr, sp.log):
        return _zeros(expr.args[0] - 1, x)
    rest, moving = expr.as_independent(x, as_Add=True)
    scale, kernel = moving.as_independent(x, as_Add=False)
    if rest == 0 or kernel.is_Add:
        return []
    level = -rest / scale
    if isinstance(kernel, sp.log):
        return _zeros(kernel.args[0] - sp.exp(level), x)
    if isinstance(kernel, sp.exp):
        return _zeros(kernel.exp - sp.log(abs(level)), x)
    if kernel.is_Pow and not kernel.exp.has(x) and not level.is_negative:
        sides = (1, -1) if kernel.exp.is_even else (1,)
        return [z for side in sides for z in _zeros(kernel.base - side * level ** (1 / kernel.exp), x)]
    return []


def _modes(product: Any, x: sp.Symbol) -> Iterator[Any]:
    """Of x^p exp(-b x) and of b^x/x!, which are narrow when p or b is large."""
    powers = [factor.as_base_exp() for factor in product.args if factor.has(x)]
    if any(isinstance(base, sp.gamma | sp.factorial) for base, _ in powers):
        yield from (base for base, exponent in powers if exponent.has(x) and not base.has(x))
    rates = [-e.diff(x) for base, e in powers if base is sp.E and zero_of(e, x) is not None]
    orders = [e for base, e in powers if base == x and not (e.is_number and e < 50)]
    yield from (order / rate for order in orders for rate in rates)
