"""Finding a model file and reading it into a Paper."""

from __future__ import annotations

import os
from pathlib import Path

from derivations.files import read_text
from derivations.modelfile.claims import claim, small_symbols
from derivations.modelfile.definitions import definitions
from derivations.modelfile.examples import Example, examples
from derivations.modelfile.tables import parse_toml
from derivations.paper import Paper
from derivations.solving.assumptions import check_values
from derivations.solving.solvers import check_solver
from symbolic.errors import InputError, SeveralErrors, collecting, did_you_mean, located
from symbolic.model import Model

FORMAT = 1
KEYS = ("format", "title", "source", "about", "assume", "small", "symbols", "model", "claim", "example")


def bundled_papers() -> dict[str, Path]:
    files = sorted((Path(__file__).parent / "papers").glob("*/model.toml"))
    return {path.parent.name.replace("_", "-"): path for path in files}


def load(model: str | os.PathLike[str]) -> Paper:
    """Read a model file, or a bundled paper by its name."""
    paper, errors = load_what_reads(model)
    if errors:
        raise SeveralErrors(errors)
    return paper


def load_what_reads(model: str | os.PathLike[str]) -> tuple[Paper, list[InputError]]:
    """The paper without the claims and examples that cannot be read, and the errors of the whole file."""
    name = os.fspath(model)
    papers = bundled_papers()
    path = papers[name] if name in papers and not os.path.isfile(name) else Path(name)
    if not os.path.exists(path):
        remedy = f"{did_you_mean(name, papers)}The bundled papers are: {', '.join(papers)}."
        raise InputError("there is no such file or bundled paper", remedy, place=name)
    table = parse_toml(read_text(path), name)
    if table.text("format", str(FORMAT)) != str(FORMAT):
        raise table.error(
            f"this file is in format {table.text('format')}",
            f"This release reads format {FORMAT}. Upgrade stockproof.",
        )
    table.allow(KEYS)
    stated = Model(*definitions(table), assume=table.texts("assume"), origin=name)
    with located(name):
        stated.notation.check_spellings()
    small = small_symbols(table, stated)
    errors: list[InputError] = []
    claims = []
    with collecting(errors):
        stated.validate()
    for number, part in enumerate(table.tables("claim"), 1):
        with collecting(errors):
            claims.append(claim(part, number, stated, small))
    stated_examples: tuple[Example, ...] = ()
    with collecting(errors):
        stated_examples = examples(table, stated, path.parent)
    title, source = table.text("title", path.stem), table.text("source", "")
    paper = Paper(name, path, title, source, stated, small, tuple(claims), stated_examples)
    with collecting(errors):
        _check_examples(paper)
    return paper, errors


def _check_examples(paper: Paper) -> None:
    """What can be checked without deriving an entry. The rest is checked when an example is used."""
    errors: list[InputError] = []
    for scenario in paper.workspace.scenarios.values():
        with collecting(errors):
            check_solver(scenario)
            check_values(scenario, through_entries=False)
    if errors:
        raise SeveralErrors(errors)
