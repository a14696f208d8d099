"""What a function does with its arguments, so that a call can be checked without its body."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from ..cparse.tree import Node
from ..cparse.types import Declaration
from . import syntax
from .ranges import Range
from .values import NOTHING, Is, Origin, Trait, Value


class Does(IntEnum):
    """What a function can do with an argument."""

    USE = auto()  # in any way that needs it to be valid
    DEREFERENCE = auto()
    WRITE = auto()
    EXPOSE = auto()  # passes it to unknown code, as a pointer to non-const
    KEEP = auto()  # stores it in memory that outlives the call
    STORE_IN_OBJECT = auto()
    STORE_AMONG_POINTERS = auto()  # in an object whose type has stored pointers
    READ = auto()
    DELETE = auto()


_KEEPING = (Does.KEEP, Does.STORE_IN_OBJECT, Does.STORE_AMONG_POINTERS)


class Effect(NamedTuple):
    """Something that may be done to a GIVEN value."""

    does: Does
    to: Trait
    owner: Value = NOTHING  # if it is stored in an object: the handle of that
    only_if: tuple[tuple[int, Range], ...] = ()  # the positions of flags, and what they must be


class CertainEffect(NamedTuple):
    """READ, WRITE or DELETE, done on every path to the object of an argument or of a root."""

    does: Does
    to: int | Declaration | Origin  # an Origin only for DELETE, of `*argument`
    under: int | None = None  # the argument on whose object a guard is open that would forbid it


class ArgumentEffects(NamedTuple):
    """The positions of the pointers that a call is known to keep, return and write through."""

    kept: set[int]
    returned: set[int]
    written: set[int]


class Summary:
    """A new one is the starting guess for a recursive function: it returns, and does nothing."""

    def __init__(self) -> None:
        self.returns = True
        self.changes_memory = False
        self.result = NOTHING
        self.effects: dict[Effect, Node] = {}
        self.certain_effects: dict[CertainEffect, Node] = {}
        self.pointees: dict[Origin, Value] = {}  # what it leaves in the caller's memory

    def comparable(self) -> Hashable:
        """Everything that a caller depends on, to see whether another walk has changed it."""
        parts = frozenset((*self.effects, *self.certain_effects, *self.pointees.items()))
        return self.returns, self.changes_memory, self.result, parts

    def effects_for(self, arguments: Sequence[Node]) -> dict[Effect, Node]:
        """Without those that a constant argument switches off."""
        return {
            effect: inside
            for effect, inside in self.effects.items()
            if all(_may_be(arguments[n], values) for n, values in effect.only_if if arguments[n:])
        }

    def pointees_for(self, arguments: Sequence[Node]) -> dict[Origin, Value]:
        """Nothing is stored through an optional out parameter that is NULL."""
        return {
            origin: value
            for origin, value in self.pointees.items()
            if origin.argument < len(arguments) and not syntax.is_null(arguments[origin.argument])
        }

    def argument_effects(self, arguments: Sequence[Node]) -> ArgumentEffects:
        """A write counts even if a constant argument seems to switch it off. The rewriter makes
        bytes dirty by this answer, so a write that it missed would be lost."""
        effects = self.effects_for(arguments)
        kept = [effect.to for effect in effects if effect.does in _KEEPING]
        kept += [c.trait for value in self.pointees_for(arguments).values() for c in value]
        return ArgumentEffects(
            _arguments(kept),
            _arguments(content.trait for content in self.result),
            _arguments(effect.to for effect in self.effects if effect.does is Does.WRITE),
        )


def _may_be(argument: Node, values: Range) -> bool:
    number = 0 if syntax.is_null(argument) else argument.exact_value
    return number is None or (number < 0 and argument.type.is_unsigned) or values.holds(number)


def _arguments(traits: Iterable[Trait]) -> set[int]:
    return {m.subject.argument for m in traits if m.kind is Is.GIVEN and not m.subject.path}
