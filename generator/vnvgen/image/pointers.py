"""A stored pointer as C would write it, such as `&items[3].next`; and the reverse.

    pointer = ["(char *)"] ["&"] name {"[" index "]" | "." member | "->" member} ["+" count]

The name of an object stands for a pointer to it, as its handle does, and an arena is an array of
bytes. As in C, the count is of elements, which the cast makes bytes.
"""

from __future__ import annotations

import re
from collections.abc import Container
from typing import NamedTuple

from ..schema.faults import did_you_mean, listing, shorten
from ..stored_format import Kind
from .catalogue import Type
from .description import COMPOUNDS, ChildList, Node
from .values import BadValue

_NUMBER = r"0[xX][0-9a-fA-F]{1,16}|0|[1-9][0-9]{0,19}"
_STEP = re.compile(rf"\[\s*(?P<index>{_NUMBER})\s*\]\s*|(?P<by>\.|->)\s*(?P<member>[\w$]+)\s*")
_POINTER = re.compile(
    r"(?P<cast>\(\s*char\s*\*\s*\)\s*)?(?P<address>&\s*)?(?P<name>(?:(?!->)[^][\s.&+()])+)\s*"
    rf"(?P<steps>(?:{_STEP.pattern})*)(?:\+\s*(?P<count>{_NUMBER}))?"
)
_BYTE = Node(Kind.UNSIGNED, "", 0, 1, ChildList([]))


def _value_of(type_: Type) -> Node:
    """The node of what a name stands for."""
    assert type_.node
    if type_.category == "arena":
        return Node(Kind.ARRAY, "", 0, type_.length, ChildList([_BYTE]))
    return type_.node.element if type_.category == "variable" else type_.node


def spell(name: str, type_: Type, offset: int, pointee: Node | None) -> str:
    """The pointer to this offset in what has this name.

    Several places may start there: an element, and its first member. It takes the one that has the
    type that the pointer is declared with, or else the outermost.
    """
    if type_.category == "arena":
        return f"{name} + {offset}"
    is_object = type_.category == "object"
    places = _places_at(_value_of(type_), offset, "->" if is_object else ".")
    starting = [place for place in places if not place.rest]
    fitting = [place for place in starting if pointee and place.node.has_type_of(pointee)]
    plain = [place for place in starting if place.node.kind != Kind.ARRAY]
    path, _, rest = (fitting or plain or starting or places[-1:])[0]
    text = name if is_object and not path else f"&{name}{path}"
    return f"(char *){text} + {rest}" if rest else text


class _Place(NamedTuple):
    path: str
    node: Node
    rest: int  # how far the pointer lies past its start


def _places_at(node: Node, offset: int, first_dot: str) -> list[_Place]:
    """The places that hold the byte at this offset, from the outermost in."""
    places = [_Place("", node, offset)]
    while True:
        path, node, rest = places[-1]
        if node.kind == Kind.ARRAY:
            index, rest = divmod(rest, node.element.size)
            places.append(_Place(f"{path}[{index}]", node.element, rest))
            if index == node.length and not node.is_flexible:
                return places  # past the end
        elif member := _member_at(node, rest):
            path += ("." if path else first_dot) + member.name
            places.append(_Place(path, member, rest - member.offset))
        else:
            return places


def _member_at(node: Node, offset: int) -> Node | None:
    for member in node.members.values() if node.kind in COMPOUNDS else ():
        is_before_end = offset < member.offset + member.size or member is node.tail
        if not member.bits and member.offset <= offset and is_before_end:
            return member
    return None


class Expression(NamedTuple):
    """A pointer's text, taken apart."""

    name: str
    steps: str = ""
    added: int = 0
    takes_address: bool = False
    counts_bytes: bool = False

    def offset_in(self, type_: Type, size: int) -> int:
        """Where it leads, if its name stands for `size` bytes of this type."""
        node, offset = _value_of(type_), 0
        is_past_end = False
        for number, step in enumerate(_STEP.finditer(self.steps)):
            if is_past_end:
                raise BadValue("this goes into the element past the end of an array")
            if step["index"]:
                index = int(step["index"], 0)
                length = _length(node, index, size - offset)
                node, is_past_end = node.element, index == length
                offset += index * node.size
            elif step["by"] == "->" and (number or type_.category != "object"):
                advice = "write '.' for a member; a stored pointer or handle cannot be followed"
                raise BadValue("'->' can only follow the name of an object", advice)
            else:
                node = _member(node, step["member"])
                offset += node.offset
        if not self.takes_address and (self.steps or type_.category != "object"):
            if node.kind != Kind.ARRAY:
                advice = f"write '&{shorten(self.name + self.steps.rstrip())}', in quotes"
                raise BadValue("this is a value, and not an address", advice)
            node = node.element
        offset += self.added * (1 if self.counts_bytes else node.size)
        if offset > size:
            raise BadValue(f"this is {offset} bytes into {shorten(self.name)}, which has {size}")
        return offset


def parse(text: str, names: Container[str]) -> Expression:
    if text in names:  # whatever characters it has
        return Expression(text)
    match = _POINTER.fullmatch(text.strip())
    if not match:
        advice = "write it like '&items[3].next', '&unit->gain' or 'pool + 128'"
        raise BadValue(f"'{shorten(text)}' is not a pointer", advice)
    count = int(match["count"] or "0", 0)
    return Expression(
        match["name"], match["steps"], count, bool(match["address"]), bool(match["cast"])
    )


def _length(node: Node, index: int, room: int) -> int:
    """The length of the array that an index is for. A flexible one has `room` bytes."""
    if node.kind != Kind.ARRAY:
        raise BadValue(f"[{index}] follows something that is not an array")
    length = (node.size or room) // node.element.size
    if index > length:
        raise BadValue(f"[{index}] is outside an array of {length} elements")
    return length


def _member(node: Node, name: str) -> Node:
    if node.kind not in COMPOUNDS:
        raise BadValue(f"'{shorten(name)}' follows something that is not a struct or a union")
    if name not in node.members:
        advice = did_you_mean(name, node.members, "the fields are " + listing(node.members))
        raise BadValue(f"there is no field '{shorten(name)}'", advice)
    if node.members[name].bits:
        raise BadValue(f"'{name}' is a bit-field, which has no address")
    return node.members[name]
