"""Bad input is listed before anything is judged. Any later failure costs one item alone."""

import time
from importlib import import_module

import pytest
import sympy as sp

from symbolic import prove
from symbolic.confirming import DISAGREEMENT
from symbolic.timelimit import attempt

JUDGE = import_module("symbolic.judging.judge")
SYMBOLS = '[symbols]\nx = "positive"\n'
PAPER = f"""{SYMBOLS}
[model]
f = "x + 1/x"
[[claim]]
label = "true"
says = "f >= 2"
[[claim]]
label = "slip"
says = "f = x - 1/x"
[[example]]
name = "base"
values = {{ x = 2 }}
printed = {{ f = "2.5", "2*f" = "5" }}
"""
FAULTY = f"""{SYMBOLS}
[model]
f = "x + 1/x"
"U(t)" = {{ ode = "diff(U(t), t, 2) = 1", given = "U(0) = 0" }}
"V(t)" = {{ ode = "diff(V(t), t) = 1", given = "x = 0" }}
[[claim]]
label = "sound"
says = "f >= 2"
[[claim]]
label = "typo"
says = "g >= 2"
[[claim]]
label = "local"
model = {{ y = "convex(f, x)" }}
says = "y = 1"
[[claim]]
label = "empty"
assume = ["x > 2", "x < 1"]
says = "f > 0"
[[claim]]
label = "two entries"
says = "U(1) = V(1)"
"""


def forever():
    while True:
        time.sleep(0.001)


def failing(error):
    def fail(*arguments, **options):
        raise error

    return fail


def verdicts(run):
    return [claim["verdict"] for claim in run.json["claims"]]


@pytest.mark.parametrize("options", [[], ["--reading"]])
def test_every_input_error_is_listed_before_judging(options, cli, model_file, monkeypatch):
    monkeypatch.setattr("symbolic.judging.trial.decide", failing(KeyboardInterrupt))
    monkeypatch.setattr("derivations.cli.checking.QUICK_LOOK_SECONDS", 60)
    run = cli("check", model_file(FAULTY), *options)
    assert run.status == 2
    for place in ("claim typo:", "claim local: [model] y:", "claim empty:", "[model] U:", "[model] V:"):
        assert run.err.count(place) == 1


@pytest.mark.parametrize("error", [MemoryError(), RecursionError(), SystemError("arb"), KeyError("x")])
def test_a_crash_costs_one_claim(error, cli, model_file, monkeypatch):
    real = JUDGE.Trial.verdict
    monkeypatch.setattr(
        JUDGE.Trial, "verdict", lambda trial: failing(error)() if trial.claim.label == "true" else real(trial)
    )
    run = cli("check", model_file(PAPER), "--json")
    assert (run.status, verdicts(run)) == (1, ["undecided", "refuted"])
    assert "timed_out" not in run.json["claims"][0]


def test_a_refutation_survives_a_crash_in_all_that_follows_it(cli, model_file, monkeypatch):
    monkeypatch.setattr(JUDGE, "repaired", failing(AssertionError()))
    monkeypatch.setattr("symbolic.judging.trial.explained", failing(OverflowError()))
    monkeypatch.setattr("derivations.auditing.auditor.source_of_fault", failing(KeyError()))
    monkeypatch.setattr("derivations.reporting.content.findings._right_formula", failing(KeyError()))
    run = cli("check", model_file(PAPER))
    assert run.status == 1
    assert "1 proved, 1 refuted" in run.out


def test_a_crash_costs_one_figure(cli, model_file, monkeypatch):
    from derivations.auditing.figures import evaluate_all

    def fragile(scenario, formulas, solved):
        return failing(OverflowError())() if "f" in formulas else evaluate_all(scenario, formulas, solved)

    monkeypatch.setattr("derivations.auditing.figures.evaluate_all", fragile)
    figures = cli("check", model_file(PAPER), "--json").json["examples"][0]["printed"]
    assert [figure["verdict"] for figure in figures] == ["undecided", "matches"]
    assert "OverflowError" in figures[0]["reason"]


def test_a_proof_that_runs_out_of_time_is_reported(cli, monkeypatch):
    monkeypatch.setattr("symbolic.judging.deciding._proof", lambda *_: attempt(0.001, forever))
    found = cli("prove", "exp(x) > 1 + x", "--json").json
    assert (found["verdict"], found["timed_out"]) == ("supported", True)
    assert "time limit" in found["reason"]


def test_a_time_out_in_a_derivation_is_reported_by_each_claim_that_uses_it(cli, model_file, monkeypatch):
    from symbolic.model.derive import entry

    monkeypatch.setattr("symbolic.model.derive.entry", lambda *a: attempt(0.001, forever) or entry(*a))
    monkeypatch.setattr("symbolic.judging.deciding._proof", lambda *_: None)
    claims = "".join(f'[[claim]]\nsays = "{says}"\n' for says in ("f > 1", "f > 0", "exp(x) > x"))
    run = cli("check", model_file(f'{SYMBOLS}[model]\nf = "x + 1/x"\n{claims}'), "--json")
    assert [claim.get("timed_out") for claim in run.json["claims"]] == [True, True, None]


@pytest.mark.parametrize(
    ("rows", "verdict", "row"),
    [(r"2a &> a \\ c &> x", "refuted", 2), (r"2a &> a \\ c + x &> x", "proved", None)],
)
def test_each_row_is_judged(rows, verdict, row, cli):
    found = cli("prove", rf"\begin{{aligned}} {rows} \end{{aligned}}", "--json").json
    assert (found["verdict"], found.get("row")) == (verdict, row)


def test_a_range_with_dots_speaks_of_whole_numbers(cli):
    assert cli("prove", r"$(2i - 3)^2 > 0, i = 1, \dots, n$", "--json").json["verdict"] != "refuted"


def test_a_crash_in_the_second_evaluator_leaves_the_verdicts_unconfirmed(cli, model_file, monkeypatch):
    path = model_file(PAPER)
    assert [claim["confirmed"] for claim in cli("check", path, "--json").json["claims"]] == [True, True]
    monkeypatch.setattr("symbolic.judging.confirmation.confirmed", failing(OverflowError()))
    run = cli("check", path, "--json")
    assert verdicts(run) == ["proved", "refuted"]
    assert [claim["confirmed"] for claim in run.json["claims"]] == [False, False]


@pytest.mark.plants_disagreement
def test_a_false_proof_is_caught_in_text_and_in_sympy(monkeypatch):
    monkeypatch.setattr("symbolic.judging.deciding._search", lambda *_, **__: None)
    monkeypatch.setattr("symbolic.judging.deciding._proof", lambda *_: ())
    x = sp.Symbol("x", positive=True)
    for claim in ("exp(x) < 1 + x", sp.exp(x) < 1 + x):
        assert prove(claim).reason.startswith(DISAGREEMENT)
