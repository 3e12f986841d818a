"""`Paper.plot` and the `plot` command."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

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


@dataclass(frozen=True)
class Request:
    """A kind of plot, with the options of the command. One that is not given is empty or None."""

    kind: str
    phase: Sequence[str] = ()
    over: Sequence[str] = ()
    parameter: Sequence[str] = ()
    percent: float | None = None
    of: str | None = None
    order: Sequence[int] = ()
    claim: str | None = None
    small: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.kind not in OPTIONS:
            remedy = f"{did_you_mean(self.kind, OPTIONS)}Use one of: {', '.join(OPTIONS)}."
            raise InputError(f"{self.kind!r} is not a kind of plot", remedy)
        given = {option for option, value in vars(self).items() if value not in (None, ())}
        if foreign := given - {"kind", *OPTIONS[self.kind]}:
            known = ", ".join(f"--{option}" for option in OPTIONS[self.kind])
            raise InputError(f"a {self.kind} plot has no --{min(foreign)}", f"Its own options are: {known}.")


def plot(
    workspace: Workspace,
    request: Request,
    example: str | None = None,
    values: Mapping[str, Any] | None = None,
) -> Plot:
    paper, scenario = workspace.paper, workspace.scenario(example, values)
    over, small = _names(request.over), _names(request.small)
    with styled():
        if request.kind == "stock":
            return stock(scenario, request.phase)
        if request.kind == "cost":
            return cost(scenario, over)
        if request.kind == "tornado":
            percent = USUAL_PERCENT if request.percent is None else request.percent
            if not 0 < percent < 100:
                remedy = "Give one above 0 and below 100."
                raise InputError(f"{percent:g} is not a change", remedy, place="--percent")
            return tornado(scenario, sweep(scenario, _names(request.parameter), (-percent, percent)), percent)
        if request.claim is not None:
            claim = paper.claims_labelled([request.claim])[0]
            return printed_truncation(scenario, claim, paper.small_rates(small or claim.small), over)
        return truncation(scenario, paper.small_rates(small), request.of or "", request.order or (1, 2), over)


def _names(given: Sequence[str]) -> list[str]:
    return [ascii_name(name) for name in given]
