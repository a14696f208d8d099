"""From stored bytes to values that JSON can hold, without losing a bit of any field."""

from __future__ import annotations

import math
import re
import struct
from collections.abc import Callable
from typing import Any

from ..stored_format import Kind
from .catalogue import Type
from .description import COMPOUNDS, INTEGERS, LINKS, ChildList, Node
from .heap import Heap, Object
from .pointers import spell

# Keys for values that plain JSON cannot hold. They start with `$`, so no field has such a name.
HEX = "$hex"  # raw bytes
CHARS = "$chars"  # text with no terminator
DANGLING = "$dangling"  # a handle or a pointer that leads to nothing

# An image may give this many values for each byte, and this many more, before unions are shown as
# bytes instead.
_VALUES_PER_BYTE = 4
_SPARE_VALUES = 250_000

# An arena is given as lines of up to 64 bytes, which leave out runs of zeros.
_ARENA_LINE = re.compile(rb"[^\0](?:(?!\0{16}).){0,63}", re.DOTALL)

_Read = Callable[[int], Any]  # from an address to the value there


def float_codec(node: Node) -> struct.Struct | None:
    """None for a long double, whose format the description does not give."""
    code = {4: "f", 8: "d"}.get(node.size)
    return struct.Struct(("<" if node.order == "little" else ">") + code) if code else None


def _text(raw: bytes, is_flexible: bool) -> Any:
    """A string's value. Bytes after its terminator are kept, so that `image` writes them back."""
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        return {HEX: raw.hex()}
    if not text.endswith("\0"):
        return {CHARS: text}
    return text[:-1] if is_flexible else text.rstrip("\0")


def _real(raw: bytes, codec: struct.Struct) -> Any:
    """A float's value, with the fewest digits that give back the same bytes."""
    (value,) = codec.unpack(raw)
    if math.isnan(value):
        return "nan" if raw == codec.pack(math.nan) else {HEX: raw.hex()}
    if math.isinf(value):
        return str(value)
    if codec.size == 4 and abs(value) < 3.4e38:  # rounding a larger one up could overflow
        shorter = (float(f"{value:.{digits}g}") for digits in range(6, 10))
        return next(short for short in shorter if codec.pack(short) == raw)
    return value


def _has_too_many_values(heap: Heap) -> bool:
    """Every member of a union is shown, so nested unions can give one byte thousands of values."""
    excess = 0
    for object_ in heap.objects.values():
        if node := object_.type.node:
            repeated = node if node.kind == Kind.QUEUE else node.tail
            excess += node.value_count - _VALUES_PER_BYTE * object_.size
            if repeated:
                excess += (
                    (object_.size - node.size)
                    // repeated.element.size
                    * repeated.element.value_count
                )
    return excess > _SPARE_VALUES


class Decoder:
    """Reads the values of a heap. If they would be too many, it gives large unions as bytes."""

    def __init__(self, heap: Heap) -> None:
        self._heap = heap
        self._data = bytes(heap.store.data)
        self._readers: dict[Node, _Read] = {}
        self._compound_readers: dict[ChildList, _Read] = {}
        self._shows_unions_as_bytes = _has_too_many_values(heap)

    def object(self, object_: Object) -> Any:
        node, end = object_.type.node, object_.block + object_.size
        if not node:
            return {HEX: self._data[object_.block : end].hex()}
        value = self._compound_reader(node)(object_.block)
        if node.tail:
            value[node.tail.name] = self._sequence(node.tail, object_.block + node.size, end)
        return value

    def array(self, object_: Object) -> Any:
        if object_.type.node:
            return self._rows(object_.type.node, object_.block)
        end = object_.block + object_.size
        return self._elements(object_.type, range(object_.block, end, object_.type.element_size))

    def variable(self, object_: Object) -> Any:
        assert object_.type.node
        return self._rows(object_.type.node.element, object_.block)

    def arena(self, object_: Object) -> dict[str, str]:
        lines = _ARENA_LINE.finditer(self._data[object_.block : object_.block + object_.size])
        return {str(line.start()): line[0].rstrip(b"\0").hex() for line in lines}

    def queue(self, header: Object) -> list[Any]:
        return self._elements(header.type, self._heap.queues[header].elements)

    def _rows(self, node: Node, start: int) -> Any:
        """A value that fills a table: a struct has one row, and an array one for each element."""
        if node.kind == Kind.ARRAY and node.element.kind in COMPOUNDS:
            addresses = range(start, start + node.size, node.element.size)
            return list(map(self._compound_reader(node.element), addresses))
        return self._row_reader(node)(start)

    def _row_reader(self, node: Node) -> _Read:
        return self._compound_reader(node) if node.kind in COMPOUNDS else self._reader(node)

    def _elements(self, type_: Type, addresses: range | list[int]) -> list[Any]:
        if type_.node:
            return list(map(self._row_reader(type_.node.element), addresses))
        return [{HEX: self._data[at : at + type_.element_size].hex()} for at in addresses]

    def _sequence(self, node: Node, start: int, end: int) -> Any:
        if node.is_string:
            return _text(self._data[start:end], node.is_flexible)
        if node.element.kind == Kind.UNSIGNED and node.element.size == 1:
            return list(self._data[start:end])
        return list(map(self._reader(node.element), range(start, end, node.element.size)))

    def _reader(self, node: Node) -> _Read:
        if node not in self._readers:
            self._readers[node] = self._make_reader(node)
        return self._readers[node]

    def _make_reader(self, node: Node) -> _Read:
        data, size = self._data, node.size
        as_bytes = (
            self._shows_unions_as_bytes
            and node.overlaps
            and node.value_count > _VALUES_PER_BYTE * size
        )
        if node.kind in COMPOUNDS and not as_bytes:
            return self._compound_reader(node)
        if node.kind == Kind.ARRAY:
            return lambda at: self._sequence(node, at, at + size)
        if node.kind in LINKS:
            link = self._handle if node.kind == Kind.HANDLE else self._pointer
            return lambda at: link(node, int.from_bytes(data[at : at + size], node.order))
        if node.kind in INTEGERS:
            return self._integer_reader(node)
        if node.kind == Kind.FLOAT and (codec := float_codec(node)):
            return lambda at: _real(data[at : at + size], codec)
        return lambda at: {HEX: data[at : at + size].hex()}

    def _compound_reader(self, node: Node) -> _Read:
        """Reads member by member. Objects and elements always do, to fill a table's columns."""
        if node.child_list not in self._compound_readers:
            members = [(name, self._reader(m), m.offset) for name, m in node.members.items()]
            self._compound_readers[node.child_list] = lambda at: {
                name: read(at + offset) for name, read, offset in members
            }
        return self._compound_readers[node.child_list]

    def _integer_reader(self, node: Node) -> _Read:
        data, size, order, shift = self._data, node.size, node.order, node.shift
        mask, sign = (1 << node.width) - 1, -node.limits[0]
        names: dict[int, Any] = (
            {0: False, 1: True} if node.kind == Kind.BOOL else node.child_list.names
        )

        def read(at: int) -> Any:
            value = (int.from_bytes(data[at : at + size], order) >> shift & mask ^ sign) - sign
            return names.get(value, value)

        return read

    def _handle(self, node: Node, handle: int) -> Any:
        if not handle:
            return None
        found = self._heap.resolve(handle, node.target)
        return found.name if found else {DANGLING: handle}

    def _pointer(self, node: Node, pointer: int) -> Any:
        """An address is text, since many readers of JSON would round a number of 64 bits."""
        found = self._heap.follow(pointer)
        if not found:
            return {DANGLING: hex(pointer)} if pointer else None
        target, offset = found
        text = spell(target.name, target.type, offset, node.pointee)
        return {DANGLING: text} if self._heap.is_unused(target, offset) else text
