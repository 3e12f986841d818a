"""The bundled papers' own exact solvers. A model file can name one of these, and nothing else."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from symbolic.errors import did_you_mean

if TYPE_CHECKING:
    from derivations.solving.scenario import Scenario
    from derivations.solving.solution import Solution

SOLVERS = {
    "three-echelon": "derivations.papers.three_echelon.solver",
    "random-interval": "derivations.papers.random_interval.solver",
}


def check_solver(scenario: Scenario) -> None:
    name = scenario.example.solver
    if name and name not in SOLVERS:
        raise scenario.error(
            f"there is no solver named {name}",
            f"{did_you_mean(name, SOLVERS)}Leave it out, or use one of: {', '.join(SOLVERS)}.",
        )


def own_solution(scenario: Scenario) -> Solution | None:
    """None where the example names no solver, or its solver leaves this problem to the general one."""
    check_solver(scenario)
    name = scenario.example.solver
    return import_module(SOLVERS[name]).solve(scenario) if name else None
