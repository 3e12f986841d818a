"""Any text as LaTeX that prints it and does nothing else."""

from __future__ import annotations

import re
import unicodedata

from symbolic.reading.vocabulary import GREEK

SPECIALS = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # Each could be an option of a `\\` before it.
    **{letter: f"$\\{word}$" for word, letter in GREEK.items()},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\`{}", "–": "--", "—": "---", "‘": "`", "’": "'",
    "“": "``", "”": "''", "…": r"\dots{}", "−": "$-$", "×": r"$\times$", "·": r"$\cdot$", "≤": r"$\le$",
    "≥": r"$\ge$", "≈": r"$\approx$", "≠": r"$\ne$", "±": r"$\pm$", "∞": r"$\infty$", "→": r"$\to$",
    "′": "$'$", "°": r"$^\circ$", "§": r"\S{}", "£": r"\pounds{}", "€": r"\texteuro{}", "ß": r"\ss{}",
    "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}",
    "Ł": r"\L{}", "ı": r"\i{}",
}  # fmt: skip
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0328",
                   "`'^~=u.\"rHvdck", strict=True))  # fmt: skip
LONGEST_WORD = 24


def latex_text(text: str) -> str:
    """A character that pdflatex has no glyph for is shown by its code point, as in [U+0633]."""
    words = re.split(r"\s+", unicodedata.normalize("NFC", text))
    source = " ".join(_word(word) for word in words)
    return re.sub(r"(?<!\S)--(?=[a-z])", "-{}-", source)  # An option keeps both of its hyphens.


def _word(word: str) -> str:
    pieces = list(map(_character, word))
    printed = sum(8 if piece.startswith("{[}U+") else 1 for piece in pieces)
    return (r"\allowbreak{}" if printed > LONGEST_WORD else "").join(pieces)


def _character(character: str) -> str:
    if character in SPECIALS:
        return SPECIALS[character]
    if character.isascii() and character.isprintable():
        return character
    base, *marks = tuple(unicodedata.normalize("NFKD", character))
    if base.isascii() and base.isalpha() and marks and all(mark in ACCENTS for mark in marks):
        return "".join(f"\\{ACCENTS[mark]}{{" for mark in reversed(marks)) + base + "}" * len(marks)
    if base != character and all(part in SPECIALS or part.isascii() for part in (base, *marks)):
        return "".join(map(_character, (base, *marks)))
    return f"{{[}}U+{ord(character):04X}{{]}}"
