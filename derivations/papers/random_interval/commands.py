"""The exact best levels for products that share a store, and the paper's simulated annealing."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from derivations.cli import algorithms
from derivations.cli.algorithms import ItemsOption, ModelOption, PlotOption, SeedOption, shown
from derivations.cli.progress import showing_progress
from derivations.cli.shared import ExampleOption, JsonOption, SetOption, print_json
from symbolic.errors import InputError

if TYPE_CHECKING:
    from derivations.papers.random_interval.annealing import Setting
    from derivations.papers.random_interval.products import Products

IntervalOption = Annotated[
    str | None,
    typer.Option(
        "--interval", metavar="LAW", help='The distribution of T, such as "erlang(4, 8/(T_min + T_max))".'
    ),
]
SettingOption = Annotated[
    str | None,
    typer.Option("--setting", metavar="T_0,N,ALPHA", help="One setting, in place of the paper's 27."),
]


def exact(
    items: ItemsOption = None,
    interval: IntervalOption = None,
    model: ModelOption = None,
    example: ExampleOption = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """The best levels, with each product's space and profit."""
    from derivations.papers.random_interval.solver import exact_solution

    products = _products(model, example, changes, items, interval)
    solution = exact_solution(products)
    levels = solution.values["R_i"]
    profits, space = products.profits(levels).tolist(), float(products.space(levels))
    if as_json:
        print_json(solution.as_json() | {"profits": profits, "space": space})
        return
    spaces = (float(size * level) for size, level in zip(products.sizes, levels, strict=True))
    rows = zip(range(1, products.count + 1), levels, spaces, profits, strict=True)
    algorithms.print_table(("product", "level", "space", "profit"), rows)
    print(f"profit = {shown(solution.objective)}, in a space of {shown(space)}")
    print(f"{solution.optimality}: {solution.reason}")


def anneal(
    items: ItemsOption = None,
    interval: IntervalOption = None,
    setting: SettingOption = None,
    seed: SeedOption = 0,
    plot: PlotOption = None,
    model: ModelOption = None,
    example: ExampleOption = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Anneal under each setting, and show how far each run falls short of the exact optimum."""
    from derivations.papers.random_interval import annealing
    from derivations.papers.random_interval.solver import exact_solution

    settings = [_setting(setting)] if setting else annealing.SETTINGS
    products = _products(model, example, changes, items, interval)
    optimum = exact_solution(products)
    with showing_progress() as progress:
        runs = annealing.anneal(products, settings, seed, progress)
    gaps = [round(optimum.objective - run.profit, 6) + 0.0 for run in runs]
    best = max(runs, key=lambda run: run.profit)
    if plot:
        steps = range(len(best.history))
        curves = {"best so far": (steps, best.history), "optimum": ((0, steps[-1]), (optimum.objective,) * 2)}
        algorithms.save_curves(plot, curves, "coolings", "profit")
    if as_json:
        described = [
            asdict(run.setting) | {"levels": run.levels, "profit": run.profit, "gap": gap}
            for run, gap in zip(runs, gaps, strict=True)
        ]
        print_json({"runs": described, "best": described[runs.index(best)], "exact": optimum.as_json()})
        return
    rows = ((*asdict(run.setting).values(), run.profit, gap) for run, gap in zip(runs, gaps, strict=True))
    algorithms.print_table(("T_0", "N", "alpha", "profit", "gap"), rows)
    print(f"best run = {shown(best.profit)}, at {', '.join(map(str, best.levels))}")
    print(f"optimum = {shown(optimum.objective)} ({optimum.optimality}), gap = {shown(min(gaps))}")


def _products(
    model: str | None,
    example: str | None,
    changes: list[str] | None,
    items: Path | None,
    interval: str | None,
) -> Products:
    from derivations.papers.random_interval.products import Products

    law = {"T": {"distribution": interval}} if interval else {}
    needs = ("R", "F", "accept", "temperature")
    return Products(algorithms.open_scenario(model or "random-interval", example, changes, items, needs, law))


def _setting(text: str) -> Setting:
    from derivations.papers.random_interval.annealing import LAST_TEMPERATURE, Setting

    try:
        temperature, moves, cooling = text.split(",")
        setting = Setting(float(temperature), int(moves), float(cooling))
        if LAST_TEMPERATURE <= setting.temperature < 1e100 and setting.moves > 0 and 0 < setting.cooling < 1:
            return setting
    except ValueError:
        pass
    remedy = (
        "Write 5000,200,0.95: a temperature of 1 or more, a count of moves, and a factor between 0 and 1."
    )
    raise InputError(f"{text!r} is not a setting", remedy, place="--setting")


COMMANDS = (exact, anneal)
