"""Which bytes of a VNV_ARRAY or a VNV_VARIABLE an expression names, and whether two overlap.

The span of four elements at `&table[i].name[2]` has the steps: "table", the index `i` plus 0 to 1,
"name", and the indices 2 to 6.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..cparse.context import converted
from ..cparse.tree import Kind, Node
from . import syntax
from .interface import Interface
from .terms import Term, Terms


class Indices(NamedTuple):
    """From `base + first` up to `base + end`. Constants have no base."""

    base: Term | None
    first: int
    end: int


Extent = tuple[str | Indices, ...]  # empty if it is not known


def overlap(one: Extent, other: Extent) -> bool:
    """Whether they are sure to share a byte."""
    return bool(one and other) and all(map(_steps_overlap, one, other))


def _steps_overlap(one: str | Indices, other: str | Indices) -> bool:
    if isinstance(one, str) or isinstance(other, str):
        return one == other
    return one.base is other.base and one.first < other.end and other.first < one.end


def bases(extent: Extent) -> list[Term]:
    return [step.base for step in extent if isinstance(step, Indices) and step.base]


class Extents:
    def __init__(self, interface: Interface, terms: Terms) -> None:
        self._interface = interface
        self._terms = terms

    def of_element(self, array: str, indices: Sequence[Node]) -> Extent:
        steps = [step for index in indices if (step := self._indices(index))]
        return (array, *steps) if len(steps) == len(indices) else ()

    def of_access(self, element: Node) -> Extent:
        """Of an element or a variable, narrowed by the members and indices that follow it."""
        node = element
        while True:
            user = converted(node).parent
            is_indexed = node.type.is_array and user.kind == Kind.INDEX
            if not (is_indexed or user.operator == "."):
                return self._of_lvalue(node)
            node = user

    def of_span(self, start: Node, count: Node) -> Extent:
        """A count that is not constant is taken to be at least 1."""
        node, number = start.bare(), self._terms.number(count)
        if node.kind == Kind.UNARY and node.operator == "&":
            extent = self._of_lvalue(node.children[0])
        elif node.kind == Kind.BINARY and node.operator == "+":
            extent = self._of_index(*syntax.pointer_and_index(node))
        else:
            array = self._of_lvalue(node) if node.type.is_array else ()
            extent = (*array, Indices(None, 0, 1)) if array else ()
        if extent and number and isinstance(last := extent[-1], Indices):
            return (*extent[:-1], last._replace(end=last.first + number))
        return extent

    def _of_lvalue(self, node: Node) -> Extent:
        node = node.bare()
        if node.kind == Kind.INDEX:
            return self._of_index(*syntax.pointer_and_index(node))
        if node.operator == ".":
            whole = self._of_lvalue(node.children[0])
            return (*whole, node.name) if whole and node.name else whole
        return (node.name,) if self._interface.names_array(node) else ()

    def _of_index(self, array: Node, index: Node) -> Extent:
        whole = self._of_lvalue(array) if array.bare().type.is_array else ()
        step = self._indices(index) if whole else None
        return (*whole, step) if step else ()

    def _indices(self, index: Node) -> Indices | None:
        if (number := self._terms.number(index)) is not None:
            return Indices(None, number, number + 1)
        term = self._terms.exact(index)
        if term is None:
            return None
        base, lead = self._terms.split(index, term)
        return Indices(base, lead, lead + 1)
