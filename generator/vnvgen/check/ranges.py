"""What a branch tells about an integer: an interval with a few holes."""

from __future__ import annotations

from math import inf
from typing import NamedTuple

_WIDEST_REMEMBERED_GAP = 8


class Range(NamedTuple):
    low: float = -inf
    high: float = inf
    holes: frozenset[int] = frozenset()

    def holds(self, number: int) -> bool:
        return self.low <= number <= self.high and number not in self.holes

    def is_empty(self) -> bool:
        return self.low > self.high

    def meet(self, other: Range) -> Range:
        """The numbers that both hold."""
        return _trimmed(
            max(self.low, other.low), min(self.high, other.high), self.holes | other.holes
        )

    def excludes(self, other: Range) -> bool:
        return self.meet(other).is_empty()

    def hull(self, other: Range, widen: bool = False) -> Range:
        """A range with the numbers that either holds. `widen` drops a bound that has moved, so
        that the passes through a loop come to an end."""
        if self == other:
            return self
        if self.is_empty() or other.is_empty():
            return ANYTHING
        low, high = min(self.low, other.low), max(self.high, other.high)
        holes = {0, *self.holes}
        if widen:
            low, high = low if low == self.low else -inf, high if high == self.high else inf
        else:
            holes |= other.holes
            below, above = min(self.high, other.high), max(self.low, other.low)
            if 1 < above - below <= _WIDEST_REMEMBERED_GAP:
                holes.update(range(int(below) + 1, int(above)))
        return _trimmed(
            low, high, frozenset(n for n in holes if not (self.holds(n) or other.holds(n)))
        )

    def shifted(self, step: int) -> Range:
        return Range(self.low + step, self.high + step, frozenset(n + step for n in self.holes))


def _trimmed(low: float, high: float, holes: frozenset[int]) -> Range:
    if not holes:
        return Range(low, high)
    while low in holes:
        low += 1
    while high in holes:
        high -= 1
    return Range(low, high, frozenset(n for n in holes if low < n < high))


def exactly(number: int) -> Range:
    return Range(number, number)


def comparison(operator: str, number: int) -> tuple[Range, Range]:
    """The values of x for which `x operator number` is true, and those for which it is false."""
    if operator in ("==", "!="):
        yes, no = exactly(number), Range(holes=frozenset((number,)))
    elif operator in ("<", ">="):
        yes, no = Range(high=number - 1), Range(low=number)
    else:
        yes, no = Range(high=number), Range(low=number + 1)
    return (yes, no) if operator in ("==", "<", "<=") else (no, yes)


ANYTHING = Range()
NONZERO, ZERO = comparison("!=", 0)
# Inside `if (a || b)`, no range says what is known of `a` or of `b` alone, so each gets this empty
# range. It contradicts every later test of them, and a trait with such a condition is dropped: in
# doubt, the checker accepts.
ENTANGLED = Range(1, 0)
