"""The exact optimiser for 8, 80 and 800 products, beside annealing and plain dynamic programming.

The 8 are the paper's. Larger sets repeat them with prices and demands moved at random by up to a tenth,
and the store grows to match. Each `solve` is a new process, so its time includes start-up and the proof.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from derivations import load
from derivations.files.csvfile import table_text
from derivations.papers.random_interval.annealing import Setting, anneal
from derivations.papers.random_interval.products import Products

COUNTS = (8, 80, 800)
SPACE_EACH = 625
LARGEST_PLAIN = 80
PAPERS_BEST = Setting(5000, 200, 0.95)


def write_products(source: Path, count: int, target: Path) -> None:
    table = np.genfromtxt(source, delimiter=",", names=True)
    rows, draw = np.resize(table, count), np.random.default_rng(count)
    for column in ("P_i", "D_i") if count > len(table) else ():
        rows[column] = np.round(rows[column] * draw.uniform(0.9, 1.1, count), 2)
    target.write_text(table_text(table.dtype.names, rows.tolist()))


def solve_from_cold(items: Path, room: int) -> tuple[dict, float, float]:
    """The answer, the seconds, and the peak memory in megabytes."""
    command = ["solve", "random-interval", "--items", str(items), "--set", f"F={room}", "--json"]
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-m", "derivations", *command], stdout=subprocess.PIPE) as process:
        answer = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    return (
        answer,
        time.perf_counter() - start,
        usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10),
    )


def plain_programme(products: Products) -> float:
    """The best profit in each amount of space, one product at a time, over every level that gains."""
    best = np.zeros(int(products.room) + 1)
    for size, row, high in zip(map(int, products.sizes), products.rows, products.high, strict=True):
        profits = products.compiled(np.arange(high + 1.0), *row)
        before, best = best, best + profits[0]
        for level in range(1, int(profits.argmax()) + 1):
            np.maximum(
                best[level * size :],
                before[: -level * size or None] + profits[level],
                out=best[level * size :],
            )
    return float(best[-1])


def main() -> None:
    paper = load("random-interval")
    print("| products | optimum | proof | seconds | MB | plain programme, seconds | annealing's gap |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for count in COUNTS:
            items, room = Path(folder, "products.csv"), SPACE_EACH * count
            write_products(paper.path.with_name("products.csv"), count, items)
            answer, seconds, memory = solve_from_cold(items, room)
            products, optimum = (
                Products(paper.scenario(values=paper.items(items) | {"F": room})),
                answer["objective"],
            )
            plain = "not run"
            if count <= LARGEST_PLAIN:
                start = time.perf_counter()
                if not np.isclose(plain_programme(products), optimum, rtol=1e-11, atol=0):
                    sys.exit(f"the two methods disagree for {count} products")
                plain = f"{time.perf_counter() - start:.2f}"
            gap = round(1 - anneal(products, [PAPERS_BEST])[0].profit / optimum, 12) + 0.0
            cells = count, f"{optimum:.5f}", answer["optimality"], f"{seconds:.1f}", f"{memory:.0f}", plain
            print(f"| {' | '.join(map(str, cells))} | {gap:.4%} |")


if __name__ == "__main__":
    main()
