"""What holds for the project as a whole: no large circle of imports, the public names, and no eval."""

import ast
import functools
import importlib
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

ROOT = Path(__file__).parent.parent
LAYERS = ("symbolic", "numeric", "derivations")
# A name, once public, stays. New ones may be added.
PROMISED = {"symbolic": {"prove"}, "numeric": {"lambdify"}, "derivations": {"load", "Paper"}}


@functools.cache
def nodes(package):
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in (ROOT / package).rglob("*.py")}
    return [(path.relative_to(ROOT).as_posix(), node) for path in trees for node in ast.walk(trees[path])]


def module_of(path):
    return path.removesuffix(".py").removesuffix("/__init__").replace("/", ".")


def imported(node, modules):
    if isinstance(node, ast.ImportFrom):
        names = {f"{node.module}.{alias.name}" for alias in node.names}
        return {name if name in modules else node.module for name in names} & modules
    return {alias.name for alias in node.names} & modules if isinstance(node, ast.Import) else set()


def circles(uses):
    """The sets of modules that each reach all the others."""
    names = sorted(uses)
    edges = np.array([[b in uses[a] for b in names] for a in names])
    _, groups = connected_components(edges, connection="strong")
    found = ({name for name, group in zip(names, groups, strict=True) if group == g} for g in set(groups))
    return [circle for circle in found if len(circle) > 1]


def test_a_circle_of_imports_is_small_and_stays_in_its_folder():
    """import-linter holds the order of the folders, and this what lies inside them."""
    every = [(module_of(path), node) for package in LAYERS for path, node in nodes(package)]
    uses = {module: set() for module, _ in every}
    modules = set(uses)
    for module, node in every:
        uses[module] |= imported(node, modules)
    assert circles({"a": {"b"}, "b": {"a"}, "c": {"a"}}) == [{"a", "b"}]
    assert "symbolic.errors" in uses["symbolic.sizes"]
    assert [c for c in circles(uses) if len(c) > 3 or len({m.rpartition(".")[0] for m in c}) > 1] == []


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
