"""CSV tables as spreadsheets and people save them, and a writer whose text stays text."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from derivations.files.numerals import are_plain, decimal_marks, is_number, normalised
from derivations.files.text import read_text
from symbolic import sizes
from symbolic.errors import InputError
from symbolic.frozen import freeze
from symbolic.reading.notation import ascii_name

# The semicolon is first so that a table of one column may hold decimal commas.
SEPARATORS = ";\t,|"
HEADER_SEARCH_ROWS = 60
TOTAL = re.compile(r"(grand |sub)?(totals?|sum):?\Z", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    """`cells` has every column. A row with a `problem` is to be reported by its line, not used."""

    line: int
    cells: dict[str, str]
    problem: str = ""

    def __post_init__(self) -> None:
        freeze(self, "cells")


@dataclass(frozen=True)
class CsvTable:
    columns: tuple[str, ...]
    rows: tuple[Row, ...]


@dataclass(frozen=True)
class _Record:
    line: int
    fields: list[str]
    problem: str = ""


def read_table(path: Path, names: Collection[str] = ()) -> CsvTable:
    """Find the separator, the header and the decimal mark, and write each number with a point.

    `names` are the columns that the caller knows. They single out the header and are matched in any
    letter case. Where they are given, other columns are kept as written.
    """
    lines = list(io.StringIO(read_text(path, sizes.TABLE_BYTES)))
    separator, header = _find_header(lines, names, path)
    places = _columns(header, names, path)
    records = [r for r in _records(lines, separator) if r.line > header.line]
    if not records:
        raise InputError("the table has a header but no rows", "Add a row of values.", place=str(path))
    numeric = {column: i for column, i in places.items() if column in names or not names}
    texts = {c: [r.fields[i] for r in records if i < len(r.fields)] for c, i in numeric.items()}
    is_plain = separator == "," and all(map(are_plain, texts.values()))
    marks = {} if is_plain else decimal_marks(texts, european=separator == ";" and len(places) > 1)
    rows = []
    for record in records:
        cells = {column: record.fields[i] if i < len(record.fields) else "" for column, i in places.items()}
        problem = record.problem or _shape_problem(record, places.values(), record is records[-1])
        for column in marks:
            cells[column], doubt = normalised(cells[column], marks[column])
            problem = problem or (doubt and f"{column} = {cells[column]} {doubt}")
        rows.append(Row(record.line, cells, problem))
    return CsvTable(tuple(places), tuple(rows))


def _records(lines: Sequence[str], separator: str) -> Iterator[_Record]:
    """The rows that hold something. A quote that is never closed spoils only its own line."""
    start = 0
    while start < len(lines):
        rest = (lines[i] for i in range(start, len(lines)))
        reader = csv.reader(rest, delimiter=separator, skipinitialspace=True, strict=True)
        offset = start
        try:
            for fields in reader:
                fields = [field.strip().strip("\0") for field in fields]
                if any(fields) and not fields[0].startswith("```"):
                    yield _Record(start + 1, fields)
                start = offset + reader.line_num
        except csv.Error:
            yield _Record(start + 1, [], "a quotation mark is out of place or never closed")
            start += 1


def _find_header(lines: Sequence[str], names: Collection[str], path: Path) -> tuple[str, _Record]:
    """The row of words that holds most known names, then fits most rows below it, then is widest."""
    best, found = (0, 0, 0), None
    for separator in SEPARATORS:
        records = list(islice(_records(lines, separator), HEADER_SEARCH_ROWS))
        for i, record in enumerate(records):
            words = [field for field in record.fields if field]
            if not words or any(map(is_number, words)):
                continue
            fitting = sum(len(r.fields) == len(record.fields) > 1 for r in records[i + 1 :])
            score = sum(_known(word, names) in names for word in words), min(fitting, 1), len(set(words))
            if score > best:
                best, found = score, (separator, record)
    if found is None:
        cause = "no row names the columns" if any(map(str.strip, lines)) else "the file is empty"
        raise InputError(cause, "Start the table with a row such as: D,theta", place=str(path))
    return found


def _known(word: str, names: Collection[str]) -> str:
    """The known name that a heading stands for, or else the heading."""
    name = ascii_name(word)
    alike = [known for known in names if known.casefold() == name.casefold()]
    if name in alike:
        return name
    return alike[0] if len(alike) == 1 else word


def _columns(header: _Record, names: Collection[str], path: Path) -> dict[str, int]:
    # A heading is matched in another letter case only where no other heading has the exact name.
    exact = set(header.fields) & set(names)
    columns = [word if _known(word, names) in exact else _known(word, names) for word in header.fields]
    for column, count in Counter(columns).items():
        if column and count > 1:
            place = f"{path}: line {header.line}"
            raise InputError(f"the column {column} is named twice", "Remove or rename one.", place=place)
    return {column: i for i, column in enumerate(columns) if column}


def _shape_problem(record: _Record, places: Collection[int], is_last: bool) -> str:
    width = max(places) + 1
    if len(record.fields) < width:
        return f"the row has {len(record.fields)} cells, but the header has {width}"
    if any(record.fields[width:]):
        return "the row has more cells than the header; a number with a comma needs quotes or a point"
    if is_last and TOTAL.match(next(filter(None, record.fields))):
        return "this is a row of totals, not of values"
    return ""


def table_text(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """CSV text. A cell that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_inert, columns))
    writer.writerows(map(_inert, row) for row in rows)
    return text.getvalue()


def _inert(cell: object) -> object:
    runs = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) and not is_number(cell)
    return f"'{cell}" if runs else cell
