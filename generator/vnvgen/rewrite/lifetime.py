"""Follows an address in the heap outwards through its expression, to see how long it is needed.

In `n = strlen(p->name + 1) + 2` the address goes into the call and no further, so the object must
stay pinned for that call. An address that would outlive its expression is refused. The walk also
lists each thing that happens to the address, for the modules that work out what is lent.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import NamedTuple

from ..check.syntax import uncast
from ..cparse.context import outermost
from ..cparse.tree import Kind, Node
from ..cparse.types import Category
from .callees import Callees
from .places import Place
from .syntax import (
    CHOICES,
    COMPLEX_PARTS,
    ORDERINGS,
    Refusal,
    is_address,
    is_dereference,
    loses_address,
    update_of,
)

_INITIALISERS = (Kind.INITIALISER_LIST, Kind.DESIGNATED, Kind.COMPOUND_LITERAL)
_BRANCHES = (Kind.CONDITIONAL, Kind.OR_ELSE)


class How(Enum):
    """What an expression does with the address."""

    CAST = auto()
    MOVE = auto()  # by `+`, `-` or an index
    RELATE = auto()  # a subtraction, or a comparison such as `<`
    ACCESS = auto()  # comes before the DEREFERENCE that becomes Lifetime.dereference
    DEREFERENCE = auto()  # by `*`, `[]` or `->`
    SELECT = auto()  # takes a member or a complex part of what it points to
    HOLD = auto()  # puts it into an initialiser list or a compound literal
    BUILTIN = auto()  # passes it to a builtin that libclang does not show as a call
    CALL = auto()


class Use(NamedTuple):
    """`operand` has the address, and `user` is the expression directly around it."""

    how: How
    operand: Node
    user: Node
    is_held: bool  # an earlier use has put it into a struct or an array
    is_returned: bool  # it has come back as the result of an earlier call


class Lifetime:
    """Does the walk on construction."""

    def __init__(self, place: Place, callees: Callees) -> None:
        self._place = place
        self._callees = callees
        self._is_lvalue = not place.is_pointer
        self._returned_by: Node | None = None
        self.uses: list[Use] = []  # from the innermost outwards
        self.refusal: Refusal | None = None  # what stopped the walk after the last of them
        self.scope = place.node  # the smallest expression that the pin must last for
        self.writes = False
        self.is_assigned = False  # `scope` is an assignment through the address
        self.is_held = False
        self.is_conditional = False  # it passes through a branch before any call
        self.calls: list[tuple[Node, Node]] = []  # that it is passed to, each with the argument
        # A dereference after a cast or a branch, as in `*(uint16_t *)(p->name + i)`. place_at()
        # does not see through those, so the address has to be checked at run time.
        self.dereference: Node | None = None
        try:
            self._walk()
        except Refusal as refusal:
            self.refusal = refusal

    def _walk(self) -> None:
        """Each step returns whether the address lives on in the parent expression."""
        while True:
            node = outermost(self.scope)
            self.scope = node.parent
            is_arm = node.parent.kind in CHOICES and node is not node.parent.children[0]
            is_branch = is_arm or node.parent.kind in _BRANCHES or node.parent.operator == ","
            self.is_conditional |= is_branch and not self.calls
            step = self._use_lvalue if self._is_lvalue else self._use_value
            if not is_arm and not step(node, node.parent):
                return

    def _note(self, how: How, node: Node) -> None:
        self.uses.append(Use(how, node, node.parent, self.is_held, bool(self._returned_by)))

    def _end_at(self, node: Node) -> bool:
        """The parent has no use for the address, so the pin need not last for it."""
        self.scope = node
        return False

    def _use_lvalue(self, node: Node, parent: Node) -> bool:
        """`node` names memory in the object, as `*pointer` does."""
        if parent.kind == Kind.MEMBER or parent.operator in COMPLEX_PARTS:
            self._note(How.SELECT, node)
            return True
        if parent.operator == "&" or node.type.is_array:
            self._is_lvalue = False
            if self.dereference is node.bare() and node.bare().operator != "->":
                self.dereference = None  # `&pointer[i]` accesses nothing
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
        if (self.is_held or self._returned_by) and node.type.holds_address:
            self._is_lvalue = False
            return self._use_value(node, parent)
        return self._end_at(node)

    def _use_value(self, node: Node, parent: Node) -> bool:
        """`node` is the address, an integer made of it, or a struct that holds it."""
        kind, operator = parent.kind, parent.operator
        is_first = node is parent.children[0]
        is_pointer = node.type.category is Category.POINTER or node.type.is_array
        if kind in (Kind.IMPLICIT_CAST, Kind.CAST):
            return self._cast(node, parent)
        if is_dereference(parent):
            if kind == Kind.INDEX and is_pointer:
                self._note(How.MOVE, node)
            if is_pointer and not (self.dereference or self.calls or self.is_held):
                self.dereference = parent
                self._note(How.ACCESS, node)
            self._note(How.DEREFERENCE, node)
            self._is_lvalue = is_pointer
            return is_pointer or self._end_at(node)
        if kind == Kind.MEMBER:
            return parent.type.holds_address or self._end_at(node)
        if kind == Kind.CALL:
            return self._end_at(node) if is_first else self._call(node, parent)
        if kind in _INITIALISERS:
            self._note(How.HOLD, node)
            self.is_held = True
            self._is_lvalue = kind == Kind.COMPOUND_LITERAL
            self.writes = self.writes or (is_pointer and not node.type.points_to_const)
            return True
        if kind == Kind.OPAQUE:
            self._note(How.BUILTIN, node)
            self.writes = True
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
                "pass the handle itself, or compile the file with --far",
            )
        self._note(How.CAST, node)
        return True

    def _arithmetic(self, node: Node, operation: Node) -> bool:
        if operation.operator in ("-", *ORDERINGS) and operation.kind == Kind.BINARY:
            self._note(How.RELATE, node)
        if loses_address(operation):
            return False
        if operation.type.category is Category.POINTER:
            self._note(How.MOVE, node)
            return True
        is_distance = operation.operator == "-" and all(map(is_address, operation.children))
        if is_distance and any(uncast(operand).type.handle for operand in operation.children):
            raise Refusal(
                operation,
                "a handle is not the address of its object",
                "for a member's offset, use offsetof(); or compile the file with --far",
            )
        return not is_distance

    def _call(self, argument: Node, call: Node) -> bool:
        self.calls.append((call, argument))
        effects = self._callees.effects(call, argument)
        if effects.keeps:
            raise self._outlives("kept by this call", call)
        self._note(How.CALL, argument)
        self.writes |= effects.writes
        if effects.returns:
            self._returned_by = call
        return effects.returns

    def _outlives(self, how: str, where: Node) -> Refusal:
        place = self._place
        what = ", the handle" if place.handle else "" if place.is_variable else ", the index"
        guards = f"{place.name.upper()}_READ(r{what}) or {place.name.upper()}_WRITE(w{what})"
        note = f"the address is {how}"
        if self._returned_by and where is not self._returned_by:
            callee = self._returned_by.children[0].text.decode(errors="replace")
            note = f"the result of `{callee}` may point into the object, and is {how}"
        return Refusal(
            place.node,
            "this address outlives its expression, after which the object may be swapped out",
            f"open a guard with {guards}, and take the address through that; or copy the value; "
            "or compile the file with --far",
            (where, note),
        )
