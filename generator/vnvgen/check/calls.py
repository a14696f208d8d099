"""What a call does with its evaluated arguments, for each sort of callee."""

from __future__ import annotations

from collections.abc import Sequence

from ..cparse.context import is_discarded
from ..cparse.tree import Kind, Node
from ..cparse.types import Type
from . import addresses, library, memory, ownership, syntax
from .frame import Frame, Site
from .interface import Operation, Verb
from .summary import CertainEffect, Does, Effect, Summary
from .syntax import Sort, sort_of
from .terms import MEMORY
from .values import (
    NOTHING,
    POINTEE,
    Is,
    Origin,
    Target,
    Trait,
    Value,
    advanced,
    part,
    placed,
    traits,
    value_with,
    with_part,
    without,
)


class Call:
    """One call, whose arguments have been evaluated to `values`. make() gives its result."""

    def __init__(self, frame: Frame, node: Node, values: Sequence[Value]) -> None:
        self._frame = frame
        self._node = node
        self._values = values
        self._arguments = node.children[1:]
        self._function = syntax.callee(node)
        self._name = self._function.name if self._function else ""

    def make(self) -> Value:
        frame, function = self._frame, self._function
        if operation := frame.interface.operation(function):
            return self._generated(operation)
        if function and function in frame.summaries:
            return self._summarised(frame.summaries[function])
        if behaviour := library.behaviour(frame.interface.unit, function):
            return self._library(behaviour)
        self._pass_by_types_alone(0)
        if not function or frame.interface.may_change_variables(function):
            memory.change_anything(frame)
        if function and function.is_noreturn:
            frame.state.is_reachable = False
        return NOTHING

    def _site(self, position: int, inside: Node | None = None) -> Site:
        return Site(self._arguments[position], self._name, inside)

    def _target(self, position: int) -> Target:
        return self._frame.target(self._arguments[position], self._values[position])

    def _located(self, position: int) -> Value:
        return memory.located(self._frame, self._arguments[position], self._values[position])

    def _pass_by_types_alone(self, first: int, *, changes: bool = True) -> None:
        """Passes the arguments from position `first` on, when only the callee's types are known."""
        frame, parameters = self._frame, syntax.parameters(self._node)
        for position in range(first, len(self._values)):
            value, argument = self._values[position], self._arguments[position]
            sort, is_declared = sort_of(argument.type), position < len(parameters)
            is_only_shown = not is_declared and sort in (Sort.HANDLE, Sort.VOID_POINTER)  # "%p"
            if not value or sort is Sort.INTEGER or is_only_shown:
                continue
            site = self._site(position)
            memory.use(frame, value, site)
            if self._is_followed_by_size(position):
                memory.dereference(frame, value, site)
            if is_declared and frame.is_far and self._is_text_for_library(parameters[position]):
                memory.read(frame, self._located(position), site)
            if is_declared and _only_reads(parameters[position]):
                memory.use_pointee(frame, value, site)
            if changes and argument.type.is_address and not argument.type.points_to_const:
                if is_declared:
                    self._expose(value, site)
                memory.overwrite(frame, value, site)

    def _is_text_for_library(self, parameter: Type) -> bool:
        unit = self._frame.interface.unit
        return parameter.canonical == "const char *" and library.is_of_library(unit, self._function)

    def _is_followed_by_size(self, position: int) -> bool:
        following = self._arguments[position + 1 : position + 2]
        pointer = self._arguments[position].type
        if sort_of(pointer) is not Sort.VOID_POINTER:
            return False
        # Without const, the same two types may be a callback's context and an index.
        is_declared = pointer.points_to_const and self._node.children[0].type.takes_buffer(position)
        return is_declared or any(node.bare().kind == Kind.SIZEOF for node in following)

    def _expose(self, pointer: Value, site: Site) -> None:
        """Unknown code gets this as a pointer to non-const, so it may write through it."""
        if syntax.discards_const(site.node):
            memory.discard_const(self._frame, pointer, site)
        for content in pointer:
            if content.trait.kind is Is.GIVEN:
                self._frame.record(Does.EXPOSE, content.trait, site)
            elif content.trait.kind is Is.INSIDE and not self._frame.is_far:
                memory.write(self._frame, frozenset((content,)), site)

    def _write(self, position: int, value: Value = NOTHING) -> None:
        pointer, site = self._located(position), self._site(position)
        memory.write(self._frame, pointer, site)
        memory.overwrite(self._frame, pointer, site, value)

    def _dereference_pointers(self) -> None:
        """Uses each declared pointer parameter as memory. Variadic arguments are left alone."""
        for position, parameter in enumerate(syntax.parameters(self._node)[: len(self._values)]):
            if parameter.is_address:
                memory.dereference(self._frame, self._values[position], self._site(position))
                memory.read(self._frame, self._located(position), self._site(position))

    def _library(self, behaviour: library.Behaviour) -> Value:
        if behaviour.resumes and self._values:
            self._resume(behaviour.stores_end_in)
        values = self._values
        self._dereference_pointers()
        self._pass_by_types_alone(len(syntax.parameters(self._node)), changes=False)
        for position in behaviour.writes:
            if position < len(values):
                self._write(position, self._pointee(1) if behaviour.copies else NOTHING)
        end = behaviour.stores_end_in
        if end is not None and end < len(values) and not syntax.is_null(self._arguments[end]):
            self._write(end, values[0])
        if behaviour.advances and values:
            text = memory.load(self._frame, values[0])
            memory.dereference(self._frame, text, self._site(0))
            memory.write(self._frame, text, self._site(0))
            return text
        if behaviour.allocates:
            return NOTHING if self._frame.is_far else value_with(Is.ADDRESS, self._node)
        into = behaviour.returns_into
        return values[into] if into is not None and into < len(values) else NOTHING

    def _resume(self, saved_in: int | None) -> None:
        """For strtok: given NULL, it goes on in the text of an earlier call."""
        state, (text, *rest) = self._frame.state, self._values
        if syntax.is_null(self._arguments[0]):
            saved = self._values[saved_in:][:1] if saved_in else ()
            text = memory.load(self._frame, saved[0]) if saved else state.get(self._name)
            self._values = [without(text, Is.INSIDE), *rest]
        elif saved_in is None:
            state.put(self._name, text)

    def _pointee(self, position: int) -> Value:
        if position >= len(self._values):
            return NOTHING
        value = memory.load(self._frame, self._values[position])
        type = syntax.uncast(self._arguments[position]).type.target
        has_address = type and type.holds_address and not self._frame.is_far
        return value | value_with(Is.ADDRESS, self._node) if has_address else value

    def _generated(self, operation: Operation) -> Value:
        frame, values, verb = self._frame, self._values, operation.verb
        parameters = syntax.parameters(self._node)
        if len(values) != len(parameters) or not (values or operation.array):
            return NOTHING  # the compiler will report the wrong number of arguments
        if verb is Verb.RELEASE:
            if not ownership.release(frame, values[0], self._node):
                memory.store(frame, values[0], NOTHING, self._site(0))
            return NOTHING
        if verb is Verb.APPEND:
            self._dereference_pointers()
            position = next((n for n, type in enumerate(parameters) if type.is_address), 0)
            element, site = parameters[position].target, Site(self._arguments[position])
            has_pointers = element is not None and element.holds_address
            value = self._pointee(position)
            memory.store_in_object(frame, value, NOTHING, site, has_pointers=has_pointers)
            return NOTHING
        if verb in (Verb.SPAN_READ, Verb.SPAN_WRITE):
            return self._open_span(writes=verb is Verb.SPAN_WRITE)
        if verb in (Verb.ACQUIRE_READ, Verb.ACQUIRE_WRITE):
            return self._acquire(operation, parameters)
        indices = self._arguments[:-1] if verb is Verb.SET else self._arguments
        self._access(operation, self._object(operation, indices))
        term = frame.terms.exact(self._node) if self._node.type.handle else None
        return memory.deletions(frame, term)

    def _object(self, operation: Operation, indices: Sequence[Node]) -> Target:
        if not operation.array:
            return self._target(0)
        frame, result = self._frame, self._node.type
        term = frame.terms.element(operation.array, indices)
        extent = frame.extents.of_element(operation.array, indices)
        element = self._arguments[-1].type if operation.verb is Verb.SET else result.target
        return Target(self._node, term, NOTHING, extent, bool(element and element.holds_address))

    def _open_span(self, *, writes: bool) -> Value:
        """A span of RAM is that RAM, so it keeps the borrows of its start."""
        frame, (start, count), site = self._frame, self._arguments[:2], Site(self._arguments[0])
        pointer = memory.dereference(frame, self._values[0], site)
        if writes:
            memory.write(frame, without(pointer, Is.INSIDE), site)
            memory.invalidate(frame, pointer)
        target = None if frame.terms.number(count) == 0 else self._spanned(start, count)
        own = ownership.open_span(frame, self._node, target, self._values[-1], writes=writes)
        return own.union(content for content in pointer if content.trait.kind is Is.BORROWED)

    def _spanned(self, start: Node, count: Node) -> Target | None:
        """None unless the span is sure to lie in a heap."""
        frame, element = self._frame, start.bare().type.target
        has_pointers = element is not None and element.holds_address
        node, is_named = addresses.origin(start)
        if is_named and frame.interface.names_array(node):
            return Target(start, None, NOTHING, frame.extents.of_span(start, count), has_pointers)
        for inside in traits(self._located(0), Is.INSIDE):
            target: Target = inside.subject
            return target._replace(has_pointers=has_pointers)
        return None

    def _acquire(self, operation: Operation, parameters: list[Type]) -> Value:
        guard = next(n for n, type in enumerate(parameters) if type.is_address)
        target = self._object(operation, self._arguments[:guard])
        status: Node | None = self._arguments[-1]
        if not parameters[-1].is_address or syntax.is_null(self._arguments[-1]):
            status = None
        else:
            self._write(len(parameters) - 1)
        writes = operation.verb is Verb.ACQUIRE_WRITE
        pointer = self._values[guard]
        return ownership.acquire(self._frame, self._node, target, pointer, status, writes=writes)

    def _access(self, operation: Operation, target: Target) -> None:
        frame, verb, site = self._frame, operation.verb, Site(target.node)
        # A program that looks at the status of try_delete expects that it may fail, so such a
        # call breaks no rule.
        if verb is Verb.DELETE or (verb is Verb.TRY_DELETE and is_discarded(self._node)):
            ownership.delete(frame, target, site)
        elif verb is Verb.ASK:
            ownership.check_alive(frame, target.value, site)
        elif verb in (Verb.READ, Verb.GET):
            ownership.access(frame, target, Does.READ, site)
            self._dereference_pointers()
            for position, type in enumerate(syntax.parameters(self._node)):
                if type.is_address:
                    self._write(position)
        elif verb is not Verb.TRY_DELETE:
            ownership.access(frame, target, Does.WRITE, site)
            last, site = self._arguments[-1], Site(self._arguments[-1])
            if verb is Verb.SET:
                value = self._values[-1] | memory.if_ram(frame, last)
            else:
                self._dereference_pointers()
                value = self._pointee(len(self._values) - 1) if verb is Verb.STORE else NOTHING
            has_pointers = target.has_pointers
            memory.store_in_object(frame, value, target.value, site, has_pointers=has_pointers)
            is_one_member = operation.member and sort_of(last.type) is not Sort.AGGREGATE
            memory.change(frame, operation.member if is_one_member else MEMORY)

    def _summarised(self, summary: Summary) -> Value:
        """Applies the effects of a function of this unit to the caller's values."""
        frame = self._frame
        result = self._resolve(summary.result)
        pointees = [
            (origin.argument, self._given(Trait(Is.GIVEN, origin)), self._resolve(value))
            for origin, value in summary.pointees_for(self._arguments).items()
        ]
        deleted = {certain.to for certain in summary.certain_effects if certain.does is Does.DELETE}
        for effect, inside in summary.effects_for(self._arguments).items():
            origin = effect.to.subject
            if not (effect.does is Does.USE and not origin.path and origin.argument in deleted):
                self._apply_effect(effect, inside)
        for position, pointer, value in pointees:
            memory.store(frame, pointer, value, self._site(position))
        for certain, inside in sorted(
            summary.certain_effects.items(), key=lambda item: item[0].does
        ):
            if certain.does is Does.DELETE or certain.to not in deleted:
                self._apply_certain_effect(certain, inside)
        for _, pointer, _ in pointees:
            memory.invalidate(frame, pointer)
        if summary.changes_memory:
            memory.change_anything(frame)
        frame.state.is_reachable &= summary.returns
        return result

    def _apply_certain_effect(self, certain: CertainEffect, inside: Node) -> None:
        frame, count = self._frame, len(self._values)
        if isinstance(certain.to, Origin):
            self._delete_pointee(certain.to, inside)
            return
        if not isinstance(certain.to, int):
            target = Target(self._node, frame.terms.variable(certain.to))
        elif certain.to < count:
            target = self._target(certain.to)
        else:
            return
        site = Site(target.node, self._name, inside)
        if certain.under is not None:
            if certain.under < count:
                ownership.check_distinct(frame, self._target(certain.under), target, site)
        elif certain.does is Does.DELETE and isinstance(certain.to, int):
            ownership.delete(frame, target, site)
        else:
            ownership.access(frame, target, certain.does, site)

    def _delete_pointee(self, origin: Origin, inside: Node) -> None:
        """The callee deletes `*argument`. The handle is known only if the argument is `&handle`."""
        frame = self._frame
        for argument in self._arguments[origin.argument :][:1]:
            address = argument.bare()
            if address.kind == Kind.UNARY and address.operator == "&":
                handle = address.children[0]
                term = frame.terms.exact(handle)
                target = Target(handle, term, memory.deletions(frame, term))
                ownership.delete(frame, target, Site(handle, self._name, inside))

    def _apply_effect(self, effect: Effect, inside: Node) -> None:
        frame, does, value = self._frame, effect.does, self._given(effect.to)
        if not value:
            return
        site = self._site(effect.to.subject.argument, inside)
        if does is Does.USE:
            memory.use(frame, frozenset(content for content in value if not content.path), site)
        elif does is Does.DEREFERENCE:
            memory.dereference(frame, value, site)
        elif does is Does.WRITE:
            memory.write(frame, value, site)
        elif does is Does.EXPOSE:
            self._expose(value, site)
        elif does is Does.KEEP:
            memory.keep(frame, value, site)
        else:
            owner, has_pointers = self._resolve(effect.owner), does is Does.STORE_AMONG_POINTERS
            memory.store_in_object(frame, value, owner, site, has_pointers=has_pointers)

    def _given(self, trait: Trait) -> Value:
        """The caller's value for one of the callee's GIVEN traits."""
        position, path = trait.subject
        value = self._values[position] if position < len(self._values) else NOTHING
        for step in path:
            value = memory.load(self._frame, value) if step == POINTEE else part(value, (step,))
        return advanced(value, trait.within) if trait.within else value

    def _resolve(self, value: Value) -> Value:
        """Translates a value of the callee's, such as its result, into the caller's terms."""
        resolved = NOTHING
        for path in sorted({content.path for content in value}, key=lambda p: (len(p), str(p))):
            here = [content.trait for content in value if content.path == path]
            new = NOTHING.union(*(self._given(trait) for trait in here if trait.kind is Is.GIVEN))
            if Trait(Is.REPLACED) in here:
                resolved = with_part(resolved, path, new)
            else:
                resolved |= placed(new, path)
        return resolved


def _only_reads(parameter: Type) -> bool:
    """Whether the callee can find pointers behind this parameter, and cannot replace them."""
    target = parameter.target
    return parameter.points_to_const and target is not None and target.holds_address
