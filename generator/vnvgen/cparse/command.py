"""A command line of GCC or Clang, taken apart, and the preprocessor run that it implies."""

# Importing pathlib would slow down every compile.
# ruff: noqa: PTH113, PTH118, PTH119, PTH122, PTH123

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from .options import DEPFILE, OUTPUT, SETTING, Option, group

NO_CHECK, STRICT, FAR = "--no-check", "--strict", "--far"
# What --far stands for. CMake gives it to single files, and so it is in compile_commands.json too.
FAR_FILE = "-DVNV_FAR_FILE_"
_NEAR_FILE = "-DVNV_NEAR_FILE_"  # with which CMake exempts vnv's own sources in a far target

_COMPILES_NOTHING = ("-E", "-M", "-MM", "-###", "--version", "--help")
_COMPILERS = ("gcc", "clang", "cc", "g++", "clang++", "c++")
_RESPONSE_WORD = r"""(?s)(?:[^\s"'\\]|\\.|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')+"""
_RESPONSE_QUOTING = r"""(?s)\\(.)|"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'"""
_MAX_RESPONSE_DEPTH = 16
_MAX_COMMAND_LENGTH = 30_000

# Tells the generated header to declare the shapes of its arrays.
_SHOW_SHAPES = "-DVNV_REWRITING_"


class Command:
    """`program` is the compiler, with any launchers such as ccache in front of it."""

    def __init__(
        self, program: Sequence[str], arguments: Iterable[str], folder: str | None = None
    ) -> None:
        self.program = list(program)
        self.folder = folder
        self.options = group(list(_expand_response_files(arguments, folder or "")), folder or "")
        self.sources = [option for option in self.options if option.is_c_source]

    @staticmethod
    def from_words(words: Sequence[str], folder: str | None = None) -> Command:
        """Splits the program from its arguments. The program ends with the first word that is a
        known compiler's name, or else with the last word before the options that has no dot."""
        length = 1
        for count, word in enumerate(words, 1):
            if word.startswith(("-", "@")):
                break
            name = program_name(word).rstrip("0123456789.-")
            is_compiler = name.rpartition("-")[2] in _COMPILERS
            if (is_compiler or "." not in name) and "=" not in word:
                length = count
                if is_compiler:
                    break
        return Command(words[:length], words[length:], folder)

    @property
    def compiles_c(self) -> bool:
        is_cxx = "++" in program_name(self.program[-1]) or self.has("--driver-mode=g++")
        return bool(self.sources) and not is_cxx and not self.has(*_COMPILES_NOTHING)

    @property
    def is_far(self) -> bool:
        return self.has(FAR_FILE) and not self.has(_NEAR_FILE)

    def has(self, *names: str) -> bool:
        return any(option.name in names for option in self.options)

    def value(self, *prefixes: str) -> str | None:
        """The value of the last option that starts with one of these."""
        for option in reversed(self.options):
            for prefix in prefixes:
                if option.name.startswith(prefix):
                    return option.value(prefix)
        return None

    def words_for(self, *roles: str) -> list[str]:
        return [word for option in self.options if option.role in roles for word in option.words]

    def settings(self) -> list[str]:
        """The options that say how to compile. They name no input, and write no file."""
        # The preprocessor takes one architecture at a time.
        left_out = self.architectures()[1:]
        if self.has("-include"):
            # A precompiled header was made without the launcher's macros. Its source is named by
            # -include as well, so that is read instead.
            left_out += [option for option in self.options if option.name == "-include-pch"]
        return [
            word
            for option in self.options
            if option.role == SETTING and option not in left_out
            for word in option.words
        ]

    def architectures(self) -> list[Option]:
        """Apple's -arch, of which a universal binary has several."""
        return list({o.value("-arch"): o for o in self.options if o.name == "-arch"}.values())

    def run(
        self, arguments: Sequence[str], stdin: bytes | None = None
    ) -> subprocess.CompletedProcess[bytes]:
        """Runs the compiler with other arguments, and keeps what it prints."""
        if sum(map(len, arguments)) <= _MAX_COMMAND_LENGTH:
            return subprocess.run(
                [*self.program, *arguments],
                input=stdin,
                capture_output=True,
                cwd=self.folder,
                close_fds=False,  # the compiler may need the pipes of make's job server
            )

        import tempfile

        with tempfile.TemporaryDirectory(prefix="vnv-") as folder:
            path = os.path.join(folder, "arguments")
            with open(path, "wb") as file:
                for word in arguments:
                    file.write(b'"%s"\n' % re.sub(rb'(["\\])', rb"\\\1", os.fsencode(word)))
            return self.run([f"@{path}"], stdin)

    def preprocess(
        self,
        source: str,
        *,
        depfile: bool = False,
        stdin: bytes | None = None,
        flags: Sequence[str] = (),
    ) -> subprocess.CompletedProcess[bytes]:
        """With `depfile`, also writes the depfile that the command asks for."""
        settings = [*self.settings(), *flags]
        if depfile:
            settings += self._depfile_options(source)
        quiet = "-Wno-unused-command-line-argument"
        done = self.run([*settings, quiet, _SHOW_SHAPES, "-E", "-x", "c", source], stdin)
        # That flag is Clang's. GCC remarks on it whenever it has something else to say.
        lines = done.stderr.splitlines(keepends=True)
        done.stderr = b"".join(line for line in lines if quiet.encode() not in line or b"{" in line)
        return done

    def planned(self, source: str, *names: str) -> str | None:
        """The value that the compiler would give one of these options in its work on `source`."""
        from .dry_run import steps_reading, value_in

        words = [word for option in self.options for word in option.words]
        return value_in(steps_reading(source, self.run(["-###", *words]).stderr), *names)

    def _depfile_options(self, source: str) -> list[str]:
        """Spells out the defaults that the compiler would have taken from -o."""
        words = self.words_for(DEPFILE)
        is_forwarded = any(o.inner and o.inner[0] in ("-MD", "-MMD") for o in self.options)
        if not self.has("-MD", "-MMD"):
            return words
        outputs = [option.value("-o") for option in self.options if option.role == OUTPUT]
        output = outputs[-1] if outputs else os.path.splitext(os.path.basename(source))[0] + ".o"
        if self.value("-MF") is None and not is_forwarded:
            name = None
            if not outputs and (self.value("-dump") or not self.has("-c", "-S")):
                name = self.planned(source, "-MD", "-MMD", "-dependency-file")
            words += ["-MF", name or os.path.splitext(output)[0] + ".d"]
        if self.value("-MT", "-MQ") is None:
            words += ["-MQ", output]
        return words


def program_name(path: str) -> str:
    """gcc for C:\\TOOLS\\GCC.EXE, on any system."""
    name = path.replace("\\", "/").rpartition("/")[2].lower()
    return name[:-4] if name.endswith((".exe", ".bat", ".cmd")) else name


def split_launcher_flags(words: list[str]) -> tuple[list[str], list[str]]:
    """What follows `vnvgen cc`: its own flags, and the compiler's command."""
    own = list(takewhile((NO_CHECK, STRICT, FAR).__contains__, words))
    return own, words[len(own) :]


def _expand_response_files(words: Iterable[str], folder: str, depth: int = 0) -> Iterator[str]:
    """A file that cannot be read is left for the compiler to complain of."""
    for word in words:
        path = os.path.join(folder, word[1:])
        if word.startswith("@") and depth < _MAX_RESPONSE_DEPTH and os.path.isfile(path):
            with open(path, "rb") as file:
                text = os.fsdecode(file.read().removeprefix(b"\xef\xbb\xbf"))
            inner = [
                re.sub(_RESPONSE_QUOTING, _unquote, w) for w in re.findall(_RESPONSE_WORD, text)
            ]
            yield from _expand_response_files(inner, folder, depth + 1)
        else:
            yield word


def _unquote(match: re.Match[str]) -> str:
    return match[1] or re.sub(r"(?s)\\(.)", r"\1", match[2] or match[3] or "")
