"""SymPy's rarer functions, which SciPy or mpmath evaluates for us."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from numeric.graph.program import CannotCompile
from symbolic.turns import turn


def foreign_function(expr: Any) -> Callable[..., Any]:
    """The function at the head of the expression, on arrays."""
    name = type(expr).__name__
    if isinstance(expr, AppliedUndef):
        remedy = f"Define it, or pass modules=[{{{name!r}: function}}]."
        raise CannotCompile(f"the function {name} has no definition, so it cannot be compiled", remedy)
    if isinstance(expr, sp.Function) and all(isinstance(arg, sp.Expr) for arg in operands(expr)):
        if function := _in_library(expr, "scipy"):
            return function
        if at := in_mpmath(expr):
            return np.vectorize(lambda *values: complex(at(map(float, values), 53)), [complex])
    raise CannotCompile(f"{name} cannot be compiled, in {expr}", "Write it with other functions.")


def operands(expr: Any) -> list[Any]:
    """The arguments, with any that are lists, as those of `hyper` are, laid end to end."""
    return [part for arg in expr.args for part in (arg if isinstance(arg, sp.Tuple) else [arg])]


def _in_library(expr: Any, library: str) -> Callable[..., Any] | None:
    """SymPy's own translation of the function, if the library has all that it calls."""
    arguments = [[sp.Dummy() for _ in arg] if isinstance(arg, sp.Tuple) else sp.Dummy() for arg in expr.args]
    try:
        general = expr.func(*arguments)
        function = sp.lambdify(sp.flatten(arguments), general, library)
    except (NotImplementedError, TypeError, ValueError):
        return None
    name = type(expr).__name__
    return None if name in function.__code__.co_names and name not in function.__globals__ else function


def in_mpmath(expr: Any) -> Callable[[Iterable[Any], int], Any] | None:
    """A function of real values and a number of bits, which is NaN where mpmath has no answer."""
    function = _in_library(expr, "mpmath")
    if function is None:
        return None

    def at(values: Iterable[Any], bits: int) -> Any:
        with turn(), mpmath.workprec(bits):
            try:
                return mpmath.mpmathify(function(*values))
            except (ValueError, ArithmeticError):
                return mpmath.nan

    return at
