"""An exact formula against its truncations.

Each formula becomes a function of one decision and of a scale, by which all the small rates are multiplied.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from numpy.polynomial import Chebyshev, Polynomial

from derivations.reporting.plots.canvas import (
    COLOURS,
    QUIET,
    Plot,
    described,
    new_plot,
    of_example,
    typeset,
    words,
)
from derivations.reporting.plots.cost import mark_optimum
from derivations.reporting.plots.sampling import Curve, curve, decisions, number
from derivations.solving.scenario import Scenario
from symbolic.nodes import substitute
from symbolic.printing import plain
from symbolic.statement import Claim

HIGHEST_ORDER = 4
SCALES = np.geomspace(0.03, 10, 31)
DASHES = ("--", "-.", ":")
POINTS = 61
ROUNDING = 1e-13
FIT_DEGREE, FIT_POINTS, FIT_ERROR = 9, 14, 1e-10


def truncation(
    scenario: Scenario, small: Sequence[str], of: str, orders: Sequence[int], over: Sequence[str]
) -> Plot:
    """`of` is the objective unless it is given."""
    text = of or scenario.example.objective
    if not text:
        raise scenario.error("the example has no objective to truncate", "Name a formula with --of.")
    for order in (k for k in orders if not 0 <= k <= HIGHEST_ORDER):
        raise scenario.error(f"order {order} cannot be drawn", f"Give one from 0 to {HIGHEST_ORDER}.")
    comparison = _Comparison(scenario, text, scenario.formula(text, "--of"), small, over)
    series = {f"order {k}": _series(comparison.exact, k) for k in orders}
    return comparison.plot(series, f"{text} and its series in {', '.join(small)}{of_example(scenario)}.")


def printed_truncation(scenario: Scenario, claim: Claim, small: Sequence[str], over: Sequence[str]) -> Plot:
    """The first side of a claim against its last."""
    tree = claim.says.tree
    if tree.kind != "relation" or set(tree.text.split()) - {"=", "~"}:
        raise scenario.error(f"{claim.place} is not an equation", "Name a claim that prints a formula.")
    exact, printed = (scenario.flattened(claim.model.interpret(tree.args[i]).value) for i in (0, -1))
    text = plain(tree.args[0], claim.model.notation)
    comparison = _Comparison(scenario, text, exact, small, over)
    caption = f"The exact {text} and the printed {claim.label}{of_example(scenario)}."
    return comparison.plot({f"printed {claim.label}": comparison.compiled(printed)}, caption)


def _series(exact: Curve, order: int) -> Curve:
    """Fitted to values near a scale of zero, since algebra stalls on roots and recurrences."""

    def head(x: float) -> Polynomial:
        for reach in (1, 1 / 4, 1 / 16, 1 / 64):
            scales = reach * (1 + np.polynomial.chebyshev.chebpts1(FIT_POINTS)) / 2
            values = exact(x, scales)
            if np.isfinite(values).all():
                fit = Chebyshev.fit(scales, values, FIT_DEGREE)
                if np.abs(fit(scales) - values).max() <= FIT_ERROR * np.abs(values).max():
                    return fit.convert(kind=Polynomial).cutdeg(order)
        return Polynomial([np.nan])

    def function(x: Any, scale: Any) -> np.ndarray:
        return np.squeeze([head(place)(scale) for place in np.atleast_1d(x)])

    return function


class _Comparison:
    def __init__(
        self, scenario: Scenario, text: str, formula: sp.Expr, small: Sequence[str], over: Sequence[str]
    ) -> None:
        self.scenario, self.text, self.small = scenario, text, small
        self.rates = {scenario.model[name]: number(scenario, scenario.model[name]) for name in small}
        if not any(self.rates.values()):
            raise scenario.error("every small rate is zero, so nothing is truncated", "Give one with --set.")
        moving = decisions(scenario, over) if scenario.decisions else []
        moving = [axis for axis in moving if formula.has(axis.symbol)]
        self.x = min(moving, key=lambda axis: axis.is_integer, default=None)
        self.exact = self.compiled(formula)

    def compiled(self, formula: sp.Expr) -> Curve:
        x, scale = self.x.symbol if self.x else sp.Dummy(), sp.Dummy("scale", positive=True)
        return curve(
            self.scenario, substitute(formula, {rate: scale * rate for rate in self.rates}), x, scale
        )

    def plot(self, others: Mapping[str, Curve], caption: str) -> Plot:
        drawn = [
            (function, {"color": COLOURS[1 + i % 6], "linestyle": DASHES[i % 3], "label": words(label)})
            for i, (label, function) in enumerate(others.items())
        ]
        plot = new_plot(caption)
        panels = plot.subplots(1, 2 if self.x else 1, squeeze=False)[0]
        self.errors(panels[-1], drawn)
        if self.x:
            self.values(panels[0], [(self.exact, {"color": COLOURS[0], "label": "exact"}), *drawn])
        plot.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
        return plot

    def values(self, axes: Axes, drawn: Sequence[tuple[Curve, dict[str, Any]]]) -> None:
        x = self.x
        assert x
        points = x.grid(*x.window(lambda places: self.exact(places, 1)), POINTS)
        for function, style in drawn:
            axes.plot(points, function(points, 1), marker=x.marker, markersize=3.5, **style)
        mark_optimum(axes, x.best, float(self.exact(x.best, 1)), "at the optimum")
        axes.set(xlabel=described(self.scenario, x.symbol.name), ylabel=described(self.scenario, self.text))

    def errors(self, axes: Axes, drawn: Sequence[tuple[Curve, dict[str, Any]]]) -> None:
        """The line marks the example's own rates."""
        best, (first, *more) = self.x.best if self.x else 0.0, self.rates.values()
        unit, exact = 1.0 if more else abs(first), self.exact(best, SCALES)
        for function, style in drawn:
            with np.errstate(all="ignore"):
                error = np.abs(function(best, SCALES) / exact - 1)
            if not np.isfinite(error).any():
                cause = f"{self.text} has no power series in {', '.join(self.small)} here"
                raise self.scenario.error(cause, "Name other rates with --small.")
            axes.loglog(unit * SCALES, np.maximum(error, ROUNDING), **style)
        axes.axvline(unit, color=QUIET, linewidth=0.8)
        names = ", ".join(typeset(self.scenario, name) for name in self.small)
        axes.set(xlabel=f"multiple of {names}" if more else names, ylabel="relative error")
