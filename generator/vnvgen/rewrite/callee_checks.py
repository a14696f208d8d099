"""Puts the run-time checks that `elements` asks for into a function that gets an element's address.

The function may also be called with ordinary memory. So it first asks which element its parameter
points into, and checks nothing if there is none. `code` explains the notation of the examples.
"""

from __future__ import annotations

from ..cparse.tree import Kind, Node
from .body import Body
from .edits import Code, Edits
from .elements import Check
from .spelling import SIZE_TYPE

# A library's inline functions are often included before any header of vnv's has declared these.
_PROTOTYPES = (
    "extern const void *vnv_element_around_(const volatile void *, {0} *); "
    "extern void vnv_stay_in_element_(const void *, {0}, const volatile void *, {0}); "
)


def add_checks(body: Body, checks: list[Check], edits: Edits, *, is_declared: bool) -> None:
    """Unless `is_declared`, the function first declares the two of the runtime that it calls.

    A pointer that goes on to another function is checked with the size that the call gives.

       void unpack(reading *to, size_t count) { memcpy(to, from, count); }
       void unpack_one(void) { unpack(&history[i], size); }
    => void unpack(reading *to, size_t count) {
           __typeof__(sizeof 0) size2 = 0;
           const void *const element1 = vnv_element_around_((const volatile void *)to, &size2);
           {
               ({
                   __auto_type argument3 = (count);
                   __auto_type argument4 = (to);
                   if (element1) vnv_stay_in_element_(element1, size2, argument4,
                       (size_t)argument3);
                   memcpy(argument4, from, argument3);
               });
           }
       }
       void unpack_one(void) {
           ({
               GUARD(pin1);
               (({
                   uint32_t element2 = history_flat_(i);
                   unpack((&(*history_pin_(element2, &pin1, 0, sizeof(history_value_),
                       VNV_WRITES_))), size);
               }));
           });
       }

    A pointer that has moved or changed its type is checked where it is dereferenced.

       void poke(char *to) { to[j] = 0; }
       void poke_one(void) { poke((char *)&history[i]); }
    => void poke(char *to) {
           __typeof__(sizeof 0) size2 = 0;
           const void *const element1 = vnv_element_around_((const volatile void *)to, &size2);
           {
               (*({
                   __auto_type at3 = (&to[j]);
                   if (element1) vnv_stay_in_element_(element1, size2, &*at3, sizeof *at3);
                   at3;
               })) = 0;
           }
       }
       void poke_one(void) {
           ({
               GUARD(pin1);
               (({
                   uint32_t element2 = history_flat_(i);
                   poke((char *)(&(*history_pin_(element2, &pin1, 0, sizeof(history_value_),
                       VNV_WRITES_))));
               }));
           });
       }
    """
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
            # The next callee has checks of its own, and finds the element from the first byte.
            # So only the bytes that it is sure to touch are checked here.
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
    """The lvalue that is accessed through the pointer `name`: one member, or all of it."""
    member = pointer.parent.declaration if pointer.parent.kind == Kind.MEMBER else None
    has_size = member and member.name and member.bit_width is None and member.type.size > 0
    return f"{name}->{member.name}" if member and has_size else f"*{name}"
