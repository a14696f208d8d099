"""A call that passes a pointer, which may be far, to code that may need RAM.

Whether the callee is far is known only once the program is linked, so the call asks. A far pointer
into an object is then lent, and any other is a fault. Where the number of bytes is known, as for a
generated function, those bytes are lent wherever they lie.
"""

from __future__ import annotations

import json
import re

from ...check.library import is_like_printf, is_of_library
from ...check.syntax import CASTS, Sort, callee, parameters, sort_of
from ...cparse.tree import Kind, Node
from ...cparse.types import Category, Declaration
from ...cparse.unit import Unit
from .. import buffers
from ..body import Body
from ..edits import Code, Edits
from ..pointer_flow import takes_one_item
from .extents import is_one_value, is_text
from .functions import Functions
from .origins import Origins
from .routes import unwrapped

# These take far pointers, or only hand their argument on.
_NEEDS_NO_RAM = re.compile(
    r"vnv_span_(?:read|write)_|__builtin_(?:va_|c23_va_|(?:dynamic_)?object_size|constant_p|"
    r"prefetch|assume|expect|classify_type|launder|speculation|align_|is_aligned)"
)
_RETURNS_TWICE = re.compile(r"_*(?:builtin_)?(?:sig)?(?:set|long)jmp|[gs]etcontext|swapcontext")
_ALWAYS_IN_RAM = re.compile(r"\b(?:FILE|\w*va_list\w*|vnv_heap|vnv_guard)\b")
_LONGEST_NAME = 40


class Calls:
    def __init__(self, unit: Unit, edits: Edits, origins: Origins, functions: Functions) -> None:
        self._unit = unit
        self._edits = edits
        self._origins = origins
        self._functions = functions

    def rewrite(self, body: Body, call: Node) -> None:
        """Lends each pointer for the length of the call.

           consume(from);
        => ({
               __auto_type argument2 = (from);
               struct vnv_loan_ loan1 __attribute__((__cleanup__(vnv_end_loan_)));
               consume((__typeof__(argument2))vnv_lend_(&loan1, argument2,
                   vnv_far_consume_callee_(), 1));
           });
        """
        function = callee(call)
        if function and (self._functions.is_far(function) or _NEEDS_NO_RAM.match(function.name)):
            return
        pointers = [argument for argument in call.children[1:] if self._may_be_far(argument)]
        if function and function.name.startswith("__sync_"):  # the others are values
            pointers = [each for each in pointers if each is call.children[1]]
        if function and _RETURNS_TWICE.fullmatch(function.name):
            for pointer in pointers:
                self.require_ram(body, pointer, function.name)
        elif pointers:
            self._lend(body, call, function, pointers)

    def rewrite_builtin(self, body: Body, builtin: Node) -> None:
        """An atomic builtin, which is no call to the parser, works on its bytes in the cache."""
        if not takes_one_item(builtin):
            return
        loans = ""
        for number, pointer in enumerate(builtin.children):
            if _is_atomic_operand(builtin, number) and self._may_be_far(pointer):
                loan, name = body.spelling.new_name("loan"), body.spelling.new_name("at")
                writes = int(not pointer.type.points_to_const)
                lend = f"vnv_lend_bytes_(&{loan}, {name}, sizeof *{name}, {writes})"
                before = f"__extension__({{ __auto_type {name} = ("
                after = f"); vnv_is_far_({name}) ? (__typeof__({name})){lend} : {name}; }})"
                self._edits.wrap(pointer, before, after)
                loans += f"{body.spelling.loan(loan)}{loan}.far = 0; "
        if loans:
            self._edits.wrap(builtin, f"__extension__({{ {loans}", "; })")
            body.blocks.add(builtin)

    def require_ram(self, body: Body, pointer: Node, user: str) -> None:
        """For a use of memory that no loan can serve."""
        name = body.spelling.new_name("at")
        check = f'if (vnv_is_far_({name})) vnv_need_ram_({name}, "{user}"); {name}'
        self._edits.wrap(pointer, f"__extension__({{ __auto_type {name} = (", f"); {check}; }})")
        body.blocks.add(pointer)

    def _may_be_far(self, argument: Node) -> bool:
        """A cast from an integer is the way to hand on a far pointer as it is."""
        target = argument.type.target
        if target is None or target.category is Category.FUNCTION:
            return False
        given = unwrapped(argument.bare())
        if given.kind in CASTS and given.children[-1].bare().type.category is Category.INTEGER:
            return False
        if _ALWAYS_IN_RAM.search(given.type.spelling) or _is_wanted_as_handle(argument):
            return False
        return self._origins.may_be_far(argument)

    def _lend(
        self, body: Body, call: Node, function: Declaration | None, pointers: list[Node]
    ) -> None:
        pinning = body.call(call)
        body.blocks.add(call)
        for pointer in pointers:
            loan, name = body.spelling.new_name("loan"), pinning.hold(pointer)
            writes = int(_may_write(call, function, pointer))
            lend: Code
            if is_text(self._unit, pointer):
                lend = [f"vnv_library_lend_text_(&{loan}, {name})"]
            elif is_one_value(self._unit, pointer):
                lend = [f"vnv_lend_guarded_(&{loan}, {name}, sizeof *{name}, {writes})"]
            elif size := self._known_size(call, function, pointer, name, body):
                lend = [f"vnv_lend_sized_(&{loan}, {name}, ", *size, f", {writes})"]
            elif function:
                described = self._functions.describe(function, body.root)
                lend = [f"vnv_lend_(&{loan}, {name}, {described}, {writes})"]
            else:
                lend = [f"vnv_lend_to_(&{loan}, {name}, {_pointer_and_name(body, call)}, {writes})"]
            pinning.check([body.spelling.loan(loan)])
            pinning.pass_as(pointer, [f"(__typeof__({name}))", *lend])
            if _points_to_data(call):
                pinning.convert_result(f"vnv_result_of_(&{loan}, {{}})")

    def _known_size(
        self, call: Node, function: Declaration | None, pointer: Node, name: str, body: Body
    ) -> Code | None:
        """Of the bytes that a builtin, a generated function or one of the C library can touch."""
        if function is None or not is_of_library(self._unit, function):
            return None
        if takes_one_item(call):
            return [f"sizeof *{name}"]
        if buffers.is_generated(self._unit, call):
            if not function.is_static:  # of an arena
                return None
            if not function.name.endswith(("_read", "_write", "_string")):
                return [f"sizeof *{name}"]
        size = buffers.size_of_buffer(self._unit, call, pointer)
        is_known = size is not None and size.claim is not buffers.Claim.GUESS
        return body.call(call).size(size) if size and is_known else None


def _pointer_and_name(body: Body, call: Node) -> str:
    """Of the callee in a call through a pointer. Its name is the end of the expression."""
    pointer = body.call(call).hold(call.children[0])
    written = b" ".join(re.sub(rb"\n#.*", b"", call.children[0].text).split())
    name = json.dumps(written.decode(errors="replace")[-_LONGEST_NAME:].replace("?", "."))
    return f"(void (*)(void)){pointer}, {name}"


def _points_to_data(value: Node) -> bool:
    target = value.type.target
    return value.type.is_address and target is not None and target.category is not Category.FUNCTION


def _is_wanted_as_handle(argument: Node) -> bool:
    call = argument.parent
    number = call.children.index(argument) - 1
    declared = parameters(call)[number : number + 1] if call.kind == Kind.CALL else []
    return any(sort_of(wanted) is Sort.HANDLE for wanted in declared)


def _may_write(call: Node, function: Declaration | None, pointer: Node) -> bool:
    is_variadic = call.children.index(pointer) > len(parameters(call))
    if (
        is_variadic
        and function
        and is_like_printf(function)
        and not re.search(rb"%\w*n", call.text)
    ):
        return False
    return not pointer.type.points_to_const


def _is_atomic_operand(builtin: Node, number: int) -> bool:
    """Whether it is used as memory. In `__atomic_store_n(&head, node, order)`, `node` is not."""
    name = builtin.text.partition(b"(")[0].strip()
    if re.fullmatch(rb"__atomic_(?:load|store|exchange|compare_exchange)", name):
        return True
    return number == 0 or (number == 1 and b"compare_exchange" in name)
