"""The catalogue of a heap: its types and roots, as its schema block stores them."""

from __future__ import annotations

import struct
import zlib
from dataclasses import dataclass

from ..stored_format import (
    CATEGORIES,
    SCHEMA_HEADER,
    SCHEMA_IS_FORMAT_2,
    SCHEMA_TYPE,
    WORD_SIZE,
    Category,
    Kind,
    range_table_size,
)
from .description import (
    COMPOUNDS,
    LINKS,
    BadDescription,
    ByteOrder,
    ChildList,
    Node,
    read_description,
)

_BYTE_ARRAYS: dict[Kind, Category] = {Kind.VARIABLE: "variable", Kind.ARENA: "arena"}


@dataclass(eq=False)
class Type:
    index: int
    name: str
    category: Category
    length: int  # of an array; the bytes of a variable or an arena; else 0
    size: int  # of an object without its flexible array member; else 0
    element_size: int
    node: Node | None = None  # None if the schema was not generated

    @property
    def has_range(self) -> bool:
        return self.category in ("array", "variable", "arena")

    @property
    def range_size(self) -> int:
        """The bytes of an array, a variable or an arena."""
        return self.length * self.element_size


@dataclass(eq=False)
class Root:
    name: str
    type: Type
    was: tuple[str, ...] = ()  # earlier names


@dataclass(eq=False)
class Catalogue:
    types: list[Type]
    roots: list[Root]
    body: bytes  # all that the fingerprint covers

    @property
    def fingerprint(self) -> int:
        return zlib.crc32(self.body)

    @property
    def is_described(self) -> bool:
        return _counts(self.body)[2] > 0

    @property
    def format(self) -> int:
        return _format(self.body)

    @property
    def kinds(self) -> frozenset[Kind]:
        """Of all its types and their fields."""
        return frozenset().union(*(type_.node.kinds_within for type_ in self.types if type_.node))

    @property
    def keeps_ranges(self) -> bool:
        """Whether its bytes may hold far pointers, so that its range table is in use."""
        return not self.kinds.isdisjoint((Kind.POINTER, Kind.ARENA))

    @property
    def handle_targets(self) -> set[Type]:
        """The types that some field is a handle of."""
        seen: set[ChildList] = set()
        targets, waiting = set(), [type_.node for type_ in self.types if type_.node]
        while waiting:
            node = waiting.pop()
            if node.kind == Kind.HANDLE:
                targets.add(self.types[node.target])
            elif node.child_list not in seen:
                seen.add(node.child_list)
                waiting += node.children
        return targets

    @property
    def pointer_size(self) -> int | None:
        """The size of the target's pointers. None if no field is a handle or a pointer."""
        nodes = [type_.node for type_ in self.types if type_.node]
        while node := next((node for node in nodes if node.kinds_within & LINKS), None):
            if node.kind in LINKS:
                return node.size
            nodes = node.children
        return None

    @property
    def order(self) -> ByteOrder:
        return next((type_.node.order for type_ in self.types if type_.node), "little")


def _counts(body: bytes) -> tuple[int, int, int]:
    """The number of types, the number of roots, and the size of the description."""
    header = body[: SCHEMA_HEADER.size].ljust(SCHEMA_HEADER.size, b"\0")
    types, roots, description_size = SCHEMA_HEADER.unpack(header)
    return types & ~SCHEMA_IS_FORMAT_2, roots, description_size


def _format(body: bytes) -> int:
    return 2 if int.from_bytes(body[:2], "little") & SCHEMA_IS_FORMAT_2 else 1


def tail_sizes(body: bytes) -> tuple[int, int]:
    """The sizes of what follows a body that starts so: the range table, and the roots' handles."""
    roots = _counts(body)[1]
    return range_table_size(roots) if _format(body) == 2 else 0, WORD_SIZE * roots


def read_catalogue(body: bytes) -> Catalogue:
    """`body` is a schema block without its fingerprint, its range table and its roots' handles."""
    type_count, roots, description_size = _counts(body)
    roots_at = SCHEMA_HEADER.size + SCHEMA_TYPE.size * type_count
    description_at = roots_at + WORD_SIZE * roots
    if description_at + description_size > len(body):
        raise BadDescription("the schema's block is too small for what it lists", 0)
    catalogue = Catalogue([_read_type(body, index) for index in range(type_count)], [], body)
    for index, target in enumerate(struct.unpack_from(f"<{roots}I", body, roots_at)):
        if target >= type_count:
            raise BadDescription(f"root {index} has no type", roots_at + WORD_SIZE * index)
        catalogue.roots.append(Root(f"root{index}", catalogue.types[target]))
    if description_size:
        end = description_at + description_size
        try:
            nodes = read_description(body[description_at:end], body[end:], type_count, roots)
            _attach(catalogue, nodes)
        except BadDescription as error:
            error.position += description_at
            raise
    if catalogue.format == 1 and max(catalogue.kinds, default=0) > Kind.ROOT:
        raise BadDescription("a schema of format 1 has a variable, an arena or a pointer", 0)
    return catalogue


def _read_type(body: bytes, index: int) -> Type:
    position = SCHEMA_HEADER.size + SCHEMA_TYPE.size * index
    length, size, element_size, kind = SCHEMA_TYPE.unpack_from(body, position)
    if kind >= len(CATEGORIES) or (kind and (size or not element_size)):
        raise BadDescription(f"type {index} is neither an object, an array nor a queue", position)
    return Type(index, f"type{index}", CATEGORIES[kind], length, size, element_size)


def _attach(catalogue: Catalogue, nodes: list[Node]) -> None:
    """Gives the types and roots their names and nodes, if the description agrees with them."""
    types, roots = catalogue.types, catalogue.roots
    for type_, node in zip(types, nodes, strict=False):
        if not _describes(node, type_):
            raise BadDescription(f"the description of type {type_.index} does not fit it", 0)
        type_.name, type_.node = node.name, node
        type_.category = _BYTE_ARRAYS.get(node.kind, type_.category)
    for root, node in zip(roots, nodes[len(types) :], strict=True):
        if node.kind != Kind.ROOT or node.target != root.type.index:
            raise BadDescription(f"the description of {root.name} does not fit it", 0)
        root.name, root.was = node.name, node.was
    if len({t.name for t in types}) < len(types) or len({r.name for r in roots}) < len(roots):
        raise BadDescription("two types or two roots have one name", 0)


def _describes(node: Node, type_: Type) -> bool:
    if node.kind in _BYTE_ARRAYS:
        is_bytes = type_.category == "array" and type_.element_size == 1
        is_whole = node.kind == Kind.ARENA or node.element.size == node.size
        return is_bytes and is_whole and 0 < node.size == type_.length
    if type_.category == "array":
        return node.kind == Kind.ARRAY and 0 < node.size == type_.range_size
    if type_.category == "queue":
        return node.kind == Kind.QUEUE and node.element.size == type_.element_size
    if node.kind not in COMPOUNDS or not 0 < node.size == type_.size:
        return False
    if node.tail:
        return (node.tail.offset, node.tail.element.size) == (type_.size, type_.element_size)
    return not type_.element_size
