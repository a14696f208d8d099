"""How an lvalue is reached: from a pointer or a persistent name, by members and indices."""

from __future__ import annotations

from typing import NamedTuple

from ...check.syntax import pointer_and_index
from ...cparse.tree import Kind, Node
from ...cparse.types import Category, Storage, Type
from ...cparse.unit import Unit
from ..syntax import COMPLEX_PARTS


class Route(NamedTuple):
    """For `p->path[i].x`, `base` is `p`, and `steps` are the nodes `p->path`, `p->path[i]` and
    `p->path[i].x`. With `is_named`, the base is no pointer but the first lvalue itself: a variable,
    a VNV_ARRAY, a literal or the result of a call."""

    base: Node
    steps: list[Node]
    is_named: bool

    @property
    def lvalue(self) -> Node:
        return self.steps[-1] if self.steps else self.base

    @property
    def bit_field(self) -> Node | None:
        last = self.lvalue
        member = last.declaration if last.kind == Kind.MEMBER else None
        return last if member and member.bit_width is not None else None

    @property
    def may_be_misaligned(self) -> bool:
        """Whether a packed struct puts it, or a bit-field's struct, off its type's alignment."""
        last = self.lvalue
        wanted = (compound_of(last) if self.bit_field else last.type).alignment
        members = [step for step in self.steps if step.kind == Kind.MEMBER]
        for member in members[: -1 if self.bit_field else None]:
            offset = member.declaration.bit_offset if member.declaration else 0
            if compound_of(member).alignment < wanted or offset % (8 * wanted):
                return True
        return False


def route_to(lvalue: Node) -> Route:
    steps: list[Node] = []
    node = unwrapped(lvalue)
    while is_step(node):
        steps.insert(0, node)
        inner = pointer_and_index(node)[0] if node.kind == Kind.INDEX else node.children[0]
        is_in_array = node.kind == Kind.INDEX and unwrapped(inner.bare()).type.is_array
        if inner.type.category is Category.POINTER and not is_in_array:
            return Route(inner, steps, is_named=False)
        node = unwrapped(inner.bare() if is_in_array else inner)
    return Route(node, steps, is_named=True)


def is_step(node: Node) -> bool:
    kind = node.kind
    if kind == Kind.UNARY:
        return node.operator == "*" or node.operator in COMPLEX_PARTS
    return kind == Kind.INDEX or (kind == Kind.MEMBER and bool(node.children))


def unwrapped(node: Node) -> Node:
    """Without the parentheses and `__extension__` around it."""
    while node.kind == Kind.PARENTHESES or node.operator == "__extension__":
        node = node.children[0]
    return node


def compound_of(member: Node) -> Type:
    """The struct or union that a member is taken from."""
    base = member.children[0].type
    return base.target or base


def is_persistent(unit: Unit, node: Node) -> bool:
    """Whether this names a VNV_ARRAY or a VNV_VARIABLE."""
    if node.kind != Kind.NAME or node.name not in unit.arrays:
        return False
    return node.declaration is not None and node.declaration.storage is Storage.GLOBAL


def far_lvalue(name: str) -> str:
    """What stands for a persistent name: the same type, at its far address."""
    return f"(*({name}_shape_ *){name}_far_())"
