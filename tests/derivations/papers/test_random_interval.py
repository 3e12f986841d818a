"""The random-interval paper, against its reference figures and a plain dynamic programme."""

import numpy as np
import pytest
from scipy import stats

from derivations import load
from derivations.papers.random_interval import annealing, knapsack
from derivations.papers.random_interval.products import Products

pytestmark = [pytest.mark.xdist_group("random-interval"), pytest.mark.usefixtures("papers_loaded_once")]
OPTIMUM, BEST_LEVELS = 103873.65225, [131, 21, 21, 131, 251, 40, 40, 350]
COLUMNS = ("h_i", "pi_i", "W_i", "P_i", "D_i", "beta_i", "f_i", "T_min_i", "T_max_i")


def profits(row, levels, law):
    """The mean profit at each level, by Gauss's rule on each side of the time when the stock runs out."""
    h, backorder, cost, price, demand, share, _, shortest, longest = row
    law, levels = law(shortest, longest), np.asarray(levels, dtype=float)[:, None]
    nodes, weights = np.polynomial.legendre.leggauss(30)
    low, high, total = law.ppf(0), law.isf(1e-17), 0
    cuts = np.sort(np.clip(np.hstack([levels / demand, np.linspace(low, high, 3) + 0 * levels]), low, high))
    for a, b in zip(cuts.T, cuts.T[1:], strict=False):
        t = a[:, None] + (b - a)[:, None] * (nodes + 1) / 2
        short = np.maximum(demand * t - levels, 0)
        held = np.where(short > 0, levels**2 / (2 * demand), levels * t - demand * t**2 / 2)
        gain = (price - cost) * (demand * t - 2 * (1 - share) * short) - h * held - backorder * share * short
        total = total + (gain * law.pdf(t)) @ weights * (b - a) / 2
    return total


def uniform(low, high):
    return stats.uniform(low, high - low)


def by_dynamic_programming(rows, room, law=uniform):
    best = np.zeros(room + 1)
    for row in rows:
        size, before = int(row[6]), best
        best = np.full(room + 1, -np.inf)
        for level, profit in enumerate(profits(row, range(room // size + 1), law)):
            used = level * size
            best[used:] = np.maximum(best[used:], before[: room + 1 - used] + profit)
    return best[-1]


def random_rows(seed, count):
    draw = np.random.default_rng(seed)
    ranges = [(1, 4), (0, 9), (40, 70), (70, 150), (1, 4), (0, 11), (1, 12), (0, 10), (11, 30)]
    return [
        [int(draw.integers(*r)) / (10 if i == 5 else 1) for i, r in enumerate(ranges)] for _ in range(count)
    ]


def as_values(rows, room):
    return dict(zip(COLUMNS, zip(*rows, strict=True), strict=True)) | {"n": len(rows), "F": room}


def test_the_audit_finds_the_wrong_limits_and_the_range_of_the_cubic(audited):
    verdicts = {claim["label"]: claim["verdict"] for claim in audited("random-interval").as_json()["claims"]}
    faults = {label: verdict for label, verdict in verdicts.items() if verdict != "proved"}
    assert faults == dict.fromkeys(["(11)", "(12)", "(23), below", "(23), above"], "refuted")
    assert verdicts["(23), inside"] == verdicts["(20), the margin charged twice"] == "proved"


def test_the_printed_profit_is_neither_the_true_one_nor_the_cubics(audited):
    example = next(
        e for e in audited("random-interval").as_json()["examples"] if e["name"] == "printed levels"
    )
    figures = {figure["name"]: (figure["computed"], figure["verdict"]) for figure in example["printed"]}
    assert figures["Z_total"] == (pytest.approx(88090.445833, abs=1e-6), "differs")
    assert figures["Z_23"] == (pytest.approx(-41538.41, abs=0.01), "differs")


def test_the_printed_levels_leave_space_and_six_lie_outside_the_cubics_range(bundled):
    paper = bundled("random-interval")
    inside = "sum(cases(D_i[i]*T_min_i[i] <= R_i[i] <= D_i[i]*T_max_i[i], 1, 0), i, 1, n)"
    assert paper.evaluate("space", "printed levels") == 4848
    assert paper.evaluate(inside, "printed levels") == 2


def test_solve_certifies_the_optimum(cli, bundled):
    found = cli("solve", "random-interval", "--json").json
    assert found["values"] == {"R_i": BEST_LEVELS}
    assert found["objective"] == pytest.approx(OPTIMUM, abs=1e-5)
    assert found["optimality"] == "certified"
    assert bundled("random-interval").evaluate("space") == 4998


@pytest.mark.parametrize(("seed", "room"), [(0, 0), (1, 7), (2, 150), (3, 401), (4, 700), (5, 1500)])
def test_random_products_match_plain_dynamic_programming(bundled, seed, room):
    rows = random_rows(seed, 6)
    found = bundled("random-interval").solve(values=as_values(rows, room))
    assert found.objective == pytest.approx(by_dynamic_programming(rows, room), rel=1e-11)
    assert np.dot(found.values["R_i"], [row[6] for row in rows]) <= room


@pytest.mark.parametrize(("example", "share"), [("backorders", 1), ("lost sales", 0)])
def test_the_pure_models(bundled, example, share):
    paper = bundled("random-interval")
    table = np.loadtxt(paper.path.with_name("products.csv"), delimiter=",", skiprows=1)
    table[:, 5] = share
    assert paper.solve(example, {"F": 900}).objective == pytest.approx(by_dynamic_programming(table, 900))


@pytest.mark.parametrize(
    ("text", "law"),
    [
        ("triangular(T_min, T_min, T_max)", lambda a, b: stats.triang(0, a, b - a)),
        ("erlang(4, 8/(T_min + T_max))", lambda a, b: stats.erlang(4, scale=(a + b) / 8)),
    ],
)
def test_any_interval_on_a_csv_file(cli, tmp_path, text, law):
    rows, path = random_rows(6, 4), tmp_path / "products.csv"
    path.write_text("\n".join(",".join(map(str, row)) for row in [COLUMNS, *rows]))
    found = cli(
        "run", "random-interval", "exact", "--items", path, "--interval", text, "--set", "F=300", "--json"
    )
    assert found.json["objective"] == pytest.approx(by_dynamic_programming(rows, 300, law), rel=1e-9)
    assert found.json["optimality"] == "certified"


def test_fractional_sizes_and_a_fixed_level(bundled):
    rows = random_rows(7, 5)
    tenths = [[*row[:6], row[6] / 10, *row[7:]] for row in rows]
    found = bundled("random-interval").solve(values=as_values(tenths, 30.07) | {"R_i[1]": 3})
    rest = by_dynamic_programming(rows[1:], 300 - 3 * int(rows[0][6]))
    assert found.objective == pytest.approx(rest + profits(rows[0], [3], uniform)[0])


def test_a_profit_that_is_not_concave_is_not_certified(bundled, model_file):
    paper = bundled("random-interval")
    model_file(paper.path.with_name("products.csv").read_text(), "products.csv")
    text = paper.path.read_text().replace(
        "(P - W)*ordered - h*held", "(P - W)*ordered - h*held + 50*max(R - 600, 0)"
    )
    assert load(model_file(text)).solve().optimality == "searched"


def test_a_search_that_is_cut_short_is_not_certified(bundled, monkeypatch):
    monkeypatch.setattr(knapsack, "MOST_STATES", 1)
    plan = knapsack.best_plan(Products(bundled("random-interval").scenario(values={"F": 5003})))
    assert not plan.exhausted
    assert plan.profit + plan.gap >= OPTIMUM


def test_annealing_is_seeded_feasible_and_never_beats_the_optimum(bundled):
    products = Products(bundled("random-interval").scenario())
    quick = [annealing.Setting(1000, 100, 0.9)]
    (first,), (again,), (other,) = (annealing.anneal(products, quick, seed) for seed in (1, 1, 2))
    assert first == again != other
    assert products.space(first.levels) <= 5000
    assert 0.995 * OPTIMUM < first.profit <= OPTIMUM + 1e-6
    assert len(first.history) == 66  # 1000 * 0.9^65 is the last temperature above 1.


def test_the_27_settings_are_the_papers():
    assert len(set(annealing.SETTINGS)) == 27
    assert annealing.Setting(5000, 200, 0.95) in annealing.SETTINGS


def test_annealing_shows_its_gap(cli):
    found = cli("run", "random-interval", "anneal", "--setting", "1000,20,0.5", "--json").json
    assert found["best"]["gap"] == pytest.approx(OPTIMUM - found["best"]["profit"], abs=1e-4)
    assert found["best"]["gap"] > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["exact", "--set", "T_min_i[3]=80"], "product 3"),
        (["exact", "--set", "h=3"], "Set h_i instead"),
        (["exact", "--set", "beta_i=1.5"], "beta <= 1"),
        (["exact", "--set", "R_i[1]=2000"], "fit in the store"),
        (["exact", "--interval", "cauchy(1)"], "not a known distribution"),
        (["anneal", "--setting", "5000,200,1"], "not a setting"),
    ],
)
def test_bad_input_is_refused(cli, options, message):
    found = cli("run", "random-interval", *options)
    assert (found.status, message in found.err) == (2, True)


def test_a_missing_column_is_not_filled_from_the_papers_products(cli, tmp_path):
    path = tmp_path / "products.csv"
    path.write_text(",".join(COLUMNS[1:]) + "\n5,70,100,10,0.5,3,20,40\n")
    assert "h_i[1] has no value" in cli("run", "random-interval", "exact", "--items", path).err
