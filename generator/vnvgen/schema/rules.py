"""What must hold of every schema, whichever way it was spelled."""

from __future__ import annotations

import re
from collections.abc import Iterable

from ..diagnostics import Location
from ..stored_format import MAX_ARRAY_SIZE, MAX_OBJECT_SIZE, MAX_TYPES
from .faults import Faults, shorten
from .model import (
    MAX_NESTING,
    MIN_ARENA_SIZE,
    Array,
    Compound,
    Container,
    Declaration,
    Enum,
    Field,
    Handle,
    Pointer,
    Scalar,
    Schema,
    Type,
    leaf_of,
    lengths_of,
)
from .names import check_collisions
from .unions import check_unions


def check_schema(schema: Schema, faults: Faults) -> None:
    _Rules(schema, faults).check()
    check_unions(schema, faults)
    check_collisions(schema, faults)


class _Rules:
    def __init__(self, schema: Schema, faults: Faults) -> None:
        self._schema = schema
        self._faults = faults
        self._objects = {compound.name for compound in schema.objects}
        self._own_files = {each.location.file for each in schema.type_list()}
        self._heights: dict[Enum | Compound, int] = {}
        self._sizes: dict[Compound, int] = {}

    def check(self) -> None:
        schema = self._schema
        for definition in (*schema.definitions, *schema.objects):
            self._check_once(definition)
        for compound in schema.objects:
            self._check_size(compound, self._least_size(compound, ""), "an object")
        for root in schema.roots:
            self._check_target(root.target, root.location)
        for container in schema.containers():
            self._check_container(container)
        self._check_scope(schema.type_list())
        self._check_scope(schema.root_list())
        self._check_count()

    def _check_count(self) -> None:
        types = self._schema.type_list()
        if len(types) > MAX_TYPES:
            message = f"a schema may have {MAX_TYPES} objects, arrays, variables, arenas and queues"
            self._faults.add(types[MAX_TYPES].location, message, "split it into two schemas")
        elif not types and not self._faults:
            advice = "mark a struct with VNV_OBJECT, or add a VNV_ARRAY, VNV_VARIABLE or VNV_QUEUE"
            if self._schema.path not in self._schema.includes:
                advice = "add a section 'objects', 'arrays', 'variables' or 'queues'"
            place = Location(str(self._schema.path), 1, 1)
            self._faults.add(place, "this schema has nothing to store", advice)

    def _check_target(self, name: str, location: Location) -> None:
        if name not in self._objects:
            advice = "a struct becomes one with VNV_OBJECT, or in YAML under 'objects'"
            message = f"'{shorten(name)}' is not an object type of this schema"
            self._faults.add_misspelt(location, message, name, self._objects, advice)

    def _check_scope(self, declarations: Iterable[Declaration]) -> None:
        """Among siblings, each current or earlier name must belong to just one declaration."""
        declarations = sorted(declarations, key=lambda each: each.location)
        current: dict[str, Declaration] = {}
        earlier: dict[str, Declaration] = {}
        for each in declarations:
            first = current.setdefault(each.name, each)
            if first is not each:
                note = (first.location, "the other one")
                message = f"the name '{each.name}' is used twice"
                self._faults.add(each.location, message, "rename one", note)
        for each in declarations:
            for name in each.was:
                if not name.isidentifier():
                    self._faults.add(each.location, f"earlier name '{shorten(name)}' is not a name")
                elif name in current:
                    message = (
                        f"'{name}' is an earlier name of '{each.name}' and also a current name"
                    )
                    advice = "a stored value could belong to either; choose a name never used here"
                    note = (current[name].location, "in use here")
                    self._faults.add(each.location, message, advice, note)
                elif earlier.setdefault(name, each) is not each:
                    message = f"'{name}' is an earlier name of '{earlier[name].name}' as well"
                    note = (earlier[name].location, "claimed here")
                    self._faults.add(each.location, message, "keep it on only one", note)

    def _check_container(self, container: Container) -> None:
        is_variable = container.kind == "variable"
        with self._faults.inside("", container.name, int(not is_variable), container.location):
            self._check_value(container, container.type)
        if not is_variable:
            size = self._least_size(container.leaf, container.spelling)
            self._check_size(container, size, "an element")
        lengths = lengths_of(container.type)
        if container.kind == "queue":
            if lengths:
                advice = "wrap the array in a struct; a queue itself has no fixed length"
                self._faults.add(container.location, "a queue cannot hold arrays", advice)
        elif None in lengths:
            self._faults.add(container.location, f"array '{container.name}' needs a length")
        elif self._least_size(container.type, container.spelling) > MAX_ARRAY_SIZE:
            message = f"'{container.name}' is larger than any heap: the limit is 2 GiB"
            self._faults.add(container.location, message)
        elif container.kind == "arena" and (lengths[0] or 0) < MIN_ARENA_SIZE:
            message = f"arena '{container.name}' must have at least {MIN_ARENA_SIZE} bytes"
            self._faults.add(container.location, message)

    def _check_size(self, declaration: Declaration, size: int, what: str) -> None:
        if size > MAX_OBJECT_SIZE:
            message = (
                f"{what} of '{declaration.name}' takes at least {size} bytes; "
                f"the limit is {MAX_OBJECT_SIZE}"
            )
            advice = "keep the bulk in an array of the schema, which may be far larger"
            self._faults.add(declaration.location, message, advice)

    def _least_size(self, type_: Type, spelling: str) -> int:
        """A lower bound on the size for every target. Generated code checks the real size."""
        if isinstance(type_, Array):
            return (type_.length or 0) * self._least_size(type_.element, spelling)
        if not isinstance(type_, Compound):
            is_exact = isinstance(type_, Scalar) and re.fullmatch(r"u?int\d+_t|float", spelling)
            return type_.bits // 8 if isinstance(type_, Scalar) and is_exact else 1
        if type_ not in self._sizes:
            sizes = [self._least_size(f.type, f.spelling) for f in type_.fields if f.bits is None]
            self._sizes[type_] = max(1, max(sizes, default=0) if type_.is_union else sum(sizes))
        return self._sizes[type_]

    def _check_value(self, holder: Declaration, type_: Type) -> int:
        """Returns how many levels of nesting the type has."""
        leaf = leaf_of(type_)
        if isinstance(leaf, Handle):
            self._check_target(leaf.target, holder.location)
        elif isinstance(leaf, Pointer):
            self._check_pointer(holder, leaf)
        elif isinstance(leaf, Compound) and leaf.tail:
            message = "a struct with a flexible array member cannot be part of another value"
            advice = "make it an object, and store its handle"
            self._faults.add(holder.location, message, advice, (leaf.tail.location, "the member"))
        inner = self._check_once(leaf) if isinstance(leaf, (Enum, Compound)) else 0
        height = inner + len(lengths_of(type_))
        if height < MAX_NESTING:
            return height
        self._faults.add(holder.location, f"types are nested more than {MAX_NESTING} deep")
        self._faults.raise_any()  # stop here, since the later checks would recurse as deep
        return height

    def _check_pointer(self, holder: Declaration, pointer: Pointer) -> None:
        """A vendor's pointer to a buffer leads to RAM, unless the heap has room for buffers."""
        schema = self._schema
        if schema.arrays or schema.variables or schema.arenas:
            return
        is_link = isinstance(pointer.target, (Compound, Pointer))
        if not is_link and holder.location.file not in self._own_files:
            message = (
                f"'{holder.name}' is a pointer, and this schema has no buffer for it to lead to"
            )
            advice = (
                "an address in RAM cannot be stored: store only the other members, or add the "
                "array or arena that it points into and compile its users with --far"
            )
            self._faults.add(holder.location, message, advice)

    def _check_once(self, type_: Enum | Compound) -> int:
        """Checks an enum, a struct or a union, and returns how many levels of nesting it has."""
        if type_ not in self._heights:
            self._heights[type_] = 0
            if isinstance(type_, Enum):
                self._check_scope(type_.enumerators)
            else:
                self._heights[type_] = self._check_compound(type_)
        return self._heights[type_]

    def _check_compound(self, compound: Compound) -> int:
        heights = []
        for member in compound.fields:
            with self._faults.inside(compound.name, member.name, member.rank, member.location):
                heights.append(self._check_value(member, member.type))
                self._check_member(compound, member)
        members = list(compound.members())
        if not members:
            self._faults.add(compound.location, f"a stored {compound.keyword} needs a named member")
        self._check_scope(members)
        if conflict := compound.union_conflict({member for member in members if member.default}):
            message = f"'{conflict[1].name}' shares a union with '{conflict[0].name}'"
            note = (conflict[0].location, "which has a default too")
            self._faults.add(conflict[1].location, message, "give only one of them a default", note)
        return 1 + max(heights, default=0)

    def _check_member(self, compound: Compound, member: Field) -> None:
        def refuse(message: str, advice: str = "") -> None:
            self._faults.add(member.location, message, advice)

        if not member.name and (member.default or member.was):
            refuse("a member without a name can have no default and no earlier name")
        if member.bits is not None and member.aligned:
            refuse("a bit-field cannot be aligned")
        if None in lengths_of(member.type)[1:]:
            refuse("only the first length of an array can be left open")
        if not member.is_flexible:
            return
        if compound.is_union or member is not compound.tail:
            refuse("a flexible array member must be the last member of a struct")
        elif len(list(compound.members())) == 1:
            refuse("a flexible array member needs another member before it")
        elif member.default:
            advice = "its elements get the defaults of their struct, or else zeros"
            refuse("a flexible array member can have no default", advice)
        elif member.rank > 1 or isinstance(member.leaf, Compound):
            assert isinstance(member.type, Array)
            size = self._least_size(member.type.element, member.spelling)
            self._check_size(member, size, "an element")
