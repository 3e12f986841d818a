"""Stable forms: the same function, rewritten so that nothing cancels as a rate goes to zero."""

from __future__ import annotations

from collections.abc import Callable

from numeric.graph.program import Program
from numeric.stable.cancelling import Stabiliser
from numeric.stable.factoring import factored
from numeric.stable.special import with_complements, with_gaussian_integrals

__all__ = ["stabilised"]


def stabilised(program: Program, extend: Callable[[Program], Program] = lambda program: program) -> Program:
    """`extend` may add derivatives. It runs once error functions are paired, which they would pull apart."""
    try:
        extended = extend(program.giving(with_gaussian_integrals(program.outputs)))
        stabiliser = Stabiliser(extended.giving(with_complements(extended.outputs)))
        return program.giving(factored(stabiliser.outputs()))
    except RecursionError:
        return extend(program)  # Too deep to rewrite. The test of each point for cancellation still applies.
