"""Entries, variants and the interpreter."""

import pytest
import sympy as sp

from symbolic.algebra.normal import is_zero
from symbolic.balls import holds
from symbolic.errors import InputError
from symbolic.model import Declaration, Entry, Model


def model_of(entries, assume=(), **domains):
    symbols = [
        Declaration(name, domain=domain)
        for name, domain in (dict.fromkeys("DPT", "positive") | domains).items()
    ]
    heads = {head: head.rstrip(")").replace("(", ",").split(",") for head in entries}
    return Model(
        symbols, [Entry(n, tuple(a), texts={"is": entries[h]}) for h, (n, *a) in heads.items()], assume
    )


def test_entries_may_come_in_any_order():
    model = model_of({"cost": "2*lot", "lot": "D*T"})
    assert model["cost"] == 2 * model["D"] * model["T"]
    assert model.depends_on("cost") == {"lot", "D", "T"}


def test_a_long_chain_of_entries_does_not_recurse():
    model = model_of({"e0": "D"} | {f"e{i}": f"e{i - 1} + 1" for i in range(1, 400)})
    assert model["e399"] == model["D"] + 399


def test_a_circle_is_named():
    with pytest.raises(InputError, match="a -> b -> a"):
        model_of({"a": "b", "b": "a + 1"}).validate()


def test_a_decimal_is_exact():
    assert model_of({}).expression("0.1 + 0.2 - 3e-1").value == 0


@pytest.mark.parametrize("formula", ["1/(D - D)", "log(-1)", "sqrt(-2)", "D < T", "1 + convex(D, D)"])
def test_what_has_no_value_is_refused(formula):
    with pytest.raises(InputError):
        model_of({}).expression(formula)


def test_a_bound_name_reaches_into_entries():
    model = model_of({"lot": "D*T", "at(T)": "lot"})
    assert model.expression("integral(lot, T, 0, 2)").value == 2 * model["D"]
    assert model.expression("at(3)").value == 3 * model["D"]
    assert model.expression("diff(lot, T)").value == model["D"]


def test_arguments_are_replaced_all_at_once():
    model = model_of({"gap": "P - 2*D", "swapped(P,D)": "gap"})
    assert model.expression("swapped(D, P)").value == model["D"] - 2 * model["P"]


def test_an_entry_is_derived_anew_outside_what_is_assumed():
    model = model_of({"spare": "integral(max(P - D, 0), t, 0, T)", "at(P)": "spare"}, ["P > D"], y="real")
    derived = model.expression("at(y)")
    assert derived.guards == ()
    point = {model["D"]: 2, model["T"]: 5}
    assert [derived.value.subs(point | {model["y"]: y}) for y in (-1, 1, 3)] == [0, 0, 5]


def test_a_guard_inside_a_case_binds_only_there():
    model = model_of({}, y="real")
    guards = sp.And(*model.expression("cases(y > 3, log(y - 4), 0)").guards)
    assert [holds(guards, {model["y"]: y}) for y in (0, 4, 5)] == [True, False, True]


def test_a_variant_leaves_its_parent_alone():
    model = model_of({"lot": "D*T", "rate": "P - D"})
    variant = model.variant(entries=[Entry("T", texts={"is": "2"})])
    assert variant["lot"] == 2 * model["D"]
    assert model["lot"] == model["D"] * model["T"]
    assert variant.derived("rate") is model.derived("rate")


def test_an_unspecified_function_obeys_the_chain_rule():
    model = Model([Declaration("g", ("x",), domain="real"), Declaration("T")])
    slope, expected = (model.expression(text).value for text in ("diff(g(T^2), T)", "2*T*g'(T^2)"))
    assert slope != 0
    assert is_zero(slope - expected)


def test_sums_over_an_indexed_symbol_are_linear():
    model = Model([Declaration("h", ("i",), indexed=True), Declaration("n", domain="positive integer")])
    assert is_zero(model.expression("sum(2*h[i] + 1, i, 1, n) - 2*sum(h[j], j, 1, n) - n").value)
    assert not is_zero(model.expression("sum(h[i]^2, i, 1, n) - sum(h[i], i, 1, n)^2").value)
