"""Reports, as Chromium and pdflatex draw them."""

import functools
import html
import json

import pytest

from derivations import load
from derivations.reporting import reports
from derivations.reporting.content import audits
from derivations.reporting.content.blocks import Document, Field, Math, Picture
from derivations.reporting.plots.gallery import gallery

PLOTS = {
    "vendor-buyer": {"stock", "cost", "tornado"},
    "two-warehouse": {"stock", "cost", "tornado", "truncation"},
    "three-echelon": {"cost", "tornado"},
    "random-interval": {"cost", "tornado"},
    "multistage": {"stock", "cost", "tornado"},
}
each_paper = pytest.mark.parametrize(
    "name", [pytest.param(n, marks=pytest.mark.xdist_group(n)) for n in PLOTS]
)
HOSTILE = r"<script>alert(1)</script> & 5% a_b \input{secret} $x$ ^^5c {{7*7}} << 2 >> #1"
SECTIONS = ["Findings", "Claims", "Examples and tables", "Plots", "Method"]


@pytest.fixture(scope="session")
def report_of(audited):
    return functools.cache(
        lambda name: audits.report(
            audited(name), gallery(audited(name), audited(name).paper.workspace), "stockproof"
        )
    )


@pytest.fixture(scope="module")
def hostile(shop_text, tmp_path_factory):
    """The audit of a file in which every free text is hostile."""
    text = f"source = {json.dumps(HOSTILE)}\n{shop_text}"
    for old in ("A shop with decay", "(2)", "base", "cycle length"):
        text = text.replace(f'"{old}"', json.dumps(HOSTILE))
    path = tmp_path_factory.mktemp("hostile") / "a_b & 5%.toml"
    path.write_text(
        text.replace('label = "(3)"', f"label = '[{'W' * 200}'\nabout = 'ناسازگار Janušauskaitė'")
    )
    return load(path).check()


@each_paper
def test_the_page_draws_with_no_formula_running_off(name, report_of, audited, tmp_path, in_browser):
    reports.save(report_of(name), tmp_path / "report.html")
    seen = in_browser(tmp_path / "report.html")
    assert seen["spilled"] == {"900": [], "400": []}
    assert seen["sections"] == SECTIONS and seen["formulas"] >= len(audited(name).findings)
    assert (seen["fetched"], seen["scripts"]) == ([], 0) and seen["folded"] and all(seen["pictures"])
    assert {block.name for block in report_of(name).blocks if isinstance(block, Picture)} >= PLOTS[name]


@each_paper
def test_the_document_compiles_with_no_formula_running_off(name, report_of, tmp_path, typeset):
    reports.save(report_of(name), tmp_path / "report.tex")
    text = typeset(tmp_path / "report.tex")
    places = [text.index(section) for section in SECTIONS]
    assert places == sorted(places) and "as each parameter moves by 25%" in text


def test_hostile_text_stays_text_in_the_page(hostile, tmp_path, in_browser):
    hostile.report(tmp_path / "report.html")
    seen = in_browser(tmp_path / "report.html")
    assert seen["scripts"] == 0 and seen["text"].count(HOSTILE) >= 6
    assert seen["spilled"] == {"900": [], "400": []}
    assert "1" in seen["changed"][0]


def test_hostile_text_stays_text_in_the_document(hostile, tmp_path, typeset):
    (tmp_path / "secret.tex").write_text("LEAKED")
    hostile.report(tmp_path / "my report.tex")
    text = typeset(tmp_path / "my report.tex").replace(" ", "")
    assert "LEAKED" not in text and text.count(HOSTILE.replace(" ", "")) >= 3


def test_a_formula_is_never_passed_through(cli, model_file, tmp_path):
    model = model_file(r"""
        [symbols]
        x = "positive"
        [[claim]]
        says = '$x \label{\input{secret}<img src=x>} > 0$'
    """)
    for ending in ("html", "tex"):
        assert cli("check", model, "--report", tmp_path / f"report.{ending}").status == 0
        assert "secret" not in (tmp_path / f"report.{ending}").read_text(encoding="utf-8")


def test_a_formula_that_cannot_break_is_scaled_down(shop, tmp_path, in_browser, typeset):
    limit = " + ".join(f"{k}*D*T^{k}" for k in range(2, 22))
    formula = Math(shop.model.read(f"A = integral(t, t, 0, {limit})").tree, shop.model.notation)
    for ending in ("html", "tex"):
        reports.save(
            Document("Audit", "Wide", "", (Field("printed", (formula,)),)), tmp_path / f"wide.{ending}"
        )
    assert in_browser(tmp_path / "wide.html")["spilled"]["900"] == []
    assert "Wide" in typeset(tmp_path / "wide.tex")


def test_a_report_ends_with_the_command_that_reproduces_it(cli, shop_file, tmp_path, monkeypatch):
    monkeypatch.chdir(shop_file.parent)
    run = cli("check", "shop.toml", "--only", "Theorem 1", "--report", tmp_path / "shop.html", "--json")
    assert run.status == 0 and len(run.json["claims"]) == 1
    ending = html.unescape((tmp_path / "shop.html").read_text(encoding="utf-8"))[-200:]
    assert "<pre>stockproof check shop.toml --only 'Theorem 1' --report shop.html</pre>" in ending
