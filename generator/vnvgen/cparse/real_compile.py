"""Runs the user's command with rewritten text in place of its C sources.

It must leave the same files, under the same names, as the user's command would.
"""

from __future__ import annotations

import os
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import CompletedProcess

from ..diagnostics import Diagnostic, Location, UserError
from . import options
from .command import Command
from .flags import MAX_BRACKET_DEPTH
from .survey import Survey

_OF_THE_PREPROCESSOR = ("-include", "-imacros", "-finput-charset", "-fdirectives-only")
# After -Wp, these also reach the compiler proper, but only if it does the preprocessing itself.
# It no longer does, so they are given to it directly.
_OF_THE_COMPILER = ("-f", "-m", "-std", "-O")
_RECORDS_COMMAND = tuple(
    f"-{kind}record-{what}" for kind in "fg" for what in ("command-line", "gcc-switches")
)
_APPENDS_TO = re.compile(r"(?:-fopt-info[\w-]*|-time|-fproc-stat-report)=(?!/dev/)(.+)")
_LINKER_INPUT = re.compile(r"(?i)\.(?:o|obj|a|lib|ld|so(?:\.\d+)*|dylib)$")


class RealCompile:
    """`surveys` are those of the command's sources, in their order."""

    def __init__(self, command: Command, surveys: list[Survey], stdin: bytes | None) -> None:
        self._command = command
        self._surveys = surveys
        self._stdin = stdin
        self._is_clang = surveys[0].is_clang
        logs = (_APPENDS_TO.fullmatch(option.name) for option in command.options)
        self._log_sizes = {log[1]: _size_of(Path(log[1])) for log in logs if log}

    @contextmanager
    def temporary_folder(self) -> Iterator[Path]:
        """A folder for the rewritten sources. If the object file records the command, the
        folder's name comes from the sources and the flags, so that the build is reproducible."""
        folder = None
        if self._command.has(*_RECORDS_COMMAND):
            texts = [survey.text for survey in self._surveys]
            number = zlib.crc32(b"".join([*texts, *map(os.fsencode, self._command.settings())]))
            with suppress(FileExistsError):
                wanted = Path(tempfile.gettempdir(), f"vnv-{number:08x}")
                wanted.mkdir(mode=0o700)
                folder = wanted
        folder = folder or Path(tempfile.mkdtemp(prefix="vnv-"))
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def describe_the_users_files(self) -> None:
        """Serves -H, -v and -MJ, which in the real compile would describe the temporary files."""
        command = self._command
        if listing := command.words_for(options.HEADER_LIST) + ["-v"] * command.has("-v"):
            for source in command.sources:
                done = command.preprocess(source.name, stdin=self._stdin, flags=[*listing, "-w"])
                sys.stderr.buffer.write(done.stderr)
        if command.words_for(options.DATABASE):
            # This gets the database's entry without a compile: Clang writes the entry, in which it
            # lists no -M option, and then stops with an error because of -MG.
            command.run([*(word for option in command.options for word in option.words), "-MG"])

    def arguments(self, texts: list[bytes], folder: Path) -> list[str]:
        """The command, with each C source replaced by its preprocessed text."""
        command = self._command
        others = [o.name for o in command.options if o.is_input and not o.is_c_source]
        preprocesses_more = not all(map(_LINKER_INPUT.search, others))
        words = []
        if self._is_clang:
            words += ["-Qunused-arguments", f"-fbracket-depth={4 * MAX_BRACKET_DEPTH}"]
        language = "none"
        for option in command.options:
            wanted = "cpp-output" if option.is_c_source else option.language
            if option.is_input and wanted != language:
                words += ["-x", language := wanted]
            if option.is_c_source:
                number = command.sources.index(option)
                if preprocesses_more:
                    self._refuse_second_conversion(option.name, texts[number])
                words.append(self._write(option.name, texts[number], folder / str(number)))
            else:
                words += self._words_of(option, preprocesses_more)
        return words

    def _words_of(self, option: options.Option, preprocesses_more: bool) -> list[str]:
        """`preprocesses_more` says that the command has other sources, such as assembly, which
        still need the preprocessor's options."""
        if option.role in (options.LANGUAGE, options.MESSAGE_FORM, options.DATABASE):
            return []
        name = option.inner[0] if option.inner else option.name
        is_spent = option.role in (options.DEPFILE, options.HEADER_LIST)
        if is_spent or name.startswith(_OF_THE_PREPROCESSOR):
            return list(option.words) if preprocesses_more else []
        if option.inner and name.startswith(_OF_THE_COMPILER):
            forwarder = ["-Xclang"] if self._is_clang else []
            return [word for inner in option.inner for word in (*forwarder, inner)]
        return list(option.words)

    def _write(self, source: str, text: bytes, folder: Path) -> str:
        folder.mkdir()
        # GCC names its dumps after the whole name. Clang uses the stem, and takes the name for
        # debug information from the text only if the file ends in .i.
        path = folder / (f"{Path(source).stem}.i" if self._is_clang else Path(source).name)
        path.write_bytes(text)
        if self._command.value("-save-temps", "--save-temps") is not None:
            self._save_temporaries(source, path)
        return str(path)

    def _save_temporaries(self, source: str, preprocessed: Path) -> None:
        """Writes the files of -save-temps that a compile of preprocessed text leaves out."""
        text = self._command.planned(source, "-o")
        if not text or not text.endswith(".i"):
            return
        shutil.copyfile(preprocessed, text)
        bitcode = self._command.planned(text, "-o")
        if bitcode and bitcode.endswith(".bc"):
            unoptimised = ["-w", "-c", "-emit-llvm", "-Xclang", "-disable-llvm-passes"]
            words = [*self._command.settings(), *unoptimised, str(preprocessed), "-o", bitcode]
            self._command.run(words)

    def _refuse_second_conversion(self, source: str, text: bytes) -> None:
        """Preprocessed text is UTF-8, but the command's other sources still need their charset."""
        charset = self._command.value("-finput-charset") or "utf8"
        if charset.lower().replace("-", "") != "utf8" and not text.isascii():
            message = f"-finput-charset={charset} would convert this file's text twice"
            advice = "compile it with -c, apart from the sources that are not C"
            raise UserError(Diagnostic(message, Location(source), advice))

    def run_again(self, arguments: list[str]) -> CompletedProcess[bytes]:
        """Repeats the compile. What the first one appended to log files is removed before that."""
        for name, size in self._log_sizes.items():
            if _size_of(Path(name)) > size:
                os.truncate(name, size)
        return self._command.run(arguments)


def _size_of(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0
