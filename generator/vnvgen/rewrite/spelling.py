"""How rewritten code names its temporaries, and the types and macros that it needs.

The user's function may declare a variable called `size_t`, so no type name is taken for granted.
"""

from __future__ import annotations

from ..cparse.tree import Kind, Node
from ..cparse.unit import Unit
from .edits import Code, quote

SIZE_TYPE = "__typeof__(sizeof 0)"

_DECLARES_NAME = frozenset((Kind.VARIABLE, Kind.PARAMETER, Kind.TYPEDEF, Kind.ENUMERATOR))
_NEEDS_NO_PARENTHESES = frozenset(
    (Kind.NAME, Kind.INTEGER, Kind.FLOAT, Kind.CHARACTER, Kind.MEMBER, Kind.INDEX, Kind.CALL)
)


class Spelling:
    """For one function. With `for_reading` it uses macros such as offsetof, which are easier to
    read. Without, it writes what they stand for, since the text is already preprocessed."""

    def __init__(self, unit: Unit, function: list[Node], *, for_reading: bool) -> None:
        self.for_reading = for_reading
        self.pointer_size = unit.pointer_size
        # C leaves the order of arguments open, but a program may rely on its compiler's order.
        self.is_right_to_left = not unit.is_clang and unit.target.startswith(("x86", "i686"))
        self._names = 0
        self._local_names = {node.name for node in function if node.kind in _DECLARES_NAME}

    def is_hidden(self, type_name: str) -> bool:
        """Whether the function gives this name another meaning, in any of its blocks."""
        return type_name in self._local_names

    def type_name(self, usual: str, if_hidden: str) -> str:
        return if_hidden if self.is_hidden(usual) else usual

    @property
    def size_type(self) -> str:
        """size_t may not be declared yet in a callee that gets checks, so typeof stands for it."""
        return self.type_name("size_t", SIZE_TYPE) if self.for_reading else SIZE_TYPE

    def new_name(self, role: str) -> str:
        self._names += 1
        return f"vnv_{role}{self._names}_"

    def guard(self, name: str) -> str:
        cleanup = "VNV_CLEANUP_(vnv_release)"
        if not self.for_reading:
            cleanup = "__attribute__((__cleanup__(vnv_release)))"
        return f"vnv_guard {name} {cleanup} = {{0}}; "

    def loan(self, name: str) -> str:
        return f"struct vnv_loan_ {name} __attribute__((__cleanup__(vnv_end_loan_))); "

    def member(self, compound: str, path: str) -> str:
        return (
            f"VNV_MEMBER_({compound}, {path})" if self.for_reading else f"(({compound} *)0)->{path}"
        )

    def offset(self, compound: str, path: str) -> str:
        offsetof = "offsetof" if self.for_reading else "__builtin_offsetof"
        return f"{offsetof}({compound}, {path})" if path else "0"


def grouped(node: Node) -> Code:
    """The node's text, in parentheses unless it is sure to need none."""
    is_tight = node.bare().kind in _NEEDS_NO_PARENTHESES
    return [quote(node)] if is_tight else ["(", quote(node), ")"]
