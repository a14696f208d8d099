"""examples/library: an ordinary library in an arena, on emulated firmware whose power fails."""

import re
import sys
from collections import Counter

import pytest
from projects import environment
from support import ASSERTIONS, ROOT, WARNINGS, call

EXAMPLE = ROOT / "examples/library"
sys.path.insert(0, str(ROOT / "examples/intermittent"))

from emulator import BOARDS, Device, build  # noqa: E402


def census():
    """The words that the index holds in the end, by a dictionary in place of its tree."""
    syllables = ["mo", "ka", "ri", "tan", "be", "lu", "shi", "do"]
    random, counts = 1, Counter()
    for _ in range(2):
        counts = Counter({word: count for word, count in counts.items() if count >= 2})
        for _ in range(700):
            word = ""
            for _ in range(3):
                random = (random * 1664525 + 1013904223) % 2**32
                word += syllables[min(random >> 29, random >> 26 & 7)]
            counts[word] += 1
    return dict(sorted(counts.items()))


def report():
    counts, checksum = census(), 0
    for word, count in counts.items():
        for letter in word:
            checksum = (checksum * 31 + ord(letter) + count) % 2**32
    commonest = max(counts, key=counts.get)
    return (
        f"{len(counts)} different words; the commonest is {commonest}, "
        f"counted {counts[commonest]} times; checksum {checksum}"
    )


def test_the_library_knows_nothing_of_vnv_and_fills_ten_times_the_cache():
    for name in ("word_index.h", "word_index.c", "census.h", "census.c"):
        assert "vnv" not in (EXAMPLE / name).read_text().lower()
    cache = int(re.search(r"cache\[(\d+)\]", (EXAMPLE / "main.c").read_text())[1])
    # A node has 12 bytes and its word, and its block 8 more, rounded up to 16.
    assert sum((12 + len(word) + 1 + 8 + 15) // 16 * 16 for word in census()) >= 10 * cache


@pytest.mark.parametrize(
    "board",
    [pytest.param(name, marks=[] if name == "cortex_m4" else pytest.mark.long) for name in BOARDS],
)
def test_the_census_goes_on_after_each_power_failure(board, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", environment()["PATH"])
    monkeypatch.setenv("CFLAGS", " ".join((*WARNINGS, ASSERTIONS)))
    firmware = build(board, tmp_path / "build", source=EXAMPLE, target="words")
    boots = list(Device(board, firmware, tmp_path, 1).run_to_the_end(6_000_000))
    assert boots[-1].answer == report()
    first = next(number for number, boot in enumerate(boots) if boot.persists)
    assert len(boots) > first + 10
    assert not any(boot.has_started for boot in boots[first + 1 :])


@pytest.mark.long
def test_the_example_runs_with_one_command():
    done = call(EXAMPLE / "run", "--seed", 1, env=environment())
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count(report()) == 2
    assert "The same as plain C" in done.stdout
