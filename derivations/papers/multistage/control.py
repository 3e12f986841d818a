"""Part 1: the control u(x) of the maximum principle, and what it costs under the real demand.

The paper leaves three things open, which are settled so:

- The rates c_bar, L_1 and L_2 of (7) to (9) are taken as one multiple of c and L. The multiple cancels.
- The control equation has a root that raises the stock and one that lets it fall. The first is taken below
  the stock that is cheapest to keep steady, and the second above it.
- No multiple of a stock of zero or less is an order, so there the lowest positive stock's level is used.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from derivations.papers.multistage.formulas import Function, compiled
from derivations.papers.multistage.iteration import Optimum, Programme, Progress, value_iteration
from derivations.solving.scenario import Scenario

TRIALS = 200
HALVINGS = 50
WIDENINGS = 4


@dataclass(frozen=True)
class Control:
    """At each positive stock: the control, and whether it is a root or an end of its range.

    `targets` and `values` are the places ordered up to and the costs, on the programme's whole grid.
    """

    stocks: np.ndarray
    controls: np.ndarray
    is_root: np.ndarray
    targets: np.ndarray
    values: np.ndarray


def control_and_optimum(
    scenario: Scenario, step: float | None = None, progress: Progress | None = None
) -> tuple[Control, Optimum]:
    """Both policies, on one grid that is high enough to hold the control's orders."""
    headroom = 0.0
    for _ in range(WIDENINGS):
        optimum = value_iteration(scenario, step, progress, headroom)
        control, places = _solve_control(optimum.programme), np.arange(len(optimum.targets))
        if not np.any((control.targets == places[-1]) & (places < len(places) - 2)):
            return control, optimum
        headroom = 2 * float(optimum.programme.stocks[-1])
    raise scenario.error(
        "the control orders without limit for these costs", "Use `iterate` for the best policy."
    )


def _solve_control(programme: Programme) -> Control:
    mean, stocks = programme.demand.mean, programme.stocks[programme.stocks > 0]
    rate, costate, residual = _formulas(programme)
    steady = 1 + mean / stocks
    room = stocks[-1] / stocks
    rising = stocks < stocks[np.where(steady < room, rate(stocks, steady), np.inf).argmin()]
    # H is at most zero for every control just where the costate F/beta is least in size on its branch.
    low, high = np.where(rising, steady, 1), np.where(rising, room, np.minimum(steady, room))
    with np.errstate(all="ignore"):
        shares = np.concatenate([[1e-9], np.arange(1, TRIALS) / TRIALS, [1 - 1e-9]])
        trials = low[:, None] + (high - low)[:, None] * shares
        sizes = np.nan_to_num(np.abs(costate(stocks[:, None], trials)), nan=np.inf)
        best, rows = sizes.argmin(axis=1), np.arange(len(stocks))
        left, right = trials[rows, np.maximum(best - 1, 0)], trials[rows, np.minimum(best + 1, TRIALS)]
        roots, is_root = _bisected(lambda u: residual(stocks, u), left, right)
        idle = np.abs(rate(stocks, np.ones_like(stocks))) / mean <= sizes[rows, best]
    controls = np.where(~rising & idle, 1.0, np.where(is_root, roots, trials[rows, best]))
    levels = programme.place(controls * stocks)
    targets = np.concatenate([np.full(len(programme.stocks) - len(stocks), levels[0]), levels])
    return Control(stocks, controls, is_root & (controls > 1), targets, programme.cost_of(targets))


def _formulas(programme: Programme) -> list[Function]:
    scenario, spline = programme.scenario, CubicSpline(programme.stocks, programme.mean_cost)
    given: dict[str, Function] = {
        "c_bar": compiled(scenario, "order(y)", ["y"]),
        "c_bar'1": compiled(scenario, "diff(order(mu), mu)", ["mu"]),
    }
    for name in ("L_1", "L_2"):
        given |= {name: spline, f"{name}'1": spline.derivative()}
    mean = {"mu": programme.demand.mean}
    return [compiled(scenario, text, ["x", "u"], given, mean) for text in ("F_c", "costate", "control")]


def _bisected(function: Function, left: np.ndarray, right: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A root between each pair of ends, and whether the signs there differ so that there is one."""
    sign = np.sign(function(left))
    found = sign * np.sign(function(right)) < 0
    for _ in range(HALVINGS):
        middle = (left + right) / 2
        same = np.sign(function(middle)) == sign
        left, right = np.where(same, middle, left), np.where(same, right, middle)
    return (left + right) / 2, found
