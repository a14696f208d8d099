"""Finds the *calm* statements: those in which only a far access can swap or write back."""

from __future__ import annotations

import re

from ...check.library import is_of_library
from ...check.syntax import callee
from ...cparse.tree import Kind, Node
from ...cparse.types import Category, Declaration
from ...cparse.unit import Unit
from .functions import Functions
from .origins import Origins
from .routes import is_persistent, is_step, route_to

LARGE_STRUCT = 32  # bytes: a larger one is assigned by a call

_IS_ARITHMETIC = re.compile(
    r"__builtin_(?:expect|constant_p|bswap\d+|(?:clz|ctz|popcount)l*)|l*abs|"
    r"(?:__builtin_)?(?:fabs|sqrt|sin|cos|tan|atan2?|exp|log|pow|floor|ceil|round|fmin|fmax)[fl]?"
)
_ENDS_IN_PRAGMA = re.compile(rb"#pragma.*\n(?:#.*\n|\s)*$")
_WAYS_IN = (Kind.LABEL, Kind.CASE, Kind.DEFAULT, Kind.ATTRIBUTED_STATEMENT)


class Calm:
    def __init__(self, unit: Unit, origins: Origins, functions: Functions) -> None:
        self._unit = unit
        self._origins = origins
        self._functions = functions
        self._is_harmless: dict[Declaration, bool] = {}
        self._disturbed: set[Node] = set()
        self._starts: dict[Node, Node | None] = {}

    def look_at(self, function: Node) -> None:
        """Must come before start_around() for the nodes of this function."""
        self._disturbed = {function, function.children[-1]}
        self._starts = {}
        for node in self._unit.nodes(function):
            if node.kind in _WAYS_IN or self._disturbs(node):
                while node not in self._disturbed:
                    self._disturbed.add(node)
                    node = node.parent

    def start_around(self, node: Node) -> Node | None:
        """The first of the longest row of calm statements around the node, if there is one."""
        statement = None
        while node not in self._disturbed:
            statement = node if _is_statement(node) else statement
            node = node.parent
        if statement and statement not in self._starts:
            self._find_starts(statement)
        return self._starts[statement] if statement else None

    def _find_starts(self, statement: Node) -> None:
        """A pragma has to stay next to its loop, so no row starts behind one."""
        start = None
        for each in (
            statement.parent.children if statement.parent.kind == Kind.BLOCK else [statement]
        ):
            if each in self._disturbed:
                start = None
            elif start is None:
                before = self._unit.text[max(each.start - 400, 0) : each.start]
                start = None if b"#pragma" in before and _ENDS_IN_PRAGMA.search(before) else each
            self._starts[each] = start

    def _disturbs(self, node: Node) -> bool:
        if node.kind == Kind.BINARY and node.operator == "=":
            return node.type.category is Category.COMPOUND and node.type.size > LARGE_STRUCT
        return self._may_call_heap(node)

    def _may_call_heap(self, node: Node) -> bool:
        kind = node.kind
        if kind == Kind.CALL:
            return not self._is_harmless_call(node)
        if kind == Kind.DECLARATIONS:
            return b"cleanup" in node.text or node.text.startswith(b"__label__")
        is_of_handle = is_step(node) and any(child.type.handle for child in node.children)
        return is_of_handle or kind in (Kind.OPAQUE, Kind.ASM)

    def _is_harmless_call(self, call: Node) -> bool:
        function = callee(call)
        if function is None:
            return False
        if not self._functions.is_far(function):
            is_known = is_of_library(self._unit, function)  # a program may have a log() of its own
            return function.is_noreturn or bool(
                is_known and _IS_ARITHMETIC.fullmatch(function.name)
            )
        if function not in self._is_harmless:
            self._is_harmless[function] = False  # the answer for a recursive call
            nodes = self._unit.nodes(self._unit.functions[function])
            self._is_harmless[function] = not any(map(self._may_swap, nodes))
        return self._is_harmless[function]

    def _may_swap(self, node: Node) -> bool:
        if is_step(node) and self._origins.may_lead_far(route_to(node)):
            return True
        return is_persistent(self._unit, node) or self._may_call_heap(node)


def _is_statement(node: Node) -> bool:
    """Whether it stands where another statement could be put in front of it, or around it."""
    parent = node.parent
    if parent.kind == Kind.BLOCK:
        return True
    if parent.kind in (Kind.IF, Kind.DO):
        return (node is parent.children[0]) == (parent.kind == Kind.DO)
    return parent.kind in (Kind.WHILE, Kind.FOR) and node is parent.children[-1]
