"""Loads and stores through pointers, and the rules on where a borrowed pointer may go."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from ..cparse.tree import Kind, Node
from ..cparse.types import Declaration
from . import ownership, rules, syntax
from .frame import Frame, Site
from .ownership import start_note
from .ranges import ZERO
from .rules import Note, quoted
from .state import State
from .summary import Does
from .terms import MEMORY, UNNAMED, Term
from .values import (
    ANY,
    NOTHING,
    POINTEE,
    Borrow,
    Is,
    Origin,
    Path,
    Target,
    Trait,
    Value,
    overlap,
    part,
    traits,
    value_with,
    with_part,
    without,
)

_MOST_INDIRECTIONS = 2


def use(frame: Frame, value: Value, site: Site) -> None:
    """The pointers and handles in `value` must be valid."""
    ownership.check_alive(frame, value, site)
    for trait, _, _ in value:
        if trait.kind is Is.ENDED and not trait.subject.scope:
            name = quoted(site.node, "this pointer")
            message = f"{name} is used after its {trait.subject.noun} has ended"
            notes = (start_note(trait.subject), *_end_notes(trait))
            frame.report(rules.USE_AFTER_RELEASE, site, message, *notes)


def use_pointee(frame: Frame, pointer: Value, site: Site) -> None:
    """The borrows in the local that is pointed to must be valid. Of an array, only the first
    element is sure to be meant."""
    is_array = site.node.bare().type.is_array
    for place in traits(pointer, Is.POINTING):
        within = (*place.within[:-1], 0) if is_array else place.within
        held = NOTHING if ANY in within else part(frame.state.get(place.subject), within)
        for trait, _, _ in held:
            if trait.kind is Is.ENDED and not trait.subject.scope:
                message = f"{quoted(site.node, 'this')} passes on a pointer whose guard has ended"
                notes = (start_note(trait.subject), *_end_notes(trait))
                frame.report(rules.USE_AFTER_RELEASE, site, message, *notes)


def _end_notes(trait: Trait) -> tuple[Note, ...]:
    at = trait.at
    if at is None or trait.subject.scope:
        return ()
    return ((at.end - 1 if at.kind in (Kind.BLOCK, Kind.FOR) else at, "it ends here"),)


def dereference(frame: Frame, pointer: Value, site: Site) -> Value:
    """Checks that the pointer may be followed, and returns the traits that say where it points."""
    if not pointer:
        return pointer
    use(frame, pointer, site)
    for trait, _, _ in pointer:
        if trait.kind is Is.GIVEN:
            frame.record(Does.DEREFERENCE, trait, site)
        elif trait.kind is Is.BORROWED and trait.subject.signs_of_success:
            frame.state.learn(trait.subject.term, ZERO)
        elif trait.kind is Is.HANDLE and not frame.is_far:
            message = f"{quoted(site.node, 'this')} is a handle, but is used as an address"
            frame.report(rules.HANDLE_AS_MEMORY, site, message)
    return without(pointer, Is.ENDED, Is.DELETED, Is.HANDLE, Is.ADDRESS)


def located(frame: Frame, pointer: Node, value: Value) -> Value:
    """In a far file: the pointer's value, and the object that it is sure to lead into, if any."""
    if not frame.is_far or traits(value, Is.INSIDE):
        return value
    term = frame.object_of(pointer)
    if term and any(alias.is_persistent for alias in frame.state.aliases(term)):
        return value | value_with(Is.INSIDE, Target(pointer, term, value, (), has_pointers=True))
    return value


def load(frame: Frame, pointer: Value) -> Value:
    value = NOTHING
    for trait, _, _ in pointer:
        if trait.kind is Is.POINTING or trait.kind is Is.GIVEN:
            value |= part(_contents(frame, trait), trait.within)
    return value


def _contents(frame: Frame, pointer: Trait) -> Value:
    """What a pointer's target holds. The caller's memory holds a GIVEN value until it is stored
    to."""
    value, given = frame.state.get(pointer.subject), pointer.subject
    if value or pointer.kind is Is.POINTING or given.path.count(POINTEE) >= _MOST_INDIRECTIONS:
        return value
    return value_with(Is.GIVEN, Origin(given.argument, (*given.path, POINTEE)))


def read(frame: Frame, pointer: Value, site: Site) -> None:
    """In a far file, taking an address is no access, so conflicts are looked for only here."""
    for trait in traits(pointer, Is.INSIDE) if frame.is_far else ():
        target = trait.subject._replace(value=NOTHING)
        ownership.access(frame, target, Does.READ, site._replace(node=target.node))


def write(frame: Frame, pointer: Value, site: Site) -> None:
    """Checks that what it points to may be written."""
    for trait, _, _ in pointer:
        if trait.kind is Is.GIVEN:
            frame.record(Does.WRITE, trait, site)
        elif trait.kind is Is.INSIDE:
            ownership.access(frame, trait.subject._replace(value=NOTHING), Does.WRITE, site)
        elif trait.kind is Is.BORROWED and not trait.subject.writes:
            writer = f"'{site.callee}'" if site.callee else "this"
            noun = trait.subject.noun
            message = f"{writer} writes through a read {noun}, so the change would be lost"
            frame.report(rules.WRITE_THROUGH_READ_GUARD, site, message, start_note(trait.subject))


def discard_const(frame: Frame, pointer: Value, site: Site) -> None:
    for trait in traits(pointer, Is.BORROWED):
        if not trait.subject.writes:
            name = quoted(site.node, "this pointer")
            message = (
                f"{name} is borrowed from a read {trait.subject.noun}, but loses its const here"
            )
            frame.report(rules.DISCARDED_CONST, site, message, start_note(trait.subject))


def store(frame: Frame, pointer: Value, value: Value, site: Site) -> None:
    """Stores `value` through `pointer`, with the rules for each place that it may point to."""
    if value and not pointer:
        keep(frame, value, site)
    for trait, _, _ in pointer:
        if trait.kind is Is.POINTING and syntax.is_automatic(trait.subject):
            store_locally(frame, trait.subject, trait.within, value, site.node)
        elif trait.kind is Is.POINTING:
            keep(frame, value, site, f"stored in '{trait.subject.name}'")
        elif trait.kind is Is.GIVEN:
            escape(frame, value, site, "stored in the caller's memory")
            given = frozenset(content for content in value if content.trait.kind is Is.GIVEN)
            whole = with_part(
                _contents(frame, trait), trait.within, given | value_with(Is.REPLACED)
            )
            frame.state.put(trait.subject, whole)
            frame.changed.add(trait.subject)
        elif trait.kind is Is.INSIDE:
            target = trait.subject
            store_in_object(frame, value, target.value, site, has_pointers=target.has_pointers)
        elif trait.kind is Is.BORROWED and not trait.subject.scope:
            borrow = trait.subject
            if borrow.is_in_heap:
                store_in_object(frame, value, borrow.owner, site, has_pointers=borrow.has_pointers)
            else:
                keep(frame, value, site)


def store_locally(frame: Frame, holder: Hashable, within: Path, value: Value, at: Node) -> None:
    if value:
        value = frozenset(
            c._replace(trait=c.trait._replace(at=at)) if _outlives_scope(c.trait, holder) else c
            for c in value
            if c.trait.kind not in (Is.INSIDE, Is.DELETED, Is.RAM)
        )
    frame.state.put(holder, with_part(frame.state.get(holder), within, value) if within else value)
    if ANY in within:
        frame.refilled.append((holder, within))
    if holder in frame.borrows_in:
        held = frame.borrows_in[holder].items()
        guards = [borrow for borrow, path in held if not borrow.scope and overlap(path, within)]
        ownership.end(frame, guards, None)


def assume_refilled(frame: Frame, before: State, arrays: Iterable[tuple[Hashable, Path]]) -> None:
    """A loop that stores to an array's elements is taken to replace every dangling pointer that
    the array held `before`."""
    for holder, path in dict.fromkeys(arrays):
        stale = {c.trait for c in before.get(holder) if c.trait.kind is Is.ENDED}
        if stale:
            now = frame.state.get(holder)
            gone = (c for c in now if c.trait in stale and overlap(c.path, path))
            frame.state.put(holder, now.difference(gone))


def assume_shifted(frame: Frame, before: State, first_store: int) -> None:
    """A loop that may store to an element is taken to replace the handle that it held `before`,
    though the loop might not run at all."""
    for term in before.elements_with_traits():
        if not term.depends.isdisjoint(frame.overwritten[first_store:]):
            old = {content.trait for content in before.get(term)}
            frame.state.put(term, frozenset(c for c in frame.state.get(term) if c.trait not in old))


def _outlives_scope(trait: Trait, holder: Hashable) -> bool:
    """Whether this is a scoped handle, and the variable outlives it."""
    scope = trait.subject.scope if trait.kind is Is.BORROWED else None
    return scope is not None and isinstance(holder, Declaration) and holder.offset < scope.start


def invalidate(frame: Frame, pointer: Value) -> None:
    """Forgets the facts and aliases that a store through this pointer may have made untrue."""
    variables = [trait.subject for trait in traits(pointer, Is.POINTING)]
    for variable in variables:
        frame.state.unlearn(variable)
    is_plain = all(isinstance(v, Declaration) and _is_plain_local(v) for v in variables)
    if variables and is_plain and len(variables) == len(pointer):
        _forget_handles(frame, *variables, UNNAMED)
    else:
        change_anything(frame)


def _is_plain_local(variable: Declaration) -> bool:
    """Whether it is a local with no members, so that a store to it changes no `x->member`."""
    type = variable.type.target if variable.type.is_array else variable.type
    return syntax.is_automatic(variable) and syntax.sort_of(type) is not syntax.Sort.AGGREGATE


def change_anything(frame: Frame) -> None:
    """Any memory may have changed, so aliases through memory are dropped. Facts about memory
    stay: they are only ever used to accept code, never to reject it."""
    frame.summary.changes_memory = True
    _forget_handles(frame, MEMORY)


def change(frame: Frame, name: Hashable) -> None:
    """A variable, or a member with this name, has been assigned to."""
    if name == MEMORY:
        change_anything(frame)
        return
    frame.summary.changes_memory |= isinstance(name, str) or not syntax.is_automatic(name)
    frame.state.unlearn(name)
    _forget_handles(frame, name, UNNAMED)


def _forget_handles(frame: Frame, *changed: Hashable) -> None:
    frame.overwritten += changed
    frame.state.forget_handles(changed)


def deletions(frame: Frame, handle: Term | None) -> Value:
    """The DELETED traits that reading this handle yields."""
    return without(frame.state.get(handle), Is.GUARDED) if handle else NOTHING


def if_ram(frame: Frame, source: Node) -> Value:
    """The trait that an address gets as it is stored in a heap, if it is sure to be in RAM."""
    return value_with(Is.RAM) if source.type.is_address and frame.ram.holds(source) else NOTHING


def overwrite(frame: Frame, pointer: Value, site: Site, value: Value = NOTHING) -> None:
    """A store that a callee makes."""
    store(frame, pointer, value, site)
    invalidate(frame, pointer)


def keep(frame: Frame, value: Value, site: Site, how: str = "stored through a pointer") -> None:
    """`value` is stored in memory that outlives the function, which its callers must know too."""
    escape(frame, value, site, how)
    for trait, _, _ in value:
        if trait.kind is Is.GIVEN:
            frame.record(Does.KEEP, trait, site)


def escape(frame: Frame, value: Value, site: Site, how: str) -> None:
    """`value` goes somewhere that outlives the function."""
    for trait, _, _ in value:
        if trait.kind in (Is.BORROWED, Is.ENDED) and trait.subject.is_local:
            _report_escape(frame, trait, site, f"kept by '{site.callee}'" if site.callee else how)


def _report_escape(frame: Frame, trait: Trait, site: Site, how: str) -> None:
    borrow = trait.subject
    if borrow.scope:
        message = f"the scoped handle '{borrow.at.name}' is {how}, and would outlive its object"
        frame.report(rules.ESCAPING_SCOPED_HANDLE, site, message, start_note(borrow))
        if trait.kind is Is.ENDED:
            ownership.report_copy(frame, trait, site)
    else:
        message = f"a borrowed pointer is {how}, and would outlive its {borrow.noun}"
        frame.report(rules.ESCAPING_BORROW, site, message, start_note(borrow), *_end_notes(trait))


def store_in_object(
    frame: Frame, value: Value, owner: Value, site: Site, *, has_pointers: bool = False
) -> None:
    """`value` is stored in the object whose handle is `owner`. If that has stored pointers, an
    address may be a far pointer."""
    for trait, path, _ in value:
        borrow = trait.subject if trait.kind in (Is.BORROWED, Is.ENDED) else None
        if trait.kind is Is.GIVEN:
            given = frozenset(content for content in owner if content.trait.kind is Is.GIVEN)
            does = Does.STORE_AMONG_POINTERS if has_pointers else Does.STORE_IN_OBJECT
            frame.record(does, trait, site, given)
        elif trait.kind is Is.DELETED and not path:
            ownership.check_alive(frame, value, site)
        elif borrow and borrow.scope:
            if trait.kind is Is.ENDED or not _ends_no_later(owner, borrow):
                _report_escape(frame, trait, site, "stored in an object")
        elif borrow or trait.kind is Is.RAM or (trait.kind is Is.ADDRESS and not has_pointers):
            rule, what = rules.POINTER_IN_OBJECT, "an address"
            if has_pointers:
                rule, what = rules.RAM_IN_STORED_POINTER, "an address in RAM"
            message = f"{what} is stored in a persistent object, which outlives it"
            frame.report(rule, site, message, *((start_note(borrow),) if borrow else ()))


def _ends_no_later(owner: Value, scoped: Borrow) -> bool:
    """Whether `owner` is a scoped object too, and is deleted by the time that `scoped` is."""
    scopes = (trait.subject.scope for trait in traits(owner, Is.BORROWED))
    return any(scope and scoped.scope and scope.end <= scoped.scope.end for scope in scopes)
