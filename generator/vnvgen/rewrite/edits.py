"""Replacements in a text that can nest.

A replacement is a list of new strings and of quotes: spans of the original text, in which further
replacements may lie. So `p->next->key` can be rewritten from the inside and the outside in any
order.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..cparse.tree import Node


class Quote(NamedTuple):
    """A span of the original text."""

    start: int
    end: int
    is_wrapped: bool = False  # it is part of the edit of this same span, which must not recur


Part = str | Quote
Code = list[Part]


def quote(node: Node) -> Quote:
    return Quote(node.start, node.end)


class Edits:
    def __init__(self, text: bytes) -> None:
        self._text = text
        self._code: dict[tuple[int, int], Code] = {}
        self._in_front: dict[tuple[int, int], str] = {}
        self._order: list[tuple[int, int]] = []

    def replace(self, start: int, end: int, code: Code) -> None:
        self._code[start, end] = code

    def wrap(self, node: Node | Quote, before: str, after: str) -> None:
        """Goes around the node and whatever has replaced it."""
        inner = self._code.get((node.start, node.end)) or [Quote(node.start, node.end, True)]
        self._code[node.start, node.end] = [before, *inner, after]

    def precede(self, statement: Node, code: str) -> None:
        """Goes in front of a statement, even if that is an expression which is replaced later."""
        self._in_front[statement.start, statement.end] = code
        self.wrap(statement, "", "")

    def replace_inside_wrappings(self, node: Node, code: Code) -> None:
        """Replaces the node, and keeps what has been wrapped around it."""
        own = Quote(node.start, node.end, True)
        around = self._code.get((node.start, node.end), [])
        at = around.index(own) if own in around else None
        self.replace(
            node.start, node.end, code if at is None else [*around[:at], *code, *around[at + 1 :]]
        )

    def moved(
        self, within: Quote, text: bytes, starts: dict[int, int], ends: dict[int, int]
    ) -> Edits | None:
        """The edits inside `within`, carried over to another text; None if one has no place there.

        `starts` and `ends` map the offsets at which tokens start and end to those in the other
        text.
        """

        def move(part: Part) -> Part:
            if isinstance(part, str):
                return part
            return Quote(starts[part.start], ends[part.end], part.is_wrapped)

        moved = Edits(text)
        first, last = self._first(within), self._first(Quote(within.end, len(self._text)))
        try:
            for start, end in self._order[first:last]:
                moved.replace(
                    starts[start], ends[-end], list(map(move, self._code_of(start, -end)))
                )
        except KeyError:
            return None
        return moved

    def _code_of(self, start: int, end: int) -> Code:
        return [self._in_front.get((start, end), ""), *self._code[start, end]]

    def _first(self, within: Quote) -> int:
        """The position in `_order` of the first edit that can lie inside this span.

        Edits are ordered by their start, and of two that start together the longer comes first.
        """
        if len(self._order) != len(self._code):
            self._order = sorted((start, -end) for start, end in self._code)
        return bisect_left(self._order, (within.start, within.is_wrapped - within.end))

    def outermost(self, within: Quote) -> list[Quote]:
        """The spans of the edits inside `within` that lie in no other edit."""
        found: list[Quote] = []
        at = self._first(within)
        while at < len(self._order) and self._order[at][0] < within.end:
            start, end = self._order[at]
            found.append(Quote(start, -end))
            at = self._first(Quote(-end, len(self._text)))
        return found

    def apply(self, within: Quote, marker: Callable[[int], bytes] | None = None) -> bytes:
        """The text of `within` with its edits made.

        `marker` gives the line marker for an offset. With it, the parts of an edit that spans
        several lines each keep their line in the user's file.
        """
        text = self._text
        done: list[bytes] = []
        pending: list[Part | bytes] = [within]
        while pending:
            part = pending.pop()
            if not isinstance(part, Quote):
                done.append(part.encode() if isinstance(part, str) else part)
                continue
            pieces: list[Part | bytes] = []
            position = part.start
            for start, end, _ in self.outermost(part):
                before = text[position:start]
                needs_space = before[-1:].isalnum() or before.endswith(b"_")  # as in `return(p)->x`
                pieces.append(before + b" " * needs_space)
                code = self._code_of(start, end)
                is_split = text.find(b"\n", start, end) >= 0
                pieces += _with_markers(code, end, marker) if marker and is_split else code
                position = end
            pieces.append(text[position : part.end])
            pending += reversed(pieces)
        return b"".join(done)


def _with_markers(code: Code, end: int, marker: Callable[[int], bytes]) -> Sequence[Part | bytes]:
    pieces: list[Part | bytes] = []
    for part in code:
        pieces += (marker(part.start), part) if isinstance(part, Quote) else (part,)
    return [*pieces, marker(end)]
