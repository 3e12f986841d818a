"""One model file for each seed."""

from __future__ import annotations

import json
import random
import re
from collections.abc import Iterable
from dataclasses import dataclass

from benchmarks.hunt.rules import RULES

MOST_SYMBOLS = 3
RULE = re.compile(r"\$(\w+)(?:\[([^\]]*)\])?")
WORD = re.compile(r"[A-Za-z_]\w*")
# A bound that the declared symbols cannot meet would make an error of the whole file.
ASSUMPTIONS = (
    *("T > M", "T <= M", "T = M", "T = 1", "T < 2", "T >= 1", "M = T/2", "a*T < 1", "T > c", "T^2 = c"),
    *("a < 1", "a >= 0", "a = b", "a > b", "a >= b", "a != 1", "b <= 1", "D > c", "D >= c", "D = 2*c"),
    *("x >= 0", "x < 1", "x^2 <= 1", "x = T", "n >= 2", "n >= m", "n = 2", "n <= T", "M <= 1", "c = 1"),
)


@dataclass(frozen=True)
class Parameter:
    """A letter of the grammar: the domains that it may have, or the numbers that may stand for it."""

    domains: tuple[str, ...]
    numbers: tuple[str, ...]


RATE = Parameter(("positive", "nonnegative", "nonnegative", "real"), ("1", "2", "(1/2)", "(1/10)"))
SIZE = Parameter(("positive", "positive", "positive", "nonnegative"), ("1", "2", "3", "(1/2)"))
COUNT = Parameter(("positive integer", "nonnegative integer", "integer"), ("1", "2", "3"))
PARAMETERS = {
    "T": SIZE,
    "M": SIZE,
    "D": SIZE,
    "c": SIZE,
    "a": RATE,
    "b": RATE,
    "n": COUNT,
    "m": COUNT,
    "q": Parameter(("positive", "nonnegative"), ("(1/2)", "(1/4)", "(9/10)")),
    "x": Parameter(("real",), ("(-1)", "(1/2)", "2", "0")),
}


@dataclass(frozen=True)
class Specimen:
    """`subject` is the last entry, of which claims are made. `symbols` gives each one's domain."""

    seed: int
    kind: str
    symbols: dict[str, str]
    assume: tuple[str, ...]
    entries: str
    subject: str

    @property
    def text(self) -> str:
        lines = [f"assume = {json.dumps(self.assume)}"] if self.assume else []
        lines += ["[symbols]", *(f'{name} = "{domain}"' for name, domain in self.symbols.items())]
        return "\n".join([*lines, "[model]", self.entries, ""])

    @property
    def quantities(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(("F", self.subject)))


def generator(seed: int, purpose: str) -> random.Random:
    """Each purpose has its own stream, so that a change to one leaves the others' draws as they were."""
    return random.Random(f"{seed} {purpose}")


def expanded(text: str, rng: random.Random) -> str:
    def drawn(match: re.Match[str]) -> str:
        choice = rng.choice(RULES[match[1]])
        return expanded(choice.replace("@", match[2] or "@"), rng)

    return RULE.sub(drawn, text)


def letters(text: str) -> list[str]:
    return sorted(set(WORD.findall(text)) & PARAMETERS.keys())


def assumption(symbols: Iterable[str], rng: random.Random) -> list[str]:
    """One condition on these symbols, or none if the grammar has none."""
    known = set(symbols)
    fitting = [text for text in ASSUMPTIONS if set(letters(text)) <= known]
    return rng.sample(fitting, min(1, len(fitting)))


def specimen(seed: int) -> Specimen:
    rng = generator(seed, "model")
    kind = expanded("$kind", rng)
    entries, subject = expanded(f"${kind}", rng), "F"
    real = [name for name in letters(entries) if PARAMETERS[name] is not COUNT]
    if real and rng.random() < 0.4:
        entries += expanded(f'\nG = "$outer[{rng.choice(real)}]"', rng)
        subject = "G"
    kept = _kept(entries, rng)
    numbers = {name: rng.choice(PARAMETERS[name].numbers) for name in letters(entries) if name not in kept}
    entries = WORD.sub(lambda word: numbers.get(word[0], word[0]), entries)
    symbols = {name: rng.choice(PARAMETERS[name].domains) for name in kept}
    assume = [rng.choice(("q < 1", "q <= 1"))] if "q" in symbols and rng.random() < 0.8 else []
    if rng.random() < 0.35:
        assume += assumption(symbols, rng)
    if rng.random() < 0.05:
        assume.append(rng.choice(("F > 0", "F <= 1")))
    return Specimen(seed, kind, symbols, tuple(assume), entries, subject)


def _kept(entries: str, rng: random.Random) -> list[str]:
    """The letters that stay symbols. One that stands alone after a comma may be an operation's variable."""
    variables = [name for name in letters(entries) if _is_variable(name, entries)]
    others = [name for name in letters(entries) if name not in variables]
    room = max(0, MOST_SYMBOLS - len(variables))
    return sorted(variables + rng.sample(others, min(room, len(others)))) or ["T"]


def _is_variable(name: str, entries: str) -> bool:
    """Whether it is the second argument of an operation, where no number can stand."""
    for operation in re.finditer(r"\b(?:diff|integral|sum|limit|subs)\(", entries):
        depth = 0
        for at in range(operation.end(), len(entries)):
            depth += {"(": 1, ")": -1}.get(entries[at], 0)
            if depth == 0 and entries[at] == ",":
                if re.match(rf", {name}[,)]", entries[at:]):
                    return True
                break
    return False
