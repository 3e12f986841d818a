"""`solve` for the three-echelon model."""

from __future__ import annotations

from derivations.papers.originals import is_as_bundled
from derivations.papers.three_echelon.network import network_of
from derivations.papers.three_echelon.search import Policy, best_policy
from derivations.solving.scenario import Scenario
from derivations.solving.solution import Solution
from symbolic.model import Model

LEVELS = ("S_31", "S_21", "S_22", "S_11", "S_12")


def is_the_papers(model: Model) -> bool:
    return not model.assume and is_as_bundled(model, "three-echelon", "C", "G_11", "G_21", "G_31")


def solve(scenario: Scenario) -> Solution | None:
    example = scenario.example
    usual = example.objective == "C" and not example.maximise and not example.subject_to
    if not (usual and set(scenario.decisions) <= set(LEVELS) and is_the_papers(scenario.model)):
        return None
    if not all(end.is_number for name in scenario.decisions for end in scenario.bounds(name)):
        return None
    policy = best_policy(scenario.model, network_of(scenario))
    levels = named_levels(policy)
    return Solution(
        values={name: levels[name] for name in scenario.decisions},
        objective=policy.cost,
        optimality="certified",
        gap=policy.gap,
        reason=stopping_reason(policy),
        binding=tuple(
            f"{name} {side} {end}"
            for name in scenario.decisions
            for side, end in zip((">=", "<="), scenario.bounds(name), strict=True)
            if levels[name] == end
        ),
    )


def named_levels(policy: Policy) -> dict[str, int]:
    levels = {"S_31": policy.top_level}
    for number, branch in enumerate(policy.branches, 1):
        levels |= {f"S_2{number}": branch.middle_level, f"S_1{number}": branch.retail_level}
    return levels


def stopping_reason(policy: Policy) -> str:
    return (
        f"by trying S_31 from {policy.start} to {policy.stop - 1}, each with its best branches; any other "
        "level is ruled out by a bound, since delay never lowers the least cost downstream"
    )
