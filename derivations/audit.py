"""Checking a whole paper: every claim, then every printed figure."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import sympy as sp

from derivations.figures import ExampleCheck, Truncation, compare_examples
from derivations.posing import Progress, pose
from symbolic.balls import enclose
from symbolic.confirming import Samples
from symbolic.errors import SeveralErrors
from symbolic.guarding import or_else
from symbolic.judging import SECONDS
from symbolic.judging.inheritance import source_of_fault
from symbolic.statement import Claim
from symbolic.verdicts import Judgement, Verdict

if TYPE_CHECKING:
    from derivations.paper import Paper
    from symbolic.errors import InputError


@dataclass(frozen=True)
class Finding:
    """`inherits` is the label of an earlier claim whose fault alone explains this one's.

    `errors` gives an approximate claim's relative error at each example, by the example's name.
    """

    claim: Claim
    judgement: Judgement
    inherits: str = ""
    errors: dict[str, float] = field(default_factory=dict)

    @property
    def row(self) -> Claim:
        """The statement that the evidence is about: the whole claim, unless that has several rows."""
        return self.claim.rows[(self.judgement.row or 1) - 1]

    def as_json(self) -> dict[str, Any]:
        extra = {"inherits": self.inherits, "errors": self.errors}
        return {
            "label": self.claim.label,
            **self.judgement.as_json(),
            **{k: v for k, v in extra.items() if v},
        }


@dataclass(frozen=True)
class Audit:
    paper: Paper = field(repr=False)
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

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the audit as one HTML page or a LaTeX document, as the file's suffix says."""
        from derivations.reporting import write_report

        write_report(self, path)

    def __str__(self) -> str:
        from derivations.reporting import audits, terminal

        return terminal.render(audits.for_terminal(self)).plain


def audit(paper: Paper, seconds: float = SECONDS, progress: Progress | None = None) -> Audit:
    """`seconds` limits each claim. `progress` is told how many are done, of how many, and which is next."""
    errors: list[InputError] = []
    claims = pose(paper, seconds, errors, progress)
    if errors:
        raise SeveralErrors(errors)
    findings: list[Finding] = []
    samples = Samples()
    for done, posed in enumerate(claims):
        if progress:
            progress(done, len(claims), posed.claim.label)
        findings.append(_traced(Finding(posed.claim, posed.judgement(samples)), findings, seconds))
    examples = compare_examples(paper, list(_truncations(findings)), progress, is_posed=True)
    return Audit(paper, tuple(_with_errors(finding, examples, seconds) for finding in findings), examples)


def _traced(finding: Finding, earlier: Sequence[Finding], seconds: float) -> Finding:
    if finding.judgement.verdict is not Verdict.REFUTED or finding.row.says.tree.kind != "relation":
        return finding
    wrong = [f.row for f in earlier if f.judgement.verdict is Verdict.REFUTED and f.judgement.sides]
    return replace(finding, inherits=or_else("", partial(source_of_fault, finding.row, wrong, seconds)))


def _truncations(findings: Sequence[Finding]) -> Iterator[Truncation]:
    for finding in findings:
        judgement, first = finding.judgement, finding.row.says.tree.args[0]
        if judgement.sides and (judgement.verdict is Verdict.APPROXIMATE or judgement.hint):
            yield Truncation(
                finding.claim.label, *judgement.sides, first.text if first.kind == "name" else ""
            )


def _with_errors(finding: Finding, examples: Sequence[ExampleCheck], seconds: float) -> Finding:
    if finding.judgement.verdict is not Verdict.APPROXIMATE or not finding.judgement.sides:
        return finding
    exact, printed = finding.judgement.sides
    errors = {
        example.name: or_else(None, partial(_relative_error, exact, printed, example), seconds)
        for example in examples
    }
    return replace(finding, errors={name: error for name, error in errors.items() if error is not None})


def _relative_error(exact: sp.Expr, printed: sp.Expr, example: ExampleCheck) -> float | None:
    """None where the example leaves a symbol of the claim without a value."""
    values = {symbol.name: value for symbol, value in example.point.items()}
    point = {symbol: values.get(symbol.name) for symbol in exact.free_symbols | printed.free_symbols}
    if None in point.values():
        return None
    error = enclose((printed - exact) / exact, point, bits=20, estimate=True)
    return float(error) if error.is_finite() else None
