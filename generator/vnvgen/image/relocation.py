"""What a migration does to far addresses, and the losses that only the stored values can show.

The runtime corrects the pointers in fields. A word in an arena or a union may be a number, so it is
never changed: if it seems to point to something that moves, opening reports a loss.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache

from ..diagnostics import Diagnostic
from ..stored_format import Kind, least_room
from .addresses import NoRoom, Range, RangeTable
from .compare import Comparison, FieldPair, match_children
from .description import COMPOUNDS, ChildList, Node

_MOST_NAMED = 10
_IF_SO = "if so, opening reports a loss, and with accept_loss the pointer becomes NULL"


def check_addresses(comparison: Comparison, table: RangeTable) -> Iterator[Diagnostic]:
    """An error if the update cannot open a heap with this range table, and warnings of losses."""
    old_ranges = {root.type: each for root, each in table.ranges.items() if each.start}
    kept, outgrown = {}, []
    for root in comparison.new.roots:
        new, old = root.type, comparison.sources.get(root.type)
        if not old or old not in old_ranges:
            continue
        most = old_ranges[old].room - least_room(0)
        if "arena" not in (old.category, new.category):
            if new.range_size <= most:
                kept[root] = old_ranges[old]
            else:
                outgrown.append(root.name)
        elif old.category == new.category and new.range_size >= old.range_size:
            kept[root] = old_ranges[old]
            if new.range_size > most:
                message = f"{new.name} can grow to {most} bytes at most, since an arena cannot move"
                yield Diagnostic(message, help="keep it within that, and add another arena")
    try:
        ranges = {root: kept.get(root, Range()) for root in comparison.new.roots}
        RangeTable(table.part, table.next, ranges).fill_in()
    except NoRoom as error:
        yield Diagnostic(f"the heap's part of the window has too few addresses left for {error}")
    yield from _untyped_words(comparison, outgrown)
    yield from _typed_pointers(comparison)


def _warning(message: str, advice: str) -> Diagnostic:
    return Diagnostic(message, help=advice, severity="warning")


def _some(names: Iterable[str]) -> str:
    found = list(dict.fromkeys(names))
    more = f" and {len(found) - _MOST_NAMED} more" if found[_MOST_NAMED:] else ""
    return ", ".join(found[:_MOST_NAMED]) + more


def _untyped_words(comparison: Comparison, outgrown: list[str]) -> Iterator[Diagnostic]:
    pointer_size = comparison.new.pointer_size or 4
    holders = _some(
        pair.path
        for pair in comparison.fields
        if pair.old.kind == pair.new.kind
        and pair.new.kind in (Kind.ARENA, Kind.UNION)
        and pair.new.extent >= pointer_size
    )
    moved = list(outgrown)
    for new, old in comparison.sources.items():
        assert old.node and new.node
        is_range_of_values = old.has_range and "arena" not in (old.category, new.category)
        if is_range_of_values and not _stays(old.node.element, new.node.element):
            moved.append(new.name)
        if old.category == "object" and (new.has_range or not _stays(old.node, new.node)):
            moved.append(new.name)
    if holders and moved:
        yield _warning(
            f"values in {_some(moved)} move, and pointers to them in {holders} are not corrected",
            "if there is one, opening reports a loss; "
            "keep indices or handles in arenas and unions, and pointers in fields",
        )


def _stays(old: Node, new: Node) -> bool:
    """Whether every part of a value keeps its offset and its size."""
    if (old.size, old.bits, old.kind in COMPOUNDS) != (new.size, new.bits, new.kind in COMPOUNDS):
        return False
    if old.kind == new.kind == Kind.ARRAY:
        return _stays(old.element, new.element)
    return old.kind not in COMPOUNDS or _members_stay(old.child_list, new.child_list)


@cache
def _members_stay(old: ChildList, new: ChildList) -> bool:
    matches = match_children(old, new)
    return len(matches) == len(old.nodes) and all(
        before.offset == after.offset and _stays(before, after) for after, before in matches.items()
    )


def _typed_pointers(comparison: Comparison) -> Iterator[Diagnostic]:
    pointers: dict[tuple[Node | None, Node | None], list[str]] = {}
    for pair in comparison.fields:
        if pair.old.kind == pair.new.kind == Kind.POINTER:
            pointers.setdefault((pair.old.pointee, pair.new.pointee), []).append(pair.path)
    places = [pair for pair in comparison.fields if pair.has_address]
    packed = _some(pair.path for pair in places if pair.new.bits and not pair.old.bits)
    if packed and (every := _some(path for paths in pointers.values() for path in paths)):
        yield _warning(f"{every} may point to {packed}, and a bit-field has no address", _IF_SO)
    for (old, new), paths in pointers.items():
        if old and new and (unfit := _some(p.path for p in places if _is_unfit(p, old, new))):
            yield _warning(
                f"{_some(paths)} may point to {unfit}, and would no longer have the right type",
                _IF_SO,
            )


def _is_unfit(place: FieldPair, old_pointee: Node, pointee: Node) -> bool:
    """Between single values of one size, a pointer may have been cast."""
    is_other_struct = place.new.kind in COMPOUNDS and place.new.child_list is not pointee.child_list
    return place.old.has_type_of(old_pointee) and (
        place.new.size != pointee.size or is_other_struct
    )
