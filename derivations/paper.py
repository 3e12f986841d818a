"""A loaded model file, and everything that can be done with it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from symbolic.model import Model
from symbolic.statement import Claim


@dataclass(frozen=True)
class Paper:
    """`name` is what was given to `load`; `path` is the file that it named."""

    name: str
    path: Path
    title: str
    source: str
    model: Model
    small: tuple[str, ...]
    claims: tuple[Claim, ...]
