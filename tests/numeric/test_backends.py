"""One table of models on every back end. Each expected value comes from the model's defining integral."""

import ctypes
import functools
import importlib.util
import itertools
import shutil
import subprocess
from dataclasses import dataclass

import mpmath as mp
import numpy as np
import pytest
import sympy as sp
from sympy import erf, erfi, exp, log, oo, pi, sqrt

from numeric import lambdify
from numeric.export import TARGETS, Argument, Function, Module
from symbolic.nodes import GammaP, Iterate, OdeSolution, Root

a, b, T = sp.symbols("a b T", real=True)
t, y = sp.symbols("t y", real=True)
k = sp.Symbol("k", integer=True)
RATES = [-0.4, -1e-9, 0, 1e-14, 1e-7, 0.2, 2.9, 100]
ONE_RATE = [(rate, 0, 0.7) for rate in RATES]
TWO_RATES = [(*pair, 0.7) for pair in itertools.product([-0.4, 0, 1e-14, 0.4, 100], repeat=2)]
ROOT_OF_A = Root(sp.Lambda(t, t**2 - a), 0, 5)


def area(f, *ends):
    return mp.quad(f, ends, method="gauss-legendre")


@dataclass(frozen=True)
class Case:
    expr: sp.Expr
    expected: object
    points: list
    tolerance: float = 1e-13
    needs_recomputing: bool = False


def pieces(end):
    return [0, end / 4, end / 2, end]


MODELS = {
    "stock": Case((exp(a * T) - 1) / a, lambda a, b, T: area(lambda s: mp.exp(a * s), 0, T), ONE_RATE),
    "holding": Case(
        (exp(a * T) - 1 - a * T) / a**2,
        lambda a, b, T: area(lambda s: (T - s) * mp.exp(a * s), 0, T),
        ONE_RATE,
    ),
    "decayed": Case(
        (exp(a * T) - 1) / a - T, lambda a, b, T: area(lambda s: mp.expm1(a * s), 0, T), ONE_RATE
    ),
    "backlog": Case(
        (a * T - log(1 + a * T)) / a**2, lambda a, b, T: area(lambda s: s / (1 + a * s), *pieces(T)), ONE_RATE
    ),
    "quadratic_demand": Case(
        exp(a * T) * (T**2 / a - 2 * T / a**2 + 2 / a**3) - 2 / a**3,
        lambda a, b, T: area(lambda s: s**2 * mp.exp(a * s), 0, T),
        ONE_RATE,
    ),
    "production_time": Case(
        log(1 + (exp(a * T) - 1) / 3) / a,
        lambda a, b, T: area(lambda s: 1 / (1 + 2 * mp.exp(-a * s)), *pieces(T)),
        ONE_RATE,
    ),
    "annuity": Case(
        (1 - (1 + a) ** -3.0) / a + (1 - (1 + a) ** -T) / a,
        lambda a, b, T: area(lambda s: 3 * (1 + a * s) ** -4 + T * (1 + a * s) ** (-T - 1), 0, 0.01, 0.1, 1),
        ONE_RATE,
    ),
    "equal_rates": Case(
        (exp(-a * T) - exp(-b * T)) / (b - a),
        lambda a, b, T: area(lambda s: mp.exp(-a * s - b * (T - s)), 0, T),
        TWO_RATES,
    ),
    "discounted_holding": Case(
        ((exp(a * T) - exp(-b * T)) / (a + b) - (1 - exp(-b * T)) / b) / a,
        lambda a, b, T: area(lambda s: mp.exp(-b * s) * (mp.expm1(a * (T - s)) / a if a else T - s), 0, T),
        TWO_RATES,
    ),
    "linear_decay": Case(
        sqrt(pi / 2)
        / sqrt(a)
        * exp(-(b**2) / (2 * a))
        * (erfi((b + a * T) / sqrt(2 * a)) - erfi(b / sqrt(2 * a))),
        lambda a, b, T: area(lambda s: mp.exp(b * s + a * s**2 / 2), 0, T),
        [*TWO_RATES, (-100, 3, 0.7), (-100, -3, 0.7)],
    ),
    "cases": Case(
        sp.Piecewise(
            (log(-a), a < 0), ((exp(a * T) - 1) / a, a < 1), (sp.Min(sqrt(a - 1), sp.floor(a)), True)
        ),
        lambda a, b, T: (
            mp.log(-a) if a < 0 else area(lambda s: mp.exp(a * s), 0, T) if a < 1 else mp.sqrt(a - 1)
        ),
        ONE_RATE,
    ),
    "normal_tail": Case(
        (1 - erf(a / sqrt(2))) / 2, lambda a, b, T: mp.ncdf(-a), [(z, 0, 0) for z in (-3, 0, 1, 9)]
    ),
    "dawson": Case(
        sqrt(pi) / 2 * exp(-(a**2)) * erfi(a),
        lambda a, b, T: area(lambda s: mp.exp(s**2 - a**2), 0, a),
        [(x, 0, 0) for x in (-2, 1e-9, 0.9, 6, 8)],
    ),
    "binomial_of_a_negative": Case(
        sp.binomial(a, b),
        lambda a, b, T: 0 if b < 0 else mp.fprod((a - i) / (i + 1) for i in range(int(b))),
        [(n, k, 0) for n in (-3, -1, -2.5, 0, 4) for k in (-4, -1, 0, 1, 2, 5)],
    ),
    "case_on_a_missing_root": Case(
        sp.Piecewise((1, (ROOT_OF_A > 1) & (b > 0)), (2, sp.Ne(ROOT_OF_A, 7) | (T > 0)), (3, True)),
        lambda a, b, T: {(4, 1, 0): 1, (0.25, 1, 0): 2, (-1, 0, 1): 2}.get((a, b, T), mp.nan),
        [(4, 1, 0), (0.25, 1, 0), (-1, 0, 1), (-1, 1, 1), (-1, 0, 0)],
    ),
    "whether_a_root_exists": Case(
        sp.Piecewise((1, sp.Lt(abs(ROOT_OF_A), oo, evaluate=False)), (2, True), evaluate=False),
        lambda a, b, T: 1 if a > 0 else 2,
        [(4, 0, 0), (-1, 0, 0)],
    ),
    "erlang": Case(
        GammaP(a, T) + sp.uppergamma(b, T) + sp.binomial(7, a) / sp.factorial(a),
        lambda a, b, T: (
            (mp.gammainc(a, 0, T, regularized=True) if a else 1)
            + mp.gammainc(b, T)
            + mp.binomial(7, a) / mp.factorial(a)
        ),
        [(0, 1, 2), (3, 2.5, 0.4), (3, 0.3, 9), (40, 1, 38)],
    ),
    "lambert": Case(
        sp.LambertW(a), lambda a, b, T: mp.lambertw(a).real, [(x, 0, 0) for x in (-0.3, 1e-9, 50)]
    ),
    "weibull_stock": Case(
        sp.Integral(exp(a * t**b), (t, 0, T)),
        lambda a, b, T: T * mp.hyp1f1(1 / b, 1 + 1 / b, a * T**b),
        [(0.3, 2, 1.5), (0.3, 0.5, 1.5), (-20, 1.5, 2)],
    ),
    "expected_shortage": Case(
        sp.Integral(sp.Max(t - T, 0) * a * exp(-a * t), (t, 0, oo)),
        lambda a, b, T: mp.exp(-a * T) / a,
        [(1e-3, 0, 500), (2, 0, 9)],
    ),
    "poisson_sums": Case(
        sp.Sum(a**k * exp(-a) / sp.factorial(k), (k, 0, b)) + sp.Sum(k * T**k, (k, 1, oo)),
        lambda a, b, T: (mp.gammainc(b + 1, a, regularized=True) if b >= 0 else 0) + T / (1 - T) ** 2,
        [(3, 4, 0.5), (3, -1, 0.9), (200, 210, 0.1)],
    ),
    "implied_time": Case(
        Root(sp.Lambda(t, (exp(a * t) - 1) / a - T), 0, oo),
        lambda a, b, T: mp.log1p(a * T) / a if a else T,
        ONE_RATE,
    ),
    "numeric_stock": Case(
        OdeSolution(sp.Lambda((t, y), -1 - a * y**2), T, 0, 0),
        lambda a, b, T: mp.tan(mp.sqrt(a) * T) / mp.sqrt(a),
        [(0.5, 0, 0.7), (1e-9, 0, 2)],
    ),
    "nested_power": Case(
        1 - ((1 - T) ** (1 / b)) ** b + exp(a / b) ** (2 * b),
        lambda a, b, T: T + mp.exp(2 * a),
        [(0.3, 0.5, 0.6), (0.3, -2, -3)],
    ),
    "nested_power_less_one": Case(
        ((1 + a) ** (1 / b)) ** b - 1, lambda a, b, T: a, [(3, 0.5, 0), (0.5, 3, 0)]
    ),
    "taylor_polynomial": Case(
        exp(a) * (1 - GammaP(b + 1, a)),
        lambda a, b, T: sum(sp.Integer(int(a)) ** j / sp.factorial(j) for j in range(int(b) + 1)),
        [(-2, 3, 0), (-20, 120, 0), (-30, 4, 0), (2, 3, 0), (-1, 0, 0)],
        needs_recomputing=True,
    ),
    "log_of_least": Case(
        log(1 + sp.Min(T, a - b)),
        lambda a, b, T: mp.log1p(min(T, a - b)),
        [(1 + 1e-8, 1, 1e-10), (9, 1, 5), (1, 1.5, 2)],
    ),
    "sum_with_far_bell": Case(
        sp.Sum(exp(-k) + exp(-((k - a) ** 2)), (k, 0, oo)),
        lambda a, b, T: 1 / (1 - mp.exp(-1)) + sum(mp.exp(-(j**2)) for j in range(-9, 10)),
        [(500, 0, 0), (30000, 0, 0)],
    ),
    "sum_with_far_law": Case(
        sp.Sum(exp(-k) + exp(k * log(a) - a - sp.loggamma(k + 1)), (k, 0, oo)),
        lambda a, b, T: 1 / (1 - mp.exp(-1)) + 1,
        [(700, 0, 0)],
        1e-11,
    ),
    "sum_with_late_start": Case(
        sp.Sum(2**-k + sp.Piecewise((2 ** (a - k), k > a), (0, True)), (k, 0, oo)),
        lambda a, b, T: 3,
        [(20011, 0, 0)],
    ),
    "far_peaks": Case(
        sp.Integral(exp(-t) + exp(-((t - a) ** 4)) + exp(-((log(t) - b) ** 2) * 10**6) / t, (t, 0, oo)),
        lambda a, b, T: 1 + 2 * mp.gamma(1.25) + mp.sqrt(mp.pi) / 1000,
        [(700, 5, 0), (10000, 12, 0)],
        1e-11,
    ),
    "narrow_peaks": Case(
        sp.Integral(1 + sp.cosh(10**5 * (t - a)) ** -2 + t * exp(-(10**10) * (t**2 - b) ** 2), (t, 0, 3)),
        lambda a, b, T: 3 + mp.mpf(2) / 10**5 + mp.sqrt(mp.pi) / 2 / 10**5,
        [(0.37, 2, 0)],
    ),
    "root_beside_a_root_at_the_limit": Case(
        Root(sp.Lambda(t, t * (a - t) * (1 + t)), 0, T),
        lambda a, b, T: a,
        [(1e-7, 0, 1e9), (1e-15, 0, 1), (1e-15, 0, np.inf), (0.3, 0, 1e15)],
    ),
    "close_roots": Case(
        Root(sp.Lambda(t, (t - a) * (t - b) * (t - 7)), 0, T),
        lambda a, b, T: a,
        [
            (1, 1.01, 100),
            (1.3, 1.3000001, 9),
            (5.1, 6, 1e12),
            (1.7, 1.7, 9),
            (2.95, 2.96, 3),
            (6.6, 6.7, 100),
        ],
    ),
    "root_where_the_equation_ends": Case(
        Root(sp.Lambda(t, sqrt(a - t) - b), 0, T), lambda a, b, T: a - b**2, [(2, 0.01, 9)]
    ),
    "root_after_a_jump_and_a_pole": Case(
        Root(sp.Lambda(t, sp.Piecewise((-1, t < a), (1 / (b - t) + 1, True))), 0, T),
        lambda a, b, T: b + 1,
        [(0.7, 2, 8)],
    ),
    "root_beyond_rounding": Case(
        Root(
            sp.Lambda(t, sp.tan(t / a) - sp.sin(t / a) - (t / a) ** 3 * (sp.tan(1) - sp.sin(1))), 0, 1.2 * a
        ),
        lambda a, b, T: a,
        [(x, 0, 0) for x in (0.003, 0.7, 1, 41)],
    ),
    "first_of_many_zeros": Case(Root(sp.Lambda(t, sp.Max(a - t, 0)), 0, T), lambda a, b, T: a, [(1.1, 0, 9)]),
    "brief_inflow": Case(
        OdeSolution(sp.Lambda((t, y), sp.Piecewise((1, (a < t) & (t < a + b)), (0, True)) - y), 0, 1, T),
        lambda a, b, T: mp.exp(-T) * (1 + mp.exp(a) * mp.expm1(b)),
        [(0.37, 1e-3, 1), (1.21, 1e-4, 2)],
        1e-11,
    ),
    "late_divergence": Case(
        sp.Integral(exp(a * t**2 - t), (t, 0, oo)),
        lambda a, b, T: mp.nan if a > 0 else 1,
        [(1e-4, 0, 0), (1e-7, 0, 0), (0, 0, 0)],
    ),
    "recurrence": Case(
        Iterate(sp.Lambda((k, y), a * y + k), 0, T, b),
        lambda a, b, T: a**b * T + sum(j * a ** (b - 1 - j) for j in range(int(b))),
        [(0.9, 0, 2), (0.9, 12, 2)],
    ),
}


@functools.cache
def expected(name):
    with mp.workdps(25):
        return [float(MODELS[name].expected(*map(mp.mpf, point))) for point in MODELS[name].points]


def columns(name):
    return [np.array(column, float) for column in zip(*MODELS[name].points, strict=True)]


def exported(target, folder):
    arguments = tuple(map(Argument, (a, b, T)))
    module = Module(
        "models", tuple(Function(f"f_{name}", case.expr, arguments) for name, case in MODELS.items())
    )
    for name, text in TARGETS[target](module).files().items():
        (folder / name).write_text(text, encoding="utf-8")


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


# No point is recomputed, so that it is the stable forms that are tested.
def run_llvm(folder):
    return lambda name: lambdify([a, b, T], MODELS[name].expr, checked=MODELS[name].needs_recomputing)(
        *columns(name)
    )


def run_scalar(folder):
    return lambda name: list(itertools.starmap(lambdify([a, b, T], MODELS[name].expr), MODELS[name].points))


def run_numpy(folder):
    return lambda name: lambdify(
        [a, b, T], MODELS[name].expr, backend="numpy", checked=MODELS[name].needs_recomputing
    )(*columns(name))


def run_python(folder):
    exported("python", folder)
    spec = importlib.util.spec_from_file_location("models", folder / "models.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return lambda name: getattr(module, f"f_{name}")(*columns(name))


def run_c(folder):
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-O1", "-shared", "-fPIC"]
    command = [program("gcc"), *flags, "models.c", "-o", "models.so", "-lm"]
    exported("c", folder)
    subprocess.run(command, cwd=folder, check=True)
    library = ctypes.CDLL(str(folder / "models.so"))

    def run(name):
        arrays = [*columns(name), np.empty(len(MODELS[name].points))]
        getattr(library, f"models_f_{name}_array")(
            ctypes.c_size_t(len(arrays[0])), *(x.ctypes for x in arrays)
        )
        return arrays[-1]

    return run


def run_matlab(folder):
    command = [program("octave"), "--no-gui", "--norc", "--quiet", "--no-history", "--eval"]
    exported("matlab", folder)
    calls = [f"f_{name}({', '.join(str(x.tolist()) for x in columns(name))})" for name in MODELS]
    script = "".join(f"fprintf('%.17g ', {call}); fprintf('\\n');" for call in calls)
    lines = subprocess.run(
        [*command, script], cwd=folder, check=True, stdout=subprocess.PIPE, text=True
    ).stdout
    return dict(zip(MODELS, (list(map(float, line.split())) for line in lines.splitlines()), strict=True)).get


@pytest.fixture(scope="module", params=[run_llvm, run_scalar, run_numpy, run_python, run_c, run_matlab])
def backend(request, tmp_path_factory):
    return request.param(tmp_path_factory.mktemp("exported"))


@pytest.mark.parametrize("name", MODELS)
def test_model(backend, name):
    np.testing.assert_allclose(backend(name), expected(name), rtol=MODELS[name].tolerance)
