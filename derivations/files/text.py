"""Reading text as people save it, and writing files whole or not at all."""

from __future__ import annotations

import codecs
import os
import re
import secrets
import unicodedata
from pathlib import Path

from symbolic import sizes
from symbolic.errors import InputError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF32_BE, "utf-32"), (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16"),
)  # fmt: skip
ARCHIVES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-")
STRAY_BYTES = re.compile("[\udc80-\udcff]+")
PUNCTUATION = "€…‘’“”•–—™\xa0£¥§©«®°±²³µ·»¼½¾×÷"
RESAVE = "Save the file as UTF-8."


def read_text(path: Path, limit: int = sizes.FILE_BYTES) -> str:
    """The file's text, with every kind of line end as a newline."""
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", "Check the path.", place=str(path)) from None
    if len(data) > limit:
        raise InputError(f"the file is larger than {limit:,} bytes", "Split it.", place=str(path))
    return unicodedata.normalize("NFC", _decode(data, path)).replace("\r\n", "\n").replace("\r", "\n")


def _decode(data: bytes, path: Path) -> str:
    if data.startswith(ARCHIVES):
        raise InputError(
            "this is a workbook or document, not a text file",
            "Save it as CSV or plain text.",
            place=str(path),
        )
    encoding = next((name for mark, name in MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding, "surrogateescape" if encoding.startswith("utf-8") else "strict")
    except UnicodeDecodeError:
        raise InputError(f"this is not whole {encoding.upper()} text", RESAVE, place=str(path)) from None
    return STRAY_BYTES.sub(lambda run: _western(run, path), text)


def _western(run: re.Match[str], path: Path) -> str:
    """Bytes that are not UTF-8, read as Windows-1252 where no other code page is likely.

    That is so for punctuation and for an accent or two in a Latin word. Other scripts come in whole words.
    """
    data = run.group().encode("utf-8", "surrogateescape")
    text = data.decode("cp1252", "replace")
    beside = run.string[max(run.start() - 1, 0) : run.start()] + run.string[run.end() : run.end() + 1]
    letters = [c for c in text if c not in PUNCTUATION]
    in_word = re.search("[A-Za-z]", beside) or text == "à"
    are_accents = len(letters) <= 2 and "".join(letters).isalpha() and in_word
    if len(data) <= 3 and (are_accents or not letters):
        return text
    line = len(re.findall(r"\r\n?|\n", run.string[: run.start()])) + 1
    cause = (
        f"byte 0x{data[0]:02X} is not UTF-8, and the file does not say which code page (encoding) it is in"
    )
    raise InputError(cause, RESAVE, place=f"{path}: line {line}")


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
