"""Patches the syntax of GCC and C23 that libclang lacks into something that it can read.

A patch keeps every offset, and the start and end of every expression, because the rewriter uses
those offsets to quote the real text. So a word is replaced by one of the same length, or is defined
as a macro without arguments.
"""

from __future__ import annotations

import re
from binascii import a2b_base64
from collections.abc import Iterator

from . import builtins
from .survey import GAP
from .tokens import blanked, in_code, items, punctuation

Patch = tuple[int, bytes]

_FLOATS = {
    b"_Float32": b"float",
    b"_Float64": b"double",
    b"_Float32x": b"double",
    b"_Float64x": b"long double",
    b"_Float128": b"long double",
}
_FLOAT_SUFFIXES = {
    **dict.fromkeys((b"f32", b"df", b"bf16"), b"f"),
    **dict.fromkeys((b"f64", b"f32x", b"dd", b"d"), b""),
    **dict.fromkeys((b"f64x", b"f128", b"dl", b"w"), b"L"),
}
_ADDRESS_SPACES = (b"__flash", b"__flashx", b"__memx", *(b"__flash%d" % n for n in range(1, 6)))

# Types that a source may use, but a schema may not. They are typedefs and not macros, so that the
# rewriter writes their own names and not those of the types that stand in for them.
UNSTORABLE_TYPES = b"""\
typedef long __int24; typedef unsigned long __uint24; typedef long double __float80;
typedef float __decimal32; typedef double __decimal64; typedef long double __decimal128;
#define _Decimal32 __decimal32
#define _Decimal64 __decimal64
#define _Decimal128 __decimal128
"""
# Patterns of the code whose sizes libclang cannot get right.
INEXACT_LAYOUT = (
    r"_(?:_u?int2[04]|_memx|_flashx|_float80|_far|Decimal\d+|Fract|Accum)(?:__)?\b",
    r"_struct(?:(?<=gcc_struct)|(?<=ms_struct))(?:__)?\s*[,)\]]",
    r"-(?:(?<=pack-)struct|(?<=short-)enums)",  # in #pragma GCC optimize
)

_ASM = rb"(?:__asm__|__asm|asm)(?:%s(?:_*(?:volatile|inline)_*|goto)\b)*%s\(" % (GAP, GAP)
_MEMORY_CONSTRAINT = rb"[moV<>]+"
_TARGETS_MEMORY_CONSTRAINTS = {
    ("arm", "thumb", "aarch64", "avr"): rb"Q|U\w+",
    ("riscv",): rb"A",
    ("xtensa",): rb"[RTU]",
}
_ODD_FLOAT = (
    rb"(?i)(?<![\w.])(?:(0x)([\da-f.']+p[-+]?\d+)|((?:\d[\d']*\.|\.\d|\d+(?=e))[\d']*(?:e[-+]?\d+)?))"
    rb"([ij]?)(f32x?|f64x?|f128|bf16|d[fdl]?|w)([ij]?)\b"
)
# These find the lines on which _ODD_FLOAT may match. Each starts with a fixed letter, which makes
# the search many times quicker.
_ODD_SUFFIXES = (rb"f(?<=[\d.ijb]f)\d\d", rb"d(?<=[\d.]d)[fdl]?\b", rb"w(?<=[\d.]w)\b")
_STORED_LITERAL = rb"\(%s((?:(?:static|register|thread_local|_Thread_local|constexpr)\b\s*)+)" % GAP
_EMBEDDED = rb'\n(#embed "\." __gnu__::__base64__\(([^)]*)\))'


def stand_ins(target: str) -> bytes:
    """Macros for the words that libclang lacks. They go before preprocessed text."""
    return b"".join(b"#define %s %s\n" % each for each in _FLOATS.items()) + keywords(target)


def keywords(target: str) -> bytes:
    """The part of stand_ins() that cannot clash with a C library's own declarations for Clang."""
    macros = {
        **dict.fromkeys((b"__int20", b"__int20__"), b"long"),
        b"__builtin_c23_va_start": b"__builtin_va_end",
        b"__builtin_speculation_safe_value": b"__extension__",
        **dict.fromkeys(_ADDRESS_SPACES if target.startswith("avr") else (), b""),
        **dict.fromkeys((b"__far", b"__near") if target.startswith("rl78") else (), b""),
    }
    return b"".join(b"#define %s %s\n" % each for each in macros.items()) + (
        b"#undef __seg_fs\n#undef __seg_gs\n#define __seg_fs\n#define __seg_gs\n"
        b"#if __is_identifier(typeof_unqual)\n"
        b"#define __typeof_unqual__ __typeof__\n#define __typeof_unqual __typeof__\n"
        b"#else\n"
        b"#define __typeof_unqual__ typeof_unqual\n#define __typeof_unqual typeof_unqual\n"
        b"#define constexpr const\n"  # Clang folds a const integer wherever C wants a constant
        b"#endif\n"
    )


def readable(text: bytes, target: str) -> tuple[bytes, bytes]:
    """The patched text, and the declarations and macros that must go before it."""
    prelude = [stand_ins(target)]
    view = bytearray(text)
    # Each patcher is a generator, so its slow search runs only if the text has one of its hints.
    for hints, patches in (
        ([b"asm"], _assembly(text, target)),
        ([b"register"], _register_variables(text)),
        ([b"naked", b"assume"], _attributes(text)),
        ([b"c23_va_start"], _va_starts(text)),
        ([b""], _numbers(text)),
        ([b"_Float"], _generic_associations(text)),
        ([b"){", b") {"], _stored_literals(text)),
        ([b"#embed"], _embedded_files(text, prelude)),
        ([b"tgmath"], builtins.type_generic_maths(text, prelude)),
    ):
        for offset, patch in patches if any(hint in text for hint in hints) else ():
            view[offset : offset + len(patch)] = patch
    return bytes(view), b"".join(prelude)


def has_static_storage(literal: bytes) -> bool:
    """Whether the compound literal with this text is declared `static`, as C23 allows."""
    storage = re.match(_STORED_LITERAL, literal)
    return storage is not None and b"static" in storage[1]


def _blank(text: bytes, start: int, end: int) -> Patch:
    return start, blanked(text[start:end])


def _assembly(text: bytes, target: str) -> Iterator[Patch]:
    """Blanks what only the real target understands, and keeps the operands, which are C.

    `asm("lpm %0, Z" : "=r"(x) : "z"(a) : "r0")` is read as `asm("" : "=r"(x) : "r"(a) : )`. An
    operand in memory keeps the constraint "m", since it is used as an lvalue.
    """
    own = [p for names, p in _TARGETS_MEMORY_CONSTRAINTS.items() if target.startswith(names)]
    in_memory = re.compile(b"|".join([_MEMORY_CONSTRAINT, *own]))
    for match in in_code(_ASM + rb'(?!(?:"\w*"\s*)+\))', text):
        template, *sections = items(text, match.end() - 1, b":") or [(0, 0)]
        if not sections:
            continue
        for token, offset, _ in punctuation(text, *template):
            if token.startswith(b'"'):
                yield offset + 1, b" " * (len(token) - 2)
        for operands in sections[:2]:
            is_first = True
            for token, offset, depth in punctuation(text, *operands):
                if token.startswith(b'"') and not depth:
                    kind = b"m" if in_memory.fullmatch(token[1:-1]) else b"r"
                    direction = token[1:2] if token[1:2] in (b"=", b"+") else b""
                    constraint = b'"%s"' % (direction + kind) if is_first else b""
                    if len(constraint) <= len(token):
                        yield offset, constraint.ljust(len(token))
                        is_first = False
                is_first = is_first or (token == b"," and not depth)
        yield from (_blank(text, *clobbers) for clobbers in sections[2:3])


def _register_variables(text: bytes) -> Iterator[Patch]:
    """`register int a asm("r0")` is read as `int a`: libclang may not know the register."""
    for match in in_code(rb"register\b", text):
        tokens = punctuation(text, match.end(), len(text))
        ends = (at for token, at, depth in tokens if depth < 0 or (token in b";{" and not depth))
        declaration = text[match.start() : next(ends, 0)]
        for binding in in_code(rb"(?:__asm__|__asm|asm)%s\([^():]*\)" % GAP, declaration):
            yield _blank(text, *match.span())
            yield _blank(text, match.start() + binding.start(), match.start() + binding.end())


def _attributes(text: bytes) -> Iterator[Patch]:
    """Blanks `naked`, with which Clang allows no C, and `assume`, which has another meaning
    there."""
    for match in in_code(rb"__attribute(?:__)?%s\(%s\(|\[\[" % (GAP, GAP), text):
        for start, end in items(text, match.end() - 1):
            if re.match(rb"%s(?:_*gnu_*::)?_*(?:naked|assume)_*\b" % GAP, text[start:end]):
                yield _blank(text, start, end)


def _va_starts(text: bytes) -> Iterator[Patch]:
    """C23 evaluates only the first argument, so va_end can stand in."""
    for match in in_code(rb"__builtin_c23_va_start%s\(" % GAP, text):
        if arguments := items(text, match.end() - 1):
            yield _blank(text, arguments[0][1], arguments[-1][1])


def _numbers(text: bytes) -> Iterator[Patch]:
    """`1.5f32` is read as `001.5f`, and `0o17` as `0017`."""
    yield from ((match.start(), b"00") for match in in_code(rb"0[oO][0-7]", text))
    lower = text.lower()
    suffixes = (match.start() for each in _ODD_SUFFIXES for match in re.finditer(each, lower))
    for line in {text.rfind(b"\n", 0, offset) + 1 for offset in suffixes}:
        end = text.find(b"\n", line) % (len(text) + 1)
        for match in in_code(_ODD_FLOAT, text[line:end]):
            prefix = match[1] or b""
            suffix = _FLOAT_SUFFIXES[match[5].lower()] + match[4] + match[6]
            number = (match[2] or match[3]) + suffix
            yield line + match.start(), prefix + number.rjust(len(match[0]) - len(prefix), b"0")


def _generic_associations(text: bytes) -> Iterator[Patch]:
    """_Generic may list both `float` and `_Float32`, which are one type to libclang. The second
    becomes an array type, which no value has."""
    for match in in_code(rb"_Generic%s\(" % GAP, text):
        arms = []
        for start, end in items(text, match.end() - 1)[1:]:
            if arm := re.compile(rb"%s([\w ]+?)%s:" % (GAP, GAP)).match(text, start, end):
                arms.append((arm[1], arm.start(1)))
        taken = {name for name, _ in arms}
        for number, (name, offset) in enumerate(arms):
            if _FLOATS.get(name) in taken:
                yield offset, (b"int[%d]" % (number + 1)).ljust(len(name))
            elif name in _FLOATS:
                taken.add(_FLOATS[name])


def _stored_literals(text: bytes) -> Iterator[Patch]:
    """Blanks the storage class in a literal such as `(static const int[]){1, 2}`."""
    for match in in_code(_STORED_LITERAL + rb"(?=[^;{]*\)\s*\{)", text):
        yield _blank(text, *match.span(1))


def _embedded_files(text: bytes, prelude: list[bytes]) -> Iterator[Patch]:
    """GCC's preprocessor leaves a long #embed in its output, in Base64. It becomes a macro that
    lists the bytes."""
    for match in re.finditer(_EMBEDDED, text):
        name = b"_EMBEDDED%d" % match.start()
        data = a2b_base64(match[2])
        prelude.append(b"#define %s %s\n" % (name, b",".join(b"%d" % byte for byte in data)))
        yield match.start(1), name + blanked(match[1])[len(name) :]
