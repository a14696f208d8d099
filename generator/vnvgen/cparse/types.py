"""Types and declarations. Each is made once for a unit, so `is` compares them."""

from __future__ import annotations

import re
from enum import Enum, auto
from functools import cached_property

from . import clang


class Category(Enum):
    VOID = auto()
    BOOL = auto()
    INTEGER = auto()  # enums too
    FLOAT = auto()
    POINTER = auto()  # handles too
    ARRAY = auto()
    COMPOUND = auto()  # a struct or a union
    FUNCTION = auto()
    OTHER = auto()  # also the type of an expression with an error in it


class Storage(Enum):
    LOCAL = auto()
    PARAMETER = auto()
    STATIC_LOCAL = auto()
    GLOBAL = auto()
    FUNCTION = auto()
    FIELD = auto()
    OTHER = auto()  # enumerators, labels, types


# Numbers of CXTypeKind and CXCursorKind.
_CATEGORIES = {
    2: Category.VOID,
    3: Category.BOOL,
    **dict.fromkeys((*range(4, 21), 106), Category.INTEGER),
    **dict.fromkeys((21, 22, 23, 30, 31, 32, 100), Category.FLOAT),
    101: Category.POINTER,
    105: Category.COMPOUND,
    **dict.fromkeys((110, 111), Category.FUNCTION),
    **dict.fromkeys((112, 114, 115), Category.ARRAY),
}
_UNSIGNED = range(3, 13)
_UNEXPOSED, _TYPEDEF, _ELABORATED, _VARIABLE_ARRAY = 1, 107, 119, 115
_BIT_INT = re.compile(r"(?:unsigned )?_BitInt\(\d+\)")
_STORAGES = {6: Storage.FIELD, 8: Storage.FUNCTION, 10: Storage.PARAMETER}
_UNION, _VARIABLE = 3, 9
_NO_LINKAGE, _NULLABLE = 1, 1


class Type:
    """libclang sees a handle as a pointer to its object. Only `handle` tells it from other
    pointers."""

    def __init__(self, table: TypeTable, raw: clang.RawType, *, decayed: bool = False) -> None:
        self._table = table
        self._raw = raw
        self._canonical = clang.canonical(raw)
        self._decayed = decayed
        category = _CATEGORIES.get(self._canonical.kind, Category.OTHER)
        if self._canonical.kind == _UNEXPOSED and _BIT_INT.fullmatch(self.canonical):
            category = Category.INTEGER
        self.category = Category.POINTER if decayed else category
        self.is_array = self.category is Category.ARRAY
        # The name of the object, for a handle.
        self.handle: str | None = None
        if category is Category.POINTER and clang.nullability(raw) == _NULLABLE:
            tag = clang.name_of(clang.type_declaration(clang.pointee(self._canonical)))
            self.handle = table.object_of_tag.get(tag)
        # A pointer that is not a handle.
        self.is_address = self.category is Category.POINTER and not self.handle

    def __repr__(self) -> str:
        return f"<type {self.spelling}>"

    @cached_property
    def decayed(self) -> Type:
        """What an array or a function is as a parameter."""
        decays = self.category in (Category.ARRAY, Category.FUNCTION)
        return Type(self._table, self._raw, decayed=True) if decays else self

    @cached_property
    def spelling(self) -> str:
        """As the user wrote it."""
        return clang.spelling_of(self._raw)

    @cached_property
    def canonical(self) -> str:
        """Without typedefs and outer qualifiers; a handle reads as a pointer."""
        if not self._canonical.kind:  # libclang would crash
            return ""
        return clang.spelling_of(clang.unqualified(self._canonical))

    @cached_property
    def is_const(self) -> bool:
        return not self._decayed and bool(clang.is_const(self._canonical))

    @cached_property
    def is_volatile(self) -> bool:
        return not self._decayed and bool(clang.is_volatile(self._canonical))

    @property
    def is_unsigned(self) -> bool:
        if self._canonical.kind == _UNEXPOSED:
            return self.canonical.startswith("unsigned _BitInt")
        return self._canonical.kind in _UNSIGNED

    @property
    def is_size(self) -> bool:
        return self.spelling.endswith("size_t")

    @property
    def is_union(self) -> bool:
        return bool(clang.type_declaration(self._canonical).kind == _UNION)

    @property
    def is_variable_array(self) -> bool:
        inner = self.target if self.is_array else None
        is_variable = self._canonical.kind == _VARIABLE_ARRAY
        return inner is not None and (is_variable or inner.is_variable_array)

    @cached_property
    def size(self) -> int:
        """Negative if it has none. Only a guess unless the unit has an exact layout."""
        return int(clang.size_of(self._canonical))

    @cached_property
    def alignment(self) -> int:
        """With that of a typedef. Negative if it has none."""
        return int(clang.align_of(self._raw))

    @cached_property
    def length(self) -> int | None:
        length = clang.array_length(self._canonical)
        return length if length >= 0 else None

    @cached_property
    def target(self) -> Type | None:
        """What a pointer points to, or an array's element."""
        if self.category not in (Category.POINTER, Category.ARRAY):
            return None
        if _CATEGORIES.get(self._canonical.kind) is Category.FUNCTION:
            return self._table.type(self._raw)
        raw = self._raw
        while raw.kind in (_TYPEDEF, _ELABORATED):
            is_typedef = raw.kind == _TYPEDEF
            declaration = clang.type_declaration(raw)
            raw = clang.typedef_meaning(declaration) if is_typedef else clang.named_type(raw)
        is_pointer = _CATEGORIES[self._canonical.kind] is Category.POINTER
        step = clang.pointee if is_pointer else clang.element
        inner = step(raw)
        return self._table.type(inner if inner.kind else step(self._canonical))

    @cached_property
    def points_to_const(self) -> bool:
        if self._decayed or self.is_array:  # a canonical array carries its element's qualifiers
            return bool(clang.is_const(self._canonical))
        return self.target is not None and self.target.is_const

    @cached_property
    def result(self) -> Type:
        return self._table.type(clang.result_type(self._raw))

    @cached_property
    def parameters(self) -> list[Type]:
        """Of a function; further arguments are variadic."""
        numbers = range(clang.parameter_count(self._raw))
        return [self._table.type(clang.parameter_type(self._raw, n)).decayed for n in numbers]

    def takes_buffer(self, number: int) -> bool:
        """Of a function or a pointer to one: whether this parameter and the next are declared like
        `void *buffer, size_t size`."""
        match (self.target or self).parameters[number : number + 2]:
            case [buffer, size] if buffer.target and size.is_size:
                return buffer.target.category is Category.VOID or buffer.target.size == 1
        return False

    @cached_property
    def fields(self) -> list[Declaration]:
        """Of a struct or union. An anonymous member has the name ""."""
        return [self._table.declaration(cursor) for cursor in clang.fields(self._canonical)]

    @cached_property
    def holds_address(self) -> bool:
        """Whether a value of this type is, or contains, a pointer that is not a handle."""
        if self.category is Category.COMPOUND:
            return any(field.type.holds_address for field in self.fields)
        if self.is_array and self.target:
            return self.target.holds_address
        return self.is_address

    @property
    def declared_at(self) -> int:
        """The byte offset of the tag of a struct or union, or of its keyword if it has none."""
        return clang.offset_of(clang.cursor_position(clang.type_declaration(self._canonical)))


class Declaration:
    """A variable, function, field or enumerator, however often it is declared."""

    def __init__(self, table: TypeTable, cursor: clang.Cursor) -> None:
        self._table = table
        self._cursor = cursor
        name = clang.name_of(cursor)
        self.name = "" if " " in name else name  # such as "(unnamed struct at ...)"

    def __repr__(self) -> str:
        return f"<declaration {self.name}>"

    @cached_property
    def storage(self) -> Storage:
        if self._cursor.kind != _VARIABLE:
            return _STORAGES.get(self._cursor.kind, Storage.OTHER)
        if not clang.has_global_storage(self._cursor):
            return Storage.LOCAL
        is_local = clang.linkage(self._cursor) == _NO_LINKAGE
        return Storage.STATIC_LOCAL if is_local else Storage.GLOBAL

    @property
    def is_automatic(self) -> bool:
        return self.storage in (Storage.LOCAL, Storage.PARAMETER)

    @cached_property
    def is_static(self) -> bool:
        """Of a function, or a variable at file scope: whether no other file can name it."""
        return bool(clang.linkage(self._cursor) == clang.INTERNAL_LINKAGE)

    @cached_property
    def bit_offset(self) -> int:
        """Of a field, in the struct or union that declares it."""
        return int(clang.field_offset(self._cursor))

    @cached_property
    def type(self) -> Type:
        declared = self._table.type(clang.cursor_type(self._cursor))
        return declared.decayed if self.storage is Storage.PARAMETER else declared

    @cached_property
    def offset(self) -> int:
        """Of the name in the first declaration; -1 if that is one of vnvgen's stand-ins."""
        return clang.offset_of(clang.cursor_position(self._cursor))

    @cached_property
    def bit_width(self) -> int | None:
        width = clang.bit_width(self._cursor)
        return width if width >= 0 else None

    @cached_property
    def printed(self) -> str:
        """The first declaration in Clang's words, with its attributes."""
        return clang.text_of(clang.pretty_printed(self._cursor, None))

    @cached_property
    def is_noreturn(self) -> bool:
        head = self.printed.partition("{")[0]
        return "noreturn" in self.type.canonical or "noreturn" in head.lower()


class TypeTable:
    """The types and declarations of one unit."""

    def __init__(self, object_of_tag: dict[str, str]) -> None:
        self.object_of_tag = object_of_tag
        self._types: dict[int, Type] = {}
        self._declarations: dict[int, Declaration] = {}

    def type(self, raw: clang.RawType) -> Type:
        found = self._types.get(raw.identity)
        if found is None:
            found = self._types[raw.identity] = Type(self, raw)
        return found

    def declaration(self, cursor: clang.Cursor) -> Declaration:
        found = self._declarations.get(cursor.declaration)
        if found is None:
            first = clang.first_declaration(cursor)
            found = self._declarations.get(first.declaration) or Declaration(self, first)
            self._declarations[cursor.declaration] = self._declarations[first.declaration] = found
        return found
