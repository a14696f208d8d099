"""From libclang's types to the model's."""

from __future__ import annotations

import re
from ctypes import c_int

from ..cparse import clang
from ..cparse.clang import Cursor, RawType
from ..diagnostics import Location
from . import cursors
from .faults import Faults
from .header_text import HeaderText
from .model import (
    MAX_NESTING,
    UNKNOWN,
    Array,
    Compound,
    DeclarationArguments,
    Enum,
    Enumerator,
    Field,
    Handle,
    Pointer,
    Scalar,
    ScalarKind,
    Type,
    array_of,
    leaf_of,
    refuse_const,
    refuse_function_pointer,
)

# Numbers of CXTypeKind.
_SCALARS: dict[int, ScalarKind] = {
    3: "bool",
    **dict.fromkeys((4, 13), "char"),
    **dict.fromkeys((5, 8, 9, 10, 11), "unsigned"),
    **dict.fromkeys((14, 16, 17, 18, 19), "signed"),
    **dict.fromkeys((21, 22, 23), "float"),
}
_POINTER, _RECORD, _ENUM, _TYPEDEF, _ELABORATED = 101, 105, 106, 107, 119
_FUNCTIONS, _ARRAYS = (110, 111), (112, 114)
_TAGGED = re.compile(r"(?:struct|union|enum) ([^\s(:]+)")
_DEPRECATED = 1  # of CXAvailabilityKind
_availability = clang.bind("getCursorAvailability", c_int, Cursor)


def handle_target(type_: RawType) -> str | None:
    """The name of the object type that a handle refers to; None for any other type."""
    whole = clang.canonical(type_)
    if whole.kind != _POINTER:
        return None
    match = re.fullmatch(r"struct (\w+)_ref_", clang.spelling_of(clang.pointee(whole)))
    return match[1] if match else None


def definition_of(type_: RawType) -> Cursor | None:
    """The declaration of a struct, a union or an enum; None for any other type."""
    whole = clang.canonical(type_)
    return clang.type_declaration(whole) if whole.kind in (_RECORD, _ENUM) else None


def is_pointer(type_: RawType) -> bool:
    return clang.canonical(type_).kind == _POINTER and not handle_target(type_)


def is_function(type_: RawType) -> bool:
    return clang.canonical(type_).kind in _FUNCTIONS


def is_number(type_: RawType) -> bool:
    return clang.canonical(type_).kind in (*_SCALARS, _ENUM)


def is_nested(definition: Cursor) -> bool:
    return cursors.lexical_parent(definition).kind in (cursors.STRUCT, cursors.UNION)


class TypeConverter:
    """Converts each struct, union and enum once, and only if something stored uses it."""

    def __init__(self, declarations: list[Cursor], faults: Faults) -> None:
        self._faults = faults
        self._files: dict[str, HeaderText] = {}
        self._converted: dict[int, Enum | Compound] = {}
        self._pointees: dict[Pointer, tuple[RawType, list[int | None]]] = {}
        self._depth = 0
        self._typedefs: dict[int, Cursor] = {}  # the first typedef for each struct, union and enum
        for cursor in declarations:
            if cursor.kind == cursors.TYPEDEF:
                meaning = clang.typedef_meaning(cursor)
                definition = definition_of(meaning)
                if definition and not clang.is_const(meaning) and not clang.is_volatile(meaning):
                    self._typedefs.setdefault(definition.declaration, cursor)

    def compounds(self) -> list[Compound]:
        return [made for made in self._converted.values() if isinstance(made, Compound)]

    def place(self, cursor: Cursor, name: str) -> Location:
        near = cursors.place_of(clang.cursor_position(cursor))
        return self._text_at(near).find(name, near)

    def declaration_arguments(
        self, cursor: Cursor, name: str, *also: Cursor
    ) -> DeclarationArguments:
        """The name, place, comment and earlier names. VNV_WAS may also stand on any of `also`."""
        notes = [cursors.notes_on(each) for each in (cursor, *also)]
        earlier = ",".join(text for note in notes for text in note.get("was", ()))
        start, end = cursors.lines_of(cursor)
        return {
            "name": name,
            "location": self.place(cursor, name),
            "doc": self._text_at(start).comment(start.line, end.line),
            "was": tuple(dict.fromkeys(word.strip() for word in earlier.split(",") if earlier)),
        }

    def _text_at(self, place: Location) -> HeaderText:
        if place.file not in self._files:
            self._files[place.file] = HeaderText(place.file)
        return self._files[place.file]

    def convert(self, type_: RawType, place: Location) -> tuple[Type, str]:
        """The model's type, and the C name of its innermost element.

        The name is empty if only __typeof__ can spell that element.
        """
        lengths: list[int | None] = []
        is_as_written = True
        while clang.canonical(type_).kind in _ARRAYS:
            if type_.kind in _ARRAYS:
                # `[0]` is the older spelling of a flexible array member.
                lengths.append(max(clang.array_length(type_), 0) or None)
                type_ = clang.element(type_)
            else:
                self._refuse_const(type_, place)
                is_as_written = is_as_written and type_.kind in (_TYPEDEF, _ELABORATED)
                type_ = _without_sugar(type_)
        self._refuse_const(type_, place)
        leaf = self._leaf(type_, place)
        spelling = f"{leaf.target}_handle" if isinstance(leaf, Handle) else _spelling(type_)
        if isinstance(leaf, Pointer) and is_as_written:
            return array_of(leaf, lengths), _pointer_spelling(spelling)
        return array_of(leaf, lengths), spelling if is_as_written and "(" not in spelling else ""

    def pointer_to(self, pointee: RawType, lengths: list[int | None]) -> Pointer:
        """With `lengths`, it points to an array. Its target is open until resolve_pointers()."""
        pointer = Pointer()
        self._pointees[pointer] = pointee, lengths
        return pointer

    def resolve_pointers(self) -> None:
        """Call it at the end, when it is known which structs, unions and enums are stored."""
        for pointer, (pointee, lengths) in self._pointees.items():
            target, pointer.spelling = self._known(pointee)
            pointer.target = target and array_of(target, lengths)

    def _known(self, type_: RawType) -> tuple[Type | None, str]:
        """As convert(), but it converts no definition and refuses nothing."""
        whole = clang.canonical(type_)
        if whole.kind in _SCALARS:
            spelling = _spelling(type_)
            return _scalar(whole), _spelling(whole) if "(" in spelling else spelling
        if target := handle_target(whole):
            return Handle(target), ""
        if whole.kind == _POINTER:
            return Pointer(*self._known(_pointee(type_))), ""
        if whole.kind in _ARRAYS:
            element, spelling = self._known(clang.element(_down_to(_ARRAYS, type_)))
            return element and Array(element, max(clang.array_length(whole), 0) or None), spelling
        definition = definition_of(whole)
        return self._converted.get(definition.declaration) if definition else None, ""

    def _refuse_const(self, type_: RawType, place: Location) -> None:
        whole = clang.canonical(type_)
        if clang.is_const(whole):
            self._faults.extend([refuse_const(place)])

    def _leaf(self, type_: RawType, place: Location) -> Type:
        whole = clang.canonical(type_)
        if whole.kind in _SCALARS:
            return _scalar(whole)
        if target := handle_target(whole):
            return Handle(target)
        if definition := definition_of(whole):
            return self.definition(definition, place)
        if whole.kind == _POINTER:
            if not is_function(clang.pointee(whole)):
                return self.pointer_to(_pointee(type_), [])
            self._faults.extend([refuse_function_pointer(place)])
            return UNKNOWN
        message = f"type '{clang.spelling_of(whole)}' cannot be stored"
        advice = "use plain integers of up to 64 bits, float or double, or a struct of them"
        self._faults.add(place, message, advice)
        return UNKNOWN

    def definition(self, cursor: Cursor, place: Location) -> Type:
        if cursor.declaration in self._converted:
            return self._converted[cursor.declaration]
        spelling = clang.spelling_of(clang.cursor_type(cursor))
        if not clang.is_definition(cursor) or cursors.is_invalid(cursor):
            self._faults.add(place, f"'{spelling}' has no definition that can be read")
            return UNKNOWN
        if self._depth >= MAX_NESTING:
            self._faults.add(place, f"types are nested more than {MAX_NESTING} deep")
            return UNKNOWN
        tagged = _TAGGED.fullmatch(spelling)
        name = tag = tagged[1] if tagged else ""
        spelling = spelling if tagged else ""
        typedefs = [each for each in [self._typedefs.get(cursor.declaration)] if each]
        for typedef in typedefs:
            spelling = clang.name_of(typedef)
            name = spelling if not tag or spelling in tag else tag
        arguments = self.declaration_arguments(cursor, name, *typedefs)
        made: Enum | Compound
        if cursor.kind == cursors.ENUM:
            made = Enum(**arguments, spelling=spelling, enumerators=self._enumerators(cursor))
        else:
            is_union = cursor.kind == cursors.UNION
            made = Compound(**arguments, spelling=spelling, tag=tag or None, is_union=is_union)
            self._depth += 1
            made.fields = [self._field(f, made) for f in clang.fields(clang.cursor_type(cursor))]
            self._depth -= 1
        self._converted[cursor.declaration] = made
        return made

    def _enumerators(self, enum: Cursor) -> list[Enumerator]:
        found = []
        for cursor in clang.children(enum):
            if cursor.kind == cursors.ENUMERATOR:
                arguments = self.declaration_arguments(cursor, clang.name_of(cursor))
                self.allow_only(cursor, arguments["location"], "was")
                found.append(Enumerator(**arguments, value=cursors.enumerator_value(cursor)))
        return found

    def _field(self, cursor: Cursor, compound: Compound) -> Field:
        raw = clang.cursor_type(cursor)
        innermost, rank = _innermost(raw)
        definition = definition_of(innermost)
        name = clang.name_of(cursor)
        if definition and (cursors.is_anonymous_member(definition) or "(" in name):
            name = ""
        arguments = self.declaration_arguments(cursor, name)
        place = arguments["location"]
        if place[:2] == compound.location[:2]:
            arguments["doc"] = ""  # a comment on this line is about the whole struct or union
        with self._faults.inside(compound.name, name, rank, place):
            type_, spelling = self.convert(raw, place)
            if cursors.is_invalid(cursor):
                self._faults.add(place, f"the type of '{name}' cannot be read")
        if definition and is_nested(definition) and _TAGGED.fullmatch(spelling):
            spelling = ""  # C++ does not know this tag at file scope
        elif isinstance(leaf_of(type_), Pointer) and _is_only_c(spelling, innermost):
            spelling = ""
        notes = self.allow_only(cursor, place, "was", "default")
        width = clang.bit_width(cursor)
        return Field(
            **arguments,
            type=type_,
            spelling=spelling,
            bits=width if width >= 0 else None,
            default=self.default_among(notes, name, type_, place),
            is_deprecated=_availability(cursor) == _DEPRECATED,
        )

    def default_among(
        self, notes: dict[str, list[str]], name: str, type_: Type, place: Location
    ) -> str | None:
        """The note of the VNV_DEFAULT, which header_defaults.py turns into an initialiser."""
        defaults = notes.get("default", [])
        if len(defaults) > 1 or any(note.startswith("\n") for note in defaults):
            self._faults.add(place, f"'{name}' takes one VNV_DEFAULT, with a value")
            return None
        return defaults[0] if defaults and leaf_of(type_) is not UNKNOWN else None

    def allow_only(self, cursor: Cursor, place: Location, *tags: str) -> dict[str, list[str]]:
        """Returns the cursor's notes, and reports any whose tag is not among `tags`."""
        notes = cursors.notes_on(cursor)
        right_places = {
            "object": "write struct VNV_OBJECT name { ... }, at file scope",
            "default": "put it after the name of a struct's member, a VNV_ARRAY or a VNV_VARIABLE",
            "was": "put it after VNV_OBJECT, a member, an enumerator or a macro such as VNV_ROOT",
        }
        for tag in notes.keys() - tags:
            self._faults.add(
                place, f"VNV_{tag.upper()} has no effect here", right_places.get(tag, "")
            )
        return notes


def _scalar(whole: RawType) -> Scalar:
    return Scalar(_SCALARS[whole.kind], 8 * clang.size_of(whole))


def _spelling(type_: RawType) -> str:
    return re.sub(r"\b_Bool\b", "bool", clang.spelling_of(clang.unqualified(type_)))


def _pointer_spelling(spelling: str) -> str:
    """One that a name can follow, as it cannot follow `int (*)[4]`."""
    if re.search(r"\((unnamed|anonymous) ", spelling):
        return ""
    spelling = re.sub(r"\b(restrict|typeof)\b", r"__\1__", spelling)
    return f"__typeof__({spelling})" if "(" in spelling else spelling


def _is_only_c(spelling: str, pointer: RawType) -> bool:
    """Whether C++ would read the spelling of a pointer member as another type, or not at all."""
    while pointer.kind in (_POINTER, *_ARRAYS):
        pointer = clang.pointee(pointer) if pointer.kind == _POINTER else clang.element(pointer)
    definition = definition_of(pointer)
    is_inner = definition and clang.is_definition(definition) and is_nested(definition)
    return bool(is_inner) or "(" in spelling


def _pointee(pointer: RawType) -> RawType:
    """As it was written, so that a name such as int32_t is left to the target's compiler."""
    pointee: RawType = clang.pointee(_down_to((_POINTER,), pointer))
    return pointee


def _down_to(kinds: tuple[int, ...], type_: RawType) -> RawType:
    while type_.kind not in kinds:
        type_ = _without_sugar(type_)
    return type_


def _without_sugar(type_: RawType) -> RawType:
    """Looks through one typedef or similar wrapper. Clang calls those sugar."""
    if type_.kind == _TYPEDEF:
        inner: RawType = clang.typedef_meaning(clang.type_declaration(type_))
    else:
        inner = clang.named_type(type_) if type_.kind == _ELABORATED else clang.canonical(type_)
    return inner


def _innermost(type_: RawType) -> tuple[RawType, int]:
    """The element of an array, and the array's rank."""
    whole, rank = clang.canonical(type_), 0
    while whole.kind in _ARRAYS:
        whole, rank = clang.element(whole), rank + 1
    return whole, rank
