"""How far the optimum moves with each parameter, the largest effect first."""

from __future__ import annotations

from derivations.reporting.plots.canvas import COLOURS, QUIET, Plot, new_plot, of_example, typeset
from derivations.solving.scenario import Scenario
from derivations.solving.sweep import Sweep

MOST_BARS = 20


def tornado(scenario: Scenario, sweep: Sweep, percent: float) -> Plot:
    """`sweep` has each parameter lowered and raised by `percent`. A change that cannot be made has no bar."""
    changes: dict[str, dict[bool, float]] = {}
    for row in sweep.rows:
        if not row.problem and row.change is not None and row.percent:
            changes.setdefault(row.parameter, {})[row.percent > 0] = row.change
    if not changes:
        raise scenario.error("no change of a parameter could be solved", "Run `sweep` to see why.")

    def swing(name: str) -> float:
        return max(0, *changes[name].values()) - min(0, *changes[name].values())

    names = sorted(changes, key=swing, reverse=True)[:MOST_BARS]
    objective = scenario.example.objective
    caption = f"The best {objective}{of_example(scenario)} as each parameter moves by {percent:g}%."
    plot = new_plot(caption, 1.3 + 0.27 * len(names))
    axes = plot.subplots()
    for raised, colour in ((False, COLOURS[0]), (True, COLOURS[1])):
        bars = [(i, changes[name]) for i, name in enumerate(names) if raised in changes[name]]
        # Two bars on one side share the row.
        shared = [len(both) == 2 and both[True] * both[False] > 0 for _, both in bars]
        shift = 0.18 if raised else -0.18
        axes.barh(
            [i + shift if half else i for (i, _), half in zip(bars, shared, strict=True)],
            [both[raised] for _, both in bars],
            height=[0.36 if half else 0.72 for half in shared],
            color=colour,
            label=f"{'+' if raised else '−'}{percent:g}%",
        )
    axes.set_yticks(
        range(len(names)), [typeset(scenario, name) for name in names], fontsize=11, color="black"
    )
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.grid(False, axis="y")
    axes.axvline(0, color=QUIET, linewidth=0.8)
    axes.set_xlabel(f"change in {typeset(scenario, objective)} from {sweep.base.objective:.7g}, in percent")
    axes.legend(loc="lower right")
    return plot
