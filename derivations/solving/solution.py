"""What solving an example gives."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

import sympy as sp

from symbolic.frozen import freeze, thawed
from symbolic.nodes.pickling import Value


@dataclass(frozen=True)
class Solution(Value):
    """`certified` means that no feasible point is better than `objective` by more than `gap`.

    `reason` says how that was proved, or why it was not. `binding` lists the bounds, constraints and joins
    that the optimum lies on. `point` holds the exact inputs and decisions, by their SymPy symbols, and
    `ranges` the bounds of each decision at the optimum. `confirmed` says whether the second evaluator could
    reach a certified optimum, and agreed.
    """

    values: dict[str, Any]
    objective: float
    optimality: Literal["certified", "searched"]
    gap: float | None = None
    reason: str = ""
    binding: tuple[str, ...] = ()
    name: str = ""
    maximise: bool = False
    confirmed: bool | None = None
    # Two derivations of one formula differ in their bound variables.
    formula: sp.Expr | None = field(default=None, repr=False, compare=False)
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict, repr=False)
    point: dict[sp.Symbol, sp.Expr] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        freeze(self, "values", "ranges", "point")

    def as_json(self) -> dict[str, Any]:
        return {
            "values": thawed(self.values),
            "objective": self.objective,
            "optimality": self.optimality,
            **({} if self.confirmed is None else {"confirmed": self.confirmed}),
            "gap": self.gap,
            "reason": self.reason,
            "binding": list(self.binding),
            "maximize" if self.maximise else "minimize": self.name,
        }

    def __str__(self) -> str:
        lines = [f"{name} = {digits(value)}" for name, value in self.values.items()]
        lines.append(f"{self.name} = {digits(self.objective)} ({'maximum' if self.maximise else 'minimum'})")
        lines.append(f"binding: {'; '.join(self.binding) or 'nothing'}")
        if self.optimality == "certified":
            lines.append(f"certified global{f' to within {self.gap:.1e}' if self.gap else ''}: {self.reason}")
        else:
            near = "" if self.gap is None else f" (no point is better by more than {self.gap:.2g})"
            lines.append(f"searched, not proved global: {self.reason}{near}")
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def digits(value: Any, count: int = 11) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(digits(item, count) for item in value)}]"
    return str(value) if isinstance(value, int) else f"{value + 0.0:.{count}g}"
