"""Where a pointer leads, as far as its spelling tells: into which object, or surely to RAM."""

from __future__ import annotations

from functools import cached_property

from ..cparse.context import outermost
from ..cparse.tree import Kind, Node
from ..cparse.types import Declaration, Storage
from . import library, syntax
from .interface import Interface
from .syntax import POINTERS, sort_of
from .terms import Term, Terms

_MOST_COPIES = 8


def origin(pointer: Node) -> tuple[Node, bool]:
    """Follows casts, `&`, decay and arithmetic to their start. That is a variable or a literal
    that the pointer leads into, with True; or another pointer into the same thing, with False.

    &table[i].name[2]      ->  table, True
    (char *)&p->key + 1    ->  p, False
    """
    while True:
        node = syntax.uncast(pointer)
        if node.kind == Kind.BINARY and node.operator in ("+", "-") and _is_pointer(node):
            pointer = syntax.pointer_and_index(node)[0]
            continue
        if node.kind == Kind.UNARY and node.operator == "&":
            node = node.children[0].bare()
        elif not node.type.is_array:
            return node, False
        whole, is_named = holder(node)
        if is_named:
            return whole, True
        pointer = whole


def holder(lvalue: Node) -> tuple[Node, bool]:
    """The variable or literal that this is a part of, with True; or else the pointer through which
    it is reached, with False."""
    node = lvalue.bare()
    while node.operator == ".":
        node = node.children[0].bare()
    if node.kind == Kind.INDEX:
        return origin(syntax.pointer_and_index(node)[0])
    if node.operator == "->" or (node.kind == Kind.UNARY and node.operator == "*"):
        return origin(node.children[0])
    return node, True


def _is_pointer(node: Node) -> bool:
    return sort_of(node.type) in POINTERS or bool(node.type.handle)


def is_in_heap(interface: Interface, lvalue: Node) -> bool:
    """Whether it is reached through a handle, or by the name of an array or a variable."""
    node, is_named = holder(lvalue)
    return interface.names_array(node) if is_named else bool(node.type.handle)


def object_of(terms: Terms, interface: Interface, pointer: Node) -> Term | None:
    """In a far file: the term for the object, array or variable that a pointer leads into."""
    node, is_named = origin(pointer)
    if is_named and not interface.names_array(node):
        return None
    term = terms.exact(node)
    if term is None:
        return None
    if is_named:
        term = terms.element(node.name, ()) or term
    elif not interface.names_object(node.type):
        term = terms.object_behind(term)
    term.is_persistent |= is_named or bool(node.type.handle)
    return term


class Ram:
    """Tells which pointers of one function are sure to be addresses in RAM."""

    def __init__(self, interface: Interface, nodes: list[Node]) -> None:
        self._interface = interface
        self._nodes = nodes

    def holds(self, pointer: Node) -> bool:
        for _ in range(_MOST_COPIES):
            node, is_named = origin(pointer)
            if is_named:
                is_storage = node.kind in (Kind.NAME, Kind.STRING, Kind.COMPOUND_LITERAL)
                return is_storage and not self._interface.names_array(node)
            if node.kind == Kind.CALL:
                does = library.behaviour(self._interface.unit, syntax.callee(node))
                return bool(does and does.allocates)
            if node.kind != Kind.NAME or node.declaration not in self._constants:
                break
            pointer = self._constants[node.declaration]
        return False

    @cached_property
    def _constants(self) -> dict[Declaration | None, Node]:
        """The local pointers that keep their first value, each with that value."""
        changed = changed_variables(self._nodes)
        return {
            node.declaration: node.initialiser
            for node in self._nodes
            if node.kind == Kind.VARIABLE
            and node.type.is_address
            and node.declaration
            and node.declaration.storage is Storage.LOCAL
            and node.declaration not in changed
            and node.initialiser
        }


def changed_variables(nodes: list[Node]) -> set[Declaration | None]:
    """Those that are named other than to read their value."""
    return {
        node.declaration
        for node in nodes
        if node.kind == Kind.NAME and outermost(node).parent.kind != Kind.IMPLICIT_CAST
    }
