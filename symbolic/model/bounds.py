"""The range of an unknown that takes a symbol's place in its equation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from symbolic.reading import Formula, Node
from symbolic.reading.tree import builtin


def narrowed(
    unknown: str, formulas: dict[str, Formula], assumptions: Iterable[Formula]
) -> dict[str, Formula]:
    """With `subs(diff(G, y), y, y_o) = 0`, y_o is a value of y, so it is sought within the bounds on y."""
    substitutions = (node for node in formulas["solve"].tree.walk() if node.is_builtin("subs"))
    symbols = {node.args[1].text for node in substitutions if node.args[2] == Node("name", unknown)}
    result = dict(formulas)
    for assumption in assumptions:
        for role, bound in _bounds(assumption.tree, symbols):
            tree = builtin("max" if role == "low" else "min", result[role].tree, bound)
            result[role] = replace(result[role], tree=tree)
    return result


def _bounds(condition: Node, symbols: set[str]) -> Iterator[tuple[str, Node]]:
    """Each side that stands against one of the symbols alone, as a `low` or a `high` end."""
    if condition.kind == "and":
        for part in condition.args:
            yield from _bounds(part, symbols)
    if condition.kind != "relation":
        return
    for operator, (left, right) in zip(condition.text.split(), pairwise(condition.args), strict=True):
        if operator not in ("<", "<=", ">", ">="):
            continue
        lesser, greater = (left, right) if "<" in operator else (right, left)
        for role, symbol, bound in (("low", greater, lesser), ("high", lesser, greater)):
            if symbol.kind == "name" and symbol.text in symbols and not bound.free_names() & symbols:
                yield role, bound
