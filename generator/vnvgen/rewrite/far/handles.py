"""Where a handle becomes a far pointer, and a pointer becomes a handle.

To the parser the two have one type, so it marks no conversion. Each place where C hands a value
from one type to another is therefore looked at here.

   from = (char *)p;
=> from = (char *)node_far_(p);

   p = (node_handle)(from - 4);
=> p = (node_handle)node_of_far_(((from - 4)));
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...check import initialisers
from ...check.syntax import COMPARISONS, Sort, is_null, parameters, sort_of
from ...cparse.tree import Kind, Node
from ...cparse.types import Category, Type
from ..syntax import STEPS, Refusal
from .routes import unwrapped

_CONDITIONALS = (Kind.CONDITIONAL, Kind.OR_ELSE)


class Conversion(NamedTuple):
    value: Node
    object_name: str
    to_handle: bool

    def wrapping(self) -> tuple[str, str]:
        if is_null(self.value):  # it stays a constant, as a static initialiser needs
            return f"({self.object_name}_value_ *)(", ")"
        if not self.to_handle:
            return f"{self.object_name}_far_(", ")"
        is_number = self.value.bare().type.category is Category.INTEGER
        return f"{self.object_name}_of_far_({'(void *)(vnv_address_)' * is_number}(", "))"


def handle_of(value: Node) -> str | None:
    """The object's name if the value is a handle. `handle + 1` has its type, but is a pointer, and
    so is a `?:` that may choose a pointer."""
    name = unwrapped(value.bare()).type.handle
    if not name:
        return None
    source = _source_of(value)
    is_moved = source.kind == Kind.BINARY and source.operator in ("+", "-")
    return None if is_moved or _may_choose_pointer(source) else name


def _may_choose_pointer(value: Node) -> bool:
    return value.kind in _CONDITIONALS and any(map(_is_pointer, value.children[-2:]))


def _is_pointer(value: Node) -> bool:
    return not handle_of(value) and _may_be_address(value)


def _source_of(value: Node) -> Node:
    """Looks through what only hands a value on: a comma, a statement expression, and `&*`."""
    while True:
        value = unwrapped(value.bare())
        if value.kind == Kind.STATEMENT_EXPRESSION or value.operator == ",":
            value = value.children[-1]
            while value.kind in (Kind.BLOCK, Kind.LABEL) and value.children:
                value = value.children[-1]
        elif _is_unary(value, "&") and _is_unary(pointee := unwrapped(value.children[0]), "*"):
            value = pointee.children[0]
        else:
            return value


def _is_unary(node: Node, operator: str) -> bool:
    return node.kind == Kind.UNARY and node.operator == operator


def is_variadic_handle(node: Node) -> bool:
    """`va_arg(list, node_handle)`. A caller in a far file has passed it as a pointer."""
    is_va_arg = node.kind == Kind.OPAQUE and node.text.startswith(b"__builtin_va_arg")
    return is_va_arg and bool(node.type.handle)


def conversions(node: Node, function: Node) -> Iterator[Conversion]:
    """Those that this node makes of its operands."""
    for value, wanted in _handed_over(node, function):
        given = handle_of(value)
        sort = sort_of(wanted) if wanted else Sort.VOID_POINTER
        if given and sort in (Sort.POINTER, Sort.VOID_POINTER, Sort.INTEGER):
            yield Conversion(value, given, to_handle=False)
        elif wanted and wanted.handle and not given and _may_be_address(value):
            yield Conversion(value, wanted.handle, to_handle=True)


def _may_be_address(value: Node) -> bool:
    given = value.bare().type
    is_untyped_handle = sort_of(given) is Sort.HANDLE and not given.handle
    return not (is_null(value) or is_untyped_handle or value.kind == Kind.INITIALISER_LIST)


def _handed_over(node: Node, function: Node) -> Iterator[tuple[Node, Type | None]]:
    """Operands, each with the type that is wanted of it; None for a pointer of any type."""
    kind, children = node.kind, node.children
    if kind in (Kind.BINARY, Kind.COMPOUND_ASSIGNMENT, Kind.UNARY):
        yield from _operands(node)
    elif kind == Kind.INDEX:
        yield from ((child, None) for child in children)
    elif kind == Kind.CAST:
        yield children[-1], node.type
    elif kind in _CONDITIONALS:
        yield from (
            (arm, None if _may_choose_pointer(node) else node.type) for arm in children[-2:]
        )
    elif kind == Kind.CALL:
        declared = parameters(node)
        for number, argument in enumerate(children[1:]):
            yield argument, declared[number] if number < len(declared) else None
    elif kind == Kind.RETURN and children:
        yield children[0], function.type.result
    elif kind == Kind.VARIABLE and (initialiser := node.initialiser):
        yield initialiser, node.type
    elif kind == Kind.INITIALISER_LIST:
        yield from ((value, part) for _, part, value in initialisers.parts(node) if part)


def _operands(operation: Node) -> Iterator[tuple[Node, Type | None]]:
    operator, operands = operation.operator, operation.children
    if operator == "=":
        yield operands[1], operands[0].type
    elif operator in ("+=", "-=", *STEPS) and operands[0].type.handle:
        advice = "make the variable a pointer to the object's type, which converts to a handle"
        raise Refusal(operation, "a handle cannot be moved", advice)
    elif operation.kind == Kind.BINARY:
        is_mixed = operator in COMPARISONS and any(map(_is_pointer, operands))
        if is_mixed or operator in ("+", "-"):
            yield from ((operand, None) for operand in operands)
