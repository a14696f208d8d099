"""What the checker knows of a value: a set of traits, each saying where it may have come from."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from enum import IntEnum, auto
from typing import Any, NamedTuple

from ..cparse.tree import Node
from .extents import Extent
from .ranges import Range
from .terms import Term

# A way into a struct or an array: members' names and indices.
Path = tuple[str | int, ...]
ANY = "<any>"  # an index that is not constant, or a member of a union
POINTEE = "<pointee>"  # only in an Origin
_LONGEST_PATH = 6


class Is(IntEnum):
    """The kinds of trait. Each comment starts with what such a trait has as its `subject`."""

    BORROWED = auto()  # a Borrow: points into a guard's object, or is a scoped handle
    ENDED = auto()  # a Borrow: it was borrowed, and the borrow is over
    DELETED = auto()  # the call that deleted the handle's object
    GUARDED = auto()  # a Borrow: a guard is open on the handle's object
    POINTING = auto()  # a variable or a compound literal
    GIVEN = auto()  # an Origin: whatever the caller passed
    INSIDE = auto()  # a Target: points into an object that is reached without a guard
    ADDRESS = auto()  # the conversion that hid an ordinary pointer in it
    RAM = auto()  # no subject: it is sure to be an address in RAM, and is being stored in a heap
    HANDLE = auto()  # the handle that was converted to another type
    REPLACED = auto()  # no subject: this part no longer holds what the caller passed


class Trait(NamedTuple):
    """One thing that may be true of a value."""

    kind: Is
    subject: Any = None
    within: Path = ()  # for POINTING and GIVEN: the part of the pointee that it points to
    at: Node | None = None  # what ended a guard, or let a scoped handle out of its block


class Content(NamedTuple):
    """One item of a Value: `trait` may apply to the part at `path`, but only while all the facts
    in `when` hold."""

    trait: Trait
    path: Path = ()
    when: frozenset[tuple[Term, Range]] = frozenset()


Value = frozenset[Content]
NOTHING: Value = frozenset()


class Origin(NamedTuple):
    """What is found by following `path` from an argument, on entry to the function."""

    argument: int
    path: Path = ()


class Target(NamedTuple):
    """An object, a variable or an array's element, as an expression names it."""

    node: Node
    term: Term | None
    value: Value = NOTHING
    extent: Extent = ()
    has_pointers: bool = False  # whether its type has stored pointers


class Borrow:
    """One guard, span or scoped object, as of the place in the source that makes it."""

    def __init__(self, at: Node, *, writes: bool = True, scope: Node | None = None) -> None:
        self.at = at
        self.writes = writes
        self.scope = scope  # the block of a scoped object; None for a guard
        self.is_local = True  # false if the guard outlives the function, so that nothing escapes
        self.term = Term(order=at.start)  # names the object, even if its handle is reassigned
        self.is_span = False
        self.is_in_heap = True  # false for a span that may be of RAM
        self.has_pointers = False  # as Target's
        self.owner = NOTHING  # the traits of that handle
        self.holders: set[Hashable] = set()  # all that have ever had a trait of this borrow
        self.signs_of_success: dict[Term, Range] = {}  # if acquiring may fail: any shows it did not

    @property
    def noun(self) -> str:
        return "span" if self.is_span else "guard"


def value_with(kind: Is, subject: object = None, within: Path = ()) -> Value:
    """A value that has this one trait."""
    return frozenset((Content(Trait(kind, subject, within)),))


def traits(value: Value, kind: Is) -> list[Trait]:
    """The traits of this kind that the value itself has, not those of its parts."""
    return [content.trait for content in value if content.trait.kind is kind and not content.path]


def is_scoped(trait: Trait) -> bool:
    return trait.kind is Is.BORROWED and trait.subject.scope is not None


def without(value: Value, *kinds: Is) -> Value:
    return frozenset(c for c in value if c.trait.kind not in kinds) if value else value


def placed(value: Value, path: Path) -> Value:
    """`value` as the part at `path` of something larger."""
    if not path:
        return value
    moved = (Content(trait, path + inner, when) for trait, inner, when in value)
    return frozenset(content for content in moved if len(content.path) <= _LONGEST_PATH)


def overlap(one: Path, other: Path) -> bool:
    return all(a == b or ANY in (a, b) for a, b in zip(one, other, strict=False))


def part(value: Value, path: Path) -> Value:
    """The value of the member or element at `path`."""
    if not path:
        return value
    depth = len(path)
    near = [content for content in value if overlap(content.path, path)]
    found = [
        Content(trait, inner[depth:], when) for trait, inner, when in near if len(inner) >= depth
    ]
    replaced = [len(c.path) for c in near if c.trait.kind is Is.REPLACED and len(c.path) <= depth]
    for trait, inner, _ in near:
        if trait.kind is Is.GIVEN and max(replaced, default=0) <= len(inner) < depth:
            deeper = trait.subject.path + path[len(inner) :]
            if len(deeper) <= _LONGEST_PATH:
                found.append(Content(Trait(Is.GIVEN, Origin(trait.subject.argument, deeper))))
    return frozenset(found)


def with_part(value: Value, path: Path, new: Value) -> Value:
    """`value` after `new` is stored at `path`. If an index is unknown, every element loses its
    old traits: in doubt, the checker accepts."""
    if not path:
        return new
    kept = [c for c in value if len(c.path) < len(path) or not overlap(c.path, path)]
    if any(content.trait.kind is Is.GIVEN for content in kept):
        new |= value_with(Is.REPLACED)
    return placed(new, path).union(kept)


def advanced(pointer: Value, steps: Iterable[str | int]) -> Value:
    """A pointer to a part of what `pointer` points to."""
    path = tuple(steps)
    return frozenset(
        content._replace(
            trait=Trait(trait.kind, trait.subject, (trait.within + path)[:_LONGEST_PATH])
        )
        if (trait := content.trait).kind in (Is.POINTING, Is.GIVEN)
        else content
        for content in pointer
    )
