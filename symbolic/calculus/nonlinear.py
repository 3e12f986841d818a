"""The nonlinear ODEs that have closed forms.

Such a formula can come back to life after the stock has run out or blown up, so each method also
requires that nothing of the kind has happened between the start and t.
"""

from __future__ import annotations

from functools import partial

import sympy as sp

from symbolic.algebra.normal import canonical, is_zero
from symbolic.calculus.context import Context
from symbolic.calculus.equations import all_roots
from symbolic.calculus.integrals import integrate
from symbolic.calculus.linear import KINKS, Problem, solve_linear
from symbolic.calculus.powers import neat, vanishing_powers
from symbolic.calculus.throughout import simplified, throughout
from symbolic.nodes import is_undefined, substitute, tree_size
from symbolic.normal.signs import Sign
from symbolic.normal.terms import line, singular_bases, split_terms
from symbolic.steps import equation
from symbolic.timelimit import attempt

FALLBACK_SECONDS = 5.0
LARGEST_FOR_SYMPY = 25
# The other hints either repeat our own methods, or search for long and answer in series.
SYMPY_HINTS = ("1st_exact", "1st_homogeneous_coeff_subs_dep_div_indep", "almost_linear")


def bernoulli(problem: Problem, context: Context) -> sp.Expr | None:
    """y' = p y + q y^n for a stock that is not negative, by z = y^(1 - n)."""
    slope, t, y, start, initial = problem
    terms = split_terms(slope, y)
    p = terms.pop(y, sp.S.Zero)
    if len(terms) != 1:
        return None
    ((kernel, q),) = terms.items()
    base, n = kernel.as_base_exp()
    if base != y or n.has(y, t) or (n.is_integer and context.sign(initial) != Sign.POSITIVE):
        return None
    z = sp.Dummy("z", positive=True)
    reduced, back = (1 - n) * (p * z + q), z ** (1 / (1 - n))
    if not is_zero(back.diff(z) * reduced - substitute(slope, {y: back})):
        return None
    context.note("The substitution {} makes the equation linear.", equation(z, y ** (1 - n)))
    context.require_sign(initial, Sign.NONNEGATIVE)
    inner = solve_linear(
        Problem(reduced, t, z, start, vanishing_powers(initial ** (1 - n), context)), context
    )
    if inner is None:
        return None
    # Where n is above 1, the stock has blown up by the time that z reaches zero.
    context.require_sign(inner, Sign.POSITIVE if context.sign(n - 1) == Sign.POSITIVE else Sign.NONNEGATIVE)
    # While q keeps its sign, z passes zero at most once, so its last value tells all.
    context.require(sp.Or(_keeps_sign(q, problem, context), _since_the_start(inner, problem, context)))
    return inner ** (1 / (1 - n))


def shifted_power(problem: Problem, context: Context) -> sp.Expr | None:
    """y' = a(t) (k + c y)^n, which is Bernoulli's equation in k + c y."""
    slope, t, y, start, initial = problem
    coefficient, power = slope.as_independent(y, as_Add=False)
    base, n = power.as_base_exp()
    rate = base.diff(y)
    if not base.is_Add or base.has(t) or rate.has(y) or n == 1 or n.has(y):
        return None
    w = sp.Dummy("w", real=True)
    shifted = Problem(rate * coefficient * w**n, t, w, start, substitute(base, {y: initial}))
    inner = bernoulli(shifted, context)
    return None if inner is None else (inner - substitute(base, {y: 0})) / rate


def riccati(problem: Problem, context: Context) -> sp.Expr | None:
    """A slope that is quadratic in y, free of t and never zero, which gives a tangent."""
    slope, t, y, start, initial = problem
    terms = split_terms(slope, y)
    if slope.has(t) or y**2 not in terms or not set(terms) <= {sp.S.One, y, y**2}:
        return None
    curve = terms[y**2]
    centre = -terms.get(y, sp.S.Zero) / (2 * curve)
    square = terms.get(sp.S.One, sp.S.Zero) / curve - centre**2
    if not context.sign(curve).is_strict or context.sign(square) != Sign.POSITIVE:
        return None
    width = sp.sqrt(square)
    angle = sp.atan((initial - centre) / width) + curve * width * (t - start)
    for side in (1, -1):
        context.require_sign(sp.pi / 2 + side * angle, Sign.POSITIVE)
    solution = centre + width * sp.tan(angle)
    return solution if problem.is_solved_by(solution, context) else None


def separable(problem: Problem, context: Context) -> sp.Expr | None:
    """y' = g(t) h(y), where the integral of 1/h can be inverted."""
    slope, t, y, start, initial = problem
    terms = split_terms(slope, y)
    g = next(iter(terms.values()))
    h = sp.Add(*(kernel * canonical(c / g) for kernel, c in terms.items()))
    if h.has(t) or slope.has(*KINKS):
        return None
    # The guards of these two integrals are not needed, since the answer is checked on its own.
    quiet = Context(context.domain, context.expandable)
    v, s = sp.Dummy("v", real=True), sp.Dummy("s", real=True)
    travelled = integrate(substitute(1 / h, {y: v}), v, initial, y, quiet)
    elapsed = integrate(substitute(g, {t: s}), s, start, t, quiet)
    solution = _from_relation(travelled - elapsed, problem, context)
    if solution is not None:
        context.note("Separating the variables: {}.", equation(travelled, elapsed))
    return solution


def by_sympy(problem: Problem, context: Context) -> sp.Expr | None:
    """SymPy's implicit solution, for a short equation that holds both t and y."""
    slope, t, y, start, initial = problem
    if (
        not slope.has(t)
        or slope.has(*KINKS)
        or slope.is_polynomial(y)
        or tree_size(slope) > LARGEST_FOR_SYMPY
    ):
        return None
    f, constant = sp.Function("f")(t), sp.Symbol("C1")
    top, bottom = sp.together(slope).xreplace({y: f}).as_numer_denom()
    for hint in SYMPY_HINTS:
        found = attempt(
            FALLBACK_SECONDS, partial(sp.dsolve, bottom * f.diff(t) - top, f, hint, simplify=False)
        )
        if not isinstance(found, sp.Eq):
            continue
        relation = (found.lhs - found.rhs).xreplace({f: y})
        if straight := line(relation, constant):
            invariant = straight[0] / straight[1]
            level = substitute(invariant, {t: start, y: initial})
            if (solution := _from_relation(invariant - level, problem, context)) is not None:
                context.note("Along a solution, {} is constant.", invariant)
                return solution
    return None


def _from_relation(relation: sp.Expr, problem: Problem, context: Context) -> sp.Expr | None:
    """The y that makes the relation zero, solves the problem, and has no break between the start and t."""
    if is_undefined(relation) or any(not isinstance(f, sp.exp | sp.log) for f in relation.atoms(sp.Function)):
        return None
    for root in all_roots(relation, problem.y, context.domain) or () if not relation.has(sp.Integral) else ():
        trial, solution = context.branch(), neat(root)
        _require_unbroken(solution, problem, trial)
        if sp.false not in trial.guards and problem.is_solved_by(solution, trial):
            context.require(*trial.guards)
            return solution
    return None


def _require_unbroken(solution: sp.Expr, problem: Problem, context: Context) -> None:
    """Require that what stands under each logarithm, root or division has kept its sign since the start."""
    for base, rooted in singular_bases(solution, problem.t):
        if context.sign(base) == Sign.POSITIVE:
            continue
        first = substitute(base, {problem.t: problem.start})
        for end in (first, base) if rooted else (first * base,):
            context.require_sign(end, Sign.NONNEGATIVE)
        always = _since_the_start(base if rooted else first * base, problem, context)
        context.require(sp.Or(_keeps_sign(base.diff(problem.t), problem, context), always))


def _since_the_start(f: sp.Expr, problem: Problem, context: Context) -> sp.Basic:
    """That f has not been negative between the start and t."""
    s = sp.Dummy(problem.t.name, real=True)
    condition = Sign.NONNEGATIVE.relation(substitute(f, {problem.t: s}))
    return throughout(condition, s, problem.start, problem.t, context.domain)


def _keeps_sign(f: sp.Expr, problem: Problem, context: Context) -> sp.Basic:
    """A condition that is enough for f to have one sign between the start and t."""
    t, start = problem.t, problem.start
    moving = sp.factor_terms(f).as_independent(t, as_Add=False)[1]
    if context.sign(moving).is_definite:
        return sp.true
    if context.sign(start) in Sign.NONNEGATIVE and context.domain.given(t >= 0).sign(moving).is_definite:
        return simplified(t >= 0, context.domain)
    if line(moving, t):
        return simplified(Sign.POSITIVE.relation(moving * substitute(moving, {t: start})), context.domain)
    return sp.false
