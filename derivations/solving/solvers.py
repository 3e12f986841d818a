"""The bundled papers' own exact solvers. A model file can name one of these, and nothing else."""

from __future__ import annotations

from importlib import import_module

from derivations.modelfile.bundled import bundled_modules
from derivations.solving.scenario import Scenario
from derivations.solving.solution import Solution
from symbolic.errors import did_you_mean


def solver_module(scenario: Scenario) -> str | None:
    """The `solver.py` of the paper that the example names, if it names one."""
    name = scenario.example.solver
    if not name:
        return None
    solvers = bundled_modules("solver")
    if name not in solvers:
        raise scenario.error(
            f"there is no solver named {name}",
            f"{did_you_mean(name, solvers)}Leave it out, or use one of: {', '.join(solvers)}.",
        )
    return solvers[name]


def own_solution(scenario: Scenario) -> Solution | None:
    """None where the example names no solver, or its solver leaves this problem to the general one."""
    module = solver_module(scenario)
    return import_module(module).solve(scenario) if module else None
