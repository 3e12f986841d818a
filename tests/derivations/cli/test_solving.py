"""`eval`, `solve` and `sweep` from the command line."""

import csv
import io
import math
import shutil
import subprocess

import pytest

MODEL = """
assume = ["P > D"]

[symbols]
A = "positive"
D = "positive"
P = "positive"
h = "positive"
Q = "positive"

[model]
TC = "A*D/Q + h*Q*(1 - D/P)/2"
T = "Q/D"

[[example]]
name = "base"
values = { A = 50, D = 1000, P = 2000, h = 5 }
minimize = "TC"
over = { Q = [1, 5000] }
"""


@pytest.fixture
def path(model_file):
    return model_file(MODEL)


def lot(A=50, D=1000, P=2000, h=5):
    return math.sqrt(2 * A * D / (h * (1 - D / P)))


def test_eval_takes_decisions_at_the_optimum_unless_they_are_set(cli, path):
    assert cli("eval", path, "T", "--json").json["value"] == pytest.approx(0.2, rel=1e-12)
    assert cli("eval", path, "-TC", "--set", "Q=100").out == "-625\n"
    assert cli("eval", path, r"\frac{Q}{D}", "--set", "Q=1/4").out == "0.00025\n"


def test_eval_needs_no_example(cli, model_file):
    path = model_file(MODEL.partition("[[example]]")[0])
    assert cli("eval", path, "T", "--set", "Q=1", "--set", "D=8").out == "0.125\n"
    assert "D has no value" in cli("eval", path, "T", "--set", "Q=1").err
    assert "nothing to optimise" in cli("solve", path).err


def test_solve_gives_the_contract_s_keys(cli, path):
    found = cli("solve", path, "--set", "h=7", "--show", "T", "--json").json
    assert found["values"] == {"Q": pytest.approx(lot(h=7), rel=1e-11)}
    assert found["objective"] == pytest.approx(3.5 * lot(h=7), rel=1e-13)
    assert found["optimality"] == "certified" and 0 <= found["gap"] < 1e-6
    assert found["shown"]["T"] == pytest.approx(lot(h=7) / 1000)
    assert cli("solve", path, "--no-certify", "--json").json["optimality"] == "searched"


def test_solve_says_what_binds(cli, path, model_file):
    assert "binding: Q <= 5000" in cli("solve", path, "--set", "A=1e6").out
    assert "binding: T <= 0.1" in cli("solve", model_file(MODEL + 'subject_to = ["T <= 0.1"]')).out


def test_solve_with_every_decision_fixed(cli, path):
    assert cli("solve", path, "--set", "Q=100", "--json").json["objective"] == 625


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "[1, 5000] }",
            '[1, 5000] }\nsubject_to = ["TC <= 499"]',
            "infeasible: no point in the ranges meets",
        ),
        ("[1, 5000]", "[10, 1]", "infeasible: Q is from 10 down to 1"),
        ('minimize = "TC"', 'minimize = "log(Q - 6000)"', "undefined"),
    ],
)
def test_a_problem_with_no_optimum_exits_with_2(cli, model_file, old, new, message):
    run = cli("solve", model_file(MODEL.replace(old, new)))
    assert run.status == 2 and message in run.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("solve", "--set", "h=-1"), "h = -1 is outside its domain"),
        (("solve", "--set", "P=1000"), "P > D fails"),
        (("solve", "--set", "h=1e999"), "beyond the range"),
        (("solve", "--example", "bass"), "Did you mean base?"),
        (("solve", "-o", "out.csv"), "--table"),
        (("eval", "log(D - P)"), "no finite value"),
        (("sweep", "--by", "a lot"), "not a list of percentages"),
        (("sweep", "--vary", "Q"), "Q is a decision"),
    ],
)
def test_bad_options_exit_with_2(cli, path, arguments, message):
    run = cli(arguments[0], path, *arguments[1:])
    assert run.status == 2 and message in run.err


def test_a_table_reports_bad_rows_by_line_and_solves_the_rest(cli, path, tmp_path):
    table, output = tmp_path / "items.csv", tmp_path / "optima.csv"
    table.write_text("item,A,D\nbolt,10,500\nnut,-1,500\n=pin,1/4,\ncog,x,1\nrod,1,3000\ncap,1\nlid,2*D,3\n")
    run = cli("solve", path, "--table", table, "-o", output, "--show", "T")
    assert run.status == 2
    assert [line.split(": ")[2] for line in run.err.splitlines() if line.startswith("error")] == [
        f"line {number}" for number in (3, 5, 6, 7)
    ]
    rows = {row["item"]: row for row in csv.DictReader(output.open())}
    assert len(rows) == 7 and "P > D" in rows["rod"]["problem"]
    for item, expected in {"bolt": lot(A=10, D=500), "'=pin": lot(A=0.25), "lid": lot(A=6, D=3)}.items():
        assert float(rows[item]["Q"]) == pytest.approx(expected, rel=1e-10)
    assert float(rows["bolt"]["T"]) == pytest.approx(lot(A=10, D=500) / 500)


def test_a_table_may_fix_a_decision_in_some_rows_and_be_certified(cli, path, tmp_path):
    table = tmp_path / "items.csv"
    table.write_text("h,Q\n5,100\n20,\n")
    for option, optimality in (("--no-certify", "searched"), ("--certify", "certified")):
        rows = cli("solve", path, "--table", table, option, "--json").json["rows"]
        assert [row["objective"] for row in rows] == pytest.approx([625, 1000])
        assert {row["optimality"] for row in rows} == {optimality}


def test_a_table_is_never_written_over_itself(cli, path, tmp_path):
    table = tmp_path / "items.csv"
    table.write_text("h\n5\n")
    assert cli("solve", path, "--table", table, "-o", table).status == 2
    assert table.read_text() == "h\n5\n"


def test_a_table_with_no_known_column_is_refused(cli, path, tmp_path):
    (tmp_path / "items.csv").write_text("cost\n5\n")
    assert "no column names a symbol" in cli("solve", path, "--table", tmp_path / "items.csv").err


def test_sweep_changes_every_input_by_the_usual_percentages(cli, path):
    run = cli("sweep", path, "--format", "csv")
    _, *rows = csv.DictReader(io.StringIO(run.out))
    assert [(row["parameter"], row["change %"]) for row in rows] == [
        (name, change) for name in ("A", "D", "P", "h") for change in ("-50", "-25", "+25", "+50")
    ]
    for row in rows:
        if (row["parameter"], row["change %"]) == ("P", "-50"):
            assert "P > D" in row["problem"]
        else:
            assert float(row["Q"]) == pytest.approx(lot(**{row["parameter"]: float(row["value"])}), rel=1e-10)


def test_sweep_takes_values_and_percentages(cli, path):
    rows = cli("sweep", path, "--vary", "h=20,45", "--vary", "A", "--by", "300", "--json").json["rows"]
    assert [row["change"] for row in rows] == pytest.approx([100, 200, 100])


def test_sweep_keeps_to_a_well_that_the_quick_search_misses(cli, model_file):
    path = model_file(MODEL.replace('minimize = "TC"', 'minimize = "TC - 9000*exp(-(1000*(Q - 1234.5))^2)"'))
    rows = cli("sweep", path, "--vary", "A", "--json").json["rows"]
    assert [row["values"]["Q"] for row in rows] == pytest.approx([1234.5] * 4)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_sweep_s_latex_compiles_whatever_the_rows_are_called(cli, model_file, tmp_path):
    rows = r"""rows = [{ name = '[50%] & \input{x}_', values = { h = 1e-9 } }, { values = { P = 1 } }]"""
    path = model_file(MODEL + rows)
    cli("sweep", path, "-o", tmp_path / "rows.tex")
    cli("sweep", path, "--by", "-50,10", "-o", tmp_path / "percents.tex")
    assert r"\toprule" in (tmp_path / "rows.tex").read_text()
    body = r"\begin{document}\input{rows}\par\input{percents}\end{document}"
    (tmp_path / "page.tex").write_text(r"\documentclass{article}\usepackage{booktabs}" + body)
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "page.tex"], cwd=tmp_path, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stdout
