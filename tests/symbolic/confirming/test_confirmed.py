"""Planted verdicts: each wrong one is caught, and each right one stands."""

import subprocess
import sys
from dataclasses import replace

import pytest
import sympy as sp

from derivations import load
from symbolic.confirming import DISAGREEMENT, Samples, confirmed
from symbolic.judging.free import free_claim
from symbolic.literal import Checker
from symbolic.literal.evaluator import BRANCHING
from symbolic.literal.functions import FUNCTIONS
from symbolic.literal.laws import LAWS
from symbolic.literal.operations import OPERATIONS
from symbolic.reading.tree import BUILTINS, CURVATURES, EXTREMES, TRENDS
from symbolic.statement import Claim
from symbolic.verdicts import Judgement, Verdict

PROVED = Judgement(Verdict.PROVED)
MODEL = """
[symbols]
A = "positive"
D = "positive"
T = "positive"
a = "positive"
b = "positive"
h = "positive"
k = "positive"
m = "positive"
y = "positive"
theta = "nonnegative"
"g(z)" = "positive"
[model]
x = { distribution = "uniform(0, m)" }
C = "h*expect(max(y - x, 0)) + b*expect(max(x - y, 0))"
"I(t)" = { ode = "diff(I(t), t) = -D - theta*I(t)", given = "I(T) = 0" }
Q = "I(0)"
over = "max(T - m, 0)"
TC = "(A + h*integral(D*(T - t), t, 0, T))/T"
"J(t)" = { ode = "diff(J(t), t) = cases(t < 1, 0, -2*sqrt(J(t)))", given = "J(0) = 1" }
"K(t)" = { ode = "diff(K(t), t) = (t - 1)*sqrt(K(t))", given = "K(0) = 4" }
r = { solve = "1 - exp(-r) = r/(1 + a)", between = ["0", "1e9"] }
q = { solve = "a - 2*q + s = 0" }
s = { solve = "q - k*s = 0" }
"""


def refuted(values=(), stride=None, instance=None, **witness):
    return Judgement(
        Verdict.REFUTED,
        witness={name: sp.S(value) for name, value in witness.items()},
        values=tuple(("side", sp.Float(value)) for value in values),
        stride=stride and {name: sp.S(step) for name, step in stride.items()},
        instance=instance or {},
    )


@pytest.fixture(scope="module")
def stated(tmp_path_factory):
    """`stated("a < b; a < 1")` is a claim with its assumptions. After `free`, it stands without the model."""
    path = tmp_path_factory.mktemp("confirming") / "model.toml"
    path.write_text(MODEL)
    model = load(path).model

    def read(text):
        says, *assume = text.removeprefix("free ").split("; ")
        if not text.startswith("free "):
            return Claim.read(model, says, assume)
        kinds = {kind: [a.split()[1] for a in assume if a.startswith(kind)] for kind in ("real", "integer")}
        return free_claim(says, [a for a in assume if not a.startswith(tuple(kinds))], **kinds)

    return read


FALSE = [
    "free diff(integral(t, t, 0, T), T) = 0; T = 1",
    "free integral((t^2-1)/(t-1), t, 0, T) <= 3/2",
    "free sum(1/k, k, 1, oo) < oo",
    "free integral(exp(t^2), t, 0, oo) < oo",
    "limit(integral(a*exp(-t^2)/(a^2+t^2), t, 0, 1), a, 0) = 0",
    "free increasing(-1/(n-3), n); integer n",
    "free sum((1-q)*q^k, k, 0, oo) = 1; q <= 1",
    "free integral(a*exp(-a*t), t, 0, oo) = 1; real a; a >= 0",
    "free limit(a*exp(x)/(1+a*exp(x)), x, oo) = 1; real a; a >= 0",
    "free sum((-x)^k/k!, k, 0, n) > 0; integer n; x < 1.001",
    "free sqrt(x*y) + y >= 0; real x; real y; x >= 0",
    "free (x-37/11)^(-2*n) > 0; real n; integer n",
    "free floor(1/x) <= 0; integer x",
    "free (a - b)^2 > 0",
    "free x > 2; 0.999 < x*y < 1.001; y^2 + y = 1",
    "free convex(x*y, x, y)",
    "free argmin(x + a/x, x) = a",
    "free argmin((x - 1)^2, x) = 2",
    "diff(C, y) = 0; y = m/2",
    "Q > D*T; Q > 0",
    "integral(over, T, 0, m) < 0; T > m",
    "diff(TC, T) < 0; T = 1",
    "T = sqrt(A)/2; diff(A/T + T, T) = 0",
    "K(T) <= 4",
    "decreasing(K(T), T)",
    "x <= m/4",
    "g(a) = g(b)",
]
TRUE = [
    "free sum(1/k, k, 1, oo) = oo",
    "free (exp(a/10^20) - 1)*10^20 > a",
    "free exp(-1000*x) + 1 >= 1",
    "free integral(exp(-(10^4*(t - x))^2), t, -oo, oo) = sqrt(pi)/10^4",
    "free sum(exp(-k) + cases(k = 700, 1, 0), k, 0, oo) = 1 + 1/(1 - exp(-1))",
    "free diff(sqrt((x - 3/4)^2), x)^2 = 1",
    "free diff(abs(x - y), x)^2 = 1",
    "free argmin(x^2 - 2*(a-b)*x, x) = a - b",
    "free argmin(a*(x - 1)^2, x) = 1; real a; real x",
    "free convex(x^2/y, x, y)",
    "free convex(abs(n - 5/2), n); integer n",
    "free x*y = 2; x^2 = 2; y^2 = x^2",
    "diff(TC, T) = 0; T = sqrt(2*A/(h*D))",
    "T = sqrt(2*A/(h*D)); diff(TC, T) = 0",
    "integral(J(t), t, 0, T) <= 4/3",
    "q*(2*k - 1)^3 > 0",
    "0 <= x <= m",
    "free sqrt(a - 3*b - 2*c) >= 0",
    "strictly_increasing(Q, T)",
    "integral(g(t), t, 0, T) > 0",
]
FALSE_WITNESSES = [
    ("free sum(1/k, k, 1, oo) = oo", refuted()),
    ("free x < 1; x < 1/2", refuted(x=2)),
    ("free 1/(x - 1) > 0", refuted(x=1)),
    ("free x^2 >= 0", refuted(x="sqrt(2)")),
    ("free (x + 1)^2 - x^2 > 0", refuted(x="10**300")),
    ("free convex(x^2 + y^2, x, y)", refuted(x=1, y=2)),
    ("free increasing(x^3, x)", refuted(stride={"x": "1/10"}, x=1)),
    ("diff(C, y, 2) > 0; y = m/2", refuted(y=1, m=2, h=1, b=1)),
    ("integral(over, T, 0, m) = 0; T > m", refuted((-0.5, 0), T=2, m=1)),
    ("diff(TC, T) = 0; T = sqrt(2*A/(h*D))", refuted((-0.5, 0), T="sqrt(2)", A=1, h=1, D=1)),
    ("integral(J(t), t, 0, T) <= 4/3", refuted(T=4)),
    ("r > 0; a < 1e-7", refuted(a="1/10**8")),
    ("q*(2*k - 1)^3 > 0", refuted(a=1, k="1/2")),
]
TRUE_WITNESSES = [
    ("free (x + 1)^2 = x^2 + 2*x", refuted(x="10**300")),
    ("free exp(x) = 1 + x", refuted(x="1/10**300")),
    ("free log(x^2) > 2*log(x)", refuted(x=3)),
    ("free x^2 = 3; x^2 = 2", refuted(x="sqrt(2)")),
    ("free convex(x*y, x, y)", refuted(x=1, y=2)),
    ("free convex(-abs(x - 1), x)", refuted(stride={"x": "1/10"}, x=1)),
    ("free argmin(x + a/x, x) = a", refuted(a=4, x=2)),
    ("free sum(q^k, k, 0, oo) = 1/(1 - q)", refuted(q=2)),
    ("free diff(cases(x < 1, (x - 1)^3, (x - 1)^5), x) > 0", refuted(x=1)),
    ("Q > D*T", refuted(D=1, T=1, theta=0)),
    ("g(a) = g(b)", refuted(instance={"g(z)": "2 + z^2"}, a=1, b=2)),
]


@pytest.mark.plants_disagreement
@pytest.mark.parametrize(("text", "judgement"), [*((text, PROVED) for text in FALSE), *FALSE_WITNESSES])
def test_a_wrong_verdict_is_withdrawn(stated, text, judgement):
    found = confirmed(stated(text), judgement)
    assert found.verdict == "undecided"
    assert found.reason.startswith(DISAGREEMENT)
    assert "a fault in stockproof, not in the paper" in found.reason


@pytest.mark.parametrize(("text", "judgement"), [*((text, PROVED) for text in TRUE), *TRUE_WITNESSES])
def test_a_right_verdict_is_confirmed(stated, text, judgement):
    assert confirmed(stated(text), judgement) == replace(judgement, confirmed=True)


@pytest.mark.parametrize(
    ("text", "judgement"),
    [
        ("free sum(1/k, k, 1, 10^9) > 21", PROVED),
        ("free limit(log(x)^9/x^(1/100), x, oo) = 0", PROVED),
        ("free integral(cases(t < 1, 1), t, 0, 2) = 2", PROVED),
        ("free exp(-x) + 1 = 1", refuted((1, 1), x="10**6")),
    ],
)
def test_a_verdict_out_of_reach_stands_unconfirmed(stated, text, judgement):
    assert confirmed(stated(text), judgement) == replace(judgement, confirmed=False)


@pytest.mark.plants_disagreement
def test_a_disagreement_gives_the_point_and_both_values(stated):
    reason = confirmed(stated("free x^2 < 10"), refuted(x=3)).reason
    assert "at x = 3, where the sides are 9 and 10" in reason


def test_steps_are_counted_alike_whatever_came_before(stated):
    claim, shared, alone = stated("Q >= D*T"), Samples(), Samples()
    confirmed(stated("Q > 0"), PROVED, shared)
    before = shared.checker(claim.model).spent
    for samples in (shared, alone):
        confirmed(claim, PROVED, samples)
    assert shared.checker(claim.model).spent - before == alone.checker(claim.model).spent > 0


def test_renaming_a_symbol_moves_no_point(model_file, monkeypatch):
    tried, compared = [], Checker.compared

    def noted(checker, link, point, *level):
        tried[-1].append(list(point.values()))
        return compared(checker, link, point, *level)

    monkeypatch.setattr(Checker, "compared", noted)
    for first, second in ("az", "za"):
        tried.append([])
        model = load(model_file(f'[symbols]\n{first} = "positive"\n{second} = "nonnegative"')).model
        confirmed(Claim.read(model, f"{first}^2 > {second}^2", [f"{first} > {second}"]), PROVED)
    assert tried[0] == tried[1] != []


def test_every_construct_is_known_to_the_evaluator():
    from symbolic.calculus.distributions import LAWS as DERIVED

    assert set(BUILTINS) <= {*FUNCTIONS, *BRANCHING, *OPERATIONS, "cases", *CURVATURES, *TRENDS, *EXTREMES}
    assert set(DERIVED) == set(LAWS)


def test_the_evaluator_shares_only_the_reader_with_the_engine():
    program = "import sys, symbolic.literal; print(*sys.modules)"
    run = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    loaded = {".".join(name.split(".")[:2]) for name in run.stdout.split()}
    ours = {
        name for name in loaded if name.startswith(("symbolic.", "numeric", "derivations", "sympy", "flint"))
    }
    assert ours == {f"symbolic.{name}" for name in ("literal", "reading", "errors", "sizes", "frozen")}
