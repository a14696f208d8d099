"""vnvgen budget, against what the runtime does when it is driven to its worst."""

import math
import re
from functools import cache

import pytest
from support import FAST, ROOT, VNVGEN, WARNINGS, build, call, run

FOLDER = ROOT / "tests/resume/budget"
SCHEMA = FOLDER / "worst.h"
BYTEWISE = FOLDER / "bytewise.h"

# Microseconds for a read and for a write of n bytes, from the figures in docs/power-failure.md.
DEVICES = {
    "paper": (lambda n: 46.1 * math.ceil(n / 4), lambda n: 77.8 * math.ceil(n / 4)),
    # At worst a read is made twice, with six bytes between.
    "spi": (lambda n: 0.2 * (2 * (4 + n) + 6), lambda n: 0.2 * (7 + n)),
}
WAKE_US = {"paper": 0, "spi": 450}


def budget(*arguments, schema=SCHEMA):
    return run(VNVGEN, "budget", schema, *arguments)


def row(printed, name):
    """Bytes written, bytes read, transfers and time."""
    return [
        int(number) for number in re.search(rf"^{name} +(.*)", printed, re.MULTILINE)[1].split()
    ]


def figure(printed, name):
    return float(re.search(rf"^{name} +([\d.]+)", printed, re.MULTILINE)[1])


@pytest.fixture(scope="module")
def program(tmp_path_factory):
    @cache
    def built(unit):
        folder = tmp_path_factory.mktemp(unit)
        run(VNVGEN, "generate", SCHEMA, "-o", folder, "--", f"-DUNIT={unit}")
        harness = [ROOT / f"tests/harness/{name}.c" for name in ("expect", "faulty_device")]
        sources = (FOLDER / "worst_case.c", FOLDER / "../host/machine.c", folder / "worst_vnv.c")
        chips = [FOLDER / "timed_chip.c"]
        for bus in ("spi", "i2c"):
            chips += [ROOT / f"runtime/drivers/{bus}.c", ROOT / f"tests/drivers/{bus}_model.c"]
        flags = (*WARNINGS, f"-I{folder}", f"-DUNIT={unit}", "-U_FORTIFY_SOURCE")
        return build(folder / "worst_case", *sources, *harness, *chips, *flags, flags=FAST)

    return built


def reached(attempts, device):
    """The most of each column in any attempt."""
    read_us, write_us = DEVICES[device]
    totals = []
    for attempt in attempts:
        counts = [[int(number) for number in word.split(":")] for word in attempt.split()]
        costs = [(n * w, n * r, r + w, r * read_us(n) + w * write_us(n)) for n, r, w in counts]
        totals.append([sum(column) for column in zip(*costs, strict=True)])
    *counts, time = (max(column) for column in zip(*totals, strict=True))
    return [*counts, time + WAKE_US[device]]


@pytest.mark.parametrize(
    ("unit", "size", "cache_size", "limit", "resumes"),
    [
        ("uint8_t", 512 << 10, 16000, 1024, False),
        ("uint8_t", 1 << 20, 16000, 4096, True),
        ("uint32_t", 512 << 10, 16000, 2048, False),
        ("uint32_t", 128 << 10, 16000, 1024, True),
    ],
)
def test_the_bound_holds_and_is_within_a_tenth(program, unit, size, cache_size, limit, resumes):
    *attempts, context = run(program(unit), size, cache_size, limit, int(resumes)).splitlines()
    assert len(attempts) > 300
    for device in DEVICES:
        options = ("--size", size, "--context-size", context, "--device", device)
        bound = row(budget("--dirty-limit", limit, *options, "--", f"-DUNIT={unit}"), "total")
        most = reached(attempts, device)
        print(device, bound, most)
        assert all(a <= b <= 1.1 * a for a, b in zip(most, bound, strict=True))


@pytest.mark.parametrize(("cache_size", "limit"), [(16000, 320), (16000, 512), (2000, 2000)])
def test_the_bound_holds_for_small_limits_and_caches(program, cache_size, limit):
    *attempts, _ = run(program("uint8_t"), 512 << 10, cache_size, limit, 0).splitlines()
    for device in DEVICES:
        printed = budget("--dirty-limit", limit, "--cache-size", cache_size, "--device", device)
        most = reached(attempts, device)
        print(device, row(printed, "total"), most)
        assert all(a <= b for a, b in zip(most, row(printed, "total"), strict=True))


@pytest.mark.parametrize(
    ("device", "size", "limit", "resumes"),
    [
        ("spi", 512 << 10, 320, False),
        ("spi", 512 << 10, 1024, True),
        ("i2c", 32 << 10, 320, False),
        ("i2c", 32 << 10, 1024, False),
    ],
)
def test_the_time_holds_through_the_drivers_on_the_chip_models(
    program, device, size, limit, resumes
):
    *times, context = run(program("uint8_t"), size, 4000, limit, int(resumes), device).split()
    most = max(map(int, times)) / 1000
    printed = budget("--dirty-limit", limit, "--context-size", context, "--device", device)
    print(device, row(printed, "total")[3], most)
    assert len(times) > 300
    assert most <= row(printed, "total")[3] <= 1.25 * most


def far_case(name, folder):
    run(VNVGEN, "generate", BYTEWISE, "-o", folder)
    includes = (f"-I{folder}", f"-I{ROOT}/runtime/include")
    run(VNVGEN, "cc", "--far", "gcc", *includes, "-c", FOLDER / name, "-o", folder / "case.o")
    return build(folder / "case", folder / "case.o", folder / "bytewise_vnv.c", flags=FAST)


def test_a_persist_does_not_wait_for_a_far_word_to_be_swapped_in(tmp_path):
    written, read, _, _ = row(budget("--dirty-limit", 256, schema=BYTEWISE), "total")
    most_moved, interrupted = map(int, run(far_case("waiting_case.c", tmp_path)).split())
    assert interrupted > 100
    assert 256 < most_moved <= written + read


def test_the_bound_holds_for_spans_far_stores_and_arena_calls(tmp_path):
    case = far_case("bytewise_case.c", tmp_path)
    printed = budget("--dirty-limit", 1024, schema=BYTEWISE)
    written, _, transfers, _ = row(printed, "checkpoint")
    span = int(re.search(r"A span that writes can have up to (\d+) bytes", printed)[1])
    ways = [tuple(map(int, line.split())) for line in run(case, 1024, span).splitlines()]
    print(written, transfers, ways)
    assert len(ways) == 3
    assert all(0.9 * written < way[0] <= written and way[1] <= transfers for way in ways)
    assert ways[0][1] > 0.9 * transfers
    assert call(case, 1024, span + 1).returncode == 7  # VNV_ERR_DIRTY_LIMIT

    # The array alone does not show that the program has spans, which exceed its setters' bound.
    near = budget("--dirty-limit", 1024, "--", "-DONLY_THE_ARRAY", schema=BYTEWISE)
    assert row(near, "checkpoint")[2] < ways[0][1]
    assert "give --far" in near
    assert (
        budget("--dirty-limit", 1024, "--far", "--", "-DONLY_THE_ARRAY", schema=BYTEWISE) == printed
    )


def test_energy_and_capacitor_follow_from_the_time():
    printed = budget("--dirty-limit", 1024, "--volts", 3, 2)
    microjoules = row(printed, "total")[3] * 0.132
    assert figure(printed, "energy") == pytest.approx(microjoules, rel=0.002)
    assert figure(printed, "capacitor") == pytest.approx(2 * microjoules / (9 - 4), rel=0.002)


def test_the_largest_limit_for_a_capacitor_is_the_last_that_fits():
    options = ("--device", "spi", "--context-size", 900)
    limit = int(re.search(r"uF: (\d+)", budget("--capacitor", "0.2mF", *options))[1])
    assert figure(budget("--dirty-limit", limit, *options), "capacitor") <= 200
    assert figure(budget("--dirty-limit", limit + 1, *options), "capacitor") > 200
    assert "more would be of no use" in budget("--capacitor", "1F", "--cache-size", 500)


def test_a_profile_file_gives_what_the_built_in_one_does(tmp_path):
    profile = tmp_path / "board.yaml"
    text = "size: 524288\npower_mw: 132\nword_size: 4\nwrite_us: 77.8\nread_us: 46.1\n"
    profile.write_text(text + "fixed_us: 450\nsync_us: 10\nwake_us: 5000\n")
    expected = row(budget("--dirty-limit", 1024), "total")
    expected[3] += 450 + 3 * 10 + 5000
    printed = budget("--dirty-limit", 1024, "--device", profile)
    assert row(printed, "total") == expected
    assert row(printed, "wake") == [0, 0, 0, 5000]


GUARD = """
#include "big_vnv.h"
#include <stdlib.h>
#include <vnv/ram.h>
static vnv_status no_context(vnv_heap *heap) { (void)heap; return VNV_OK; }
int main(int argc, char **argv) {
    static uint8_t bytes[16384], cache[2048];
    vnv_storage storage = vnv_ram_storage(bytes, sizeof bytes);
    vnv_config config = {.storage = &storage, .cache = cache, .cache_size = sizeof cache,
        .dirty_limit = (uint32_t)atoi(argv[1]), .on_persist = argc > 2 ? no_context : NULL};
    vnv_status status = big_open(&config);
    if (status != VNV_OK) return 100;
    FRAME_TRY_WRITE(w, frame_new(), &status);
    return w ? 0 : (int)status;
}
"""


def test_budget_warns_of_just_the_write_guards_that_the_runtime_refuses(tmp_path):
    schema = tmp_path / "big.yaml"
    schema.write_text("objects:\n  tiny: {n: uint8_t}\n  frame:\n    pixels: uint8_t[701]\n")
    (tmp_path / "main.c").write_text(GUARD)
    run(VNVGEN, "generate", schema, "-o", tmp_path)
    sources = (tmp_path / "main.c", tmp_path / "big_vnv.c", ROOT / "runtime/drivers/ram.c")
    guard = build(tmp_path / "guard", *sources, flags=FAST)
    for mode, least in (((), 750), (("--context-size", 100), 838)):
        warned = call(VNVGEN, "budget", schema, "--dirty-limit", least - 1, *mode)
        assert warned.returncode == 0
        assert f"{schema}:3:3: warning: a write guard on 'frame' can never fit" in warned.stderr
        assert f"raise the limit to {least}" in warned.stderr
        assert "tiny" not in warned.stderr
        assert not call(VNVGEN, "budget", schema, "--dirty-limit", least, *mode).stderr
        assert call(guard, least - 1, *mode).returncode == 7  # VNV_ERR_DIRTY_LIMIT
        assert call(guard, least, *mode).returncode == 0


@pytest.mark.parametrize(
    ("types", "entries"),
    [
        ("objects: {a: {x: uint8_t, y: uint32_t}}", 4000 / 7),
        ("objects: {a: {x: 'uint8_t[300]'}}", 4000 / 8),  # in grains of two bytes
        ("objects: {a: {x: 'uint8_t[301]'}}", 4000 / 7),  # the last grain has only one byte
        ("arrays: {a: 'uint64_t[9000]'}", 7 + 3930 / 14),
        ("structs: {s: {x: 'uint8_t[256]'}}\nqueues: {q: s}", 8 + 3900 / 262),
    ],
)
def test_the_schema_decides_how_many_ranges_fit(tmp_path, types, entries):
    schema = tmp_path / "app.yaml"
    schema.write_text(types)
    transfers = row(budget("--dirty-limit", 4043, schema=schema), "checkpoint")[2]
    assert transfers == math.ceil(2 * entries - 1e-6) + 4


@pytest.mark.parametrize(
    ("arguments", "profile", "message"),
    [
        ("", "", "one of the arguments --dirty-limit --capacitor is required"),
        ("--dirty-limit 127", "", "at least 128"),
        ("--dirty-limit 150 --context-size 10", "", "at least 194"),
        ("--dirty-limit 1M", "", "cannot hold two checkpoints"),
        ("--capacitor 1F --context-size 1M", "", "cannot hold two checkpoints"),
        ("--capacitor 470", "", "with its unit"),
        ("--capacitor 1uF", "", "even the least dirty limit, 128, needs"),
        ("--dirty-limit 1K --volts 2 3", "", "then a lower one"),
        ("--dirty-limit 1K --volts nan 3", "", "then a lower one"),
        ("--dirty-limit 1K --size 100", "", "--size must be at least"),
        ("--dirty-limit 1K --device fram", "", "there is no device 'fram'"),
        ("--dirty-limit 1K --device p.yaml", "[1]", "lacks size, power_mw"),
        ("--dirty-limit 1K --device p.yaml", "writ_us: 1", "did you mean 'write_us'?"),
        ("--dirty-limit 1K --device p.yaml", "read_us: .nan", "p.yaml:1:10: error: 'read_us' must"),
        ("--dirty-limit 1K --device p.yaml", "word_size: 1.5", "whole number"),
    ],
)
def test_bad_input_is_explained(tmp_path, arguments, profile, message):
    (tmp_path / "p.yaml").write_text(profile)
    done = call(VNVGEN, "budget", SCHEMA, *arguments.split(), cwd=tmp_path)
    assert done.returncode != 0
    assert message in done.stderr
    assert not done.stdout


@pytest.mark.parametrize("size", ["4 KiB", "512 KiB", "64 MiB"])
def test_the_manual_gives_the_longest_step(size):
    page = (ROOT / "docs/power-failure.md").read_text(encoding="utf-8")
    moved, transfers = map(int, re.search(rf"\| {size} \| (\d+) \| (\d+) \|", page).groups())
    printed = budget("--dirty-limit", 320, "--size", size.replace(" ", ""))
    written, _, printed_transfers, _ = row(printed, "deferral")
    # All that the longest step writes is a copy, but for its own 194 bytes.
    assert (2 * written - 194, printed_transfers) == (moved, transfers)
