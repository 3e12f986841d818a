"""Opening up what does not print, braces and wrappers, and refusing it where it may mean a bracket."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from symbolic.reading.atoms import (
    Atom,
    Atoms,
    has_any,
    has_relation,
    last_text,
    outside_brackets,
    spelled,
    split,
    text_at,
)
from symbolic.reading.tree import ALIASES, BUILTINS
from symbolic.reading.vocabulary import BRACKETS, GAPS, JOINERS, OPENERS, OPERATORS, RELATIONS, ROW, SIGNS

INFIXES = {r"\over": r"\frac", r"\choose": r"\binom"}
SCRIPT_ORDER = {"'": 0, "star": 1, "_": 2, "^": 3}
# Beside these, a sum means the same with or without brackets.
LOOSE = ("", "+", ",", "for", "and", "or", "otherwise", r"\left.", r"\right.", *RELATIONS, *GAPS)


def settle(atoms: list[Atom]) -> Atoms:
    """Open up spare braces and wrappers, then put primes and scripts in one order."""
    infixes = [i for i, atom in enumerate(atoms) if atom.text in INFIXES]
    if infixes[1:]:
        raise atoms[infixes[1]].error("two fractions share one pair of braces", r"Use \frac.")
    if infixes:
        (i,) = infixes
        return (Atom(INFIXES[atoms[i].text], atoms[i].position, (settle(atoms[:i]), settle(atoms[i + 1 :]))),)
    flat: list[Atom] = []
    unseen_left = None
    for i, atom in enumerate(atoms):
        after = text_at(atoms, i + 1)
        if atom.text in ("rows", "aligned"):
            _open_rows(atom, flat, after)
        elif atom.text == "{":
            flat += _opened(atom, flat, atoms[i + 1 : i + 2])
        elif atom.text == r"\left.":
            unseen_left = len(flat)
        elif atom.text == "_" and last_text(flat) in ("|", r"\rvert") and _assigns(atom):
            flat.pop()
            if unseen_left is not None:
                flat[unseen_left:] = _bracketed(flat[unseen_left:], atom.position)
            flat.append(replace(atom, text="at"))
            unseen_left = None
        elif atom.text == "^" and after == "^" and spelled(atom.parts[0]).strip("'*"):
            raise atoms[i + 1].error("a second superscript is ambiguous", "Write (x^a)^b or x^{a^b}.")
        elif atom.key == "_{+}" and last_text(flat) in (")", "]"):
            flat.append(replace(atom, text="^"))
        elif atom.text != r"\right.":
            flat.append(atom)
    return _order_scripts(flat)


def _assigns(script: Atom) -> bool:
    return has_any(script.parts[0], "=")


def _bracketed(atoms: Sequence[Atom], position: int) -> list[Atom]:
    return [Atom("(", position), *atoms, Atom(")", position)]


def _open_rows(rows: Atom, flat: list[Atom], after: str) -> None:
    """Rows after a lone brace are cases, and two short ones in brackets are a binomial coefficient."""
    before, inside = last_text(flat), rows.parts[0]
    lines = [line for line in split(inside, "\\\\") if line]
    if before == r"\{" and after == r"\right.":
        flat[-1] = replace(rows, text="cases")
    elif (before, after) == (r"\{", r"\}") and lines[1:] and has_relation(lines[0]):
        flat.append(replace(rows, text="cases"))
    elif (before, after) == ("(", ")") and len(lines) == 2 and all(map(_is_short, lines)):
        flat.append(Atom(r"\binom", rows.position, tuple(lines)))
    elif rows.text == "aligned":
        flat += [replace(atom, text=ROW) if atom.text == "\\\\" else _soft(atom) for atom in inside]
    else:
        flat += inside


def _soft(atom: Atom) -> Atom:
    return replace(atom, text=r"\quad") if atom.text == "&" else atom


def _is_short(line: Atoms) -> bool:
    whole = line[0].text not in JOINERS and line[-1].text not in JOINERS
    return whole and all(atom.is_letter or atom.is_digit or atom.text in ("_", *SIGNS) for atom in line)


def _opened(group: Atom, flat: list[Atom], following: list[Atom]) -> Sequence[Atom]:
    inside, before, after = group.parts[0], last_text(flat), text_at(following, 0)
    if sum((atom.text in OPENERS) - (atom.text in OPENERS.values()) for atom in inside):
        return inside
    operators = {atom.text for i, atom in outside_brackets(inside) if 0 < i < len(inside) - 1}
    is_sum = bool(operators & set(SIGNS))
    is_function = before[:1] == "\\" and ALIASES.get(before[1:], before[1:]) in BUILTINS
    is_argument = is_function and inside and inside[0].text not in BRACKETS and after not in SCRIPT_ORDER
    if is_argument and not is_sum:
        return _bracketed(inside, group.position)
    is_integrand = r"\int" in (atom.text for atom in flat[-3:-2]) and before in ("_", "^")
    tight_before = before not in (*LOOSE, *OPENERS, "|") and inside[:1] and inside[0].text not in JOINERS
    tight_after = after not in (*LOOSE, *OPENERS.values(), "|", "-", ".") and last_text(inside) not in JOINERS
    is_statement = bool(operators & {*RELATIONS, ","})
    hides_sum = is_sum and (tight_before or tight_after) and not (is_integrand or is_statement)
    hides_quotient = "/" in operators and (before == "/" or (tight_after and after not in OPERATORS))
    if hides_sum or hides_quotient:
        raise group.error(
            "these braces do not print, so it is ambiguous whether they group what they hold",
            "Write brackets ( ) if they do, or remove them.",
        )
    return inside


def _order_scripts(atoms: list[Atom]) -> Atoms:
    result: list[Atom] = []
    scripts: list[Atom] = []
    for atom in atoms:
        if atom.text == "^":
            inside = atom.parts[0]
            count = next((i for i, a in enumerate(inside) if a.text not in ("'", "*", "star")), len(inside))
            scripts += [Atom("'" if a.text == "'" else "star", a.position) for a in inside[:count]]
            rest = inside[count:]
            if count and len(rest) == 1 and rest[0].text == "^":  # T^{*^2}
                rest = rest[0].parts[0]
            if rest:
                scripts.append(replace(atom, parts=(rest,)))
        elif atom.text in SCRIPT_ORDER:
            scripts += [atom] if atom.parts != ((),) else []
        else:
            result += [*sorted(scripts, key=lambda script: SCRIPT_ORDER[script.text]), atom]
            scripts = []
    return (*result, *sorted(scripts, key=lambda script: SCRIPT_ORDER[script.text]))
