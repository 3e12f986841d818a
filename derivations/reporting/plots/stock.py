"""Stock over time, across phases."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.ticker import MaxNLocator

from derivations.reporting.plots.canvas import COLOURS, QUIET, Plot, described, new_plot, of_example
from derivations.reporting.plots.phases import TIME, stated_phase, traced_phases
from derivations.reporting.plots.sampling import POINTS, curve
from derivations.solving.scenario import Scenario


def stock(scenario: Scenario, phases: Sequence[str] = ()) -> Plot:
    found = [stated_phase(scenario, text) for text in phases] or traced_phases(scenario)
    if not found:
        raise scenario.error(
            "no stock curve was found whose times the model states",
            'Give each phase, as in --phase "I(t), 0 <= t <= T".',
        )
    at = " at the optimum" if scenario.decisions else ""
    plot = new_plot(f"Stock over time{at}{of_example(scenario)}.")
    axes = plot.subplots()
    colours: dict[str, str] = {}
    for phase in found:
        low, high = min(phase.times), max(phase.times)
        times = np.arange(low, high + 1) if phase.is_discrete else np.linspace(low, high, POINTS)
        levels = curve(scenario, scenario.flattened(phase.value), TIME)(times)
        if np.isnan(levels).all():
            raise scenario.error(f"{phase.label} has no value from {low:g} to {high:g}", "Check its times.")
        label = None if phase.label in colours else described(scenario, phase.label)
        colour = colours.setdefault(phase.label, COLOURS[len(colours) % len(COLOURS)])
        if phase.is_discrete:
            axes.bar(times + phase.shift, levels, width=0.7, color=colour, label=label)
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        else:
            axes.plot(times + phase.shift, levels, color=colour, label=label)
            axes.fill_between(times + phase.shift, levels, color=colour, alpha=0.12, linewidth=0)
    axes.axhline(0, color=QUIET, linewidth=0.8)
    axes.set(xlabel="period" if found[0].is_discrete else "time", ylabel="stock")
    axes.margins(x=0.01)
    plot.legend(loc="outside upper center", ncols=2)
    return plot
