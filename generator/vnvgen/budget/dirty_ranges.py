"""How small the dirty ranges of each type can be.

Each range becomes a log entry with two transfers of its own. So the smaller the ranges, the more
transfers fit under one dirty limit.
"""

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
    """What holds for every dirty range of one type."""

    least: int  # the size of the smallest
    step: int  # their sizes are multiples of this
    line: int  # the fewest bytes of cache that a line with two ranges takes


class _Scalars(NamedTuple):
    """A summary of the parts of a value that a program can write one at a time."""

    offset: int  # of one of them
    step: int  # divides their sizes, the distances between them, and the strides of arrays
    least: int  # the size of the smallest


def ranges_of(type_: Type, cache_size: int | None, by_bytes: bool) -> DirtyRanges:
    """`by_bytes` says that the program may write single bytes, whatever the fields are.

    A span can be that small. So can a far store: it is rounded out to VNV_FAR_GRAIN, but not when
    open write guards leave no room for that.
    """
    assert type_.node
    element = type_.element_size
    if type_.category == "queue":
        # A segment keeps its number of slots through a migration, so it may have just one.
        step = gcd(element, SEGMENT_SLOTS_AT)
        return DirtyRanges(element, step, _line_size(SEGMENT_SLOTS_AT + element))
    if type_.has_range and by_bytes:
        return DirtyRanges(1, 1, _line_size(1))  # a span across two chunks is a line of its own
    scalars = _Scalars(0, 1, 1) if by_bytes else _scalars(type_.node)
    if type_.category == "array":
        # A chunk takes at most a quarter of the cache, which may lose 7 bytes to alignment.
        target = min(_ARRAY_CHUNK, (cache_size - 7) // 8 * 2) if cache_size else _ARRAY_CHUNK
        chunk = max(target // element, 1) * element
        least, step = _least_and_step(scalars, element, element)
        # The last chunk may be shorter. The bound allows one extra line for each array.
        return DirtyRanges(least, step, _line_size(min(chunk, type_.length * element)))
    return DirtyRanges(*_least_and_step(scalars, type_.size, element), _line_size(type_.size))


def guard_size(type_: Type) -> int:
    """What the smallest write guard dirties; a queue and an arena have no guards."""
    sizes = {"object": type_.size, "array": type_.element_size, "variable": type_.range_size}
    return sizes.get(type_.category, 0)


def _line_size(size: int) -> int:
    """What a line with `size` bytes of contents takes of the cache."""
    return LINE_HEADER_SIZE + round_up(size, _LINE_ALIGNMENT)


def _least_and_step(scalars: _Scalars, size: int, growth: int) -> tuple[int, int]:
    """The smallest dirty range in a line, and a number that divides the size of every range.

    The line has `size` bytes, and `growth` more for each further element. The runtime rounds ranges
    out to grains, but never past the end of the line.
    """
    step = gcd(size, growth, scalars.offset, scalars.step)
    grain = 1 << ((size - 1) // MAX_GRAINS).bit_length()
    # A line with more elements has larger grains, but they are multiples of this one.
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
