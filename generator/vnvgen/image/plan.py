"""From a file's values to the handle and bytes of every object of a new image."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..schema.faults import did_you_mean
from ..stored_format import MAX_OBJECT_SIZE, Kind, half_size_of, id_bits, make_handle
from .addresses import AddressMap, RangeTable
from .arena_values import arena_bytes, has_blocks
from .catalogue import Root, Type
from .decode import DANGLING
from .description import Node
from .document import SECTIONS
from .encode import Encoder, address_of, describe, flat_bytes, sole_value, whole_number
from .kept_ranges import choose_ranges
from .pointers import parse
from .target import Target
from .values import BadValue, KeyPath

_SECTIONS = (*SECTIONS.values(), "objects")
_FROM_INSPECT = ("image", "checkpoint", "space", "ranges", "handles", "findings")
_MAX_ERRORS = 20


class BadValues(Exception):
    def __init__(self, errors: list[BadValue]) -> None:
        super().__init__(errors)
        self.errors = errors


@dataclass(eq=False, slots=True)
class PlannedObject:
    type: Type
    handle: int
    value: Any
    key_path: KeyPath
    root: Root | None = None
    data: bytearray = field(default_factory=bytearray)  # of a queue: its elements, end to end

    @property
    def length(self) -> int:
        """How many elements its range or its flexible array member has."""
        tail = self.type.node.tail if self.type.node else None
        if tail and isinstance(self.value, dict) and tail.name in self.value:
            return _tail_length(tail, self.value[tail.name], self)
        return self.type.length

    @property
    def size(self) -> int:
        """Unless it is a queue. This is known before `data`, since a pointer may need it."""
        return self.type.size + self.length * self.type.element_size


def inspected_figure(values: Any, key: str) -> int | None:
    """A figure of the `image` section, if these values came from `vnvgen inspect`."""
    image = values.get("image") if isinstance(values, dict) else None
    try:
        return whole_number(image.get(key)) if isinstance(image, dict) else None
    except BadValue:
        return None


def _mapping(value: Any, known: list[str] | None, what: str, *key_path: str) -> dict[str, Any]:
    """The value as a mapping. With `known`, any other key is refused as no such `what`."""
    if value is None:
        return {}
    if not isinstance(value, dict):
        raise BadValue(f"expected a mapping, not {describe(value)}", key_path=key_path)
    for key in value:
        if known is not None and key not in known:
            advice = did_you_mean(key, known, f"{what}s: {', '.join(known[:10]) or 'none'}")
            raise BadValue(f"there is no such {what}", advice, (*key_path, key))
    return value


class Plan:
    """Every object of a new image. Raises BadValues if the values do not suit the schema.

    `handles` has one handle for each table entry, also for those that stay unused. `far_part` is
    as in vnv_config.
    """

    def __init__(self, target: Target, values: Any, size: int, far_part: int | None = None) -> None:
        self.handles: list[int] = []
        self.range_table: RangeTable | None = None
        self.objects: list[PlannedObject] = []
        self._target = target
        self._id_bits = id_bits(half_size_of(size), target.handle_bits)
        self._named: dict[str, PlannedObject] = {}
        # By the id() of a value, which a YAML alias shares with its anchor.
        self._by_identity: dict[tuple[int, Type], PlannedObject] = {}
        self._kept: dict[str, int] = {}  # the inspected image's handles, by name
        self._spare: deque[int] = deque()  # those of its table entries that had no named object
        self._dangling: dict[tuple[int, int], KeyPath] = {}
        self._dangling_pointers: dict[int, KeyPath] = {}
        self._why_moved = ""  # why the far addresses are not those of an inspected image
        try:
            sections = self._sections(values)
            self._keeps_handles = self._has_same_handles(sections, size)
            if self._keeps_handles:
                self._keep_handles(sections["handles"])
            if target.catalogue.keeps_ranges:
                self.range_table, self._why_moved = choose_ranges(target, sections, far_part)
                if not self._keeps_handles and not self._why_moved:
                    self._why_moved = "objects get new handles"
            self._encoder = Encoder(self._link, self._changed_links(sections))
            self._list_objects(sections)
        except BadValue as error:
            raise BadValues([error]) from None
        errors = []
        for error_ in self._encode_all():
            errors.append(error_)
            if len(errors) == _MAX_ERRORS:
                break
        if errors:
            raise BadValues(errors)

    def _sections(self, values: Any) -> dict[str, Any]:
        given = _mapping(values, None, "section")
        for root in self._target.catalogue.roots:
            if root.name in given and root.name not in (*_SECTIONS, *_FROM_INSPECT):
                advice = f"put it under '{SECTIONS[root.type.category]}'"
                raise BadValue("there is no such section", advice, (root.name,))
        _mapping({key: None for key in given if key not in _FROM_INSPECT}, [*_SECTIONS], "section")
        return given

    def _has_same_handles(self, sections: dict[str, Any], size: int) -> bool:
        """Whether the handles of the inspected image are valid in the new one, and can be kept."""
        old_size, bits = inspected_figure(sections, "size"), self._target.handle_bits
        if (
            not old_size
            or "handles" not in sections
            or inspected_figure(sections, "handle_bits") != bits
        ):
            return False
        return old_size <= size and id_bits(half_size_of(old_size), bits) == self._id_bits

    def _changed_links(self, sections: dict[str, Any]) -> set[Kind]:
        """The kinds of link whose bytes in an inspected image are wrong in the new one."""
        if sections.keys().isdisjoint(_FROM_INSPECT):
            return set()
        changes = {Kind.HANDLE: not self._keeps_handles, Kind.POINTER: bool(self._why_moved)}
        return {kind for kind, has_changed in changes.items() if has_changed}

    def _keep_handles(self, table: Any) -> None:
        try:
            for number, (given, name) in enumerate(table, 1):
                handle = whole_number(given)
                is_foreign = handle % (1 << self._id_bits) != number
                if is_foreign or handle >> self._target.handle_bits or name in self._kept:
                    raise ValueError
                self.handles.append(handle)
                if name is None:
                    self._spare.append(handle)
                else:
                    self._kept[name] = handle
        except (BadValue, TypeError, ValueError):
            advice = "remove this section, and objects get new handles"
            raise BadValue("this is not as vnvgen inspect wrote it", advice, ("handles",)) from None

    def _new_handle(self) -> int:
        if self._spare:
            return self._spare.popleft()
        number = len(self.handles) + 1
        if number >> self._id_bits:
            raise BadValue(f"a heap of this size and handle width holds {number - 1} objects")
        handle = make_handle(self._target.salt, number, self._id_bits, self._target.handle_bits)
        self.handles.append(handle)
        return handle

    def _add(
        self, type_: Type, value: Any, key_path: KeyPath, name: str | None = None
    ) -> PlannedObject:
        if name in self._named:
            raise BadValue("another object or a root has this name", key_path=key_path)
        handle = self._kept.get(name, 0) if name else 0
        planned = PlannedObject(type_, handle or self._new_handle(), value, key_path)
        self.objects.append(planned)
        self._by_identity.setdefault((id(value), type_), planned)
        if name is not None:
            self._named[name] = planned
        return planned

    def _list_objects(self, sections: dict[str, Any]) -> None:
        catalogue = self._target.catalogue
        for category, section in SECTIONS.items():
            roots = {root.name: root for root in catalogue.roots if root.type.category == category}
            given = _mapping(sections.get(section), list(roots), section[:-1], section)
            for name, root in roots.items():
                self._add(root.type, given.get(name), (section, name), name).root = root
        types = {type_.name: type_ for type_ in catalogue.types if type_.category == "object"}
        for name, group in _mapping(
            sections.get("objects"), list(types), "type", "objects"
        ).items():
            for object_name, value in _mapping(group, None, "", "objects", name).items():
                self._add(types[name], value, ("objects", name, object_name), object_name)

    def _encode_all(self) -> Iterator[BadValue]:
        for planned in self.objects:  # the list grows when a value holds another object in place
            try:
                planned.data = self._encode(planned)
            except BadValue as error:
                error.key_path = error.key_path or planned.key_path
                yield error
        for planned in self.objects:
            if key_path := self._dangling.get((planned.handle, planned.type.index)):
                advice = "refer to the object by its name, or write null"
                yield BadValue("in the new image this is a live object's handle", advice, key_path)
        if self._dangling_pointers:
            addresses = self._map_of([planned for planned in self.objects if planned.data])
            for address, key_path in self._dangling_pointers.items():
                if addresses.find(address):
                    advice = "write what it points to, or null"
                    yield BadValue("in the new image something has this address", advice, key_path)

    def _encode(self, planned: PlannedObject) -> bytearray:
        type_, value, node = planned.type, planned.value, planned.type.node
        assert node
        element = self._target.element_defaults[type_.index]
        if type_.category == "queue":
            if not isinstance(value, (list, type(None))):
                raise BadValue(f"expected a list, not {describe(value)}")
            return bytearray().join(
                self._encoder.fill(bytearray(element), node.element, item, *planned.key_path, index)
                for index, item in enumerate(value or ())
            )
        if type_.category == "arena":
            return self._arena(planned)
        data = bytearray(bytes(type_.size) + element * planned.length)
        first = self._target.defaults[type_.index]
        data[: len(first)] = first
        node = node.element if type_.category == "variable" else node
        return data if value is None else self._encoder.fill(data, node, value, *planned.key_path)

    def _arena(self, planned: PlannedObject) -> bytearray:
        data = arena_bytes(planned.value, planned.size, planned.key_path)
        if not self._why_moved:
            return data
        if has_blocks(data):
            message = f"pointers and handles among these bytes would be wrong: {self._why_moved}"
            advice = (
                "keep the schema, target, size and part of the inspected image; "
                "or remove these bytes, and the arena starts empty"
            )
            raise BadValue(message, advice)
        return bytearray(planned.size)

    def _link(self, node: Node, value: Any, keys: list[str | int], is_in_union: bool) -> int:
        link = self._handle if node.kind == Kind.HANDLE else self._pointer
        return 0 if value is None else link(node, value, keys, is_in_union)

    def _map_of(self, objects: list[PlannedObject]) -> AddressMap[PlannedObject]:
        assert self.range_table
        return AddressMap(self.range_table, self._id_bits, ((each, each.root) for each in objects))

    @cached_property
    def _starts(self) -> dict[PlannedObject, int]:
        """The far address of all that has a name."""
        return self._map_of(list(self._named.values())).starts

    def _pointer(self, node: Node, value: Any, keys: list[str | int], is_in_union: bool) -> int:
        given = sole_value(value, DANGLING)
        if given is None or (isinstance(given, str) and not given[:1].isdigit()):
            return self._address_of(value if given is None else given)
        address = address_of(given)
        if self._why_moved and not is_in_union:
            assert self.range_table
            return self.range_table.part.start  # the gap in front of the first range
        if address >> node.width:
            raise BadValue(f"{describe(given)} does not fit in a pointer")
        self._dangling_pointers[address] = tuple(keys)
        return address

    def _address_of(self, text: Any) -> int:
        if not isinstance(text, str):
            advice = "to point into an object, list it under 'objects' and use its name"
            raise BadValue(f"expected a pointer such as '&items[3]', not {describe(text)}", advice)
        expression = parse(text, self._named)
        name = describe(expression.name)
        found = self._named.get(expression.name)
        if not found:
            advice = "a stored pointer leads into an array, a variable, an arena or a named object"
            advice = did_you_mean(expression.name, self._named, advice)
            raise BadValue(f"nothing is named {name}", advice)
        if found.type.category == "queue":
            raise BadValue(f"{name} is a queue, whose elements have no addresses")
        if found not in self._starts:
            advice = "list it earlier, or give the firmware a larger VNV_FAR_WINDOW_BITS"
            raise BadValue(f"{name} has too high a number to have an address at its size", advice)
        return self._starts[found] + expression.offset_in(found.type, found.size)

    def _handle(self, node: Node, value: Any, keys: list[str | int], is_in_union: bool) -> int:
        """The handle for a name, a dangling handle, or an object that is written in place."""
        type_ = self._target.catalogue.types[node.target]
        if (given := sole_value(value, DANGLING)) is not None:
            if not self._keeps_handles and not is_in_union:
                return 1 << self._id_bits  # no object ever has the number 0
            handle = whole_number(given)
            if handle >> node.width:
                raise BadValue(f"{describe(given)} does not fit in a handle")
            self._dangling[handle, type_.index] = tuple(keys)
            return handle
        if isinstance(value, dict):
            found = self._by_identity.get((id(value), type_))
            return (found or self._add(type_, value, tuple(keys))).handle
        if not isinstance(value, str):
            raise BadValue(f"expected a name, a {type_.name} or null, not {describe(value)}")
        if value not in self._named:
            names = (name for name, other in self._named.items() if other.type is type_)
            advice = did_you_mean(value, names, f"list it under objects.{type_.name}")
            raise BadValue(f"no object is named {describe(value)}", advice)
        found = self._named[value]
        if found.type is not type_:
            raise BadValue(f"{describe(value)} has the type {found.type.name}, not {type_.name}")
        return found.handle


def _tail_length(tail: Node, value: Any, planned: PlannedObject) -> int:
    """The length of an object's flexible array member: as many elements as are given for it."""
    try:
        raw = flat_bytes(tail, value)
        length = len(value) if isinstance(value, list) else -(-len(raw or b"") // tail.element.size)
        if tail.offset + length * tail.element.size > MAX_OBJECT_SIZE:
            raise BadValue(f"this makes the object larger than {MAX_OBJECT_SIZE} bytes")
    except BadValue as error:
        error.key_path = (*planned.key_path, tail.name)
        raise
    return length
