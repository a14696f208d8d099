"""Finds, for each pointer in a description, the first node that has the type it points to."""

from __future__ import annotations

from collections.abc import Hashable

from ..schema.model import Array, Pointer, Scalar, Type

_NO_NODE = "VNV_NO_NODE_"


class Pointees:
    """Only the target's compiler knows whether `long` and `int32_t` are one type of number. So for
    a pointer to a number the answer is a macro, which compares it with each that is stored."""

    def __init__(self, schema_name: str) -> None:
        self._schema_name = schema_name
        self._first: dict[Hashable, dict[str, int]] = {}  # by the two results of _shape()
        self.macros: dict[str, str] = {}  # the name of each expression

    def offer(self, index: int, type_: Type, spelling: str) -> None:
        """Call it for each node of a value, in order."""
        shape, number = _shape(type_, spelling)
        self._first.setdefault(shape, {}).setdefault(number, index)

    def child_of(self, pointer: Pointer) -> int | str:
        """The index of a node, or a C expression for it."""
        shape, number = _shape(pointer.target, pointer.spelling)
        choices = ""
        last: int | str = _NO_NODE
        for stored, index in self._first.get(shape, {}).items():
            if stored == number:
                last = index
                break
            choices += f"VNV_SAME_NUMBER_({number}, {stored}) ? {index} : "
        if not choices:
            return last
        name = f"vnv_{self._schema_name}_pointee_{len(self.macros)}_"
        return self.macros.setdefault(f"({choices}{last})", name)


def _shape(type_: Type | None, spelling: str) -> tuple[Hashable, str]:
    """A key for a type in which all numbers are alike, and the C type of its number, if any."""
    steps: list[Hashable] = []
    while isinstance(type_, (Array, Pointer)):
        if isinstance(type_, Array):
            steps.append(type_.length)
            type_ = type_.element
        else:
            steps.append("*")
            spelling = type_.spelling
            type_ = type_.target
    return ((*steps, Scalar), spelling) if isinstance(type_, Scalar) else ((*steps, type_), "")
