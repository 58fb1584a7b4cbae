"""Text and tables for a terminal or a pipe. What users wrote never acts as markup or as an escape code."""

import re
import sys
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from django.core.management.base import OutputWrapper
from rich.cells import cell_len
from rich.console import Console, RenderableType
from rich.table import Table
from rich.text import Text

# Control characters, and the marks that turn the direction of a line around.
_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
# In a pipe nothing wraps, so that `grep` finds whole rows.
_PIPE_WIDTH = 100_000
_NARROWEST_PROSE = 16


def printable(text: str) -> str:
    return _UNSAFE.sub(" ", text)


class Column(NamedTuple):
    """Only prose is ever wrapped. A column whose cells are all empty is left out."""

    header: str
    kind: Literal["prose", "code", "number"] = "code"


class Terminal:
    def __init__(self, output: OutputWrapper) -> None:
        self.output = output
        self.is_terminal = output.isatty()
        self.width = Console().width if self.is_terminal else _PIPE_WIDTH

    def line(self, text: str = "", style: str = "") -> None:
        self._write(Text(printable(text), style), self.width)

    def table(self, columns: Sequence[Column], rows: Iterable[Sequence[str]]) -> None:
        cells = [[" ".join(printable(cell).splitlines()) for cell in row] for row in rows]
        shown = [place for place in range(len(columns)) if any(row[place] for row in cells)]
        table = Table(box=None, pad_edge=False, header_style="bold")
        least_width = 0
        for place in shown:
            header, kind = columns[place]
            widest = max(cell_len(header), *(cell_len(row[place]) for row in cells))
            least_width += 2 + (min(widest, _NARROWEST_PROSE) if kind == "prose" else widest)
            justify: Literal["left", "right"] = "right" if kind == "number" else "left"
            table.add_column(header, justify=justify, no_wrap=kind != "prose", overflow="fold")
        for row in cells:
            table.add_row(*(Text(row[place]) for place in shown))
        if cells:
            self.line()
            self._write(table, max(self.width, least_width))

    def _write(self, content: RenderableType, width: int) -> None:
        console = Console(width=width, height=1, force_terminal=self.is_terminal)
        with console.capture() as captured:
            console.print(content)
        text = "\n".join(line.rstrip() for line in captured.get().splitlines())
        encoding = getattr(self.output, "encoding", None) or sys.getdefaultencoding()
        self.output.write(text.encode(encoding, "replace").decode(encoding))
