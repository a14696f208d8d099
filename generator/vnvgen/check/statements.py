"""Walks a function's statements, merging states where paths meet, until loops have settled."""

from __future__ import annotations

from collections.abc import Callable

from ..cparse.tree import Kind, Node
from ..cparse.types import Storage
from . import assignments, memory, ownership, syntax
from .expressions import Evaluator
from .frame import Frame, Site
from .jumps import Jumps
from .ranges import Range
from .scopes import Landing, Scopes
from .state import State
from .syntax import Sort, sort_of
from .terms import Term
from .values import NOTHING, POINTEE, Is, Origin, Value, value_with

# Each pass through a loop carries a trait over at least one more assignment. Stopping early can
# miss an error, but cannot make one up.
_MOST_PASSES = 8
_MOST_EXCLUDED_CASES = 32


class Walker:
    def __init__(self, frame: Frame, jumps: Jumps) -> None:
        self._frame = frame
        self._jumps = jumps
        self._evaluator = Evaluator(frame, self._block)
        self._scopes = Scopes(frame)
        self._breaks: list[Landing] = []
        self._continues: list[Landing] = []
        self._loop_depth = 0
        self._switches: dict[Node, tuple[State, Term | None]] = {}
        self._heads: dict[Node, State] = {}  # at the starts of loops
        self._labels = {
            label: Landing(label=label)
            for labels in jumps.targets.values()
            for label in labels
            if label.kind == Kind.LABEL
        }
        self._backward = {
            label
            for jump, labels in jumps.targets.items()
            for label in labels
            if label.start < jump.start
        }
        self._returned = State(is_reachable=False)
        self._methods: dict[int, Callable[[Node], object]] = {
            Kind.BLOCK: self._block,
            Kind.DECLARATIONS: self._each,
            Kind.ATTRIBUTED_STATEMENT: self._each,
            Kind.VARIABLE: self._declare,
            Kind.IF: self._if,
            Kind.WHILE: lambda node: self._loop(node, node.children[0], node.children[1]),
            Kind.DO: lambda node: self._loop(node, node.children[1], node.children[0]),
            Kind.FOR: self._for,
            Kind.SWITCH: self._switch,
            Kind.CASE: self._case,
            Kind.DEFAULT: self._case,
            Kind.LABEL: self._label,
            Kind.GOTO: self._goto,
            Kind.COMPUTED_GOTO: self._goto,
            Kind.BREAK: lambda _: self._jump(self._breaks),
            Kind.CONTINUE: lambda _: self._jump(self._continues),
            Kind.RETURN: self._return,
            Kind.ASM: self._assembly,
        }

    def walk(self, function: Node) -> None:
        """Leaves the findings and the summary in the frame."""
        frame = self._frame
        frame.parameters = [child for child in function.children if child.kind == Kind.PARAMETER]
        for position, parameter in enumerate(frame.parameters):
            self._receive(position, parameter)
        at_start = frame.state
        for _ in range(_MOST_PASSES):
            for landing in self._labels.values():
                landing.is_passed = landing.has_changed = False
            frame.state = at_start.copy()
            self._block(function.children[-1])
            self._finish()
            if not any(landing.has_changed for landing in self._labels.values()):
                break
        summary, end = frame.summary, self._returned
        summary.returns = end.is_reachable
        summary.certain_effects = {
            certain: at
            for certain, at in summary.certain_effects.items()
            if certain in end.certain_effects
        }
        summary.pointees = {given: end.get(given) for given in frame.changed if end.get(given)}

    def _receive(self, position: int, parameter: Node) -> None:
        frame, variable = self._frame, parameter.declaration
        if variable is None:
            return
        frame.variables[variable], sort = parameter, sort_of(variable.type)
        if sort is Sort.NOTHING or (sort in (Sort.INTEGER, Sort.HANDLE) and not frame.is_called):
            return
        frame.state.put(variable, value_with(Is.GIVEN, Origin(position)))
        if sort is Sort.HANDLE or (frame.is_called and frame.interface.names_object(variable.type)):
            argument = Term(order=-1 - position)
            frame.arguments[argument] = position
            frame.state.equate(argument, (frame.terms.variable(variable),))
        elif frame.is_called and syntax.points_to_handle(variable.type):
            argument = Term(order=-1 - position)
            frame.pointees[argument] = Origin(position, (POINTEE,))
            frame.state.equate(argument, (frame.terms.pointee(variable),))

    def _run(self, node: Node) -> Value:
        if method := self._methods.get(node.kind):
            method(node)
        elif node.is_expression and self._frame.state.is_reachable:
            return self._evaluator.value(node)
        return NOTHING

    def _each(self, node: Node) -> None:
        for child in node.children:
            self._run(child)

    def _block(self, node: Node) -> Value:
        """Gives the value of the last statement, for a statement expression."""
        self._scopes.open(node)
        value = NOTHING
        for child in node.children:
            value = self._run(child)
        if not (value and node.parent.kind == Kind.STATEMENT_EXPRESSION):
            self._scopes.close()
            return NOTHING
        state = self._frame.state
        state.put(node, value)  # so that it dangles if the block's guards end under it
        self._scopes.close()
        value = state.get(node)
        state.put(node, NOTHING)
        return value

    def _declare(self, node: Node) -> None:
        frame, variable = self._frame, node.declaration
        if variable is None or variable.storage is not Storage.LOCAL:
            return
        self._scopes.declare(variable, node)
        if syntax.is_guard(variable.type) or not frame.state.is_reachable:
            return
        source = node.initialiser
        value = self._evaluator.value(source) if source else NOTHING
        if variable.type.handle and syntax.cleanup_of(node):
            value = ownership.start_scoped(frame, node)
        memory.store_locally(frame, variable, (), value, node)
        assignments.rebind(frame, frame.terms.variable(variable), node, source, value)
        if source and source.kind == Kind.INITIALISER_LIST:
            assignments.bind_parts(frame, variable, source)

    def _leave_path(self) -> State:
        """Takes the state away for a jump. What follows the jump is unreachable."""
        state, self._frame.state = self._frame.state, State(is_reachable=False)
        return state

    def _if(self, node: Node) -> None:
        frame = self._frame
        condition, then, *otherwise = node.children
        frame.state, no = self._evaluator.branch(condition)
        self._run(then)
        yes, frame.state = frame.state, no
        for statement in otherwise:
            self._run(statement)
        frame.state = yes.joined(frame.state)

    def _for(self, node: Node) -> None:
        start, condition, step, body = node.for_parts()
        self._scopes.open(node)
        if start:
            self._run(start)
        self._loop(node, condition, body, step)
        self._scopes.close()

    def _loop(
        self, node: Node, condition: Node | None, body: Node, step: Node | None = None
    ) -> None:
        """Walks the body until the state at the loop's head stops changing.

        The first pass of an outermost loop is walked by itself, which keeps what is known of the
        first element of a list. An inner loop starts from the state at which it last settled.
        """
        frame, end = self._frame, self._scopes.landing()
        self._breaks.append(end)
        self._loop_depth += 1
        before, refills, stores = frame.state.copy(), len(frame.refilled), len(frame.overwritten)
        frame.is_entering_loop = False
        has_separate_first_pass = frame.is_thorough and self._loop_depth == 1
        if has_separate_first_pass:
            self._iterate(node, condition, body, step, is_first=True)
        # A quick walk need not wait for aliases to settle. An alias that a later pass would drop
        # can only add a finding, and a thorough walk then looks at that again.
        can_stop_early = not (frame.is_thorough or frame.arguments) and frame.state.is_reachable
        head = self._heads[node].joined(frame.state) if node in self._heads else frame.state
        for _ in range(_MOST_PASSES):
            if not head.is_reachable and has_separate_first_pass:
                break
            frame.state = head.copy()
            self._iterate(node, condition, body, step)
            earlier, head = head, head.joined(frame.state, widen=True)
            if head.equals(earlier) or (can_stop_early and head.resembles(earlier)):
                break
        self._heads[node] = head
        self._loop_depth -= 1
        frame.state = self._breaks.pop().state
        memory.assume_refilled(frame, before, frame.refilled[refills:])
        memory.assume_shifted(frame, before, stores)

    def _iterate(
        self,
        loop: Node,
        condition: Node | None,
        body: Node,
        step: Node | None,
        *,
        is_first: bool = False,
    ) -> None:
        frame = self._frame
        if condition and loop.kind != Kind.DO:
            self._stay_if(condition)
        self._continues.append(self._scopes.landing())
        frame.is_entering_loop = is_first
        self._run(body)
        frame.is_entering_loop = False
        frame.state = frame.state.joined(self._continues.pop().state)
        if step:
            self._run(step)
        if condition and loop.kind == Kind.DO:
            self._stay_if(condition)

    def _stay_if(self, condition: Node) -> None:
        frame, end = self._frame, self._breaks[-1]
        frame.state, no = self._evaluator.branch(condition)
        end.state = end.state.joined(no)

    def _jump(self, landings: list[Landing]) -> None:
        if landings and self._frame.state.is_reachable:
            self._scopes.jump(landings[-1], self._leave_path())

    def _switch(self, node: Node) -> None:
        frame = self._frame
        selector, body = node.children
        self._evaluator.value(selector)
        frame.is_entering_loop = False
        self._switches[node] = (
            self._leave_path(),
            frame.terms.exact(selector) if frame.is_thorough else None,
        )
        self._breaks.append(self._scopes.landing())
        self._run(body)
        end = frame.state.joined(self._breaks.pop().state)
        if all(case.kind == Kind.CASE for case in self._jumps.targets.get(node, ())):
            end = end.joined(self._select(node, None))
        frame.state = end

    def _case(self, node: Node) -> None:
        switch = self._jumps.switch_of[node]
        if switch in self._switches:
            above = self._frame.state
            selected = self._select(switch, node if node.kind == Kind.CASE else None)
            self._frame.state = above.joined(selected)
        self._run(node.children[-1])

    def _select(self, switch: Node, case: Node | None) -> State:
        """The state on the jump to a case or, for None, when no case matches."""
        frame = self._frame
        start, term = self._switches[switch]
        frame.state = start.copy()
        if term is None:
            return frame.state
        cases = [case] if case else self._jumps.targets.get(switch, [])[:_MOST_EXCLUDED_CASES]
        bounds = (bound for node in cases for bound in node.children[:-1])
        numbers = [n for bound in bounds if (n := frame.terms.number(bound)) is not None]
        if numbers:
            values = Range(numbers[0], numbers[-1]) if case else Range(holes=frozenset(numbers))
            assignments.assume(frame, term, values)
        return frame.state

    def _label(self, node: Node) -> None:
        frame = self._frame
        if landing := self._labels.get(node):
            frame.state = landing.state.joined(frame.state)
            landing.state, landing.is_passed = State(is_reachable=False), True
        if node in self._backward:
            # This is the head of a loop. With a fact such as `i == 0`, the code after the loop
            # would be unreachable until a later pass.
            frame.state.facts = {}
            self._labels[node].state = frame.state.copy()
        self._each(node)

    def _goto(self, node: Node) -> None:
        if node.kind == Kind.COMPUTED_GOTO:
            self._each(node)
        state = self._leave_path()
        for label in self._jumps.targets[node] if state.is_reachable else ():
            self._scopes.jump(self._labels[label], state.copy())

    def _return(self, node: Node) -> None:
        frame = self._frame
        for result in node.children:
            value = self._run(result)
            memory.escape(frame, value, Site(result), "returned")
            deleted = frozenset(content for content in value if content.trait.kind is Is.DELETED)
            if sort_of(result.type) is Sort.HANDLE or (frame.is_far and result.type.is_address):
                ownership.check_alive(frame, deleted, Site(result))
            given = (c for c in value if c.trait.kind is Is.GIVEN or c.trait.kind is Is.REPLACED)
            frame.summary.result = frame.summary.result.union(given)
        self._finish()

    def _finish(self) -> None:
        """Keeps only what the caller can see, so that many returns stay cheap to merge."""
        state, visible = self._leave_path(), State()
        if state.is_reachable:
            visible.certain_effects = state.certain_effects
            for given in self._frame.changed:
                visible.put(given, state.get(given))
            self._returned = self._returned.joined(visible)

    def _assembly(self, node: Node) -> None:
        """Operands that are not read as values may be outputs."""
        frame = self._frame
        for operand in node.children:
            self._run(operand)
            if operand.kind == Kind.NAME:
                memory.overwrite(frame, value_with(Is.POINTING, operand.declaration), Site(operand))
                assignments.forget(frame, frame.terms.of(operand), operand)
