"""A loaded model file, and everything that can be done with it. Each engine is imported on first use."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derivations.modelfile import data
from derivations.modelfile.contents import ModelFile
from derivations.solving.scenario import Scenario
from derivations.solving.workspace import Workspace

if TYPE_CHECKING:
    from derivations.api.audit import Audit
    from derivations.solving.solution import Solution
    from derivations.solving.sweep import Parameters, Sweep
    from derivations.solving.table import SolvedTable

Values = Mapping[str, Any] | None


@dataclass(frozen=True)
class Paper(ModelFile):
    """Wherever a method takes them, `example` is an example's name (the first, if none is given), and
    `values` changes its inputs: numbers, formulas as text, or lists. A decision that is given a value is
    fixed.
    """

    @cached_property
    def workspace(self) -> Workspace:
        return Workspace(self)

    def scenario(self, example: str | None = None, values: Values = None) -> Scenario:
        return self.workspace.scenario(example, values)

    def items(self, path: str | os.PathLike[str], example: str | None = None) -> dict[str, Any]:
        """The columns of a CSV file, as `values` for the indexed symbols."""
        stated = self.example(example)
        return data.items(Path(path), stated.model, stated.item_count)

    def evaluate(self, formula: str, example: str | None = None, values: Values = None) -> float:
        """A formula's value. A decision that has no value is taken at the optimum."""
        from derivations.solving.evaluating import evaluate
        from derivations.solving.points import compiled_values

        return evaluate(self.scenario(example, values), formula, compiled_values)

    def solve(
        self,
        example: str | None = None,
        values: Values = None,
        certify: bool = True,
        progress: Callable[[float], None] | None = None,
    ) -> Solution:
        """The optimum, and a proof that it is global where one can be found."""
        from derivations.solving.optimum import FULL_EFFORT, solve

        return solve(self.scenario(example, values), FULL_EFFORT * certify, progress)

    def solve_table(
        self,
        path: str | os.PathLike[str],
        example: str | None = None,
        values: Values = None,
        show: Sequence[str] = (),
        certify: bool = False,
        progress: Callable[[int, int], None] | None = None,
    ) -> SolvedTable:
        """The optimum for each row of a CSV file, and the formulas of `show` there."""
        from derivations.solving.table import solve_table

        return solve_table(
            self.workspace.scenario(example, values, partial=True), Path(path), show, certify, progress
        )

    def sweep(
        self,
        parameters: Parameters = (),
        percents: Sequence[float] | None = None,
        example: str | None = None,
        values: Values = None,
        show: Sequence[str] = (),
        certify: bool = False,
        progress: Callable[[int, int], None] | None = None,
    ) -> Sweep:
        """The optimum as each parameter changes: by -50, -25, 25 and 50 percent, if not told otherwise.

        `parameters` lists names, or maps each name to values of its own. All inputs vary if it is empty.
        """
        from derivations.solving.sweep import sweep

        return sweep(self.scenario(example, values), parameters, percents, show, certify, progress)

    def check(self, seconds: float = 30, progress: Callable[[int, int, str], None] | None = None) -> Audit:
        """A verdict on each claim and printed figure. `seconds` limits each claim."""
        from derivations.api.audit import Audit
        from derivations.auditing.audit import audit

        found = audit(self.workspace, seconds, progress)
        return Audit(self, found.findings, found.examples)

    def latex(self, *names: str, **options: Any) -> str:
        """Entries, or the whole derivation, as LaTeX. See `derivations.reporting.latex`."""
        from derivations.reporting.typesetting import latex

        return latex(self, *names, **options)

    def plot(self, kind: str, **options: Any) -> Any:
        """A Matplotlib figure. See `derivations.reporting.plot`."""
        from derivations.reporting.plots.drawing import plot

        return plot(self.workspace, kind, **options)

    def export(self, *arguments: Any, **options: Any) -> Any:
        """Write entries as standalone code. See `derivations.exporting.export`."""
        from derivations.exporting.entries import export

        return export(self.workspace, *arguments, **options)
