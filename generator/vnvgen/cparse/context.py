"""Questions about what stands around an expression: parentheses, conversions, and its user."""

from __future__ import annotations

from .tree import Kind, Node
from .types import Category

_ENDS_IN_STATEMENT = (Kind.WHILE, Kind.SWITCH, Kind.FOR, Kind.CASE, Kind.DEFAULT)


def outermost(node: Node) -> Node:
    """The node with the parentheses and `__extension__` around it."""
    while True:
        parent = node.parent
        kind = parent.kind
        if kind != Kind.PARENTHESES and (kind != Kind.UNARY or parent.operator != "__extension__"):
            return node
        node = parent


def converted(node: Node) -> Node:
    """The node with the parentheses and implicit conversions around it."""
    node = outermost(node)
    while node.parent.kind == Kind.IMPLICIT_CAST:
        node = outermost(node.parent)
    return node


def is_discarded(node: Node) -> bool:
    """Whether nothing uses the value of this expression."""
    while True:
        node = outermost(node)
        parent = node.parent
        kind = parent.kind
        is_last = node is parent.children[-1]
        if kind == Kind.BLOCK:
            return not is_last or parent.parent.kind != Kind.STATEMENT_EXPRESSION
        if kind == Kind.BINARY and parent.operator == ",":
            if not is_last:
                return True
        elif kind != Kind.LABEL:
            break
        node = parent
    if kind == Kind.FOR and not is_last:
        return node is not parent.for_parts()[1]
    if kind in (Kind.IF, Kind.DO):
        return (node is parent.children[0]) == (kind == Kind.DO)
    if kind == Kind.CAST:
        return parent.type.category is Category.VOID
    return is_last and kind in _ENDS_IN_STATEMENT
