"""Gauss-Legendre nodes on [-1, 1] at any precision, and the polynomial through values at them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from operator import mul
from typing import Any

NEWTON_STEPS = 7


def legendre(x: Any, count: int) -> list[Any]:
    """The first polynomials' values at x."""
    values = [1, x]
    for k in range(1, count - 1):
        values.append(((2 * k + 1) * x * values[k] - k * values[k - 1]) / (k + 1))
    return values


def dot(row: Sequence[Any], values: Sequence[Any]) -> Any:
    return sum(map(mul, row, values))


class Rule:
    """`to_series[k]` takes values at the nodes to their polynomial's k-th Legendre coefficient."""

    def __init__(self, count: int, real: Callable[[float], Any]) -> None:
        self.count = count
        self.nodes: list[Any] = []
        self.weights: list[Any] = []
        for i in range(count):
            x = real(-math.cos(math.pi * (i + 0.75) / (count + 0.5)))
            for _ in range(NEWTON_STEPS):
                *_, before, last = legendre(x, count + 1)
                slope = count * (x * last - before) / (x * x - 1)
                x -= last / slope
            self.nodes.append(x)
            self.weights.append(2 / ((1 - x * x) * slope * slope))
        table = [legendre(x, count) for x in self.nodes]
        self.to_series = [
            [(k + 0.5) * w * row[k] for w, row in zip(self.weights, table, strict=True)] for k in range(count)
        ]

    def series(self, values: Sequence[Any]) -> list[Any]:
        return [dot(row, values) for row in self.to_series]

    def roughness(self, values: Sequence[Any]) -> Any:
        """How far the polynomial may be from the function, by its last two coefficients."""
        return abs(dot(self.to_series[-1], values)) + abs(dot(self.to_series[-2], values))

    def areas(self, x: Any) -> list[Any]:
        """Each Legendre polynomial's integral from -1 to x."""
        p = legendre(x, self.count + 1)
        return [x + 1, *((p[k + 1] - p[k - 1]) / (2 * k + 1) for k in range(1, self.count))]

    @cached_property
    def to_areas(self) -> list[list[Any]]:
        """Row i takes values at the nodes to their polynomial's integral up to node i."""
        columns = list(zip(*self.to_series, strict=True))
        return [[dot(areas, column) for column in columns] for areas in map(self.areas, self.nodes)]
