"""A model file as a Paper."""

from __future__ import annotations

import os

from derivations.api.paper import Paper
from derivations.modelfile.contents import read_model_file
from derivations.solving.assumptions import check_values
from derivations.solving.solvers import solver_module
from symbolic.errors import InputError, SeveralErrors, collecting


def load(model: str | os.PathLike[str]) -> Paper:
    """Read a model file, or a bundled paper by its name."""
    paper, errors = load_what_reads(model)
    if errors:
        raise SeveralErrors(errors)
    return paper


def load_what_reads(model: str | os.PathLike[str]) -> tuple[Paper, list[InputError]]:
    """The paper without the claims and examples that cannot be read, and the errors of the whole file."""
    contents, errors = read_model_file(model)
    paper = Paper(**vars(contents))
    # This much needs no entry to be derived. The rest is checked when an example is used.
    for scenario in paper.workspace.scenarios.values():
        with collecting(errors):
            solver_module(scenario)
            check_values(scenario, through_entries=False)
    return paper, errors
