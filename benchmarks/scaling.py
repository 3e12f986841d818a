"""How the CPU time of `check` grows with a model's size. check_papers.py times the bundled papers."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

ITEMS = (4, 40)
# Imports and first-use caches cost the same for every model and would flatter the ratio, so a small model
# is checked before the clock starts.
TIMED_CHECK = """
import sys, time
from derivations import load
load(sys.argv[2]).check()
start = time.process_time()
paper = load(sys.argv[1])
read = time.process_time()
verdicts = [claim["verdict"] for claim in paper.check().as_json()["claims"]]
print(len(verdicts), verdicts.count("undecided"), read - start, time.process_time() - read)
"""


def model_text(items: int, tag: str = "") -> str:
    """Decaying items that share a cycle. Each has its own symbols, so that no result can be reused."""
    symbols, entries, claims = ['A = "positive"', 'T = "positive"'], [], []
    for i in (f"{tag}{number}" for number in range(items)):
        D, h, rate, stock = f"D_{{{i}}}", f"h_{{{i}}}", rf"\theta_{{{i}}}", f"I_{i}"
        symbols += [f'{name}_{i} = "positive"' for name in ("D", "h", "theta")]
        ode = f"diff({stock}(t), t) = -D_{i} - theta_{i}*{stock}(t)"
        entries += [
            f'"{stock}(t)" = {{ ode = "{ode}", given = "{stock}(T) = 0" }}',
            f'Q_{i} = "{stock}(0)"',
            f'HC_{i} = "h_{i}*integral({stock}(t), t, 0, T)"',
            f'TC_{i} = "(A + HC_{i})/T"',
        ]
        claims += [
            rf"$Q_{{{i}}} = \frac{{{D}}}{{{rate}}}(e^{{{rate} T}} - 1)$",
            rf"$HC_{{{i}}} = \frac{{{D}{h}}}{{{rate}^2}}(e^{{{rate} T}} - 1 - {rate} T)$",
            rf"$HC_{{{i}}} = \frac{{{D}{h}}}{{{rate}^2}}(e^{{{rate} T}} - 1 + {rate} T)$",
            f"convex(TC_{i}, T)",
        ]
    tables = [f"[[claim]]\nsays = '{says}'" for says in claims]
    return "\n".join(["[symbols]", *symbols, "[model]", *entries, *tables])


def timed(model: Path, warm_up: Path) -> list[float]:
    """Claims, undecided claims, and the seconds to read and to check, in a new process."""
    command = [sys.executable, "-c", TIMED_CHECK, str(model), str(warm_up)]
    return list(map(float, subprocess.run(command, capture_output=True, check=True).stdout.split()))


def main() -> None:
    print("| entries | claims | undecided | read (s) | check (s) | size ratio | time ratio |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        model, warm_up = Path(folder, "model.toml"), Path(folder, "warm_up.toml")
        warm_up.write_text(model_text(1, tag="w"))
        least = 0.0
        for items in ITEMS:
            model.write_text(model_text(items))
            claims, undecided, read, check = timed(model, warm_up)
            least = least or read + check
            print(
                f"| {4 * items} | {claims:.0f} | {undecided:.0f} | {read:.2f} | {check:.2f} "
                f"| {items / ITEMS[0]:.0f} | {(read + check) / least:.1f} |"
            )


if __name__ == "__main__":
    main()
