"""Updates the facts and aliases after an assignment or a branch: what is new, and what is stale."""

from __future__ import annotations

from collections.abc import Collection, Hashable

from ..cparse.tree import Kind, Node
from ..cparse.types import Declaration
from . import addresses, initialisers, memory, syntax
from .frame import Frame
from .ranges import ANYTHING, NONZERO, ZERO, Range, exactly
from .summary import CertainEffect, Does
from .syntax import Sort, sort_of
from .terms import CALL, MEMORY, UNNAMED, Term, Test
from .values import ANY, NOTHING, Is, Path, Value, traits


def assume(frame: Frame, term: Term, values: Range) -> None:
    """Takes the branch on which `term` is in `values`."""
    state = frame.state
    state.assume(term, values)
    if term in frame.meanings:
        link, meaning = frame.meanings[term]
        if link in state.facts and (values == ZERO or not values.holds(0)):
            state.assume(meaning.term, meaning.no if values == ZERO else meaning.yes)
    if values == ZERO:
        # A NULL handle has no object, so this path counts as having every effect on it. That
        # makes `if (h) node_delete(h)` a certain delete.
        for alias in state.aliases(term):
            if alias in frame.arguments:
                position = frame.arguments[alias]
                state.certain_effects |= {
                    CertainEffect(d, position) for d in (Does.READ, Does.WRITE, Does.DELETE)
                }
            elif alias in frame.pointees:
                state.certain_effects |= {CertainEffect(Does.DELETE, frame.pointees[alias])}


def rebind(
    frame: Frame, term: Term | None, target: Node, source: Node | None, value: Value
) -> None:
    """`target`, a declaration or an lvalue with the term `term`, has just been assigned
    `source`."""
    is_handle = sort_of(target.type) is Sort.HANDLE
    is_far_pointer = frame.is_far and target.type.is_address
    if not (term and source and (is_handle or is_far_pointer or frame.is_thorough)):
        forget(frame, term, target)
        return
    state = frame.state
    known = _range_of(frame, source) if frame.is_thorough else ANYTHING
    other = frame.object_of(source) if is_handle else None
    if is_far_pointer:
        other = _object_to_follow(frame, target, source)
    names: Collection[Term] = state.aliases(other) if other else ()
    changed = forget(frame, term, target)
    if known not in (ANYTHING, term.possible):
        state.learn(term, known)
    elif term.is_variable and sort_of(target.type) in (Sort.INTEGER, Sort.NOTHING):
        _note_meaning(frame, term, frame.terms.test(source))
    if not (is_handle or is_far_pointer):
        return
    term.is_persistent |= is_handle
    if is_far_pointer and not frame.interface.names_object(target.type):
        term = frame.terms.object_behind(term)
    names = [name for name in names if name is not term and name.depends.isdisjoint(changed)]
    state.equate(term, names)
    if deleted := frozenset(content for content in value if content.trait.kind is Is.DELETED):
        state.add_to_handle(term, deleted)
    if is_handle and other and other in names and traits(value, Is.BORROWED):
        state.learn(frame.terms.difference(term, other), ZERO)  # for a later `h != sentinel`


def _object_to_follow(frame: Frame, target: Node, source: Node) -> Term | None:
    """The object that a far pointer leads into, if it may matter: the state has room for few."""
    names_object = frame.interface.names_object
    if names_object(target.type):  # aliases of this type are taken to be equal
        is_copy = syntax.uncast(source) is addresses.origin(source)[0]
        return frame.object_of(source) if is_copy else None
    other = frame.object_of(source)
    if other is None or other.is_persistent or len(frame.state.aliases(other)) > 1:
        return other
    return other if names_object(addresses.origin(source)[0].type) else None


def bind_parts(frame: Frame, variable: Declaration, braces: Node, outer: Path = ()) -> None:
    """Makes each part of `variable` an alias of the handle variable that initialises it."""
    for inner, type, source in initialisers.parts(braces):
        path = (*outer, *inner)
        if source.kind == Kind.INITIALISER_LIST:
            bind_parts(frame, variable, source, path)
        elif type and type.handle and path and ANY not in path:
            other = frame.terms.exact(source)
            if other and other.is_variable:
                frame.state.equate(frame.terms.part(variable, path), frame.state.aliases(other))


def _range_of(frame: Frame, source: Node) -> Range:
    """What is known of the value as it is stored, after any conversion."""
    if source.type.is_address and syntax.is_never_null(source):
        return NONZERO
    term = frame.terms.of(source)
    if term is None or MEMORY in term.depends:
        return ANYTHING
    if term.number is not None:
        number = term.number and source.exact_value
        if number is None or (number < 0 and source.type.is_unsigned):
            return ANYTHING
        return exactly(number)
    is_converted = syntax.uncast(source).type.canonical != source.type.canonical
    return ANYTHING if is_converted else frame.state.known(term)


def _note_meaning(frame: Frame, flag: Term, meaning: Test | None) -> None:
    """After `ok = p != NULL`, a test of `ok` is also a test of `p`, until either changes."""
    if meaning and meaning.term.depends.isdisjoint((*flag.depends, CALL)):
        link = frame.terms.equivalence(flag, meaning)
        frame.meanings[flag] = link, meaning
        frame.state.learn(link, NONZERO)


def forget(frame: Frame, term: Term | None, target: Node) -> Collection[Hashable]:
    """Drops what was known of `target`. Returns what has changed, as Term.depends names it."""
    state = frame.state
    if term and term.is_variable:
        (variable,) = term.depends
        state.unlearn(variable)
        state.forget_handles(term.depends)
        state.forget_handle(term)
        return term.depends
    if term:
        state.unlearn(term)
    changed = {_name_of(target) or MEMORY}
    if sort_of(target.type) is Sort.AGGREGATE:
        changed.add(MEMORY)
    for each in changed:
        memory.change(frame, each)
    return {*changed, UNNAMED}


def step(frame: Frame, target: Node, amount: int | None) -> None:
    """`target` has changed by `amount`, or by an unknown amount for None."""
    term = frame.terms.exact(target)
    if term and term.is_variable and amount is not None and sort_of(target.type) is Sort.INTEGER:
        frame.state.unlearn(_name_of(target), term, amount)
        frame.state.forget_handles(term.depends)
    else:
        rebind(frame, term, target, None, NOTHING)


def set_bits(frame: Frame, target: Node, update: Node) -> bool:
    """Learns the bits that `|=` or `&=` with a constant sets or clears. False for other updates."""
    if update.operator not in ("|=", "&=") or sort_of(target.type) is not Sort.INTEGER:
        return False
    term, operand = frame.terms.exact(target), frame.terms.of(update.children[1])
    if not (term and operand) or operand.number is None:
        return False
    sets = update.operator == "|="
    bits = (operand.number if sets else ~operand.number) % 256**target.type.size
    if term.is_variable:
        frame.state.unlearn(_name_of(target), term, bits=bits)
        frame.state.forget_handles(term.depends)
    else:
        forget(frame, term, target)
    frame.state.learn(frame.terms.bits(term, bits), exactly(bits if sets else 0))
    return True


def _name_of(target: Node) -> Declaration | str | None:
    """The variable or the name of the member that is stored to; None if it could be any."""
    node = target.bare()
    while (
        node.kind == Kind.INDEX
        and (array := syntax.pointer_and_index(node)[0].bare()).type.is_array
    ):
        node = array
    if node.kind == Kind.MEMBER:
        return None if syntax.is_in_union(node) else node.name
    return node.declaration if node.kind in (Kind.NAME, Kind.VARIABLE) else None
