"""Places a learner's units in terms, and explains the result. `curriculum.terms` holds the search itself.

`progress` works out which terms are over. `stage` chooses the units and their terms, with the adviser's
`pins`. `reasons`, `warnings` and `moves` say what binds, what gave way and what changed.
"""

from .pins import pin_obstacle

__all__ = ["pin_obstacle"]
