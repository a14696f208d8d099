"""The key-value workload: value sizes, and the keys that each access pattern updates."""

from __future__ import annotations

import math
import random
from dataclasses import dataclass
from pathlib import Path

from .tools import BenchError

PATTERNS = ("sequential", "unequal", "random", "partitioned")

_KEYS = 256
_UPDATES = 10_000
_COUNT_OF_SIZE = {32: 64, 128: 128, 256: 32, 1024: 32}
_PARTITION_KEYS = 16
_PARTITION_UPDATES = 100

_SIZES_WITH_A_TYPE = (32, 128, 256, 512, 1024)
# The dirty limit is a fifth of the total, and must hold the largest value in ManagedState's largest
# pages. All values together must fit in the cache.
_LEAST_TOTAL, _MOST_TOTAL = 10_000, 100_000


@dataclass(frozen=True)
class Traces:
    sizes: list[int]
    keys: dict[str, list[int]]

    def as_c(self) -> str:
        """The definitions for programs/traces.h."""

        def braced(numbers: list[int]) -> str:
            return f"{{{', '.join(map(str, numbers))}}}"

        lines = [
            '#include "traces.h"',
            f"const uint32_t key_count = {len(self.sizes)};",
            f"const uint16_t value_sizes[MOST_KEYS] = {braced(self.sizes)};",
            *(f"static const uint8_t {p}[] = {braced(self.keys[p])};" for p in PATTERNS),
            "const trace traces[TRACES] = {",
            *(f'    [{p.upper()}] = {{"{p}", {p}, sizeof {p}}},' for p in PATTERNS),
            "};\n",
        ]
        return "\n".join(lines)


def from_seed(seed: int) -> Traces:
    # Of Random's methods, only random() promises the same numbers in every Python.
    draw = random.Random(seed).random

    def below(limit: int) -> int:
        return int(draw() * limit)

    def unequal_key() -> int:
        while True:
            key = below(_KEYS)
            if draw() * 1.1 < math.sin(5 / 32 * key) ** 4 + 0.1:
                return key

    def partition() -> list[int]:
        first = below(_KEYS // _PARTITION_KEYS) * _PARTITION_KEYS
        return [first + below(_PARTITION_KEYS) for _ in range(_PARTITION_UPDATES)]

    sizes = [size for size, count in _COUNT_OF_SIZE.items() for _ in range(count)]
    sizes.sort(key=lambda _: draw())
    keys = {
        "sequential": [i % _KEYS for i in range(_UPDATES)],
        "unequal": [unequal_key() for _ in range(_UPDATES)],
        "random": [below(_KEYS) for _ in range(_UPDATES)],
        "partitioned": [key for _ in range(_UPDATES // _PARTITION_UPDATES) for key in partition()],
    }
    return Traces(sizes, keys)


def from_folder(folder: Path) -> Traces:
    path, sizes = _read_numbers(folder, "sizes.txt")
    if len(sizes) > _KEYS or not set(sizes) <= set(_SIZES_WITH_A_TYPE):
        raise BenchError(f"{path}: give up to {_KEYS} sizes, each one of {_SIZES_WITH_A_TYPE}")
    if not _LEAST_TOTAL <= sum(sizes) <= _MOST_TOTAL:
        raise BenchError(f"{path}: the sizes must add up to {_LEAST_TOTAL} to {_MOST_TOTAL}")

    keys = {"sequential": [i % len(sizes) for i in range(_UPDATES)]}
    for pattern in PATTERNS[1:]:
        path, keys[pattern] = _read_numbers(folder, f"{pattern}.txt")
        if max(keys[pattern]) >= len(sizes):
            raise BenchError(f"{path}: key {max(keys[pattern])} has no size; keys count from 0")
    return Traces(sizes, keys)


def _read_numbers(folder: Path, ending: str) -> tuple[Path, list[int]]:
    paths = sorted(folder.glob(f"*{ending}"))
    if len(paths) != 1:
        raise BenchError(f"{folder} must hold one file named *{ending}, and holds {len(paths)}")
    try:
        words = paths[0].read_bytes().split()
    except OSError as error:
        raise BenchError(f"{paths[0]}: {error.strerror}") from None
    if not words or not all(word.isdigit() and len(word) < 10 for word in words):
        raise BenchError(f"{paths[0]}: write whole numbers, separated by white space")
    return paths[0], [int(word) for word in words]
