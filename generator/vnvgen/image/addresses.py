"""Far addresses: a heap's part of the window, its range table, and the slots of its objects.

This follows runtime/src/far/parts.c and ranges.c, for a target whose pointers may have any size.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

from ..stored_format import (
    LEAST_PART_SIZE,
    PART_COUNT,
    RANGE_ALIGNMENT,
    RANGE_ENTRY,
    RANGE_TABLE_HEAD,
    RANGE_ZONES,
    SLOT_SIZES,
    ZONES_IN_PART,
    least_room,
)
from .catalogue import Root, Type


class Part(NamedTuple):
    start: int
    size: int

    @property
    def zone_size(self) -> int:
        return self.size // ZONES_IN_PART

    @property
    def end_of_ranges(self) -> int:
        return self.start + RANGE_ZONES * self.zone_size

    @property
    def is_possible(self) -> bool:
        is_power_of_two = self.size.bit_count() == 1
        return is_power_of_two and self.size >= LEAST_PART_SIZE and self.start % self.size == 0

    def holds(self, address: int) -> bool:
        return 0 <= address - self.start < self.size

    def slot(self, handle: int, size: int, id_bits: int) -> int:
        """The address of an object of this size. 0 if its zone has no slot for so high a number."""
        zone = sum(size > slot_size * 3 // 4 for slot_size in SLOT_SIZES[:-1])
        slots = self.zone_size // SLOT_SIZES[zone]
        if handle % (1 << id_bits) >= slots:
            return 0
        return self.end_of_ranges + zone * self.zone_size + handle % slots * SLOT_SIZES[zone]


def parts_of_window(start: int, bits: int) -> list[Part]:
    """A half, a quarter and two eighths, in the order of vnv_config.far_part."""
    size = 1 << bits
    return [
        Part(start + size - (size >> index), size >> min(index + 1, PART_COUNT - 1))
        for index in range(PART_COUNT)
    ]


class Range(NamedTuple):
    start: int = 0  # 0 if the root has no range, or is yet to get one
    room: int = 0


class NoRoom(Exception):
    """The part has too few addresses left for a root's range."""


@dataclass
class RangeTable:
    part: Part
    next: int  # where the next range would start
    ranges: dict[Root, Range]  # for every root, in order

    @classmethod
    def empty(cls, part: Part, roots: Sequence[Root]) -> RangeTable:
        return cls(part, part.start + (part.zone_size >> 8), dict.fromkeys(roots, Range()))

    @classmethod
    def unpack(cls, data: bytes, roots: Sequence[Root]) -> RangeTable:
        start, size, next_ = RANGE_TABLE_HEAD.unpack_from(data)
        ranges = map(Range._make, RANGE_ENTRY.iter_unpack(data[RANGE_TABLE_HEAD.size :]))
        return cls(Part(start, size), next_, dict(zip(roots, ranges, strict=True)))

    def pack(self) -> bytes:
        entries = (RANGE_ENTRY.pack(*each) for each in self.ranges.values())
        return RANGE_TABLE_HEAD.pack(*self.part, self.next) + b"".join(entries)

    def fill_in(self) -> None:
        """Gives each root that lacks its range the one that opening would give it."""
        for root, known in self.ranges.items():
            if root.type.has_range and not known.start:
                self.ranges[root] = Range(self.next, self._room_for(root))
                self.next += self.ranges[root].room

    def _room_for(self, root: Root) -> int:
        least = least_room(root.type.range_size)
        spare = self.part.end_of_ranges - self.next - least
        if spare < 0:
            raise NoRoom(root.name)
        share = spare // (2 if root.type.category == "arena" else 128)
        growth = min(1 << share.bit_length() >> 1, self.part.zone_size)
        return least + (growth if growth >= RANGE_ALIGNMENT else 0)

    def faults(self) -> Iterator[tuple[str, int]]:
        """What is wrong with the table, each with its offset in it."""
        part = self.part
        if not part.start or not part.is_possible:
            yield f"no window has a part of {part.size:#x} addresses at {part.start:#x}", 0
            return
        if self.next % RANGE_ALIGNMENT or not part.start <= self.next <= part.end_of_ranges:
            yield f"the next range cannot start at {self.next:#x}", 0
            return
        end, last = part.start, ""
        for index, (root, (start, room)) in sorted(
            enumerate(self.ranges.items()), key=lambda entry: entry[1][1]
        ):
            at = RANGE_TABLE_HEAD.size + index * RANGE_ENTRY.size
            if not start:
                continue
            if not root.type.has_range:
                yield f"{root.name} has a range, but is no array, variable or arena", at
            elif start % RANGE_ALIGNMENT or start < part.start or start + room > self.next:
                yield f"{root.name} cannot have a range of {room:#x} addresses at {start:#x}", at
            elif room < least_room(root.type.range_size):
                yield f"the range of {root.name} is too small for it", at
            elif start < end:
                yield f"the range of {root.name} overlaps that of {last}", at
            else:
                end, last = start + room, root.name


class Addressable(Protocol):
    @property
    def type(self) -> Type: ...
    @property
    def handle(self) -> int: ...
    @property
    def size(self) -> int: ...


_T = TypeVar("_T", bound=Addressable)


class AddressMap(Generic[_T]):
    """Leads from an object, an array, a variable or an arena to its far address, and back."""

    def __init__(
        self, table: RangeTable, id_bits: int, things: Iterable[tuple[_T, Root | None]]
    ) -> None:
        self.starts: dict[_T, int] = {}
        for thing, root in things:
            if thing.type.category == "object":
                start = table.part.slot(thing.handle, thing.size, id_bits)
            else:
                start = table.ranges[root].start if root else 0
            if start:
                self.starts[thing] = start
        self._things = sorted(self.starts, key=self.starts.__getitem__)
        self._starts = sorted(self.starts.values())

    def find(self, address: int) -> tuple[_T, int] | None:
        """What a pointer leads into, and the offset there. As in C, it may be one past the end."""
        index = bisect_right(self._starts, address) - 1
        if index < 0 or address - self._starts[index] > self._things[index].size:
            return None
        return self._things[index], address - self._starts[index]
