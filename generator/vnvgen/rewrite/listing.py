"""Shows the user's own file with its accesses rewritten: comments, layout and includes stay.

The edits were made on preprocessed text. They are carried over wherever the two texts have the same
tokens. A line in which an access meets a macro with arguments is shown expanded.
"""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from itertools import pairwise
from typing import NamedTuple

from ..cparse.lines import TOKEN
from ..cparse.unit import Unit
from .edits import Edits, Quote

_DEPTH = {"(": 1, ")": -1}
_SPACE_AROUND_MARKER = re.compile(rb"\s*\n(?:# \d.*\n|\s)*")


class _Token(NamedTuple):
    text: str
    start: int
    end: int
    line: int


def listing(unit: Unit, edits: Edits, source: bytes) -> bytes | None:
    """None if the edits cannot be carried over, as when a header has accesses too."""
    main = unit.lines.stretch(0).file
    written = _tokens(source, 0, len(source), 1)
    expanded = [
        token
        for stretch in unit.lines.stretches
        if stretch.file == main
        for token in _tokens(unit.text, stretch.start, stretch.end, stretch.line)
    ]
    changed = edits.outermost(Quote(0, len(unit.text)))
    is_renumbered = re.search(rb"(?m)^[ \t]*#[ \t]*(?:line\b|\d)", source)
    if is_renumbered or any(unit.lines.stretch(edit.start).file != main for edit in changed):
        return None

    line_break = b"\r\n" if b"\r\n" in source else b"\n"
    pieces, position = [], 0
    written_lines, expanded_lines = [t.line for t in written], [t.line for t in expanded]
    for first, last in _line_ranges(unit, changed, written, source):
        old = written[bisect_left(written_lines, first) : bisect_right(written_lines, last)]
        new = expanded[bisect_left(expanded_lines, first) : bisect_right(expanded_lines, last)]
        if not old or not new or any(token.text == "#" for token in old):
            return None
        within, there = Quote(new[0].start, new[-1].end), Quote(old[0].start, old[-1].end)
        moved = edits.moved(within, source, *_align(new, old))
        text = moved.apply(there) if moved else _on_one_line(edits.apply(within))
        lost_lines = source.count(b"\n", there.start, there.end) - text.count(b"\n")
        pieces += [source[position : there.start], text, line_break * lost_lines]
        position = there.end
    return b"".join([*pieces, source[position:]])


def _tokens(text: bytes, start: int, end: int, line: int) -> list[_Token]:
    decoded = text[start:end].decode("latin-1")  # one character a byte
    tokens, position = [], 0
    for match in TOKEN.finditer(decoded, 3 * decoded.startswith("\xef\xbb\xbf")):
        line += decoded.count("\n", position, match.start())
        position = match.start()
        if not match[0].startswith(("/*", "//")):
            tokens.append(_Token(match[0], start + position, start + match.end(), line))
    return tokens


def _line_ranges(
    unit: Unit, changed: list[Quote], written: list[_Token], source: bytes
) -> list[tuple[int, int]]:
    """The lines of each edit, widened so as to split no macro's arguments and no spliced line."""
    joined: set[int] = set()  # lines that continue on the next
    depth = 0
    for token, following in pairwise(written):
        depth = max(depth + _DEPTH.get(token.text, 0), 0)
        if token.line == following.line:
            continue
        # Clang's preprocessor also joins the lines on which a comment starts and ends.
        is_one_line = b"\n" not in re.sub(
            rb"(?s)/\*.*?\*/", b"", source[token.end : following.start]
        )
        if depth or is_one_line or following.text == "(" or token.text == "\\":
            joined.update(range(token.line, following.line))
    ranges: list[tuple[int, int]] = []
    for edit in changed:
        first, last = unit.lines.line(edit.start), unit.lines.line(edit.end - 1)
        while first - 1 in joined:
            first -= 1
        while last in joined:
            last += 1
        if ranges and first <= ranges[-1][1]:
            first = ranges.pop()[0]
        ranges.append((first, last))
    return ranges


def _align(expanded: list[_Token], written: list[_Token]) -> tuple[dict[int, int], dict[int, int]]:
    """Maps the start and the end of each expanded token to those of the written one.

    Both maps are empty unless every macro stands for one token or one group in parentheses, as NULL
    does.
    """
    starts, ends = {}, {}
    position = 0
    for token in written:
        if position == len(expanded):
            return {}, {}
        starts[expanded[position].start] = token.start
        if expanded[position].text != token.text:
            if not token.text.isidentifier() or token.text == "__LINE__":
                return {}, {}
            depth = _DEPTH.get(expanded[position].text, 0)
            while depth > 0 and position + 1 < len(expanded):
                position += 1
                depth += _DEPTH.get(expanded[position].text, 0)
        ends[expanded[position].end] = token.end
        position += 1
    return (starts, ends) if position == len(expanded) else ({}, {})


def _on_one_line(text: bytes) -> bytes:
    """Removes line breaks and markers, unless there is a pragma, which needs a line of its own."""
    return text if b"\n#pragma" in text else _SPACE_AROUND_MARKER.sub(b" ", text)
