"""The three-echelon evaluator and search as demand grows, beside a simulation of the best levels."""

from __future__ import annotations

import time

from derivations import load
from derivations.papers.three_echelon.network import network_of
from derivations.papers.three_echelon.search import best_policy
from derivations.papers.three_echelon.simulation import sites
from derivations.papers.three_echelon.solver import named_levels
from numeric.simulation import simulate_base_stock

RATES = (2, 20, 100)


def main() -> None:
    paper = load("three-echelon")
    paper.solve("uneven")  # Derives the unit costs, which every later call shares.
    print(
        "| demand rates | best levels | cost | search, s | one cost, s | simulation, s | its 95% interval |"
    )
    print("|---|---|---|---|---|---|---|")
    for rate in RATES:
        values = {"lambda_11": rate, "lambda_12": 1.5 * rate}
        network = network_of(paper.scenario("uneven", values))
        times = [time.process_time()]
        policy = best_policy(paper.model, network)
        times.append(time.process_time())
        best_policy(paper.model, network_of(paper.scenario("uneven", values | named_levels(policy))))
        times.append(time.process_time())
        estimate = simulate_base_stock(sites(network, policy))
        times.append(time.process_time())
        seconds = " | ".join(f"{end - start:.2f}" for start, end in zip(times, times[1:], strict=False))
        levels = ", ".join(map(str, named_levels(policy).values()))
        interval = f"{estimate.low:.2f} to {estimate.high:.2f}"
        print(f"| {rate}, {1.5 * rate:g} | {levels} | {policy.cost:.6f} | {seconds} | {interval} |")


if __name__ == "__main__":
    main()
