"""Run stockproof from a clone, in a virtual environment that this script makes and keeps in .venv.

python3 run.py check vendor-buyer    any stockproof command
python3 run.py test                  the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
LEAST_PYTHON = (3, 11)


def succeeds(*command):
    """Its output goes to standard error, so that a first `--json` run still prints JSON alone."""
    return subprocess.call([str(word) for word in command], stdout=sys.stderr) == 0


def install(extras):
    """Install once, and again when the dependencies change or the clone has moved."""
    state = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"installed{extras}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    print(f"Installing stockproof in {ENVIRONMENT}. This is needed once.", file=sys.stderr)
    pip = [PYTHON, "-m", "pip"]
    if not succeeds(sys.executable, "-m", "venv", ENVIRONMENT):
        # Debian's own Python may lack ensurepip and yet have a pip that can fill the environment.
        succeeds(sys.executable, "-m", "venv", "--without-pip", ENVIRONMENT)
        pip = [sys.executable, "-m", "pip", "--python", PYTHON]
    if not succeeds(*pip, "install", "--quiet", "--disable-pip-version-check", "-e", f"{ROOT}{extras}"):
        sys.exit("The installation failed. Mend the cause shown above and run this again.")
    stamp.write_text(state)


def hand_over(*arguments):
    command = [str(PYTHON), *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    try:
        sys.exit(subprocess.call(command))
    except KeyboardInterrupt:
        sys.exit(130)


def main(arguments):
    if sys.version_info < LEAST_PYTHON:
        sys.exit(f"stockproof needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("[test]")
        os.chdir(ROOT)
        hand_over("-m", "pytest", "-n", "auto", "--maxprocesses", "4", "--dist", "loadgroup", *arguments[1:])
    install("")
    # -P keeps the user's own folders, such as one named numeric, from hiding ours.
    hand_over("-P", "-m", "derivations", *arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
