"""A dictionary that is cheap to copy and to compare with its copies."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Generic, TypeVar

Key = TypeVar("Key", bound=Hashable)
Item = TypeVar("Item")

_BUCKETS = 251


class SharedMap(Generic[Key, Item]):
    """Copies share the buckets that neither has changed, so a branch costs about what it changes
    rather than what the function has declared."""

    __slots__ = ("_buckets",)

    def __init__(self) -> None:
        self._buckets: dict[int, dict[Key, Item]] = {}

    def copy(self) -> SharedMap[Key, Item]:
        twin: SharedMap[Key, Item] = SharedMap()
        twin._buckets = self._buckets.copy()
        return twin

    def get(self, key: Key, default: Item) -> Item:
        bucket = self._buckets.get(hash(key) % _BUCKETS)
        return bucket.get(key, default) if bucket else default

    def put(self, key: Key, item: Item) -> None:
        """An empty item removes the key."""
        number = hash(key) % _BUCKETS
        bucket = self._buckets.get(number)
        if item:
            self._buckets[number] = {**bucket, key: item} if bucket else {key: item}
        elif bucket and key in bucket:
            self._buckets[number] = bucket = bucket.copy()
            del bucket[key]
            if not bucket:
                del self._buckets[number]

    def differences(self, other: SharedMap[Key, Item]) -> set[Key]:
        keys: set[Key] = set()
        mine, theirs = self._buckets, other._buckets
        if mine == theirs:  # quick for buckets that are shared
            return keys
        for number, bucket in mine.items():
            if bucket is not theirs.get(number):
                keys.update(key for key, _ in bucket.items() ^ theirs.get(number, {}).items())
        for number in theirs.keys() - mine.keys():
            keys.update(theirs[number])
        return keys
