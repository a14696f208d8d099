"""An upper bound on all that the runtime does from a call of vnv_persist() to its checkpoint.

Each figure is the same bound under other prices, so the figures need not all be reached at once.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..image.catalogue import Type
from ..image.store import ANCHOR_SIZE
from ..sizes import CHECKPOINT_OVERHEAD, MIN_DIRTY_LIMIT, RANGE_OVERHEAD, map_levels
from .device import Device
from .dirty_ranges import QUEUE_HEADER, DirtyRanges, guard_size, ranges_of

_RECORD = 41
_JOURNAL_WORDS = 7
_PIN = 16
_OWN_PINS = 3
_CONTEXT_BUFFER = 128
_CHUNK = 32
_CHUNKS_IN_STEP = 8
_MAP_NODE = 16
_MAP_AT = 80

_NO_COST = Device(size=0, power_mw=0, write_us=0, read_us=0)
BYTES_WRITTEN = replace(_NO_COST, write_us=1)
BYTES_READ = replace(_NO_COST, read_us=1)
TRANSFERS = replace(_NO_COST, write_setup_us=1, read_setup_us=1)


class PersistCost(NamedTuple):
    wake: float
    deferral: float
    checkpoint: float
    context: float


def _write(prices: Device, size: int) -> float:
    words = -(-size // prices.word_size)
    return prices.write_setup_us + words * prices.write_us if size else 0


def _read(prices: Device, size: int) -> float:
    words = -(-size // prices.word_size)
    return prices.read_setup_us + words * prices.read_us if size else 0


def _entry(prices: Device, size: int) -> float:
    return _write(prices, RANGE_OVERHEAD) + _write(prices, size)


def deferral(prices: Device, depth: int) -> float:
    """One vnv_store_step(), with every chunk on the other side from its neighbour."""

    def copy(size: int) -> float:
        return _read(prices, size) + _write(prices, size)

    # Each node of the map moves, and one byte of it is read and later written.
    walk = depth * (copy(_MAP_NODE) + _read(prices, 1) + _write(prices, 1))
    # The chunks at the two ends take along the bytes that the write leaves out.
    end = max(copy(kept) + _write(prices, _CHUNK - kept) for kept in range(_CHUNK))
    writing = walk + 2 * end + (_CHUNKS_IN_STEP - 2) * _write(prices, _CHUNK)
    reading = depth * _read(prices, 1) + _CHUNKS_IN_STEP * _read(prices, _CHUNK)
    return max(writing, reading)


@dataclass(frozen=True)
class HeapConfig:
    """A heap's configuration, but for its dirty limit. A context size selects resume mode."""

    types: Sequence[Type]
    storage_size: int
    cache_size: int | None = None
    context_size: int = 0

    @property
    def least_limit(self) -> int:
        return MIN_DIRTY_LIMIT + self._own_pins

    @property
    def most_limit(self) -> int:
        """With more, the log would leave no storage for anything else."""
        first = -(-(_MAP_AT + sum(self._map)) // _CHUNK) * _CHUNK
        return self._half_size - first - ANCHOR_SIZE - self.context_size

    @property
    def saturating_limit(self) -> int | None:
        """The limit that lets the whole cache be dirty."""
        if self.cache_size is None:
            return None
        # In resume mode a line can take more of the log than it does of the cache.
        lines = self.cache_size * (2 if self.context_size else 1)
        return lines + _JOURNAL_WORDS * (RANGE_OVERHEAD + 4) + CHECKPOINT_OVERHEAD + self._own_pins

    def limit_for_guard(self, type_: Type) -> int:
        """The least dirty limit under which a write guard on this type fits."""
        pin = RANGE_OVERHEAD + _PIN if self.context_size else 0
        needs = guard_size(type_) + RANGE_OVERHEAD + pin
        return needs + CHECKPOINT_OVERHEAD + self._own_pins

    def worst_case(self, dirty_limit: int, prices: Device) -> PersistCost:
        limit = min(dirty_limit, self.saturating_limit or dirty_limit)
        log = self._log(limit - CHECKPOINT_OVERHEAD - self._own_pins, prices)
        if self.context_size:
            log += _OWN_PINS * _entry(prices, _PIN)
        # The record and its mark, the byte that retires the last one, and one that may be owed.
        record = _write(prices, _RECORD - 1) + 3 * _write(prices, 1) + 3 * prices.sync_us
        buffers, rest = divmod(self.context_size, _CONTEXT_BUFFER)
        return PersistCost(
            prices.wake_us,
            deferral(prices, len(self._map)),
            log + record + prices.fixed_us,
            buffers * _write(prices, _CONTEXT_BUFFER) + _write(prices, rest),
        )

    @property
    def _half_size(self) -> int:
        return self.storage_size // 2 // _CHUNK * _CHUNK

    @property
    def _map(self) -> list[int]:
        return map_levels(self._half_size)

    @property
    def _own_pins(self) -> int:
        return _OWN_PINS * (RANGE_OVERHEAD + _PIN) if self.context_size else 0

    def _counted_entries(self) -> Iterator[int]:
        """The sizes of the entries of which there are only so many."""
        yield from [4] * _JOURNAL_WORDS
        yield from (QUEUE_HEADER for type_ in self.types if type_.category == "queue")

    def _log(self, logged: int, prices: Device) -> float:
        """An entry costs its bytes at the bulk rate, and an excess for its two transfers."""
        bulk = prices.write_us / prices.word_size

        def excess(size: int) -> float:
            return _entry(prices, size) - bulk * (RANGE_OVERHEAD + size)

        kinds = [ranges_of(type_, self.cache_size) for type_ in self.types]
        sizes = {size for kind in kinds for size in _costliest_sizes(kind, prices.word_size)}
        if self.context_size:
            sizes.add(_PIN)
        counted = list(self._counted_entries())

        # The entries are limited by the bytes that they may take...
        rate = max((excess(size) / (RANGE_OVERHEAD + size) for size in sizes), default=0)
        most = rate * logged
        most += sum(max(excess(size) - rate * (RANGE_OVERHEAD + size), 0) for size in counted)
        # ...and by the lines that the cache can hold: two ranges each, and perhaps a pin.
        if self.cache_size is not None and kinds:
            lines = self.cache_size // min(kind.line for kind in kinds)
            lines += sum(type_.category == "array" for type_ in self.types)
            in_lines = lines * (3 if self.context_size else 2) * max(map(excess, sizes))
            most = min(most, in_lines + sum(map(excess, counted)))
        return bulk * logged + most


def _costliest_sizes(kind: DirtyRanges, word_size: int) -> range:
    """The rounding to words repeats after these, and larger ranges spread it over more bytes."""
    return range(kind.least, kind.least + kind.step * word_size, kind.step)
