"""Opens a path, bytes or a stream as one kind of object, from whose first bytes its format can be told."""

import io
import os
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, Literal, NoReturn, TypeAlias, cast

from sequencer.curriculum.findings import Finding, InvalidInput, phrase
from sequencer.curriculum.limits import MAX_ARCHIVE_BYTES, MAX_FILE_BYTES

from .archive import Zip
from .import_log import quoted
from .size_limits import megabytes, refuse_past_limit
from .text_decoding import marked_encoding

Source: TypeAlias = str | os.PathLike[str] | os.PathLike[bytes] | bytes | bytearray | memoryview | BinaryIO
ArchiveKind: TypeAlias = Literal["zip", "tar"]

_HEAD_BYTES = 65_536
_TAR_HEADER_BYTES = 512
_CHUNK_BYTES = 1024**2
_WHAT_TO_PASS = "Pass a path, bytes or a binary stream."


class OpenedFile:
    """A file that is open for reading. An archive that is past the size limit is refused at once.

    `head` holds the first bytes. `archive_kind` is None for a file that is not an archive. `name` may be
    empty, and may not match the content.
    """

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self.stream = stream
        self.name = name
        self.size = stream.seek(0, os.SEEK_END)
        stream.seek(0)
        self.head = stream.read(_HEAD_BYTES)
        stream.seek(0)
        self.archive_kind = _archive_kind(self.head)
        if self.archive_kind and self.size > MAX_ARCHIVE_BYTES:
            refuse_past_limit(
                phrase(
                    "The archive is too large. The limit is {max_archive_bytes}.",
                    max_archive_bytes=megabytes(MAX_ARCHIVE_BYTES),
                )
            )

    @cached_property
    def zip(self) -> Zip | None:
        """Return the file as a zip archive, or None if it is not one."""
        return Zip(self.stream) if self.archive_kind == "zip" else None

    def head_text(self) -> str:
        """Return the first bytes as text, decoded well enough to recognise a format."""
        return self.head.decode(marked_encoding(self.head) or "utf-8", "replace").lstrip("\ufeff")

    def read_all(self) -> bytes:
        """Return the whole file, or refuse it unread if it is past the limit for JSON and spreadsheets."""
        self.stream.seek(0)
        data = self.stream.read(MAX_FILE_BYTES + 1) if self.size <= MAX_FILE_BYTES else b""
        if max(self.size, len(data)) > MAX_FILE_BYTES:  # A growing file holds more than its size said.
            limit = megabytes(MAX_FILE_BYTES)
            refuse_past_limit(
                phrase("The file is too large. The limit for JSON or a spreadsheet is {limit}.", limit=limit)
            )
        return data


@contextmanager
def open_source(source: Source, name: str = "") -> Iterator[OpenedFile]:
    """Open a path, bytes or a binary stream, and refuse anything else with `InvalidInput`.

    A path that cannot be opened raises `OSError`. A stream that the caller passed is left open.
    """
    with ExitStack() as stack:
        if isinstance(source, str | os.PathLike):
            path = _as_path(source)
            stream = stack.enter_context(_open_path(path))
            name = name or path.name
        elif isinstance(source, bytes | bytearray | memoryview):
            stream = io.BytesIO(bytes(source))
        else:
            _check_binary_stream(source)
            stream = source
        if not (hasattr(stream, "seekable") and stream.seekable()):
            copy = cast(BinaryIO, stack.enter_context(tempfile.SpooledTemporaryFile(MAX_FILE_BYTES)))
            _copy_up_to_limit(stream, copy)
            stream = copy
        yield OpenedFile(stream, str(name or ""))


def _as_path(source: str | os.PathLike[str] | os.PathLike[bytes]) -> Path:
    """Return the path as a `Path`. Refuse a string that is empty, or is plainly a file's content."""
    if source == "":
        _refuse(phrase("The path is empty."), _WHAT_TO_PASS)
    if isinstance(source, str):
        looks_like_content = "\n" in source or "\r" in source or source.lstrip("\ufeff \t")[:1] in ("{", "[")
        # "[draft] plan.csv" is a fine name. Unlike Path.exists, this takes a string of any length.
        if looks_like_content and not os.path.exists(source):  # noqa: PTH110
            _refuse(
                phrase(
                    "A string is taken as a path, but {source} looks like a file's content.",
                    source=quoted(source, 40),
                ),
                phrase("Pass content as bytes, as in text.encode()."),
            )
    return Path(os.fsdecode(source))


def _open_path(path: Path) -> BinaryIO:
    try:
        return path.open("rb")
    except ValueError:  # It has a character that no path can hold, such as NUL.
        _refuse(phrase("{path} is not a valid path.", path=quoted(str(path))), _WHAT_TO_PASS)


def _check_binary_stream(source: object) -> None:
    """Refuse anything but a stream from which bytes can be read."""
    read = getattr(source, "read", None)
    if not callable(read):
        what = "None" if source is None else f"a value of type {type(source).__name__}"
        _refuse(f"A file cannot be read from {what}.", _WHAT_TO_PASS)
    try:
        nothing = read(0)  # This shows the stream's type, and consumes none of it.
    except (TypeError, ValueError):
        _refuse(
            phrase("The stream is closed, or is not open for reading."),
            phrase('Open the file with the mode "rb".'),
        )
    if isinstance(nothing, str):
        _refuse(
            phrase("The stream gives text, not bytes."),
            phrase('Open the file with the mode "rb", or pass its path.'),
        )


def _copy_up_to_limit(pipe: BinaryIO, copy: BinaryIO) -> None:
    """Copy a stream that cannot seek. Stop just past the size limit for its kind, so that it is refused."""
    head = pipe.read(_TAR_HEADER_BYTES)
    copy.write(head)
    limit = MAX_ARCHIVE_BYTES if _archive_kind(head) else MAX_FILE_BYTES
    while copy.tell() <= limit:
        chunk = pipe.read(_CHUNK_BYTES)
        if not chunk:
            break
        copy.write(chunk)


def _archive_kind(head: bytes) -> ArchiveKind | None:
    """Tell the kind of archive from its signature. Anything gzipped is taken to be a tar."""
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return "zip"
    if head.startswith(b"\x1f\x8b") or head[257:263] in (b"ustar\x00", b"ustar "):
        return "tar"
    return None


def _refuse(message: str, fix: str) -> NoReturn:
    raise InvalidInput(Finding("error", message, kind="format", fix=fix)) from None
