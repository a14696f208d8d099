"""Puts the checks that `elements` asks for into a callee, which may also be called with RAM.

void unpack(point *out, size_t n)        void unpack(point *out, size_t n)
{                                        { size_t size; const void *element =
                                               vnv_element_around_(out, &size);
    memcpy(out, frame, n);                   if (element)
}                                                vnv_stay_in_element_(element, size, out, n);
                                             memcpy(out, frame, n);
                                         }
"""

from __future__ import annotations

from ..cparse.tree import Kind, Node
from .body import Body
from .edits import Code, Edits
from .elements import Check
from .spelling import SIZE_TYPE

# A library's inline functions often come before any header of ours.
_PROTOTYPES = (
    "extern const void *vnv_element_around_(const volatile void *, {0} *); "
    "extern void vnv_stay_in_element_(const void *, {0}, const volatile void *, {0}); "
)


def add_checks(body: Body, checks: list[Check], edits: Edits, *, is_declared: bool) -> None:
    """`is_declared` says that the runtime's functions are, at the start of this one."""
    opening = "{ " + ("" if is_declared else _PROTOTYPES.format(SIZE_TYPE))
    bounds: dict[Node, tuple[str, str]] = {}
    for parameter, pointer, size, is_passed_on in checks:
        if parameter not in bounds:
            element, length = body.spelling.new_name("element"), body.spelling.new_name("size")
            bounds[parameter] = element, length
            opening += f"{SIZE_TYPE} {length} = 0; const void *const {element} = "
            opening += f"vnv_element_around_((const volatile void *){parameter.name}, &{length}); "
        element, length = bounds[parameter]
        test = f"if ({element}) vnv_stay_in_element_({element}, {length}, "
        if size:
            call = body.call(pointer.parent)
            stated: Code = call.size(size)
            # Its first byte tells the callee the element, and the callee checks the rest.
            if is_passed_on and size.constant is None:
                stated = [f"{size.least}U"] if size.least else ["0 != ", *stated]
            call.check([test, call.hold(pointer), ", ", *stated, "); "])
        else:
            name = body.spelling.new_name("at")
            before = f"__extension__({{ __auto_type {name} = ("
            used = _used_through(pointer, name)
            after = f"); {test}&{used}, sizeof {used}); {name}; }})"
            if pointer.parent.kind == Kind.INDEX:
                edits.wrap(pointer.parent, f"(*{before}&", f"{after})")
            else:
                edits.wrap(pointer, before, after)
    # The body becomes an inner block, since labels and pragmas may have to come first in it.
    block = body.root.children[-1]
    edits.replace(block.start, block.start + 1, [opening + "{"])
    edits.replace(block.end - 1, block.end, ["} }"])


def _used_through(pointer: Node, name: str) -> str:
    member = pointer.parent.declaration if pointer.parent.kind == Kind.MEMBER else None
    has_size = member and member.name and member.bit_width is None and member.type.size > 0
    return f"{name}->{member.name}" if member and has_size else f"*{name}"
