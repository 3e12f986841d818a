"""Definitions and results cannot be changed, and come through pickling as they were."""

import copy
import json
import pickle
import subprocess
import sys

import pytest
import sympy as sp

from symbolic import prove
from symbolic.judging import judge
from symbolic.model import Declaration, Derived, Entry, Model
from symbolic.nodes import Exists, GammaP, Root, unspecified
from symbolic.reading import Notation
from symbolic.statement import Claim
from symbolic.steps import equation, step

x, n = sp.Symbol("x", positive=True), sp.Symbol("n", integer=True)
u, g = sp.Dummy("u", real=True), unspecified("g", positive=True)
h = Declaration("h", ("i",), indexed=True).value
ROOT = Root(sp.Lambda(u, u * sp.exp(u) + u - x), 0, sp.oo)
AS_WRITTEN = [
    equation(x, 0),
    sp.Ge(x, 0, evaluate=False),
    sp.Mul(2, x + 1, evaluate=False),
    sp.Add(x, 1, x, evaluate=False),
    sp.sqrt(sp.Mul(x, sp.Abs(x, evaluate=False), evaluate=False), evaluate=False),
    sp.Max(x, 0, evaluate=False),
    sp.Or(sp.Gt(x, 0, evaluate=False), sp.And(u < 1, n > 2)),
    sp.Piecewise((u, sp.Gt(x, 0, evaluate=False)), (sp.Float("0.1", 30), True), evaluate=False),
    sp.Integral(g(u) * GammaP(2, u), (u, 0, x)) + sp.Sum(h[n], (n, 1, 3)),
    sp.Derivative(sp.Function("f")(x), x),
    Exists(sp.Symbol("r"), ROOT),
]
MODEL = Model(
    [Declaration("T", spellings=(r"\tau",)), Declaration("D"), Declaration("g", ("t",))],
    [Entry("Q", texts={"is": "D*T"}), Entry("G", texts={"is": "g(T)*Q"})],
    ["T < D"],
)


def pickled(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("expr", AS_WRITTEN, ids=str)
def test_an_expression_is_not_evaluated_again(expr):
    (back,) = pickled(step("{}", expr)).formulas
    assert back == expr
    assert hash(back) == hash(expr)
    assert sp.srepr(back) == sp.srepr(expr)
    assert back.subs(x, 2) == expr.subs(x, 2)


def test_unspecified_functions_and_families_keep_their_rules():
    function, term = pickled(Derived(sp.Tuple(g(x**2), h[n]))).value
    assert function.is_positive
    assert term.is_positive
    assert function.func(u).fdiff() == unspecified("g'1")(u)


@pytest.mark.parametrize("clone", [pickled, copy.deepcopy])
@pytest.mark.parametrize(
    "says", ["exp(T) > 1 + T", "sqrt(T - 1)^2 = T - 1", "Q = D*T^2", "G > g(T)", "G > 0"]
)
def test_a_claim_and_its_judgement_are_unchanged(says, clone):
    claim = Claim.read(MODEL, says)
    judgement = judge(claim)
    claim_back, back = clone((claim, judgement))
    assert (claim_back, back, back.notation) == (claim, judgement, judgement.notation)
    assert (str(back), back.as_json()) == (str(judgement), judgement.as_json())
    assert back._repr_markdown_() == judgement._repr_markdown_()
    assert judge(claim_back).as_json() == judgement.as_json()


def test_a_new_process_reads_a_proof_as_it_was_written():
    judgement = prove("exp(x) > 1 + x")
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer))"
    run = subprocess.run([sys.executable, "-c", program], input=pickle.dumps(judgement), capture_output=True)
    assert run.stdout.decode().splitlines() == str(judgement).splitlines()
    assert "x = 0" in str(judgement)


@pytest.mark.parametrize("clone", [pickled, copy.deepcopy])
def test_a_used_model_and_its_variants_are_unchanged(clone):
    variant = MODEL.variant(entries=[Entry("D", texts={"is": "3"})]).expanding_in([MODEL["T"]])
    assert variant["Q"] == 3 * MODEL["T"]
    back = clone(variant)
    assert back == variant != MODEL
    assert hash(back) == hash(variant)
    assert (back["Q"], back.expandable) == (3 * MODEL["T"], {MODEL["T"]})
    assert clone(MODEL.notation).depends_on("Q") == {"D", "T"}
    assert clone(Notation(open=True)) == Notation(open=True)


def test_nothing_can_be_changed():
    texts = {"is": "D"}
    entry, witness = Entry("Q", texts=texts), prove("x > 1").witness
    texts["is"] = "T"
    assert json.loads(json.dumps(entry.texts)) == entry.texts == {"is": "D"}
    for mapping in (entry.texts, witness, MODEL.symbols, MODEL.entries, MODEL.formulas("Q")):
        with pytest.raises(TypeError, match="read-only"):
            mapping["x"] = 1
        with pytest.raises(TypeError, match="read-only"):
            pickled(mapping).clear()
    with pytest.raises(AttributeError, match="cannot be changed"):
        MODEL.assume = ()
