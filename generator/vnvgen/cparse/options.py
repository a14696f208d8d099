"""Sorts the options of GCC and Clang by role, which decides what run of the compiler gets them.

One command of the user's becomes several runs: the preprocessor, probes, the real compile, and
perhaps a compile as plain C. Each output file must still be written by only one of them.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

# The roles. Plain strings, since importing `enum` would slow down every compile.
INPUT = "input"
LANGUAGE = "language"
STAGE = "stage"
OUTPUT = "output"
SETTING = "setting"  # says how to compile; the only role that every run gets
DEPFILE = "depfile"
DATABASE = "database"  # records the command itself
HEADER_LIST = "header list"
TEXT_FORM = "text form"  # changes what the preprocessor prints
MESSAGE_FORM = "message form"  # how warnings and errors are written, and to where
REPORT = "report"  # may print something besides warnings and errors
EXTRA_FILE = "extra file"  # writes or reads a file that is named after the output

STAGES = ("-c", "-S", "-fsyntax-only", "--analyze", "-emit-ast")

# ruff: noqa: SIM905
_TAKES_VALUE = frozenset(
    """-o -x -I -D -U -L -l -T -u -e -z -A -B -F -G -MF -MT -MQ -MJ -include -imacros -isystem
    -iquote -idirafter -iprefix -iwithprefix -iwithprefixbefore -isysroot -imultilib -imultiarch
    -iwithsysroot -isystem-after -cxx-isystem -stdlib++-isystem -iframework -iframeworkwithsysroot
    -include-pch -ivfsoverlay -vfsoverlay -framework -weak_framework -force_load -filelist -arch
    -install_name -current_version -compatibility_version -exported_symbols_list -target -mllvm
    -specs --specs --sysroot --param --config -Xlinker -Xassembler -Xpreprocessor -Xclang
    -Xanalyzer -aux-info -dumpbase -dumpbase-ext -dumpdir -wrapper -rpath -resource-dir
    -gcc-toolchain -serialize-diagnostics -fdebug-compilation-dir -working-directory
    -dependency-file -dependency-dot -module-dependency-dir -gen-cdb-fragment-path
    -index-store-path -index-unit-output-path -fmodules-user-build-path -mthread-model
    -ccc-gcc-name -ccc-install-dir --system-header-prefix --no-system-header-prefix
    --embed-directory --analyzer-output -Tbss -Tdata -Ttext""".split()
)
# Each long spelling and its short one. If the short one is not in _TAKES_VALUE, the value is
# joined to it: `--std c11` becomes `-std=c11`.
_LONG_WITH_VALUE = dict(
    pair.split(":")
    for pair in """--output:-o --language:-x --define-macro:-D --undefine-macro:-U --assert:-A
    --include:-include --imacros:-imacros --include-directory:-I --include-prefix:-iprefix
    --include-directory-after:-idirafter --include-with-prefix:-iwithprefix
    --include-with-prefix-after:-iwithprefix --include-with-prefix-before:-iwithprefixbefore
    --library-directory:-L --prefix:-B --entry:-e --force-link:-u --for-linker:-Xlinker
    --for-assembler:-Xassembler --dumpbase:-dumpbase --dumpbase-ext:-dumpbase-ext --dumpdir:-dumpdir
    --serialize-diagnostics:-serialize-diagnostics --std:-std= --machine:-m --dump:-d""".split()
)
_LONG = dict(
    pair.split(":")
    for pair in """--compile:-c --assemble:-S --preprocess:-E --syntax-only:-fsyntax-only
    --dependencies:-M --user-dependencies:-MM --write-dependencies:-MD --ansi:-ansi
    --write-user-dependencies:-MMD --print-missing-file-dependencies:-MG --verbose:-v
    --trace-includes:-H --comments:-C --comments-in-macros:-CC --no-line-commands:-P""".split()
)

_ROLE_BY_NAME = {
    **dict.fromkeys(STAGES, STAGE),
    **dict.fromkeys(("-v", "-Q", "-time"), REPORT),
    **dict.fromkeys(("-P", "-C", "-CC"), TEXT_FORM),
    "-H": HEADER_LIST,
}
_ROLE_BY_PREFIX = {
    LANGUAGE: "-x",
    DATABASE: "-MJ -gen-cdb-fragment-path",
    DEPFILE: "-M -dependency- -module-dependency-dir -sys-header-deps",
    TEXT_FORM: """-fdirectives-only -fpch-preprocess -fdebug-cpp -frewrite-includes
        -fuse-line-directives -fminimize-whitespace -fkeep-system-includes""",
    MESSAGE_FORM: """-fdiagnostics-format -fdiagnostics-add-output -fdiagnostics-set-output
        -serialize-diagnostic""",
    REPORT: """-fopt-info -Rpass -ftime-report -fmem-report -fpre-ipa-mem-report
        -fpost-ipa-mem-report -fprofile-report -fstats -fproc-stat-report -fdump- -print-stats""",
    # Profiles are among them because they are looked for under the name of the output.
    EXTRA_FILE: """-save-temps -save-stats -time= -ftime-trace -fstack-usage -fcallgraph-info
        -coverage -ftest-coverage -fprofile-arcs -fprofile-note -gsplit-dwarf -aux-info -dumpbase
        -dumpdir -fsave-optimization-record -foptimization-record- -fcompare-debug -index-
        -fthin-link-bitcode -fprofile-use -fbranch-probabilities -fauto-profile
        -fprofile-instr-use -fprofile-sample-use -object-file-name -opt-record-""",
    OUTPUT: "-o",
}
_PREFIXES = {role: tuple(words.split()) for role, words in _ROLE_BY_PREFIX.items()}
_ANY_PREFIX = tuple(prefix for prefixes in _PREFIXES.values() for prefix in prefixes)
_DUMP_LETTERS = "aADHIMNpPUx"  # as in -dM

# Each of these hands one word on to another program. An option with a value takes two of them, as
# in `-Xclang -include -Xclang a.h`.
_FORWARDERS = ("-Xpreprocessor", "-Xclang", "-Xassembler")
_FORWARDED_WITH_VALUE = _TAKES_VALUE | {"-MD", "-MMD", "--MD", "-serialize-diagnostic-file"}
_ASSEMBLER_FILES = ("-a", "-MD", "--MD", "--statistics")


class Option:
    """An option with its value, or an input with the language that -x gave it.

    `inner` is what -Wp, or -Xpreprocessor hands to the preprocessor.
    """

    __slots__ = ("inner", "language", "name", "role", "words")

    def __init__(self, words: Sequence[str], role: str = "", inner: Sequence[str] = ()) -> None:
        self.words = words
        self.name = words[0]
        self.role = role or _role_of(self.name)
        self.inner = inner
        self.language = "none"

    def value(self, prefix: str) -> str:
        return self.words[-1] if len(self.words) > 1 else self.name[len(prefix) :].lstrip("=")

    @property
    def is_input(self) -> bool:
        return self.role == INPUT

    @property
    def is_c_source(self) -> bool:
        by_name = self.language == "none" and self.name.endswith(".c")
        return self.is_input and (by_name or self.language == "c")


def group(words: Sequence[str], folder: str) -> list[Option]:
    """The options of a command line, with long spellings turned into short ones."""
    options: list[Option] = []
    language = "none"
    pending = list(reversed(words))
    while pending:
        taken = _take(pending)
        if taken[0].startswith("-Wp,"):
            options += _split_for_preprocessor(taken[0])
            continue
        option = _forwarded(taken, pending) if taken[0] in _FORWARDERS else Option(taken)
        if options and _is_value_of(options[-1], option, folder):
            options[-1].words = [*options[-1].words, option.name]
            continue
        if option.role == LANGUAGE:
            language = option.value("-x")
        option.language = language
        options.append(option)
    return options


def _take(pending: list[str]) -> list[str]:
    word = pending.pop()
    long, joined, value = word.partition("=")
    if long in _LONG_WITH_VALUE and (joined or pending):
        short, value = _LONG_WITH_VALUE[long], value if joined else pending.pop()
        return [short, value] if short in _TAKES_VALUE else [short + value]
    if pending and (word in _TAKES_VALUE or word.startswith("-Xarch_")):
        return [word, pending.pop()]
    return [_LONG.get(word, word)]


def _is_value_of(previous: Option, option: Option, folder: str) -> bool:
    """Guesses for options that the tables lack, such as Clang's `-meabi gnu`: a plain word after
    an option is its value if no file has that name."""
    return (
        option.is_input
        and previous.role == SETTING
        and len(previous.words) == 1
        and option.name.replace("_", "").isalnum()
        and not os.path.exists(os.path.join(folder, option.name))  # noqa: PTH110, PTH118
    )


def _role_of(name: str) -> str:
    if name == "-" or not name.startswith("-"):
        return INPUT
    if name.startswith("-Wa,"):
        return _role_for_assembler(name.split(",")[1:])
    if name in _ROLE_BY_NAME:
        return _ROLE_BY_NAME[name]
    if name.startswith(_ANY_PREFIX):
        return next(role for role, prefixes in _PREFIXES.items() if name.startswith(prefixes))
    if name.startswith("-d") and not name[2:].strip(_DUMP_LETTERS):
        return TEXT_FORM
    if name.startswith("--"):  # --coverage is -coverage, and --stack-usage is -fstack-usage
        roles = (_role_of("-" + name.lstrip("-")), _role_of("-f" + name.lstrip("-")))
        return next((r for r in roles if r in (EXTRA_FILE, REPORT, MESSAGE_FORM)), SETTING)
    return SETTING


def _role_for_assembler(words: Sequence[str]) -> str:
    return EXTRA_FILE if any(word.startswith(_ASSEMBLER_FILES) for word in words) else SETTING


def _role_when_forwarded(name: str) -> str:
    role = _role_of(name)
    return SETTING if role in (INPUT, LANGUAGE, STAGE, OUTPUT) else role


def _forwarded(words: list[str], pending: list[str]) -> Option:
    forwarder, name = words[0], words[-1]
    if name in _FORWARDED_WITH_VALUE and len(pending) > 1 and pending[-1] == forwarder:
        words = [*words, pending.pop(), pending.pop()]
    if forwarder == "-Xassembler":
        return Option(words, _role_for_assembler([name]))
    inner = words[1::2] if forwarder == "-Xpreprocessor" else ()
    option = Option(words, _role_when_forwarded(name), inner)
    if name in ("-include", "-include-pch"):  # CMake names a precompiled header through -Xclang
        option.name = name
    return option


def _split_for_preprocessor(word: str) -> Iterator[Option]:
    """-Wp,-DA,-MD,a.d becomes -Wp,-DA and -Wp,-MD,a.d."""
    pending = word.split(",")[:0:-1]
    while pending:
        inner = [pending.pop()]
        if inner[0] in _FORWARDED_WITH_VALUE and pending:
            inner.append(pending.pop())
        yield Option([",".join(["-Wp", *inner])], _role_when_forwarded(inner[0]), inner)
