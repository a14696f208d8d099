"""Guesses whether an address moves in small steps from one round of its loop to the next."""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache

from ...check.syntax import CASTS, pointer_and_index
from ...cparse.context import outermost
from ...cparse.tree import Kind, Node
from ...cparse.types import Declaration
from ..syntax import STEPS, update_of
from .routes import Route, route_to, unwrapped

_LARGEST_ELEMENT = 64  # bytes
_LARGEST_FACTOR = 8
_KEEPS_STEPS_SMALL = frozenset(("+", "-", "&", "%", "/", ">>", *STEPS))


def innermost_loop(node: Node) -> Node | None:
    while node.parent is not node:
        node = node.parent
        if node.kind in (Kind.FOR, Kind.WHILE, Kind.DO):
            return node
    return None


def moves_in_steps(route: Route) -> bool:
    """Also true of an address that does not move at all."""
    loop = innermost_loop(route.lvalue)
    return loop is not None and _Steps(_updates_in(loop)).is_steady_route(route)


class _Steps:
    def __init__(self, updates: dict[Declaration, list[Node]]) -> None:
        self._updates = updates
        self._followed: set[Declaration] = set()

    def is_steady_route(self, route: Route) -> bool:
        for step in route.steps:
            index = pointer_and_index(step)[1] if step.kind == Kind.INDEX else None
            is_far_apart = index and step.type.size > _LARGEST_ELEMENT and self._varies(index)
            if is_far_apart or (index and not self._is_steady(index)):
                return False
        return route.is_named or self._is_steady(route.base)

    def _varies(self, value: Node) -> bool:
        return any(n.kind == Kind.NAME and n.declaration in self._updates for n in value.walk())

    def _is_steady(self, value: Node) -> bool:
        value = unwrapped(value)
        kind, operands = value.kind, value.children
        if not self._varies(value) or value.declaration in self._followed:
            return True
        if kind == Kind.NAME and value.declaration:
            self._followed.add(value.declaration)
            return all(map(self._is_steady, self._updates[value.declaration]))
        if value.type.is_array or (kind == Kind.UNARY and value.operator == "&"):
            return self.is_steady_route(route_to(value if value.type.is_array else operands[0]))
        is_small = kind in CASTS or value.operator in _KEEPS_STEPS_SMALL
        if kind == Kind.BINARY and value.operator == "*":
            is_small = any(0 < (each.value or 0) <= _LARGEST_FACTOR for each in operands)
        return is_small and all(map(self._is_steady, operands))


@lru_cache(maxsize=64)
def _updates_in(loop: Node) -> dict[Declaration, list[Node]]:
    """The variables that change from one round to the next, each with the values it is given."""
    updates: dict[Declaration, list[Node]] = defaultdict(list)
    start = loop.for_parts()[0] if loop.kind == Kind.FOR else None
    for node in (n for part in loop.children if part is not start for n in part.walk()):
        if node.kind == Kind.VARIABLE and node.declaration:
            updates[node.declaration] += filter(None, [node.initialiser])
        elif node.kind == Kind.NAME and node.declaration and (update := update_of(outermost(node))):
            updates[node.declaration] += update.children[1:] if update.operator == "=" else []
    return dict(updates)
