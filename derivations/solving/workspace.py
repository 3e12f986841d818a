"""A model file with all that has been worked out for its examples."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from derivations.modelfile.contents import ModelFile
from derivations.solving.assumptions import check_values
from derivations.solving.evaluating import fed_value
from derivations.solving.scenario import Scenario, Siblings


class Workspace:
    """It changes as it is used, so each thread and each process has its own."""

    def __init__(self, paper: ModelFile) -> None:
        self.paper = paper
        self.siblings = Siblings(paper.examples or [paper.example()], fed_value)
        self.scenarios = self.siblings.scenarios

    def scenario(
        self, example: str | None = None, values: Mapping[str, Any] | None = None, *, partial: bool = False
    ) -> Scenario:
        """If the values are `partial`, as before a table's rows complete them, no entry is checked."""
        scenario = self.scenarios[self.paper.example(example).name].changed(values or {})
        check_values(scenario, through_entries=not partial)
        return scenario
