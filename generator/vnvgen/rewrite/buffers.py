"""What a call's other arguments say about the number of bytes behind a pointer.

The functions of the C library and the generated ones are known. For any other, the types of the
parameters give a guess. A guess may lend more or add a check, but never lends less.
"""

from __future__ import annotations

import re
from enum import Enum, auto
from itertools import takewhile
from math import prod
from typing import NamedTuple

from ..check import library
from ..check.syntax import callee as callee_of
from ..cparse.tree import Kind, Node
from ..cparse.types import Category
from ..cparse.unit import Unit


class Claim(Enum):
    """How far a size can be trusted."""

    EXACT = auto()  # as in memcpy
    AT_MOST = auto()  # as in snprintf, whose size may be far too large in a correct program
    IF_VALID = auto()  # the callee tests the size first, and may refuse one that is too large
    GUESS = auto()  # it only looks like a size


class Size(NamedTuple):
    """In bytes: `skipped` plus `unit` times the product of `factors`, but at least `least`."""

    claim: Claim
    factors: tuple[Node, ...] = ()
    unit: int = 1
    least: int = 0
    skipped: int = 0

    @property
    def constant(self) -> int | None:
        values = constants(self.factors)
        if values is None:
            return None
        return max(self.least, self.skipped + self.unit * prod(values or [0]))


class StatedSize(NamedTuple):
    """A size, and the call whose arguments give it; None for the size of a dereferenced type."""

    size: Size
    call: Node | None


# For each group of functions: the claim, the positions of the arguments that are buffers, and the
# positions of those whose product is the size.
_LIBRARY = {
    name: size
    for names, size in {
        "memcpy memmove mempcpy bcopy": (Claim.EXACT, (0, 1), (2,)),
        "memset": (Claim.EXACT, (0,), (2,)),
        "bzero explicit_bzero": (Claim.EXACT, (0,), (1,)),
        "qsort fwrite": (Claim.EXACT, (0,), (1, 2)),
        "write pwrite send sendto": (Claim.EXACT, (1,), (2,)),
        "memcmp bcmp strncmp strncpy stpncpy": (Claim.AT_MOST, (0, 1), (2,)),
        "memchr strlcpy strlcat": (Claim.AT_MOST, (0,), (2,)),
        "snprintf vsnprintf strftime fgets strnlen": (Claim.AT_MOST, (0,), (1,)),
        "fread": (Claim.AT_MOST, (0,), (1, 2)),
        "read pread recv recvfrom": (Claim.AT_MOST, (1,), (2,)),
        "bsearch": (Claim.AT_MOST, (1,), (2, 3)),
    }.items()
    for name in names.split()
}
_BYTES = ("void", "char", "signed char", "unsigned char")
# A string literal that has one byte for each character, in any execution character set.
_PLAIN_STRING = re.compile(rb'(?:"(?:[ -\[\]-~]|\\[^uU])*"\s*)+')


def library_name(call: Node) -> str:
    callee = callee_of(call)
    return library.plain_name(callee) if callee else ""


def size_of_buffer(unit: Unit, call: Node, argument: Node) -> Size | None:
    """None unless this is a buffer that comes with its size, as that of memset does."""
    arguments = call.children[1:]
    position = arguments.index(argument)
    name, callee = library_name(call), callee_of(call)
    if is_generated(unit, call):
        return _for_generated(unit, call, argument)
    is_known = library.is_of_library(unit, callee) and callee not in unit.functions
    is_known = is_known and points_to_bytes(argument)  # a vendor's `read` may count words
    if listed := _listed_size(call, argument):
        return listed if is_known else listed._replace(claim=Claim.GUESS)
    if _is_listed_function(unit, call):
        return None
    if is_known and name in ("strcpy", "stpcpy") and position == 0 and arguments[1:]:
        text = arguments[1].bare()
        is_literal = text.kind == Kind.STRING and _PLAIN_STRING.fullmatch(text.text)
        return Size(Claim.AT_MOST, least=text.type.length or 0) if is_literal else None
    for size in _integers_after(call, argument)[:1]:
        if b"sizeof" in size.text or call.children[0].type.takes_buffer(position):
            return Size(Claim.GUESS, (size,))
    return None


def _listed_size(call: Node, argument: Node) -> Size | None:
    """The size, if the call has the name and the form of one in _LIBRARY, and this argument is one
    of its buffers."""
    arguments = call.children[1:]
    claim, buffers, numbers = _LIBRARY.get(library_name(call), (Claim.GUESS, (), ()))
    factors = tuple(each for n, each in enumerate(arguments) if n in numbers)
    fits = len(factors) == len(numbers) and all(map(_is_integer, factors))
    return Size(claim, factors) if fits and arguments.index(argument) in buffers else None


def _is_listed_function(unit: Unit, call: Node) -> bool:
    """Whether it really is the library's. A program's own `send` may have other parameters."""
    return library_name(call) in _LIBRARY and library.is_of_library(unit, callee_of(call))


def is_generated(unit: Unit, call: Node) -> bool:
    callee = callee_of(call)
    return callee is not None and unit.lines.stretch(callee.offset).file.endswith(b"_vnv.h")


def _for_generated(unit: Unit, call: Node, argument: Node) -> Size | None:
    """A generated function takes a pointer to one item, unless it copies a range of an array or a
    string."""
    claim = Claim.AT_MOST if unit.has_exact_layout or points_to_bytes(argument) else Claim.GUESS
    if library_name(call).endswith(("_read", "_write", "_string")):
        count = count_of_items(call, argument)
        return count._replace(claim=claim) if count else None
    return Size(claim, least=pointee_size(argument))


def count_of_items(call: Node, argument: Node) -> Size | None:
    """The guess for a function that is declared like `f(const int16_t *items, size_t count)`."""
    for count in _integers_after(call, argument)[:1]:
        if count.type.is_size:
            return Size(Claim.GUESS, (count,), max(pointee_size(argument), 1))
    return None


def possible_lengths(unit: Unit, call: Node, argument: Node) -> tuple[Node, ...]:
    """The integer arguments that follow a pointer to bytes, of which one may be its length."""
    if (
        _listed_size(call, argument)
        or _is_listed_function(unit, call)
        or pointee_size(argument) > 1
    ):
        return ()
    integers = _integers_after(call, argument)
    return (
        tuple(node for node in integers if node.type.is_size or b"sizeof" in node.text) or integers
    )


def may_be_counted(call: Node, argument: Node) -> bool:
    """Whether a later integer, or an earlier size_t, could be a number of items above one."""
    position = call.children.index(argument)
    earlier = [node for node in call.children[1:position] if node.type.is_size]
    numbers = earlier + [node for node in call.children[position + 1 :] if _is_integer(node)]
    return any(not n.type.canonical.startswith("enum") and n.value not in (0, 1) for n in numbers)


def constants(nodes: tuple[Node, ...]) -> list[int] | None:
    """Their values, or None unless all are constant."""
    known = [value for node in nodes if (value := node.value) is not None]
    return known if len(known) == len(nodes) else None


def pointee_size(pointer: Node) -> int:
    """The size of the type that it points to, or 0 if that has none."""
    target = pointer.type.target
    return max(target.size, 0) if target else 0


def stride_of(pointer: Node) -> int:
    """By how many bytes `+ 1` moves it, or 0 if that is not known."""
    return 1 if points_to_bytes(pointer) else pointee_size(pointer)


def points_to_bytes(pointer: Node) -> bool:
    """For these the size is 1 on every target, even if libclang's other sizes are guesses."""
    target = pointer.type.target
    return target is not None and target.canonical in _BYTES


def changes_pointee(cast: Node) -> bool:
    """Whether this makes a pointer to another type, which may be larger."""
    old, new = cast.children[-1].type.target, cast.type.target
    return bool(new and not points_to_bytes(cast) and (not old or old.canonical != new.canonical))


def _integers_after(call: Node, argument: Node) -> tuple[Node, ...]:
    return tuple(takewhile(_is_integer, call.children[call.children.index(argument) + 1 :]))


def _is_integer(node: Node) -> bool:
    return node.type.category is Category.INTEGER
