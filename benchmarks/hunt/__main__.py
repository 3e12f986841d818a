"""Draw models from a grammar, and compare all that stockproof says of them with the second evaluator."""

from __future__ import annotations

import argparse
import os
import sys

# As the command line does for its own process.
os.environ.setdefault("SYMPY_CACHE_SIZE", "50000")

from benchmarks.hunt.grammar import specimen  # noqa: E402
from benchmarks.hunt.tally import Tally  # noqa: E402
from benchmarks.hunt.trial import examined, tried  # noqa: E402
from benchmarks.hunt.workers import results  # noqa: E402

PROGRESS_EVERY = 100
# A model that is tried alone also pays for the imports.
SHOWN_SECONDS = 30.0


def hunt(seeds: range, jobs: int) -> Tally:
    """Disagreements are printed as they come, and the seed to resume at now and then."""
    total, left = Tally(), set(seeds)
    try:
        for seed, tally in results(examined, seeds, jobs):
            total.add(tally)
            left.remove(seed)
            for found in tally.disagreements:
                print(found, flush=True)
            if left and total.models.total() % PROGRESS_EVERY == 0:
                print(f"done up to --first {min(left)}", file=sys.stderr, flush=True)
    except KeyboardInterrupt:
        print(f"stopped; resume with --first {min(left, default=seeds.stop)}", file=sys.stderr)
    return total


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.hunt", description=__doc__)
    parser.add_argument("--models", type=int, default=100, metavar="N", help="how many seeds to try")
    parser.add_argument("--first", type=int, default=0, metavar="SEED", help="the seed to start at")
    parser.add_argument("--jobs", type=int, default=1, metavar="J", help="how many worker processes")
    parser.add_argument("--show", type=int, metavar="SEED", help="print this seed's file, and try it alone")
    options = parser.parse_args()
    if options.models < 1 or options.jobs < 1:
        parser.error("--models and --jobs must be 1 or more")
    if options.show is None:
        total = hunt(range(options.first, options.first + options.models), options.jobs)
    else:
        case = tried(specimen(options.show), SHOWN_SECONDS)
        total = case.tally
        print(case.specimen.text, *case.tables, *total.disagreements, sep="\n")
    print(total)
    return 1 if total.disagreements else 0


if __name__ == "__main__":
    sys.exit(main())
