"""The objects, ranges and queues of an image. Damage to one leaves the others readable."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple
from zlib import crc32

from ..stored_format import (
    ANCHOR_LOG_AT,
    ANCHOR_SCHEMA_AT,
    BLOCK_HEADER_SIZE,
    FINGERPRINT_SIZE,
    INFO_GENERATION_SHIFT,
    INFO_IS_ROOT,
    INFO_TYPE_MASK,
    QUEUE_BACK_AT,
    QUEUE_HEADER,
    QUEUE_LENGTH_AT,
    SCHEMA_HEADER,
    SEGMENT_SLOTS_AT,
    SEGMENT_TOWARDS_BACK_AT,
    SEGMENT_TOWARDS_FRONT_AT,
    TABLE_ENTRY,
    TABLE_ENTRY_INFO_AT,
    TABLE_ENTRY_IS_UNUSED,
    WORD_SIZE,
    extent_of,
    make_handle,
)
from .addresses import AddressMap, RangeTable
from .arena import Arena, Bytes, read_arena
from .blocks import read_blocks
from .catalogue import Catalogue, Root, Type, read_catalogue, tail_sizes
from .description import BadDescription
from .dump import Dump
from .findings import Finding, Unreadable
from .store import Store


@dataclass(eq=False, slots=True)
class Object:
    """What a used table entry stands for: an object, a range, or a queue's header or segment."""

    name: str
    number: int
    handle: int
    type: Type
    block: int
    size: int
    is_root: bool


@dataclass
class Queue:
    segments: list[Object]
    elements: list[int]  # their addresses, from the front


class StoredSchema(NamedTuple):
    catalogue: Catalogue
    range_table: range  # its addresses; none in format 1
    root_handles: range  # the address of each


def read_schema(store: Store) -> StoredSchema:
    block = store.schema_block
    size = store.block_size(block, "the schema", store.start + ANCHOR_SCHEMA_AT)
    store.check_decodable("the schema has", size, store.offset(block - BLOCK_HEADER_SIZE))
    body_at, end = block + FINGERPRINT_SIZE, block + size
    table_size, handles_size = tail_sizes(store.read(body_at, SCHEMA_HEADER.size))
    table = range(end - handles_size - table_size, end - handles_size)
    body = store.read(body_at, table.start - body_at)
    if crc32(body) != store.word(block):
        raise Unreadable("the schema does not match its fingerprint", store.offset(block))
    try:
        return StoredSchema(read_catalogue(body), table, range(table.stop, end, WORD_SIZE))
    except BadDescription as error:
        raise Unreadable(str(error), store.offset(body_at + error.position)) from None


def read_range_table(
    store: Store, schema: StoredSchema, findings: list[Finding]
) -> RangeTable | None:
    """None if the heap keeps no ranges, has yet to be given its part, or its table is damaged."""
    data = store.read(schema.range_table.start, len(schema.range_table))
    if not any(data):
        return None
    table = RangeTable.unpack(data, schema.catalogue.roots)
    faults = [
        Finding("damage", f"range table: {message}", store.offset(schema.range_table.start + at))
        for message, at in table.faults()
    ]
    findings += faults
    return None if faults or not schema.catalogue.keeps_ranges else table


class Heap:
    def __init__(self, device: bytes | Dump) -> None:
        self.store = Store(device)
        schema = read_schema(self.store)
        self.catalogue = schema.catalogue
        self.findings: list[Finding] = []
        self.range_table = read_range_table(self.store, schema, self.findings)
        self.blocks = read_blocks(self.store, self.findings)
        self.handles: list[int] = []  # for each table entry; an unused one has its next handle
        self.objects: dict[int, Object] = {}  # by handle
        self.roots: dict[Root, Object] = {}
        self.queues: dict[Object, Queue] = {}
        self.arenas: dict[Object, Arena] = {}
        self._owners: dict[int, str] = {}
        self._claimed = 0  # bytes in the blocks that have an owner
        self._claim_reserved_blocks()
        self._read_table()
        self._read_roots(schema.root_handles)
        for block in sorted(self.blocks.used.keys() - self._owners.keys()):
            self._damage("a used block has no owner", block - BLOCK_HEADER_SIZE)

    def resolve(self, handle: int, type_index: int) -> Object | None:
        found = self.objects.get(handle)
        return found if found and found.type.index == type_index else None

    def follow(self, pointer: int) -> tuple[Object, int] | None:
        """What a far pointer leads into, and the offset there."""
        return self._addresses.find(pointer) if self._addresses else None

    def is_unused(self, target: Object, offset: int) -> bool:
        """Whether this is a place in an arena that no block in use has."""
        return target in self.arenas and self.arenas[target].is_unused(offset)

    @cached_property
    def _addresses(self) -> AddressMap[Object] | None:
        if not self.range_table:
            return None
        roots = {object_: root for root, object_ in self.roots.items()}
        things = ((object_, roots.get(object_)) for object_ in self.objects.values())
        return AddressMap(self.range_table, self.store.id_bits, things)

    def _damage(self, message: str, address: int) -> None:
        self.findings.append(Finding("damage", message, self.store.offset(address)))

    def _claim(self, block: int, owner: str, pointer: int) -> int | None:
        """Notes that `owner` has this block, and returns its size. None means damage.

        `pointer` is the address of the word that leads to the block, where any damage is reported.
        """
        try:
            size = self.store.block_size(block, owner, pointer)
        except Unreadable as error:
            self.findings.append(error.finding)
            return None
        if block in self._owners:
            self._damage(f"{owner} shares its block with {self._owners[block]}", pointer)
            return None
        is_inside_another = block < self.blocks.end and block not in self.blocks.used
        if is_inside_another or self._claimed + size > self.store.half_size:
            self._damage(f"the block of {owner} overlaps another", pointer)
            return None
        self._owners[block] = owner
        self._claimed += extent_of(size)
        return size

    def _claim_reserved_blocks(self) -> None:
        store = self.store
        self._claim(store.log_block, "the log", store.start + ANCHOR_LOG_AT)
        self._claim(store.schema_block, "the schema", store.start + ANCHOR_SCHEMA_AT)
        if store.record.limbo:
            self._claim(store.record.limbo, "what is in limbo", store.start)

    def _read_table(self) -> None:
        store = self.store
        table = store.read(store.table_start, TABLE_ENTRY.size * store.record.entry_count)
        entries = TABLE_ENTRY.iter_unpack(table)
        unused: dict[int, int] = {}
        for number, (block, info) in enumerate(reversed(list(entries)), 1):
            generation = info >> INFO_GENERATION_SHIFT
            handle = make_handle(generation, number, store.id_bits, store.handle_bits)
            self.handles.append(handle)
            if block & TABLE_ENTRY_IS_UNUSED:
                unused[number] = block // 2
            else:
                self._read_entry(number, handle, block, info)

        number, offset = store.record.free_entry, store.record_offset
        while number in unused:
            number, offset = unused.pop(number), store.offset(store.entry_address(number))
        if number:
            message = f"the list of unused entries leads to {number}, which cannot be on it"
            self.findings.append(Finding("damage", message, offset))
        elif unused:
            message = f"{len(unused)} of the unused entries are not on their list"
            self._damage(message, store.entry_address(min(unused)))

    def _read_entry(self, number: int, handle: int, block: int, info: int) -> None:
        entry = self.store.entry_address(number)
        index, is_root = info & INFO_TYPE_MASK, bool(info & INFO_IS_ROOT)
        if index >= len(self.catalogue.types):
            message = f"object {number} has type {index}, which the schema lacks"
            self._damage(message, entry + TABLE_ENTRY_INFO_AT)
            return
        type_ = self.catalogue.types[index]
        name = f"{type_.name}#{number}"
        size = self._claim(block, name, entry)
        if size is None:
            return
        if _can_have_size(type_, size, is_root):
            self.objects[handle] = Object(name, number, handle, type_, block, size, is_root)
        else:
            message = f"{name} has {size} bytes, which its type does not allow"
            self._damage(message, block - BLOCK_HEADER_SIZE)

    def _read_roots(self, addresses: range) -> None:
        unnamed = {object_ for object_ in self.objects.values() if object_.is_root}
        for root, address in zip(self.catalogue.roots, addresses, strict=True):
            found = self.resolve(self.store.word(address), root.type.index)
            if not found or found not in unnamed:
                self._damage(f"the root {root.name} has no object", address)
                continue
            unnamed.remove(found)
            found.name = root.name
            self.roots[root] = found
            if root.type.category == "queue":
                self.queues[found] = self._read_queue(found)
            elif root.type.category == "arena":
                self.arenas[found] = self._read_arena(found)
        for stray in sorted(unnamed, key=lambda object_: object_.number):
            address = self.store.entry_address(stray.number)
            message = f"{stray.name} is marked as a root that the schema lacks"
            self._damage(message, address + TABLE_ENTRY_INFO_AT)

    def _read_arena(self, arena: Object) -> Arena:
        def word(at: int) -> int:
            return self.store.word(arena.block + at)

        def damage(message: str, at: int) -> None:
            self._damage(f"{arena.name} + {at}: {message}", arena.block + at)

        what, offset = f"the blocks of {arena.name} take", self.store.offset(arena.block)
        self.store.check_decodable(what, min(word(0), arena.size), offset)
        return read_arena(Bytes(arena.size, word, damage))

    def _read_queue(self, header: Object) -> Queue:
        fields = QUEUE_HEADER.unpack(self.store.read(header.block, QUEUE_HEADER.size))
        front, back, length, count, first_slot, slots, _ = fields
        element_size = header.type.element_size
        segment_size = SEGMENT_SLOTS_AT + slots * element_size
        segments = self._read_segments(header, front, count, segment_size)
        # The slots that hold elements, counted through all segments from the front one.
        places = range(first_slot, min(first_slot + length, len(segments) * slots))
        what, offset = f"the queue {header.name} holds", self.store.offset(header.block)
        self.store.check_decodable(what, len(places) * element_size, offset)
        elements = [
            segments[i // slots].block + SEGMENT_SLOTS_AT + i % slots * element_size for i in places
        ]
        if len(segments) == count:
            if len(elements) < length or (count and first_slot >= slots):
                message = f"the segments of {header.name} cannot hold its {length} elements"
                self._damage(message, header.block + QUEUE_LENGTH_AT)
            elif count and back != segments[places[-1] // slots if length else 0].handle:
                message = f"{header.name} names the wrong segment as its back"
                self._damage(message, header.block + QUEUE_BACK_AT)
        return Queue(segments, elements)

    def _read_segments(self, header: Object, front: int, count: int, size: int) -> list[Object]:
        """Follows the circle of segments from the front, as far as its links are sound."""
        seen: dict[Object, None] = {}  # in order
        handle, pointer = front, header.block
        while len(seen) < count:
            segment = self.resolve(handle, header.type.index)
            if not segment or segment.is_root or segment.size != size or segment in seen:
                self._damage(f"a link of the queue {header.name} leads to no segment", pointer)
                return list(seen)
            seen[segment] = None
            pointer = segment.block + SEGMENT_TOWARDS_BACK_AT
            handle = self.store.word(pointer)
        segments = list(seen)
        if segments and handle != front:
            self._damage(f"the segments of {header.name} are not linked in a circle", pointer)
        for index, segment in enumerate(segments):
            pointer = segment.block + SEGMENT_TOWARDS_FRONT_AT
            if self.store.word(pointer) != segments[index - 1].handle:
                self._damage(f"a segment of {header.name} has a wrong link back", pointer)
        return segments


def _can_have_size(type_: Type, size: int, is_root: bool) -> bool:
    if type_.has_range:
        return is_root and size == type_.range_size
    if type_.category == "queue" and is_root:
        return size == QUEUE_HEADER.size
    extra = size - (SEGMENT_SLOTS_AT if type_.category == "queue" else type_.size)
    return extra == 0 or (extra > 0 and type_.element_size > 0 and extra % type_.element_size == 0)
