"""What holds for the project as a whole: the direction of imports, the public names, and no eval."""

import ast
import importlib
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
LAYERS = ("symbolic", "numeric", "derivations")
# A name, once public, stays. New ones may be added.
PROMISED = {"symbolic": {"prove"}, "numeric": {"lambdify"}, "derivations": {"load", "Paper"}}


def nodes(package):
    for path in sorted((ROOT / package).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            yield path.relative_to(ROOT).as_posix(), node


def imported(node):
    if isinstance(node, ast.Import):
        return {alias.name.split(".")[0] for alias in node.names}
    return {node.module.split(".")[0]} if isinstance(node, ast.ImportFrom) and not node.level else set()


@pytest.mark.parametrize("layer", range(len(LAYERS)), ids=LAYERS)
def test_imports_run_one_way(layer):
    uses = {(path, name) for path, node in nodes(LAYERS[layer]) for name in imported(node)}
    assert "symbolic" in {name for _, name in uses}
    assert [(path, name) for path, name in uses if name in LAYERS[layer + 1 :]] == []


@pytest.mark.parametrize("package", LAYERS)
def test_public_names_exist_and_are_documented(package):
    module = importlib.import_module(package)
    assert PROMISED[package] <= set(module.__all__)
    assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []


@pytest.mark.parametrize("package", LAYERS)
def test_nothing_parses_text_as_python(package):
    def runs_text(node):
        name = getattr(node, "id", None) or getattr(node, "attr", None)
        return name in ("parse_expr", "parse_latex") or (isinstance(node, ast.Name) and name == "eval")

    assert [(path, node.lineno) for path, node in nodes(package) if runs_text(node)] == []


def test_reading_a_model_imports_nothing_heavy():
    script = (
        "import sys, derivations; derivations.load('vendor-buyer');"
        "print([name for name in ('matplotlib', 'llvmlite', 'scipy') if name in sys.modules])"
    )
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"


@pytest.mark.parametrize(
    "text", ["import pytest\ndef test_it(): pytest.skip()", "import pytest\npytest.importorskip('absent_')"]
)
def test_no_skips_turns_a_skip_into_a_failure(tmp_path, text):
    (tmp_path / "conftest.py").write_bytes((ROOT / "tests" / "conftest.py").read_bytes())
    (tmp_path / "test_it.py").write_text(text)
    command = [sys.executable, "-m", "pytest", "-q", "--no-skips"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode != 0
    assert "--no-skips allows no skip" in done.stdout
