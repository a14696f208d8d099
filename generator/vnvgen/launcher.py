"""Checks, rewrites and compiles the C sources of one compiler command.

The compiler gets preprocessed text, in which it can no longer see what came from a macro. It then
gives warnings that it would not give for the user's file. So if it has anything to say, it also
compiles the user's own files as plain C, with handles as pointers, and the user sees those messages
instead.
"""

from __future__ import annotations

import os
import re
import sys
from pathlib import Path
from subprocess import CompletedProcess

from .check import check_unit
from .cparse import options
from .cparse.command import Command
from .cparse.pragmas import with_pragmas_expanded
from .cparse.real_compile import RealCompile
from .cparse.survey import Survey
from .cparse.unit import Unit
from .cparse.view import Tag
from .diagnostics import Diagnostic, report, warn_or_raise
from .rewrite.rewriter import compilable_text, rewrite

_ABOUT_A_SOURCE = re.compile(rb":\d+:(?:\d+:)?(?:\x1b\[[\d;]*[mK])* |<built-in>|<command-line>")
# The compile as plain C cannot tell a handle from a pointer to its object. It would miss these
# messages, so they are kept from the first compile.
_CONFUSES_HANDLES = re.compile(
    rb"(?:incompatible|distinct) pointer|pointer type mismatch|incompatible-pointer-types"
)
# So are these, since only the first compile reads the profile of the real code.
_ABOUT_A_PROFILE = re.compile(rb"missing-profile|coverage-mismatch|profile-instr-")


class Launch:
    """One run of `vnvgen cc` on sources of which at least one may use handles."""

    def __init__(self, command: Command, surveys: list[Survey], stdin: bytes | None) -> None:
        self._command = command
        self._surveys = [
            with_pragmas_expanded(survey, command, source.name, stdin)
            for survey, source in zip(surveys, command.sources, strict=True)
        ]
        self._stdin = stdin
        self._real = RealCompile(command, self._surveys, stdin)
        self._units: list[Unit] = []
        self._is_clang = surveys[0].is_clang
        self._colour = ["-fdiagnostics-color=always"] if _wants_colour() else []
        self._message_form = command.words_for(options.MESSAGE_FORM)

    def run(self, *, checks: bool, strict: bool, preprocessor_warned: bool) -> int:
        """Gives the exit status. `checks` runs the borrow checker; `strict` makes vnvgen's
        warnings errors."""
        units = [Unit(s, self._command) if s.needs_rewriting() else None for s in self._surveys]
        self._units = [unit for unit in units if unit]
        self._real.describe_the_users_files()
        if checks:
            warn_or_raise((each for u in self._units for each in check_unit(u)), strict=strict)
        with self._real.temporary_folder() as folder:
            if any(unit.errors for unit in self._units):
                plain = self._compile_as_plain_c(folder)
                if self._is_source_to_blame(plain, folder):
                    return _pass_on(plain)
            texts = [
                _rewritten(unit, strict) if unit else survey.text[1:]
                for unit, survey in zip(units, self._surveys, strict=True)
            ]
            arguments = [*self._colour, *self._real.arguments(texts, folder)]
            done = self._command.run(arguments)
            if preprocessor_warned or self._message_form or _ABOUT_A_SOURCE.search(done.stderr):
                return self._ask_about_plain_c(done, arguments, folder)
            return _pass_on(done)

    def _ask_about_plain_c(
        self, first: CompletedProcess[bytes], arguments: list[str], folder: Path
    ) -> int:
        """The `first` compile has printed something. Decides whose messages the user sees.

        If they are those of plain C, the real compile may have to run again without warnings:
        -Werror may have stopped it, or it may have more to print, such as the linker's messages.
        """

        def keep_first_answer() -> int:
            form = self._message_form
            return _pass_on(self._real.run_again([*arguments, *form]) if form else first)

        if _CONFUSES_HANDLES.search(first.stderr) and re.search(rb"_ref_|_handle", first.stderr):
            return keep_first_answer()
        if _ABOUT_A_PROFILE.search(first.stderr):
            return keep_first_answer()
        plain = self._compile_as_plain_c(folder)
        if plain.returncode:
            if first.returncode == 0:
                return keep_first_answer()
            if self._is_source_to_blame(plain, folder):
                return _pass_on(plain)
        else:
            _pass_on(plain)
            says_more = self._command.words_for(options.REPORT) or not self._stage()
            if first.returncode == 0 and not says_more:
                return _pass_on(CompletedProcess(arguments, 0, first.stdout, b""))
        status = _pass_on(self._real.run_again([*arguments, "-w"]))
        if status and plain.returncode == 0:
            self._explain_missed_accesses()
        return status

    def _stage(self) -> list[str]:
        """-c, -S or the like; empty if the command links."""
        return self._command.words_for(options.STAGE)

    def _is_source_to_blame(self, plain: CompletedProcess[bytes], folder: Path) -> bool:
        """Whether the compile as plain C failed because of a mistake of the user's.

        It can also fail on correct code: if an object's type is a union or has no tag, `*handle` is
        an incomplete type there. Then the failure counts only if it comes from -Werror.
        """
        if plain.returncode == 0:
            return False
        is_exact = all(_is_nameable(tag) for _, tag in self._tags())
        return is_exact or self._compile_as_plain_c(folder, quiet=True).returncode == 0

    def _compile_as_plain_c(self, folder: Path, *, quiet: bool = False) -> CompletedProcess[bytes]:
        """Only for its diagnostics: the code, in which handles are addresses, is thrown away."""
        renames = (f"-D{name}_ref_={tag.name}" for name, tag in self._tags() if _is_nameable(tag))
        view = ["-DVNV_PLAIN_VIEW_", *dict.fromkeys(renames)]
        words = [*self._colour, *self._command.settings(), *view]
        if self._is_clang:
            words += ["-Qunused-arguments"]
        words += [*(self._stage() or ["-c"]), "-o", str(folder / "plain"), "-x", "c"]
        runs = [
            self._command.run(
                [*words, *(["-w"] if quiet else self._message_options(s)), s], self._stdin
            )
            for s in (source.name for source in self._command.sources)
        ]
        status = next((done.returncode for done in runs if done.returncode), 0)
        return CompletedProcess(words, status, b"", b"".join(done.stderr for done in runs))

    def _message_options(self, source: str) -> list[str]:
        """The options for the form of messages that the user asked for. GCC names a file of
        messages after its output, so it is given the names of the real compile."""
        words = list(self._message_form)
        if not self._is_clang and any(re.search("-file|-output", word) for word in words):
            for name in ("-dumpdir", "-dumpbase"):
                words += [name, self._command.planned(source, name) or ""]
        return words

    def _tags(self) -> list[tuple[str, Tag]]:
        return [item for unit in self._units for item in unit.tags.items()]

    def _explain_missed_accesses(self) -> None:
        """The program is valid as plain C but not as rewritten, so an access was missed in code
        that libclang could not read. Says where that code is."""
        advice = "write the accesses there with getters and setters, or move them out of it"
        for unit in self._units:
            bodies = [range(function.start, function.end) for function in unit.functions.values()]
            inside = [error for error in unit.errors if any(error[0] in body for body in bodies)]
            for offset, message in (inside or unit.errors)[:1]:
                place = unit.location(offset)
                report([Diagnostic(f"libclang cannot read this: {message}", place, advice)])


def _rewritten(unit: Unit, strict: bool) -> bytes:
    rewriting = rewrite(unit)
    warn_or_raise(rewriting.warnings, strict=strict)
    return compilable_text(unit, rewriting)


def _is_nameable(tag: Tag) -> bool:
    """Whether a macro can turn the handle's `struct NAME_ref_` into the object's own type."""
    return tag.keyword == "struct" and not tag.is_invented


def _wants_colour() -> bool:
    return (
        sys.stderr.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    )


def _pass_on(done: CompletedProcess[bytes]) -> int:
    """Prints what the compiler printed, and gives its exit status as a shell would."""
    sys.stdout.buffer.write(done.stdout)
    sys.stderr.buffer.write(done.stderr)
    sys.stderr.flush()
    return done.returncode if done.returncode >= 0 else 128 - done.returncode
