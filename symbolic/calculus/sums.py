"""Sums. A closed form is kept only if it differences back or is a named theorem; else the sum stays."""

from __future__ import annotations

from itertools import permutations

import sympy as sp
from sympy.functions.combinatorial.numbers import stirling

from symbolic.algebra.normal import canonical, is_zero
from symbolic.algebra.tidy import tidy
from symbolic.calculus.context import Context
from symbolic.calculus.equalities import pinned
from symbolic.calculus.poles import without_removable_poles
from symbolic.calculus.ranges import at_most, first_case, split_range
from symbolic.calculus.validity import where_valid
from symbolic.nodes import GammaP, differentiated, inner_first, is_undefined, rewritten, substitute, tree_size
from symbolic.nodes.building import standing_sum
from symbolic.normal.signs import Sign
from symbolic.normal.terms import line, split_terms
from symbolic.steps import equation
from symbolic.timelimit import attempt

WRITTEN_OUT = 40
HIGHEST_DEGREE = 12
FALLBACK_SECONDS = 5.0


def summate(body: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr:
    """The sum over whole k from low to high, which is zero where high is below low."""
    body, low, high = pinned(sp.Tuple(body, low, high), context.domain, k)
    if body == 0:
        return sp.S.Zero
    if (high - low).is_Integer and high - low < WRITTEN_OUT:
        return sp.Add(*(substitute(body, {k: low + j}) for j in range(int(high - low) + 1)))
    if (pieces := split_range(summate, body, k, low, high, context, whole=True)) is not None:
        return pieces
    trial = context.branch()
    result = (
        None if low.is_infinite else _closed(without_removable_poles(body, k, context), k, low, high, trial)
    )
    if result is None or is_undefined(result) or sp.false in trial.validity:
        return standing_sum(body, (k, low, high))
    result = _without_quotients(tidy(result))

    def filled(inside: Context) -> sp.Expr:
        return where_valid(result, trial, summate, standing_sum, (body, k, low, high), inside)

    context.note("Summing: {}.", equation(sp.Sum(body, (k, low, high)), result))
    return first_case([([at_most(low, high + 1)], filled), ([], lambda inside: sp.S.Zero)], context)


def _closed(body: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr | None:
    total = sp.S.Zero
    for kernel, coefficient in split_terms(body, k).items():
        if (whole := _binomial(kernel, k, low, high, context)) is not None:
            total += coefficient * whole
            continue
        shape = _shape(kernel, k)
        if shape is None:
            return _by_sympy(body, k, low, high, context)
        scale, degree, ratio, shift = shape
        running, at_infinity = (
            _geometric(k, degree, ratio) if shift is None else _poisson(k, degree, ratio, shift)
        )
        if not is_zero(scale * (substitute(running, {k: k + 1}) - running) - kernel, context.sign):
            return None
        if high is sp.oo and shift is None:
            if ratio == 1:
                return None
            context.valid_if(1 - ratio, Sign.POSITIVE)
            context.valid_if(1 + ratio, Sign.POSITIVE)
        top = at_infinity if high is sp.oo else substitute(running, {k: high + 1})
        total += coefficient * scale * (top - substitute(running, {k: low}))
    return total


def _without_quotients(expr: sp.Expr) -> sp.Expr:
    """Write q^n (c/q)^n as c^n, which needs no limit where q is zero."""
    powers = [p for p in inner_first(expr) if p.is_Pow and p.exp.is_integer and not p.exp.is_number]
    apart = {}
    for power, other in permutations(powers, 2):
        if sp.denom(canonical(power.base)).is_number or not other.base.free_symbols:
            continue
        if sp.denom(top := canonical(power.base * other.base)).is_number and not top.has(other.base):
            apart[power] = top**power.exp * other.base**-power.exp
    return tidy(sp.powsimp(sp.expand_mul(expr.xreplace(apart)), combine="exp")) if apart else expr


def _shape(kernel: sp.Expr, k: sp.Symbol) -> tuple[sp.Expr, int, sp.Expr, sp.Expr | None] | None:
    """The kernel as scale * k^degree * ratio^k, over (k + shift)! if there is a shift."""
    scale, degree, ratio, shift = sp.S.One, 0, sp.S.One, None
    for factor in sp.Mul.make_args(kernel) if kernel != 1 else ():
        base, exponent = factor.as_base_exp()
        if base == k and exponent.is_Integer and 0 < exponent <= HIGHEST_DEGREE:
            degree += int(exponent)
        elif not base.has(k) and (straight := line(exponent, k)):
            scale, ratio = scale * base ** straight[0], ratio * base ** straight[1]
        elif isinstance(base, sp.factorial | sp.gamma) and exponent == -1 and shift is None:
            shift = base.args[0] - k - int(isinstance(base, sp.gamma))
            if shift.has(k) or not shift.is_integer:
                return None
        else:
            return None
    return _as_power(scale), degree, sp.S.One if is_zero(ratio - 1) else _as_power(ratio), shift


def _as_power(expr: sp.Expr) -> sp.Expr:
    """Write exp(n log q) as q^n again."""

    def rule(node: sp.Expr) -> sp.Expr | None:
        logs = node.atoms(sp.log) if isinstance(node, sp.exp) else set()
        if len(logs) != 1 or (exponent := canonical(node.args[0] / next(iter(logs)))).has(sp.log):
            return None
        return next(iter(logs)).args[0] ** exponent

    return rewritten(expr, rule)


def _geometric(k: sp.Symbol, degree: int, ratio: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """F with F(k + 1) - F(k) = k^degree ratio^k, and its limit where the series converges."""
    if ratio == 1:
        powers = (
            sp.binomial(degree + 1, j) * sp.bernoulli(j, 0) * k ** (degree + 1 - j) for j in range(degree + 1)
        )
        return sp.Add(*powers) / (degree + 1), sp.oo
    q = sp.Dummy("q")
    polynomial = 1 / (q - 1)
    for _ in range(degree):
        polynomial = canonical(k * polynomial + q * differentiated(polynomial, q))
    return substitute(polynomial, {q: ratio}) * ratio**k, sp.S.Zero


def _poisson(k: sp.Symbol, degree: int, ratio: sp.Expr, shift: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The same for k^degree ratio^k/(k + shift)!, through falling factorials and Poisson tails."""
    running = sp.S.Zero
    for n in range(degree + 1):
        weight = sp.binomial(degree, n) * (-shift) ** (degree - n)
        for j in range(n + 1):
            running -= (
                weight * stirling(n, j) * ratio ** (j - shift) * sp.exp(ratio) * GammaP(k + shift - j, ratio)
            )
    return running, sp.S.Zero


def _binomial(kernel: sp.Expr, k: sp.Symbol, low: sp.Expr, n: sp.Expr, context: Context) -> sp.Expr | None:
    """The binomial theorem, with a power of k. It holds over the whole range only, so has no running sum."""
    if not kernel.has(sp.binomial):
        return None
    choices = sp.binomial(n, k)
    if not kernel.has(choices) or low not in (0, 1) or context.sign(n) not in Sign.NONNEGATIVE:
        return None
    shape = _shape(kernel / choices, k)
    if shape is None or shape[3] is not None:
        return None
    scale, degree, ratio, _ = shape
    terms = (stirling(degree, j) * sp.ff(n, j) * ratio**j * (1 + ratio) ** (n - j) for j in range(degree + 1))
    return scale * (sp.Add(*terms) - int(low == 1 and degree == 0))


def _by_sympy(body: sp.Expr, k: sp.Symbol, low: sp.Expr, high: sp.Expr, context: Context) -> sp.Expr | None:
    """Gosper's algorithm, for a rational body with no pole in the range."""
    if not body.is_rational_function(k) or tree_size(body) > 60:
        return None
    ratio = attempt(FALLBACK_SECONDS, lambda: sp.concrete.gosper.gosper_term(body, k))
    if ratio is None:
        return None
    running = canonical(ratio * body)
    above = context.domain.given(k >= low)
    if not all(above.sign(sp.denom(sp.together(f))).is_strict for f in (running, body)):
        return None
    if not is_zero(substitute(running, {k: k + 1}) - running - body):
        return None
    if high is sp.oo:
        top = substitute(canonical(substitute(running, {k: 1 / k})), {k: 0})
    else:
        top = substitute(running, {k: high + 1})
    return top - substitute(running, {k: low})
