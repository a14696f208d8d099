"""What reading a schema asks of libclang, beyond what cparse.clang binds."""

from __future__ import annotations

import os
from ctypes import (
    CFUNCTYPE,
    POINTER,
    byref,
    c_double,
    c_int,
    c_longlong,
    c_uint,
    c_ulonglong,
    c_void_p,
)

from ..cparse import clang
from ..cparse.clang import Cursor, Position, RawType, String, bind
from ..diagnostics import Location

# Numbers of CXCursorKind.
STRUCT, UNION, ENUM, FIELD, ENUMERATOR, FUNCTION, VARIABLE, TYPEDEF = 2, 3, 5, 6, 7, 8, 9, 20
EXPRESSIONS, NAME = range(100, 200), 101
_ANNOTATION = 406
_CASTS = (100, 111, 117)  # implicit ones, brackets, and those that are written
_NULLPTR = 131
_UNSIGNED_TYPES = range(3, 13)  # of CXTypeKind, from bool on
_INTEGER, _FLOAT = 1, 2

is_invalid, lexical_parent = clang.is_invalid, clang.lexical_parent
is_anonymous_member = bind("Cursor_isAnonymousRecordDecl", c_uint, Cursor)

_InclusionVisitor = CFUNCTYPE(None, c_void_p, c_void_p, c_uint, c_void_p)
_enum_integer_type = bind("getEnumDeclIntegerType", RawType, Cursor)
_signed_value = bind("getEnumConstantDeclValue", c_longlong, Cursor)
_unsigned_value = bind("getEnumConstantDeclUnsignedValue", c_ulonglong, Cursor)
_has_attributes = bind("Cursor_hasAttrs", c_uint, Cursor)
_presume = bind("getPresumedLocation", None, Position, POINTER(String), *[POINTER(c_uint)] * 2)


def place_of(position: Position) -> Location:
    """The place in the user's file, by the line markers. The column counts parsed bytes."""
    file, line, column = String(), c_uint(), c_uint()
    _presume(position, byref(file), byref(line), byref(column))
    return Location(os.fsdecode(clang.bytes_of(file)).removeprefix("./"), line.value, column.value)


def lines_of(cursor: Cursor) -> tuple[Location, Location]:
    extent = clang.cursor_extent(cursor)
    return place_of(clang.extent_start(extent)), place_of(clang.extent_end(extent))


def notes_on(cursor: Cursor) -> dict[str, list[str]]:
    """The notes that the macros of vnv/annotate.h have attached to a declaration, by tag.

    A note is an `annotate` attribute with the text `vnv_<tag>:<text>`, such as `vnv_was:period`.
    """
    found: dict[str, list[str]] = {}
    for child in clang.children(cursor) if _has_attributes(cursor) else ():
        if child.kind == _ANNOTATION:
            # A string default keeps its bytes, whatever the file's encoding.
            note = clang.bytes_of(clang.cursor_spelling(child)).decode(errors="surrogateescape")
            tag, _, text = note.partition(":")
            if tag.startswith("vnv_"):
                found.setdefault(tag.removeprefix("vnv_"), []).append(text)
    return found


def value_of(cursor: Cursor) -> int | float | None:
    """The value of a constant expression, or of a variable that is initialised with one."""
    result = bind("Cursor_Evaluate", c_void_p, Cursor)(cursor)
    if not result:
        return None

    def ask(question: str, answer: object) -> int | float:
        value: int | float = bind(f"EvalResult_{question}", answer, c_void_p)(result)
        return value

    kind = ask("getKind", c_int)
    value = ask("getAsDouble", c_double) if kind == _FLOAT else None
    if kind == _INTEGER:
        value = ask("getAsLongLong", c_longlong)
        if value < 0 and ask("isUnsignedInt", c_uint):
            value += 2**64
    bind("EvalResult_dispose", None, c_void_p)(result)
    return value


def is_null(pointer: Cursor) -> bool:
    """Whether an expression is a null pointer constant, with any casts around it."""
    while pointer.kind in _CASTS and (inner := clang.children(pointer)):
        pointer = inner[-1]
    return pointer.kind == _NULLPTR or value_of(pointer) == 0


def enumerator_value(cursor: Cursor) -> int:
    """Reads it with the sign of its enum's type. Read as signed, 0x80000000u would be negative."""
    type_ = _enum_integer_type(clang.lexical_parent(cursor))
    is_unsigned = clang.canonical(type_).kind in _UNSIGNED_TYPES
    return int((_unsigned_value if is_unsigned else _signed_value)(cursor))


def is_in_system_header(position: Position) -> bool:
    return bool(bind("Location_isInSystemHeader", c_int, Position)(position))


def included_files(unit: int) -> list[str]:
    names: list[str] = []
    file_name = bind("getFileName", String, c_void_p)

    def collect(file: int, _stack: object, depth: int, _data: object) -> None:
        if depth:
            names.append(os.fsdecode(clang.bytes_of(file_name(file))))

    visit = bind("getInclusions", None, c_void_p, _InclusionVisitor, c_void_p)
    visit(unit, _InclusionVisitor(collect), None)
    return names
