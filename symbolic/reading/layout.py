"""The page layout of atoms: bracket pairs, the cells of cases, rows and equation numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, takewhile

from symbolic import sizes
from symbolic.reading.atoms import (
    Atom,
    Atoms,
    has_relation,
    keys,
    last_text,
    outside_brackets,
    spelled,
    split,
    too_deep,
)
from symbolic.reading.ranges import conditions, is_name, trimmed
from symbolic.reading.vocabulary import APART, GAPS, JOINERS, OPENERS, OPERATORS, RELATIONS, ROW, WIDE

EQUATION_NUMBER = re.compile(r"([A-Z][.-]?)?[1-9]\d{0,2}([.-]\d+)*\.?[a-z]?'?\Z")
ROWS = (ROW, "\\\\")
# How far to look for the end of a range or an equation number. It keeps the work linear.
REACH = 200


def arrange(atoms: Atoms) -> Atoms:
    """A whole formula with its brackets paired, its rows joined and its equation numbers gone."""
    return close_gaps(laid_out(atoms), is_whole=True)


def laid_out(atoms: Atoms) -> list[Atom]:
    """The same, but with its rows and gaps still in it."""
    return _without_numbers(_paired(atoms, 0))


def arrange_part(atoms: Atoms, depth: int = 0) -> Atoms:
    return close_gaps(_paired(atoms, depth))


def _paired(atoms: Atoms, depth: int) -> list[Atom]:
    """Each pair of brackets becomes one atom that holds its inside."""
    stack: list[tuple[Atom, list[Atom]]] = []
    current: list[Atom] = []
    for atom in atoms:
        text = atom.text
        if text == "|":
            is_open = stack and stack[-1][0].text == r"\lvert"
            closes = is_open and last_text(current) not in ("", *OPERATORS)
            text = r"\rvert" if closes else r"\lvert"
        if text in OPENERS:
            stack.append((replace(atom, text=text), current))
            current = []
            if len(stack) + depth > sizes.NESTING:
                raise too_deep(atom.position)
        elif text in OPENERS.values():
            if not stack:
                raise atom.error("this bracket closes nothing", "Remove it, or add its opening.")
            opener, outer = stack.pop()
            interval = last_text(outer) == r"\in" and len(opener.text + text) == 2
            if OPENERS[opener.text] != text and not interval:
                raise atom.error(f"{opener.text} is closed by {text}", "Make the brackets match.")
            shape = opener.text + text if interval else opener.text
            outer.append(replace(opener, text=shape, parts=(close_gaps(current),)))
            current = outer
        elif text == "cases":
            current.append(replace(atom, parts=_cells(atom, depth + len(stack) + 1)))
        elif atom.parts:
            parts = tuple(arrange_part(part, depth + len(stack) + 1) for part in atom.parts)
            current.append(replace(atom, parts=parts))
        else:
            current.append(atom)
    if stack:
        raise stack[-1][0].error("this bracket is never closed", "Add its closing bracket.")
    return current


def _cells(cases: Atom, depth: int) -> tuple[Atoms, ...]:
    """Condition, value, condition, value, ..., and the default last."""
    cells: list[Atoms] = []
    for row in filter(None, map(trimmed, split(cases.parts[0], "\\\\"))):
        markers = [("&",), ("for", "otherwise"), (",",), (r"\quad",)]
        cut = next((i for marks in markers for i, atom in outside_brackets(row) if atom.text in marks), None)
        if cut is None or len(cells) % 2:
            raise row[0].error(
                "this case lacks a condition, or follows `otherwise`",
                r"Write each row as: value & condition \\",
            )
        value, condition = (arrange_part(trimmed(cell), depth) for cell in (row[:cut], row[cut:]))
        if keys(condition) != ("otherwise",):
            parts = [(Atom("and", row[cut].position), *part.atoms) for part in conditions(condition)]
            cells.append(sum(parts, ())[1:])
        cells.append(value)
    return tuple(cells)


def _without_numbers(atoms: list[Atom]) -> list[Atom]:
    """Drop each `(3)` that stands apart at the end of a row or at the start, with its leader dots."""
    result: list[Atom] = []
    for i, atom in enumerate(atoms):
        if atom.text != "(" or not EQUATION_NUMBER.match(spelled(atom.parts[0])):
            result.append(atom)
            continue
        before, after = last_text(result), atoms[i + 1 : i + REACH]
        last_seen = next((a.text for a in reversed(result[-REACH:]) if a.text not in GAPS), "")
        ends_row = all(a.text in (",", ".", *GAPS) for a in takewhile(lambda a: a.text not in ROWS, after))
        is_spaced = before in ROWS or atom.space >= WIDE  # Not enough for (2a), which may be a product.
        is_set_off = before in (",", ".", r"\dots", r"\quad", "&") or atom.upright
        is_set_off = is_set_off or (is_spaced and not atom.parts[0][-1].is_letter)
        is_followed_by_gap = bool(after) and (after[0].text in GAPS or after[0].space >= WIDE)
        if ends_row and is_set_off and last_seen not in (*OPERATORS, *RELATIONS):
            while last_text(result) in (r"\dots", "."):
                result.pop()
        elif last_seen or not is_followed_by_gap:
            result.append(atom)
    return result


def close_gaps(atoms: list[Atom], is_whole: bool = False) -> Atoms:
    result: list[Atom] = []
    gaps: set[str] = set()
    related = False
    for i, atom in enumerate(atoms):
        if atom.text in GAPS:
            gaps.add(atom.text)
            continue
        last = last_text(result)
        is_repeated = gaps & set(ROWS) and last == atom.text and last in (*OPERATORS, *RELATIONS)
        if gaps:
            atom, gaps = replace(atom, space=APART), set()
        if is_repeated:
            continue
        free = related and atom.space >= WIDE and last not in JOINERS and atom.text not in JOINERS
        if free and _starts_range([atom, *atoms[i + 1 : i + REACH]], is_whole):
            result.append(Atom(",", atom.position))
        related = related or atom.text in RELATIONS
        result.append(atom)
    return tuple(result)


def _starts_range(ahead: Sequence[Atom], is_whole: bool) -> bool:
    """Whether what follows a space, and a formula, is a condition and not one more factor."""
    if ahead[0].text == "(" and has_relation(ahead[0].parts[0]) and is_whole:
        return True
    row = [ahead[0]]
    for before, atom in pairwise(ahead):
        is_next_part = (
            before.text in GAPS and atom.text not in (*JOINERS, *GAPS) and row[-2].text not in JOINERS
        )
        if atom.text in (*ROWS, ",", "for") or is_next_part:
            break
        row.append(atom)
    relations = [atom.text for atom in row if atom.text in (*RELATIONS, r"\in")]
    if not relations:
        return False
    sides, is_equation = split(row, *relations), bool({"=", "~"} & set(relations))
    if ahead[0].space == APART:
        is_range = is_equation or any(map(is_name, sides))
    elif is_equation or any(atom.text in OPERATORS or atom.space >= WIDE for atom in sides[0][1:]):
        return False
    else:
        is_range = spelled(sides[0]) == "0" or relations[0] == r"\in" or len(relations) > 1
        if not is_range and not is_name(sides[0]):
            return False
    if not is_range:
        cause = "it is ambiguous whether a condition starts here"
        raise ahead[0].error(cause, r"Put a comma before a condition, or \times before a factor.")
    return True
