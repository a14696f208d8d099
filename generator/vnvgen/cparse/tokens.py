"""Finds brackets and lists in preprocessed text, for work before or without a parse."""

from __future__ import annotations

import re
from collections.abc import Iterator

# A quote after a digit separates digits, unless it follows the prefix u8.
LITERAL = rb""""(?:[^"\\\n]|\\.)*"|(?:(?<![0-9A-Fa-f])|(?<=u8))'(?:[^'\\\n]|\\.)+'"""
_LITERAL = re.compile(LITERAL)
_PUNCTUATION = re.compile(rb"\n#.*|%s|[][(){},:;?=]" % LITERAL)
_WORD = re.compile(rb"\n#.*|%s|((?:\.|->)\s*)?([\w$\x80-\xff]+)" % LITERAL)
_NOT_A_DIRECTIVE = re.compile(rb"(\n#.*)|[^\n]")

Span = tuple[int, int]


def in_code(pattern: bytes, text: bytes) -> Iterator[re.Match[bytes]]:
    """The matches that start a token, outside literals and directives."""
    position = 0
    for match in re.finditer(pattern, text):
        start = match.start()
        before = text[start - 1 : start]
        if start < position or ((before.isalnum() or before == b"_") and text[start] != ord("(")):
            continue
        line = text.rfind(b"\n", 0, start) + 1
        if text.startswith(b"#", line):
            continue
        position = max(position, line)
        while position <= start:
            literal = _LITERAL.search(text, position, text.find(b"\n", start) % (len(text) + 1))
            if not literal or literal.start() > start:
                position = start
                yield match
                break
            position = literal.end()


def punctuation(text: bytes, start: int, end: int) -> Iterator[tuple[bytes, int, int]]:
    """Each bracket, separator or literal, its offset, and how many brackets are open around it."""
    depth = 0
    for match in _PUNCTUATION.finditer(text, start, end):
        token = match[0]
        depth -= token in (b")", b"]", b"}")
        if not token.startswith(b"\n"):
            yield token, match.start(), depth
        depth += token in (b"(", b"[", b"{")


def items(text: bytes, opening: int, separator: bytes = b",") -> list[Span]:
    """The parts of the list whose bracket is at `opening`; none if it is never closed."""
    found: list[Span] = []
    start = opening + 1
    for token, offset, depth in punctuation(text, start, len(text)):
        if depth < 0:
            return [*found, (start, offset)]
        if token == separator and not depth:
            found.append((start, offset))
            start = offset + 1
    return []


def words(text: bytes, start: int, end: int) -> Iterator[tuple[bytes, int, bool]]:
    """Each word, its offset, and whether it names a member."""
    for match in _WORD.finditer(text, start, end):
        if match[2]:
            yield match[2], match.start(2), bool(match[1])


def blanked(text: bytes) -> bytes:
    """The text with spaces in place of everything but line breaks and directives."""
    return _NOT_A_DIRECTIVE.sub(lambda match: match[1] or b" ", text)
