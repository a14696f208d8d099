"""The paths that the benchmarks need, and running compilers and other programs."""

from __future__ import annotations

import resource
import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path

BENCH = Path(__file__).resolve().parent.parent
ROOT = BENCH.parent
CORE = sorted(ROOT.glob("runtime/src/*.c"))
INCLUDE = ROOT / "runtime/include"
VNVGEN = (sys.executable, "-m", "vnvgen")

_TIMEOUT_SECONDS = 900


class BenchError(Exception):
    """Shown without a traceback."""


def run(*command: str | Path, cwd: Path = ROOT, env: Mapping[str, str] | None = None) -> str:
    """Runs a command that must succeed, and returns what it printed."""
    words = [str(word) for word in command]
    try:
        done = subprocess.run(
            words,
            cwd=cwd,
            env=env,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_TIMEOUT_SECONDS,
        )
    except FileNotFoundError:
        raise BenchError(f"{words[0]} is not installed; ./dev bench installs it") from None
    except subprocess.TimeoutExpired:
        raise BenchError(f"{' '.join(words)} did not end in {_TIMEOUT_SECONDS} s") from None
    if done.returncode:
        raise BenchError(f"{' '.join(words)} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def cpu_seconds(command: list[str], folder: Path) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    subprocess.run(command, cwd=folder, check=True)
    return used() - before


def describe_compiler(compiler: str) -> str:
    version, machine = (run(compiler, ask).strip() for ask in ("-dumpfullversion", "-dumpmachine"))
    return f"gcc {version} for {machine}"


def show_progress(part: str, step: int, steps: int, doing: str) -> None:
    line = f"{part} [{'#' * step:.<{steps}}] {doing}"
    if sys.stderr.isatty():
        print(f"\r\x1b[K{line}", end="\n" if step == steps else "", file=sys.stderr, flush=True)
    else:
        print(line, file=sys.stderr, flush=True)
