"""Where an integral, an expectation, a root or an ODE's solution exists, given where its parts do."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.calculus.context import Context
from symbolic.calculus.convergence import is_endless, standing
from symbolic.calculus.distributions import Law
from symbolic.calculus.equations import solve_between
from symbolic.calculus.faces import continued_or_none, faces
from symbolic.calculus.throughout import at_every_term, condition_at, require_at, throughout
from symbolic.errors import Unsupported
from symbolic.nodes import (
    Exists,
    Implicit,
    Iterate,
    OdeSolution,
    Root,
    inner_first,
    ordered_symbols,
    substitute,
    value_at,
    without_exists,
)
from symbolic.normal.signs import Sign, required_sign
from symbolic.normal.terms import line, singular_bases


def taken_at(
    value: sp.Expr, guards: Sequence[sp.Basic], values: dict[sp.Symbol, sp.Expr], context: Context
) -> sp.Expr:
    """A quantity at other values of its symbols, through a limit where only its closed form is 0/0."""
    if (direct := value_at(value, values)) is not None:
        require_at(guards, values, context)
        return direct
    needs = [continued_or_none(without_exists(guard), values, Domain()) for guard in guards]
    if sp.false in needs or None in needs:
        return sp.nan
    context.require(*needs)
    limit = continued_or_none(value, values, context.domain)
    if limit is None or limit.is_infinite:
        raise Unsupported("a closed form has no finite value here", "Take a limit instead.")
    return limit


def beyond_lone_points(guard: sp.Basic, x: sp.Symbol) -> sp.Basic:
    """What exists at one x alone has no derivative there. A whole x is taken as real in a formula."""
    if isinstance(guard, sp.And | sp.Or):
        return guard.func(*(beyond_lone_points(part, x) for part in guard.args))
    if not isinstance(guard, sp.Eq | sp.Le | sp.Ge) or not line(guard.lhs - guard.rhs, x):
        return guard
    is_lone = isinstance(guard, sp.Eq) or Domain((guard,)).sign(x) == Sign.ZERO
    return sp.false if is_lone else guard


def mark(result: sp.Expr, guards: Sequence[sp.Basic], x: sp.Symbol, context: Context) -> None:
    """Note an integral or sum that may have no finite value: it is endless, or holds what may not exist."""
    is_doubtful = any(part.has_free(x) for guard in guards for part in guard.atoms(Exists))
    if is_doubtful or any(map(is_endless, standing(result))):
        context.require(Exists(result))


def require_along(
    guards: Sequence[sp.Basic], x: sp.Symbol, low: sp.Expr, high: sp.Expr, result: sp.Expr, context: Context
) -> None:
    """An integrand must exist all along its range, but for single points."""
    for guard in guards:
        context.require(_plainest(throughout(guard, x, low, high, context.domain), guard, x, result))
    mark(result, guards, x, context)


def _plainest(condition: sp.Basic, guard: sp.Basic, x: sp.Symbol, result: sp.Expr) -> sp.Basic:
    """A root or logarithm that still stands in the result shows for itself where it has no value."""
    is_counted = condition.has(sp.Integral) and not guard.has(sp.Integral)
    if is_counted and isinstance(guard, sp.Ge | sp.Gt):
        base = required_sign(guard)[0]
        under_roots = (n.args[0] for n in inner_first(result) if n.is_Pow or isinstance(n, sp.log))
        if result.has(sp.Integral, Implicit) and base in under_roots:
            return Exists(result)
    return condition


def require_over_laws(
    guards: Sequence[sp.Basic], laws: Mapping[sp.Symbol, Law], result: sp.Expr, context: Context
) -> None:
    """What is averaged must exist at almost every outcome."""
    for guard in guards:
        for variable, law in laws.items():
            if guard.has_free(variable):
                guard = _almost_surely(guard, variable, law, context.branch(*law.needs))
        context.require(guard)
    mark(result, (), sp.Dummy(), context)
    for variable in laws:
        mark(result, guards, variable, context)


def _almost_surely(guard: sp.Basic, variable: sp.Symbol, law: Law, context: Context) -> sp.Basic:
    parts = [
        sp.Or(sp.Eq(chance, 0), condition_at(guard, {variable: value})) for value, chance in law.outcomes
    ]
    for _, low, high in law.pieces:
        x = sp.Dummy(variable.name, real=True, integer=law.whole or None)
        along = at_every_term if law.whole else throughout
        spread = along(substitute(guard, {variable: x}), x, low, high, context.domain)
        if context.sign(law.stages) != Sign.POSITIVE:
            at_zero = condition_at(guard, {variable: sp.S.Zero})
            spread = sp.And(sp.Or(law.stages <= 0, spread), sp.Or(law.stages > 0, at_zero))
        parts.append(spread)
    return sp.And(*parts)


def require_on_the_way(
    guards: Sequence[sp.Basic],
    t: sp.Symbol,
    y: sp.Symbol,
    start: sp.Expr,
    solution: sp.Expr,
    context: Context,
    name: sp.Expr | None = None,
) -> None:
    """The rule of an ODE or recurrence must exist at each time from the start, for its state y then."""
    s = sp.Dummy(t.name, **t.assumptions0)
    is_implicit = solution.has(OdeSolution, Iterate)
    for guard in guards:
        if guard.has_free(y):
            if _is_kept_by_the_solver(guard, solution, is_implicit):
                continue
            guard = substitute(guard, {y: solution})
        moving = substitute(guard, {t: s})
        if t.is_integer:
            context.require(at_every_term(moving, s, start, t - 1, context.domain))
        else:
            context.require(throughout(moving, s, start, t, context.domain))
    may_fail = solution.has(OdeSolution) or any(g.has_free(y) or g.has(Exists) for g in guards)
    if is_implicit and may_fail:
        context.require(Exists(solution if name is None else name, solution))


def _is_kept_by_the_solver(guard: sp.Basic, solution: sp.Expr, is_implicit: bool) -> bool:
    """A root, log or divisor in the state stops a numerical solution, and nonlinear methods guard it."""
    is_plain = isinstance(guard, sp.Ge | sp.Gt | sp.Ne) and guard.rhs == 0
    is_nonlinear = any(singular_bases(solution, x) for x in ordered_symbols(solution) if x.is_Dummy)
    return guard.has(Exists) or (is_plain and (is_implicit or is_nonlinear))


def first_root(
    residual: sp.Expr,
    guards: Sequence[sp.Basic],
    x: sp.Symbol,
    low: sp.Expr,
    high: sp.Expr,
    context: Context,
    name: sp.Expr | None = None,
) -> sp.Expr:
    """The equation's sides must exist at the root. Where its formula has a pole, there is none."""
    root = solve_between(residual, x, low, high, context)
    # Where a factor of the whole equation is zero, every x is a root, and none is the first.
    context.require_sign(sp.numer(residual.as_independent(x, as_Add=False)[0]), Sign.NONZERO)
    if root.atoms(Root) - residual.atoms(Root):
        context.require(Exists(root if name is None else name, root))
    require_at((without_exists(g) if g.has_free(x) else g for g in guards), {x: root}, context)
    if isinstance(root, Root):
        return root
    if x.is_positive and value_at(residual, {x: 0}) is None:
        context.require_sign(root, Sign.POSITIVE)
    for face in faces(root, context.domain):
        value = continued_or_none(root, {face.symbol: face.value}, face.domain)
        if value is None or value.is_infinite:
            context.require(sp.Ne(face.symbol, face.value))
    return root
