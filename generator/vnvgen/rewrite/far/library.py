"""Puts the far version of a function of the C library in place of each reference to it.

References are renamed, and not only calls, since programs keep such functions in pointers. The far
versions are in vnv/internal/far_library.h, which goes at the end of the file.
"""

from __future__ import annotations

import re
from functools import cache

from ...cparse.tree import Node
from ...cparse.types import Declaration
from ...cparse.unit import Unit
from ...resources import INCLUDE
from ..edits import Edits
from .support import Support


@cache
def _names() -> frozenset[str]:
    headers = (INCLUDE / "vnv/internal").glob("far_library*.h")
    texts = (path.read_text(encoding="utf-8") for path in headers)
    return frozenset(name for text in texts for name in re.findall(r"VNV_WANTS_(\w+)_\b", text))


class Library:
    def __init__(self, unit: Unit, edits: Edits, support: Support) -> None:
        self._unit = unit
        self._edits = edits
        self._support = support
        self._first_use: dict[str, Node] = {}
        self._is_shared: set[str] = set()

    def has(self, function: Declaration | None) -> bool:
        """Whether there is a far version. A function that this file defines is its own."""
        if function is None or function in self._unit.functions:
            return False
        return function.name in _names()

    def rename(self, root: Node, reference: Node, *, is_called: bool) -> str:
        """Returns the name of the far version."""
        name = reference.name
        self._first_use.setdefault(name, root)
        if not is_called:
            self._is_shared.add(name)
        self._edits.replace(reference.start, reference.end, [f"vnv_far_{name}_"])
        return f"vnv_far_{name}_"

    def finish(self) -> None:
        for name, root in self._first_use.items():
            # One whose address is taken is the same function in every file.
            linkage = "extern __attribute__((__weak__))"
            if name not in self._is_shared:
                linkage = "static __inline__"
            self._support.declare(root, f"{linkage} __typeof__({name}) vnv_far_{name}_;")
            self._support.want(name)
