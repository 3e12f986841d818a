"""What an [[example]] can state, and how a faulty one is refused."""

import math

import pytest

from derivations import load
from symbolic.errors import InputError

ITEMS = "D[i] h[i] Q[i] N:i i:i W"
ITEM_COST = 'TC = "sum(50*D[i]/Q[i] + h[i]*Q[i]/2, i, 1, N)"'


def test_an_example_inherits_and_overrides(classic):
    paper = load(
        classic(
            '[[example]]\nname = "dear"\nlike = "base"\nvalues = { h = 20 }\nmodel = { TC = "A*D/Q + h*Q/2" }'
        )
    )
    assert paper.solve().values["Q"] == pytest.approx(200)
    assert paper.solve("dear").values["Q"] == pytest.approx(math.sqrt(2 * 50 * 1000 / 20))


def test_a_value_for_an_inherited_decision_fixes_it(classic):
    paper = load(classic('[[example]]\nname = "habit"\nlike = "base"\nvalues = { Q = 100 }'))
    assert paper.evaluate("TC", "habit") == 625


def test_a_value_may_be_a_formula_of_others(classic):
    assert load(classic()).evaluate("h", values={"h": "A/10", "A": 70}) == 7


def test_one_optimum_feeds_the_next_and_changes_reach_both(classic):
    paper = load(
        classic("""[[example]]
        name = "follower"
        like = "base"
        symbols = { n = "positive integer" }
        values = { Q = { from = "base" } }
        minimize = "900*D/(n*Q) + n*Q"
        over = { n = [1, 50] }""")
    )
    for setup, lot in ((50, 200), (2, 40)):
        best = min(range(1, 51), key=lambda n, lot=lot: 900_000 / (n * lot) + n * lot)
        assert paper.solve("follower", {"A": setup}).values == {"n": best}


def test_lists_fill_indexed_symbols_and_decisions(paper_of):
    example = (
        'values = { D = [100, 400], h = [1, 2], N = 2 }\nminimize = "TC"\nover = { "Q[i]" = [1, "D[i]/4"] }'
    )
    paper = paper_of(ITEMS, ITEM_COST, example)
    solution = paper.solve()
    assert solution.values == {"Q": [25, 100]}
    assert solution.binding == ("Q[1] <= D[i]/4", "Q[2] <= D[i]/4")
    assert paper.solve(values={"h": 100}).values["Q"] == pytest.approx([10, 20])
    assert paper.solve(values={"h[2]": 100}).values["Q"] == pytest.approx([25, 20])
    assert paper.evaluate("TC", values={"Q": [10, 20]}) == 500 + 5 + 1000 + 20


def test_items_come_from_a_csv_file(paper_of, tmp_path):
    (tmp_path / "items.csv").write_text("item,D,h\nbolt,100,1\nnut,400,4\npin,900,1\n")
    (tmp_path / "one.csv").write_text("D,h\n16,1\n")
    example = 'items = { file = "items.csv", count = "N" }\nminimize = "TC"\nover = { Q = [1, 999] }'
    paper = paper_of(ITEMS, ITEM_COST, example)
    assert paper.solve().values["Q"] == pytest.approx([100, 100, 300])
    assert paper.solve(values=paper.items(tmp_path / "one.csv")).values["Q"] == pytest.approx([40])


def test_a_decision_may_be_an_index(paper_of):
    example = 'values = { V = [5, 2, 7] }\nminimize = "V[k]*x + 8/x"\nover = { k = [1, 3], x = [0.1, 9] }'
    assert paper_of("V[i] k:i x", "", example).solve().values == pytest.approx({"k": 2, "x": 2})


def test_a_short_list_is_named(paper_of):
    paper = paper_of(ITEMS, ITEM_COST, "values = { D = [1, 2], h = 1, Q = 1, N = 3 }")
    with pytest.raises(InputError, match=r"D\[3\] is needed, but the list has 2"):
        paper.evaluate("TC")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("values = { h = 0 }", "h = 0 is outside its domain"),
        ("values = { P = 999 }", "P > D fails at D = 1000, P = 999"),
        ("values = { hh = 1 }", "Did you mean h?"),
        ("values = { TC = 1 }", "TC is defined in [model]"),
        ("values = { h = [1, 2] }", "h is a list"),
        ('values = { h = "A", A = "h" }', "circular"),
        ('values = { h = "Q/2" }', "depends on the decision Q"),
        ('values = { h = { from = "bas" } }', "Did you mean base?"),
        ('minimise = "TC"', "Did you mean minimize?"),
        ('minimize = "TC"\nmaximize = "TC"', "both"),
        ("over = { Q = [1] }", "two ends"),
        ('subject_to = ["Z < 1"]', "Z is not declared"),
        ('solver = "os.system"', "no solver named os.system"),
        ('printed = { Q = "about 200" }', "is not a number"),
        ('printed = { Z = "1" }', "Z is not declared"),
    ],
)
def test_a_faulty_example_exits_with_2_and_is_named(cli, classic, lines, message):
    run = cli("check", classic(f'[[example]]\nname = "odd"\nlike = "base"\n{lines}'))
    assert run.status == 2
    assert "example odd" in run.err and message in run.err


def test_circles_of_examples_are_refused(classic):
    with pytest.raises(InputError, match="circular: a -> b -> a"):
        load(classic('[[example]]\nname = "a"\nlike = "b"\n[[example]]\nname = "b"\nlike = "a"'))
    feeding = '[[example]]\nname = "{}"\nlike = "base"\nvalues = {{ h = {{ from = "{}", is = "Q" }} }}\n'
    paper = load(classic(feeding.format("a", "b") + feeding.format("b", "a")))
    for changes in ({}, {"A": 3}):
        with pytest.raises(InputError, match="circular|feed each other"):
            paper.solve("a", changes)
