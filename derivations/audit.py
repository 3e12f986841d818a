"""Checking a whole paper: every claim, then every printed figure."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import sympy as sp

from derivations.figures import ExampleCheck, Truncation, compare_examples
from symbolic.balls import enclose
from symbolic.errors import SeveralErrors, collecting
from symbolic.judging import SECONDS, judge
from symbolic.judging.inhabited import require_inhabited
from symbolic.judging.inheritance import source_of_fault
from symbolic.statement import Claim
from symbolic.verdicts import Judgement, Verdict

if TYPE_CHECKING:
    from derivations.paper import Paper
    from symbolic.errors import InputError

Progress = Callable[[int, int, str], None]


@dataclass(frozen=True)
class Finding:
    """`inherits` is the label of an earlier claim whose fault alone explains this one's.

    `errors` gives an approximate claim's relative error at each example, by the example's name.
    """

    claim: Claim
    judgement: Judgement
    inherits: str = ""
    errors: dict[str, float] = field(default_factory=dict)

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
    require_inhabited(paper.model.domain, paper.model.assume, paper.model.place("assume"))
    findings: list[Finding] = []
    errors: list[InputError] = []
    for done, claim in enumerate(paper.claims):
        if progress:
            progress(done, len(paper.claims), claim.label)
        with collecting(errors):
            findings.append(_finding(claim, findings, seconds))
    if errors:
        raise SeveralErrors(errors)
    examples = compare_examples(paper, list(_truncations(findings)), progress)
    return Audit(paper, tuple(_with_errors(finding, examples) for finding in findings), examples)


def _finding(claim: Claim, earlier: Sequence[Finding], seconds: float) -> Finding:
    judgement = judge(claim, seconds)
    if judgement.verdict is not Verdict.REFUTED or claim.says.tree.kind != "relation":
        return Finding(claim, judgement)
    wrong = [f.claim for f in earlier if f.judgement.verdict is Verdict.REFUTED and f.judgement.sides]
    return Finding(claim, judgement, source_of_fault(claim, wrong, seconds))


def _truncations(findings: Sequence[Finding]) -> Iterator[Truncation]:
    for finding in findings:
        judgement, first = finding.judgement, finding.claim.says.tree.args[0]
        if judgement.sides and (judgement.verdict is Verdict.APPROXIMATE or judgement.hint):
            yield Truncation(
                finding.claim.label, *judgement.sides, first.text if first.kind == "name" else ""
            )


def _with_errors(finding: Finding, examples: Sequence[ExampleCheck]) -> Finding:
    if finding.judgement.verdict is not Verdict.APPROXIMATE or not finding.judgement.sides:
        return finding
    exact, printed = finding.judgement.sides
    errors = {example.name: _relative_error(exact, printed, example) for example in examples}
    return replace(finding, errors={name: error for name, error in errors.items() if error is not None})


def _relative_error(exact: sp.Expr, printed: sp.Expr, example: ExampleCheck) -> float | None:
    """None where the example leaves a symbol of the claim without a value."""
    values = {symbol.name: value for symbol, value in example.point.items()}
    point = {symbol: values.get(symbol.name) for symbol in exact.free_symbols | printed.free_symbols}
    if None in point.values():
        return None
    error = enclose((printed - exact) / exact, point, bits=20, estimate=True)
    return float(error) if error.is_finite() else None
