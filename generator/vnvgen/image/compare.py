"""What migration does to each field, by the rules that the runtime applies when it opens a heap."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from typing import Literal, NamedTuple

from ..stored_format import Kind
from .catalogue import Catalogue, Root, Type
from .description import COMPOUNDS, ChildList, Node

Outcome = Literal["kept", "added", "renamed", "converted", "lost"]

# After this many rows, a struct that has been listed before gets one row that refers back to it.
_MOST_ROWS = 20_000
_MOST_REMARKS = 20  # in one row
_WORST_FIRST: tuple[Outcome, ...] = ("lost", "converted", "added", "renamed", "kept")


class Change(NamedTuple):
    """One row of `vnvgen diff`. `path` is spelled as in vnv_loss.field."""

    outcome: Outcome
    path: str
    detail: str = ""


class FieldPair(NamedTuple):
    """A field and its match. Arrays give a pair for each rank, and one for their elements."""

    path: str
    old: Node
    new: Node
    has_address: bool  # a queue's elements have none


def compare(old: Catalogue, new: Catalogue) -> list[Change]:
    """The outcome for each type, field and root. Both need a description, and one byte order."""
    return Comparison(old, new).changes


def _names(node: Node) -> tuple[str, ...]:
    """The current name and the earlier ones. An anonymous union has those of its first member."""
    while node.is_anonymous and node.children:
        node = node.children[0]
    return (node.name, *node.was)


def _match(old: Sequence[Node], new: Sequence[Node]) -> dict[Node, Node]:
    """For each new node, the old node with its name, or else with one of its earlier names."""
    by_name = {_names(node)[0]: node for node in reversed(old)}
    matches = ((node, [by_name[name] for name in _names(node) if name in by_name]) for node in new)
    return {node: found[0] for node, found in matches if found}


@cache
def match_children(old: ChildList, new: ChildList) -> dict[Node, Node]:
    return _match(old.nodes, new.nodes)


def _first_few(remarks: Iterable[str]) -> list[str]:
    found = list(remarks)
    more = len(found) - _MOST_REMARKS
    return [*found[:_MOST_REMARKS], f"and {more} more"] if more > 0 else found


def _family(node: Node) -> Kind:
    """A value is carried over only within its family. A variable is an array of one element."""
    return {Kind.SIGNED: Kind.UNSIGNED, Kind.VARIABLE: Kind.ARRAY}.get(node.kind, node.kind)


class _EnumField(NamedTuple):
    """All that matters about a field of enum type. It is a cache key, to compare each enum once."""

    child_list: ChildList
    width: int
    limits: tuple[int, int]

    def fits(self, value: int) -> bool:
        return self.width >= 64 or self.limits[0] <= value <= self.limits[1]


def _enum_field(field: Node) -> _EnumField:
    return _EnumField(field.child_list, field.width, field.limits)


def _first_member(node: Node) -> Node:
    return _first_member(node.children[0]) if node.is_anonymous and node.children else node


def _node(type_: Type) -> Node:
    assert type_.node
    return type_.node


def _spell(node: Node, catalogue: Catalogue) -> str:
    """The type of a field, much as C would write it."""
    lengths = ""
    if node.kind == Kind.VARIABLE:
        node = node.element
    if node.kind == Kind.ARENA:
        return f"arena[{node.size}]"
    while node.kind == Kind.ARRAY:
        lengths += f"[{node.length or ''}]"
        node = node.element
    if node.kind == Kind.QUEUE:
        return f"queue of {_spell(node.element, catalogue)}"
    if node.kind == Kind.HANDLE:
        return f"{catalogue.types[node.target].name}_handle{lengths}"
    if node.kind == Kind.FLOAT:
        return {4: "float", 8: "double"}.get(node.size, "long double") + lengths
    if _family(node) != Kind.UNSIGNED:
        name = node.kind.name.lower()
    elif node.bits:
        name = "signed" if node.is_signed else "unsigned"
    else:
        name = f"{'' if node.is_signed else 'u'}int{node.width}_t"
    return name + lengths + (f":{node.bits}" if node.bits else "")


class Comparison:
    def __init__(self, old: Catalogue, new: Catalogue) -> None:
        self.old, self.new = old, new
        old_types = {_node(type_): type_ for type_ in old.types}
        matches = _match(list(old_types), [_node(type_) for type_ in new.types])
        # For each new type, the old one whose objects it takes over.
        self.sources = {
            type_: old_types[source]
            for type_ in new.types
            if (source := matches.get(_node(type_))) and _are_alike(old_types[source], type_)
        }
        self._moves = self._find_moves()
        self.sources |= {variable: root.type for variable, root in self._moves.items()}
        self.fields: list[FieldPair] = []
        self._is_in_queue = False
        self._rows = 0
        # For each pair of structs that has been listed: at which path, and its worst outcome.
        self._listed: dict[tuple[ChildList, ChildList], tuple[str, Outcome]] = {}
        self._unchanged: dict[tuple[ChildList, ChildList, int], bool] = {}
        self.changes = list(self._changes())

    @property
    def unstored_types(self) -> list[Type]:
        """The object types that only live on in variables. Any other objects of them are lost."""
        objects = {old for new, old in self.sources.items() if new.category == "object"}
        moved = dict.fromkeys(root.type for root in self._moves.values())
        return [type_ for type_ in moved if type_ not in objects]

    def _find_moves(self) -> dict[Type, Root]:
        """The old root object that each variable takes over. No handle could follow it there."""
        stored = {root.name: root for root in self.old.roots}
        targets = self.new.handle_targets
        handled = {old for new, old in self.sources.items() if new in targets}
        moves = {}
        for root in self.new.roots:
            source = _namesake(root, stored)
            is_vacant = root.type.category == "variable" and root.type not in self.sources
            if (
                is_vacant
                and source
                and source.type.category == "object"
                and source.type not in handled
            ):
                moves[root.type] = source
        return moves

    def _changes(self) -> Iterator[Change]:
        for type_ in self.new.types:
            self._is_in_queue = type_.category == "queue"
            if type_ in self._moves:
                yield from self._move(self._moves[type_], type_)
            elif source := self.sources.get(type_):
                yield from self._field(_node(source), _node(type_), type_.name)
            else:
                yield Change("added", type_.name, f"a new {_noun(type_)}")
        survivors = set(self.sources.values())
        for type_ in self.old.types:
            if type_ not in survivors:
                yield Change("lost", type_.name, f"this {_noun(type_)} is removed")
        yield from self._roots()

    def _move(self, root: Root, variable: Type) -> Iterator[Change]:
        value = _node(variable).element
        named = replace(value, name=variable.name, was=())
        whole, *members = self._field(
            replace(_node(root.type), name=root.name), named, variable.name
        )
        outcome: Outcome = "lost" if whole.outcome == "lost" else "converted"
        yield Change(outcome, whole.path, f"a root becomes a variable; {whole.detail}")
        yield from members

    def _roots(self) -> Iterator[Change]:
        """For object roots only: any other root has the outcome of its type."""
        stored = {root.name: root for root in self.old.roots}
        unmatched = {name for name, root in stored.items() if root.type.category == "object"}
        unmatched -= {root.name for root in self._moves.values()}
        for root in self.new.roots:
            if root.type.category != "object":
                continue
            source = _namesake(root, stored)
            if not source or source.type.category != "object":
                yield Change("added", root.name, f"a new root, of type {root.type.name}")
                continue
            unmatched.discard(source.name)
            if self.sources.get(root.type) is not source.type:
                detail = f"the root's type changes: {source.type.name} -> {root.type.name}"
                yield Change("lost", source.name, detail)
            elif source.name != root.name:
                yield Change("renamed", root.name, f"a root, was {source.name}")
            else:
                yield Change("kept", root.name, f"a root, of type {root.type.name}")
        for name in sorted(unmatched):
            yield Change("lost", name, "this root is removed")

    def _field(self, old: Node, new: Node, path: str) -> Iterator[Change]:
        before, after = _spell(old, self.old), _spell(new, self.new)
        spelling = after if before == after else f"{before} -> {after}"
        old_name = _names(old)[0]
        renamed = f", was {old_name}" if old_name != _names(new)[0] else ""
        losses = []
        while _family(old) == _family(new) and _family(new) in (Kind.ARRAY, Kind.QUEUE):
            self.fields.append(FieldPair(path, old, new, not self._is_in_queue))
            if new.size and (old.is_flexible or old.length > new.length):
                losses.append("what does not fit is cut off")
            old, new = old.element, new.element
        self.fields.append(FieldPair(path, old, new, not self._is_in_queue))
        losses += self._losses(old, new)
        conversion = "" if losses else self._conversion(old, new)

        if losses:
            yield Change("lost", path, f"{spelling}{renamed}: {'; '.join(dict.fromkeys(losses))}")
        elif (
            conversion
            or (before != after and new.kind != Kind.HANDLE)
            or _lengths_differ(before, after)
        ):
            yield Change("converted", path, f"{spelling}{renamed}{conversion}")
        else:
            yield Change("renamed" if renamed else "kept", path, spelling + renamed)
        if old.kind == new.kind == Kind.STRUCT:
            yield from self._struct(old, new, path)

    def _struct(self, old: Node, new: Node, path: str) -> Iterator[Change]:
        listed = self._listed.get((old.child_list, new.child_list))
        if listed and self._rows > _MOST_ROWS:
            yield Change(listed[1], f"{path}.*", f"as in {listed[0]}")
            return
        self._rows += max(len(old.children), len(new.children))
        changes = list(self._members(old, new, path))
        outcome: Outcome = min(
            (each.outcome for each in changes), key=_WORST_FIRST.index, default="kept"
        )
        self._listed.setdefault((old.child_list, new.child_list), (path, outcome))
        yield from changes

    def _members(self, old: Node, new: Node, path: str) -> Iterator[Change]:
        matches = match_children(old.child_list, new.child_list)
        for member in new.children:
            inner = f"{path}.{_names(member)[0]}"
            if member in matches:
                yield from self._field(matches[member], member, inner)
            else:
                yield Change("added", inner, _spell(member, self.new))
        survivors = set(matches.values())
        for member in old.children:
            if member not in survivors:
                detail = f"{_spell(member, self.old)}: removed"
                yield Change("lost", f"{path}.{_names(member)[0]}", detail)

    def _losses(self, old: Node, new: Node) -> Iterator[str]:
        """Each reason why a value of the old type may not survive as one of the new."""
        if _family(old) != _family(new):
            yield "it is of another kind, and gets its default"
        elif _family(new) == Kind.UNSIGNED:
            if max(old.width, new.width) > 64:
                if (old.kind, old.width) != (new.kind, new.width):
                    yield "integers of more than 64 bits are not converted"
            elif old.limits[0] < new.limits[0] or old.limits[1] > new.limits[1]:
                yield "values are clamped to {} to {}".format(*new.limits)
        elif new.kind == Kind.CHAR and new.width < old.width:
            yield "values are clamped"
        elif new.kind == Kind.FLOAT and old.size != new.size and (old.size, new.size) != (4, 8):
            yield "values are rounded" if (old.size, new.size) == (8, 4) else "it gets its default"
        elif new.kind == Kind.ENUM:
            yield from _lost_enumerators(_enum_field(old), _enum_field(new))
        elif new.kind == Kind.HANDLE and not self._has_same_target(old, new):
            yield "it refers to another type, and becomes NULL"
        elif new.kind == Kind.ARENA and new.size < old.size:
            yield "an arena that shrinks is emptied"
        elif new.kind == Kind.UNION and not self._is_unchanged(old, new):
            yield "a changed union is never guessed at, and gets its default"

    def _conversion(self, old: Node, new: Node) -> str:
        """A remark on what changes without loss, if the spelling of the type does not show it."""
        notes = (
            [*_moved_enumerators(old.child_list, new.child_list)] if new.kind == Kind.ENUM else []
        )
        if new.kind in (Kind.ENUM, Kind.HANDLE) and old.width != new.width:
            notes.append(f"{old.width} bits become {new.width}")
        if new.kind == Kind.ENUM and new.width < old.width:
            notes.append("which open reports as a loss if a stored number does not fit")
        return ": " + ", ".join(notes) if notes else ""

    def _has_same_target(self, old: Node, new: Node) -> bool:
        return self.sources.get(self.new.types[new.target]) is self.old.types[old.target]

    def _is_unchanged(self, old: Node, new: Node, moved: int | None = None) -> bool:
        """Whether the old bytes mean the same under the new type, as they must in a union.

        The members of an anonymous union have offsets in the struct around it. If that union has
        moved as a whole, `moved` says by how many bits.
        """
        if (old.kind, old.bits, old.width) != (new.kind, new.bits, new.width):
            return False
        if new.kind == Kind.HANDLE:
            return self._has_same_target(old, new)
        if new.kind == Kind.ENUM:
            return _keeps_numbers(_enum_field(old), new.child_list)
        if new.kind not in COMPOUNDS:
            return new.kind != Kind.ARRAY or self._is_unchanged(old.element, new.element)
        if new.size:
            moved = 0
        elif moved is None:
            moved = _bit_position(_first_member(new)) - _bit_position(_first_member(old))
        key = (old.child_list, new.child_list, moved)
        if key not in self._unchanged:
            self._unchanged[key] = self._are_unchanged(old, new, moved)
        return self._unchanged[key]

    def _are_unchanged(self, old: Node, new: Node, moved: int) -> bool:
        matches = match_children(old.child_list, new.child_list)
        return len(old.children) == len(new.children) and all(
            matches.get(after) is before
            and (after.is_anonymous or _bit_position(after) - _bit_position(before) == moved)
            and self._is_unchanged(before, after, moved)
            for before, after in zip(old.children, new.children, strict=True)
        )


def _are_alike(old: Type, new: Type) -> bool:
    return old.category == new.category or (old.has_range and new.has_range)


def _noun(type_: Type) -> str:
    return type_.category + ("" if type_.category in ("variable", "arena") else " type")


def _namesake(root: Root, stored: dict[str, Root]) -> Root | None:
    return next((stored[name] for name in (root.name, *root.was) if name in stored), None)


def _lengths_differ(before: str, after: str) -> bool:
    return before.partition("[")[2] != after.partition("[")[2]


def _bit_position(member: Node) -> int:
    """Of the member's lowest bit if it is a bit-field, else of its first byte."""
    lowest_byte = member.offset + (member.size - 1 if member.bits and member.order == "big" else 0)
    return 8 * lowest_byte + member.shift


@cache
def _keeps_numbers(old: _EnumField, new: ChildList) -> bool:
    """Whether every enumerator that the old field can hold keeps its value."""
    values = {
        source: enumerator.value
        for enumerator, source in match_children(old.child_list, new).items()
    }
    return all(values.get(e) == e.value for e in old.child_list.nodes if old.fits(e.value))


@cache
def _moved_enumerators(old: ChildList, new: ChildList) -> list[str]:
    matches = match_children(old, new)
    remarks = []
    for enumerator in new.nodes:
        source = matches.get(enumerator)
        if not source:
            remarks.append(f"{enumerator.name} is added")
        elif source.name != enumerator.name:
            remarks.append(f"{source.name} becomes {enumerator.name} = {enumerator.value}")
        elif source.value != enumerator.value:
            remarks.append(f"{enumerator.name} becomes {enumerator.value}")
    return _first_few(remarks)


@cache
def _lost_enumerators(old: _EnumField, new: _EnumField) -> list[str]:
    matches = {
        source: enumerator
        for enumerator, source in match_children(old.child_list, new.child_list).items()
    }
    return _first_few(
        f"{enumerator.name} no longer fits"
        if enumerator in matches
        else f"{enumerator.name} is removed"
        for enumerator in old.child_list.nodes
        if old.fits(enumerator.value)
        and not (enumerator in matches and new.fits(matches[enumerator].value))
    )
