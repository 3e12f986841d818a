"""The LaTeX that our printer writes, as nested boxes that can be measured or turned into MathML.

| text | parts |
|---|---|
| a character or a command without arguments | |
| a command with arguments, or `{` | each argument |
| SCRIPTS | the base, the subscript and the superscript |
| `\\left` | the opening bracket, the inside and the closing bracket |
| `cases`, `aligned` | each row, as one CELL box for each column |
"""

from __future__ import annotations

import re
from dataclasses import dataclass

SCRIPTS, CELL, WORDS = "scripts", "cell", "words"
ACCENTS = {r"\hat": "^", r"\widehat": "^", r"\bar": "¯", r"\overline": "¯", r"\tilde": "~",
           r"\widetilde": "~", r"\dot": "˙", r"\check": "ˇ", r"\underline": "_"}  # fmt: skip
FONTS = (r"\mathrm", r"\mathit", r"\mathbf", r"\mathcal", r"\mathbb", r"\operatorname")
SIZES = (r"\Bigl", r"\Bigr")
ARGUMENTS = {r"\frac": 2, r"\binom": 2} | dict.fromkeys([r"\sqrt", r"\boxed", *ACCENTS, *FONTS, *SIZES], 1)
LEXEME = re.compile(r"\\(?:begin|end|text)\{[^{}]*\}|\\[A-Za-z]+|\\.|\S")
OPERATORS = {"+": "+", "-": "−", "=": "=", "<": "<", ">": ">", r"\le": "≤", r"\ge": "≥", r"\ne": "≠",
             r"\approx": "≈", r"\sim": "∼", r"\to": "→", r"\cdot": "⋅", r"\times": "×"}  # fmt: skip
FUNCTIONS = {
    r"\ln", r"\exp", r"\min", r"\max", r"\lim", r"\Pr",
    r"\sin", r"\cos", r"\tan", r"\arctan", r"\sinh", r"\cosh", r"\tanh",
}  # fmt: skip
# In the widths of a digit, from the metrics of Computer Modern.
WIDTHS = {
    r"\int": 2.0, r"\sum": 3.2, r"\,": 0.35, r"\quad": 2.0, r"\infty": 2.0, ",": 0.9, "(": 0.8, ")": 0.8,
    "'": 0.6, "m": 1.8, "w": 1.5, "M": 2.2, "W": 2.2, "H": 1.85, "N": 1.85, "i": 0.7, "t": 0.75,
}  # fmt: skip
MARGINS = {r"\frac": 0.5, r"\binom": 3.0, r"\sqrt": 2.0, r"\boxed": 1.0, r"\Bigl": 0.5, r"\Bigr": 0.5}


@dataclass(frozen=True)
class Box:
    text: str
    parts: tuple[Boxes, ...] = ()


Boxes = tuple[Box, ...]


def boxes(source: str) -> Boxes:
    return _Parser(source).sequence()


class _Parser:
    def __init__(self, source: str) -> None:
        self.pending = LEXEME.findall(source)[::-1]

    def take(self) -> str:
        return self.pending.pop() if self.pending else ""

    def sequence(self) -> Boxes:
        """Boxes up to, and not including, whatever ends a group, a bracket, a cell or a row."""
        found: list[Box] = []
        while self.pending and not re.match(r"[}&]|\\right\Z|\\\\|\\end", self.pending[-1]):
            if self.pending[-1] in "_^'":
                found.append(self.scripted(found.pop() if found else Box("{", ((),))))
            else:
                found.append(self.box())
        return tuple(found)

    def scripted(self, base: Box) -> Box:
        below: Boxes = ()
        above: Boxes = ()
        while self.pending and self.pending[-1] in "_^'":
            mark = self.take()
            if mark == "_":
                below += self.argument()
            else:
                above += self.argument() if mark == "^" else (Box(r"\prime"),)
        return Box(SCRIPTS, ((base,), below, above))

    def argument(self) -> Boxes:
        box = self.box()
        return box.parts[0] if box.text == "{" else (box,)

    def box(self) -> Box:
        text = self.take()
        if text == "{":
            inside = self.sequence()
            self.take()
            return Box(text, (inside,))
        if text == r"\left":
            opener, inside, _, closer = self.take(), self.sequence(), self.take(), self.take()
            return Box(text, ((Box(opener),), inside, (Box(closer),)))
        command, brace, content = text.partition("{")
        if brace and command == r"\text":
            return Box(WORDS, (tuple(map(Box, content[:-1])),))
        if brace and command == r"\begin":
            return Box(content[:-1], self.rows())
        return Box(text, tuple(self.argument() for _ in range(ARGUMENTS.get(text, 0))))

    def rows(self) -> tuple[Boxes, ...]:
        rows: list[list[Box]] = []
        separator = "\\\\"
        while separator in ("&", "\\\\"):
            if separator != "&":
                rows.append([])
            rows[-1].append(Box(CELL, (self.sequence(),)))
            separator = self.take()
        return tuple(map(tuple, rows))


def width(source: str) -> float:
    """An estimate of the width in print, in the widths of a digit."""
    return _total(boxes(source))


def _total(row: Boxes, in_script: bool = False) -> float:
    return sum(_width(box, in_script) for box in row)


def _width(box: Box, in_script: bool) -> float:
    if box.text == SCRIPTS:
        base, *scripts = box.parts
        own, scripted = _total(base, in_script), 0.1 + 0.8 * max(_total(s, True) for s in scripts)
        return max(own, scripted) + 0.4 if base[0].text in (r"\sum", r"\lim") else own + scripted
    if box.text in ("cases", "aligned"):
        columns = range(max(map(len, box.parts)))
        widest = (max(_total(row[i : i + 1]) for row in box.parts) for i in columns)
        return sum(widest) + (4.5 if box.text == "cases" else 0.6)
    if box.text == r"\left":
        return _total(box.parts[1], in_script) + 3.6
    if box.parts:
        return max(_total(part, in_script) for part in box.parts) + MARGINS.get(box.text, 0)
    if box.text in OPERATORS:
        return 1.55 if in_script else 2.6
    if box.text in FUNCTIONS:
        return 1.1 * len(box.text)
    return WIDTHS.get(box.text, 1.6 if box.text[-1:].isupper() or box.text[1:2].isupper() else 1.1)
