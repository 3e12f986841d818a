"""TOML tables whose keys and types are checked as they are read."""

from __future__ import annotations

import re
import tomllib
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from symbolic.errors import InputError, did_you_mean


def parse_toml(text: str, place: str) -> Table:
    """Decimals are kept as written, so that 0.1 is a tenth and 0.0610 has four places."""
    if not text.strip():
        raise InputError(
            "the file is empty", "`stockproof new FILE` writes a model to start from.", place=place
        )
    try:
        return Table(tomllib.loads(text, parse_float=Decimal), place)
    except RecursionError:
        raise InputError("its brackets are nested too deeply", "Flatten them.", place=place) from None
    except tomllib.TOMLDecodeError as error:
        found = re.search(r" \(at line (\d+), column (\d+)\)", str(error))
        problem = InputError(f"this is not valid TOML: {str(error).split(' (at ')[0]}", place=place)
        if found:
            problem.place += f": line {found[1]}"
            problem.formula, problem.position = text.split("\n")[int(found[1]) - 1], int(found[2]) - 1
        problem.remedy = _toml_remedy(problem.formula, str(error))
        raise problem from None
    except (ValueError, ArithmeticError):
        raise InputError("a number in it has too many digits", "Check the exponents.", place=place) from None


def _toml_remedy(line: str, message: str) -> str:
    if line.lstrip().startswith("```"):
        return "Remove the code fence: the ``` lines above and below the model."
    if odd := next((c for c in line if c not in " \t" and unicodedata.category(c) in ("Zs", "Cf")), None):
        return f"The line holds a {unicodedata.name(odd).lower()}. Retype it with plain spaces."
    if re.search(r"=\s*[“‘’”]|[“‘’”]\s*$", line):
        return "Replace the curly quotes with straight ones."
    if "overwrite" in message or "twice" in message or "Duplicate" in message:
        return "Each name may be given only once. Write [[claim]] and [[example]] with double brackets."
    if "\\" in line and '"' in line:
        return "In double quotes TOML takes a backslash as an escape. Put LaTeX in 'single quotes'."
    if "\\" in line and line.count("'") > 2:
        return "A prime ends a 'single-quoted' string. Put such LaTeX in '''three single quotes'''."
    if re.match(r"\s*[^\s\"'=]+\s*[(\[]|\s*[^=\"']*[^\x00-\x7f][^=]*=", line):
        return 'A name with brackets or Greek letters goes in quotes: "I(t)" = ...'
    if re.search(r"=\s*-?(\.\d|\d+(,\d|\s*[/*^%]))", line):
        return 'Write a number like 0.2 or 1000, and put a formula in quotes: "1/5".'
    return 'Write each line as name = "value", with formulas in quotes and a { table } on one line.'


@dataclass(frozen=True)
class Table:
    data: dict[str, Any]
    place: str

    def __contains__(self, key: str) -> bool:
        return key in self.data

    def error(self, cause: str, remedy: str) -> InputError:
        return InputError(cause, remedy, place=self.place)

    def allow(self, keys: Sequence[str]) -> None:
        for key in self.data:
            if key not in keys:
                raise self.error(
                    f"{key!r} is not a key here", f"{did_you_mean(key, keys)}The keys are: {', '.join(keys)}."
                )

    def need(self, key: str) -> Any:
        if key not in self.data:
            raise self.error(f"{key!r} is missing", f"Add {key} = ...")
        return self.data[key]

    def as_text(self, key: str, value: Any) -> str:
        """Text, or a number as it was written."""
        if isinstance(value, Decimal) and value.is_infinite():
            return "oo" if value > 0 else "-oo"
        if isinstance(value, bool) or not isinstance(value, str | int | Decimal):
            raise self.error(f"{key} must be text or a number", f'Write {key} = "...".')
        return str(value)

    def text(self, key: str, default: str | None = None) -> str:
        return self.as_text(key, self.need(key) if default is None else self.data.get(key, default))

    def texts(self, key: str) -> tuple[str, ...]:
        """A list of texts, where one alone needs no brackets."""
        value = self.data.get(key, [])
        return tuple(self.as_text(key, item) for item in (value if isinstance(value, list) else [value]))

    def table(self, key: str, place: str = "") -> Table:
        value = self.data.get(key, {})
        if not isinstance(value, dict):
            raise self.error(f"{key} must be a table", f"Write {key} = {{ name = value, ... }}.")
        return Table(value, place or f"{self.place}: {key}")

    def tables(self, key: str) -> list[Table]:
        value = self.data.get(key, [])
        if not isinstance(value, list) or not all(isinstance(item, dict) for item in value):
            raise self.error(
                f"{key} must be a list of tables",
                f"Head each with [[{key}]], or list them as [{{ ... }}, ...].",
            )
        return [Table(item, f"{self.place}: {key} {number}") for number, item in enumerate(value, 1)]
