"""The shapes of `lambdify`'s arguments and results: nested lists, matrices and indexed arrays."""

from __future__ import annotations

import inspect
import keyword
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.relational import Relational
from sympy.logic.boolalg import BooleanAtom, BooleanFunction
from sympy.matrices.expressions.matexpr import MatrixElement

from numeric.graph.program import CannotCompile
from symbolic.nodes import inner_first

SEQUENCES = (list, tuple, sp.Tuple, sp.MatrixBase, sp.NDimArray, np.ndarray)
ARRAYS = (sp.IndexedBase, sp.MatrixSymbol)


class Layout:
    """The expressions in a nested result, and the way back from their values to the same nesting."""

    def __init__(self, tree: Any) -> None:
        self.leaves: list[Any] = []
        self._plan = self._planned(tree)
        self.is_list = isinstance(tree, list)
        parts = self._plan[1] if self.is_list else [self._plan]
        self.is_flat = all(kind == "number" for kind, _ in parts)

    def _planned(self, tree: Any) -> tuple[Any, Any]:
        if isinstance(tree, sp.MatrixExpr) and not isinstance(tree, sp.MatrixBase):
            if not all(size.is_Integer for size in map(sp.S, tree.shape)):
                raise CannotCompile(f"the size of {tree} is not known", "Give each matrix a size in numbers.")
            tree = tree.as_explicit()
        if isinstance(tree, sp.MatrixBase | sp.NDimArray | np.ndarray):
            entries = np.array(tree.tolist(), dtype=object).ravel()
            return "array", (tuple(map(int, tree.shape)), [self._planned(entry) for entry in entries])
        if isinstance(tree, Mapping | sp.Dict):
            return "dict", {key: self._planned(value) for key, value in tree.items()}
        if isinstance(tree, list | tuple | sp.Tuple):
            return "list" if isinstance(tree, list) else "tuple", [self._planned(part) for part in tree]
        try:
            leaf = sp.sympify(tree, strict=True)
        except sp.SympifyError:
            raise CannotCompile(f"{tree!r} is not a SymPy expression", "Text is never run as code.") from None
        self.leaves.append(leaf)
        is_condition = isinstance(leaf, Relational | BooleanFunction | BooleanAtom)
        return "condition" if is_condition else "number", len(self.leaves) - 1

    def rebuilt(self, values: Sequence[Any]) -> Any:
        """Single numbers come back as Python's own."""

        def build(kind: str, content: Any) -> Any:
            if kind in ("number", "condition"):
                value = values[content]
                value = value if isinstance(value, np.ndarray) and value.ndim else float(value)
                return value != 0 if kind == "condition" else value
            if kind == "array":
                entries = np.array([build(*part) for part in content[1]])
                return entries.reshape(content[0] + entries.shape[1:])
            if kind == "dict":
                return {key: build(*part) for key, part in content.items()}
            return (list if kind == "list" else tuple)(build(*part) for part in content)

        return build(*self._plan)


class Arguments:
    """`symbols` are the scalar inputs. `tables` are the arrays that are indexed by formulas."""

    def __init__(self, args: Any, exprs: Sequence[Any]) -> None:
        if isinstance(args, set | frozenset):
            raise TypeError("the arguments are a set, which has no order; give a list")
        is_single = isinstance(args, str | sp.Expr) and not isinstance(args, SEQUENCES)
        self._tree = [args] if is_single else list(args)
        leaves = list(_leaves(self._tree))
        self._elements: dict[Any, list[Any]] = {leaf: [] for leaf in leaves if isinstance(leaf, ARRAYS)}
        self.tables: list[Any] = []
        by_name = {}
        if self._elements or any(isinstance(leaf, str) for leaf in leaves):
            by_name = self._survey(exprs, leaves)
        self.symbols: list[Any] = []
        self._leaves = [
            by_name.get(leaf, sp.Symbol(leaf)) if isinstance(leaf, str) else leaf for leaf in leaves
        ]
        for leaf in self._leaves:
            if leaf in self.symbols or getattr(leaf, "is_Number", True):
                raise CannotCompile(f"{leaf} cannot be an argument here", "Give each symbol once.")
            self.symbols += self._elements.get(leaf, [leaf])
        self.is_flat = not self._elements and not any(isinstance(arg, SEQUENCES) for arg in self._tree)
        self.names = [str(arg) for arg in self._tree]
        self.signature = _signature(self.names)

    def _survey(self, exprs: Sequence[Any], leaves: Sequence[Any]) -> dict[str, Any]:
        by_name = {}
        for node in inner_first(sp.Tuple(*exprs), lambda node: not isinstance(node, ARRAYS)):
            if isinstance(node, sp.Symbol):
                by_name[node.name] = node
            elif isinstance(node, sp.Indexed | MatrixElement) and node.args[0] in self._elements:
                if all(index.is_Integer for index in node.args[1:]):
                    if node not in leaves:
                        self._elements[node.args[0]].append(node)
                elif node.args[0] not in self.tables:
                    self.tables.append(node.args[0])
        return by_name

    def matched(
        self, given: tuple[Any, ...], named: Mapping[str, Any]
    ) -> tuple[Sequence[Any], dict[Any, Any]]:
        """A value for each symbol, and an array for each table."""
        if named or len(given) != len(self._tree):
            given = self.signature.bind(*given, **named).args
        if self.is_flat:
            return given, {}
        values, tables = [], {}
        for leaf, value in zip(self._leaves, _unpacked(self._tree, given), strict=True):
            if leaf not in self._elements:
                values.append(value)
                continue
            array = np.asarray(value)
            values += [array[tuple(map(int, element.args[1:]))] for element in self._elements[leaf]]
            if leaf in self.tables:
                tables[leaf] = array.astype(float, copy=False)
        return values, tables

    def as_arrays(self, values: Sequence[Any]) -> list[np.ndarray]:
        arrays = [np.asarray(value) for value in values]
        for i, array in enumerate(arrays):
            if array.dtype.kind in "fiub":
                continue
            if array.dtype.kind != "O" or any(item is None or isinstance(item, str) for item in array.flat):
                raise TypeError(
                    f"{self.symbols[i]} must be a real number or an array of them, not {values[i]!r}"
                )
            arrays[i] = array.astype(float)
        return arrays


def _leaves(tree: Any) -> Iterator[Any]:
    if isinstance(tree, SEQUENCES):
        for part in tree:
            yield from _leaves(part)
    else:
        yield tree


def _unpacked(tree: Any, value: Any) -> Iterator[Any]:
    if not isinstance(tree, SEQUENCES):
        yield value
        return
    if isinstance(tree, sp.MatrixBase) and np.shape(value)[:2] == tree.shape:
        value = [entry for row in np.asarray(value) for entry in row]
    parts = list(value) if np.iterable(value) else []
    if len(parts) != len(tree):
        raise TypeError(f"the argument {tree} needs a sequence of {len(tree)} values")
    for branch, part in zip(tree, parts, strict=True):
        yield from _unpacked(branch, part)


def _signature(names: Sequence[str]) -> inspect.Signature:
    """An argument can be passed by its name if Python allows that name."""
    taken: dict[str, None] = {}
    for i, name in enumerate(names):
        name = name if name.isidentifier() and not keyword.iskeyword(name) else f"_{i}"
        while name in taken:
            name += "_"
        taken[name] = None
    return inspect.Signature(
        [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in taken]
    )
