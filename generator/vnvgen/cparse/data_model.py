"""Finds the flags that give libclang the real compiler's sizes and alignments.

Both are asked for the values of the same constant expressions. If libclang lacks the target, or
answers differently, other targets are tried until one gives the same answers.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from . import clang
from .command import Command
from .extensions import stand_ins
from .flags import C23, COMMON_FLAGS, dialect_flags, target_of


class Question(NamedTuple):
    """A constant expression on which both should agree.

    With `needed_by`, a difference matters only to code that matches that pattern. Without, the
    question is essential: a difference may affect any code.
    """

    expression: str
    needed_by: str = ""
    macro: str = "__FILE__"  # it is asked only of a compiler that defines this


def _size(members: str) -> str:
    return f"sizeof(struct {{ {members} }})"


def _offset(type_: str) -> str:
    return f"__builtin_offsetof(struct {{ char c; {type_} x; }}, x)"


def _of_type(type_: str, needed_by: str = "", macro: str = "__FILE__") -> list[Question]:
    return [
        Question(f"sizeof({type_})", needed_by, macro),
        Question(_offset(type_), needed_by, macro),
        Question(f"__alignof__({type_})", needed_by or r"lign(?:of|as)(?:__)?\b", macro),
    ]


_PACKED, _ALIGNED = "__attribute__((__packed__))", "__attribute__((__aligned__(64)))"
_SAYS_ALIGNED = r"lign(?:ed_*\s*[(,)\]]|as\b)"
_NO_WIDTH = r":[\s(]*0[\s)]*[;,]"
_SCALAR = r"_Bool|bool|char|short|int|long|(?:un)?signed|float|double|void|u?int\w+_t|size_t"

_INT, _LONG, _POINTER = (Question(f"sizeof({name})") for name in ("int", "long", "void *"))
_DOUBLE = Question("sizeof(double)")
_LONG_DOUBLE, *_LONG_DOUBLE_ALIGNMENTS = _of_type("long double", r"long\s+double|double\s+long")
_ENUM = Question("sizeof(enum { vnv_small })")
_CHAR_IS_SIGNED = Question("(char)-1 < 0")
_WCHAR, _WCHAR_IS_SIGNED = Question("sizeof(L'a')"), Question("(__typeof__(L'a'))-1 < 0")
_PACKING = Question(_offset(f"struct {{ char d; }} {_ALIGNED}"), _SAYS_ALIGNED)
_WIDEST_ALIGNMENT = Question(_offset("long long"))
_MIXED_BIT_FIELDS = Question(_size("char a : 1; long b : 1;"))
_STANDARD = Question("__STDC_VERSION__ > 201710L", macro="__STDC_VERSION__")

_QUESTIONS = [
    *(f for name in ("short", "int", "long", "long long", "void *") for f in _of_type(name)),
    *(f for name in ("float", "double", "_Bool") for f in _of_type(name)),
    *(_ENUM, _CHAR_IS_SIGNED, _WCHAR, _WCHAR_IS_SIGNED, _PACKING, _MIXED_BIT_FIELDS),
    *(_LONG_DOUBLE, *_LONG_DOUBLE_ALIGNMENTS),
    Question("sizeof(void (*)(void))"),
    Question("sizeof(sizeof 0)"),
    Question("sizeof(enum { vnv_middling = 300 })"),
    Question("sizeof(enum { vnv_large = 70000 })"),
    Question(_size("char c;")),
    Question(_size("char c; int a : 3;")),
    Question(_size("char a : 5, b : 5, c : 5;")),
    Question(_size("char c; long a : 15, b : 15; long long d : 31, e : 31;")),
    Question(
        f"sizeof(struct {_PACKED} {{ char a : 5, b : 5, c : 5; long d : 9; }})", r"pack(?:ed)?_*\b"
    ),
    Question(_size("char c; int : 3; char d;")),
    Question("sizeof(union { char c; long a : 3; })", "union"),
    *(
        Question(_size(f"char c; {name} : 0; char d;"), _NO_WIDTH)
        for name in ("short", "long long")
    ),
    Question(_size("char a : 1; long : 0; char b : 1;"), _NO_WIDTH),
    Question(f"sizeof(struct {_PACKED} {{ char a : 1; long : 0; char b : 1; }})", _NO_WIDTH),
    Question(_size(f"char c; char x {_ALIGNED};"), _SAYS_ALIGNED),
    Question("__alignof__(struct { char c; } __attribute__((__aligned__)))", r"aligned_*\s*[,)]"),
    *(
        Question(_offset(f"int __attribute__((__vector_size__({size})))"), "vector_size")
        for size in (8, 16, 64)
    ),
    *_of_type("__builtin_va_list", "__builtin_va_list"),
    *_of_type("__int128", "__u?int128", "__SIZEOF_INT128__"),
    *_of_type("_BitInt(24)", "_BitInt", "__BITINT_MAXWIDTH__"),
    *_of_type("_BitInt(65)", "_BitInt", "__BITINT_MAXWIDTH__"),
    # The view has no _Atomic. It may raise an alignment, and Clang pads an atomic struct.
    *(Question(_offset(f"_Atomic {name}"), "_Atomic") for name in ("long", "long long", "double")),
    Question(
        _size("char c; _Atomic struct { char a[2]; } x; _Atomic struct { char a[3]; } y;"),
        rf"_Atomic\b(?![\s(]*(?:{_SCALAR}|\w+_handle)\b)",
    ),
    # Clang has the macros of these, but not the types.
    *(
        question
        for name in ("32", "64", "128", "32x", "64x")
        for question in _of_type(f"_Float{name}", rf"_Float{name}\b", f"__FLT{name.upper()}_MAX__")
    ),
]

# Targets by the sizes of int, long and a pointer.
_STAND_INS = {
    (2, 4, 2): ("avr", "msp430"),
    (4, 4, 4): (
        "riscv32",
        "arm-none-eabi",
        "mipsel",
        "i386-linux",
        "m68k-linux",
        "i686-w64-mingw32",
    ),
    (4, 8, 8): ("riscv64", "x86_64-linux", "aarch64-linux"),
    (4, 4, 8): ("x86_64-w64-mingw32",),
}
_CHOOSES_MODEL = re.compile(r"-m(32|64|x32|align-double|long-double-128)")
_CHOOSES_CPU = re.compile(r"-m(abi|arch|cpu|fpu|float-abi)=.*|-mthumb")
# These options cannot change a layout, but would change how the answers are printed, or leave
# files behind.
_NOT_FOR_QUESTIONS = (
    *("-W", "-pedantic", "--pedantic", "-D", "-U", "-include", "--include", "-imacros", "-g", "-v"),
    *("-fdiagnostics", "-fcolor", "-fmessage-length", "-fmax-errors", "-ferror-limit", "-fdump"),
    *("-fstack-usage", "-fcallgraph-info", "-ftest-coverage", "--coverage", "-coverage", "-ftime"),
    *("-fopt-info", "-fsave-opt", "-aux-info", "--serialize", "--save-temps", "-finput-charset"),
)


class DataModel(NamedTuple):
    target: str
    pointer_size: int
    flags: list[str]  # for libclang
    # Code that matches one of these gets a wrong layout even with `flags`. None means any code may.
    doubtful_patterns: list[str] | None


@lru_cache(maxsize=1)
def data_model(command: Command) -> DataModel:
    target = target_of(command)
    real = _ask_compiler(command)
    dialect = dialect_flags(command.settings())
    if real.pop(_STANDARD, 0) and not any(flag.startswith("-std=") for flag in dialect):
        dialect.append(C23)  # the default from GCC 15 on
    best: tuple[list[Question], list[str]] | None = None
    for machine in _candidate_flags(command, target, real):
        flags = [*COMMON_FLAGS, *machine, *dialect]
        ours = _ask_libclang(list(real), flags, target)
        if ours is not None:
            wrong = [question for question in real if real[question] != ours.get(question)]
            if best is None or _count_essential(wrong) < _count_essential(best[0]):
                best = wrong, flags
            if not _count_essential(wrong):
                break
    wrong, flags = best or ([], COMMON_FLAGS)
    is_close = best and real and not _count_essential(wrong)
    doubtful_patterns = list(dict.fromkeys(question.needed_by for question in wrong))
    if any(flag.startswith("-fpack-struct") for flag in flags):
        doubtful_patterns.append(r"pragma\s+pack")  # libclang would let it loosen the packing
    return DataModel(target, real.get(_POINTER, 2), flags, doubtful_patterns if is_close else None)


def check_syntax(command: Command, language: str, text: bytes) -> str:
    """The errors that the real compiler finds in this text."""
    options = Command([], command.settings()).options
    words = [
        word
        for option in options
        if not option.name.startswith(_NOT_FOR_QUESTIONS) or option.name.startswith("-Wno-")
        for word in option.words
    ]
    done = command.run([*words, "-w", "-fsyntax-only", "-x", language, "-"], text)
    return done.stderr.decode(errors="replace") if done.returncode else ""


def _count_essential(questions: list[Question]) -> int:
    return sum(not question.needed_by for question in questions)


def _ask_compiler(command: Command) -> dict[Question, int]:
    """Reads the answers from an error message, which works the same way for every target.

    The preprocessor knows no alignments, and assembly differs from target to target. But the error
    for `void (*f)(char (*)[2 + sizeof(int)]) = 1.0` spells out the type, with its numbers. An array
    of one element stands for a question that this compiler cannot be asked.
    """
    questions = [*dict.fromkeys(_QUESTIONS), _STANDARD]
    lines = ["void (*vnv_facts)(int"]
    for question in questions:
        has_type = " && !defined __clang__" * ("_Float" in question.expression)
        lines += [
            f"#if defined {question.macro}{has_type}",
            f", char (*)[2 + ({question.expression})]",
        ]
        lines += ["#else", ", char (*)[1]", "#endif"]
    errors = check_syntax(command, "c", "\n".join([*lines, ") = 1.0;\n"]).encode())
    answer = re.search(rf"(?:char \(\*\)\[\d+\](?:, )?){{{len(questions)}}}", errors)
    numbers = map(int, re.findall(r"\d+", answer[0] if answer else ""))
    return {
        question: number - 2
        for question, number in zip(questions, numbers, strict=False)
        if number > 1
    }


def _ask_libclang(
    questions: list[Question], flags: list[str], target: str
) -> dict[Question, int | None] | None:
    """None if it refuses the flags."""
    text = "".join(f"int f{n} = {question.expression};\n" for n, question in enumerate(questions))
    unit = clang.parse(text.replace("_Atomic ", "").encode(), flags, stand_ins(target))
    if not unit or any(not position.code for position, _ in clang.errors(unit)):
        return None
    cursors = {clang.name_of(cursor): cursor for cursor in clang.children(clang.root_cursor(unit))}
    found = ((question, cursors.get(f"f{n}")) for n, question in enumerate(questions))
    return {question: clang.integer_value(cursor) for question, cursor in found if cursor}


def _candidate_flags(
    command: Command, target: str, real: dict[Question, int]
) -> Iterator[list[str]]:
    """The flags that are worth a try, the likeliest first."""
    settings = command.settings()
    shared = _model_flags(real) if real else []
    own = [f"--target={target}", *filter(_CHOOSES_MODEL.fullmatch, settings), *shared]
    if cpu := list(filter(_CHOOSES_CPU.fullmatch, settings)):
        yield [*own, *cpu]
    yield own
    sizes = (real.get(_INT, 4), real.get(_LONG, 8), real.get(_POINTER, 8))
    for name in _STAND_INS.get(sizes) or _STAND_INS[(2, 4, 2) if sizes[0] < 4 else (4, 4, 4)]:
        yield [f"--target={name}", *shared]


def _model_flags(real: dict[Question, int]) -> list[str]:
    """The flags that imitate the real compiler's choices, and work for any target of libclang."""
    wchar = {1: "char", 2: "short"}.get(real[_WCHAR], "int")
    inner = [f"-fwchar-type={wchar}", f"-f{'' if real[_WCHAR_IS_SIGNED] else 'no-'}signed-wchar"]
    if real[_WCHAR] > real[_INT]:
        inner = []
    if real[_INT] < 4 or real[_DOUBLE] < 8:
        inner.append(f"-mdouble={8 * real[_DOUBLE]}")
    if real[_LONG_DOUBLE] == 8:
        inner.append("-mlong-double-64")
    # On AVR nothing is aligned, and bit-fields straddle bytes, which libclang does not know.
    packing = 1 if real[_WIDEST_ALIGNMENT] == 1 else real[_PACKING]
    return [
        "-fshort-enums" if real[_ENUM] < real[_INT] else "-fno-short-enums",
        "-fsigned-char" if real[_CHAR_IS_SIGNED] else "-funsigned-char",
        "-mms-bitfields" if real[_MIXED_BIT_FIELDS] > real[_LONG] else "-mno-ms-bitfields",
        *([f"-fpack-struct={packing}"] if packing < 64 else []),
        *(word for flag in inner for word in ("-Xclang", flag)),
    ]
