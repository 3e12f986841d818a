"""Pickling expressions just as they stand. SymPy builds each node anew, which turns `x = 0` into False."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any, Self

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.core.operations import LatticeOp

from symbolic.frozen import FrozenDict
from symbolic.nodes.functions import unspecified
from symbolic.nodes.walking import inner_first

# A node's class, the rows of its arguments, and its other attributes. An atom has None and itself.
Row = tuple[Any, tuple[int, ...], Any]


class Value:
    """The base of a frozen dataclass that holds expressions. Its fields are pickled, and no cache."""

    def __reduce__(self: Any) -> tuple[Any, ...]:
        given = {field.name: _packed(getattr(self, field.name)) for field in fields(self) if field.init}
        return _restored, (type(self), given)

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self


def _restored(kind: type, given: dict[str, Any]) -> Any:
    return kind(**given)


@dataclass
class _Call:
    """Unpickles as the result of the call."""

    function: Any
    args: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.args


def _packed(value: Any) -> Any:
    if isinstance(value, sp.Basic) and value.args:
        return _Call(_built, (_rows(value),))
    if type(value) in (tuple, list):
        return type(value)(map(_packed, value))
    if type(value) in (dict, FrozenDict):
        return _Call(type(value), ([_packed(item) for item in value.items()],))
    return value


def _rows(expr: sp.Basic) -> list[Row]:
    """Each node once, after its arguments."""
    rows: list[Row] = []
    places: dict[sp.Basic, int] = {}
    for node in inner_first(expr):
        places[node] = len(rows)
        if node.args:
            rows.append((_kind(node), tuple(places[arg] for arg in node.args), _attributes(node)))
        else:
            rows.append((None, (), node))
    return rows


def _kind(node: sp.Basic) -> Any:
    """SymPy would pickle an unspecified function without its rule for derivatives."""
    if isinstance(node, AppliedUndef) and "fdiff" in vars(node.func):
        return _Call(_unspecified, (node.name, node.func._kwargs))
    return type(node)


def _unspecified(name: str, assumptions: dict[str, bool]) -> Any:
    return unspecified(name, **assumptions)


def _attributes(node: sp.Basic) -> dict[str, Any]:
    """What a constructor sets beside the arguments. Only an indexed name has assumptions of its own."""
    slots = {name for kind in type(node).__mro__ for name in vars(kind).get("__slots__", ())}
    names = (slots | set(getattr(node, "__dict__", ()))) - {"_args", "_argset", "_mhash", "_assumptions"}
    if isinstance(node, sp.Indexed | sp.IndexedBase):
        names.add("_assumptions")
    return {name: _packed(getattr(node, name)) for name in sorted(names) if hasattr(node, name)}


def _built(rows: list[Row]) -> sp.Basic:
    nodes: list[sp.Basic] = []
    for kind, places, rest in rows:
        nodes.append(rest if kind is None else _node(kind, [nodes[place] for place in places], rest))
    return nodes[-1]


def _node(kind: type, args: list[sp.Basic], attributes: dict[str, Any]) -> sp.Basic:
    node = sp.Basic.__new__(kind, *args)
    if isinstance(node, LatticeOp):
        node._argset = frozenset(args)
    for name, value in attributes.items():
        setattr(node, name, value)
    return node
