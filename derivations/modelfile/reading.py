"""Finding a model file and reading it."""

from __future__ import annotations

import os
from pathlib import Path

from derivations.files.text import read_text
from derivations.modelfile.bundled import bundled_papers
from derivations.modelfile.claims import claim, small_symbols
from derivations.modelfile.contents import ModelFile
from derivations.modelfile.definitions import definitions
from derivations.modelfile.examples import Example, examples
from derivations.modelfile.tables import parse_toml
from symbolic.errors import InputError, collecting, did_you_mean, located
from symbolic.model import Model

FORMAT = 1
KEYS = ("format", "title", "source", "about", "assume", "small", "symbols", "model", "claim", "example")


def read_model_file(model: str | os.PathLike[str]) -> tuple[ModelFile, list[InputError]]:
    """The file without the claims and examples that cannot be read, and their errors."""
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
    return ModelFile(name, path, title, source, stated, small, tuple(claims), stated_examples), errors
