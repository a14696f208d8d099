"""The rules that types alone decide in a far file.

There the rewriter converts between a handle and a pointer wherever C converts a value. But the two
have different bits, and it cannot convert what is behind a pointer, or what a function that is
called through a pointer takes and returns.
"""

from __future__ import annotations

from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Type
from . import library, rules, syntax
from .handle_types import TypeCheck, are_different_handles
from .rules import quoted
from .syntax import POINTERS, Sort, sort_of


class FarTypeCheck(TypeCheck):
    def _refuse_arithmetic(self, node: Node, verb: str) -> None:
        """It works on the object's far pointer."""

    def _check_format(self, call: Node) -> None:
        """A variadic argument is converted. A copy of bytes is not."""
        does = library.behaviour(self._interface.unit, syntax.callee(call))
        if does and does.copies and len(call.children) > 2:
            to, source = (syntax.uncast(argument) for argument in call.children[1:3])
            self._check_bits(source, source.type.decayed, to.type.decayed)

    def _may_store_pointer(self, target: Node) -> bool:
        return target.bare().kind != Kind.NAME or super()._may_store_pointer(target)

    def _check_same_type(self, left: Node, right: Node) -> None:
        one, other = left.bare().type.decayed, right.bare().type.decayed
        if are_different_handles(one, other) or _are_unrelated(one, other):
            self._wrong_type(right, other, one)
        elif right.parent.kind == Kind.CONDITIONAL:
            self._check_bits(right, other, one)

    def _convert(self, value: Node, wanted: Type, cast: Node | None = None) -> None:
        given = value.bare().type.decayed
        source, target = sort_of(given), sort_of(wanted)
        if source is Sort.INTEGER:
            super()._convert(value, wanted, cast)
        elif not cast and (are_different_handles(given, wanted) or _are_unrelated(given, wanted)):
            self._wrong_type(value, given, wanted)
        elif source is Sort.HANDLE and target is not Sort.POINTER:
            self._convert_handle(value, given, wanted, cast)
        elif source in POINTERS and target is Sort.HANDLE:
            self._check_not_ram(value, wanted)
        elif target is Sort.POINTER and given.target and wanted.target:
            if not cast and are_different_handles(given.target, wanted.target):
                self._wrong_type(value, given, wanted)
            else:
                inner = syntax.uncast(value) if source is Sort.VOID_POINTER else value
                self._check_bits(value, inner.bare().type.decayed, wanted)

    def _check_not_ram(self, value: Node, wanted: Type) -> None:
        """container_of() may make a handle of a list's head in RAM, which is only compared."""
        if syntax.uncast(value).kind != Kind.BINARY and self._ram.holds(value):
            name = quoted(value, "this")
            message = f"expected '{wanted.spelling}', but {name} is an address in RAM"
            self._report(rules.RAM_AS_HANDLE, value.bare(), message)

    def _check_bits(self, value: Node, given: Type, wanted: Type) -> None:
        one, other = given.target, wanted.target
        if not (one and other and (_differ_in_bits(one, other) or _differ_in_members(one, other))):
            return
        is_function = one.category is Category.FUNCTION
        message = (
            f"expected '{wanted.spelling}', but {quoted(value, 'this')} is '{given.spelling}': "
            "one has a handle where the other has a pointer"
        )
        rule = rules.MIXED_FUNCTION_TYPES if is_function else rules.MIXED_POINTEES
        self._report(rule, value.bare(), message)


def _are_unrelated(one: Type, other: Type) -> bool:
    """A handle, and a pointer that C would not convert without a cast."""
    if not (one.target and other.target):
        return False
    is_mixed = {sort_of(one), sort_of(other)} == {Sort.HANDLE, Sort.POINTER}
    is_typed = bool(one.handle or other.handle)
    return is_mixed and is_typed and one.target.canonical != other.target.canonical


def _differ_in_bits(one: Type, other: Type) -> bool:
    """Whether one has a handle where the other has a pointer: itself, behind pointers, or as a
    function's parameter or result."""
    if one is other:
        return False
    while one.is_array and one.target:
        one = one.target
    while other.is_array and other.target:
        other = other.target
    if one.category is not other.category:
        return False
    if one.category is Category.FUNCTION:
        results = _differ_in_bits(one.result, other.result)
        return results or any(map(_differ_in_bits, one.parameters, other.parameters))
    if not (one.target and other.target):
        return False
    if (sort_of(one) is Sort.HANDLE) != (sort_of(other) is Sort.HANDLE):
        return True
    return _differ_in_bits(one.target, other.target)


def _differ_in_members(one: Type, other: Type) -> bool:
    """The same, in the members with which two structs begin alike."""
    if not (_is_struct(one) and _is_struct(other)) or one.canonical == other.canonical:
        return False
    for mine, theirs in zip(one.fields, other.fields, strict=False):
        if _differ_in_bits(mine.type, theirs.type):
            return True
        if mine.type.canonical != theirs.type.canonical:
            break
    return False


def _is_struct(type: Type) -> bool:
    return type.category is Category.COMPOUND and not type.is_union
