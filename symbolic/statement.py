"""A claim as it was stated: read, but not yet judged."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from symbolic.errors import InputError, located
from symbolic.model import Model
from symbolic.reading import Formula, Node
from symbolic.reading.tree import CURVATURES, EXTREMES, TRENDS


@dataclass(frozen=True)
class Claim:
    """`assume` holds for this claim only, and includes any range written after the formula."""

    model: Model
    says: Formula
    assume: tuple[Formula, ...] = ()
    small: tuple[str, ...] = ()
    label: str = ""
    about: str = ""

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
        formula = model.read(says, place)
        with located(model.place(place), formula.text):
            _check_form(formula.tree)
        conditions = [model.read(text, f"{place} (assume)") for text in assume]
        conditions += [Formula(formula.text, condition) for condition in formula.ranges]
        return cls(model, formula, tuple(conditions), tuple(small), label, about)


def _check_form(tree: Node) -> None:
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
