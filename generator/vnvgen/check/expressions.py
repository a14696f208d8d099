"""Evaluates expressions to their traits, in the order in which they run."""

from __future__ import annotations

import re
from collections.abc import Callable

from ..cparse.context import converted
from ..cparse.tree import Kind, Node
from ..cparse.types import Declaration
from . import assignments, conversions, initialisers, library, memory, ownership, syntax
from .calls import Call
from .frame import Frame, Site
from .ranges import ZERO
from .state import State
from .summary import Does
from .syntax import POINTERS, Sort, sort_of
from .terms import CALL, Term
from .values import (
    ANY,
    NOTHING,
    Is,
    Target,
    Value,
    advanced,
    is_scoped,
    placed,
    traits,
    value_with,
    without,
)

_LVALUES = frozenset((Kind.NAME, Kind.MEMBER, Kind.INDEX, Kind.COMPOUND_LITERAL))
_ASSIGNS = re.compile(rb"\s*(?:\+\+|--|(?:[-+*/%&|^]|<<|>>)?=(?!=))")


class Evaluator:
    """`run_block` runs the block of a statement expression, and gives its value."""

    def __init__(self, frame: Frame, run_block: Callable[[Node], Value]) -> None:
        self._frame = frame
        self._first_tests: dict[Term, Node] = {}  # the first condition that tests each call
        self._methods: dict[int, Callable[[Node], Value]] = {
            **dict.fromkeys(_LVALUES, self._read),
            **dict.fromkeys(syntax.CASTS, self._cast),
            Kind.PARENTHESES: lambda node: self.value(node.children[0]),
            Kind.UNARY: self._unary,
            Kind.BINARY: self._binary,
            Kind.COMPOUND_ASSIGNMENT: self._update,
            Kind.CALL: self._call,
            Kind.CONDITIONAL: self._conditional,
            Kind.OR_ELSE: self._or_else,
            Kind.CHOOSE: self._choose,
            Kind.GENERIC: self._generic,
            Kind.INITIALISER_LIST: self._braces,
            Kind.STATEMENT_EXPRESSION: lambda node: run_block(node.children[0]),
            Kind.OPAQUE: self._opaque,
        }

    def value(self, node: Node) -> Value:
        method = self._methods.get(node.kind)
        return method(node) if method else NOTHING

    def branch(self, node: Node) -> tuple[State, State]:
        """The states in which a condition is true and false."""
        frame = self._frame
        node = node.bare()
        operator, children = node.operator, node.children
        if operator == "!":
            yes, no = self.branch(children[0])
            return no, yes
        if operator == "&&":
            frame.state, early = self.branch(children[0])
            yes, no = self.branch(children[1])
            return yes, early.joined(no, entangle=True)
        if operator == "||":
            early, frame.state = self.branch(children[0])
            yes, no = self.branch(children[1])
            return early.joined(yes, entangle=True), no
        if node.kind == Kind.CALL and node.text.startswith(b"__builtin_expect"):
            return self.branch(children[1])
        self.value(node)
        frame.is_entering_loop = False
        test = frame.terms.test(node) if frame.is_thorough or self._is_decisive(node) else None
        if (
            test
            and CALL in test.term.depends
            and self._first_tests.setdefault(test.term, node) is node
        ):
            frame.state.unlearn(
                test.term
            )  # in a loop's next pass, the call may give another result
        yes, no = frame.state.copy(), frame.state
        if test:
            for frame.state, values in ((yes, test.yes), (no, test.no)):
                assignments.assume(frame, test.term, values)
        return yes, no

    def _is_decisive(self, condition: Node) -> bool:
        """Whether even a quick walk must heed it, as with `while (1)` and `if (!handle) return`."""
        if condition.kind == Kind.INTEGER:
            return True
        operands = condition.children if condition.operator in ("==", "!=") else (condition,)
        names_object = self._frame.interface.names_object
        return bool(self._frame.arguments) and any(names_object(each.type) for each in operands)

    def _read(self, node: Node) -> Value:
        frame = self._frame
        variable = node.declaration if node.kind == Kind.NAME else None
        type = variable.type if variable else node.type
        sort = sort_of(type)
        if type.is_array:
            return advanced(self._place(node), (ANY,))
        if variable and not frame.interface.is_array(variable):
            value = frame.state.get(variable)
        elif (pointer := self._read_place(node)) and sort is not Sort.NOTHING:
            value = memory.load(frame, pointer)
            if value and sort is not Sort.AGGREGATE:
                dropped = Is.GIVEN if sort is Sort.INTEGER else None
                value = frozenset(c for c in value if not c.path and c.trait.kind is not dropped)
                value = without(value, Is.REPLACED)
        else:
            value = NOTHING
        if frame.has_deleted and (sort is Sort.HANDLE or (frame.is_far and sort in POINTERS)):
            value |= memory.deletions(frame, frame.object_of(node))
        return value

    def _read_place(self, node: Node) -> Value:
        pointer = self._place(node)
        memory.read(self._frame, pointer, Site(node))
        return pointer

    def _place(self, node: Node) -> Value:
        """The value of `&node`."""
        kind = node.kind
        if kind == Kind.PARENTHESES:
            return self._place(node.children[0])
        if kind == Kind.NAME:
            if node.declaration and self._frame.interface.is_variable(node.declaration):
                return self._enter_element(node, node.name, [])
            return value_with(Is.POINTING, node.declaration) if node.declaration else NOTHING
        if kind == Kind.MEMBER and node.children:
            base = node.children[0]
            pointer = self._follow(base) if node.operator == "->" else self._place(base)
            if not _has_parts(pointer):
                return pointer
            return advanced(pointer, (ANY if syntax.is_in_union(node) else node.name,))
        if kind == Kind.INDEX:
            return self._element(node)
        if kind == Kind.UNARY and node.operator == "*":
            return self._follow(node.children[0])
        literal = node.children[-1] if kind == Kind.COMPOUND_LITERAL else node
        self._frame.state.put(node, self.value(literal))
        return value_with(Is.POINTING, node)

    def _follow(self, pointer: Node) -> Value:
        """The value of `&*pointer`, for an address or a handle."""
        frame, value = self._frame, self.value(pointer)
        if sort_of(pointer.type) is Sort.HANDLE:
            return self._enter(frame.target(pointer, value))
        place = memory.dereference(frame, value, Site(pointer))
        return memory.located(frame, pointer, place)

    def _enter(self, target: Target) -> Value:
        """Goes into an object or an element without a guard, as `->` and `[]` do."""
        if not self._frame.is_far:
            ownership.access(self._frame, target, Does.READ, Site(target.node))
            return value_with(Is.INSIDE, target)
        ownership.check_handle(self._frame, target, Site(target.node))
        scoped = (content for content in target.value if is_scoped(content.trait))
        return value_with(Is.INSIDE, target).union(scoped)

    def _enter_element(self, node: Node, array: str, indices: list[Node]) -> Value:
        term, extent = (
            self._frame.terms.element(array, indices),
            self._frame.extents.of_access(node),
        )
        return self._enter(Target(node, term, NOTHING, extent, node.type.holds_address))

    def _element(self, node: Node) -> Value:
        frame = self._frame
        pointer, index = syntax.pointer_and_index(node)
        self.value(index)
        array = pointer.bare()
        if not array.type.is_array:
            return self._follow(pointer)
        place = self._place(array)
        indices = [index]
        while array.kind == Kind.INDEX:
            outer, outer_index = syntax.pointer_and_index(array)
            array = outer.bare()
            indices.insert(0, outer_index)
        variable = array.declaration if array.kind == Kind.NAME else None
        if variable and frame.interface.is_array(variable) and frame.interface.rank(variable):
            if len(indices) != frame.interface.rank(variable):
                return place
            return self._enter_element(node, variable.name, indices)
        if not _has_parts(place):
            return place
        number = frame.terms.number(index)
        return advanced(place, (ANY if number is None else number,))

    def _cast(self, node: Node) -> Value:
        operand = node.children[-1]
        if node.kind == Kind.IMPLICIT_CAST and operand.kind in _LVALUES:
            return self._read(operand)
        value = self.value(operand)
        if not value and syntax.uncast(operand).kind == Kind.INTEGER:
            return NOTHING
        if value and _is_stored(node) and syntax.discards_const(node):
            memory.discard_const(self._frame, value, Site(node))
        if self._frame.is_far:
            return conversions.converted_far(value, operand, node)
        value = conversions.converted(value, operand, node)
        if value and node.type.handle and not operand.type.handle and not _sets_member(node):
            ownership.check_not_address(self._frame, value, node.type, Site(node))
            return without(value, Is.ADDRESS)
        return value

    def _unary(self, node: Node) -> Value:
        operator, operand = node.operator, node.children[0]
        if operator == "*":
            return self._read(node)
        if operator == "&":
            return _with_any_index(self._place(operand))
        if operator in syntax.STEPS:
            return self._update(node)
        value = self.value(operand)
        return value if operator in ("+", "__extension__") else NOTHING

    def _binary(self, node: Node) -> Value:
        frame, operator = self._frame, node.operator
        left, right = node.children
        if operator == "=":
            return self._assign(left, right)
        if operator in ("&&", "||"):
            yes, no = self.branch(node)
            frame.state = yes.joined(no)
            return NOTHING
        first = self.value(left)
        if operator == ",":
            return self._clear_dropped(right) if _is_drop(node) else self.value(right)
        second = self.value(right)
        if not (first or second):
            return NOTHING
        value = conversions.combined(node, first, second, frame.terms.number(right) is not None)
        return without(value, Is.HANDLE) if frame.is_far else value  # as in container_of()

    def _clear_dropped(self, assignment: Node) -> Value:
        """VNV_DROP sets its pointer to NULL. The pointer keeps its traits, so that it may be
        tested but still not used."""
        pointer = assignment.children[0]
        if term := self._frame.terms.of(pointer):
            assignments.forget(self._frame, term, pointer)
            if self._frame.is_thorough:
                self._frame.state.learn(term, ZERO)
        return NOTHING

    def _assign(self, target: Node, source: Node) -> Value:
        frame = self._frame
        value = stored = self.value(source)
        if local := _local(target):
            memory.store_locally(frame, local, (), value, source)
        else:
            pointer = self._place(target)
            if target.type.holds_address and _is_in_object(pointer) and not syntax.is_null(source):
                stored |= memory.if_ram(frame, source)
                stored |= NOTHING if frame.is_far else value_with(Is.ADDRESS, source)
            elif not frame.is_far and _is_overlaid(target):
                stored |= conversions.overlaid(source)
            self._store(target, pointer, stored, source)
        assignments.rebind(frame, frame.terms.exact(target), target, source, value)
        return value

    def _update(self, node: Node) -> Value:
        """`++`, `--` and compound assignment."""
        frame, target = self._frame, node.children[0]
        amount = syntax.STEPS.get(node.operator)
        operand = NOTHING if amount else self.value(node.children[1])
        local = _local(target)
        pointer = NOTHING if local else self._place(target)
        value = (
            frame.state.get(local) if local else without(memory.load(frame, pointer), Is.REPLACED)
        )
        if not amount and (value or operand or frame.is_thorough):
            number = frame.terms.number(node.children[1])
            value = conversions.combined(node, value, operand, number is not None)
            sign = {"+=": 1, "-=": -1}.get(node.operator)
            amount = sign * number if sign and number is not None else None
        if local:
            memory.store_locally(frame, local, (), value, target)
        else:
            self._store(target, pointer, value, target)
        if not (frame.is_thorough and assignments.set_bits(frame, target, node)):
            assignments.step(frame, target, amount)
        return value

    def _store(self, target: Node, pointer: Value, value: Value, source: Node) -> None:
        frame = self._frame
        memory.write(frame, pointer, Site(target))
        memory.store(frame, pointer, value, Site(source))
        if target.bare().kind not in (Kind.NAME, Kind.MEMBER) and traits(pointer, Is.POINTING):
            memory.invalidate(frame, pointer)

    def _call(self, node: Node) -> Value:
        if node.children[0].bare().kind != Kind.NAME:
            self.value(node.children[0])
        values = [self.value(argument) for argument in node.children[1:]]
        return Call(self._frame, node, values).make()

    def _conditional(self, node: Node) -> Value:
        condition, *arms = node.children
        return self._either(node, self.branch(condition), arms)

    def _or_else(self, node: Node) -> Value:
        first, second = node.children
        value = self.value(first)
        self._frame.is_entering_loop = False
        return value | self._either(node, (self._frame.state.copy(), self._frame.state), [second])

    def _either(self, node: Node, states: tuple[State, State], arms: list[Node]) -> Value:
        """Evaluates each arm in its own state. The values are put into the states before those
        are joined, so that each trait gets the condition of its arm."""
        frame, ends = self._frame, list(states)
        for number, arm in enumerate(arms):
            frame.state = states[number]
            value = self.value(arm)
            frame.state.put(node, value)
            ends[number] = frame.state
        frame.state = ends[0].joined(ends[1])
        value = frame.state.get(node)
        frame.state.put(node, NOTHING)
        return value

    def _choose(self, node: Node) -> Value:
        choice = node.children[0].exact_value
        return NOTHING if choice is None else self.value(node.children[1 if choice else 2])

    def _generic(self, node: Node) -> Value:
        """libclang does not say which arm is chosen, but the type often does."""
        arms = [arm for arm in node.children[1:] if arm.type is node.type]
        return self.value(arms[0]) if len(arms) == 1 else NOTHING

    def _braces(self, node: Node) -> Value:
        whole = NOTHING
        for path, _, child in initialisers.parts(node):
            value = self.value(child)
            if ANY in path and not self._frame.is_far:
                value |= conversions.overlaid(child)
            whole |= placed(value, path)
        return whole

    def _opaque(self, node: Node) -> Value:
        """A builtin, or something that Clang refused, such as an assignment to a const member."""
        for child in node.children:
            if child is node.children[0] and child.type.is_const and _is_assigned(child, node):
                memory.write(self._frame, self._place(child), Site(child))
            elif child is node.children[0] and library.is_atomic_write(node.text):
                pointer = memory.dereference(self._frame, self.value(child), Site(child))
                memory.write(self._frame, pointer, Site(child))
                if traits(pointer, Is.POINTING):
                    memory.overwrite(self._frame, pointer, Site(child))
            else:
                self.value(child)
        return NOTHING


def _local(target: Node) -> Declaration | None:
    variable = target.declaration if target.kind == Kind.NAME else None
    return variable if variable and syntax.is_automatic(variable) else None


def _is_overlaid(target: Node) -> bool:
    return target.bare().kind == Kind.MEMBER and syntax.is_in_union(target.bare())


def _has_parts(pointer: Value) -> bool:
    return any(c.trait.kind is Is.POINTING or c.trait.kind is Is.GIVEN for c in pointer)


def _is_in_object(pointer: Value) -> bool:
    return any(c.trait.kind is Is.INSIDE or c.trait.kind is Is.BORROWED for c in pointer)


def _with_any_index(pointer: Value) -> Value:
    """Arithmetic may take a pointer to one element to any other."""
    return frozenset(
        content._replace(trait=content.trait._replace(within=(*within[:-1], ANY)))
        if (within := content.trait.within) and isinstance(within[-1], int)
        else content
        for content in pointer
    )


def _is_stored(conversion: Node) -> bool:
    user = conversion.parent
    return (
        user.kind in (Kind.VARIABLE, Kind.INITIALISER_LIST, Kind.DESIGNATED) or user.operator == "="
    )


def _sets_member(conversion: Node) -> bool:
    """Whether it is assigned to `x->member`. There, pointer-in-object gives the better message."""
    user = converted(conversion).parent
    return user.operator == "=" and user.children[0].bare().operator == "->"


def _is_drop(comma: Node) -> bool:
    """Whether this comma expression is what VNV_DROP expands to."""
    release, assignment = comma.children
    if release.kind != Kind.CALL or assignment.operator != "=":
        return False
    pointer = assignment.children[0].bare()
    return release.text == f"vnv_release(&{pointer.name}{syntax.GUARD_SUFFIX})".encode()


def _is_assigned(operand: Node, whole: Node) -> bool:
    after = whole.text[operand.end - whole.start :]
    return whole.text.startswith((b"++", b"--")) or _ASSIGNS.match(after) is not None
