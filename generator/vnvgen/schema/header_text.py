"""A header as its author wrote it: where a name stands, and the comment that goes with it."""

from __future__ import annotations

import re
from bisect import bisect_left
from pathlib import Path

from ..diagnostics import Location, decode

_COMMENT_OR_LITERAL = re.compile(
    r"""/\*.*?\*/|//(?:\\\n|[^\n])*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'""", re.DOTALL
)
_COMMENT_SYNTAX = re.compile(r"\*+/\Z|\A/[/*][/*!]*<?|^[ \t]*\*+(?=\s|$)", re.MULTILINE)


class HeaderText:
    def __init__(self, file: str) -> None:
        try:
            text = decode(Path(file).read_bytes())
        except OSError:  # #line may name any file
            text = ""
        text = text.replace("\r\n", "\n").replace("\r", "\n")
        self._lines = text.split("\n")
        # For the last line of each comment that has no code before it: its first line and its text.
        self._ending_on: dict[int, tuple[int, str]] = {}
        self._columns: dict[int, dict[str, list[int]]] = {}  # by line and word
        self._after_code_on: dict[int, str] = {}
        line, counted = 1, 0
        for match in _COMMENT_OR_LITERAL.finditer(text):
            if match[0].startswith("/"):
                line += text.count("\n", counted, match.start())
                counted = match.start()
                self._keep(match[0], line, _starts_line(text, counted))

    def _keep(self, comment: str, line: int, is_alone: bool) -> None:
        words = " ".join(_COMMENT_SYNTAX.sub("", comment).split())
        if "NOLINT" in words:
            return
        if is_alone:
            self._ending_on[line + comment.count("\n")] = line, words
        else:
            self._after_code_on[line] = words

    def comment(self, first_line: int, last_line: int) -> str:
        """The comments directly above a declaration and at the end of its last line, joined."""
        parts = [self._after_code_on.get(last_line)]
        while above := self._ending_on.get(first_line - 1):
            first_line, words = above
            parts.append(words)
        return " ".join(part for part in reversed(parts) if part)

    def find(self, name: str, near: Location) -> Location:
        """Where the name stands on its line. A preprocessor keeps lines but shifts columns."""
        text = self._lines[near.line - 1] if 0 < near.line <= len(self._lines) else ""
        if text.startswith(name, near.column - 1) and text.isascii():
            return near
        if near.line not in self._columns:
            self._columns[near.line] = _columns_of_words(text)
        words = self._columns[near.line]
        columns = words.get(name, words[""])
        place = bisect_left(columns, near.column)
        nearby = columns[max(place - 1, 0) : place + 1]
        return near._replace(column=min(nearby, key=lambda each: abs(each - near.column)))


def _starts_line(text: str, offset: int) -> bool:
    while offset and text[offset - 1] != "\n" and text[offset - 1].isspace():
        offset -= 1
    return not offset or text[offset - 1] == "\n"


def _columns_of_words(line: str) -> dict[str, list[int]]:
    """The columns of each word. The key "" has the end of the indentation, as a fallback."""
    columns = {"": [len(line) - len(line.lstrip()) + 1]}
    for word in re.finditer(r"\w+", line):
        columns.setdefault(word[0], []).append(word.start() + 1)
    return columns
