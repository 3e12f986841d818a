"""The ranges that follow a formula, each written out as a relation."""

from __future__ import annotations

from collections.abc import Sequence

from symbolic.reading.atoms import Atom, Atoms, has_relation, spelled, split
from symbolic.reading.vocabulary import GAPS, RELATIONS

INTERVALS = ("[]", "[)", "(]", "()")
ORDERINGS = ("<", "<=", ">", ">=")


def trimmed(atoms: Sequence[Atom]) -> Atoms:
    """Without the punctuation and spacing at either end."""
    start, end = 0, len(atoms)
    while end and atoms[end - 1].text in (",", ".", *GAPS):
        end -= 1
    while start < end and atoms[start].text in (",", "for", r"\therefore", *GAPS):
        start += 1
    return tuple(atoms[start:end])


def clauses(atoms: Atoms) -> list[tuple[Atoms, bool]]:
    """The formula, then each range after it, and whether a word such as `if` makes it a condition."""
    first, *worded = split(trimmed(atoms), "for")
    formula, *rest = split(first, ",")
    result = [(trimmed(formula), False)]
    result += [(condition, False) for condition in conditions(first[len(formula) + 1 :] if rest else ())]
    for part in worded:
        if has_relation(part) or not all(
            map(is_name, split(trimmed(part), ","))
        ):  # "For all t" adds nothing.
            result += [(condition, True) for condition in conditions(part)]
    return result


def conditions(atoms: Atoms) -> list[Atoms]:
    """Conditions parted by commas, which may also part the values of one, or its names."""
    atoms = trimmed(atoms)
    found: list[Atoms] = []
    names: list[Atoms] = []
    for piece in filter(None, map(trimmed, split(atoms, ",", "for"))):
        if len(piece) == 1 and piece[0].text == "(" and has_relation(piece[0].parts[0]):
            found += conditions(piece[0].parts[0])
        elif not has_relation(piece) and found and any(atom.text == "=" for atom in found[-1]):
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
    return [_as_relation(piece) for piece in found + names]


def is_name(atoms: Atoms) -> bool:
    return bool(atoms) and atoms[0].is_letter and all(a.text in ("_", "'", "star") for a in atoms[1:])


def _refuse_shared_bounds(before: Atoms, after: Atoms) -> None:
    """0 < a, b < 1 may bound both names on both sides."""
    left, right = split(before, *ORDERINGS), split(after, *ORDERINGS)
    if len(left) != 2 or len(right) != 2 or spelled(left[1]) == spelled(right[0]):
        return
    same_way = before[len(left[0])].text[0] == after[len(right[0])].text[0]
    if same_way and left[0] and left[0][0].is_digit and is_name(left[1]) and is_name(right[0]):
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
        return _one_of(sides[0], values, place) or atoms
    return atoms


def _bounded(low: Atoms, below: Atom, subject: Atoms, above: Atom, high: Atoms) -> Atoms:
    start = () if spelled(low) == r"-\infty" else (*low, below)
    end = () if spelled(high) in (r"\infty", r"+\infty") else (above, *high)
    return (*start, *subject, *end)


def _one_of(subject: Atoms, values: list[Atoms], place: int) -> Atoms:
    if not any(atom.text == r"\dots" for value in values for atom in value):
        return tuple(atom for v in values for atom in (Atom("or", place), *subject, Atom("=", place), *v))[1:]
    first, second = (spelled(split(value, r"\dots")[0]) for value in [*values, ()][:2])
    if second and not (first.isdecimal() and second.isdecimal() and len(first) < 9):
        return ()
    if second and second != str(int(first) + 1):
        return ()
    last = split(values[-1], r"\dots")[-1] or (Atom(r"\infty", place),)
    return _bounded(values[0], Atom("<=", place), subject, Atom("<=", place), last)
