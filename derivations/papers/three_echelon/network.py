"""The data of a system with any number of branches, from an example or a CSV file."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields
from fractions import Fraction
from pathlib import Path

import sympy as sp

from derivations.files.csvfile import Row, read_table
from derivations.solving.scenario import PLAIN_NUMBER, Scenario
from symbolic.errors import InputError

MOST_DEMAND = 3000
MOST_LEVEL = 10**9
# The CSV column of each field of a branch. With the branch's number added, it is the model's symbol.
COLUMNS = ("lambda_1", "L_2", "L_1", "h_2", "h_1", "beta_1", "S_2", "S_1")


@dataclass(frozen=True)
class Levels:
    """The whole levels that a site may take. A level that is given has `low == high`."""

    low: int = 0
    high: float = math.inf

    def up_to(self, enough: int) -> range:
        """Those that are worth trying, where more than `enough` cannot help."""
        return range(self.low, int(min(self.high, max(self.low, enough))) + 1)


@dataclass(frozen=True)
class Branch:
    """A middle warehouse and its retailer."""

    rate: sp.Expr
    middle_time: sp.Expr
    retail_time: sp.Expr
    middle_holding: sp.Expr
    retail_holding: sp.Expr
    shortage: sp.Expr
    middle_levels: Levels = Levels()
    retail_levels: Levels = Levels()


@dataclass(frozen=True)
class Network:
    top_time: sp.Expr
    top_holding: sp.Expr
    branches: tuple[Branch, ...]
    top_levels: Levels = Levels()

    def __post_init__(self) -> None:
        longest = max(b.rate * (self.top_time + b.middle_time + b.retail_time) for b in self.branches)
        if max(longest, self.rate * self.top_time) > MOST_DEMAND:
            raise InputError(
                f"the mean demand in a lead time is above {MOST_DEMAND:,}",
                "Check the rates and times, or count the stock in larger units.",
            )

    @property
    def rate(self) -> sp.Expr:
        return sp.Add(*(branch.rate for branch in self.branches))


def network_of(scenario: Scenario, branches: Path | None = None) -> Network:
    """The example's system, with its two branches replaced by the rows of a CSV file if one is given."""
    found = _read_branches(branches) if branches else [_branch(scenario, number) for number in (1, 2)]
    return Network(scenario.value("L_31"), scenario.value("h_31"), tuple(found), _levels(scenario, "S_31"))


def _branch(scenario: Scenario, number: int) -> Branch:
    names = [f"{column}{number}" for column in COLUMNS]
    return Branch(*(_levels(scenario, n) if n.startswith("S") else scenario.value(n) for n in names))


def _levels(scenario: Scenario, name: str) -> Levels:
    low, high = scenario.bounds(name) if name in scenario.decisions else (scenario.value(name),) * 2
    if not (low.is_number and high.is_number):
        raise scenario.error(f"the range of {name} depends on another decision", "Give it fixed ends.")
    least, most = sp.ceiling(sp.Max(low, 0)), sp.floor(high)
    if least > most or least > MOST_LEVEL:
        raise scenario.error(
            f"{name} has no whole level from 0 to {MOST_LEVEL:,} to take", "Check its range."
        )
    return Levels(int(least), math.inf if most > MOST_LEVEL else int(most))


def _read_branches(path: Path) -> list[Branch]:
    table = read_table(path, COLUMNS)
    needed = COLUMNS[: len(fields(Branch)) - 2]
    if missing := [column for column in needed if column not in table.columns]:
        remedy = f"Give the columns {', '.join(needed)}, and S_2 or S_1 to fix a level."
        raise InputError(f"there is no column {missing[0]}", remedy, place=str(path))
    return [Branch(*(_cell(path, row, column) for column in COLUMNS)) for row in table.rows]


def _cell(path: Path, row: Row, column: str) -> sp.Expr:
    text, place = row.cells.get(column, ""), f"{path}: line {row.line}"
    if row.problem:
        raise InputError(row.problem, "Mend the row.", place=place)
    value = Fraction(text) if PLAIN_NUMBER.match(text) else None
    if not column.startswith("S"):
        if value is None or value <= 0:
            raise InputError(f"{column} = {text!r} is not a positive number", "Give one.", place=place)
        return sp.Rational(value)
    if not text:
        return Levels()
    if value is None or value.denominator != 1 or not 0 <= value <= MOST_LEVEL:
        remedy = "Give a whole number, or leave it blank to have it optimised."
        raise InputError(f"{column} = {text!r} is not a level", remedy, place=place)
    return Levels(int(value), int(value))
