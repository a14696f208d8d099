"""Builds the description by which an image describes its own types (docs/format.md).

Offsets and sizes are C expressions, for the target's compiler to evaluate. The bytes cost flash, so
every use of a struct or an enum shares one list of children, arrays share their element, and each
name is stored once.
"""

from __future__ import annotations

import re
import zlib
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import partial

from ..diagnostics import Diagnostic, Location, UserError
from ..schema.model import (
    Array,
    Compound,
    Container,
    Declaration,
    Enum,
    Field,
    Handle,
    Pointer,
    Root,
    Scalar,
    Schema,
    Type,
)
from ..stored_format import DESCRIPTION_HEADER, MAX_BIT_FIELDS, MAX_NODES, NODE
from . import layout, text
from .pointees import Pointees

# Type names that mean the same kind of number everywhere. A user's typedef may be an integer here
# and a float for the target, so its kind is left to the target's compiler.
_FIXED_KIND = re.compile(
    r"(?:(?:(?:un)?signed|char|short|int|long|float|double|bool) ?)+|u?int\d+_t|VNV_BITS_TYPE_.*"
)


@dataclass
class Node:
    kind: str  # a C expression
    names: str = ""  # the name and any earlier ones, separated by spaces
    offset: str = "0"
    size: str = "0"
    child: int | str = 0
    count: int = 0
    is_bit_field: bool = False
    value: tuple[Type, str] | None = None  # its type, and the C type of the innermost element


@dataclass(eq=False)
class BitField:
    """A bit-field whose position must be found by setting it, since offsetof cannot give it."""

    owner: str  # the C type that it is a member of
    name: str
    lowest_bit: str  # a value that sets this bit alone
    is_in_union: bool
    within: tuple[str, str]  # the start and the end of the bytes that it must lie in


def _names_of(declaration: Declaration) -> str:
    return " ".join((declaration.name, *declaration.was))


def _kind(type_: Type) -> str:
    if isinstance(type_, Scalar):
        name = type_.kind.upper()
    elif isinstance(type_, Compound):
        name = type_.keyword.upper()
    else:
        name = {Array: "ARRAY", Enum: "ENUM", Handle: "HANDLE", Pointer: "POINTER"}[type(type_)]
    return f"VNV_NODE_{name}_"


def salt(schema: Schema) -> int:
    """Where a heap's generations start, so that the handles of two heaps differ."""
    return zlib.crc32(schema.name.encode())


class Description:
    def __init__(self, schema: Schema) -> None:
        self._within: dict[tuple[str, Field], tuple[str, str]] = {}
        self.bit_fields: list[BitField] = []
        self.compounds: dict[Compound, str] = {}  # each with a spelling of its type
        # Typedefs for unnamed structs and unions. Without them, the __typeof__ expression of
        # each would repeat those of all the types around it.
        self.inner_types: dict[str, str] = {}
        self._schema_name = schema.name
        self._type_index = {
            declaration.name: index for index, declaration in enumerate(schema.type_list())
        }
        # Nodes that still need their children, each with a key and a function that makes them.
        # They are taken breadth first, since the children of a node must be consecutive.
        self._waiting: deque[tuple[Node, Hashable, Callable[[], Iterator[Node]]]] = deque()
        self.nodes = [
            *(self._object(compound) for compound in schema.objects),
            *(self._array(array) for array in schema.arrays),
            *(self._variable(variable) for variable in schema.variables),
            *(self._arena(arena) for arena in schema.arenas),
            *(self._queue(queue) for queue in schema.queues),
            *(self._root(root) for root in schema.root_list()),
        ]
        self._add_children()
        self.pointees = Pointees(schema.name)
        self._link_pointers()
        self.name_offsets = self._place_names()
        if len(self.nodes) > MAX_NODES or len(self.bit_fields) > MAX_BIT_FIELDS:
            message = (
                f"an image can describe {MAX_NODES} types, members and enumerators, of which "
                f"{MAX_BIT_FIELDS} may be bit-fields; this schema has {len(self.nodes)} "
                f"and {len(self.bit_fields)}"
            )
            advice = "split it into two schemas"
            raise UserError(Diagnostic(message, Location(str(schema.path)), advice))

    @property
    def size(self) -> int:
        names_size = sum(len(name.encode()) + 1 for name in self.name_offsets)
        return DESCRIPTION_HEADER.size + NODE.size * len(self.nodes) + names_size

    def initialisers(self) -> Iterator[str]:
        """The lines of a C array of `size` bytes, without the commas between them."""
        yield f"VNV_DESCRIPTION_HEADER_({len(self.nodes)})"
        for number, node in enumerate(self.nodes):
            flag = " | VNV_NODE_BIT_FIELD_" if node.is_bit_field else ""
            yield (
                f"/* {number} */ VNV_NODE_({node.kind}{flag}, {self.name_offsets[node.names]}, "
                f"{node.child}, {node.count}, {node.offset}, {node.size})"
            )
        for name, place in self.name_offsets.items():
            yield f"/* {place} */ {text.characters(name)}0"

    def _add_children(self) -> None:
        """Appends the children of each waiting node. Nodes with equal keys share their children."""
        child_lists: dict[Hashable, tuple[int, int]] = {}
        while self._waiting:
            parent, key, children = self._waiting.popleft()
            if key not in child_lists:
                first = len(self.nodes)
                self.nodes += children()
                child_lists[key] = first, len(self.nodes) - first
            parent.child, parent.count = child_lists[key]

    def _link_pointers(self) -> None:
        for index, node in enumerate(self.nodes):
            if node.value and not node.is_bit_field:
                self.pointees.offer(index, *node.value)
        for node in self.nodes:
            if node.value and isinstance(pointer := node.value[0], Pointer):
                node.child = self.pointees.child_of(pointer)

    def _place_names(self) -> dict[str, int]:
        """The offset of each text among the names that follow the nodes."""
        offsets: dict[str, int] = {}
        end = 0
        for node in self.nodes:
            if node.names not in offsets:
                offsets[node.names] = end
                end += len(node.names.encode()) + 1
        return offsets

    def _object(self, compound: Compound) -> Node:
        return self._value(
            compound, compound.spelling, [layout.fixed_size(compound)], _names_of(compound)
        )

    def _array(self, array: Container) -> Node:
        sizes = [f"sizeof({array.spelling})"]
        for length in reversed(array.lengths):
            sizes.insert(0, f"(uint32_t){length} * {sizes[0]}")
        return self._value(array.type, array.spelling, sizes, _names_of(array))

    def _variable(self, variable: Container) -> Node:
        size = f"sizeof({variable.spelling})"
        node = Node("VNV_NODE_VARIABLE_", _names_of(variable), size=size)
        self._add_element(node, variable.type, variable.spelling, [size])
        return node

    def _arena(self, arena: Container) -> Node:
        return Node("VNV_NODE_ARENA_", _names_of(arena), size=arena.lengths[0])

    def _queue(self, queue: Container) -> Node:
        node = Node("VNV_NODE_QUEUE_", _names_of(queue))
        self._add_element(node, queue.type, queue.spelling, [f"sizeof({queue.spelling})"])
        return node

    def _root(self, root: Root | Container) -> Node:
        target = root.target if isinstance(root, Root) else root.name
        return Node("VNV_NODE_ROOT_", _names_of(root), child=self._type_index[target])

    def _value(self, type_: Type, spelling: str, sizes: list[str], names: str = "") -> Node:
        """The node for a value of this type.

        `sizes` has the size of the value and then, for an array, that of an element at each rank.
        `spelling` is the C type of the innermost element.
        """
        node = Node(_kind(type_), names, size=sizes[0], value=(type_, spelling))
        if isinstance(type_, Scalar) and not _FIXED_KIND.fullmatch(spelling):
            node.kind = f"VNV_KIND_OF_({spelling})"
        elif isinstance(type_, Handle):
            node.child = self._type_index[type_.target]
        elif isinstance(type_, Array):
            self._add_element(node, type_.element, spelling, sizes[1:])
        elif isinstance(type_, Enum):
            self._waiting.append((node, type_, partial(self._enumerators, type_)))
        elif isinstance(type_, Compound):
            if type_ not in self.compounds:
                self.compounds[type_] = self._name_of(spelling)
            members = partial(self._members, type_, self.compounds[type_], type_.is_union)
            self._waiting.append((node, type_, members))
        return node

    def _name_of(self, spelling: str) -> str:
        """A short name for a type: its own, or a new typedef if only __typeof__ can spell it."""
        if "(" not in spelling:
            return spelling
        name = f"vnv_{self._schema_name}_inner_{len(self.inner_types)}_"
        self.inner_types[name] = spelling
        return name

    def _add_element(self, parent: Node, type_: Type, spelling: str, sizes: list[str]) -> None:
        def element() -> Iterator[Node]:
            yield self._value(type_, spelling, sizes)

        key: Hashable = ("element", spelling if isinstance(type_, Scalar) else type_)
        if isinstance(type_, Array):
            key = id(parent)  # lengths that are equal here may differ on the target
        self._waiting.append((parent, key, element))

    def _enumerators(self, enum: Enum) -> Iterator[Node]:
        for enumerator in enum.enumerators:
            high = f"(uint64_t){enumerator.name} >> 32"
            yield Node("VNV_NODE_ENUMERATOR_", _names_of(enumerator), enumerator.name, high)

    def _members(self, compound: Compound, owner: str, is_in_union: bool) -> Iterator[Node]:
        for member, within in layout.bit_field_ranges(compound, owner).items():
            self._within.setdefault((owner, member), within)  # the owner itself comes first
        for member in compound.fields:
            inner = member.anonymous
            if inner and not inner.is_union and not compound.is_union:
                yield from self._members(inner, owner, is_in_union)
            elif inner:
                node = Node(_kind(inner))
                self._waiting.append((node, id(node), partial(self._members, inner, owner, True)))
                yield node
            elif member.name:
                yield self._member(member, owner, is_in_union)

    def _member(self, member: Field, owner: str, is_in_union: bool) -> Node:
        spelling = member.leaf_type(owner)
        if member.bits is None:
            sizes = [layout.size(owner, member, rank) for rank in range(member.rank + 1)]
            if member.is_flexible:
                sizes[0] = "0"
            node = self._value(member.type, spelling, sizes, _names_of(member))
            node.offset = layout.offset(owner, member)
            return node
        node = self._value(member.type, spelling, [str(member.bits)], _names_of(member))
        node.is_bit_field = True
        node.offset = str(len(self.bit_fields))
        is_signed = isinstance(member.type, Scalar) and member.type.kind == "signed"
        lowest_bit = "-1" if member.bits == 1 and is_signed else "1"
        within = self._within[owner, member]
        self.bit_fields.append(BitField(owner, member.name, lowest_bit, is_in_union, within))
        return node
