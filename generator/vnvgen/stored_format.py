"""The numbers of the stored format, and the limits and costs that follow from it.

The sections are those of docs/format.md, which says what each field means. A name that ends in
`_AT` is a byte offset, and each Struct is the layout of one stored structure. A test holds the
numbers that also stand in the runtime's headers equal to these.
"""

from __future__ import annotations

from enum import IntEnum
from struct import Struct
from typing import Literal

LATEST_FORMAT = 2  # a heap has format 2 only if its schema has a variable, an arena or a pointer

WORD = Struct("<I")  # an address, a block's header or footer, a CRC, or a handle outside an object
WORD_SIZE = WORD.size
CRC_SIZE = WORD_SIZE


def round_up(value: int, unit: int) -> int:
    return -(-value // unit) * unit


# Limits

MIN_STORAGE_SIZE = 1024
MAX_STORAGE_SIZE = 2**32 - 1
MIN_CACHE_SIZE = 64
MIN_DIRTY_LIMIT = 128
MAX_OBJECT_SIZE = 65280  # also of one element of an array or a queue
MAX_ARRAY_SIZE = 2**31 - 1
MAX_TYPES = 2040
MAX_NODES = 0xFFFF
MAX_BIT_FIELDS = 0xFFFF // WORD_SIZE  # the runtime keeps the bit table's size in 16 bits

# The device

CELL_SIZE = 32
PAGE_SIZE = 256
CELLS_IN_PAGE = PAGE_SIZE // CELL_SIZE
BLANK_BYTES = b"\x00\xff"  # blank storage is filled with one of these


def half_size_of(storage_size: int) -> int:
    return storage_size // 2 // CELL_SIZE * CELL_SIZE


# Label

MAGIC = b"vnvH"
LABEL = Struct("<4sHBBII")  # magic, version, bits in a handle, features, size of a half, CRC
LABEL_VERSION_AT, LABEL_HANDLE_BITS_AT, LABEL_FEATURES_AT, LABEL_HALF_SIZE_AT = 4, 6, 7, 8
# While an upgrade tears the label, a CRC of these bytes follows it and vouches for them.
SEALED = slice(5, 12)
SEALED_LABEL_SIZE = LABEL.size + CRC_SIZE
NARROW_HANDLE_BITS, WIDE_HANDLE_BITS = 16, 32

INTENT = b"\xf3format\x8c"  # stands behind the label while a format is under way
INTENT_AT = 21

# Checkpoint record

RECORD_AT = 32  # on each side
# State, sequence number, map root, top, entry count, free entry, limbo, log size, log CRC, CRC.
RECORD = Struct("<BI8s7I")
RECORD_STATE_SIZE = 1
SEQUENCE_MODULUS = 2**32
# Storage without a label is searched for a record after each cell up to this offset, and after
# each power of two from there on.
RECORD_SEARCH_EVERY_CELL_BELOW = 1 << 20


class RecordState(IntEnum):
    RETIRED = 0x00
    WHOLE = 0xA5
    INTERRUPTED = 0x5A  # made inside a write guard or an atomic block


# Map

MAP_AT = 80
MAP_ROOT_SIZE = 8
MAP_NODE_SIZE = 16


def map_level_sizes(half_size: int) -> list[int]:
    """The bytes in each level of the map below its root, from level 0 up."""
    sizes = []
    needed = -(-half_size // PAGE_SIZE)  # level 0 has one byte for each page
    while needed > MAP_ROOT_SIZE:
        sizes.append(round_up(needed, MAP_NODE_SIZE))
        needed = -(-sizes[-1] // (8 * MAP_NODE_SIZE))  # the next has one bit for each node
    return sizes


def store_start(half_size: int) -> int:
    """The address of the anchor, which follows the map."""
    return round_up(MAP_AT + sum(map_level_sizes(half_size)), CELL_SIZE)


# Anchor

ANCHOR_LOG_AT, ANCHOR_SCHEMA_AT, ANCHOR_FREE_LISTS_AT = 0, 4, 8
FREE_LIST_COUNT = 16
ANCHOR_SIZE = ANCHOR_FREE_LISTS_AT + FREE_LIST_COUNT * WORD_SIZE

# Blocks

BLOCK_HEADER_SIZE = BLOCK_FOOTER_SIZE = WORD_SIZE
BLOCK_ALIGNMENT = 4
BLOCK_IS_FREE = 1  # in a header or a footer; a header's other bits are a size or an extent
MIN_BLOCK_CONTENTS = 8
FREE_BLOCK_BACK_LINK_AT = 4
MIN_LISTED_EXTENT = 16  # a smaller free block has no room for links, and is on no list


def extent_of(size: int) -> int:
    """What a used block with `size` bytes of contents takes, with its header and footer."""
    contents = max(MIN_BLOCK_CONTENTS, round_up(size, BLOCK_ALIGNMENT))
    return BLOCK_HEADER_SIZE + contents + BLOCK_FOOTER_SIZE


def free_list_for(extent: int) -> int:
    """The number of the list on which a free block belongs."""
    return min((extent // MIN_LISTED_EXTENT).bit_length(), FREE_LIST_COUNT) - 1


# Object table

TABLE_ENTRY = Struct("<II")  # block, info
TABLE_ENTRY_INFO_AT = 4
TABLE_ENTRY_IS_UNUSED = 1  # in the first word, whose other bits then number the next unused entry
INFO_TYPE_MASK = 0x7FF
INFO_IS_ROOT = 0x800
INFO_GENERATION_SHIFT = 12


def id_bits(half_size: int, handle_bits: int) -> int:
    """How many of a handle's low bits are the object's number. The rest are its generation."""
    if handle_bits == NARROW_HANDLE_BITS:
        return 10
    most_objects = half_size // (extent_of(0) + TABLE_ENTRY.size)
    return min(max(most_objects.bit_length(), 12), 19)


def make_handle(generation: int, number: int, number_bits: int, handle_bits: int) -> int:
    return (generation << number_bits | number) % (1 << handle_bits)


# Queues

# Front segment, back segment, length, segments, front slot, slots in a segment, changes.
QUEUE_HEADER = Struct("<4I2HI")
QUEUE_BACK_AT, QUEUE_LENGTH_AT = 4, 8
SEGMENT_TOWARDS_FRONT_AT, SEGMENT_TOWARDS_BACK_AT, SEGMENT_SLOTS_AT = 0, 4, 8

# Arenas

ARENA_FILLED_AT, ARENA_LISTS_AT = 4, 8  # the first word is the number of bytes that blocks take
ARENA_LIST_COUNT = 20
ARENA_FIRST_BLOCK = ARENA_LISTS_AT + ARENA_LIST_COUNT * WORD_SIZE
ARENA_UNIT = 16  # a block's size is a multiple of this; the rest of its first word is flags
ARENA_IN_USE, ARENA_FOLLOWS_FREE = 1, 2
ARENA_CHECK_AT, ARENA_NEXT_AT, ARENA_LINK_AT = 4, 8, 12  # in a block
ARENA_HEADER_SIZE = 8
ARENA_END_OF_LIST = 1


def arena_room(size: int) -> int:
    """The bytes that blocks can take in an arena of this size."""
    return max(size - ARENA_FIRST_BLOCK, 0) // ARENA_UNIT * ARENA_UNIT


def arena_check(offset: int, header: int) -> int:
    """The second word of the block at this offset."""
    factor = 0x9E3779B1
    return (offset * factor ^ header) * factor % 2**32


def arena_list_for(size: int) -> int:
    """The first eight lists have one size each, and each later one sizes up to twice as large."""
    units = size // ARENA_UNIT - 1
    return units if units < 8 else min(units.bit_length() + 4, ARENA_LIST_COUNT - 1)


# Log

LOG_ALIGNMENT = CELL_SIZE  # the log is also this much shorter than its block
LOG_ENTRY_HEADER = Struct("<IH")  # target, size
LOG_TARGET_CPU_STATE, LOG_TARGET_PINNED_LINE = 0, 1
LOG_TARGET_OBJECT = 1 << 31  # a smaller target is an address
LINE_HEADER_SIZE = 16  # of a cache line; the log entry of a pinned line holds just this
MAX_GRAINS = 255  # in one line; a grain is the unit in which its dirty ranges are kept


def split_object_target(target: int) -> tuple[int, int]:
    """The object's number, and the offset in it, to which a log entry goes."""
    shift, grain = target >> 8 & 0xF, target & 0xFF
    return (target - LOG_TARGET_OBJECT) >> 12, grain << shift


# Costs, which count against the dirty limit

# The record, the byte that retires the last record, and one more for that of a failed checkpoint.
CHECKPOINT_OVERHEAD = RECORD.size + 2 * RECORD_STATE_SIZE
RANGE_OVERHEAD = LOG_ENTRY_HEADER.size

# Schema

FINGERPRINT_SIZE = CRC_SIZE
SCHEMA_HEADER = Struct("<HHI")  # after the fingerprint: types, roots, size of the description
SCHEMA_IS_FORMAT_2 = 0x8000  # added to the number of types
SCHEMA_TYPE = Struct("<IHHI")  # length, size without elements, size of an element, category

Category = Literal["object", "array", "variable", "arena", "queue"]
# In the order of vnv_kind. A variable or an arena is stored as an array of bytes.
CATEGORIES: tuple[Category, ...] = ("object", "array", "queue")

# Range table

RANGE_TABLE_HEAD = Struct("<3Q")  # the part's start, the part's size, the next range's start
RANGE_ENTRY = Struct("<2Q")  # start, room
RANGE_ALIGNMENT = 128


def range_table_size(root_count: int) -> int:
    return RANGE_TABLE_HEAD.size + root_count * RANGE_ENTRY.size


def least_room(size: int) -> int:
    """The room that the range of `size` bytes must have. It ends in a gap."""
    return round_up(size, RANGE_ALIGNMENT) + RANGE_ALIGNMENT


# Far pointers

PART_COUNT = 4
LEAST_WINDOW_BITS = 24
LEAST_PART_SIZE = 1 << LEAST_WINDOW_BITS - 3
ZONES_IN_PART = 8
RANGE_ZONES = 2  # the first zones of a part; each of the others has slots of one size
SLOT_SIZES = (128, 256, 1024, 4096, 16384, 131072)  # an object fills at most 3/4 of its slot

# Description

DESCRIPTION_HEADER = Struct("<HBB")  # nodes, 1 if big-endian, 1 if plain char is signed
NODE = Struct("<B3sHHII")  # kind, offset into the names, first child, children, offset, size
NODE_IS_BIT_FIELD = 0x80  # added to the kind
NO_NODE = 0xFFFF  # as the child of a pointer to void, or to a type that no stored value has
ENUMERATOR_VALUE = Struct("<8xq")  # an enumerator's node has it in place of offset and size


class Kind(IntEnum):
    """What a node describes. Generated code spells each as VNV_NODE_<name>_."""

    UNSIGNED = 1
    SIGNED = 2
    BOOL = 3
    CHAR = 4
    FLOAT = 5
    ENUM = 6
    ENUMERATOR = 7
    HANDLE = 8
    STRUCT = 9
    UNION = 10
    ARRAY = 11
    QUEUE = 12
    ROOT = 13
    POINTER = 14
    VARIABLE = 15
    ARENA = 16
