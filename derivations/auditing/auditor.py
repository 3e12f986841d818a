"""The tasks of an audit. Each gives the same result in any process, whatever that did before."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from derivations.auditing.results import ExampleCheck, Figure, PrintedOptimum, Truncation
from derivations.modelfile.contents import ModelFile
from derivations.solving.solution import Solution
from derivations.solving.workspace import Workspace
from symbolic.confirming import Samples
from symbolic.guarding import Failure, guarded, or_else
from symbolic.judging.inheritance import source_of_fault
from symbolic.judging.judge import PosedClaim
from symbolic.verdicts import Judgement

if TYPE_CHECKING:
    from derivations.solving.rows import Result


class Auditor:
    """What one process keeps between tasks. Only a process that meets an example imports the optimiser."""

    def __init__(self, paper: ModelFile, seconds: float) -> None:
        self.paper, self.seconds = paper, seconds
        self.workspace, self.samples = Workspace(paper), Samples()
        self.posed: dict[int, PosedClaim] = {}
        self.tables: dict[str, list[Result]] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Auditor, (self.paper, self.seconds)

    def judgement(self, number: int) -> Judgement:
        posed = self.posed.get(number) or PosedClaim(self.paper.claims[number], self.seconds)
        return posed.judgement(self.samples)

    def inherits(self, refuted: Sequence[tuple[int, int]]) -> str:
        """Which of these rows of claims explains the fault of the last."""
        *earlier, last = (self.paper.claims[number].rows[row] for number, row in refuted)
        return or_else("", partial(source_of_fault, last, earlier, self.seconds))

    def example(self, name: str) -> ExampleCheck | Failure:
        from derivations.auditing.figures import compare

        return guarded(partial(compare, self.workspace.scenarios[name]))

    def row(self, name: str, number: int) -> list[Figure] | Failure:
        from derivations.auditing.figures import compare_row, searched_together

        scenario = self.workspace.scenarios[name]
        if name not in self.tables:
            self.tables[name] = searched_together(scenario)
        return guarded(
            partial(compare_row, scenario, scenario.example.rows[number], self.tables[name][number])
        )

    def misprint(
        self, name: str, best: Solution, truncations: Sequence[Truncation]
    ) -> PrintedOptimum | Failure:
        from derivations.auditing.misprints import explain

        return guarded(partial(explain, self.workspace.scenarios[name], best, truncations, self.paper.small))
