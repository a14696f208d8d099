"""An element's address that goes to code which is not seen draws a warning."""

import re

import pytest

PRELUDE = """\
#include "app_vnv.h"
#include <stdio.h>
#include <string.h>
typedef struct { uint8_t *at; int left; } cursor;
void scramble(uint8_t *block), strobe(uint8_t *pin), (*hook)(uint8_t *), walk(cursor *c);
void named(uint8_t *block, int count), unnamed(uint8_t *, int), sized(const void *at, size_t size);
void counted(const uint64_t *items, size_t count), listed(int first, ...);
void visit(waypoint *one), steer(waypoint *one, pace how), tagged(int tag, waypoint *one);
void visit_all(waypoint *first, int count), scale(waypoint *one, int factor);
void visit_some(waypoint *first, size_t count), send16(const void *at, uint16_t size);
void count_first(size_t count, waypoint *first);
__attribute__((weak)) void replaceable(uint8_t *block) { *block = 1; }
static void set(uint8_t *byte) { *byte = 1; }
static void forwards(uint8_t *block) { scramble(block); }
static void forwards_all(waypoint *first, int n) { visit_all(first, n); }
static void wraps(uint8_t *block) { cursor c = {block, 16}; walk(&c); }
static void assigns(uint8_t *block) { cursor c; c.at = block; c.at[9] = 0; }
static void variadic(int first, ...) { (void)first; }
static void *untyped(uint8_t *block) { return block; }
static void retypes(uint8_t *block) { ((char *)untyped(block))[9] = 0; }
static uint8_t *same(uint8_t *block) { return block; }
static void either(waypoint *to, waypoint *other, int n) { memset(n > 3 ? to : other, 0, n); }
void clear(void *first, size_t count, size_t size), by_number(uintptr_t address);
static void masks(uint8_t *block) { by_number((uintptr_t)block & ~(uintptr_t)0 >> 1); }
static int is_aligned(const uint8_t *block) { return ((uintptr_t)block & 3) == 0; }
static void overlays(uint64_t *word) { scramble(((struct { uint8_t all[8]; } *)word)->all); }
static uint8_t *skip(void *at, int n) { return (uint8_t *)at + n; }
static void skips(waypoint *to, int n) { memset(skip(to, 2), 0, n); }
static void drain(uint8_t *start, uint8_t *end) { while (end != start) *--end = 0; }
static void drains(waypoint *to) { drain((uint8_t *)to, (uint8_t *)to + sizeof *to); }
static void walks(waypoint *to, int n) { cursor c = {(uint8_t *)to, n}; walk(&c); }
static void notes(waypoint *to) { struct { waypoint *to; } note = {to}; note.to->x = 1; }
static void unpack(waypoint *to, const uint8_t *frame) { memcpy(to, frame + 1, *frame); }
"""
WARNED = [
    "scramble(&bytes[i]);",
    "scramble(&*(bytes + i));",
    "scramble(i ? &bytes[i] : 0);",
    "scramble((uint8_t *)&words[i]);",
    "scramble(same(&bytes[i]));",
    "strobe(&bytes[i]);",
    "hook(&bytes[i]);",
    "named(&bytes[i], 16);",
    "unnamed(&bytes[i], 16);",
    "sized(&bytes[i], 1);",
    "sized(&bytes[i], i);",
    "counted(&words[i], i);",
    "listed(1, &bytes[i]);",
    "walk(&(cursor){&bytes[i], 16});",
    "replaceable(&bytes[i]);",
    "forwards(&bytes[i]);",
    "wraps(&bytes[i]);",
    "assigns(&bytes[i]);",
    "variadic(1, &bytes[i]);",
    "retypes(&bytes[i]);",
    "same(&bytes[i])[1] = 0;",
    "visit_all(&plan[i], 10);",
    "scale(&plan[i], 10);",
    "visit_some(&plan[i], i);",
    "send16(&plan[i], 800);",
    "forwards_all(&plan[i], 10);",
    "scramble((uint8_t *)&plan[i]);",
    "count_first(4, &plan[i]);",
    "masks(&bytes[i]);",
    "overlays(&words[i]);",
    "clear(&plan[i], i, sizeof(waypoint));",
    "clear(&plan[i], sizeof(waypoint), i);",
    "visit_all(&plan[i], sizeof(int[4]) / sizeof(int));",
    "skips(&plan[i], i);",
    "drains(&plan[i]);",
    "walks(&plan[i], i);",
    "either(&plan[i], 0, i);",
    "scramble((uint8_t *)&plan[i] + i);",
]
SILENT = [
    'sprintf(&text[i], "%d", i);',
    'printf("%s", &text[i]);',
    "puts(&text[i]);",
    "memset(&bytes[i], 0, i);",
    'strcpy(&text[i], "abc");',
    "set(&bytes[i]);",
    "*same(&bytes[i]) = 0;",
    "memcpy(&words[i], &words[0], sizeof(uint64_t));",
    "__atomic_fetch_add(&bytes[i], 1, __ATOMIC_RELAXED);",
    "__builtin_add_overflow(i, i, &bytes[i]);",
    "inbox_pop_front(&bytes[i]);",
    "bytes_read(0, &bytes[i], 1);",
    "scramble(&state->before[i]);",
    "scramble((uint8_t *)&state->first);",
    "is_aligned(&bytes[i]);",
    "notes(&plan[i]);",
    "send16(&plan[i], sizeof(waypoint));",
    "visit(&plan[i]);",
    "steer(&plan[i], FAST);",
    "tagged(10, &plan[i]);",
    "visit_all(&plan[i], 1);",
    "sized(&plan[i], i);",
    "memset(&plan[i], 0, i);",
    "unpack(&plan[i], state->before);",
    "BYTES_WRITE(w, i); scramble(w);",
    "scramble(&bytes[i]); /* vnv: allow(unchecked-address) */",
]


def source_of(bodies):
    return PRELUDE + "".join(f"void f{n}(int i) {{ {body} }}\n" for n, body in enumerate(bodies))


@pytest.mark.parametrize("cc", ["gcc", "clang"])
def test_exactly_the_addresses_that_cannot_be_checked_draw_a_warning(lending, tmp_path, cc):
    bodies = WARNED + SILENT
    done = lending.compile(tmp_path, source_of(bodies), "-Werror", cc=cc)
    assert done.returncode == 0, done.stderr
    lines = re.findall(r"(?m)^a\.c:(\d+):\d+: warning: .* \[unchecked-address\]$", done.stderr)
    assert [bodies[int(line) - PRELUDE.count("\n") - 1] for line in lines] == WARNED
    assert (tmp_path / "a.o").exists()


def test_the_warning_shows_the_ways_out_and_where_sight_is_lost(lending, tmp_path):
    report = lending.compile(tmp_path, source_of(["forwards(&bytes[i]);"])).stderr
    assert re.search(r"note: it goes out of sight here\n.*scramble\(block\)", report)
    assert all(way in report for way in ("bytes_read()", "BYTES_WRITE(", "vnv: allow("))


@pytest.mark.parametrize("own", [("--strict",), ("--no-check", "--strict")])
def test_strict_makes_the_warning_an_error(lending, tmp_path, own):
    done = lending.compile(tmp_path, source_of(WARNED[:1]), own=own)
    assert done.returncode == 1
    assert re.search(r"error: .* \[unchecked-address\]", done.stderr)
    assert not (tmp_path / "a.o").exists()
    assert lending.compile(tmp_path, source_of(SILENT), own=own).returncode == 0
