"""Floating point: stable forms, compilation, export, optimisation and simulation."""

from numeric.compiled import lambdify

__all__ = ["lambdify"]
