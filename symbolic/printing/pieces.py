"""Small pieces of LaTeX source, typed as an author types them."""

from __future__ import annotations

import re

from symbolic.printing.boxes import SCRIPTS, boxes
from symbolic.printing.rows import BREAK


def script(mark: str, text: str) -> str:
    return mark + (text if len(text) == 1 and text.isalnum() else f"{{{text}}}")


def lean(spelling: str) -> str:
    """T_b, as an author types it, for T_{b}."""
    return re.sub(r"_\{([A-Za-z0-9])\}(?![A-Za-z0-9])", r"_\1", spelling)


def spaced(mark: str, text: str) -> str:
    return mark + text if mark in ("d", r"\mathrm{d}") else f"{mark} {text}"


def has_superscript(text: str) -> bool:
    """Whether a power after this would be a second superscript, which TeX refuses."""
    if "'" not in text and "^" not in text:
        return False
    last = boxes(text)[-1]
    return last.text == SCRIPTS and bool(last.parts[2])


def boxed(source: str) -> str:
    """A box cannot span rows, so each piece between two places to break gets its own."""
    pieces = BREAK.split(source)
    lead = ["{}" if piece.startswith(("+ ", "- ")) else "" for piece in pieces]
    pieces[::2] = [rf"\boxed{{{gap}{piece}}}" for gap, piece in zip(lead[::2], pieces[::2], strict=True)]
    return "".join(pieces)
