"""Errors as users see them: a place, the source line, a caret and a way out."""

from __future__ import annotations

import os
import re
import stat
import sys
from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

_COLOURS = {"error": "1;31", "warning": "1;35", "note": "1;36", "help": "1;32"}
_COMMENT = re.compile(r"/\*|//")
_ALLOW = re.compile(r"\bvnv:\s*allow\(([^)]*)\)")
_LONGEST_WHOLE_LINE = 160
_WINDOW = 100  # characters that are shown of a longer line


class Location(NamedTuple):
    """Line and column count from 1, the column in characters; 0 means unknown."""

    file: str
    line: int = 0
    column: int = 0

    def __str__(self) -> str:
        if not self.line:
            return self.file
        return f"{self.file}:{self.line}:{self.column or 1}"


class Diagnostic(NamedTuple):
    message: str
    location: Location | None = None
    help: str = ""
    notes: tuple[tuple[Location, str], ...] = ()
    name: str = ""  # of the rule or kind of finding, shown in brackets
    severity: str = "error"


class UserError(Exception):
    """Stops a command. The command line prints the diagnostics and exits with 1."""

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__("\n".join(diagnostic.message for diagnostic in diagnostics))
        self.diagnostics = diagnostics


def decode(data: bytes) -> str:
    """Decodes a user's file: by its byte-order mark, else as UTF-8, else as Windows-1252."""
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.removeprefix(b"\xef\xbb\xbf").decode("cp1252", errors="replace")


def source_line(location: Location) -> str | None:
    if location.line < 1:
        return None
    try:
        status = Path(location.file).stat()
        if not stat.S_ISREG(status.st_mode):  # a pipe cannot be read twice
            return None
        lines = _lines_of(location.file, (status.st_ino, status.st_size, status.st_mtime_ns))
    except OSError:
        return None
    return lines[location.line - 1] if location.line <= len(lines) else None


@lru_cache(maxsize=16)
def _lines_of(file: str, _version: tuple[int, ...]) -> list[str]:
    """`_version` is only part of the cache's key, so that a changed file is read again."""
    text = decode(Path(file).read_bytes())
    return text.replace("\r\n", "\n").replace("\r", "\n").split("\n")


def is_allowed(name: str, location: Location) -> bool:
    """Whether that line has a comment `vnv: allow(name)`, which silences this diagnostic."""
    line = source_line(location) or ""
    comment = _COMMENT.search(line) if "vnv:" in line else None
    allowed = _ALLOW.search(line, comment.end()) if comment else None
    return allowed is not None and name in allowed[1].replace(",", " ").split()


def _excerpt(line: str, column: int) -> tuple[str, str]:
    """What is shown of a line, and the blanks that bring a caret under this column."""
    caret = min(max(column - 1, 0), len(line))
    if len(line) > _LONGEST_WHOLE_LINE:
        start = min(max(caret - _WINDOW // 2, 0), len(line) - _WINDOW)
        end = start + _WINDOW
        opening = "..." if start else ""
        line = opening + line[start:end] + ("..." if end < len(line) else "")
        caret += len(opening) - start
    line = "".join(c if c.isprintable() or c == "\t" else "?" for c in line)
    return line, "".join(map(_blank_for, line[:caret]))


def _blank_for(character: str) -> str:
    """White space that is as wide in a terminal as this character."""
    from unicodedata import category, east_asian_width  # not needed by a compile that passes

    if character == "\t":
        return character
    if category(character) in ("Mn", "Me"):  # an accent, on the letter before it
        return ""
    return "  " if east_asian_width(character) in ("W", "F") else " "


def render(diagnostic: Diagnostic, colour: bool = False) -> str:
    def paint(text: str, style: str) -> str:
        return f"\x1b[{_COLOURS[style]}m{text}\x1b[0m" if colour else text

    def block(location: Location | None, severity: str, message: str) -> list[str]:
        lines = [f"{location or 'vnvgen'}: {paint(severity + ':', severity)} {message}"]
        text = source_line(location) if location else None
        if location and text is not None:
            text, indent = _excerpt(text, location.column)
            number = f"{location.line:5}"
            lines += [f"{number} | {text}", f"{' ' * len(number)} | {indent}{paint('^', 'help')}"]
        return lines

    name = f" [{diagnostic.name}]" if diagnostic.name else ""
    lines = block(diagnostic.location, diagnostic.severity, diagnostic.message + name)
    for location, note in diagnostic.notes:
        lines += block(location, "note", note)
    if diagnostic.help:
        lines.append(f"      = {paint('help:', 'help')} {diagnostic.help}")
    return "\n".join(lines)


def report(diagnostics: Iterable[Diagnostic]) -> None:
    colour = sys.stderr.isatty() and not os.environ.get("NO_COLOR")
    for diagnostic in diagnostics:
        print(render(diagnostic, colour), file=sys.stderr)


def warn_or_raise(diagnostics: Iterable[Diagnostic], *, strict: bool = False) -> None:
    """Prints warnings and goes on, unless there is an error too. `strict` makes each an error."""
    found = [each._replace(severity="error") if strict else each for each in diagnostics]
    if any(each.severity == "error" for each in found):
        raise UserError(*found)
    report(found)
