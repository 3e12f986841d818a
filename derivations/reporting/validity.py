"""The range in which a derived formula holds."""

from __future__ import annotations

from collections.abc import Iterable

import sympy as sp

from symbolic.functions import inner_first
from symbolic.guarding import or_else
from symbolic.judging.coverage import needed
from symbolic.model import Model


def unassumed(guards: Iterable[sp.Basic], model: Model) -> tuple[sp.Basic, ...]:
    """The conditions that the model's assumptions are not known to imply."""
    conditions = tuple(guards)
    return or_else(conditions, lambda: needed(conditions, model.domain)) if conditions else ()


def closed_part(value: sp.Basic, *open_kinds: type) -> tuple[sp.Basic, tuple[sp.Basic, ...]]:
    """The value without each last case that falls back on one of these, and the conditions for the rest."""
    closed: dict[sp.Basic, sp.Basic] = {}
    conditions = []
    for node in inner_first(value):
        if not isinstance(node, sp.Piecewise) or not node.args[-1].expr.has(*open_kinds):
            continue
        *earlier, _ = (case.xreplace(closed) for case in node.args)
        holds = sp.Or(*(case.cond for case in earlier))
        is_closed = earlier and not any(case.expr.has(*open_kinds) for case in earlier)
        if is_closed and holds.free_symbols <= value.free_symbols:
            closed[node] = sp.Piecewise(*earlier[:-1], (earlier[-1].expr, True))
            conditions.append(holds)
    return value.xreplace(closed), tuple(conditions)
