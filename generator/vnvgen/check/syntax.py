"""Small questions about the tree that several passes ask."""

from __future__ import annotations

import re
from enum import IntEnum, auto
from functools import lru_cache

from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Declaration, Storage, Type

COMPARISONS = frozenset(("==", "!=", "<", "<=", ">", ">="))
STEPS = {"++": 1, "post++": 1, "--": -1, "post--": -1}
CASTS = (Kind.IMPLICIT_CAST, Kind.CAST)
AUTOMATIC = (Storage.LOCAL, Storage.PARAMETER)
GUARD_SUFFIX = "_vnv_guard"  # of the variable that a guard macro declares beside its pointer

_WRAPPERS = (*CASTS, Kind.PARENTHESES)
_CLEANUP = re.compile(rb"cleanup\((vnv_release|vnv_atomic_leave_|\w+_end_scope_)\)")


class Sort(IntEnum):
    """Types, grouped by the traits that their values can have."""

    NOTHING = 0
    INTEGER = auto()
    AGGREGATE = auto()
    HANDLE = auto()
    POINTER = auto()
    VOID_POINTER = auto()


POINTERS = (Sort.POINTER, Sort.VOID_POINTER)
_SORTS = {
    Category.INTEGER: Sort.INTEGER,
    Category.COMPOUND: Sort.AGGREGATE,
    Category.ARRAY: Sort.AGGREGATE,
}


@lru_cache(maxsize=4096)
def sort_of(type: Type) -> Sort:
    if type.category is not Category.POINTER:
        return _SORTS.get(type.category, Sort.NOTHING)
    if type.handle or type.canonical == "struct vnv_object_ *":
        return Sort.HANDLE
    is_void = type.target is not None and type.target.category is Category.VOID
    return Sort.VOID_POINTER if is_void else Sort.POINTER


def uncast(node: Node) -> Node:
    while node.kind in _WRAPPERS:
        node = node.children[-1]
    return node


def is_null(node: Node) -> bool:
    node = uncast(node)
    return node.kind == Kind.INTEGER and node.value == 0


def is_never_null(pointer: Node) -> bool:
    """A string literal, a function, or the address of a variable or of a part of one."""
    node = uncast(pointer)
    if node.kind == Kind.CONDITIONAL:
        return all(map(is_never_null, node.children[1:]))
    if node.kind == Kind.UNARY and node.operator == "&":
        node = node.children[0].bare()
    elif not (node.type.is_array or node.type.category is Category.FUNCTION):
        return False
    while node.kind == Kind.INDEX or node.operator == ".":
        node = (pointer_and_index(node)[0] if node.kind == Kind.INDEX else node.children[0]).bare()
        if sort_of(node.type) is not Sort.AGGREGATE:
            return False
    return node.kind in (Kind.NAME, Kind.STRING, Kind.COMPOUND_LITERAL)


def callee(call: Node) -> Declaration | None:
    """None for a call through a pointer."""
    name = call.children[0].bare()
    while name.kind == Kind.UNARY and name.operator in ("*", "&"):
        name = name.children[0].bare()
    found = name.declaration if name.kind == Kind.NAME else None
    return found if found and found.storage is Storage.FUNCTION else None


def pointer_and_index(node: Node) -> tuple[Node, Node]:
    first, second = node.children
    return (second, first) if first.type.category is Category.INTEGER else (first, second)


def discards_const(node: Node) -> bool:
    return (
        node.kind == Kind.IMPLICIT_CAST
        and node.type.is_address
        and not node.type.points_to_const
        and node.children[0].type.points_to_const
    )


def cleanup_of(variable: Node) -> str:
    """The function with which one of the library's macros ends this variable, or ""."""
    found = _CLEANUP.search(variable.text.partition(b"=")[0])
    return found[1].decode() if found else ""


def scope_of(variable: Node) -> Node:
    """The block or `for` statement that ends the variable's life."""
    node = variable
    while node.kind not in (Kind.BLOCK, Kind.FOR, Kind.FUNCTION):
        node = node.parent
    return node


def is_in_scope(variable: Node, place: Node) -> bool:
    return variable.start < place.start < scope_of(variable).end


def is_guard(type: Type) -> bool:
    return type.canonical == "struct vnv_guard"


def points_to_handle(type: Type) -> bool:
    return type.is_address and type.target is not None and type.target.handle is not None


def parameters(call: Node) -> list[Type]:
    function = call.children[0].type
    return (function.target or function).parameters


def is_automatic(storage: object) -> bool:
    """Whether it ends with its block. A holder that is no variable is a temporary, and does."""
    return not isinstance(storage, Declaration) or storage.storage in AUTOMATIC


def is_in_union(member: Node) -> bool:
    base = member.children[0].type
    compound = base.target or base
    return compound.category is Category.COMPOUND and compound.is_union
