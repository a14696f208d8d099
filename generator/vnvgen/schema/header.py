"""The header front end: from the annotated declarations to the model."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path
from typing import get_args

from ..cparse import clang
from ..cparse.clang import Cursor
from ..diagnostics import Location
from . import cursors
from .faults import Faults
from .header_defaults import resolve_defaults
from .header_parser import Compiler, HeaderParser
from .header_types import TypeConverter, definition_of, handle_target, is_function, is_nested
from .model import (
    MIN_ARENA_SIZE,
    UNKNOWN,
    Array,
    Compound,
    Container,
    ContainerKind,
    Pointer,
    Root,
    Schema,
    Type,
    leaf_of,
)
from .names import check_name

# For a root or a container, vnv/annotate.h declares vnv_place_<name>, which has the note. For an
# array or an arena it also declares vnv_lengths_<name>, whose initialiser lists the lengths, and
# for a variable vnv_type_of_<name>, whose last parameter has the type.
_PLACE, _LENGTHS, _TYPE_OF = "vnv_place_", "vnv_lengths_", "vnv_type_of_"
_CONTAINERS: tuple[ContainerKind, ...] = get_args(ContainerKind)
_PLACES = {"root", *_CONTAINERS}
_COMPOUNDS = (cursors.STRUCT, cursors.UNION)


def read_header(path: Path, compiler: Compiler, faults: Faults) -> Schema:
    schema = Schema(path=path, includes=[path], inputs=[path])
    HeaderReader(schema, compiler, faults).finish()
    return schema


class HeaderReader:
    """Adds what the schema's `includes` declare to it."""

    def __init__(self, schema: Schema, compiler: Compiler, faults: Faults) -> None:
        self._schema = schema
        self._faults = faults
        self._parser = HeaderParser(schema.includes, compiler)
        self._types = TypeConverter(self._parser.declarations, faults)
        self._named_types: dict[str, Cursor] = {}
        self._lengths: dict[str, Cursor] = {}
        self._parameters: dict[str, Cursor] = {}
        self._objects: set[Compound] = set()
        schema.inputs += self._parser.inputs
        places = [c for c in self._parser.declarations if clang.name_of(c).startswith(_PLACE)]
        self._spellings = self._parser.best_spellings(
            note
            for notes in map(cursors.notes_on, places)
            for note in (*notes.get("array", ()), *notes.get("arena", ()))
        )
        for cursor in self._parser.declarations:
            self._declaration(cursor)
        names = {compound.name for compound in schema.objects}
        for root in schema.roots:
            if root.target not in names:
                self._resolve(root)
        self._containers = schema.containers()  # YAML may add more, whose defaults are not notes

    def finish(self) -> None:
        """Completes every type that has been used so far. Call it once, at the end."""
        self._types.resolve_pointers()
        resolve_defaults(self._types.compounds(), self._containers, self._parser, self._faults)

    @property
    def type_names(self) -> Collection[str]:
        return self._named_types.keys()

    def type(self, name: str, place: Location) -> tuple[Type, str] | None:
        """The type of a typedef or a `struct tag`, as TypeConverter.convert() gives it."""
        cursor = self._named_types.get(name)
        return self._types.convert(clang.cursor_type(cursor), place) if cursor else None

    def pointer_to(self, name: str, lengths: list[int | None]) -> Pointer:
        """A pointer to one of `type_names` or to an array of it. It need not be fit for storing."""
        return self._types.pointer_to(clang.cursor_type(self._named_types[name]), lengths)

    def is_function(self, name: str) -> bool:
        cursor = self._named_types.get(name)
        return bool(cursor and is_function(clang.cursor_type(cursor)))

    def constants(self, expressions: list[str]) -> dict[str, int | float]:
        """The values of those expressions that are constant numbers."""
        probes = self._parser.probe([("__auto_type", f"({text})") for text in expressions])
        pairs = zip(expressions, probes, strict=True)
        return {text: probe.value for text, probe in pairs if probe.value is not None}

    def _declaration(self, cursor: Cursor) -> None:
        name = clang.name_of(cursor)
        if name.startswith(_LENGTHS):
            self._lengths[name.removeprefix(_LENGTHS)] = cursor
        elif name.startswith(_TYPE_OF):
            self._parameters[name.removeprefix(_TYPE_OF)] = clang.children(cursor)[-1]
        elif name.startswith(_PLACE) and cursors.notes_on(cursor).keys() & _PLACES:
            self._place(cursor, name.removeprefix(_PLACE))
        elif cursor.kind in (*_COMPOUNDS, cursors.ENUM):
            self._tagged_type(cursor)
        elif cursor.kind == cursors.TYPEDEF:
            self._named_types[name] = cursor
            if name != f"{handle_target(clang.cursor_type(cursor))}_handle":
                self._note_taken_name(cursor, name)
            self._add_if_object(cursor)
        elif name:
            self._note_taken_name(cursor, name)
            self._types.allow_only(cursor, self._schema.taken_names[name])

    def _note_taken_name(self, cursor: Cursor, name: str) -> None:
        self._schema.taken_names.setdefault(name, cursors.place_of(clang.cursor_position(cursor)))

    def _tagged_type(self, cursor: Cursor) -> None:
        self._named_types[clang.spelling_of(clang.cursor_type(cursor))] = cursor
        self._add_if_object(cursor)
        for child in clang.children(cursor):
            if child.kind == cursors.ENUMERATOR:
                self._note_taken_name(child, clang.name_of(child))
            elif child.kind in (*_COMPOUNDS, cursors.ENUM):
                self._tagged_type(child)

    def _add_if_object(self, cursor: Cursor) -> None:
        if not cursors.notes_on(cursor):
            return
        place = self._types.place(cursor, clang.name_of(cursor))
        definition = definition_of(clang.cursor_type(cursor))
        if definition and is_nested(definition):
            self._types.allow_only(cursor, place)
        elif not definition or definition.kind not in _COMPOUNDS:
            self._types.allow_only(cursor, place, "was")
        elif "object" in self._types.allow_only(cursor, place, "was", "object"):
            compound = self._types.definition(definition, place)
            if isinstance(compound, Compound) and not compound.name:
                self._faults.add(place, "an object type needs a name", "give it a tag or a typedef")
            elif isinstance(compound, Compound) and compound not in self._objects:
                self._objects.add(compound)
                self._schema.objects.append(compound)

    def _place(self, cursor: Cursor, name: str) -> None:
        arguments = self._types.declaration_arguments(cursor, name)
        place = arguments["location"]
        # The macro has only pasted the name into a longer one, so no compiler has checked it.
        if name.isascii():
            check_name(name, place, self._faults)
        notes = cursors.notes_on(cursor)
        takes_default = ["default"] if notes.keys() & {"array", "variable"} else []
        self._types.allow_only(cursor, place, "was", *_PLACES, *takes_default)
        if "root" in notes:
            self._schema.roots.append(Root(**arguments, target=notes["root"][-1]))
            return
        if clang.is_definition(cursor):
            advice = "a default is written as VNV_DEFAULT(value), with no '='"
            self._faults.add(place, f"'{name}' cannot have an initialiser", advice)
        kind = next(kind for kind in _CONTAINERS if kind in notes)
        typed = self._parameters[name] if kind == "variable" else cursor
        if typed is not cursor and clang.name_of(typed):
            self._faults.add(place, f"'{clang.name_of(typed)}' is not a type")
        with self._faults.inside("", name, int(kind != "variable"), place):
            type_, spelling = self._types.convert(clang.cursor_type(typed), place)
        if not spelling and leaf_of(type_) is not UNKNOWN:
            what = "the type of a variable" if kind == "variable" else "the element type"
            self._faults.add(place, f"{what} needs a name", "give it a typedef")
        if kind in ("array", "arena"):
            type_ = self._with_lengths(type_, kind, name, notes[kind][-1], place)
        default = self._types.default_among(notes, name, type_, place) if takes_default else None
        self._schema.add(
            Container(**arguments, kind=kind, type=type_, spelling=spelling, default=default)
        )

    def _with_lengths(self, type_: Type, kind: str, name: str, note: str, place: Location) -> Type:
        texts = _split_arguments(self._spellings[note])
        values = clang.children(clang.initialiser(self._lengths[name]))
        if len(texts) != len(values):  # one macro gave several lengths
            texts = _split_arguments(note.partition("\n")[0])
        for text, value in reversed(list(zip(texts, values, strict=False))):
            length = cursors.value_of(value)
            if not isinstance(length, int) or length < 1 or re.search(r"\d\.|\.\d", text):
                what = "the size" if kind == "arena" else "a length"
                self._faults.add(place, f"{what} of '{name}' must be a whole number above zero")
                length, text = MIN_ARENA_SIZE if kind == "arena" else 1, ""
            # Keep a length with a name in it as text: the target's compiler may give another value.
            type_ = Array(type_, length, text if re.search(r"\b[^\W\d]", text) else "")
        if not values:
            self._faults.add(place, f"array '{name}' needs a length")
        return type_

    def _resolve(self, root: Root) -> None:
        """Gives a root the schema's name for its type, which it may have named by any typedef or
        tag.
        """
        for name in (root.target, f"struct {root.target}", f"union {root.target}"):
            with self._faults.inside("", root.name, 0, root.location):
                found = self.type(name, root.location)
            if found and isinstance(found[0], Compound) and found[0] in self._objects:
                root.target = found[0].name
                return


def _split_arguments(text: str) -> list[str]:
    arguments, depth, start = [], 0, 0
    for punctuation in re.finditer(r"[(),]", text):
        depth += {"(": 1, ")": -1, ",": 0}[punctuation[0]]
        if punctuation[0] == "," and not depth:
            arguments.append(text[start : punctuation.start()].strip())
            start = punctuation.end()
    return [*arguments, text[start:].strip()]
