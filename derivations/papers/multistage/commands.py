"""Value iteration and the maximum principle for random demand, and order plans for known demand."""

from __future__ import annotations

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from derivations.cli import algorithms
from derivations.cli.algorithms import ItemsOption, ModelOption, PlotOption, shown
from derivations.cli.progress import showing_progress
from derivations.cli.shared import ExampleOption, JsonOption, SetOption, print_json
from symbolic.errors import InputError

if TYPE_CHECKING:
    from derivations.papers.multistage.iteration import Optimum
    from derivations.solving.scenario import Scenario

OrderOption = Annotated[
    str | None,
    typer.Option("--order", metavar="COST", help='Of ordering z, as in "cases(z > 0, 50 + 2*z, 0)".'),
]
HoldingOption = Annotated[str | None, typer.Option("--holding", metavar="COST", help="Of holding z.")]
PenaltyOption = Annotated[str | None, typer.Option("--penalty", metavar="COST", help="Of being z short.")]
DemandOption = Annotated[
    str | None, typer.Option("--demand", metavar="LAW", help='A distribution, as in "gamma(4, 0.4)".')
]
StepOption = Annotated[float | None, typer.Option("--step", help="Between the stocks of the grid.")]
SHOWN_STOCKS = 10


def iterate(
    order: OrderOption = None,
    holding: HoldingOption = None,
    penalty: PenaltyOption = None,
    demand: DemandOption = None,
    step: StepOption = None,
    model: ModelOption = None,
    example: ExampleOption = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Part 1: the best policy under random demand and late delivery, by value iteration."""
    from derivations.papers.multistage.iteration import classic_base_stock, value_iteration

    scenario = _scenario(model, example, changes, (order, holding, penalty, demand), step)
    with showing_progress() as progress:
        optimum = value_iteration(scenario, step, progress)
    programme, start = optimum.programme, float(scenario.value("x"))
    classic = classic_base_stock(scenario, programme.demand)
    policy = [{"x": x, "y": optimum.level(x), "cost": optimum.cost(x)} for x in _shown_stocks(optimum, -1)]
    if as_json:
        summary = {"x": start, "y": optimum.level(start), "cost": optimum.cost(start), "step": programme.step}
        fractile = {"classic": {"fractile": classic[0], "level": classic[1]}} if classic else {}
        print_json(summary | {"reorder_point": optimum.reorder_point, "policy": policy} | fractile)
        return
    rows = ((row["x"], row["y"], f"{row['cost']:.6g}") for row in policy)
    algorithms.print_table(("stock", "order up to", "cost"), rows)
    print(
        f"from x = {shown(start)}: order up to {shown(optimum.level(start))}, cost {optimum.cost(start):.6g}"
    )
    last = (
        "no order is placed"
        if optimum.reorder_point is None
        else f"orders stop above {shown(optimum.reorder_point)}"
    )
    print(f"{last}; grid step {shown(programme.step)}, {optimum.sweeps} sweeps")
    if classic:
        print(f"classic base stock: {classic[1]:.6g}, at the fractile {classic[0]:.6g}")


def control(
    order: OrderOption = None,
    holding: HoldingOption = None,
    penalty: PenaltyOption = None,
    demand: DemandOption = None,
    step: StepOption = None,
    plot: PlotOption = None,
    model: ModelOption = None,
    example: ExampleOption = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Part 1: the control u(x) of the maximum principle, and its cost beside the least."""
    from derivations.papers.multistage.control import control_and_optimum

    scenario = _scenario(model, example, changes, (order, holding, penalty, demand), step)
    with showing_progress() as progress:
        found, optimum = control_and_optimum(scenario, step, progress)
    programme, start = optimum.programme, float(scenario.value("x"))
    rows: list[dict[str, Any]] = []
    for x in _shown_stocks(optimum, 0)[1:]:
        place, u = programme.place(x), float(found.controls[abs(found.stocks - x).argmin()])
        least = {"best_y": optimum.level(x), "least_cost": optimum.cost(x)}
        rows.append({"x": x, "u": u, "y": u * x, "cost": float(found.values[place])} | least)
    cost, best = float(found.values[programme.place(start)]), float(optimum.values[programme.place(start)])
    if plot:
        stocks = found.stocks[found.stocks <= rows[-1]["x"]]
        curves = {
            "maximum principle": (stocks.tolist(), (stocks * found.controls[: len(stocks)]).tolist()),
            "value iteration": (stocks.tolist(), [optimum.level(x) for x in stocks]),
        }
        algorithms.save_curves(plot, curves, "stock before ordering", "stock after ordering")
    if as_json:
        print_json({"x": start, "cost": cost, "least_cost": best, "policy": rows})
        return
    columns = ("stock", "u", "order up to", "cost", "best level", "least cost")
    algorithms.print_table(columns, ([f"{value:.6g}" for value in row.values()] for row in rows))
    print(f"from x = {shown(start)}: the control costs {cost:.6g}, and value iteration {best:.6g}")


def plan(
    items: ItemsOption = None,
    model: ModelOption = None,
    example: ExampleOption = None,
    changes: SetOption = None,
    as_json: JsonOption = False,
) -> None:
    """Part 2: the best orders for known demands, from any opening stock.

    The columns of --items are c_i, alpha_i, r_i, d_i, and s_i for the opening stock.
    """
    from derivations.papers.multistage.planning import best_schedule

    name = example or ("three products" if items and not model else None)
    schedule = best_schedule(
        algorithms.open_scenario(model or "multistage", name, changes, items, ("carry", "cost"))
    )
    if as_json:
        print_json(asdict(schedule))
        return
    rows = ((o.period, o.further, ", ".join(map(shown, o.amounts))) for o in schedule.orders)
    algorithms.print_table(("period", "N", "amounts"), rows)
    print(f"The last order is repeated every {schedule.orders[-1].further + 1} periods.")
    print(f"cost = {shown(schedule.cost)}; from no stock, {shown(schedule.steady_cost)}")


def _scenario(
    model: str | None,
    example: str | None,
    changes: list[str] | None,
    texts: tuple[str | None, ...],
    step: float | None,
) -> Scenario:
    if step is not None and not 0 < step < float("inf"):
        raise InputError("the step must be positive", "Give one, or leave it out.", place="--step")
    *costs, law = texts
    stated: dict[str, Any] = {
        head: text for head, text in zip(("order(z)", "h(z)", "penalty(z)"), costs, strict=True) if text
    }
    stated |= {"demand": {"distribution": law}} if law else {}
    return algorithms.open_scenario(
        model or "multistage", example or "random demand", changes, needs=("G", "control"), definitions=stated
    )


def _shown_stocks(optimum: Optimum, first: int) -> list[float]:
    """Round stocks of the grid, from `first` strides up to past the level that is ordered up to."""
    from derivations.papers.multistage.iteration import round_step

    programme = optimum.programme
    top = min(1.5 * max(optimum.level(0), programme.demand.mean), programme.stocks[-1])
    stride = max(round_step(top, SHOWN_STOCKS), programme.step)
    places = programme.place([stride * k for k in range(first, int(top / stride) + 2)])
    return [round(float(programme.stocks[place]), 12) for place in dict.fromkeys(places.tolist())]


COMMANDS = (iterate, control, plan)
