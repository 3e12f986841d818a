"""Rules that only rearrange: factors, terms, changes of scale, and polynomials."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from symbolic.algebra.normal import canonical, factored, hides_zero
from symbolic.nodes import GammaP, binds, inner_first, ordered_symbols
from symbolic.normal.signs import ODD_INCREASING, Sign
from symbolic.normal.terms import line
from symbolic.proving.goals import Goal, Part, Reduction, Role
from symbolic.proving.rules.tools import Reductions, Tools
from symbolic.steps import Step, equation, step

HIGHEST_DEGREE = 60


def _signed_factors(
    goal: Goal, tools: Tools, constant: sp.Expr, factors: Iterable[tuple[sp.Expr, int]]
) -> list[Part] | None:
    """A part for each factor, with the sign that makes it positive. None where a factor changes sign."""
    parts, total = [], sp.sign(constant)
    for factor, n in factors:
        known = goal.evident(factor)
        plain_side = -1 if Sign.NEGATIVE in known else 1
        side = plain_side if known.is_definite else tools.probe.side(goal.about(factor))
        if n % 2 == 0 and (n < 0 or side is None):
            if n > 0:
                parts.append(Part(goal.about(sp.Pow(factor, 2, evaluate=False))))
            continue
        if side is None:
            return None
        total *= side ** abs(n)
        parts.append(Part(goal.about(side * factor), Role.EACH if n > 0 else Role.WEAK))
    return parts if total > 0 else None


def by_written_factors(goal: Goal, tools: Tools) -> Reductions:
    if goal.expr.is_Mul or (goal.expr.is_Pow and goal.expr.exp.is_Integer):
        constant, written = goal.expr.as_coeff_mul()
        factors = [(f.base, int(f.exp)) if f.is_Pow and f.exp.is_Integer else (f, 1) for f in written]
        parts = _signed_factors(goal, tools, constant, factors)
        if parts is not None and all(part.goal != goal for part in parts):
            yield Reduction(None, parts, equivalent=True)


def by_written_terms(goal: Goal, tools: Tools) -> Reductions:
    """Worth trying before the terms are put over one denominator, where kinks or integrals would mix."""
    few = len(goal.expr.args) <= 3 and any(
        sp.denom(term).free_symbols for term in sp.Add.make_args(goal.expr)
    )
    if goal.expr.is_Add and (few or goal.expr.has(sp.Piecewise, sp.Max, sp.Min, sp.Abs, sp.Integral, sp.Sum)):
        parts = [Part(goal.about(term), Role.SOME) for term in goal.expr.args]
        yield Reduction(step("Take its terms one at a time."), parts)


def by_argument(goal: Goal, tools: Tools) -> Reductions:
    """A root, or an odd increasing function, has the sign of its argument."""
    side, node = goal.expr.as_coeff_Mul()
    if node.is_Pow and not node.exp.is_integer and side > 0:
        yield Reduction(None, [Part(goal.about(node.base))], equivalent=True)
    elif isinstance(node, ODD_INCREASING) and len(node.args) == 1:
        yield Reduction(None, [Part(goal.about(side * node.args[0]))], equivalent=True)


def by_exponentiating(goal: Goal, tools: Tools) -> Reductions:
    """A sum of logarithms is positive where the product of their arguments exceeds 1."""
    terms = [term.as_coeff_Mul() for term in sp.Add.make_args(goal.expr)]
    if all(isinstance(node, sp.log) and k.is_Integer and abs(k) < 10 for k, node in terms):
        above, below = (sp.Mul(*(node.args[0] ** (k * s) for k, node in terms if k * s > 0)) for s in (1, -1))
        told = step("Take exponentials, and compare {} with {}.", above, below)
        yield Reduction(told, [Part(goal.about(above - below))])


def by_factoring(goal: Goal, tools: Tools) -> Reductions:
    if hides_zero(goal.expr, goal.evident):
        return
    # Only the split form knows the recurrences of the gamma functions, but it takes integrals apart.
    split = goal.expr.has(GammaP, sp.gamma, sp.factorial) and not goal.expr.has(sp.Integral, sp.Sum)
    constant, factors = factored(goal.expr, goal.evident, split)
    if constant == 0:
        yield Reduction(step("{} is zero.", goal.expr), can_be_strict=False, equivalent=True)
        return
    parts = _signed_factors(goal, tools, constant, factors)
    if parts is not None and all(part.goal != goal for part in parts):
        product = sp.Mul(constant, *(factor**n for factor, n in factors))
        told = Step("It factors as {}.", (product,), verbatim=True) if len(factors) > 1 else None
        faithful = _is_faithful(goal, factors)
        yield Reduction(told, parts, can_be_strict=faithful, equivalent=faithful)


def _is_faithful(goal: Goal, factors: Iterable[tuple[sp.Expr, int]]) -> bool:
    """Whether the factors are defined wherever the goal is, so that they show all of its zeros."""
    # A binomial coefficient or a Poisson mass is zero where a gamma function below the line has a pole.
    below = (f.args[0] for f, n in factors if n < 0 and isinstance(f, sp.gamma))
    return not goal.expr.has(sp.binomial, GammaP) or all(goal.domain.sign(a) == Sign.POSITIVE for a in below)


def kernels(expr: sp.Expr) -> list[sp.Expr]:
    """The outermost parts that are not polynomial."""

    def is_polynomial(node: sp.Expr) -> bool:
        return bool(node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer and node.exp > 0))

    return [node for node in inner_first(expr, is_polynomial) if node.args and not is_polynomial(node)]


def coefficients(expr: sp.Expr, x: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """The coefficient of each power of x, in a sum that is multiplied out."""
    found: dict[sp.Expr, list[sp.Expr]] = {}
    for term in sp.Add.make_args(expr):
        factors = sp.Mul.make_args(term)
        own = [f for f in factors if f == x or (f.is_Pow and f.base == x)]
        found.setdefault(sp.Mul(*own), []).append(sp.Mul(*(f for f in factors if f not in own)))
    return {power: sp.Add(*terms) for power, terms in found.items()}


def by_collecting(goal: Goal, tools: Tools) -> Reductions:
    """A polynomial in a nonnegative parameter, with nonnegative coefficients."""
    inside = set(ordered_symbols(*kernels(goal.expr)))
    for x in sorted(goal.symbols, key=lambda x: x in inside):
        sign, groups = goal.evident(x), coefficients(goal.expr, x)
        if sign in Sign.NONNEGATIVE and len(groups) > 1 and goal.expr.is_Add:
            parts = [
                Part(goal.about(c), Role.SOME if power == 1 or sign.is_strict else Role.WEAK)
                for power, c in groups.items()
            ]
            can_be_strict = any(part.role is Role.SOME for part in parts)
            told = step("As a polynomial in {}, it has no negative coefficient.", x)
            free = x not in inside and len(groups) == 2 and not any(f.has(x) for f, _ in goal.facts)
            settles = free and not x.is_integer and all(tools.probe.allows(part.goal) for part in parts)
            yield Reduction(told, parts, can_be_strict, equivalent=settles and sign.is_strict)


def by_rescaling(goal: Goal, tools: Tools) -> Reductions:
    """Name a product such as theta*T, where that leaves fewer symbols in what is not plainly signed."""
    curved = (k for k in kernels(goal.expr) if not (k.is_Pow and k.exp.is_Rational))
    arguments = (n for k in curved for n in inner_first(k, lambda node: not binds(node)))
    products = dict.fromkeys(n.as_coeff_Mul()[1] for n in arguments if n.is_Mul and len(n.free_symbols) > 1)
    for product in products:
        factors = sp.Mul.make_args(product)
        if not all(factor.as_base_exp()[0].is_Symbol for factor in factors):
            continue
        scaled = (f for f in factors if f.is_Symbol and (product / f).is_positive)
        for x in (f for f in scaled if not (product / f).has(f)):
            kind = "positive" if x.is_positive else "nonnegative" if x.is_nonnegative else "real"
            new = tools.names.fresh(goal, "xyz", **{kind: True})
            moved = None if x.is_integer else goal.at({x: new * x / product})
            if moved is None:
                continue
            hard = [f for f, _ in factored(moved.expr, moved.evident)[1] if not moved.evident(f).is_definite]
            fewer = len(ordered_symbols(*hard)) < len(goal.symbols)
            if fewer or len(ordered_symbols(*kernels(sp.Mul(*hard)))) < len(
                ordered_symbols(*kernels(goal.expr))
            ):
                yield Reduction(
                    step("Put {}.", equation(new, product)),
                    [Part(moved)],
                    equivalent=fewer,
                    gamble=len(products) > 2,
                )
                return


def by_naming_argument(goal: Goal, tools: Tools) -> Reductions:
    """Name a sum such as (r - mu)/sigma, where that leaves fewer symbols inside the functions."""
    if hides_zero(goal.expr, goal.evident):
        return
    inside = ordered_symbols(*kernels(goal.expr))
    for kernel in (k for k in kernels(goal.expr) if isinstance(k, sp.erf | sp.log)):
        argument = sp.factor_terms(kernel.args[0])
        argument = argument.as_independent(*inside, as_Add=False)[1] - int(isinstance(kernel, sp.log))
        for x in ordered_symbols(argument) if len(argument.free_symbols) > 1 else ():
            straight = None if x.is_integer else line(argument, x)
            if straight and straight[0] != 0 and goal.evident(straight[1]).is_strict:
                kind = "positive" if goal.evident(argument) == Sign.POSITIVE else "real"
                new = tools.names.fresh(goal, "zyx", **{kind: True})
                moved = goal.at({x: (new - straight[0]) / straight[1]})
                simple = moved and moved.about(canonical(moved.expr, moved.evident))
                if simple and len(ordered_symbols(*kernels(sp.numer(simple.expr)))) < len(inside):
                    yield Reduction(step("Put {}.", equation(new, argument)), [Part(simple)])
                    return


def by_counting_roots(goal: Goal, tools: Tools) -> Reductions:
    """A polynomial in one symbol with no root in its range keeps the sign that it has at 1."""
    if len(goal.symbols) != 1 or kernels(goal.expr) or goal.expr.has(sp.NumberSymbol):
        return
    (x,) = goal.symbols
    polynomial = sp.Poly(goal.expr, x, domain=sp.QQ)
    if polynomial.degree() <= HIGHEST_DEGREE and polynomial.eval(1) > 0:
        roots = polynomial.count_roots(0 if x.is_nonnegative else None)
        if roots == 0:
            yield Reduction(
                step("By Sturm's theorem {} has no root in range, and it is positive at 1.", goal.expr)
            )


def by_discriminant(goal: Goal, tools: Tools) -> Reductions:
    for x in [*goal.symbols, *kernels(goal.expr)]:
        groups = coefficients(goal.expr, x)
        if set(groups) == {1, x, x**2}:
            a, b, c = groups[x**2], groups[x], groups[sp.S.One]
            told = step("As a quadratic in {}, it opens upwards and has no positive discriminant.", x)
            yield Reduction(told, [Part(goal.about(a), Role.STRICT), Part(goal.about(4 * a * c - b**2))])
