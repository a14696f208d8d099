"""The range that a loan's pin is taken for, as the C of an offset and a size.

memcpy(p->text + i, from, n)      offsetof(node, text[i]), n
receive(&p->at, n)                offsetof(node, at), vnv_reach_(sizeof at, n, sizeof at)
consume(p->text + i)              offsetof(node, text), sizeof text
"""

from __future__ import annotations

from ..check.syntax import pointer_and_index
from ..cparse.tree import Node
from .buffers import Claim, stride_of
from .edits import Code, Edits, quote
from .layout import Indices, Layout
from .loan import Loan
from .places import Place
from .spelling import Spelling, grouped


class LentRange:
    """`stated` is the value of `loan.size`."""

    def __init__(
        self, place: Place, loan: Loan, stated: Code, spelling: Spelling, edits: Edits
    ) -> None:
        self.loan = loan
        self._place = place
        self._stated = stated
        self._spelling = spelling
        self._edits = edits
        self._layout = Layout(place, spelling)

    def code(self, handle: Code, indices: Indices) -> Code:
        return (
            self._exact_range(handle, indices)
            if self.loan.footprint
            else self._member_range(indices)
        )

    def _exact_range(self, handle: Code, indices: Indices) -> Code:
        """Exactly the bytes that can be touched."""
        loan, layout, stated = self.loan, self._layout, self._stated
        offset = layout.offset(self._place.steps, indices)
        for move in loan.moves:
            stride = stride_of(pointer_and_index(move)[0])
            distance = f"({self._spelling.size_type}){self._hold_distance(move)}"
            offset += f" {move.operator or '+'} {distance}" + f" * {stride}U" * (stride > 1)
        if loan.footprint is Claim.EXACT or self._place.is_whole_element:
            return [offset, ", ", *stated]
        member = self._place.member_steps
        if loan.footprint is Claim.IF_VALID and layout.size(member) != layout.rest:
            left = layout.left_in(member, indices)
            return [offset, ", ", *stated, f" < {left} ? ", *stated, f" : {left}"]
        room = [*layout.object_size(handle), f" - ({offset})"]
        return [offset, ", vnv_reach_(", *stated, ", ", *stated, ", ", *room, ")"]

    def _hold_distance(self, move: Node) -> str:
        """In `pointer + distance` the pin, which is inside `pointer`, needs the distance first."""
        pointer, distance = pointer_and_index(move)
        name = self._spelling.new_name("distance")
        code: Code = [f"__extension__({{ __auto_type {name} = +", *grouped(distance), "; ("]
        code += [quote(pointer), f") {move.operator or '+'} {name}; }})"]
        self._edits.replace(move.start, move.end, code if move.operator else ["(*", *code, ")"])
        return name

    def _member_range(self, indices: Indices) -> Code:
        """The member, with all after it if the callee is stated of more bytes than it has left."""
        place, loan, layout, stated = self._place, self.loan, self._layout, self._stated
        reach = [] if loan.reaches_whole_object else place.member_steps
        if loan.lifetime.dereference:
            reach = reach[:1]  # what Access.bounds_check() can name without the indices
        if place.bit_width and len(reach) == len(place.steps):
            reach = reach[:-1]
        offset, size = layout.offset(reach, indices), layout.size(reach)
        if stated and place.is_whole_element:
            return [f"0, vnv_element_reach_({size}, ", *stated, ")"]
        if not (stated and reach) or size == layout.rest:
            return [f"{offset}, {size}"]
        return [f"{offset}, vnv_reach_({size}, ", *stated, f", {layout.left_in(reach, indices)})"]
