"""Terms: names for expressions without side effects, about which facts can be kept.

Two expressions that read alike, such as `p->next` in two statements, get the same term.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ..cparse.tree import Kind, Node
from ..cparse.types import Declaration, Storage
from . import syntax
from .interface import Interface, Verb
from .ranges import ANYTHING, NONZERO, ZERO, Range, comparison, exactly

# Beside variables and members' names, a term may depend on these.
MEMORY = "<memory>"  # anything that a call could change
UNNAMED = "<unnamed>"  # what a pointer points to, which may be any variable or member
CALL = "<call>"

_MIRRORED = {"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}
_UNSIGNED = Range(low=0)
_DEEPEST = 12


class Term:
    """There is one for each spelling, so `is` compares them. `depends` is what can change its
    value: variables, the names of members, and the three constants above."""

    __slots__ = (
        *("depends", "is_element", "is_persistent", "is_variable", "mask", "number"),
        *("order", "possible", "root", "operands", "whole"),
    )

    def __init__(self, depends: frozenset[Hashable] = frozenset(), order: int = 0) -> None:
        self.depends = depends
        self.order = order
        self.is_element = False  # of an array, or reached through one
        self.is_persistent = False  # in a far file: it names something in a heap, and not RAM
        self.is_variable = False  # one that only an assignment to its name can change
        self.number: int | None = None
        self.possible = ANYTHING  # the values that it can have at all, as by its type
        self.root: Declaration | None = None  # if it names a VNV_ROOT
        self.operands: tuple[Term, ...] = ()  # if it is the difference of two terms
        self.whole: Term | None = None  # if it is `whole & mask`
        self.mask = -1

    def given(self, other: Term, values: Range) -> Range:
        """What this term can be if `other` is in `values`. They may be masks of the same word."""
        if other is self:
            return values
        if other.whole is self:
            return ANYTHING if values.holds(0) else NONZERO
        if self.whole is not (other.whole or other) or values.low != values.high:
            return ANYTHING
        bits = int(values.low) & self.mask
        if not self.mask & ~other.mask:
            return exactly(bits)
        return NONZERO if bits else ANYTHING

    def slope(self, variable: Term | None) -> int:
        """How far it moves when the variable moves by one; 0 if that is not known."""
        if variable and variable in self.operands:
            first, second = self.operands
            if first is variable and second.depends.isdisjoint(variable.depends):
                return 1
            return -1 if first.depends.isdisjoint(variable.depends) else 0
        return int(self is variable)


class Test(NamedTuple):
    """A condition: true when `term` is in `yes`, false when it is in `no`."""

    term: Term
    yes: Range
    no: Range


class Terms:
    """The terms of one function. `exposed` are the variables whose address it takes."""

    def __init__(self, interface: Interface, exposed: set[Declaration]) -> None:
        self._interface = interface
        self.exposed = exposed
        self._spelled: dict[Hashable, Term] = {}
        self._of_node: dict[Node, Term | None] = {}
        self._depth = 0

    def of(self, node: Node) -> Term | None:
        """The term that has the value of `node`, once it is evaluated."""
        node = syntax.uncast(node)
        if node not in self._of_node:
            if self._depth == _DEEPEST:
                return None
            self._depth += 1
            self._of_node[node] = self._build(node)
            self._depth -= 1
        return self._of_node[node]

    def exact(self, node: Node) -> Term | None:
        """Like of(), but None for a constant or anything with a call. That a call gives the same
        result twice is only a guess, which may be used to accept code but never to reject it."""
        return _reliable(self.of(node))

    def number(self, node: Node) -> int | None:
        term = self.of(node)
        number = term.number if term else None
        return None if number is None or (number < 0 and node.type.is_unsigned) else number

    def variable(self, variable: Declaration) -> Term:
        if variable not in self._spelled:
            is_own = variable.storage in syntax.AUTOMATIC and variable not in self.exposed
            is_root = not is_own and self._interface.is_root(variable)
            is_private = is_root or (is_own and not variable.type.is_volatile)
            term = self._make(variable, (), variable, *(() if is_private else (MEMORY,)))
            term.is_variable = is_private
            term.root = variable if is_root else None
            term.possible = _UNSIGNED if variable.type.is_unsigned else ANYTHING
        return self._spelled[variable]

    def element(self, array: str, indices: Sequence[Node]) -> Term | None:
        return _reliable(self._combine(("element", array), indices))

    def member(self, handle: Node, name: str, indices: Sequence[Node]) -> Term | None:
        """What a getter reads, spelled as `handle->name[index]` would be."""
        term = self._combine(("member", name), [handle], name, MEMORY)
        for index in indices:
            position = self.of(index)
            term = self._make("index", (term, position), MEMORY) if term and position else None
        return _reliable(term)

    def part(self, variable: Declaration, path: Sequence[str | int]) -> Term:
        """Spelled as `variable.name[number]` would be."""
        term = self.variable(variable)
        for step in path:
            if isinstance(step, str):
                term = self._make(("member", step), (term,), step)
            else:
                term = self._make("index", (term, self._constant(step)), MEMORY)
        return term

    def pointee(self, variable: Declaration) -> Term:
        """Spelled as `*variable` would be."""
        return self._make("pointee", (self.variable(variable),), MEMORY, UNNAMED)

    def object_behind(self, pointer: Term) -> Term:
        """Stands for the object that a far pointer leads into, as a handle of it would."""
        return self._make("behind", (pointer,))

    def anchor(self, guard: Term, indices: Sequence[Term]) -> Term:
        """A name for what a guard holds, which is forgotten when one of its indices changes."""
        return self._make("anchor", (guard, *indices))

    def difference(self, left: Term, right: Term) -> Term:
        operands = (left, right) if left.order < right.order else (right, left)
        term = self._make("difference", operands)
        term.operands = operands
        return term

    def bits(self, whole: Term, mask: int) -> Term:
        term = self._make(("bits", mask), (whole,))
        term.whole, term.mask = whole, mask
        return term

    def equivalence(self, flag: Term, meaning: Test) -> Term:
        """A term whose fact is dropped as soon as the flag or the tested term changes."""
        return self._make(meaning, (flag, meaning.term))

    def test(self, node: Node) -> Test | None:
        node = node.bare()
        if node.kind == Kind.UNARY and node.operator == "!":
            inner = self.test(node.children[0])
            return Test(inner.term, inner.no, inner.yes) if inner else None
        if node.kind != Kind.BINARY or node.operator not in syntax.COMPARISONS:
            term = self.of(node)
            return Test(term, NONZERO, ZERO) if term else None
        left, right = map(self.of, node.children)
        if not (left and right):
            return None
        operator, mirrored = node.operator, _MIRRORED[node.operator]
        if (number := self.number(node.children[1])) is not None:
            return Test(left, *comparison(operator, number))
        if (number := self.number(node.children[0])) is not None:
            return Test(right, *comparison(mirrored, number))
        (left, lead), (right, lag) = map(self.split, node.children, (left, right))
        term = self.difference(left, right)
        if term.operands[0] is left:
            return Test(term, *comparison(operator, lag - lead))
        return Test(term, *comparison(mirrored, lead - lag))

    def split(self, node: Node, term: Term) -> tuple[Term, int]:
        """`n - 1` as (n, -1), so that `i == n - 1` and `i < n` speak of the same difference."""
        node = node.bare()
        if node.kind == Kind.BINARY and node.operator in ("+", "-"):
            base, number = self.of(node.children[0]), self.number(node.children[1])
            if base and number is not None:
                return base, number if node.operator == "+" else -number
        return term, 0

    def _build(self, node: Node) -> Term | None:
        kind, children = node.kind, node.children
        if kind == Kind.NAME and node.declaration and node.declaration.storage is not Storage.OTHER:
            return self.variable(node.declaration)
        if kind in (Kind.NAME, Kind.INTEGER, Kind.CHARACTER):
            return self._folded(node)
        if kind in (Kind.SIZEOF, Kind.FLOAT):
            return self._make(node.text, ())
        if kind == Kind.MEMBER and children:
            memory = (MEMORY,) if node.operator == "->" else ()
            return self._combine(("member", node.name), children, node.name, *memory)
        if kind == Kind.INDEX:
            pointer, index = syntax.pointer_and_index(node)
            unnamed = () if pointer.bare().type.is_array else (UNNAMED,)
            return self._combine("index", (pointer, index), MEMORY, *unnamed)
        if kind == Kind.CALL:
            operation = self._interface.operation(syntax.callee(node))
            if operation and operation.verb is Verb.GET and operation.member:
                return self.member(children[1], operation.member, children[2:])
            return self._combine("call", children, MEMORY, CALL)
        if kind == Kind.COMPOUND_ASSIGNMENT or node.operator in ("=", "++", "--"):
            return self.of(children[0])
        if kind == Kind.UNARY and node.operator == "*":
            return self._combine("pointee", children, MEMORY, UNNAMED)
        if kind in (Kind.UNARY, Kind.BINARY) and node.operator not in syntax.STEPS:
            term = self._combine(node.operator, children)
            is_constant = term and all(self.number(child) is not None for child in children)
            if is_constant:
                return self._folded(node)
            is_masked = kind == Kind.BINARY and node.operator == "&"
            return (self._masked(*children) if is_masked else None) or term
        return None

    def _masked(self, left: Node, right: Node) -> Term | None:
        for operand, constant in ((left, right), (right, left)):
            if (mask := self.number(constant)) is not None and (whole := self.of(operand)):
                return self.bits(whole, mask)
        return None

    def _folded(self, node: Node) -> Term | None:
        number = node.exact_value
        return None if number is None else self._constant(number)

    def _constant(self, number: int) -> Term:
        term = self._make(number, ())
        term.number, term.possible = number, Range(number, number)
        return term

    def _combine(self, head: Hashable, nodes: Sequence[Node], *depends: Hashable) -> Term | None:
        parts = tuple(term for node in nodes if (term := self.of(node)))
        return self._make(head, parts, *depends) if len(parts) == len(nodes) else None

    def _make(self, head: Hashable, parts: tuple[Term, ...], *depends: Hashable) -> Term:
        spelling = (head, *parts) if parts else head
        if spelling not in self._spelled:
            every = frozenset(depends).union(*(part.depends for part in parts))
            self._spelled[spelling] = term = Term(every, len(self._spelled))
            term.is_element = head == "index" or any(part.is_element for part in parts)
        return self._spelled[spelling]


def _reliable(term: Term | None) -> Term | None:
    return term if term and CALL not in term.depends and term.number is None else None
