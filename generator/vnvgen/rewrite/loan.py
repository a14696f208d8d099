"""Decides on a loan: a pin that lasts for one expression, so that the code can use an address.

lifetime         for which expression the address is needed, and what is done with it on the way
element_address  that the address of an array's element stays in that element
member_reach     whether the address of a member is used for the rest of its object
exact_bytes      which bytes can be touched, where that is certain
"""

from __future__ import annotations

from typing import NamedTuple

from ..cparse.tree import Node
from .buffers import Claim, StatedSize
from .callees import Callees
from .element_address import ElementAddress
from .elements import Check
from .exact_bytes import ExactBytes
from .lifetime import Lifetime
from .member_reach import MemberReach
from .places import Place


class Loan(NamedTuple):
    lifetime: Lifetime
    reaches_whole_object: bool
    stated: StatedSize | None  # how many bytes lie behind the address, as far as the code says
    # Set if no other bytes can be touched. They start at the place's address plus `moves`.
    footprint: Claim | None
    moves: list[Node]
    checks: list[Check]  # for an element: what callees must check at run time
    unseen: Node | None  # for an element: where its address goes unchecked


def plan_loan(place: Place, callees: Callees) -> Loan:
    """Raises Refusal for the innermost use of the address that cannot be allowed."""
    lifetime = Lifetime(place, callees)
    element = ElementAddress(place, lifetime.uses, callees.elements)
    if lifetime.refusal:
        raise lifetime.refusal
    reach = MemberReach(place, lifetime.uses, callees)
    exact = ExactBytes(lifetime, callees)

    stated, claim, unseen = element.stated or reach.stated, None, element.unseen
    if footprint := exact.footprint(callee_has_checks=bool(element.checks)):
        claim = footprint.size.claim
        # A callee that tests its size is trusted to refuse one that is too large for an array,
        # but only if nothing suggests that the caller means to go beyond that array.
        if claim is Claim.IF_VALID and (stated or exact.moves or not place.is_in_array):
            claim = Claim.AT_MOST
        stated = footprint
    elif place.is_whole_element and lifetime.calls and exact.moves:
        unseen = unseen or exact.moves[0]
    return Loan(lifetime, reach.is_whole_object, stated, claim, exact.moves, element.checks, unseen)
