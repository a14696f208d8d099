"""Keeps the address of an element of a VNV_ARRAY from leading to another element.

Elements lie anywhere in the cache, and the next one may not be in memory at all. This module looks
at the expression in which the address is taken; `elements` looks into the functions that get it.
"""

from __future__ import annotations

import os

from ..check.syntax import pointer_and_index
from ..cparse.tree import Node
from .buffers import StatedSize, pointee_size
from .elements import Check, Elements, is_scalar
from .lifetime import How, Use
from .places import Place, beyond_element
from .pointer_flow import takes_one_item
from .syntax import Refusal, is_address


class ElementAddress:
    """Raises Refusal on construction if one of the uses is sure to leave the element."""

    def __init__(self, place: Place, uses: list[Use], elements: Elements) -> None:
        self._place = place
        self._elements = elements
        self.checks: list[Check] = []  # that callees must make at run time
        self.unseen: Node | None = None  # where the address goes out of sight, for a warning
        self.stated: StatedSize | None = None  # by the first call that states a size
        for use in uses:
            if use.how is How.RELATE and not place.handle:
                self._refuse_other_element(use)
            elif place.is_whole_element and not use.is_held:
                self._follow(use)

    def _follow(self, use: Use) -> None:
        is_hidden = use.how is How.HOLD or (use.how is How.BUILTIN and not takes_one_item(use.user))
        if use.how is How.MOVE:
            self._move(use)
        elif use.how is How.CALL:
            self._call(use.user, use.operand)
        elif is_hidden and is_scalar(self._place.type):
            self.unseen = use.operand  # unlike a pointer to a struct, it may well mean several

    def _refuse_other_element(self, use: Use) -> None:
        """Two addresses can be subtracted or ordered only if both name the same element."""
        place, operation = self._place, use.user
        other = operation.children[operation.children[0] is use.operand]
        if not is_address(other):
            return
        indices = (term.text for index in place.element for _, term in index.terms)
        if not all(text in other.text for text in (os.fsencode(place.name), *indices)):
            raise Refusal(
                operation,
                f"the elements of `{place.name}` are not in memory together, so their addresses "
                "have no order",
                "subtract or compare their indices, or compile the file with --far",
            )

    def _move(self, use: Use) -> None:
        """A call's result may point to something else, so moving that draws only a warning."""
        pointer, distance = pointer_and_index(use.user)
        is_to_another = pointee_size(pointer) >= self._place.type.size
        if is_to_another and not use.is_returned:
            raise beyond_element(use.user, self._place.name)
        may_leave = distance.value is None or (is_to_another and distance.value != 0)
        if use.is_returned and may_leave:
            self.unseen = self.unseen or use.user

    def _call(self, call: Node, argument: Node) -> None:
        verdict = self._elements.judge(call, argument, self._place.type)
        if verdict.leaves:
            raise beyond_element(argument, self._place.name)
        self.checks += verdict.checks
        self.unseen = self.unseen or verdict.unseen
        if verdict.stated and not self.stated:
            self.stated = StatedSize(verdict.stated, call)
