"""Whether the user's code depends on something that libclang may have got wrong."""

from __future__ import annotations

import os
import re
from bisect import bisect_left
from collections.abc import Callable, Iterable

from . import clang
from .tree import Kind


def affects_users_code(
    text: bytes, top_level: list[clang.Cursor], is_users: Callable[[int], bool], at: Iterable[int]
) -> bool:
    """Whether the user's code depends on the text at one of the offsets `at`.

    A place in a system header counts only if the user's code names what is declared there, directly
    or through other declarations. Most files never touch `va_list` or `max_align_t`.
    """
    lines = {offset: text.rfind(b"\n", 0, offset) + 1 for offset in at if offset >= 0}
    if any(text.startswith(b"#pragma", line) for line in lines.values()):
        return True  # a pragma affects everything after it
    places = sorted(offset for offset, line in lines.items() if not text.startswith(b"#", line))
    declarations: list[tuple[int, int, clang.Cursor]] | None = None
    known: set[str] = set()
    while places:
        if any(map(is_users, places)):
            return True
        if declarations is None:
            declarations = [(*extent_of(c), c) for c in top_level if c.kind != Kind.FUNCTION]
        names = {
            name
            for start, end, cursor in declarations
            if bisect_left(places, start) < bisect_left(places, end)
            for name in _names(cursor)
        } - known
        known |= names
        pattern = rb"(?:%s)\b" % b"|".join(re.escape(os.fsencode(name)) for name in names)
        found = (match.start() for match in re.finditer(pattern, text)) if names else ()
        places = [at for at in found if not re.match(rb"\w", text[at - 1 : at])]
    return False


def misread_names(top_level: list[clang.Cursor], errors: list[int]) -> set[str]:
    """The declarations that libclang calls invalid, and the enumerators whose values it made up."""
    found: set[str] = set()
    for cursor in top_level:
        span = range(*extent_of(cursor)) if cursor.kind == Kind.ENUM else range(0)
        if clang.is_invalid(cursor) or (span and any(offset in span for offset in errors)):
            found.update(_names(cursor))
    return found


def extent_of(cursor: clang.Cursor) -> tuple[int, int]:
    extent = clang.cursor_extent(cursor)
    return clang.offset_of(clang.extent_start(extent)), clang.offset_of(clang.extent_end(extent))


def _names(cursor: clang.Cursor) -> list[str]:
    inner = clang.children(cursor) if cursor.kind == Kind.ENUM else []
    return [name for name in map(clang.name_of, [cursor, *inner]) if name.isidentifier()]
