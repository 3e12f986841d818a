"""Fixtures for every test file, and the switch by which CI allows no skip."""

import contextlib
import functools
import gc
import io
import json
import multiprocessing
import os
import textwrap
from dataclasses import dataclass
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

# As the command line does for its own process.
os.environ.setdefault("SYMPY_CACHE_SIZE", "50000")
gc.set_threshold(100_000, 20, 100)

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="count a skipped test as a failure")


def pytest_configure(config):
    config.addinivalue_line("markers", "plants_disagreement: gives the second evaluator a wrong verdict")


@pytest.fixture(scope="session", autouse=True)
def disagreements():
    """Each disagreement that the second evaluator has reported in this process since the last test."""
    from symbolic.confirming.evidence import Contradiction

    reported, reason = [], Contradiction.reason

    def noted(contradiction, verdict):
        reported.append(reason(contradiction, verdict))
        return reported[-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Contradiction, "reason", noted)
        yield reported


@pytest.fixture(autouse=True)
def no_disagreement(request, disagreements):
    """A disagreement fails the test, even one that expects `undecided` or never looks at the verdict."""
    yield
    found = disagreements[:]
    disagreements.clear()
    if found and not request.node.get_closest_marker("plants_disagreement"):
        pytest.fail("\n".join(found), pytrace=False)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """In a parallel run a file's tests share a worker, and so their fixtures, unless they name a group."""
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.nodeid.split("::")[0]))


def _refuse_skip(report, config):
    if report.skipped and config.getoption("--no-skips"):
        report.outcome = "failed"
        report.longrepr = f"--no-skips allows no skip: {report.longrepr}"
        vars(report).pop("wasxfail", None)
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport(item):
    return _refuse_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return _refuse_skip((yield), collector.config)


@dataclass(frozen=True)
class Run:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(scope="session")
def cli():
    """`cli("check", path, "--json")` runs the command in this process and returns a Run."""
    from derivations.cli import main

    def run(*arguments):
        out, err, status = io.StringIO(), io.StringIO(), 0
        # With one core, a test's patches and the watch for disagreements see all the work.
        one_core = mock.patch("derivations.workers.usable_cores", lambda: 1)
        with one_core, contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            try:
                main([str(argument) for argument in arguments])
            except SystemExit as stop:
                status = stop.code or 0
        return Run(status, out.getvalue(), err.getvalue())

    return run


@pytest.fixture(scope="session")
def bundled():
    """`bundled("vendor-buyer")` is that Paper, loaded once."""
    from derivations import load

    return functools.cache(load)


@pytest.fixture(scope="session")
def audited(bundled):
    """`audited("vendor-buyer")` is that paper's Audit, made once."""
    return functools.cache(lambda name: bundled(name).check())


@pytest.fixture(params=["fork", "spawn"])
def start_method(request):
    if request.param not in multiprocessing.get_all_start_methods():
        pytest.skip(f"this system cannot {request.param}")
    multiprocessing.set_start_method(request.param, force=True)
    yield request.param
    multiprocessing.set_start_method(None, force=True)


@pytest.fixture
def model_file(tmp_path):
    """`model_file(text)` writes the text, dedented, to a temporary file and returns its path."""

    def write(text, name="model.toml"):
        path = tmp_path / name
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        return path

    return write
