"""The text that goes around the user's: the runtime's inline code, and declarations of our own.

The user's text is preprocessed already, and may include no header of vnv's. So the headers are
preprocessed by themselves, with the same flags. Their lines count as those of a system header.
"""

from __future__ import annotations

import os
import re
import sys

from ...cparse.command import Command
from ...cparse.tree import Node
from ...cparse.unit import Unit
from ...diagnostics import Diagnostic, UserError
from ...resources import INCLUDE
from ..edits import Edits, Quote
from .standing_alone import Alone, stand_alone

_OUR_LINES = b'\n# 1 "<vnvgen>" 3\n'
_MARKER = re.compile(rb'(?m)^# (\d+) "(.*)".*')
_BETWEEN_HEADERS = b"vnv_between_headers_"


class Support:
    def __init__(self, unit: Unit, edits: Edits, *, for_reading: bool) -> None:
        self._unit = unit
        self._edits = edits
        self._for_reading = for_reading
        self._before: dict[str, None] = {}
        self._after: list[str] = []
        self._wanted: list[str] = []
        self._alone: list[Alone] = []

    def prepend(self, declaration: str) -> None:
        self._before[declaration] = None

    def append(self, declaration: str) -> None:
        self._after.append(declaration)

    def want(self, library_function: str) -> None:
        self._wanted.append(library_function)

    def want_alone(self, library_function: str, linkage: str, *, is_builtin: bool) -> None:
        """For one that no system header has declared."""
        self.want(library_function)
        self._alone.append(Alone(library_function, linkage, is_builtin))

    def declare(self, root: Node, declaration: str) -> None:
        """Just before this declaration of the user's, and any attribute in front of it."""
        text, end = self._unit.text, root.start
        while end > 0 and not self._for_reading:
            start = text.rfind(b"\n", 0, end)
            last = max(text.rfind(b";", start, end), text.rfind(b"}", start, end))
            if last >= 0 and not text.startswith(b"\n#", start):
                lines = os.fsdecode(_OUR_LINES) + declaration
                marker = os.fsdecode(self._unit.lines.marker(last))
                self._edits.wrap(Quote(last, last + 1), "", lines + marker)
                return
            end = start
        self.prepend(declaration)

    def around(self, text: bytes, command: Command) -> bytes:
        """`text` is the user's, rewritten."""
        if not (self._unit.is_far or self._wanted):
            return text
        access, library = _preprocessed_headers(command, self._wanted)
        for function in self._alone:
            declarations, library = stand_alone(library, function)
            access += declarations
        if self._alone and not self._unit.declared("FILE"):
            library = re.sub(rb"\bFILE\b", b"void", library)
        first_marker = text[: text.index(b"\n") + 1]
        start = text.rfind(b"\n", 0, text.find(b'"<built-in>"')) + 1 or len(first_marker)
        before = access + _OUR_LINES + "\n".join(self._before).encode() + b"\n" + first_marker
        after = library + _OUR_LINES + "\n".join(self._after).encode() + b"\n"
        return b"".join([text[:start], before, text[start:], b"\n", after])


def _preprocessed_headers(command: Command, wanted: list[str]) -> tuple[bytes, bytes]:
    """Those for the start of the file, and those for its end."""
    folder = os.fsencode((INCLUDE / "vnv/internal").as_posix())
    source = b"".join(b"#define VNV_WANTS_%s_\n" % name.encode() for name in wanted)
    source += b"#undef VNV_INTERNAL_WINDOW_H\n"  # a forced file that includes it comes too late
    source += b'#include "%s/far_access.h"\n%s\n' % (folder, _BETWEEN_HEADERS)
    source += b'#include "%s/far_library.h"\n' % folder if wanted else b""
    # A file that the user forces in may move the window, but its declarations are there already.
    settings = [re.sub(r"^--?include(?![-\w])=?", "-imacros", w) for w in command.settings()]
    done = command.run([*settings, "-w", "-E", "-x", "c", "-"], source)
    if done.returncode:
        sys.stderr.buffer.write(done.stderr)
        advice = "a macro of the command line may clash with a name in them; rename it"
        raise UserError(Diagnostic("cannot preprocess vnv's headers for far pointers", help=advice))
    text = re.sub(rb"(?m)^#(?:define|undef) .*", b"", done.stdout)
    text = _MARKER.sub(lambda m: b'# %s "%s" 3' % (m[1], m[2].rpartition(b"include/")[2]), text)
    access, _, library = text.partition(_BETWEEN_HEADERS)
    return access, library
