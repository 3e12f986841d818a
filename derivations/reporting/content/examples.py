"""What is said of the examples and their printed figures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from derivations.modelfile.examples import example_label
from derivations.reporting.content.blocks import Badge, Block, Field, Heading, Table, Text, counted, listed
from derivations.reporting.content.numbers import shown

if TYPE_CHECKING:
    from derivations.auditing.results import ExampleCheck, Figure

MOST_FIGURES_LISTED = 12
MOST_COLUMNS = 8
PLURALS = {"matches": "match", "differs": "differ"}


def tally(figures: Sequence[Figure]) -> Text:
    counts = Counter(figure.verdict for figure in figures)
    parts = (
        (Badge(verdict, f"{count:,} {verdict if count == 1 else PLURALS.get(verdict, verdict)}"),)
        for verdict in ("matches", "differs", "undecided")
        if (count := counts[verdict])
    )
    return (f"{counted(len(figures), 'printed figure')}: ", *listed(parts), ".")


def faults(check: ExampleCheck) -> list[Figure]:
    return [figure for figure in check.figures if figure.verdict != "matches"]


def example_blocks(check: ExampleCheck, whole_tables: bool) -> Iterator[Block]:
    """Of many figures only the faulty ones are listed; with `whole_tables`, all follow as a grid."""
    yield Heading(example_label(check.name, "Example"), 2)
    if check.about and whole_tables:
        yield Field("note", (check.about,))
    if check.problem:
        yield Field("problem", (check.problem,))
    if solution := check.solution:
        decisions = ", ".join(f"{name} = {shown(value)}" for name, value in solution.values.items())
        yield Field(
            "optimum",
            (f"{solution.name} = {shown(solution.objective)} at {decisions} ({solution.optimality})",),
        )
    if check.printed_optimum:
        yield Field("printed", (check.printed_optimum.sentence,))
    few = len(check.figures) <= MOST_FIGURES_LISTED
    if not few:
        yield Field("figures", tally(check.figures))
    chosen = list(check.figures) if few else faults(check)
    # Many faults are easier to read in their places than as a list.
    in_place = whole_tables and len(chosen) > MOST_FIGURES_LISTED
    if chosen := [figure for figure in chosen if not (in_place and figure.row)]:
        yield _figure_list(chosen)
    problems = dict.fromkeys(figure.problem for figure in check.figures if figure.problem != check.problem)
    yield from (Field("problem", (problem,)) for problem in problems if problem)
    if whole_tables and not few:
        yield from _whole_tables(check.figures, folded=not in_place)


def _figure_list(figures: Sequence[Figure], folded: str = "") -> Table:
    skip = 0 if any(figure.row for figure in figures) else 1
    head = tuple((word,) for word in ("row", "figure", "printed", "computed", "verdict"))
    rows = (((f.row,), (f.name,), (f.printed,), (f.shown,), (Badge(f.verdict),)) for f in figures)
    return Table("llrrl"[skip:], head[skip:], tuple(row[skip:] for row in rows), folded)


def _whole_tables(figures: Sequence[Figure], folded: bool) -> Iterator[Table]:
    """Rows as the paper prints them, with the computed value beside each figure that differs."""
    if loose := [figure for figure in figures if not figure.row and figure.verdict == "matches"]:
        yield _figure_list(loose, f"The {counted(len(loose), 'matching figure')} outside the table")
    cells = {(figure.row, figure.name): figure for figure in figures if figure.row}
    rows, names = (list(dict.fromkeys(key[i] for key in cells)) for i in (0, 1))
    for start in range(0, len(names), MOST_COLUMNS):
        columns = names[start : start + MOST_COLUMNS]
        body = tuple(((row,), *(_cell(cells.get((row, name))) for name in columns)) for row in rows)
        head = tuple((word,) for word in ("row", *columns))
        caption = f"The table as printed: {', '.join(columns)}" if folded else ""
        yield Table("l" + "r" * len(columns), head, body, caption)


def _cell(figure: Figure | None) -> Text:
    if figure is None:
        return ()
    if figure.verdict == "matches":
        return (figure.printed,)
    return (Badge(figure.verdict, figure.printed), f" ({figure.shown})")
