"""Cutting a display where a row opens a relation of its own, and does not carry on the one above."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, takewhile

from symbolic.errors import InputError
from symbolic.reading.atoms import Atom, Atoms, has_relation, split, text_at
from symbolic.reading.layout import ROWS, close_gaps, laid_out
from symbolic.reading.vocabulary import GAPS, JOINERS, RELATIONS, SIGNS, WIDE


@dataclass(frozen=True)
class Row:
    """A relation, with the lines that carry it on, and what its layout says of it."""

    atoms: Atoms
    is_aligned: bool = False
    is_indented: bool = False
    follows_stop: bool = False


def rows(atoms: Atoms) -> list[Row]:
    lines = [line for line in split(_with_sentences_apart(laid_out(atoms)), *ROWS) if _visible(line)]
    if not lines:
        return [Row(())]
    starts = {0: Row(())}
    is_related = False
    for i in range(1, len(lines)):
        is_related = is_related or has_relation(lines[i - 1])
        if is_related and (row := _opening(lines, i)):
            starts[i] = row
    found = []
    for (start, row), end in zip(starts.items(), [*list(starts)[1:], len(lines)], strict=True):
        joined = [atom for line in lines[start:end] for atom in (Atom(ROWS[0], line[0].position), *line)]
        whole = close_gaps(joined[1:], is_whole=True)
        found.append(replace(row, atoms=whole))
    return found


def _opening(lines: Sequence[Atoms], i: int) -> Row | None:
    """The layout of a line that starts a new relation."""
    line, first = lines[i], _visible(lines[i])[0]
    last = _visible(lines[i - 1])[-1].text
    is_indented, is_aligned = _indent(line) > _indent(lines[0]), _is_aligned(line)
    follows_stop = last in (",", ".")
    if (last in JOINERS and not follows_stop) or first.text == r"\therefore":
        return None
    if first.text in JOINERS:
        stands_alone = is_aligned and not _indent(line)
        may_stand_alone = first.text == "-" and not is_indented
        if first.text not in SIGNS or not has_relation(line) or not (stands_alone or may_stand_alone):
            return None
    if has_relation(line):
        return Row((), is_aligned, is_indented, follows_stop)
    is_left_side = i + 1 < len(lines) and _visible(lines[i + 1])[0].text in RELATIONS
    if is_left_side and not is_indented:
        raise unclear_row(first.position)
    return None


def unclear_row(position: int | None) -> InputError:
    return InputError(
        "it is ambiguous whether this row is a claim of its own, a range, or the rest of the row above",
        r"Give a statement its own claim. Start a range with \text{for}, and a factor with \times.",
        position=position,
    )


def _with_sentences_apart(atoms: Sequence[Atom]) -> list[Atom]:
    """A full stop and a space end a statement, as a row break does."""
    result = list(atoms[:1])
    for before, atom in pairwise(atoms):
        if before.text == "." and (atom.space >= WIDE or atom.text in GAPS) and not atom.is_digit:
            result.append(Atom(ROWS[0], atom.position))
        result.append(atom)
    return result


def _visible(line: Atoms) -> list[Atom]:
    return [atom for atom in line if atom.text not in GAPS]


def _indent(line: Atoms) -> int:
    return len(list(takewhile(lambda atom: atom.text in GAPS, line)))


def _is_aligned(line: Atoms) -> bool:
    """Whether an alignment mark stands beside the line's first relation."""
    first = next((i for i, atom in enumerate(line) if atom.text in RELATIONS), None)
    return first is not None and any(text_at(line, i) in GAPS for i in (first - 1, first + 1))
