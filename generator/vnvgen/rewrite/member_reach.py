"""Whether the address of a member may be used to reach the rest of its object.

A member's address normally lends that member alone. The whole object is lent where the code seems
to want more, as with container_of, a cast to a larger type, or a memset over several members.
"""

from __future__ import annotations

from ..check.syntax import pointer_and_index
from ..cparse.tree import Node
from .buffers import StatedSize, changes_pointee, pointee_size
from .callees import ANY_SIZE, Callees
from .lifetime import How, Use
from .places import Place


class MemberReach:
    def __init__(self, place: Place, uses: list[Use], callees: Callees) -> None:
        self._place = place
        self._callees = callees
        self.is_whole_object = False
        self.stated: StatedSize | None = None  # by the first call that states a size
        for use in uses:
            if use.how is How.CAST:
                is_unknown = not callees.has_exact_layout and changes_pointee(use.user)
                self._cover(ANY_SIZE if is_unknown else pointee_size(use.user))
            elif use.how is How.MOVE and not use.is_returned:
                self._move(use.user)
            elif use.how is How.CALL and not place.is_whole_element:
                self._call(use.user, use.operand)

    def _cover(self, size: int) -> None:
        """The address is seen to be used for this many bytes."""
        member = self._place.member
        if member and 0 <= member.type.size < size:
            self.is_whole_object = True

    def _move(self, operation: Node) -> None:
        """Going backwards leaves the member at once, unless that is an array."""
        is_back = operation.operator == "-" or (pointer_and_index(operation)[1].value or 0) < 0
        if is_back and self._place.member and not self._place.is_in_array:
            self.is_whole_object = True

    def _call(self, call: Node, argument: Node) -> None:
        reach = self._callees.reach(call, argument, is_array=self._place.is_in_array)
        self._cover(reach.size)
        if reach.stated and not self.stated:
            self.stated = StatedSize(reach.stated, call)
        elif reach.stated and reach.stated.constant is None:
            self._cover(ANY_SIZE)  # a pin can take only one size that varies at run time
