import os
import signal
import subprocess
import sys
import time

import pytest

AUDIT = """
import derivations.auditing.audit
from derivations.cli import main
print("started", flush=True)
main(["check", "vendor-buyer", "--report", "report.html"])
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process group")
def test_ctrl_c_stops_an_audit_and_leaves_no_process_or_file(tmp_path):
    with subprocess.Popen(
        [sys.executable, "-c", AUDIT],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test run that was started in the background ignores Ctrl-C, and would pass that on.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as audit:
        assert audit.stdout.readline() == "started\n"
        time.sleep(0.7)
        audit.send_signal(signal.SIGINT)
        _, errors = audit.communicate(timeout=30)
    assert (audit.returncode, "Traceback" in errors) == (130, False)
    assert list(tmp_path.iterdir()) == []
    with pytest.raises(ProcessLookupError):
        os.killpg(audit.pid, 0)
