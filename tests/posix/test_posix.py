"""The pthread lock and the persist signal."""

import random
from pathlib import Path

import pytest
from support import FAST, ROOT, RUNTIME, WARNINGS, build, run

HERE = Path(__file__).parent
TSAN = ("-O1", "-g", "-fsanitize=thread")
# ThreadSanitizer holds a signal back until the next library call; only a plain build takes it at
# any instruction.
BUILDS = pytest.mark.parametrize("flags", [TSAN, FAST], ids=["tsan", "plain"])


def program(folder, name, flags):
    port = [*RUNTIME.glob("ports/posix/*.c"), RUNTIME / "drivers/ram.c", RUNTIME / "drivers/file.c"]
    options = ("-std=c11", *WARNINGS, "-pthread", ROOT / "tests/harness/expect.c")
    return build(folder / name, *options, HERE / f"{name}.c", *port, flags=flags)


def run_bank(bank, seed, signals):
    judged, _, _, rounds, _ = run(bank, seed, signals, timeout=300).split()
    assert int(judged) >= signals
    assert int(rounds) >= 3


@BUILDS
def test_the_rules_for_threads_hold(tmp_path, flags):
    run(program(tmp_path, "rules", flags), timeout=120)


@BUILDS
def test_every_checkpoint_is_whole_while_threads_work_and_signals_arrive(tmp_path, flags):
    run_bank(program(tmp_path, "bank", flags), seed=1, signals=320)


@pytest.mark.long
@BUILDS
def test_every_checkpoint_is_whole_over_many_more_seeds_and_signals(tmp_path, flags):
    bank = program(tmp_path, "bank", flags)
    for seed in range(2, 12):
        run_bank(bank, seed, signals=3200)


def test_a_process_that_dies_after_a_signal_loses_nothing(tmp_path):
    countdown = program(tmp_path, "countdown", FAST)
    delays = random.Random(1)
    completed = 0
    for _ in range(200):
        output = run(countdown, tmp_path / "heap", delays.randint(1, 1500), timeout=60)
        found, reached = map(int, output.split())
        # The signal may be served at the end of a block, before the program notes that count.
        assert found - completed in (0, 1)
        completed = reached
    assert completed > 400
