"""Finds the pointers that are sure to lead to RAM, so that their accesses can stay as they are.

Such a pointer comes only from the address of an ordinary variable or literal, from a constant, or
from the C library's allocator. It is followed through local and static variables whose own address
is never taken, and through the parameters and results of static functions that are only called.
The order of statements is ignored: what may be far anywhere may be far everywhere.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from ...check import library
from ...check.syntax import CASTS, callee
from ...cparse.context import converted, outermost
from ...cparse.tree import Kind, Node
from ...cparse.types import Category, Declaration, Storage
from ...cparse.unit import Unit
from ..pointer_flow import parameters_of
from ..syntax import STEPS
from .routes import Route, is_persistent, route_to, unwrapped

# A variable, or a function for its result. None stands for whatever may be far.
Source = Declaration | None

_KEEPS_ORIGIN = (Kind.IMPLICIT_CAST, Kind.COMPOUND_ASSIGNMENT, Kind.SIZEOF, Kind.TYPEOF)
_RETURNS_RAM = ("__errno_location", "__errno", "__ctype_b_loc", "__getreent")
_MAY_USE_AN_ARENA = ("strdup", "strndup")  # their far versions follow a renamed malloc


class Origins:
    def __init__(self, unit: Unit) -> None:
        self._unit = unit
        self._flows_to: dict[Source, list[Declaration]] = defaultdict(list)
        for root in unit.roots:
            self._note(root, root)
            for node in unit.nodes(root):
                self._note(root, node)
        self._far: set[Source] = set()
        pending: list[Source] = [None]
        while pending:
            source = pending.pop()
            if source not in self._far:
                self._far.add(source)
                pending += self._flows_to[source]

    def may_be_far(self, pointer: Node) -> bool:
        return not self._far.isdisjoint(self._sources(pointer))

    def may_lead_far(self, route: Route) -> bool:
        return not self._far.isdisjoint(self._sources_of_route(route))

    def _note(self, root: Node, node: Node) -> None:
        kind = node.kind
        if kind == Kind.VARIABLE and node.declaration and node.type.is_address:
            if initialiser := node.initialiser:
                self._flow(initialiser, node.declaration)
        elif kind == Kind.RETURN and node.children and root.declaration:
            self._flow(node.children[0], root.declaration)
        elif kind == Kind.NAME and (name := node.declaration):
            if name.storage is Storage.FUNCTION:
                self._note_function(node, name)
            elif name.type.is_address:
                self._note_variable(outermost(node), name)

    def _note_variable(self, use: Node, variable: Declaration) -> None:
        user = use.parent
        if user.kind == Kind.BINARY and user.operator == "=" and use is user.children[0]:
            self._flow(user.children[1], variable)
        elif user.kind not in _KEEPS_ORIGIN and user.operator not in STEPS:
            self._flows_to[None].append(variable)

    def _note_function(self, name: Node, function: Declaration) -> None:
        definition = self._unit.functions.get(function)
        if definition is None or not function.is_static:
            return
        call = converted(name).parent
        is_called = call.kind == Kind.CALL and call.children[0] is converted(name)
        arguments = call.children[1:] if is_called else []
        for number, parameter in enumerate(parameters_of(definition)):
            if parameter.declaration and number < len(arguments):
                self._flow(arguments[number], parameter.declaration)
            elif parameter.declaration:
                self._flows_to[None].append(parameter.declaration)

    def _flow(self, value: Node, to: Declaration) -> None:
        if value.type.category is Category.POINTER or value.kind == Kind.INITIALISER_LIST:
            for source in self._sources(value):
                self._flows_to[source].append(to)

    def _sources(self, pointer: Node) -> Iterator[Source]:
        pending = [pointer]
        while pending:
            node = unwrapped(pending.pop())
            kind, category = node.kind, node.type.category
            if node.type.handle:
                yield None
            elif category is Category.ARRAY:
                yield from self._sources_of_route(route_to(node))
            elif category is not Category.POINTER:
                if category is not Category.FUNCTION and node.value is None:
                    yield None
            elif kind in CASTS or (kind == Kind.BINARY and node.operator in ("=", ",")):
                pending.append(node.children[-1])
            elif kind == Kind.UNARY and node.operator == "&":
                yield from self._sources_of_route(route_to(node.children[0]))
            elif kind in (Kind.BINARY, Kind.COMPOUND_ASSIGNMENT) or node.operator in STEPS:
                pending += (c for c in node.children if c.type.category is Category.POINTER)
            elif kind in (Kind.CONDITIONAL, Kind.OR_ELSE):
                pending += node.children[-2:]
            elif kind == Kind.CALL:
                yield from self._sources_of_result(node)
            elif kind != Kind.INTEGER:
                yield self._variable(node) if kind == Kind.NAME else None

    def _sources_of_route(self, route: Route) -> Iterator[Source]:
        if not route.is_named:
            yield from self._sources(route.base)
        elif is_persistent(self._unit, route.base) or route.base.kind in (
            Kind.GENERIC,
            Kind.CHOOSE,
        ):
            yield None

    def _sources_of_result(self, call: Node) -> Iterator[Source]:
        function = callee(call)
        if function in self._unit.functions:
            yield function if function and function.is_static else None
            return
        behaviour = library.behaviour(self._unit, function)
        name = function.name if function else ""
        allocates_ram = behaviour and behaviour.allocates and not name.endswith(_MAY_USE_AN_ARENA)
        if not (name in _RETURNS_RAM or allocates_ram):
            yield None

    def _variable(self, name: Node) -> Source:
        """None unless every assignment to it is seen here."""
        variable = name.declaration
        if variable is None or variable.type.is_volatile or is_persistent(self._unit, name):
            return None
        if variable.storage is Storage.PARAMETER:
            root = name
            while root.parent is not root:
                root = root.parent
            return variable if root.declaration and root.declaration.is_static else None
        return variable if variable.storage is not Storage.GLOBAL or variable.is_static else None
