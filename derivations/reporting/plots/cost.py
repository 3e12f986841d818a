"""The objective around its optimum: a curve, a family of curves, a surface, or a slice per decision."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.colors import BoundaryNorm
from matplotlib.ticker import MaxNLocator

from derivations.reporting.plots.canvas import (
    COLOURS,
    OPTIMUM,
    Plot,
    described,
    new_plot,
    of_example,
    typeset,
)
from derivations.reporting.plots.sampling import Axis, Curve, curve, decisions
from derivations.solving.optimum import solve
from derivations.solving.posing import pose
from derivations.solving.scenario import Scenario

MOST_SLICES = 8
SURFACE_POINTS = 61
NEIGHBOURS = 2
# An optimum on a constraint may miss it by a rounding error.
EDGE = 1e-9


def cost(scenario: Scenario, over: Sequence[str] = ()) -> Plot:
    """Decisions that are not drawn stay at their optimum."""
    axes = decisions(scenario, over)
    if len(over) > 2:
        raise scenario.error("a plot has room for two decisions", "Give --over once or twice.")
    view = _View(scenario)
    reals = [axis for axis in axes if not axis.is_integer]
    integers = sorted((axis for axis in axes if axis.is_integer), key=lambda axis: axis.low - axis.high)
    if len(reals) >= 2:
        return view.surface(*reals[:2])
    if len(axes) == 1 or reals or len(over) == 2:
        return view.curves(*[*reals, *integers][:2])
    return view.slices(axes[:MOST_SLICES])


def mark_optimum(axes: Axes, x: float, y: float, label: str | None = None, colour: str = OPTIMUM) -> None:
    style: dict[str, Any] = {"markersize": 13, "markeredgecolor": "white", "zorder": 5, "clip_on": False}
    axes.plot([x], [y], "*", color=colour, label=label, **style)


class _View:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.solution, self.posed = scenario, solve(scenario), pose(scenario)
        self.all = decisions(scenario)
        self.name = scenario.example.objective
        problem = self.posed.problem
        bounds = [side for d in problem.decisions for side in (d.low - d.symbol, d.symbol - d.high)]
        limits = [sp.Le(side, EDGE) for side in bounds if not side.has(sp.oo, -sp.oo)]
        allowed = sp.Piecewise((1, sp.And(*limits, *problem.constraints)), (0, True))
        symbols = [axis.symbol for axis in self.all]
        self.objective = curve(scenario, self.posed.formula, *symbols)
        self.allowed = curve(scenario, allowed, *symbols)

    def along(self, function: Curve, *moving: Axis) -> Curve:
        def moved(*arrays: Any) -> np.ndarray:
            given = dict(zip(moving, arrays, strict=True))
            return function(*(given.get(axis, axis.best) for axis in self.all))

        return moved

    def window(self, axis: Axis) -> tuple[float, float]:
        return axis.window(self.along(self.objective, axis))

    def caption(self, *drawn: Axis) -> str:
        held = ", ".join(f"{axis.symbol} = {axis.best:.6g}" for axis in self.all if axis not in drawn)
        against = " and ".join(axis.symbol.name for axis in drawn)
        if len(held) >= 60:
            held = "the rest at their optimum"
        rest = f", with {held}" if held else ""
        return f"{self.name} against {against}{of_example(self.scenario)}{rest}."

    def optimum_label(self, *drawn: Axis) -> str:
        place = ", ".join(f"{typeset(self.scenario, axis.symbol.name)} = {axis.best:.5g}" for axis in drawn)
        return f"optimum {self.solution.objective:.7g} at {place}"

    def line(self, axes: Axes, x: Axis, *other: tuple[Axis, float], **style: Any) -> np.ndarray:
        """What breaks a constraint is dotted."""
        points = x.grid(*self.window(x))
        moving, held = (x, *(axis for axis, _ in other)), [value for _, value in other]
        values = self.along(self.objective, *moving)(points, *held)
        allowed = self.along(self.allowed, *moving)(points, *held) > 0
        allowed |= (points == x.best) & all(axis.best == value for axis, value in other)
        axes.plot(points, values, ":", color=style["color"], linewidth=1)
        axes.plot(points, np.where(allowed, values, np.nan), marker=x.marker, markersize=3.5, **style)
        if x.is_integer:
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
        return values

    def curves(self, x: Axis, family: Axis | None = None) -> Plot:
        drawn = (x, family) if family else (x,)
        plot = new_plot(self.caption(*drawn))
        axes = plot.subplots()
        if family is None:
            self.line(axes, x, color=COLOURS[0])
        else:
            first = max(family.low, min(family.best - NEIGHBOURS, family.high - 2 * NEIGHBOURS))
            others = iter(COLOURS[1:])
            for value in np.arange(first, min(first + 2 * NEIGHBOURS, family.high) + 1):
                is_best = value == family.best
                label = f"{typeset(self.scenario, family.symbol.name)} = {value:g}"
                colour, weight = (COLOURS[0], 2.2) if is_best else (next(others), 1.1)
                self.line(axes, x, (family, value), color=colour, linewidth=weight, label=label)
        mark_optimum(axes, x.best, self.solution.objective, self.optimum_label(*drawn))
        axes.set(xlabel=described(self.scenario, x.symbol.name), ylabel=described(self.scenario, self.name))
        plot.legend(loc="outside upper center", ncols=3)
        return plot

    def slices(self, chosen: Sequence[Axis]) -> Plot:
        rows = 1 + (len(chosen) > 3)
        caption = (
            f"{self.name} against each decision{of_example(self.scenario)}, with the rest at their optimum."
        )
        if self.posed.labels:
            caption += " A dotted part breaks a constraint."
        plot = new_plot(caption, 1 + 1.9 * rows)
        for place, x in enumerate(chosen, 1):
            axes = plot.add_subplot(rows, -(-len(chosen) // rows), place)
            self.line(axes, x, color=COLOURS[0], linewidth=1.1)
            mark_optimum(axes, x.best, self.solution.objective)
            axes.set_xlabel(typeset(self.scenario, x.symbol.name))
            axes.tick_params(labelsize=8)
        plot.supylabel(described(self.scenario, self.name), fontsize=10)
        return plot

    def surface(self, x: Axis, y: Axis) -> Plot:
        """Seen from above. What breaks a constraint is left blank."""
        mesh = np.meshgrid(*(axis.grid(*self.roomy_window(axis), SURFACE_POINTS) for axis in (x, y)))
        values = self.along(self.objective, x, y)(*mesh)
        values[self.along(self.allowed, x, y)(*mesh) <= 0] = np.nan
        if np.unique(values[np.isfinite(values)]).size < 2:
            return self.slices([x, y])
        plot = new_plot(self.caption(x, y), 4.4)
        axes = plot.subplots()
        # Levels crowd towards the optimum, where a smooth objective is flat.
        worst = np.nanquantile(values, 0.1 if self.solution.maximise else 0.9)
        best = np.nanmax(values) if self.solution.maximise else np.nanmin(values)
        levels = np.unique(best + (worst - best) * np.linspace(0, 1, 13) ** 2)
        colours = "YlGnBu" if self.solution.maximise else "YlGnBu_r"
        extend: Literal["min", "max"] = "min" if self.solution.maximise else "max"
        filled = axes.contourf(
            *mesh,
            values,
            levels if len(levels) > 1 else None,
            cmap=colours,
            norm=BoundaryNorm(levels, 256, extend=extend) if len(levels) > 1 else None,
            extend=extend,
        )
        plot.colorbar(filled, label=described(self.scenario, self.name), format="%.6g")
        mark_optimum(axes, x.best, y.best, self.optimum_label(x, y))
        axes.set(
            xlabel=described(self.scenario, x.symbol.name), ylabel=described(self.scenario, y.symbol.name)
        )
        plot.legend(loc="outside upper center")
        return plot

    def roomy_window(self, axis: Axis) -> tuple[float, float]:
        """A bound that is another decision moves with it, so the window reaches past where it now stands."""
        (decision,) = (d for d in self.posed.problem.decisions if d.symbol == axis.symbol)
        low, high = self.window(axis)
        others = self.posed.problem.symbols
        below = min(high - low, abs(low)) / 2 if decision.low.has(*others) else 0
        above = (high - low) / 2 if decision.high.has(*others) else 0
        return low - below, high + above
