"""A user's surroundings, for tests that build projects outside the checkout."""

import os
import shutil
import sys
from pathlib import Path

from filelock import FileLock
from support import ASSERTIONS, ROOT, VNVGEN, run

# What `pip install .` and add_subdirectory() need.
RELEASED = (
    *("CMakeLists.txt", "LICENSE", "README.md", "pyproject.toml"),
    *("cmake", "generator", "runtime", "schemas", "templates"),
)


def environment(vnvgen_folder=VNVGEN.parent):
    """An environment whose PATH leads to the vnvgen in this folder, or to none."""
    folders = [f for f in os.get_exec_path() if not Path(f, "vnvgen").exists()]
    if vnvgen_folder:
        folders.insert(0, str(vnvgen_folder))
    unwanted = ("CC", "CFLAGS", "CMAKE_", "VIRTUAL_ENV", "PYTHONPATH", "MAKEFLAGS")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(unwanted)}
    return {**kept, "CFLAGS": ASSERTIONS, "PATH": os.pathsep.join(folders)}


def write_files(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def copy_of_vnv(folder):
    """A source tree of vnv that a test may change, and that has no .venv."""
    folder.mkdir(parents=True)
    for name in RELEASED:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__py*__"))
        else:
            shutil.copy(ROOT / name, folder)
    return folder


def repository_of_vnv(folder):
    """The same, committed, so that git sees the files as they are now."""
    git = ("git", "-C", copy_of_vnv(folder), "-c", "user.name=test", "-c", "user.email=test")
    run(*git, "init", "--initial-branch=main")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message=Snapshot")
    return folder


def cmake_release(series):
    """The newest CMake of a series such as 3.20, from PyPI; fetched once."""
    folder = ROOT / "build" / f"cmake-{series}"
    folder.parent.mkdir(exist_ok=True)
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            run(sys.executable, "-m", "pip", "install", "--target", folder, f"cmake=={series}.*")
    return next(folder.glob("cmake/data/**/bin/cmake"))


class Project:
    """A source folder, with its build tree beside it."""

    def __init__(self, source, cmake="cmake", generator="Ninja", env=None):
        self.source, self.cmake, self.generator = source, cmake, generator
        self.binary = source.with_name(f"{source.name} build")
        self.env = env or environment()

    def configure_command(self, *options):
        strict = ("-Werror=dev", "-Werror=deprecated")
        folders = ("-S", self.source, "-B", self.binary)
        return (self.cmake, *folders, "-G", self.generator, *strict, *options)

    def build_command(self, *options):
        return (self.cmake, "--build", self.binary, *options)

    def configure(self, *options):
        return run(*self.configure_command(*options), env=self.env)

    def build(self, *options):
        return run(*self.build_command(*options), env=self.env)

    def run(self, program, *arguments):
        return run(self.binary / program, *arguments, cwd=self.binary)


def count_three_boots(project):
    """Runs the starter project's program."""
    return [project.run("counter") for _ in range(3)] == ["1\n", "2\n", "3\n"]
