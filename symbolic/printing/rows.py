"""Breaking LaTeX source into rows, at the places that the printer marked."""

from __future__ import annotations

import re
from itertools import accumulate

from symbolic.printing.boxes import width

# Where a row may end: before an operator, or between two factors, which then need a sign.
BEFORE_OPERATOR = "\x1e"
BETWEEN_FACTORS = "\x1f"
BREAK = re.compile(f"([{BEFORE_OPERATOR}{BETWEEN_FACTORS}])")
RELATION = re.compile(r"[=<>]|\\(le|ge|ne|approx|sim)\b")
INDENT = 4.5


def rows(source: str, limit: float) -> list[str]:
    """Rows of an alignment, each with its `&`. Source that fits is one row, without."""
    first, *rest = BREAK.split(source)
    marks, chunks = ["", *rest[::2]], [first, *rest[1::2]]
    if not rest or width("".join(chunks)) <= limit:
        return ["".join(chunks)]
    head = ""
    if RELATION.match(chunks[1]) and width(first) <= min(limit / 4, limit - max(map(width, chunks))):
        head, marks, chunks = first, marks[1:], chunks[1:]
    starts = _row_starts(marks, chunks, limit - width(head))
    if len(starts) == 1:
        return [head + "".join(chunks)]
    result = []
    for start, end in zip(starts, [*starts[1:], len(chunks)], strict=True):
        text = "".join(chunks[start:end]).strip()
        if marks[start] == BETWEEN_FACTORS:
            text = r"\times " + text.removeprefix(r"\cdot").lstrip()
        indent = r"\quad " if start and not RELATION.match(text) else ""
        result.append(f"&{indent}{text}")
    return [head + result[0], *result[1:]]


def _row_starts(marks: list[str], chunks: list[str], limit: float) -> list[int]:
    """The cheapest way to break: few rows, ended outside brackets and before a relation where possible."""
    ends = [0.0, *accumulate(map(width, chunks))]
    depths = [0, *accumulate(chunk.count(r"\Bigl") - chunk.count(r"\Bigr") for chunk in chunks)]
    best: list[tuple[float, int]] = [(0.0, 0)]
    for end in range(1, len(chunks) + 1):
        options: list[tuple[float, int]] = []
        for start in range(end - 1, -1, -1):
            at_relation = bool(RELATION.match(chunks[start]))
            used = ends[end] - ends[start] + (0 if at_relation or not start else INDENT)
            if used > limit and options:
                break
            price = 0.2 if at_relation else 1 + 0.3 * depths[start] + 1.5 * (marks[start] == BETWEEN_FACTORS)
            slack = 0 if end == len(chunks) else 0.3 * (1 - used / limit) ** 2
            options.append((best[start][0] + price + slack, start))
        best.append(min(options))
    starts = [best[-1][1]]
    while starts[-1]:
        starts.append(best[starts[-1]][1])
    return starts[::-1]


def aligned(lines: list[str]) -> str:
    return lines[0] if len(lines) == 1 else "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"
