"""A slice of the hunt, and planted faults that each of its comparisons must report."""

import os
from dataclasses import replace

import pytest
import sympy as sp

from benchmarks.hunt import backends, verdicts
from benchmarks.hunt.grammar import RULE, Specimen, specimen
from benchmarks.hunt.rules import RULES
from benchmarks.hunt.tally import AGREES, Tally
from benchmarks.hunt.trial import examined, tried
from benchmarks.hunt.workers import results
from derivations import Paper, load
from numeric import lambdify
from numeric.export import Function
from symbolic import Judgement, Verdict
from symbolic.model import Model, operations

SLICE = range(20)
# Seed 0 gets every kind of comparison.
HOLDING = Specimen(0, "integral", {"T": "positive"}, (), 'F = "integral(exp(-t)*t, t, 0, T)"', "F")
RUNNING_OUT = replace(HOLDING, entries='F = { solve = "F + T = 1" }')
AMPLE_SECONDS = 240


def kinds_reported(drawn):
    return {found.kind for found in tried(drawn, AMPLE_SECONDS).tally.disagreements}


def test_a_slice_has_no_disagreement():
    total = Tally()
    for seed in SLICE:
        total.add(examined(seed))
    assert not total.disagreements, "\n".join(map(str, total.disagreements))
    for kind in ("form", "verdict", "proof", "compiled", "python"):
        assert total.comparisons[kind, AGREES] > 0, kind


def test_models_are_varied_readable_and_fixed_by_their_seed(model_file):
    drawn = [specimen(seed) for seed in range(100)]
    assert drawn == [specimen(seed) for seed in range(100)]
    assert len({one.entries for one in drawn}) > 95
    assert {one.kind for one in drawn} == set(RULES["kind"])
    for one in drawn:
        assert one.subject in load(model_file(one.text)).model


def test_every_rule_of_the_grammar_is_used():
    used = {name for texts in RULES.values() for text in texts for name, _ in RULE.findall(text)}
    assert used | {*RULES["kind"], "kind", "outer"} == RULES.keys()


@pytest.mark.parametrize("drawn", [HOLDING, RUNNING_OUT], ids=["integral", "root"])
def test_with_no_fault_planted_nothing_is_reported(drawn):
    assert kinds_reported(drawn) == set()


@pytest.mark.plants_disagreement
def test_a_wrong_rule_is_reported_with_a_file_that_shows_it(monkeypatch, model_file):
    integrate = operations.integrate
    monkeypatch.setattr(operations, "integrate", lambda *given: integrate(*given) * sp.Rational(1001, 1000))
    found = {one.kind: one for one in tried(HOLDING, AMPLE_SECONDS).tally.disagreements}
    assert {"form", "verdict"} <= found.keys()
    assert load(model_file(str(found["verdict"]))).check().findings[0].judgement.verdict == "undecided"


@pytest.mark.plants_disagreement
def test_a_lost_condition_of_existence_is_reported(monkeypatch):
    derived = Model.derived
    monkeypatch.setattr(Model, "derived", lambda *given: replace(derived(*given), guards=()))
    assert "form" in kinds_reported(RUNNING_OUT)


def test_a_false_proof_is_reported(monkeypatch):
    monkeypatch.setattr(verdicts, "judge", lambda *given, **options: Judgement(Verdict.PROVED))
    assert "proof" in set().union(*(kinds_reported(replace(HOLDING, seed=seed)) for seed in (1, 2, 7)))


def test_a_false_certificate_is_reported(monkeypatch):
    solve = Paper.solve

    def turned_round(paper):
        best = solve(paper)
        return replace(best, maximise=not best.maximise)

    monkeypatch.setattr(Paper, "solve", turned_round)
    assert kinds_reported(HOLDING) == {"optimum"}


def test_wrong_code_is_reported(monkeypatch):
    program, slip = Function.program, sp.Rational(10001, 10000)
    monkeypatch.setattr(Function, "program", lambda one: program(replace(one, expr=one.expr * slip)))
    monkeypatch.setattr(backends, "lambdify", lambda arguments, expr: lambdify(arguments, expr * slip))
    assert kinds_reported(HOLDING) == {"compiled", "python", *(["c"] if backends.has_compiler() else [])}


def test_a_crash_is_reported(monkeypatch):
    monkeypatch.setattr(verdicts, "judge", lambda *given, **options: 1 / 0)
    assert kinds_reported(HOLDING) == {"crash"}


def test_a_worker_that_dies_costs_one_seed():
    found = {seed: tally.disagreements for seed, tally in results(os._exit, [3, 4], jobs=1)}
    assert {seed: one.detail for seed, (one,) in found.items()} == {
        3: "the process died with status 3",
        4: "the process died with status 4",
    }
