"""An arena's allocator: single promises, and random calls against a model and on damaged bytes."""

from pathlib import Path

import pytest
from support import ASAN, HARNESS, ROOT, UBSAN, WARNINGS, build, run

FOLDER = Path(__file__).parent / "arena"
FIXTURE = (FOLDER / "two_arenas.c", ROOT / "tests/harness/arena_layout.c", *HARNESS[:2])

with_and_without_shortcuts = pytest.mark.parametrize("flags", [ASAN, UBSAN], ids=["asan", "inline"])


def build_program(folder, name, flags):
    return build(folder / name, FOLDER / f"{name}.c", *FIXTURE, *WARNINGS, flags=flags)


@with_and_without_shortcuts
def test_each_case_passes(tmp_path, flags):
    run(build_program(tmp_path, "cases", flags))


@with_and_without_shortcuts
@pytest.mark.parametrize("seeds", [12, pytest.param(3000, marks=pytest.mark.long)])
def test_random_calls(tmp_path, flags, seeds):
    program = build_program(tmp_path, "sweeps", flags)
    run(program, "model", 0, seeds)
    run(program, "damage", 0, 2 * seeds)
