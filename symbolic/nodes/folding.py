"""A mend to SymPy, which lifts cases out of a condition even where they hold a bound variable.

`Piecewise((1, T < Integral(Piecewise((t, t < 1), (0, True)), (t, 0, 2))))` comes back with t free. Every
way to build or rebuild a Piecewise passes through that step, so it cannot be avoided from outside.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

import sympy as sp


def keep_bound_cases_in_place() -> None:
    fold = sp.piecewise_fold

    def careful_fold(expr: Any, evaluate: bool | None = True) -> Any:
        if not isinstance(expr, sp.Basic) or not expr.has(sp.Piecewise):
            return expr
        masks = {node: sp.Dummy(real=True) for node in sp.preorder_traversal(expr) if _binds_cases(node)}
        masked = expr.xreplace(masks)
        if not masked.has(sp.Piecewise):
            return expr
        return fold(masked, evaluate).xreplace({mask: node for node, mask in masks.items()})

    for name in ("sympy.functions.elementary.piecewise", "sympy.concrete.expr_with_limits"):
        module: Any = import_module(name)
        module.piecewise_fold = careful_fold


def _binds_cases(node: sp.Basic) -> bool:
    """Whether it is an integral, a sum, a root or an ODE with a case that its own variable chooses."""
    binder = node.args[0] if node.args and isinstance(node.args[0], sp.Lambda) else node
    if isinstance(node, sp.Lambda) or not isinstance(binder, sp.Lambda | sp.Integral | sp.Sum):
        return False
    tests = (branch.cond for cases in binder.atoms(sp.Piecewise) for branch in cases.args)
    return any(test.has(*binder.variables) for test in tests)
