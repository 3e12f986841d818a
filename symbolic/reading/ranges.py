"""The ranges that follow a formula, each written out as a relation."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from symbolic.reading.atoms import Atom, Atoms, has_any, has_relation, spelled, split
from symbolic.reading.vocabulary import GAPS, ORDERINGS, RELATIONS

INTERVALS = ("[]", "[)", "(]", "()")


@dataclass(frozen=True)
class Clause:
    """`word` is the place of a word such as `if` that makes it a condition. It `counts` in whole steps."""

    atoms: Atoms
    word: int | None = None
    counts: bool = False


def trimmed(atoms: Sequence[Atom]) -> Atoms:
    """Without the punctuation and spacing at either end."""
    start, end = 0, len(atoms)
    while end and atoms[end - 1].text in (",", ".", *GAPS):
        end -= 1
    while start < end and atoms[start].text in (",", "for", r"\therefore", *GAPS):
        start += 1
    return tuple(atoms[start:end])


def clauses(atoms: Atoms) -> list[Clause]:
    """The formula, then each range after it."""
    whole = trimmed(atoms)
    for atom in whole:
        if atom.text == r"\therefore":
            raise atom.error("an implication cannot be read here", "State each step as its own claim.")
    first, *worded = split(whole, "for")
    formula, *rest = split(first, ",")
    result = [Clause(trimmed(formula)), *conditions(first[len(formula) + 1 :] if rest else ())]
    opening = next((atom for atom in atoms if atom.text not in (",", *GAPS)), None)
    if opening and opening.text == "for" and result[1:]:
        raise opening.error("a condition stands before the formula", "Put it after the formula.")
    for word, part in zip((atom for atom in whole if atom.text == "for"), worded, strict=True):
        adds_nothing = not has_relation(part) and all(map(is_name, split(trimmed(part), ",")))  # For all t.
        if not adds_nothing:
            result += [replace(condition, word=word.position) for condition in conditions(part)]
    return result


def conditions(atoms: Atoms) -> list[Clause]:
    return [Clause(_as_relation(piece), counts=_counts(piece)) for piece in _pieces(atoms)]


def _pieces(atoms: Atoms) -> list[Atoms]:
    """Conditions parted by commas, which may also part the values of one, or its names."""
    atoms = trimmed(atoms)
    found: list[Atoms] = []
    names: list[Atoms] = []
    for piece in filter(None, map(trimmed, split(atoms, ",", "for"))):
        if len(piece) == 1 and piece[0].text == "(" and has_relation(piece[0].parts[0]):
            found += _pieces(piece[0].parts[0])
        elif not has_relation(piece) and found and has_any(found[-1], "="):
            found[-1] += (Atom(",", piece[0].position), *piece)
        elif not has_relation(piece):
            names.append(piece)
        else:
            subject = split(piece, *RELATIONS, r"\in")[0]
            if found:
                _refuse_shared_bounds(found[-1], piece)
            shared = piece[len(subject) :] if all(map(is_name, [subject, *names])) else ()
            found += [*(name + shared for name in names), piece]  # a, b > 0
            names = []
    return found + names


def _counts(piece: Atoms) -> bool:
    """Whether a range lists whole numbers, with dots for some of them."""
    values = split(piece, "=", r"\in")[-1]
    values = values[0].parts[0] if len(values) == 1 and values[0].text == r"\{" else values
    return has_any(values, r"\dots") and spelled(split(values, ",")[0]).isdecimal()


def is_name(atoms: Atoms) -> bool:
    return bool(atoms) and atoms[0].is_letter and all(a.text in ("_", "'", "star") for a in atoms[1:])


def _refuse_shared_bounds(before: Atoms, after: Atoms) -> None:
    """0 < a, b < 1 may bound both names on both sides."""
    left, right = split(before, *ORDERINGS), split(after, *ORDERINGS)
    if len(left) != 2 or len(right) != 2 or spelled(left[1]) == spelled(right[0]):
        return
    same_way = before[len(left[0])].text[0] == after[len(right[0])].text[0]
    starts_with_digit = left[0] and left[0][0].is_digit
    if same_way and starts_with_digit and is_name(left[1]) and is_name(right[0]):
        raise after[0].error(
            "it is ambiguous whether these bounds hold for both names", "Give each name its own range."
        )


def _as_relation(atoms: Atoms) -> Atoms:
    """`t \\in [0, T)`, `i \\in \\{1, 2\\}` and `i = 1, \\dots, n` as comparisons."""
    place = atoms[0].position
    if len(sides := split(atoms, r"\in")) == 2 and len(sides[1]) == 1 and sides[1][0].parts:
        subject, (bracket,) = sides
        values = split(bracket.parts[0], ",")
        if bracket.text in INTERVALS and len(values) == 2:
            below, above = (Atom("<=" if end in "[]" else "<", place) for end in bracket.text)
            return _bounded(values[0], below, subject, above, values[1])
        if bracket.text == r"\{":
            return _one_of(subject, values, place) or atoms
    if len(sides := split(atoms, "=")) == 2 and len(values := split(sides[1], ",")) > 1:
        _refuse_comma_in_number(values)
        return _one_of(sides[0], values, place) or atoms
    return atoms


def _bounded(low: Atoms, below: Atom, subject: Atoms, above: Atom, high: Atoms) -> Atoms:
    start = () if spelled(low) == r"-\infty" else (*low, below)
    end = () if spelled(high) in (r"\infty", r"+\infty") else (above, *high)
    return (*start, *subject, *end)


def _one_of(subject: Atoms, values: list[Atoms], place: int) -> Atoms:
    if not any(atom.text == r"\dots" for value in values for atom in value):
        return tuple(atom for v in values for atom in (Atom("or", place), *subject, Atom("=", place), *v))[1:]
    if not _steps_by_one(values):
        return ()
    last = split(values[-1], r"\dots")[-1] or (Atom(r"\infty", place),)
    return _bounded(values[0], Atom("<=", place), subject, Atom("<=", place), last)


def _steps_by_one(values: list[Atoms]) -> bool:
    """Whether a list with dots in it rises by one from each value to the next."""
    before, *_, after = (
        [spelled(value) for value in split(side, ",") if value]
        for side in split([atom for value in values for atom in (*value, Atom(",", 0))], r"\dots")
    )
    if not before or "." in before[0] or (before[1:] and not all(map(_is_whole, before))):
        return False
    if after and _is_whole(after[-1]) and not (_is_whole(before[-1]) and int(before[-1]) < int(after[-1])):
        return before[0].startswith("-")
    neighbours = [*pairwise(before), *pairwise(after)]
    return all(int(b) == int(a) + 1 for a, b in neighbours if _is_whole(a) and _is_whole(b))


def _is_whole(text: str) -> bool:
    return text.isdecimal() and len(text) < 9


def _refuse_comma_in_number(values: list[Atoms]) -> None:
    """`T = 1,500` and `r = 0,5` may each be one number."""
    for before, after in pairwise(values):
        a, b = spelled(before), spelled(after)
        if _is_whole(a) and _is_whole(b) and after[0].position == before[-1].position + 2:
            is_next = b == str(int(a) + 1)
            if not is_next and (len(values) == 2 or b.startswith("00")):
                raise after[0].error(
                    "the comma before this may be inside a number",
                    "Write numbers like 1000 or 0.5, and put a space after the comma of a list.",
                )
