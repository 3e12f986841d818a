"""What every rule is handed beside its goal."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from symbolic.proving.goals import Goal, Names, Reduction
from symbolic.proving.probe import Probe


@dataclass(frozen=True)
class Tools:
    probe: Probe
    names: Names


Reductions = Iterator[Reduction]
Rule = Callable[[Goal, Tools], Reductions]
