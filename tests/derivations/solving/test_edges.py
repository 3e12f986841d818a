"""Compiled and exported code where only the closed form is 0/0, against values worked out by hand."""

import math
import runpy

import pytest
from scipy import integrate, stats

from derivations import load
from numeric import lambdify

RECURRENCE = '"S[k]" = { recurrence = "S[k + 1] = q*S[k] + c^k", given = "S[0] = 0" }\nF = "S[n]"'
NESTED = 'F = "sum(sum(exp(-a*T)^k, k, 0, j), j, 1, n)"'
UNDER_A_MEAN = 'X = { distribution = "normal(1, 1)" }\nF = "expect(integral(t*exp(-a*t), t, 0, min(X, T)))"'
TRIANGULAR = 'X = { distribution = "triangular(0, q, 2)" }\nF = "expect(floor(X^2))"'
DECAY = (
    '"I(t)" = { ode = "diff(I(t), t) = -I(t)^q/4", given = "I(0) = 1" }\n'
    'F = "integral(exp(-t)*I(t), t, 0, T)"'
)
AT_NO_RATE = integrate.quad(lambda x: min(x, 2) ** 2 / 2 * stats.norm.pdf(x, 1), -12, 14, points=[2])[0]
CASES = {
    "recurrence, no step": (RECURRENCE, {"c": 0, "n": 0, "q": 0}, 0),
    "recurrence, one step": (RECURRENCE, {"c": 0, "n": 1, "q": 0}, 1),
    "recurrence, two steps": (RECURRENCE, {"c": 0, "n": 2, "q": 0}, 0),
    "recurrence, equal ratios": (RECURRENCE, {"c": 2, "n": 3, "q": 2}, 12),
    "certain success": ('F = "sum(k*binomial(n, k)*q^k*(1 - q)^(n - k), k, 0, n)"', {"n": 3, "q": 1}, 3),
    "no discount": (NESTED, {"T": 0.5, "a": 0, "n": 7}, 35),
    "hardly a discount": (NESTED, {"T": 0.5, "a": 1e-13, "n": 7}, 35),
    "logarithm of one": ('F = "integral((c + 2*T)^(-2*t), t, 1, 2)"', {"T": 0, "c": 1}, 1),
    "no arrivals": ('F = "diff(sum(k*exp(-a)*a^k/k!, k, 0, n), a, 2)"', {"a": 0, "n": 0}, 0),
    "no rate under a mean": (UNDER_A_MEAN, {"T": 2, "a": 0}, AT_NO_RATE),
    "mode at the top": (TRIANGULAR, {"q": 2}, 3 / 4 + 2 / 4 + 1 / 4),
    "one to an infinite power": (DECAY, {"T": 2, "q": 1}, 4 * (1 - math.exp(-2.5)) / 5),
    "two zeros in order": ('F = "integral(log(c - t), t, T, c)"', {"T": 0, "c": 0}, 0),
    "end of a logarithm": ('F = "integral(log(c - t), t, 0, T)"', {"T": 1, "c": 1}, -1),
}


def paper_with(model_file, entries, names):
    domains = (f'{name} = "nonnegative{" integer" if name == "n" else ""}"' for name in names)
    return load(model_file("\n".join(["[symbols]", *domains, "[model]", entries])))


@pytest.mark.parametrize(("entries", "point", "expected"), CASES.values(), ids=CASES)
def test_code_has_the_value_on_an_edge(model_file, tmp_path, entries, point, expected):
    paper = paper_with(model_file, entries, point)
    compiled = lambdify([paper.model[name] for name in point], paper.model["F"])
    (path,) = paper.export("F", "python", tmp_path / "exported.py")
    for function in (compiled, runpy.run_path(str(path))["F"]):
        assert function(*map(float, point.values())) == pytest.approx(expected, rel=1e-8, abs=1e-12)


def test_a_gradient_does_not_take_an_edge_for_flat(model_file, tmp_path):
    paper = paper_with(model_file, UNDER_A_MEAN, ["T", "a"])
    (path,) = paper.export("F", "python", tmp_path / "exported.py", gradient=["a"])
    _, slope = runpy.run_path(str(path))["F_gradient"](2.0, 0.0)
    true = integrate.quad(lambda x: -(min(x, 2) ** 3) / 3 * stats.norm.pdf(x, 1), -12, 14, points=[2])[0]
    assert not math.isfinite(slope) or slope == pytest.approx(true)


def test_a_pole_gets_no_value(model_file, tmp_path):
    paper = paper_with(model_file, f'{UNDER_A_MEAN}\nG = "F/T"\nH = "F + 1/a"', ["T", "a"])
    (path,) = paper.export(["G", "H"], "python", tmp_path / "exported.py")
    code = runpy.run_path(str(path))
    assert code["G"](2.0, 0.0) == pytest.approx(AT_NO_RATE / 2)
    assert not math.isfinite(code["G"](0.0, 0.0))
    assert not math.isfinite(code["H"](2.0, 0.0))


def test_an_edge_has_a_value_only_where_the_sum_is_empty(model_file, tmp_path):
    paper = paper_with(model_file, 'F = "sum(sum(k*(c/D)^k, k, 0, j), j, 1, n)"', ["D", "c", "n"])
    (path,) = paper.export("F", "python", tmp_path / "exported.py")
    exported = runpy.run_path(str(path))["F"]
    assert exported(0.0, 1.0, 0.0) == 0
    assert not math.isfinite(exported(0.0, 1.0, 2.0))


def test_a_root_of_a_zero_that_rounding_makes_negative(model_file):
    entries = 'F = "sqrt(sum(sum(max(k - T, 0)*q^k, k, 0, j), j, 1, n))"'
    model = paper_with(model_file, entries, ["T", "n", "q"]).model
    assert lambdify([model[name] for name in "Tnq"], model["F"])(1.0, 0.0, 1.0) == 0
