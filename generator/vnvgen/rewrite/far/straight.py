"""In a file that is not far: the addresses that go straight to the C library or to a span.

Both take far pointers, so such an address need not be lent, and may reach any number of elements.
It must not go anywhere else afterwards, since no other code of this file could follow it.
"""

from __future__ import annotations

from typing import NamedTuple

from ...check import argument_effects
from ...check.syntax import CASTS, COMPARISONS, callee, is_null
from ...cparse.context import is_discarded, outermost
from ...cparse.tree import Kind, Node
from ...cparse.types import Category
from ...cparse.unit import Unit
from ..syntax import Refusal
from .library import Library

_SPANS = ("vnv_span_read_", "vnv_span_write_")
_TESTS = (Kind.IF, Kind.WHILE, Kind.DO, Kind.FOR, Kind.CONDITIONAL)


class Way(NamedTuple):
    """Where an address goes."""

    calls: list[Node]  # of the C library; each but the last returns a pointer into the same bytes
    end: Node | None  # the last expression that has it as its value; None if a call uses it up
    is_to_span: bool = False

    @property
    def relation(self) -> Node | None:
        """The comparison or subtraction with another pointer that it ends in."""
        user = self.end.parent if self.end else None
        if user is None or user.kind != Kind.BINARY or any(map(is_null, user.children)):
            return None
        return user if user.operator in ("-", *COMPARISONS) else None


def way_of(unit: Unit, library: Library, origin: Node) -> Way | None:
    """Follows a persistent name or a handle's member outwards. None if no address is taken."""
    node = _address_from(origin)
    calls: list[Node] = []
    while node:
        node = outermost(node)
        user = node.parent
        if user.kind == Kind.CALL and node is not user.children[0]:
            function = callee(user)
            if function and function.name in _SPANS:
                return Way(calls, None, is_to_span=True)
            if not library.has(function):
                break
            calls.append(user)
            if user.children.index(node) - 1 not in argument_effects(unit, user).returned:
                return Way(calls, None)
        elif not _hands_on(user, node):
            break
        node = user
    return Way(calls, node) if node else None


def refuse_escape(unit: Unit, origin: Node, way: Way, *, is_related: bool) -> None:
    """`is_related` says that the other operand of the way's relation is far too."""
    kept = (call for call in way.calls if argument_effects(unit, call).kept)
    escape = next(kept, None)
    if way.end and not (is_related or is_discarded(way.end) or _is_only_tested(way.end)):
        escape = escape or way.end
    if escape:
        raise Refusal(
            origin,
            "the C library hands this address on as a far pointer, which this file cannot follow",
            "compile the file with --far, or work on a VNV_SPAN_READ or VNV_SPAN_WRITE",
            (escape, "it is kept or used here"),
        )


def _address_from(origin: Node) -> Node | None:
    """The first pointer that is made of the lvalue, or of a member or element of it."""
    node = outermost(origin)
    while True:
        user = node.parent
        if node.type.is_array:
            element = outermost(user).parent
            if element.kind != Kind.INDEX:
                return user
            node = outermost(element)
        elif user.kind == Kind.MEMBER:
            node = outermost(user)
        else:
            return user if user.kind == Kind.UNARY and user.operator == "&" else None


def _hands_on(user: Node, pointer: Node) -> bool:
    """Whether its value is the same pointer, or one that is moved."""
    if user.type.category is not Category.POINTER:
        return False
    if user.kind == Kind.CONDITIONAL:
        return pointer is not user.children[0]
    return user.kind in CASTS or (user.kind == Kind.BINARY and user.operator in ("+", "-"))


def _is_only_tested(pointer: Node) -> bool:
    user = pointer.parent
    if user.kind in CASTS:
        return user.type.category in (Category.BOOL, Category.VOID)
    if user.operator in ("==", "!="):
        return any(map(is_null, user.children))
    return user.kind in _TESTS or user.operator in ("!", "&&", "||")
