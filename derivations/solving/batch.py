"""One scenario under many rows of values at once, in floating point."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp

from derivations.modelfile.data import Feed
from derivations.solving.assumptions import assumptions
from derivations.solving.existence import only_where
from derivations.solving.optimum import no_optimum
from derivations.solving.posing import pose, search_for
from derivations.solving.scenario import PLAIN_NUMBER, Scenario
from numeric.compiling.stacking import Array, stacked
from numeric.optimise import Found, Outcome
from symbolic.frozen import cached_property
from symbolic.nodes import ordered_symbols


class Batch:
    """`columns` replace the scenario's values, except where they hold NaN."""

    def __init__(self, scenario: Scenario, columns: Mapping[str, Array], count: int) -> None:
        self.scenario, self.columns, self.count = scenario, columns, count
        self._values: dict[str, Any] = {}
        self._sources: dict[str, Batch] = {}
        self._problems: dict[int, str] = {}

    def value(self, symbol: sp.Symbol) -> Any:
        """An array, or one number where every row has the same."""
        name = symbol.name
        if name in self.scenario.decisions:
            return np.where(self.found.outcome == Outcome.FOUND, self.found.values[symbol], np.nan)
        if name not in self._values:
            column = self.columns.get(name)
            if column is None:
                self._values[name] = self._stated(name)
            elif np.isnan(column).any():
                self._values[name] = np.where(np.isnan(column), self._stated(name), column)
            else:
                self._values[name] = column
        return self._values[name]

    def _stated(self, name: str) -> Any:
        stated = self.scenario.statement(name)
        if isinstance(stated, Feed):
            return self._source(stated).evaluate([stated.formula])[0]
        if isinstance(stated, tuple) or PLAIN_NUMBER.match(stated):
            return float(self.scenario.value(name))
        expr = self._formula(stated, f"the value of {name}")
        return self._computed([expr])[0] if expr.free_symbols else float(self.scenario.value(name))

    def _formula(self, text: str, part: str) -> sp.Expr:
        found = self.scenario.derived(text, part)
        return only_where(found.value, found.guards)

    def _source(self, feed: Feed) -> Batch:
        if feed.example not in self._sources:
            source = self.scenario.source(feed)
            shared = {x: c for x, c in self.columns.items() if self.scenario.passes_on(x, source.example)}
            self._sources[feed.example] = Batch(source, shared, self.count)
        return self._sources[feed.example]

    def _computed(self, exprs: Sequence[sp.Expr]) -> Array:
        symbols = ordered_symbols(*exprs)
        self.scenario.refuse_random(symbols)
        return stacked(symbols, exprs)([self.value(symbol) for symbol in symbols], self.count)

    def evaluate(self, texts: Sequence[str]) -> Array:
        """A row of values for each formula, with the decisions at their optima."""
        example = self.scenario.example
        others = [text for text in texts if text != example.objective or not self.scenario.decisions]
        exprs = [self._formula(text, "formula") for text in others]
        results = dict(zip(others, self._computed(exprs), strict=True))
        if len(others) < len(texts):
            objective = np.where(self.found.outcome == Outcome.FOUND, self.found.objective, np.nan)
            results[example.objective] = -objective if example.maximise else objective
        return np.array([results[text] for text in texts])

    @cached_property
    def found(self) -> Found:
        problem = pose(self.scenario).problem
        self.scenario.refuse_random(problem.parameters)
        values = {symbol: self.value(symbol) for symbol in problem.parameters}
        found = search_for(self.scenario, problem)(values, self.count)
        for row in np.flatnonzero(found.outcome != Outcome.FOUND):
            self._problems[int(row)] = no_optimum(self.scenario, Outcome(found.outcome[row]))[0]
        return found

    @property
    def problems(self) -> dict[int, str]:
        """Why a row has no optimum, here or in an example that feeds this one."""
        problems = dict(self._problems)
        for source in self._sources.values():
            label = source.scenario.example.label
            problems |= {row: f"in {label}, {why}" for row, why in source.problems.items()}
        return problems

    def doubtful(self) -> Array:
        """The rows whose values seem to be outside a domain, or to break an assumption."""
        scenario, bad = self.scenario, np.zeros(self.count, dtype=bool)
        plain = [x for x in scenario.stated if x in scenario.model.symbols and not scenario.is_fed(x)]
        for name in plain:
            value, words = self.value(scenario.symbol(name)), scenario.model.symbols[name].domain.split()
            bad |= ~np.isfinite(value) | ("integer" in words) & (value != np.round(value))
            bad |= ("positive" in words) & (value <= 0) | ("nonnegative" in words) & (value < 0)
        known = {scenario.symbol(name) for name in plain}
        tests = [sp.Piecewise((1, c), (0, True)) for _, c in assumptions(scenario) if c.free_symbols <= known]
        return bad | np.any(self._computed(tests) != 1, axis=0)
