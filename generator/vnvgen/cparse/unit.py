"""One parse of a source file, for the checker and the rewriter."""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from functools import cached_property

from ..diagnostics import Diagnostic, Location, UserError
from . import builtins, clang, extensions
from .command import Command
from .data_model import check_syntax, data_model
from .flags import MAX_BRACKET_DEPTH
from .header_code import used_header_code
from .lines import Lines
from .misreadings import affects_users_code, misread_names
from .survey import GAP, Survey
from .tree import Kind, Node, Tree
from .types import Declaration, TypeTable
from .view import Tag, as_pointers, plain_view, shrink_shapes, view_flags

_ABOUT_A_BUILTIN = re.compile(
    r"(?:use of (?:unknown builtin|undeclared identifier)(?= '__builtin_)|"
    r"definition of builtin function) '(\w+)'"
)
# After these errors Clang's tree is still whole, so they are left for the real compiler to judge.
_DROPS_NO_CODE = re.compile(
    r"(?!expected).*\battribute\b|static assertion|cannot jump|fallthrough annotation|"
    r"call to undeclared|implicit(?:ly)? declar|use of unknown builtin"
)
_ABOUT_LAYOUT = re.compile(r"static assertion failed|align|mode|vector|packed")


class Unit:
    """`text` is the preprocessed source; every offset counts its bytes."""

    def __init__(self, survey: Survey, command: Command) -> None:
        self.objects = survey.objects
        self.arrays = survey.arrays
        self.is_clang = survey.is_clang
        self.is_far = survey.is_far
        self.tags = {name: Tag(name) for name in self.objects}
        self.command = command
        self._model = data_model(command)
        self.target = self._model.target
        self.pointer_size = self._model.pointer_size
        self._nodes: dict[Node, list[Node]] = {}
        self._builtins: set[str] = set()  # that only one of libclang and the compiler has
        self._parse(survey)
        if others := _with_other_tags(self.text, self.objects):
            self._parse(self._learn_tags(others))

    def _parse(self, survey: Survey) -> None:
        self.text = survey.text
        self.lines = Lines(survey, self.command.folder)
        self._header_code: list[range] = []
        parsed, self._all_errors = self._parse_view()
        table = TypeTable({tag.name: name for name, tag in self.tags.items()})
        first_code = clang.code_of_first_byte(parsed)
        self._tree = Tree(self.text, first_code, table, lambda: self.has_exact_layout)
        self._top_level = clang.children(clang.root_cursor(parsed))
        if self.is_far:
            places = [offset for offset, _ in self._all_errors]
            self._header_code = used_header_code(
                self.text, self.lines, self._top_level, places, self.unreadable_names
            )
        # Clang's errors in the user's files: the offset and the message.
        self.errors = [
            (offset, message)
            for offset, message in self._all_errors
            if self.is_users(offset) and not _DROPS_NO_CODE.match(message)
        ]
        for offset, message in self.errors:
            if message.startswith("bracket nesting level exceeded"):
                message = f"brackets nest more than {MAX_BRACKET_DEPTH} deep here"
                advice = "split the expression into several statements"
                raise UserError(Diagnostic(message, self.location(offset), advice))

    def _parse_view(self) -> tuple[int, list[tuple[int, str]]]:
        """Parses again for as long as the errors show an unknown builtin or too large an array."""
        view, prelude = extensions.readable(self.text, self.target)
        view = plain_view(view, self.tags, self.arrays)
        flags = [
            *self._model.flags,
            *view_flags(self.tags),
            *(f"-fno-builtin-{name}" for name in self.arrays),  # one may be called `index`
            "-Werror=implicit-function-declaration",
        ]
        while True:
            declarations = b"".join(map(builtins.declaration, sorted(self._builtins)))
            parsed = clang.parse(view, flags, extensions.UNSTORABLE_TYPES + prelude + declarations)
            if not parsed:
                advice = "split its most deeply nested expression into several statements"
                place = Location(self.lines.path(self.lines.stretches[0]))
                raise UserError(Diagnostic("libclang could not read this file", place, advice))
            errors = [(clang.offset_of(at), message) for at, message in clang.errors(parsed)]
            too_large = [at for at, message in errors if message.startswith("array is too large")]
            smaller = shrink_shapes(view, too_large)
            unknown = self._unknown_builtins(errors) - self._builtins
            if smaller == view and not unknown:
                return parsed, errors
            view = smaller
            self._builtins |= unknown

    def _unknown_builtins(self, errors: list[tuple[int, str]]) -> set[str]:
        """Those that the user's code calls. Clang may report only the first call."""
        names = {found[1] for _, message in errors if (found := _ABOUT_A_BUILTIN.match(message))}
        if not names:
            return names
        calls = re.finditer(rb"_\w+(?=%s\()" % GAP, self.text)
        return names & {call[0].decode() for call in calls if self.is_users(call.start())}

    def _learn_tags(self, objects: list[str]) -> Survey:
        """Finds the struct or union of each object whose tag is not its name. A type with no tag
        is given one in the text, so the result is a new survey."""
        text = self.text
        braces = []
        for name in objects:
            alias = self.declared(f"{name}_value_")
            if alias is None:
                continue
            if tagged := re.fullmatch(r"(struct|union) (\w+)", alias.type.canonical):
                self.tags[name] = Tag(tagged[2], tagged[1])
            else:
                keyword = "union" if text.startswith(b"union", alias.type.declared_at) else "struct"
                self.tags[name] = Tag(f"{name}_tag_", keyword, is_invented=True)
                braces.append((text.index(b"{", alias.type.declared_at), self.tags[name].name))
        for offset, tag in sorted(braces, reverse=True):
            text = b"%s %s %s" % (text[:offset], os.fsencode(tag), text[offset:])
        return Survey(text[1:], is_far=self.is_far)

    @cached_property
    def roots(self) -> list[Node]:
        """The top-level declarations of the user's files. Pass one to nodes() before using it."""
        return [
            self._tree.root(cursor)
            for cursor in self._top_level
            if self.is_users(self._tree.offset_of(clang.cursor_position(cursor)))
        ]

    def nodes(self, root: Node) -> list[Node]:
        """Everything below a root, parents first."""
        if root not in self._nodes:
            self._nodes[root] = self._tree.build(root, has_errors=self.is_misread(root))
        return self._nodes[root]

    @cached_property
    def functions(self) -> dict[Declaration, Node]:
        """The user's function definitions, with their trees built."""
        found = {}
        for root in self.roots:
            if root.kind == Kind.FUNCTION and root.declaration and root.text.endswith(b"}"):
                self.nodes(root)
                if root.children and root.children[-1].kind == Kind.BLOCK:
                    found[root.declaration] = root
        return found

    @cached_property
    def has_exact_layout(self) -> bool:
        """Whether the sizes of the user's types, and constants that rest on them, are those of the
        real compiler."""
        if self._model.doubtful_patterns is None:
            return False
        guessed = filter(builtins.is_guessed, self._builtins)
        patterns = [*self._model.doubtful_patterns, *extensions.INEXACT_LAYOUT, *guessed]
        places = [
            m.start() for pattern in patterns for m in re.finditer(pattern.encode(), self.text)
        ]
        for offset, message in self._all_errors:
            if _ABOUT_LAYOUT.search(message) or not _DROPS_NO_CODE.match(message):
                places.append(offset)
        return not affects_users_code(self.text, self._top_level, self.is_users, places)

    @cached_property
    def unreadable_names(self) -> set[str]:
        """Of declarations at file scope. Clang drops the code that uses one, without an error."""
        errors = [at for at, message in self._all_errors if not _DROPS_NO_CODE.match(message)]
        return misread_names(self._top_level, errors) if errors else set()

    @cached_property
    def is_refused_by_compiler(self) -> bool:
        """Whether the user's code is wrong even as plain C. This runs the compiler."""
        text = as_pointers(self.text, self.tags, self.arrays)[1:]
        errors = check_syntax(self.command, "cpp-output", text)
        # A VNV_ARRAY may be too large for the target, which is no fault of the user's.
        is_too_large = any(f"{name}_shape_" in errors for name in self.arrays)
        return bool(re.search(r":\d+:", errors)) and not is_too_large

    def declarations(self) -> list[Declaration]:
        """All at file scope, from any header."""
        return [self._tree.table.declaration(c) for c in self._top_level if c.kind <= Kind.TYPEDEF]

    def is_declared_before(self, declaration: Declaration, root: Node) -> bool:
        """At file scope."""
        return self._first_offsets.get(declaration, root.start) < root.start

    @cached_property
    def _first_offsets(self) -> dict[Declaration, int]:
        functions = (cursor for cursor in reversed(self._top_level) if cursor.kind == Kind.FUNCTION)
        offset_of, table = self._tree.offset_of, self._tree.table
        return {table.declaration(c): offset_of(clang.cursor_position(c)) for c in functions}

    def declared(self, name: str) -> Declaration | None:
        """A name at file scope, from any header."""
        pattern = re.compile(rb"%s\b" % re.escape(os.fsencode(name)))
        codes = {match.start() + self._tree.first_code for match in pattern.finditer(self.text)}
        for cursor in self._top_level:
            if clang.cursor_position(cursor).code in codes:
                return self._tree.table.declaration(cursor)
        return None

    def is_misread(self, node: Node) -> bool:
        """Whether libclang found an error in this node. If so, its tree may lack part of the
        text."""
        return any(node.start <= offset <= node.end for offset, _ in self.errors)

    def is_users(self, offset: int) -> bool:
        """False in the runtime's headers, in generated files, and in system headers, but for the
        definitions there that a far file uses."""
        if offset >= 0 and self.lines.stretch(offset).is_users:
            return True
        after = bisect_right(self._header_code, offset, key=lambda place: place.start)
        return after > 0 and offset in self._header_code[after - 1]

    def location(self, place: Node | int) -> Location:
        """This reads the user's file, so ask only when there is something to report."""
        return self.lines.location(place.start if isinstance(place, Node) else place)


def _with_other_tags(text: bytes, objects: list[str]) -> list[str]:
    """The objects that are defined, but not as `struct NAME`."""
    tags = set(re.findall(rb"struct\s(?:[^;{}=]*[\s)])?(\w+)\s*\{", text))
    defined = set(re.findall(rb"\ntypedef [\w ]+ (\w+)_value_;", text))
    others = defined - tags
    return [name for name in objects if os.fsencode(name) in others]
