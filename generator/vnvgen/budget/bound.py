"""An upper bound on all that the runtime does from a call of vnv_persist() to its checkpoint.

The bound is a sum of transfers, each priced by a Device. A real device's prices give a time. The
made-up ones below count bytes or transfers instead. Each figure is the worst case for its own
prices, so one persist need not reach them all.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..image.catalogue import Type
from ..stored_format import (
    ANCHOR_SIZE,
    CELL_SIZE,
    CELLS_IN_PAGE,
    CHECKPOINT_OVERHEAD,
    LINE_HEADER_SIZE,
    MAP_NODE_SIZE,
    MAX_OBJECT_SIZE,
    MIN_DIRTY_LIMIT,
    QUEUE_HEADER,
    RANGE_OVERHEAD,
    RECORD,
    RECORD_STATE_SIZE,
    WORD_SIZE,
    half_size_of,
    map_level_sizes,
    store_start,
)
from .device import Device
from .dirty_ranges import DirtyRanges, guard_size, ranges_of

# These are the runtime's choices, and no part of the stored format.
_JOURNAL_WORDS = 7  # changes to the allocator's words that may wait in RAM; a persist logs each
_OWN_PINS = 3  # lines that the runtime may have pinned for itself; resume mode logs each
_CONTEXT_BUFFER = 128  # CPU state is written in transfers of this many bytes

_NO_COST = Device(size=0, power_mw=0, write_us=0, read_us=0)
BYTES_WRITTEN = replace(_NO_COST, write_us=1)
BYTES_READ = replace(_NO_COST, read_us=1)
TRANSFERS = replace(_NO_COST, write_setup_us=1, read_setup_us=1)


class PersistCost(NamedTuple):
    wake: float  # of a sleeping chip
    deferral: float  # the wait for a safe point
    checkpoint: float  # the log and the record
    context: float  # the CPU state, in resume mode


def _write(prices: Device, size: int) -> float:
    words = -(-size // prices.word_size)
    return prices.write_setup_us + words * prices.write_us if size else 0


def _read(prices: Device, size: int) -> float:
    words = -(-size // prices.word_size)
    return prices.read_setup_us + words * prices.read_us if size else 0


def _log_entry(prices: Device, size: int) -> float:
    return _write(prices, RANGE_OVERHEAD) + _write(prices, size)


def deferral(prices: Device, depth: int) -> float:
    """The longest wait for a safe point: one step of the store, which covers up to a page.

    At worst each cell lives on the other side from its neighbour, and so takes a transfer of its
    own. `depth` is the number of levels of the map below its root.
    """

    def copy(size: int) -> float:
        return _read(prices, size) + _write(prices, size)

    # At each level of the map a node is copied to its other home, and one byte of it is read and
    # later written.
    walk = depth * (copy(MAP_NODE_SIZE) + _read(prices, 1) + _write(prices, 1))
    # A write may cover only part of its first and last cell. The rest of those cells is copied.
    end = max(copy(kept) + _write(prices, CELL_SIZE - kept) for kept in range(CELL_SIZE))
    writing = walk + 2 * end + (CELLS_IN_PAGE - 2) * _write(prices, CELL_SIZE)
    reading = depth * _read(prices, 1) + CELLS_IN_PAGE * _read(prices, CELL_SIZE)
    return max(writing, reading)


@dataclass(frozen=True)
class HeapConfig:
    """A heap's configuration without its dirty limit. A context size selects resume mode."""

    types: Sequence[Type]
    storage_size: int
    cache_size: int | None = None
    context_size: int = 0
    writes_bytes: bool = False  # through far pointers or spans, or to variables

    @property
    def least_limit(self) -> int:
        return MIN_DIRTY_LIMIT + self._own_pins_cost

    @property
    def most_limit(self) -> int:
        """The largest dirty limit. With a larger one, the log would not fit the store."""
        return self._half_size - store_start(self._half_size) - ANCHOR_SIZE - self.context_size

    @property
    def saturating_limit(self) -> int | None:
        """The dirty limit that lets the whole cache be dirty, so that a larger one adds nothing."""
        if self.cache_size is None:
            return None
        # In resume mode a line can take more of the log than it does of the cache.
        lines = self.cache_size * (2 if self.context_size else 1)
        return (
            lines
            + _JOURNAL_WORDS * (RANGE_OVERHEAD + WORD_SIZE)
            + CHECKPOINT_OVERHEAD
            + self._own_pins_cost
        )

    def limit_for_guard(self, type_: Type) -> int:
        """The least dirty limit under which a write guard on this type fits."""
        return guard_size(type_) + self._guard_overhead

    def largest_span(self, dirty_limit: int) -> int:
        """The most bytes that fit under this limit in a span that writes."""
        return min(dirty_limit - self._guard_overhead, MAX_OBJECT_SIZE)

    def worst_case(self, dirty_limit: int, prices: Device) -> PersistCost:
        limit = min(dirty_limit, self.saturating_limit or dirty_limit)
        log = self._log(limit - CHECKPOINT_OVERHEAD - self._own_pins_cost, prices)
        if self.context_size:
            log += _OWN_PINS * _log_entry(prices, LINE_HEADER_SIZE)
        # Three state bytes are written alone: the new record's, the one that retires the last
        # record, and one that retires the record of a checkpoint that failed.
        state = _write(prices, RECORD_STATE_SIZE)
        record = _write(prices, RECORD.size - RECORD_STATE_SIZE) + 3 * state + 3 * prices.sync_us
        buffers, rest = divmod(self.context_size, _CONTEXT_BUFFER)
        return PersistCost(
            prices.wake_us,
            deferral(prices, len(map_level_sizes(self._half_size))),
            log + record + prices.fixed_us,
            buffers * _write(prices, _CONTEXT_BUFFER) + _write(prices, rest),
        )

    @property
    def _half_size(self) -> int:
        return half_size_of(self.storage_size)

    @property
    def _own_pins_cost(self) -> int:
        """The part of the dirty limit that resume mode sets aside for the runtime's pins."""
        return _OWN_PINS * (RANGE_OVERHEAD + LINE_HEADER_SIZE) if self.context_size else 0

    @property
    def _guard_overhead(self) -> int:
        """What the dirty limit must cover beside the bytes of one write guard or span."""
        pin = RANGE_OVERHEAD + LINE_HEADER_SIZE if self.context_size else 0
        return RANGE_OVERHEAD + pin + CHECKPOINT_OVERHEAD + self._own_pins_cost

    def _counted_entries(self) -> Iterator[int]:
        """The sizes of the log entries whose number is fixed: journal words and queue headers."""
        yield from [WORD_SIZE] * _JOURNAL_WORDS
        yield from (QUEUE_HEADER.size for type_ in self.types if type_.category == "queue")

    def _log(self, logged: int, prices: Device) -> float:
        """The most that a log of `logged` bytes can cost.

        The bytes cost the same however they are split into entries. Each entry adds an excess, for
        starting its two transfers and rounding them up to words. So the worst log is the one with
        the most excess, which has two bounds.
        """
        bulk = prices.write_us / prices.word_size

        def excess(size: int) -> float:
            return _log_entry(prices, size) - bulk * (RANGE_OVERHEAD + size)

        kinds = [ranges_of(type_, self.cache_size, self.writes_bytes) for type_ in self.types]
        sizes = {size for kind in kinds for size in _costliest_sizes(kind, prices.word_size)}
        if self.context_size:
            sizes.add(LINE_HEADER_SIZE)
        counted = list(self._counted_entries())

        # First bound: the log is filled with the entries that have the most excess for each byte.
        rate = max((excess(size) / (RANGE_OVERHEAD + size) for size in sizes), default=0)
        most = rate * logged
        most += sum(max(excess(size) - rate * (RANGE_OVERHEAD + size), 0) for size in counted)
        # Second bound: each line in the cache gives two ranges, and in resume mode a pin.
        if self.cache_size is not None and kinds:
            lines = self.cache_size // min(kind.line for kind in kinds)
            lines += sum(type_.category == "array" for type_ in self.types)
            in_lines = lines * (3 if self.context_size else 2) * max(map(excess, sizes))
            most = min(most, in_lines + sum(map(excess, counted)))
        return bulk * logged + most


def _costliest_sizes(kind: DirtyRanges, word_size: int) -> range:
    """The sizes of range among which the most excess for each byte is found.

    The rounding to words repeats after these, and a larger range spreads the same excess over more
    bytes.
    """
    return range(kind.least, kind.least + kind.step * word_size, kind.step)
