import numpy as np
import pytest
from scipy import stats

from numeric.simulation import Site, simulate_base_stock
from numeric.simulation.estimates import from_batches
from symbolic.errors import InputError

SHOP = Site(level=4, lead_time=1.5, holding=1, demand=2, shortage=9)


def newsvendor(level, mean):
    counts = np.arange(100)
    return stats.poisson.pmf(counts, mean) @ (
        np.maximum(level - counts, 0) + 9 * np.maximum(counts - level, 0)
    )


def test_the_interval_covers_the_true_cost_about_as_often_as_it_says():
    held = sum(newsvendor(4, 3) in simulate_base_stock([SHOP], 3000, seed) for seed in range(60))
    assert 51 <= held < 60


def test_a_supplier_with_no_stock_only_adds_its_lead_time():
    sites = [Site(0, 1, 5), Site(4, 0.5, 1, supplier=0, demand=2, shortage=9)]
    estimate = simulate_base_stock(sites, 60_000, confidence=0.999)
    assert newsvendor(4, 3) in estimate
    assert newsvendor(4, 1) not in estimate


def test_a_seed_fixes_the_result():
    first, again, other = (simulate_base_stock([SHOP], 1000, seed) for seed in (7, 7, 8))
    assert first == again != other


def test_the_interval_is_students():
    means = [1.0, 2.5, 2.0, 4.0]
    estimate = from_batches(means, 0.9)
    assert (estimate.low, estimate.high) == pytest.approx(stats.t.interval(0.9, 3, 2.375, stats.sem(means)))


@pytest.mark.parametrize(
    "site", [Site(1, 1, 1), Site(1, 1, 1, supplier=0, demand=1), Site(-1, 1, 1, demand=1)]
)
def test_an_impossible_network_is_refused(site):
    with pytest.raises(InputError):
        simulate_base_stock([site])
