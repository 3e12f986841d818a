"""The page layout of atoms: bracket pairs, rows, equation numbers and the ranges after a formula."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from symbolic import sizes
from symbolic.errors import InputError
from symbolic.reading.tex import OPENERS, OPERATORS, RELATIONS, ROW, Atom, Atoms, keys, too_deep

GAPS = (ROW, r"\quad", "&", "\\\\")
EQUATION_NUMBER = re.compile(r"([A-Z]\.?)?\d+(\.\d+)*[a-z]?\Z")


def arrange(atoms: Atoms, depth: int = 0) -> Atoms:
    """Pair the brackets, each into one atom that holds its inside, and close the gaps between rows."""
    stack: list[tuple[Atom, list[Atom]]] = []
    current: list[Atom] = []
    for atom in atoms:
        text = atom.text
        if text == "|":
            closes = (
                stack and stack[-1][0].text == r"\lvert" and current and current[-1].text not in OPERATORS
            )
            text = r"\rvert" if closes else r"\lvert"
        if text in OPENERS:
            stack.append((replace(atom, text=text), current))
            current = []
            if len(stack) + depth > sizes.NESTING:
                raise too_deep(atom.position)
        elif text in OPENERS.values():
            if not stack:
                raise InputError("this bracket closes nothing", "Remove it, or add its opening.",
                                 position=atom.position)  # fmt: skip
            opener, outer = stack.pop()
            interval = bool(outer) and outer[-1].text == r"\in"
            if OPENERS[opener.text] != text and not interval:
                raise InputError(f"{opener.text} is closed by {text}", "Make the brackets match.",
                                 position=atom.position)  # fmt: skip
            outer.append(replace(opener, text=opener.text + text * interval, parts=(_close_gaps(current),)))
            current = outer
        elif text == "cases":
            current.append(replace(atom, parts=_cells(atom, depth + len(stack) + 1)))
        elif atom.parts:
            current.append(replace(atom, parts=tuple(arrange(p, depth + len(stack) + 1) for p in atom.parts)))
        else:
            current.append(atom)
    if stack:
        raise InputError(
            "this bracket is never closed", "Add its closing bracket.", position=stack[-1][0].position
        )
    return _close_gaps(current)


def split(atoms: Sequence[Atom], *separators: str) -> list[Atoms]:
    pieces: list[list[Atom]] = [[]]
    for atom in atoms:
        if atom.text in separators:
            pieces.append([])
        else:
            pieces[-1].append(atom)
    return [tuple(piece) for piece in pieces]


def clauses(atoms: Atoms) -> list[Atoms]:
    """The formula, then each range after it, written out as a relation."""
    pieces = [piece for piece in split(_trimmed(atoms), ",", "for") if piece]
    result: list[Atoms] = pieces[:1]
    for piece in pieces[1:]:
        if _has_relation(piece) or len(result) == 1:
            result.append(piece)
        else:
            result[-1] += (Atom(",", piece[0].position), *piece)
    return result[:1] + [_as_relation(piece) for piece in result[1:]]


def _has_relation(atoms: Sequence[Atom]) -> bool:
    return any(atom.text in (*RELATIONS, r"\in") for atom in atoms)


def _as_relation(atoms: Atoms) -> Atoms:
    """`t \\in [0, T)` and `i = 1, \\dots, n` as chains of inequalities."""
    place = atoms[0].position
    if len(sides := split(atoms, r"\in")) == 2 and len(sides[1]) == 1 and len(sides[1][0].text) == 2:
        interval = sides[1][0]
        if interval.parts and len(ends := split(interval.parts[0], ",")) == 2:
            below, above = (Atom("<=" if c in "[]" else "<", place) for c in interval.text)
            return (*ends[0], below, *sides[0], above, *ends[1])
    if len(sides := split(atoms, "=")) == 2 and len(values := split(sides[1], ",")) > 1:
        if any(atom.text == r"\dots" for atom in sides[1]):
            first, last = values[0], split(values[-1], r"\dots")[-1]
            steps = ["".join(keys(value)) for value in values[:2]]
            if not all(step.isdigit() for step in steps) or int(steps[1]) - int(steps[0]) == 1:
                return (*first, Atom("<=", place), *sides[0], *((Atom("<=", place), *last) if last else ()))
        else:
            options = [(Atom("or", place), *sides[0], Atom("=", place), *value) for value in values]
            return sum(options, ())[1:]
    return atoms


def _trimmed(atoms: Sequence[Atom]) -> Atoms:
    atoms = list(atoms)
    while atoms and atoms[-1].text in (",", ".", *GAPS):
        atoms.pop()
    while atoms and atoms[0].text in (",", "for", *GAPS):
        atoms.pop(0)
    return tuple(atoms)


def _cells(cases: Atom, depth: int) -> tuple[Atoms, ...]:
    """Condition, value, condition, value, ..., and the default last."""
    cells: list[Atoms] = []
    for row in split(cases.parts[0], "\\\\"):
        if not _trimmed(row):
            continue
        row = _trimmed(row)
        markers = [("&",), ("for", "otherwise"), (r"\quad",), (",",)]
        cut = next((i for marks in markers for i, a in enumerate(row) if a.text in marks), None)
        if cut is None or len(cells) % 2:
            raise InputError("this case lacks a condition, or follows `otherwise`",
                             r"Write each row as: value & condition \\", position=row[0].position)  # fmt: skip
        value, condition = arrange(_trimmed(row[:cut]), depth), arrange(_trimmed(row[cut:]), depth)
        if keys(condition) != ("otherwise",):
            parts = [(Atom("and", row[cut].position), *_as_relation(p)) for p in split(condition, ",") if p]
            cells.append(sum(parts, ())[1:])
        cells.append(value)
    return tuple(cells)


def _close_gaps(atoms: list[Atom]) -> Atoms:
    atoms = [replace(atom, text="\\\\") if atom.text == ROW else atom for atom in atoms]
    result: list[Atom] = []
    gap = ""
    for i, atom in enumerate(atoms):
        if atom.text in GAPS:
            gap += atom.text.strip("&")
            continue
        if result and (gap or result[-1].text in (",", ".")) and _is_equation_number(atoms, i):
            continue
        if gap and result:
            last = result[-1].text
            if "\\\\" in gap and last == atom.text and last in (*OPERATORS, *RELATIONS):
                gap = ""
                continue  # The operator is repeated on the new row.
            row = split(atoms[i:], "\\\\", r"\quad")[0]
            joined = (*OPERATORS, *RELATIONS, ",", "and", "or", "for")
            if (
                last not in joined
                and atom.text not in joined
                and _has_relation(row)
                and _has_relation(result)
            ):
                result.append(Atom(",", atom.position))
        gap = ""
        result.append(atom)
    return tuple(result)


def _is_equation_number(atoms: list[Atom], i: int) -> bool:
    if atoms[i].text != "(" or not EQUATION_NUMBER.match("".join(keys(atoms[i].parts[0]))):
        return False
    rest = split(atoms[i + 1 :], "\\\\")[0]
    listed = i > 0 and atoms[i - 1].text in OPERATORS
    return not listed and all(atom.text in (",", ".", *GAPS) for atom in rest)
