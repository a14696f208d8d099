"""Under AddressSanitizer, code in another file may touch what was lent, and nothing else."""

import pytest
from support import ASAN, run

LIBRARY = """
void poke(void *at, const int *offset) { ((volatile char *)at)[*offset] ^= 1; }
void poke_const(const void *at, const int *offset) { poke((void *)at, offset); }
void peek(const void *at, const int *offset) { (void)((const volatile char *)at)[*offset]; }
"""
# The statement, with CALL for the function; and the size of what it lends.
LOANS = [
    ("CALL(&bytes[128], &offset)", 1),
    ("CALL(&bytes[131], &offset)", 1),
    ("CALL(&bytes[255], &offset)", 1),
    ("CALL(&plan[15], &offset)", 8),
    ("CALL(&plan[3].y, &offset)", 4),
    ("CALL(&state->first, &offset)", 4),
    ("CALL(state->after, &offset)", 7),
    ("BYTES_WRITE(w, 131); CALL(w, &offset)", 1),
    ("STORE_WRITE_FIELD(w, state, after); CALL(w, &offset)", 7),
    ("BYTES_READ(r, 200); poke(&bytes[140], &(int){0}); CALL(&bytes[139], &offset)", 1),
]
OFFSETS = [-140, -9, -8, -1, 0, 1, 3, 4, 6, 7, 8, 16, 25]
MAIN = """
#include <sys/wait.h>
/* An integer would be taken for a size, and more would be lent. */
void poke(void *at, const int *offset), poke_const(const void *at, const int *offset);
void peek(const void *at, const int *offset);
static int offset;
static void lend(int loan)
{
    switch (loan) { %s }
}
int main(void)
{
    static const int offsets[] = {%s};
    start();
    for (int i = 0; i < 400; i++)
        bytes[i] = 0;
    for (int loan = 0; loan < %d; loan++)
        for (size_t i = 0; i < sizeof offsets / sizeof *offsets; i++) {
            int status;
            offset = offsets[i];
            if (!fork())
                lend(loan), _exit(0);
            wait(&status);
            printf("%%d\\n", WEXITSTATUS(status));
            fflush(stdout);
        }
}
"""


def caught(lending, folder, function, library_flags):
    """For each loan and offset, whether the sanitizer stopped the program."""
    (folder / "library.c").write_text(LIBRARY)
    run("gcc", *library_flags, "-c", "library.c", cwd=folder)
    calls = (loan.replace("CALL", function) for loan, _ in LOANS)
    cases = "".join(f"case {n}: {{ {call}; }} break;\n" for n, call in enumerate(calls))
    source = MAIN % (cases, ", ".join(map(str, OFFSETS)), len(LOANS))
    program = lending.under_asan(folder, source, folder / "library.o")
    options = "symbolize=0:detect_leaks=0:exitcode=9:print_legend=0"
    statuses = iter(run(program, env={"ASAN_OPTIONS": options}).split())
    return {(loan, size, at): next(statuses) == "9" for loan, size in LOANS for at in OFFSETS}


def mismatches(results, expected):
    """The cases that differ from `expected`. Where that gives None, either way is fine."""
    return [case for case, is_caught in results.items() if expected(*case) not in (is_caught, None)]


def test_every_write_outside_is_caught(lending, tmp_path):
    results = caught(lending, tmp_path, "poke", ASAN)
    assert mismatches(results, lambda _, size, at: not 0 <= at < size) == []


def test_every_read_outside_is_caught_but_within_eight_bytes_in_front(lending, tmp_path):
    results = caught(lending, tmp_path, "peek", ASAN)
    assert (
        mismatches(results, lambda _, size, at: None if -8 < at < 0 else not 0 <= at < size) == []
    )


@pytest.mark.parametrize("function", ["poke", "poke_const"])
def test_a_library_without_the_sanitizer_is_caught_nearby(lending, tmp_path, function):
    def expected(loan, size, at):
        if 0 <= at < size:
            return function == "poke_const" and "_WRITE" not in loan
        return True if -16 <= at < size + 16 else None

    assert mismatches(caught(lending, tmp_path, function, ()), expected) == []
