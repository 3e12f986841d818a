"""The range in which a derived formula holds."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from itertools import takewhile

import sympy as sp

from symbolic.guarding import or_else
from symbolic.judging.coverage import needed
from symbolic.model import Model
from symbolic.nodes import inner_first


def unassumed(guards: Iterable[sp.Basic], model: Model) -> tuple[sp.Basic, ...]:
    """The conditions that the model's assumptions are not known to imply."""
    conditions = tuple(guards)
    return or_else(conditions, lambda: needed(conditions, model.domain)) if conditions else ()


def closed_part(value: sp.Basic, *open_kinds: type) -> tuple[sp.Basic, tuple[sp.Basic, ...]]:
    """The value without the last cases that fall back on one of these, and the conditions for the rest."""
    closed: dict[sp.Basic, sp.Basic] = {}
    conditions = []
    for node in inner_first(value):
        if not isinstance(node, sp.Piecewise):
            continue
        cases = [case.xreplace(closed) for case in node.args]
        kept = list(takewhile(lambda case: not case.expr.has(*open_kinds), cases))
        holds = sp.Or(*(case.cond for case in kept))
        if kept and cases[-1].expr.has(*open_kinds) and holds.free_symbols <= value.free_symbols:
            closed[node] = sp.Piecewise(*kept[:-1], (kept[-1].expr, True))
            conditions.append(holds)
    return value.xreplace(closed), tuple(conditions)


def states_cases(model: Model, names: Collection[str]) -> bool:
    """Whether these entries have cases of their own, none of which may be left out."""
    formulas = (formula for name in names for formula in model.formulas(name).values())
    nodes = (node for formula in formulas for node in formula.tree.walk())
    return any(model.entries[name].kind == "cases" for name in names) or any(
        n.is_builtin("cases") for n in nodes
    )
