"""From values to stored bytes. A field that is not given keeps its bytes, which are its default."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from ..schema.faults import did_you_mean, listing, shorten
from ..schema.yaml_tree import has_leading_zero, number
from ..stored_format import Kind
from .decode import CHARS, HEX, float_codec
from .description import COMPOUNDS, LINKS, Node
from .values import BadValue, PlainScalar

# Gives the handle or the pointer to store in a field. Its arguments are the field, the value, the
# keys that lead to the value, and whether the field lies in a union.
Linker = Callable[[Node, Any, list[str | int], bool], int]

_TRUTH = {"true": 1, "false": 0}


def describe(value: Any) -> str:
    if isinstance(value, (dict, list)):
        return "a mapping" if isinstance(value, dict) else "a list"
    return "null" if value is None else f"'{shorten(str(value))}'"


def sole_value(value: Any, key: str) -> Any:
    """What `key` holds, if the value is a mapping with that key and no other; else None."""
    return value.get(key) if isinstance(value, dict) and len(value) == 1 else None


def whole_number(value: Any) -> int:
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    given = _decimal(value)
    if given is None or not given.is_finite() or given != given.to_integral_value():
        raise BadValue(f"expected a whole number, not {describe(value)}")
    # Converting 1e9999999 would take long, so any huge number becomes one that fits no field.
    return int(given) if given.adjusted() < 60 else 2**200


def address_of(value: Any) -> int:
    """A far address: a number, or hexadecimal text as `vnvgen inspect` writes it."""
    is_text = isinstance(value, str) and re.fullmatch("0x[0-9a-fA-F]{1,16}", value)
    address = int(value, 16) if is_text else whole_number(value)
    if address >> 64:
        raise BadValue(f"{describe(value)} is not an address")
    return address


def _decimal(value: Any) -> Decimal | None:
    if isinstance(value, PlainScalar) and has_leading_zero(value):
        advice = "leave out the zero, or write 0o for octal"
        raise BadValue(f"{describe(value)} could be octal or decimal", advice)
    if isinstance(value, (int, float, Decimal)) and not isinstance(value, bool):
        return Decimal(value)
    return number(value) if isinstance(value, PlainScalar) else None


def flat_bytes(node: Node, value: Any) -> bytes | None:
    """The bytes of a value that is hexadecimal or text, with any terminator; None for any other."""
    try:
        if (digits := sole_value(value, HEX)) is not None:
            return bytes.fromhex(digits)
        if node.is_string and isinstance(sole_value(value, CHARS), str):
            return str(value[CHARS]).encode()
        if node.is_string and isinstance(value, str):
            return value.encode() + b"\0"
    except UnicodeEncodeError:
        raise BadValue("this text has no UTF-8 form", f"give its bytes with {HEX}") from None
    except (ValueError, TypeError):
        raise BadValue(f"{HEX} takes text with two hexadecimal digits for each byte") from None
    return None


def _integer(node: Node, value: Any) -> int:
    low, high = node.limits
    if node.kind == Kind.ENUM and isinstance(value, str) and _decimal(value) is None:
        values = node.child_list.values
        if value not in values:
            advice = did_you_mean(value, values, "it has " + listing(values))
            raise BadValue(f"the enum has no {describe(value)}", advice)
        result = values[value]
    elif node.kind == Kind.BOOL and _decimal(value) is None:
        if str(value).lower() not in _TRUTH:
            raise BadValue(f"expected true or false, not {describe(value)}")
        result = _TRUTH[str(value).lower()]
    elif node.kind == Kind.CHAR and isinstance(value, str) and _decimal(value) is None:
        if len(value) != 1 or not value.isascii():
            raise BadValue(f"a char takes one ASCII character or a number, not {describe(value)}")
        result = ord(value)
    else:
        result = whole_number(value)
    if node.kind == Kind.CHAR and not node.bits:
        low, high = -128, 255  # the same byte, whichever sign the target gives it
    if not low <= result <= high:
        raise BadValue(f"{describe(value)} does not fit", f"this field holds {low} to {high}")
    return result


def _real(node: Node, value: Any) -> bytes:
    codec = float_codec(node)
    if not codec:
        advice = f"give its bytes with {HEX}, or a default in the schema"
        raise BadValue("the format of a long double depends on the target", advice)
    given = Decimal(value) if value in ("nan", "inf", "-inf") else _decimal(value)
    if given is None:
        raise BadValue(f"expected a number, not {describe(value)}")
    try:
        if given.is_finite() and math.isinf(given):
            raise OverflowError
        return codec.pack(float(given))
    except OverflowError:
        raise BadValue(f"{describe(value)} does not fit in {8 * node.size} bits") from None


class Encoder:
    """Writes values into the bytes of objects.

    `changed` has HANDLE if the values come from an image whose objects now get other handles, and
    POINTER if its addresses change. Raw bytes that may hold one of those are then refused.
    """

    def __init__(self, link: Linker, changed: set[Kind]) -> None:
        self._link = link
        self._changed = changed
        self._is_rechecking = False
        self._keys: list[str | int] = []
        self._unions = 0  # how many unions lie around the current field

    def fill(self, data: bytearray, node: Node, value: Any, *key_path: str | int) -> bytearray:
        """Writes `value` into `data`. A flexible array member takes whatever room `data` has."""
        self._keys, self._unions, self._is_rechecking = list(key_path), 0, False
        try:
            self._put(data, 0, node, value)
        except BadValue as error:
            error.key_path = tuple(self._keys)
            raise
        return data

    def _put(self, data: bytearray, at: int, node: Node, value: Any) -> None:
        size = node.size or (len(data) - at if node.is_flexible else 0)
        raw = flat_bytes(node, value) if isinstance(value, (dict, str)) else None
        if raw is not None:
            if any(raw):
                _refuse_links(self._changed & node.kinds_within)
            data[at : at + size] = _fitted(raw, size, node, isinstance(value, str))
        elif node.kind in COMPOUNDS:
            self._put_members(data, at, node, {} if value is None else value)
        elif node.kind == Kind.ARRAY:
            self._put_elements(data, at, node.element, size // node.element.size, value)
        elif node.kind == Kind.FLOAT:
            data[at : at + size] = _real(node, value)
        else:
            if node.kind in LINKS:
                result = self._link(node, value, self._keys, self._unions > 0)
            else:
                result = _integer(node, value)
            mask = (1 << node.width) - 1 << node.shift
            old = int.from_bytes(data[at : at + size], node.order)
            new = old & ~mask | result << node.shift & mask
            data[at : at + size] = new.to_bytes(size, node.order)

    def _put_elements(self, data: bytearray, at: int, element: Node, room: int, value: Any) -> None:
        if not isinstance(value, list):
            wanted = "text" if element.kind == Kind.CHAR else "a list"
            raise BadValue(f"expected {wanted}, not {describe(value)}")
        if len(value) > room:
            raise BadValue(f"{len(value)} elements do not fit in {room}")
        for index, item in enumerate(value):
            self._keys.append(index)
            self._put(data, at + index * element.size, element, item)
            self._keys.pop()

    def _put_members(self, data: bytearray, at: int, node: Node, value: Any) -> None:
        if not isinstance(value, dict):
            raise BadValue(f"expected a mapping of fields, not {describe(value)}")
        for name in value:
            self._put_member(data, at, node, name, value[name])
        if not node.overlaps or len(value) < 2 or self._is_rechecking:
            return
        # Several members of a union may be given if they agree. So write each again, and see that
        # no byte changes.
        agreed = data[at : at + node.size]
        # Inner unions have been checked already. Checking them again would double the work at each
        # level of nesting.
        self._is_rechecking = True
        for name in value:
            self._put_member(data, at, node, name, value[name])
            if data[at : at + node.size] != agreed:
                self._keys.append(name)
                advice = "give only the member that is in use"
                raise BadValue("this disagrees with another member of its union", advice)
        self._is_rechecking = False

    def _put_member(self, data: bytearray, at: int, node: Node, name: str, value: Any) -> None:
        self._keys.append(name)
        member = node.members.get(name)
        if not member:
            advice = did_you_mean(name, node.members, "the fields are " + listing(node.members))
            raise BadValue("there is no such field", advice)
        is_shared = node.overlaps and (
            node.kind == Kind.UNION or member in node.child_list.inner_members
        )
        self._unions += is_shared
        self._put(data, at + member.offset, member, value)
        self._unions -= is_shared
        self._keys.pop()


def _refuse_links(kinds: set[Kind]) -> None:
    advice = "give the member that is in use by its name"
    if Kind.HANDLE in kinds:
        message = "these bytes may hold a handle, and objects get new ones"
        raise BadValue(message, f"{advice}, or keep the image's size")
    if kinds:
        raise BadValue("these bytes may hold a pointer, and the heap gets new addresses", advice)


def _fitted(raw: bytes, size: int, node: Node, is_text: bool) -> bytes:
    if node.bits:
        raise BadValue("a bit-field takes a number")
    if is_text and len(raw) > size:
        advice = f"to fill it with no terminator, write {{{CHARS}: ...}}"
        message = f"{len(raw) - 1} bytes of text and a terminator do not fit in {size}"
        raise BadValue(message, advice if len(raw) == size + 1 else "")
    if len(raw) > size or (len(raw) < size and node.kind != Kind.ARRAY):
        raise BadValue(f"this has {len(raw)} bytes, and its field has {size}")
    return raw.ljust(size, b"\0")
