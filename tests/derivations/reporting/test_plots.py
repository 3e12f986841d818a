"""The `plot` command. What is drawn is read back from the figure and held against a hand calculation."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from derivations import load
from derivations.reporting.plots.canvas import picture_bytes

SIGNATURES = {"png": b"\x89PNG", "svg": b"<?xml", "pdf": b"%PDF"}
BACKLOG = """
    [symbols]
    A = "positive"
    D = "positive"
    M = "positive"
    T = "positive"
    u = "positive"

    [model]
    "I(t)" = { ode = "diff(I(t), t) = -D", given = "I(u) = 0" }
    "B(t)" = { ode = "diff(B(t), t) = D", given = "B(u) = 0" }
    late   = { cases = [{ when = "M <= u", is = "integral(I(t), t, 0, M)" }, { is = "0" }] }
    TC     = "(A + 2*integral(I(t), t, 0, u) + 6*integral(B(t), t, u, T) + late)/T"

    [[example]]
    values   = { A = 300, D = 100, M = 50 }
    minimize = "TC"
    over     = { T = [0.1, 10], u = [0, "T"] }
"""


def shop_cost(T, D=1000, theta=0.2):
    return (60 + (12 + 100 * theta) * D * (np.expm1(theta * T) - theta * T) / theta**2) / T


def best_shop_cost(**changes):
    return minimize_scalar(lambda T: shop_cost(T, **changes), bounds=(0.01, 2), options={"xatol": 1e-12})


def lines(axes):
    return {line.get_label(): line.get_data() for line in axes.lines if not line.get_label().startswith("_")}


def test_stock_falls_to_zero_over_the_best_cycle(shop):
    ((times, levels),) = lines(shop.plot("stock").axes[0]).values()
    T = best_shop_cost().x
    assert (times[0], times[-1]) == pytest.approx((0, T))
    assert levels == pytest.approx(5000 * np.expm1(0.2 * (T - times)), abs=1e-4)


def test_the_same_plot_gives_the_same_bytes(shop):
    assert picture_bytes(shop.plot("stock"), "svg") == picture_bytes(shop.plot("stock"), "svg")


def test_phases_on_their_own_clocks_are_joined(bundled):
    drawn = {label[1:4]: data for label, data in lines(bundled("vendor-buyer").plot("stock").axes[0]).items()}
    (made, rising), (idle, falling) = drawn["I_p"], drawn["I_d"]
    assert (made[-1], rising[-1]) == pytest.approx((idle[0], falling[0]))
    assert (made[0], idle[-1]) == pytest.approx((0, 0.270939410845))
    assert drawn["I_b"][0][0] == pytest.approx(5 / 365)


def test_a_case_that_does_not_hold_adds_no_time(model_file):
    spans = [(t[0], t[-1]) for t, _ in lines(load(model_file(BACKLOG)).plot("stock").axes[0]).values()]
    assert np.array(spans) == pytest.approx(np.array([(0, 1.5), (1.5, 2)]))


def test_a_phase_can_be_stated(shop):
    plot = shop.plot("stock", values={"T": 1}, phase="D*(T - t), 0 <= t <= T/2")
    ((times, levels),) = lines(plot.axes[0]).values()
    assert times[-1] == 0.5 and levels == pytest.approx(1000 * (1 - times))


def test_the_cost_curve_has_its_optimum_marked(shop):
    *_, curve, star = (line.get_data() for line in shop.plot("cost").axes[0].lines)
    best = best_shop_cost()
    assert curve[1] == pytest.approx(shop_cost(curve[0])) and curve[0][0] < best.x < curve[0][-1] < 0.5
    assert np.ravel(star) == pytest.approx([best.x, best.fun])


def test_two_real_decisions_give_a_surface(model_file):
    axes = load(model_file(BACKLOG)).plot("cost").axes[0]
    assert np.ravel(axes.lines[0].get_data()) == pytest.approx([2, 1.5])
    assert axes.collections[0].levels[0] == pytest.approx(300)


def test_an_integer_decision_gives_a_curve_for_each_value(bundled):
    drawn = lines(bundled("vendor-buyer").plot("cost").axes[0])
    lowest = {label: np.nanmin(y) for label, (_, y) in drawn.items() if label.startswith("$n$")}
    assert min(lowest, key=lowest.get) == "$n$ = 3" and lowest["$n$ = 3"] == pytest.approx(8500.44993356932)


def test_the_tornado_puts_the_widest_bar_first(shop):
    axes = shop.plot("tornado", parameter=["theta", "D"], percent=10).axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == ["$D$", r"$\theta$"]
    changed = [best_shop_cost(D=900).fun, best_shop_cost(theta=0.18).fun]
    expected = [100 * (cost / best_shop_cost().fun - 1) for cost in changed]
    assert [bar.get_width() for bar in axes.containers[0]] == pytest.approx(expected, rel=1e-6)


def test_the_truncated_cost_is_drawn_beside_the_exact(shop):
    values, errors = shop.plot("truncation", order=[0, 1]).axes
    T, first = lines(values)["order 1"]
    assert first == pytest.approx(60 / T + 6000 * T + 200 * T * (50 + 2 * T))
    assert lines(values)["exact"][1] == pytest.approx(shop_cost(T))
    for order in (0, 1):
        rates, error = map(np.log, lines(errors)[f"order {order}"])
        assert (error[1] - error[0]) / (rates[1] - rates[0]) == pytest.approx(order + 1, abs=0.05)


def test_a_printed_truncation_is_drawn(shop):
    T, printed = lines(shop.plot("truncation", claim="4").axes[0])["printed (4)"]
    assert printed == pytest.approx(6000 * T**2 * (1 + 0.2 * T / 3))


@pytest.mark.parametrize("ending", SIGNATURES)
def test_the_name_gives_the_format_and_hostile_words_stay_text(cli, model_file, shop_text, tmp_path, ending):
    model = model_file(shop_text.replace('"cycle length"', r"'$\input{x}$ 50% <b> ^_ 周期 \'"))
    path = tmp_path / f"cost.{ending}"
    run = cli("plot", model, "cost", "-o", path)
    assert (run.status, run.err) == (0, "")
    assert path.read_bytes().startswith(SIGNATURES[ending]) and b"<b> ^" not in path.read_bytes()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["costs"], "Did you mean cost?"),
        (["cost", "--over", "D"], "D is not a decision"),
        (["cost", "--set", "T=1"], "every decision has been given a value"),
        (["cost", "--percent", "5"], "has no --percent"),
        (["tornado", "--percent", "100"], "is not a change"),
        (["stock", "--phase", "I(t)"], "0 <= t <= T"),
        (["stock", "--phase", "I(t), T <= t <= 0"], "a start before"),
        (["truncation", "--claim", "Theorem 1"], "is not an equation"),
        (["truncation", "--set", "theta=0"], "every small rate is zero"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(cli, shop_file, tmp_path, arguments, message):
    run = cli("plot", shop_file, *arguments, "-o", tmp_path / "plot.png")
    assert run.status == 2 and message in run.err and not list(tmp_path.iterdir())
