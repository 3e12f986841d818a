"""What judging a claim gives."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from functools import partial
from typing import Any

import sympy as sp

from symbolic.algebra.polish import polished
from symbolic.errors import Unsupported
from symbolic.frozen import freeze
from symbolic.guarding import or_else
from symbolic.nodes.pickling import Value
from symbolic.printing import conjunction, latex, plain
from symbolic.reading import Node, Notation
from symbolic.steps import Step


class Verdict(StrEnum):
    """What became of a claim. Each compares equal to its name, as in `verdict == "proved"`."""

    PROVED = "proved"
    SUPPORTED = "supported"
    APPROXIMATE = "approximate"
    REFUTED = "refuted"
    UNDECIDED = "undecided"

    @property
    def is_fault(self) -> bool:
        return self in (Verdict.REFUTED, Verdict.UNDECIDED)


@dataclass(frozen=True)
class Repair:
    """The whole corrected claim. In `tree`, each changed part is wrapped in a `mark` node."""

    tree: Node
    plain: str
    latex: str
    change: str
    verdict: Verdict


@dataclass(frozen=True)
class Judgement(Value):
    """A verdict and its evidence.

    | field | given for | meaning |
    |---|---|---|
    | reason | all but proved | what blocks a proof, or what fails, as one sentence |
    | steps | proved | the proof |
    | where | proved | the conditions for the sides to exist, where the assumptions do not imply them |
    | confirmed | proved, refuted | whether the second evaluator could reach the claim, and agreed |
    | points | supported | how many points were tried |
    | order, dropped | approximate | the order of the truncation, and the first term that it leaves out |
    | witness, values | refuted | a point of the domain, and each side's name and value there |
    | stride | a refuted shape | the step in each variable over which a difference fails at the witness |
    | instance | refuted | the formula that the witness takes for each unspecified function, by its head |
    | link | a chain | the link that fails or is truncated, counting from 1 |
    | row | a claim of several rows | the row whose verdict this is, unless all are proved |
    | timed_out | any but proved | whether a time limit decided the verdict |
    | sides | a refuted or approximate identity | the derived value and the printed one |
    | places | the same | where those two stand among the sides of the claim |
    | repair, hint | refuted, where found | a small edit that makes the claim true; a likely cause |
    """

    verdict: Verdict
    reason: str = ""
    steps: tuple[Step, ...] = ()
    points: int = 0
    order: int | None = None
    dropped: sp.Expr | None = None
    witness: dict[str, sp.Expr] | None = None
    values: tuple[tuple[str, sp.Float], ...] = ()
    link: int | None = None
    sides: tuple[sp.Expr, sp.Expr] | None = None
    places: tuple[int, int] | None = None
    repair: Repair | None = None
    hint: str = ""
    where: tuple[sp.Basic, ...] = ()
    confirmed: bool | None = None
    stride: dict[str, sp.Expr] | None = None
    instance: dict[str, str] = field(default_factory=dict)
    row: int | None = None
    timed_out: bool = False
    notation: Notation = field(default_factory=Notation, repr=False, compare=False)

    def __post_init__(self) -> None:
        freeze(self, *(name for name in ("witness", "stride", "instance") if getattr(self, name) is not None))

    def as_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "verdict": str(self.verdict),
            "reason": self.reason or None,
            "steps": [self.show(step) for step in self.steps] or None,
            "where": list(map(self.text, self.where)) or None,
            "confirmed": self.confirmed,
            "timed_out": self.timed_out or None,
            "points": self.points or None,
            "order": self.order,
            "dropped": None if self.dropped is None else self.text(self.dropped),
            "link": self.link,
            "row": self.row,
            "right": self.text(self.right) if self.sides else None,
            "hint": self.hint or None,
        }
        if self.witness is not None:
            data["witness"] = {name: _number(value) for name, value in self.witness.items()}
            data["witness_exact"] = {name: plain(value) for name, value in self.witness.items()}
            data["values"] = {name: _number(value) for name, value in self.values}
        if self.repair:
            data["repair"] = {
                "plain": self.repair.plain,
                "latex": self.repair.latex,
                "change": self.repair.change,
            }
        return {key: value for key, value in data.items() if value is not None}

    @property
    def right(self) -> sp.Expr:
        """The derived side of a failed identity, as an author would write it."""
        assert self.sides
        return or_else(self.sides[0], partial(polished, self.sides[0]))

    def text(self, formula: Node | sp.Basic) -> str:
        """The plain form or, for the rare formula that has none, SymPy's."""
        try:
            return plain(formula, self.notation)
        except Unsupported:
            return str(formula)

    def show(self, step: Step) -> str:
        return "  " * step.depth + step.render(self.text)

    def _scope(self, show: Callable[[Node], str]) -> str:
        return f", where {show(conjunction(self.where, self.notation))}" if self.where else ""

    def __str__(self) -> str:
        headline = f"{self.verdict}{self._scope(self.text)}"
        if self.row:
            headline += f" in row {self.row}"
        lines = [f"{headline}: {self.reason}" if self.reason else headline, *map(self.show, self.steps)]
        if self.witness:
            point = (f"{name} = {decimal(value)}" for name, value in self.witness.items())
            lines.append(f"at {', '.join(point)}")
        return "\n".join(lines)

    def _repr_markdown_(self) -> str:
        def typeset(formula: Node | sp.Basic) -> str:
            return f"${latex(formula, self.notation)}$"

        if not self.steps:
            return "    " + str(self).replace("\n", "\n    ")
        steps = (f"1. {step.render(typeset)}" for step in self.steps)
        return "\n".join([f"**{self.verdict}**{self._scope(typeset)}\n", *steps])


def decimal(value: sp.Expr) -> str:
    """A witness as a reader would type it: a decimal where that is exact, else a fraction or formula."""
    if not value.is_Rational:
        return plain(value)
    places = next((n for n in range(40) if 10**n % value.q == 0), None)
    if not places:
        return str(value)
    digits = str(abs(value.p) * 10**places // value.q).rjust(places + 1, "0")
    sign = "-" if value.p < 0 else ""
    return f"{sign}{digits[:-places]}.{digits[-places:]}"


def _number(value: sp.Expr) -> int | float | str:
    """JSON has no infinity, so what no float can hold is given as text."""
    if value.is_Integer:
        return int(value)
    return float(value) if abs(value) < 1e308 else str(value)
