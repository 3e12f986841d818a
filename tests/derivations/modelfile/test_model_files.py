"""Model files as people write and save them, through the command line."""

from pathlib import Path

import pytest

from symbolic import sizes

SHOP = r"""title = "Café – a shop"
assume = ["theta < 1"]

[symbols]
A = "positive"
D = { domain = "positive", about = "demand rate" }
h = "positive"
theta = "nonnegative"
T = "positive"

[model]
"I(t)" = { ode = "diff(I(t), t) = -D - theta*I(t)", given = "I(T) = 0" }
HC = "h*integral(I(t), t, 0, T)"
TC = "(A + HC)/T"

[[claim]]
label = "(9)"
says = '$HC = \frac{Dh}{\theta^2}(e^{\theta T} - 1 - \theta T)$'
"""
EXAMPLE = """
[[example]]
name = "base"
values = { A = 60, D = 1000, h = 12, theta = 0.2, T = 1 }
"""


def verdicts(run):
    return {claim["label"]: claim["verdict"] for claim in run.json["claims"]}


def changed(text, old, new):
    assert old in text
    return text.replace(old, new)


def test_a_format_1_file_keeps_its_meaning(cli):
    run = cli("check", Path(__file__).with_name("format_1.toml"), "--json")
    assert verdicts(run) == {
        **dict.fromkeys(["holding", "means", "steps", "credit", "variant"], "proved"),
        "truncated": "approximate",
        "slip": "refuted",
    }
    assert [figure["verdict"] for figure in run.json["examples"][0]["printed"]] == ["matches", "matches"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_on_windows(cli, tmp_path, encoding):
    (tmp_path / "shop.toml").write_bytes(SHOP.replace("\n", "\r\n").encode(encoding))
    assert verdicts(cli("check", tmp_path / "shop.toml", "--json")) == {"(9)": "proved"}


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("'", '"'),
        ('"diff(I(t), t) = -D - theta*I(t)"', r"'\frac{dI}{dt} + \theta I = -D, \quad 0 \le t \le T'"),
        ('"h*integral(I(t), t, 0, T)"', r"'$HC(T) = h\int_0^T I(t)\,dt$'"),
        ('theta = "nonnegative"', '"θ" = "Non-negative"'),
        (r"HC = \frac{Dh}{\theta^2}(e^{\theta T} - 1 - \theta T)", r"I(t) = D(e^{\theta(T-t)} - 1)/\theta"),
    ],
)
def test_other_ways_to_write_the_same_model(cli, model_file, old, new):
    assert verdicts(cli("check", model_file(changed(SHOP, old, new)), "--json")) == {"(9)": "proved"}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("says", "sais", ["claim (9)", "Did you mean says?"]),
        ("[[claim]]", "[[claims]]", ["Did you mean claim?"]),
        ("[[claim]]", "[claim]", ["[[claim]]"]),
        ("given", "givn", ["[model] I(t)", "Did you mean given?"]),
        ("domain", "domian", ["[symbols] D", "Did you mean domain?"]),
        ('A = "positive"', 'A = "postive"', ["[symbols] A", "Did you mean positive?"]),
        ('A = "positive"', 'A = "positive"\nHC = "real"', ["[model] HC", "stated twice"]),
        ('A = "positive"', 'A = { domain = "real", latex = "h" }', ["A and h are both spelled h"]),
        ('A = "positive"', r"A = { domain = 'real', latex = '\input{x}' }", ["[symbols] A", r"\input"]),
        ('"h*integral', '"TC*integral', ["[model] HC", "circular: HC -> TC -> HC"]),
        ("(A + HC)", "(A + Hc)", ["[model] TC", "column 6", "Did you mean HC?"]),
        ('A = "positive"', "A = 60", ["[symbols] A", "an example's `values`"]),
        ('"I(t)" =', "I =", ["[model] I", "needs its variable"]),
        ("diff(I(t), t)", "dI/dt", ["[model] I(t)", "diff(I(t), t) = ..."]),
        ('"(A + HC)/T"', '"diff(TC(T), T) = 1"', ["[model] TC", "ode and given"]),
        (r"\theta T)$", r"\theta t)$", ["claim (9)", "t is not declared"]),
        ("$HC", "$T^*", ["claim (9)", "argmin(f, T)"]),
        ("$HC", r"$\Phi(T)", ["claim (9)", "standard normal"]),
        ('name = "base"', 'name = "Example 1"\nprinted = { "T*" = 1 }', ["toml: Example 1:", "no star"]),
        ("[model]", '[model]\nassume = "T < 1"', ["[model] assume", "Move it to the top"]),
        ('"I(t)" =', "I(t) =", ["line 12", "goes in quotes"]),
        ('"(A + HC)/T"', r'"\left(A + HC\right)/T"', ["line 14", "single quotes"]),
        ('"(A + HC)/T"', "“(A + HC)/T”", ["line 14", "curly quotes"]),
        ("TC = ", "TC\xa0= ", ["line 14", "no-break space"]),
        ("title", "```toml\ntitle", ["line 1", "code fence"]),
        ("title", "format = 2\ntitle", ["format 2", "Upgrade"]),
        ("theta = 0.2", "theta = 0,2", ["line 22", "like 0.2"]),
        ("theta = 0.2", "theta = -0.2", ["example base", "theta = -0.2", "outside its domain"]),
        ("theta = 0.2", "theta = 2", ["example base", "theta < 1"]),
        ('label = "(9)"', 'label = "(9)"\nassume = ["T < 1", "T > 2"]', ["claim (9)", "no point", "T > 2"]),
        (r"\theta T)$", r"\theta T), \theta > 1$", ["claim (9)", "no point"]),
    ],
)
def test_a_fault_exits_with_2_and_names_its_place(cli, model_file, old, new, expected):
    run = cli("check", model_file(changed(SHOP + EXAMPLE, old, new)))
    assert run.status == 2
    assert [part for part in ["model.toml", *expected] if part not in run.err] == []


def test_a_spelling_may_hold_square_brackets(cli, model_file):
    text = changed(
        SHOP, '"h*integral(I(t), t, 0, T)"', '{ is = "h*integral(I(t), t, 0, T)", latex = "E[H(T)]" }'
    )
    path = model_file(changed(text, "$HC", r"$E\left[H(T)\right]"))
    assert verdicts(cli("check", path, "--json")) == {"(9)": "proved"}


def test_contradictory_assumptions_of_a_whole_file(cli, model_file):
    run = cli("check", model_file(changed(SHOP, '"theta < 1"', '"theta < 1", "theta > 2"')))
    assert (run.status, "no point" in run.err, "theta > 2" in run.err) == (2, True, True)


def test_every_unreadable_entry_is_listed_at_once(cli, model_file):
    text = changed(changed(changed(SHOP, "h*integral", "h*integrl"), "HC)/T", "HC/T"), "{Dh}", "{Dz}")
    run = cli("check", model_file(text), "--json")
    assert run.status == 2
    assert [place in run.json["error"] for place in ("[model] HC", "[model] TC", "claim (9)")] == [True] * 3


def test_check_can_show_its_reading(cli, model_file):
    assert "HC = D*h/theta^2*(e^(theta*T) - 1 - theta*T)" in cli("check", model_file(SHOP), "--reading").out


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("9^9^9^9", "exponent"),
        ("$9^{9^{9^9}}$", "exponent"),
        ("2^(T + 10^10)", "digits"),
        ("1e999999999", "digits"),
        ("factorial(10^9)", "digits"),
        ("binomial(T, 10^7)", "digits"),
        ("exp(exp(exp(exp(100))))", "digits"),
        ("floor(exp(10^9))", "digits"),
        ("subs(9^T, T, 10^12)", "digits"),
        ("diff(exp(T), T, 1000)", "order"),
        pytest.param("(" * 50_000 + "T", "longer than", id="long"),
        pytest.param("(" * 40_000 + "T", "nested", id="brackets"),
        pytest.param("$" + "{" * 40_000 + "T$", "nested", id="braces"),
        pytest.param("$" + r"\ln" * 1000 + " T$", "nested", id="functions"),
        pytest.param("-" * 1000 + "T", "nested", id="signs"),
        pytest.param("T" + " " * sizes.FILE_BYTES, "larger than", id="file"),
    ],
)
def test_input_past_a_limit_is_refused(cli, model_file, formula, cause):
    run = cli("check", model_file(f"{SHOP}\n[[claim]]\nsays = 'A = {formula}'"))
    assert (run.status, cause in run.err) == (2, True)
    assert len(run.err) < 1000


@pytest.mark.parametrize(("step", "cause"), [("a_{0}*a_{0}", "digits"), ("exp(T*a_{0}) + a_{0}", "parts")])
def test_entries_that_double_at_each_step_are_refused(cli, model_file, step, cause):
    entries = "".join(f'a_{i + 1} = "{step.format(i)}"\n' for i in range(60))
    text = f'[symbols]\nT = "positive"\n[model]\na_0 = "3"\n{entries}[[claim]]\nsays = "a_60 = T"'
    run = cli("check", model_file(text))
    assert (run.status, cause in run.err) == (2, True)
