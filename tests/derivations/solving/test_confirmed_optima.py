"""Certified optima under the second evaluator: true ones stand, and planted ones lose their certificate."""

from dataclasses import replace

import pytest
import sympy as sp

from derivations import load
from derivations.solving import optimum
from derivations.solving.confirming import confirmed
from symbolic.confirming import DISAGREEMENT

FILE = """
assume = ["n != 7"]
[symbols]
A = "positive"
T = "positive"
r = "real"
n = "positive integer"
"h[i]" = "positive"
"c[i]" = "positive"
"Q[i]" = "positive"
[model]
"I(t)" = { ode = "diff(I(t), t) = (t - 1)*sqrt(I(t))", given = "I(0) = 4" }
[[example]]
name = "cycle"
values = { A = "sqrt(16)" }
minimize = "A/T + T"
over = { T = [0.5, 8] }
subject_to = ["T <= 3"]
[[example]]
name = "stock"
maximize = "I(T)"
over = { T = [0.5, 5] }
[[example]]
name = "hole"
minimize = "(n^2 - 9)/(n - 3) + 10*(n - 3)^2"
over = { n = [1, 6] }
[[example]]
name = "excluded"
minimize = "(n - 7.1)^2"
over = { n = [1, 9] }
[[example]]
name = "lists"
values = { h = [1, 4], c = 4 }
minimize = "sum(c[i]/Q[i] + h[i]*Q[i], i, 1, 2)"
over = { "Q[i]" = [0.1, "10/h[i]"] }
[[example]]
name = "no interest"
values = { r = 0 }
minimize = "r*(9 + n^2)/(1 - exp(-r*n))"
over = { n = [1, 10] }
"""


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    path = tmp_path_factory.mktemp("confirming") / "model.toml"
    path.write_text(FILE)
    return load(path)


@pytest.mark.parametrize(
    ("example", "least"), [("cycle", 4), ("hole", 15), ("excluded", 0.81), ("lists", 12)]
)
def test_a_true_optimum_is_confirmed(paper, example, least):
    solution = paper.solve(example)
    assert solution.objective == pytest.approx(least)
    assert (solution.optimality, solution.as_json()["confirmed"]) == ("certified", True)


def test_a_limit_taken_at_the_inputs_keeps_its_certificate_unconfirmed(paper):
    solution = paper.solve("no interest")
    assert (solution.values, solution.optimality, solution.confirmed) == ({"n": 3}, "certified", False)


@pytest.mark.plants_disagreement
@pytest.mark.parametrize(
    ("example", "values", "objective", "why"),
    [
        ("cycle", {"T": 2}, 3.9, "the objective is not 3.9"),
        ("cycle", {"T": 4}, 5, "does not meet T <= 3"),
        ("cycle", {"T": 1}, 5, "which is better"),
        ("stock", {"T": "1/2"}, 1.8125**2, "which is better"),
        ("hole", {"n": 3}, 6, "does not exist"),
        ("excluded", {"n": 7}, 0.01, "does not meet"),
        ("lists", {"Q[1]": 2, "Q[2]": 2}, 14, "which is better"),
    ],
)
def test_a_false_optimum_loses_its_certificate(paper, example, values, objective, why):
    true = paper.solve(example, certify=False)
    point = {symbol: sp.S(values.get(symbol.name, value)) for symbol, value in true.point.items()}
    planted = replace(true, point=point, objective=objective, optimality="certified", gap=0.0)
    found = confirmed(paper.scenario(example), planted)
    assert (found.optimality, found.confirmed) == ("searched", False)
    assert found.reason.startswith(DISAGREEMENT)
    assert why in found.reason


@pytest.mark.plants_disagreement
def test_solve_reports_no_certificate_that_is_contradicted(paper, monkeypatch):
    minimise = optimum.minimise
    monkeypatch.setattr(optimum, "minimise", lambda *given: replace(minimise(*given), objective=1.0))
    assert paper.solve("cycle", {"A": 5}).reason.startswith(DISAGREEMENT)
