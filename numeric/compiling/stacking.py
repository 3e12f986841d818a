"""Several formulas as one function, which gives a table with a row for each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray

from numeric.compiling.functions import lambdify
from symbolic.nodes import Implicit

Array = NDArray[Any]
# One array for each argument, with an item for each instance, or a scalar that all instances share.
Arguments = list[Any]


def take(arguments: Arguments, chosen: Any) -> Arguments:
    return [argument[chosen] if np.ndim(argument) else argument for argument in arguments]


@lru_cache(maxsize=64)
def _compiled(symbols: tuple[sp.Symbol, ...], exprs: sp.Tuple, backend: Any) -> Callable[..., Any]:
    """Examples and blocks of rows often ask for the same formulas."""
    return lambdify(list(symbols), list(exprs), backend=backend)


def stacked(
    symbols: Sequence[sp.Symbol], exprs: Sequence[sp.Expr], often: bool = False
) -> Callable[[Arguments, int], Array]:
    """A function of (arguments, count). Machine code pays if it is called `often`."""
    numbers = {row: float(expr) for row, expr in enumerate(exprs) if expr.is_Number}
    copies = {row: symbols.index(expr) for row, expr in enumerate(exprs) if expr.is_Symbol}
    formulas = {row: expr for row, expr in enumerate(exprs) if not (expr.is_Number or expr.is_Symbol)}
    whole = sp.Tuple(*formulas.values())
    used = whole.free_symbols
    places = [i for i, symbol in enumerate(symbols) if symbol in used]
    backend = "llvm" if often or whole.has(sp.Integral, sp.Sum, Implicit) else "numpy"
    compiled = _compiled(tuple(symbols[i] for i in places), whole, backend) if formulas else None

    def function(arguments: Arguments, count: int) -> Array:
        table = np.empty((len(exprs), count))
        results = compiled(*(arguments[i] for i in places)) if compiled else ()
        for row, value in (*numbers.items(), *zip(formulas, results, strict=True)):
            table[row] = value
        for row, place in copies.items():
            table[row] = arguments[place]
        return table

    return function
