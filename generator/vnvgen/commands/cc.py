"""`vnvgen cc`: stands in front of the compiler, as ccache does.

Most files use no handle. They must reach the compiler at once, so libclang and the passes are
imported only when a file needs them.
"""

from __future__ import annotations

import gc
import os
import subprocess
import sys

from ..cparse.command import FAR, FAR_FILE, NO_CHECK, STRICT, Command, split_launcher_flags
from ..cparse.options import MESSAGE_FORM
from ..cparse.survey import Survey

TYPE_CHECKING = False  # importing `typing` would slow down every compile
if TYPE_CHECKING:
    from argparse import ArgumentParser

EXAMPLES = """\
examples:
  vnvgen cc gcc -Ibuild -c main.c
  vnvgen cc ccache arm-none-eabi-gcc -mcpu=cortex-m4 -Ibuild -c main.c
  vnvgen cc --far gcc -Ibuild -c library.c
  make CC="vnvgen cc gcc"
"""


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(FAR, action="store_true", help="let any pointer lead into a heap")
    parser.add_argument(NO_CHECK, action="store_true", help="rewrite without the borrow checker")
    parser.add_argument(STRICT, action="store_true", help="turn vnvgen's warnings into errors")
    parser.add_argument("compiler", help="GCC or Clang, optionally behind another launcher")
    parser.add_argument("arguments", nargs="*", help="the compiler's arguments")


def launch(words: list[str]) -> int:
    """Other commands have run(). This one reads its own words, since argparse is slow to import."""
    own, words = split_launcher_flags(words)
    if not words or words[0].startswith("-") or words[0].endswith(".c"):
        from ..diagnostics import Diagnostic, UserError

        advice = "write `vnvgen cc [--far] [--no-check] [--strict] gcc ARGUMENTS...`"
        raise UserError(Diagnostic("the compiler's name must come first", help=advice))
    command = Command.from_words([*words, *[FAR_FILE] * (FAR in own)])
    if not command.compiles_c:
        return _pass_through(words)
    reads_stdin = any(source.name == "-" for source in command.sources)
    stdin = sys.stdin.buffer.read() if reads_stdin else None
    runs = [command.preprocess(s.name, depfile=True, stdin=stdin) for s in command.sources]
    surveys = [Survey(done.stdout, is_far=command.is_far) for done in runs]
    if not any(survey.needs_rewriting() for survey in surveys):
        return _pass_through(words, stdin)
    if len(command.architectures()) > 1:
        _warn_of_universal_binary(strict=STRICT in own or command.is_far)
        return _pass_through(words, stdin)
    for name in ("DEPENDENCIES_OUTPUT", "SUNPRO_DEPENDENCIES"):  # or every run appends its rules
        os.environ.pop(name, None)
    for source, done in zip(command.sources, runs, strict=True):
        if done.returncode:
            form = command.words_for(MESSAGE_FORM)
            failed = command.preprocess(source.name, stdin=stdin, flags=form) if form else done
            sys.stderr.buffer.write(failed.stderr)
            return done.returncode

    gc.disable()  # the tree is large, and all of it lives until the process ends
    from ..launcher import Launch

    has_warnings = any(done.stderr for done in runs)
    status = Launch(command, surveys, stdin).run(
        checks=NO_CHECK not in own, strict=STRICT in own, preprocessor_warned=has_warnings
    )
    gc.freeze()  # or Python would still collect garbage once, at exit
    return status


def _warn_of_universal_binary(*, strict: bool) -> None:
    from ..diagnostics import Diagnostic, warn_or_raise

    message = "with several -arch options, this file is neither checked nor rewritten"
    advice = "build each architecture by itself, and join the results with lipo"
    warn_or_raise([Diagnostic(message, help=advice, severity="warning")], strict=strict)
    sys.stderr.flush()


def _pass_through(words: list[str], stdin: bytes | None = None) -> int:
    """Runs the compiler's command as it is."""
    if stdin is None and os.name == "posix":
        import signal

        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would keep that
        try:
            os.execvp(words[0], words)
        except OSError as error:
            error.filename = words[0]
            raise
    return subprocess.run(words, input=stdin).returncode
