"""Random programs print the same through the launcher as they do as plain C."""

import os

import pytest
from rewrite.random_programs import batch

# Optimising takes ten times as long, so few batches are.
BUILDS = [("gcc", "-O0"), ("clang", "-O0")] * 24 + [("gcc", "-O2"), ("clang", "-O1")]


def compare(builder, folder, seeds, cc, level):
    source = folder / "random.c"
    source.write_text(batch(seeds))
    flags = ("-w", "-fwrapv")
    expected = builder.plain_output(source, folder, *flags, cc=cc).splitlines()
    got = builder.rewritten_output(source, folder, *flags, level, cc=cc, nodes=5).splitlines()
    assert len(got) == len(expected) == len(seeds)
    wrong = [seed for seed, ours, plain in zip(seeds, got, expected, strict=True) if ours != plain]
    assert not wrong, f"{wrong} differ in {source}; replay: VNV_SEED={wrong[0]} pytest {__file__}"


@pytest.mark.parametrize(
    ("cc", "level", "seeds"),
    [("gcc", "-O0", range(60)), ("clang", "-O0", range(60, 100)), ("gcc", "-O2", range(100, 110))],
)
def test_random_programs_print_what_plain_c_prints(builder, tmp_path, cc, level, seeds):
    replayed = os.environ.get("VNV_SEED")
    compare(builder, tmp_path, [int(replayed)] if replayed else seeds, cc, level)


@pytest.mark.long
@pytest.mark.parametrize("number", range(len(BUILDS)))
def test_five_thousand_random_programs_print_what_plain_c_prints(builder, tmp_path, number):
    first = 1000 + 100 * number
    compare(builder, tmp_path, range(first, first + 100), *BUILDS[number])
