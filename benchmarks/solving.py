"""`solve --table` on vendor-buyer rows, beside a loop of SciPy's optimiser over SymPy's lambdify.

Both sides start from the derived cost. The loop is timed on a sample of the rows, once its function is
built, and scaled up. stockproof is timed in a new process, from reading the table, through compiling and
solving, to writing the results. The time to start Python and derive the model is shown apart.
"""

from __future__ import annotations

import csv
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import sympy as sp
from scipy.optimize import minimize_scalar

from derivations import load

SIZES = (1_000, 10_000, 100_000)
SAMPLE = 400
BASE = {"P": 19200, "D": 1000, "A": 60, "C": 600, "H_v": 6, "H_b": 12, "V_1": 2, "V_2": 2.5}
BASE |= {"L_1": 16 / 365, "L_2": 5 / 365, "theta": 0.2, "C_v": 50, "C_b": 100}
# It prints the CPU seconds of starting and of solving, and the peak memory in kilobytes.
MEASURED = """
import resource, sys, time
from pathlib import Path
import derivations.solving.table
paper = derivations.load("vendor-buyer")
paper.model["TC"]
ready = time.process_time()
Path(sys.argv[2]).write_text(paper.solve_table(sys.argv[1]).csv())
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(ready, time.process_time() - ready, peak / 1024 if sys.platform == "darwin" else peak)
"""
Optimum = tuple[float, int, int, float]


def random_rows(count: int) -> list[list[float]]:
    """Each input between half and one and a half times the paper's. Longer tables extend shorter ones."""
    factors = np.random.default_rng(2016).uniform(0.5, 1.5, (count, len(BASE)))
    return [[float(f"{x:.6g}") for x in row] for row in factors * list(BASE.values())]


def run_stockproof(
    rows: Sequence[Sequence[float]], folder: Path
) -> tuple[float, float, float, list[Optimum]]:
    given, solved = folder / "items.csv", folder / "optima.csv"
    with given.open("w", newline="") as file:
        csv.writer(file).writerows([list(BASE), *rows])
    arguments = [str(given), str(solved)]
    run = subprocess.run(
        [sys.executable, "-c", MEASURED, *arguments], capture_output=True, text=True, check=True
    )
    start, seconds, kilobytes = map(float, run.stdout.splitlines()[-1].split())
    with solved.open() as file:
        optima = [
            (float(r["TC"]), int(r["vehicle"]), int(r["n"]), float(r["T_v"])) for r in csv.DictReader(file)
        ]
    return start, seconds, kilobytes / 1024, optima


def scipy_optimum(cost: Callable[..., float], row: Sequence[float]) -> Optimum:
    """Over the example's own ranges: both vehicles, and n from 1 to 20."""
    found = []
    for vehicle in (1, 2):
        for n in range(1, 21):
            best = minimize_scalar(cost, bounds=(0.01, 2), args=(vehicle, n, *row), options={"xatol": 1e-9})
            found.append((float(best.fun), vehicle, n, float(best.x)))
    return min(found)


def main() -> None:
    model = load("vendor-buyer").model
    cost = sp.lambdify(
        [model[name] for name in ("T_v", "vehicle", "n", *BASE)], model["TC"], "math", cse=True
    )
    start = time.process_time()
    expected = [scipy_optimum(cost, row) for row in random_rows(SAMPLE)]
    each = (time.process_time() - start) / SAMPLE
    heads = ["rows", "SciPy loop, CPU s", "stockproof, CPU s", "times faster", "start, CPU s"]
    heads += ["times faster with the start", "peak MB", f"same vehicle and n, of {SAMPLE}", "costs differ by"]
    print(f"| {' | '.join(heads)} |\n{'|---:' * len(heads)}|")
    with tempfile.TemporaryDirectory() as folder:
        for size in SIZES:
            start, seconds, megabytes, optima = run_stockproof(random_rows(size), Path(folder))
            pairs = list(zip(optima, expected, strict=False))
            same = sum(ours[1:3] == theirs[1:3] for ours, theirs in pairs)
            apart = max(abs(ours[0] / theirs[0] - 1) for ours, theirs in pairs)
            loop = each * size
            figures = (loop, seconds, loop / seconds, start, loop / (start + seconds))
            times = " | ".join(f"{figure:.1f}" for figure in figures)
            print(f"| {size:,} | {times} | {megabytes:.0f} | {same} | {apart:.0e} |", flush=True)


if __name__ == "__main__":
    main()
