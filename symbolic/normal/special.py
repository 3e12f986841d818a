"""How each special function, integral and sum enters the normal form."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

import sympy as sp

from symbolic.nodes import GammaP, Implicit, binds, outermost, substitute
from symbolic.normal.field import Ratio, rational
from symbolic.normal.signs import Sign

if TYPE_CHECKING:
    from symbolic.normal.form import NormalForm

LARGEST_SHIFT = 60
ODD = (sp.erf, sp.erfi, sp.sin, sp.atan)


def special_form(form: NormalForm, expr: sp.Expr) -> Ratio:
    if (plainer := _in_plainer_terms(form, expr)) is not None:
        return form.of(plainer)
    if isinstance(expr, sp.Abs):
        return _magnitude(form, expr.args[0])
    if isinstance(expr, (*ODD, sp.cos)):
        return _symmetric(form, expr)
    if isinstance(expr, sp.gamma | GammaP):
        return _shifted(form, expr)
    if isinstance(expr, sp.Integral | sp.Sum) and len(expr.limits[-1]) == 3:
        return _accumulated(form, expr)
    if isinstance(expr, Implicit):
        names = [_bound_name(expr.rule.expr, v, i) for i, v in enumerate(expr.rule.variables)]
        rule = sp.Lambda(tuple(names), form.canonical(expr.rule(*names)))
        return form.atom(expr.func(rule, *map(form.canonical, expr.args[1:])))
    if isinstance(expr, sp.Function | sp.Max | sp.Min) and not isinstance(expr, sp.Piecewise):
        rebuilt = expr.func(*map(form.canonical, expr.args))
        return form.atom(rebuilt) if rebuilt.func == expr.func else form.of(rebuilt)
    return form.atom(expr)


def _in_plainer_terms(form: NormalForm, expr: sp.Expr) -> sp.Expr | None:
    if isinstance(expr, sp.sinh | sp.cosh | sp.tanh):
        up, down = sp.exp(expr.args[0]), sp.exp(-expr.args[0])
        forms = {sp.sinh: (up - down) / 2, sp.cosh: (up + down) / 2, sp.tanh: (up - down) / (up + down)}
        return forms[expr.func]
    if isinstance(expr, sp.erfc):
        return 1 - sp.erf(expr.args[0])
    if isinstance(expr, sp.tan):
        return sp.sin(expr.args[0]) / sp.cos(expr.args[0])
    if isinstance(expr, sp.factorial):
        return sp.gamma(expr.args[0] + 1)
    if isinstance(expr, sp.binomial) and form.sign(expr.args[0]) in Sign.NONNEGATIVE:
        n, k = expr.args
        # Past n it is zero, which a sign proof would not see in a gamma function below the line.
        if form.split or form.sign(n - k + 1) == form.sign(k + 1) == Sign.POSITIVE:
            return sp.gamma(n + 1) / (sp.gamma(k + 1) * sp.gamma(n - k + 1))
    if isinstance(expr, sp.lowergamma | sp.uppergamma) and form.sign(expr.args[0]) == Sign.POSITIVE:
        share = GammaP(*expr.args)
        return sp.gamma(expr.args[0]) * (share if isinstance(expr, sp.lowergamma) else 1 - share)
    if isinstance(expr, GammaP) and expr.args[0] == sp.S.Half:
        return sp.erf(sp.sqrt(expr.args[1]))
    return None


def _magnitude(form: NormalForm, argument: sp.Expr) -> Ratio:
    constant, factors = form.factors(form.of(argument))
    result = form.number(abs(constant))
    for p, n in factors:
        factor, value = form.polynomial(p), form.whole(p)
        sign = form.sign(factor)
        if sign.is_definite:
            result *= (value if sign in Sign.NONNEGATIVE else -value) ** n
        else:
            result *= form.root(sp.Abs(factor, evaluate=False), value, sp.Integer(n))
    return result


def _symmetric(form: NormalForm, expr: sp.Function) -> Ratio:
    argument = form.canonical(expr.args[0])
    if argument == 0:
        return form.of(expr.func(0))
    # The choice must not depend on the order in which the generators were met.
    above, below = sp.fraction(argument, exact=True)
    flipped = above.could_extract_minus_sign() != below.could_extract_minus_sign()
    if flipped:
        argument = form.canonical(-argument)
    law = (2, form.one + -(form.atom(sp.cos(argument, evaluate=False)) ** 2)) if expr.func is sp.sin else None
    value = form.atom(expr.func(argument, evaluate=False), law=law)
    return -value if flipped and isinstance(expr, ODD) else value


def _shifted(form: NormalForm, expr: sp.gamma | GammaP) -> Ratio:
    """Bring the first argument to one representative of its class modulo 1, by the recurrence."""
    ratio = form.settled(form.of(expr.args[0]))
    order, rest = form.expression(ratio), [form.canonical(arg) for arg in expr.args[1:]]
    shift = int(sp.floor(rational((ratio.top // ratio.bottom)[(0,) * form.size])))
    if order.is_Rational and (order <= 0 or expr.func(order, *rest).func != expr.func):
        has_value = order.is_Integer or rest or order.q == 2
        return form.of(expr.func(order, *rest)) if has_value else form.atom(expr)
    if not form.split or shift == 0 or abs(shift) > LARGEST_SHIFT:
        return form.atom(expr.func(order, *rest, evaluate=False))
    lower = order - 1 if shift > 0 else order
    if isinstance(expr, sp.gamma):
        return form.of(lower * sp.gamma(lower) if shift > 0 else sp.gamma(lower + 1) / lower)
    if not order.is_integer and form.sign(lower) != Sign.POSITIVE:
        return form.atom(GammaP(order, *rest))
    mass = rest[0] ** lower * sp.exp(-rest[0]) / sp.gamma(lower + 1)
    return form.of(GammaP(lower, *rest) - mass if shift > 0 else GammaP(lower + 1, *rest) + mass)


@lru_cache(maxsize=4096)
def _height(expr: sp.Basic) -> int:
    layers = len(expr.limits) if isinstance(expr, sp.Integral | sp.Sum) else int(binds(expr))
    return layers + max(map(_height, expr.args), default=0)


def _bound_name(body: sp.Expr, variable: sp.Symbol, place: int = 0) -> sp.Symbol:
    """A name that depends on nothing but the depth, so that equal integrals look equal."""
    kind = {"integer": True} if variable.is_integer else {"real": True}
    return sp.Symbol(f"_{'uvw'[place]}{_height(body)}", **kind)


def _with_exponentials_apart(product: sp.Expr) -> sp.Expr:
    factors = sp.Mul.make_args(product)
    return sp.Mul(*(sp.expand(f) if isinstance(f, sp.exp) and not f.has(sp.log) else f for f in factors))


def _accumulated(form: NormalForm, expr: sp.Integral | sp.Sum) -> Ratio:
    """Linear in the body, and additive in the range."""
    body, variable, low, high = outermost(expr)
    low, high = form.canonical(low), form.canonical(high)
    is_sum = isinstance(expr, sp.Sum)
    if not form.split:
        fixed, body = _with_exponentials_apart(body).as_independent(variable, as_Add=False)
        name = _bound_name(body, variable)
        return form.of(fixed) * form.atom(expr.func(substitute(body, {variable: name}), (name, low, high)))
    inner = _bound_name(body, sp.Dummy(integer=True) if is_sum else sp.Dummy(), 2)
    ratio = form.settled(form.of(substitute(body, {variable: inner})))
    constant, below = form.factors(form.whole(ratio.bottom))
    outside, divisor = form.number(1 / constant), sp.S.One
    for p, n in below:
        if form.polynomial(p).has(inner):
            divisor *= form.polynomial(p) ** n
        else:
            outside *= form.whole(p) ** -n
    additive = True
    if is_sum and high is not sp.oo:
        additive = low.is_finite and form.sign(high - low + 1) in Sign.NONNEGATIVE
    result = form.zero
    for exponents, coefficient in ratio.top.terms():
        fixed, kernel = form.monomial(exponents).as_independent(inner, as_Add=False)
        name = _bound_name(kernel / divisor, inner)
        kernel = substitute(kernel / divisor, {inner: name})
        if additive:
            above = _up_to(form, expr.func, kernel, name, high + 1 if is_sum else high)
            piece = above + -_up_to(form, expr.func, kernel, name, low)
        else:
            piece = form.atom(sp.Sum(kernel, (name, low, high)))
        result += form.of(rational(coefficient) * fixed) * piece
    return result * outside


class Antiderivative(sp.Expr):
    """A formal antiderivative, or running sum, at one end. Only differences of two have a meaning."""

    is_commutative = True
    is_real = True


def _up_to(form: NormalForm, kind: type, kernel: sp.Expr, name: sp.Symbol, end: sp.Expr) -> Ratio:
    if kernel == 1 and not end.is_infinite:
        return form.of(end)
    return form.atom(Antiderivative(sp.Integer(issubclass(kind, sp.Sum)), sp.Lambda(name, kernel), end))
