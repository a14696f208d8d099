"""Collects a schema's faults, so that one run reports them all."""

from __future__ import annotations

import difflib
from bisect import bisect_left
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import islice

from ..diagnostics import Diagnostic, Location, UserError

MAX_REPORTED = 100
# If a misspelt word's length times the number of choices is above this, the word is compared only
# with its neighbours in alphabetical order.
_MOST_COMPARED = 3000
_NEIGHBOURS = 6


class Faults:
    def __init__(self) -> None:
        # An alias or a macro may repeat a fault, so each is kept once. The key is the fault as it
        # was given, and the value has the note on its route too.
        self._found: dict[Diagnostic, Diagnostic] = {}
        self._misspelt: set[tuple[Location, str]] = set()
        self._route: list[tuple[str, Location]] = []  # the members being read, outermost first

    def __len__(self) -> int:
        return len(self._found)

    def add(
        self, location: Location, message: str, advice: str = "", *notes: tuple[Location, str]
    ) -> None:
        self.extend([Diagnostic(message, location, advice, notes)])

    def add_misspelt(
        self, location: Location, message: str, word: str, choices: Iterable[str], advice: str = ""
    ) -> None:
        """`advice` is for a word that is like none of the choices."""
        if (location, message) not in self._misspelt:
            self._misspelt.add((location, message))
            self.add(location, message, did_you_mean(word, choices, advice))

    @contextmanager
    def inside(self, owner: str, member: str, rank: int, location: Location) -> Iterator[None]:
        """Enters a member. Faults in its type get a note with the route to them, like `a.b[].c`.

        For an array or a queue of the schema, `owner` is empty.
        """
        step = ("" if self._route else owner) + (f".{member}" if member else "") + "[]" * rank
        self._route.append((step, location))
        try:
            yield
        finally:
            self._route.pop()

    def _with_route(self, fault: Diagnostic) -> Diagnostic:
        """Adds the note on the route.

        The fault may be deep inside a vendor's header. So the note points at the last member on the
        route that is still in the file where the route starts.
        """
        places = [place for _, place in self._route]
        if not places or places[0] == fault.location:
            return fault
        own = [place for place in places if place.file == places[0].file]
        path = "".join(step for step, _ in self._route).removeprefix(".")
        place = next(place for place in reversed(own) if place != fault.location)
        note = (place, f"the schema stores it from here, as '{path}'")
        return fault._replace(notes=(*fault.notes, note))

    def extend(self, diagnostics: Iterable[Diagnostic]) -> None:
        for fault in diagnostics:
            self._found.setdefault(fault, self._with_route(fault))
        if len(self._found) > MAX_REPORTED:
            first = self.in_order()[:MAX_REPORTED]
            raise UserError(*first, Diagnostic(f"stopped after {MAX_REPORTED} errors"))

    def in_order(self) -> list[Diagnostic]:
        return sorted(self._found.values(), key=lambda fault: fault.location or Location(""))

    def raise_any(self) -> None:
        if self._found:
            raise UserError(*self.in_order())


def did_you_mean(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """Advice that names the choice most like a misspelt word."""
    word = word.lower()[:100]
    by_lower, forwards, backwards = _index(tuple(choices))
    likely = forwards
    if len(word) * len(forwards) > _MOST_COMPARED:
        # One typing error leaves either the start or the end of a word right, so the intended word
        # sorts near it, forwards or backwards.
        likely = _around(word, forwards) + [each[::-1] for each in _around(word[::-1], backwards)]
    close = difflib.get_close_matches(word, likely, n=1)
    return f"did you mean '{by_lower[close[0]]}'?" if close else otherwise


@lru_cache(maxsize=4)
def _index(choices: tuple[str, ...]) -> tuple[dict[str, str], list[str], list[str]]:
    by_lower = {choice.lower(): choice for choice in choices}
    return by_lower, sorted(by_lower), sorted(each[::-1] for each in by_lower)


def _around(word: str, ordered: list[str]) -> list[str]:
    place = bisect_left(ordered, word)
    return ordered[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS]


def listing(names: Iterable[str]) -> str:
    """The first of the names, shortened to fit in a message."""
    return shorten(", ".join(islice(names, 30)))


def shorten(text: str) -> str:
    """A user's text, fit to be quoted in a message."""
    text = "".join(c if c.isprintable() else f"<U+{ord(c):04X}>" for c in text[:61])
    return text if len(text) <= 60 else text[:57] + "..."
