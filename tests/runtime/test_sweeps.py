"""The runtime against a model in RAM, under power cuts, device errors and interrupts."""

import pytest
from support import ASAN, HARNESS, ROOT, UBSAN, build, run

WORKLOAD = [*HARNESS, ROOT / "tests/harness/workload.c"]


@pytest.fixture(scope="module")
def sweeps(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweeps")
    source = ROOT / "tests/runtime/sweeps.c"
    return {
        name: build(folder / name, source, *WORKLOAD, flags=flags)
        for name, flags in (("asan", ASAN), ("inline", UBSAN))
    }


@pytest.mark.parametrize(
    ("variant", "kind", "first_seed", "count"),
    [
        ("asan", "model", 0, 60),
        ("inline", "model", 60, 140),
        ("asan", "cuts_in_a_row", 0, 12),
        ("inline", "cuts_in_a_row", 12, 48),
        ("asan", "every_error", 2, 2),
        ("inline", "every_error", 4, 2),
        ("inline", "every_byte", 0, 4),
        ("inline", "every_byte", 6, 2),
    ],
)
def test_the_heap_agrees_with_the_model(sweeps, variant, kind, first_seed, count):
    run(sweeps[variant], kind, first_seed, count)


@pytest.mark.parametrize(("flags", "first_seed"), [(ASAN, 0), (UBSAN, 100)], ids=["asan", "inline"])
def test_refused_calls_change_nothing(tmp_path, flags, first_seed):
    sources = (ROOT / "tests/runtime/refused_calls.c", *WORKLOAD)
    run(build(tmp_path / "refused_calls", *sources, flags=flags), "refusals", first_seed, 100)


@pytest.mark.long
@pytest.mark.parametrize(
    ("kind", "count"),
    [("model", 5000), ("cuts_in_a_row", 2000), ("every_error", 120), ("every_byte", 60)],
)
def test_the_heap_agrees_with_the_model_for_many_more_seeds(sweeps, kind, count):
    run(sweeps["inline"], kind, 1000, count, timeout=3600)
