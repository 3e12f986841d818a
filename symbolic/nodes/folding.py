"""A mend to SymPy, which lifts cases out of a condition even where they hold a bound variable.

`Piecewise((1, T < Integral(Piecewise((t, t < 1), (0, True)), (t, 0, 2))))` comes back with t free. Every
way to build or rebuild a Piecewise passes through that step, so it cannot be avoided from outside.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

import sympy as sp


def keep_bound_cases_in_place() -> None:
    module: Any = import_module("sympy.functions.elementary.piecewise")
    fold = sp.piecewise_fold

    def careful_fold(expr: Any, evaluate: bool | None = True) -> Any:
        if isinstance(expr, sp.Lambda | sp.Integral | sp.Sum):
            tests = (branch.cond for cases in expr.atoms(sp.Piecewise) for branch in cases.args)
            if any(test.has(*expr.variables) for test in tests):
                return expr
        return fold(expr, evaluate)

    module.piecewise_fold = careful_fold
