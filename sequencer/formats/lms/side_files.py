"""Reads the files that hold an archive's details, such as an activity's settings or a page's text.

They may be huge, since a backup keeps students' work in them, and a course can do without any of them. So
only the start of each is read, and a damaged one gives a warning, not a refusal.
"""

import re
from collections.abc import Callable
from xml.etree.ElementTree import Element

from sequencer.curriculum.findings import Finding, InvalidInput, phrase
from sequencer.formats.untrusted.archive import EntryReader, Zip
from sequencer.formats.untrusted.import_log import listing
from sequencer.formats.untrusted.safe_xml import leading_tree
from sequencer.formats.untrusted.size_limits import megabytes, refuse_past_limit

_MEGABYTE = 1024**2
# Pairs of a total and a size: until so much has been read, so much is read of each file. Then nothing is.
_BYTE_ALLOWANCES = ((24 * _MEGABYTE, _MEGABYTE), (64 * _MEGABYTE, 16 * 1024))
# Many items may name one file, and each use costs time.
_MAX_BYTES_USED = 128 * _MEGABYTE
_ELEMENT_ALLOWANCES = ((400_000, 10_000), (1_200_000, 150))


def _allowance(allowances: tuple[tuple[int, int], ...], spent: int) -> int:
    return next((size for total, size in allowances if spent < total), 0)


class SideFiles:
    """The starts of some files of one archive, within one budget."""

    def __init__(self) -> None:
        self._heads: dict[str, bytes] = {}
        self._cut: set[str] = set()
        self._trees: dict[str, Element | None] = {}
        self._unread: list[str] = []
        self._bytes = self._bytes_used = self._elements = 0

    def load(self, archive: Zip, name: str) -> None:
        """Take the start of a zip archive's entry, if it has one of this name."""
        if name in archive.entries and name not in self._heads:
            self._keep(name, archive.entries[name].file_size, lambda size: archive.read_start(name, size))

    def tar_reader(self, wanted: re.Pattern[str]) -> EntryReader:
        """Return a function for `read_tar` that takes the start of each entry whose name matches."""

        def take(name: str, size: int, read: Callable[[int], bytes]) -> None:
            if wanted.fullmatch(name):
                self._keep(name, size, read)

        return take

    def _keep(self, name: str, size: int, read: Callable[[int], bytes]) -> None:
        head = self._heads[name] = read(min(size, _allowance(_BYTE_ALLOWANCES, self._bytes)))
        self._bytes += len(head)
        if len(head) < size:
            self._cut.add(name)

    def text(self, name: str) -> str:
        """Return the start of a loaded file as text, or "" for any other name."""
        return self._use(name).decode("utf-8", "replace")

    def tree(self, name: str) -> Element | None:
        """Return the first elements of a loaded XML file, or None if there are none."""
        self._use(name)
        if name in self._heads and name not in self._trees:
            self._trees[name] = self._parse(name)
        return self._trees.get(name)

    def _use(self, name: str) -> bytes:
        head = self._heads.get(name, b"")
        self._bytes_used += len(head)
        if self._bytes_used > _MAX_BYTES_USED:
            limit = megabytes(_MAX_BYTES_USED)
            refuse_past_limit(
                phrase("The archive's items hold too much text. The limit is {limit}.", limit=limit)
            )
        return head

    def _parse(self, name: str) -> Element | None:
        allowance = _allowance(_ELEMENT_ALLOWANCES, self._elements)
        try:
            root = leading_tree(self._heads[name], name, allowance, is_cut=name in self._cut)
        except InvalidInput as refusal:
            if refusal.findings[0].kind != "broken_file":
                raise
            self._elements += allowance
            root = None
        if root is None:
            self._unread.append(name)
            return None
        self._elements += sum(1 for _ in root.iter())
        # Settings are plain values, and lists follow them. A file that is cut before any list may lack some.
        if name in self._cut and root.find("*/*/*") is None:
            self._unread.append(name)
        return root

    def warnings(self) -> tuple[Finding, ...]:
        """Return a warning about the files whose settings could not be read, if there are any."""
        if not self._unread:
            return ()
        message = phrase(
            "Damaged or too large, so dates or marks may be missing: {unread}.", unread=listing(self._unread)
        )
        return (
            Finding("warning", message, kind="unread_file", fix=phrase("Check those items against the LMS.")),
        )
