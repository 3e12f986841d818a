"""A proof for convex problems of any size: the Lagrangian lies above its tangent plane at the best point."""

from __future__ import annotations

import math

import numpy as np
import sympy as sp
from flint import arb

from numeric.optimise.exact_region import Point, Values
from numeric.optimise.problem import Problem
from numeric.optimise.quadratic import lagrangian, lower_end
from numeric.optimise.regions import limits_of
from symbolic.algebra.domain import Domain
from symbolic.balls import ball, enclose, precision
from symbolic.balls.evaluator import Meter
from symbolic.balls.expanding import Box, JetFunctions
from symbolic.balls.jets import Jet
from symbolic.calculus.specialising import specialised
from symbolic.nodes import Implicit, inner_first, substitute

# Only a backstop: the prover counts its steps.
CONVEXITY_SECONDS = 10
BITS = 100
SMOOTH = (sp.Add, sp.Mul, sp.exp, sp.erf, sp.erfc)


def is_convex(expr: sp.Expr, variables: list[sp.Symbol], domain: Domain) -> bool:
    """Smooth on the whole domain, and convex there. A pole would split a convex formula in two."""
    from symbolic.proving import prove_convex  # Late, for start-up time.

    for node in inner_first(expr):
        if node.is_Pow or isinstance(node, sp.log):
            is_entire = node.is_Pow and node.exp.is_Integer and node.exp > 0
            if not is_entire and node.has(*variables) and not domain.truth(node.args[0] > 0):
                return False
        elif node.args and not isinstance(node, SMOOTH) and node.has(*variables):
            return False
    if all(not expr.diff(x).free_symbols for x in variables):
        return True
    return prove_convex(expr, variables, domain, seconds=CONVEXITY_SECONDS) is not None


def convex_lower_bound(problem: Problem, values: Values, point: Point) -> float:
    """A lower bound on the minimum, or minus infinity. Leaving a constraint out can only lower it."""
    ends = [[specialised(problem.outer(x, side), values) for side in (-1, 1)] for x in problem.symbols]
    if problem.integers or not all(end.is_finite for pair in ends for end in pair):
        return -math.inf
    objective = specialised(problem.objective, values)
    if sp.Tuple(objective, *problem.constraints).has(sp.Integral, Implicit):
        return -math.inf
    stated = (limit for c in (*problem.bounds, *problem.constraints) for limit in limits_of(c, False))
    excesses = [specialised(limit.excess, values) for limit in stated]
    with precision(BITS):
        centres = [ball(point[x]) for x in problem.symbols]
        box = Box(centres, [centre + arb(0, 1e-25) for centre in centres])
        jets = JetFunctions(problem.symbols, Meter())
        own = [jets[expr](box) for expr in (objective, *excesses)]
        weights = _multipliers(own, [abs(float(centre)) or 1.0 for centre in centres])
        tangent = lagrangian(own[0], own[1:], weights)
        lower_bound = tangent.centre
        for i, rate in tangent.slope.items():
            low, high = (rate * (enclose(end, {}) - centres[i]) for end in ends[i])
            lower_bound += low.min(high)
    # By continuity, what holds inside the box holds on its faces too, wherever it is defined.
    inner = {
        x: sp.Dummy(positive=True) if low >= 0 else sp.Dummy(real=True)
        for x, (low, _) in zip(problem.symbols, ends, strict=True)
    }
    domain = Domain().given(
        *(sp.And(x > low, x < high) for x, (low, high) in zip(inner.values(), ends, strict=True))
    )
    used = [objective, *(excess for weight, excess in zip(weights, excesses, strict=True) if weight)]
    proved = lower_bound.is_finite() and all(low < high for low, high in ends)
    proved = proved and all(_terms_are_convex(substitute(expr, inner), domain) for expr in used)
    return lower_end(lower_bound) if proved else -math.inf


def _terms_are_convex(expr: sp.Expr, domain: Domain) -> bool:
    """A sum over items splits into parts that share no decision, and each is proved alone."""
    parts: list[sp.Expr] = []
    for term in sp.Add.make_args(expr):
        linked = [part for part in parts if part.free_symbols & term.free_symbols]
        parts = [*(part for part in parts if part not in linked), sp.Add(term, *linked)]
    return all(is_convex(p, sorted(p.free_symbols, key=sp.default_sort_key), domain.about(p)) for p in parts)


def _multipliers(jets: list[Jet], scale: list[float]) -> list[float]:
    """The weights of the binding constraints that bring the gradient nearest to zero."""
    from scipy.optimize import nnls  # Late, for start-up time.

    rows = np.array([[float(jet.slope.get(i, 0)) * size for i, size in enumerate(scale)] for jet in jets])
    sizes = np.abs(rows).sum(axis=1)
    binding = [
        k for k in range(1, len(jets)) if 0 < sizes[k] < np.inf and float(jets[k].centre) > -1e-8 * sizes[k]
    ]
    weights = np.zeros(len(jets))
    if binding and np.isfinite(sizes[0]):
        weights[binding] = nnls((rows[binding] / sizes[binding, None]).T, -rows[0])[0] / sizes[binding]
    return weights[1:].tolist()
