"""Starting points for a user's own model. Each .toml file in this folder is one template."""

from __future__ import annotations

import os
from pathlib import Path

from derivations.files.text import read_text, write_file
from derivations.modelfile.bundled import bundled_papers
from symbolic.errors import InputError, did_you_mean

__all__ = ["templates", "write_template"]


def templates() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}


def write_template(name: str, path: str | os.PathLike[str]) -> list[Path]:
    """Copy a template, or a bundled paper with its tables. Nothing is written if any of them exists."""
    sources, target = bundled_papers() | templates(), Path(path)
    if name not in sources:
        raise InputError(
            f"there is no template called {name!r}",
            f"{did_you_mean(name, sources)}The templates are: {', '.join(templates())}.",
        )
    tables = sorted(sources[name].parent.glob("*.csv"))
    copies = {target: sources[name]} | {target.parent / table.name: table for table in tables}
    written: list[Path] = []
    try:
        for copy, source in copies.items():
            _reserve(copy)
            written.append(copy)
            write_file(copy, read_text(source))
    except BaseException:
        for copy in written:
            copy.unlink(missing_ok=True)
        raise
    return written


def _reserve(path: Path) -> None:
    """Creating the file exclusively leaves no moment in which another program's file could be replaced."""
    try:
        path.touch(exist_ok=False)
    except FileExistsError:
        raise InputError("this already exists", "Choose another name or folder.", place=str(path)) from None
    except OSError as error:
        remedy = "Name a file in a folder that exists and can be written to."
        raise InputError(f"cannot be written: {error.strerror}", remedy, place=str(path)) from None
