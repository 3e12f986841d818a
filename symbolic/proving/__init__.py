"""Exact arguments: identities, signs, monotonicity and convexity."""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symbolic.algebra.domain import Domain
from symbolic.proving.convexity import convex
from symbolic.proving.prover import Prover
from symbolic.steps import Step
from symbolic.timelimit import attempt


def prove_convex(
    expr: sp.Expr, variables: Sequence[sp.Symbol], domain: Domain, strict: bool = False, seconds: float = 20
) -> tuple[Step, ...] | None:
    """A proof of convexity in real variables, or None. The time limit is only a backstop."""
    return attempt(seconds, lambda: convex(Prover(), expr, variables, domain, strict))
