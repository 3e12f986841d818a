"""Blocks as text for a terminal. Formulas are in the plain form and unbroken, so that they can be pasted."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from rich.text import Text

from derivations.reporting.content import blocks as b
from symbolic.printing import plain

STYLES = {
    "proved": "green",
    "matches": "green",
    "supported": "cyan",
    "approximate": "yellow",
    "refuted": "bold red",
    "differs": "bold red",
    "undecided": "bold magenta",
}
CHANGED = "bold reverse"
LABEL_WIDTH = 10
WIDEST_COLUMN = 36
MARK = "\0"
CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f]+")


def render(blocks: Iterable[b.Block]) -> Text:
    lines: list[Text] = []
    for block in blocks:
        stands_apart = isinstance(block, b.Heading | b.Card | b.Paragraph)
        is_headless = isinstance(block, b.Table) and not block.head
        if lines and (stands_apart or is_headless):
            lines.append(Text())
        lines += _lines(block)
    for line in lines:
        line.rstrip()
    return Text("\n").join(lines)


def _lines(block: b.Block) -> Iterator[Text]:
    if isinstance(block, b.Heading):
        yield _words(block.text, "bold")
    elif isinstance(block, b.Paragraph):
        yield _text(block.text)
    elif isinstance(block, b.Field):
        yield _labelled(block.label, _text(block.text))
    elif isinstance(block, b.Proof):
        yield from (_labelled("" if i else "proof", step) for i, step in enumerate(_steps(block.steps)))
    elif isinstance(block, b.Table):
        yield from _table(block)
    elif isinstance(block, b.Card):
        label = (_words(block.label, "bold"), ": ") if block.label else ()
        scope = (", where ", *block.where) if block.where else ()
        yield Text.assemble(*label, _text((b.Badge(block.verdict), *scope)))
        yield from (line for part in block.blocks for line in _lines(part))
    else:
        raise TypeError(f"a terminal cannot show a {type(block).__name__}")


def _words(words: str, style: str = "") -> Text:
    """A control character in a title or label must not drive the terminal."""
    return Text.assemble((CONTROLS.sub(" ", words), style))


def _run(run: b.Run) -> Text:
    if isinstance(run, b.Math):
        pieces = plain(run.tree, run.notation, (MARK, MARK)).split(MARK)
        return Text.assemble(*(_words(piece, CHANGED * (i % 2)) for i, piece in enumerate(pieces)))
    if isinstance(run, b.Badge):
        return _words(run.text or run.verdict, STYLES[run.verdict])
    return _words(run.text if isinstance(run, b.Link) else run)


def _text(text: b.Text) -> Text:
    return Text.assemble(*map(_run, text))


def _labelled(label: str, text: Text) -> Text:
    return Text.assemble("  ", (label.ljust(LABEL_WIDTH), "dim"), text)


def _steps(items: tuple[b.Item, ...], depth: int = 0) -> Iterator[Text]:
    for place, item in enumerate(items, 1):
        number = f"{place}. " if len(items) > 1 else ""
        yield Text.assemble("   " * depth, "- " if depth else number, _text(item.text))
        yield from _steps(item.parts, depth + 1)


def _table(table: b.Table) -> Iterator[Text]:
    rows = [[_text(cell) for cell in row] for row in (table.head, *table.rows) if row]
    # The last cell of a short row runs on across the columns that the row lacks.
    measured = [row if len(row) == len(table.columns) else row[:-1] for row in rows]
    columns = ([row[i].cell_len for row in measured if i < len(row)] for i in range(len(table.columns)))
    least = table.least_widths or (0,) * len(table.columns)
    sizes = [min(max([width, *column]), WIDEST_COLUMN) for width, column in zip(least, columns, strict=True)]
    for place, row in enumerate(rows):
        line = Text()
        for cell, size, side in zip(row, sizes, table.columns, strict=False):
            gap = " " * (size - cell.cell_len)
            line = Text.assemble(line, "  ", *((gap, cell) if side == "r" else (cell, gap)))
        if table.head and not place:
            line.stylize("dim")
        yield line
