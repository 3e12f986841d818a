"""Expressions as Python functions: `lambdify`, and the shapes of its arguments and results."""
