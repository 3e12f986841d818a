"""Reading text as people save it, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import os
import secrets
from pathlib import Path

from symbolic import sizes
from symbolic.errors import InputError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip


def read_text(path: Path, limit: int = sizes.FILE_BYTES) -> str:
    """The file's text, with every kind of line end as a newline."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", "Check the path.", place=str(path)) from None
    if len(data) > limit:
        raise InputError(f"the file is larger than {limit:,} bytes", "Split it.", place=str(path))
    return _decode(data, path).replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, path: Path) -> str:
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(
            f"byte 0x{data[error.start]:02X} is not {encoding.upper()}, and the file does not say its code page",
            "Save the file as UTF-8.",
            place=f"{path}: line {line}",
        ) from None


def write_file(path: Path, content: str | bytes) -> None:
    """Write under a temporary name and rename, so that a failure leaves any earlier file whole."""
    temporary = path.parent / f".{path.name}.{secrets.token_hex(4)}.tmp"
    try:
        try:
            temporary.write_bytes(content.encode() if isinstance(content, str) else content)
            os.replace(temporary, path)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        remedy = "Name a file in a folder that exists and can be written to."
        raise InputError(f"cannot be written: {error.strerror}", remedy, place=str(path)) from None
