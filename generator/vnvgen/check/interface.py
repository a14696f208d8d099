"""Recognises the functions that vnvgen generates, and says what each does to its object."""

from __future__ import annotations

import re
from enum import IntEnum, auto
from typing import NamedTuple

from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Declaration, Type
from ..cparse.unit import Unit


class Verb(IntEnum):
    ASK = auto()  # needs a live object, but no guard forbids it
    READ = auto()
    WRITE = auto()
    DELETE = auto()
    TRY_DELETE = auto()
    ACQUIRE_READ = auto()
    ACQUIRE_WRITE = auto()
    SPAN_READ = auto()
    SPAN_WRITE = auto()
    RELEASE = auto()
    GET = auto()
    SET = auto()  # stores the last argument
    STORE = auto()  # stores what the last argument points to
    APPEND = auto()  # copies what its one pointer points to into a queue or an array


class Operation(NamedTuple):
    verb: Verb
    array: str = ""  # if it works on one element of this array, or on this variable
    member: str = ""


_OF_OBJECTS = {
    **dict.fromkeys(("is_resident", "is_dirty", "length"), Verb.ASK),
    **dict.fromkeys(("load", "flush"), Verb.READ),
    **dict.fromkeys(("acquire_write", "acquire_field_"), Verb.ACQUIRE_WRITE),
    "acquire_read": Verb.ACQUIRE_READ,
    "unload": Verb.WRITE,
    "store": Verb.STORE,
    "delete": Verb.DELETE,
    "try_delete": Verb.TRY_DELETE,
}
_OF_ELEMENTS = {
    "acquire_read": Verb.ACQUIRE_READ,
    "acquire_write": Verb.ACQUIRE_WRITE,
    "get": Verb.GET,
    "set": Verb.SET,
}
_OF_RUNTIME = {
    "vnv_release": Verb.RELEASE,
    "vnv_span_read_": Verb.SPAN_READ,
    "vnv_span_write_": Verb.SPAN_WRITE,
}
_ACCESSOR = re.compile(r"(get|set)_(\w+)")


class Interface:
    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self._operations: dict[Declaration | None, Operation | None] = {None: None}
        self._ranks: dict[Declaration, int] = {}
        self.is_far = unit.is_far
        self._object_types = {f"{tag.keyword} {tag.name}" for tag in unit.tags.values()}

    def operation(self, function: Declaration | None) -> Operation | None:
        if function and function not in self._operations:
            is_ours = not self.unit.is_users(function.offset)
            self._operations[function] = self._recognise(function) if is_ours else None
        return self._operations[function]

    def is_root(self, variable: Declaration) -> bool:
        is_handle = bool(variable.type.handle) and variable.name not in self.unit.arrays
        return is_handle and not self.unit.is_users(variable.offset)

    def is_array(self, variable: Declaration) -> bool:
        """A VNV_VARIABLE counts as an array that takes no index."""
        return variable.name in self.unit.arrays and not self.unit.is_users(variable.offset)

    def is_variable(self, variable: Declaration) -> bool:
        return self.is_array(variable) and self.rank(variable) == 0

    def names_array(self, node: Node) -> bool:
        return node.kind == Kind.NAME and bool(node.declaration and self.is_array(node.declaration))

    def names_object(self, type: Type) -> bool:
        """A handle does. In a far file, so may a pointer to an object's type."""
        if type.handle or not (self.is_far and type.is_address and type.target):
            return bool(type.handle)
        return type.target.canonical in self._object_types

    def rank(self, array: Declaration) -> int:
        """How many indices this VNV_ARRAY takes."""
        if array not in self._ranks:
            getter = self.unit.declared(f"{array.name}_get")
            self._ranks[array] = len(getter.type.parameters) if getter else 0
        return self._ranks[array]

    def may_change_variables(self, function: Declaration) -> bool:
        """A function of the user's may. One of a library may only if it calls back, or if it
        opens, formats or writes a heap; the others reach variables only through their arguments."""
        is_users = self.unit.is_users(function.offset)
        return (
            is_users
            or function.name.endswith(("_open", "_format", "vnv_write"))
            or any(
                type.target and type.target.category is Category.FUNCTION
                for type in function.type.parameters
            )
        )

    def _recognise(self, function: Declaration) -> Operation | None:
        name, parameters = function.name, function.type.parameters
        if name in _OF_RUNTIME:
            return Operation(_OF_RUNTIME[name])
        if name.endswith(("_push_back", "_push_front")):
            return Operation(Verb.APPEND)
        for array in self.unit.arrays:
            if name == f"{array}_write":
                return Operation(Verb.APPEND)
            if name.startswith(f"{array}_") and name[len(array) + 1 :] in _OF_ELEMENTS:
                return Operation(_OF_ELEMENTS[name[len(array) + 1 :]], array)
        if parameters and (owner := parameters[0].handle):
            return self._of_object(owner, name.removeprefix(f"{owner}_"))
        return None

    def _of_object(self, owner: str, action: str) -> Operation | None:
        if action in _OF_OBJECTS:
            return Operation(_OF_OBJECTS[action])
        accessor = _ACCESSOR.fullmatch(action)
        if not accessor:
            return None
        is_getter, member = accessor[1] == "get", accessor[2]
        # A member's own name may end in _string, but then its getter takes no buffer.
        getter = self.unit.declared(f"{owner}_get_{member}") if member.endswith("_string") else None
        if getter and any(parameter.is_address for parameter in getter.type.parameters):
            return Operation(Verb.READ if is_getter else Verb.WRITE)
        return Operation(Verb.GET if is_getter else Verb.SET, member=member)
