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
    UNKNOWN,
    Array,
    Compound,
    Container,
    DeclarationArguments,
    Enum,
    Enumerator,
    Field,
    Handle,
    Root,
    Scalar,
    Schema,
    Type,
    leaf_of,
    refuse_function_pointer,
)
from .names import check_name, is_identifier
from .yaml_shape import check_shape
from .yaml_tree import Node, number, read_tree
from .yaml_types import SCALARS, usual_spelling
from .yaml_values import ValueReader

_TYPE = re.compile(r"(?P<name>[A-Za-z_][A-Za-z0-9_ ]*)(?P<lengths>(\[[^][]*\] *)*)")
_LENGTH = re.compile(r"\[ *([^][]*?) *\]")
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
    """Every name and array length in the file. One parse then finds which of them are constants."""
    texts = {node.text for node in tree.walk()}
    lengths = {part for text in texts for part in _LENGTH.findall(text)}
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
        for name, place, node in _section(tree, "arrays"):
            self._container(name, place, node, is_array=True)
        for name, place, node in _section(tree, "queues"):
            self._container(name, place, node, is_array=False)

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
        name = usual_spelling(node.text.partition("[")[0])
        return name in self._types or name in self._header_types

    def _type_node(self, node: Node) -> Node | None:
        if node.is_broken:
            return None
        return node if node.is_scalar else node.get("type")

    def _type(self, node: Node, holder: str) -> tuple[Type, str]:
        """The type of a member, an array or a queue, and the spelling of its innermost element."""
        match = _TYPE.fullmatch(node.text.strip())
        if not match:
            self._refuse_syntax(node)
            return UNKNOWN, ""
        name = usual_spelling(match["name"])
        included = None
        if self._headers and name not in self._types:
            rank = match["lengths"].count("[") if self._open else 1
            with self._faults.inside(self._owner(), holder, rank, node.location):
                included = self._headers.type(name, node.location)
        type_, name = included or (self._named_type(name, node.location), name)
        for text in reversed(_LENGTH.findall(match["lengths"])):
            length = None
            if text:
                limit = _INT_RANGE[1]
                length = self._values.whole(Node(node.location, text), 1, limit, "a length") or 1
            follows_header = text in self._values.constants
            type_ = Array(type_, length, text if follows_header else "")
        return type_, name

    def _owner(self) -> str:
        """The path of the struct or union that is being read."""
        return self._paths[-1] if self._paths else ""

    def _refuse_syntax(self, node: Node) -> None:
        declarator = node.text.partition("[")[0]
        if "*" in declarator and "(" in declarator:
            self._faults.extend([refuse_function_pointer(node.location)])
        else:
            advice = "write a name and any lengths, such as uint8_t[4]; a bit-field takes 'bits'"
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

    def _container(self, name: str, place: Location, node: Node, is_array: bool) -> None:
        type_node = self._type_node(node)
        type_, spelling = self._type(type_node, name) if type_node else (UNKNOWN, "")
        container = Container(
            **self._declaration_arguments(name, place, node),
            kind="array" if is_array else "queue",
            type=type_,
            spelling=spelling,
        )
        if not is_array:
            self._schema.queues.append(container)
            return
        if type_node and spelling and not isinstance(type_, Array):
            advice = f"write {spelling}[1000], or list it under 'queues'"
            self._faults.add(type_node.location, f"array '{name}' needs a length", advice)
        self._schema.arrays.append(container)
