"""What a schema says, whichever way it was spelled.

The model holds no offsets or sizes: layout belongs to the target's compiler.
"""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from operator import attrgetter
from pathlib import Path
from typing import Literal, TypedDict

from ..diagnostics import Diagnostic, Location

MAX_NESTING = 32  # structs, unions and array ranks inside one another
MIN_ARENA_SIZE = 256

ScalarKind = Literal["unsigned", "signed", "bool", "char", "float"]
ContainerKind = Literal["array", "variable", "arena", "queue"]


@dataclass(frozen=True)
class Scalar:
    kind: ScalarKind
    bits: int  # may differ on the target, so it serves only to check defaults and limits


# Stands in for a type that has been reported, so that reading goes on. Compare with `is`.
UNKNOWN = Scalar("unsigned", 8)


@dataclass(frozen=True)
class Handle:
    target: str


@dataclass(eq=False)
class Pointer:
    """Pointing to a type does not store it, so nothing that walks a value follows `target`."""

    target: Type | None = None  # None for void, and for a type that the model does not have
    spelling: str = ""  # the C type of the target's innermost element, if that is a number


@dataclass(frozen=True)
class Array:
    element: Type
    length: int | None  # None for a flexible array member
    text: str = ""  # the length as a C expression, if it depends on a header


class DeclarationArguments(TypedDict):
    """The arguments of a Declaration."""

    name: str
    location: Location
    doc: str
    was: tuple[str, ...]


@dataclass(eq=False, kw_only=True)
class Declaration:
    name: str  # empty if it has none
    location: Location
    doc: str = ""
    was: tuple[str, ...] = ()  # earlier names


@dataclass(eq=False, kw_only=True)
class Enumerator(Declaration):
    value: int


@dataclass(eq=False, kw_only=True)
class Enum(Declaration):
    spelling: str  # its C type; empty if C or C++ has no name for it at file scope
    enumerators: list[Enumerator] = field(default_factory=list)

    @cached_property
    def values(self) -> dict[str, int]:
        """The values by name. This is cached, so ask only once all the enumerators are there."""
        return {enumerator.name: enumerator.value for enumerator in self.enumerators}


@dataclass(eq=False, kw_only=True)
class Field(Declaration):
    """A member. Without a name it is an anonymous struct or union, or padding bits."""

    type: Type
    spelling: str  # the C type of `leaf`; empty if that has no name at file scope
    bits: int | None = None
    default: str | None = None  # a C initialiser
    aligned: int | None = None  # set only from YAML, where the generated header declares it
    is_deprecated: bool = False

    @property
    def leaf(self) -> Leaf:
        return leaf_of(self.type)

    @property
    def rank(self) -> int:
        return len(lengths_of(self.type))

    @property
    def is_flexible(self) -> bool:
        return isinstance(self.type, Array) and self.type.length is None

    @property
    def is_string(self) -> bool:
        return self.rank > 0 and isinstance(self.leaf, Scalar) and self.leaf.kind == "char"

    @property
    def anonymous(self) -> Compound | None:
        return self.type if not self.name and isinstance(self.type, Compound) else None

    def members(self) -> Iterator[Field]:
        """The member itself, or the members of an anonymous struct or union. Padding gives none."""
        if self.anonymous:
            yield from self.anonymous.members()
        elif self.name:
            yield self

    def leaf_type(self, owner: str) -> str:
        """The C type of `leaf`. `owner` is the C type of the struct or union around the member."""
        if self.spelling:
            return self.spelling
        operator = "__typeof__" if self.bits is None else "VNV_BITS_TYPE_"
        return f"{operator}((({owner} *)0)->{self.name}{'[0]' * self.rank})"


@dataclass(eq=False, kw_only=True)
class Compound(Declaration):
    """A struct or a union."""

    spelling: str  # its C type; empty if C or C++ has no name for it at file scope
    tag: str | None = None
    is_union: bool = False
    fields: list[Field] = field(default_factory=list)
    # These two are set only from YAML. A header's own attributes reach the compiler anyway.
    packed: bool = False
    aligned: int | None = None

    def members(self) -> Iterator[Field]:
        """What C lets you name after a dot, so also the members of anonymous members."""
        for member in self.fields:
            yield from member.members()

    def union_conflict(self, chosen: Collection[Field]) -> tuple[Field, Field] | None:
        """Two of the chosen members that lie in different arms of one union."""
        if len(chosen) < 2:
            return None
        arms = [[each for each in arm.members() if each in chosen] for arm in self.fields]
        used = [arm[0] for arm in arms if arm]
        if self.is_union and len(used) > 1:
            return used[0], used[1]
        inner = (arm.anonymous.union_conflict(chosen) for arm in self.fields if arm.anonymous)
        return next(filter(None, inner), None)

    def initialised(self) -> list[Field]:
        """The fields that get their defaults: in a union the one that has one, else the first."""
        if not self.is_union:
            return self.fields
        given = [arm for arm in self.fields if any(each.default for each in arm.members())]
        return (given or self.fields)[:1]

    @cached_property
    def has_pointer(self) -> bool:
        return any(has_pointer(member.type) for member in self.fields)

    @cached_property
    def checked_members(self) -> list[Field]:
        """The members that are or hold a pointer outside unions."""
        found: list[Field] = []
        for member in () if self.is_union else self.fields:
            if has_checked_pointer(member.type):
                found += member.anonymous.checked_members if member.anonymous else [member]
        return found

    @property
    def keyword(self) -> str:
        return "union" if self.is_union else "struct"

    @property
    def tail(self) -> Field | None:
        """The flexible array member."""
        return self.fields[-1] if self.fields and self.fields[-1].is_flexible else None


Leaf = Scalar | Handle | Pointer | Enum | Compound
Type = Leaf | Array


@dataclass(eq=False, kw_only=True)
class Root(Declaration):
    target: str


@dataclass(eq=False, kw_only=True)
class Container(Declaration):
    """What has both a type and a root of its own.

    The `type` of an array is an Array, and that of an arena an Array of bytes. For a variable it is
    that of the value, which is never an Array, and for a queue that of an element.
    """

    kind: ContainerKind
    type: Type
    spelling: str  # the C type of `leaf`
    default: str | None = None  # a C initialiser of an array or a variable

    @property
    def lengths(self) -> list[str]:
        """C expressions that are safe as operands."""
        return [text if text.isdigit() else f"({text})" for text in written_lengths(self.type)]

    @property
    def leaf(self) -> Leaf:
        return leaf_of(self.type)


@dataclass(eq=False, kw_only=True)
class Schema:
    """load_schema() sorts the objects, the roots and each kind of container by name."""

    path: Path
    objects: list[Compound] = field(default_factory=list)
    roots: list[Root] = field(default_factory=list)
    arrays: list[Container] = field(default_factory=list)
    variables: list[Container] = field(default_factory=list)
    arenas: list[Container] = field(default_factory=list)
    queues: list[Container] = field(default_factory=list)
    # Types that the generated header must declare, each after those it contains.
    definitions: list[Enum | Compound] = field(default_factory=list)
    # Headers that the generated header includes, and the file-scope names that they take.
    includes: list[Path] = field(default_factory=list)
    taken_names: dict[str, Location] = field(default_factory=dict)
    inputs: list[Path] = field(default_factory=list)  # every file that was read

    @property
    def name(self) -> str:
        """The prefix of the heap's C names."""
        return re.sub(r"[^A-Za-z0-9_]", "_", self.path.stem)

    @property
    def stores_pointers(self) -> bool:
        """Whether far pointers may be among its bytes: in an arena, or in any type."""
        types = [*self.objects, *(container.type for container in self.containers())]
        return bool(self.arenas) or any(map(has_pointer, types))

    @property
    def is_format_2(self) -> bool:
        return bool(self.variables) or self.stores_pointers

    def add(self, container: Container) -> None:
        """As in C, a variable whose type is an array is an array."""
        if container.kind == "variable" and isinstance(container.type, Array):
            container.kind = "array"
        self._groups()[container.kind].append(container)

    def sort(self) -> None:
        by_name = attrgetter("name")
        self.objects.sort(key=by_name)
        self.roots.sort(key=by_name)
        for group in self._groups().values():
            group.sort(key=by_name)

    def _groups(self) -> dict[ContainerKind, list[Container]]:
        return {
            "array": self.arrays,
            "variable": self.variables,
            "arena": self.arenas,
            "queue": self.queues,
        }

    def containers(self) -> list[Container]:
        return [container for group in self._groups().values() for container in group]

    def type_list(self) -> list[Compound | Container]:
        """In the order of the runtime's table of types."""
        return [*self.objects, *self.containers()]

    def root_list(self) -> list[Root | Container]:
        """In the order of the runtime's table of roots."""
        return [*self.roots, *self.containers()]


def leaf_of(type_: Type) -> Leaf:
    """The innermost element of an array; any other type itself."""
    while isinstance(type_, Array):
        type_ = type_.element
    return type_


def has_pointer(type_: Type) -> bool:
    """Also in a union. Ask only once the type has all its members, since the answer is cached."""
    leaf = leaf_of(type_)
    return leaf.has_pointer if isinstance(leaf, Compound) else isinstance(leaf, Pointer)


def has_checked_pointer(type_: Type) -> bool:
    """Outside unions. In a union, nothing tells whether the bytes are meant as a pointer."""
    leaf = leaf_of(type_)
    return bool(leaf.checked_members) if isinstance(leaf, Compound) else isinstance(leaf, Pointer)


def _ranks(type_: Type) -> Iterator[Array]:
    while isinstance(type_, Array):
        yield type_
        type_ = type_.element


def lengths_of(type_: Type) -> list[int | None]:
    return [array.length for array in _ranks(type_)]


def written_lengths(type_: Type) -> list[str]:
    """Each length of an array as C text. That of a flexible array member is empty."""
    return [array.text or str(array.length or "") for array in _ranks(type_)]


def array_of(element: Type, lengths: list[int | None]) -> Type:
    for length in reversed(lengths):
        element = Array(element, length)
    return element


def integer_range(scalar: Scalar, bits: int | None) -> tuple[int, int]:
    """The values that fit on every target, whether its plain char is signed or not."""
    width = bits or scalar.bits
    if scalar.kind == "bool":
        return 0, 1
    if scalar.kind == "unsigned":
        return 0, 2**width - 1
    return -(2 ** (width - 1)) if scalar.kind == "signed" else 0, 2 ** (width - 1) - 1


def fits_float(scalar: Scalar, value: float) -> bool:
    """False if storing the value would turn it into zero or infinity."""
    if scalar.bits > 32 or not value or not math.isfinite(value):
        return True
    return 2.0**-150 < abs(value) < 2.0**128 - 2.0**103


def refuse_const(place: Location) -> Diagnostic:
    message = "a stored value cannot be const: it is made first and filled in later"
    return Diagnostic(message, place, "remove const; a read guard gives a const view")


def refuse_function_pointer(place: Location) -> Diagnostic:
    message = "a function pointer cannot be stored: a firmware update moves the function"
    return Diagnostic(message, place, "store an enum, and look the function up in a table")
