"""Which functions are far, for the callers in other files and for calls through pointers.

A far file gives each function that it exports a second name, its *mark*. A caller refers to the
mark weakly, and takes the function to be far if the two have one address. That stays right when
the linker puts another function in its place. The far functions whose addresses a far file takes
are also listed in a section, which the runtime searches for a call through a pointer.
"""

from __future__ import annotations

import os
import re

from ...cparse.tree import Node
from ...cparse.types import Declaration
from ...cparse.unit import Unit
from ..pointer_flow import replaceable_names
from .support import Support

_IS_INLINE = re.compile(r"\b_*inline_*\b")
_IS_BUILTIN = re.compile(r"__(?:builtin|sync|atomic|c11_atomic)_")
_LABEL = re.compile(r'\basm\("([^"]+)"\)')
_ANY_FUNCTION = "(void (*)(void))"


class Functions:
    def __init__(self, unit: Unit, support: Support) -> None:
        self._unit = unit
        self._support = support
        self._replaceable = replaceable_names(unit.text)
        self._listed: dict[str, None] = {}
        self._described: set[Declaration] = set()

    def is_far(self, function: Declaration) -> bool:
        """Whether that is sure without the linker."""
        return function in self._unit.functions and not self._is_replaceable(function)

    def note_address(self, function: Declaration) -> None:
        if self.is_far(function):
            self.list(function.name)
        elif self._is_linked(function):
            self.list(declare_mark(self._support, function))

    def list(self, name: str) -> None:
        self._listed[name] = None

    def describe(self, function: Declaration, root: Node) -> str:
        """A pointer to the struct vnv_callee_ of a function that may not be far."""
        name = function.name
        if not self._is_linked(function):
            return f'&(struct vnv_callee_){{"{name}", 0, 0}}'
        mark = declare_mark(self._support, function)
        members = f'{{"{name}", {_ANY_FUNCTION}{name}, {_ANY_FUNCTION}{mark}}}'
        if not self._unit.is_declared_before(function, root):
            return f"&(struct vnv_callee_){members}"
        if function not in self._described:
            self._described.add(function)
            # In an inline function, so that nothing refers to the callee unless a call does.
            self._support.declare(
                root,
                f"static __inline__ __attribute__((__always_inline__)) const struct vnv_callee_ *"
                f"vnv_far_{name}_callee_(void) {{ static const struct vnv_callee_ vnv_callee_ = "
                f"{members}; return &vnv_callee_; }}",
            )
        return f"vnv_far_{name}_callee_()"

    def finish(self) -> None:
        has_lto = self._unit.command.value("-flto") is not None
        for function, definition in self._unit.functions.items():
            head = self._unit.text[definition.start : definition.children[-1].start]
            is_inline = _IS_INLINE.search(function.printed.partition("{")[0] + os.fsdecode(head))
            # With LTO, the mark of a weak function would follow it to what overrides it.
            is_unsure = has_lto and self._is_replaceable(function)
            if not (function.is_static or is_inline or is_unsure):
                label = _LABEL.search(function.printed.partition("{")[0])
                weak = "__weak__, " * self._is_replaceable(function)
                alias = f'{weak}__alias__("{label[1] if label else function.name}")'
                self._support.append(
                    f"extern __typeof__({function.name}) {_mark(function)} "
                    f"__attribute__(({alias}));"
                )
        if self._listed:
            entries = ", ".join(_ANY_FUNCTION + name for name in self._listed)
            self._support.append(
                "static void (*const vnv_far_functions_[])(void) __attribute__((__used__, "
                f'__retain__, __section__("vnv_far_functions"))) = {{{entries}}};'
            )

    def _is_replaceable(self, function: Declaration) -> bool:
        return not function.is_static and os.fsencode(function.name) in self._replaceable

    def _is_linked(self, function: Declaration) -> bool:
        """False for a builtin, and for a system header's inline function, which may have no
        address at all."""
        is_inline = _IS_INLINE.search(function.printed.partition("{")[0])
        return not (function.is_static or is_inline or _IS_BUILTIN.match(function.name))


def declare_mark(support: Support, function: Declaration) -> str:
    """Under a name of its own, since the file may also define the mark, with another type."""
    name = f"vnv_far_{function.name}_if_marked_"
    support.prepend(f'static void {name}(void) __attribute__((__weakref__("{_mark(function)}")));')
    return name


def _mark(function: Declaration) -> str:
    return f"vnv_far_{function.name}_mark_"
