"""Writing an audit as a report that can be sent to an author."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Callable
from pathlib import Path

from derivations.auditing.results import AuditRecord
from derivations.files.outputs import check_output
from derivations.files.text import write_file
from derivations.modelfile.contents import ModelFile
from derivations.reporting.content import audits
from derivations.reporting.content.blocks import Document, Picture
from derivations.reporting.formats import tex
from derivations.solving.workspace import Workspace

ENDINGS = (".html", ".htm", ".tex")


def check_path(path: Path, paper: ModelFile) -> None:
    check_output(path, paper.path, ENDINGS)


def write_report(
    audit: AuditRecord,
    workspace: Workspace,
    path: str | os.PathLike[str],
    command: str = "",
    progress: Callable[[int, int, str], None] | None = None,
) -> None:
    """One HTML file, or a LaTeX document with its plots beside it. `command` is shown as how to redo it."""
    from derivations.reporting.plots.gallery import gallery

    path = Path(path)
    check_path(path, audit.paper)
    command = command or shlex.join(["stockproof", "check", audit.paper.name, "--report", path.name])
    save(audits.report(audit, gallery(audit, workspace, progress), command), path)


def save(document: Document, path: Path) -> None:
    from derivations.reporting.formats.page import page
    from derivations.reporting.plots.canvas import picture_bytes

    if path.suffix.lower() != ".tex":
        write_file(path, page(document))
        return
    stem = re.sub(r"[^A-Za-z0-9]+", "-", path.stem).strip("-") or "report"
    files = {}
    for picture in (block for block in document.blocks if isinstance(block, Picture)):
        files[picture.name] = f"{stem}-plot-{picture.name}.pdf"
        write_file(path.with_name(files[picture.name]), picture_bytes(picture.figure, "pdf"))
    write_file(path, tex.document(document, files))
