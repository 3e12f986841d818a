"""The one error that bad input raises: a place, a cause and a remedy."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

EXCERPT_REACH = 45


class InputError(ValueError):
    """Input that cannot be used. Printing it gives the whole message."""

    def __init__(self, cause: str, remedy: str = "", *, place: str = "", position: int | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.remedy = remedy
        self.place = place
        self.position = position
        self.formula = ""

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.cause}" if self.place else self.cause]
        if self.formula and self.position is not None:
            start = max(0, self.position - EXCERPT_REACH)
            excerpt = self.formula[start : self.position + EXCERPT_REACH]
            lead = "..." if start else ""
            lines[0] += f" (column {self.position + 1})"
            lines.append("    " + lead + "".join(c if c.isprintable() else " " for c in excerpt))
            lines.append("    " + " " * (len(lead) + self.position - start) + "^")
        if self.remedy:
            lines.append(f"  {self.remedy}")
        return "\n".join(lines)


class SeveralErrors(InputError):
    """Every fault of one file, so that the user can mend them in one pass."""

    def __init__(self, errors: Sequence[InputError]) -> None:
        self.errors = list({str(error): error for error in errors}.values())
        super().__init__("\n\n".join(str(error) for error in self.errors))

    def __str__(self) -> str:
        return self.cause


@contextmanager
def located(place: str, formula: str = "") -> Iterator[None]:
    """Name the place of any error from the block that does not yet have one."""
    try:
        yield
    except InputError as error:
        if not error.place:
            error.place = place
            error.formula = error.formula or formula
        raise


@contextmanager
def collecting(errors: list[InputError]) -> Iterator[None]:
    """Note an error from the block and go on, so that all of a file's faults can be listed together."""
    try:
        yield
    except InputError as error:
        errors.extend(error.errors if isinstance(error, SeveralErrors) else [error])


def did_you_mean(word: str, known: Iterable[str], cutoff: float = 0.5) -> str:
    """A sentence that offers the nearest known word, or nothing."""
    names = sorted(known)
    plain = word.lower().replace("_", "")
    near = [name for name in names if name.lower().replace("_", "") == plain]
    sizable = [name for name in names if 2 * len(name) >= len(word)]
    near = near or difflib.get_close_matches(word, sizable, n=1, cutoff=cutoff)
    return f"Did you mean {near[0]}? " if near else ""


class Unsupported(InputError):
    """Valid mathematics that the engine cannot carry out. A claim that needs it is undecided."""
