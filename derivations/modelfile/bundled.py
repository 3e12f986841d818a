"""Where the bundled papers lie. Each is a folder of `derivations/papers` with a `model.toml`."""

from __future__ import annotations

from pathlib import Path


def bundled_papers() -> dict[str, Path]:
    files = sorted((Path(__file__).parents[1] / "papers").glob("*/model.toml"))
    return {path.parent.name.replace("_", "-"): path for path in files}


def bundled_modules(module: str) -> dict[str, str]:
    """The full name of this module, for each paper whose folder has one. Nothing is imported."""
    return {
        name: f"derivations.papers.{path.parent.name}.{module}"
        for name, path in bundled_papers().items()
        if path.with_name(f"{module}.py").is_file()
    }
