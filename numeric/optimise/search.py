"""The best point that can be found for each row of parameters. One compilation serves all the rows."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Any

import numpy as np
import sympy as sp

from numeric.compiling.stacking import Arguments, Array, stacked, take
from numeric.optimise.compiled_region import CompiledRegion
from numeric.optimise.newton import Descent
from numeric.optimise.problem import Problem
from numeric.optimise.regions import regions
from numeric.optimise.spreading import REACH, between, shares
from symbolic.frozen import FrozenDict, cached_property
from symbolic.turns import turn

ROWS_AT_ONCE = 300
MOST_WALKS = 300
RUNAWAY = 1e3 * REACH


@dataclass(frozen=True)
class Effort:
    """For each row and region: how many choices of integers, sampled points in all, and descents."""

    choices: int
    points: int
    descents: int


QUICK = Effort(choices=200, points=320, descents=4)
THOROUGH = Effort(choices=2000, points=8000, descents=24)
# A quadrature or a root costs as much as a hundred exponentials, or more.
COSTLY = Effort(choices=100, points=100, descents=3)


class Outcome(IntEnum):
    INFEASIBLE = 0
    UNDEFINED = 1
    UNBOUNDED = 2
    FOUND = 3


@dataclass(frozen=True, eq=False)
class Found:
    """Arrays with an item for each row. Only where `outcome` is FOUND do the others mean anything."""

    outcome: Array
    objective: Array
    values: FrozenDict[sp.Symbol, Array]

    def __post_init__(self) -> None:
        for array in (self.outcome, self.objective, *self.values.values()):
            array.setflags(write=False)

    def __reduce__(self) -> tuple[Any, ...]:
        return Found, (self.outcome, self.objective, self.values)


@dataclass
class Best:
    """The best point of one region for each row."""

    objective: Array
    integers: Array
    x: Array

    def improve(self, rows: Array, other: Best) -> Array:
        better = other.objective < self.objective[rows]
        self.objective[rows[better]] = other.objective[better]
        self.integers[:, rows[better]] = other.integers[:, better]
        self.x[:, rows[better]] = other.x[:, better]
        return better


class Search:
    """`search(values, count)` minimises for each row. A parameter's value is a number or an array."""

    def __init__(self, problem: Problem) -> None:
        with turn():
            self.problem = problem = problem.without_steps()
            self.regions = [CompiledRegion(problem, region) for region in regions(problem)]
        ends = [end for decision in problem.integers for end in (decision.low, decision.high)]
        self._integer_ends = stacked(problem.parameters, ends)

    def __call__(self, values: Mapping[sp.Symbol, Any], count: int) -> Found:
        parameters = [np.asarray(values[symbol], dtype=float)[()] for symbol in self.problem.parameters]
        outcome, objective = np.full(count, Outcome.INFEASIBLE), np.full(count, np.inf)
        decisions = FrozenDict({symbol: np.full(count, np.nan) for symbol in self.problem.symbols})
        for start in range(0, count, ROWS_AT_ONCE):
            rows = np.arange(start, min(count, start + ROWS_AT_ONCE))
            given = take(parameters, rows)
            for region in self.regions:
                best = self.best(region, given, len(rows), QUICK)
                better = np.flatnonzero(best.objective < objective[rows])
                if not better.size:
                    continue
                fixed, x = [*take(given, better), *best.integers[:, better]], best.x[:, better]
                point = dict(zip(region.given, fixed, strict=True)) | region.decisions(fixed, x)
                objective[rows[better]] = best.objective[better]
                gone = self.runs_away(region, given, best)[better]
                outcome[rows[better]] = np.where(gone, Outcome.UNBOUNDED, Outcome.FOUND)
                for symbol, column in decisions.items():
                    column[rows[better]] = point[symbol]
        failed = np.flatnonzero(outcome == Outcome.INFEASIBLE)
        outcome[failed] = self.failures(take(parameters, failed), len(failed))
        return Found(outcome, objective, decisions)

    @cached_property
    def _constraints_alone(self) -> Search:
        return Search(replace(self.problem, objective=sp.S.Zero, guards=()))

    def failures(self, parameters: Arguments, count: int) -> Array:
        """Why rows have no point: the constraints are never met, or the objective is undefined there."""
        if not count or self.problem.objective == 0:
            return np.full(count, Outcome.INFEASIBLE)
        found = self._constraints_alone(dict(zip(self.problem.parameters, parameters, strict=True)), count)
        return np.where(found.outcome == Outcome.INFEASIBLE, Outcome.INFEASIBLE, Outcome.UNDEFINED)

    def runs_away(self, region: CompiledRegion, parameters: Arguments, best: Best) -> Array:
        """Whether a decision has gone far along an endless range, and the objective is no worse beyond."""
        count, place = len(best.objective), np.concatenate([best.integers, best.x])
        far = np.abs(place) > RUNAWAY
        if not far.any():
            return np.zeros(count, dtype=bool)
        with np.errstate(all="ignore"):
            boxes = self.integer_box(parameters, count), region.box([*parameters, *best.integers], count)
            low, high = (np.concatenate(ends) for ends in zip(*boxes, strict=True))
            far &= np.isinf(np.where(place > 0, high, low))
            integers, x = np.split(np.where(far, 2 * place, place), [len(best.integers)])
            beyond = region.values([*parameters, *integers], x)[0]
            rises = (beyond < np.inf) & (beyond - best.objective > 1e-9 * np.abs(best.objective))
        return far.any(axis=0) & ~rises

    def integer_box(self, parameters: Arguments, count: int) -> tuple[Array, Array]:
        ends = self._integer_ends(parameters, count)
        return np.ceil(ends[0::2] - 1e-9), np.floor(ends[1::2] + 1e-9)

    def best(self, region: CompiledRegion, parameters: Arguments, count: int, effort: Effort) -> Best:
        best = self._best(region.unguarded, parameters, count, effort)
        if region.unguarded is not region:
            near = region.is_near_a_guard([*parameters, *best.integers], best.x)
            again = np.flatnonzero(near | (best.objective == np.inf))
            if again.size:
                best.objective[again] = np.inf
                best.improve(again, self._best(region, take(parameters, again), len(again), effort))
        return best

    def _best(self, region: CompiledRegion, parameters: Arguments, count: int, effort: Effort) -> Best:
        """Try every choice of integers, or else a spread of them and then walk from the best."""
        effort = COSTLY if region.is_costly else effort
        with np.errstate(all="ignore"):
            low, high = self.integer_box(parameters, count)
            sizes = np.fmax(1, np.fmax.reduce(high - low + 1, axis=1))
            listed = math.prod(sizes) <= effort.choices
            if listed:
                offsets = np.array(list(itertools.product(*(range(int(size)) for size in sizes)))).T
                choices = low[:, :, None] + offsets[:, None, :]
            else:
                spread = shares(effort.choices // 4, len(low))[:, None, :]
                ratios = np.arange(spread.shape[2]) % 2 == 0
                choices = np.floor(between(low[:, :, None], high[:, :, None] + 1, spread, ratios))
            best = _best_among(region, parameters, choices, (low, high), effort)
            if not listed:
                _walk(region, parameters, best, (low, high))
        return best

    def descend(
        self, region: CompiledRegion, parameters: Arguments, integers: Sequence[float], x: Array
    ) -> Best:
        """The local minimum below one point."""
        choice = np.array(integers, dtype=float).reshape(-1, 1)
        with np.errstate(all="ignore"):
            return _best_among(region, parameters, choice[:, :, None], (choice, choice), x.reshape(-1, 1))


def _best_among(
    region: CompiledRegion,
    parameters: Arguments,
    choices: Array,
    box: tuple[Array, Array],
    start: Effort | Array,
) -> Best:
    """`choices[i, row, k]` is integer i of a row's choice k. `start` is an effort, or each row's point."""
    integers, rows, each = choices.shape
    owner = np.repeat(np.arange(rows), each)
    flat = choices.reshape(integers, rows * each)
    given = [*take(parameters, owner), *flat]
    inside = np.all((flat >= box[0][:, owner]) & (flat <= box[1][:, owner]), axis=0)
    live = np.flatnonzero(inside & region.is_open(given, len(owner)))
    objective = np.full(len(owner), np.inf)
    x = np.full((len(region.axes), len(owner)), np.nan)
    if live.size:
        begin = start if isinstance(start, Effort) else start[:, owner[live]]
        objective[live], x[:, live] = _minima(region, take(given, live), owner[live], begin, each)
    winner = objective.reshape(rows, each).argmin(axis=1) + np.arange(rows) * each
    return Best(objective[winner], flat[:, winner], x[:, winner])


def _minima(
    region: CompiledRegion, given: Arguments, rivals: Array, start: Effort | Array, choices: int
) -> tuple[Array, Array]:
    count = len(rivals)
    low, high = region.box(given, count)
    if not region.axes:
        values = region.values(given, low)
        return np.where(np.all(values[1:] <= 0, axis=0), values[0], np.inf), low
    if isinstance(start, Effort):
        starts = _starts(region, given, low, high, start, choices)
    else:
        starts = np.clip(start, low, high)[:, :, None]
    each = starts.shape[2]
    owner = np.repeat(np.arange(count), each)
    x = starts.reshape(len(low), -1)
    objective = Descent(region, take(given, owner), x, low[:, owner], high[:, owner], rivals[owner]).run()
    winner = objective.reshape(count, each).argmin(axis=1) + np.arange(count) * each
    return objective[winner], x[:, winner]


def _starts(
    region: CompiledRegion, given: Arguments, low: Array, high: Array, effort: Effort, choices: int
) -> Array:
    """The best sampled point of each slice of the box."""
    dimensions, count = low.shape
    slices = max(1, effort.descents // choices)
    wanted = max(8 * dimensions, min(effort.points // choices, effort.points // 5 * dimensions))
    points = slices * max(1, wanted // slices)
    ratios = np.arange(points) % 2 == 0 if points > 16 else np.array(True)
    shared = slice(1 if (low == low[:, :1]).all() and (high == high[:, :1]).all() else None)
    x = between(low[:, shared, None], high[:, shared, None], shares(points, dimensions)[:, None, :], ratios)
    x = np.broadcast_to(x, (dimensions, count, points))
    repeated = [np.repeat(argument, points) if np.ndim(argument) else argument for argument in given]
    values = region.values(repeated, x.reshape(dimensions, -1)).reshape(-1, count, slices, points // slices)
    chosen = values[0].argmin(axis=2)
    if len(values) > 1:
        excess = np.maximum(values[1:], 0).sum(axis=0)
        feasible = np.where(excess > 0, np.inf, values[0])
        nearest = np.where(values[0] < np.inf, excess, np.inf).argmin(axis=2)
        chosen = np.where(feasible.min(axis=2) < np.inf, feasible.argmin(axis=2), nearest)
    chosen += np.arange(slices) * (points // slices)
    return np.take_along_axis(x, chosen[None], axis=2)


def _walk(region: CompiledRegion, parameters: Arguments, best: Best, box: tuple[Array, Array]) -> None:
    """A pattern search on the integers, one or two at a time, with strides that shrink to 1."""
    unit = np.eye(len(best.integers))
    pairs = itertools.combinations(unit, 2) if len(unit) <= 12 else ()
    half = [*unit, *(a + side * b for a, b in pairs for side in (1, -1))]
    moves = np.array([*half, *(-move for move in half)]).T
    rows, share = np.flatnonzero(best.objective < np.inf), np.full(len(best.objective), 0.5)
    for _ in range(MOST_WALKS):
        if not rows.size:
            return
        here, low, high = best.integers[:, rows], box[0][:, rows], box[1][:, rows]
        stride = np.maximum(1, np.round(np.abs(here) * share[rows]))
        choices = np.clip(
            here[:, :, None] + stride[:, :, None] * moves[:, None], low[:, :, None], high[:, :, None]
        )
        neighbour = _best_among(region, take(parameters, rows), choices, (low, high), best.x[:, rows])
        better = best.improve(rows, neighbour)
        share[rows[~better]] /= 2
        rows = rows[better | np.any(stride > 1, axis=0)]
