"""A look at preprocessed text without parsing it: whose each part is, and if it uses handles."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable

# What may stand between two tokens: white space, and the line markers that GCC puts around a
# macro from a system header.
GAP = rb"(?:\n# \d.*(?=\n)|\s)*"
# Patterns are compiled only when they are needed, since that takes longer than matching them.
HANDLE_TYPE = rb"_ref_(%s)\*(?=%s(\w+)_handle\b)" % (GAP, GAP)
_MARKER = rb'\n# (\d+) "(.*)"([ \d]*)\r?(?=\n)'
_EXTERN = rb"\nextern (?:vnv_heap (\w+)_heap|struct (\w+)_needs_rewriting_ \w+|\w+_handle (\w+));"
_RUNTIME_HEADERS = (b"/vnv/vnv.h", b"/vnv/annotate.h", b"/vnv/internal/")
_NEVER_A_HANDLE = frozenset(b"void char short int long unsigned const float double".split())
_ONLY_WORDS = bytes(c if chr(c).isalnum() or c in b"_;" else ord(" ") for c in range(256))


class Stretch:
    """The text between two line markers. It starts on `line` of `file`, which is written as in
    the marker, with its backslash escapes."""

    __slots__ = ("end", "file", "is_system", "is_users", "is_vnvs", "line", "start")

    def __init__(self, marker: re.Match[bytes]) -> None:
        self.start = self.end = marker.end() + 1
        self.line = int(marker[1])
        self.file = marker[2]
        self.is_system = b"3" in marker[3]
        self.is_users = False
        self.is_vnvs = False  # of the runtime's headers, or generated


class Survey:
    """`stretches` is empty if the text includes no schema, and is not that of a far file."""

    def __init__(self, text: bytes, *, is_far: bool = False) -> None:
        self.is_far = is_far
        self.text = text = b"\n" + text  # so that every marker follows a line break
        self.is_clang = b'\n# 1 "<command line>"' in text[:4096]
        self.objects: list[str] = []
        self.arrays: list[str] = []
        self.stretches: list[Stretch] = []
        self._roots: list[bytes] = []
        self._users_text: list[bytes] = []
        if not is_far and b"_handle" not in text and b"_needs_rewriting_" not in text:
            return
        externs = re.findall(_EXTERN, text)
        self.objects = _names(name for _, name in re.findall(HANDLE_TYPE, text))
        self.arrays = _names(array for _, array, _ in externs if array)
        self._roots = [root for _, _, root in externs if root]
        if is_far or self.objects or self.arrays:
            self._find_users_text([heap for heap, _, _ in externs if heap])

    def _find_users_text(self, heaps: list[bytes]) -> None:
        by_file: dict[bytes, list[Stretch]] = {}
        for marker in re.finditer(_MARKER, self.text):
            if self.stretches:
                self.stretches[-1].end = marker.start() + 1
            self.stretches.append(Stretch(marker))
            by_file.setdefault(marker[2], []).append(self.stretches[-1])
        if self.stretches:
            self.stretches[-1].end = len(self.text)

        generated = tuple(b"/%s_vnv.%c" % (heap, ending) for heap in heaps for ending in b"hc")
        hints = [os.fsencode(name) + b"_handle" for name in self.objects]
        hints += [os.fsencode(name) + b"[" for name in self.arrays]
        hints += [root + b"->" for root in self._roots]
        for file, stretches in by_file.items():
            path = b"/" + file.replace(b"\\\\", b"/")
            if path.endswith(generated) or any(part in path for part in _RUNTIME_HEADERS):
                for stretch in stretches:
                    stretch.is_vnvs = True
                continue
            text = b"".join([self.text[stretch.start : stretch.end] for stretch in stretches])
            # The user's own headers may come through -isystem.
            if stretches[0].is_system and not any(_has_word(text, hint) for hint in hints):
                continue
            self._users_text.append(text)
            for stretch in stretches:
                stretch.is_users = True

    def needs_rewriting(self) -> bool:
        return self.is_far or self.may_use_handles()

    def may_use_handles(self) -> bool:
        """False only if no code names anything that could lead to a handle or a guard.

        Declarations pass the suspicion on: after `typedef node_handle link;`, code that names
        `link` may use handles too.
        """
        arrays = [os.fsencode(name) for name in self.arrays]
        used: set[bytes] = set()
        declarations: list[list[bytes]] = []
        for text in self._users_text:
            statements = [part.split() for part in text.translate(_ONLY_WORDS).split(b";")]
            if _has_code(text) or not all(map(set(arrays).isdisjoint, statements)):
                used.update(*statements)
            else:
                declarations += statements

        names = [*map(os.fsencode, self.objects), *arrays]
        handle_names = {*(name + b"_handle" for name in names), *arrays, *self._roots}
        known = 0
        while known != len(handle_names):
            known = len(handle_names)
            for words in declarations:
                if not handle_names.isdisjoint(words):
                    first = next(
                        number for number, word in enumerate(words) if word in handle_names
                    )
                    handle_names.update(w for w in words[first:] if _may_name_handle(w))
        prefixes = (b"vnv_guard", *(name + b"_" for name in names))
        return any(word in handle_names or word.startswith(prefixes) for word in used)


def _has_word(text: bytes, start: bytes) -> bool:
    """Whether a word starts so. The `__a[3]` of a system header is no use of an array `a`."""
    return start in text and re.search(rb"\b" + re.escape(start), text) is not None


def _has_code(text: bytes) -> bool:
    """Whether there may be more than declarations: a function's body, also in the old style, the
    operand of sizeof or typeof, or an address in an initialiser."""
    text = b"".join(text.split())
    return any(hint in text for hint in (b"){", b";{", b"->", b"sizeof", b"typeof", b"=&"))


def _may_name_handle(word: bytes) -> bool:
    is_integer_type = word.startswith((b"int", b"uint")) and word.endswith(b"_t")
    return not (word in _NEVER_A_HANDLE or is_integer_type or word[:1].isdigit())


def _names(found: Iterable[bytes]) -> list[str]:
    return [os.fsdecode(name) for name in dict.fromkeys(found)]
