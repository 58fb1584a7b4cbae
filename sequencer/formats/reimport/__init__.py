"""Merges an LMS's course into a stored one, so that the changes of both sides last.

It compares three versions: what the last import said, the stored course, and what the LMS says now.
`identities` and `matching` find which items are the same, `field_merge` and `order_merge` settle their
fields and order, and `merge` puts the course together. `steady_estimates` keeps study times from
shifting, and `live_gaps` keeps what a running LMS does not tell.
All of it is pure: the caller stores the memory.
"""

from .merge import merge_import, without_units
from .steady_estimates import estimates_in, with_steady_estimates
from .values import NO_CHOICES, ImportChoices, LastImport, MergedImport, Overlap

__all__ = [
    "NO_CHOICES",
    "ImportChoices",
    "LastImport",
    "MergedImport",
    "Overlap",
    "estimates_in",
    "merge_import",
    "with_steady_estimates",
    "without_units",
]
