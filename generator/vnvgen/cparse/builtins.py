"""Declarations for those of GCC's built-in functions that libclang lacks."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import product

from .survey import GAP
from .tokens import in_code, items, words

_OVERLOADED = "__attribute__((__overloadable__))"
# Of two overloads that fit equally well, Clang takes the one with more of these.
_PREFERRED = ' __attribute__((__enable_if__(1, "")))'
_REALS = ("float", "double", "long double")
_UNSIGNED = tuple(f"unsigned {name}" for name in ("char", "short", "int", "long", "long long"))
_VECTORS = tuple(
    f"__typeof__({element} __attribute__((__vector_size__({1 << power} * sizeof({element})))))"
    for element in ("char", "signed char", "short", "int", "long", "long long", *_UNSIGNED, *_REALS)
    for power in range(7)
)

# The result type of each builtin. Where several are listed, it is that of the first argument.
_RESULTS = {
    r"stdc_(bit_ceil|bit_floor|rotate_\w+)": _UNSIGNED,
    r"assoc_barrier": (*_REALS, "int", "long", "long long", *_UNSIGNED[2:]),
    r"shuffle": _VECTORS,
    r"stdc_has_single_bit|\w+_overflow_p": ("_Bool",),
    r"stdc_\w+": ("unsigned",),
    r"(clz|ctz|clrsb|ffs|parity|popcount)g|iseqsig|va_arg_pack(_len)?": ("int",),
    r"(inf|huge_val|nans?)f32": ("float",),
    r"(inf|huge_val|nans?)f(64|32x)": ("double",),
    r"(inf|huge_val|nans?)f64x": ("long double",),
    r"stack_address|thread_pointer": ("void *",),
    r"clear_padding|avr_(delay_cycles|nops?|sei|cli|wdr|sleep)": ("void",),
    r"avr_(swap|insert_bits)": ("unsigned char",),
}
# For any other builtin. It is wide, so that no value is lost if the result is used as an index.
_GUESS = ("long long",)

# The functions of <tgmath.h> whose result type does not depend on their arguments.
_FIXED_RESULTS = {
    r"ilogb\w*|totalorder\w*": "int",
    r"ll(rint|round)\w*|u?fromfp\w*": "long long",
    r"l(rint|round|logb)\w*": "long",
    r"f(32)?(add|sub|mul|div|fma|sqrt)\w*": "float",
    r"(d|f64|f32x)(add|sub|mul|div|fma|sqrt)\w*": "double",
    r"f(64x|128)(add|sub|mul|div|fma|sqrt)\w*": "long double",
}
_HAS_REAL_RESULT = r"fabs|carg|cimag|creal"
_LAST_IS_NOT_GENERIC = r"frexp|ldexp|nexttoward|scalbl?n|remquo|compoundn|pown|rootn"


def is_guessed(name: str) -> bool:
    return name.startswith("__builtin_") and _results(name) is _GUESS


def declaration(name: str) -> bytes:
    """What libclang must read first to accept calls of this function."""
    if not name.startswith("__builtin_"):  # GCC's headers define some of Clang's, like __rdtsc
        return f"#define {name} {name}_\n".encode()
    results = _results(name)
    if len(results) == 1:
        return f"{_OVERLOADED} {results[0]} {name}(...);\n".encode()
    return "".join(f"{_OVERLOADED} {each} {name}({each}, ...);\n" for each in results).encode()


def _results(name: str) -> tuple[str, ...]:
    found = (r for pattern, r in _RESULTS.items() if re.fullmatch(f"__builtin_(?:{pattern})", name))
    return next(found, _GUESS)


def type_generic_maths(text: bytes, prelude: list[bytes]) -> Iterator[tuple[int, bytes]]:
    """`__builtin_tgmath(sinf, sin, sinl, (x))` becomes a call, with the same arguments, of a
    function that is overloaded to give the same type."""
    names: dict[tuple[str, int, int, bool], bytes] = {}
    for match in in_code(rb"__builtin_tgmath%s\(" % GAP, text):
        arguments = [text[start:end] for start, end in items(text, match.end() - 1)]
        functions = [
            next(words(argument, 0, len(argument)))[0].decode()
            for argument in arguments
            if re.fullmatch(rb"%s\w+%s" % (GAP, GAP), argument)  # operands come in parentheses
        ]
        if not functions or len(functions) == len(arguments):
            continue
        is_complex = f"c{functions[0]}" in functions or f"c{functions[0][1:]}" in functions[1:]
        kind = functions[0], len(functions), len(arguments) - len(functions), is_complex
        if kind not in names:
            names[kind] = b"__builtin_t%05d" % len(names)
            prelude += (each.encode() for each in _overloads(names[kind].decode(), *kind))
        yield match.start(), names[kind]


def _overloads(
    name: str, function: str, listed: int, operands: int, is_complex: bool
) -> Iterator[str]:
    for pattern, result in _FIXED_RESULTS.items():
        if re.fullmatch(pattern, function):
            yield f"{_OVERLOADED} {result} {name}(...);\n"
            return
    has_real_result = bool(re.match(_HAS_REAL_RESULT, function))
    operands -= bool(re.match(_LAST_IS_NOT_GENERIC, function))
    is_always_complex = bool(re.match(r"conj|cproj", function))
    domains = ("", "_Complex ") if is_complex or is_always_complex or has_real_result else ("",)
    for types in product(product(domains, _REALS), repeat=operands):
        result = max((real for _, real in types), key=_REALS.index, default="double")
        if is_always_complex or (any(domain for domain, _ in types) and not has_real_result):
            result = f"_Complex {result}"
        parameters = ", ".join([*["_Bool"] * listed, *map("".join, types), "..."])
        for_integers = _PREFERRED * types.count(("", "double"))
        yield f"{_OVERLOADED} {result} {name}({parameters}){for_integers};\n"
