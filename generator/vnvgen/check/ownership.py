"""The rules on the life of objects and guards: acquire, access, release and delete."""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from ..cparse.tree import Kind, Node
from ..cparse.types import Declaration, Type
from . import extents, rules, syntax
from .frame import Frame, Site
from .ranges import NONZERO, ZERO
from .rules import Note, quoted
from .summary import Does
from .terms import Term
from .values import (
    ANY,
    NOTHING,
    Borrow,
    Content,
    Is,
    Path,
    Target,
    Trait,
    Value,
    traits,
    value_with,
)


def start_note(borrow: Borrow) -> Note:
    """The note that shows where a guard or a scoped object begins."""
    if borrow.scope:
        return borrow.at, f"'{borrow.at.name}' is declared here, and is deleted when its block ends"
    return borrow.at, f"the {_describe(borrow)} is taken here"


def _describe(borrow: Borrow) -> str:
    return f"{'write' if borrow.writes else 'read'} {borrow.noun}"


def check_alive(frame: Frame, handle: Value, site: Site, *, deletes: bool = False) -> None:
    for trait, path, _ in handle:
        if trait.kind is Is.GIVEN and not path:
            frame.record(Does.USE, trait, site)
        elif trait.kind is Is.DELETED and not path:
            _report_deleted(frame, site, deletes, (trait.subject, "it is deleted here"))
        elif trait.kind is Is.ENDED and trait.subject.scope:
            _report_deleted(frame, site, deletes, start_note(trait.subject))
            report_copy(frame, trait, site)


def report_copy(frame: Frame, ended: Trait, use: Site) -> None:
    """Points at the assignment that let a scoped handle out of its block."""
    if ended.at:
        message = f"the scoped handle '{ended.subject.at.name}' is copied out of its block"
        notes = (start_note(ended.subject), (use.node, "the copy is used here"))
        frame.report(rules.ESCAPING_SCOPED_HANDLE, Site(ended.at), message, *notes)


def _report_deleted(frame: Frame, site: Site, deletes: bool, note: Note) -> None:
    name = quoted(site.node, "this handle")
    if deletes:
        frame.report(rules.DOUBLE_DELETE, site, f"{name} is deleted a second time", note)
    else:
        message = f"{name} is used after its object is deleted"
        frame.report(rules.USE_AFTER_DELETE, site, message, note)


def _check_source_of_cast(frame: Frame, target: Target, site: Site) -> None:
    """A cast to a handle is allowed. It is an error to use the result, if it was made from an
    address or from a handle of another type."""
    wanted = target.node.type
    if not (target.value and wanted.handle):
        return
    sources = sorted(
        (trait.subject for trait in traits(target.value, Is.HANDLE)), key=lambda n: n.start
    )
    if sources and all(source.type.handle != wanted.handle for source in sources):
        message = (
            f"expected '{wanted.spelling}', but this was cast from '{sources[0].type.spelling}'"
        )
        frame.report(rules.WRONG_HANDLE_TYPE, site, message, (sources[0], "the cast is here"))
    check_not_address(frame, target.value, wanted, site)


def check_not_address(frame: Frame, value: Value, wanted: Type, site: Site) -> None:
    for trait in traits(value, Is.ADDRESS):
        message = f"expected '{wanted.spelling}', but this was made from an address"
        is_here = site.node.start <= trait.subject.start < site.node.end
        notes = () if is_here else ((trait.subject, "it is made here"),)
        frame.report(rules.WRONG_HANDLE_TYPE, site, message, *notes)


def access(frame: Frame, target: Target, does: Does, site: Site) -> None:
    """A READ or a WRITE by a guard, an accessor or `->`."""
    check_handle(frame, target, site)
    if target.term:
        _record_access(frame, target.term, does, site)
    elif not target.extent:
        return
    key = (site.node, target.term, does)
    on_whole = _certain_guards(frame, target.term) if target.term else []
    # A span of an object only pins it.
    guards = [borrow for borrow in on_whole if not borrow.is_span]
    for borrow in (*guards, *_certain_overlaps(frame, target.extent)):
        if borrow.writes or does is Does.WRITE:
            name = f"'{target.term.root.name}'" if target.term and target.term.root else None
            message = (
                f"cannot {does.name.lower()} {name or quoted(target.node, 'this object')} "
                f"while a {_describe(borrow)} on it is open"
            )
            frame.report_unless_cleared(
                key, rules.GUARD_CONFLICT, site, message, start_note(borrow)
            )
            return
    frame.clear(key)


def check_handle(frame: Frame, target: Target, site: Site) -> None:
    """The target must be a live object of the right type."""
    _check_source_of_cast(frame, target, site)
    check_alive(frame, target.value, site)


def _record_access(frame: Frame, handle: Term, does: Does, site: Site) -> None:
    frame.record_certain_effect(Does.READ, handle, site)
    if does is Does.WRITE:
        frame.record_certain_effect(does, handle, site)
    if len(frame.arguments) > 1:
        for argument, position in frame.arguments.items():
            guards = (borrow for borrow in _certain_guards(frame, argument) if not borrow.is_span)
            if any(borrow.writes or does is Does.WRITE for borrow in guards):
                frame.record_certain_effect(does, handle, site, position)


def check_distinct(frame: Frame, guarded: Target, accessed: Target, site: Site) -> None:
    """The callee accesses one of these while it has a guard on the other, so they must differ."""
    key = (site.node, guarded.node)
    if guarded.term and accessed.term in frame.state.aliases(guarded.term):
        name = quoted(guarded.node, "this object")
        message = f"'{site.callee}' opens a guard on {name}, then accesses it under another name"
        frame.report_unless_cleared(key, rules.GUARD_CONFLICT, site, message)
    else:
        frame.clear(key)


def _certain_guards(frame: Frame, handle: Term) -> list[Borrow]:
    """The guards that are open on this object on every path to here."""
    borrows = [frame.guards[term] for term in frame.state.aliases(handle) if term in frame.guards]
    return sorted(
        (borrow for borrow in borrows if _succeeded(frame, borrow)), key=lambda n: n.at.start
    )


def _certain_overlaps(frame: Frame, extent: extents.Extent) -> list[Borrow]:
    """The guards and spans that hold some of these bytes on every path to here."""
    if not extent:
        return []
    return [
        borrow
        for borrow, (held, anchor) in frame.held.items()
        if anchor in frame.state.aliases(borrow.term)
        and extents.overlap(held, extent)
        and _succeeded(frame, borrow)
    ]


def _succeeded(frame: Frame, borrow: Borrow) -> bool:
    return not borrow.signs_of_success or any(
        frame.state.known(term).meet(sign) == frame.state.known(term)
        for term, sign in borrow.signs_of_success.items()
    )


def delete(frame: Frame, target: Target, site: Site) -> None:
    state, handle = frame.state, target.term
    if handle and state.known(handle) == ZERO:
        return
    if frame.arguments or frame.pointees:
        frame.needs_thorough_walk = True  # to see what it is sure to delete
    _check_source_of_cast(frame, target, site)
    check_alive(frame, target.value, site, deletes=True)
    name = quoted(target.node, "this handle")
    for trait in traits(target.value, Is.BORROWED):
        if trait.subject.scope:
            message = f"{name} is scoped, so it would be deleted again when its block ends"
            frame.report(rules.SCOPED_HANDLE_DELETED, site, message, start_note(trait.subject))
            return
    if handle is None:
        return
    possible = [trait.subject for trait in traits(state.get(handle), Is.GUARDED)]
    for borrow in (*_certain_guards(frame, handle), *possible):
        if _succeeded(frame, borrow):
            message = f"cannot delete {name} while a {borrow.noun} on it is open"
            frame.report(rules.DELETE_UNDER_GUARD, site, message, start_note(borrow))
    frame.has_deleted = True
    frame.record_certain_effect(Does.DELETE, handle, site)
    _add_to_aliases(frame, handle, value_with(Is.DELETED, site.node))


def _add_to_aliases(frame: Frame, handle: Term, value: Value) -> None:
    for alias in frame.state.aliases(handle):
        if alias.depends:
            frame.state.add_to_handle(alias, value)


def acquire(
    frame: Frame, call: Node, target: Target, guard: Value, status: Node | None, *, writes: bool
) -> Value:
    """`guard` points to the vnv_guard. A program that asks for a `status` expects that acquiring
    may fail, so then a conflict breaks no rule."""
    if status is None:
        access(frame, target, Does.WRITE if writes else Does.READ, Site(target.node))
    borrow = _borrow_of(frame, call, guard, writes=writes)
    _check_shadowing(frame, target.node)
    if status:
        _note_signs_of_success(frame, borrow, status)
    return _hold(frame, borrow, target)


def open_span(
    frame: Frame, call: Node, target: Target | None, guard: Value, *, writes: bool
) -> Value:
    """There is no target if the span may be of RAM, or of nothing."""
    borrow = _borrow_of(frame, call, guard, writes=writes)
    borrow.is_span, borrow.is_in_heap = True, target is not None
    _check_shadowing(frame, call)
    if target is None:
        return value_with(Is.BORROWED, borrow)
    access(frame, target, Does.WRITE if writes else Does.READ, Site(call.children[1]))
    return _hold(frame, borrow, target)


def _borrow_of(frame: Frame, call: Node, guard: Value, *, writes: bool) -> Borrow:
    place = _only_place(guard)
    if (call, place) not in frame.borrows:
        frame.borrows[call, place] = borrow = Borrow(call, writes=writes)
        borrow.is_local = place is not None and syntax.is_automatic(place[0])
        if place:
            frame.borrows_in[place[0]][borrow] = place[1]
    return frame.borrows[call, place]


def _hold(frame: Frame, borrow: Borrow, target: Target) -> Value:
    """Makes the borrow an alias of its target, so that later accesses find it."""
    borrow.owner |= target.value
    borrow.has_pointers = target.has_pointers
    if borrow.is_local and (target.term or target.extent):
        frame.guards[borrow.term] = borrow
        frame.state.forget_handle(borrow.term)
        names: set[Term] = set()
        if target.term:
            _add_to_aliases(frame, target.term, value_with(Is.GUARDED, borrow))
            names.update(frame.state.aliases(target.term))
        if target.extent:
            anchor = frame.terms.anchor(borrow.term, extents.bases(target.extent))
            frame.state.forget_handle(anchor)
            frame.held[borrow] = target.extent, anchor
            names.add(anchor)
        frame.state.equate(borrow.term, names)
    return value_with(Is.BORROWED, borrow)


def _check_shadowing(frame: Frame, target: Node) -> None:
    """In C a variable is in scope in its own initialiser, and hides an outer one of its name."""
    receiver = target
    while receiver.is_expression:
        receiver = receiver.parent
    if receiver.kind != Kind.VARIABLE:
        return
    for node in target.walk():
        if (
            node.kind == Kind.NAME
            and node.declaration is receiver.declaration
            and node.is_evaluated
        ):
            message = (
                f"'{node.name}' here is the pointer that this guard declares, not an earlier one"
            )
            frame.report(rules.GUARD_NAMES_ITSELF, Site(node), message)


def _note_signs_of_success(frame: Frame, borrow: Borrow, status: Node) -> None:
    """Acquiring has worked wherever the status is known to be 0, the pointer is known not to be
    NULL, or the pointer has been used."""
    frame.needs_thorough_walk = True
    borrow.signs_of_success[borrow.term] = ZERO  # stands for a use of the pointer
    status = status.bare()
    if status.operator == "&" and (term := frame.terms.of(status.children[0])):
        borrow.signs_of_success[term] = ZERO
    receiver = borrow.at.parent
    if receiver.kind == Kind.VARIABLE and receiver.declaration:
        borrow.signs_of_success[frame.terms.variable(receiver.declaration)] = NONZERO


def _only_place(pointer: Value) -> tuple[Hashable, Path] | None:
    places = traits(pointer, Is.POINTING)
    if len(places) != 1 or len(pointer) != 1 or ANY in places[0].within:
        return None
    return places[0].subject, places[0].within


def release(frame: Frame, guard: Value, call: Node) -> bool:
    """False if it is not clear which guard is meant."""
    place = _only_place(guard)
    if place:
        borrows = frame.borrows_in[place[0]].items()
        end(frame, [borrow for borrow, path in borrows if path == place[1]], call)
    return place is not None


def end(frame: Frame, borrows: Iterable[Borrow], at: Node | None) -> None:
    """Ends these borrows at `at`, so that the pointers from them dangle.

    None means that the guards may or may not have been released. They then cause no conflict, and
    their pointers may still be used.
    """
    state = frame.state
    for borrow in borrows:
        state.forget_handle(borrow.term)
        if borrow.signs_of_success:
            state.unlearn(borrow.term)
        borrow.holders = {
            holder
            for holder in borrow.holders
            if not isinstance(holder, Declaration) or holder in frame.variables
        }
        for holder in tuple(borrow.holders):
            value = state.get(holder)
            ended = [content for content in value if content.trait.subject is borrow]
            if ended:
                changed = (_ended(content, borrow, at) for content in ended)
                state.put(holder, value.difference(ended).union(*changed))


def _ended(content: Content, borrow: Borrow, at: Node | None) -> Value:
    trait = content.trait
    if trait.kind is Is.GUARDED:
        return NOTHING
    if trait.kind is Is.BORROWED and at:
        content = content._replace(
            trait=Trait(Is.ENDED, borrow, at=trait.at if borrow.scope else at)
        )
    return frozenset((content,))


def start_scoped(frame: Frame, variable: Node) -> Value:
    if variable not in frame.borrows:
        frame.borrows[variable] = borrow = Borrow(variable, scope=syntax.scope_of(variable))
        frame.borrows_in[variable.declaration][borrow] = ()
    return value_with(Is.BORROWED, frame.borrows[variable])
