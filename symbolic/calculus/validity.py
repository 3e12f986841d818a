"""A closed form where its method is valid, and the quantity itself where it is not."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import sympy as sp

from symbolic.calculus.context import Context
from symbolic.calculus.equalities import pinned
from symbolic.calculus.ranges import Accumulate, Case, first_case
from symbolic.normal.signs import Sign, required_sign

Standing = Callable[..., sp.Expr]


def where_valid(
    closed: sp.Expr,
    trial: Context,
    accumulate: Accumulate,
    standing: Standing,
    parts: tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr],
    context: Context,
) -> sp.Expr:
    """`trial` holds what the method needed for an integral or sum with these parts.

    On the edge of a need, as where a rate is zero, the body is another formula, so it is worked out afresh.
    Beyond that it is left `standing`: it may be infinite there, or have no value.
    """
    body, x, low, high = parts

    def as_found(inside: Context) -> sp.Expr:
        inside.require(*trial.guards)
        return closed

    def afresh(moved: sp.Tuple, inside: Context) -> sp.Expr:
        return accumulate(moved[0], x, moved[1], moved[2], inside)

    cases: list[Case] = [(trial.validity, as_found)]
    stated = sp.Tuple(body, low, high)
    for need in trial.validity:
        difference, wanted = required_sign(need)
        edge = Sign.ZERO.relation(difference)
        moved = pinned(stated, context.domain.given(edge), x)
        if wanted.is_strict and moved != stated:
            cases.append(([edge], partial(afresh, moved)))
    return first_case([*cases, ([], lambda _: standing(body, (x, low, high)))], context)
