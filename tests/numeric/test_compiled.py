"""`lambdify` as a drop-in for SymPy's."""

import gc
import inspect
import math
import sys
import tracemalloc
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal
from sympy.utilities.lambdify import implemented_function

import numeric
from numeric import CannotCompile, lambdify, lambdify_derivatives
from symbolic.errors import InputError

x, y, z, k = sp.symbols("x y z k")
f = sp.Function("f")
X, M = sp.IndexedBase("X"), sp.MatrixSymbol("M", 2, 2)
each_backend = pytest.mark.parametrize("backend", ["llvm", "numpy"])


@pytest.mark.parametrize(
    ("args", "expr", "values"),
    [
        (x, sp.Float(0.1) * x**2.5 + sp.pi + sp.EulerGamma, [3]),
        ([], sp.E, []),
        ([x, (y, [z])], x - y / z, [1, (2, [4])]),
        ((x, y), [x, (y, 1), [x * y]], [2.0, 3.0]),
        ([sp.Matrix([x, y])], sp.Matrix([[x, 1], [y, x * y]]), [[2.0, 3.0]]),
        (["x", "y"], x**y, [-2.0, 3]),
        ([x, f(x), f(x).diff(x)], x + f(x) * f(x).diff(x), [1, 2, 3]),
        ([X[0], X[1]], X[0] / X[1], [1.0, 4.0]),
        ([X, x], X[1] * x + X[0], [np.array([[1.0, 2], [3, 4]]), 2]),
        ([X, y], sp.Sum(X[k] ** 2, (k, 0, y)), [np.arange(40.0), 39]),
        ([M], M * M.T, [np.array([[1.0, 2], [3, 4]])]),
        (
            [x],
            sp.tanh(x) + sp.besseli(1, x) + sp.Mod(x, 2) + sp.atan2(x, 2) + sp.Ei(x),
            [np.array([0.5, 2.5])],
        ),
        ([x], [sp.sign(x), sp.Heaviside(x), sp.ceiling(x / 2), abs(x)], [np.array([-1.5, 0, 3])]),
        ([x, y], (x > 1) & sp.Ne(y, 2), [np.array([0, 2, 2]), np.array([0, 1, 2])]),
        ([x], implemented_function("twice", lambda value: 2 * value)(x) + 1, [4.0]),
    ],
)
def test_agrees_with_sympy(args, expr, values):
    def same(found, wanted):
        if isinstance(wanted, list | tuple):
            assert type(found) is type(wanted)
            for pair in zip(found, wanted, strict=True):
                same(*pair)
        else:
            assert np.shape(found) == np.shape(wanted)
            assert_allclose(found, wanted, rtol=1e-14)

    same(lambdify(args, expr)(*values), sp.lambdify(args, expr)(*values))


def test_symbols_may_have_any_name():
    symbols = [*sp.symbols(["e", "pi", "lambda", "exp", "x'"]), sp.Symbol("a b\n"), sp.Dummy("e")]
    weighted = sum(10**i * symbol for i, symbol in enumerate(symbols))
    assert lambdify(symbols, weighted + sp.pi)(*range(1, 8)) == pytest.approx(7654321 + math.pi, rel=1e-15)


def test_sympys_options_are_accepted():
    assert lambdify([x], f(x), [{"f": np.cbrt}, "numpy"], cse=True, dummify=True)(8) == 2
    assert lambdify(x, sp.sqrt(x), modules="math")(4) == 2
    assert isinstance(lambdify(x, sp.sqrt(x), "mpmath")(2), mpmath.mpf)


def test_one_function_serves_every_kind_of_call():
    function = lambdify([x, y], x - 2 * y)
    for _ in range(2):  # The first call with numbers swaps in the builtin.
        assert function(5, 1.0) == function(y=1, x=5) == function(np.float32(5), Fraction(1)) == 3
        assert type(function(np.float64(5), sp.Integer(1))) is float
        assert_array_equal(function([5, 7], True), [3, 5])
        assert function(np.empty((0, 3)), 1).shape == (0, 3)
        gc.collect()
    assert list(inspect.signature(function).parameters) == ["x", "y"]
    for values in [(1,), (1, 2, 3), ("1", 2), (1j, 2), (None, 2)]:
        with pytest.raises(TypeError):
            function(*values)
    with pytest.raises(OverflowError):
        function(10**400, 1)
    with pytest.raises(ValueError, match="broadcast"):
        function(np.ones(2), np.ones(3))


@each_backend
@pytest.mark.parametrize("rows", [1, 3, 301])
def test_broadcasts_any_layout(backend, rows):
    random = np.random.default_rng(1)
    table = random.uniform(1, 2, (rows, 1998))
    layouts = [
        (table[:, ::-2], np.arange(999), 0.5),
        (np.asfortranarray(table[:, :999]), table[:, :1].astype(">f4"), table[:, 999:].copy()),
    ]
    function = lambdify([x, y, z], [x * sp.exp(-y / 500) + sp.log(z), 2], backend=backend, threads=2)
    for a, b, c in layouts:
        found, constant = function(a, b, c)
        assert_allclose(found, a * np.exp(-b.astype(float) / 500) + np.log(c), rtol=1e-14, atol=1e-15)
        assert_array_equal(constant, np.full((rows, 999), 2))


def test_memory_is_the_output_and_little_more():
    function, counts = lambdify([x, y], (sp.exp(x * y) - 1) / x), np.arange(2_000_000)
    function(1e-9, counts[:20_000])
    tracemalloc.start()
    result = function(1e-9, counts)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert_allclose(result, np.expm1(1e-9 * counts) / 1e-9, rtol=1e-14)
    assert peak < 1.2 * result.nbytes


@each_backend
def test_undefined_points_are_nan_and_stay_apart(backend):
    function = lambdify(
        [x], [sp.log(x), sp.Max(sp.sqrt(x), 1), 1 / x, sp.Piecewise((x, x > 0))], backend=backend
    )
    nan, inf = np.nan, np.inf
    wanted = [[nan, -inf, 0, nan], [nan, 1, 1, nan], [-1, inf, 1, nan], [nan, nan, 1, nan]]
    assert_array_equal(function(np.array([-1, 0, 1, nan])), wanted)


def test_steps_are_exact_at_whole_ratios():
    n = np.arange(1, 200)
    assert_array_equal(lambdify([x, y], sp.floor(x / y) + sp.ceiling(x / 49 / y * 49))(3 * n, n), 6)


@pytest.mark.parametrize(
    ("expr", "name"),
    [
        (x + y, "y is not among"),
        (f(x), "function f"),
        (sp.I * x, "imaginary"),
        (sp.Integral(x**x, x), "no limits"),
        (sp.Limit(x / k, k, 2), "Limit"),
        (sp.Piecewise((X[0], x > 0), (1, True)), r"X\[0\]"),
        ("__import__('os')", "not a SymPy expression"),
    ],
)
def test_refuses_by_name_before_any_call(expr, name):
    with pytest.raises(CannotCompile, match=name):
        lambdify([x], expr)


@pytest.mark.parametrize("options", [{"backend": "gpu"}, {"threads": 0}])
def test_refuses_unknown_options(options):
    with pytest.raises(InputError):
        lambdify([x], x, **options)


def test_falls_back_to_numpy_without_llvm(monkeypatch):
    monkeypatch.delattr(numeric, "native", raising=False)
    monkeypatch.setitem(sys.modules, "numeric.native", None)
    assert lambdify([x], (sp.exp(x) - 1) / x + sp.erf(x))(0.0) == 1


def test_derivatives_are_listed_by_rows():
    found = lambdify_derivatives([x, y], x**3 * y**2 + sp.Max(x, y), [x, y], order=2)(2, 5)
    assert found == [205, 300, 81, 300, 120, 16]
    with pytest.raises(CannotCompile, match="z is not among"):
        lambdify_derivatives([x], x, [z])


def test_a_deep_expression_compiles():
    expr, wanted = x, 0.5
    for _ in range(150):
        expr, wanted = sp.log(2 + expr, evaluate=False), math.log(2 + wanted)
    assert lambdify([x], expr)(0.5) == pytest.approx(wanted, rel=1e-14)
