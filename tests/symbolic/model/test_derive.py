"""Each kind of entry, from a model file's text to its value, its guards or its error."""

import pytest
import sympy as sp

from derivations import load
from symbolic.algebra.normal import is_zero
from symbolic.balls import holds
from symbolic.errors import InputError

SYMBOLS = "".join(f'{name} = "positive"\n' for name in ("D", "theta", "a", "b", "T", "W")) + 't = "real"\n'


@pytest.fixture
def model(model_file):
    def build(*entries, assume=()):
        return load(
            model_file(f"assume = {list(assume)}\n[symbols]\n{SYMBOLS}[model]\n" + "\n".join(entries))
        ).model

    return build


def ode(equation, given):
    return f'"I(t)" = {{ ode = "{equation}", given = "{given}" }}'


@pytest.mark.parametrize(
    "equation",
    [
        "diff(I(t), t) + theta*I(t) = -D",
        "-D = diff(I(t), t) + theta*I(t)",
        "diff(I(t), t)/theta + I(t) + D/theta = 0",
    ],
)
def test_an_ode_may_be_arranged_in_any_way(model, equation):
    found = model(ode(equation, "I(T) = 0"))
    assert is_zero(found.expression("I(0) - D/theta*(exp(theta*T) - 1)").value)


def test_an_unknown_may_stand_in_its_own_ode(model):
    found = model(
        ode("diff(I(t), t) = -D - b*Q", "I(0) = Q"), 'Q = { solve = "I(T) = 0" }', assume=["b*T < 1"]
    )
    assert is_zero(found.expression("Q - D*T/(1 - b*T)").value)


def test_the_stock_is_defined_where_only_its_rate_is_infinite(model):
    found = model(ode("diff(I(t), t) = -a*b*t^(b - 1)*I(t)", "I(0) = W"), assume=["b < 1"])
    opening = found.expression("I(0)")
    assert (opening.value, opening.guards) == (found["W"], ())


def test_a_rate_must_be_real_at_the_start(model):
    found = model(ode("diff(I(t), t) = -D*sqrt(t - a)", "I(T) = 0"))
    point = {found["a"]: 2, found["T"]: 1}
    assert any(holds(guard, point) is False for guard in found.expression("I(3)").guards)


def test_assumed_equal_rates_are_used_in_the_derivation(model):
    found = model(ode("diff(I(t), t) = -D*exp(-a*t) - theta*I(t)", "I(T) = 0"), assume=["a = theta"])
    assert found.expression("I(0)").value == found["D"] * found["T"]


def test_a_range_after_a_formula_is_a_guard(model):
    found = model('C = "D/T, T > 1"')
    assert found.derived("C").guards == (sp.Gt(found["T"], 1),)


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (ode("diff(I(t), t, 2) = -D", "I(T) = 0"), "not a first-order ODE"),
        (ode("diff(I(t), t) = -I(t - 1)", "I(T) = 0"), "not a first-order ODE"),
        (ode("diff(I(t), t)^2 = D", "I(T) = 0"), "cannot be solved for I"),
        (ode("diff(I(t), t) = -D", "I(0) = I(T)"), "does not fix the value at one point"),
        ('I = { solve = "D = T" }', "does not depend on I"),
        ('"I[k]" = { recurrence = "I[k + 2] = I[k]", given = "I[0] = W" }', "not a first-order recurrence"),
    ],
)
def test_what_cannot_be_derived_names_its_entry(model, entry, cause):
    with pytest.raises(InputError, match=cause) as raised:
        model(entry)["I"]
    assert "[model] I" in str(raised.value)
