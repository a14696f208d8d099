"""The bytes that a loan pins, as the C of an offset and a size.

A loan that writes makes all of them dirty, so fewer is better; but a write outside them would be
lost. `code` explains the notation of the examples.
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
    """`stated` is the C that works out the size in `loan.stated`; empty if there is none."""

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
        """Only the bytes that can be touched.

           memcpy(p->name, from, size);
        => ({
               GUARD(pin1);
               (({
                   __auto_type argument2 = (size);
                   memcpy((&node_pin_(p, &pin1, OFFSET(name[0]), (size_t)argument2,
                       VNV_WRITES_)->name[0]), from, argument2);
               }));
           });

           *(uint16_t *)p->name = 7;
        => ({
               GUARD(pin1);
               ((*({
                   __auto_type at2 = (&*(uint16_t *)(&node_pin_(p, &pin1, OFFSET(name[0]),
                       vnv_reach_(2U, 2U, sizeof(node_value_) - (OFFSET(name[0]))),
                       VNV_WRITES_)->name[0]));
                   vnv_confine_(&pin1, OFFSET(name), sizeof MEMBER(name), (uintptr_t)at2,
                       sizeof *at2);
                   at2;
               })) = 7);
           });

        A size that is only an upper limit may be far too large, so it ends with the object.

           snprintf(p->name, size, "a");
        => ({
               GUARD(pin1);
               (({
                   __auto_type argument2 = (size);
                   snprintf((&node_pin_(p, &pin1, OFFSET(name[0]),
                       vnv_reach_((size_t)argument2, (size_t)argument2,
                       sizeof(node_value_) - (OFFSET(name[0]))), VNV_WRITES_)->name[0]),
                       argument2, "a");
               }));
           });

        If the callee tests the size before it uses it, it ends with the array.

           void wipe(char *to, unsigned count) { if (count <= 16) memset(to, 0, count); }
           void wipe_name(void) { wipe(p->name, i); }
        => void wipe(char *to, unsigned count) { if (count <= 16) memset(to, 0, count); }
           void wipe_name(void) {
               ({
                   GUARD(pin1);
                   (({
                       __auto_type argument2 = (i);
                       wipe((&node_pin_(p, &pin1, OFFSET(name[0]), (size_t)argument2
                           < (sizeof MEMBER(name) - (OFFSET(name[0]) - OFFSET(name)))
                           ? (size_t)argument2 : (sizeof MEMBER(name) - (OFFSET(name[0]) -
                           OFFSET(name))), VNV_WRITES_)->name[0]), argument2);
                   }));
               });
           }
        """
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
        """In `pointer + distance` the pin is inside `pointer`, and needs the distance first.

           memset((char *)&p->at + i, 0, 2);
        => ({
               GUARD(pin1);
               (memset(({
                   __auto_type distance2 = +i;
                   ((char *)(&node_pin_(p, &pin1, OFFSET(at) + (size_t)distance2, (size_t)(2),
                       VNV_WRITES_)->at)) + distance2;
               }), 0, 2));
           });
        """
        pointer, distance = pointer_and_index(move)
        name = self._spelling.new_name("distance")
        code: Code = [f"__extension__({{ __auto_type {name} = +", *grouped(distance), "; ("]
        code += [quote(pointer), f") {move.operator or '+'} {name}; }})"]
        self._edits.replace(move.start, move.end, code if move.operator else ["(*", *code, ")"])
        return name

    def _member_range(self, indices: Indices) -> Code:
        """The whole member, since it is not known which of its bytes are touched.

           consume(p->name + i);
        => ({
               GUARD(pin1);
               (({
                   size_t index2 = node_index_(i, sizeof MEMBER(name) / sizeof *MEMBER(name) + 1);
                   consume((&node_pin_(p, &pin1, OFFSET(name), sizeof MEMBER(name),
                       VNV_WRITES_)->name[index2]));
               }));
           });

        If the callee is told of more bytes than the member has left, the rest of the object too.

           receive(&p->at, size);
        => ({
               GUARD(pin1);
               (({
                   __auto_type argument2 = (size);
                   receive((&node_pin_(p, &pin1, OFFSET(at),
                       vnv_reach_(sizeof MEMBER(at), (size_t)argument2, sizeof MEMBER(at)),
                       VNV_WRITES_)->at), argument2);
               }));
           });

        An element has no rest, so there too large a size is a fault.

           receive(&history[i], size);
        => ({
               GUARD(pin1);
               (({
                   __auto_type argument2 = (size);
                   uint32_t element3 = history_flat_(i);
                   receive((&(*history_pin_(element3, &pin1, 0,
                       vnv_element_reach_(sizeof(history_value_), (size_t)argument2),
                       VNV_WRITES_))), argument2);
               }));
           });

        The whole object, if the address is seen to leave the member.

           consume((char *)&p->at - 4);
        => ({
               GUARD(pin1);
               (consume((char *)(&node_pin_(p, &pin1, 0, sizeof(node_value_),
                   VNV_WRITES_)->at) - 4));
           });
        """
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
