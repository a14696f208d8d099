"""Maps offsets in preprocessed text back to the user's files, lines and columns."""

from __future__ import annotations

import os
import re
from bisect import bisect_left, bisect_right
from collections import Counter, deque
from functools import lru_cache
from itertools import accumulate
from pathlib import Path

from ..diagnostics import Location, decode, source_line
from .survey import Stretch, Survey

TOKEN = re.compile(r"""/\*.*?\*/|//[^\n]*|"(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'|\w+|\S""", re.S)
_ESCAPE = re.compile(rb"\\(?:([0-7]{1,3})|(.))")
_MOST_COMPARISONS = 100_000  # of tokens, for one column


class Lines:
    def __init__(self, survey: Survey, folder: str | None) -> None:
        self._text = survey.text
        self.stretches = survey.stretches
        self._starts = [stretch.start for stretch in survey.stretches]
        self._folder = folder or ""
        self._breaks: dict[int, list[int]] = {}
        # For the offset of each part of a split line: the whole line, and the part's place in it.
        self._whole_lines: dict[int, tuple[str, int]] = {}

    def stretch(self, offset: int) -> Stretch:
        return self.stretches[max(bisect_right(self._starts, offset) - 1, 0)]

    def line(self, offset: int) -> int:
        stretch = self.stretch(offset)
        if stretch.start not in self._breaks:
            found = re.compile(b"\n").finditer(self._text, stretch.start, stretch.end)
            self._breaks[stretch.start] = [match.end() for match in found]
        return stretch.line + bisect_right(self._breaks[stretch.start], offset)

    def path(self, stretch: Stretch) -> str:
        name = _ESCAPE.sub(lambda m: m[2] or bytes([int(m[1], 8) & 0xFF]), stretch.file)
        return str(Path(self._folder, os.fsdecode(name))) if self._folder else os.fsdecode(name)

    def marker(self, offset: int) -> bytes:
        """Makes the compiler count the text that follows as being at `offset`."""
        stretch = self.stretch(offset)
        flags = b" 3 4" if stretch.is_system else b""
        return b'\n# %d "%s"%s\n' % (self.line(offset), stretch.file, flags)

    def location(self, offset: int) -> Location:
        """Text that came from a macro's body is placed at the use of the macro."""
        place = Location(self.path(self.stretch(offset)), self.line(offset))
        start = self._text.rfind(b"\n", 0, offset) + 1
        if start not in self._whole_lines:
            self._join_split_line(start)
        whole, skipped = self._whole_lines[start]
        split = skipped + len(decode(self._text[start:offset]))
        column = find_column(whole[:split], whole[split:], source_line(place) or "")
        return place._replace(column=column)

    def _join_split_line(self, start: int) -> None:
        """GCC splits a line, with line markers, around each macro of a system header such as
        NULL. This puts the parts together again, in `_whole_lines`."""
        first = own = max(bisect_right(self._starts, start) - 1, 0)
        starts = deque([start])
        wanted = (self.stretches[first].file, self.line(start))

        def continues(stretch: Stretch, at: int) -> bool:
            return stretch.start <= at < stretch.end and (stretch.file, self.line(at)) == wanted

        while first and starts[0] == self._starts[first]:
            first -= 1
            at = self._text.rfind(b"\n", 0, self.stretches[first].end - 1) + 1
            if not continues(self.stretches[first], at):
                break
            starts.appendleft(at)
        for later in range(own + 1, len(self.stretches)):
            if not continues(self.stretches[later], self._starts[later]):
                break
            starts.append(self._starts[later])
        parts = [decode(self._text[at : self._text.find(b"\n", at)]) + " " for at in starts]
        whole = "".join(parts)
        for at, skipped in zip(starts, accumulate(map(len, parts), initial=0), strict=False):
            self._whole_lines[at] = whole, skipped


def find_column(before: str, after: str, original: str) -> int:
    """The column in `original` of the token that stands between `before` and `after` once the
    line is preprocessed. The preprocessor keeps lines but not columns, so the token is searched
    for."""
    starts, columns, match = _match_line(before + after, original)
    wanted = bisect_left(starts, len(before))
    if wanted == len(starts) or not columns:
        return len(before) + 1
    return columns[min(match.counterpart(wanted), len(columns) - 1)] + 1


@lru_cache(maxsize=4)
def _match_line(expanded: str, original: str) -> tuple[list[int], list[int], _TokenPairs]:
    """Where the tokens of each text start, and how they match. One line may have many errors."""
    ours, theirs = list(TOKEN.finditer(expanded)), list(TOKEN.finditer(original))
    match = _TokenPairs([token[0] for token in ours], [token[0] for token in theirs])
    return [token.start() for token in ours], [token.start() for token in theirs], match


class _TokenPairs:
    """Pairs the tokens of a line after preprocessing with those that were written."""

    def __init__(self, expanded: list[str], written: list[str]) -> None:
        self._expanded, self._written = expanded, written
        is_short = len(expanded) * len(written) <= _MOST_COMPARISONS
        self._anchors = [] if is_short else _anchors(expanded, written)

    def counterpart(self, wanted: int) -> int:
        """The number of the written token for the expanded token `wanted`. For a token that came
        from a macro, it is that of the macro's name."""
        place = bisect_left(self._anchors, (wanted, 0))
        start, written_start = self._anchors[place - 1] if place else (-1, -1)
        ends = (len(self._expanded), len(self._written))
        end, written_end = self._anchors[place] if place < len(self._anchors) else ends
        if end == wanted:
            return written_end
        expanded = self._expanded[start + 1 : end]
        written = self._written[written_start + 1 : written_end]
        return written_start + 1 + _compare(expanded, written, wanted - start - 1)


def _anchors(expanded: list[str], written: list[str]) -> list[tuple[int, int]]:
    """Cuts the search in a long line short. A token that occurs equally often in both texts is
    unlikely to have come from a macro, so its occurrences are paired in order."""
    counts = Counter(expanded)
    places: dict[str, list[int]] = {}
    for number, token in enumerate(written):
        places.setdefault(token, []).append(number)
    untouched = {token: iter(at) for token, at in places.items() if len(at) == counts[token]}
    return [(n, next(untouched[token])) for n, token in enumerate(expanded) if token in untouched]


def _compare(expanded: list[str], written: list[str], wanted: int) -> int:
    from difflib import SequenceMatcher

    if len(expanded) * len(written) > _MOST_COMPARISONS:
        if expanded[: wanted + 1] == written[: wanted + 1]:
            return wanted
        from_end = wanted - len(expanded)
        return len(written) + from_end if expanded[from_end:] == written[from_end:] else 0
    matcher = SequenceMatcher(None, expanded, written, autojunk=False)
    return next(
        written_start + (wanted - start if action == "equal" else 0)
        for action, start, end, written_start, _ in matcher.get_opcodes()
        if start <= wanted < end
    )
