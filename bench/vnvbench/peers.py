"""The tables that set vnv's measured figures beside those of other projects.

The peers' figures are quoted here, not measured. docs/benchmarks.md says where they come from.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .figures import Figures, Results
from .markdown import number, table
from .setups import REFERENCE_SIZES, RESIDENT_COUNTS
from .traces import PATTERNS

_PEERS_CPU = "x86-64"
_STORES = ("FlashDB", "littlefs")


class _Row(NamedTuple):
    caption: str
    # vnv's figure is this metric of these measurements. If they differ, their range is shown.
    metric: str
    names: list[str]
    peers: list[str]


def _row(caption: str, metric: str, name: str, *peers: str) -> _Row:
    return _Row(caption, metric, [name], list(peers))


def _keyvalue(caption: str, metric: str, name: str, *peers: str) -> _Row:
    return _row(caption, metric, f"keyvalue/{name}/vnv", *peers)


def _guard(kind: str, peer: str) -> _Row:
    caption = f"{kind.capitalize()} guard, 1 to 256 objects resident, {_PEERS_CPU} instructions"
    names = [f"tiers/{setup}/{kind}/guard" for setup in (*RESIDENT_COUNTS, "crowded")]
    return _Row(caption, "instructions", names, [peer])


_STORE_BYTES = [
    _keyvalue("Update a value and commit, device bytes", "bytes", "committed", "834", "1,906"),
    _keyvalue(
        "Update 4 bytes and commit, device bytes", "bytes", "committed_field", "1,344", "1,982"
    ),
    _keyvalue(
        "Bytes read at boot, after a clean shutdown", "read_bytes", "open", "111,584", "18,064"
    ),
]
_STORE_INSTRUCTIONS = [
    _keyvalue(f"Update {what} and commit, {_PEERS_CPU} instructions", "instructions", name, *peers)
    for what, name, peers in (
        ("a value", "committed", ("17,815", "78,198")),
        ("4 bytes", "committed_field", ("21,955", "124,138")),
    )
]
_STORE_CODE = [
    _row("Code on Cortex-M4, bytes", "arm_bytes", "flash/no_migration", "5,858", "12,644"),
    _row("The same with vnv's migration", "arm_bytes", "flash/migration", "", ""),
]

_RUST_HEAP = [
    _guard("read", "73 to 2,368"),
    _guard("write", "82 to 2,377"),
    *(
        _row(
            f"Get a swapped-out object of {size:,} B, device bytes",
            "most_bytes",
            f"reference/bad/{size}/vnv",
            f"{size:,}",
        )
        for size in REFERENCE_SIZES
    ),
    *(
        _keyvalue(f"Update a value, {pattern} keys, device bytes", "bytes", pattern, peer)
        for pattern, peer in zip(PATTERNS, ("208", "216", "208", "188"), strict=True)
    ),
    _keyvalue("Update 4 bytes, random keys, device bytes", "bytes", "field", "208"),
    _keyvalue(f"Update a value, {_PEERS_CPU} instructions", "instructions", "random", "3,100"),
    *(
        _row(f"Push and pop at length {length}, device bytes", "bytes", f"queue/{length}/vnv", peer)
        for length, peer in ((13, "522"), (20, "551"), (60, "551"))
    ),
    _Row(
        f"Push and pop, short to long queue, {_PEERS_CPU} instructions",
        "instructions",
        ["queue/12/vnv", "queue/60/vnv"],
        ["1,029 to 2,618"],
    ),
    _row("Object data in a persist of 2,048 B, %", "value", "overheads/user_share/2048", "65"),
    _row("Dirty limit used by a clean resident object, B", "value", "overheads/clean_object", "17"),
    _row("RAM added to a resident object, B", "value", "overheads/line_header", "20"),
    _row("Fixed RAM of a heap on a 32-bit CPU, B", "arm_bytes", "ram/heap", "236"),
    _row("Share of 512 KiB that holds 130 B objects, %", "value", "overheads/usable/130", "50.6"),
    _row(
        "Share of 512 KiB that holds 1,024 B objects, %", "value", "overheads/usable/1024", "99.6"
    ),
]


def _own_figure(row: _Row, figures: Figures) -> str | None:
    if not all(row.metric in figures.get(name, {}) for name in row.names):
        return None
    values = [figures[name][row.metric] for name in row.names]
    return " to ".join(number(value) for value in sorted({min(values), max(values)}))


def _comparison(results: Results, peers: Sequence[str], rows: Iterable[_Row]) -> str:
    """Leaves out what was not measured, and instructions of another CPU than the peers'."""
    shown = [
        [row.caption, own, *row.peers]
        for row in rows
        if (own := _own_figure(row, results.seeded))
        and (row.metric != "instructions" or results.host_cpu() == _PEERS_CPU)
    ]
    return table(["", "vnv", *peers], shown) if shown else ""


def stores(results: Results) -> str:
    return _comparison(results, _STORES, _STORE_BYTES + _STORE_INSTRUCTIONS + _STORE_CODE)


def stores_in_brief(results: Results) -> str:
    return _comparison(results, _STORES, _STORE_BYTES + _STORE_CODE)


def rust_heap(results: Results) -> str:
    return _comparison(results, ["Rust vNV-Heap"], _RUST_HEAP)
