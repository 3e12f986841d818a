"""The examples in README.md and docs/ run as they are shown.

Each page runs from top to bottom in a folder of its own:

- a `toml` or `csv` block whose first line is `# name.ext` is saved as that file;
- in a `console` block each `$ stockproof` line is run, and must print the lines under it;
- a `pycon` block is a doctest, and the blocks of a page share their names.

`...` stands for any text, and runs of white space count as one.
"""

import doctest
import re
import shlex
from pathlib import Path

import pytest

from derivations import load
from symbolic import sizes

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
# Whether progress is logged depends on the speed of the machine.
PROGRESS = re.compile(r"^\[\d+/\d+\] .*\n", re.MULTILINE)
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def save(language, text):
    """Save a named block, and return the path."""
    if named := re.match(r"# ([\w-]+\.\w+)\n", text):
        path = Path(named[1])
        path.write_text(text if language == "toml" else text[named.end() :], encoding="utf-8")
        return path
    return None


def console_faults(text, cli):
    for command, shown in COMMAND.findall(text):
        words = shlex.split(re.sub(r"^python3? run\.py", "stockproof", command).replace("\\\n", " "), True)
        if words[0] == "cat" and shown:
            printed = Path(words[1]).read_text(encoding="utf-8")
        elif words[0] == "stockproof" and words[1:2] != ["test"]:
            run = cli(*words[1:])
            printed = run.out + PROGRESS.sub("", run.err)
            if run.status > 1 and not shown:
                yield f"$ {command}\nfailed with:\n{printed}"
        else:
            continue
        if shown and not doctest.OutputChecker().check_output(shown, printed, FLAGS):
            yield f"$ {command}\nshows:\n{shown}\nbut prints:\n{printed}"


def python_faults(text, names):
    test = doctest.DocTestParser().get_doctest(text, names, "pycon", None, 0)
    faults = []
    doctest.DocTestRunner(optionflags=FLAGS, verbose=False).run(test, out=faults.append, clear_globs=False)
    names.update(test.globs)
    return faults


def page_faults(text, cli):
    names, faults = {}, []
    for language, block in BLOCK.findall(text):
        if language == "console":
            faults += console_faults(block, cli)
        elif language == "pycon":
            faults += python_faults(block, names)
        elif (path := save(language, block)) and path.suffix == ".toml" and text.count(path.name) == 1:
            load(path)  # No example uses this file, so it must at least open.
    return faults


@each_page
def test_examples_run_as_shown(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    faults = page_faults(page.read_text(encoding="utf-8"), cli)
    assert not faults, "\n\n".join(faults)


@pytest.mark.parametrize(
    "page", ["```console\n$ stockproof list\nno such paper\n```", "```pycon\n>>> 1 + 1\n3\n```"]
)
def test_a_stale_example_is_caught(page, cli):
    assert len(page_faults(page, cli)) == 1


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_stated_limits_are_those_enforced():
    page = (ROOT / "docs" / "limits.md").read_text(encoding="utf-8")
    stated = {float(figure.replace(",", "")) for figure in re.findall(r"\| ([\d,]+)", page)}
    enforced = {name: value for name, value in vars(sizes).items() if name.isupper() and name != "TOWER"}
    assert [name for name, value in enforced.items() if value not in stated] == []
