"""Definite integrals. A closed form is kept only if it differentiates back; else the integral stays."""

from __future__ import annotations

from functools import partial
from typing import Any

import sympy as sp

from symbolic.algebra.cases import frozen_cases
from symbolic.algebra.normal import is_zero
from symbolic.algebra.signs import shape_sign
from symbolic.calculus import transforms
from symbolic.calculus.antiderivatives import antiderivative
from symbolic.calculus.context import Context
from symbolic.calculus.ends import value_at
from symbolic.calculus.equalities import pinned
from symbolic.calculus.poles import pole_order, without_removable_poles
from symbolic.calculus.powers import neat
from symbolic.calculus.ranges import at_most, either_way, split_range
from symbolic.calculus.validity import where_valid
from symbolic.nodes import GammaP, differentiated, inner_first, is_undefined, substitute, tree_size
from symbolic.nodes.building import standing_integral
from symbolic.nodes.cases import as_cases, conditions
from symbolic.normal.signs import Sign
from symbolic.normal.terms import line, singular_bases, split_terms, take_apart
from symbolic.steps import equation
from symbolic.timelimit import attempt

FALLBACK_SECONDS = 5.0
LONGEST_TIDIED_POLYNOMIAL = 25
# Integrals that use one variable share the work on the terms that they have in common.
DISTANCE = sp.Dummy("u", positive=True)


def integrate(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr:
    body, low, high = pinned(sp.Tuple(body, low, high), context.domain, x)
    if body == 0 or low == high:
        return sp.S.Zero
    if (pieces := _by_cases(body, x, low, high, context)) is not None:
        return pieces
    body = without_removable_poles(body, x, context)
    for method in () if _may_raise_a_negative(body, x, low, high, context) else _methods():
        trial = context.branch()
        result = method(body, x, low, high, trial)
        if result is not None and not is_undefined(result) and sp.false not in trial.validity:
            # Series bring many polynomials, which are slow to tidy and are multiplied out again at once.
            result = result if _is_long_polynomial(result) else neat(result)
            if body.has(x):
                shown = equation(sp.Integral(body, (x, low, high)), result)
                context.note("Integrating, and checking by differentiation: {}.", shown)
            return where_valid(result, trial, integrate, standing_integral, (body, x, low, high), context)
    return transforms.left_standing(body, x, low, high, context)


def _may_raise_a_negative(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> bool:
    """The tables take t^n for a root, and would leave out the negative t at which a whole n allows it."""
    powers = (p for p in body.atoms(sp.Pow) if not p.exp.is_Number and p.exp.is_integer and line(p.base, x))
    ends = (_end(power.base, x, end, context) for power in powers for end in (low, high))
    return any(end is not None and context.sign(end) not in Sign.NONNEGATIVE for end in ends)


def _is_long_polynomial(expr: sp.Expr) -> bool:
    return tree_size(expr) > LONGEST_TIDIED_POLYNOMIAL and bool(expr.is_polynomial())


def _methods() -> tuple[transforms.Method, ...]:
    return (
        _by_table,
        _by_beta,
        partial(transforms.by_exponential, _by_table),
        partial(transforms.by_base, _by_table),
        partial(transforms.by_level, integrate),
        partial(transforms.by_parts, integrate),
        _by_sympy,
    )


def _by_cases(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr | None:
    """The cases that hold for the whole range come first, so that each is decided only once."""
    body = as_cases(body, x)
    if not body.has(sp.Piecewise):
        return None
    (moving,), _ = frozen_cases([body], x)
    if not moving.has(sp.Piecewise):
        return None
    ends = as_cases(sp.Tuple(low, high))
    fixed = [*conditions(ends), *(c for c in conditions(body) if moving.has(c) and not c.has(x))]
    if not fixed:
        return split_range(integrate, body, x, low, high, context, whole=False)

    def work(parts: sp.Tuple, inner: Context) -> sp.Expr:
        return neat(integrate(parts[0], x, parts[1], parts[2], inner))

    return either_way(sp.Tuple(body, *ends), fixed[0], work, context)


def _by_table(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr | None:
    bases = sorted(singular_bases(body, x), key=lambda found: not found[1])
    if any(line(base, x) is None and not isinstance(base, sp.exp) and not base.is_Pow for base, _ in bases):
        return None
    lines = [(base, rooted) for base, rooted in bases if line(base, x)]
    if not lines and body.has(GammaP) and context.sign(low) | context.sign(high) in Sign.NONNEGATIVE:
        lines = [(x, True)]
    scale = sp.S.One
    if lines:
        # The first singular line becomes the variable, positive wherever the ends show that it is.
        base, rooted = lines[0]
        ends = [_end(base, x, end, context) for end in (low, high)]
        if None in ends:
            return None
        side = _side(body, x, base, rooted, ends, context)
        is_taken = sp.Tuple(body, low, high, *context.domain.conditions).has(DISTANCE)
        u = sp.Dummy(x.name, positive=True) if is_taken else DISTANCE
        offset, slope = line(base, x)  # type: ignore[misc]
        body = substitute(body.xreplace({base: side * u}), {x: (side * u - offset) / slope})
        x, scale, (low, high) = u, side / slope, (end / side for end in ends)
    primitive = antiderivative(body, x, context)
    primitive = None if primitive is None else _without_crossings(primitive, body, x, low, high, context)
    if primitive is None or not is_zero(differentiated(primitive, x) - body, context.sign):
        return None
    top, bottom = (value_at(primitive, x, end, context) for end in (high, low))
    return None if top is None or bottom is None else scale * (top - bottom)


def _side(
    body: sp.Expr, x: sp.Symbol, base: sp.Expr, rooted: bool, ends: list[Any], context: Context
) -> sp.Expr:
    """Something with the sign that a line must keep between its ends.

    Past a root's end, or across a pole of odd order, the integral has no value. Across another it may have.
    """
    signs = [context.sign(end) for end in ends]
    if rooted or Sign.POSITIVE in signs:
        side = 1
    elif Sign.NEGATIVE in signs:
        side = -1
    else:
        side = ends[1] if ends[0] == 0 else ends[0]
    for end in ends:
        if _fades_at(end, body, x, base, context):
            context.valid_if(end / side, Sign.POSITIVE)
        if context.sign(end / side) in Sign.NONNEGATIVE:
            continue
        if rooted or (pole_order(body, base, x) or 0) % 2:
            context.require_sign(end / side, Sign.NONNEGATIVE)
        else:
            context.valid_if(end / side, Sign.NONNEGATIVE)
    return sp.S(side)


def _fades_at(end: sp.Expr, body: sp.Expr, x: sp.Symbol, base: sp.Expr, context: Context) -> bool:
    """Whether a pole weakens just as it reaches an end, as in a/(a + t)^2. The integral jumps there."""
    if end.is_number or Sign.ZERO not in context.sign(end):
        return False
    if not any(p.base == base and Sign.NEGATIVE in context.sign(p.exp) for p in body.atoms(sp.Pow)):
        return False
    moved, moved_base = pinned(sp.Tuple(body, base), context.domain.given(Sign.ZERO.relation(end)), x)
    if is_zero(moved):
        return True
    return bool(line(moved_base, x)) and (pole_order(moved, moved_base, x) or 0) < (
        pole_order(body, base, x) or 0
    )


def _end(base: sp.Expr, x: sp.Symbol, end: sp.Expr, context: Context) -> sp.Expr | None:
    if not end.is_infinite:
        value = substitute(base, {x: end})
        return sp.S.Zero if is_zero(value) else neat(value)
    sign = context.sign(differentiated(base, x))
    return {Sign.POSITIVE: end, Sign.NEGATIVE: -end}.get(sign)


def _without_crossings(
    primitive: sp.Expr, body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context
) -> sp.Expr | None:
    """Require that no pole lies inside the range, and drop the bars from logarithms of known sign."""
    orientation = {}
    for base, rooted in singular_bases(body + primitive, x):
        if isinstance(base, sp.Abs):
            base, rooted = base.args[0], False
        if shape_sign(base) == Sign.POSITIVE and (base == x or not line(base, x)):
            continue
        ends = [_end(base, x, end, context) if line(base, x) else None for end in (low, high)]
        if None in ends:
            return None
        orientation[abs(base)] = base / _side(body, x, base, rooted, ends, context)
    return primitive.xreplace(orientation)


def _by_beta(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr | None:
    """Euler's integral, of (x - low)^p (high - x)^q. It has no antiderivative to check."""
    if low.is_infinite or high.is_infinite or context.sign(high - low) not in Sign.NONNEGATIVE:
        return None
    u, v = sp.Dummy("u", positive=True), sp.Dummy("v", positive=True)
    lines = (base for base, _ in singular_bases(body, x) if line(base, x))
    closing = {base: -differentiated(base, x) * v for base in lines if is_zero(substitute(base, {x: high}))}
    moved = substitute(body.xreplace(closing | {high - x: v}), {x: low + u})
    if not moved.has(v):
        return None
    total = sp.S.Zero
    for kernel, outer in split_terms(moved, u).items():
        for inner, coefficient in split_terms(outer, v).items():
            (p, *rest), (q, *more) = take_apart(kernel, u), take_apart(inner, v)
            if any(rest) or any(more) or p.has(v):
                return None
            for power in (p, q):
                context.valid_if(power + 1, Sign.POSITIVE)
            beta = sp.gamma(p + 1) * sp.gamma(q + 1) / sp.gamma(p + q + 2)
            total += coefficient * (high - low) ** (p + q + 1) * beta
    return total


def _by_sympy(body: sp.Expr, x: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr | None:
    """Only for the shapes that SymPy answers quickly, and only where its answer is continuous."""
    moving = [
        node for node in inner_first(body) if node.has(x) and node.args and not (node.is_Add or node.is_Mul)
    ]
    functions = [n for n in moving if not (n.is_Pow and n.exp.is_Integer)]
    simple = all(isinstance(n, sp.exp | sp.sin | sp.cos) and line(n.args[0], x) for n in functions)
    alone = not functions or not body.xreplace(dict.fromkeys(functions, sp.Dummy())).has(x)
    if not simple or not alone or low.is_infinite or high.is_infinite or len(body.free_symbols) > 6:
        return None
    primitive = attempt(FALLBACK_SECONDS, lambda: sp.integrate(body, x, conds="none"))
    allowed = (sp.exp, sp.log, sp.atan, sp.sin, sp.cos)
    if primitive is None or primitive.has(sp.I, sp.Integral, sp.RootSum):
        return None
    if any(f.has(x) and not isinstance(f, allowed) for f in primitive.atoms(sp.Function)):
        return None
    # The variable's own sign would leave out an end at zero, where a/(a^2 + x^2) has a pole if a is zero too.
    u = sp.Dummy(x.name, real=True)
    ordered = context.domain.truth(at_most(low, high))
    inside = context.domain.given(low <= u, u <= high) if ordered else context.domain
    for base, rooted in singular_bases(body + primitive, x):
        sign = inside.sign(substitute(base, {x: u}))
        if not (sign == Sign.POSITIVE if rooted else sign.is_strict):
            return None
    if not is_zero(differentiated(primitive, x) - body, context.sign):
        return None
    return substitute(primitive, {x: high}) - substitute(primitive, {x: low})
