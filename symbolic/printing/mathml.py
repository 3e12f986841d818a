"""The LaTeX that our printer writes, as MathML, which browsers draw with no script and no network."""

from __future__ import annotations

import unicodedata
from html import escape
from itertools import groupby

from symbolic.printing.boxes import (
    ACCENTS,
    FONTS,
    FUNCTIONS,
    OPERATORS,
    SCRIPTS,
    SIZES,
    WORDS,
    Box,
    Boxes,
    boxes,
)
from symbolic.reading.vocabulary import GREEK

# TeX and Unicode disagree on which epsilon and phi are the variants.
LETTERS = {"\\" + word: letter for word, letter in GREEK.items()} | {
    r"\epsilon": "ϵ", r"\varepsilon": "ε", r"\phi": "ϕ", r"\varphi": "φ", r"\infty": "∞", r"\partial": "∂",
}  # fmt: skip
SIGNS = {
    r"\lvert": "|", r"\rvert": "|", r"\lfloor": "⌊", r"\rfloor": "⌋", r"\lceil": "⌈", r"\rceil": "⌉",
    r"\prime": "′", r"\ast": "∗", "*": "∗", r"\star": "⋆", r"\dagger": "†", r"\circ": "∘", r"\_": "_",
}  # fmt: skip
BIG_OPERATORS = {r"\int": "∫", r"\sum": "∑"}
SPACES = {r"\,": "0.17em", r"\quad": "1em", "\\ ": "0.3em"}
ALPHABETS = {r"\mathcal": "SCRIPT", r"\mathbb": "DOUBLE-STRUCK", r"\mathbf": "BOLD"}
THIN_SPACE = '<mspace width="0.17em"></mspace>'


def from_latex(source: str, display: bool = True) -> str:
    """A `<math>` element that sits in a line of text. With `display`, its fractions are at full size.

    A highlighted part has the class `changed`.
    """
    return _tag("math", _row(boxes(source)), displaystyle=str(display).lower())


def _tag(name: str, *children: str, **attributes: str) -> str:
    stated = "".join(f' {key.rstrip("_")}="{value}"' for key, value in attributes.items())
    return f"<{name}{stated}>{''.join(children)}</{name}>"


def _row(row: Boxes) -> str:
    items: list[str] = []
    previous = ""
    for is_number, run in groupby(row, lambda box: box.text in tuple("0123456789.")):
        if is_number:
            previous = "".join(box.text for box in run)
            items.append(_tag("mn", previous))
            continue
        for box in run:
            if (box.text in FUNCTIONS or box.text == r"\operatorname") and _is_operand(previous):
                items.append(THIN_SPACE)
            sign = box.text == "-" and previous not in ("", "{") and not _is_operand(previous)
            items.append(_tag("mo", "−", form="prefix") if sign else _element(box))
            previous = box.text
    return items[0] if len(items) == 1 else _tag("mrow", *items)


def _is_operand(text: str) -> bool:
    return text not in ("", "(", "[", ",", r"\Bigl", r"\lvert", r"\lfloor", r"\lceil", *OPERATORS)


def _text(row: Boxes) -> str:
    return escape("".join(LETTERS.get(b.text) or SIGNS.get(b.text) or b.text.lstrip("\\") for b in row))


def _element(box: Box) -> str:
    text, parts = box.text, box.parts
    if not parts:
        return _leaf(box)
    if text == SCRIPTS:
        return _scripts(*parts)
    if text == WORDS:
        return _tag("mtext", _text(parts[0]).replace(" ", "\N{NO-BREAK SPACE}"))
    if text in FONTS and not any(inner.parts for inner in parts[0]):
        return _styled(text, _text(parts[0]))
    if text in ACCENTS:
        name, flag = ("munder", "accentunder") if text == r"\underline" else ("mover", "accent")
        return _tag(name, _row(parts[0]), _tag("mo", ACCENTS[text]), **{flag: "true"})
    if text in SIZES:
        return _tag("mo", _text(parts[0]), stretchy="true", symmetric="true", minsize="2em", maxsize="2em")
    if text == r"\left":
        return _fenced(_text(parts[0]).strip("."), _row(parts[1]), _text(parts[2]))
    if text == r"\binom":
        return _fenced("(", _tag("mfrac", *map(_row, parts), linethickness="0"), ")")
    if text in ("cases", "aligned"):
        lines = (_tag("mtr", *(_tag("mtd", _cell(cell.parts[0])) for cell in row)) for row in parts)
        table = _tag("mtable", *lines, class_=text, displaystyle="true")
        return _fenced("{", table, "") if text == "cases" else table
    if text == r"\boxed":
        return _tag("mrow", _cell(parts[0]), class_="changed")
    return _tag({r"\frac": "mfrac", r"\sqrt": "msqrt"}.get(text, "mrow"), *map(_row, parts))


def _cell(row: Boxes) -> str:
    """A sign that carries on a formula keeps the spacing that it has between two terms."""
    return _row((Box("{", ((),)), *row) if row and row[0].text in OPERATORS.keys() - {"-"} else row)


def _leaf(box: Box) -> str:
    text = box.text
    if text in SPACES:
        return _tag("mspace", width=SPACES[text])
    if text in OPERATORS or text in BIG_OPERATORS:
        return _tag("mo", escape((OPERATORS | BIG_OPERATORS)[text]))
    if text in LETTERS or text in FUNCTIONS or text.isalpha():
        upright = {"mathvariant": "normal"} if text[1:2].isupper() else {}
        return _tag("mi", _text((box,)), **upright)
    tight = {} if text == "," else {"lspace": "0", "rspace": "0", "stretchy": "false"}
    return _tag("mo", _text((box,)), **tight)


def _scripts(base: Boxes, below: Boxes, above: Boxes) -> str:
    stacked = base[0].text in (r"\sum", r"\lim")
    lower, upper, both = ("munder", "mover", "munderover") if stacked else ("msub", "msup", "msubsup")
    name = (both if below else upper) if above else lower
    return _tag(name, _row(base), *(_row(script) for script in (below, above) if script))


def _fenced(opener: str, inside: str, closer: str) -> str:
    left, right = (_tag("mo", sign, stretchy="true") if sign else "" for sign in (opener, closer))
    return _tag("mrow", left, inside, right)


def _styled(font: str, word: str) -> str:
    if font == r"\mathit":
        return _tag("mrow", *(_tag("mi", letter) for letter in word))
    if font in ALPHABETS:
        word = "".join(_in_alphabet(ALPHABETS[font], letter) for letter in word)
    return _tag("mi", word, mathvariant="normal")


def _in_alphabet(alphabet: str, letter: str) -> str:
    name = f"{alphabet} {'CAPITAL' if letter.isupper() else 'SMALL'} {letter}"
    for candidate in (f"MATHEMATICAL {name}", name):
        try:
            return unicodedata.lookup(candidate)
        except KeyError:
            continue
    return letter
