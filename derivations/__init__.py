"""Model files, the bundled papers, audits, reports and the command line."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from derivations.api.loading import load
    from derivations.api.paper import Paper

__all__ = ["Paper", "load"]


def __getattr__(name: str) -> Any:
    """The engine is imported on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'derivations' has no attribute {name!r}")
    return getattr(
        import_module("derivations.api.loading" if name == "load" else "derivations.api.paper"), name
    )
