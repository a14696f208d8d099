"""C expressions for offsets and sizes, which the target's compiler evaluates."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ..schema.model import Compound, Container, Field, Leaf, Pointer

ARENA_ALIGNMENT = 16


class TypeRow(NamedTuple):
    """The members of a container's vnv_type. A queue has no length."""

    kind: str
    length: str
    element_size: str
    align: str


def type_row(container: Container) -> TypeRow:
    """To the core, a variable and an arena are arrays of bytes."""
    size, align = f"sizeof({container.spelling})", f"VNV_ALIGNOF_({container.spelling})"
    if container.kind == "arena":
        return TypeRow("VNV_KIND_ARRAY", container.lengths[0], "1", str(ARENA_ALIGNMENT))
    if container.kind == "variable":
        return TypeRow("VNV_KIND_ARRAY", size, "1", align)
    if container.kind == "array":
        return TypeRow("VNV_KIND_ARRAY", f"{container.name.upper()}_LENGTH", size, align)
    return TypeRow("VNV_KIND_QUEUE", "", size, align)


def element(member: Field, rank: int) -> str:
    return member.name + "[0]" * rank


def offset(owner: str, member: Field) -> str:
    return f"offsetof({owner}, {member.name})"


def size(owner: str, member: Field, rank: int = 0) -> str:
    """The size of a member, or of an element `rank` levels inside it."""
    return f"VNV_SIZE_({owner}, {element(member, rank)})"


def fixed_size(compound: Compound) -> str:
    """The size of an object without its flexible array member."""
    return (
        offset(compound.spelling, compound.tail)
        if compound.tail
        else f"sizeof({compound.spelling})"
    )


def pointer_ranges(leaf: Leaf, spelling: str) -> list[tuple[str, str]]:
    """The start and the end of each part of a value in which pointers must be checked."""
    if not isinstance(leaf, Compound):
        return [("0", f"sizeof({spelling})")] if isinstance(leaf, Pointer) else []
    return [
        (
            offset(spelling, member),
            "SIZE_MAX" if member.is_flexible else f"VNV_END_({spelling}, {member.name})",
        )
        for member in leaf.checked_members
    ]


def neighbours(compound: Compound) -> Iterator[tuple[str, str]]:
    """The pairs of members between which there can be nothing but padding.

    An empty name stands for the start or the end of the struct. Generated code asserts each pair,
    and so notices a member that the compiler sees and vnvgen did not.
    """
    names = [
        member.name if member.bits is None and member.name else None for member in compound.fields
    ]
    if compound.is_union or not names:
        return
    for before, after in pairwise(["", *names, None if compound.tail else ""]):
        if before is not None and after is not None:
            yield before, after


def bit_field_ranges(compound: Compound, owner: str = "") -> dict[Field, tuple[str, str]]:
    """For each bit-field, the start and the end of the bytes in which it must lie.

    offsetof cannot be applied to a bit-field, so these are the bytes between the nearest ordinary
    members before and after it. `owner` is its C type, if it has no spelling of its own.
    """
    if owner:
        return dict(_ranges(compound, owner, "0", f"sizeof({owner})"))
    return dict(_ranges(compound, compound.spelling, "0", fixed_size(compound)))


def _ranges(
    compound: Compound, owner: str, start: str, end: str
) -> Iterator[tuple[Field, tuple[str, str]]]:
    waiting: list[Field] = []

    def assign_waiting(until: str) -> Iterator[tuple[Field, tuple[str, str]]]:
        for member in waiting:
            if member.anonymous:
                yield from _ranges(member.anonymous, owner, start, until)
            else:
                yield member, (start, until)
        waiting.clear()

    for member in compound.fields:
        if member.bits is not None or member.anonymous:
            waiting.append(member)
        elif not compound.is_union:
            yield from assign_waiting(offset(owner, member))
            start = f"VNV_END_({owner}, {member.name})"
    yield from assign_waiting(end)
