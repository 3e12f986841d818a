"""Numbers as spreadsheets write them: decimal commas, grouped thousands and accountants' signs."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Mapping
from decimal import Decimal

# Nearly every cell is one of these, which need no closer look. Only three decimals can be thousands.
PLAIN = re.compile(r"-?(\d+(\.(\d\d?|\d{4,}))?|0\.\d{3})(e[-+]?\d{1,3})?\Z", re.ASCII)
DATE = re.compile(r"\d{1,4}([-/.])\d\d?\1\d\d(\d\d)?\Z")


def _pattern(mark: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{grouping} '’]\d{{3}})+|\d+|(?=[{mark}]\d)"
    return re.compile(rf"([-+]?)({whole})(?:[{mark}](\d*))?([eE][-+]?\d{{1,4}})? ?(%?)\Z", re.ASCII)


PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def _readings(text: str) -> dict[str, str]:
    """The number written with a point, for each decimal mark under which the text is one."""
    text = unicodedata.normalize("NFKC", text).replace("−", "-").replace("–", "-")
    if negative := re.fullmatch(r"\(([\d., ]+)\)|([\d., ]+)-", text):
        text = "-" + (negative[1] or negative[2]).strip()
    readings = {}
    for mark, pattern in PATTERNS.items():
        if found := pattern.match(text):
            sign, whole, fraction, exponent, percent = found.groups("")
            number = sign.strip("+") + (re.sub(r"\D", "", whole) or "0")
            if fraction:
                number += f".{fraction}"
            readings[mark] = f"{Decimal(number + exponent).scaleb(-2):f}" if percent else number + exponent
    return readings


def is_number(text: str) -> bool:
    return bool(_readings(text))


def are_plain(texts: Iterable[str]) -> bool:
    """Whether these are as a program writes them, so that between commas they need no closer look."""
    return not re.search(r"[^0-9.e\n-]|[0-9.]-|\.\d*\.", "\n".join(texts))


def _marks_shown(texts: Iterable[str]) -> set[str]:
    marks: set[str] = set()
    for text in texts:
        if PLAIN.match(text):
            if "." in text:
                marks.add(".")
        elif len(readings := _readings(text)) == 1:
            marks.update(readings)
    return marks


def decimal_marks(columns: Mapping[str, Iterable[str]], european: bool) -> dict[str, set[str]]:
    """The marks that each column's plain cases show, or failing those the whole table's.

    With nothing to go by, 1.234 has a decimal point, unless the table is separated by semicolons.
    """
    shown = {name: _marks_shown(texts) for name, texts in columns.items()}
    anywhere = set().union(*shown.values())
    return {name: marks or anywhere or (set() if european else {"usual"}) for name, marks in shown.items()}


def normalised(text: str, marks: set[str]) -> tuple[str, str]:
    """The cell with any number in it written plainly, and why it cannot be trusted, if it cannot."""
    if PLAIN.match(text):
        return text, ""
    readings = _readings(text)
    if not readings:
        return text, "looks like a date, which a spreadsheet may have made of it" if DATE.match(text) else ""
    if len(set(readings.values())) == 1:
        return next(iter(readings.values())), ""
    if marks == {"usual"} and "," not in text:
        return readings["."], ""
    if marks in ({"."}, {","}):
        return readings[min(marks)], ""
    return (
        text,
        f"is ambiguous: write {readings['.']} or {readings[',']}, with a further 0 after any decimals",
    )
