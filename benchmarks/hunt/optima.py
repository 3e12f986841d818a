"""Certified optima against a grid of literal values."""

from __future__ import annotations

from fractions import Fraction

from benchmarks.hunt.case import Case
from benchmarks.hunt.grammar import generator
from benchmarks.hunt.points import Point, written
from benchmarks.hunt.tally import OUT_OF_REACH
from benchmarks.hunt.truth import Reading
from derivations.solving.solution import Solution
from symbolic import InputError
from symbolic.confirming import DISAGREEMENT
from symbolic.timelimit import OutOfTime, within

GRID = 16


def compare_optimum(case: Case, inputs: Point, seconds: float) -> None:
    """One symbol is the decision, and the others keep their values."""
    specimen, model = case.specimen, case.paper.model
    rng = generator(specimen.seed, "optimum")
    used = model.derived(specimen.subject).value.free_symbols
    decisions = [name for name in specimen.symbols if model[name] in used]
    if not decisions:
        return
    decision = rng.choice(decisions)
    grid = _grid(specimen.symbols[decision], rng.choice((2, 4)))
    values = ", ".join(f'{name} = "{value}"' for name, value in inputs.items() if name != decision)
    sense = rng.choice(("minimize", "maximize"))
    table = (
        f'[[example]]\nvalues = {{ {values} }}\n{sense} = "{specimen.subject}"\n'
        f'over = {{ {decision} = ["{grid[0]}", "{grid[-1]}"] }}\n'
    )
    case.tables.append(table)
    try:
        solution = within(seconds, case.loaded(table).solve)
    except (InputError, OutOfTime):
        case.tally.count("optimum", OUT_OF_REACH)
        return
    if DISAGREEMENT in solution.reason:
        case.compared("optimum", False, solution.reason, table)
    elif solution.optimality != "certified":
        case.tally.count("optimum", OUT_OF_REACH)
    else:
        best = inputs | {decision: Fraction(str(solution.point[model[decision]]))}
        _compare_certified(case, solution, best, [inputs | {decision: value} for value in grid], table)


def _grid(domain: str, high: int) -> list[Fraction]:
    if "integer" in domain:
        return list(map(Fraction, range({"integer": -3, "positive integer": 1}.get(domain, 0), 2 * high)))
    low = {"real": Fraction(-high), "nonnegative": Fraction(0)}.get(domain, Fraction(1, 8))
    return [low + (high - low) * Fraction(step, GRID) for step in range(GRID + 1)]


def _compare_certified(case: Case, solution: Solution, best: Point, grid: list[Point], table: str) -> None:
    name, sense = case.specimen.subject, -1 if solution.maximise else 1
    bound = solution.objective - sense * (solution.gap or 0)

    def is_no_better(reading: Reading) -> bool:
        return not sense * (bound - reading.value) > reading.slack

    claimed = f"{solution.objective!r} is certified at {written(best)}"
    reached = case.truth.value(name, best, lambda quick: quick.matches(solution.objective))
    if reached is None:
        case.tally.count("optimum", OUT_OF_REACH)
        return
    faults = [] if reached.matches(solution.objective) else [f"{claimed}, where {name} is {reached}"]
    for point in filter(case.allows, grid):
        reading = case.truth.value(name, point, is_no_better)
        if reading and not is_no_better(reading):
            faults.append(f"{claimed}, but {name} is {reading} at {written(point)}")
    case.compared("optimum", not faults, "\n".join(faults[:2]), table)
