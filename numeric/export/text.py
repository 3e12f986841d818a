"""Names, comments and helper functions for generated code."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Callable, Mapping
from importlib import resources

WIDTH = 100
LONGEST_NAME = 50


class Names:
    """Gives each thing a name that is valid in every target, and that nothing else has."""

    def __init__(self, is_reserved: Callable[[str], bool], taken: frozenset[str] = frozenset()) -> None:
        self._is_reserved, self.taken = is_reserved, set(taken)
        self._counts: dict[str, int] = {}

    def like(self, text: str) -> str:
        name = identifier(text)
        while name in self.taken or self._is_reserved(name):
            name += "_"
        self.taken.add(name)
        return name

    def numbered(self, stem: str) -> str:
        while True:
            self._counts[stem] = self._counts.get(stem, 0) + 1
            if (name := f"{stem}{self._counts[stem]}") not in self.taken:
                return self.like(name)


def identifier(text: str) -> str:
    """A Greek letter is spelt out, and whatever else is not a letter or a digit becomes an underscore."""
    spelt = "".join(map(_in_ascii, unicodedata.normalize("NFKD", text)))
    name = re.sub(r"[^A-Za-z0-9]+", "_", spelt).strip("_")[:LONGEST_NAME]
    return name if name[:1].isalpha() else f"x{name}"


def _in_ascii(character: str) -> str:
    described = unicodedata.name(character, "")
    if not described.startswith("GREEK"):
        return "" if unicodedata.combining(character) else character
    letter = described.split()[-1]
    return letter.title() if "CAPITAL" in described else letter.lower()


def prose(text: str, indent: str = "") -> list[str]:
    """Lines that hold nothing but printable characters, so that none can end a comment."""
    printable = "".join(c if c.isprintable() else " " for c in text)
    return textwrap.wrap(printable, WIDTH - 8, subsequent_indent=indent, break_on_hyphens=False) or [""]


def helpers_in(file: str, definition: str) -> dict[str, str]:
    """The parts of a file of helpers, which two blank lines separate, by the name that each defines."""
    source = resources.files(__package__).joinpath(file).read_text(encoding="utf-8")
    parts = (part.strip("\n") for part in source.split("\n\n\n"))
    return {found[1]: part for part in parts if (found := re.search(definition, part, re.MULTILINE))}


def needed(helpers: Mapping[str, str], code: str) -> list[str]:
    """The helpers that the code uses, itself or through others, in their own order."""
    found: set[str] = set()
    pending = [code]
    while pending:
        new = set(re.findall(r"\w+", pending.pop())) & helpers.keys() - found
        found |= new
        pending += [helpers[name] for name in new]
    return [source for name, source in helpers.items() if name in found]
