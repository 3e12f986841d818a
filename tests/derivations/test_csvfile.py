import csv

import pytest

from derivations.files.csvfile import read_table, table_text
from symbolic.errors import InputError

NAMES = ("D", "theta")
CLEAN = [{"D": "12500.5", "theta": "0.125"}, {"D": "-800", "theta": "1.125"}]


@pytest.fixture
def table(tmp_path):
    def read(text, names=NAMES):
        (tmp_path / "t.csv").write_bytes(text.encode())
        return read_table(tmp_path / "t.csv", names)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "D,theta\n12500.5,0.125\n-800,1.125",
        "\ufeffD, theta \r\n12500.5, 0.125\r\n\r\n  \r\n-800, 1.125\r\n,\r\n",
        "D;theta\n12500,5;0,125\n-800;1,125\n",
        "D;theta\n12.500,5;0,125\n800-;1,125\n",
        "D\ttheta\n12\xa0500,5\t,125\n−800\t1,125\n",
        '"D","theta"\n"12,500.5","12.5%"\n"(800)","1.125"\n',
        "Items, as of May\n\nD;theta\n12500.5;0.125\n-800;1.125\n",
        "Exported,today\nRows,2\nD,theta,\n12500.5,0.125,\n-800,1.125,\n",
        "sep=;\nθ;d\n0.125;12500.5\n1.125;-800\n",
        "```csv\nD,THETA\n12500.5,0.125\n-８００,1.125\n```\n",
    ],
)
def test_every_way_of_saving_gives_the_clean_table(table, text):
    assert [(row.cells, row.problem) for row in table(text).rows] == [(cells, "") for cells in CLEAN]


def test_the_header_is_found_without_known_names(table):
    found = table("Items\n\nD;theta\n12500,5;0,125\n-800;1,125\n", ())
    assert [(row.line, row.cells) for row in found.rows] == [(4, CLEAN[0]), (5, CLEAN[1])]


def test_one_column_may_hold_decimal_commas_or_points(table):
    assert table("theta\n0,2\n").rows[0].cells == {"theta": "0.2"}
    assert table("theta\n1.125\n").rows[0].cells == {"theta": "1.125"}


def test_other_columns_stay_as_written(table):
    rows = table('item,D\n(12),1\n"a,\nb",2\n007,3\n').rows
    assert [(row.line, row.cells["item"]) for row in rows] == [(2, "(12)"), (3, "a,\nb"), (5, "007")]


def test_names_that_differ_only_in_case_stay_apart(table):
    assert table("d,D\n1,2\n", ["D"]).rows[0].cells == {"d": "1", "D": "2"}


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ('D,theta\n"1,000",2\n5,6', "D = 1,000 is ambiguous"),
        ("D;theta\n1.000;2\n5;6", "D = 1.000 is ambiguous"),
        ("D,theta\n1000,0,2\n5,6", "more cells"),
        ("D,theta\n1000\n5,6", "has 1 cells"),
        ('D,theta\n"1000,2\n5,6', "quotation mark"),
        ("D,theta\n1000,01/05/2024\n5,6", "date"),
    ],
)
def test_a_bad_row_is_marked_and_the_next_is_read(table, text, problem):
    bad, good = table(text).rows
    assert (bad.line, problem in bad.problem) == (2, True)
    assert (good.line, good.cells, good.problem) == (3, {"D": "5", "theta": "6"}, "")


def test_a_row_of_totals_is_not_data(table):
    assert [bool(row.problem) for row in table("item,D\ntea,1\nTotal,1\n").rows] == [False, True]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("\n", "empty"),
        ("1,2\n3,4\n", "no row names"),
        ("D,theta\n", "no rows"),
        ("D,D\n1,2\n", "named twice"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused(table, text, cause):
    with pytest.raises(InputError, match=cause):
        table(text)


def test_written_text_never_runs_in_a_spreadsheet(tmp_path):
    (tmp_path / "t.csv").write_text(
        table_text(["=a", "b"], [["=1+1", -2.5], ["@x", "-1e-3"], ['a,"b"', "-x"]])
    )
    with open(tmp_path / "t.csv", encoding="utf-8", newline="") as file:
        assert list(csv.reader(file)) == [["'=a", "b"], ["'=1+1", "-2.5"], ["'@x", "-1e-3"], ['a,"b"', "'-x"]]
