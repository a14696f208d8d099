"""Everything that the walk through one function works on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping
from functools import cached_property
from typing import NamedTuple

from ..cparse.context import converted
from ..cparse.tree import Kind, Node
from ..cparse.types import Category, Declaration
from .addresses import Ram, changed_variables, object_of
from .extents import Extent, Extents
from .interface import Interface
from .ranges import Range
from .rules import Finding, Note, Rule
from .state import State
from .summary import CertainEffect, Does, Effect, Summary
from .terms import Term, Terms, Test
from .values import NOTHING, Borrow, Origin, Path, Target, Trait, Value

_WRITES = (Does.WRITE, Does.EXPOSE)
_BRANCHES = (Kind.IF, Kind.SWITCH, Kind.CONDITIONAL)
_TESTS = frozenset(("!", "&&", "||", "==", "!="))


class Site(NamedTuple):
    """Where something happens. For an argument, `inside` is where the callee does it."""

    node: Node
    callee: str = ""
    inside: Node | None = None


class Frame:
    """One walk through a function: its current state, its findings, and the summary so far.

    A quick walk takes every branch both ways, and learns next to nothing from conditions. It finds
    nothing in most functions. The others get a thorough walk, which tracks conditions, and only its
    findings count.
    """

    def __init__(
        self,
        interface: Interface,
        summaries: Mapping[Declaration, Summary],
        nodes: list[Node],
        *,
        is_called: bool,
        is_thorough: bool,
    ) -> None:
        self.is_called = is_called  # in this unit, so that its summary matters
        self.is_thorough = is_thorough
        self.needs_thorough_walk = False
        self.has_deleted = False
        self.is_entering_loop = False  # on the first pass, and before any branch of the body
        self._nodes = nodes
        self.interface = interface
        self.summaries = summaries
        self.terms = Terms(interface, _exposed_variables(nodes))
        self.extents = Extents(interface, self.terms)
        self.ram = Ram(interface, nodes)
        self.is_far = interface.is_far
        self.state = State()
        self.summary = Summary()
        self.parameters: list[Node] = []
        self.variables: dict[Declaration, Node] = {}  # those in scope, outermost first
        # For each handle parameter: a term for the object that it came in with, and its position.
        self.arguments: dict[Term, int] = {}
        self.pointees: dict[Term, Origin] = {}  # likewise, for a handle that came by its address
        self.borrows: dict[Hashable, Borrow] = {}  # by the call or declaration that makes them
        self.guards: dict[Term, Borrow] = {}  # by Borrow.term
        # For a guard or a span in an array: its bytes, and the alias that it has while it is open.
        self.held: dict[Borrow, tuple[Extent, Term]] = {}
        self.borrows_in: dict[Hashable, dict[Borrow, Path]] = defaultdict(dict)  # by variable
        self.refilled: list[tuple[Hashable, Path]] = []  # local arrays, stored to at any index
        self.overwritten: list[Hashable] = []  # as Term.depends names them, in the walk's order
        self.changed: set[Origin] = set()  # the caller's memory that is stored to
        # For a flag such as `ok = p != NULL`: the test that it stands for, and a term that stays
        # among the facts for as long as that is so.
        self.meanings: dict[Term, tuple[Term, Test]] = {}
        self._findings: dict[Hashable, Finding | None] = {}

    @property
    def findings(self) -> list[Finding]:
        return [finding for finding in self._findings.values() if finding]

    def object_of(self, pointer: Node) -> Term | None:
        """The term for the object that a handle names, or that a far pointer leads into."""
        if self.is_far:
            return object_of(self.terms, self.interface, pointer)
        return self.terms.exact(pointer)

    def target(self, handle: Node, value: Value) -> Target:
        pointee = handle.type.target
        has_pointers = pointee is not None and pointee.holds_address
        return Target(handle, self.object_of(handle), value, (), has_pointers)

    def report(self, rule: Rule, site: Site, message: str, *notes: Note) -> None:
        """For what is an error if it happens on any one path."""
        if self.state.is_reachable:
            self._findings[rule, site.node, message] = _finding(rule, site, message, notes)

    def report_unless_cleared(
        self, key: Hashable, rule: Rule, site: Site, message: str, *notes: Note
    ) -> None:
        """For what is an error only if it happens on every path.

        The finding stands unless clear() is ever called with the same key. What is sure to happen
        on a loop's first pass stands even if later passes clear it.
        """
        if self.state.is_reachable:
            key = key, self.is_entering_loop
            self._findings.setdefault(key, _finding(rule, site, message, notes))

    def clear(self, key: Hashable) -> None:
        """On this path, what `key` stands for does not happen."""
        if self.state.is_reachable:
            if self._findings.get((key, False)):
                self.needs_thorough_walk = True  # it may stand on a loop's first pass
            self._findings[key, False] = self._findings[key, self.is_entering_loop] = None

    def record(self, does: Does, given: Trait, site: Site, owner: Value = NOTHING) -> None:
        """Adds an effect on an argument to the summary, with the flags on which it depends."""
        if self.state.is_reachable:
            may_depend_on_flag = does is Does.KEEP or (does in _WRITES and self._tests_a_parameter)
            only_if = self._known_flags() if may_depend_on_flag else ()
            self.summary.effects.setdefault(Effect(does, given, owner, only_if), site.node)

    def _known_flags(self) -> tuple[tuple[int, Range], ...]:
        self.needs_thorough_walk = True
        known = ((number, term, self.state.known(term)) for number, term in self._flags)
        return tuple((number, values) for number, term, values in known if values != term.possible)

    @cached_property
    def _flags(self) -> list[tuple[int, Term]]:
        """The parameters that the function never changes, with their positions."""
        changed = changed_variables(self._nodes)
        return [
            (number, self.terms.variable(node.declaration))
            for number, node in enumerate(self.parameters)
            if node.declaration and node.declaration not in changed
        ]

    @cached_property
    def _tests_a_parameter(self) -> bool:
        """Whether an integer parameter is tested, so that a write may depend on it. Most
        functions test none, and are spared a thorough walk."""
        numbers = {
            node.declaration
            for node in self.parameters
            if node.type.category in (Category.BOOL, Category.INTEGER)
        }
        users = (
            converted(node).parent
            for node in self._nodes
            if node.kind == Kind.NAME and node.declaration in numbers
        )
        return bool(numbers) and any(u.kind in _BRANCHES or u.operator in _TESTS for u in users)

    def record_certain_effect(
        self, does: Does, handle: Term, site: Site, under: int | None = None
    ) -> None:
        """Notes that this path does it, if `handle` is a root or came from the caller."""
        for alias in self.state.aliases(handle) if self.is_called else ():
            pointee = self.pointees.get(alias) if does is Does.DELETE else None
            target = alias.root or pointee or self.arguments.get(alias)
            if target is not None and target != under and self.state.is_reachable:
                certain = CertainEffect(does, target, under)
                self.state.certain_effects |= {certain}
                self.summary.certain_effects.setdefault(certain, site.node)


def _finding(rule: Rule, site: Site, message: str, notes: tuple[Note, ...]) -> Finding:
    if site.inside:
        notes += ((site.inside, f"'{site.callee}' does that here"),)
    return Finding(rule, site.node.bare(), message, notes)


def _exposed_variables(nodes: list[Node]) -> set[Declaration]:
    exposed = set()
    for node in nodes:
        if node.kind == Kind.UNARY and node.operator == "&":
            inner = node.children[0].bare()
            while inner.kind == Kind.MEMBER and inner.operator == ".":
                inner = inner.children[0].bare()
            if inner.kind == Kind.NAME and inner.declaration:
                exposed.add(inner.declaration)
    return exposed
