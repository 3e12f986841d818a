"""Entries of a model as standalone C, Python or MATLAB."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import sympy as sp

from derivations.exporting.edges import with_edges
from derivations.files.outputs import check_output
from derivations.files.text import write_file
from derivations.modelfile.contents import ModelFile
from derivations.solving.existence import only_where_exists
from derivations.solving.indexed import split_name
from derivations.solving.workspace import Workspace
from numeric.export import TARGETS, Argument, Function, Module, build_library
from symbolic.errors import InputError, did_you_mean, located
from symbolic.model import Model
from symbolic.nodes import ordered_symbols

OTHER_NAMES = {"octave": "matlab", "numpy": "python", "py": "python"}
ENDINGS = {"c": (".c", ".h"), "python": (".py",), "matlab": (".m",)}
LIBRARY_NAMES = {"win32": "{}.dll", "darwin": "lib{}.dylib"}


def export(
    workspace: Workspace,
    names: Sequence[str],
    target: str,
    path: Path,
    gradient: bool | Sequence[str],
    shared: bool,
    example: str | None,
) -> list[Path]:
    paper, target = workspace.paper, _target(target)
    if shared and target != "c":
        raise InputError("only C can be built into a shared library", "Export to c, or leave that out.")
    wanted = list(dict.fromkeys(names)) or _usual_names(paper, example)
    functions = [_function(workspace, example, name) for name in wanted]
    folder, stem, is_file = _destination(paper, path, target)
    if target == "matlab" and is_file:
        functions = [_named_after_file(functions, path)]
    functions = _with_gradients(functions, gradient, list(paper.example(example).over))
    # A case on an edge has no slope across it, so gradients get none.
    model, entries = paper.example(example).model, iter(wanted)
    functions = [f if f.gradient else with_edges(f, model, next(entries)) for f in functions]
    with located(paper.name):
        sources = TARGETS[target](Module(stem, tuple(functions), _notes(paper, example))).files()
    if target == "matlab" and is_file and path.name not in sources:
        raise InputError("MATLAB cannot call a function of this name", "Choose another.", place=str(path))
    files: dict[str, str | bytes] = dict(sources)
    if shared:
        files[LIBRARY_NAMES.get(sys.platform, "lib{}.so").format(stem)] = build_library(sources)
    return _written(paper, folder, files, make_folder=not is_file)


def _target(name: str) -> str:
    target = OTHER_NAMES.get(name.lower(), name.lower())
    if target not in TARGETS:
        remedy = f"{did_you_mean(name, TARGETS)}Use one of: {', '.join(TARGETS)}."
        raise InputError(f"{name!r} is not a target", remedy)
    return target


def _usual_names(paper: ModelFile, example: str | None) -> list[str]:
    stated = paper.example(example)
    names = [stated.objective] if stated.objective else []
    names = names or [name for name, entry in stated.model.entries.items() if not entry.is_random]
    if not names:
        raise InputError("there is nothing to export", "Add an entry to [model].", place=paper.name)
    return names


def _function(workspace: Workspace, example: str | None, name: str) -> Function:
    """A function's own arguments come first, and then the symbols in the order of their declaration."""
    paper = workspace.paper
    model = paper.example(example).model
    entry = model.entries.get(name)
    if entry and entry.is_random:
        raise InputError(f"{name} is a random variable", f"Export expect({name}) instead.", place=paper.name)
    found = model.derived(name) if entry else model.expression(name, "export")
    value = found.value
    own = list(value.variables) if isinstance(value, sp.Lambda) else []
    expr = value.expr if own else value
    if expr.has(sp.Indexed):
        if own:
            remedy = (
                f"Export one member, such as {name}[1]." if entry and entry.indexed else "Give it arguments."
            )
            raise InputError(f"{name} needs indexed symbols of unknown number", remedy, place=paper.name)
        found = workspace.scenario(example).derived(name)
        expr = found.value
    declared = list(model.symbols)

    def rank(symbol: sp.Symbol) -> tuple[int, tuple[int, ...]]:
        base, index = split_name(symbol.name)
        return declared.index(base) if base in declared else len(declared), index

    symbols = [*own, *sorted((s for s in ordered_symbols(expr) if s not in own), key=rank)]
    about = ": ".join(filter(None, (name, entry.about if entry else "")))
    expr = only_where_exists(expr, found.guards, set(symbols))
    return Function(name, expr, tuple(_argument(model, symbol) for symbol in symbols), about)


def _argument(model: Model, symbol: Any) -> Argument:
    declared = model.symbols.get(split_name(symbol.name)[0])
    if declared is None:
        return Argument(symbol, "integer" if symbol.is_integer else "real")
    return Argument(symbol, declared.domain, declared.about)


def _with_gradients(
    functions: list[Function], gradient: bool | Sequence[str], decisions: list[str]
) -> list[Function]:
    if not gradient:
        return functions
    if isinstance(gradient, str):
        gradient = [gradient]
    by = decisions if gradient is True else list(gradient)
    known = {split_name(a.symbol.name)[0] for function in functions for a in function.arguments}
    known |= {argument.symbol.name for function in functions for argument in function.arguments}
    for name in () if gradient is True else by:
        if name not in known:
            remedy = f"{did_you_mean(name, known)}The arguments are: {', '.join(sorted(known))}."
            raise InputError(f"nothing that is exported depends on {name}", remedy)
    result = []
    for function in functions:
        symbols = [argument.symbol for argument in function.arguments]
        chosen = [s for name in by for s in symbols if name in (s.name, split_name(s.name)[0])]
        if gradient is True:
            chosen = [symbol for symbol in chosen if not symbol.is_integer]
        result.append(function)
        if chosen:
            result.append(
                replace(function, name=f"{function.name}_gradient", gradient=tuple(dict.fromkeys(chosen)))
            )
    if len(result) == len(functions):
        cause = "the example has no real decision to differentiate by"
        raise InputError(cause, "Name the symbols, as in --by T.")
    return result


def _named_after_file(functions: list[Function], path: Path) -> Function:
    if len(functions) > 1:
        raise InputError("a MATLAB file holds one function", "Name a folder for several.", place=str(path))
    return replace(functions[0], name=path.stem)


def _notes(paper: ModelFile, example: str | None) -> tuple[str, ...]:
    """The first is ours, since Python would read an encoding from the opening lines of a file."""
    assumed = "; ".join(paper.example(example).model.assume)
    notes = [
        "Written by stockproof export. To change it, change the model and export again.",
        "",
        f"Model: {paper.title}",
        f"File: {paper.path.name if Path(paper.name).suffix else paper.name}",
    ]
    if paper.source:
        notes.append(f"Source: {paper.source}")
    if assumed:
        notes.append(f"Assumes: {assumed}")
    return (*notes, "")


def _destination(paper: ModelFile, path: Path, target: str) -> tuple[Path, str, bool]:
    """The folder, the files' name without an ending, and whether the path names a file."""
    if path.is_dir() or not path.suffix:
        return path, Path(paper.name).stem.replace("-", "_"), False
    check_output(path, paper.path, ENDINGS[target])
    return path.parent, path.stem, True


def _written(paper: ModelFile, folder: Path, files: dict[str, str | bytes], make_folder: bool) -> list[Path]:
    if make_folder:
        try:
            folder.mkdir(exist_ok=True)
        except OSError as error:
            remedy = "Name a folder inside one that exists."
            raise InputError(f"cannot be made: {error.strerror}", remedy, place=str(folder)) from None
    paths = [folder / name for name in files]
    for path in paths:
        check_output(path, paper.path)
    for path, content in zip(paths, files.values(), strict=True):
        write_file(path, content)
    return paths
