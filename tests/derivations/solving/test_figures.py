"""Printed figures against computed ones."""

import pytest

from derivations import load
from symbolic.errors import InputError


def compare_examples(paper):
    return paper.check().examples


def verdicts(check):
    return [figure.verdict for figure in check.figures]


@pytest.mark.parametrize(
    ("printed", "verdict"),
    [
        ('"500.1"', "matches"),
        ('"499.9"', "matches"),
        ('"500.10"', "differs"),
        ("500.10", "differs"),
        ("501", "matches"),
        ("502", "differs"),
        ('"5.1e2"', "matches"),
        ('"50,000%"', "matches"),
    ],
)
def test_a_figure_matches_within_one_unit_of_its_last_place(classic, printed, verdict):
    example = (
        f'[[example]]\nname = "at"\nlike = "base"\nvalues = {{ Q = 200 }}\nprinted = {{ TC = {printed} }}'
    )
    assert verdicts(compare_examples(load(classic(example)))[1]) == [verdict]


def test_an_integer_decision_must_match_exactly(paper_of):
    example = 'minimize = "100/n + n"\nover = { n = [1, 50] }\nprinted = { n = 11, "2*n" = 21 }'
    (check,) = compare_examples(paper_of("n:i", "", example))
    assert verdicts(check) == ["differs", "matches"]
    assert check.printed_optimum.objective == pytest.approx(100 / 11 + 11)


def test_a_printed_optimum_is_traced_to_its_truncation(cli, decay):
    # Without the decay in HC the optimum is near sqrt(120/32000) = 0.06124, and the exact one is 0.06099.
    claim = '[[claim]]\nlabel = "(7)"\nsays = "TC = A/T + (h + c*theta)*D*T/2"'
    run = cli("check", decay(f'printed = {{ T = "0.06124" }}\n{claim}', before='small = ["theta"]'), "--json")
    (example,) = run.json["examples"]
    assert run.status == 1 and example["printed"][0]["verdict"] == "differs"
    assert "(7)" in example["printed_optimum"]["optimum_of"]
    # (60 + 32000*(exp(x) - 1 - x)/0.04)/0.06124, with x = 0.2*0.06124, in mpmath.
    assert example["printed_optimum"]["objective"] == pytest.approx(1963.6044354877, abs=1e-10)


def test_a_printed_optimum_with_no_source_is_not_given_one(decay):
    (check,) = compare_examples(load(decay('printed = { T = "0.0900" }', before='small = ["theta"]')))
    assert check.printed_optimum.optimum_of == "" and check.printed_optimum.excess > 100


def test_a_printed_optimum_that_breaks_a_constraint_is_said_to(classic):
    (check,) = compare_examples(load(classic('subject_to = ["Q <= 150"]\nprinted = { Q = 200 }')))
    assert not check.printed_optimum.feasible and "not feasible" in check.printed_optimum.sentence


def test_figures_of_an_infeasible_example_are_undecided(classic):
    (check,) = compare_examples(load(classic('subject_to = ["TC <= 1"]\nprinted = { Q = 200, "2*A" = 100 }')))
    assert verdicts(check) == ["undecided", "matches"]
    assert check.has_fault and "infeasible" in check.problem


def test_rows_inline_and_from_a_file(classic, tmp_path):
    (tmp_path / "rows.csv").write_text("A,h,Q,TC\n200,,400.0,1000\n,20,100.0,990\n")
    inline = """rows = [
        { values = { A = 200 }, printed = { Q = "400.0", TC = 1000 } },
        { values = { h = 20 }, printed = { Q = "100.0", TC = 990 } },
    ]"""
    for rows in (inline, 'rows = "rows.csv"'):
        (check,) = compare_examples(load(classic(rows)))
        assert [(f.row, f.name) for f in check.figures if f.verdict != "matches"] == [("h = 20", "TC")]


def test_a_row_outside_the_domain_is_bad_input(classic):
    with pytest.raises(InputError, match="row h = -1: h = -1 is outside"):
        compare_examples(load(classic("rows = [{ values = { h = -1 }, printed = { Q = 1 } }]")))
