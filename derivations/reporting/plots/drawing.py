"""`Paper.plot` and the `plot` command."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from derivations.reporting.content.claims import several
from derivations.reporting.plots.canvas import Plot, styled
from derivations.reporting.plots.cost import cost
from derivations.reporting.plots.stock import stock
from derivations.reporting.plots.tornado import tornado
from derivations.reporting.plots.truncation import printed_truncation, truncation
from derivations.solving.sweep import sweep
from derivations.solving.workspace import Workspace
from symbolic.errors import InputError, did_you_mean
from symbolic.reading.notation import ascii_name

OPTIONS = {
    "stock": ("phase",),
    "cost": ("over",),
    "tornado": ("parameter", "percent"),
    "truncation": ("of", "order", "claim", "small", "over"),
}
USUAL_PERCENT = 25.0


def plot(
    workspace: Workspace,
    kind: str,
    example: str | None = None,
    values: Mapping[str, Any] | None = None,
    **options: Any,
) -> Plot:
    """A matplotlib figure of one of the four kinds. The `options` are those of the command."""
    if kind not in OPTIONS:
        raise InputError(
            f"{kind!r} is not a kind of plot",
            f"{did_you_mean(kind, OPTIONS)}Use one of: {', '.join(OPTIONS)}.",
        )
    options = {key: value for key, value in options.items() if value is not None}
    for key in sorted(options.keys() - {*OPTIONS[kind]}):
        known = ", ".join(f"--{option}" for option in OPTIONS[kind])
        raise InputError(f"a {kind} plot has no --{key}", f"Its own options are: {known}.")
    paper, scenario = workspace.paper, workspace.scenario(example, values)

    def names(key: str) -> Sequence[str]:
        return [ascii_name(name) for name in several(options.get(key, ()))]

    with styled():
        if kind == "stock":
            return stock(scenario, several(options.get("phase", ())))
        if kind == "cost":
            return cost(scenario, names("over"))
        if kind == "tornado":
            percent = options.get("percent", USUAL_PERCENT)
            if not 0 < percent < 100:
                raise InputError(
                    f"{percent:g} is not a change", "Give one above 0 and below 100.", place="--percent"
                )
            changes = sweep(scenario, names("parameter"), (-percent, percent), (), False, None)
            return tornado(scenario, changes, percent)
        if "claim" in options:
            claim = paper.claims_labelled([options["claim"]])[0]
            small = paper.small_rates(names("small") or claim.small)
            return printed_truncation(scenario, claim, small, names("over"))
        orders = options.get("order", (1, 2))
        orders = [orders] if isinstance(orders, int) else orders
        return truncation(
            scenario, paper.small_rates(names("small")), options.get("of", ""), orders, names("over")
        )
