"""The `latex` command."""

import pytest
import sympy as sp

from derivations import load
from symbolic.statement import Claim

PAPERS = ["vendor-buyer", "two-warehouse", "three-echelon", "random-interval", "multistage"]
CALCULUS = """
    [symbols]
    a = "positive"
    D = "positive"
    T = "positive"
    k = "positive"

    [model]
    b       = "a"
    rate    = "2*a"
    cost    = "D/T + rate*T"
    x       = { distribution = "uniform(0, T)" }
    short   = "rate*x"
    "f(T)"  = "cost"
    "y(t)"  = { ode = "diff(y(t), t) = exp(b*t) + a*y(t)", given = "y(0) = 0" }
    "z(t)"  = { ode = "diff(z(t), t) = -D - z(t)^3*exp(t)", given = "z(T) = 0" }
    slope   = "diff(cost, T)"
    area    = "integral(cost, T, 1, 2)"
    mean    = "expect(short)"
    twice   = "f(2*T) + f(1)"
    level   = { solve = "exp(level) + level^3 = D", between = ["0", "D"] }
"""


def right_side(source, paper):
    """The value that the reader gives to what was printed."""
    return paper.model.interpret(paper.model.read(source).tree.args[-1]).value


def agree(first, second):
    symbols = sorted((first - second).free_symbols, key=str)
    point = {s: 2 if s.is_integer else sp.Rational(7 + 3 * i, 31) for i, s in enumerate(symbols)}
    return abs((first - second).xreplace(point).evalf(30, chop=1e-25)) < 1e-20


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Q", r"Q = \frac{D}{\theta}(e^{\theta T} - 1)"),
        ("I(t)", r"I(t) = \frac{D}{\theta}(e^{\theta(T - t)} - 1)"),
        ("HC", r"HC = \frac{D h}{\theta^2}(e^{\theta T} - 1 - \theta T)"),
        ("TC", r"TC = \frac{A + HC + DC}{T}"),
    ],
)
def test_an_entry_is_written_as_an_author_would(cli, shop_file, name, expected):
    assert cli("latex", shop_file, name).out == f"\\[ {expected} \\]\n"


def test_entries_are_written_out_on_request(shop):
    names = {"HC", "DC", "Q"}
    assert not shop.model.read(shop.latex("TC", expand=True)).tree.free_names() & names
    assert shop.model.read(shop.latex("TC", keep=["Q"])).tree.free_names() & names == {"Q"}


@pytest.mark.parametrize("options", [{}, {"expand": True}, {"keep": ["L_i", "V_i", "T_b"], "width": 30}])
def test_each_entry_of_a_paper_reads_back(bundled, options):
    paper = bundled("vendor-buyer")
    for name in ("r", "Q_v", "HC_b", "TC_b", "T_p", "S_v", "TC_v", "TC"):
        assert agree(right_side(paper.latex(name, **options), paper), paper.model[name]), name


def test_a_long_line_breaks(bundled):
    paper = bundled("vendor-buyer")
    wide, narrow = (paper.latex("TC", keep=["L_i", "V_i"], width=width).count("\\\\") for width in (78, 40))
    assert 0 < wide < narrow


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("slope", "2*a - D/T^2"),
        ("area", "D*log(2) + 3*a"),
        ("mean", "a*T"),
        ("twice", "D/(2*T) + 4*a*T + D + 2*a"),
    ],
)
def test_a_name_never_hides_what_the_calculus_acts_on(model_file, name, expected):
    paper = load(model_file(CALCULUS))
    source = paper.latex(name)
    assert agree(right_side(source, paper), paper.model.expression(expected).value)
    assert paper.model.read(source).tree.free_names() & {"rate", "f"}


def test_a_name_never_hides_a_zero_divisor(model_file):
    assert load(model_file(CALCULUS)).latex("y") == r"\[ y(t) = t e^{a t} \]"


def test_with_no_closed_form_the_equation_is_printed(model_file):
    paper = load(model_file(CALCULUS))
    assert paper.latex("z").splitlines() == [r"\[ \frac{dz(t)}{dt} = -D - z(t)^3 e^t \]", r"\[ z(T) = 0 \]"]
    assert r"^3 = D \]" in paper.latex("level")


def test_tall_cases_come_apart_each_with_its_whole_range(model_file):
    long = " + ".join(f"{k}*exp({k}*x)" for k in range(2, 50))
    text = f"cases(1 < x <= 2, {long}, x <= 3, 2*({long}), 3*({long}))"
    paper = load(model_file(f'[symbols]\nx = "positive"\n[model]\nf = "{text}"'))
    model, parts = paper.model, paper.latex("f").split("\\]")[:-1]
    ranges = [sp.And(*map(model.condition, Claim.read(model, part).assume)) for part in parts]
    holding = [[bool(r.subs(model["x"], x)) for r in ranges].index(True) for x in (1, 2, 3, 4)]
    assert holding == [1, 0, 1, 2] and not any(r.subs(model["x"], 2) for r in ranges[1:])
    assert agree(right_side(parts[2], paper), 3 * model.expression(long).value)


def test_a_formula_is_derived_like_an_entry(shop):
    assert shop.latex("diff(Q, T)") == r"\[ \frac{\partial Q}{\partial T} = D e^{\theta T} \]"


def test_a_truncation_rises_in_order(cli, shop_file):
    expected = r"\[ Q \approx D T + \frac{\theta D T^2}{2} + \frac{\theta^2 D T^3}{6} \]"
    assert cli("latex", shop_file, "Q", "--order", 2).out.strip() == expected


def test_a_truncation_reaches_into_named_entries(shop):
    expected = shop.model.expression("A/T + h*D*T/2 + theta*D*T*(c/2 + h*T/6)").value
    assert agree(right_side(shop.latex("TC", order=1), shop), expected)


def test_steps_lead_from_the_equation_to_its_solution(shop):
    source = shop.latex("I", steps=True)
    parts = [
        r"\frac{dI(t)}{dt} = -D",
        "I(T) = 0",
        r"e^{\theta t}",
        r"\frac{D}{\theta}(e^{\theta(T - t)} - 1)",
    ]
    places = [source.index(part) for part in parts]
    assert places == sorted(places)


def test_a_proof_is_a_lemma(cli, shop_file, tmp_path, typeset):
    path = tmp_path / "lemma.tex"
    assert cli("latex", shop_file, "--proof", "Theorem 1", "--document", "-o", path).status == 0
    assert (
        r"Let $A$, $D$, $h$, $c$, $T > 0$ and $\theta \ge 0$. Then $TC$ is convex in $T$." in path.read_text()
    )
    assert "Proof." in typeset(path)


def test_json_holds_each_entry_in_both_forms(cli, shop_file):
    entries = {entry["name"]: entry for entry in cli("latex", shop_file, "--json").json["entries"]}
    assert list(entries) == ["I", "Q", "HC", "DC", "TC"]
    assert entries["Q"]["plain"] == "Q = D/theta*(exp(theta*T) - 1)"


@pytest.mark.parametrize("name", [pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in PAPERS])
def test_the_whole_derivation_compiles(bundled, name, tmp_path, typeset):
    paper, path = bundled(name), tmp_path / "derivation.tex"
    path.write_text(paper.latex())
    assert "Notation" in typeset(path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["Tc"], "Did you mean TC?"),
        (["TC", "--keep", "A"], "A is not an entry"),
        (["TC", "--order", "-1"], "an order from 0"),
        (["TC", "--order", "1", "--small", "thta"], "Did you mean theta?"),
        (["TC", "--small", "theta"], "Add --order"),
        (["TC", "--width", "3"], "too narrow"),
        (["--proof", "2"], "the claim is refuted"),
        (["--proof", "Theorem 2"], "Did you mean Theorem 1?"),
    ],
)
def test_bad_input_is_named(cli, shop_file, arguments, message):
    run = cli("latex", shop_file, *arguments)
    assert run.status == 2 and message in run.err


def test_the_model_file_is_never_overwritten(cli, shop_file, shop_text):
    assert cli("latex", shop_file, "-o", shop_file).status == 2
    assert shop_file.read_text() == shop_text


def test_a_name_is_written_out_where_it_keeps_terms_from_cancelling(model_file):
    entries = 'run = "D/k"\nrest = "(k - a)*run/a + x*run"\ncycle = "expect(run + rest - x*D/k)"'
    assert load(model_file(CALCULUS + entries)).latex("cycle").endswith(r"= \frac{D}{a} \]")
