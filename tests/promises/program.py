"""A program written against the documents of release 87f0023. It must run unchanged on every later release.

It works in the current folder. The expected numbers are those of the classic lot size, sqrt(2*A*D*h).
"""

import contextlib
import io
import json
import math
import re
import runpy
from pathlib import Path

import sympy as sp

from derivations import Paper, load
from derivations.cli import main
from numeric import CannotCompile, lambdify, lambdify_derivatives
from symbolic import InputError, Judgement, Verdict, prove

SHOP = """
small = ["theta"]
symbols = { A = "positive", D = "positive", h = "positive", theta = "nonnegative", T = "positive" }
claim = [
    { label = "(1)", says = "Q = D/theta*(exp(theta*T) + 1)" },
    { label = "(2)", says = "Q = D*T*(1 + theta*T/2)" },
    { label = "(3)", says = "diff(Q, T) > 0" },
]
[model]
"I(t)" = { ode = "diff(I(t), t) = -D - theta*I(t)", given = "I(T) = 0" }
Q = "I(0)"
TC = "A/T + h*D*T/2"
[[example]]
name = "base"
values = { A = 60, D = 1000, h = 12, theta = 0.2 }
minimize = "TC"
over = { T = [0.01, 2] }
printed = { T = "0.100", TC = "1300" }
"""
SCENARIO = "--json --example --set --items"
FLAGS = {
    "check": "--json --report --only --proofs --time-limit --reading",
    "prove": "--json --assume --real --integer --small --latex --time-limit --reading",
    "latex": "--json --expand --keep --order --small --steps --proof --document --width -o",
    "eval": SCENARIO,
    "solve": f"{SCENARIO} --show --table -o --certify --no-certify",
    "sweep": f"{SCENARIO} --vary --by --show -o --format --certify",
    "plot": f"{SCENARIO} -o --phase --over --parameter --percent --order --of --claim --small",
    "export": "--json --example --to -o --gradient --by --shared",
    "new": "--json --from --list",
    "list": "--json",
    "run three-echelon levels": "--json --example --set --model",
    "run three-echelon simulate": "--json --example --set --model --branches --demands --seed",
    "run three-echelon figure": "--json --example --set --model",
    "run random-interval exact": "--json --example --set --model --items --interval",
    "run random-interval anneal": "--json --example --set --model --items --interval --setting --seed --plot",
    "run multistage iterate": "--json --example --set --model --order --holding --penalty --demand --step",
    "run multistage control": "--json --example --set --model --plot",
    "run multistage plan": "--json --example --set --model --items",
}


def stockproof(line, *more, status=0):
    """What the console script prints, parsed if it is JSON."""
    out, ended = io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(io.StringIO()):
        try:
            main([*line.split(), *more])
        except SystemExit as stop:
            ended = stop.code or 0
    assert ended == status, line
    return json.loads(out.getvalue()) if "--json" in line else out.getvalue()


def has(found, keys):
    return set(keys.split()) <= set(found)


def raises(error, work):
    with contextlib.suppress(error):
        work()
        return False
    return True


def one_claim():
    x, k = sp.symbols("x k", positive=True)
    proved = prove(k * x < x, assume=[k < 1], seconds=30)
    assert isinstance(proved, Judgement) and proved.verdict == Verdict("proved") == "proved" and proved.steps
    assert proved.as_json()["verdict"] == "proved" and not proved.points
    truncated = prove(sp.Eq(sp.exp(k * x), 1 + k * x), small=[k])
    assert (truncated.verdict, truncated.order, truncated.dropped) == ("approximate", 1, k**2 * x**2 / 2)
    refuted = prove("x < 2*x < x^2")
    assert refuted.link == 2 and refuted.witness["x"] <= 2 and refuted.values and refuted.reason
    assert raises(InputError, lambda: prove("x >"))


def compiling():
    x, y = sp.symbols("x y")
    f = lambdify([x, y], (sp.exp(x * y) - 1) / x, modules=None, backend="numpy", threads=1, checked=True)
    assert f(0, 2.0) == 2 and f([0, 1], 0).tolist() == [0, 0]
    assert list(lambdify_derivatives([x, y], x**2 * y, [x, y], order=2)(3, 2)) == [18, 12, 9, 4, 6, 0]
    assert raises(CannotCompile, lambda: lambdify([x], sp.Function("demand")(x)))


def a_paper():
    paper = load("shop.toml")
    assert isinstance(paper, Paper) and isinstance(paper.model["I"], sp.Lambda)
    assert paper.model["Q"].has(paper.model["theta"])
    audit = paper.check(seconds=30)
    assert audit.has_fault and len(audit.examples) == 1
    assert [finding.judgement.verdict for finding in audit.findings] == ["refuted", "approximate", "proved"]
    repair = audit["(1)"].judgement.repair
    assert repair.plain == "Q = D/theta*(exp(theta*T) - 1)" and repair.latex and repair.change
    assert audit["(1)"].claim.label == "(1)" and not audit["(1)"].inherits and not audit["(1)"].judgement.hint
    assert math.isclose(audit["(2)"].errors["base"], 0.0202 / math.expm1(0.02) - 1, rel_tol=1e-4)
    assert audit.as_json()["claims"] == stockproof("check shop.toml --json", status=1)["claims"]
    audit.report(path="shop.html")
    assert "(3)" in Path("shop.html").read_text(encoding="utf-8")

    assert paper.evaluate(formula="Q", example="base", values={"T": "1/20", "theta": 0}) == 50
    best = paper.solve(example="base", values={"A": 240}, certify=True)
    assert (best.values, best.objective, best.optimality) == ({"T": 0.2}, 2400, "certified")
    assert best.gap < 1e-3 and best.reason and not best.binding and best.point[paper.model["A"]] == 240
    table = paper.solve_table(path="items.csv", example="base", values={"h": 3}, show=["Q"], certify=False)
    assert len(table.results) == 2 and list(table.problems) == [3] and ",1200," in table.csv()
    assert len(table.as_json()["rows"]) == 2
    sweep = paper.sweep(parameters=["D"], percents=[300], example="base", values={}, show=[], certify=False)
    assert sweep.base.objective == 1200 and round(sweep.rows[0].change) == 100 and sweep.as_json()["rows"]
    assert "2400" in sweep.csv() and r"\toprule" in sweep.latex()
    assert r"\approx" in paper.latex("Q", order=1, small=["theta"], expand=True, width=78)
    assert "lemma" in paper.latex("TC", keep=["Q"], steps=True, proofs=["(3)"], document=True)
    assert paper.plot("cost", values={"h": 3}).caption == "TC against T in example base."
    files = paper.export(["TC"], "matlab", "code", gradient=["T"])
    assert [file.name for file in files] == ["TC.m", "TC_gradient.m"]
    assert paper.export(names=["TC"], target="c", path="shop.c")[0].exists()


def commands():
    for command, flags in FLAGS.items():
        assert has(re.findall(r"-[-\w]+", stockproof(f"{command} --help")), flags), command
    audit = stockproof("check shop.toml --time-limit 30 --json", status=1)
    refuted, truncated, proved = audit["claims"]
    assert has(refuted, "label verdict reason right witness values repair") and has(proved, "steps")
    assert has(refuted["repair"], "plain latex change") and has(truncated, "order dropped errors")
    (example,) = audit["examples"]
    assert example["name"] == "base" and has(example["printed"][0], "name printed computed verdict")
    assert [figure["verdict"] for figure in example["printed"]] == ["matches", "differs"]
    assert "proved" in stockproof("check shop.toml --only 3 --proofs")
    assert has(stockproof("check absent.toml --json", status=2), "error")
    assert stockproof("prove --real x --integer n --assume x>1 --json", "n*x > 1")["verdict"] == "proved"
    typeset = stockproof("latex shop.toml Q --json")
    assert typeset["latex"] and has(typeset["entries"][0], "name latex plain")
    assert stockproof("eval shop.toml TC --example base --set T=0.2 --json")["value"] == 1500
    solved = stockproof("solve shop.toml --json")
    assert has(solved, "values objective optimality gap reason binding") and solved["objective"] == 1200
    stockproof("solve shop.toml --table items.csv -o solved.csv", status=2)
    assert ",2400," in Path("solved.csv").read_text(encoding="utf-8")
    assert "2400" in stockproof("sweep shop.toml --vary D --by 300 --format csv")
    assert has(stockproof("plot shop.toml cost -o cost.svg --json"), "file caption")
    stockproof("export shop.toml TC --to python -o cost.py --gradient")
    assert math.isclose(runpy.run_path("cost.py")["TC"](A=60, D=1000, h=12, T=0.1), 1200)
    stockproof("new mine.toml --from newsvendor")
    assert load("mine.toml").claims and "vendor-buyer" in stockproof("list")


Path("shop.toml").write_text(SHOP, encoding="utf-8")
Path("items.csv").write_text("D\n4000\n-5\n", encoding="utf-8")
for part in (one_claim, compiling, a_paper, commands):
    part()
print("every promise is kept")
