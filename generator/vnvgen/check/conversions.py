"""Which traits survive a cast or an arithmetic operator."""

from __future__ import annotations

from ..cparse.tree import Node
from . import syntax
from .syntax import POINTERS, Sort, sort_of
from .values import NOTHING, Is, Value, is_scoped, traits, value_with, without

_SMALLEST_ADDRESS = 2  # bytes


def converted(value: Value, operand: Node, cast: Node) -> Value:
    source, target = sort_of(operand.type), sort_of(cast.type)
    if source is Sort.HANDLE and operand.type.handle not in (None, cast.type.handle):
        if target in (Sort.POINTER, Sort.NOTHING):
            return NOTHING
        return value if traits(value, Is.HANDLE) else value | value_with(Is.HANDLE, operand)
    if source is target or source in (Sort.NOTHING, Sort.AGGREGATE):
        is_too_narrow = value and target is Sort.INTEGER and cast.type.size < _SMALLEST_ADDRESS
        return NOTHING if is_too_narrow else value
    if target is Sort.NOTHING:
        return NOTHING
    # Programs pass handles around as `void *`, so only a typed pointer is surely an address.
    is_address = source is Sort.POINTER or (source is Sort.VOID_POINTER and target is Sort.INTEGER)
    if is_address and not traits(value, Is.HANDLE) and _is_real_address(operand):
        value |= value_with(Is.ADDRESS, cast)
    return value


def converted_far(value: Value, operand: Node, cast: Node) -> Value:
    """In a far file any address may be persistent, and a guard's pointer converts to a handle."""
    source, target = sort_of(operand.type), sort_of(cast.type)
    if target is Sort.POINTER:
        return without(value, Is.HANDLE)
    if target is Sort.HANDLE and source is not Sort.HANDLE:
        is_guards = (Is.BORROWED, Is.POINTING)
        return frozenset(c for c in value if c.trait.kind not in is_guards or is_scoped(c.trait))
    return without(converted(value, operand, cast), Is.ADDRESS)


def overlaid(source: Node) -> Value:
    """The traits that the other members of a union get when `source` is stored in one of them."""
    is_address = sort_of(source.bare().type.decayed) is Sort.POINTER and _is_real_address(source)
    return value_with(Is.ADDRESS, source) if is_address else NOTHING


def _is_real_address(pointer: Node) -> bool:
    """False for an integer or a handle that is cast to a pointer, and for `&((T *)0)->member`."""
    node = syntax.uncast(pointer)
    if node.operator == "&":
        while node.operator in ("&", ".", "->") and node.children:
            node = node.children[0].bare()
        return not syntax.is_null(node)
    return sort_of(node.type) not in (Sort.INTEGER, Sort.HANDLE)


def combined(node: Node, left: Value, right: Value, right_is_constant: bool) -> Value:
    """The result of a binary operator, or of a compound assignment."""
    first, second = node.children
    operator = node.operator.removesuffix("=") if node.operator not in syntax.COMPARISONS else ""
    if sort_of(node.type) in POINTERS:
        return left if sort_of(first.type) in POINTERS else right
    if operator in ("+", "|"):
        return left | right
    is_moved = operator == "-" and right_is_constant
    is_aligned = operator == "&" and syntax.uncast(second).operator in ("~", "-")
    return left if is_moved or is_aligned else NOTHING
