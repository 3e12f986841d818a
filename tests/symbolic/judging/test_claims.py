import tomllib
from pathlib import Path

import pytest

CLAIMS = tomllib.loads((Path(__file__).parent / "claims.toml").read_text(encoding="utf-8"))
# mpmath cannot tell an exact tie at an irrational point, and an optimum has a test of its own.
NOT_FOR_MPMATH = ("(x^2 - 2)^2", "argmin")


def cases(verdict):
    return pytest.mark.parametrize("case", CLAIMS[verdict], ids=lambda case: case["says"])


@cases("proved")
def test_true_claims_are_proved_with_steps(case, judged):
    _, judgement = judged(**case)
    assert judgement.verdict == "proved"
    assert all(judgement.show(step).strip() for step in judgement.steps) and judgement.steps


@cases("refuted")
def test_false_claims_are_refuted_with_a_true_witness(case, judged, confirm_witness):
    claim, judgement = judged(**case)
    assert judgement.verdict == "refuted"
    if not case["says"].startswith(NOT_FOR_MPMATH):
        confirm_witness(claim, judgement)


@cases("approximate")
def test_truncations_are_named(case, judged):
    _, judgement = judged(**case)
    assert judgement.verdict == "approximate"
    assert judgement.dropped != 0


def test_a_wrong_optimum_is_beaten_by_its_witness(judged):
    _, judgement = judged("argmin(A/T + h*T, T) = sqrt(2*A/h)")
    A, h, T = (float(judgement.witness[name]) for name in "AhT")
    claimed = (2 * A / h) ** 0.5
    assert A / T + h * T < A / claimed + h * claimed
    assert judgement.repair.plain == "argmin(A/T + h*T, T) = sqrt(A/h)"


def test_a_narrow_window_gives_a_simple_witness(judged):
    _, judgement = judged("(x - 41.5)^2 > 0.0001")
    assert judgement.as_json()["witness"] == {"x": 41.5}


def test_a_chain_names_the_link_that_fails(judged):
    _, judgement = judged("(x + 1)^2 = x^2 + 2*x + 1 = x*(x + 2) + 2")
    assert (judgement.verdict, judgement.link) == ("refuted", 2)


def test_a_true_claim_with_no_proof_is_only_supported(judged):
    _, judgement = judged("gamma(x + 1) >= sqrt(2*pi*x)*(x/exp(1))^x")
    assert judgement.verdict == "supported"
    assert judgement.points >= 10 and judgement.reason
