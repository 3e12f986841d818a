"""The built-ins that do not merely take values: each binds a variable, or opens a context of its own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from symbolic.algebra.signs import Sign
from symbolic.calculus.context import Context
from symbolic.calculus.derivatives import derivative
from symbolic.calculus.distributions import joint_expectation
from symbolic.calculus.equations import solve_between
from symbolic.calculus.integrals import integrate
from symbolic.calculus.limits import limit_in_every_case
from symbolic.calculus.odes import solve_ode, solve_recurrence
from symbolic.calculus.ranges import from_singular_end
from symbolic.calculus.sums import at_every_term, summate
from symbolic.errors import InputError, Unsupported
from symbolic.functions import ordered_symbols
from symbolic.model.variables import domain_of, dummy
from symbolic.reading import Node

if TYPE_CHECKING:
    from symbolic.model.interpreter import Interpreter


def _diff(outer: Interpreter, body: Node, variable: Node, order: Node | None = None) -> sp.Expr:
    here = outer.value(variable)
    is_entry = variable.text in outer.model.entries and variable.text not in outer.bound
    x = dummy(variable.text, domain_of(here, outer.context).removesuffix(" integer"))
    inner = outer.inside(variable.text, x)
    if not is_entry and not here.is_integer:
        inner, x = replace(outer, context=outer.context.branch()), here
    slope = derivative(inner.value(body), x, outer.order(order) if order else 1, inner.context)
    return outer.at(slope, inner.context.guards, {x: here} if x != here else {})


def _integral(outer: Interpreter, body: Node, variable: Node, *ends: Node) -> sp.Expr:
    low, high = map(outer.value, ends)
    inward = outer.context.sign(low) | outer.context.sign(high) in Sign.NONNEGATIVE
    x = dummy(variable.text, "positive" if inward else "real")
    inner = outer.inside(variable.text, x)
    integrand = inner.value(body)
    outer.leave(inner, x, low, high)
    return from_singular_end(integrate(integrand, x, low, high, outer.context))


def _sum(outer: Interpreter, body: Node, variable: Node, *ends: Node) -> sp.Expr:
    low, high = map(outer.value, ends)
    for end in (low, high):
        if not end.is_integer and not end.is_infinite:
            outer.context.require(sp.Eq(sp.floor(end), end))
    k = dummy(variable.text, domain_of(low, outer.context).removesuffix(" integer") + " integer")
    inner = outer.inside(variable.text, k)
    term = inner.value(body)
    outer.leave(inner, k)
    for guard in inner.context.guards:
        # A pole shows itself when the sum is worked out. Any other guard must hold at every term.
        if guard.has(k) and not isinstance(guard, sp.Ne):
            outer.context.require(at_every_term(guard, k, low, high, outer.context))
    return summate(term, k, low, high, outer.context)


def _limit(outer: Interpreter, body: Node, variable: Node, point: Node) -> sp.Expr:
    target = outer.value(point)
    x = outer.model[variable.text] if variable.text in outer.model.symbols else dummy(variable.text, "real")
    inner = outer.inside(variable.text, x)
    try:
        result = limit_in_every_case(inner.value(body), x, target, outer.context)
    except Unsupported:
        inner.model = inner.model.expanding_in([x])
        inner.context.expandable = inner.model.expandable
        result = limit_in_every_case(inner.value(body), x, target, outer.context)
    outer.leave(inner, x)
    return result


def _subs(outer: Interpreter, body: Node, variable: Node, point: Node) -> sp.Expr:
    target = outer.value(point)
    x = dummy(variable.text, domain_of(target, outer.context).removesuffix(" integer"))
    inner = outer.inside(variable.text, x)
    return outer.at(inner.value(body), inner.context.guards, {x: target})


def _root(outer: Interpreter, body: Node, variable: Node, low: Node, high: Node) -> sp.Expr:
    x = dummy(variable.text, "real")
    return solve_between(
        outer.inside(variable.text, x).value(body), x, outer.value(low), outer.value(high), outer.context
    )


def _ode(outer: Interpreter, *parts: Node) -> sp.Expr:
    return _first_order(outer, solve_ode, "real", *parts)


def _iterate(outer: Interpreter, *parts: Node) -> sp.Expr:
    return _first_order(outer, solve_recurrence, "integer", *parts)


def _first_order(
    outer: Interpreter, solve: Any, domain: str, body: Node, clock: Node, state: Node, *ends: Node
) -> sp.Expr:
    t, y = dummy(clock.text, domain), dummy(state.text, "real")
    start, initial, end = map(outer.value, ends)
    inner = outer.inside(clock.text, t).inside(state.text, y)
    context = outer.context.branch()
    return outer.at(solve(inner.value(body), t, y, start, initial, context), context.guards, {t: end})


def _cases(outer: Interpreter, *parts: Node) -> sp.Expr:
    branches: list[tuple[sp.Expr, sp.Basic]] = []
    passed: list[sp.Basic] = []
    for i in range(0, len(parts), 2):
        condition = outer.condition(parts[i]) if i + 1 < len(parts) else sp.true
        inner = replace(outer, context=outer.context.branch(*passed, condition))
        if condition != sp.false:
            branches.append((inner.value(parts[min(i + 1, len(parts) - 1)]), condition))
            outer.context.merge(inner.context, *passed, condition)
        passed.append(sp.to_nnf(sp.Not(condition), simplify=False))
    return join_cases(branches, outer.context)


def _expect(outer: Interpreter, body: Node) -> sp.Expr:
    inner = replace(outer, context=outer.context.branch())
    return _averaged(outer, inner.value(body), inner.context)


def _prob(outer: Interpreter, event: Node) -> sp.Expr:
    inner = replace(outer, context=outer.context.branch())
    return _averaged(outer, sp.Piecewise((1, inner.condition(event)), (0, True)), inner.context)


def _averaged(outer: Interpreter, expr: sp.Expr, inner: Context) -> sp.Expr:
    def is_random(symbol: sp.Symbol) -> bool:
        return not symbol.is_Dummy and outer.model.is_random(symbol.name)

    outer.context.require(*(g for g in inner.guards if not any(map(is_random, ordered_symbols(g)))))
    laws = {x: outer.model.law(x.name).at(outer.rebound()) for x in ordered_symbols(expr) if is_random(x)}
    return joint_expectation(expr, laws, outer.context)


def join_cases(branches: list[tuple[sp.Expr, sp.Basic]], context: Context) -> sp.Expr:
    """A Piecewise that is total: where no case holds it is undefined, which the guards record."""
    if not branches:
        raise InputError("none of these cases can ever hold", "Check their conditions.")
    if branches[-1][1] != sp.true:
        covered = sp.Or(*(condition for _, condition in branches))
        if context.domain.given(sp.to_nnf(sp.Not(covered), simplify=False)).charts:
            context.require(covered)
    return sp.Piecewise(*branches[:-1], (branches[-1][0], True))


OPERATIONS: dict[str, Callable[..., sp.Expr]] = {
    "diff": _diff,
    "integral": _integral,
    "sum": _sum,
    "limit": _limit,
    "subs": _subs,
    "root": _root,
    "ode": _ode,
    "iterate": _iterate,
    "cases": _cases,
    "expect": _expect,
    "prob": _prob,
}
