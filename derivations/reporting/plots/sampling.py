"""Formulas as numbers and curves, at an example's inputs and optimum."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from derivations.solving.evaluating import point_for
from derivations.solving.indexed import split_name
from derivations.solving.optimum import solve
from derivations.solving.points import values_at
from derivations.solving.scenario import Scenario
from numeric import lambdify
from symbolic.calculus.specialising import specialised
from symbolic.errors import did_you_mean
from symbolic.nodes import ordered_symbols

POINTS = 161
MOST_INTEGERS = 41
# A plot shows where the objective is within this share of its best value, and a little more.
NEAR_THE_BEST = 0.35

Curve = Callable[..., np.ndarray]


def number(scenario: Scenario, expr: sp.Expr) -> float:
    expr = scenario.flattened(expr)
    point = point_for(scenario, expr)
    if expr.is_infinite or (expr.is_polynomial() and (value := specialised(expr, point)).is_Rational):
        return float(expr if expr.is_infinite else value)
    return values_at([expr], point)[0]


def curve(scenario: Scenario, expr: sp.Expr, *variables: sp.Symbol) -> Curve:
    """The formula as a function of these symbols alone. It is NaN where the formula has no finite value."""
    others = [symbol for symbol in ordered_symbols(expr) if symbol not in variables]
    point = point_for(scenario, *others)
    compiled = lambdify([*variables, *others], expr)

    def function(*arrays: Any) -> np.ndarray:
        arrays = np.broadcast_arrays(*(np.asarray(array, float) for array in arrays))
        values = np.broadcast_to(compiled(*arrays, *(float(point[s]) for s in others)), arrays[0].shape)
        return np.where(np.isfinite(values), values, np.nan)

    return function


@dataclass(frozen=True)
class Axis:
    """A decision, its value at the optimum, and how far it can go."""

    symbol: sp.Symbol
    best: float
    low: float
    high: float

    @property
    def is_integer(self) -> bool:
        return bool(self.symbol.is_integer)

    @property
    def marker(self) -> str:
        return "o" if self.is_integer else ""

    def grid(self, low: float, high: float, count: int = POINTS) -> np.ndarray:
        points = np.linspace(low, high, MOST_INTEGERS if self.is_integer else count)
        return np.union1d(np.round(points) if self.is_integer else points, [self.best])

    def window(self, cost: Curve) -> tuple[float, float]:
        """The part of the range that holds the optimum and every rival to it."""
        near = self.best + (self.high - self.low) * np.outer([-1, 1], np.geomspace(1e-5, 1, 30)).ravel()
        near = np.clip(np.round(near) if self.is_integer else near, self.low, self.high)
        x = np.union1d(self.grid(self.low, self.high, 81), near)
        values = cost(x)
        best = values[x == self.best][0]
        close = np.flatnonzero(np.abs(values - best) <= NEAR_THE_BEST * abs(best))
        if not best or len(close) < 2:
            return self.low, self.high
        return float(x[max(close[0] - 1, 0)]), float(x[min(close[-1] + 1, len(x) - 1)])


def decisions(scenario: Scenario, names: Sequence[str] = ()) -> list[Axis]:
    """These decisions, or all of them."""
    if scenario.example.over and not scenario.decisions:
        raise scenario.error("every decision has been given a value", "Leave one free to plot against.")
    point = solve(scenario).point
    order = list(scenario.decisions)
    symbols = sorted(
        (symbol for symbol in point if scenario.is_decision(symbol)),
        key=lambda symbol: (order.index(split_name(symbol.name)[0]), split_name(symbol.name)[1]),
    )
    known = {symbol.name: symbol for symbol in symbols}
    for name in names:
        if name not in known:
            remedy = f"{did_you_mean(name, known)}The decisions are: {', '.join(known)}."
            raise scenario.error(f"{name} is not a decision", remedy)
    return [_axis(scenario, known[name], float(point[known[name]])) for name in dict.fromkeys(names or known)]


def _axis(scenario: Scenario, symbol: sp.Symbol, best: float) -> Axis:
    name, index = split_name(symbol.name)
    low, high = (number(scenario, end) for end in scenario.bounds(name, *index))
    # An endless range is cut short, and more so for an integer, where each point is shown.
    reach = max(abs(best) / 2, 4) if symbol.is_integer else 10 * max(abs(best), 1)
    low = max(low, 0) if symbol.is_nonnegative else low
    low = low if np.isfinite(low) else best - reach
    high = high if np.isfinite(high) else best + reach
    if symbol.is_integer:
        low, high = max(np.ceil(low), 1 if symbol.is_positive else -np.inf), np.floor(high)
    return Axis(symbol, best, min(low, best), max(high, best))
