"""Puts the far version of a function of the C library in place of each reference to it.

References are renamed, and not only calls, since programs keep such functions in pointers. The far
versions are in vnv/internal/far_library.h, which goes at the end of the file.

If a system header declares the function, its far version takes its type from there. A builtin has
no declaration, and one of the program's own may be old-style, in a block, or a little wrong. The
far version then stands alone: it has its own prototype, and calls the function by another name.
"""

from __future__ import annotations

import re
from functools import cache, cached_property

from ...cparse.tree import Kind, Node
from ...cparse.types import Category, Declaration, Storage, Type
from ...cparse.unit import Unit
from ...resources import INCLUDE
from ..edits import Edits
from .functions import declare_mark
from .support import Support

# Headers turn memcpy into __builtin_memcpy, __builtin___memcpy_chk or __memcpy_ichk.
_DECORATED = re.compile(r"__builtin_(\w+)|__(\w+)_ichk")
# A program that leaves out their header may well mean functions of its own.
_ORDINARY_WORDS = ("index", "rindex", "remove", "rename")
# A program may have its own, which take their memory from an arena.
_OFTEN_REPLACED = ("strdup", "strndup")
# With a small constant size, these become word accesses.
_ALWAYS_INLINED = ("memcpy", "memmove", "memset", "memcmp")


@cache
def _names() -> frozenset[str]:
    headers = (INCLUDE / "vnv/internal").glob("far_library*.h")
    texts = (path.read_text(encoding="utf-8") for path in headers)
    return frozenset(name for text in texts for name in re.findall(r"VNV_WANTS_(\w+)_\b", text))


def _plain(name: str) -> str:
    decorated = _DECORATED.fullmatch(name)
    return (decorated[1] or decorated[2]) if decorated else name


class Library:
    def __init__(self, unit: Unit, edits: Edits, support: Support) -> None:
        self._unit = unit
        self._edits = edits
        self._support = support
        self._first_use: dict[str, Node] = {}
        self._is_shared: set[str] = set()
        self._is_builtin: set[str] = set()

    def has(self, function: Declaration | None) -> bool:
        """Whether there is a far version. A function that this file defines is its own."""
        if function is None or function.storage is not Storage.FUNCTION:
            return False
        if _plain(function.name) not in _names() or function in self._unit.functions:
            return False
        if function.name.startswith("__") or not self._unit.is_users(function.offset):
            return True
        if function.name in _ORDINARY_WORDS:
            return _takes_text(function.type)
        return function.name != "strftime"  # which needs its header's struct

    def rename(self, root: Node, reference: Node, *, is_called: bool) -> str:
        """Returns the name of the far version."""
        written, name = reference.name, _plain(reference.name)
        self._first_use.setdefault(name, root)
        if not is_called:
            self._is_shared.add(name)
        if written.startswith("__builtin_"):
            self._is_builtin.add(name)
        code = far = f"vnv_far_{name}_"
        function = reference.declaration
        if function and self._may_be_users(function):
            code = f"(__typeof__({written}) *)(void (*)(void)){far}"
            if is_called:  # another far file may define it
                mark = declare_mark(self._support, function)
                code = f"(void (*)(void)){written} == {mark} ? {written} : {code}"
            code = f"(*({code}))"
        self._edits.replace(reference.start, reference.end, [code])
        return far

    def finish(self) -> None:
        for name, root in self._first_use.items():
            if name in self._is_shared:  # it is then the same function in every file
                linkage = "extern __attribute__((__weak__))"
            else:
                is_inlined = name in _ALWAYS_INLINED
                linkage = "static __inline__" + " __attribute__((__always_inline__))" * is_inlined
            function = self._of_system_headers.get(name)
            # Some headers declare a __memmove_chk that is unlike the builtin.
            is_checking_builtin = name in self._is_builtin and name.endswith("_chk")
            if (
                function
                and self._unit.is_declared_before(function, root)
                and not is_checking_builtin
            ):
                self._support.declare(root, f"{linkage} __typeof__({name}) vnv_far_{name}_;")
                self._support.want(name)
            else:
                self._support.want_alone(name, linkage, is_builtin=name in self._is_builtin)

    @cached_property
    def _of_system_headers(self) -> dict[str, Declaration]:
        return {
            function.name: function
            for function in self._unit.declarations()
            if function.name in self._first_use and not self._unit.is_users(function.offset)
        }

    def _may_be_users(self, function: Declaration) -> bool:
        """False if its first use declares it, as C89 allows."""
        at = function.offset
        if function.name.startswith("__") or not self._unit.is_users(at):
            return function.name in _OFTEN_REPLACED
        around = (root for root in self._unit.roots if root.start <= at < root.end)
        nodes = (node for root in around for node in self._unit.nodes(root))
        return not any(node.kind == Kind.NAME and node.start == at for node in nodes)


def _takes_text(function: Type) -> bool:
    """Whether it starts with a string, and returns one or an int. Old-style, it must return one."""
    first = function.parameters[0] if function.parameters else function.result
    result = function.result.canonical
    is_text = first.category is Category.POINTER and first.canonical in ("char *", "const char *")
    return is_text and len(function.parameters) <= 2 and result in ("char *", "int")
