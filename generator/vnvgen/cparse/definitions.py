"""Finds the user's function definitions by their braces, also those that libclang has dropped."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from .survey import GAP
from .tokens import punctuation, words
from .unit import Unit

_PARAMETERS = re.compile(rb"%s\((?!%s\*)" % (GAP, GAP))
_TAGS = (b"struct", b"union", b"enum")
_TAKES_OPERAND = re.compile(rb"__attribute(__)?|_*typeof(_unqual)?_*|_?[aA]lignas|_Atomic|_BitInt")


class Definition(NamedTuple):
    name: bytes
    start: int  # of its head
    body: int
    end: int


def definitions(unit: Unit) -> Iterator[Definition]:
    text = unit.text
    start, previous, is_initialised = 0, b"", False
    # An old-style definition declares its parameters after its head: the latest head of that form.
    old_style = 0
    found: tuple[bytes, int, int] | None = None
    for token, offset, depth in punctuation(text, 0, len(text)):
        if depth > 0:
            continue
        if token == b";":
            if re.search(rb"\)\s*(?!_)\w", text[start:offset]):
                old_style = start
            start, is_initialised = offset + 1, False
        elif token == b"=":
            is_initialised = True
        elif token == b"{" and not is_initialised:
            is_old_style = previous == b";" and not any(words(text, start, offset))
            head = old_style if is_old_style else start
            name = _function_name(text, head, offset) if unit.is_users(offset) else b""
            found = (name, head, offset) if name or previous == b")" else None
        elif token == b"}" and found:
            if found[0]:
                yield Definition(*found, offset + 1)
            start, found = offset + 1, None
        previous = token


def _function_name(text: bytes, start: int, end: int) -> bytes:
    """Empty if the brace after this head opens a struct, a union or an enum."""
    for word, offset, _ in words(text, start, end):
        after = offset + len(word)
        is_called = _PARAMETERS.match(text, after)
        if is_called and not _TAKES_OPERAND.fullmatch(word) and word not in _TAGS:
            outer = [token for token, _, _ in punctuation(text, start, offset)]
            is_in_operand = outer.count(b"(") > outer.count(b")") and b"*" not in text[start:offset]
            if not is_in_operand and outer.count(b"[") == outer.count(b"]"):
                return word
    return b""
