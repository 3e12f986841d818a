"""LaTeX source cut into commands and characters, with comments gone and Unicode spelled as LaTeX."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator

from symbolic.errors import InputError
from symbolic.reading.atoms import Atom
from symbolic.reading.vocabulary import KEYWORDS, SYNONYMS

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻"
LENGTH = r"\s*[-+]?\s*[\d.]+\s*(?:pt|mm|cm|ex|em|in|mu)"
# The end of one display and the start of another.
NEXT_DISPLAY = r"\$\$?\s+\$\$?|\\[\])]\s*\\[\[(]"
LEXEME = re.compile(
    rf"(?P<row>\\\\\*?(?:\[{LENGTH}\s*\])?|{NEXT_DISPLAY})"
    rf"|(?P<gap>\\hskip{LENGTH}|\.{{4,}}|-{{3,}})"
    rf"|(?P<shift>\\(?:m?kern|raise|lower)(?:{LENGTH}|\s*-?\s*\\nulldelimiterspace))"
    r"|(?P<space>~|\\(?:\s|\Z))"
    r"|(?P<word>(?<![A-Za-z])(?:if|for all|for|when|where|and|or|otherwise)(?![A-Za-z_^]))"
    rf"|(?P<raised>[{SUPERSCRIPTS}]+)|(?P<lowered>[₀-₉]+)|(?P<comment>%(?<![0-9]%)(?<![0-9] %).*\n)"
    r"|\\not=|\\[A-Za-z]+|\\.|<=|>=|:=|(?<=\s)!=|\.\.\.|\S"
)
STAND_INS = {"row": "\\\\", "gap": r"\quad", "space": "\\ "}
BEFORE_A_WORD = (",", "&", r"\quad", "\\ ", r"\;", r"\,", "$", "for", "\\\\")
COMBINING = {"\u0302": r"\hat", "\u0303": r"\tilde", "\u0304": r"\bar", "\u0305": r"\bar"}


def lexemes(text: str) -> list[Atom]:
    result: list[Atom] = []
    for match in LEXEME.finditer(text):
        if match.lastgroup == "word":
            # Bare letters are a word only where they are set off from the formula.
            is_word = result and result[-1].text in BEFORE_A_WORD
            found = [KEYWORDS[match.group().replace(" ", "")]] if is_word else match.group().replace(" ", "")
            result += [Atom(piece, match.start() + i) for i, piece in enumerate(found)]
        elif match.group() in COMBINING and result:
            result.insert(-1, Atom(COMBINING[match.group()], result[-1].position))
        else:
            result += [Atom(SYNONYMS.get(piece, piece), match.start()) for piece in _pieces(match)]
    return result


def _pieces(match: re.Match[str]) -> Iterator[str]:
    text, kind = match.group(), match.lastgroup
    if kind in STAND_INS:
        yield STAND_INS[kind]
    elif kind in ("raised", "lowered"):
        yield from ("^" if kind == "raised" else "_", "{", *unicodedata.normalize("NFKC", text), "}")
    elif text == "%" and re.match(r"[ \t]*(\n|[A-Za-z]{3})", match.string[match.end() :][:200]):
        raise InputError(
            "this % may be a percentage or start a comment",
            r"Write \% for a percentage, or remove the comment.",
            position=match.start(),
        )
    elif text == "...":
        yield r"\dots"
    elif text == "″":
        yield from ("'", "'")
    elif not kind and unicodedata.category(text[0]) != "Cf":
        yield from _plain_forms(text)


def _plain_forms(text: str) -> list[str]:
    """A PDF's italic letters, wide forms and one-character fractions as ordinary characters."""
    if text.isascii() or text in SYNONYMS or len(text) > 1:
        return [text]
    style, plain = unicodedata.decomposition(text).partition(" ")[0], unicodedata.normalize("NFKC", text)
    if style == "<fraction>":
        top, _, bottom = plain.partition("⁄")
        return [r"\frac", "{", *top, "}", "{", *bottom, "}"]
    if text.isdecimal():
        return [str(unicodedata.decimal(text))]
    return [plain if style in ("<font>", "<wide>") else text]
