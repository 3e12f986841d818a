"""What a proof or a closed form needs is shown with it."""

from dataclasses import replace

import pytest
import sympy as sp

from derivations import load
from derivations.api.audit import Audit
from derivations.auditing.results import Finding
from derivations.reporting.content import audits, claims
from derivations.reporting.content.validity import closed_part
from derivations.reporting.formats import page, tex
from symbolic.judging import free_claim, judge
from symbolic.judging.trial import Trial, joined
from symbolic.nodes import Exists, Root
from symbolic.printing import plain
from symbolic.reading import Notation, read
from symbolic.verdicts import Judgement, Verdict

a, b, x = sp.symbols("a b x", positive=True)
FILE = """
assume = {assume}
[symbols]
a = "positive"
b = "positive"
[model]
p = {{ solve = "p + b = a", between = ["0", "oo"] }}
[[claim]]
label = "(1)"
says = "p = a - b"
"""


def test_a_proof_is_shown_with_its_conditions(model_file):
    paper = load(model_file(FILE.format(assume=[])))
    (claim,) = paper.claims
    judgement = replace(judge(claim), where=(a >= b,), confirmed=False)
    audit = Audit(paper, (Finding(claim, judgement),), ())
    report = audits.report(audit, [], "stockproof check")
    assert str(judgement).startswith("proved, where a >= b\n")
    assert "(1)  proved, where a >= b" in str(audit)
    assert "Not confirmed by the second evaluator: (1)." in str(audit)
    assert "<dt>where</dt>" in page.page(report)
    lemma = tex.fragment([claims.lemma(claim, judgement)])
    for source in (judgement._repr_markdown_(), tex.document(report), lemma):
        assert r", where $a \ge b$" in source


def test_a_chain_needs_what_any_of_its_links_needs():
    links = [Judgement(Verdict.PROVED, where=where) for where in [(a > b,), (), (x < 1, a > b)]]
    assert joined(links, "Link")[0].where == (a > b, x < 1)


def test_existence_reads_back_as_a_condition():
    text = plain(sp.Or(a > b, Exists(sp.Integral(sp.exp(-a * x**2) / (x + b), (x, 0, sp.oo)))))
    integral = "integral(exp(-a*x^2)/(b + x), x, 0, oo)"
    assert f"{integral} exists" in text
    written_out = text.replace(f"{integral} exists", f"abs({integral}) < oo")
    assert read(text, Notation(open=True)).tree == read(written_out, Notation(open=True)).tree


@pytest.mark.parametrize(("where", "narrows"), [(a > b, True), (a > 1, False), (sp.Ne(a, b), False)])
def test_a_repair_may_not_give_up_a_region(where, narrows):
    assert Trial(free_claim("log(a - 1) = b"), 30).is_narrowed_by([where]) is narrows


def test_a_closed_form_is_printed_with_what_is_not_assumed(model_file):
    assert r"\text{if }" in load(model_file(FILE.format(assume=[]))).latex("p")
    assert "This holds where" in load(model_file(FILE.format(assume=[]))).latex("p", steps=True)
    assert r"\text{if }" not in load(model_file(FILE.format(assume=["a > b"]))).latex("p")


def test_a_form_that_is_closed_in_part_is_given_for_that_part():
    root = Root(sp.Lambda(x, sp.exp(x) + a * x - b), 0, sp.oo)
    assert closed_part(2 * sp.Piecewise((a - b, a > b), (root, True)), Root) == (2 * a - 2 * b, (a > b,))


def test_an_integral_that_may_diverge_is_printed_where_it_converges(model_file):
    text = FILE.format(assume=[]).replace("[model]", '[model]\nJ = "integral(exp((a - b)*t), t, 0, oo)"')
    source = load(model_file(text)).latex("J")
    assert r"\int" not in source
    assert r"\text{if } a < b" in source or r"\text{if } b > a" in source
