"""Single promises of vnv.h, each a case in one of the C files beside this."""

import re
from pathlib import Path

import pytest
from support import ASAN, HARNESS, UBSAN, WARNINGS, build, call, run

HERE = Path(__file__).parent
FIXTURE = [
    HERE / "fixture.c",
    *HARNESS,
]

KEPT_POINTER = """
#include "fixture.h"
int main(int argc, char **argv)
{
    vnv_guard guard;
    prepare_and_open(1024, 512);
    vnv_handle object = make(TINY);
    EXPECT_OK(vnv_acquire_read(&heap, TINY, object, &guard));
    const char *kept = guard.data;
    if (strchr(argv[argc - 1], 'r'))
        vnv_release(&guard);
    if (strchr(argv[argc - 1], 'p'))
        persist_size();
    if (strchr(argv[argc - 1], 'd'))
        EXPECT_OK(vnv_delete(&heap, TINY, object));
    return *kept;
}
"""


@pytest.mark.parametrize("flags", [ASAN, UBSAN], ids=["asan", "inline"])
@pytest.mark.parametrize(
    "topic",
    [
        "opening",
        "no_wipe",
        "objects",
        "containers",
        "persisting",
        "after_device_errors",
        "size_limits",
        "rare_states",
    ],
)
def test_each_case_passes(tmp_path, topic, flags):
    source = HERE / f"{topic}.c"
    program = build(tmp_path / topic, source, *FIXTURE, *WARNINGS, flags=flags)
    cases = re.findall(r"TEST_CASE\((\w+)\)", source.read_text())
    assert cases
    for case in cases:
        run(program, case)


def test_asan_catches_a_pointer_kept_past_its_guard(tmp_path):
    source = tmp_path / "kept.c"
    source.write_text(KEPT_POINTER)
    program = build(tmp_path / "kept", source, *FIXTURE, f"-I{HERE}")
    run(program, "p")
    for steps in ("r", "rp", "rd"):
        assert "use-after-poison" in call(program, steps).stderr
