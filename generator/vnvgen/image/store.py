"""From the bytes of a device to the store as of its last checkpoint: record, map and log."""

from __future__ import annotations

import io
import zlib
from functools import cached_property
from typing import NamedTuple

from ..stored_format import (
    ANCHOR_FREE_LISTS_AT,
    ANCHOR_LOG_AT,
    ANCHOR_SCHEMA_AT,
    ANCHOR_SIZE,
    BLOCK_ALIGNMENT,
    BLOCK_HEADER_SIZE,
    CELL_SIZE,
    CRC_SIZE,
    LOG_ALIGNMENT,
    LOG_ENTRY_HEADER,
    LOG_TARGET_CPU_STATE,
    LOG_TARGET_OBJECT,
    LOG_TARGET_PINNED_LINE,
    MAP_AT,
    MAP_NODE_SIZE,
    PAGE_SIZE,
    RECORD,
    RECORD_AT,
    SEQUENCE_MODULUS,
    TABLE_ENTRY,
    TABLE_ENTRY_IS_UNUSED,
    WORD,
    WORD_SIZE,
    RecordState,
    extent_of,
    id_bits,
    map_level_sizes,
    round_up,
    split_object_target,
    store_start,
)
from .dump import Dump
from .findings import Unreadable
from .label import read_label

# A heap of up to this size is decoded whatever it holds. A larger one could exhaust the computer's
# memory, so there the log, the schema, the blocks and each queue may have _MOST_DECODED bytes.
LARGEST_UNLIMITED = 256 << 20
_MOST_DECODED = 8 << 20


class Record(NamedTuple):
    """A checkpoint record."""

    state: int
    sequence: int
    map_root: bytes
    top: int  # the end of the last block
    entry_count: int
    free_entry: int  # the number of the first unused table entry, or 0
    limbo: int  # a block that is neither free nor owned, or 0
    log_size: int
    log_crc: int
    crc: int

    @property
    def is_interrupted(self) -> bool:
        return self.state != RecordState.WHOLE


def _bit(bitmap: bytes, index: int) -> int:
    return bitmap[index // 8] >> index % 8 & 1


class Store:
    """The heap's bytes by address, as of the last checkpoint and with its log replayed.

    Only the pages that are asked for are read, and the device's bytes are not changed.
    """

    def __init__(self, device: bytes | Dump) -> None:
        self.device = device
        self._dump = device if isinstance(device, Dump) else Dump(io.BytesIO(device))
        self._pages: dict[int, bytearray] = {}
        self.format, self.handle_bits, self.half_size = read_label(self._dump)
        self.id_bits = id_bits(self.half_size, self.handle_bits)
        self.side, self.record = self._last_checkpoint()
        self.record_offset = self.side * self.half_size + RECORD_AT
        self.start = store_start(self.half_size)
        self._sides = self._read_map()  # for each page, a byte with the side of each cell
        self.first_block = self.start + ANCHOR_SIZE
        self.table_start = self.half_size - TABLE_ENTRY.size * self.record.entry_count
        self._check_record()
        self.log_block = self.word(self.start + ANCHOR_LOG_AT)
        self.schema_block = self.word(self.start + ANCHOR_SCHEMA_AT)
        self._log_start = round_up(self.log_block, LOG_ALIGNMENT)
        log_block_size = self.block_size(self.log_block, "the log", self.start + ANCHOR_LOG_AT)
        self.log_capacity = log_block_size - LOG_ALIGNMENT
        self.cpu_state_size = 0
        self._replay()

    def offset(self, address: int) -> int:
        """Where an address lives in the file."""
        return address + self.half_size * _bit(self._sides, address // CELL_SIZE)

    def read(self, address: int, size: int) -> bytes:
        end = min(address + size, self.half_size)
        pages = b"".join(map(self._page, range(address // PAGE_SIZE, -(-end // PAGE_SIZE))))
        return pages[address % PAGE_SIZE :][: max(end - address, 0)]

    def word(self, address: int) -> int:
        number, inside = divmod(address, PAGE_SIZE)
        if inside > PAGE_SIZE - WORD_SIZE:
            return int.from_bytes(self.read(address, WORD_SIZE), "little")
        value: int = WORD.unpack_from(self._page(number), inside)[0]
        return value

    def check_decodable(self, what: str, size: int, offset: int, advice: str = "") -> None:
        if 2 * self.half_size > LARGEST_UNLIMITED and size > _MOST_DECODED:
            message = (
                f"{what} {size} bytes, and in a heap of over {LARGEST_UNLIMITED >> 20} MiB vnvgen "
                f"takes apart at most {_MOST_DECODED >> 20} MiB"
            )
            raise Unreadable(message, offset, advice)

    @cached_property
    def data(self) -> bytes:
        """Every byte up to the end of the last block, indexed by address, for decoding values."""
        advice = "--check gives the summary and looks for damage without the values"
        size = self.record.top - self.start
        self.check_decodable("the blocks take", size, self.record_offset, advice)
        return bytes(self.start) + self.read(self.start, size)

    def entry_address(self, number: int) -> int:
        return self.half_size - TABLE_ENTRY.size * number

    def block_size(self, block: int, owner: str, pointer: int) -> int:
        """The size of the used block to which the word at address `pointer` leads."""
        if block % BLOCK_ALIGNMENT or not self.first_block < block < self.record.top:
            raise Unreadable(
                f"{owner} is at {block:#x}, where no block can be", self.offset(pointer)
            )
        header_at = block - BLOCK_HEADER_SIZE
        size, is_free = divmod(self.word(header_at), 2)
        if is_free:
            raise Unreadable(f"the block of {owner} is marked free", self.offset(header_at))
        if header_at + extent_of(size) > self.record.top:
            message = f"the block of {owner} claims {size} bytes, which is past the last block"
            raise Unreadable(message, self.offset(header_at))
        return size

    def _last_checkpoint(self) -> tuple[int, Record]:
        """The side of the last checkpoint's record, and that record."""
        valid: list[tuple[int, Record]] = []
        states = []
        for side in (0, 1):
            start = side * self.half_size + RECORD_AT
            data = self._dump.read(start, RECORD.size)
            record = Record._make(RECORD.unpack(data))
            if record.state != RecordState.RETIRED and record.crc == zlib.crc32(data[:-CRC_SIZE]):
                valid.append((side, record))
            state = "is retired" if record.state == RecordState.RETIRED else "fails its CRC"
            states.append(f"the record at {start:#x} {state}")
        if not valid:
            raise Unreadable(f"there is no valid checkpoint: {' and '.join(states)}", RECORD_AT)
        older, newer = valid[0], valid[-1]
        return newer if (newer[1].sequence - older[1].sequence) % SEQUENCE_MODULUS == 1 else older

    def _read_map(self) -> bytes:
        """Level 0 of the map. From the root down, each level gives the sides of the next."""
        above, address = self.record.map_root, MAP_AT
        for size in reversed(map_level_sizes(self.half_size)):
            homes = [self._dump.read(side * self.half_size + address, size) for side in (0, 1)]
            above = b"".join(
                homes[_bit(above, at // MAP_NODE_SIZE)][at : at + MAP_NODE_SIZE]
                for at in range(0, size, MAP_NODE_SIZE)
            )
            address += size
        return above

    def _page(self, number: int) -> bytearray:
        if number not in self._pages:
            page = self._pages[number] = bytearray(self._dump.read(number * PAGE_SIZE, PAGE_SIZE))
            if sides := self._sides[number]:
                on_side_1 = self.half_size + number * PAGE_SIZE
                other = self._dump.read(on_side_1, PAGE_SIZE).ljust(PAGE_SIZE)
                for at in range(0, PAGE_SIZE, CELL_SIZE):
                    if sides >> (at // CELL_SIZE) & 1:
                        page[at : at + CELL_SIZE] = other[at : at + CELL_SIZE]
        return self._pages[number]

    def _patch(self, address: int, data: bytes) -> None:
        while data:
            number, inside = divmod(address, PAGE_SIZE)
            part, data = data[: PAGE_SIZE - inside], data[PAGE_SIZE - inside :]
            self._page(number)[inside : inside + len(part)] = part
            address += len(part)

    def _check_record(self) -> None:
        top, entry_count = self.record.top, self.record.entry_count
        if (
            top % BLOCK_ALIGNMENT
            or not self.first_block <= top <= self.table_start
            or entry_count >> self.id_bits
        ):
            message = (
                f"blocks up to {top:#x} and a table of {entry_count} entries do not fit the device"
            )
            raise Unreadable(message, self.record_offset)

    def _replay(self) -> None:
        size = self.record.log_size
        if size > self.log_capacity:
            message = f"the log has {size} bytes, but its block has room for {self.log_capacity}"
            raise Unreadable(message, self.record_offset)
        start = self.side * self.half_size + self._log_start
        self.check_decodable("the log has", size, self.record_offset)
        log = self._dump.read(start, size)
        if zlib.crc32(log) != self.record.log_crc:
            raise Unreadable("the log of the last checkpoint fails its CRC", start)
        at = 0
        while at < size:
            data_at = at + LOG_ENTRY_HEADER.size
            header = log[at:data_at].ljust(LOG_ENTRY_HEADER.size)  # if cut short, it fails below
            target, data_size = LOG_ENTRY_HEADER.unpack(header)
            end = data_at + data_size
            if end > size:
                raise Unreadable("a log entry runs past the end of the log", start + at)
            data = log[data_at:end]
            if target == LOG_TARGET_CPU_STATE:
                self.cpu_state_size += len(data)
            elif target != LOG_TARGET_PINNED_LINE:
                self._patch(self._destination(target, len(data), start + at), data)
            at = end

    def _destination(self, target: int, size: int, offset: int) -> int:
        """The address for a log entry's bytes. `offset` is where the entry is in the file."""
        if target < LOG_TARGET_OBJECT:
            if target < self.start + ANCHOR_FREE_LISTS_AT or target + size > self.half_size:
                raise Unreadable(f"a log entry goes to {target:#x}, outside the store", offset)
            return target
        number, inside = split_object_target(target)
        entry = self.entry_address(number)
        if not 1 <= number <= self.record.entry_count or self.word(entry) & TABLE_ENTRY_IS_UNUSED:
            raise Unreadable(f"a log entry goes to object {number}, which does not exist", offset)
        block = self.word(entry)
        if inside + size > self.block_size(block, f"object {number}", entry):
            raise Unreadable(f"a log entry goes past the end of object {number}", offset)
        return block + inside
