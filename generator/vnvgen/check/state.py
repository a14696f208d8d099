"""What is known at one point of a function, and how two paths that meet are merged.

Traits say what *may* be so. A *holder* is whatever has traits, such as a variable. Three things say
what *must* be so: facts (the range of a term), aliases (the terms that name one object) and certain
effects.

When paths meet, a trait that only one of them brings keeps the facts of that path as its condition.
A later branch that contradicts the condition removes the trait. So this is accepted:

    if (failed) node_delete(h);
    if (!failed) h->key++;

Whatever has to be searched has a cap on its size, so that a statement costs the same however long
the function is.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable

from .ranges import ANYTHING, ENTANGLED, Range
from .shared_map import SharedMap
from .terms import MEMORY, Term
from .values import NOTHING, Content, Is, Value

Facts = dict[Term, Range]

_MOST_FACTS = 24
_MOST_CONDITIONAL_HOLDERS = 32
_MOST_INDIRECT_HANDLES = 16
_MOST_ALIASES = 16
_CONDITIONAL_KINDS = (Is.BORROWED, Is.ENDED, Is.DELETED, Is.GUARDED, Is.ADDRESS, Is.HANDLE)
_ALONE: frozenset[Term] = frozenset()


class State:
    __slots__ = (
        "_aliases",
        "_indirect",
        "_values",
        "_watched",
        "certain_effects",
        "facts",
        "is_reachable",
    )

    def __init__(self, *, is_reachable: bool = True) -> None:
        self.is_reachable = is_reachable
        self.facts: Facts = {}
        # What has been done to the caller's objects on every path.
        self.certain_effects: frozenset[Hashable] = frozenset()
        # A holder is a variable, a compound literal or an Origin. For DELETED and GUARDED it is
        # the Term of a handle.
        self._values: SharedMap[Hashable, Value] = SharedMap()
        # The holders whose traits have conditions, each with what those conditions depend on.
        self._watched: dict[Hashable, frozenset[Hashable]] = {}
        self._aliases: SharedMap[Term, frozenset[Term]] = SharedMap()
        # Handles such as `a->next` of which something is known, oldest first.
        self._indirect: dict[Term, None] = {}

    def copy(self) -> State:
        twin = State.__new__(State)
        twin.is_reachable, twin.certain_effects = self.is_reachable, self.certain_effects
        twin.facts, twin._watched = self.facts.copy(), self._watched.copy()
        twin._values, twin._aliases = self._values.copy(), self._aliases.copy()
        twin._indirect = self._indirect.copy()
        return twin

    def equals(self, other: State) -> bool:
        return (
            (self.is_reachable, self.facts, self.certain_effects)
            == (other.is_reachable, other.facts, other.certain_effects)
            and not self._values.differences(other._values)
            and not self._aliases.differences(other._aliases)
        )

    def resembles(self, other: State) -> bool:
        """Whether the two have the same traits, and the same names for the roots."""
        return not self._values.differences(other._values) and not any(
            term.root for term in self._aliases.differences(other._aliases)
        )

    def get(self, holder: Hashable) -> Value:
        return self._values.get(holder, NOTHING)

    def put(self, holder: Hashable, value: Value) -> None:
        self._values.put(holder, value)
        self._watched.pop(holder, None)
        if not value:
            return
        terms: list[Term] = []
        for trait, _, when in value:
            if trait.kind is Is.BORROWED or trait.kind is Is.GUARDED:
                trait.subject.holders.add(holder)
            if when:
                terms += (term for term, _ in when)
        if terms:
            terms += [term.whole for term in terms if term.whole]
            self._watched[holder] = frozenset(terms).union(*(term.depends for term in terms))
            if len(self._watched) > _MOST_CONDITIONAL_HOLDERS:
                oldest = next(iter(self._watched))
                self.put(oldest, frozenset(c for c in self.get(oldest) if not c.when))

    def aliases(self, handle: Term) -> frozenset[Term]:
        """The terms that certainly name the same object, itself among them."""
        return self._aliases.get(handle, _ALONE) or frozenset((handle,))

    def equate(self, handle: Term, others: Iterable[Term]) -> None:
        group = frozenset((handle, *others))
        if 1 < len(group) <= _MOST_ALIASES:
            for term in group:
                self._aliases.put(term, group)
            for term in [term for term in group if not term.is_variable]:
                self._track_indirect(term)

    def add_to_handle(self, handle: Term, value: Value) -> None:
        self.put(handle, self.get(handle) | value)
        self._track_indirect(handle)

    def forget_handle(self, handle: Term) -> None:
        group = self._aliases.get(handle, _ALONE)
        if group:
            rest = group - {handle}
            self._aliases.put(handle, _ALONE)
            for term in rest:
                self._aliases.put(term, rest if len(rest) > 1 else _ALONE)
        if self._values.get(handle, NOTHING):
            self.put(handle, NOTHING)
        self._indirect.pop(handle, None)

    def forget_handles(self, changed: Iterable[Hashable]) -> None:
        """Forgets each handle such as `a->next` that depends on something that has changed."""
        for term in tuple(self._indirect):
            if not term.depends.isdisjoint(changed):
                self.forget_handle(term)

    def elements_with_traits(self) -> list[Term]:
        """The handles such as `nodes[i]` that are deleted or guarded on some path."""
        return [term for term in self._indirect if term.is_element and self.get(term)]

    def _track_indirect(self, handle: Term) -> None:
        if handle.depends and not handle.is_variable:
            self._indirect[handle] = None
            if len(self._indirect) > _MOST_INDIRECT_HANDLES:
                self.forget_handle(next(iter(self._indirect)))

    def known(self, term: Term) -> Range:
        fact = self.facts.get(term)
        return term.possible if fact is None or fact.is_empty() else fact

    def learn(self, term: Term, values: Range) -> None:
        self.facts.pop(term, None)
        self.facts[term] = values
        if len(self.facts) > _MOST_FACTS:
            del self.facts[next(iter(self.facts))]

    def assume(self, term: Term, values: Range) -> None:
        """Takes the branch on which `term` is in `values`, which may make this state
        unreachable."""
        narrowed = self.known(term).meet(values)
        is_zero = term.operands and term.operands[0] in self.aliases(term.operands[1])
        if (is_zero and not values.holds(0)) or (
            narrowed.is_empty() and MEMORY not in term.depends
        ):
            self.is_reachable = False
        elif term.number is None:
            # Memory may have changed unseen, so there the newer fact wins.
            self.learn(term, values if narrowed.is_empty() else narrowed)
            whole = term.whole or term
            for holder in [holder for holder, watched in self._watched.items() if whole in watched]:
                self.put(holder, frozenset(c for c in self.get(holder) if _allows(c, term, values)))

    def unlearn(
        self, changed: Hashable, variable: Term | None = None, step: int = 0, bits: int = 0
    ) -> None:
        """Drops the facts and conditions that depend on `changed`.

        If `variable` has only moved by `step`, or changed in `bits`, what still follows is kept.
        """
        if not (self.facts or self._watched):
            return

        def update(facts: Iterable[tuple[Term, Range]]) -> Facts:
            kept = {}
            for term, values in facts:
                if term is not changed and changed not in term.depends:
                    kept[term] = values
                elif bits:
                    if term.whole is variable and not term.mask & bits:
                        kept[term] = values
                elif slope := term.slope(variable):
                    kept[term] = values.shifted(slope * step)
            return kept

        self.facts = update(self.facts.items())
        for holder in [holder for holder, watched in self._watched.items() if changed in watched]:
            self._recondition(holder, update)

    def _recondition(
        self, holder: Hashable, update: Callable[[Iterable[tuple[Term, Range]]], Facts]
    ) -> None:
        contents = self.get(holder)
        self.put(
            holder, frozenset(c._replace(when=frozenset(update(c.when).items())) for c in contents)
        )

    def joined(self, other: State, *, widen: bool = False, entangle: bool = False) -> State:
        """The state where two paths meet; it may be one of the two, and not a copy.

        `widen` is for the head of a loop, and `entangle` for the paths through one `&&` or `||`.
        """
        if not (self.is_reachable and other.is_reachable):
            return self if self.is_reachable else other
        merged = other.copy()  # the later state, which shares most with those to come
        merged.certain_effects &= self.certain_effects
        facts, mine, theirs = merged.facts, {}, {}
        if self.facts != other.facts:
            merged.facts = facts = _hull(self.facts, other.facts, widen)
            mine, theirs = _lost(self.facts, facts), _lost(other.facts, facts)
        for holder in sorted(self._values.differences(other._values), key=_stable_order):
            value = _merge(self.get(holder), mine, other.get(holder), theirs, widen)
            if value != other.get(holder):
                merged.put(holder, value)
        for term in self._aliases.differences(other._aliases):
            group = self.aliases(term) & other.aliases(term)
            merged._aliases.put(term, group if len(group) > 1 else _ALONE)
        for term in self._indirect:
            if term not in merged._indirect:
                merged._track_indirect(term)
        for term in (*mine, *theirs) if entangle else ():
            if term not in facts:
                merged.learn(term, ENTANGLED)
        return merged


def _stable_order(holder: Hashable) -> int:
    """A sort key, so that the caps drop the same holders on every run."""
    return holder.order if isinstance(holder, Term) else getattr(holder, "offset", 0)


def _allows(content: Content, term: Term, values: Range) -> bool:
    return not any(
        term.given(tested, needed).excludes(values)
        for tested, needed in content.when
        if tested is term or tested.whole or term.whole
    )


def _hull(one: Facts, other: Facts, widen: bool) -> Facts:
    shared = (
        (term, values.hull(other[term], widen)) for term, values in one.items() if term in other
    )
    return {term: values for term, values in shared if values != ANYTHING}


def _lost(before: Facts, after: Facts) -> Facts:
    """The facts of one path that no longer hold after the join."""
    return {term: values for term, values in before.items() if after.get(term) != values}


def _merge(
    one: Value, lost_by_one: Facts, other: Value, lost_by_other: Facts, widen: bool
) -> Value:
    """Joins two values. A trait that only one has gets the facts that its path has lost as its
    condition."""
    if not (lost_by_one or lost_by_other or any(content.when for content in one ^ other)):
        return one | other
    conditions: dict[Content, Facts] = {}
    for value, lost in ((one - other, lost_by_one), (other - one, lost_by_other)):
        for trait, path, when in value:
            facts = lost.copy() if trait.kind in _CONDITIONAL_KINDS else {}
            for term, values in when:
                facts[term] = values.meet(facts[term]) if term in facts else values
            key = Content(trait, path)
            conditions[key] = _hull(conditions[key], facts, widen) if key in conditions else facts
    return (one & other).union(
        content._replace(when=frozenset(list(facts.items())[-_MOST_FACTS:]))
        for content, facts in conditions.items()
    )
