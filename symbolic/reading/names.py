"""Finding the declared name, number or function word that starts at a place in the atoms."""

from __future__ import annotations

import re
from dataclasses import dataclass

from symbolic.errors import InputError, did_you_mean
from symbolic.reading.atoms import Atoms, has_any, spelled, split, text_at
from symbolic.reading.habits import advice
from symbolic.reading.notation import IDENTIFIER, Name, Notation
from symbolic.reading.tree import ALIASES, BUILTINS
from symbolic.reading.vocabulary import ACCENTS, APART, BRACKETS

LONGEST_NAME = 64
FUNCTION_WORDS = sorted([*BUILTINS, *ALIASES, "lim", "arg"], key=len, reverse=True)
INITIALS = {word[0] for word in FUNCTION_WORDS}


@dataclass(frozen=True)
class Match:
    name: Name
    end: int
    primes: int = 0
    indices: tuple[Atoms, ...] = ()


def match_name(atoms: Atoms, start: int, notation: Notation) -> Match | None:
    """The longest declared name or, in an open notation, any letter with its marks."""
    match = match_declared(atoms, start, notation)
    if match is None and notation.open and atoms[start].is_letter:
        word, end = spelled_name(atoms, start)
        return Match(Name(word), end)
    return match


def match_declared(atoms: Atoms, start: int, notation: Notation) -> Match | None:
    """The longest declared name. Primes that are no part of it are derivatives."""
    table = notation.patterns.get(atoms[start].key) if start < len(atoms) else None
    if not table:
        return None
    subscript = next((atom.key for atom in atoms[start : start + LONGEST_NAME] if atom.text == "_"), None)
    best: Match | None = None
    for pattern, name in (*table.get(subscript or "_", ()), *table.get("", ())):
        match = _match(atoms, start, pattern, name)
        if match and match.primes and not _has_argument(atoms, match, notation):
            continue  # DC'_b is D times C'_b, not the derivative of DC_b.
        if match and (best is None or _rank(match) > _rank(best)):
            best = match
    return best


def spells_names(atoms: Atoms, notation: Notation) -> bool:
    """Whether the atoms are declared names from end to end."""
    i = 0
    while match := match_declared(atoms, i, notation):
        i = match.end
    return i == len(atoms)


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
    differentiable = name.kind != "symbol"
    for wanted in pattern:
        while differentiable and text_at(atoms, i) == "'" and wanted.text in ("_", "^"):
            primes, i = primes + 1, i + 1
        if text_at(atoms, i) == "_" == wanted.text and name.kind == "indexed":
            fixed = split(wanted.parts[0], ",")[: -name.arity]
            found = split(atoms[i].parts[0], ",")
            if len(found) < name.arity or [*map(spelled, found[: -name.arity])] != [*map(spelled, fixed)]:
                return None
            indices = tuple(found[-name.arity :])
        elif i >= len(atoms) or atoms[i].key != wanted.key:
            return None
        i += 1
    while differentiable and text_at(atoms, i) == "'":
        primes, i = primes + 1, i + 1
    if text_at(atoms, i) in ("_", "'", "star") or (name.kind == "indexed" and not indices):
        return None
    is_dotted = text_at(atoms, i) == "." and has_any(pattern, ".")
    return Match(name, i + 1 if is_dotted else i, primes, indices)


def spelled_name(atoms: Atoms, start: int) -> tuple[str, int]:
    """The plain name of one letter with its marks and subscript, and where it ends."""
    atom, marks = atoms[start], []
    while atom.text in ACCENTS and len(atom.parts[0]) == 1:
        marks.append(atom.text[1:])
        atom = atom.parts[0][0]
    scripts, i = [], start + 1
    while text_at(atoms, i) in ("'", "star", "_"):
        if atoms[i].text == "_":
            scripts += [spelled(part) for part in split(atoms[i].parts[0], ",")]
        else:
            marks.append("prime" if atoms[i].text == "'" else "star")
        i += 1
    word = "_".join([atom.key, *scripts, *marks]).replace("\\", "")
    if not IDENTIFIER.match(word):
        remedy = "Declare it, with a latex key that spells it."
        raise atoms[start].error(f"{spelled(atoms[start:i])[:80]} is not a declared name", remedy)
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
    while text_at(atoms, first - 1).isalpha() and atoms[first - 1].is_letter and start - first < LONGEST_NAME:
        first -= 1
    word, end = spelled_name(atoms, start)
    while end < min(len(atoms), start + LONGEST_NAME) and atoms[end].is_letter and atoms[end - 1].is_letter:
        end = spelled_name(atoms, end)[1]
    run = re.sub(r"[\\{}]", "", spelled(atoms[first:end]))
    hint = did_you_mean(run, notation.names) or did_you_mean(word, notation.names)
    if re.sub("(_prime)+$", "", word) in notation.names.keys() - {word}:
        hint = "For a derivative, name its variable: TC'(T). Otherwise: "
    elif (stem := word.removesuffix("_star")) != word and stem in notation.names:
        hint = f"For an optimum, write argmin(f, {stem}) = ... Otherwise: "
    elif text_at(atoms, end) in BRACKETS and (habit := advice(run) or advice(word)):
        hint = f"{habit}Otherwise: "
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
    if command not in INITIALS:
        return None
    for i in range(start, min(start + 24, len(atoms))):
        if (len(atoms[i].text) != 1 and atoms[i].text != r"\_") or (i > start and atoms[i].space):
            break
        letters += atoms[i].text[-1]
        ends[letters] = i + 1
    for word in filter(ends.__contains__, FUNCTION_WORDS):
        last, after = atoms[ends[word] - 1], atoms[ends[word] : ends[word] + 1]
        runs_on = any(a.upright and a.is_letter and a.position == last.position + 1 for a in after)
        if text_at(after, 0) in BRACKETS or (last.upright and not runs_on):
            return ALIASES.get(word, word), ends[word]
    return None


def match_number(atoms: Atoms, start: int) -> tuple[str, int] | None:
    """Digits, with thousands parted by `{,}` or a thin space."""
    digits, end = "", start
    while end < len(atoms) and (atoms[end].is_digit or atoms[end].text in (".", "{,}")):
        atom, is_last = atoms[end], not text_at(atoms, end + 1).isdecimal()
        if (not atom.is_digit and is_last) or (digits and atom.space == APART):
            break
        follows_whole_digit = digits[-1:].isdecimal() and "." not in digits
        if follows_whole_digit and atom.space and atom.is_digit:
            digits += ","
        digits += atom.text.strip("{}")
        end += 1
    if digits and not re.fullmatch(r"([1-9]\d{0,2}(,\d{3})+|\d*)(\.\d+)?", digits):
        raise atoms[start].error(
            f"the number {digits[:30]} is ambiguous", "Write decimals with one point: 0.25."
        )
    return (digits.replace(",", ""), end) if digits else None
