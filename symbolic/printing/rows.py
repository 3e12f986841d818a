"""Measuring LaTeX source and breaking it into rows."""

from __future__ import annotations

from symbolic.errors import InputError
from symbolic.reading.tex import OPERATORS, RELATIONS, Atoms, scan

# Where a row may end: before an operator, or between two factors, which then need a sign.
BEFORE_OPERATOR = "\x1e"
BETWEEN_FACTORS = "\x1f"
WIDTHS = {r"\int": 2.5, r"\sum": 3.0, r"\exp": 3.5, r"\ln": 2.2, r"\max": 4.0, r"\min": 3.7, r"\lim": 3.2, ",": 0.9,
          "(": 1.1, ")": 1.1, "for": 4.0, "and": 5.0, "or": 3.0, "otherwise": 9.0, "'": 0.5, "&": 2.0}  # fmt: skip


def width(source: str) -> float:
    """An estimate, in the widths of a digit."""
    try:
        return _width(scan(source.replace(BEFORE_OPERATOR, "").replace(BETWEEN_FACTORS, "")))
    except InputError:
        return float(len(source))


def _width(atoms: Atoms) -> float:
    widest = total = 0.0
    for atom in atoms:
        parts = [_width(part) for part in atom.parts]
        if atom.text == "\\\\":
            total = 0.0
        elif atom.text in ("_", "^"):
            total += 0.75 * parts[0]
        elif parts:
            total += max(parts) + {r"\frac": 0.6, r"\sqrt": 2.0, "cases": 2.5, r"\binom": 3.0}.get(
                atom.text, 0
            )
        elif atom.text in (*OPERATORS, *RELATIONS):
            total += 2.5
        else:
            total += WIDTHS.get(atom.text, 1.55 if atom.text.isupper() else 1.1)
        widest = max(widest, total)
    return widest


def aligned(source: str, limit: float) -> str:
    """Fill rows greedily. Source that fits comes back as it is."""
    chunks = source.replace(BETWEEN_FACTORS, BEFORE_OPERATOR + BETWEEN_FACTORS).split(BEFORE_OPERATOR)
    rows, used = [chunks[0]], width(chunks[0])
    for chunk in chunks[1:]:
        size, text = width(chunk), chunk.removeprefix(BETWEEN_FACTORS)
        if used + size > limit and used > 6:
            joint = r"\cdot " if chunk != text and not text.lstrip().startswith(r"\cdot") else ""
            rows.append(r"\quad " + joint + text.lstrip())
            used = size + 4
        else:
            rows[-1] += text
            used += size
    if len(rows) == 1:
        return rows[0]
    return "\\begin{aligned}\n" + " \\\\\n".join("& " + row.rstrip() for row in rows) + "\n\\end{aligned}"
