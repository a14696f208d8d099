"""What a schema lets a log hold. Small ranges cost the most for their share of the dirty limit."""

from __future__ import annotations

from functools import cache
from math import gcd
from typing import NamedTuple

from ..image.catalogue import Type
from ..image.description import COMPOUNDS, ChildList, Node
from ..stored_format import LINE_HEADER_SIZE, MAX_GRAINS, SEGMENT_SLOTS_AT, Kind, round_up

# These are the runtime's choices, and no part of the stored format.
_ARRAY_CHUNK = 128
_LINE_ALIGNMENT = 8


class DirtyRanges(NamedTuple):
    """The dirty ranges of one type."""

    least: int  # bytes in one
    step: int  # their sizes are multiples of this
    line: int  # the least that a line with two of them takes of the cache


class _Scalars(NamedTuple):
    """The things in a value that can be written alone."""

    offset: int  # of one of them
    step: int  # divides their sizes, the distances between them, and the strides of arrays
    least: int  # size


def ranges_of(type_: Type, cache_size: int | None) -> DirtyRanges:
    assert type_.node
    element = type_.element_size
    if type_.category == "queue":
        # A migration keeps the number of slots in a segment, so one is all that is sure.
        step = gcd(element, SEGMENT_SLOTS_AT)
        return DirtyRanges(element, step, _line_size(SEGMENT_SLOTS_AT + element))
    if type_.category == "array":
        # Aligning the cache may cost it 7 bytes.
        target = min(_ARRAY_CHUNK, (cache_size - 7) // 8 * 2) if cache_size else _ARRAY_CHUNK
        chunk = max(target // element, 1) * element
        least, step = _least_and_step(type_.node, element, element)
        # The last chunk may be shorter, but there is only one.
        return DirtyRanges(least, step, _line_size(min(chunk, type_.length * element)))
    return DirtyRanges(*_least_and_step(type_.node, type_.size, element), _line_size(type_.size))


def guard_size(type_: Type) -> int:
    """What the smallest write guard dirties; a queue has no guards."""
    return {"object": type_.size, "array": type_.element_size, "queue": 0}[type_.category]


def _line_size(size: int) -> int:
    return LINE_HEADER_SIZE + round_up(size, _LINE_ALIGNMENT)


def _least_and_step(node: Node, size: int, growth: int) -> tuple[int, int]:
    """Ranges are rounded to grains, except at the end of a line of `size` + n * `growth` bytes."""
    scalars = _scalars(node)
    step = gcd(size, growth, scalars.offset, scalars.step)
    grain = 1 << ((size - 1) // MAX_GRAINS).bit_length()
    # In a longer line the grains are larger, but multiples of these.
    step = gcd(max(step & -step, grain), size, growth)
    return -(-scalars.least // step) * step, step


def _scalars(node: Node) -> _Scalars:
    if node.kind in COMPOUNDS and node.members:
        return _scalars_of_members(node.child_list)
    if node.kind == Kind.ARRAY:
        inner = _scalars(node.element)
        return inner._replace(step=gcd(inner.step, node.element.size))
    size = 1 if node.bits else node.size
    return _Scalars(0, size, size)


@cache
def _scalars_of_members(child_list: ChildList) -> _Scalars:
    inner = [(member.offset, _scalars(member)) for member in child_list.members.values()]
    first, *others = (at + each.offset for at, each in inner)
    step = gcd(*(each.step for _, each in inner), *(offset - first for offset in others))
    return _Scalars(first, step, min(each.least for _, each in inner))
