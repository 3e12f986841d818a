"""A model file, read into the plain record that every engine takes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from derivations.files.text import read_text
from derivations.modelfile.bundled import bundled_papers
from derivations.modelfile.claims import claim, small_symbols
from derivations.modelfile.definitions import definitions
from derivations.modelfile.examples import Example, examples
from derivations.modelfile.tables import parse_toml
from symbolic.errors import InputError, collecting, did_you_mean, located
from symbolic.model import Model
from symbolic.nodes.pickling import Value
from symbolic.statement import Claim

FORMAT = 1
KEYS = ("format", "title", "source", "about", "assume", "small", "symbols", "model", "claim", "example")


@dataclass(frozen=True)
class ModelFile(Value):
    """`name` is what was given to `load`; `path` is the file that it named."""

    name: str
    path: Path
    title: str
    source: str
    model: Model = field(repr=False)
    small: tuple[str, ...]
    claims: tuple[Claim, ...] = field(repr=False)
    examples: tuple[Example, ...] = field(default=(), repr=False)

    def example(self, name: str | None = None) -> Example:
        """The first, if none is named. A file with no examples has one that is empty."""
        examples = self.examples or (Example("", self.model),)
        known = {example.name: example for example in examples}
        if name is None:
            return examples[0]
        if name not in known:
            listed = f"The examples are: {', '.join(known)}." if self.examples else "Add an [[example]]."
            raise InputError(
                f"there is no example named {name}", did_you_mean(name, known) + listed, place=self.name
            )
        return known[name]

    def claims_labelled(self, labels: Sequence[str]) -> tuple[Claim, ...]:
        """The claims with these labels, in the file's order. `18` will do for `(18)`."""
        known = [claim.label for claim in self.claims]
        wanted = set()
        for label in labels:
            if label not in known and f"({label})" not in known:
                remedy = f"The labels are: {'; '.join(known)}." if known else "The file has no [[claim]]."
                cause = f"no claim is labelled {label}"
                raise InputError(cause, did_you_mean(label, known) or remedy, place=self.name)
            wanted.add(label if label in known else f"({label})")
        return tuple(claim for claim in self.claims if claim.label in wanted)

    def small_rates(self, given: Iterable[str]) -> tuple[str, ...]:
        """The symbols to truncate in: those given, or else the file's."""
        rates = tuple(given) or self.small
        if not rates:
            remedy = 'Add --small theta, or small = ["theta"] to the file.'
            raise InputError("no symbol is named as small", remedy, place=self.name)
        scalars = [name for name, symbol in self.model.symbols.items() if not symbol.arguments]
        for rate in rates:
            if rate not in scalars:
                remedy = f"{did_you_mean(rate, scalars)}Name a rate from [symbols]."
                raise InputError(f"{rate} is not a declared symbol", remedy, place="--small")
        return rates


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
