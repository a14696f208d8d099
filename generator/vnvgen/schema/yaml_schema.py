"""The YAML front end: from a checked tree to the model."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from itertools import accumulate, chain
from pathlib import Path

from ..diagnostics import Location, UserError
from .faults import Faults, shorten
from .header import HeaderReader
from .header_parser import Compiler
from .model import (
    MAX_NESTING,
    MIN_ARENA_SIZE,
    UNKNOWN,
    Array,
    Compound,
    Container,
    ContainerKind,
    DeclarationArguments,
    Enum,
    Enumerator,
    Field,
    Handle,
    Pointer,
    Root,
    Scalar,
    Schema,
    Type,
    array_of,
    leaf_of,
    lengths_of,
    refuse_const,
    refuse_function_pointer,
    written_lengths,
)
from .names import check_name, is_identifier
from .yaml_shape import check_shape
from .yaml_tree import Node, number, read_tree
from .yaml_types import SCALARS, TypeText, lengths_in, parse_type
from .yaml_values import ValueReader

_EXPRESSION = re.compile(r"(?!.*(/\*|//))[A-Za-z0-9_+\-*/%<>() ]{1,200}")
_COMPOUND_KEYS = ("doc", "was")
_INT_RANGE = -(2**31), 2**31 - 1


def read_yaml(path: Path, compiler: Compiler, faults: Faults) -> Schema:
    tree = read_tree(path, faults)
    check_shape(tree, faults)
    schema = Schema(path=path, inputs=[path])
    if include := tree.get("include"):
        schema.includes = [_find_header(node, path, compiler, faults) for node in include.each()]
    headers = HeaderReader(schema, compiler, faults) if schema.includes else None
    constants = headers.constants(_possible_constants(tree)) if headers else {}
    _Reader(schema, headers, ValueReader(constants, faults), faults).read(tree)
    if headers:
        headers.finish()
    return schema


def _find_header(node: Node, schema: Path, compiler: Compiler, faults: Faults) -> Path:
    for folder in (schema.parent, *compiler.include_folders()):
        if os.path.isfile(folder / node.text):  # noqa: PTH113 - Path raises for a long name
            return folder / node.text
    advice = "it is looked for beside this file, and in the folders given with -I"
    faults.add(node.location, f"cannot find '{shorten(node.text)}'", advice)
    raise UserError(*faults.in_order())  # or each name from that header would be reported too


def _possible_constants(tree: Node) -> list[str]:
    """Every name, length and size in the file. One parse then finds which are constants."""
    texts = {node.text for node in tree.walk()}
    lengths = {part for text in texts for part in lengths_in(text)}
    sizes = (_size_of_arena(node) for _, _, node in _section(tree, "arenas"))
    lengths |= {size.text for size in sizes if size}
    return sorted(
        text
        for text in (texts | lengths) - SCALARS.keys() - {"true", "false"}
        if is_identifier(text) or (text in lengths and _is_expression(text))
    )


def _is_expression(text: str) -> bool:
    """Whether this is plain arithmetic with balanced brackets, and so safe to put into C code."""
    depths = list(accumulate({"(": 1, ")": -1}.get(c, 0) for c in text))
    if not _EXPRESSION.fullmatch(text) or min(depths) < 0 or depths[-1]:
        return False
    return number(text) is None and not re.search(r"\b0\d", text)


def _section(tree: Node, key: str) -> Iterator[tuple[str, Location, Node]]:
    return (tree.get(key) or Node(tree.location)).pairs()


def _size_of_arena(node: Node) -> Node | None:
    if node.is_broken:
        return None
    size = node if node.is_scalar else node.get("size")
    return size if size and not size.is_broken else None


def _is_set(node: Node, key: str) -> bool:
    value = node.get(key)
    return bool(value and value.boolean)


class _Reader:
    def __init__(
        self, schema: Schema, headers: HeaderReader | None, values: ValueReader, faults: Faults
    ) -> None:
        self._schema = schema
        self._values = values
        self._faults = faults
        self._headers = headers
        self._types: dict[str, Type] = dict(SCALARS)
        self._header_types = headers.type_names if headers else ()
        self._incomplete: dict[str, str] = {}  # the keyword of each tag that is only pointed to
        self._unread: dict[Compound, Node] = {}  # declared, with members still to be read
        self._open: list[Compound] = []  # those being read, outermost first
        self._paths: list[str] = []  # for each of those, how to reach it from a named type

    def read(self, tree: Node) -> None:
        schema = self._schema
        for name, place, node in _section(tree, "enums"):
            self._enum(name, place, node)
        for section in ("structs", "objects"):
            for name, place, node in _section(tree, section):
                compound = self._declare_compound(name, place, node)
                if section == "objects":
                    schema.objects.append(compound)
        for compound in schema.objects:
            self._types[f"{compound.name}_handle"] = Handle(compound.name)
        for compound in list(self._unread):
            self._define(compound)
        for name, place, node in _section(tree, "roots"):
            if target := self._type_node(node):
                schema.roots.append(
                    Root(**self._declaration_arguments(name, place, node), target=target.text)
                )
        for kind in ("array", "variable", "queue"):
            for name, place, node in _section(tree, f"{kind}s"):
                self._container(kind, name, place, node)
        for name, place, node in _section(tree, "arenas"):
            self._arena(name, place, node)

    def _declaration_arguments(
        self, name: str, place: Location, options: Node | None
    ) -> DeclarationArguments:
        check_name(name, place, self._faults)
        doc, was = (options.get("doc"), options.get("was")) if options else (None, None)
        return {
            "name": name,
            "location": place,
            "doc": " ".join(doc.text.split()) if doc and not doc.is_null else "",
            "was": tuple(node.text for node in was.each()) if was else (),
        }

    def _enum(self, name: str, place: Location, node: Node) -> None:
        options = node if "enum" in (node.mapping or ()) else None
        enum = Enum(**self._declaration_arguments(name, place, options), spelling=name)
        body = node.get("enum") if options else node
        value = -1
        for enumerator, where, given in self._enumerators(body) if body else ():
            value += 1
            explicit = given.get("value") if given.mapping is not None else given
            if explicit and explicit.each():
                value = self._values.whole(explicit, *_INT_RANGE, "an enumerator") or 0
            elif value > _INT_RANGE[1]:
                self._faults.add(where, f"'{enumerator}' would be {value}, which is not an int")
            enum.enumerators.append(
                Enumerator(**self._declaration_arguments(enumerator, where, given), value=value)
            )
            self._values.constants[enumerator] = value
        self._types[name] = self._types[f"enum {name}"] = enum if enum.enumerators else UNKNOWN
        self._schema.definitions.append(enum)

    def _enumerators(self, node: Node) -> Iterator[tuple[str, Location, Node]]:
        for item in node.each():
            if item.is_scalar:
                yield item.text, item.location, Node(item.location, is_plain=True)
            yield from item.pairs()

    def _declare_compound(self, name: str, place: Location, node: Node) -> Compound:
        is_long = bool({"struct", "union"} & (node.mapping or {}).keys())
        compound = Compound(
            **self._declaration_arguments(name, place, node if is_long else None), spelling=name
        )
        compound.tag = name
        self._unread[compound] = self._take_options(compound, node) if is_long else node
        self._types[name] = self._types[f"{compound.keyword} {name}"] = compound
        return compound

    def _take_options(self, compound: Compound, node: Node) -> Node:
        """Reads the options of a struct or union in its long form. Returns its members' node."""
        compound.is_union = "union" in (node.mapping or ())
        compound.packed = _is_set(node, "packed")
        compound.aligned = self._aligned(node)
        return node.get(compound.keyword) or Node(node.location, is_broken=True)

    def _aligned(self, node: Node) -> int | None:
        given = node.get("aligned")
        alignment = self._values.whole(given, 1, 4096, "an alignment") if given else None
        if given and alignment and alignment.bit_count() > 1:
            self._faults.add(given.location, "'aligned' must be a power of two")
        return alignment

    def _define(self, compound: Compound) -> None:
        if compound in self._unread:
            self._fill(compound, self._unread.pop(compound), compound.name)
            self._schema.definitions.append(compound)

    def _fill(self, compound: Compound, members: Node, path: str) -> None:
        self._open.append(compound)
        self._paths.append(path)
        if members.is_broken:
            place = compound.location
            compound.fields = [Field(name="_", location=place, type=UNKNOWN, spelling="")]
        else:
            compound.fields = [self._field(*pair) for pair in members.pairs()]
        names = {member.name for member in compound.members()}
        for member in compound.fields:
            # In C++ a member hides a type of the same name, but not its tag.
            leaf = member.leaf
            if member.spelling in names and leaf in self._schema.definitions:
                keyword = leaf.keyword if isinstance(leaf, Compound) else "enum"
                member.spelling = f"{keyword} {member.spelling}"
        self._open.pop()
        self._paths.pop()

    def _field(self, name: str, place: Location, node: Node) -> Field:
        member = Field(**self._declaration_arguments(name, place, node), type=UNKNOWN, spelling="")
        if name in _COMPOUND_KEYS and node.text and not node.is_broken and not self._is_type(node):
            message = f"'{name}' is read as a member here, and '{shorten(node.text)}' is no type"
            advice = f"for a struct's own '{name}', put its members under the key 'struct'"
            self._faults.add(node.location, message, advice)
        elif type_node := self._type_node(node):
            member.type, member.spelling = self._type(type_node, name)
            member.aligned = self._aligned(node)
            if packed := node.get("packed"):
                advice = "put it beside the 'struct' key of the type that holds this member"
                self._faults.add(packed.location, "only a struct or union can be packed", advice)
        elif not node.is_broken and (node.get("struct") or node.get("union")):
            member.type = inner = Compound(name="", location=place, spelling="")
            path = self._owner() + ("" if _is_set(node, "anonymous") else f".{name}")
            self._fill(inner, self._take_options(inner, node), path)
        if leaf_of(member.type) is UNKNOWN or node.is_scalar:
            return member
        if bits := node.get("bits"):
            self._make_bit_field(member, bits, is_padding=_is_set(node, "anonymous"))
        if default := node.get("default"):
            member.default = self._values.initialiser(default, member.type, member.bits)
        if _is_set(node, "anonymous"):
            if member.spelling and not bits:
                message = "only an inner struct, an inner union or a bit-field can be anonymous"
                self._faults.add(place, message)
            else:
                member.name = ""
        return member

    def _make_bit_field(self, member: Field, bits: Node, is_padding: bool) -> None:
        type_ = member.type
        if isinstance(type_, Enum):
            low, high = min(type_.values.values()), max(type_.values.values())
            needed = max(high, ~low).bit_length() + (low < 0)
            narrowest, widest = max(needed, 1), 32
        elif isinstance(type_, Scalar) and type_.kind != "float":
            narrowest, widest = 1, 1 if type_.kind == "bool" else type_.bits
        else:
            self._faults.add(bits.location, "only an integer, a bool or an enum can have 'bits'")
            return
        member.bits = self._values.whole(bits, 0 if is_padding else narrowest, widest, "its width")

    def _is_type(self, node: Node) -> bool:
        text = parse_type(node.text)
        return bool(
            text
            and (text.is_pointer or text.name in self._types or text.name in self._header_types)
        )

    def _type_node(self, node: Node) -> Node | None:
        if node.is_broken:
            return None
        return node if node.is_scalar else node.get("type")

    def _type(self, node: Node, holder: str, kind: ContainerKind | None = None) -> tuple[Type, str]:
        """The type of a member or a container, and the spelling of its innermost element."""
        text = parse_type(node.text)
        if not text:
            self._refuse_syntax(node)
            return UNKNOWN, ""
        if text.is_pointer:
            found: tuple[Type, str] | None = self._pointer(text, node.location)
        elif self._headers and text.name not in self._types:
            rank = 1 if kind in ("array", "queue") else len(text.lengths)
            with self._faults.inside(self._owner(), holder, rank, node.location):
                found = self._headers.type(text.name, node.location)
            if found and not found[1] and kind and leaf_of(found[0]) is not UNKNOWN:
                self._faults.add(
                    node.location, "the element type needs a name", "give it a typedef"
                )
        else:
            found = None
        type_, spelling = found or (self._named_type(text.name, node.location), text.name)
        for length in reversed(text.lengths):
            type_ = self._array_of(type_, length, node.location)
        return type_, spelling

    def _array_of(self, element: Type, text: str, place: Location) -> Array:
        length = None
        if text:
            length = self._values.whole(Node(place, text), 1, _INT_RANGE[1], "a length") or 1
        follows_header = text in self._values.constants
        return Array(element, length, text if follows_header else "")

    def _pointer(self, text: TypeText, place: Location) -> tuple[Type, str]:
        """One pointer of this type, and its spelling."""
        levels = len(text.stars) + len(text.row_stars)
        row: Type = UNKNOWN
        for length in reversed(text.row):
            row = self._array_of(row, length, place)
        lengths = lengths_of(row)
        if text.is_const_pointer:
            self._faults.extend([refuse_const(place)])
        elif levels + len(lengths) > MAX_NESTING:
            self._faults.add(place, f"types are nested more than {MAX_NESTING} deep")
        elif None in lengths[1:]:
            self._faults.add(place, "only the first length of an array can be left open")
        elif levels == 1 and self._headers and self._headers.is_function(text.name):
            self._faults.extend([refuse_function_pointer(place)])
        elif found := self._pointer_to(text.name, [] if text.stars else lengths, place):
            pointer, name = found
            for level in range(1, levels):
                pointer = Pointer(array_of(pointer, lengths if level == len(text.stars) else []))
            return pointer, text.pointer_spelling(name, written_lengths(row))
        return UNKNOWN, ""

    def _pointer_to(
        self, name: str, lengths: list[int | None], place: Location
    ) -> tuple[Pointer, str] | None:
        """A pointer to a named type or to an array of it, and the spelling of that name."""
        if self._headers and name not in self._types and name in self._header_types:
            return self._headers.pointer_to(name, lengths), name
        if not lengths and (name == "void" or self._is_incomplete(name, place)):
            return Pointer(), name
        target = self._types.get(name)
        if not target or lengths:  # C has no array of a struct that is still to be defined
            target = self._named_type(name, place)
        if target is UNKNOWN:
            return None
        pointer = Pointer(array_of(target, lengths), name if isinstance(target, Scalar) else "")
        if isinstance(target, (Compound, Enum)):  # the tag is known before the typedef is
            name = f"{target.keyword if isinstance(target, Compound) else 'enum'} {target.name}"
        return pointer, name

    def _is_incomplete(self, name: str, place: Location) -> bool:
        """Whether this is a `struct tag` or a `union tag` that nothing defines."""
        keyword, _, tag = name.partition(" ")
        if name in self._types or keyword not in ("struct", "union") or not tag:
            return False
        others = (f"{other} {tag}" for other in ("struct", "union", "enum") if other != keyword)
        if any(each in self._types or each in self._header_types for each in others):
            return False
        check_name(tag, place, self._faults)
        return self._incomplete.setdefault(tag, keyword) == keyword

    def _owner(self) -> str:
        """The path of the struct or union that is being read."""
        return self._paths[-1] if self._paths else ""

    def _refuse_syntax(self, node: Node) -> None:
        if re.search(r"\( *\*[^()]*\) *\(", node.text):
            self._faults.extend([refuse_function_pointer(node.location)])
        else:
            advice = "write it like int, uint8_t[4] or char *; a bit-field takes 'bits'"
            self._faults.add(node.location, f"'{shorten(node.text)}' is not a type", advice)

    def _named_type(self, name: str, place: Location) -> Type:
        type_ = self._types.get(name)
        if type_ is None:
            message = f"unknown type '{shorten(name)}'"
            if name in ("string", "str", "text"):
                self._faults.add(place, message, "text is an array of char, such as char[16]")
            else:
                known = chain(self._types, self._header_types)
                advice = "a header's types need that header under 'include'"
                self._faults.add_misspelt(place, message, name, known, advice)
            return UNKNOWN
        if not isinstance(type_, Compound):
            return type_
        if type_ in self._open:
            cycle = [
                compound.name for compound in self._open[self._open.index(type_) :] if compound.name
            ]
            message = f"'{type_.name}' contains itself: {' -> '.join([*cycle, type_.name])}"
            advice = f"list it under 'objects', and refer to it as {type_.name}_handle"
            if type_ in self._schema.objects:
                advice = f"refer to it as {type_.name}_handle"
            self._faults.add(place, message, advice)
            return UNKNOWN
        if type_ in self._unread and len(self._open) >= MAX_NESTING:
            self._faults.add(place, f"types are nested more than {MAX_NESTING} deep")
            return UNKNOWN
        self._define(type_)
        return type_

    def _container(self, kind: ContainerKind, name: str, place: Location, node: Node) -> None:
        type_node = self._type_node(node)
        type_, spelling = self._type(type_node, name, kind) if type_node else (UNKNOWN, "")
        arguments = self._declaration_arguments(name, place, node)
        container = Container(**arguments, kind=kind, type=type_, spelling=spelling)
        self._schema.add(container)
        default = node.get("default")
        if kind == "array" and type_node and spelling and not isinstance(type_, Array):
            advice = f"write {spelling}[1000], or list it under 'variables' or 'queues'"
            self._faults.add(type_node.location, f"array '{name}' needs a length", advice)
        elif default and leaf_of(type_) is not UNKNOWN:
            value = self._values.initialiser(default, type_)
            container.default = None if default.items == [] else value

    def _arena(self, name: str, place: Location, node: Node) -> None:
        size = _size_of_arena(node)
        type_ = Array(SCALARS["uint8_t"], MIN_ARENA_SIZE)
        if size and self._values.whole(size, MIN_ARENA_SIZE, _INT_RANGE[1], "an arena's size"):
            type_ = self._array_of(type_.element, size.text, size.location)
        arguments = self._declaration_arguments(name, place, node)
        self._schema.add(Container(**arguments, kind="arena", type=type_, spelling="uint8_t"))
