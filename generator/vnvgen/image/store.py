"""From the bytes of a device to the store as of its last checkpoint: record, map and log."""

from __future__ import annotations

import io
import struct
import zlib
from functools import cached_property
from typing import NamedTuple

from ..sizes import map_levels
from .dump import Dump
from .findings import Unreadable
from .label import CHUNK, FORMAT, MAP_AT, MIN_SIZE, RECORD_AT, WHOLE, half_size_of, read_label

__all__ = ["FORMAT", "MIN_SIZE", "half_size_of"]

ANCHOR_SIZE = 72
ENTRY_SIZE = 8

# A larger heap may hold more than a computer can take apart, so each part of it has a limit.
LARGEST_UNLIMITED = 256 << 20
_MOST_DECODED = 8 << 20

_PAGE = 256
_RECORD = struct.Struct("<BI8s7I")
_RETIRED = 0
_TO_OBJECT = 1 << 31
_CPU_STATE, _PINNED_LINE = 0, 1
_WORD = struct.Struct("<I")


class Record(NamedTuple):
    state: int
    sequence: int
    map_root: bytes
    top: int
    entry_count: int
    free_entry: int
    limbo: int
    log_size: int
    log_crc: int
    crc: int

    @property
    def is_interrupted(self) -> bool:
        return self.state != WHOLE


def id_bits(half_size: int, handle_bits: int) -> int:
    """How much of a handle is the object's number."""
    return 10 if handle_bits == 16 else min(max((half_size // 24).bit_length(), 12), 19)


def span_of(size: int) -> int:
    """What a used block takes, with its header and footer."""
    return 8 + max(8, _round_up(size, 4))


def _round_up(value: int, unit: int) -> int:
    return -(-value // unit) * unit


class Store:
    """The heap by address, with the log replayed. Only the pages that are asked for are read, and
    the device's bytes are not changed."""

    def __init__(self, device: bytes | Dump) -> None:
        self.device = device
        self._dump = device if isinstance(device, Dump) else Dump(io.BytesIO(device))
        self._pages: dict[int, bytearray] = {}
        self.handle_bits, self.half_size = read_label(self._dump)
        self.id_bits = id_bits(self.half_size, self.handle_bits)
        self.side, self.record = self._last_checkpoint()
        self.record_offset = self.side * self.half_size + RECORD_AT
        self.start, self._sides = self._read_map()
        self.first_block = self.start + ANCHOR_SIZE
        self.table_start = self.half_size - ENTRY_SIZE * self.record.entry_count
        self._check_record()
        self.log_block, self.schema_block = self.word(self.start), self.word(self.start + 4)
        self._log_start = _round_up(self.log_block, CHUNK)
        self.log_capacity = self.block_size(self.log_block, "the log", self.start) - CHUNK
        self.cpu_state_size = 0
        self._replay()

    def offset(self, address: int) -> int:
        """Where an address lives in the file."""
        return address + self.half_size * (self._sides[address >> 8] >> (address >> 5 & 7) & 1)

    def read(self, address: int, size: int) -> bytes:
        end = min(address + size, self.half_size)
        pages = b"".join(map(self._page, range(address // _PAGE, -(-end // _PAGE))))
        return pages[address % _PAGE :][: max(end - address, 0)]

    def word(self, address: int) -> int:
        number, inside = divmod(address, _PAGE)
        if inside > _PAGE - 4:
            return int.from_bytes(self.read(address, 4), "little")
        value: int = _WORD.unpack_from(self._page(number), inside)[0]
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
        """All up to the end of the last block, for decoding values."""
        advice = "--check gives the summary and looks for damage without the values"
        size = self.record.top - self.start
        self.check_decodable("the blocks take", size, self.record_offset, advice)
        return bytes(self.start) + self.read(self.start, size)

    def entry_address(self, number: int) -> int:
        return self.half_size - ENTRY_SIZE * number

    def block_size(self, block: int, owner: str, pointer: int) -> int:
        """The size of the used block to which the word at address `pointer` leads."""
        if block % 4 or not self.first_block < block < self.record.top:
            raise Unreadable(
                f"{owner} is at {block:#x}, where no block can be", self.offset(pointer)
            )
        size, is_free = divmod(self.word(block - 4), 2)
        if is_free:
            raise Unreadable(f"the block of {owner} is marked free", self.offset(block - 4))
        if block - 4 + span_of(size) > self.record.top:
            message = f"the block of {owner} claims {size} bytes, which is past the last block"
            raise Unreadable(message, self.offset(block - 4))
        return size

    def _last_checkpoint(self) -> tuple[int, Record]:
        valid: list[tuple[int, Record]] = []
        states = []
        for side in (0, 1):
            start = side * self.half_size + RECORD_AT
            data = self._dump.read(start, _RECORD.size)
            record = Record._make(_RECORD.unpack(data))
            if record.state != _RETIRED and record.crc == zlib.crc32(data[:-4]):
                valid.append((side, record))
            state = "is retired" if record.state == _RETIRED else "fails its CRC"
            states.append(f"the record at {start:#x} {state}")
        if not valid:
            raise Unreadable(f"there is no valid checkpoint: {' and '.join(states)}", RECORD_AT)
        older, newer = valid[0], valid[-1]
        return newer if (newer[1].sequence - older[1].sequence) % 2**32 == 1 else older

    def _read_map(self) -> tuple[int, bytes]:
        """The first address of the store, and level 0."""
        above, address = self.record.map_root, MAP_AT
        for size in reversed(map_levels(self.half_size)):
            sides = [self._dump.read(address + home, size) for home in (0, self.half_size)]
            above = b"".join(
                sides[above[i >> 7] >> (i >> 4 & 7) & 1][i : i + 16] for i in range(0, size, 16)
            )
            address += size
        return _round_up(address, CHUNK), above

    def _page(self, number: int) -> bytearray:
        if number not in self._pages:
            page = self._pages[number] = bytearray(self._dump.read(number * _PAGE, _PAGE))
            if sides := self._sides[number]:
                other = self._dump.read(self.half_size + number * _PAGE, _PAGE).ljust(_PAGE)
                for at in range(0, _PAGE, CHUNK):
                    if sides >> (at // CHUNK) & 1:
                        page[at : at + CHUNK] = other[at : at + CHUNK]
        return self._pages[number]

    def _patch(self, address: int, data: bytes) -> None:
        while data:
            number, inside = divmod(address, _PAGE)
            part, data = data[: _PAGE - inside], data[_PAGE - inside :]
            self._page(number)[inside : inside + len(part)] = part
            address += len(part)

    def _check_record(self) -> None:
        top, entry_count = self.record.top, self.record.entry_count
        if (
            top % 4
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
            end = at + 6 + int.from_bytes(log[at + 4 : at + 6], "little")
            if end > size:
                raise Unreadable("a log entry runs past the end of the log", start + at)
            target, data = _WORD.unpack_from(log, at)[0], log[at + 6 : end]
            if target == _CPU_STATE:
                self.cpu_state_size += len(data)
            elif target != _PINNED_LINE:
                self._patch(self._destination(target, len(data), start + at), data)
            at = end

    def _destination(self, target: int, size: int, offset: int) -> int:
        if target < _TO_OBJECT:
            if target < self.start + 8 or target + size > self.half_size:
                raise Unreadable(f"a log entry goes to {target:#x}, outside the store", offset)
            return target
        number, inside = (target - _TO_OBJECT) >> 12, (target & 0xFF) << (target >> 8 & 15)
        entry = self.entry_address(number)
        if not 1 <= number <= self.record.entry_count or self.word(entry) & 1:
            raise Unreadable(f"a log entry goes to object {number}, which does not exist", offset)
        block = self.word(entry)
        if inside + size > self.block_size(block, f"object {number}", entry):
            raise Unreadable(f"a log entry goes past the end of object {number}", offset)
        return block + inside
