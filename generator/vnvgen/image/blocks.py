"""The allocator's blocks and free lists, walked and checked."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..stored_format import (
    ANCHOR_FREE_LISTS_AT,
    BLOCK_ALIGNMENT,
    BLOCK_FOOTER_SIZE,
    BLOCK_HEADER_SIZE,
    BLOCK_IS_FREE,
    FREE_BLOCK_BACK_LINK_AT,
    FREE_LIST_COUNT,
    MIN_LISTED_EXTENT,
    WORD_SIZE,
    extent_of,
    free_list_for,
)
from .findings import Finding
from .store import Store

# A sound heap has about two blocks for each table entry at most: only three used blocks have no
# entry, and no two free ones touch. The walk stops this far beyond that number, since zeros read as
# small used blocks and a large damaged image could have millions.
_SPARE_BLOCKS = 4096


@dataclass
class Blocks:
    """Each block's extent, by the address of its contents. Damage may make `end` come early."""

    end: int
    used: dict[int, int] = field(default_factory=dict)
    free: dict[int, int] = field(default_factory=dict)


def read_blocks(store: Store, findings: list[Finding]) -> Blocks:
    """Walks the blocks from the first to the last, and adds any damage to `findings`."""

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
        is_free = bool(header & BLOCK_IS_FREE)
        extent = header // 2 if is_free else extent_of(header // 2)
        if not extent or extent % BLOCK_ALIGNMENT or start + extent > store.record.top:
            damage(f"a block cannot span {extent} bytes here; those after it are unchecked", start)
            return blocks
        blocks.end += extent
        block, footer_at = start + BLOCK_HEADER_SIZE, blocks.end - BLOCK_FOOTER_SIZE
        footer = store.word(footer_at)
        if is_free:
            is_footer_right = footer == header
        else:  # the footer of the block in limbo means nothing
            is_footer_right = not footer & BLOCK_IS_FREE or block == store.record.limbo
        if not is_footer_right:
            damage("the footer of a block does not match its header", footer_at)
        if is_free and (follows_free or blocks.end == store.record.top):
            damage("a free block was not merged with the free space beside it", start)
        (blocks.free if is_free else blocks.used)[block] = extent
        follows_free = is_free

    unlisted = {block for block, extent in blocks.free.items() if extent >= MIN_LISTED_EXTENT}
    for number in range(FREE_LIST_COUNT):
        pointer = store.start + ANCHOR_FREE_LISTS_AT + WORD_SIZE * number
        while block := store.word(pointer):
            if block not in unlisted:
                damage(f"free list {number} leads to {block:#x}, which cannot be on it", pointer)
                break
            unlisted.remove(block)
            if free_list_for(blocks.free[block]) != number:
                damage(f"a block of {blocks.free[block]} bytes is on free list {number}", block)
            back_link = block + FREE_BLOCK_BACK_LINK_AT
            if store.word(back_link) != pointer:
                damage(f"a block on free list {number} has a wrong link back", back_link)
            pointer = block
    for block in sorted(unlisted):
        damage("a free block is on no list", block)
    return blocks
