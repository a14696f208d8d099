"""Reads the description that an image carries into a checked graph of nodes."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

from ..stored_format import (
    DESCRIPTION_HEADER,
    ENUMERATOR_VALUE,
    NO_NODE,
    NODE,
    NODE_IS_BIT_FIELD,
    WORD_SIZE,
    Kind,
)

ByteOrder = Literal["little", "big"]

_MAX_DEPTH = 100
_INTEGER_SIZES = (1, 2, 4, 8, 16)


INTEGERS = (Kind.UNSIGNED, Kind.SIGNED, Kind.BOOL, Kind.CHAR, Kind.ENUM)
COMPOUNDS = (Kind.STRUCT, Kind.UNION)
LINKS = frozenset((Kind.HANDLE, Kind.POINTER))
_ONLY_AT_THE_TOP = {Kind.QUEUE, Kind.ROOT, Kind.VARIABLE, Kind.ARENA}


class BadDescription(Exception):
    def __init__(self, message: str, position: int) -> None:
        super().__init__(message)
        self.position = position


@dataclass(eq=False)
class ChildList:
    """The children of a node, which every use of one struct or enum shares.

    Whatever is worked out from them is cached here. So it is worked out once for each type, and not
    for each use, of which nesting can make millions. Node explains the properties that it has too.
    """

    nodes: list[Node]

    @cached_property
    def members(self) -> dict[str, Node]:
        members: dict[str, Node] = {}
        for child in self.nodes:
            members |= child.members if child.is_anonymous else {child.name: child}
        return members

    @cached_property
    def inner_members(self) -> set[Node]:
        """The members that lie inside an anonymous struct or union."""
        return set(self.members.values()).difference(self.nodes)

    @cached_property
    def values(self) -> dict[str, int]:
        """The value of each enumerator, by its name."""
        return {child.name: child.value for child in self.nodes}

    @cached_property
    def names(self) -> dict[int, str]:
        """The first enumerator with each value."""
        return {child.value: child.name for child in reversed(self.nodes)}

    @cached_property
    def kinds(self) -> set[Kind]:
        return {child.kind for child in self.nodes}

    @cached_property
    def has_negative(self) -> bool:
        return any(child.value < 0 for child in self.nodes)

    @cached_property
    def has_named_members(self) -> bool:
        return all(member.name and member.offset >= 0 for member in self.members.values())

    @cached_property
    def overlaps(self) -> bool:
        return any(child.overlaps for child in self.nodes if child.is_anonymous)

    @cached_property
    def kinds_within(self) -> frozenset[Kind]:
        return frozenset().union(*(child.kinds_within for child in self.nodes))

    @cached_property
    def extent(self) -> int:
        return max((m.offset + m.extent for m in self.members.values()), default=0)

    @cached_property
    def height(self) -> int:
        return max((1 + child.child_list.height for child in self.nodes), default=0)

    @cached_property
    def value_count(self) -> int:
        return sum(child.value_count for child in self.nodes)

    @cached_property
    def live_value_counts(self) -> tuple[int, int]:
        """The sum of the children's `live_value_count`, and the largest of them."""
        counts = [child.live_value_count for child in self.nodes]
        return sum(counts), max(counts, default=0)


@dataclass(eq=False)
class Node:
    """A type, a member, an enumerator or a root.

    A bit-field's `offset` and `size` are those of the bytes that it touches.
    """

    kind: Kind
    name: str
    offset: int
    size: int
    child_list: ChildList = field(repr=False)
    was: tuple[str, ...] = ()  # earlier names
    target: int = 0  # the index of the type that a handle or a root refers to
    pointee: Node | None = field(default=None, repr=False)  # of a pointer, if a node has its type
    value: int = 0  # of an enumerator
    bits: int = 0  # the width of a bit-field
    shift: int = 0  # the position of a bit-field's lowest bit in its byte
    is_signed: bool = False
    order: ByteOrder = "little"

    @property
    def children(self) -> list[Node]:
        return self.child_list.nodes

    @property
    def element(self) -> Node:
        return self.children[0]

    @property
    def length(self) -> int:
        return self.size // self.element.size

    @property
    def is_flexible(self) -> bool:
        return self.kind == Kind.ARRAY and not self.size

    @property
    def is_string(self) -> bool:
        return self.kind == Kind.ARRAY and self.element.kind == Kind.CHAR

    @property
    def is_anonymous(self) -> bool:
        """Ask this only of a member: an array's element has no name either."""
        return self.kind in COMPOUNDS and not self.name

    @property
    def width(self) -> int:
        return self.bits or 8 * self.size

    @property
    def limits(self) -> tuple[int, int]:
        """The least and the greatest integer that fits."""
        if self.is_signed:
            return -(1 << self.width - 1), (1 << self.width - 1) - 1
        return 0, (1 << self.width) - 1

    @property
    def members(self) -> dict[str, Node]:
        """What C lets you name after a dot."""
        return self.child_list.members

    @property
    def overlaps(self) -> bool:
        """Whether some of `members` share their bytes."""
        return self.kind == Kind.UNION or self.child_list.overlaps

    @cached_property
    def kinds_within(self) -> frozenset[Kind]:
        """Its own kind, and those of its parts at any depth."""
        return self.child_list.kinds_within | {self.kind}

    @cached_property
    def has_untyped_bytes(self) -> bool:
        """Whether it has bytes that could hold anything: those of a union or an arena."""
        return not self.kinds_within.isdisjoint((Kind.UNION, Kind.ARENA))

    @cached_property
    def may_hold_link(self) -> bool:
        return self.has_untyped_bytes or not self.kinds_within.isdisjoint(LINKS)

    def has_type_of(self, other: Node) -> bool:
        """Within one description, in which all uses of a struct or an enum share their children."""
        is_alike = (self.kind, self.size, self.target) == (other.kind, other.size, other.target)
        if is_alike and self.kind == Kind.ARRAY:
            return self.element.has_type_of(other.element)
        return is_alike and self.child_list is other.child_list

    @property
    def extent(self) -> int:
        """The bytes that it covers, also for an anonymous member or a queue, whose `size` is 0."""
        if self.size:
            return self.size
        if self.kind == Kind.QUEUE:
            return self.element.size
        return self.child_list.extent if self.kind in COMPOUNDS else 0

    @property
    def value_count(self) -> int:
        """How many values it stands for, with every member of each union."""
        return 1 + self._copies * self.child_list.value_count

    @property
    def live_value_count(self) -> int:
        """The same, but counting only the member of each union that has the most values."""
        total, largest = self.child_list.live_value_counts
        return 1 + (largest if self.kind == Kind.UNION else self._copies * total)

    @property
    def _copies(self) -> int:
        """How many times the children's values occur in it. Enumerators are not values."""
        return self.length if self.kind == Kind.ARRAY else int(self.kind != Kind.ENUM)

    @cached_property
    def tail(self) -> Node | None:
        """The flexible array member."""
        is_struct = self.kind == Kind.STRUCT and self.children
        return self.children[-1] if is_struct and self.children[-1].is_flexible else None


def read_description(data: bytes, bit_table: bytes, type_count: int, root_count: int) -> list[Node]:
    """The nodes of the types, then those of the roots."""
    return _Reader(data, bit_table, type_count).read(type_count + root_count)


class _Reader:
    def __init__(self, data: bytes, bit_table: bytes, type_count: int) -> None:
        self._data = data
        self._bit_table = bit_table
        self._type_count = type_count
        header = data[: DESCRIPTION_HEADER.size].ljust(DESCRIPTION_HEADER.size, b"\0")
        self._count, is_big_endian, self._is_char_signed = DESCRIPTION_HEADER.unpack(header)
        self._names_at = DESCRIPTION_HEADER.size + self._count * NODE.size
        if self._names_at > len(data) or is_big_endian > 1 or self._is_char_signed > 1:
            raise BadDescription("the description has a bad header", 0)
        self._order: ByteOrder = "big" if is_big_endian else "little"
        self._nodes: dict[int, Node] = {}
        self._child_lists: dict[tuple[int, int], ChildList] = {}
        self._pointers: list[tuple[Node, int]] = []  # each with the index of its pointee

    def read(self, count: int) -> list[Node]:
        if count > self._count:
            raise BadDescription("the description lacks some of the types and roots", 0)
        nodes = [self._node(index, 0) for index in range(count)]
        for pointer, index in self._pointers:  # only now, since a struct may point to its own type
            pointer.pointee = self._node(index, 0)
        return nodes

    def _node(self, index: int, depth: int) -> Node:
        if index in self._nodes:
            return self._nodes[index]
        position = DESCRIPTION_HEADER.size + index * NODE.size
        try:
            node = self._build(position, depth)
            self._check(node)
        except ValueError as error:
            raise BadDescription(f"node {index} of the description {error}", position) from None
        self._nodes[index] = node
        return node

    def _build(self, position: int, depth: int) -> Node:
        kind_byte, names_offset, child, count, offset, size = NODE.unpack_from(self._data, position)
        kind = kind_byte & ~NODE_IS_BIT_FIELD
        if not Kind.UNSIGNED <= kind <= max(Kind):
            raise ValueError(f"has the unknown kind {kind}")
        if depth > _MAX_DEPTH:
            raise ValueError("contains itself")
        if count and child + count > self._count:
            raise ValueError("has children that do not exist")
        name, *was = self._names_at_offset(int.from_bytes(names_offset, "little")).split(" ")
        key = (child if count else 0, count)
        if key not in self._child_lists:
            self._child_lists[key] = ChildList(
                [self._node(child + i, depth + 1) for i in range(count)]
            )
        node = Node(
            Kind(kind), name, offset, size, self._child_lists[key], tuple(was), order=self._order
        )
        if node.kind == Kind.ENUMERATOR:
            node.value = ENUMERATOR_VALUE.unpack_from(self._data, position)[0]
            node.offset = node.size = 0
        if node.kind in (Kind.HANDLE, Kind.ROOT):
            node.target = child
        if node.kind == Kind.POINTER and child != NO_NODE:
            if child >= self._count:
                raise ValueError("points to a type that does not exist")
            self._pointers.append((node, child))
        node.is_signed = (
            node.kind == Kind.SIGNED
            or (node.kind == Kind.CHAR and self._is_char_signed == 1)
            or (node.kind == Kind.ENUM and node.child_list.has_negative)
        )
        if kind_byte & NODE_IS_BIT_FIELD:
            self._place_bits(node)
        return node

    def _names_at_offset(self, offset: int) -> str:
        start = self._names_at + offset
        end = self._data.find(0, start)
        names = self._data[start:end].decode(errors="replace")
        if end < 0 or not names.isprintable() or "#" in names:
            raise ValueError("has a name that C does not allow")
        return names

    def _place_bits(self, node: Node) -> None:
        """Turns a bit-field's index into the bit table, and its width, into bytes and a shift."""
        word = self._bit_table[WORD_SIZE * node.offset : WORD_SIZE * (node.offset + 1)]
        if len(word) < WORD_SIZE or node.kind not in INTEGERS or not 0 < node.size <= 128:
            raise ValueError("is a bit-field that cannot exist")
        lowest_byte, node.shift = divmod(int.from_bytes(word, "little"), 8)
        node.bits, node.size = node.size, (node.shift + node.size + 7) // 8
        node.offset = lowest_byte - (node.size - 1 if self._order == "big" else 0)

    def _check(self, node: Node) -> None:
        if not self._is_well_formed(node):
            raise ValueError(f"is not a well-formed {node.kind.name.lower()}")
        # Shared children would let a few damaged bytes describe more than could ever be printed.
        most = 8 * self._count * (node.extent + 1)
        if node.child_list.height >= _MAX_DEPTH or node.live_value_count > most:
            raise ValueError("is nested beyond reason")

    def _is_well_formed(self, node: Node) -> bool:
        kinds = node.child_list.kinds
        if node.kind == Kind.ENUM:
            return kinds <= {Kind.ENUMERATOR} and (node.bits > 0 or node.size in _INTEGER_SIZES)
        if Kind.ENUMERATOR in kinds or kinds & _ONLY_AT_THE_TOP:
            return False
        if node.kind in COMPOUNDS:
            return (
                node.size == 0 or node.child_list.extent <= node.size
            ) and node.child_list.has_named_members
        if node.kind in (Kind.ARRAY, Kind.QUEUE, Kind.VARIABLE):
            is_single = len(node.children) == 1 and not node.element.bits
            return is_single and node.element.size > 0 and node.size % node.element.size == 0
        if node.kind in INTEGERS:
            return not kinds and (node.bits > 0 or node.size in _INTEGER_SIZES)
        if node.kind in LINKS and node.size not in (2, 4, 8):
            return False
        return not kinds and node.target < max(self._type_count, 1)
