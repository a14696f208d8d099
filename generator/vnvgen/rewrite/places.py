"""What an access names: an object or an array's element, and a path of members and indices."""

from __future__ import annotations

from typing import NamedTuple

from ..cparse.context import outermost
from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Declaration, Type
from .syntax import Refusal

# A sum: each term has its sign, "+" or "-". With none it is 0, as in `*p->array`.
Terms = list[tuple[str, Node]]


class Index(NamedTuple):
    """One subscript, and the type of the array that it goes into."""

    terms: Terms
    array: Type


Step = Declaration | Index


class Place:
    """What one access names.

    For `p->path[i].x`, `name` is "node", `handle` is `p`, and `steps` are `path`, `[i]` and `x`.
    For `history[i].value`, `name` is "history", `handle` is None, `element` is `[i]` and `steps` is
    `value`.
    """

    __slots__ = ("element", "handle", "is_pointer", "is_variable", "name", "node", "steps", "type")

    def __init__(self, name: str, handle: Node | None, node: Node) -> None:
        self.name = name
        self.handle = handle
        self.is_variable = not handle and not node.type.is_array  # a VNV_VARIABLE
        self.element: list[Index] = []
        self.steps: list[Step] = []
        self.type = node.type
        # The whole access. With `is_pointer` it gives the place's address, else it is the place.
        self.node = node
        self.is_pointer = False

    @property
    def operands(self) -> list[Node]:
        indices = [step for step in (*self.element, *self.steps) if isinstance(step, Index)]
        terms = [term for index in indices for _, term in index.terms]
        return [self.handle, *terms] if self.handle else terms

    @property
    def bit_width(self) -> int | None:
        last = self.steps[-1] if self.steps else None
        return last.bit_width if isinstance(last, Declaration) else None

    @property
    def member_steps(self) -> list[Step]:
        """The steps without the indices at their end. An address that points into an array may be
        moved anywhere in that array."""
        steps = list(self.steps)
        while steps and isinstance(steps[-1], Index):
            steps.pop()
        return steps

    @property
    def member(self) -> Declaration | None:
        """The innermost member that it lies in; None for a whole object or element."""
        last = next(reversed(self.member_steps), None)
        return last if isinstance(last, Declaration) else None

    @property
    def is_in_array(self) -> bool:
        """Whether that member is an array."""
        return self.member is not None and self.member.type.is_array

    @property
    def is_whole_element(self) -> bool:
        return not (self.handle or self.is_variable or self.steps)

    @property
    def lacks_element(self) -> bool:
        """Whether this is a VNV_ARRAY, or a row of one."""
        return self.is_whole_element and self.type.is_array

    def add_member(self, member: Node) -> None:
        if member.declaration and member.declaration.name:
            self.steps.append(member.declaration)
        self.node, self.type = member, member.type

    def add_index(self, terms: Terms) -> None:
        (self.element if self.lacks_element else self.steps).append(Index(terms, self.type))
        self.type = self.type.target or self.type


def place_at(origin: Node, name: str) -> Place:
    """The longest access that starts with `handle->member`, `*handle` or the name of an array."""
    place = Place(name, None if origin.kind == Kind.NAME else origin.children[0], origin)
    if origin.kind == Kind.MEMBER:
        place.add_member(origin)
    while _extend(place):
        pass
    is_array_plus_offset = place.is_whole_element and place.node.kind == Kind.BINARY
    if place.lacks_element or is_array_plus_offset:
        raise beyond_element(origin, name)
    return place


def beyond_element(node: Node, array: str) -> Refusal:
    return Refusal(
        node,
        f"the elements of `{array}` are not in memory together, so a pointer reaches only one",
        f"compile the file with --far, index one element at a time, or copy a range with "
        f"{array}_read() or {array}_write()",
    )


def _extend(place: Place) -> bool:
    """Adds the expression around the access to it, if that selects a part of the same place."""
    node = outermost(place.node)
    parent = node.parent
    if parent.kind == Kind.UNARY and parent.operator == "&":
        return _extend_pointer(place, parent, into_array=False)
    if place.type.is_array:
        decayed = parent if parent.kind == Kind.IMPLICIT_CAST else place.node
        return _extend_pointer(place, decayed, into_array=True)
    if parent.kind == Kind.MEMBER:
        place.add_member(parent)
        return True
    return False


def _extend_pointer(place: Place, pointer: Node, *, into_array: bool) -> bool:
    """Treats `*(array + i)`, `i[array]` and `(&member)->x` as steps too, so that their indices are
    checked. Returns whether the pointer is dereferenced, so that more steps may follow."""
    indices = place.steps or place.element
    last = indices[-1] if indices and not into_array else None
    terms: Terms = []
    while into_array or isinstance(last, Index):
        node = outermost(pointer)
        parent = node.parent
        is_offset = parent.kind == Kind.BINARY and parent.operator in ("+", "-")
        other = parent.children[parent.children[0] is node] if is_offset else node
        if other.type.category not in (Category.INTEGER, Category.BOOL):
            break
        terms.append((parent.operator, other))
        pointer = parent

    node = outermost(pointer)
    parent = node.parent
    is_indexed = parent.kind == Kind.INDEX and (into_array or isinstance(last, Index))
    if is_indexed:
        terms.append(("+", parent.children[parent.children[0] is node]))
    is_followed = is_indexed or parent.kind == Kind.MEMBER
    is_followed = is_followed or (parent.kind == Kind.UNARY and parent.operator == "*")
    if isinstance(last, Index):
        last.terms.extend(terms)
    elif into_array and (is_followed or terms or not place.lacks_element):
        place.add_index(terms)

    place.node, place.is_pointer = (parent, False) if is_followed else (pointer, True)
    if parent.kind == Kind.MEMBER:
        place.add_member(parent)
    return is_followed
