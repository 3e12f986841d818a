"""The three-echelon paper. Reference costs come from a separate calculation by binomial splitting."""

import itertools

import numpy as np
import pytest
from scipy import stats

from derivations import load
from derivations.papers.three_echelon.solver import solve

pytestmark = [pytest.mark.xdist_group("three-echelon"), pytest.mark.usefixtures("papers_loaded_once")]
LEVELS = ("S_31", "S_21", "S_22", "S_11", "S_12")
HEADER = "lambda_1,L_2,L_1,h_2,h_1,beta_1,S_2,S_1\n"
REFERENCE = [
    ("base", (4, 2, 2, 3, 3), 16.1294754036437, 1e-12),
    ("base", (0, 2, 2, 2, 2), 45.83503733, 1e-8),
    ("base", (3, 0, 0, 8, 8), 9.15714658069, 1e-11),
    ("uneven", (9, 2, 4, 2, 6), 12.4677435285346, 1e-12),
]


def counted_cost(top_time, top_holding, top_level, branches, size=60):
    """Pass each site's backorders downstream. A branch is a row of the CSV file."""
    counts, rate = np.arange(size), sum(branch[0] for branch in branches)

    def site(pending, level):
        owed = np.bincount(np.maximum(counts - level, 0), pending, size)
        return pending @ np.maximum(level - counts, 0), owed

    def with_demand(owed, mean):
        return np.convolve(owed, stats.poisson.pmf(counts, mean))[:size]

    stock, top_owed = site(stats.poisson.pmf(counts, rate * top_time), top_level)
    cost = top_holding * stock
    for own, middle_time, retail_time, middle_holding, retail_holding, shortage, middle, retail in branches:
        owed = stats.binom.pmf(counts[:, None], counts, own / rate) @ top_owed
        middle_stock, owed = site(with_demand(owed, own * middle_time), middle)
        retail_stock, owed = site(with_demand(owed, own * retail_time), retail)
        cost += middle_holding * middle_stock + retail_holding * retail_stock + shortage * (owed @ counts)
    return cost


@pytest.fixture
def run(cli, tmp_path):
    def run(command, *options, branches=None, **values):
        options += tuple(f"--set={name}={value}" for name, value in values.items())
        if branches:
            path = tmp_path / "branches.csv"
            path.write_text(HEADER + "".join(",".join(map(str, row)) + "\n" for row in branches))
            options += ("--branches", path)
        return cli("run", "three-echelon", command, "--json", *options)

    return run


def test_the_audit_refutes_only_the_two_slips(audited):
    verdicts = {claim["label"]: claim["verdict"] for claim in audited("three-echelon").as_json()["claims"]}
    assert {label: v for label, v in verdicts.items() if v != "proved"} == {
        "(1)": "refuted",
        "(9)": "refuted",
    }


def test_solve_certifies_the_best_of_all_levels(cli):
    found = cli("solve", "three-echelon", "--json").json
    assert found["values"] == dict(zip(LEVELS, (3, 0, 0, 8, 8), strict=True))
    assert found["objective"] == pytest.approx(9.15714658069, abs=1e-11)
    assert found["optimality"] == "certified"


@pytest.mark.parametrize(("level", "best", "cost"), [(2, 6, 23.67173230), (3, 5, 12.99292346)])
def test_figure_3_has_its_minima(bundled, level, best, cost):
    found = bundled("three-echelon").solve(f"Figure 3, levels {level}")
    assert (found.values, found.objective) == ({"S_31": best}, pytest.approx(cost, abs=1e-8))


def test_figure_3_is_drawn(run, tmp_path):
    curves = run("figure", "--plot", tmp_path / "figure.svg").json["costs"]
    assert curves["Figure 3, levels 2"][0] == pytest.approx(45.83503733)
    assert [int(np.argmin(curve)) for curve in curves.values()] == [6, 5]
    assert "<svg" in (tmp_path / "figure.svg").read_text()


@pytest.mark.parametrize(("example", "levels", "cost", "error"), REFERENCE)
def test_the_evaluator_gives_the_reference_costs(run, example, levels, cost, error):
    found = run("levels", "--example", example, **dict(zip(LEVELS, levels, strict=True)))
    assert found.json["cost"] == pytest.approx(cost, abs=error)


@pytest.mark.parametrize(("example", "levels", "cost", "error"), [REFERENCE[0], REFERENCE[-1]])
def test_the_papers_integrals_give_them_too(bundled, example, levels, cost, error):
    found = bundled("three-echelon").evaluate("C_1 + C_2", example, dict(zip(LEVELS, levels, strict=True)))
    assert found == pytest.approx(cost, abs=max(error, 1e-10))


def test_levels_in_the_hundreds_stay_accurate(run):
    branches = [(150, 1, 1.5, 1, 2, 30, 160, 250), (250, 0.8, 1, 0.5, 1, 10, 190, 300)]
    found = run("levels", branches=branches, S_31=390).json
    assert found["cost"] == pytest.approx(counted_cost(1, 1, 390, branches, size=900), rel=1e-11)


def test_three_branches_match_brute_force(run):
    data = [(0.5, 0.5, 0.2, 0.2, 1, 12), (1, 1, 0.3, 0.5, 1, 6), (0.3, 2, 1, 0.1, 2, 20)]
    found = run("levels", branches=[(*row, "", "") for row in data], h_31=0.15).json
    top, chosen = found["top_level"], [(b["middle_level"], b["retail_level"]) for b in found["branches"]]

    def cost(top, levels):
        return counted_cost(1, 0.15, top, [(*row, *own) for row, own in zip(data, levels, strict=True)], 25)

    assert found["cost"] == pytest.approx(cost(top, chosen), rel=1e-12)
    for other in range(top - 2, top + 3):
        # Given the top level the branches are independent, so each is tried in turn.
        levels = list(chosen)
        for i in range(len(data)):
            trials = ([*levels[:i], pair, *levels[i + 1 :]] for pair in itertools.product(range(5), range(4)))
            levels = min(trials, key=lambda trial, other=other: cost(other, trial))
        assert cost(other, levels) >= found["cost"] - 1e-12


@pytest.mark.parametrize("top_holding", [0.05, 0.45, 3])
def test_the_bounds_rule_out_no_better_top_level(run, top_holding):
    options, values = ("--example", "uneven"), {"lambda_11": 8, "lambda_12": 12, "h_31": top_holding}
    found = run("levels", *options, **values).json
    every = run("figure", "--highest", 80, *options, **values).json["costs"]["uneven"]
    assert found["stop"] - found["start"] < 50
    assert found["cost"] == pytest.approx(min(every), rel=1e-10)


def test_a_range_that_binds_is_honoured(bundled, model_file):
    text = bundled("three-echelon").path.read_text().replace('S_11 = [0, "oo"]', "S_11 = [0, 4]")
    found = load(model_file(text)).solve(values={"S_31": 3, "S_22": 0, "S_12": 8})
    costs = {
        (middle, retail): counted_cost(
            1, 1, 3, [(2, 1, 1, 1, 1, 10, middle, retail), (2, 1, 1, 1, 1, 10, 0, 8)]
        )
        for middle, retail in itertools.product(range(9), range(5))
    }
    assert tuple(found.values.values()) == min(costs, key=costs.get)
    assert found.objective == pytest.approx(min(costs.values()))
    assert "S_11 <= 4" in found.binding


def test_simulation_confirms_the_exact_cost(run):
    levels = dict(zip(LEVELS, (9, 2, 4, 2, 6), strict=True))
    interval = run("simulate", "--example", "uneven", "--demands", 100_000, **levels).json["simulated"]
    assert interval["low"] < 12.4677435285346 < interval["high"] < interval["low"] + 1


def test_an_edited_formula_is_not_solved_as_the_papers(bundled, model_file, run):
    path = model_file(bundled("three-echelon").path.read_text().replace('"C_1 + C_2"', '"C_1 + 2*C_2"'))
    assert solve(load(path).scenario()) is None
    assert "paper's own formulas" in run("levels", "--model", path).err


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ((0, 1, 1, 1, 1, 10, "", ""), "line 2: lambda_1 = '0'"),
        ((2, 1, 1, 1, "x", 10, "", ""), "line 2: h_1 = 'x'"),
        ((2, 1, 1, 1, 1, 10, 1.5, ""), "line 2: S_2 = '1.5'"),
        ((1e6, 1, 1, 1, 1, 10, "", ""), "mean demand"),
    ],
)
def test_a_bad_branch_is_refused(run, row, message):
    found = run("levels", branches=[row])
    assert (found.status, message in found.err) == (2, True)
