"""The view: the program as plain C, in which a handle is a pointer and a VNV_ARRAY is an array.

So whatever would be valid C with pointers can be parsed. The view is a copy of the preprocessed
text with patches that keep every offset. It is only parsed, and never compiled.
"""

from __future__ import annotations

import os
import re
from typing import NamedTuple

from .survey import GAP, HANDLE_TYPE
from .tokens import items

# The directives to blank. With -g3 the text still has its #define lines. Pragmas that do not affect
# layout or types could only cause errors that the real compiler would not give.
_DIRECTIVE = re.compile(
    rb"\n#(?:define|undef|pragma"
    rb"(?!\s+(?:pack|ms_struct|options|align|clang (?:attribute|riscv)))) .*"
)
_USERS_NULLABILITY = re.compile(rb"_N(?:ullable|onnull|ull_unspecified)\b")
_WIDE_CHARACTER = re.compile(rb"'[\x80-\xff]{1,4}'")  # GCC takes any bytes, Clang does not
_ATOMIC = re.compile(rb"_Atomic\b(\s*\()?")
_SHAPE = re.compile(rb"\ntypedef \w+ \w+_shape_(?=\[)")


class Tag(NamedTuple):
    """How the type of an object is named."""

    name: str
    keyword: str = "struct"
    is_invented: bool = False


def view_flags(tags: dict[str, Tag]) -> list[str]:
    """Short macros, for what would not fit into the text."""
    return [
        "-D_H_=_Nullable",  # tells handles from pointers: Clang keeps it in every expression
        "-D_TYPEOF=__typeof__",
        *(f"-D{name}_={tag.name}" for name, tag in tags.items() if tag.name != name),
    ]


def plain_view(text: bytes, tags: dict[str, Tag], arrays: list[str]) -> bytes:
    text = _DIRECTIVE.sub(lambda match: b"\n".ljust(len(match[0])), text)
    text = _USERS_NULLABILITY.sub(lambda match: b" " * len(match[0]), text)
    text = _WIDE_CHARACTER.sub(lambda match: b"'?'".ljust(len(match[0])), text)
    if b"__c11_atomic_" not in text:  # Clang refuses GCC's atomic builtins on _Atomic types
        text = _ATOMIC.sub(lambda match: b"_TYPEOF" + match[1] if match[1] else b" " * 7, text)
    return _with_pointers(_with_arrays(text, arrays), tags)


def as_pointers(text: bytes, tags: dict[str, Tag], arrays: list[str]) -> bytes:
    """Like plain_view(), but for the real compiler, for which offsets need not be kept."""
    for name, tag in tags.items():
        pattern = rb"\bstruct(%s)%s_ref_\b" % (GAP, re.escape(os.fsencode(name)))
        text = re.sub(pattern, os.fsencode(rf"{tag.keyword}\g<1>{tag.name}"), text)
    return _with_arrays(text, arrays)


def shrink_shapes(view: bytes, too_large: list[int]) -> bytes:
    """Makes the array types at the offsets `too_large` small enough for a 16-bit target.

    The outer length is left open, and a row that is still too large gets one element. No wrong size
    can come of it, since the real compiler refuses any sizeof of such an array.
    """
    for offset in too_large:
        if shape := _SHAPE.match(view, view.rfind(b"\n", 0, offset)):
            opening = shape.end()
            while view.startswith(b"[", opening):
                start, end = opening + 1, items(view, opening)[-1][1]
                if opening == shape.end() or start <= offset < end:
                    length = b"" if opening == shape.end() else b"1"
                    view = view[:start] + length.ljust(end - start) + view[end:]
                opening = end + 1
    return view


def _with_arrays(text: bytes, arrays: list[str]) -> bytes:
    for array in map(os.fsencode, arrays):
        opaque = b"extern struct %s_needs_rewriting_" % array
        text = text.replace(opaque, (b"extern %s_shape_" % array).ljust(len(opaque)))
    return text


def _with_pointers(text: bytes, tags: dict[str, Tag]) -> bytes:
    view = bytearray(text)
    for match in re.finditer(HANDLE_TYPE, text):
        name = os.fsdecode(match[2])
        tag = tags.get(name, Tag(name))
        # `node_ref_ *` becomes `node*_H_`, or `node_*_H_` if a macro has to supply the tag.
        pointer = b"*_H_ " if tag.name == name else b"_*_H_"
        view[match.start() : match.end()] = pointer + match[1] + b" "
        if tag.keyword == "union":
            keyword = text.rindex(b"typedef struct", 0, match.start())
            view[keyword : keyword + len(b"typedef struct")] = b"typedef  union"
    return bytes(view)
