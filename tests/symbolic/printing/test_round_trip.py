"""What is printed, the reader reads back as the same expression."""

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from symbolic.model import Declaration, Model
from symbolic.printing import latex, plain
from symbolic.reading import Node, read
from symbolic.reading.tree import builtin, number

# Names chosen to run into each other, into the constants and into the words for functions.
SPELLINGS = {"C_b": ("C'_b",), "Q_opt": ("Q^*",), "y": (r"\hat{y}_{1}",)}
NAMES = [
    "T",
    "C",
    "TC",
    "T_b",
    "TC_b",
    "D",
    "d",
    "e",
    "x",
    "p",
    "l",
    "n",
    "pi",
    "theta",
    "E",
    "P",
    *SPELLINGS,
]
MODEL = Model(
    [
        *(Declaration(name, spellings=SPELLINGS.get(name, ())) for name in NAMES),
        Declaration("f", ("t",)),
        Declaration("h", ("i",), indexed=True),
    ]
)
UNARY = {
    "exp": sp.exp, "log": sp.log, "sqrt": sp.sqrt, "abs": sp.Abs, "floor": sp.floor, "ceil": sp.ceiling,
    "erf": sp.erf, "factorial": sp.factorial, "gamma": sp.gamma,
}  # fmt: skip


def name(text):
    return Node("name", text)


def compound(parts):
    several = st.lists(parts, min_size=2, max_size=4).map(tuple)
    return st.one_of(
        st.builds(Node, st.sampled_from(["add", "mul"]), st.just(""), several),
        st.builds(Node, st.sampled_from(["div", "pow"]), st.just(""), st.tuples(parts, parts)),
        st.builds(Node, st.just("neg"), st.just(""), st.tuples(parts)),
        st.builds(Node, st.just("call"), st.just("f"), st.tuples(parts)),
        st.builds(builtin, st.sampled_from(sorted(UNARY)), parts),
        st.builds(builtin, st.sampled_from(["max", "binomial"]), parts, parts),
        st.builds(builtin, st.sampled_from(["integral", "sum"]), parts, st.just(name("k")), leaves, leaves),
        st.builds(builtin, st.just("diff"), parts, st.sampled_from(NAMES).map(name), st.just(number(2))),
        st.builds(
            builtin, st.just("cases"), st.just(Node("relation", "<=", (name("T"), name("D")))), parts, parts
        ),
    )


leaves = st.one_of(
    st.sampled_from(NAMES).map(name),
    st.sampled_from(["2", "3", "10", "0.25"]).map(number),
    st.just(Node("index", "h", (name("n"),))),
)
trees = st.recursive(leaves, compound, max_leaves=12)


def meaning(node):
    """A tree's value by rules of this test's own, with each function an opaque one."""
    args = [meaning(arg) for arg in node.args]
    if node.kind == "number":
        return sp.Symbol(node.text) if node.text not in ("1", "2") else sp.Integer(node.text)
    if node.kind in ("name", "constant"):
        return sp.Symbol(f"{node.kind} {node.text}")
    if node.kind == "pow" and node.args[0] == Node("constant", "e"):
        return sp.Function("exp")(args[1])
    rules = {
        "add": sp.Add,
        "mul": sp.Mul,
        "neg": lambda a: -a,
        "div": lambda a, b: a / b,
        "pow": sp.Pow,
        "sqrt": sp.sqrt,
    }
    return (rules.get(node.kind) or rules.get(node.text) or sp.Function(node.text))(*args)


def same(a, b):
    return a == b or sp.expand(a) == sp.expand(b)


@settings(max_examples=250)
@given(trees, st.sampled_from([None, 16, 40]))
def test_a_tree_reads_back(tree, width):
    expected = meaning(tree)
    assume(not expected.has(sp.nan, sp.zoo))
    assert same(meaning(read(plain(tree, MODEL.notation), MODEL.notation).tree), expected)
    source = latex(tree, MODEL.notation, width)
    assert same(meaning(read(f"${source}$", MODEL.notation).tree), expected), source


def combined(parts):
    return st.one_of(
        st.builds(lambda a, b: a + b, parts, parts),
        st.builds(lambda a, b: a - b, parts, parts),
        st.builds(lambda a, b: a * b, parts, parts),
        st.builds(lambda a, b: a / b, parts, parts),
        st.builds(sp.Pow, parts, st.sampled_from([2, -2, sp.S.Half, sp.Rational(-3, 2), MODEL["theta"]])),
        st.builds(lambda f, a: f(a), st.sampled_from([sp.exp, sp.log, sp.erf, MODEL["f"]]), parts),
    )


atoms = st.sampled_from([*(MODEL[n] for n in NAMES), sp.Integer(2), sp.Rational(3, 7), sp.pi, sp.E])


@settings(max_examples=120)
@given(st.recursive(atoms, combined, max_leaves=8), st.sampled_from([None, 16]))
def test_an_expression_reads_back(expr, width):
    def at_point(value):
        point = {MODEL[n]: sp.Rational(41 + 3 * i, 53) for i, n in enumerate(NAMES)}
        return value.replace(MODEL["f"], lambda t: t**2 + 1).xreplace(point).evalf(30)

    assume(
        not expr.has(sp.nan, sp.zoo, sp.I) and all(at_point(e).is_real for e in expr.atoms(sp.log, sp.Pow))
    )
    for text in (plain(expr, MODEL.notation), f"${latex(expr, MODEL.notation, width)}$"):
        assert float(at_point(MODEL.expression(text).value)) == pytest.approx(float(at_point(expr))), text
