"""What an audit finds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from derivations.modelfile.contents import ModelFile
from derivations.modelfile.data import Printed
from derivations.solving.solution import Solution
from symbolic.frozen import freeze, thawed
from symbolic.nodes.pickling import Value
from symbolic.statement import Claim
from symbolic.verdicts import Judgement


@dataclass(frozen=True)
class Truncation(Value):
    """A claim that was found approximate. `entry_name` is the entry that it stands for, if it names one."""

    label: str
    exact: sp.Expr
    printed: sp.Expr
    entry_name: str = ""


@dataclass(frozen=True)
class PrintedOptimum:
    """`objective` is the exact model's at the printed `values`, and `excess` is how much worse that is."""

    values: Mapping[str, float]
    objective: float | None
    excess: float | None
    feasible: bool
    optimum_of: str
    sentence: str

    def __post_init__(self) -> None:
        freeze(self, "values")

    def as_json(self) -> dict[str, Any]:
        keys = ("objective", "excess", "feasible", "optimum_of")
        return {"values": thawed(self.values)} | {key: getattr(self, key) for key in keys}


@dataclass(frozen=True)
class Figure:
    """`row` is its row's name in a table. A figure is undecided where its formula has a `problem`."""

    name: str
    printed: str
    computed: float | None
    verdict: Literal["matches", "differs", "undecided"]
    shown: str = ""
    row: str = ""
    problem: str = ""

    @classmethod
    def undecided(cls, printed: Printed, problem: str, row: str = "") -> Figure:
        return cls(printed.formula, printed.text, None, "undecided", row=row, problem=problem)

    def as_json(self) -> dict[str, Any]:
        extra = {"row": self.row, "reason": self.problem}
        found = {
            "name": self.name,
            "printed": self.printed,
            "computed": self.computed,
            "verdict": self.verdict,
        }
        return found | {key: text for key, text in extra.items() if text}


@dataclass(frozen=True)
class ExampleCheck(Value):
    """`point` holds the exact inputs and the optimum. `problem` says why the example has no optimum."""

    name: str
    about: str
    figures: tuple[Figure, ...]
    solution: Solution | None
    point: Mapping[sp.Symbol, sp.Expr] = field(repr=False)
    problem: str = ""
    printed_optimum: PrintedOptimum | None = None

    def __post_init__(self) -> None:
        freeze(self, "point")

    @property
    def has_fault(self) -> bool:
        return any(figure.verdict != "matches" for figure in self.figures)

    def as_json(self) -> dict[str, Any]:
        extra = {
            "optimum": self.solution and self.solution.as_json(),
            "printed_optimum": self.printed_optimum and self.printed_optimum.as_json(),
            "problem": self.problem,
        }
        figures = [figure.as_json() for figure in self.figures]
        return {"name": self.name, "printed": figures} | {key: part for key, part in extra.items() if part}


@dataclass(frozen=True)
class Finding:
    """`inherits` is the label of an earlier claim whose fault alone explains this one's.

    `errors` gives an approximate claim's relative error at each example, by the example's name.
    """

    claim: Claim
    judgement: Judgement
    inherits: str = ""
    errors: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        freeze(self, "errors")

    @property
    def row(self) -> Claim:
        """The statement that the evidence is about: the whole claim, unless that has several rows."""
        return self.claim.rows[(self.judgement.row or 1) - 1]

    def as_json(self) -> dict[str, Any]:
        extra = {"inherits": self.inherits, "errors": thawed(self.errors)}
        return {
            "label": self.claim.label,
            **self.judgement.as_json(),
            **{k: v for k, v in extra.items() if v},
        }


@dataclass(frozen=True)
class AuditRecord:
    paper: ModelFile = field(repr=False)
    findings: tuple[Finding, ...]
    examples: tuple[ExampleCheck, ...]

    @property
    def has_fault(self) -> bool:
        """Whether anything is refuted, differs or is undecided."""
        faults = (finding.judgement.verdict.is_fault for finding in self.findings)
        return any(faults) or any(example.has_fault for example in self.examples)

    def __getitem__(self, label: str) -> Finding:
        return {finding.claim.label: finding for finding in self.findings}[label]

    def as_json(self) -> dict[str, Any]:
        return {
            "title": self.paper.title,
            "claims": [finding.as_json() for finding in self.findings],
            "examples": [example.as_json() for example in self.examples],
        }
