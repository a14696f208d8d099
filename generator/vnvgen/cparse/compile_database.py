"""Reads a source file for `vnvgen rewrite` and `vnvgen check`, with the flags that are given or
those that compile_commands.json lists for it."""

from __future__ import annotations

import json
import os
import re
import sys
from pathlib import Path
from typing import Any

from ..diagnostics import Diagnostic, Location, UserError, decode
from ..resources import INCLUDE
from .command import Command
from .compiler import find_compiler, split_command, without_launcher
from .options import Option
from .survey import Survey
from .unit import Unit

_WINDOWS_PATH = re.compile(r"[A-Za-z]:[\\/]|\\\\")
# The compiler, or the value of an option, has a drive letter and a backslash.
_WINDOWS_COMMAND = re.compile(r'(?:^|\s)"?(?:-[A-Za-z]+)?"?[A-Za-z]:\\[^\\]')
_TAKES_PATH = (
    *("-I", "-isystem", "-iquote", "-idirafter", "-include", "-imacros"),
    *("-isysroot", "--sysroot", "-specs", "--specs"),
)


def read_source(
    path: Path, flags: list[str], compiler: str | None, build: Path | None
) -> Unit | None:
    """With `build`, its database gives the command. None if the file includes no schema."""
    path.open("rb").close()
    if build:
        command, source = _from_database(build, path, flags)
    else:
        command, source = Command(find_compiler(compiler), [*flags, f"-I{INCLUDE}"]), str(path)
    done = command.preprocess(source)
    if done.returncode:
        sys.stderr.buffer.write(done.stderr)
        advice = "give the flags that it is compiled with after --, or its build folder with -p"
        raise UserError(Diagnostic(f"cannot preprocess {path}", help=advice))
    survey = Survey(done.stdout, is_far=command.is_far)
    return Unit(survey, command) if survey.stretches else None


def _from_database(build: Path, source: Path, flags: list[str]) -> tuple[Command, str]:
    path = build if build.is_file() else build / "compile_commands.json"
    place = Location(str(path))
    try:
        entries = json.loads(decode(path.read_bytes()))
        # An exact match comes first, since two files may differ only in case.
        for entry in sorted(entries, key=lambda each: not each["file"].endswith(source.name)):
            if found := _command_for(source, entry, path.parent, flags):
                return found
        is_foreign = os.name != "nt" and any(_WINDOWS_PATH.match(e["directory"]) for e in entries)
    except FileNotFoundError:
        advice = "configure with -DCMAKE_EXPORT_COMPILE_COMMANDS=ON"
        raise UserError(Diagnostic("there is no such file", place, advice)) from None
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        advice = "configure the build again"
        raise UserError(Diagnostic("this is not a compilation database", place, advice)) from None
    advice = "leave out -p, and give its flags after --"
    if is_foreign:
        advice = "its paths are those of Windows; run vnvgen there, or configure a build here"
    raise UserError(Diagnostic(f"there is no entry for {source}", place, advice))


def _command_for(
    source: Path, entry: dict[str, Any], base: Path, flags: list[str]
) -> tuple[Command, str] | None:
    """None if the entry is another file's."""
    directory, file = entry["directory"], entry["file"]
    is_windows = _is_from_windows(entry)
    if is_windows and not (base / directory / file).exists():
        directory, file = directory.replace("\\", "/"), file.replace("\\", "/")
    listed, wanted = (base / directory / file).resolve(), source.resolve()
    if listed != wanted:
        if not is_windows or listed.exists() or str(listed).lower() != str(wanted).lower():
            return None
        file = str(wanted)
    words = entry.get("arguments") or split_command(entry["command"], for_windows=is_windows)
    words = without_launcher(words)
    if not words:
        raise ValueError("the command is empty")
    folder = str(base / directory)
    if is_windows and os.name != "nt":
        words = _with_slashes(words, folder)
    return Command.from_words([*words, *flags], folder), file


def _with_slashes(words: list[str], folder: str) -> list[str]:
    """Turns backslashes into slashes, but only in paths: a macro's value must keep them."""
    words = [word.replace("\\", "/") if word.startswith("@") else word for word in words]
    command = Command.from_words(words, folder)
    return [*command.program, *(word for each in command.options for word in _converted(each))]


def _converted(option: Option) -> list[str]:
    is_path = option.name.startswith(_TAKES_PATH)
    return [word.replace("\\", "/") if is_path else word for word in option.words]


def _is_from_windows(entry: dict[str, Any]) -> bool:
    paths = (entry["directory"], entry["file"])
    return (
        os.name == "nt"
        or any("\\" in path or _WINDOWS_PATH.match(path) for path in paths)
        or bool(_WINDOWS_COMMAND.search(entry.get("command", "")))
    )
