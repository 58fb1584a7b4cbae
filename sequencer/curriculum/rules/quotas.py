"""Says what fulfils a group, in whole numbers, so that sums of credits are exact."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..parts import Group, Unit

# Credits this close to a fraction with at most this denominator are that fraction. So 0.3333 is a third.
_READINGS = ((1000, 1e-9), (24, 0.99e-4))
# Finer weights than these would be lost in the solver's tolerances.
_MAX_SCALE = 1_000_000


class GroupQuota(NamedTuple):
    """How much fulfils a group (`asked`), and the `weights` of the units that count towards it, by code.

    `scale` is the weight of one credit, or 1 where the group counts units.
    """

    asked: int
    weights: dict[str, int]
    scale: int = 1

    @property
    def offered(self) -> int:
        """The weight of all the units that count."""
        return sum(self.weights.values())


def quota_of(group: Group, members: Sequence[Unit], *, with_extras: bool = False) -> GroupQuota:
    """Return what fulfils the group that has these units. Extra units do not count, unless `with_extras`."""
    counted = [unit for unit in members if with_extras or not unit.extra]
    if not group.choose_credits:
        asked = group.choose if group.kind == "optional" else len(counted)
        return GroupQuota(asked, {unit.code: 1 for unit in counted})
    amounts = {group.choose_credits, *(unit.credits for unit in members)}
    scale = math.lcm(1000, *(as_fraction(amount).denominator for amount in amounts))
    if scale <= _MAX_SCALE:
        weight_of = {amount: int(as_fraction(amount) * scale) for amount in amounts}
    else:
        scale = 1000
        weight_of = {amount: round(amount * scale) for amount in amounts}
    weights = {unit.code: weight_of[unit.credits] for unit in counted if weight_of[unit.credits]}
    return GroupQuota(weight_of[group.choose_credits], weights, scale)


def quota_field(group: Group, asked: int, scale: int) -> dict[str, float]:
    """Return the field and value with which an optional group asks for that weight."""
    return {"choose_credits": asked / scale} if group.choose_credits else {"choose": asked}


@lru_cache(maxsize=4096)
def as_fraction(credits: float) -> Fraction:
    """Return the simple fraction that the number stands for, or else its nearest thousandth."""
    for denominator, tolerance in _READINGS:
        fraction = Fraction(credits).limit_denominator(denominator)
        if abs(fraction - credits) < tolerance:
            return fraction
    return Fraction(round(credits * 1000), 1000)
