"""What a hunt has counted, and the disagreements that it has found."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field

KINDS = ("form", "verdict", "proof", "optimum", "compiled", "python", "c")
AGREES, NARROW, OUT_OF_REACH, DISAGREES = OUTCOMES = ("agree", "narrow", "out of reach", "disagree")


@dataclass(frozen=True)
class Disagreement:
    """`text` is a model file that reproduces it."""

    seed: int
    kind: str
    detail: str
    text: str

    def __str__(self) -> str:
        remarks = "".join(f"# {line}\n" for line in self.detail.splitlines())
        return f"# seed {self.seed}: {self.kind}\n{remarks}{self.text}"


@dataclass
class Tally:
    """`models` counts how each model ended, and `comparisons` is by kind and outcome."""

    models: Counter[str] = field(default_factory=Counter)
    comparisons: Counter[tuple[str, str]] = field(default_factory=Counter)
    verdicts: Counter[str] = field(default_factory=Counter)
    disagreements: list[Disagreement] = field(default_factory=list)
    seconds: float = 0.0

    def count(self, kind: str, outcome: str) -> None:
        self.comparisons[kind, outcome] += 1

    def disagree(self, found: Disagreement) -> None:
        """One fault shows at many points, so a model keeps only its first of each kind."""
        self.count(found.kind, DISAGREES)
        if not any((old.seed, old.kind) == (found.seed, found.kind) for old in self.disagreements):
            self.disagreements.append(found)

    def add(self, other: Tally) -> None:
        self.models += other.models
        self.comparisons += other.comparisons
        self.verdicts += other.verdicts
        self.disagreements += other.disagreements
        self.seconds += other.seconds

    def __str__(self) -> str:
        models = self.models.total()
        seeds = sorted({found.seed for found in self.disagreements})
        lines = [
            f"{models} models: {_listed(self.models)}; {self.seconds / max(models, 1):.2f} s of CPU each",
            f"{self.verdicts.total()} claims: {_listed(self.verdicts)}",
            "",
            f"| comparison | {' | '.join(OUTCOMES)} |",
            "|---" * (len(OUTCOMES) + 1) + "|",
        ]
        for kind in KINDS:
            lines.append(f"| {kind} | {' | '.join(str(self.comparisons[kind, o]) for o in OUTCOMES)} |")
        lines += ["", f"{len(seeds)} models disagree" + (f": seeds {seeds}" if seeds else "")]
        return "\n".join(lines)


def _listed(counts: Counter[str]) -> str:
    return ", ".join(f"{count} {name}" for name, count in counts.most_common()) or "none"
