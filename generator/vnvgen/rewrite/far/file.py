"""Goes through the declarations of a far file, and decides what becomes of each expression."""

from __future__ import annotations

import re
from collections.abc import Callable

from ...check.syntax import callee
from ...cparse.context import converted, is_discarded, outermost
from ...cparse.tokens import in_code, items, words
from ...cparse.tree import Kind, Node
from ...cparse.types import Category, Storage
from ...cparse.unit import Unit
from ...diagnostics import Diagnostic, Location, UserError
from ..body import Body
from ..edits import Edits
from ..syntax import CHOICES, Refusal, is_in_static_initialiser, update_of
from .access import FarAccess, copy_code
from .calls import Calls
from .calm import LARGE_STRUCT, Calm
from .functions import Functions
from .handles import conversions, handle_of, is_variadic_handle
from .library import Library
from .origins import Origins
from .routes import Route, far_lvalue, is_step, route_to
from .runs import Site, plan_runs
from .support import Support

_USES_IN_PLACE = (Kind.ASM, Kind.OPAQUE, Kind.CALL)
# libclang shows a list as it is written, where a struct has no cast to say that it is read.
_READS = (Kind.IMPLICIT_CAST, Kind.INITIALISER_LIST, Kind.DESIGNATED)
_HAS_TYPE = (Kind.VARIABLE, Kind.TYPEDEF, Kind.SIZEOF, Kind.COMPOUND_LITERAL)


def refuse_target(unit: Unit) -> None:
    place = Location(unit.lines.path(unit.lines.stretches[0]))
    if unit.pointer_size < 4:
        message = f"a far pointer needs 32 bits, and this target's have {8 * unit.pointer_size}"
        advice = "leave out --far; handles, arrays, variables and guards work on any target"
        raise UserError(Diagnostic(message, place, advice))
    if re.search(r"apple|darwin|windows|mingw|cygwin", unit.target):
        message = "a far file needs a linker for ELF, to tell which functions are far"
        raise UserError(Diagnostic(message, place, "build for the board, or on Linux"))


class FarFile:
    """`require_accessors` raises Refusal unless the generated header comes before a node."""

    def __init__(
        self,
        unit: Unit,
        edits: Edits,
        support: Support,
        library: Library,
        require_accessors: Callable[[Node, str], None],
    ) -> None:
        self._unit = unit
        self._edits = edits
        self._library = library
        self._require_accessors = require_accessors
        self._origins = Origins(unit)
        self._functions = Functions(unit, support)
        self._calls = Calls(unit, edits, self._origins, self._functions)
        self._calm = Calm(unit, self._origins, self._functions)
        self._sites: list[Site] = []  # of the function that is being rewritten
        self._may_be_atomic = b"_Atomic" in unit.text
        self.finished: set[Node] = set()  # the lvalues that became a getter or a setter
        # Each persistent name, and each `handle->member` or `*handle` that is no getter or setter.
        self.addressed: set[Node] = set()
        self._copied: set[Node] = set()  # both sides of each direct copy

    def rewrite(self, body: Body) -> list[Refusal]:
        """Replacements come before wrappings, since a replacement drops what its text had."""
        root = body.root
        # libclang visits some types twice. Here as in the rewriter, the first visit counts.
        firsts: dict[tuple[int, int, int], Node] = {}
        for node in self._unit.nodes(root):
            firsts.setdefault((node.kind, node.start, node.end), node)
        if refusal := self._misreading(root):
            return [refusal]
        refusals = []
        for step in (self._replace, self._convert, self._call):
            for node in (root, *firsts.values()):
                try:
                    step(body, node)
                except Refusal as refusal:
                    refusals.append(refusal)
            if self._sites:
                self._rewrite_sites(body)
        return refusals

    def finish(self) -> None:
        self._functions.finish()
        self._drop_pure_attributes()

    def _misreading(self, root: Node) -> Refusal | None:
        """An access that the parser does not show would stay as it is, and trap."""
        unit = self._unit
        if root.kind != Kind.FUNCTION or not (unit.errors or unit.unreadable_names):
            return None
        why = next((message for at, message in unit.errors if root.start <= at <= root.end), None)
        named = (word.decode() for word, _, _ in words(unit.text, root.start, root.end))
        if name := next(filter(unit.unreadable_names.__contains__, named), None):
            why = why or f"the declaration of `{name}`"
        if why is None:
            return None
        advice = "move this function to a file that is not far"
        return Refusal(root, f"libclang cannot read all of `{root.name}`: {why}", advice)

    def _replace(self, body: Body, node: Node) -> None:
        if node.kind == Kind.NAME and node.declaration:
            if node.declaration.storage is Storage.FUNCTION:
                self._refer_to_function(body, node)
            elif node in self.addressed:
                self._edits.replace(node.start, node.end, [far_lvalue(node.name)])
                self._access(body, node)
        elif is_step(node) and node not in self.finished:
            self._access(body, node)
        elif node.kind == Kind.BINARY and node.operator == "=":
            self._copy_directly(body, node)
        elif is_variadic_handle(node):
            self._edits.wrap(node, f"{node.type.handle}_of_far_(", ")")

    def _convert(self, body: Body, node: Node) -> None:
        if not self._unit.objects:
            return
        for conversion in conversions(node, body.root):
            self._require_accessors(conversion.value, conversion.object_name)
            self._edits.wrap(conversion.value, *conversion.wrapping())
        if node in self.addressed and node.kind != Kind.NAME:
            handle = node.children[0]
            self._edits.wrap(handle, f"{handle_of(handle)}_far_(", ")")

    def _call(self, body: Body, node: Node) -> None:
        if node.kind == Kind.CALL and _runs(node) and not self._library.has(callee(node)):
            self._calls.rewrite(body, node)
        elif node.kind == Kind.OPAQUE and _runs(node):
            self._calls.rewrite_builtin(body, node)
        elif is_step(node) and _is_used_in_place(node) and _runs(node):
            route = route_to(node)
            if not route.is_named and self._origins.may_lead_far(route):
                self._calls.require_ram(body, route.base, "asm or a builtin")

    def _refer_to_function(self, body: Body, name: Node) -> None:
        function, use = name.declaration, converted(name)
        while use.parent.kind == Kind.UNARY and use.parent.operator in ("*", "&"):
            use = converted(use.parent)
        call = use.parent
        is_called = call.kind == Kind.CALL and call.children[0] is use
        if function is None or not name.is_evaluated:
            return
        if not self._library.has(function):
            if not is_called:
                self._functions.note_address(function)
        elif not is_called:
            self._functions.list(self._library.rename(body.root, name, is_called=False))
        elif _runs(call) and any(map(self._may_be_far_argument, call.children[1:])):
            self._library.rename(body.root, name, is_called=True)

    def _may_be_far_argument(self, argument: Node) -> bool:
        """A va_list may hold far pointers, and so may a pointer to a pointer, as for strsep().
        strtok() goes on in an earlier argument, and strdup() may allocate from an arena."""
        type_ = argument.bare().type
        is_indirect = type_.target is not None and type_.target.is_address
        if "va_list" in type_.spelling or (is_indirect and not _is_end_pointer(argument)):
            return True
        if re.search(rb"strtok|strn?dup", argument.parent.children[0].text):
            return True
        is_stream = re.search(r"\bFILE\b", type_.spelling)
        return type_.target is not None and not is_stream and self._origins.may_be_far(argument)

    def _access(self, body: Body, lvalue: Node) -> None:
        """If this is the end of a route, and is read or updated there."""
        if lvalue.type.category in (Category.ARRAY, Category.FUNCTION, Category.VOID):
            return
        use = outermost(lvalue)
        update = update_of(use)
        if not (update or _is_read(use)):
            if lvalue.kind == Kind.NAME and _is_used_in_place(lvalue):
                raise Refusal(lvalue, "this use needs RAM", "copy it to a local variable and back")
            return
        route = route_to(lvalue)
        if lvalue in self._copied:
            return
        if not self._origins.may_lead_far(route) or route.base.kind in CHOICES or not _runs(lvalue):
            return
        self._sites.append(Site(route, update))

    def _rewrite_sites(self, body: Body) -> None:
        sites, self._sites = self._sites, []
        self._calm.look_at(body.root)
        runs = plan_runs(self._unit, self._edits, body, self._calm, sites)
        for (route, update), run in zip(sites, runs, strict=True):
            access = FarAccess(route, body.spelling, run, may_be_atomic=self._may_be_atomic)
            node = update or route.lvalue
            code = access.update(update) if update else access.read()
            self._edits.replace(node.start, node.end, code)
            body.blocks.add(node)
            body.accesses.add(node)

    def _copy_directly(self, body: Body, assignment: Node) -> None:
        """For a large struct, which would otherwise pass through the stack."""
        type_ = assignment.type
        if type_.category is not Category.COMPOUND or type_.size <= LARGE_STRUCT:
            return
        ends = [route_to(operand.bare()) for operand in assignment.children]
        is_possible = all(_has_address(end) and end.lvalue not in self.finished for end in ends)
        is_needed = any(map(self._origins.may_lead_far, ends))
        if is_possible and is_needed and is_discarded(assignment) and _runs(assignment):
            code = copy_code(assignment, body.spelling)
            self._edits.replace(assignment.start, assignment.end, code)
            self._copied.update(end.lvalue for end in ends)
            body.blocks.add(assignment)

    def _drop_pure_attributes(self) -> None:
        """A function that only reads through a far pointer still swaps, so it is not pure."""
        text = self._unit.text
        for attribute in in_code(rb"__attribute(?:__)?\s*\(\s*\(", text):
            if self._unit.is_users(attribute.start()):
                for start, end in items(text, attribute.end() - 1):
                    for word, at, _ in words(text, start, end):
                        if word in (b"pure", b"__pure__") and not text[start:at].strip():
                            self._edits.replace(at, at + len(word), [""])


def _runs(node: Node) -> bool:
    """Whether it is evaluated when a function runs, and so can become a block."""
    inner = node
    while inner.parent.parent is not inner.parent:
        inner = inner.parent
    return inner.kind == Kind.BLOCK and node.is_evaluated and not is_in_static_initialiser(node)


def _is_end_pointer(argument: Node) -> bool:
    """As the second argument of strtol(), which is only written."""
    return re.match(rb"(?:__\w+_)?strto[^k]", argument.parent.children[0].text) is not None


def _chosen(use: Node) -> Node:
    """The use with any _Generic around it that may choose it."""
    while use.parent.kind in CHOICES and use is not use.parent.children[0]:
        use = outermost(use.parent)
    return use


def _is_read(use: Node) -> bool:
    use = _chosen(use)
    return use.parent.kind in _READS or _is_length(use)


def _is_length(use: Node) -> bool:
    """Of an array, as in `char copy[p->size]`. libclang does not show that it is read."""
    user = use.parent
    is_in_cast = user.kind == Kind.CAST and use is not user.children[-1]
    return is_in_cast or user.kind in _HAS_TYPE


def _is_used_in_place(lvalue: Node) -> bool:
    """By `asm`, a builtin, or a _Generic whose result is written or has a member taken."""
    use = outermost(lvalue)
    if lvalue.type.category in (Category.ARRAY, Category.FUNCTION, Category.VOID):
        return False
    chosen = _chosen(use)
    user = chosen.parent
    if chosen is not use:
        return user.kind == Kind.MEMBER or bool(update_of(chosen))
    return user.kind in _USES_IN_PLACE


def _has_address(route: Route) -> bool:
    if route.lvalue.type.is_volatile:
        return False
    if not route.is_named:
        return True
    variable = route.base.declaration if route.base.kind == Kind.NAME else None
    return variable is not None and "register" not in variable.printed
