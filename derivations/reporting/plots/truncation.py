"""An exact formula against its truncations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes

from derivations.reporting.entries import as_entry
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
from derivations.reporting.plots.sampling import Axis, curve, decisions, number
from derivations.solving import Scenario
from symbolic.functions import substitute
from symbolic.printing import plain
from symbolic.statement import Claim

SCALES = np.geomspace(0.03, 10, 41)
DASHES = ("--", "-.", ":")
ROUNDING = 1e-14


def truncation(
    scenario: Scenario,
    small: Sequence[str],
    of: str = "",
    orders: Sequence[int] = (1, 2),
    over: Sequence[str] = (),
) -> Plot:
    """`of` is the objective unless it is given."""
    from symbolic.judging import truncated

    text = of or scenario.example.objective
    if not text:
        raise scenario.error("the example has no objective to truncate", "Name a formula with --of.")
    exact = scenario.formula(text, "--of")
    entry = as_entry(scenario.model, text)
    model = scenario.model.variant(entries=[entry])
    series = {f"order {k}": scenario.flattened(truncated(model, entry.name, small, k)) for k in orders}
    caption = f"{text} and its series in {', '.join(small)}{of_example(scenario)}."
    return _compared(scenario, text, exact, series, small, over, caption)


def printed_truncation(
    scenario: Scenario, claim: Claim, small: Sequence[str], over: Sequence[str] = ()
) -> Plot:
    """The first side of a claim against its last."""
    tree = claim.says.tree
    if tree.kind != "relation" or set(tree.text.split()) - {"=", "~"}:
        raise scenario.error(f"{claim.place} is not an equation", "Name a claim that prints a formula.")
    exact, printed = (scenario.flattened(claim.model.interpret(tree.args[i]).value) for i in (0, -1))
    text = plain(tree.args[0], claim.model.notation)
    caption = f"The exact {text} and the printed {claim.label}{of_example(scenario)}."
    return _compared(scenario, text, exact, {f"printed {claim.label}": printed}, small, over, caption)


def _compared(
    scenario: Scenario,
    text: str,
    exact: sp.Expr,
    others: Mapping[str, sp.Expr],
    small: Sequence[str],
    over: Sequence[str],
    caption: str,
) -> Plot:
    moving = [a for a in decisions(scenario, over) if exact.has(a.symbol)] if scenario.decisions else []
    plot = new_plot(caption)
    styles = [
        {"color": COLOURS[1 + i % 6], "linestyle": DASHES[i % 3], "label": words(label)}
        for i, label in enumerate(others)
    ]
    if moving:
        x = min(moving, key=lambda axis: axis.is_integer)
        _values(plot.add_subplot(1, 2, 1), scenario, text, [exact, *others.values()], x, styles)
    axes = plot.add_subplot(1, 1 + bool(moving), 1 + bool(moving))
    _errors(axes, scenario, [exact, *others.values()], small, styles)
    plot.legend(*plot.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return plot


def _values(
    axes: Axes, scenario: Scenario, text: str, formulas: list[sp.Expr], x: Axis, styles: list[dict[str, Any]]
) -> None:
    curves = [curve(scenario, formula, x.symbol) for formula in formulas]
    points = x.grid(*x.window(curves[0]))
    for function, style in zip(curves, [{"color": COLOURS[0], "label": "exact"}, *styles], strict=True):
        axes.plot(points, function(points), marker="o" * x.is_integer, markersize=3.5, **style)
    mark_optimum(axes, x.best, float(curves[0](x.best)), "exact optimum")
    axes.set(xlabel=described(scenario, x.symbol.name), ylabel=described(scenario, text))


def _errors(
    axes: Axes,
    scenario: Scenario,
    formulas: list[sp.Expr],
    small: Sequence[str],
    styles: list[dict[str, Any]],
) -> None:
    """All the small rates are scaled together, as the series scales them."""
    scale = sp.Dummy("scale", positive=True)
    rates = [scenario.model[name] for name in small]
    scaled = {rate: scale * rate for rate in rates}
    exact, *others = (curve(scenario, substitute(formula, scaled), scale)(SCALES) for formula in formulas)
    unit = abs(number(scenario, rates[0])) if len(rates) == 1 else 1.0
    if not any(number(scenario, rate) for rate in rates):
        raise scenario.error("every small rate is zero, so nothing is truncated", "Give one with --set.")
    for values, style in zip(others, styles, strict=True):
        with np.errstate(all="ignore"):
            axes.loglog(unit * SCALES, np.maximum(np.abs(values / exact - 1), ROUNDING), **style)
    axes.axvline(unit, color=QUIET, linewidth=0.8)
    names = ", ".join(typeset(scenario, name) for name in small)
    axes.set(
        xlabel=names if len(rates) == 1 else f"{names}, as a multiple of the example's",
        ylabel="relative error",
    )
