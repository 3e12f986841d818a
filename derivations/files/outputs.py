"""Checking an output path before any long work is done for it."""

from __future__ import annotations

from collections.abc import Collection
from pathlib import Path

from symbolic.errors import InputError


def check_output(path: Path, model_file: Path, endings: Collection[str] = ()) -> None:
    if path.exists() and path.samefile(model_file):
        raise InputError("this is the model file itself", "Name another file.", place=str(path))
    if endings and path.suffix.lower() not in endings:
        remedy = f"End the name with one of: {', '.join(endings)}."
        raise InputError("the name does not say which format to write", remedy, place=str(path))
    if path.is_dir() or not path.parent.is_dir():
        cause = "it is a folder" if path.is_dir() else "its folder does not exist"
        raise InputError(
            f"cannot be written: {cause}", "Name a file in a folder that exists.", place=str(path)
        )
