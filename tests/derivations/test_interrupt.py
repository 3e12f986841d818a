"""Stopping an audit from outside."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process group")

# A spawned worker imports this script too, and so the second claim is endless under either method.
SCRIPT = """
import multiprocessing, sys
from derivations.cli import main
from symbolic.judging.judge import PosedClaim

def endless(posed, samples, real=PosedClaim.judgement):
    while posed.claim.label != "first":
        pass
    return real(posed, samples)

PosedClaim.judgement = endless
if __name__ == "__main__":
    multiprocessing.set_start_method(sys.argv[1])
    main(["check", "model.toml", "--jobs", sys.argv[2], "--report", "report.html"])
"""
PAPER = """
symbols = { x = "positive" }
claim = [{ label = "first", says = "2*x > x" }, { label = "second", says = "3*x > x" }]
"""


@contextmanager
def after_the_first_verdict(folder, method, jobs):
    (folder / "script.py").write_text(SCRIPT)
    (folder / "model.toml").write_text(PAPER)
    with subprocess.Popen(
        [sys.executable, "script.py", method, jobs],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test run that was started in the background ignores Ctrl-C, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as audit:
        try:
            assert [audit.stdout.readline().split() for _ in range(3)] == [["model"], [], ["first", "proved"]]
            time.sleep(0.1)
            yield audit
        except BaseException:
            os.killpg(audit.pid, signal.SIGKILL)
            raise


@pytest.mark.parametrize(("method", "jobs"), [("fork", "1"), ("fork", "2"), ("spawn", "2")])
def test_ctrl_c_keeps_the_verdicts_so_far_and_leaves_no_process_or_file(method, jobs, tmp_path):
    with after_the_first_verdict(tmp_path, method, jobs) as audit:
        os.killpg(audit.pid, signal.SIGINT)
        # The pipes close only when every worker has ended too.
        _, errors = audit.communicate(timeout=30)
    assert (audit.returncode, "Traceback" in errors) == (130, False)
    assert not (tmp_path / "report.html").exists()


def test_workers_end_with_a_parent_that_is_killed(tmp_path):
    with after_the_first_verdict(tmp_path, "fork", "2") as audit:
        audit.kill()
        assert audit.communicate(timeout=30)[0] == ""
