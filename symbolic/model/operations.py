"""The built-ins that do not merely take values: each binds a variable, or opens a context of its own.

An assumption never reaches a bound variable. What a body needs in order to exist is carried out through
each operation, as a condition on the symbols that stay free.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.calculus.context import Context, negation
from symbolic.calculus.derivatives import derivative, holds_nearby
from symbolic.calculus.distributions import joint_expectation
from symbolic.calculus.integrals import integrate
from symbolic.calculus.limits import limit_in_every_case
from symbolic.calculus.odes import solve_ode, solve_recurrence
from symbolic.calculus.ranges import at_most, from_singular_end
from symbolic.calculus.sums import summate
from symbolic.calculus.throughout import at_every_term, simplified
from symbolic.errors import InputError, Unsupported
from symbolic.model import existence
from symbolic.model.variables import domain_of, dummy
from symbolic.nodes import ordered_symbols, substitute
from symbolic.normal.signs import Sign
from symbolic.reading import Node

if TYPE_CHECKING:
    from symbolic.model.interpreter import Interpreter

Reader = Callable[["Interpreter"], Any]


def _diff(outer: Interpreter, body: Node, variable: Node, order: Node | None = None) -> sp.Expr:
    name, here = variable.text, outer.value(variable)
    is_entry = name in outer.model.entries and name not in outer.bound
    is_declared = name in outer.model.symbols and here == outer.model[name]
    is_open = here.is_positive or not here.is_nonnegative
    if not (is_entry or here.is_integer) and (is_declared or is_open):
        x = here
    else:
        x = dummy(name, "positive" if outer.context.sign(here) == Sign.POSITIVE else "real")
    if any(isinstance(c, sp.Eq) and c.has(x) for c in outer.model.base_domain.conditions):
        # With M = T/2 assumed, an entry in M alone may have been written in T, and must not move with it.
        x = sp.Dummy(name, **x.assumptions0)
    inner = outer.inside(name, x)
    inner.context.domain = Domain(tuple(c for c in inner.context.domain.conditions if holds_nearby(c, x)))
    slope = derivative(inner.value(body), x, outer.order(order) if order else 1, inner.context)
    guards = [existence.beyond_lone_points(guard, x) for guard in inner.context.guards]
    return existence.taken_at(slope, guards, {x: here}, outer.context)


def _integral(outer: Interpreter, body: Node, variable: Node, *ends: Node) -> sp.Expr:
    low, high = map(outer.value, ends)
    inward = outer.context.sign(low) | outer.context.sign(high) in Sign.NONNEGATIVE
    x = dummy(variable.text, "positive" if inward else "real")
    inner = outer.inside(variable.text, x)
    integrand = inner.value(body)
    result = from_singular_end(integrate(integrand, x, low, high, outer.context))
    existence.require_along(inner.context.guards, x, low, high, result, outer.context)
    return result


def _sum(outer: Interpreter, body: Node, variable: Node, *ends: Node) -> sp.Expr:
    low, high = map(outer.value, ends)
    context = outer.context
    for end in (low, high):
        if not end.is_integer and not end.is_infinite:
            context.require(sp.Eq(sp.floor(end), end))
    k = dummy(variable.text, domain_of(low, context).removesuffix(" integer") + " integer")
    inner = outer.inside(variable.text, k)
    result = summate(inner.value(body), k, low, high, context)
    for guard in inner.context.guards:
        is_empty = simplified(negation(at_most(low, high)), context.domain)
        context.require(sp.Or(is_empty, at_every_term(guard, k, low, high, context.domain)))
    existence.mark(result, inner.context.guards, k, context)
    return result


def _limit(outer: Interpreter, body: Node, variable: Node, point: Node) -> sp.Expr:
    """The symbol's own domain says from which side it comes, if the point is in it or on its edge."""
    name, target = variable.text, outer.value(point)
    declared = outer.model.symbols[name].domain if name in outer.model.symbols else "real"
    is_signed = declared.startswith(("positive", "nonnegative"))
    from_above = target is sp.oo or (is_signed and outer.context.sign(target) in Sign.NONNEGATIVE)
    sign = "positive" if from_above else "real"
    x = dummy(name, f"{sign} integer" if declared.endswith("integer") and target.is_infinite else sign)

    def taken(inner: Interpreter) -> sp.Expr:
        value, trial = inner.value(body), outer.context.branch()
        trial.expandable = inner.context.expandable
        result = limit_in_every_case(value, x, target, trial, inner.context.guards)
        outer.context.require(*trial.guards)
        return result

    try:
        return taken(outer.inside(name, x))
    except Unsupported:
        inner = outer.inside(name, x)
        inner.model = inner.model.expanding_in([inner.model[name]] if name in inner.model.symbols else [])
        inner.context.expandable = inner.model.expandable | {x}
        return taken(inner)


def _subs(outer: Interpreter, body: Node, variable: Node, point: Node) -> sp.Expr:
    target = outer.value(point)
    x = dummy(variable.text, domain_of(target, outer.context))
    inner = outer.inside(variable.text, x)
    return existence.taken_at(inner.value(body), inner.context.guards, {x: target}, outer.context)


def _root(outer: Interpreter, body: Node, variable: Node, low: Node, high: Node) -> sp.Expr:
    x = dummy(variable.text, "real")
    inner = outer.inside(variable.text, x)
    residual = inner.value(body)
    ends = outer.value(low), outer.value(high)
    return existence.first_root(residual, inner.context.guards, x, *ends, outer.context)


def _first_order(
    solve: Any, domain: str, outer: Interpreter, body: Node, clock: Node, state: Node, *ends: Node
) -> sp.Expr:
    t, y = dummy(clock.text, domain), dummy(state.text, "real")
    start, initial, end = map(outer.value, ends)
    inner = outer.inside(clock.text, t).inside(state.text, y)
    context = outer.context.branch()
    solution = solve(inner.value(body), t, y, start, initial, context)
    existence.require_on_the_way(inner.context.guards, t, y, start, solution, context)
    return existence.taken_at(solution, context.guards, {t: end}, outer.context)


def _cases(outer: Interpreter, *parts: Node) -> sp.Expr:
    def value(node: Node) -> Reader:
        return lambda inner: inner.value(node)

    def condition(node: Node) -> Reader:
        return lambda inner: inner.condition(node)

    cases = list(zip(map(condition, parts[::2]), map(value, parts[1::2]), strict=False))
    if len(parts) % 2:
        cases.append((lambda _: sp.true, value(parts[-1])))
    return by_cases(outer, cases)


def by_cases(outer: Interpreter, cases: Iterable[tuple[Reader, Reader]]) -> sp.Expr:
    """The first case that holds, as a Piecewise that is total. Where none does, the guards say so."""
    branches: list[tuple[sp.Expr, sp.Basic]] = []
    passed: list[sp.Basic] = []
    for read_condition, read_value in cases:
        condition = outer.supposing(passed, read_condition)
        if condition != sp.false and sp.false not in passed:
            branches.append((outer.supposing([*passed, condition], read_value), condition))
        passed.append(negation(condition))
    if not branches:
        raise InputError("none of these cases can ever hold", "Check their conditions.")
    if outer.context.domain.given(*passed).charts:
        outer.context.require(sp.Or(*(condition for _, condition in branches)))
    return sp.Piecewise(*branches[:-1], (branches[-1][0], True))


def _expect(outer: Interpreter, body: Node) -> sp.Expr:
    inner = replace(outer, context=outer.context.branch())
    return _averaged(outer, inner.value(body), inner.context)


def _prob(outer: Interpreter, event: Node) -> sp.Expr:
    inner = replace(outer, context=outer.context.branch())
    return _averaged(outer, sp.Piecewise((1, inner.condition(event)), (0, True)), inner.context)


def _averaged(outer: Interpreter, expr: sp.Expr, inner: Context) -> sp.Expr:
    random = outer.model.random_among(ordered_symbols(expr, *inner.guards))
    # Entries derived under different signs for a law's parameters each have their own symbol for it.
    named = {x.name: x for x in random}
    same = partial(substitute, values={x: named[x.name] for x in random if x != named[x.name]})
    laws = {x: outer.law(name) for name, x in named.items()}
    result = joint_expectation(same(expr), laws, outer.context)
    existence.require_over_laws(list(map(same, inner.guards)), laws, result, outer.context)
    return result


OPERATIONS: dict[str, Callable[..., sp.Expr]] = {
    "diff": _diff,
    "integral": _integral,
    "sum": _sum,
    "limit": _limit,
    "subs": _subs,
    "root": _root,
    "ode": partial(_first_order, solve_ode, "real"),
    "iterate": partial(_first_order, solve_recurrence, "integer"),
    "cases": _cases,
    "expect": _expect,
    "prob": _prob,
}
