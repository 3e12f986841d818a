"""Plain formulas have their usual meaning, judged by their values."""

import math
import re

import pytest

from symbolic.errors import InputError
from symbolic.model import Declaration, Entry, Model
from symbolic.reading import Node, Notation, read, read_definition

VALUES = {"x": 2, "y": 3, "theta": 5, "t_1": 7, "pi": 11, "lambda": 13}
MODEL = Model(
    map(Declaration, VALUES), [Entry("F", texts={"is": "x^3*y"}), Entry("g", ("u",), texts={"is": "u^2"})]
)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -4),
        ("x^y^x", 512),
        ("x**-y", 1 / 8),
        ("x/y*theta", 10 / 3),
        ("x/y/theta", 2 / 15),
        ("x - y - theta", -6),
        ("x*-y", -6),
        ("1e-3 + .5 + 2. + 2%", 2.521),
        ("y! + binomial(theta, x)", 16),
        ("ln(x) + log(y) + exp(1) - e", math.log(6)),
        ("pi + lambda + λ", 37),
        ("θ × x − y · t₁ ÷ x", -0.5),
        ("x² + y⁻¹ + √(t_{1} + x)", 7 + 1 / 3),
        ("F(x, y) + F(x) + F'(x)", 84),
        ("g(y) + g'(y) + g″(y)", 17),
        ("subs(diff(F, x), x, theta)", 225),
        ("sum(k^2, k, 1, 3) + integral(exp(-s), s, 0, inf)", 15),
        ("\u200bx + y.", 5),
    ],
)
def test_values(text, value):
    point = {MODEL[name]: number for name, number in VALUES.items()}
    assert float(MODEL.expression(text).value.subs(point)) == pytest.approx(value, rel=1e-14)


def test_a_decimal_is_exact():
    assert MODEL.expression("0.1 + 0.2 - 0.3").value == 0


def test_unicode_relations_and_a_range():
    formula = read("x ≤ y ≈ θ, x ≥ 1", MODEL.notation)
    assert [tree.text for tree in (formula.tree, *formula.ranges)] == ["<= ~", ">="]


@pytest.mark.parametrize(
    ("text", "cause", "rest"),
    [
        ("2 x", "operator is missing", "x"),
        ("x + thta", "Did you mean theta?", "thta"),
        ("x + sqr(y)", "Did you mean sqrt?", "sqr(y)"),
        ("int(x, x, 0, 1)", "Write integral(f, x, a, b)", "int(x, x, 0, 1)"),
        ("1 + E[x]", "expect(x)", "E[x]"),
        ("convex(x)", "convex(f, x)", "convex(x)"),
        ("x(1 + y)", "x is not a function", "x(1 + y)"),
        ("F(theta)", "does not depend on theta", "F(theta)"),
        ("g + 1", "needs its arguments", "g + 1"),
        ("1 + log(x, 10)", "takes 1 argument", "log(x, 10)"),
        ("integral(x, 2, 0, 1)", "needs a name", "2, 0, 1)"),
        ("x + * y", "not expected", "* y"),
        ("(x + y]", "no partner", "]"),
        ("x = 1,000", "not a range", "000"),
        ("x = 1, y = x", "not a range", "y = x"),
        ("|x|", "Write abs", "|x|"),
        ("x²^2", "superscript", "²^2"),
    ],
)
def test_errors_point_at_the_place(text, cause, rest):
    with pytest.raises(InputError, match=re.escape(cause)) as caught:
        read(text, MODEL.notation)
    assert text[caught.value.position :] == rest


def test_greek_letters_run_together_are_not_one_new_symbol():
    with pytest.raises(InputError, match="between the factors"):
        read("exp(θT)", Notation(open=True))


@pytest.mark.parametrize(
    "latex",
    [r"\theta", r"$\frac{x}{\theta} \times \tan y$", r"$\beta\rho\nu\tau \neq \bar{x}$", r"$x \ne y$"],
)
def test_commands_that_double_quotes_swallow_are_put_back(latex):
    names = Model(map(Declaration, ["x", "y", "theta", "beta", "rho", "nu", "tau", "x_bar"])).notation
    swallowed = latex.encode().decode("unicode_escape")
    assert "\\" not in swallowed
    assert read(swallowed, names).tree == read(latex, names).tree


def test_a_definition_may_repeat_its_name():
    assert read_definition("$F(x) = y$", MODEL.notation, "F").tree == Node("name", "y")
    assert read_definition("g(x) = y", MODEL.notation, "g", ["x"]).tree == Node("name", "y")
    assert read_definition("g(0) = y", MODEL.notation, "g", ["x"]).tree.kind == "relation"
