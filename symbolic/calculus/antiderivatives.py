"""A table of the antiderivatives that inventory models need. The caller checks every answer."""

from __future__ import annotations

from collections.abc import Callable

import sympy as sp

from symbolic.algebra.normal import canonical, is_zero
from symbolic.calculus.context import Context
from symbolic.nodes import GammaP, substitute
from symbolic.normal.signs import Sign
from symbolic.normal.terms import Terms, line, split_terms, take_apart

Rule = Callable[[sp.Symbol, sp.Expr, Terms, list[sp.Expr], Context], sp.Expr | None]
HIGHEST_DEGREE = 100


def antiderivative(expr: sp.Expr, x: sp.Symbol, context: Context) -> sp.Expr | None:
    total = sp.S.Zero
    for kernel, coefficient in split_terms(expr, x).items():
        power, exponent, others = take_apart(kernel, x)
        exponent = {k: c for k, c in exponent.items() if not is_zero(c)}
        results = (rule(x, power, exponent, others, context) for rule in RULES)
        result = next((found for found in results if found is not None), None)
        if result is None:
            if is_zero(coefficient):
                continue
            return None
        total += sp.Add(*(coefficient * term for term in sp.Add.make_args(result)))
    return total


def _is_natural(n: sp.Expr) -> bool:
    return bool(n.is_Integer and 0 <= n <= HIGHEST_DEGREE)


def _power(
    x: sp.Symbol, p: sp.Expr, exponent: Terms, others: list[sp.Expr], context: Context
) -> sp.Expr | None:
    if exponent or others:
        return None
    return sp.log(abs(x)) if is_zero(p + 1) else x ** (p + 1) / (p + 1)


def _power_exponential(
    x: sp.Symbol, p: sp.Expr, exponent: Terms, others: list[sp.Expr], context: Context
) -> sp.Expr | None:
    """x^p exp(c x^b), by w = x^b: elementary where (p + 1)/b is natural, else an incomplete gamma."""
    if others or len(exponent) != 1:
        return None
    ((w, c),) = exponent.items()
    base, b = w.as_base_exp()
    if base != x or b.has(x):
        return None
    s = canonical((p + 1) / b)
    if _is_natural(s - 1):
        n = int(s) - 1
        terms = ((-1) ** j * sp.ff(n, j) * x ** (b * (n - j)) / c ** (j + 1) for j in range(n + 1))
        return sp.Add(*(term * sp.exp(c * w) / b for term in terms))
    decaying = context.sign(c) == Sign.NEGATIVE and not c.free_symbols & context.expandable
    if (
        x.is_positive
        and decaying
        and context.sign(s) == context.sign(b) == Sign.POSITIVE
        and (b != 2 or not p.is_Integer)
    ):
        return sp.gamma(s) * GammaP(s, -c * w) / (b * (-c) ** s)
    return None


def _gaussian(
    x: sp.Symbol, p: sp.Expr, exponent: Terms, others: list[sp.Expr], context: Context
) -> sp.Expr | None:
    """x^n exp(a x^2 + b x), by a recurrence in n down to erf or erfi."""
    if others or not _is_natural(p) or x**2 not in exponent or not set(exponent) <= {x, x**2}:
        return None
    a, b = exponent[x**2], exponent.get(x, sp.S.Zero)
    sign = context.sign(a)
    if not sign.is_definite or a.free_symbols & context.expandable:
        return None
    function, root = (sp.erfi, sp.sqrt(a)) if sign in Sign.NONNEGATIVE else (sp.erf, sp.sqrt(-a))
    argument = sp.factor_terms(root * canonical(x + b / (2 * a)))
    moments = [sp.sqrt(sp.pi) / (2 * root) * sp.exp(-(b**2) / (4 * a)) * function(argument)]
    for n in range(1, int(p) + 1):
        earlier = [-b * t for t in sp.Add.make_args(moments[n - 1])]
        earlier += [(1 - n) * t for t in sp.Add.make_args(moments[n - 2])] if n > 1 else []
        moments.append(sp.Add(*(t / (2 * a) for t in [x ** (n - 1) * sp.exp(a * x**2 + b * x), *earlier])))
    return moments[-1]


def _wave(
    x: sp.Symbol, p: sp.Expr, exponent: Terms, others: list[sp.Expr], context: Context
) -> sp.Expr | None:
    """x^n exp(c x) times a sine or cosine, by parts."""
    if len(others) != 1 or not isinstance(others[0], sp.sin | sp.cos) or not set(exponent) <= {x}:
        return None
    if not _is_natural(p) or (straight := line(others[0].args[0], x)) is None:
        return None
    c, wave = exponent.get(x, sp.S.Zero), others[0]
    once = sp.exp(c * x) * (c * wave - wave.diff(x)) / (c**2 + straight[1] ** 2)
    rest = antiderivative(p * x ** (p - 1) * once, x, context) if p else sp.S.Zero
    return None if rest is None else x**p * once - rest


def _by_parts(
    x: sp.Symbol, p: sp.Expr, exponent: Terms, others: list[sp.Expr], context: Context
) -> sp.Expr | None:
    """One factor that differentiation makes plainer."""
    if len(others) != 1:
        return None
    function, n = others[0].as_base_exp()
    plainer = isinstance(function, sp.erf | sp.erfc | sp.erfi | GammaP) and n == 1
    if not (plainer or (isinstance(function, sp.log) and _is_natural(n))) or not set(exponent) <= {x}:
        return None
    if function == sp.log(x) and p == -1 and not exponent:
        return function ** (n + 1) / (n + 1)
    if isinstance(function, GammaP) and function.args[0].has(x):
        return None
    first = antiderivative(x**p * sp.exp(exponent.get(x, 0) * x), x, context)
    if first is None or first.has(sp.log, GammaP):
        return None
    rest = antiderivative(first * others[0].diff(x), x, context)
    return None if rest is None else sp.Add(*(t * others[0] for t in sp.Add.make_args(first))) - rest


def _over_line(
    x: sp.Symbol, p: sp.Expr, exponent: Terms, others: list[sp.Expr], context: Context
) -> sp.Expr | None:
    """A rational function whose denominator is a product of lines, by partial fractions."""
    lines = [factor.as_base_exp() for factor in others]
    if exponent or not others or not p.is_Integer or not all(n.is_Integer and n < 0 for _, n in lines):
        return None
    lines += [(x, p)] if p < 0 else []
    straight = [line(base, x) for base, _ in lines]
    if None in straight:
        return None
    if len(lines) > 1:
        # Two lines combine to a constant, which lowers the power of one or the other.
        (f, _), (g, _), (a, b), (c, d) = *lines[:2], *straight[:2]  # type: ignore[misc]
        whole = x**p * sp.Mul(*others)
        return (
            None
            if is_zero(a * d - b * c)
            else antiderivative((d * (whole * f) - b * (whole * g)) / (a * d - b * c), x, context)
        )
    (base, n), (offset, slope) = lines[0], straight[0]  # type: ignore[misc]
    u = sp.Dummy("u", real=True)
    inner = antiderivative(((u - offset) / slope) ** p * u**n / slope, u, context)
    return None if inner is None else substitute(inner, {u: base})


RULES: tuple[Rule, ...] = (_power, _power_exponential, _gaussian, _wave, _by_parts, _over_line)
