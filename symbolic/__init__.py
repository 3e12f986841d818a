"""Exact mathematics: reading formulas, the model, calculus, proofs and LaTeX."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

from symbolic.errors import InputError

if TYPE_CHECKING:
    from symbolic.judging import prove
    from symbolic.verdicts import Judgement, Verdict

__all__ = ["InputError", "Judgement", "Verdict", "prove"]


def __getattr__(name: str) -> Any:
    """The engine is imported on first use, so that the command line starts quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'symbolic' has no attribute {name!r}")
    return getattr(import_module("symbolic.judging" if name == "prove" else "symbolic.verdicts"), name)
