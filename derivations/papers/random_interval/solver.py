"""`solve` for the random-interval model."""

from __future__ import annotations

from derivations.papers.random_interval.knapsack import best_plan
from derivations.papers.random_interval.products import Products, columns_of
from derivations.solving.scenario import Scenario
from derivations.solving.solution import Solution


def solve(scenario: Scenario) -> Solution | None:
    example = scenario.example
    limits = ["".join(text.split()) for text in example.subject_to]
    usual = example.objective == "Z_total" and example.maximise and limits == ["space<=F"]
    if not usual or scenario.decisions != ("R_i",) or columns_of(scenario.model) is None:
        return None
    return exact_solution(Products(scenario))


def exact_solution(products: Products) -> Solution:
    plan = best_plan(products)
    if not plan.enclosed:
        doubt = "the profits could not be enclosed in error bounds"
    elif not products.is_concave():
        doubt = "a product's profit could not be proved concave in its level"
    else:
        doubt = (
            "" if plan.exhausted else f"too many plans lie within {plan.gap:.2g} of the best to try them all"
        )
    proof = (
        "each profit is proved concave, and dynamic programming over space tried every level that could pay"
    )
    is_full = products.room - products.space(plan.levels) < min(products.sizes)
    return Solution(
        values={"R_i": list(plan.levels)},
        objective=plan.profit,
        optimality="searched" if doubt else "certified",
        gap=None if doubt else plan.gap,
        reason=doubt or proof,
        binding=("space <= F",) if is_full else (),
    )
