"""A sensitivity table: the optimum found again under each change of a parameter."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from derivations.files.csvfile import table_text
from derivations.modelfile.data import Value, check_settable
from derivations.solving.optimum import solve
from derivations.solving.points import exact
from derivations.solving.posing import need_objective
from derivations.solving.rows import Changes, Progress, results, used_inputs
from derivations.solving.scenario import Scenario
from derivations.solving.solution import Solution, digits
from symbolic.errors import located
from symbolic.frozen import freeze, thawed
from symbolic.printing import latex, latex_text, plain
from symbolic.reading import Notation, read
from symbolic.reading.notation import ascii_name

PERCENTS = (-50.0, -25.0, 25.0, 50.0)
Parameters = Sequence[str] | Mapping[str, Sequence[Any] | None]


@dataclass(frozen=True)
class SweepRow:
    """`percent` is the parameter's change, and `change` the objective's, both against the base row.

    In a row of an example's own table, `parameter` is the row's name.
    """

    parameter: str
    percent: float | None
    value: float | None
    results: Mapping[str, Any]
    objective: float | None
    change: float | None
    optimality: str
    problem: str

    def __post_init__(self) -> None:
        freeze(self, "results")


@dataclass(frozen=True)
class Sweep:
    """`columns` names the results of each row, and of `unchanged`: the decisions, the objective, and more."""

    base: Solution
    columns: tuple[str, ...]
    unchanged: SweepRow
    rows: tuple[SweepRow, ...]
    notation: Notation = field(repr=False)

    def as_json(self) -> dict[str, Any]:
        def entry(row: SweepRow) -> dict[str, Any]:
            head = {"parameter": row.parameter, "percent": row.percent, "value": row.value}
            if row.problem:
                return head | {"error": row.problem}
            found = thawed(row.results)
            values = {x: v for x, v in found.items() if x in self.base.values}
            shown = {x: v for x, v in found.items() if x not in (*values, self.base.name)}
            body = {"values": values, "objective": row.objective, "change": row.change, "shown": shown}
            return head | body | {"optimality": row.optimality}

        return {"base": self.base.as_json(), "rows": [entry(row) for row in self.rows]}

    def cells(self, count: int) -> Iterator[list[str]]:
        """The heading and the rows as text, with `count` digits. A row's last cell is its problem."""
        varied = any(row.percent is not None or row.value is not None for row in self.rows)
        heads = ["parameter", "change %", "value"] if varied else ["row"]
        yield [*heads, *self.columns, f"{self.base.name} change %", "problem"]
        for row in (self.unchanged, *self.rows):
            lead = [
                "" if row.percent is None else f"{row.percent:+.4g}",
                "" if row.value is None else digits(row.value, count),
            ]
            numbers = [digits(row.results[x], count) if row.results else "" for x in self.columns]
            change = "" if row.change is None else f"{row.change:+.{max(2, count - 4)}f}"
            yield [row.parameter, *(lead if varied else ()), *numbers, change, row.problem]

    def csv(self) -> str:
        head, *rows = self.cells(12)
        return table_text(head, rows)

    def latex(self) -> str:
        """A `tabular` that needs the booktabs package."""
        head, *rows = self.cells(6)
        lead = len(head) - len(self.columns) - 2
        heads = [*map(latex_text, head[:lead]), *map(self._math, self.columns)]
        heads.append(rf"{self._math(self.base.name)} change \%")
        lines = [rf"\begin{{tabular}}{{l{'r' * (len(heads) - 1)}}}", r"\toprule", " & ".join(heads) + r" \\"]
        previous, is_varied = None, lead > 1
        for i, (name, *numbers, problem) in enumerate(rows):
            new = name != previous
            if new and (is_varied or i < 2):
                lines.append(r"\midrule")
            is_symbol = is_varied and i > 0 and name in self.notation.names
            label = self._math(name) if is_symbol else "{}" + latex_text(name)
            cells = [_number(number) for number in numbers]
            if problem:
                cells[lead - 1 :] = [rf"\multicolumn{{{len(heads) - lead}}}{{l}}{{no optimum}}"]
            lines.append(" & ".join([label if new else "", *cells]) + r" \\")
            previous = name
        return "\n".join([*lines, r"\bottomrule", r"\end{tabular}", ""])

    def _math(self, formula: str) -> str:
        if formula in self.notation.names:
            return f"${self.notation.latex(formula)}$"
        return f"${latex(read(formula, self.notation).tree, self.notation)}$"

    def __str__(self) -> str:
        head, *rows = self.cells(7)
        table = [[*head[:-1], ""], *rows]
        widths = [max(len(row[i]) for row in table) for i in range(len(head) - 1)]
        lines = []
        for first, *rest, problem in table:
            cells = [
                first.ljust(widths[0]),
                *(cell.rjust(w) for cell, w in zip(rest, widths[1:], strict=True)),
            ]
            lines.append(f"{'  '.join(cells).rstrip()}  {problem}".rstrip())
        return "\n".join(lines)

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


def _number(text: str) -> str:
    mantissa, _, exponent = text.partition("e")
    if exponent and "[" not in text:
        return rf"${mantissa} \times 10^{{{int(exponent)}}}$"
    return f"${text}$" if text else ""


Trial = tuple[str, float | None, float | None, Changes]


def sweep(
    scenario: Scenario,
    parameters: Parameters = (),
    percents: Sequence[float] | None = None,
    show: Sequence[str] = (),
    certify: bool = False,
    progress: Progress | None = None,
    jobs: int | None = 1,
) -> Sweep:
    """Where no change is asked for, an example that has rows gives those."""
    need_objective(scenario)
    example = scenario.example
    for text in show:
        scenario.model.read(text, "--show")
    base = solve(scenario)
    trials: list[Trial]
    if example.rows and not parameters and percents is None:
        trials = [(row.name, None, None, row.values) for row in example.rows]
        show = [*(figure.formula for row in example.rows for figure in row.printed), *show]
    else:
        trials = list(_trials(scenario, parameters, percents or PERCENTS))
    columns = tuple(dict.fromkeys([*base.values, example.objective, *example.show, *show]))
    trials.insert(0, ("base", None, None, {}))
    rows: list[SweepRow] = []
    found = results(scenario, [trial[3] for trial in trials], columns, certify, progress, jobs)
    for (name, percent, value, _), result in zip(trials, found, strict=True):
        objective = result.values.get(example.objective)
        change = None
        if objective is not None and base.objective and rows:
            change = 100 * (objective - base.objective) / abs(base.objective)
        rows.append(
            SweepRow(
                name, percent, value, result.values, objective, change, result.optimality, result.problem
            )
        )
    return Sweep(base, columns, rows[0], tuple(rows[1:]), scenario.model.notation)


def _trials(scenario: Scenario, parameters: Parameters, percents: Sequence[float]) -> Iterator[Trial]:
    if isinstance(parameters, str):
        parameters = [parameters]
    listed = parameters if isinstance(parameters, Mapping) else dict.fromkeys(parameters)
    for key, values in (listed or dict.fromkeys(_scalable(scenario))).items():
        name = ascii_name(key)
        with located(scenario.place):
            check_settable(name, scenario.model)
        if values is None and name in scenario.decisions:
            raise scenario.error(
                f"{name} is a decision", f"Vary an input, or list values: --vary {name}=1,2,3."
            )
        for value in values or ():
            changes = scenario.changed({name: value}).changes
            number = scenario.formula(str(value), f"the value of {name}")
            yield name, None, float(number) if number.is_number else None, {name: changes[name]}
        for percent in () if values else percents:
            scaled = _scaled(scenario.value(name), 1 + exact(percent) / 100)
            single = None if isinstance(scaled, tuple) else float(scenario.value(name)) * (1 + percent / 100)
            yield name, float(percent), single, {name: scaled}


def _scaled(value: Any, factor: sp.Rational) -> Value:
    return (
        tuple(_scaled(item, factor) for item in value) if isinstance(value, tuple) else plain(value * factor)
    )


def _scalable(scenario: Scenario) -> list[str]:
    """The inputs that matter and that a percentage can change."""
    used, symbols = used_inputs(scenario), scenario.model.symbols
    names = [x for x in scenario.stated if x in used and x in symbols and "integer" not in symbols[x].domain]
    names = [name for name in names if not scenario.is_fed(name) and scenario.value(name) != 0]
    if not names:
        raise scenario.error("the optimum depends on no input that can be varied", "Name one with --vary.")
    return names
