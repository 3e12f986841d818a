import pytest
import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic.balls import enclose
from symbolic.model import Declaration, Entry, Model
from symbolic.model.instances import instances


def test_nothing_is_offered_where_all_is_specified():
    model = Model([Declaration("T"), Declaration("g", ("x",))], [Entry("a", texts={"is": "2*T"})])
    assert not list(instances(model, ["a"]))


@pytest.mark.parametrize("domain", ["positive", "nonnegative", "positive integer"])
@pytest.mark.parametrize("indexed", [False, True])
def test_a_case_keeps_the_declared_domain(domain, indexed):
    model = Model([Declaration("g", ("x",), indexed=indexed, domain=domain)])
    found = list(instances(model, ["g"]))
    assert len({str(instance.choices) for instance in found}) == 4
    for instance in found:
        for x in (-3, 0, 2):
            value = instance.model.expression(f"g[{x}]" if indexed else f"g({x})").value
            assert value > 0 if "positive" in domain else value >= 0
            assert value.is_Integer or "integer" not in domain


def test_two_functions_get_different_cases():
    model = Model([Declaration(name, ("x",), domain="real") for name in "fg"])
    assert all(i.model.expression("f(2) - g(2)").value != 0 for i in instances(model, "fg"))


@pytest.mark.parametrize(
    "ends", [("0", "oo"), ("a", "oo"), ("-oo", "a + 1"), ("-oo", "oo"), ("a", "3*a + 1")]
)
def test_a_density_gets_unit_mass(ends):
    texts = {"density": "f(x)", "low": ends[0], "high": ends[1]}
    model = Model([Declaration("f", ("s",)), Declaration("a")], [Entry("x", kind="density", texts=texts)])
    for instance in instances(model, ["x"]):
        mass = instance.model.expression(f"integral(f(s), s, {', '.join(ends)})").value
        assert not mass.atoms(AppliedUndef)
        assert float(enclose(mass, {model["a"]: sp.Integer(2)})) == pytest.approx(1)
