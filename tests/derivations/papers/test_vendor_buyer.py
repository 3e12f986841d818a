"""The reference values come from separate calculations in SciPy and mpmath."""

import csv
from pathlib import Path

import pytest

pytestmark = pytest.mark.xdist_group("vendor-buyer")
TABLES = ("Table 2", "Table 3", "Tables 4 and 5")


@pytest.fixture
def paper(bundled):
    return bundled("vendor-buyer")


@pytest.fixture
def checks(audited):
    return {check.name: check for check in audited("vendor-buyer").examples}


def test_solve_gives_the_certified_integrated_optimum(paper):
    solution = paper.solve()
    assert solution.values == {"vehicle": 2, "n": 3, "T_v": pytest.approx(0.270939410845, abs=1e-12)}
    assert solution.objective == pytest.approx(8500.44993356932, abs=1e-10)
    assert solution.optimality == "certified" and solution.gap < 1e-6


@pytest.mark.parametrize(
    ("example", "expected"),
    [
        ("integrated", {"TC_b": "4924.582", "TC_v": "3575.868"}),
        ("independent", {"vehicle": "2.0", "n": "5.0", "T_b": "0.06046748", "TC": "8595.21274"}),
        ("independent", {"TC_b": "4761.753", "TC_v": "3833.460"}),
        (
            "cost sharing",
            {"lambda_b": "0.5540", "shared_b": "4709.25", "shared_v": "3791.20", "payment": "215.33"},
        ),
    ],
)
def test_the_policies_and_the_sharing_of_cost(paper, example, expected):
    for name, text in expected.items():
        assert f"{paper.evaluate(name, example):.{len(text.partition('.')[2])}f}" == text


@pytest.mark.parametrize(("theta", "cost"), [(1e-9, 6426.7013991239409), (0, 6426.7013888888889)])
def test_the_cost_stays_accurate_as_decay_vanishes(paper, theta, cost):
    values = {"vehicle": 2, "n": 3, "T_v": 0.27, "theta": theta}
    assert paper.evaluate("TC", values=values) == pytest.approx(cost, rel=1e-14)


def test_only_the_faulty_claims_are_refuted_and_the_rest_proved(audited):
    verdicts = {claim["label"]: claim["verdict"] for claim in audited("vendor-buyer").as_json()["claims"]}
    faulty = dict.fromkeys(("(18)", "(22)", "Theorem 2", "Figure 4"), "refuted")
    assert {label: verdict for label, verdict in verdicts.items() if verdict != "proved"} == faulty


def test_table_1_matches_and_four_figures_of_the_text_differ(checks):
    assert not any(checks[name].has_fault for name in ("integrated", "buyer alone", "independent"))
    differing = [figure.printed for figure in checks["cost sharing"].figures if figure.verdict == "differs"]
    assert differing == ["0.4", "0.6", "3709.3", "251.3"]


def test_268_of_270_table_figures_match(checks):
    figures = [figure for name in TABLES for figure in checks[name].figures]
    others = {(f.row, f.name): f.computed for f in figures if f.verdict != "matches"}
    assert len(figures) == 270
    assert others == {("H_v = 3", "n"): 4, ("theta = 0.3", "PS"): pytest.approx(1.136, abs=5e-4)}


def printed_rows(paper, name):
    with (paper.path.parent / name).open() as file:
        return list(csv.DictReader(file))


def test_sweep_regenerates_tables_4_and_5(paper):
    swept = {(row.parameter, round(row.value, 9)): row.results for row in paper.sweep().rows}
    for row in printed_rows(paper, "tables_4_and_5.csv"):
        name = next(column for column, cell in row.items() if cell)
        results = swept[name, float(row[name])]
        assert results["vehicle"] == int(row["vehicle"])
        assert results["T_v"] == pytest.approx(float(row["T_v"]), abs=1e-4)
        assert results["TC"] == pytest.approx(float(row["TC"]), rel=2e-5)


@pytest.mark.parametrize("number", [2, 3])
def test_sweep_regenerates_tables_2_and_3(paper, number):
    swept = paper.sweep(example=f"Table {number}").rows
    for row, printed in zip(swept, printed_rows(paper, f"table_{number}.csv"), strict=True):
        assert (row.results["vehicle"], row.results["n"]) == (int(printed["vehicle"]), int(printed["n"]))
        assert row.results["TC"] == pytest.approx(float(printed["TC"]), abs=0.1)
        assert row.results["PS"] == pytest.approx(float(printed["PS"]), abs=0.01)


@pytest.mark.xdist_group("vendor-buyer")
def test_the_readme_shows_real_output(audited):
    readme = (Path(__file__).parents[3] / "README.md").read_text(encoding="utf-8")
    shown = readme.split("```text\n")[1].split("```")[0].splitlines()
    printed = [line.rstrip() for line in str(audited("vendor-buyer")).splitlines()]
    assert [line for line in shown if line.strip() != "..." and line not in printed] == []
