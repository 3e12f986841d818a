"""`stockproof new`."""

import pytest

from derivations import load
from derivations.modelfile.bundled import bundled_papers
from derivations.templates import templates


def test_with_no_template_named_it_writes_constant_decay(cli, tmp_path):
    path = tmp_path / "my shop.toml"
    run = cli("new", path)
    assert run.status == 0
    assert f"stockproof check '{path}'" in run.out
    assert load(path).title == "Order quantity with constant decay"
    assert list(tmp_path.iterdir()) == [path]


def test_it_never_overwrites(cli, tmp_path):
    path = tmp_path / "shop.toml"
    path.write_text("mine")
    run = cli("new", path, "--from", "newsvendor")
    assert (run.status, path.read_text()) == (2, "mine")
    assert "already exists" in run.err


def test_an_unknown_template_gets_a_suggestion_and_no_file(cli, tmp_path):
    run = cli("new", tmp_path / "shop.toml", "--from", "trade_credit")
    assert run.status == 2
    assert "Did you mean trade-credit?" in run.err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "cause"), [("missing/shop.toml", "cannot be written"), (".", "already exists")]
)
def test_a_path_that_cannot_be_used(cli, tmp_path, name, cause):
    run = cli("new", tmp_path / name)
    assert run.status == 2
    assert cause in run.err


def test_no_file_named(cli):
    run = cli("new", "--from", "production")
    assert run.status == 2
    assert "no file is named" in run.err


def test_the_list_names_every_template(cli):
    assert [entry["name"] for entry in cli("new", "--list", "--json").json["templates"]] == list(templates())
    assert "Newsvendor" in cli("new", "--list").out


@pytest.mark.parametrize("name", bundled_papers())
def test_a_copy_of_a_bundled_paper_loads_on_its_own(cli, tmp_path, name):
    path = tmp_path / "copy.toml"
    assert cli("new", path, "--from", name, "--json").json["template"] == name
    assert load(path).title == load(name).title


def test_a_table_that_is_in_the_way_stops_the_whole_copy(cli, tmp_path):
    table = tmp_path / "products.csv"
    table.write_text("mine")
    assert cli("new", tmp_path / "copy.toml", "--from", "random-interval").status == 2
    assert (list(tmp_path.iterdir()), table.read_text()) == ([table], "mine")
