"""Which bytes an expression can touch through an address, where that is certain.

`memcpy(p->name + i, from, n)` touches n bytes, so only those need to get dirty, however large the
member is. This module follows the address as far as its one call or its dereference; `footprints`
says what the callee does with it.
"""

from __future__ import annotations

from ..check.syntax import pointer_and_index
from ..cparse.tree import Node
from .buffers import Claim, Size, StatedSize, pointee_size, points_to_bytes, stride_of
from .callees import Callees
from .footprints import stays_inside
from .lifetime import How, Lifetime, Use


class ExactBytes:
    def __init__(self, lifetime: Lifetime, callees: Callees) -> None:
        self._lifetime = lifetime
        self._callees = callees
        self.moves: list[Node] = []  # the sums and indices between the place and those bytes
        self._is_traced = True  # the address is the place's plus `moves`, and nothing else
        self._accessed: Size | None = None  # by a cast and a dereference, with no call
        for use in lifetime.uses:
            self._follow(use)

    def _follow(self, use: Use) -> None:
        if use.how in (How.SELECT, How.BUILTIN):
            self._is_traced = False
        elif use.how is How.CAST:
            self._is_traced &= use.user.type.is_address
        elif use.how is How.MOVE:
            pointer = pointer_and_index(use.user)[0]
            is_stride_sure = points_to_bytes(pointer) or self._callees.has_exact_layout
            self._is_traced &= is_stride_sure and stride_of(pointer) > 0 and not use.is_returned
            if not (use.is_returned or self._accessed):
                self.moves.append(use.user)
        elif use.how is How.ACCESS:
            if self._is_traced and pointee_size(use.operand) and stays_inside(use.user):
                self._accessed = Size(Claim.AT_MOST, least=pointee_size(use.operand))
        elif use.how is How.DEREFERENCE:
            self._is_traced &= not (use.is_returned or self._accessed) and use.user.operator != "->"

    def footprint(self, *, callee_has_checks: bool) -> StatedSize | None:
        """None if other bytes may be touched too."""
        lifetime, calls = self._lifetime, self._lifetime.calls
        if lifetime.is_held or (self.moves and lifetime.is_conditional):
            return None
        size = None
        if self._accessed:
            size = self._accessed if lifetime.writes and self._callees.has_exact_layout else None
        # A callee that gets an element may test a size before it uses it, so its checks decide.
        elif len(calls) == 1 and self._is_traced and not callee_has_checks:
            size = self._callees.footprints.of(*calls[0])
        return StatedSize(size, calls[0][0] if calls else None) if size else None
