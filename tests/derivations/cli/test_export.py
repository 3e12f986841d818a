"""`stockproof export`, used as a user would."""

import ctypes
import math
import runpy
import shutil
import subprocess

import pytest

MODEL = r"""
title = "Ends */ a comment ??/ \"\"\" %} coding: rot13\nsystem('x') \\"
assume = ["lambda < 500"]
[symbols]
lambda = { domain = "nonnegative", about = "rate /* \\" }
end = "positive"
exp_tail = "positive"
x1 = "positive"
double = "positive"
[model]
"I(t)" = { ode = "diff(I(t), t) = -exp_tail - lambda*I(t)", given = "I(end) = 0" }
Q = "I(0)"
TC = { is = "(x1 + double*integral(I(t), t, 0, end))/end", about = "cost per year" }
[[example]]
name = "base"
values = { lambda = 0, exp_tail = 1000, x1 = 60, double = 12 }
minimize = "TC"
over = { end = [0.01, 2] }
"""
# With no decay this is the classic lot size: the cost is 60/T + 6000 T.
POINT, COST, SLOPE = (0.0, 0.5, 1000.0, 60.0, 12.0), 3120, 5760


@pytest.fixture
def model(model_file):
    return model_file(MODEL)


def program(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def test_c_builds_cleanly_and_as_a_library(cli, model, tmp_path):
    gcc = program("gcc")
    run = cli("export", model, "--to", "c", "-o", tmp_path / "cost.c", "--gradient", "--shared", "--json")
    source, header, library = run.json["files"]
    subprocess.run(
        [gcc, "-std=c99", "-Wall", "-Wextra", "-Werror", "-fsyntax-only", source, header], check=True
    )
    function, slope = ctypes.CDLL(library).cost_TC_gradient, ctypes.c_double()
    function.restype = ctypes.c_double
    assert function(*map(ctypes.c_double, POINT), ctypes.byref(slope)) == pytest.approx(COST, rel=1e-15)
    assert slope.value == pytest.approx(SLOPE, rel=1e-15)


def test_python_stands_alone_and_names_its_model(cli, model, tmp_path):
    path = tmp_path / "cost.py"
    assert cli("export", model, "TC", "I", "--to", "python", "-o", path, "--by", "end").status == 0
    module, text = runpy.run_path(path), path.read_text()
    assert module["TC_gradient"](*POINT) == pytest.approx((COST, SLOPE), rel=1e-15)
    assert module["I"](t=[0, 2], lambda_=1, end=2, exp_tail_=1) == pytest.approx([math.expm1(2), 0])
    assert "scipy" not in text
    assert all(words in text for words in ("Model: Ends", "Assumes: lambda < 500", "nonnegative; rate"))


def test_matlab_is_named_after_its_file(cli, model, tmp_path):
    octave = program("octave")
    assert cli("export", model, "--to", "octave", "-o", tmp_path / "cost.m", "--gradient").status == 0
    script = f"[v, g] = cost_gradient{POINT}; fprintf('%.12g ', cost{POINT}, v, g)"
    command = [octave, "--no-gui", "--norc", "--quiet", "--no-history", "--eval", script]
    printed = subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, text=True).stdout
    assert printed.split() == [str(COST), str(COST), str(SLOPE)]


def test_indexed_symbols_become_an_argument_each(cli, model_file, tmp_path):
    model = model_file("""
        title = "Products"
        [symbols]
        N = "positive integer"
        "h[i]" = "positive"
        [model]
        H = "sum(i*h[i], i, 1, N)"
        [[example]]
        name = "three"
        values = { N = 3, h = [1, 1, 1] }
    """)
    assert cli("export", model, "--to", "python", "-o", tmp_path / "code").status == 0
    assert runpy.run_path(tmp_path / "code" / "model.py")["H"](h_1=100, h_2=10, h_3=1) == 123


@pytest.mark.parametrize(
    ("words", "file", "message"),
    [
        (["--to", "fortran"], "out", "not a target"),
        (["TX", "--to", "c"], "out.c", "TX"),
        (["--to", "c"], "out.py", "End the name with"),
        (["--to", "c"], "missing/out.c", "folder does not exist"),
        (["--to", "c"], "model.toml", "the model file itself"),
        (["--to", "c", "--by", "ends"], "out.c", "Did you mean end"),
        (["--to", "python", "--shared"], "out.py", "only C"),
        (["Q", "TC", "--to", "matlab"], "out.m", "holds one function"),
        (["--to", "matlab"], "my-cost.m", "cannot call"),
        (["--to", "c", "--shared"], "out.c", "could not be run"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(cli, model, tmp_path, monkeypatch, words, file, message):
    monkeypatch.setenv("CC", "no-such-compiler")
    run = cli("export", model, *words, "-o", tmp_path / file)
    assert (run.status, message in run.err) == (2, True)
    assert list(tmp_path.iterdir()) == [model]
