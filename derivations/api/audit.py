"""An audit that can show itself."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from derivations.auditing.results import AuditRecord
from derivations.reporting.content import audits
from derivations.reporting.formats import terminal
from derivations.reporting.reports import write_report

if TYPE_CHECKING:
    from derivations.api.paper import Paper


@dataclass(frozen=True)
class Audit(AuditRecord):
    paper: Paper = field(repr=False)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write the audit as one HTML page or a LaTeX document, as the file's suffix says."""
        write_report(self, self.paper.workspace, path)

    def __str__(self) -> str:
        return terminal.render(audits.for_terminal(self)).plain
