"""Tells a heap from a damaged one, and from blank or foreign storage, as the runtime does."""

from __future__ import annotations

from zlib import crc32

from ..stored_format import (
    BLANK_BYTES,
    CELL_SIZE,
    CRC_SIZE,
    INTENT,
    INTENT_AT,
    LABEL,
    LABEL_FEATURES_AT,
    LABEL_HALF_SIZE_AT,
    LABEL_HANDLE_BITS_AT,
    LABEL_VERSION_AT,
    LATEST_FORMAT,
    MAGIC,
    MAP_AT,
    MAX_STORAGE_SIZE,
    MIN_STORAGE_SIZE,
    NARROW_HANDLE_BITS,
    RECORD,
    RECORD_AT,
    RECORD_SEARCH_EVERY_CELL_BELOW,
    RECORD_STATE_SIZE,
    SEALED,
    SEALED_LABEL_SIZE,
    WIDE_HANDLE_BITS,
    WORD,
    RecordState,
    half_size_of,
)
from .dump import Dump
from .findings import Unreadable

_WHOLE_DUMP = "dump the whole device, from its first byte"
_LATER_VNVGEN = "use the vnvgen that built the firmware, or a later one"
_KEEP_IT = "keep this dump, and do not format the device: its objects may all still be there"


def claimed_size(head: bytes) -> int:
    """The bytes that the heap takes according to its label, or 0 if the label is not sound."""
    if not head.startswith(MAGIC) or not (_is_whole(head) or _is_sealed(head)):
        return 0
    half_size: int = WORD.unpack_from(head, LABEL_HALF_SIZE_AT)[0]
    return min(max(2 * half_size, MIN_STORAGE_SIZE), MAX_STORAGE_SIZE)


def read_label(dump: Dump) -> tuple[int, int, int]:
    """The format, the bits in a handle, and the size of a half. Raises Unreadable if no heap."""
    head = dump.read(0, MIN_STORAGE_SIZE)
    if dump.size < MIN_STORAGE_SIZE and (head.startswith(MAGIC) or not head.strip(BLANK_BYTES)):
        raise Unreadable(
            f"the file ends, but a heap takes {MIN_STORAGE_SIZE} bytes", dump.size, _WHOLE_DUMP
        )
    if head.startswith(INTENT, INTENT_AT):
        advice = "it holds nothing yet; opening formats it again, unless never_format is set"
        raise Unreadable("power failed while this device was being formatted", INTENT_AT, advice)
    if not head.startswith(MAGIC):
        raise _without_magic(dump, head)
    _, version, handle_bits, features, half_size, _ = LABEL.unpack_from(head)
    if not _is_whole(head):
        if not _is_sealed(head):
            raise Unreadable("the label is damaged: it fails its CRC", 0, _KEEP_IT)
        version = version & ~0xFF | 2  # an upgrade was cut short
    if not 1 <= version <= LATEST_FORMAT:
        message = f"the image has format {version}, and this vnvgen reads 1 to {LATEST_FORMAT}"
        raise Unreadable(message, LABEL_VERSION_AT, _LATER_VNVGEN)
    if features:
        message = f"the image uses features that this vnvgen does not know ({features:#04x})"
        raise Unreadable(message, LABEL_FEATURES_AT, _LATER_VNVGEN)
    if handle_bits not in (NARROW_HANDLE_BITS, WIDE_HANDLE_BITS):
        raise Unreadable(f"handles cannot have {handle_bits} bits", LABEL_HANDLE_BITS_AT)
    if half_size % CELL_SIZE or not MIN_STORAGE_SIZE <= 2 * half_size <= MAX_STORAGE_SIZE:
        raise Unreadable(f"no device has halves of {half_size} bytes", LABEL_HALF_SIZE_AT)
    if 2 * half_size > dump.size:
        message = f"the file ends, but the label says that the heap takes {2 * half_size} bytes"
        raise Unreadable(message, dump.size, _WHOLE_DUMP)
    return version, handle_bits, half_size


def _is_whole(head: bytes) -> bool:
    return _ends_in_its_crc(head[: LABEL.size], LABEL.size)


def _is_sealed(head: bytes) -> bool:
    return head[LABEL.size : SEALED_LABEL_SIZE] == WORD.pack(crc32(head[SEALED]))


def _ends_in_its_crc(data: bytes, size: int) -> bool:
    stored = int.from_bytes(data[-CRC_SIZE:], "little")
    return len(data) == size and crc32(data[:-CRC_SIZE]) == stored


def _without_magic(dump: Dump, head: bytes) -> Unreadable:
    if _is_whole(MAGIC + head[len(MAGIC) :]):
        return Unreadable("the label is damaged: it does not start with 'vnvH'", 0, _KEEP_IT)
    if record := _find_record(dump):
        message = f"the label is damaged or missing, but a checkpoint record is at {record:#x}"
        advice = f"if the heap is meant to start at the dump's first byte, {_KEEP_IT}"
        return Unreadable(message, 0, advice)
    if MIN_STORAGE_SIZE <= dump.size <= MAX_STORAGE_SIZE and _is_blank(dump, head):
        advice = "a chip that does not answer reads the same; if it held a heap, dump it again"
        return Unreadable("this device is blank", 0, advice)
    advice = "give a raw binary dump that starts where the heap's device or partition does"
    return Unreadable("this is not a vnv image: it does not start with 'vnvH'", 0, advice)


def _find_record(dump: Dump) -> int | None:
    """The offset of a checkpoint record, if there is one where the runtime would look.

    A retired record counts too. Only its state has been overwritten, so each state is tried.
    """
    end = dump.size - MAP_AT + 1
    dense_end = RECORD_SEARCH_EVERY_CELL_BELOW
    powers = (1 << bits for bits in range(31) if dense_end <= 1 << bits < end)
    for start in (*range(0, min(end, dense_end), CELL_SIZE), *powers, half_size_of(dump.size)):
        rest = dump.read(start + RECORD_AT + RECORD_STATE_SIZE, RECORD.size - RECORD_STATE_SIZE)
        for state in (RecordState.WHOLE, RecordState.INTERRUPTED):
            if _ends_in_its_crc(bytes([state]) + rest, RECORD.size):
                return start + RECORD_AT
    return None


def _is_blank(dump: Dump, head: bytes) -> bool:
    """All 00 or all FF, but for the start of an intent and the byte in flight after that."""
    torn = next(at for at, byte in enumerate(INTENT, INTENT_AT) if head[at] != byte)
    fill = head[0]
    ranges = ((0, INTENT_AT), (torn + 1, dump.size))
    return fill in BLANK_BYTES and all(dump.is_filled(*each, fill) for each in ranges)
