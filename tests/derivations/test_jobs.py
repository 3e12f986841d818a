"""Several processes give what one gives."""

import os
import pickle
import signal
import subprocess
import sys

import pytest

from derivations import load
from derivations.auditing.auditor import Auditor
from derivations.solving import rows

PAPER = """
small = ["theta"]
symbols = { A = "positive", D = "positive", h = "positive", theta = "positive", T = "positive" }
claim = [
    { label = "slip", says = "Q = D/theta*(exp(theta*T) + 1)" },
    { label = "truncation", says = "Q = D*T*(1 + theta*T/2)" },
    { label = "heir", says = "loss = D/theta*(exp(theta*T) + 1) - D*T" },
    { label = "true", says = "loss > 0" },
]
[model]
Q = "integral(D*exp(theta*t), t, 0, T)"
loss = "Q - D*T"
TC = "A/T + h*D*T/2"
[[example]]
name = "base"
values = { A = 60, D = 1000, h = 12, theta = 0.2 }
minimize = "TC"
over = { T = [0.01, 2] }
printed = { T = "0.200" }
rows = [{ values = { A = 240 }, printed = { TC = 2400 } }, { values = { h = 3 }, printed = { TC = 700 } }]
[[example]]
name = "the same, with nothing printed"
values = { A = 60, D = 1000, h = 12, theta = 0.2 }
minimize = "TC"
over = { T = [0.01, 2] }
"""
forks = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("jobs") / "shop.toml"
    path.write_text(PAPER, encoding="utf-8")
    path.with_name("items.csv").write_text("D\n250\n-1\n4000\n9000\n16000\n", encoding="utf-8")
    return path


@pytest.fixture(scope="module")
def alone(path):
    return load(path).check()


def test_an_audit_is_the_same_in_several_processes(path, alone, start_method):
    spread = load(path).check(jobs=2)
    assert (spread.as_json(), str(spread)) == (alone.as_json(), str(alone))
    assert spread["heir"].inherits == "slip" and spread["truncation"].errors
    assert [figure.verdict for figure in spread.examples[0].figures] == ["differs", "matches", "differs"]
    assert spread.examples[0].printed_optimum.excess == pytest.approx(1500 - 1200)


def test_no_task_depends_on_those_before_it(path, alone):
    auditor = Auditor(load(path), 30)
    for number in reversed(range(4)):
        assert auditor.judgement(number).as_json() == alone.findings[number].judgement.as_json()
    assert auditor.example(alone.examples[1].name).as_json() == alone.examples[1].as_json()


def test_a_table_is_the_same_in_several_processes(path, start_method, monkeypatch):
    monkeypatch.setattr(rows, "BLOCK", 2)
    one, two = (load(path).solve_table(path.with_name("items.csv"), jobs=jobs) for jobs in (1, 2))
    assert one.as_json() == two.as_json()
    assert [row.values.get("TC") for row in two.results] == pytest.approx([600, None, 2400, 3600, 4800])
    assert pickle.loads(pickle.dumps(two)) == two


@forks
def test_a_certified_sweep_is_the_same_in_several_processes(path, cli):
    one, two = (cli("sweep", path, "--vary", "D", "--certify", "--jobs", n, "--json").json for n in (1, 2))
    assert one == two and {row["optimality"] for row in two["rows"]} == {"certified"}


def test_the_printed_lines_add_up_to_the_audit(path, alone, cli):
    assert cli("check", path).out == f"{alone}\n"


def test_an_audit_cannot_be_changed_and_survives_pickling(alone):
    copy = pickle.loads(pickle.dumps(alone))
    assert (copy.findings, copy.examples, str(copy)) == (alone.findings, alone.examples, str(alone))
    example = copy.examples[0]
    for mapping in (copy["truncation"].errors, example.point, example.printed_optimum.values):
        with pytest.raises(TypeError):
            mapping["T"] = 1


@forks
def test_a_dead_worker_costs_one_claim_or_row(path, monkeypatch):
    def dying(work, is_fatal):
        return lambda *given: os.kill(os.getpid(), signal.SIGKILL) if is_fatal(*given) else work(*given)

    judge = sys.modules["symbolic.judging.judge"].PosedClaim
    monkeypatch.setattr(
        judge, "judgement", dying(judge.judgement, lambda posed, _: posed.claim.label == "slip")
    )
    monkeypatch.setattr(rows, "alone", dying(rows.alone, lambda _, row, *more: "h" in row))
    audit = load(path).check(jobs=2)
    assert [f.judgement.verdict for f in audit.findings] == ["undecided", "approximate", "refuted", "proved"]
    assert [figure.verdict for figure in audit.examples[0].figures] == ["differs", "matches", "undecided"]
    swept = load(path).sweep({"h": [3], "A": [240]}, certify=True, jobs=2)
    assert ["died" in row.problem for row in swept.rows] == [True, False]


UNGUARDED = 'from derivations.cli import main; main(["check", "x.toml", "--jobs", "2"])'


@pytest.mark.parametrize("words", ["-P -m derivations check x.toml --jobs 2", "unguarded.py"])
def test_spawning_works_however_the_program_was_started(words, tmp_path):
    """The first is how run.py starts it. The second cannot spawn, and so works alone."""
    (tmp_path / "sitecustomize.py").write_text("import multiprocessing as m; m.set_start_method('spawn')")
    (tmp_path / "unguarded.py").write_text(UNGUARDED)
    (tmp_path / "x.toml").write_text('symbols = { x = "positive" }\nclaim = [{ says = "2*x > x" }]')
    paths = {"PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path])}
    command = [sys.executable, *words.split()]
    done = subprocess.run(command, cwd=tmp_path, env=os.environ | paths, capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "1 claim: 1 proved.")
    assert ("__main__" in done.stderr) == (words == "unguarded.py")
