"""Decodes bytes to text.

Encodings are tried in a fixed order, since a guess from letter frequencies corrupts short files.
"""

import codecs
import re
from collections.abc import Iterator
from typing import NoReturn

from sequencer.curriculum.findings import Finding, InvalidInput, phrase

FALLBACK_ENCODING = "cp1252"

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_NOT_FOR_FILES = ("idna", "punycode", "raw-unicode-escape", "undefined", "unicode-escape", "utf-7")
_OTHER_SCRIPT = re.compile(rb"([\xa1-\xff])(?!\1)[\xa1-\xff]{5}")
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")


def decode_text(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """Return the text and its encoding: the one asked for, or the one marked, or UTF-8, or else cp1252."""
    marked = marked_encoding(data)
    asked = _codec_name(encoding) if encoding else None
    if asked and marked and marked.startswith(asked):
        asked = marked  # The file says which byte order a plain "utf-16" has.
    stated = asked or marked
    candidates = [stated] if stated else _likely_encodings(data)
    for name in candidates:
        try:
            text = data.decode(name).lstrip("\ufeff").rstrip("\x00\x1a")
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(name, "replace").count("\n") + 1
            continue
        if len(_CONTROL.findall(text, 0, 2_000)) > 50:
            _refuse(
                phrase("The file is not text, a workbook or an LMS archive."),
                phrase("Save it as CSV or XLSX."),
            )
        if "\x00" in text:
            line = text.count("\n", 0, text.index("\x00")) + 1
            _refuse(
                phrase("Line {line} has a zero byte, which is not text.", line=line),
                phrase("Remove it, or choose the encoding."),
            )
        return text, name
    message = phrase("Line {line} is not {encoding} text.", line=line, encoding=stated or "utf-8")
    raise InvalidInput(Finding("error", message, kind="encoding", fix=phrase("Choose the file's encoding.")))


def _likely_encodings(data: bytes) -> Iterator[str]:
    """Yield the encodings to try for a file that states none: UTF-8, then cp1252 if it looks Western.

    Western text has neither long runs of high bytes, nor more valid UTF-8 than invalid.
    """
    yield "utf-8"
    text = data.decode("utf-8", "replace")
    beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
    if 2 * text.count("\ufffd") >= beyond_ascii and not _OTHER_SCRIPT.search(data):
        yield FALLBACK_ENCODING


def marked_encoding(data: bytes) -> str | None:
    """Return the encoding that the first bytes show, or None.

    The signs are a byte-order mark, or the zero bytes that UTF-16 has in every other place.
    """
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 3 and letters.count(0) <= len(letters) / 20:
            return name
    return None


def _codec_name(encoding: str) -> str:
    """Return Python's name for an encoding. Refuse one that is unknown, or is not meant for files."""
    try:
        name = codecs.lookup(encoding).name
        "a".encode(name)
    except (LookupError, ValueError):
        name = "undefined"
    if name in _NOT_FOR_FILES:
        _refuse(
            phrase("There is no encoding called “{encoding}”.", encoding=encoding),
            phrase("Choose one such as utf-8 or cp1252."),
        )
    return name


def _refuse(message: str, fix: str) -> NoReturn:
    raise InvalidInput(Finding("error", message, kind="encoding", fix=fix))
