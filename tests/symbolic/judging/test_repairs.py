import pytest

from symbolic.judging import free_claim, judge

HOLDING = "integral(D/theta*(exp(theta*(T - t)) - 1), t, 0, T)"
SLIPS = {
    "sign": "D/theta^2*(exp(theta*T) - 1 + theta*T)",
    "lost factor": "1/theta^2*(exp(theta*T) - 1 - theta*T)",
    "extra factor": "D*T/theta^2*(exp(theta*T) - 1 - theta*T)",
    "lost term": "D/theta^2*(exp(theta*T) - 1)",
    "extra term": "D/theta^2*(exp(theta*T) - 1 - theta*T + T^2)",
    "symbol": "D/theta^2*(exp(theta*D) - 1 - theta*T)",
    "power": "D/theta^3*(exp(theta*T) - 1 - theta*T)",
    "constant": "D/theta^2*(exp(theta*T) - 2 - theta*T)",
    "bracket": "D/theta^2*(exp(theta*T) - 1) - theta*T",
    "repeated": "D/theta^2*(exp(T) - 1 - T)",
    "factor lost twice": "exp(theta*T)/theta^2 - 1/theta^2 - D*T/theta",
}


@pytest.mark.parametrize("slip", SLIPS)
def test_each_kind_of_slip_is_repaired(slip, judged):
    _, judgement = judged(f"{HOLDING} = {SLIPS[slip]}")
    assert judgement.verdict == "refuted"
    assert any(node.kind == "mark" for node in judgement.repair.tree.walk())
    for text in (judgement.repair.plain, f"${judgement.repair.latex}$"):
        assert judge(free_claim(text)).verdict == "proved"


def test_the_smallest_edit_is_offered(judged):
    _, judgement = judged(f"{HOLDING} = {SLIPS['power']}")
    assert judgement.repair.change == "write 2 for 3"


def test_a_repair_may_be_a_truncation(judged):
    _, judgement = judged("(exp(theta*T) - 1)/theta = T + theta*T^2/3", small=["theta"])
    assert (judgement.repair.change, judgement.repair.verdict) == ("write 2 for 3", "approximate")


def test_a_slip_copied_along_a_chain_is_repaired_in_each_link(judged):
    _, judgement = judged("integral(h*t, t, 0, T) = h*T^2/3 = T*(h*T)/3")
    assert judgement.repair.plain.count("/2") == 2


def test_a_repair_keeps_the_range(judged):
    _, judgement = judged("max(x - y, 0) = x + y, x >= y")
    assert judge(free_claim(judgement.repair.plain)).verdict == "proved"


def test_an_unrelated_formula_gets_no_repair(judged):
    _, judgement = judged(f"{HOLDING} = erf(T) + log(D)")
    assert (judgement.verdict, judgement.repair) == ("refuted", None)
