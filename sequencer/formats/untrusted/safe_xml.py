"""Parses untrusted XML: no entities, and a bound on depth and size.

Tags lose their namespace prefix.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from sequencer.curriculum.findings import Finding, InvalidInput, phrase

from .archive import check_unpacked, refuse_damaged
from .import_log import quoted
from .size_limits import refuse_past_limit
from .text_decoding import decode_text

MAX_DEPTH = 100
MAX_MARKUP = 1_500_000

_DECLARED_ENCODING = re.compile(rb"""<\?xml[^>]{1,50}encoding=["'](?!utf)([-\w]+)""", re.IGNORECASE)


class XmlReader:
    """A parser for the XML files of one archive, which all count towards one limit."""

    def __init__(self) -> None:
        self.markup = self.size = 0

    def tree(self, data: bytes, name: str) -> Element:
        """Parse a file, and return its root element. `name` is for messages."""
        builder = TreeBuilder()
        self.scan(data, name, builder.start, builder.end, builder.data)
        return builder.close()

    def count(self, data: bytes) -> None:
        """Count a file's bytes and elements towards the limits, without parsing it."""
        self.size += len(data)
        check_unpacked(self.size)
        # An estimate that needs no parsing: opening tags, and half an element for each attribute.
        self.markup += data.count(b"<") - data.count(b"</") + data.count(b"=") // 2
        if self.markup > MAX_MARKUP:
            refuse_past_limit(
                phrase(
                    "The file holds too much XML. The limit is {max_markup:,} elements.",
                    max_markup=MAX_MARKUP,
                )
            )

    def scan(
        self,
        data: bytes,
        name: str,
        on_start: Callable[[str, dict[str, str]], object],
        on_end: Callable[[str], object],
        on_text: Callable[[str], object],
        *,
        is_cut: bool = False,
    ) -> None:
        """Parse a file without building a tree, and call back for each tag and run of text.

        With `is_cut`, the data is only the file's start, and may end anywhere.
        """
        self.count(data)
        depth = 0

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal depth
            depth += 1
            if depth > MAX_DEPTH:
                refuse_past_limit(
                    phrase(
                        "{name} is nested too deeply. The limit is {max_depth} levels.",
                        name=quoted(name),
                        max_depth=MAX_DEPTH,
                    )
                )
            on_start(tag.rpartition(":")[2], attributes)

        def end(tag: str) -> None:
            nonlocal depth
            depth -= 1
            on_end(tag.rpartition(":")[2])

        def doctype(_name: str, _system: str | None, _public: str | None, has_declarations: int) -> None:
            if has_declarations:
                message = phrase(
                    "{name} is unsafe: it has a DOCTYPE that can declare an XML entity.", name=quoted(name)
                )
                raise InvalidInput(Finding("error", message, kind="unsafe_file"))

        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = on_text, doctype
        try:
            parser.Parse(_decoded(data.lstrip()), not is_cut)
        except InvalidInput:
            raise
        except (expat.ExpatError, LookupError, ValueError) as error:
            refuse_damaged(
                phrase("{name} is not well-formed XML: {error}.", name=quoted(name), error=str(error)[:100])
            )


class _EnoughElements(Exception):
    pass


def leading_tree(data: bytes, name: str, max_elements: int, *, is_cut: bool) -> Element | None:
    """Parse a file's first elements, and return its root, or None. `is_cut` is as for `XmlReader.scan`."""
    builder = TreeBuilder()
    open_tags: list[str] = []
    count = 0

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal count
        if count == max_elements:
            raise _EnoughElements
        count += 1
        open_tags.append(tag)
        builder.start(tag, attributes)

    def end(_tag: str) -> None:
        builder.end(open_tags.pop())

    with suppress(_EnoughElements):
        XmlReader().scan(data, name, start, end, builder.data, is_cut=is_cut)
    for tag in reversed(open_tags):
        builder.end(tag)
    return builder.close() if count else None


def _decoded(data: bytes) -> bytes | str:
    """Decode a file that declares an encoding other than Unicode's, and leave any other to expat.

    Of the encodings with several bytes a letter, expat knows only Unicode's.
    """
    declared = _DECLARED_ENCODING.match(data)
    return decode_text(data, declared[1].decode())[0] if declared else data


def text_at(element: Element | None, path: str) -> str:
    """Return the text at a path below an element, on one line, or "" where there is none."""
    return "" if element is None else " ".join((element.findtext(path) or "").split())
