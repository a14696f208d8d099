"""The few functions of libclang that sources and schemas are read with.

They are bound here because clang.cindex wraps every result in Python objects, which makes reading
a source file several times slower.
"""

from __future__ import annotations

import ctypes
import os
import threading
from ctypes import POINTER, Structure, byref, c_char_p, c_int, c_longlong, c_uint, c_void_p
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..diagnostics import Diagnostic, UserError


class Cursor(Structure):
    _fields_ = (
        ("kind", c_int),
        ("xdata", c_int),
        ("declaration", c_void_p),
        ("statement", c_void_p),
        ("unit", c_void_p),
    )


class RawType(Structure):
    _fields_ = (("kind", c_int), ("identity", c_void_p), ("unit", c_void_p))


class Position(Structure):
    _fields_ = (("manager", c_void_p), ("options", c_void_p), ("code", c_uint))


class Extent(Structure):
    _fields_ = (("manager", c_void_p), ("options", c_void_p), ("start", c_uint), ("end", c_uint))


class String(Structure):
    _fields_ = (("data", c_void_p), ("flags", c_uint))


class _UnsavedFile(Structure):
    _fields_ = (("name", c_char_p), ("text", c_char_p), ("length", ctypes.c_ulong))


Visitor = ctypes.CFUNCTYPE(c_int, Cursor, Cursor, c_void_p)
_FieldVisitor = ctypes.CFUNCTYPE(c_int, Cursor, c_void_p)
NEXT_SIBLING, DESCEND = 1, 2
INTERNAL_LINKAGE = 2

_FILE_NAME, _PRELUDE_NAME = b"unit.c", b"/vnv_prelude.h"
_KEEP_GOING, _KEEP_ATTRIBUTED_TYPES = 0x200, 0x1000
_PARSER_STACK = 255 << 20
_SEVERITY_ERROR = 3
_EVALUATED_TO_INTEGER = 1


def _load() -> ctypes.PyDLL:
    package = find_spec("clang")
    for folder in (package and package.submodule_search_locations) or ():
        for name in ("libclang.so", "libclang.dylib", "libclang.dll"):
            path = Path(folder, "native", name)
            if path.exists():
                return ctypes.PyDLL(str(path))
    advice = "reinstall vnvgen, and remove the package `clang`, which hides `libclang`"
    raise UserError(Diagnostic("the libclang package has no library", help=advice))


_library = _load()


def bind(name: str, result: Any, *parameters: Any) -> Any:
    function = _library[f"clang_{name}"]
    function.restype, function.argtypes = result, parameters
    return function


visit_children = bind("visitChildren", c_uint, Cursor, Visitor, c_void_p)
_visit_fields = bind("Type_visitFields", c_uint, RawType, _FieldVisitor, c_void_p)
root_cursor = bind("getTranslationUnitCursor", Cursor, c_void_p)
cursor_extent = bind("getCursorExtent", Extent, Cursor)
cursor_position = bind("getCursorLocation", Position, Cursor)
cursor_type = bind("getCursorType", RawType, Cursor)
cursor_spelling = bind("getCursorSpelling", String, Cursor)
referenced = bind("getCursorReferenced", Cursor, Cursor)
lexical_parent = bind("getCursorLexicalParent", Cursor, Cursor)
first_declaration = bind("getCanonicalCursor", Cursor, Cursor)
initialiser = bind("Cursor_getVarDeclInitializer", Cursor, Cursor)
has_global_storage = bind("Cursor_hasVarDeclGlobalStorage", c_int, Cursor)
is_definition = bind("isCursorDefinition", c_uint, Cursor)
is_invalid = bind("isInvalidDeclaration", c_uint, Cursor)
linkage = bind("getCursorLinkage", c_int, Cursor)
bit_width = bind("getFieldDeclBitWidth", c_int, Cursor)
unary_operator = bind("getCursorUnaryOperatorKind", c_int, Cursor)
binary_operator = bind("getCursorBinaryOperatorKind", c_int, Cursor)
binary_spelling = bind("getBinaryOperatorKindSpelling", String, c_int)
unary_spelling = bind("getUnaryOperatorKindSpelling", String, c_int)
pretty_printed = bind("getCursorPrettyPrinted", String, Cursor, c_void_p)
typedef_meaning = bind("getTypedefDeclUnderlyingType", RawType, Cursor)
type_declaration = bind("getTypeDeclaration", Cursor, RawType)
type_spelling = bind("getTypeSpelling", String, RawType)
canonical = bind("getCanonicalType", RawType, RawType)
unqualified = bind("getUnqualifiedType", RawType, RawType)
named_type = bind("Type_getNamedType", RawType, RawType)
pointee = bind("getPointeeType", RawType, RawType)
element = bind("getArrayElementType", RawType, RawType)
array_length = bind("getArraySize", c_longlong, RawType)
size_of = bind("Type_getSizeOf", c_longlong, RawType)
align_of = bind("Type_getAlignOf", c_longlong, RawType)
field_offset = bind("Cursor_getOffsetOfField", c_longlong, Cursor)
is_const = bind("isConstQualifiedType", c_uint, RawType)
is_volatile = bind("isVolatileQualifiedType", c_uint, RawType)
nullability = bind("Type_getNullability", c_int, RawType)
result_type = bind("getResultType", RawType, RawType)
parameter_count = bind("getNumArgTypes", c_int, RawType)
parameter_type = bind("getArgType", RawType, RawType, c_uint)
extent_start = bind("getRangeStart", Position, Extent)
extent_end = bind("getRangeEnd", Position, Extent)

_c_string = bind("getCString", c_char_p, String)
_dispose_string = bind("disposeString", None, String)
_locate = bind("getExpansionLocation", None, Position, *[c_void_p] * 3, POINTER(c_uint))
_file_name = bind("getFileName", String, c_void_p)
_evaluate = bind("Cursor_Evaluate", c_void_p, Cursor)
_result_kind = bind("EvalResult_getKind", c_int, c_void_p)
_result_value = bind("EvalResult_getAsLongLong", c_longlong, c_void_p)
_dispose_result = bind("EvalResult_dispose", None, c_void_p)


def bytes_of(string: String) -> bytes:
    data: bytes = _c_string(string) or b""
    _dispose_string(string)
    return data


def text_of(string: String) -> str:
    return bytes_of(string).decode(errors="replace")


def name_of(cursor: Cursor) -> str:
    return text_of(cursor_spelling(cursor))


def spelling_of(type_: RawType) -> str:
    return text_of(type_spelling(type_))


def children(parent: Cursor) -> list[Cursor]:
    found: list[Cursor] = []

    def collect(cursor: Cursor, _parent: object, _data: object) -> int:
        found.append(cursor)
        return NEXT_SIBLING

    visit_children(parent, Visitor(collect), None)
    return found


def fields(compound: RawType) -> list[Cursor]:
    found: list[Cursor] = []

    def collect(cursor: Cursor, _data: object) -> int:
        found.append(cursor)
        return NEXT_SIBLING

    _visit_fields(compound, _FieldVisitor(collect), None)
    return found


def offset_of(position: Position) -> int:
    """The byte offset in the parsed text; -1 for a position in the prelude or in no file."""
    file, offset = c_void_p(), c_uint()
    _locate(position, byref(file), None, None, byref(offset))
    return offset.value if file and bytes_of(_file_name(file)) != _PRELUDE_NAME else -1


def integer_value(cursor: Cursor) -> int | None:
    result = _evaluate(cursor)
    if not result:
        return None
    value = _result_value(result) if _result_kind(result) == _EVALUATED_TO_INTEGER else None
    _dispose_result(result)
    return value


def parse(text: bytes, flags: list[str], prelude: bytes = b"") -> int | None:
    """The translation unit, or None if libclang refuses the flags. `prelude` is read first."""
    flags = ["-include", _PRELUDE_NAME.decode(), *flags]
    index = bind("createIndex", c_void_p, c_int, c_int)(0, 0)
    words = (c_char_p * len(flags))(*map(os.fsencode, flags))
    texts = {_FILE_NAME: text, _PRELUDE_NAME: prelude}
    files = (_UnsavedFile * 2)(*(_UnsavedFile(name, t, len(t)) for name, t in texts.items()))
    parameters = (c_void_p, c_char_p, c_void_p, c_int, c_void_p, c_uint, c_uint)
    run = bind("parseTranslationUnit", c_void_p, *parameters)
    options = _KEEP_GOING | _KEEP_ATTRIBUTED_TYPES
    units: list[int | None] = []

    def work() -> None:
        units.append(run(index, _FILE_NAME, words, len(flags), files, 2, options))

    # libclang's own thread has too small a stack for deeply nested code, and would crash.
    os.environ["LIBCLANG_NOTHREADS"] = "1"
    usual_size = threading.stack_size(_PARSER_STACK)
    thread = threading.Thread(target=work)
    thread.start()
    threading.stack_size(usual_size)
    thread.join()
    return units[0]


def code_of_first_byte(unit: int) -> int:
    """Outside macros, a Position's `code` is this number plus its byte offset. Subtracting is
    quicker than asking libclang for the offset."""
    file = bind("getFile", c_void_p, c_void_p, c_char_p)(unit, _FILE_NAME)
    return int(
        bind("getLocationForOffset", Position, c_void_p, c_void_p, c_uint)(unit, file, 0).code
    )


def errors(unit: int) -> list[tuple[Position, str]]:
    """The position and the message of each error."""
    get = bind("getDiagnostic", c_void_p, c_void_p, c_uint)
    severity = bind("getDiagnosticSeverity", c_int, c_void_p)
    position = bind("getDiagnosticLocation", Position, c_void_p)
    spelling = bind("getDiagnosticSpelling", String, c_void_p)
    found = (get(unit, n) for n in range(bind("getNumDiagnostics", c_uint, c_void_p)(unit)))
    return [
        (position(diagnostic), text_of(spelling(diagnostic)))
        for diagnostic in found
        if severity(diagnostic) >= _SEVERITY_ERROR
    ]
