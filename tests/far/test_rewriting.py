"""A far file does what plain C does, or it is refused or faults."""

import pytest
from support import ASAN, UBSAN, VNVGEN, run
from targets import gcc_for
from vnvgen.cparse.survey import Survey

STRICT = ("-Wall", "-Wextra", "-Wshadow", "-Werror")


@pytest.mark.parametrize(
    ("compiler", "runtime"),
    [
        ("gcc -O2", UBSAN),
        ("gcc -Os", UBSAN),
        ("clang -O1", UBSAN),
        pytest.param("gcc -O0", UBSAN, marks=pytest.mark.long),
        pytest.param("gcc " + " ".join(ASAN), ASAN, marks=pytest.mark.long),
    ],
)
def test_unusual_constructs_mean_what_they_mean_in_plain_c(things, tmp_path, compiler, runtime):
    built = things.compile("constructs.c", tmp_path, *compiler.split(), *STRICT)
    program = things.link(tmp_path, built, runtime=runtime)
    for cache_size in (1100, 2000, 60000):
        assert run(program, cache_size, env={"ASAN_OPTIONS": "detect_leaks=0"}) == (
            things.plain_output("constructs.c")
        )


@pytest.mark.parametrize("runtime", [UBSAN, ASAN], ids=["ubsan", "asan"])
def test_a_file_that_is_not_far_has_variables_spans_and_the_c_library(things, tmp_path, runtime):
    built = things.compile("not_far.c", tmp_path, "gcc", *runtime, *STRICT, far=False)
    program = things.link(tmp_path, built, runtime=runtime)
    assert run(program, 1100) == things.plain_output("not_far.c")


def test_bad_use_is_a_fault(things, tmp_path):
    built = things.compile("faults.c", tmp_path, "gcc", "-O1", "-w")
    run(things.link(tmp_path, built))


def test_accesses_that_are_sure_to_be_in_ram_stay_as_they_are(things, tmp_path):
    (tmp_path / "ram.c").write_text(
        "#include <stdlib.h>\n#include <string.h>\nstatic int table[9], *cursor = table;\n"
        "static int sum(const int *p, int n) { return n ? *p + sum(p + 1, n - 1) : 0; }\n"
        "int f(int i) { int a[4] = {0}, *p = i ? a : malloc(16); memset(p, 1, 16);\n"
        '  return p[i] + *cursor++ + sum(table, i) + "text"[i] + *(volatile int *)0x4000; }\n'
    )
    built = things.compile(tmp_path / "ram.c", tmp_path, "gcc", "-O0")
    assert "vnv_" not in run("nm", "-u", built)


REFUSED = {
    "int32_t *p = &numbers[3];": "only while a function runs",
    "void f(void) { static char *p = letters; }": "only while a function runs",
    "void f(task_handle t) { t++; }": "handle",
    'void f(void) { __asm__("" : "+m"(boots)); }': "needs RAM",
    "int f(int *p) { int g(void) { return *p; } return g(); }": "libclang cannot read",
}
REFUSED_UNLESS_FAR = [
    "int32_t *f(void) { return numbers; }",
    "char *f(void) { return boss->name; }",
    "char *f(void) { return strchr(letters, 'a'); }",
    "long f(char **end) { return strtol(&letters[1], end, 10); }",
    "int32_t f(void) { return *cells[1].target; }",
    "uint32_t *f(void) { return &boots; }",
]
HEAD = '#include "things_vnv.h"\n#include <stdlib.h>\n#include <string.h>\n'


def launch_text(things, text, *compiler, far):
    words = (*(compiler or ["gcc"]), "-fsyntax-only", "-x", "c", "-")
    return things.launch(*words, far=far, input=text)


@pytest.mark.parametrize("code", REFUSED)
def test_what_cannot_work_in_a_far_file_is_refused(things, code):
    done = launch_text(things, HEAD + code, far=True)
    assert done.returncode == 1
    assert REFUSED[code] in done.stderr


def test_each_refusal_that_far_would_lift_says_so(things):
    text = HEAD + "\n".join(
        code.replace("f(", f"f{n}(") for n, code in enumerate(REFUSED_UNLESS_FAR)
    )
    refused = launch_text(things, text, far=False)
    assert (
        refused.stderr.count("error:") == refused.stderr.count("--far") == len(REFUSED_UNLESS_FAR)
    )
    assert launch_text(things, text, far=True).returncode == 0


def test_a_short_name_is_not_found_in_the_system_headers():
    extern = b"extern struct a_needs_rewriting_ a;\n"
    survey = Survey(b'# 1 "sys.h" 3\nint f(short __a[3]);\n# 1 "app.h"\n' + extern, is_far=True)
    assert survey.arrays == ["a"]
    assert [stretch.is_users for stretch in survey.stretches] == [False, True]


def test_an_access_costs_little_stack_without_optimisation(things, tmp_path):
    (tmp_path / "deep.c").write_text("void f(int *p) { " + "p[0] += p[1]; " * 10 + "}")
    things.compile(tmp_path / "deep.c", tmp_path, "gcc", "-O0", "-fstack-usage")
    (line,) = (each for each in (tmp_path / "deep.su").read_text().split("\n") if ":f\t" in each)
    assert int(line.split("\t")[1]) <= 10 * 24


def test_a_log_of_the_programs_own_may_swap(things, tmp_path):
    def has_runs(declaration):
        loop = "void f(int *p) { while (log(*p) > 0) p++; }"
        (tmp_path / "a.c").write_text(f"{declaration}\n{loop}\n")
        return "vnv_run_" in run(VNVGEN, "rewrite", "--far", tmp_path / "a.c")

    assert has_runs("#include <math.h>")
    assert not has_runs("double log(double);")


def test_qsort_needs_no_header(things):
    text = "void qsort(); int order(); void f(int *p) { qsort(p, 9, sizeof *p, order); }"
    assert launch_text(things, text, "gcc", "-w", far=True).returncode == 0


def test_a_target_with_narrow_pointers_is_refused(things):
    done = launch_text(things, "int f(int *p) { return *p; }", *gcc_for("avr"), far=True)
    assert done.returncode == 1
    assert "needs 32 bits" in done.stderr


def test_the_compilers_warnings_are_about_the_users_code(things):
    text = "int f(int *p)\n{\n    int unused;\n    return *p;\n}\n"
    done = launch_text(things, text, "gcc", "-std=c89", "-Wall", "-pedantic-errors", far=True)
    assert done.returncode == 0
    assert done.stderr.count("warning:") == 1
    assert ":3:9: warning: unused variable" in done.stderr
