"""Checking a whole paper: every claim, then every printed figure."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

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

    def as_json(self) -> dict[str, Any]:
        extra = {"inherits": self.inherits, "errors": self.errors}
        return {
            "label": self.claim.label,
            **self.judgement.as_json(),
            **{k: v for k, v in extra.items() if v},
        }
