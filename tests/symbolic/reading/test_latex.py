"""LaTeX is read as the plain formula that a person would make of it, or refused at a place."""

import json
import re
from pathlib import Path

import pytest
import sympy as sp

from symbolic.errors import InputError
from symbolic.reading import Name, Notation, read

HERE = Path(__file__).parent


def pasted():
    more = ""
    for number, line in enumerate((HERE / "pasted.txt").read_text(encoding="utf-8").split("\n"), 1):
        if line.startswith("@"):
            more = line[1:]
        elif line and not line.startswith("#"):
            yield pytest.param(*line.replace("⏎", "\n").split(" ==> "), more, id=f"line {number}")


@pytest.mark.parametrize(("latex", "expected", "more"), list(pasted()))
def test_pasted_latex(latex, expected, more, notation):
    names = notation(more)
    if not expected.startswith("!"):
        found, wanted = read(latex, names), read(expected, names)
        assert (found.tree, found.ranges) == (wanted.tree, wanted.ranges)
        return
    with pytest.raises(InputError, match=re.escape(expected[1:])) as caught:
        read(latex, names)
    assert caught.value.remedy
    assert expected == "!empty" or 0 <= caught.value.position <= len(latex)


def test_upright_e_is_the_constant_even_beside_a_symbol_e(notation):
    assert [part.kind for part in read(r"$\mathrm{e} + {\rm e} + e$", notation("e")).tree.args] == [
        "constant",
        "constant",
        "name",
    ]


def test_an_error_points_at_its_place(notation):
    with pytest.raises(InputError) as caught:
        read(r"$Q = \frac{D}{\theta} + z_1$", notation())
    _, excerpt, caret, _ = str(caught.value).split("\n")
    assert excerpt[caret.index("^") :] == "z_1$"


def test_an_open_notation_takes_each_letter_as_a_symbol():
    found = read(r"$e^{\theta T_b} \ge 1 + \hat{x}y$", Notation(open=True))
    assert found.tree == read("e^(theta*T_b) >= 1 + x_hat*y", Notation(open=True)).tree


@pytest.mark.parametrize(
    "latex", ["$f(x)$", "$E[x^2]$", r"$\Delta x$", r"$\sum_{k=1}^n k x_k$", r"$\operatorname{sgn}(x - 1)$"]
)
def test_an_open_notation_takes_no_function_or_family_for_a_symbol(latex):
    with pytest.raises(InputError):
        read(latex, Notation(open=True))


OPERATIONS = {
    "add": sp.Add,
    "mul": sp.Mul,
    "pow": sp.Pow,
    "neg": lambda a: -a,
    "div": lambda a, b: a / b,
    "integral": lambda f, *limits: sp.Integral(f, limits),
    "sum": lambda f, *limits: sp.Sum(f, limits),
    "exp": sp.exp,
    "log": sp.log,
    "factorial": sp.factorial,
}


def as_sympy(node):
    """A tree's value with nothing worked out, by other means than the product's interpreter."""
    args = [as_sympy(arg) for arg in node.args]
    if node.kind in ("number", "constant", "name"):
        return {"number": sp.Rational, "constant": {"e": sp.E, "oo": sp.oo}.get, "name": sp.Symbol}[
            node.kind
        ](node.text)
    if node.kind in ("call", "index"):
        return sp.Function(node.text)(*args) if node.kind == "call" else sp.IndexedBase(node.text)[args[0]]
    return OPERATIONS[node.text or node.kind](*args)


PRINTED = json.loads((HERE / "printed_formulas.json").read_text(encoding="utf-8"))["cases"]


@pytest.mark.parametrize("case", PRINTED, ids=[f"{case['paper']} {i}" for i, case in enumerate(PRINTED)])
def test_formulas_of_the_five_papers(case):
    names, meanings = {}, {}
    for spelling, meant in case["names"].items():
        name, indexed, _ = meant.partition("[")
        kind = "indexed" if indexed else "function" if spelling in case["functions"] else "symbol"
        names.setdefault(name, Name(name, kind, int(kind != "symbol"), (spelling,)))
        meanings[name] = {"indexed": sp.IndexedBase, "function": sp.Function, "symbol": sp.Symbol}[kind](name)
    found = as_sympy(read(f"${case['latex']}$", Notation(names)).tree)
    wanted = sp.sympify(case["means"], meanings)
    assert found == wanted or sp.expand(found - wanted) == 0
