"""`check` of each bundled paper in a new process, beside the time that importing SymPy alone takes."""

from __future__ import annotations

import json
import subprocess
import sys
import time
from collections import Counter

from derivations.modelfile.bundled import bundled_papers

VERDICTS = ("proved", "supported", "approximate", "refuted", "undecided")


def timed(*arguments: str) -> tuple[str, float]:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, check=False)
    return done.stdout, time.perf_counter() - start


def main() -> None:
    _, floor = timed("-c", "import sympy")
    print(f"| paper | {' | '.join(VERDICTS)} | seconds | times SymPy's import |")
    print("|---" * (len(VERDICTS) + 3) + "|")
    for name in bundled_papers():
        output, seconds = timed("-m", "derivations", "check", name, "--json")
        counts = Counter(claim["verdict"] for claim in json.loads(output)["claims"])
        cells = " | ".join(str(counts[verdict]) for verdict in VERDICTS)
        print(f"| {name} | {cells} | {seconds:.1f} | {seconds / floor:.0f} |")


if __name__ == "__main__":
    main()
