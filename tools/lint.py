"""Lints, or with --fix formats, the given files and folders. Default: the whole project."""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from compile_flags import ROOT, FlagFinder, NoFlagsError

TYPED = (ROOT / "generator", ROOT / "tools", ROOT / "bench")
SOURCES = (".c", ".cpp")


def project_files() -> list[Path]:
    found = []
    for folder, children, names in os.walk(ROOT):
        is_build_tree = "CMakeCache.txt" in names or Path(folder) == ROOT / "build"
        if is_build_tree or "pyvenv.cfg" in names:
            children.clear()
            continue
        children[:] = [child for child in children if not child.startswith(".")]
        # A link leads to a file that is listed anyway.
        found += [Path(folder, name) for name in names if not Path(folder, name).is_symlink()]
    return sorted(found)


def passes(*command: str | Path) -> bool:
    """Runs a tool, and shows what it printed if it fails."""
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, errors="replace")
    if done.returncode:
        print(f"{command[0]}:\n{done.stdout}{done.stderr}", flush=True)
    return done.returncode == 0


def tidy(source: Path, finder: FlagFinder) -> bool:
    try:
        flags = finder.flags_for(source)
    except NoFlagsError as error:
        print(f"{source}: {error}", flush=True)
        return False
    return passes("clang-tidy", "--quiet", source, "--", *flags)


def lint(python: list[Path], c: list[Path], everything: list[Path]) -> bool:
    results = []
    if python:
        results += [passes("ruff", "check", *python), passes("ruff", "format", "--check", *python)]
    if typed := [path for path in python if any(map(path.is_relative_to, TYPED))]:
        results.append(passes("mypy", *typed))
    if c:
        results.append(passes("clang-format", "--dry-run", "--Werror", *c))
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        finder = FlagFinder(everything, Path(scratch))
        # Headers are checked as part of the sources that include them.
        sources = [path for path in c if path.suffix in SOURCES]
        results += pool.map(lambda source: tidy(source, finder), sources)
    return all(results)


def fix(python: list[Path], c: list[Path]) -> bool:
    results = []
    if python:
        results.append(passes("ruff", "check", "--select=I", "--fix", *python))
        results.append(passes("ruff", "format", *python))
    if c:
        results.append(passes("clang-format", "-i", *c))
    return all(results)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--fix", action="store_true")
    parser.add_argument("paths", nargs="*", type=Path, default=[ROOT])
    args = parser.parse_args()
    if missing := [path for path in args.paths if not path.exists()]:
        parser.error(f"{missing[0]} does not exist in {Path.cwd()}")

    everything = project_files()
    wanted = [path.resolve() for path in args.paths]
    chosen = [path for path in everything if any(map(path.is_relative_to, wanted))]
    python = [path for path in chosen if path.suffix in (".py", ".pyi")]
    c = [path for path in chosen if path.suffix in (*SOURCES, ".h")]
    clean = fix(python, c) if args.fix else lint(python, c, everything)
    print(f"{len(python)} Python and {len(c)} C files: {'ok' if clean else 'FAILED'}")
    return 0 if clean else 1


if __name__ == "__main__":
    sys.exit(main())
