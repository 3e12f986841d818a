"""The declared names and their LaTeX spellings, which drive both reading and printing."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Literal

from symbolic.errors import InputError
from symbolic.frozen import FrozenDict, cached_property
from symbolic.reading.atoms import Atoms, keys
from symbolic.reading.layout import arrange_part
from symbolic.reading.tex import scan
from symbolic.reading.vocabulary import GREEK

Kind = Literal["symbol", "entry", "function", "indexed"]
DECORATIONS = {
    "hat": r"\hat{%s}",
    "bar": r"\bar{%s}",
    "tilde": r"\tilde{%s}",
    "star": "%s^{*}",
    "prime": "%s'",
}
VARIANTS = {"phi": "varphi", "epsilon": "varepsilon", "theta": "vartheta", "rho": "varrho"}
SPELLING_COMMANDS = {
    *GREEK, "hat", "bar", "tilde", "widehat", "widetilde", "overline", "underline", "dot", "ddot", "check",
    "breve", "prime", "ast", "star", "max", "min", "infty", "dagger", "circ", "mathrm", "mathit", "mathbf",
    "mathcal", "mathbb", "boldsymbol", "text", "textrm", "operatorname",
}  # fmt: skip
IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9]*(_[A-Za-z0-9]+)*\Z")


@dataclass(frozen=True)
class Name:
    """A declared name. The spelling of an indexed one ends its subscript with the indices: `T_{max,i}`."""

    name: str
    kind: Kind = "symbol"
    arity: int = 0
    spellings: tuple[str, ...] = ()

    @cached_property
    def usual_spellings(self) -> list[str]:
        indices = "_i" * self.arity if self.kind == "indexed" else ""
        return default_spellings(self.name + indices)

    @property
    def latex(self) -> str:
        return self.spellings[0] if self.spellings else self.usual_spellings[0]


def _nothing(name: str) -> set[str]:
    return set()


@dataclass(frozen=True)
class Notation:
    """Declared names. An `open` notation takes every other name as a symbol too."""

    names: dict[str, Name] = field(default_factory=dict)
    open: bool = False
    depends_on: Callable[[str], set[str]] = field(default=_nothing, compare=False, repr=False)
    _scopes: dict[tuple[str, ...], Notation] = field(
        default_factory=dict, compare=False, repr=False, init=False
    )

    def __post_init__(self) -> None:
        object.__setattr__(self, "names", FrozenDict(self.names))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return Notation, (self.names, self.open, self.depends_on)

    def with_symbols(self, names: Iterable[str]) -> Notation:
        """The notation inside a binder or a function body, where these names are plain variables."""
        new = {n: Name(n) for n in names if n not in self.names or self.names[n].kind != "symbol"}
        if new and tuple(new) not in self._scopes:
            self._scopes[tuple(new)] = Notation(self.names | new, self.open, self.depends_on)
        return self._scopes[tuple(new)] if new else self

    def lists_dependencies(self, entry: str, listed: Sequence[str], position: int) -> bool:
        """Whether the names in `TC(theta, T)` only say what the entry depends on."""
        if not all(name in self.names and self.names[name].kind != "function" for name in listed):
            return False
        used = self.depends_on(entry)
        stems = {name.split("_")[0] for name in used - set(listed)}
        for name in sorted(set(listed) - used):
            # Papers list a few symbols too many, but T^* in the place of T is a value for T.
            if used.isdisjoint(listed) or name.split("_")[0] in stems or self.names[name].kind == "entry":
                raise not_a_function(entry, f"it does not depend on {name}", position)
        return True

    def is_symbol(self, name: str) -> bool:
        """A name that is not declared is one too."""
        return name not in self.names or self.names[name].kind == "symbol"

    def latex(self, name: str) -> str:
        return self.names.get(name, Name(name)).latex

    @cached_property
    def patterns(self) -> dict[str, dict[str, list[tuple[Atoms, Name]]]]:
        """Every spelling, by its first atom and its subscript. Stated spellings come before usual ones."""
        names = self.names.values()
        spelled = [(text, name) for name in names for text in name.spellings]
        spelled += [(name.usual_spellings[0], name) for name in names]
        spelled += [(text, name) for name in names for text in name.usual_spellings[1:]]
        table: dict[str, dict[str, list[tuple[Atoms, Name]]]] = {}
        for text, name in spelled:
            atoms = _pattern(text)
            subscript = "" if name.kind == "indexed" else next((a.key for a in atoms if a.text == "_"), "")
            table.setdefault(atoms[0].key, {}).setdefault(subscript, []).append((atoms, name))
        return table

    def check_spellings(self) -> None:
        """Refuse two names that would print alike, since neither could be read back."""
        seen: dict[tuple[tuple[str, ...], bool], str] = {}
        for name in self.names.values():
            for text in name.spellings or name.usual_spellings[:1]:
                other = seen.setdefault((keys(scan(text)), name.kind == "indexed"), name.name)
                if other != name.name:
                    raise InputError(
                        f"{other} and {name.name} are both spelled {text}",
                        "Give one of them another latex key.",
                    )


class Listings(dict[str, set[tuple[str, ...]]]):
    """The symbols that one formula lists after each entry, as in `TC(theta, T)`."""

    def note(self, entry: str, listed: Sequence[str], position: int) -> None:
        """`TC(T) < TC(M)` compares two values, though TC depends on both names."""
        earlier = self.setdefault(entry, set())
        if any(len(other) == len(listed) and other != tuple(listed) for other in earlier):
            raise not_a_function(entry, "this formula gives it two different arguments", position)
        earlier.add(tuple(listed))


@lru_cache(maxsize=16384)
def _pattern(spelling: str) -> Atoms:
    """The last full stop of a spelling such as `S.P.C.` may be the sentence's, so it is optional."""
    return arrange_part(scan(spelling.rstrip(".")))


def not_a_function(entry: str, reason: str, position: int) -> InputError:
    return InputError(
        f"these brackets are ambiguous: {entry} is not a function, and {reason}",
        f'For a product, write *. For a value at a point, write subs({entry}, x, a) or define "{entry}(x)".',
        position=position,
    )


def check_spelling(text: str) -> None:
    """A spelling is printed into documents, so it may hold only the parts of a name."""
    commands = set(re.findall(r"\\([A-Za-z]+|.?)", text)) - SPELLING_COMMANDS
    stray = re.findall(r"[^A-Za-z0-9\\{}_^'*+\-,.()\[\] ]|\^\^", text)
    if commands or stray:
        found = "\\" + min(commands) if commands else stray[0]
        raise InputError(
            f"the spelling {text!r} holds {found}", "Use letters, accents, primes, scripts and brackets only."
        )
    atoms = _pattern(text)
    if not atoms or not atoms[0].is_letter:
        raise InputError(
            f"the spelling {text!r} does not start with a letter", "Write it like C'_b or \\hat{x}."
        )


def default_spellings(name: str) -> list[str]:
    """How a name is written with no `latex` key. The first is the one printed."""
    head, *scripts = name.split("_")
    marks = [s for s in scripts if s in DECORATIONS]
    literal = _letters(head) + _subscript(scripts)
    result = []
    if marks:
        base = _letters(head)
        for mark in marks:
            base = DECORATIONS[mark] % base
        result.append(base + _subscript([s for s in scripts if s not in DECORATIONS]))
    numbered = re.fullmatch(r"([A-Za-z]+)(\d+)", head)
    if numbered and numbered[1] in GREEK:
        result.append(_letters(numbered[1]) + _subscript([numbered[2], *scripts]))
    result.append(literal)
    if numbered:
        result.append(_letters(numbered[1]) + _subscript([numbered[2], *scripts]))
    if len(scripts) == 1 and len(scripts[0]) > 1:
        result.append(f"{_letters(head)}_{scripts[0]}")
    for usual, variant in VARIANTS.items():
        if head in (usual, variant):
            result.append("\\" + (variant if head == usual else usual) + _subscript(scripts))
    return result


def _letters(word: str) -> str:
    if word in GREEK:
        return "\\" + word
    return rf"\mathrm{{{word}}}" if len(word) > 2 and not word.isupper() and not word.isdigit() else word


def _subscript(parts: list[str]) -> str:
    return "_{" + ",".join(map(_letters, parts)) + "}" if parts else ""


def ascii_name(text: str) -> str:
    """A name with its Greek letters spelled out and its subscript digits lowered: θ₁ is theta_1."""
    text = re.sub("[₀-₉]+", lambda digits: "_" + digits.group(), text)
    letters = {character: word for word, character in GREEK.items() if not word.startswith("var")}
    return "".join(letters.get(c, c) for c in unicodedata.normalize("NFKC", text))
