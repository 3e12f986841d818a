"""The sign of an integral or sum from the sign of what it adds up."""

from __future__ import annotations

from typing import Any

import sympy as sp

from symbolic.algebra.charts import Fact
from symbolic.algebra.domain import Domain
from symbolic.nodes import outermost, rewritten, substitute
from symbolic.normal.signs import Sign
from symbolic.normal.terms import split_terms
from symbolic.proving.goals import Goal, Part, Reduction, Role
from symbolic.proving.rules.algebra import coefficients, kernels
from symbolic.proving.rules.tools import Reductions, Tools
from symbolic.proving.smoothness import smoothness_needs
from symbolic.steps import step

LONGEST_PEELED = 4


def peeled(expr: sp.Expr, domain: Domain) -> sp.Expr:
    """Sums whose upper limits differ by a few terms, written with the lowest of those limits."""
    tops = [outermost(node)[3] for node in expr.atoms(sp.Sum)]

    def rule(node: Any) -> sp.Expr | None:
        if not isinstance(node, sp.Sum):
            return None
        body, k, low, high = outermost(node)
        extra = max((high - top for top in tops if (high - top).is_Integer), default=0)
        if not 0 < extra <= LONGEST_PEELED or domain.sign(high - extra - low + 1) not in Sign.NONNEGATIVE:
            return None
        last = (substitute(body, {k: high - j}) for j in range(int(extra)))
        return sp.Add(sp.Sum(body, (k, low, high - extra)), *last)

    return rewritten(expr, rule)


def by_peeling_sums(goal: Goal, tools: Tools) -> Reductions:
    if goal.expr.has(sp.Sum) and (expr := peeled(goal.expr, goal.domain)) != goal.expr:
        yield Reduction(step("Take the last terms out of the longer sums."), [Part(goal.about(expr))])


def by_splitting_integrands(goal: Goal, tools: Tools) -> Reductions:
    """One integral for each term, so that equal ones can cancel."""
    nodes = [k for k in kernels(goal.expr) if isinstance(k, sp.Integral)]
    apart = {}
    for node in nodes if len(nodes) > 1 else ():
        body, t, low, high = outermost(node)
        terms = split_terms(body, t)
        is_proper = not (low.is_infinite or high.is_infinite) and smoothness_needs(body, [t]) is not None
        may_have_pole = any(p.exp.is_negative and p.has(t) for p in body.atoms(sp.Pow))
        if len(terms) > 1 and is_proper and not may_have_pole:
            apart[node] = sp.Add(*(c * sp.Integral(kernel, (t, low, high)) for kernel, c in terms.items()))
    if apart:
        yield Reduction(
            step("Integrate term by term."), [Part(goal.about(goal.expr.xreplace(apart)))], gamble=True
        )


def by_integrand(goal: Goal, tools: Tools) -> Reductions:
    """Gather everything over one range under one sign."""
    nodes = [k for k in kernels(goal.expr) if isinstance(k, sp.Integral | sp.Sum)]
    for kind, low, high in dict.fromkeys((node.func, *outermost(node)[2:]) for node in nodes):
        whole = issubclass(kind, sp.Sum)
        nonnegative = all(end is sp.oo or goal.evident(end) in Sign.NONNEGATIVE for end in (low, high))
        own = "real" if not nonnegative else "nonnegative" if whole else "positive"
        t = tools.names.fresh(goal, "kjm" if whole else "suv", integer=whole or None, **{own: True})
        body, rest = sp.S.Zero, goal.expr
        for node in (n for n in nodes if (n.func, *outermost(n)[2:]) == (kind, low, high)):
            groups = coefficients(rest, node)
            inside, variable, _, _ = outermost(node)
            if node in groups:
                body += groups.pop(node) * substitute(inside, {variable: t})
                rest = sp.Add(*(term * power for power, c in groups.items() for term in sp.Add.make_args(c)))
        if body != 0:
            yield from _over_range(goal, kind, body, rest, t, low, high)


def _over_range(
    goal: Goal, kind: type, body: sp.Expr, rest: sp.Expr, t: sp.Symbol, low: sp.Expr, high: sp.Expr
) -> Reductions:
    whole, endless = issubclass(kind, sp.Sum), bool(low.is_infinite or high.is_infinite)
    if low is sp.oo or high is -sp.oo:
        return
    length = Sign.POSITIVE if endless else goal.domain.sign(high - low + int(whole))
    if not whole and length in Sign.NONPOSITIVE:
        body, low, high, length = -body, high, low, -length
    if not whole and length not in Sign.NONNEGATIVE:
        return
    inside = Sign.NONNEGATIVE if whole else Sign.POSITIVE
    within: list[Fact] = [
        (gap, inside) for gap in (t - low, high - t) if not gap.has(sp.oo, -sp.oo) and gap != t
    ]
    if low == 0:
        within.append((t, inside))
    role = Role.SOME if length == Sign.POSITIVE else Role.WEAK
    told = "It is {} plus {}, and what is added up there is never negative."
    parts = [Part(goal.about(rest), Role.SOME), Part(goal.about(body, *within), role)]
    yield Reduction(step(told, rest, kind(body, (t, low, high))), parts)
    if rest != 0 and not endless and length == Sign.POSITIVE:
        body += rest / (high - low + int(whole))
        told = "It is {}, and what is added up there is never negative."
        yield Reduction(step(told, kind(body, (t, low, high))), [Part(goal.about(body, *within))])
