"""Writes of a known size go into a member that is larger than the dirty limit, and none is lost."""

import random

import pytest
from support import ASAN, FAST, run

HELPERS = """
#include <stdio.h>
#include <string.h>
static const char source[] = "The quick brown fox jumps over the lazy dog";
static int calls;
static int once(int value) { return calls++, value; }
static void put32(uint8_t *at, uint32_t word) { memcpy(at, &word, 4); }
static void put16(uint8_t *at, unsigned word) { at[0] = word & 255; *(at + 1) = word >> 8 & 255; }
static void put(void *at, const void *from, size_t n) { if (at) memcpy(at, from, n); }
static void put_pair(uint8_t *at) { put32(at, 0x01020304); put16(&at[4], 0x0506); }
static void aim(waypoint *to, int x) { to->x = x; (*to).y += x; }
static void aim_next(waypoint *to, int x) { aim(to + 1, x); }
static void aliased(void *to) { uint8_t *at = to; at ? (void)0 : (void)0; at[2] = 9; }
static void careful(void *to, const void *from, int n) { if (n > 0 && n < 6) memcpy(to, from, n); }
static void prefixed(uint8_t *at, size_t n) { *at = n; memcpy(at + 1, source, n); }
static void show(void)
{
    unsigned sum = 0;
    restart();
    for (size_t i = 0; i < sizeof *state; i++)
        sum = sum * 31 + ((const uint8_t *)&*state)[i];
    for (size_t i = 0; i < sizeof small->after; i++)
        sum = sum * 31 + small->after[i];
    printf("%x %d\\n", sum, calls);
}
"""
# `{at}` is an offset in `big`, `{n}` a size below 20, and `{k}` an index of `route`.
WRITES = [
    "memcpy(&state->big[{at}], source, {n})",
    "memcpy(state->big + {at}, source, {n})",
    "memcpy(state->big, source, 4)",
    "memcpy((char *)state->big + {at} + 1 - 1, source, {n})",
    "memcpy(&((uint8_t *)&state->big)[{at}], source, {n})",
    "memcpy({at} + (char *)&*state, source, {n})",
    "memcpy((char *)state->after - 9, source, 14)",
    "memcpy(&state->big[1996], source, 9)",
    "memmove(&state->big[{at}], &state->big[{at}], {n})",
    "memmove(state->big + 3, state->big, {n})",
    "memset(&state->route[{k}].y, {n}, {n})",
    "memset({k} % 2 ? &state->big[{at}] : state->before, 7, {n})",
    "__builtin_memcpy(state->big + state->before[0], source, {n})",
    "strncpy((char *)&state->big[{at}], source, {n})",
    'strcpy((char *)state->big + {at}, "a\\tb" "c")',
    'snprintf((char *)&state->big[{at}], {n}, "%d", 123456)',
    "memcpy((uint16_t *)state->route + {k}, source, {n})",
    "((int32_t *)state->route)[{k}] += {at}",
    "*(int32_t *)&state->route[{k}] = once({at})",
    "((waypoint *)(void *)state->route + {k})->y = {at}",
    "bytes_read({k}, state->big + {at}, {n})",
    "prefixed(state->big + {at}, {n})",
    "aliased(&state->big[{at}])",
    "careful(state->before, source, {at} - 900)",
    "careful(state->before + 1, source, {n} % 5)",
    "careful(&state->big[{at}], source, {n})",
    "put32(&state->big[{at}], {at})",
    "put16(state->big + {at}, {at})",
    "put(&state->big[{at}], source, {n})",
    "put_pair(&state->big[{at}])",
    "aim(&state->route[{k}], {at})",
    "aim_next(state->route + {k}, {at})",
]


def statements(seed):
    rng = random.Random(seed)

    def number(limit):
        return rng.choice(["{}", "once({})"]).format(rng.randrange(limit))

    for write in WRITES * 2:
        yield write.format(at=number(1960), n=number(20), k=number(190)) + "; show();\n"


@pytest.mark.parametrize(
    ("seed", "flags", "extra"),
    [(1, FAST, "-D_FORTIFY_SOURCE=2"), (2, ASAN, "-O0")],
    ids=["fortified", "asan"],
)
def test_small_writes_into_a_large_member_fit_the_dirty_limit_and_are_kept(
    lending, tmp_path, seed, flags, extra
):
    lines = list(statements(seed))
    source = f"{HELPERS}int main(void) {{ start();\n{''.join(lines)} }}"
    expected = run(lending.as_plain_c(tmp_path, source)).splitlines()
    got = run(lending.on_the_heap(tmp_path, source, "-w", extra, flags=flags)).splitlines()
    assert list(zip(lines, got, strict=False)) == list(zip(lines, expected, strict=True))


# Each goes further than a first look suggests.
FURTHER = """
static void moved(uint8_t *at) { at += 3; *at = 1; }
static void copied(uint8_t *at) { uint8_t *other = at; other[3] = 2; }
static void grown(uint8_t *at, size_t n) { n += 2; memset(at, 3, n); }
static void reused(uint8_t *at) { ((uint8_t *)memset(at, 4, 1))[3] = 4; }
static void behind(uint8_t *at) { at[-1] = 5; }
static void recursive(uint8_t *at, int n) { *at = 6; if (n) recursive(at + 1, n - 1); }
static void inner(uint8_t *at, int n) { ((struct { uint8_t tail[1]; } *)at)->tail[n] = 7; }
static void rows(int n, uint8_t (*at)[n]) { at[1][1] = 8; }
static void (*picks(uint8_t *at, uint8_t *other))(uint8_t *) { other[3] = *at + 9; return 0; }
void hook(uint8_t *at), pragma_hook(uint8_t *at);
#pragma weak pragma_hook
void hook(uint8_t *at) __attribute__((weak));
void hook(uint8_t *at) { *at = 0; }
void pragma_hook(uint8_t *at) { *at = 0; }
int main(void)
{
    start();
    hook(small->after), show();
    pragma_hook(small->after), show();
    moved(small->after), show();
    copied(small->after), show();
    grown(small->after, 1), show();
    reused(small->after), show();
    behind(small->after + 1), show();
    recursive(small->after, 4), show();
    inner(small->after, 5), show();
    rows(3, (void *)small->after), show();
    picks(small->before, small->after), show();
    ((uint8_t *)memset(small->after, 10, 1))[6] = 10, show();
    memset(memchr(small->after + 1, 10, 6), 11, 1), show();
    memset((uint16_t *)small->after + 1, 12, 2), show();
}
"""


HOOKS = "void hook(char *at) { at[5] = 20; }\nvoid pragma_hook(char *at) { at[5] = 21; }\n"


def test_a_size_that_is_not_certain_dirties_the_member(lending, tmp_path):
    (hooks := tmp_path / "hooks.c").write_text(HOOKS)
    expected = run(lending.as_plain_c(tmp_path, HELPERS + FURTHER, hooks))
    program = lending.on_the_heap(tmp_path, HELPERS + FURTHER, hooks, "-w", "-O0", flags=FAST)
    assert run(program) == expected
    assert len(set(expected.splitlines())) == FURTHER.count("show")


# GCC aligns an atomic struct, and the parser does not: to it, `twelve` has 11 bytes.
DOUBTED = """
typedef struct { char c; _Atomic struct { char a[2]; } x[5]; } twelve;
static void last(uint8_t *at) { at[(sizeof(twelve) - 11) * 6] = 1; }
int main(void)
{
    start();
    last(small->after), show();
    memset(small->after, 3, 1 + (sizeof(twelve) - 11) * 6), show();
}
"""


def test_sizes_that_the_parser_cannot_know_are_left_to_the_compiler(lending, tmp_path):
    source = HELPERS + DOUBTED
    expected = run(lending.as_plain_c(tmp_path, source))
    assert run(lending.on_the_heap(tmp_path, source, "-w", flags=FAST)) == expected
