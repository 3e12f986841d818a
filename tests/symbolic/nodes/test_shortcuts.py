"""What is done here for speed agrees with SymPy's own way."""

import pytest
import sympy as sp

from symbolic.nodes import GammaP, Root, differentiated, free_symbols

x, t, a = sp.symbols("x t a", positive=True)
FORMULAS = [
    a * x**3 / (1 + x) - sp.sqrt(a + x),
    x**a * a**x * (1 + x) ** x,
    sp.exp(-a * x) * sp.log(1 + x**2) + sp.erf(x / a),
    GammaP(a, a * x) * sp.sin(x),
    sp.Piecewise((x**2, x < a), (a * x, True)) / x,
    x * sp.Integral(sp.exp(x * t**2), (t, 0, x)),
    a + sp.Integral(sp.exp(x**2), (x, 0, a)),
    x * Root(sp.Lambda(t, sp.exp(t) + t - x), 0, sp.oo),
]


@pytest.mark.parametrize("formula", FORMULAS, ids=str)
def test_derivatives_and_free_symbols_are_those_of_sympy(formula):
    assert differentiated(formula, x) == formula.diff(x)
    assert free_symbols(formula) == formula.free_symbols
