"""Indexed symbols as plain ones: h[1] becomes a symbol named "h[1]", and sums over them are written out."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import Any

import sympy as sp

from symbolic import sizes
from symbolic.nodes import inner_first, outermost, substitute

ELEMENT = re.compile(r"([^\s\[]+)\s*\[\s*(-?\d+(?:\s*,\s*-?\d+)*)\s*\]\Z")


def element_name(name: str, index: tuple[int, ...]) -> str:
    return f"{name}[{', '.join(map(str, index))}]" if index else name


def split_name(text: str) -> tuple[str, tuple[int, ...]]:
    match = ELEMENT.match(text)
    return (match[1], tuple(map(int, match[2].split(",")))) if match else (text, ())


def element(base: sp.IndexedBase, index: tuple[int, ...]) -> sp.Symbol:
    return sp.Symbol(element_name(base.name, index), **base.label.assumptions0)


def elements(value: Any, index: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], sp.Expr]]:
    if isinstance(value, list | tuple):
        for i, item in enumerate(value, 1):
            yield from elements(item, (*index, i))
    else:
        yield index, value


class Flattener:
    """`known` gives a formula's value where the inputs fix it, and `length` that of a list."""

    def __init__(
        self, known: Callable[[sp.Expr], sp.Expr], length: Callable[[str, tuple[int, ...]], int]
    ) -> None:
        self.known, self.length = known, length

    def __call__(self, expr: Any) -> Any:
        if not expr.has(sp.Indexed):
            return expr
        found = inner_first(expr, lambda node: not isinstance(node, sp.Sum | sp.Indexed))
        return expr.xreplace(
            {
                node: self._sum(node)
                if isinstance(node, sp.Sum)
                else self._lookup(node.base, (), node.indices)
                for node in found
                if isinstance(node, sp.Sum | sp.Indexed)
            }
        )

    def _sum(self, node: sp.Sum) -> sp.Expr:
        body, k, *ends = outermost(node)
        ends = [self(end) for end in ends]
        low, high = map(self.known, ends)
        if not (low.is_Integer and high.is_Integer and any(x.has(k) for x in body.atoms(sp.Indexed))):
            return sp.Sum(self(body), (k, *ends))
        if high - low >= sizes.SUM_TERMS:
            raise sizes.TooLarge(f"a sum here has more than {sizes.SUM_TERMS:,} terms", "Check its limits.")
        return sp.Add(*(self(substitute(body, {k: i})) for i in range(int(low), int(high) + 1)))

    def _lookup(self, base: sp.IndexedBase, done: tuple[int, ...], rest: tuple[sp.Expr, ...]) -> sp.Expr:
        """An index that is still free, such as a decision, chooses among the whole list."""
        if not rest:
            return element(base, done)
        index = self(rest[0])
        if (fixed := self.known(index)).is_Integer:
            return self._lookup(base, (*done, int(fixed)), rest[1:])
        places = range(1, self.length(base.name, done) + 1)
        return sp.Piecewise(*((self._lookup(base, (*done, i), rest[1:]), sp.Eq(index, i)) for i in places))
