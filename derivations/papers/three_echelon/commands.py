"""Exact costs and best levels for any number of branches, a simulation, and Figure 3."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from derivations.cli import algorithms
from derivations.cli.algorithms import ModelOption, PlotOption, SeedOption, shown
from derivations.cli.progress import showing_progress
from derivations.cli.shared import ExampleOption, JsonOption, SetOption, print_json

if TYPE_CHECKING:
    from derivations.papers.three_echelon.network import Network
    from derivations.papers.three_echelon.search import Policy
    from symbolic.model import Model

BranchesOption = Annotated[
    Path | None,
    typer.Option(
        "--branches",
        metavar="CSV",
        help="One branch to a row: lambda_1, L_2, L_1, h_2, h_1, beta_1, and S_2 or S_1 to fix a level.",
    ),
]
FIGURE_3 = ("Figure 3, levels 2", "Figure 3, levels 3")


def levels(
    branches: BranchesOption = None,
    model: ModelOption = None,
    example: ExampleOption = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """The best of the levels that are not given, and what each site then costs."""
    _, policy = _solved(model, example, changes, branches)
    if as_json:
        print_json(_described(policy))
    else:
        _print_policy(policy)


def simulate(
    branches: BranchesOption = None,
    demands: Annotated[int, typer.Option(min=1, help="About how many demands to simulate.")] = 200_000,
    seed: SeedOption = 0,
    model: ModelOption = None,
    example: ExampleOption = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Simulate those levels event by event, and set the result beside the exact cost."""
    from derivations.papers.three_echelon.simulation import sites
    from numeric.simulation import simulate_base_stock

    network, policy = _solved(model, example, changes, branches)
    with showing_progress() as progress:
        estimate = simulate_base_stock(sites(network, policy), demands, seed, progress=progress)
    if as_json:
        print_json(_described(policy) | {"simulated": asdict(estimate), "within": policy.cost in estimate})
        return
    _print_policy(policy)
    print(
        f"simulated = {estimate.mean:.4f}; the {estimate.confidence:.0%} interval, {estimate.low:.4f} to "
        f"{estimate.high:.4f}, {'holds' if policy.cost in estimate else 'misses'} the exact cost"
    )


def figure(
    branches: BranchesOption = None,
    highest: Annotated[int, typer.Option(min=0, max=10_000, help="The last S_31 to show.")] = 14,
    plot: PlotOption = None,
    model: ModelOption = None,
    example: ExampleOption = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """The cost against S_31: Figure 3, or the curve of one example or CSV file."""
    from derivations.papers.three_echelon.search import top_level_curve

    curves = {}
    for name in (example,) if example or branches or model else FIGURE_3:
        policies = top_level_curve(*_system(model, name, changes, branches), highest)
        curves[name or "cost"] = [policy.cost for policy in policies]
    across = range(highest + 1)
    if plot:
        algorithms.save_curves(
            plot, {n: (across, c) for n, c in curves.items()}, "$S_{31}$", "cost per unit time"
        )
    if as_json:
        print_json({"S_31": list(across), "costs": curves})
    else:
        algorithms.print_table(["S_31", *curves], zip(across, *curves.values(), strict=True))


def _system(
    model: str | None, example: str | None, changes: list[str] | None, branches: Path | None
) -> tuple[Model, Network]:
    from derivations.papers.three_echelon.network import network_of
    from derivations.papers.three_echelon.solver import is_the_papers

    scenario = algorithms.open_scenario(model or "three-echelon", example, changes)
    if not is_the_papers(scenario.model) or scenario.example.subject_to:
        raise scenario.error(
            "these algorithms hold only for the paper's own formulas", "Use `stockproof solve`."
        )
    if unused := [name for name in scenario.changes if branches and not name.endswith("_31")]:
        raise scenario.error(
            f"{unused[0]} is set, but the branches come from {branches}", "Change that file."
        )
    return scenario.model, network_of(scenario, branches)


def _solved(
    model: str | None, example: str | None, changes: list[str] | None, branches: Path | None
) -> tuple[Network, Policy]:
    from derivations.papers.three_echelon.search import best_policy

    stated, network = _system(model, example, changes, branches)
    with showing_progress() as progress:
        return network, best_policy(stated, network, progress)


def _described(policy: Policy) -> dict[str, Any]:
    return {"cost": policy.cost} | asdict(policy)


def _print_policy(policy: Policy) -> None:
    rows = [("top", policy.top_level, policy.top_cost)]
    for number, branch in enumerate(policy.branches, 1):
        rows.append((f"middle {number}", branch.middle_level, branch.middle_cost))
        rows.append((f"retailer {number}", branch.retail_level, branch.retail_cost))
    algorithms.print_table(("site", "level", "cost"), rows)
    print(f"cost = {shown(policy.cost)}")


COMMANDS = (levels, simulate, figure)
