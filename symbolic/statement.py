"""A claim as it was stated: read, but not yet judged."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace

from symbolic.errors import InputError, located
from symbolic.model import Model
from symbolic.reading import Formula, Node, read_statements
from symbolic.reading.tree import CURVATURES, EXTREMES, TRENDS


@dataclass(frozen=True)
class Claim:
    """`assume` holds for this claim only, and includes any range written after the formula.

    Where the text has several rows that are statements, `says` is the first and `further` holds the others.
    """

    model: Model
    says: Formula
    assume: tuple[Formula, ...] = ()
    small: tuple[str, ...] = ()
    label: str = ""
    about: str = ""
    further: tuple[Claim, ...] = ()

    @property
    def rows(self) -> tuple[Claim, ...]:
        """Each statement as a claim of its own."""
        return (replace(self, further=()), *self.further) if self.further else (self,)

    @property
    def place(self) -> str:
        return f"claim {self.label}".strip()

    @classmethod
    def read(
        cls,
        model: Model,
        says: str,
        assume: Iterable[str] = (),
        small: Iterable[str] = (),
        label: str = "",
        about: str = "",
    ) -> Claim:
        place = f"claim {label}".strip()
        with located(model.place(place), says):
            formulas = read_statements(says, model.notation)
        with located(model.place(place), formulas[0].text):
            for formula in formulas:
                _check_form(formula.tree)
        conditions = [model.read(text, f"{place} (assume)") for text in assume]
        small, rows = tuple(small), []
        for formula in formulas:
            own = (*conditions, *(Formula(formula.text, condition) for condition in formula.ranges))
            rows.append(cls(_counting(model, formula.counters), formula, own, small, label, about))
        return replace(rows[0], further=tuple(rows[1:]))


def _counting(model: Model, names: Iterable[str]) -> Model:
    """The model with these symbols as integers, as `i = 1, ..., n` makes them."""
    symbols = [model.symbols[name] for name in names if name in model.symbols]
    whole = (replace(s, domain=f"{s.domain} integer") for s in symbols if "integer" not in s.domain)
    return model.variant(whole)


def _check_form(tree: Node) -> None:
    if tree.kind in ("and", "or"):
        raise InputError(
            f"this is not a claim, but several joined by `{tree.kind}`", "Give each statement its own claim."
        )
    if tree.kind != "relation" and not tree.is_builtin(*CURVATURES, *TRENDS):
        raise InputError(
            "this is not a claim", "Write a = b, a < b, convex(f, x), increasing(f, x) or argmin(f, x) = ..."
        )
    extremes = [side for side in tree.args if side.is_builtin(*EXTREMES)]
    if extremes and (len(extremes) > 1 or set(tree.text.split()) - {"=", "~"}):
        raise InputError(
            "an optimum can only be set equal to a formula",
            "Write argmin(f, x) = ...",
            position=extremes[0].position,
        )
