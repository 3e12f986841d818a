"""One model under comparison, and what the comparisons share."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from benchmarks.hunt.grammar import Specimen, generator
from benchmarks.hunt.points import Point, candidates, is_in_domains
from benchmarks.hunt.tally import AGREES, Disagreement, Tally
from benchmarks.hunt.truth import Truth
from derivations import Paper, load

POINTS = 5


@dataclass
class Case:
    """`tables` are the claims and examples drawn so far, as text."""

    specimen: Specimen
    folder: Path
    tally: Tally = field(default_factory=Tally)
    tables: list[str] = field(default_factory=list)

    def loaded(self, table: str = "") -> Paper:
        path = self.folder / "model.toml"
        path.write_text(self.specimen.text + table, encoding="utf-8")
        return load(path)

    @cached_property
    def paper(self) -> Paper:
        return self.loaded()

    @cached_property
    def truth(self) -> Truth:
        return Truth(self.paper.model)

    @cached_property
    def points(self) -> list[Point]:
        return self.drawn_points("points", POINTS)

    def drawn_points(self, purpose: str, count: int, assume: Sequence[str] = ()) -> list[Point]:
        specimen, rng = self.specimen, generator(self.specimen.seed, purpose)
        drawn = candidates(self.paper.model, specimen.symbols, (*specimen.assume, *assume), rng)
        return list(itertools.islice((point for point in drawn if self.allows(point, assume)), count))

    def allows(self, point: Point, assume: Sequence[str] = ()) -> bool:
        conditions = (*assume, *self.specimen.assume)
        return is_in_domains(self.specimen.symbols, point) and all(
            self.truth.holds(condition, point) for condition in conditions
        )

    def compared(self, kind: str, agrees: bool, detail: str, table: str = "") -> None:
        if agrees:
            self.tally.count(kind, AGREES)
        else:
            self.tally.disagree(Disagreement(self.specimen.seed, kind, detail, self.specimen.text + table))
