"""The command line. Each command is imported only when it runs, so that `cc` starts fast."""

from __future__ import annotations

import sys
from importlib import import_module

from . import __version__

# Each is a module of vnvgen.commands with add_arguments(parser), run(args) and EXAMPLES.
COMMANDS = {
    "init": "write a starter project",
    "generate": "turn a schema into its C interface",
    "cc": "check, rewrite and compile, in front of your compiler",
    "rewrite": "show a source file with its handle accesses rewritten",
    "check": "check the use of guards and handles",
    "runtime": "copy the runtime for vendoring",
    "cmake-dir": "print the folder for -Dvnv_DIR=",
    "budget": "the worst-case cost of one persist",
    "inspect": "look inside an image",
    "image": "build an image from values",
    "diff": "what a schema change does to stored data",
}

EXAMPLES = """\
examples:
  vnvgen init hello
  vnvgen generate app.h -o build
  vnvgen cc gcc -Ibuild -c main.c
  vnvgen COMMAND --help
"""


def _overview() -> str:
    rows = "".join(f"  {name:<10} {summary}\n" for name, summary in COMMANDS.items())
    return f"usage: vnvgen [--version] COMMAND ...\n\ncommands:\n{rows}\n{EXAMPLES}"


def _run_command(name: str, arguments: list[str]) -> int:
    module = import_module(f".commands.{name.replace('-', '_')}", __package__)
    if name == "cc" and arguments and arguments[0] not in ("-h", "--help"):
        return int(module.launch(arguments))

    import argparse
    import gc

    # A large schema makes many Python objects that all live to the end, so collect rarely.
    gc.set_threshold(100_000)
    parser = argparse.ArgumentParser(
        prog=f"vnvgen {name}",
        description=COMMANDS[name],
        epilog=module.EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    module.add_arguments(parser)
    split = arguments.index("--") if "--" in arguments else len(arguments)
    args, unknown = parser.parse_known_intermixed_args(arguments[:split])
    if unknown:
        advice = "; the compiler's flags go after --" if hasattr(args, "cc") else ""
        parser.error(f"unrecognized arguments: {' '.join(unknown)}{advice}")
    args.flags = arguments[split + 1 :]
    return int(module.run(args))


def _dispatch(arguments: list[str]) -> int:
    name = arguments[0] if arguments else ""
    if name in COMMANDS:
        return _run_command(name, arguments[1:])
    if name == "--version":
        print(f"vnvgen {__version__}")
        return 0
    if name in ("-h", "--help", "help"):
        print(_overview(), end="")
        return 0
    complaint = f"vnvgen: error: unknown command '{name}'\n\n" if name else ""
    print(complaint + _overview(), end="", file=sys.stderr)
    return 2


def _explain(error: Exception) -> None:
    """Reports an error without a traceback."""
    from .diagnostics import Diagnostic, UserError, report

    if isinstance(error, UserError):
        report(error.diagnostics)
    elif isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        report([Diagnostic(f"{place}{error.strerror or error}")])
    else:
        advice = "this is a fault in vnvgen; please report it with the command and its input"
        report([Diagnostic(f"internal error: {type(error).__name__}: {error}", help=advice)])


def main() -> int:
    try:
        status = _dispatch(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        sys.stdout = None  # otherwise Python's flush at exit reports the broken pipe again
        return 141
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        _explain(error)
        return 1
    return status
