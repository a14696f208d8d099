"""Finds the addresses into one VNV_VARIABLE that have to share a pin.

An object is in the cache in one piece, but two pins of a variable may lie anywhere. So the
addresses in `sum(book.text, book.text + 9)` would not be nine bytes apart.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import takewhile
from typing import NamedTuple

from ..cparse.tree import Node
from .lifetime import How
from .loan import Loan
from .places import Index, Place, Step


class SharedLoan(NamedTuple):
    first: Node  # the first access that has it
    member: list[Step]  # the path to what is pinned
    writes: bool


def shared_loans(loans: list[tuple[Place, Loan]]) -> dict[Node, SharedLoan]:
    """By the node of each access that has one. The places are in variables."""
    groups: dict[tuple[str, Node], list[tuple[Place, Loan]]] = defaultdict(list)
    for place, loan in loans:
        groups[place.name, loan.lifetime.scope].append((place, loan))
    found = {}
    for group in groups.values():
        meeting = [one for one in group if any(_meet(one, other) for other in group)]
        if meeting:
            member = _common_start([_lent_member(*each) for each in meeting])
            writes = any(loan.lifetime.writes for _, loan in meeting)
            shared = SharedLoan(meeting[0][0].node, member, writes)
            found.update({place.node: shared for place, _ in meeting})
    return found


def _meet(one: tuple[Place, Loan], other: tuple[Place, Loan]) -> bool:
    """Whether they may overlap, or the distance between them may matter."""
    if one is other or (one[1].footprint and other[1].footprint):
        return False
    members = [_member_around(place) for place, _ in (one, other)]
    is_nested = _common_start(members) in members
    return is_nested or _may_leave_member(one[1]) or _may_leave_member(other[1])


def _may_leave_member(loan: Loan) -> bool:
    return loan.reaches_whole_object or any(use.how is How.RELATE for use in loan.lifetime.uses)


def _member_around(place: Place) -> list[Step]:
    return list(takewhile(lambda step: not isinstance(step, Index), place.steps))


def _lent_member(place: Place, loan: Loan) -> list[Step]:
    """A size that the code states may reach beyond the member."""
    return [] if loan.reaches_whole_object or loan.stated else _member_around(place)


def _common_start(paths: list[list[Step]]) -> list[Step]:
    columns = takewhile(lambda steps: len(set(steps)) == 1, zip(*paths, strict=False))
    return [steps[0] for steps in columns]
