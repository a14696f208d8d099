"""The blocks and free lists of an arena, walked and checked."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from ..stored_format import (
    ARENA_CHECK_AT,
    ARENA_END_OF_LIST,
    ARENA_FILLED_AT,
    ARENA_FIRST_BLOCK,
    ARENA_FOLLOWS_FREE,
    ARENA_HEADER_SIZE,
    ARENA_IN_USE,
    ARENA_LINK_AT,
    ARENA_LIST_COUNT,
    ARENA_LISTS_AT,
    ARENA_NEXT_AT,
    ARENA_UNIT,
    WORD_SIZE,
    arena_check,
    arena_list_for,
    arena_room,
)


class Bytes(NamedTuple):
    """How to reach an arena. Both functions take an offset in it."""

    size: int
    word: Callable[[int], int]
    damage: Callable[[str, int], None]


@dataclass
class Arena:
    """Each block's size with its header, by its offset."""

    size: int
    used: dict[int, int] = field(default_factory=dict)
    free: dict[int, int] = field(default_factory=dict)
    is_known: bool = False  # False if damage hides some of the blocks
    known_end: int = ARENA_FIRST_BLOCK  # that of the last block that could be read

    @cached_property
    def _starts(self) -> list[int]:
        return list(self.used)

    @property
    def free_bytes(self) -> int:
        return arena_room(self.size) - sum(self.used.values()) if self.is_known else 0

    def contents(self) -> list[range]:
        """The offsets of the bytes that the program may be using."""
        runs = [range(at + ARENA_HEADER_SIZE, at + size) for at, size in self.used.items()]
        return runs if self.is_known else [*runs, range(self.known_end, self.size)]

    def is_unused(self, offset: int) -> bool:
        """Whether this offset is certainly neither in a block in use nor just past its end."""
        index = bisect_right(self._starts, offset) - 1
        is_in_use = index >= 0 and offset - self._starts[index] <= self.used[self._starts[index]]
        return self.is_known and not is_in_use


def read_arena(data: Bytes) -> Arena:
    arena = Arena(data.size)
    room = arena_room(data.size)
    extent = data.word(0) if room else 0
    if extent > room or extent % ARENA_UNIT:
        data.damage(f"its blocks cannot take {extent} bytes", 0)
    elif _walk_blocks(data, arena, ARENA_FIRST_BLOCK + extent):
        arena.is_known = True
        if room:
            _check_lists(data, arena)
    return arena


def _walk_blocks(data: Bytes, arena: Arena, top: int) -> bool:
    at, follows_free = ARENA_FIRST_BLOCK, False
    while at < top:
        header = data.word(at)
        flags = header % ARENA_UNIT
        size = header - flags
        if data.word(at + ARENA_CHECK_AT) != arena_check(at, header) or not 0 < size <= top - at:
            data.damage("a block's header is overwritten; those after it are unchecked", at)
            return False
        is_used = bool(flags & ARENA_IN_USE)
        if not is_used and (follows_free or at + size == top):
            data.damage("a free block was not merged with the free space beside it", at)
        elif flags != is_used * ARENA_IN_USE + follows_free * ARENA_FOLLOWS_FREE:
            data.damage("a block has the wrong flags", at)
        last_word = at + size - WORD_SIZE
        if not is_used and size > ARENA_UNIT and data.word(last_word) != size + 1:
            data.damage("the end of a free block is overwritten", last_word)
        (arena.used if is_used else arena.free)[at] = size
        at, follows_free = at + size, not is_used
        arena.known_end = at
    return True


def _check_lists(data: Bytes, arena: Arena) -> None:
    filled = data.word(ARENA_FILLED_AT)
    if filled >> ARENA_LIST_COUNT:
        data.damage("it names free lists that do not exist", ARENA_FILLED_AT)
    unlisted = dict(arena.free)
    for number in (number for number in range(ARENA_LIST_COUNT) if filled >> number & 1):
        head = link = ARENA_LISTS_AT + WORD_SIZE * number
        while (at := data.word(link)) != ARENA_END_OF_LIST or link == head:
            if at not in unlisted or arena_list_for(unlisted.pop(at)) != number:
                data.damage(f"free list {number} leads to {at}, which cannot be on it", link)
                return
            if data.word(at + ARENA_LINK_AT) != link:
                message = f"a block on free list {number} has a wrong link back"
                data.damage(message, at + ARENA_LINK_AT)
            link = at + ARENA_NEXT_AT
    for at in unlisted:
        data.damage("a free block is on no list", at)
