"""Replace one function by a bound on it."""

from __future__ import annotations

from collections.abc import Iterator

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.nodes import GammaP
from symbolic.normal.signs import Sign
from symbolic.proving.goals import Goal, Part, Reduction, Role
from symbolic.proving.rules.algebra import coefficients, kernels
from symbolic.proving.rules.tools import Reductions, Tools
from symbolic.steps import step

Bound = tuple[sp.Expr, bool]


def _bounds(goal: Goal, kernel: sp.Expr, below: bool) -> Iterator[Bound]:
    """Bounds from one side, the crudest first, each with whether it is strict."""
    u = kernel.args[-1]
    sign = goal.evident(u) if isinstance(u, sp.Expr) else Sign.ANY
    if isinstance(kernel, sp.exp):
        for degree in range(4):
            # The Taylor remainder has the sign of u^(degree + 1).
            remainder = sign.power(degree + 1)
            if remainder in (Sign.NONNEGATIVE if below else Sign.NONPOSITIVE):
                yield sp.Add(*(u**k / sp.factorial(k) for k in range(degree + 1))), remainder.is_strict
    elif isinstance(kernel, sp.log):
        excess = goal.evident(u - 1)
        yield 1 - 1 / u if below else u - 1, excess.is_strict
        if excess in (Sign.NONNEGATIVE if below else Sign.NONPOSITIVE):
            yield 2 * (u - 1) / (u + 1), excess.is_strict
    elif isinstance(kernel, sp.erf):
        yield sp.Integer(-1 if below else 1), True
    elif isinstance(kernel, GammaP) and sign in Sign.NONNEGATIVE:
        yield sp.Integer(0 if below else 1), False
    elif isinstance(kernel, sp.floor | sp.ceiling):
        lowest = u - int(isinstance(kernel, sp.floor))
        yield lowest if below else lowest + 1, below == isinstance(kernel, sp.floor)
    elif isinstance(kernel, sp.sin | sp.cos):
        yield sp.Integer(-1 if below else 1), False
    elif kernel.is_Pow and not u.is_Integer and goal.evident(kernel.base) == Sign.POSITIVE:
        bend = goal.evident(u * (u - 1))
        if bend in (Sign.NONNEGATIVE if below else Sign.NONPOSITIVE):
            yield 1 + u * (kernel.base - 1), False


def by_known_bound(goal: Goal, tools: Tools) -> Reductions:
    for kernel in kernels(goal.expr):
        groups = coefficients(goal.expr, kernel)
        if isinstance(kernel, AppliedUndef) or set(groups) != {1, kernel}:
            continue
        side = tools.probe.side(goal.about(groups[kernel]))
        if side is None:
            continue
        for bound, strict in _bounds(goal, kernel, below=side == 1):
            parts = [
                Part(goal.about(side * groups[kernel]), Role.SOME if strict else Role.WEAK),
                Part(goal.about(groups[sp.S.One] + groups[kernel] * bound), Role.SOME),
            ]
            relation = (sp.Gt if strict else sp.Ge) if side > 0 else (sp.Lt if strict else sp.Le)
            yield Reduction(
                step("Use the bound {}.", relation(kernel, bound, evaluate=False)),
                parts,
                gamble=len(kernels(goal.expr)) > 2,
            )
