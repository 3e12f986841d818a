"""The unit in which LaTeX is handled between its source and the grammar's tokens."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from symbolic import sizes
from symbolic.errors import InputError
from symbolic.frozen import cached_property
from symbolic.reading.vocabulary import ACCENTS, GREEK, OPENERS, RELATIONS


@dataclass(frozen=True)
class Atom:
    """A character or command. Scripts, fractions, accents and bracket pairs hold their `parts`.

    `space` is the room that was asked for before it: none, THIN, WIDE or APART.
    """

    text: str
    position: int
    parts: tuple[tuple[Atom, ...], ...] = ()
    upright: bool = False
    space: int = 0

    @cached_property
    def key(self) -> str:
        """The same for every way to type one thing."""
        if self.text in (r"\max", r"\min"):
            return self.text[1:]
        return self.text + "".join("{" + spelled(part) + "}" for part in self.parts)

    @property
    def is_letter(self) -> bool:
        simple = len(self.text) == 1 and self.text.isascii() and self.text.isalpha()
        return simple or self.text in ACCENTS or (self.text[0] == "\\" and self.text[1:] in GREEK)

    @property
    def is_digit(self) -> bool:
        return len(self.text) == 1 and self.text in "0123456789"

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, position=self.position)


Atoms = tuple[Atom, ...]


def keys(atoms: Sequence[Atom]) -> tuple[str, ...]:
    return tuple(atom.key for atom in atoms)


def spelled(atoms: Sequence[Atom]) -> str:
    return "".join(keys(atoms))


def text_at(atoms: Sequence[Atom], i: int) -> str:
    return atoms[i].text if 0 <= i < len(atoms) else ""


def last_text(atoms: Sequence[Atom]) -> str:
    return atoms[-1].text if atoms else ""


def has_any(atoms: Sequence[Atom], *texts: str) -> bool:
    return any(atom.text in texts for atom in atoms)


def has_relation(atoms: Sequence[Atom]) -> bool:
    return has_any(atoms, *RELATIONS, r"\in", "exists")


def split(atoms: Sequence[Atom], *separators: str) -> list[Atoms]:
    pieces: list[list[Atom]] = [[]]
    for atom in atoms:
        if atom.text in separators:
            pieces.append([])
        else:
            pieces[-1].append(atom)
    return [tuple(piece) for piece in pieces]


def outside_brackets(atoms: Sequence[Atom]) -> Iterator[tuple[int, Atom]]:
    """Each atom that no bracket encloses, with its index, before the brackets have been paired."""
    depth = 0
    for i, atom in enumerate(atoms):
        depth += (atom.text in OPENERS) - (atom.text in OPENERS.values())
        if depth <= 0:
            yield i, atom


def too_deep(position: int | None) -> InputError:
    cause = f"the formula is nested more than {sizes.NESTING} deep"
    return sizes.TooLarge(cause, "Name its parts as entries.", position=position)
