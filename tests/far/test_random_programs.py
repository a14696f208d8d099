"""Random far programs print the same as they do as plain C, with each size of cache."""

import os

import pytest
from far.random_builder import TRAPS, RandomBuilder
from far.random_programs import batch
from support import ASAN
from targets import gcc_for

# By name: the platform, and the command that compiles the batch.
BUILDS = {
    "gcc-O0": ("ubsan", ("gcc", "-O0")),
    "gcc-O2": ("ubsan", ("gcc", "-O2")),
    "gcc-Os": ("ubsan", ("gcc", "-Os")),
    "clang-O0": ("ubsan", ("clang", "-O0")),
    "clang-O2": ("ubsan", ("clang", "-O2")),
    "clang-Os": ("ubsan", ("clang", "-Os")),
    "gcc-ubsan": ("ubsan", ("gcc", "-O0", *TRAPS)),
    "clang-ubsan": ("ubsan", ("clang", "-O1", *TRAPS)),
    "gcc-asan": ("asan", ("gcc", "-O0", "-fsanitize=address")),
    "cortex-m0": ("cortex-m0", None),
    "cortex-m4": ("cortex-m4", (*gcc_for("cortex-m4"), "-O2")),
    "rv32imc": ("rv32imc", None),
}
QUICK = {name: 8 if name.endswith(("-O0", "-Os")) else 4 for name in BUILDS}  # how many programs
del QUICK["cortex-m4"]  # the library's example runs there
# Likewise; they add up to 5,000. The builds that compile fastest get the most.
LONG = dict.fromkeys(BUILDS, 50) | {
    **{"gcc-O0": 300, "gcc-O2": 200, "gcc-Os": 400, "cortex-m0": 100},
    **{"clang-O0": 3000, "clang-O2": 250, "clang-Os": 500},
}


@pytest.fixture(scope="module")
def builder(tmp_path_factory):
    return RandomBuilder(tmp_path_factory.mktemp("world"))


def write_batch(folder, seeds):
    replayed = os.environ.get("VNV_SEED")
    files = batch([int(replayed)] if replayed else seeds)
    for name, text in files.items():
        (folder / name).write_text(text)
    return [folder / name for name in files]


def runs(output):
    """For each size of cache: its description, and a line for each program."""
    parts = (part.splitlines() for part in output.split("cache")[1:])
    return [(f"cache{heading}", lines) for heading, *lines in parts]


def compare(builder, folder, build, seeds):
    sources, (platform, compiler) = write_batch(folder, seeds), BUILDS[build]
    # The two compilers work out a bit-field of more than 32 bits in different widths.
    plain = builder.plain_output(sources, "clang" if "clang" in build else "gcc")
    (_, one_line), (_, roomy) = runs(plain)
    done = builder.rewritten(sources, platform, compiler)
    found = runs(done.stdout)
    for number, (cache, lines) in enumerate(found):
        expected = roomy if number else one_line
        wrong = [ours for ours, theirs in zip(lines, expected, strict=False) if ours != theirs]
        assert not wrong, (
            f"{wrong} in {folder}, with {cache}\n{done.stderr}\n"
            f"replay: VNV_SEED={wrong[0].split()[0]} ./dev test {__file__} -k 'print and {build}'"
        )
        assert len(lines) == len(expected)
    assert (done.returncode, len(found)) == (0, 5), done.stdout + done.stderr


@pytest.mark.parametrize("build", QUICK)
def test_programs_print_what_plain_c_prints(builder, tmp_path, build):
    first = 1 + 50 * list(QUICK).index(build)
    compare(builder, tmp_path, build, [0, *range(first, first + QUICK[build])])


@pytest.mark.parametrize("count", [15, pytest.param(500, marks=pytest.mark.long)])
def test_the_programs_themselves_pass_the_sanitizers(builder, tmp_path, count):
    sources = write_batch(tmp_path, range(1000, 1000 + count))
    output = builder.plain_output(sources, "gcc", *ASAN, "-O0")
    assert output == builder.plain_output(sources, "gcc", "-O2")
    assert len(set(output.split())) > 2 * count


def long_batches():
    first = 1000
    for build, count in LONG.items():
        for start in range(first, first + count, 100):
            seeds = range(start, min(start + 100, first + count))
            yield pytest.param(build, seeds, id=f"{build}-{start}")
        first += count


@pytest.mark.long
@pytest.mark.parametrize(("build", "seeds"), list(long_batches()))
def test_five_thousand_programs(builder, tmp_path, build, seeds):
    compare(builder, tmp_path, build, seeds)
