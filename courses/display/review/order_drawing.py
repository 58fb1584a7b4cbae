"""Draws two orders as two rows, with a band for each run of units that stays, and a line for each move."""

from typing import NamedTuple

from courses.services.review.path_reports import PathComparison

# The drawing is 100 by 100. A unit that only one row has is a stub of this length.
_STUB = 22


class OrderBand(NamedTuple):
    """An SVG polygon. Its `kind` is "same", "moved", "added" or "removed"."""

    kind: str
    points: str


def draw_orders(comparison: PathComparison) -> list[OrderBand]:
    """Return the shapes between the reference order, at the top, and the path's, with the changes last."""
    old = {code: place for place, code in enumerate(comparison.old)}
    new = {code: place for place, code in enumerate(comparison.new)}
    kinds = {change.code: change.kind for change in comparison.changes}
    width = 100 / max(len(old), len(new), 1)

    def band(kind: str, top: int, bottom: int, length: int, heights: tuple[int, int] = (0, 100)) -> OrderBand:
        upper, lower = heights
        corners = [(top, upper), (top + length, upper), (bottom + length, lower), (bottom, lower)]
        return OrderBand(kind, " ".join(f"{place * width:.2f},{height}" for place, height in corners))

    runs: list[list[int]] = []  # The place at the top, the place at the bottom, and the length.
    changed = []
    for code, place in new.items():
        if code not in old:
            changed.append(band("added", place, place, 1, (100 - _STUB, 100)))
        elif code in kinds:
            changed.append(band("moved", old[code], place, 1))
        elif runs and (old[code] - runs[-1][0], place - runs[-1][1]) == (runs[-1][2], runs[-1][2]):
            runs[-1][2] += 1
        else:
            runs.append([old[code], place, 1])
    for code, place in old.items():
        if code not in new:
            changed.append(band("removed", place, place, 1, (0, _STUB)))
    return [band("same", top, bottom, length) for top, bottom, length in runs] + changed
