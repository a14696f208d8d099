"""The allocator's blocks and free lists, walked and checked."""

from __future__ import annotations

from dataclasses import dataclass, field

from .findings import Finding
from .store import Store, span_of

_LISTS = 16
LEAST_LISTED = 16

# Only three used blocks have no entry, and no two free ones touch. Zeros read as used blocks.
_SPARE_BLOCKS = 4096


@dataclass
class Blocks:
    """Spans by the address of their contents. After damage, only those below `end` are known."""

    end: int
    used: dict[int, int] = field(default_factory=dict)
    free: dict[int, int] = field(default_factory=dict)


def read_blocks(store: Store, findings: list[Finding]) -> Blocks:
    def damage(message: str, address: int) -> None:
        findings.append(Finding("damage", message, store.offset(address)))

    blocks = Blocks(store.first_block)
    follows_free = False
    while blocks.end < store.record.top:
        start = blocks.end
        if len(blocks.used) + len(blocks.free) > 2 * store.record.entry_count + _SPARE_BLOCKS:
            damage("there are far more blocks than objects; those from here are unchecked", start)
            return blocks
        header = store.word(start)
        is_free = bool(header & 1)
        span = header // 2 if is_free else span_of(header // 2)
        if not span or span % 4 or start + span > store.record.top:
            damage(f"a block cannot span {span} bytes here; those after it are unchecked", start)
            return blocks
        blocks.end += span
        footer = store.word(blocks.end - 4)
        if footer != header if is_free else footer & 1 and start + 4 != store.record.limbo:
            damage("the footer of a block does not match its header", blocks.end - 4)
        if is_free and (follows_free or blocks.end == store.record.top):
            damage("a free block was not merged with the free space beside it", start)
        (blocks.free if is_free else blocks.used)[start + 4] = span
        follows_free = is_free

    unlisted = {block for block, span in blocks.free.items() if span >= LEAST_LISTED}
    for number in range(_LISTS):
        pointer = store.start + 8 + 4 * number
        while block := store.word(pointer):
            if block not in unlisted:
                damage(f"free list {number} leads to {block:#x}, which cannot be on it", pointer)
                break
            unlisted.remove(block)
            if min((blocks.free[block] // LEAST_LISTED).bit_length(), _LISTS) - 1 != number:
                damage(f"a block of {blocks.free[block]} bytes is on free list {number}", block)
            if store.word(block + 4) != pointer:
                damage(f"a block on free list {number} has a wrong link back", block + 4)
            pointer = block
    for block in sorted(unlisted):
        damage("a free block is on no list", block)
    return blocks
