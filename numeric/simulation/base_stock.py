"""Discrete-event simulation of a tree of sites that replenish one for one under Poisson demand."""

from __future__ import annotations

import heapq
import random
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from numeric.simulation.estimates import Estimate, from_batches
from symbolic.errors import InputError

BATCHES = 30
# A site forgets its state in one total lead time, so batches of many such times are nearly independent.
LEAD_TIMES_IN_BATCH = 10
CUSTOMER = -1
DEMAND, ARRIVAL = range(2)


@dataclass(frozen=True)
class Site:
    """`supplier` is the place of an earlier site in the list, or None for a source that never runs out.

    `shortage` is charged per unit time on each waiting customer, and `demand` is their arrival rate.
    """

    level: int
    lead_time: float
    holding: float
    supplier: int | None = None
    demand: float = 0.0
    shortage: float = 0.0


class _Run:
    def __init__(self, sites: Sequence[Site], seed: int) -> None:
        self.sites, self.random = sites, random.Random(seed)
        self.stock = [site.level for site in sites]
        self.waiting: list[deque[int]] = [deque() for _ in sites]
        self.customers = [0] * len(sites)
        self.now = 0.0
        self.cost_rate = self._counted_rate()
        self.events = [
            (self.random.expovariate(s.demand), DEMAND, i) for i, s in enumerate(sites) if s.demand
        ]
        heapq.heapify(self.events)

    def _counted_rate(self) -> float:
        counts = zip(self.sites, self.stock, self.customers, strict=True)
        return sum(site.holding * stock + site.shortage * waiting for site, stock, waiting in counts)

    def mean_cost(self, duration: float) -> float:
        end, cost = self.now + duration, 0.0
        self.cost_rate = self._counted_rate()
        while self.events[0][0] < end:
            time, kind, place = heapq.heappop(self.events)
            cost += self.cost_rate * (time - self.now)
            self.now = time
            if kind == ARRIVAL:
                self.receive(place)
            else:
                heapq.heappush(
                    self.events, (time + self.random.expovariate(self.sites[place].demand), DEMAND, place)
                )
                self.request(place, CUSTOMER)
        cost += self.cost_rate * (end - self.now)
        self.now = end
        return cost / duration

    def request(self, place: int, asker: int) -> None:
        site = self.sites[place]
        if self.stock[place]:
            self.stock[place] -= 1
            self.cost_rate -= site.holding
            self.send(asker)
        else:
            self.waiting[place].append(asker)
            if asker == CUSTOMER:
                self.customers[place] += 1
                self.cost_rate += site.shortage
        if site.supplier is None:
            self.send(place)
        else:
            self.request(site.supplier, place)

    def receive(self, place: int) -> None:
        if not self.waiting[place]:
            self.stock[place] += 1
            self.cost_rate += self.sites[place].holding
        elif (asker := self.waiting[place].popleft()) == CUSTOMER:
            self.customers[place] -= 1
            self.cost_rate -= self.sites[place].shortage
        else:
            self.send(asker)

    def send(self, place: int) -> None:
        if place != CUSTOMER:
            heapq.heappush(self.events, (self.now + self.sites[place].lead_time, ARRIVAL, place))


def simulate_base_stock(
    sites: Sequence[Site],
    demands: int = 200_000,
    seed: int = 0,
    confidence: float = 0.95,
    progress: Callable[[int, int, str], None] | None = None,
) -> Estimate:
    """The long-run cost per unit time, from about this many demands, or more where lead times need it."""
    depths: list[float] = []
    for place, site in enumerate(sites):
        if site.supplier is not None and not 0 <= site.supplier < place:
            raise InputError(f"the supplier of site {place} is not an earlier site", "List suppliers first.")
        if min(site.level, site.lead_time, site.demand) < 0:
            raise InputError(f"site {place} has a negative level, lead time or demand", "Check its data.")
        depths.append(site.lead_time + (0 if site.supplier is None else depths[site.supplier]))
    rate = sum(site.demand for site in sites)
    if rate <= 0 or demands < 1:
        raise InputError("there is no demand to simulate", "Give a positive rate and number of demands.")
    duration = max(demands / rate / BATCHES, LEAD_TIMES_IN_BATCH * max(depths))
    run = _Run(sites, seed)
    run.mean_cost(max(depths) or duration)
    means = []
    for batch in range(BATCHES):
        means.append(run.mean_cost(duration))
        if progress:
            progress(batch + 1, BATCHES, "simulating")
    return from_batches(means, confidence)
