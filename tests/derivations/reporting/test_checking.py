"""The `check` and `prove` commands."""

import math
import re
from dataclasses import replace

import pytest

from derivations.cli import progress
from derivations.reporting.content import audits
from derivations.reporting.formats import terminal


@pytest.fixture(scope="module")
def checked(cli, shop_file):
    return cli("check", shop_file)


def fields(text, label):
    """What the terminal says under one claim, by the word that starts each line."""
    (card,) = (part for part in text.split("\n\n") if re.match(re.escape(label) + r"(:|\n)", part))
    return {line[:12].strip(): line[12:] for line in card.splitlines()[1:]}


def test_each_claim_has_its_verdict_first(checked):
    rows = [re.split(r"\s{2,}", line.strip())[:2] for line in checked.out.split("\n\n")[1].splitlines()]
    assert dict(rows) == {
        "(1)": "proved, where theta != 0",
        "(2)": "refuted",
        "(3)": "refuted",
        "(4)": "approximate",
        "Theorem 1": "proved",
    }
    assert checked.status == 1
    assert (
        "5 claims: 2 proved, 1 approximate, 2 refuted. 2 printed figures: 1 matches, 1 differs."
        in checked.out
    )


def test_a_fault_shows_both_formulas_and_a_witness_that_can_be_tried(checked):
    shown = fields(checked.out, "(2)")
    assert shown["printed"] == "Q = D/theta*(e^(theta*T) + 1)"
    assert shown["right"] == "Q = D/theta*(exp(theta*T) - 1)"
    assert shown["repair"] == "Q = D/theta*(e^(theta*T) - 1)"
    at = {name: float(value) for name, value in re.findall(r"(\w+) = ([\d.]+)", shown["witness"])}
    both = [at["D"] / at["theta"] * (math.exp(at["theta"] * at["T"]) + sign) for sign in (-1, 1)]
    assert [float(v) for v in re.findall(r": ([\d.e+-]+)", shown["values"])] == pytest.approx(both)


def test_an_inherited_fault_names_its_source(checked):
    assert "(2)" in fields(checked.out, "(3)")["inherits"]


def test_a_truncation_shows_its_order_dropped_term_and_error(checked):
    shown = fields(checked.out, "(4)")
    assert shown["order"].startswith("1") and shown["dropped"].startswith("theta^2*D*h*T^4/24")
    x = 0.2 * 0.0610
    error = (1 + x / 3) * x**2 / 2 / (math.expm1(x) - x) - 1
    assert float(shown["error"].partition("%")[0]) == pytest.approx(100 * error, rel=0.01)


def test_a_differing_optimum_shows_what_it_really_costs(checked):
    stock = 1000 * (math.expm1(0.014) - 0.014) / 0.04
    assert f"{(60 + 32 * stock) / 0.07:.7f}"[:6] in fields(checked.out, "Example base")["printed"]
    assert re.search(r"T +0\.0700 +0\.0609\d+ +differs", checked.out)


def test_json_is_all_that_is_printed(cli, shop_file):
    data = cli("check", shop_file, "--json").json
    assert [claim["verdict"] for claim in data["claims"]][:2] == ["proved", "refuted"]
    assert data["claims"][1]["repair"].keys() >= {"plain", "latex"} and data["claims"][3]["order"] == 1
    assert [figure["verdict"] for figure in data["examples"][0]["printed"]] == ["differs", "matches"]


def test_only_some_claims_with_their_proofs(cli, shop_file):
    run = cli("check", shop_file, "--only", "1", "--only", "Theorem 1", "--proofs")
    assert run.status == 0 and "(2)" not in run.out
    assert fields(run.out, "Theorem 1")["printed"] == "TC is convex in T"
    assert "proof" in fields(run.out, "(1)")


def test_a_claim_that_runs_out_of_time_is_undecided(cli):
    run = cli("prove", "convex(erf(x)*exp(x^2*y)/log(2 + x*y), x, y)", "--time-limit", "0.0001", "--json")
    assert (run.status, run.json["verdict"]) == (1, "undecided")


def test_the_reading_of_each_formula_is_shown(cli, shop_file):
    run = cli("check", shop_file, "--reading")
    shown = fields(run.out, "claim (1)")
    assert run.status == 0 and "[model] I (given)" in run.out
    assert (shown["read as"], shown["assuming"]) == ("I(t) = D/theta*(e^(theta*(T - t)) - 1)", "0 <= t <= T")
    assert (
        cli("prove", "$hQ^2/2d > 0$", "--reading", "--json").json["readings"][0]["read"] == "h*Q^2/(2*d) > 0"
    )


def test_the_changed_part_stands_out_in_colour(shop):
    text = terminal.render(audits.for_terminal(replace(shop, claims=shop.claims[1:2], examples=()).check()))
    changed = [text.plain[span.start : span.end] for span in text.spans if span.style == terminal.CHANGED]
    assert changed and "1" in changed[0] and len(changed[0]) < 5


def test_a_title_cannot_drive_the_terminal(cli, model_file):
    run = cli("check", model_file('title = "[red]a\\u001b[2Jb"\n[symbols]\nx = "real"'))
    assert run.out.startswith("[red]a [2Jb\n") and run.status == 0


@pytest.mark.xdist_group("vendor-buyer")
def test_a_large_table_lists_only_what_differs(audited):
    text = terminal.render(audits.for_terminal(audited("vendor-buyer"))).plain
    assert re.search(r"PS +1\.12 +1\.13\d+ +differs", text)
    assert text.count("matches") < 50


def test_long_work_shows_progress_on_standard_error(cli, shop_file, monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0)
    run = cli("check", shop_file, "--only", "1", "--json")
    assert run.err == "[0/1] deriving (1)\n[0/1] (1)\n" and len(run.json["claims"]) == 1


@pytest.mark.parametrize(
    ("arguments", "verdict", "status"),
    [
        (["exp(x) > 1 + x"], "proved", 0),
        (["-log(x) >= 1 - x"], "proved", 0),
        (["sqrt(x^2) = x", "--real", "x"], "refuted", 1),
        (["x^2 < x", "--assume", "x < 1"], "proved", 0),
        (["n^2 >= n", "--integer", "n"], "proved", 0),
        (["exp(r) = 1 + r", "--small", "r"], "approximate", 0),
    ],
)
def test_prove(cli, arguments, verdict, status):
    run = cli("prove", *arguments, "--json")
    assert (run.json["verdict"], run.status) == (verdict, status) and "label" in run.json
    assert cli("prove", *arguments).out.startswith(verdict)


def test_a_chain_names_the_link_that_fails(cli):
    assert "link      number 2 of the chain's 2" in cli("prove", "(x + 1)^2 = x^2 + 2*x + 1 < x^2").out


def test_prove_prints_a_lemma(cli):
    source = cli("prove", "exp(x) > 1 + x", "--latex").out
    assert source.startswith("\\begin{lemma}\nLet $x > 0$. Then $e^x > 1 + x$.") and r"\end{proof}" in source


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--only", "99"], "no claim is labelled 99"),
        (["--time-limit", "0"], "not a time limit"),
        (["--time-limit", "nan"], "not a time limit"),
        (["--report", "audit.docx"], ".html"),
        (["--report", "no/such/folder.html"], "folder does not exist"),
    ],
)
def test_bad_input_is_named(cli, shop_file, arguments, message):
    run = cli("check", shop_file, *arguments)
    assert (run.status, run.out) == (2, "") and message in run.err
