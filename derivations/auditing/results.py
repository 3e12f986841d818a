"""What an audit finds."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from derivations.auditing.figures import ExampleCheck
from derivations.modelfile.contents import ModelFile
from symbolic.statement import Claim
from symbolic.verdicts import Judgement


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
