"""Puts one rule in place of a code inside another, without changing what the rest of it means."""

from collections import Counter
from collections.abc import Mapping
from itertools import count

from sequencer.curriculum.findings import InvalidInput, phrase

from .expression import Rule, all_of, any_of, at_least

# Uneven weights can take exponentially many cases to spell out, and nobody could read such a rule.
_MAX_CASES = 500


def rewritten(rule: "Rule | bool | None", replacements: Mapping[str, "Rule | bool"]) -> "Rule | bool":
    """Return the rule with those codes replaced. True always holds, and False never does."""
    if rule is None or isinstance(rule, bool):
        return rule is not False
    if isinstance(rule, str):
        return replacements.get(rule, rule)
    parts = [rewritten(part, replacements) for part in rule.parts]
    # Two parts may have become the same, and then that one counts twice.
    weights = Counter(part for part in parts if not isinstance(part, bool))
    return weighing(rule.count - parts.count(True), weights)


def weighing(needed: int, weights: Mapping[Rule, int]) -> "Rule | bool":
    """Build the rule that holds when the parts that hold weigh at least `needed`.

    The result is True if that is always so, and False if never. Raises `InvalidInput` if the rule would be
    too long to read.
    """
    if needed == sum(weights.values()):
        return all_of(part for part, weight in weights.items() if weight) or True
    by_weight: dict[int, list[Rule]] = {}
    for part, weight in weights.items():
        if weight:
            by_weight.setdefault(min(weight, max(needed, 1)), []).append(part)
    classes = sorted(by_weight.items(), reverse=True)
    cases = count()

    def from_class(first: int, needed: int) -> "Rule | bool":
        """Build the rule for `needed` from the classes of equal weight, starting at the class `first`."""
        if needed <= 0:
            return True
        if needed > sum(weight * len(parts) for weight, parts in classes[first:]):
            return False
        if next(cases) > _MAX_CASES:
            raise InvalidInput(
                phrase("The rules that name it would grow too long to read. Change them first.")
            )
        weight, parts = classes[first]
        ways = []
        enough = -(-needed // weight)  # Rounded up.
        for taken in range(min(len(parts), enough), -1, -1):
            rest = from_class(first + 1, needed - taken * weight)
            if rest is False:
                break
            ways.append(all_of([at_least(taken, parts), None if rest is True else rest]))
        return any_of(ways) or False

    return from_class(0, needed)
