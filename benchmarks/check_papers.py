"""`check` of each bundled paper in a new process, as a multiple of the time that importing SymPy takes."""

from __future__ import annotations

import compileall
import json
import statistics
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

from derivations.modelfile.bundled import bundled_papers

VERDICTS = ("proved", "supported", "approximate", "refuted", "undecided")
HEADS = ("paper", *VERDICTS, "confirmed", "SymPy's import", "one job", "two jobs")
RUNS = 3


def timed(*arguments: str) -> tuple[str, float]:
    """The output, and the median time on the clock."""
    seconds = []
    for _ in range(RUNS):
        start = time.perf_counter()
        done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
        seconds.append(time.perf_counter() - start)
    return done.stdout, statistics.median(seconds)


def main() -> None:
    # An installed package has its bytecode, as SymPy has here. A clone may lack it.
    for package in ("symbolic", "numeric", "derivations"):
        compileall.compile_dir(Path(__file__).parent.parent / package, quiet=1)
    print(f"| {' | '.join(HEADS)} |\n{'|---' * len(HEADS)}|")
    for name in bundled_papers():
        _, floor = timed("-c", "import sympy")
        one, two = (timed("-m", "derivations", "check", name, "--json", "--jobs", jobs) for jobs in "12")
        if one[0] != two[0]:
            sys.exit(f"{name}: one job and two give different results")
        audit = json.loads(two[0])
        counts = Counter(claim["verdict"] for claim in audit["claims"])
        results = [*audit["claims"], *(example.get("optimum", {}) for example in audit["examples"])]
        confirmed = [result["confirmed"] for result in results if "confirmed" in result]
        cells = [name, *(str(counts[verdict]) for verdict in VERDICTS)]
        cells += [f"{sum(confirmed)} of {len(confirmed)}", f"{floor:.2f} s"]
        cells += [f"{seconds:.1f} s, {seconds / floor:.1f} times" for _, seconds in (one, two)]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
