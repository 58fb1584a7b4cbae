"""Takes single files out of a zip or tar archive, within the limits. Nothing is written to disk."""

import gzip
import io
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import IO, BinaryIO, NoReturn, TypeAlias, cast

from sequencer.curriculum.findings import Finding, InvalidInput, phrase
from sequencer.curriculum.limits import MAX_ARCHIVE_BYTES, MAX_UNPACKED_BYTES

from .import_log import quoted
from .size_limits import megabytes, refuse_past_limit

# Takes an entry's name, its size, and a function that reads so many of its first bytes.
EntryReader: TypeAlias = Callable[[str, int, Callable[[int], bytes]], None]

MAX_ENTRIES = 150_000
# A tar has no index, so its media must be inflated to be passed over.
MAX_PASSED_BYTES = 2 * MAX_ARCHIVE_BYTES

_MAX_INDEX_BYTES = 16 * 1024**2
_MAX_HEADER_BYTES = 16 * 1024
_CHUNK = 1024**2
_OUTSIDE = re.compile(r"^/|^[A-Za-z]:/|(?:^|/)\.\.(?:/|$)")
_DAMAGE_ERRORS = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    EOFError,
    IndexError,
    NotImplementedError,
    OSError,
    OverflowError,
    ValueError,
)
_DAMAGED = phrase("The archive is damaged or cut short.")


def refuse_damaged(cause: str = _DAMAGED) -> NoReturn:
    """Raise `InvalidInput` for a file that cannot be opened, and suggest exporting it again."""
    raise InvalidInput(
        Finding("error", cause, kind="broken_file", fix=phrase("Export or download it again."))
    )


def inner_path(name: str) -> str:
    """Return an entry's name with forward slashes. Refuse one that leads out of the archive."""
    path = name.replace("\\", "/")
    if _OUTSIDE.search(path):
        message = phrase("The archive is unsafe: the path {name} leads outside it.", name=quoted(name))
        raise InvalidInput(Finding("error", message, kind="unsafe_file"))
    return path.removeprefix("./")


def folder_of(name: str, paths: Iterable[str]) -> str | None:
    """Return the folder that holds a file of this name: "" for the top, or else one just below it, or None.

    An archive that was unpacked and zipped again has gained a folder.
    """
    folders = [path.removesuffix(name) for path in paths if name in (path, path.partition("/")[2])]
    return min(folders, key=len, default=None)


@contextmanager
def _reporting_damage() -> Iterator[None]:
    """Turn the many errors that `zipfile` and `tarfile` raise for a bad archive into one refusal."""
    try:
        yield
    except InvalidInput:
        raise
    except _DAMAGE_ERRORS:
        refuse_damaged()


def check_unpacked(size: int) -> None:
    """Refuse a file that unpacks to this many bytes, if that is past the limit."""
    if size > MAX_UNPACKED_BYTES:
        limit = megabytes(MAX_UNPACKED_BYTES)
        refuse_past_limit(
            phrase("The file is too large unpacked. The limit is {limit}, not counting media.", limit=limit)
        )


def _check_entries(count: int) -> None:
    if count > MAX_ENTRIES:
        refuse_past_limit(
            phrase("The archive holds too many files. The limit is {max_entries:,}.", max_entries=MAX_ENTRIES)
        )


class _IndexGuard:
    """A stream that refuses a very large read.

    `zipfile` loads an archive's whole index with one read, whatever its size.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        self.seek = stream.seek
        self.tell = stream.tell

    def seekable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        if size > _MAX_INDEX_BYTES:
            limit = megabytes(_MAX_INDEX_BYTES)
            refuse_past_limit(
                phrase("The archive holds too many files. The limit for their list is {limit}.", limit=limit)
            )
        return self.stream.read(size)


class Zip:
    """A zip archive, open for reading. All that is read from it counts towards one size limit."""

    def __init__(self, stream: BinaryIO) -> None:
        with _reporting_damage():
            self._archive = zipfile.ZipFile(cast(IO[bytes], _IndexGuard(stream)))
        _check_entries(len(self._archive.filelist))
        self.entries = {inner_path(entry.filename): entry for entry in self._archive.filelist}
        self._unpacked = 0

    def expect(self, names: list[str]) -> None:
        """Refuse at once if reading all these entries would pass the limit."""
        check_unpacked(self._unpacked + sum(self.entries[name].file_size for name in names))

    def read(self, name: str) -> bytes:
        """Return one entry's content."""
        self.expect([name])
        self._unpacked += self.entries[name].file_size
        with _reporting_damage(), self._open(name) as file:
            return b"".join(iter(lambda: file.read(_CHUNK), b""))

    def read_start(self, name: str, size: int) -> bytes:
        """Return an entry's first bytes. They do not count towards the limit, so the caller must keep one."""
        with _reporting_damage(), self._open(name) as file:
            return file.read(size)

    def _open(self, name: str) -> IO[bytes]:
        entry = self.entries[name]
        if entry.flag_bits & 1:
            refuse_damaged(phrase("The archive is protected by a password."))
        # The other methods inflate without a bound, whatever size the entry declares.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            refuse_damaged(phrase("The archive is compressed by an unusual method."))
        return self._archive.open(entry)


class _ForwardOnlyStream:
    """A stream that only moves forward, and refuses to read more than its `read_allowance`.

    The allowance is needed because `tarfile` loads a header of any declared size.
    """

    def __init__(self, stream: BinaryIO | gzip.GzipFile) -> None:
        self.stream = stream
        self.position = 0
        self.read_allowance = _MAX_HEADER_BYTES

    def tell(self) -> int:
        return self.position

    def read(self, size: int) -> bytes:
        self.read_allowance -= size
        if size < 0 or self.read_allowance < 0:
            refuse_damaged()
        data = self.stream.read(size)
        self.position += len(data)
        return data

    def seek(self, position: int) -> None:
        if position < self.position:
            refuse_damaged()
        if position > MAX_PASSED_BYTES:
            limit = megabytes(MAX_PASSED_BYTES)
            refuse_past_limit(
                phrase(
                    "The archive is too large unpacked. The limit is {limit}, media included.", limit=limit
                )
            )
        while data := self.stream.read(min(_CHUNK, position - self.position)):
            self.position += len(data)


def read_tar(
    stream: BinaryIO, is_wanted: Callable[[str], object], read_other: EntryReader | None = None
) -> dict[str, bytes]:
    """Return the wanted files of a tar or tar.gz by name, reading it in one pass.

    `read_other` is offered each other file. What it reads does not count towards the limit.
    """
    is_gzipped = stream.read(2) == b"\x1f\x8b"
    stream.seek(0)
    source = _ForwardOnlyStream(gzip.GzipFile(fileobj=stream, mode="rb") if is_gzipped else stream)
    files: dict[str, bytes] = {}
    unpacked = count = 0
    with _reporting_damage(), tarfile.TarFile(fileobj=cast(io.BytesIO, source)) as archive:
        while entry := archive.next():
            count += 1
            _check_entries(count)
            # `tarfile` remembers every entry and global header, which would grow without a bound.
            archive.members.clear()  # type: ignore[attr-defined]
            archive.pax_headers = {}
            name = inner_path(entry.name)
            if entry.isfile() and is_wanted(name):
                unpacked += entry.size
                check_unpacked(unpacked)
                source.read_allowance = entry.size
                files[name] = source.read(entry.size)
            elif entry.isfile() and read_other:
                source.read_allowance = entry.size
                read_other(name, entry.size, source.read)
            source.read_allowance = _MAX_HEADER_BYTES
        # `tarfile` takes a cut-off file for a whole one, so check that the end marker was there.
        if source.position < archive.offset + tarfile.BLOCKSIZE:
            refuse_damaged()
        source.seek(source.position + _CHUNK)  # The checksum stands after the padding.
    return files
