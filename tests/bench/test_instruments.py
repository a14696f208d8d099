"""The benchmarks' own parts: the traces, the stack analysis and the experiments' checks."""

import math
import sys
from collections import Counter

import pytest
from support import ROOT, call, run
from vnvbench import traces
from vnvbench.counts import Host
from vnvbench.figures import Results
from vnvbench.markdown import number
from vnvbench.stack import CallGraph
from vnvbench.tools import BenchError

SEEDED = traces.from_seed(1)


def test_seeded_traces_are_the_papers_workload():
    assert Counter(SEEDED.sizes) == {32: 64, 128: 128, 256: 32, 1024: 32}
    assert {len(keys) for keys in SEEDED.keys.values()} == {10_000}
    assert SEEDED == traces.from_seed(1) != traces.from_seed(2)

    weights = {
        "unequal": [math.sin(5 / 32 * key) ** 4 + 0.1 for key in range(256)],
        "random": [1] * 256,
    }
    for pattern, weight in weights.items():
        seen = Counter(SEEDED.keys[pattern])
        expected = [10_000 * share / sum(weight) for share in weight]
        chi_square = sum((seen[key] - mean) ** 2 / mean for key, mean in enumerate(expected))
        assert chi_square < 340, pattern  # four deviations above its mean

    keys = SEEDED.keys["partitioned"]
    partitions = [{key // 16 for key in keys[at : at + 100]} for at in range(0, 10_000, 100)]
    assert {len(partition) for partition in partitions} == {1}
    assert len(set.union(*partitions)) == 16


@pytest.fixture
def trace_folder(tmp_path):
    files = {"sizes": SEEDED.sizes} | {name: SEEDED.keys[name] for name in traces.PATTERNS[1:]}
    for name, numbers in files.items():
        (tmp_path / f"my-{name}.txt").write_text("\r\n".join(map(str, numbers)))
    return tmp_path


def test_trace_files_are_read_as_written(trace_folder):
    assert traces.from_folder(trace_folder) == SEEDED


@pytest.mark.long
def test_the_figures_of_trace_files_are_printed_and_saved(trace_folder):
    (trace_folder / "my-random.txt").write_text("0 1 2")
    output = trace_folder / "figures.json"
    options = ("--only", "pmemobj", "--traces", trace_folder, "--json", output)
    printed = run(sys.executable, ROOT / "bench/run.py", *options)
    results, name = Results.load(output), "keyvalue/committed/pmemobj"
    assert results.from_files[name] != results.seeded[name]
    (row,) = (line for line in printed.splitlines() if name in line)
    assert number(results.from_files[name]["instructions"]) in row


@pytest.mark.parametrize(
    ("file", "text", "message"),
    [
        ("my-sizes.txt", "1024 " * 20 + "33", "each one of"),
        ("my-sizes.txt", "128 " * 257, "up to 256 sizes"),
        ("my-sizes.txt", "1024 " * 256, "must add up to"),
        ("my-random.txt", "1 256", "key 256 has no size"),
        ("my-random.txt", "1 -2", "whole numbers"),
        ("my-random.txt", "", "whole numbers"),
        ("more-random.txt", "1", "one file named *random.txt"),
    ],
    ids=range(7),
)
def test_bad_trace_files_are_refused(trace_folder, file, text, message):
    (trace_folder / file).write_text(text)
    done = call(sys.executable, ROOT / "bench/run.py", "--only", "counts", "--traces", trace_folder)
    assert done.returncode == 1
    assert done.stderr.startswith("bench: ") and message in done.stderr


CALLS = """
#define FRAME(size) volatile char frame[size]; frame[0] = 0
struct { void (*hook)(void); } hooks;
void deep(void) { FRAME(400); }
static void shallow(void) { FRAME(40); if (hooks.hook) hooks.hook(); }
void middle(void) { FRAME(200); }
void top(void) { FRAME(8); shallow(); middle(); }
void loops(void) { loops(); }
"""


def test_the_deepest_stack_follows_calls_and_named_pointers(tmp_path):
    (tmp_path / "calls.c").write_text(CALLS)
    options = ("-O0", "-fcallgraph-info=su", "-fstack-usage", "-c")
    run("arm-none-eabi-gcc", *options, tmp_path / "calls.c", cwd=tmp_path)
    lines = (line.split("\t") for line in (tmp_path / "calls.su").read_text().splitlines())
    frame = {place.split(":")[-1]: int(size) for place, size, _ in lines}

    graph = CallGraph([tmp_path / "calls.ci"])
    assert graph.deepest(["top"], {}).size == frame["top"] + frame["middle"]
    hooked = graph.deepest(["middle", "top"], {"*hook": "deep"})
    assert hooked.size == frame["top"] + frame["shallow"] + frame["deep"]
    with pytest.raises(BenchError, match="recursion"):
        graph.deepest(["loops"], {})
    with pytest.raises(BenchError, match="no function renamed"):
        graph.deepest(["top"], {"*hook": "renamed"})
    with pytest.raises(BenchError, match=r"no call through \*renamed"):
        graph.deepest(["top"], {"*renamed": "deep"})


TAIL_CALLS = """
void outside(void);
__attribute__((noinline)) static void deep(void) { volatile char frame[400]; frame[0] = 0; }
void jumps(void) { outside(); deep(); }
void also_calls(void) { deep(); outside(); deep(); }
"""


def test_a_frame_is_gone_under_a_callee_that_is_only_jumped_to(tmp_path):
    (tmp_path / "tail.c").write_text(TAIL_CALLS)
    options = ("-mcpu=cortex-m4", "-Os", "-ffunction-sections", "-fcallgraph-info=su", "-c")
    run("arm-none-eabi-gcc", *options, tmp_path / "tail.c", cwd=tmp_path)
    graph = CallGraph([tmp_path / "tail.ci"])
    assert graph.deepest(["jumps"], {}) == (400, ("jumps 0", "deep 400"))
    assert graph.deepest(["also_calls"], {}) == (408, ("also_calls 8", "deep 400"))


# A device that corrupts every write of one size. The size decides whether vnv or a baseline is hit.
SPOILING_DEVICE = """
#include "meter.h"
int __real_device_write(void *ctx, uint32_t addr, const void *src, size_t n);
int __wrap_device_write(void *ctx, uint32_t addr, const void *src, size_t n)
{
    __real_device_write(ctx, addr, src, n);
    if (n == SIZE)
        device_bytes[addr + n - 1] ^= 0x55;
    return 0;
}
"""


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    machine = Host(tmp_path_factory.mktemp("host"))
    machine.build()
    return machine


@pytest.mark.parametrize(
    ("experiment", "size", "check"),
    [
        ("reference", 256, "value_equals"),
        ("reference", 1024, "memcmp(bytes, contents"),
        ("queue", 256, "memcmp(&out"),
        ("persist", 4096, "memcmp(device_bytes"),
        ("keyvalue", 224, "value_equals"),
        ("keyvalue", 512, "memcmp(device_bytes"),
    ],
)
def test_an_experiment_fails_when_the_wrong_data_is_stored(
    host, monkeypatch, tmp_path, experiment, size, check
):
    (tmp_path / "spoil.c").write_text(SPOILING_DEVICE.replace("SIZE", str(size)))
    monkeypatch.setattr(host, "link_flags", ("-Wl,--wrap=device_write", tmp_path / "spoil.c"))
    short = traces.Traces(SEEDED.sizes, {name: keys[:300] for name, keys in SEEDED.keys.items()})
    with pytest.raises(BenchError, match="failed: ") as failure:
        host.measure(experiment, short)
    assert check in str(failure.value)
