"""A loaded model file, and everything that can be done with it. Each engine is imported on first use."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from derivations.modelfile import data
from derivations.modelfile.contents import ModelFile
from derivations.reporting.content.blocks import LINE
from derivations.solving.evaluating import evaluate
from derivations.solving.points import compiled_values
from derivations.solving.scenario import Scenario
from derivations.solving.solution import Solution
from derivations.solving.workspace import Workspace

if TYPE_CHECKING:
    from derivations.api.audit import Audit
    from derivations.reporting.plots.canvas import Plot
    from derivations.solving.sweep import Parameters, Sweep
    from derivations.solving.table import SolvedTable

Values = Mapping[str, Any] | None


@dataclass(frozen=True)
class Paper(ModelFile):
    """Wherever a method takes them, `example` is an example's name (the first, if none is given), and
    `values` changes its inputs: numbers, formulas as text, or lists. A decision that is given a value is
    fixed.
    """

    _thread: threading.local = field(default_factory=threading.local, init=False, repr=False, compare=False)

    @property
    def workspace(self) -> Workspace:
        """What this thread has worked out and compiled so far. It is never pickled."""
        if not hasattr(self._thread, "workspace"):
            self._thread.workspace = Workspace(self)
        return self._thread.workspace

    def scenario(self, example: str | None = None, values: Values = None) -> Scenario:
        return self.workspace.scenario(example, values)

    def items(self, path: str | os.PathLike[str], example: str | None = None) -> dict[str, Any]:
        """The columns of a CSV file, as `values` for the indexed symbols."""
        stated = self.example(example)
        return data.items(Path(path), stated.model, stated.item_count)

    def evaluate(self, formula: str, example: str | None = None, values: Values = None) -> float:
        """A formula's value. A decision that has no value is taken at the optimum."""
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

        return solve(self.scenario(example, values), FULL_EFFORT if certify else 0, progress)

    def solve_table(
        self,
        path: str | os.PathLike[str],
        example: str | None = None,
        values: Values = None,
        show: Sequence[str] = (),
        certify: bool = False,
        progress: Callable[[int, int], None] | None = None,
        jobs: int | None = 1,
    ) -> SolvedTable:
        """The optimum for each row of a CSV file, and the formulas of `show` there."""
        from derivations.solving.table import solve_table

        return solve_table(
            self.workspace.scenario(example, values, partial=True), Path(path), show, certify, progress, jobs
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
        jobs: int | None = 1,
    ) -> Sweep:
        """The optimum as each parameter changes: by -50, -25, 25 and 50 percent, if not told otherwise.

        `parameters` lists names, or maps each name to values of its own. All inputs vary if it is empty.
        """
        from derivations.solving.sweep import sweep

        return sweep(self.scenario(example, values), parameters, percents, show, certify, progress, jobs)

    def check(
        self,
        seconds: float = 30,
        progress: Callable[[int, int, str], None] | None = None,
        jobs: int | None = 1,
    ) -> Audit:
        """A verdict on each claim and printed figure. `seconds` limits each claim.

        `jobs` is the number of processes, here and for tables. None uses every core that will help.
        """
        from derivations.api.audit import Audit
        from derivations.auditing.audit import audit

        found = audit(self, seconds, progress, jobs)
        return Audit(self, found.findings, found.examples)

    def latex(
        self,
        *names: str,
        expand: bool = False,
        keep: Iterable[str] = (),
        order: int | None = None,
        small: Iterable[str] = (),
        steps: bool = False,
        proofs: Iterable[str] = (),
        document: bool = False,
        width: float = LINE,
    ) -> str:
        """Entries or formulas as displayed equations, or with none named, the whole derivation as a document.

        `proofs` are labels of claims, each printed as a lemma. The other options are those of the command.
        """
        from derivations.reporting.typesetting import form_for, latex

        form = form_for(self, expand, _several(keep), order, _several(small))
        return latex(self, names, form, _several(proofs), steps=steps, document=document, width=width)

    def plot(
        self,
        kind: str,
        *,
        example: str | None = None,
        values: Values = None,
        phase: Iterable[str] | None = None,
        over: Iterable[str] | None = None,
        parameter: Iterable[str] | None = None,
        percent: float | None = None,
        of: str | None = None,
        order: int | Iterable[int] | None = None,
        claim: str | None = None,
        small: Iterable[str] | None = None,
    ) -> Plot:
        """A Matplotlib figure: `stock`, `cost`, `tornado` or `truncation`, with the command's options."""
        from derivations.reporting.plots.drawing import Request, plot

        phases, decisions, inputs, rates = map(_several, (phase, over, parameter, small))
        request = Request(kind, phases, decisions, inputs, percent, of, _several(order), claim, rates)
        return plot(self.workspace, request, example, values)

    def export(
        self,
        names: str | Sequence[str],
        target: str,
        path: str | os.PathLike[str],
        *,
        gradient: bool | Sequence[str] = False,
        shared: bool = False,
        example: str | None = None,
    ) -> list[Path]:
        """Write the entries, or with none the example's objective, and return the files.

        `target` is "c", "python" or "matlab". `path` is a file or a folder. `gradient` adds derivatives: by
        the symbols named or, if true, by the example's decisions. `shared` builds the C.
        """
        from derivations.exporting.entries import export

        return export(self.workspace, _several(names), target, Path(path), gradient, shared, example)


def _several(given: Any) -> tuple[Any, ...]:
    """One name or number alone needs no list."""
    if given is None:
        return ()
    return (given,) if isinstance(given, str | int) else tuple(given)
