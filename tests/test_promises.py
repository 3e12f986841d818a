"""What worked in release 87f0023 works still: its model files, and a program written against its docs."""

import hashlib
import runpy
from pathlib import Path

import pytest

from derivations import load

ROOT = Path(__file__).parent.parent
PROMISES = ROOT / "tests" / "promises"
FILES = [line.split() for line in (PROMISES / "files.txt").read_text(encoding="utf-8").splitlines()[1:]]


def as_released(digest, name):
    """The copy that was saved before a file changed, or else the file itself."""
    for path in (PROMISES / name, ROOT / name):
        text = path.read_bytes().replace(b"\r\n", b"\n") if path.exists() else b""
        if hashlib.sha256(text).hexdigest().startswith(digest):
            return text
    pytest.fail(f"{name} has changed or moved. Save its released text as tests/promises/{name}.")


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    for digest, _, _, name in FILES:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_released(digest, name))
    return folder


@pytest.mark.parametrize(("claims", "examples", "name"), [row[1:] for row in FILES if ".toml" in row[3]])
def test_a_released_model_file_opens_whole(release, claims, examples, name):
    paper = load(release / name)
    assert (len(paper.claims), len(paper.examples)) == (int(claims), int(examples))


def test_a_program_for_the_release_runs_unchanged(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(PROMISES / "program.py"))
    assert capsys.readouterr().out == "every promise is kept\n"
