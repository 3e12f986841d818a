"""Any text gives a tree or our own error, and how a formula is typed does not change its reading."""

import builtins
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from symbolic.errors import InputError
from symbolic.model import Declaration, Entry, Model
from symbolic.printing import latex
from symbolic.reading import Node, Notation, read, vocabulary

FRAGMENTS = r"""
{ } { } ( ) ( ) [ ] \{ \} | _ ^ _ ^ ' ! % & \\ $ , . = < + - * / 0 1 2 .5 1e9 {,} ² ₁ θ ½ ″
T D d e E P x t I TC w g dt C' S.R. T^* exp Ln if for and oo diff( sum( subs( cases( integral( convex(
\frac \frac{d}{dT} \sqrt \sqrt[ \binom \int \int_0^T \sum_{k=0}^n \lim_{x\to0} \arg\min_T \ln \max \in
\partial \quad \, \; \dots \over \rm \tag \underset \overset \underbrace \left. \right. \right|_{T=1}
\begin{cases} \end{cases} \begin{array}{l} \end{array} \begin{aligned} \end{aligned} \text{if}
"""
PIECES = st.sampled_from(
    [
        *sorted({*vocabulary.SIZES, *vocabulary.ACCENTS, *vocabulary.UPRIGHT})[::3],
        *FRAGMENTS.split(),
        " ",
        "\n",
        "\t",
    ]
)
SOUP = st.lists(PIECES, max_size=12).map("".join)


def read_or_refuse(text, notation):
    try:
        return read(text, notation)
    except InputError as error:
        assert error.cause in str(error)
        assert error.position is None or 0 <= error.position <= len(error.formula)
        return None


@settings(max_examples=600)
@given(st.one_of(st.text(max_size=30), SOUP), st.sampled_from(["", "$"]), st.booleans())
def test_any_text_gives_a_tree_or_our_error(notation, text, mark, is_open):
    formula = read_or_refuse(mark + text, Notation(open=True) if is_open else notation())
    assert formula is None or isinstance(formula.tree, Node)


def formulas():
    leaves = st.sampled_from(["a", "D", "T", "C", "TC", "C_b", "T_star", "theta", "w[i]", "2", "0.25", "10"])
    shapes = st.sampled_from(
        [
            *("({} + {})", "({} - {})", "({}*{})", "({}*{})", "({}/{})", "({})^({})", "(-{})", "max({}, {})"),
            *("exp({})", "log({})", "sqrt({})", "abs({})", "I({})", "expect({})", "diff({}, T, 2)"),
            *("integral({}, t, 0, {})", "sum({}, j, 1, {})", "cases(T <= M, {}, {})"),
        ]
    )
    return st.recursive(leaves, lambda part: st.builds(str.format, shapes, part, part), max_leaves=8)


def spaced_out(source):
    return " ".join(re.findall(r"\\(?:begin|end)\{\w+\}|\\[A-Za-z]+|\\.|\S", source))


def with_spare_braces(source):
    return re.sub(r"(?<![\\A-Za-z_^])([A-Z])(?![A-Za-z])", r"{\1}", source)


RETYPINGS = [
    spaced_out,
    with_spare_braces,
    lambda source: source.replace(r"\frac", r"\displaystyle\dfrac").replace(r"\cdot", r"\times"),
    lambda source: source.replace(r"\theta", "θ").replace("-", "−"),
    lambda source: rf"\begin{{equation}} {source}, \label{{eq:a_1}} \end{{equation}}",
    lambda source: rf"\[ {source} \qquad (12) \]",
]


@settings(max_examples=150)
@given(formulas())
def test_retyping_a_formula_keeps_its_reading(notation, text):
    names = notation()
    source = latex(read(text, names).tree, names)
    first = read(f"${source}$", names).tree
    for retyped in RETYPINGS:
        assert read(f"${retyped(source)}$", names).tree == first
    assert first.free_names() == read(text, names).tree.free_names()


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').remove('x')",
        "x.__class__",
        "lambda: x",
        "eval(x)",
        "[x for x in x]",
        "Symbol('y')",
        r"$\input{x}$",
        r"$\operatorname{eval}(x)$",
    ],
)
def test_python_is_refused_and_never_run(text, monkeypatch):
    model = Model([Declaration("x")], [Entry("y", texts={"is": "2*x"})])
    model.expression("y")
    ran = []
    with monkeypatch.context() as patch, pytest.raises(InputError):
        for name in ("eval", "exec", "compile"):
            patch.setattr(builtins, name, lambda *arguments: ran.append(arguments))
        model.expression(text)
    assert ran == []
