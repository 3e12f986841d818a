"""One compiled function serves many threads, from its very first call, with the results of one thread."""

import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal

from numeric import lambdify

x, y, t = sp.symbols("x y t", real=True)
MANY = np.linspace(0.1, 3, 20_000)
FEW = [(0.5, 2.0), (1e-9, 2.0), (0, 1), (MANY[:9], 1e-9), (1e-12, MANY[:9])]


@pytest.fixture
def restless():
    """Threads change over far more often than usual."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(usual)


@pytest.mark.parametrize(
    ("expr", "calls"),
    [
        ((sp.exp(x * y) - 1 - x * y) / x**2 + x * y**3, [*FEW, (MANY, 0.7), (0.7, MANY), (MANY, MANY)]),
        ((1 - sp.cos(x * y)) / x**2, FEW),
        (sp.Integral(sp.exp(-x * t**3), (t, 0, y)) + sp.polylog(3, x / 2), FEW),
    ],
    ids=["stable form", "recomputed", "loop and mpmath"],
)
def test_threads_get_the_serial_results(expr, calls, restless):
    alone, shared = lambdify([x, y], expr), lambdify([x, y], expr)
    expected = [alone(*call) for call in calls]
    precisions, start = (flint.ctx.prec, mpmath.mp.prec), threading.Barrier(len(calls))

    def work(first):
        start.wait()
        for i in np.roll(range(len(calls)), -first):
            assert_array_equal(shared(*calls[i]), expected[i])

    with ThreadPoolExecutor(len(calls)) as pool:
        list(pool.map(work, range(len(calls))))
    assert (flint.ctx.prec, mpmath.mp.prec) == precisions


def test_a_function_that_only_mpmath_has_is_recomputed_where_it_cancels():
    function = lambdify([x], (sp.polylog(3, x) - x) / x**2)
    points = np.array([1e-9, 0.25])
    assert_allclose(function(points), sum(points ** (k - 2) / k**3 for k in range(2, 40)), rtol=1e-13)
