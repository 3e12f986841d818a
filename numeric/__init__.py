"""Floating point: stable forms, compilation, export, optimisation and simulation."""

from numeric.compiling.functions import lambdify, lambdify_derivatives
from numeric.graph.program import CannotCompile

__all__ = ["CannotCompile", "lambdify", "lambdify_derivatives"]
