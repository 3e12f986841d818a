"""Writing an audit as a report that can be sent to an author."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from derivations.files import write_file
from derivations.reporting import audits, tex
from derivations.reporting.blocks import Document, Picture
from derivations.reporting.saving import check_output

if TYPE_CHECKING:
    from derivations.audit import Audit
    from derivations.paper import Paper

ENDINGS = (".html", ".htm", ".tex")


def check_path(path: Path, paper: Paper) -> None:
    check_output(path, paper, ENDINGS)


def write_report(
    audit: Audit,
    path: str | os.PathLike[str],
    command: str = "",
    progress: Callable[[int, int, str], None] | None = None,
) -> None:
    """One HTML file, or a LaTeX document with its plots beside it. `command` is shown as how to redo it."""
    from derivations.reporting.plots.gallery import gallery

    path = Path(path)
    check_path(path, audit.paper)
    command = command or shlex.join(["stockproof", "check", audit.paper.name, "--report", path.name])
    save(audits.report(audit, gallery(audit, progress), command), path)


def save(document: Document, path: Path) -> None:
    from derivations.reporting.page import page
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
