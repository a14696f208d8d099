"""Finds the code of system headers that a far file must rewrite as if it were the user's.

A library that is all header often comes through -isystem. Its functions are compiled with the file
that includes them, and so are far with it. Only those that the file can reach are taken, since a
compiler's own headers define thousands.
"""

from __future__ import annotations

import os
import re
from collections.abc import Container, Iterator

from . import clang
from .lines import Lines
from .misreadings import extent_of
from .tree import Kind

_WORD = re.compile(rb"\w+")
_INLINE = re.compile(rb"\b_*inline_*\b")
_ASM = frozenset((b"asm", b"__asm", b"__asm__"))


def used_header_code(
    text: bytes,
    lines: Lines,
    top_level: list[clang.Cursor],
    errors: list[int],
    unreadable_names: Container[str],
) -> list[range]:
    """The offsets of each such definition, in order. One that libclang misreads, or that has `asm`,
    is left as it is, and so counts as code that needs RAM."""
    pending = [text[each.start : each.end] for each in lines.stretches if each.is_users]
    unused: dict[bytes, range] = {}
    exported = []
    for cursor, place in _definitions(lines, top_level):
        name = os.fsencode(clang.name_of(cursor))
        if clang.linkage(cursor) == clang.INTERNAL_LINKAGE:
            unused[name] = place
        elif not _INLINE.search(text[place.start : place.stop].partition(b"{")[0]):
            unused[name] = place  # an inline one only stands in for a function of another file
            exported.append(name)
    pending += exported

    used = []
    while pending:
        for name in unused.keys() & _WORD.findall(pending.pop()):
            place = unused.pop(name)
            code = text[place.start : place.stop]
            words = set(_WORD.findall(code))
            is_misread = any(offset in place for offset in errors) or any(
                os.fsdecode(word) in unreadable_names for word in words
            )
            if not is_misread and _ASM.isdisjoint(words):
                used.append(place)
                pending.append(code)
    return sorted(used, key=lambda place: (place.start, place.stop))


def _definitions(
    lines: Lines, top_level: list[clang.Cursor]
) -> Iterator[tuple[clang.Cursor, range]]:
    """Of the functions and variables of system headers."""
    for cursor in top_level:
        if cursor.kind in (Kind.FUNCTION, Kind.VARIABLE) and clang.is_definition(cursor):
            start, end = extent_of(cursor)
            stretch = lines.stretch(end)
            if start >= 0 and not (stretch.is_users or stretch.is_vnvs):
                yield cursor, range(start, end)
