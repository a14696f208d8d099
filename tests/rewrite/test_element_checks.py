"""A callee that is given one element and a length does what plain C does, or faults. It faults
exactly when plain C changes another element."""

import pytest
from support import ASAN, UBSAN, run

# These come before any header of vnv's, as a library's inline functions do.
DECODERS = """
#include <stddef.h>
#include <stdint.h>
#include <string.h>
static const uint8_t frame[40] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLM";
static inline void clear_and_copy(void *out, const uint8_t *length)
{
    memset(out, 0, 8);
    memcpy(out, frame, *length);
}
static void by_index(void *out, int n) { while (n--) ((uint8_t *)out)[n] = frame[n]; }
static void by_step(void *out, int n) { for (uint8_t *at = out; n--;) *at++ = frame[n]; }
static void backward(void *out, int n) { for (uint8_t *at = (uint8_t *)out + 4; n--;) *--at = 1; }
static void at_offset(void *out, int n) { memcpy((char *)out + n, frame, 2); }
static void put(uint8_t *at) { *at = 'p'; }
static void by_helper(void *out, int n) { for (int i = 0; i < n; i++) put((uint8_t *)out + i); }
static void nested(void *out, int n) { uint8_t length = (uint8_t)n; clear_and_copy(out, &length); }
static void clamps(void *out, size_t n) { if (n <= 8) memcpy(out, frame, n); }
static void limits(void *out, const void *from, size_t n) { if (n <= 8) memcpy(out, from, n); }
static void in_pairs(void *out, int n) { struct { char a, b; } *pair = out; (pair + n)->b = 1; }
static void copy(uint8_t *at, const uint8_t *from, size_t n) { memcpy(at, from, n); }
static void in_pieces(void *out, int n)
{
    __label__ done;
    for (int at = 0; at < n; at += 4)
        copy((uint8_t *)out + at, frame + at, n - at < 4 ? n - at : 4);
    done:;
}
static void to_member(void *out, int n) { memcpy(&((struct { int x, y; } *)out)->y, frame, n); }
static void tags(void *out, int n) { ((union { char tag, all[4]; } *)((char *)out + n))->tag = 1; }
static void once(void *out, int n) { char *at = out; memset(at++, 1, n--); *at = (char)n; }
"""
CALLS = [
    "clear_and_copy(AT, &(uint8_t){n})",
    "by_index(AT, n)",
    "by_step(AT, n)",
    "backward(AT, n)",
    "at_offset(AT, n)",
    "by_helper(AT, n)",
    "nested(AT, n)",
    "clamps(AT, n)",
    "limits(AT, frame, sizeof frame)",
    "in_pairs(AT, n)",
    "once(AT, n)",
    "in_pieces(AT, n)",
    "to_member(AT, n)",
    "tags(AT, n)",
]
MAIN = """
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>
static void try(int call, int i, int n)
{
    waypoint ram[20] = {{0, 0}};
    start();
    switch (call) { %s }
    restart();
    int others = 0;
    for (int k = 0; k < 100; k++)
        others |= k != i && (plan[k].x || plan[k].y);
    if (others)
        puts("another element changed");
    else
        printf("%%x %%x %%x\\n", plan[i].x, plan[i].y, ram[9].x);
}
int main(void)
{
    for (int call = 0; call < %d; call++)
        for (int i = 15; i <= 16; i++)
            for (int n = 0; n < 12; n++) {
                printf("call %%d, element %%d, length %%d: ", call, i, n);
                fflush(stdout);
                if (!fork())
                    return try(call, i, n), 0;
                wait(NULL);
            }
    return 0;
}
"""


@pytest.mark.parametrize("flags", [UBSAN, ASAN], ids=["inline", "asan"])
def test_a_run_time_length_faults_exactly_when_it_leaves_the_element(lending, tmp_path, flags):
    """Each is called with RAM too, where any length is right."""
    cases = "".join(
        f"case {n}: {call.replace('AT', '&ram[8]')}; {call.replace('AT', '&plan[i]')}; break;\n"
        for n, call in enumerate(CALLS)
    )
    source = MAIN % (cases, len(CALLS))
    expected = run(lending.as_plain_c(tmp_path, source, before=DECODERS))
    program = lending.on_the_heap(tmp_path, source, before=DECODERS, flags=flags)
    got = run(program, env={"ASAN_OPTIONS": "detect_leaks=0"})
    expected = expected.replace("another element changed", "fault: index or size out of range")
    assert got.splitlines() == expected.splitlines()
    assert 50 < expected.count("fault") < 200


def test_a_size_for_a_function_that_is_not_seen_is_checked_at_the_call(lending, tmp_path):
    (tmp_path / "other.c").write_text("void receive(void *at, __SIZE_TYPE__ size) {}")
    source = """
    void receive(void *at, size_t size);
    static void forward(waypoint *to, size_t size) { receive(to, size); }
    int main(int n, char **v)
    {
        start();
        v[1][0] == 'f' ? forward(&plan[3], 6 + n) : receive(&plan[3], 6 + n);
    }
    """
    program = lending.on_the_heap(tmp_path, source, tmp_path / "other.c")
    for way in ("direct", "forwarded"):
        assert run(program, way) == ""
        assert "out of range" in run(program, way, "one more")
