"""Deriving all that an audit needs, so that every fault of the input is known before anything is judged."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

from derivations.modelfile.claims import naming_claim
from derivations.modelfile.data import Row
from derivations.solving.assumptions import check_values
from derivations.solving.scenario import Scenario
from derivations.solving.workspace import Workspace
from symbolic.errors import InputError, Unsupported, collecting
from symbolic.guarding import Failure, guarded, or_else
from symbolic.judging.inhabited import require_inhabited
from symbolic.judging.judge import PosedClaim
from symbolic.sizes import TooLarge
from symbolic.statement import Claim


def pose(
    workspace: Workspace,
    seconds: float,
    errors: list[InputError],
    before: Callable[[int], None] | None = None,
) -> dict[int, PosedClaim]:
    """The claims by number, ready to be judged. Each fault is added to `errors`.

    `before` is told which claim is next, as long as no fault is known.
    """
    paper = workspace.paper
    model = paper.model
    assumed = _faults(lambda: model.domain, seconds) or _faults(
        lambda: require_inhabited(model.domain, model.assume, model.place("assume")), seconds, TooLarge
    )
    errors += assumed
    if assumed:
        return {}  # Every claim and example would only repeat it.
    # The examples come first, so that they can be solved while the claims are posed.
    of_examples = [e for x in paper.examples for e in _example_faults(workspace.scenarios[x.name])]
    posed = {}
    try:
        for number, claim in enumerate(paper.claims):
            if before and not errors and not of_examples:
                before(number)
            with collecting(errors), naming_claim(claim.place, claim.model, model):
                posed[number] = PosedClaim(claim, seconds)
                continue
            for derivation in or_else([], partial(_derivations, claim)):
                for error in _faults(derivation, seconds):
                    with collecting(errors), naming_claim(claim.place, claim.model, model):
                        raise error
    finally:
        errors += of_examples
    return posed


def _faults(
    work: Callable[[], object], seconds: float = math.inf, allowed: type[InputError] = Unsupported
) -> list[InputError]:
    """Any failure but bad input is met again by the item that needs this, and costs that item alone."""
    found = guarded(work, seconds)
    if isinstance(found, Failure) and found.error and not isinstance(found.error, (Unsupported, allowed)):
        return [found.error]
    return []


def _derivations(claim: Claim) -> list[Callable[[], object]]:
    """Posing stops at a claim's first faulty entry, so each of the others is tried alone."""
    model = claim.model
    names = set().union(*(f.tree.free_names() for row in claim.rows for f in (row.says, *row.assume)))
    reached = names | model.depends_on(*names)
    return [
        partial(model.law if entry.is_random else model.derived, name)
        for name, entry in model.entries.items()
        if name in reached
    ]


def _example_faults(scenario: Scenario) -> Iterator[InputError]:
    example = scenario.example
    inputs = _faults(partial(check_values, scenario))
    yield from inputs
    for row in () if inputs else example.rows:
        for error in _faults(partial(_check_row, scenario, row)):
            error.place = f"{scenario.place}: row {row.name}"
            yield error
    if example.solver:
        return
    figures = (*example.printed, *(figure for row in example.rows for figure in row.printed))
    for text in filter(None, dict.fromkeys([example.objective, *(figure.formula for figure in figures)])):
        # A figure that merely has no value in this example is undecided, and no fault of the input.
        found = _faults(partial(scenario.derived, text, "formula"), allowed=TooLarge)
        yield from (error for error in found if "[model]" in error.place)


def _check_row(scenario: Scenario, row: Row) -> None:
    check_values(scenario.changed(row.values))
