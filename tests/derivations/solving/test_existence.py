"""`eval`, `solve`, tables and exports keep to where a quantity exists."""

import math
import runpy

import pytest

from derivations import load
from symbolic.errors import InputError

# The roots cancel from the value, and still rule out x > a.
HIDDEN = 'f = "sqrt(a - x)^2 + 1"'


def test_a_divisor_that_cancels_still_rules_out_a_whole_number(paper_of):
    entries = 'f = "(n - 3)*(n + 3)/(n - 3) + 10*(n - 3)^2"'
    paper = paper_of("n:i", entries, 'minimize = "f"\nover = { n = [1, 10] }')
    solution = paper.solve()
    assert (solution.values, solution.objective, solution.optimality) == ({"n": 2}, 15, "certified")
    with pytest.raises(InputError, match="it needs"):
        paper.evaluate("f", values={"n": 3})


def test_a_divisor_that_cancels_leaves_a_real_decision_no_minimum(paper_of):
    paper = paper_of("x", 'f = "(x - 3)^3/(x - 3) + 1"', 'minimize = "f"\nover = { x = [1, 10] }')
    solution = paper.solve()
    assert solution.optimality == "searched" and "only approached" in solution.reason


def test_a_rate_of_zero_in_a_divisor_gives_the_limit(paper_of):
    example = 'values = { r = 0 }\nminimize = "f"\nover = { n = [1, 10] }'
    paper = paper_of("r:r n:i", 'f = "r*(9 + n^2)/(1 - exp(-r*n))"', example)
    solution = paper.solve(certify=False)
    assert (solution.values, solution.objective) == ({"n": 3}, 6)
    assert paper.evaluate("f", values={"n": 1}) == pytest.approx(10)


def test_a_constraint_holds_only_where_its_sides_exist(paper_of):
    example = 'values = { a = 2 }\nmaximize = "x"\nover = { x = [1, 10] }\nsubject_to = ["f <= 5"]'
    assert paper_of("a x", HIDDEN, example).solve().values == {"x": 2}


def test_an_element_of_a_list_that_cancels_still_bounds_a_decision(paper_of):
    example = 'values = { a = [4, 2] }\nmaximize = "sqrt(a[2] - x)^2 - a[2] + 2*x"\nover = { x = [1, 10] }'
    assert paper_of("a[i] x", "", example).solve().values == {"x": 2}


def test_a_decision_that_cancels_still_decides_whether_a_value_exists(paper_of):
    paper = paper_of("a x", HIDDEN, 'values = { a = 2 }\nmaximize = "x"\nover = { x = [1, 10] }')
    with pytest.raises(InputError, match="it needs"):
        paper.evaluate("f + x")


def test_a_value_that_does_not_exist_is_refused(paper_of):
    with pytest.raises(InputError, match="the value of b does not exist"):
        paper_of("a x b:r", HIDDEN, 'values = { a = 2, x = 9, b = "f" }')


def test_a_row_shows_no_value_that_does_not_exist(paper_of, tmp_path):
    paper = paper_of("a x", HIDDEN, 'values = { a = 2 }\nminimize = "x + 9/x"\nover = { x = [1, 10] }')
    (tmp_path / "rows.csv").write_text("a\n5\n3\n2\n")
    assert list(paper.solve_table(tmp_path / "rows.csv", show=["f"]).problems) == [4]


def test_an_export_is_nan_where_the_entry_does_not_exist(paper_of, tmp_path):
    paper = paper_of("a x", HIDDEN, "values = { a = 2 }")
    paper.export(["f"], "python", tmp_path / "out.py", gradient=["x"])
    code = runpy.run_path(str(tmp_path / "out.py"))
    assert code["f"](2, [0.5, 2, 3]) == pytest.approx([2.5, 1, math.nan], nan_ok=True)
    assert code["f_gradient"](2, [0.5, 3])[1] == pytest.approx([-1, math.nan], nan_ok=True)


def test_values_go_in_after_a_derivative_or_an_integral_is_taken(paper_of):
    example = (
        'values = { a = 2, h = [3, 5] }\nminimize = "diff((a*x - 6)^3, a)/x + 1"\nover = { x = [1, 10] }'
    )
    paper = paper_of("a x h[i]", 'g = "a^3"', example)
    formulas = ["diff(g, a)", "integral(g, a, 0, 1)", "limit(g, a, 1)", "diff(x^2, x)"]
    assert [paper.evaluate(formula) for formula in formulas] == pytest.approx([12, 0.25, 1, 6])


@pytest.mark.parametrize(
    ("entries", "objective", "best"),
    [
        ('"I(t)" = { ode = "diff(I(t), t) = (t - 1)*sqrt(I(t))", given = "I(0) = 4" }', "I(T)", (5, 33.0625)),
        (
            '"I(t)" = { ode = "diff(I(t), t) = cases(t < 1, 0, -2*sqrt(I(t)))", given = "I(0) = 1" }',
            "integral(I(t), t, 0, T)",
            (2, 4 / 3),
        ),
    ],
)
def test_an_optimum_reaches_as_far_as_the_stock_lasts(paper_of, entries, objective, best):
    solution = paper_of("T", entries, f'maximize = "{objective}"\nover = {{ T = [0.5, 5] }}').solve()
    assert solution.optimality == "certified"
    assert (solution.values["T"], solution.objective) == pytest.approx(best)


@pytest.mark.parametrize("objective", ["x + r - r", "9*x + integral(sqrt(exp(1) - t*exp(t))^2, t, 0, x/3)"])
def test_a_root_that_cancels_still_has_to_exist(paper_of, objective):
    entries = 'r = { solve = "r^3 + exp(r) - 1 = x*exp(1)/3", between = ["0", "1"] }'
    solution = paper_of("x", entries, f'maximize = "{objective}"\nover = {{ x = [0.1, 9] }}').solve()
    assert 3 - 1e-6 < solution.values["x"] <= 3


def test_an_assumption_does_not_reach_the_variable_of_an_integral(model_file):
    lines = ['assume = ["x > 2"]', "[symbols]", 'x = "real"', "[model]", 'f = "max(x - 2, 0)"', "[[example]]"]
    lines += ['minimize = "integral(f, x, 0, 1) + (x - 3)^2 + 1"', "over = { x = [0, 9] }"]
    paper = load(model_file("\n".join(lines)))
    assert (paper.solve().objective, paper.evaluate("integral(f, x, 0, 3)")) == (1, 0.5)
