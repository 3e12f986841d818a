"""The form in which things are printed."""

from xml.etree import ElementTree

import pytest
import sympy as sp

from symbolic.model import Declaration, Model
from symbolic.printing import latex, latex_rows, latex_text, plain
from symbolic.printing.boxes import width
from symbolic.printing.mathml import from_latex
from symbolic.reading import Node

MODEL = Model(
    [
        *(Declaration(name) for name in ("A", "D", "P", "T", "T_b", "h", "theta", "rate")),
        Declaration("c", spellings=("C'_b",)),
        Declaration("t", domain="real"),
    ]
)
NOTATION = MODEL.notation


def tree(text):
    return MODEL.read(text).tree


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(exp(T*theta) - 1)*D/theta", r"\frac{D}{\theta}(e^{\theta T} - 1)"),
        ("(1 - exp(-theta*t))*(P - D)/theta", r"\frac{P - D}{\theta}(1 - e^{-\theta t})"),
        ("-D + P", "P - D"),
        ("T*D*h/2", r"\frac{D h T}{2}"),
        ("sqrt(T_b + A)", r"\sqrt{A + T_b}"),
        ("c^2", "(C'_b)^2"),
        ("rate*T", r"\mathrm{rate} \, T"),
    ],
)
def test_an_expression_takes_an_authors_form(text, expected):
    assert latex(MODEL.expression(text).value, NOTATION) == expected


def test_a_tree_keeps_its_writers_order():
    assert latex(tree("h*integral(-D + P*t, t, 0, T)"), NOTATION) == r"h \int_{0}^{T} (-D + P t) \, dt"


def test_a_long_chain_breaks_at_its_relations():
    side = " + ".join(f"{k}*exp({k}*theta*T)" for k in range(2, 7))
    rows = latex_rows(tree(f"A = {side} = {side}"), NOTATION, 60)
    assert [row[:5] for row in rows] == ["A &= ", "&= 2 "]


@pytest.mark.parametrize("shape", ["{}", "({})/T", "A/({})", "exp({})", "sqrt({})", "cases(T < 1, {}, 0)"])
def test_no_row_is_wider_than_the_line(shape):
    long = " + ".join(f"{k}*D*exp({k}*theta*T)" for k in range(2, 40))
    rows = latex_rows(tree(shape.format(long)), NOTATION, 50)
    assert max(width(row.replace("&", "", 1)) for row in rows) <= 50 < width(latex(tree(long), NOTATION))


def test_a_changed_part_is_marked_in_every_form():
    marked = Node("add", "", (tree("A"), Node("mark", "", (tree("-D*T"),))))
    assert plain(marked, NOTATION, ("<", ">")) == "A <- D*T>"
    assert latex(marked, NOTATION) == r"A \boxed{{}- D T}"
    changed = ElementTree.fromstring(from_latex(latex(marked, NOTATION))).find(".//*[@class='changed']")
    assert "".join(changed.itertext()) == "−DT"


def test_a_changed_part_stays_marked_across_rows():
    long = tree(" + ".join(f"{k}*exp({k}*theta*T)" for k in range(2, 20)))
    rows = latex_rows(Node("mark", "", (long,)), NOTATION, 40)
    assert len(rows) > 2 and all(r"\boxed" in row for row in rows)


@pytest.mark.parametrize(
    ("text", "tag", "children"),
    [
        ("(P - D)/theta", "mfrac", ["P−D", "θ"]),
        ("T_b^2", "msubsup", ["T", "b", "2"]),
        ("c", "msubsup", ["C", "b", "′"]),
        ("exp(-12.5*t)", "msup", ["e", "−12.5t"]),
        ("integral(t, t, 0, T_b)", "msubsup", ["∫", "0", "Tb"]),
        ("sum(k, k, 1, 10)", "munderover", ["∑", "k=1", "10"]),
        ("cases(T < 1, A, 0)", "mtr", ["A", "if\N{NO-BREAK SPACE}T<1"]),
    ],
)
def test_mathml_has_the_formulas_structure(text, tag, children):
    element = ElementTree.fromstring(from_latex(latex(tree(text), NOTATION))).find(f".//{tag}")
    assert ["".join(child.itertext()) for child in element] == children


def test_a_name_from_python_cannot_carry_markup():
    symbol = sp.Symbol(r"\input{x}<b>")
    assert "input{" not in latex(symbol) and "<b>" not in from_latex(latex(symbol))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (r"\input{a_b}", r"\textbackslash{}input\{a\_b\}"),
        ("5% & <$1>", r"5\% \& \textless{}\$1\textgreater{}"),
        ("^^5c", r"\textasciicircum{}\textasciicircum{}5c"),
        ("Janušauskaitė, θ ≤ 1", r"Janu\v{s}auskait\.{e}, $\theta$ $\le$ 1"),
        ("two\n\nparagraphs", "two paragraphs"),
        ("س", "{[}U+0633{]}"),
        ("check --only", "check -{}-only"),
    ],
)
def test_text_stays_text(text, expected):
    assert latex_text(text) == expected
