"""YAML values as numbers and as C initialisers, checked against their types."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal

from .faults import Faults, listing, shorten
from .model import (
    Array,
    Compound,
    Enum,
    Field,
    Handle,
    Pointer,
    Scalar,
    Type,
    fits_float,
    integer_range,
)
from .yaml_tree import Node, has_leading_zero, number


class ValueReader:
    def __init__(self, constants: Mapping[str, int | float], faults: Faults) -> None:
        self.constants = dict(constants)
        self._faults = faults
        self._members: dict[Compound, dict[str, Field]] = {}

    def whole(self, node: Node, low: int, high: int, what: str) -> int | None:
        value = self._number(node)
        if value is None:
            return None
        if not value.is_finite() or value != value.to_integral_value():
            self._faults.add(node.location, f"{what} must be a whole number")
        elif not low <= value <= high:
            message = f"{shorten(node.text)} is out of range: {what} must be from {low} to {high}"
            self._faults.add(node.location, message)
        else:
            return int(value)
        return None

    def _number(self, node: Node) -> Decimal | None:
        text = node.text
        value = Decimal(self.constants[text]) if text in self.constants else number(text)
        if value is not None:
            return value
        if has_leading_zero(text):
            sign, digits = "-" * text.startswith("-"), text.lstrip("+-0") or "0"
            advice = f"write {sign}{digits} for decimal, or {sign}0o{digits} for octal"
            self._faults.add(node.location, f"{shorten(text)} may be decimal or octal", advice)
        elif not node.is_scalar or node.is_null:
            self._faults.add(node.location, "expected a number")
        else:
            advice = "a constant needs its header under 'include'"
            message = f"'{shorten(text)}' is neither a number nor a known constant"
            self._faults.add_misspelt(node.location, message, text, self.constants, advice)
        return None

    def initialiser(self, node: Node, type_: Type, bits: int | None = None) -> str:
        """The value as a C initialiser. After a fault it may be wrong, but nothing is generated
        then.
        """
        if node.is_broken:
            return "0"
        if isinstance(type_, Array):
            is_text = isinstance(type_.element, Scalar) and type_.element.kind == "char"
            if is_text and node.is_scalar and not node.is_null:
                return self._string(node, type_)
            return self._array(node, type_)
        if isinstance(type_, Compound):
            return self._compound(node, type_)
        if isinstance(type_, Enum):
            return self._enumerator(node, type_)
        if isinstance(type_, (Handle, Pointer)):
            if not node.is_null:
                what = "a handle" if isinstance(type_, Handle) else "a pointer"
                self._faults.add(node.location, f"{what} can only start as null")
            return "NULL"
        if type_.kind == "bool":
            return self._boolean(node)
        if type_.kind == "float":
            return self._float(node, type_)
        return self._integer(node, type_, bits)

    def _integer(self, node: Node, type_: Scalar, bits: int | None) -> str:
        is_letter = len(node.text) == 1 and not (node.is_plain and node.text.isdigit())
        if type_.kind == "char" and is_letter:
            node = Node(node.location, str(ord(node.text)))
        value = self.whole(node, *integer_range(type_, bits), "this default") or 0
        if node.text in self.constants:
            return node.text
        if value == -(2**63):
            return "INT64_MIN"
        return f"{value}U" if value >= 2**63 else str(value)

    def _boolean(self, node: Node) -> str:
        value = self.constants.get(node.text, number(node.text))
        if node.boolean is None and value not in (0, 1):
            self._faults.add(node.location, "this default must be true or false")
        if node.text in self.constants:
            return node.text
        return "true" if node.boolean or value else "false"

    def _float(self, node: Node, type_: Scalar) -> str:
        value = self._number(node)
        if value is None:
            return "0"
        suffix = {32: "f", 64: ""}.get(type_.bits, "l")
        if value.is_nan():
            return f'__builtin_nan{suffix}("")'
        if value.is_infinite():
            return f"{'-' if value < 0 else ''}__builtin_inf{suffix}()"
        double = float(value)
        if math.isinf(double) or (value and not double) or not fits_float(type_, double):
            name = "float" if type_.bits == 32 else "double"
            self._faults.add(node.location, f"{shorten(node.text)} is out of range for a {name}")
        if node.text in self.constants:
            return node.text
        digits = str(value).lower()
        return digits + ("" if "." in digits or "e" in digits else ".0") + suffix.upper()

    def _enumerator(self, node: Node, enum: Enum) -> str:
        if node.text not in enum.values:
            advice = "its enumerators are " + listing(enum.values)
            message = f"'{shorten(node.text)}' is not an enumerator of '{enum.name}'"
            self._faults.add_misspelt(node.location, message, node.text, enum.values, advice)
        return node.text

    def _string(self, node: Node, array: Array) -> str:
        data = node.text.encode(errors="replace")
        if b"\0" in data:
            advice = "give a list of characters instead"
            self._faults.add(node.location, "text cannot hold a zero byte", advice)
        elif array.length is not None and len(data) >= array.length:
            message = f"this text takes {len(data) + 1} bytes with its terminator"
            self._faults.add(node.location, f"{message}, and there are {array.length}")
        return '"' + "".join(map(_escape, data)) + '"'

    def _array(self, node: Node, array: Array) -> str:
        if node.items is None:
            self._faults.add(node.location, "the default of an array must be a list")
        elif array.length is not None and len(node.items) > array.length:
            message = f"{len(node.items)} values for an array of {array.length}"
            self._faults.add(node.items[array.length].location, message)
        parts = [self.initialiser(item, array.element) for item in node.items or ()]
        return "{" + ", ".join(parts) + "}" if parts else _zero(array)

    def _compound(self, node: Node, compound: Compound) -> str:
        if node.mapping is None:
            self._faults.add(node.location, "this default must be a mapping of member names")
        if compound not in self._members:
            self._members[compound] = {member.name: member for member in compound.members()}
        members = self._members[compound]
        given: dict[Field, str] = {}
        for name, place, value in node.pairs():
            if member := members.get(name):
                given[member] = self.initialiser(value, member.type, member.bits)
            else:
                self._faults.add_misspelt(place, f"no member '{shorten(name)}'", name, members)
        if conflict := compound.union_conflict(given):
            message = f"'{conflict[0].name}' and '{conflict[1].name}' share the bytes of a union"
            self._faults.add(node.location, message, "give a value for only one")
        parts = [f".{member.name} = {text}" for member, text in given.items()]
        return "{" + ", ".join(parts) + "}" if parts else _zero(compound)


def _escape(byte: int) -> str:
    if byte in b'"\\?':  # two question marks may start a trigraph
        return "\\" + chr(byte)
    return chr(byte) if 32 <= byte < 127 else f"\\{byte:03o}"


def _zero(type_: Type) -> str:
    """An initialiser of all zeros, with every brace that -Wmissing-braces asks for."""
    if isinstance(type_, Array):
        return "{" + _zero(type_.element) + "}"
    if isinstance(type_, Compound) and (first := next(type_.members(), None)):
        return f"{{.{first.name} = {_zero(first.type)}}}"
    return "0"
