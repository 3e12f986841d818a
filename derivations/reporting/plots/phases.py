"""Finding a model's stock curves, and the time that each covers, from how its cost uses them.

A curve covers every time at which it is integrated, evaluated or given. An equation between two curves,
as in I_p(T_p) = I_d(0), sets their clocks against each other.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from derivations.reporting.plots.sampling import number
from derivations.solving.scenario import Scenario
from symbolic.errors import InputError, located
from symbolic.model import Entry, Model
from symbolic.model.interpreter import Interpreter
from symbolic.nodes import substitute
from symbolic.printing import plain
from symbolic.reading import Node, read

TIME = sp.Dummy("t", real=True)
STOCK_NAME = re.compile(r"I(\d*|_\w+)|(?i:stock|inventory)\w*")
MOST_TERMS = 60
Bound = Mapping[str, Any]


@dataclass
class Phase:
    """`value` is a formula in TIME. A phase is drawn `shift` later than its own clock says."""

    label: str
    value: sp.Expr
    is_discrete: bool = False
    times: list[float] = field(default_factory=list)
    shift: float = 0.0


def stated_phase(scenario: Scenario, text: str) -> Phase:
    """A phase as the user writes it: `I_d(t - T_p), T_p <= t <= T_v`."""
    model = scenario.model
    with located("--phase", text):
        formula = read(text, model.notation if "t" in model else model.notation.with_symbols(["t"]))
        span = formula.ranges[0].args if len(formula.ranges) == 1 else ()
        if len(span) != 3 or span[1].kind != "name" or set(formula.ranges[0].text.split()) - {"<", "<="}:
            raise InputError("this is not a formula and its times", 'Write it like "I(t), 0 <= t <= T".')
        tracer = _Tracer(scenario)
        times = [number(scenario, tracer.value(end, {})) for end in (span[0], span[2])]
        if not -float("inf") < times[0] < times[1] < float("inf"):
            raise InputError(
                f"it runs from {times[0]:g} to {times[1]:g}", "Give a start before a finite end."
            )
        value = tracer.value(formula.tree, {span[1].text: TIME})
    return Phase(plain(formula.tree, model.notation), value, times=times)


def traced_phases(scenario: Scenario) -> list[Phase]:
    model, objective = scenario.model, scenario.example.objective
    everything = [Node("name", name) for name, entry in model.entries.items() if not entry.arguments]
    for roots in ([model.read(objective).tree] if objective else [], everything):
        tracer = _Tracer(scenario)
        for root in roots:
            tracer.walk(root, {}, {})
        if phases := [phase for phase in tracer.phases.values() if len(set(phase.times)) > 1]:
            _set_clocks(phases, tracer.links)
            return sorted(phases, key=lambda phase: min(phase.times) + phase.shift)
    return []


def _is_stock(entry: Entry, model: Model) -> bool:
    if entry.kind == "ode" or len(entry.arguments) != 1 or entry.indexed:
        return entry.kind == "ode"
    joins_curves = any(model.entries[n].kind == "ode" for n in model.uses(entry.name) & model.entries.keys())
    return bool(STOCK_NAME.fullmatch(entry.name)) or (entry.kind == "cases" and joins_curves)


def _set_clocks(phases: list[Phase], links: list[tuple[Phase, float, Phase, float]]) -> None:
    placed: set[int] = set()
    for first in phases:
        group = [] if id(first) in placed else [first]
        placed.add(id(first))
        for phase in group:
            for one, at, other, other_at in (*links, *((c, d, a, b) for a, b, c, d in links)):
                if one is phase and other.times and id(other) not in placed:
                    other.shift = phase.shift + at - other_at
                    placed.add(id(other))
                    group.append(other)
        earliest = min(group, key=lambda phase: min(phase.times) + phase.shift, default=first).shift
        for phase in group:
            phase.shift -= earliest


class _Tracer:
    """Follows a formula as it would be evaluated at the example, and notes each use of a stock curve.

    `bound` gives the values of arguments and of the variables of sums and integrals; `clocks` gives the
    limits of each integral that is under way.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.model = scenario, scenario.model
        self.stocks = {name for name, entry in self.model.entries.items() if _is_stock(entry, self.model)}
        self.phases: dict[tuple[str, sp.Expr], Phase] = {}
        self.links: list[tuple[Phase, float, Phase, float]] = []
        self.entered: set[Any] = set()

    def value(self, node: Node, bound: Bound) -> sp.Expr:
        return Interpreter(self.model, self.model.context(), dict(bound)).value(node)

    def numbers(self, expr: sp.Expr, clocks: Bound) -> list[float]:
        """The values at the ends of any integral; none where the formula holds a variable with no value."""
        moved = [expr]
        for clock in expr.free_symbols & clocks.keys():
            moved = [substitute(each, {clock: end}) for each in moved for end in clocks[clock]]
        if any(symbol.is_Dummy for each in moved for symbol in each.free_symbols):
            return []
        return [number(self.scenario, each) for each in moved]

    def walk(self, node: Node, bound: Bound, clocks: Bound) -> None:
        names = node.free_names() - bound.keys()
        if not (names | self.model.depends_on(*names)) & self.stocks:
            return
        if node.is_builtin("integral", "sum"):
            self.loop(node, bound, clocks)
        elif node.is_builtin("cases"):
            self.cases(node.args, bound, clocks)
        elif node.kind == "call" and node.text in self.stocks:
            self.use(node, bound, clocks)
        elif node.kind in ("name", "call", "index") and node.text in self.model.entries:
            self.enter(self.model.entries[node.text], node.args, bound, clocks)
        elif not node.variables:
            for arg in node.args:
                self.walk(arg, bound, clocks)

    def loop(self, node: Node, bound: Bound, clocks: Bound) -> None:
        body, variable, *limits = node.args
        ends = [self.value(limit, bound) for limit in limits]
        for limit in limits:
            self.walk(limit, bound, clocks)
        low, high = (self.numbers(end, clocks) for end in ends)
        if not low or not high or not -float("inf") < min(low) <= max(high):
            return
        if node.text == "sum":
            last = int(min(max(high), low[0] + MOST_TERMS)) if max(high) < float("inf") else int(low[0])
            for k in range(int(low[0]), last + 1):
                self.walk(body, {**bound, variable.text: sp.Integer(k)}, clocks)
        elif max(high) < float("inf"):
            clock = sp.Dummy(variable.text, real=True)
            self.walk(body, {**bound, variable.text: clock}, {**clocks, clock: ends})

    def cases(self, parts: tuple[Node, ...], bound: Bound, clocks: Bound) -> None:
        """Only a case that holds says anything of the stock."""
        for i in range(0, len(parts), 2):
            *condition, value = parts[i : i + 2]
            test = Node("builtin", "cases", (*condition, Node("number", "1"), Node("number", "0")))
            holds = self.numbers(self.value(test, bound), clocks) if condition else [1.0]
            if any(holds) or not holds:
                self.walk(value, bound, clocks)
            if holds and all(holds):
                return

    def enter(self, entry: Entry, args: Iterable[Node], bound: Bound, clocks: Bound) -> None:
        for arg in args:
            self.walk(arg, bound, clocks)
        if entry.kind not in ("is", "cases") and (entry.arguments or entry.kind != "solve"):
            return
        inner = self.reaching(bound) | {
            x: self.value(a, bound) for x, a in zip(entry.arguments, args, strict=True)
        }
        if (key := (entry.name, frozenset(inner.items()))) in self.entered:
            return
        self.entered.add(key)
        trees = {role: formula.tree for role, formula in self.model.formulas(entry.name).items()}
        if entry.kind == "cases":
            roles = sorted(trees, key=lambda role: (int(role.split()[1]), role.startswith("is")))
            self.cases(tuple(trees[role] for role in roles), inner, clocks)
        elif entry.kind == "solve":
            self.equation(trees["solve"], inner)
        else:
            self.walk(trees["is"], inner, clocks)

    def reaching(self, bound: Bound) -> dict[str, Any]:
        """Only a declared symbol keeps its bound value inside another entry."""
        return {name: value for name, value in bound.items() if name in self.model.symbols}

    def use(self, call: Node, bound: Bound, clocks: Bound) -> tuple[Phase, list[float]]:
        entry = self.model.entries[call.text]
        still = {name: v for name, v in bound.items() if not v.free_symbols & clocks.keys()}
        rest = {x: self.value(arg, bound) for x, arg in zip(entry.arguments[1:], call.args[1:], strict=True)}
        inner = self.reaching(still) | rest
        head = call.with_args(*(Node("name", x) for x in entry.arguments))
        value = self.value(head, inner | {entry.arguments[0]: TIME})
        is_new = (entry.name, value) not in self.phases
        phase = Phase(plain(head, self.model.notation), value, entry.kind == "recurrence")
        phase = self.phases.setdefault((entry.name, value), phase)
        times = self.numbers(self.value(call.args[0], bound), clocks)
        if not any(symbol.is_Dummy for symbol in value.free_symbols - {TIME}):
            phase.times += times
        self.walk(call.args[0], bound, clocks)
        if is_new and "given" in entry.texts:
            self.equation(self.model.formulas(entry.name)["given"].tree, inner)
        return phase, times

    def equation(self, tree: Node, bound: Bound) -> None:
        self.walk(tree, bound, {})
        sides = [self.unaliased(side) for side in tree.args]
        if len(sides) == 2 and all(side.kind == "call" and side.text in self.stocks for side in sides):
            (one, at), (other, other_at) = (self.use(side, bound, {}) for side in sides)
            self.links += [(one, a, other, b) for a, b in zip(at, other_at, strict=False)]

    def unaliased(self, node: Node) -> Node:
        entry = self.model.entries.get(node.text) if node.kind == "name" else None
        return (
            self.unaliased(self.model.formulas(entry.name)["is"].tree)
            if entry and entry.kind == "is"
            else node
        )
