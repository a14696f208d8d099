"""Parses a schema's headers: through the user's preprocessor, or with libclang alone."""

from __future__ import annotations

import codecs
import os
import re
import sys
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from .. import resources
from ..cparse import clang, extensions
from ..cparse.command import Command
from ..cparse.compiler import find_compiler
from ..cparse.data_model import data_model
from ..cparse.flags import C23, dialect_flags
from ..cparse.lines import find_column
from ..diagnostics import Diagnostic, Location, UserError, decode, source_line
from . import cursors
from .faults import Faults

_LIBC = Path(__file__).parent / "libc"
_OWN_FLAGS = ("-UVNV_PARSE_VIEW", f"-I{resources.INCLUDE}")
_FOLDER_FLAGS = ("-I", "-iquote", "-isystem", "-idirafter")
_PREPROCESSOR_FLAGS = (*_FOLDER_FLAGS, "-D", "-U", "-include", "-imacros", "--sysroot")
_TARGET_FLAGS = ("--target", "-target")
_DATA_MODEL_FLAG = re.compile(r"-m32|-m64|-f(no-)?((un)?signed-char|short-enums|short-wchar)")
# A schema may mention AVR's 24-bit integers but not store them. Declaring them as _Atomic does
# that, since atomic types are refused.
_AVR_INTEGERS = b"typedef _Atomic long __int24; typedef _Atomic unsigned long __uint24;\n"
_STRICTNESS = ("-ferror-limit=0", "-Wno-everything", "-Werror=ignored-attributes")
_ENTERED_FILE = re.compile(rb'^# \d+ "((?:[^"\\\n]|\\.)*)" 1', re.MULTILINE)

# libclang's layout need not be the target's, so checks of it are left to the compiler.
_ABOUT_LAYOUT = re.compile(
    r"static assertion (?:failed|expression)|array with a negative size|"
    r"'aligned' attribute requires"
)
_PROBES = "vnv_probes"
_PROBE = "vnv_probe_"


@dataclass
class Compiler:
    flags: Sequence[str]
    program: str | None

    def include_folders(self) -> list[Path]:
        return [
            Path(option.value(flag))
            for option in Command([], self.flags).options
            for flag in _FOLDER_FLAGS
            if option.name.startswith(flag)
        ]


@dataclass
class Probe:
    """What libclang made of one trial declaration: its value, its first error, and its note."""

    value: int | float | None = None
    error: str = ""
    note: str = ""
    cursor: clang.Cursor | None = None


class HeaderParser:
    """Parses the headers at once. Raises UserError if they are not valid C."""

    def __init__(self, headers: Sequence[Path], compiler: Compiler) -> None:
        self._text = b"".join(b'#include "%s"\n' % _checked_name(path) for path in headers)
        self._place = Location(str(headers[0]))
        self._command = None
        given = ["-DVNV_READING_SCHEMA_", *compiler.flags]
        if compiler.program:
            self._command = Command(find_compiler(compiler.program), [*given, *_OWN_FLAGS])
            model = data_model(self._command)
            self._flags, self._target = model.flags, model.target
        else:
            self._flags = _standalone_flags(given)
            command = Command([], given)
            is_avr = command.value("-mmcu") is not None
            self._target = command.value(*_TARGET_FLAGS) or ("avr" if is_avr else "")
        unit, parsed = self._parse(b"")
        if not self._command and clang.errors(unit):
            unit = self._as_c23() or unit
        names = _entered_files(parsed) if self._command else cursors.included_files(unit)
        self.inputs = [Path(name) for name in dict.fromkeys(names) if Path(name).is_file()]
        self.declarations = clang.children(clang.root_cursor(unit))
        self._refuse_errors(unit, parsed)

    def probe(self, trials: Sequence[tuple[str, str]], warnings: Sequence[str] = ()) -> list[Probe]:
        """Parses the headers again, followed by a constant for each pair of type and initialiser.

        The `warnings` count as errors in those constants.
        """
        if not trials:
            return []
        lines = [f'#pragma clang diagnostic error "-W{name}"' for name in warnings]
        for number, (type_, value) in enumerate(trials):
            lines.append(f'#line {number + 1} "{_PROBES}"')
            lines.append(f"static const {type_} {_PROBE}{number} = {value};")
        unit, _ = self._parse("\n".join([*lines, ""]).encode(errors="surrogateescape"))
        probes = [Probe() for _ in trials]
        for cursor in clang.children(clang.root_cursor(unit)):
            if cursor.kind == cursors.VARIABLE and clang.name_of(cursor).startswith(_PROBE):
                number = int(clang.name_of(cursor).removeprefix(_PROBE))
                probes[number].cursor = cursor
                probes[number].value = cursors.value_of(cursor)
                probes[number].note = "".join(cursors.notes_on(cursor).get("probe", ()))
        for position, message in clang.errors(unit):
            place = cursors.place_of(position)
            if place.file == _PROBES and place.line <= len(probes):
                failed = probes[place.line - 1]
                failed.value, failed.error = None, failed.error or message
        return probes

    def best_spellings(self, notes: Iterable[str]) -> dict[str, str]:
        """For each note of a default or a length, chooses the text that generated code will have.

        A note holds the macro's argument twice: expanded, and as written. As written is better,
        since a macro such as LONG_MAX is then left to the target's compiler. But generated code
        comes after the schema, where a macro may have been redefined. So the written text is chosen
        only if it still expands to the same there.
        """
        texts = {note: note.split("\n") for note in notes}
        best = {note: expanded for note, (expanded, _) in texts.items()}
        doubtful = [note for note, (expanded, written) in texts.items() if expanded != written]
        trials = [
            (f'int VNV_NOTE_("probe:" VNV_EXPANDED_({texts[note][1]}))', "0") for note in doubtful
        ]
        for note, probe in zip(doubtful, self.probe(trials), strict=True):
            if probe.note.split() == best[note].split():
                best[note] = texts[note][1]
        return best

    def _as_c23(self) -> int | None:
        """Parses again as C23, since without a compiler or -std that may be what was meant.

        Returns None, and keeps the old flags, if there are still errors.
        """
        flags, self._flags = self._flags, [C23, *self._flags]
        unit, _ = self._parse(b"")
        if all(_ABOUT_LAYOUT.search(message) for _, message in clang.errors(unit)):
            return unit
        self._flags = flags
        return None

    def _parse(self, ending: bytes) -> tuple[int, bytes]:
        view = text = self._text + ending
        prelude = extensions.keywords(self._target)
        if self._command:
            done = self._command.preprocess("-", stdin=text)
            if done.returncode:
                sys.stderr.write(decode(done.stderr))
                advice = "the compiler says why above; its flags go after --"
                raise UserError(Diagnostic("cannot preprocess this schema", self._place, advice))
            text = done.stdout
            view, prelude = extensions.readable(text, self._target)
        # If libclang does not know the target or the standard, try without. That does no harm,
        # since offsets and sizes come from the target's compiler.
        any_target = [flag for flag in self._flags if not flag.startswith(("--target", "-m"))]
        any_standard = [flag for flag in any_target if not flag.startswith("-std=")]
        for flags in (self._flags, any_target, any_standard):
            if unit := clang.parse(view, [*flags, *_STRICTNESS], _AVR_INTEGERS + prelude):
                return unit, text
        raise UserError(Diagnostic("libclang could not read this schema", self._place))

    def _refuse_errors(self, unit: int, parsed: bytes) -> None:
        faults = Faults()
        for position, message in clang.errors(unit):
            place = cursors.place_of(position)
            if not self._is_harmless(position, place, message):
                place = self._with_column(place, position, parsed) if place.line else self._place
                faults.add(place, *self._reword(message, place))
        faults.raise_any()

    def _is_harmless(self, position: clang.Position, place: Location, message: str) -> bool:
        """Whether the user's compiler may accept this error, and no stored type depends on it."""
        if "attribute" in message and "ignored" in message:
            return "annotate" not in message
        if _ABOUT_LAYOUT.search(message):
            return True
        if self._command and cursors.is_in_system_header(position):
            return True
        functions = (c for c in self.declarations if c.kind == cursors.FUNCTION)
        return not message.startswith("expected") and any(
            start <= place <= end for start, end in map(cursors.lines_of, functions)
        )

    def _with_column(self, place: Location, position: clang.Position, parsed: bytes) -> Location:
        original = source_line(place) or ""
        if not self._command:
            before = original.encode()[: place.column - 1]
            return place._replace(column=len(before.decode(errors="ignore")) + 1)
        offset = clang.offset_of(position)
        before = parsed[parsed.rfind(b"\n", 0, offset) + 1 : offset]
        after = parsed[offset : parsed.find(b"\n", offset)]
        return place._replace(column=find_column(decode(before), decode(after), original))

    def _reword(self, message: str, place: Location) -> tuple[str, str]:
        """libclang's message or a clearer one, and advice for the usual mistakes."""
        if "file not found" in message:
            advice = "give its folder after -- with -I, or name your compiler with --cc"
            return message, advice
        if "annotate" in message:
            return "this annotation has no effect here", "write struct VNV_OBJECT name { ... }"
        if handle := re.match(
            r"(?:unknown type name|use of undeclared identifier) '(\w+)_handle'", message
        ):
            return message, f"put VNV_DECLARE({handle[1]}); before it"
        if twice := re.match(r"re(?:declaration|definition) of 'vnv_place_(\w+)'", message):
            return f"the name '{twice[1]}' is used twice", "rename one"
        if not any(path.match("vnv/annotate.h") for path in self.inputs):
            return message, "a schema starts with #include <vnv/annotate.h>"
        line = source_line(place) or ""
        if message.startswith("expected ';'") and line[place.column - 1 :].lstrip()[:1] == "=":
            return message, "a member's default is written as VNV_DEFAULT(value), with no '='"
        if macro := re.search(r"\bVNV_(ROOT|ARRAY|VARIABLE|ARENA|QUEUE)\b", line):
            arguments = {"ARRAY": "type, name, length", "ARENA": "name, size"}
            return message, f"the form is {macro[0]}({arguments.get(macro[1], 'type, name')});"
        return message, ""


def _checked_name(path: Path) -> bytes:
    with path.open("rb") as file:
        if file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE):
            message = "this header is saved as UTF-16, which GCC and Clang cannot include"
            raise UserError(Diagnostic(message, Location(str(path), 1, 1), "save it as UTF-8"))
    return os.fsencode(quotable(path.as_posix()))


def quotable(name: str) -> str:
    """Returns the name, or raises UserError if an #include line cannot hold it."""
    if re.search(r'["\n\r]', name):
        message = "#include cannot name a path that holds a quote or a line break"
        raise UserError(Diagnostic(message, Location(name), "rename the file or its folder"))
    return name


def _standalone_flags(given: Sequence[str]) -> list[str]:
    """libclang's flags when no compiler is named. Drops those it lacks, such as -mlongcalls."""
    flags = ["-x", "c"]
    for option in Command([], given).options:
        if option.name.startswith(_PREPROCESSOR_FLAGS):
            flags += option.words
        elif option.name.startswith(_TARGET_FLAGS):
            flags.append(f"--target={option.value('--target')}")
        elif _DATA_MODEL_FLAG.fullmatch(option.name):
            flags.append(option.name)
    return [*flags, *dialect_flags(list(given)), *_OWN_FLAGS, "-isystem", str(_LIBC)]


def _entered_files(preprocessed: bytes) -> list[str]:
    """The files that line markers name. Each is a C string, whose escapes Python can decode."""
    names = dict.fromkeys(_ENTERED_FILE.findall(preprocessed))
    return [os.fsdecode(name.decode("unicode_escape").encode("latin-1")) for name in names]
