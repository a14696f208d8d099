"""The core's assertions stop a program that breaks an invariant, and only if they are asked for."""

from support import ASSERTIONS, HARNESS, ROOT, RUNTIME, UBSAN, build, call, run

HERE = ROOT / "tests/runtime"
FIXTURE = [
    HERE / "fixture.c",
    *HARNESS,
]

STAGES_WORDS = """
#include "../../runtime/src/allocation/blocks.h"
#include "fixture.h"
int main(int argc, char **argv)
{
    prepare_and_open(1024, 512);
    for (int word = atoi(argv[argc - 1]); word; word--)
        vnv_journal_stage(&heap, vnv_anchor(&heap, VNV_ANCHOR_FREE_LISTS), 0);
}
"""


def test_the_tests_runtime_stops_at_an_eighth_word_in_the_journal(tmp_path):
    source = tmp_path / "stages.c"
    source.write_text(STAGES_WORDS)
    program = build(tmp_path / "stages", source, *FIXTURE, f"-I{HERE}", flags=UBSAN)
    run(program, 7)
    assert "assertion failed: heap->staged < VNV_JOURNAL_WORDS_" in call(program, 8).stderr


def test_by_default_they_leave_no_code():
    def assembly(*defines):
        source = RUNTIME / "src/vnv_allocation.c"
        return run("gcc", *defines, f"-I{RUNTIME}/include", "-S", source, "-o", "-")

    assert "vnv_assertion_failed" in assembly(ASSERTIONS)
    assert not any(name in assembly() for name in ("vnv_assertion_failed", "vnv_stop"))
