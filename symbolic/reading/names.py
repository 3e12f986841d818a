"""Finding the declared name, number or function word that starts at a place in the atoms."""

from __future__ import annotations

import re
from dataclasses import dataclass

from symbolic.errors import InputError, did_you_mean
from symbolic.reading.layout import arrange, split
from symbolic.reading.notation import IDENTIFIER, Name, Notation
from symbolic.reading.tex import ACCENTS, Atoms, keys
from symbolic.reading.tree import ALIASES, BUILTINS

FUNCTION_WORDS = sorted([*BUILTINS, *ALIASES, "lim"], key=len, reverse=True)


@dataclass(frozen=True)
class Match:
    name: Name
    end: int
    primes: int = 0
    indices: tuple[Atoms, ...] = ()


def text_at(atoms: Atoms, i: int) -> str:
    return atoms[i].text if 0 <= i < len(atoms) else ""


def match_name(atoms: Atoms, start: int, notation: Notation) -> Match | None:
    """The longest declared name. Primes that are no part of it are derivatives."""
    best: Match | None = None
    for pattern, name in notation.patterns.get(atoms[start].key, ()):
        match = _match(atoms, start, arrange(pattern), name)
        if match and match.primes and not _has_argument(atoms, match, notation):
            continue  # DC'_b is D times C'_b, not the derivative of DC_b.
        if match and (best is None or _rank(match) > _rank(best)):
            best = match
    if best is None and notation.open and atoms[start].is_letter:
        word, end = spelled_name(atoms, start)
        return Match(Name(word), end)
    return best


def _has_argument(atoms: Atoms, match: Match, notation: Notation) -> bool:
    if text_at(atoms, match.end) != "(":
        return False
    inside = atoms[match.end].parts
    if match.name.kind == "function" or not inside:
        return True
    argument = match_name(inside[0], 0, notation) if inside[0] else None
    return argument is not None and argument.end == len(inside[0])


def _rank(match: Match) -> tuple[int, int, bool]:
    return match.end, -match.primes, not match.indices


def _match(atoms: Atoms, i: int, pattern: Atoms, name: Name) -> Match | None:
    primes = 0
    indices: tuple[Atoms, ...] = ()
    differentiable = name.kind in ("function", "entry")
    for wanted in pattern:
        while differentiable and text_at(atoms, i) == "'" and wanted.text in ("_", "^"):
            primes, i = primes + 1, i + 1
        if text_at(atoms, i) == "_" == wanted.text and name.kind == "indexed":
            fixed = split(wanted.parts[0], ",")[: -name.arity]
            found = split(atoms[i].parts[0], ",")
            prefixes = [["".join(keys(part)) for part in parts] for parts in (found[: -name.arity], fixed)]
            if len(found) < name.arity or prefixes[0] != prefixes[1]:
                return None
            indices = tuple(found[-name.arity :])
        elif i >= len(atoms) or atoms[i].key != wanted.key:
            return None
        i += 1
    while differentiable and text_at(atoms, i) == "'":
        primes, i = primes + 1, i + 1
    if text_at(atoms, i) in ("_", "'", "star") or (name.kind == "indexed" and not indices):
        return None
    return Match(name, i, primes, indices)


def spelled_name(atoms: Atoms, start: int) -> tuple[str, int]:
    """The plain name of one letter with its marks and subscript, and where it ends."""
    atom, marks = atoms[start], []
    while atom.text in ACCENTS and len(atom.parts[0]) == 1:
        marks.append(atom.text[1:])
        atom = atom.parts[0][0]
    scripts, i = [], start + 1
    while text_at(atoms, i) in ("'", "star", "_"):
        if atoms[i].text == "_":
            scripts += ["".join(keys(part)) for part in split(atoms[i].parts[0], ",")]
        else:
            marks.append("prime" if atoms[i].text == "'" else "star")
        i += 1
    word = "_".join([atom.key, *scripts, *marks]).replace("\\", "")
    if not IDENTIFIER.match(word):
        raise InputError(f"{word} is not a declared name", "Declare it, with a latex key that spells it.",
                         position=atoms[start].position)  # fmt: skip
    return word, i


def variable_at(atoms: Atoms, start: int, notation: Notation) -> tuple[str, int] | None:
    """The variable of an integral, sum, limit or derivative, which needs no declaration."""
    if start >= len(atoms) or not atoms[start].is_letter:
        return None
    match = match_name(atoms, start, notation)
    if match and match.name.kind in ("symbol", "entry") and not match.primes:
        return match.name.name, match.end
    return spelled_name(atoms, start)


def undeclared(atoms: Atoms, start: int, notation: Notation) -> InputError:
    first = start
    while text_at(atoms, first - 1).isalpha() and atoms[first - 1].is_letter:
        first -= 1
    word, end = spelled_name(atoms, start)
    while end < len(atoms) and atoms[end].is_letter and atoms[end - 1].is_letter:
        end = spelled_name(atoms, end)[1]
    run = re.sub(r"[\\{}]", "", "".join(keys(atoms[first:end])))
    hint = did_you_mean(word, notation.names) or did_you_mean(run, notation.names)
    return InputError(
        f"{word} is not declared" + (f" (in {run})" if len(run) > len(word) else ""),
        hint + "Declare it under [symbols], or give a declared name this spelling with a latex key.",
        position=atoms[start].position,
    )


def match_function_word(atoms: Atoms, start: int) -> tuple[str, int] | None:
    """`\\ln`, `\\text{Ln}`, or bare letters such as `exp` before a bracket."""
    command = atoms[start].text
    if command[0] == "\\":
        word = command[1:]
        return (ALIASES.get(word, word), start + 1) if word in FUNCTION_WORDS else None
    letters, ends = "", {}
    for i in range(start, min(start + 24, len(atoms))):
        if len(atoms[i].text) != 1 and atoms[i].text != r"\_":
            break
        letters += atoms[i].text[-1]
        ends[letters] = i + 1
    for word in FUNCTION_WORDS:
        if word in ends and (atoms[start].upright or text_at(atoms, ends[word]) in ("(", "[", r"\{")):
            return ALIASES.get(word, word), ends[word]
    return None


def match_number(atoms: Atoms, start: int) -> tuple[str, int] | None:
    digits = ""
    for atom in atoms[start:]:
        if not (atom.is_digit or atom.text in (".", "{,}")):
            break
        digits += "," if atom.text == "{,}" else atom.text
    found = re.match(r"\d+(,\d{3}(?!\d))*(\.\d+)?|\.\d+", digits)
    if found and (re.match(r"[.,]\d", digits[found.end() :]) or digits.startswith("0,")):
        raise InputError(f"the number {digits} is ambiguous", "Write decimals with one point: 0.25.",
                         position=atoms[start].position)  # fmt: skip
    return (found.group().replace(",", ""), start + found.end()) if found else None
