"""Follows a pointer into an object through its expression: how long it lives, and if it writes."""

from __future__ import annotations

import os

from ..check.syntax import pointer_and_index, uncast
from ..cparse.context import outermost
from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Declaration
from .buffers import Claim, Size, changes_pointee, pointee_size, points_to_bytes, stride_of
from .callees import ANY_SIZE, Callees
from .elements import Check, is_scalar
from .footprints import stays_inside
from .places import Place, beyond_element
from .pointer_flow import takes_one_item
from .syntax import (
    CHOICES,
    COMPLEX_PARTS,
    ORDERINGS,
    Refusal,
    is_dereference,
    loses_address,
    update_of,
)

_HOLDERS = (Kind.INITIALISER_LIST, Kind.DESIGNATED, Kind.COMPOUND_LITERAL)
_BRANCHES = (Kind.CONDITIONAL, Kind.OR_ELSE)


class Loan:
    """The use of one short pin. `scope` is the smallest expression that it must last for."""

    def __init__(self, place: Place, callees: Callees) -> None:
        self._place = place
        self._callees = callees
        self._is_lvalue = not place.is_pointer
        self._returned_by: Node | None = None
        self._is_held = False  # the pointer lies in a compound literal or a returned struct
        self.writes = False
        self.is_assigned = False  # `scope` is an assignment through it
        self.reaches_whole_object = False
        self.is_element = not place.handle and not place.steps  # the whole of one
        # How many bytes the arguments of `sized_call` say lie behind the pointer.
        self.size: Size | None = None
        self.sized_call = place.node
        # Set if only those can be touched. The pointer then differs from the
        # place's address by `moves`: sums and indices.
        self.footprint: Claim | None = None
        self.moves: list[Node] = []
        self._is_traced = True  # nothing else has happened to the pointer
        self._accessed: Size | None = None  # by a cast and a dereference, with no call
        # For an element: what callees must check, and where it goes unchecked.
        self.checks: list[Check] = []
        self.unseen: Node | None = None
        self.scope = place.node
        # The calls that it is passed to, each with its argument.
        self.calls: list[tuple[Node, Node]] = []
        self.is_conditional = False  # on its way to the first of them
        # Where it is followed after a cast or a branch, which place_at() does not see through.
        self.dereference: Node | None = None
        while True:
            node = outermost(self.scope)
            self.scope = node.parent
            is_arm = node.parent.kind in CHOICES and node is not node.parent.children[0]
            is_branch = is_arm or node.parent.kind in _BRANCHES or node.parent.operator == ","
            self.is_conditional |= is_branch and not self.calls
            step = self._use_lvalue if self._is_lvalue else self._use_value
            if not is_arm and not step(node, node.parent):
                break
        self._settle_footprint()

    def _settle_footprint(self) -> None:
        size = self._find_footprint()
        if size is None:
            if self.is_element and self.calls and self.moves:
                self.unseen = self.unseen or self.moves[0]
            return
        self.footprint = size.claim
        # A size that is too large for an array is taken to be refused, unless more hints otherwise.
        if size.claim is Claim.IF_VALID and (self.size or self.moves or not self._is_in_array):
            self.footprint = Claim.AT_MOST
        self.size = size
        if self.calls:
            self.sized_call = self.calls[0][0]

    def _find_footprint(self) -> Size | None:
        if self._is_held or (self.moves and self.is_conditional):
            return None
        if self._accessed:
            return self._accessed if self.writes and self._callees.has_exact_layout else None
        # An element's callee may test a size before it uses it, so its own checks decide.
        if len(self.calls) == 1 and self._is_traced and not self.checks:
            return self._callees.footprints.of(*self.calls[0])
        return None

    def _end_at(self, node: Node) -> bool:
        self.scope = node
        return False

    def _use_lvalue(self, node: Node, parent: Node) -> bool:
        """These two return whether the pointer lives on in `parent`."""
        if parent.kind == Kind.MEMBER or parent.operator in COMPLEX_PARTS:
            self._is_traced = False
            return True
        if parent.operator == "&" or node.type.is_array:
            self._is_lvalue = False
            if (
                self.dereference
                and self.dereference is node.bare()
                and node.bare().operator != "->"
            ):
                self.dereference = None  # nothing was accessed yet
            return parent.operator == "&" or self._use_value(node, parent)
        if update_of(node):
            self.writes = True
            self.is_assigned = len(parent.children) > 1
            return False
        if parent.kind == Kind.ASM:
            raise Refusal(
                node,
                "an operand of `asm` cannot name a member through a handle",
                "copy the member to a local variable and back, or use a guard",
            )
        if (self._is_held or self._returned_by) and node.type.holds_address:
            self._is_lvalue = False
            return self._use_value(node, parent)
        return self._end_at(node)

    def _use_value(self, node: Node, parent: Node) -> bool:
        kind, operator = parent.kind, parent.operator
        is_first = node is parent.children[0]
        is_pointer = node.type.category is Category.POINTER or node.type.is_array
        if kind in (Kind.IMPLICIT_CAST, Kind.CAST):
            return self._cast(node, parent)
        if is_dereference(parent):
            if kind == Kind.INDEX and is_pointer:
                self._move(parent)
            if is_pointer and not (self.dereference or self.calls or self._is_held):
                self.dereference = parent
                if self._is_traced and pointee_size(node) and stays_inside(parent):
                    self._accessed = Size(Claim.AT_MOST, least=pointee_size(node))
            self._is_traced &= not (self.calls or self._accessed) and operator != "->"
            self._is_lvalue = is_pointer
            return is_pointer or self._end_at(node)
        if kind == Kind.MEMBER:
            return parent.type.holds_address or self._end_at(node)
        if kind == Kind.CALL:
            return self._end_at(node) if is_first else self._call(node, parent)
        if kind in _HOLDERS:
            if self._is_element and is_scalar(self._place.type):
                self.unseen = node
            self._is_held = True
            self._is_lvalue = kind == Kind.COMPOUND_LITERAL
            self.writes = self.writes or (is_pointer and not node.type.points_to_const)
            return True
        if kind == Kind.OPAQUE:
            self.writes, self._is_traced = True, False
            if self._is_element and is_scalar(self._place.type) and not takes_one_item(parent):
                self.unseen = node
            return parent.type.is_address
        if kind == Kind.VARIABLE or kind == Kind.COMPOUND_ASSIGNMENT or operator == "=":
            raise self._outlives("stored here", parent)
        if kind == Kind.RETURN:
            raise self._outlives("returned here", parent)
        if kind == Kind.ASM:
            raise self._outlives("handed to `asm` here", parent)
        if kind == Kind.BLOCK and parent.parent.kind == Kind.STATEMENT_EXPRESSION:
            if node is parent.children[-1]:
                raise self._outlives("the value of this block", parent)
        elif kind == Kind.CONDITIONAL or operator == ",":
            return not is_first or self._end_at(node)
        elif kind in (Kind.BINARY, Kind.UNARY):
            return self._arithmetic(node, parent)
        return kind == Kind.OR_ELSE or self._end_at(node)

    def _cast(self, node: Node, cast: Node) -> bool:
        if cast.type.category in (Category.VOID, Category.BOOL, Category.FLOAT):
            return False
        if cast.type.handle and not node.type.handle:
            raise Refusal(
                cast,
                "an address cannot become a handle",
                "pass the handle itself; a member's address does not lead back to it",
            )
        self._is_traced &= cast.type.is_address
        is_unknown = not self._callees.has_exact_layout and changes_pointee(cast)
        self._reach(ANY_SIZE if is_unknown else pointee_size(cast))
        return True

    def _reach(self, size: int) -> None:
        """The pointer is seen to cover this many bytes, as in container_of or a long memset."""
        if self._member and 0 <= self._member.type.size < size:
            self.reaches_whole_object = True

    @property
    def _member(self) -> Declaration | None:
        last = next(reversed(self._place.member_steps), None)
        return last if isinstance(last, Declaration) else None

    @property
    def _is_in_array(self) -> bool:
        return self._member is not None and self._member.type.is_array

    def _arithmetic(self, node: Node, operation: Node) -> bool:
        if operation.operator in ("-", *ORDERINGS) and operation.kind == Kind.BINARY:
            self._relate(operation, operation.children[operation.children[0] is node])
        if loses_address(operation):
            return False
        if operation.type.category is Category.POINTER:
            self._move(operation)
            return True
        is_distance = operation.operator == "-" and all(map(_is_address, operation.children))
        if is_distance and any(uncast(operand).type.handle for operand in operation.children):
            raise Refusal(
                operation,
                "a handle is not the address of its object",
                "for a member's offset, use offsetof()",
            )
        return not is_distance

    def _relate(self, operation: Node, other: Node) -> None:
        """Elements lie anywhere in the cache, so only addresses in the same one have an order."""
        place = self._place
        if place.handle or not _is_address(other):
            return
        indices = (term.text for index in place.element for _, term in index.terms)
        if not all(text in other.text for text in (os.fsencode(place.name), *indices)):
            raise Refusal(
                operation,
                f"the elements of `{place.name}` are not in memory together, so their addresses "
                "have no order",
                "subtract or compare their indices",
            )

    def _move(self, operation: Node) -> None:
        """Pointer arithmetic, which must not lead to an array's next element."""
        pointer, distance = pointer_and_index(operation)
        is_to_another = pointee_size(pointer) >= self._place.type.size
        if self._is_element and is_to_another and not self._returned_by:
            raise beyond_element(operation, self._place.name)
        may_leave = distance.value is None or (is_to_another and distance.value != 0)
        if self._is_element and self._returned_by and may_leave:
            self.unseen = self.unseen or operation
        is_scaled = points_to_bytes(pointer) or self._callees.has_exact_layout
        self._is_traced &= is_scaled and stride_of(pointer) > 0 and not self.calls
        self.moves += [] if self.calls or self._accessed else [operation]
        is_back = operation.operator == "-" or (distance.value or 0) < 0
        if is_back and self._member and not self._member.type.is_array and not self.calls:
            self.reaches_whole_object = True

    @property
    def _is_element(self) -> bool:
        return self.is_element and not self._is_held

    def _call(self, argument: Node, call: Node) -> bool:
        self.calls.append((call, argument))
        use = self._callees.effects(call, argument)
        if use.keeps:
            raise self._outlives("kept by this call", call)
        self.writes |= use.writes
        if self._is_element:
            verdict = self._callees.elements.judge(call, argument, self._place.type)
            if verdict.leaves:
                raise beyond_element(argument, self._place.name)
            self.checks += verdict.checks
            self.unseen = self.unseen or verdict.unseen
            self._tell(call, verdict.stated)
        elif not self.is_element:
            reach = self._callees.reach(call, argument, is_array=self._is_in_array)
            self._reach(reach.size)
            self._tell(call, reach.stated)
        if use.returns:
            self._returned_by = call
        return use.returns

    def _tell(self, call: Node, size: Size | None) -> None:
        """A pin has one size, so a second one that only the run time knows may be any."""
        if size and self.size:
            self._reach(ANY_SIZE if size.constant is None else 0)
        elif size:
            self.size, self.sized_call = size, call

    def _outlives(self, how: str, where: Node) -> Refusal:
        place = self._place
        what = "the handle" if place.handle else "the index"
        guards = f"{place.name.upper()}_READ(r, {what}) or {place.name.upper()}_WRITE(w, {what})"
        note = f"the address is {how}"
        if self._returned_by and where is not self._returned_by:
            callee = self._returned_by.children[0].text.decode(errors="replace")
            note = f"the result of `{callee}` may point into the object, and is {how}"
        return Refusal(
            place.node,
            "this address outlives its expression, after which the object may be swapped out",
            f"open a guard with {guards}, and take the address through that; or copy the value",
            (where, note),
        )


def _is_address(node: Node) -> bool:
    """Also when it has been cast to an integer."""
    node = node.bare()
    if node.kind == Kind.CAST and not node.type.target:
        node = node.children[-1]
    return node.type.target is not None
