"""All that `vnvgen inspect` knows of an image, in the form of its JSON."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from typing import Any

from ..stored_format import BLOCK_HEADER_SIZE, MIN_LISTED_EXTENT, TABLE_ENTRY, Category, extent_of
from .addresses import RangeTable
from .decode import Decoder
from .findings import Finding
from .heap import Heap, Object

Document = dict[str, Any]

# The section that has the roots of each category.
SECTIONS: dict[Category, str] = {
    "object": "roots",
    "array": "arrays",
    "variable": "variables",
    "arena": "arenas",
    "queue": "queues",
}

# How many levels of each section get lines of their own.
_UNFOLDED = {"space": 2, "arrays": 2, "arenas": 2, "queues": 2, "objects": 2, "ranges": 2}


def summary(heap: Heap) -> Document:
    store, record = heap.store, heap.store.record
    return {
        "image": {
            "format": max(store.format, heap.catalogue.format),  # the label is upgraded last
            "size": 2 * store.half_size,
            "handle_bits": store.handle_bits,
            "log_capacity": store.log_capacity,
            "fingerprint": f"{heap.catalogue.fingerprint:08x}",
        },
        "checkpoint": {
            "sequence": record.sequence,
            "offset": store.record_offset,
            "log_size": record.log_size,
            "cpu_state_size": store.cpu_state_size,
            "interrupted": record.is_interrupted,
        },
        "space": _space(heap),
        **({"ranges": _ranges(heap.range_table)} if heap.range_table else {}),
    }


def contents(heap: Heap) -> Document:
    """The values of the roots and of the other objects, and the table of handles."""
    decoder = Decoder(heap)
    readers: dict[Category, Callable[[Object], Any]] = {
        "object": decoder.object,
        "array": decoder.array,
        "queue": decoder.queue,
    }
    if heap.catalogue.format == 2:
        readers |= {"variable": decoder.variable, "arena": decoder.arena}
    sections: Document = {SECTIONS[category]: {} for category in readers}
    for root, object_ in heap.roots.items():
        sections[SECTIONS[root.type.category]][root.name] = readers[root.type.category](object_)
    objects: Document = {}
    names: dict[int, str] = {}
    for handle, object_ in heap.objects.items():
        if object_.type.category == "object" and not object_.is_root:
            objects.setdefault(object_.type.name, {})[object_.name] = decoder.object(object_)
        if object_.type.category == "object" or object_.is_root:
            names[handle] = object_.name
    table = [[handle, names.get(handle)] for handle in heap.handles]
    return {**sections, "objects": dict(sorted(objects.items())), "handles": table}


def findings_section(findings: Iterable[Finding]) -> Document:
    return {"findings": [finding._asdict() for finding in findings]}


def _ranges(table: RangeTable) -> Document:
    return {
        "part": [hex(number) for number in table.part],
        "next": hex(table.next),
        "roots": {
            root.name: [hex(number) for number in each]
            for root, each in table.ranges.items()
            if each.start
        },
    }


def _space(heap: Heap) -> Document:
    """What the bytes of one half are used for. Each is counted once."""
    store = heap.store
    types = {type_.name: {"count": 0, "bytes": 0} for type_ in heap.catalogue.types}
    for object_ in heap.objects.values():
        row = types[object_.type.name]
        row["bytes"] += extent_of(object_.size) + TABLE_ENTRY.size
        if object_ in heap.queues:
            row["count"] = len(heap.queues[object_].elements)
        elif object_.type.category != "queue":
            row["count"] += object_.type.length if object_.type.category == "array" else 1
    free = _free_runs(heap)
    space = {
        "types": types,
        "log": extent_of(store.word(store.log_block - BLOCK_HEADER_SIZE) // 2),
        "schema": extent_of(store.word(store.schema_block - BLOCK_HEADER_SIZE) // 2),
    }
    taken = sum(row["bytes"] for row in types.values()) + sum(free)
    taken += sum(size for size in space.values() if isinstance(size, int))
    return {
        **space,
        "overhead": max(store.half_size - taken, 0),
        "free": sum(free),
        "free_blocks": len(free),
        "largest_free_block": max(free, default=0),
        **({"arenas": _arenas(heap)} if heap.arenas else {}),
    }


def _arenas(heap: Heap) -> Document:
    return {
        object_.name: {
            "size": arena.size,
            "used": sum(arena.used.values()),
            "free": arena.free_bytes,
            "blocks": len(arena.used),
        }
        for object_, arena in heap.arenas.items()
    }


def _free_runs(heap: Heap) -> list[int]:
    """The size of each run of free bytes, counted as vnv_get_stats() does.

    The block in limbo counts as free. A run between blocks does not count if it is too small to
    hold an object.
    """
    store, blocks = heap.store, heap.blocks
    top = store.record.top
    extents = {**blocks.free, top + BLOCK_HEADER_SIZE: store.table_start - top}
    if store.record.limbo in blocks.used:
        extents[store.record.limbo] = blocks.used[store.record.limbo]
    runs: list[int] = []
    end = 0
    for block, extent in sorted(extents.items()):
        runs.append(extent + (runs.pop() if block == end else 0))
        end = block + extent
    *inner, gap = runs
    return [extent for extent in inner if extent >= MIN_LISTED_EXTENT] + ([gap] if gap else [])


def to_json(document: Document) -> str:
    """ASCII, with one line for each object or element."""
    sections = (
        f'  "{name}": {_unfold(value, _UNFOLDED.get(name, 1), "  ")}'
        for name, value in document.items()
    )
    return "{\n" + ",\n".join(sections) + "\n}"


def _unfold(value: Any, levels: int, indent: str) -> str:
    if not levels or not value or not isinstance(value, (dict, list)):
        return json.dumps(value)
    inner = indent + "  "
    if isinstance(value, dict):
        brackets = "{}"
        lines = [f"{json.dumps(k)}: {_unfold(v, levels - 1, inner)}" for k, v in value.items()]
    else:
        brackets, lines = "[]", [json.dumps(item) for item in value]
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(lines) + f"\n{indent}{brackets[1]}"
