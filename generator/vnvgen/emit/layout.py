"""C expressions for offsets and sizes, which the target's compiler evaluates."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from ..schema.model import Compound, Field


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


def bit_field_ranges(compound: Compound) -> dict[Field, tuple[str, str]]:
    """For each bit-field, the start and the end of the bytes in which it must lie.

    offsetof cannot be applied to a bit-field, so these are the bytes between the nearest ordinary
    members before and after it.
    """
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
