"""Sequential-ordering files, as in TSPLIB: a square matrix of link costs, with or without a header.

An entry of -1 in row i and column j says that j precedes i. A path runs from the first node to the last.
"""

import math
import re

import numpy as np

from sequencer.curriculum.findings import InvalidInput
from sequencer.curriculum.limits import MAX_UNITS
from sequencer.search import MAX_LINK_COST, Loop, Precedences, Problem
from sequencer.search.kernel import Integers

MAX_SOP_BYTES = 256 * 1024**2
_MATRIX_HEADING = re.compile(rb"EDGE_WEIGHT_SECTION[ \t]*:?", re.IGNORECASE)
_SETTING = re.compile(rb"^[ \t]*(\w+)[ \t]*:[ \t]*(\S+)", re.MULTILINE)


def read_sop(data: bytes) -> Problem:
    """Raises `InvalidInput`, with the place where there is one. Rows and columns count from 1."""
    if len(data) > MAX_SOP_BYTES:
        raise InvalidInput(f"The file is larger than the limit of {MAX_SOP_BYTES // 1024**2} MB.")
    *header, body = _MATRIX_HEADING.split(data.removeprefix(b"\xef\xbb\xbf"), maxsplit=1)
    settings = {key.upper(): value.upper() for key, value in _SETTING.findall(b"".join(header))}
    if settings.get(b"EDGE_WEIGHT_FORMAT", b"FULL_MATRIX") != b"FULL_MATRIX":
        raise InvalidInput("EDGE_WEIGHT_FORMAT must be FULL_MATRIX.")
    matrix = _square(_numbers(body.rstrip().removesuffix(b"EOF")))
    size = len(matrix)
    if settings.get(b"DIMENSION", b"%d" % size) != b"%d" % size:
        raise InvalidInput(f"The matrix has {size} rows, which is not the header's DIMENSION.")

    np.fill_diagonal(matrix, 0)
    for row, column in np.argwhere((matrix < -1) | (matrix > MAX_LINK_COST))[:1] + 1:
        raise InvalidInput(f"Row {row}, column {column} must be -1, or a cost from 0 to {MAX_LINK_COST:,}.")
    precedes = np.ascontiguousarray(matrix.T == -1)
    precedes[0, 1:] = precedes[:-1, -1] = True
    try:
        return Problem(Precedences(precedes), adjacent=np.maximum(matrix, 0).astype(np.int32))
    except Loop:
        raise InvalidInput(
            "No order is valid: the -1 entries form a loop, or put a node before the first or after the last."
        ) from None


def _numbers(body: bytes) -> Integers:
    rows = [np.zeros(0, np.int64)]
    for line in body.splitlines():
        words = line.split()
        try:
            rows.append(np.array([int(word) for word in words], np.int64))
        except (ValueError, OverflowError):
            word = next(word for word in words if not re.fullmatch(rb"[-+]?\d{1,18}", word))
            shown = repr(word[:20])[2:-1]
            raise InvalidInput(
                f"“{shown}” is not a whole number of a usable size. A sequential-ordering file holds a matrix "
                "of whole numbers, alone or after a header that ends with EDGE_WEIGHT_SECTION."
            ) from None
    return np.concatenate(rows)


def _square(numbers: Integers) -> Integers:
    """The matrix, which its number of rows may precede."""
    if not len(numbers):
        raise InvalidInput("The file holds no matrix.")
    size = math.isqrt(len(numbers))
    if size > MAX_UNITS:
        raise InvalidInput(f"The file has {size:,} nodes. The limit is {MAX_UNITS:,}.")
    is_counted = len(numbers) == size**2 + 1 and numbers[0] == size
    is_bare = len(numbers) == size**2 and (size > 1 or numbers[0] == 0)
    if is_counted or is_bare:
        return numbers[-(size**2) :].reshape(size, size)
    if 0 < (stated := int(numbers[0])) <= MAX_UNITS:
        raise InvalidInput(
            f"{stated} nodes need {stated**2:,} entries, but the file has {len(numbers) - 1:,}."
        )
    raise InvalidInput(f"The file's {len(numbers):,} numbers do not make a square matrix.")
