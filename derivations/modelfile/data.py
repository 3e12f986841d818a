"""The numbers of an example: its values, its printed figures, and its tables of rows and items."""

from __future__ import annotations

import numbers
import re
from collections.abc import Collection
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import Any

import sympy as sp

from derivations.files.csvfile import CsvTable, read_table
from derivations.modelfile.tables import Table
from symbolic.errors import InputError, did_you_mean, located
from symbolic.frozen import freeze
from symbolic.model import Model
from symbolic.reading.notation import ascii_name

FIGURE = re.compile(r"[-+]?(\d{1,3}(,\d{3})+|\d*)(\.\d*)?([eE][-+]?\d{1,3})?\Z")
ROW_NAME = "name"


@dataclass(frozen=True)
class Feed:
    """The value of a formula at another example's optimum."""

    example: str
    formula: str


# A formula, a feed, or a list for an indexed symbol.
Value = str | Feed | tuple[Any, ...]


@dataclass(frozen=True)
class Printed:
    """A figure as the paper prints it, so that its last place is known."""

    formula: str
    text: str
    number: Decimal

    @property
    def places(self) -> int:
        return -int(self.number.as_tuple().exponent)

    def matches(self, value: float, exactly: bool = False) -> bool:
        """Within one unit of the last printed place. The slack is for the rounding of `value` itself."""
        unit = 0.0 if exactly else 10.0**-self.places
        return abs(value - float(self.number)) <= unit + 4e-16 * abs(value)


@dataclass(frozen=True)
class Row:
    """One line of a printed table: the inputs that it changes and the figures that it gives."""

    name: str
    values: dict[str, Value] = field(default_factory=dict)
    printed: tuple[Printed, ...] = ()

    def __post_init__(self) -> None:
        freeze(self, "values")


def check_settable(name: str, model: Model) -> None:
    if name in model.entries:
        raise InputError(
            f"{name} is defined in [model], so it cannot be given a value or a range",
            f'Use the symbols that it depends on, or free it with symbols = {{ {name} = "positive" }}.',
        )
    if name not in model.symbols:
        raise InputError(
            f"{name} is not a declared symbol",
            f"{did_you_mean(name, model.symbols)}Use a name from [symbols].",
        )
    if model.symbols[name].arguments and not model.symbols[name].indexed:
        raise InputError(
            f"{name} is a function, so it takes a formula",
            f'Define it for this example with model = {{ "{name}(x)" = "..." }}.',
        )


def values(table: Table, model: Model) -> dict[str, Value]:
    found: dict[str, Value] = {}
    for key, stated in table.data.items():
        name = ascii_name(key)
        with located(table.place):
            check_settable(name, model)
        if isinstance(stated, dict):
            feed = Table(stated, f"{table.place}: {key}")
            feed.allow(("from", "is"))
            found[name] = Feed(feed.text("from"), feed.text("is", name))
        else:
            found[name] = _nested(table, key, stated)
    return found


def as_stated(name: str, value: Any) -> Value:
    """A value from Python, as a model file would hold it. A float is the decimal that it prints as."""
    if isinstance(value, str | Feed):
        return value.strip() if isinstance(value, str) else value
    if isinstance(value, numbers.Number | sp.Number) and not isinstance(value, bool | complex):
        return str(value)
    if isinstance(value, list | tuple) or len(getattr(value, "shape", ())) > 0:
        return tuple(as_stated(name, item) for item in value)
    raise InputError(f"{value!r} is not a value for {name}", "Give a number, a formula as text, or a list.")


def _nested(table: Table, key: str, stated: Any) -> Value:
    if isinstance(stated, list):
        return tuple(_nested(table, key, item) for item in stated)
    return table.as_text(key, stated)


def printed(table: Table, model: Model) -> tuple[Printed, ...]:
    figures = []
    for key, stated in table.data.items():
        listed = isinstance(stated, list)
        for i, item in enumerate(stated if listed else [stated], 1):
            with located(table.place):
                figures.append(_figure(f"{key}[{i}]" if listed else key, table.as_text(key, item)))
                _check_readable(figures[-1].formula, model, table.place)
    return tuple(figures)


def _check_readable(formula: str, model: Model, place: str) -> None:
    try:
        model.read(formula)
    except InputError as error:
        error.place = place
        if (stem := formula.rstrip("^*")) != formula and stem in model.symbols:
            error.remedy = f"Write {stem} with no star: printed figures are compared at the optimum."
        raise


def _figure(formula: str, text: str) -> Printed:
    digits = text.strip().replace("−", "-").removesuffix("%").strip()
    if not FIGURE.match(digits) or not re.match(r"[-+.]*\d", digits):
        raise InputError(
            f"the figure {text!r} for {formula} is not a number",
            'Write it in quotes, with a decimal point and no unit or currency, such as "0.0610".',
        )
    number = Decimal(digits.replace(",", ""))
    return Printed(formula, text.strip(), number.scaleb(-2) if "%" in text else number)


def rows(table: Table, model: Model, decisions: Collection[str], folder: Path) -> tuple[Row, ...]:
    if isinstance(table.data.get("rows"), str):
        return _rows_from_file(folder / table.text("rows"), model, decisions)
    found = []
    for part in table.tables("rows"):
        part.allow(("name", "values", "printed"))
        changes = values(part.table("values"), model)
        found.append(
            Row(part.text("name", describe(changes)), changes, printed(part.table("printed"), model))
        )
    return tuple(found)


def _rows_from_file(path: Path, model: Model, decisions: Collection[str]) -> tuple[Row, ...]:
    sheet = _whole(path, model)
    inputs = [c for c in sheet.columns if c in model.symbols and c not in decisions]
    outputs = [c for c in sheet.columns if c not in inputs and c != ROW_NAME]
    for column in outputs:
        _check_readable(column, model, f"{path}: column {column}")
    found = []
    for row in sheet.rows:
        with located(f"{path}: line {row.line}"):
            changes: dict[str, Value] = {c: row.cells[c] for c in inputs if row.cells[c]}
            figures = tuple(_figure(c, row.cells[c]) for c in outputs if row.cells[c])
        found.append(Row(row.cells.get(ROW_NAME) or describe(changes), changes, figures))
    return tuple(found)


def describe(changes: dict[str, Value]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in changes.items()) or "unchanged"


def items(path: Path, model: Model, count: str = "") -> dict[str, Value]:
    """Each column that names an indexed symbol gives its values. `count` names the number of rows."""
    indexed = [name for name, symbol in model.symbols.items() if symbol.indexed]
    sheet = _whole(path, indexed)
    found: dict[str, Value] = {}
    for column in sheet.columns:
        if column in indexed:
            if empty := next((row for row in sheet.rows if not row.cells[column]), None):
                raise InputError(f"{column} is empty", "Fill it in.", place=f"{path}: line {empty.line}")
            found[column] = tuple(row.cells[column] for row in sheet.rows)
    if not found:
        raise InputError(
            "no column names an indexed symbol",
            f"Head the columns with: {', '.join(indexed)}." if indexed else 'Declare one, as in "h[i]".',
            place=str(path),
        )
    return found | ({count: str(len(sheet.rows))} if count else {})


def _whole(path: Path, names: Collection[str]) -> CsvTable:
    """A table that is part of a model, where one bad row spoils all."""
    sheet = read_table(path, list(names))
    for row in sheet.rows:
        if row.problem:
            raise InputError(row.problem, "Mend the row.", place=f"{path}: line {row.line}")
    return sheet
