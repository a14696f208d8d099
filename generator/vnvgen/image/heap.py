"""The objects, arrays and queues of an image. Damage to one leaves the others readable."""

from __future__ import annotations

from dataclasses import dataclass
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
    make_handle,
    span_of,
)
from .blocks import read_blocks
from .catalogue import Catalogue, Root, Type, read_catalogue, root_count
from .description import BadDescription
from .dump import Dump
from .findings import Finding, Unreadable
from .store import Store


@dataclass(eq=False, slots=True)
class Object:
    """What a used table entry stands for: an object, an array, or a queue's header or segment."""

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


def read_schema(store: Store) -> tuple[Catalogue, list[int]]:
    """The catalogue, and for each root the address of its handle."""
    block = store.schema_block
    size = store.block_size(block, "the schema", store.start + ANCHOR_SCHEMA_AT)
    store.check_decodable("the schema has", size, store.offset(block - BLOCK_HEADER_SIZE))
    body_at, end = block + FINGERPRINT_SIZE, block + size
    handles_at = end - WORD_SIZE * root_count(store.read(body_at, SCHEMA_HEADER.size))
    body = store.read(body_at, handles_at - body_at)
    if crc32(body) != store.word(block):
        raise Unreadable("the schema does not match its fingerprint", store.offset(block))
    try:
        return read_catalogue(body), list(range(handles_at, end, WORD_SIZE))
    except BadDescription as error:
        raise Unreadable(str(error), store.offset(body_at + error.position)) from None


class Heap:
    def __init__(self, device: bytes | Dump) -> None:
        self.store = Store(device)
        self.catalogue, root_handles = read_schema(self.store)
        self.findings: list[Finding] = []
        self.blocks = read_blocks(self.store, self.findings)
        self.handles: list[int] = []  # for each table entry; an unused one has its next handle
        self.objects: dict[int, Object] = {}  # by handle
        self.roots: dict[Root, Object] = {}
        self.queues: dict[Object, Queue] = {}
        self._owners: dict[int, str] = {}
        self._claimed = 0  # bytes in the blocks that have an owner
        self._claim_reserved_blocks()
        self._read_table()
        self._read_roots(root_handles)
        for block in sorted(self.blocks.used.keys() - self._owners.keys()):
            self._damage("a used block has no owner", block - BLOCK_HEADER_SIZE)

    def resolve(self, handle: int, type_index: int) -> Object | None:
        found = self.objects.get(handle)
        return found if found and found.type.index == type_index else None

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
        self._claimed += span_of(size)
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

    def _read_roots(self, addresses: list[int]) -> None:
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
        for stray in sorted(unnamed, key=lambda object_: object_.number):
            address = self.store.entry_address(stray.number)
            message = f"{stray.name} is marked as a root that the schema lacks"
            self._damage(message, address + TABLE_ENTRY_INFO_AT)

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
    if type_.category == "array":
        return is_root and size == type_.length * type_.element_size
    if type_.category == "queue" and is_root:
        return size == QUEUE_HEADER.size
    extra = size - (SEGMENT_SLOTS_AT if type_.category == "queue" else type_.size)
    return extra == 0 or (extra > 0 and type_.element_size > 0 and extra % type_.element_size == 0)
