"""Tells a heap from a damaged one, and from blank or foreign storage, as the runtime does."""

from __future__ import annotations

import struct
from zlib import crc32

from ..sizes import MOST_BYTES
from .dump import Dump
from .findings import Unreadable

FORMAT = 1
MIN_SIZE = 1024
HEAD_SIZE = 32
MAGIC = b"vnvH"
CHUNK = 32
RECORD_AT, RECORD_SIZE = 32, 41
MAP_AT = 80
WHOLE, INTERRUPTED = 0xA5, 0x5A

_INTENT_AT = 21
_INTENT = b"\xf3format\x8c"
_FIELDS = struct.Struct("<4xHHI")
_EVERY_HALF_BELOW = 1 << 20
_WHOLE_DUMP = "dump the whole device, from its first byte"
_KEEP_IT = "keep this dump, and do not format the device: its objects may all still be there"


def half_size_of(size: int) -> int:
    return size // 2 // CHUNK * CHUNK


def claimed_size(head: bytes) -> int:
    """What a sound label says that its heap takes; else 0."""
    if not head.startswith(MAGIC) or not _ends_in_its_crc(head[:16], 16):
        return 0
    half_size: int = _FIELDS.unpack_from(head)[2]
    return min(max(2 * half_size, MIN_SIZE), MOST_BYTES)


def read_label(dump: Dump) -> tuple[int, int]:
    """The bits in a handle, and the size of a half."""
    head = dump.read(0, MIN_SIZE)
    if dump.size < MIN_SIZE and (head.startswith(MAGIC) or not head.strip(b"\0\xff")):
        raise Unreadable(
            f"the file ends, but a heap takes {MIN_SIZE} bytes", dump.size, _WHOLE_DUMP
        )
    if head.startswith(_INTENT, _INTENT_AT):
        advice = "it holds nothing yet; opening formats it again, unless never_format is set"
        raise Unreadable("power failed while this device was being formatted", _INTENT_AT, advice)
    if not head.startswith(MAGIC):
        raise _without_magic(dump, head)
    version, handle_bits, half_size = _FIELDS.unpack_from(head)
    if not _ends_in_its_crc(head[:16], 16):
        raise Unreadable("the label is damaged: it fails its CRC", 0, _KEEP_IT)
    if version != FORMAT:
        message = f"the image has format {version}, and this vnvgen reads format {FORMAT}"
        raise Unreadable(message, 4, "use the vnvgen that built the firmware, or a later one")
    if handle_bits not in (16, 32):
        raise Unreadable(f"handles cannot have {handle_bits} bits", 6)
    if half_size % CHUNK or not MIN_SIZE <= 2 * half_size <= MOST_BYTES:
        raise Unreadable(f"no device has halves of {half_size} bytes", 8)
    if 2 * half_size > dump.size:
        message = f"the file ends, but the label says that the heap takes {2 * half_size} bytes"
        raise Unreadable(message, dump.size, _WHOLE_DUMP)
    return handle_bits, half_size


def _ends_in_its_crc(data: bytes, size: int) -> bool:
    return len(data) == size and crc32(data[:-4]) == int.from_bytes(data[-4:], "little")


def _without_magic(dump: Dump, head: bytes) -> Unreadable:
    if _ends_in_its_crc(MAGIC + head[4:16], 16):
        return Unreadable("the label is damaged: it does not start with 'vnvH'", 0, _KEEP_IT)
    if record := _find_record(dump):
        message = f"the label is damaged or missing, but a checkpoint record is at {record:#x}"
        advice = f"if the heap is meant to start at the dump's first byte, {_KEEP_IT}"
        return Unreadable(message, 0, advice)
    if MIN_SIZE <= dump.size <= MOST_BYTES and _is_blank(dump, head):
        advice = "a chip that does not answer reads the same; if it held a heap, dump it again"
        return Unreadable("this device is blank", 0, advice)
    advice = "give a raw binary dump that starts where the heap's device or partition does"
    return Unreadable("this is not a vnv image: it does not start with 'vnvH'", 0, advice)


def _find_record(dump: Dump) -> int | None:
    """Looks where vnv_record_search() does. A retired record has lost only its mark."""
    end = dump.size - MAP_AT + 1
    powers = (1 << bits for bits in range(20, 31) if 1 << bits < end)
    for start in (*range(0, min(end, _EVERY_HALF_BELOW), CHUNK), *powers, half_size_of(dump.size)):
        rest = dump.read(start + RECORD_AT + 1, RECORD_SIZE - 1)
        for state in (WHOLE, INTERRUPTED):
            if _ends_in_its_crc(bytes([state]) + rest, RECORD_SIZE):
                return start + RECORD_AT
    return None


def _is_blank(dump: Dump, head: bytes) -> bool:
    torn = next(at for at, byte in enumerate(_INTENT, _INTENT_AT) if head[at] != byte)
    fill = head[0]
    spans = ((0, _INTENT_AT), (torn + 1, dump.size))
    return fill in (0, 0xFF) and all(dump.is_filled(*span, fill) for span in spans)
