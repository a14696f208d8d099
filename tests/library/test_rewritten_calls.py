"""However a far file declares and spells the C library's functions, it prints what plain C does."""

from pathlib import Path

import pytest
from support import FAST, RUNTIME, VNVGEN, build, call, run
from targets import gcc_for, link_for_rv32, run_on_rv32

HERE = Path(__file__).parent
BOOT = HERE / "programs/boot.c"
WITH_HEADERS = HERE / "programs/with_headers.c"
STRICT = ("-Wall", "-Wextra", "-Wshadow", "-Wredundant-decls", "-Wmissing-prototypes", "-Werror")

OWN_DECLARATIONS = r"""
char *strcpy();
int strlen(char *);
int printf(const char *, ...);
void *memset(void *, int, unsigned);
char *strdup(const char *), *shorten();
struct list { int length; };
int remove(struct list *);
char *strndup(const char *text, __SIZE_TYPE__ size) { return size ? "also its own" : ""; }
static int strcmp(const char *left, const char *right) { return left[1] - right[1]; }

void run(char *text, struct list *list)
{
    extern char *strchr(), *index();
    extern long strtol();
    char *(*copy)() = strcpy;
    memset(text, '7', 300);
    copy(text + 300, "x 12");
    __builtin_memcpy(text + 2, "abcd", 4);
    __builtin___strcpy_chk(text + 400, text + 290, (unsigned long)-1);
    printf("%d %d %s\n", strlen(text) - 400 < 0, (int)__builtin_strlen(text), strchr(text, 'x'));
    printf("%ld %d %.9s\n", strtol(index(text, ' '), (char **)0, 10), atoi(text + 302), text);
    printf("%d %d %s\n", remove(list), strcmp(text, text + 2), strdup(text + 400));
    puts(text + 400);
    puts(shorten(text));
    __builtin_printf("%s\n", text + 295);
}
"""
OWN_DEFINITIONS = """
#include <string.h>
char *shorten(const char *text) { return strndup(text, 2); }
struct list { int length; };
int remove(struct list *list) { return --list->length; }
char *strdup(const char *text) { return *text ? "the program's own" : ""; }
"""

NAMES_AND_STREAMS = r"""
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void run(char *text, int *numbers)
{
    char *first = strcpy(text + 120, "a name that crosses chunks");
    char *second = strcpy(text + 150, "another");
    char *joined;
    FILE *file = fopen(first, strcpy(text + 160, "w"));
    fprintf(file, "41 %s\n", second);
    fclose(file);
    printf("%d\n", rename(first, second));
    if (!freopen("another", "r", stdin) || scanf("%d ", numbers) != 1 || !fgets(text, 99, stdin))
        abort();
    printf("%d %s%d\n", *numbers, text, remove(second));
    if (asprintf(&joined, "%s+%s", second, getenv(strcpy(text, "PATH"))) < 0)
        abort();
    fflush(stdout);
    dprintf(1, "%s %s\n", joined, first);
    errno = EDOM;
    perror(first);
}
"""


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    folder = tmp_path_factory.mktemp("generated")
    run(VNVGEN, "generate", HERE / "regions.h", "-o", folder)
    return folder


def far_boot(generated):
    sources = (BOOT, generated / "regions_vnv.c", RUNTIME / "drivers/ram.c")
    return ("-DFAR", f"-I{generated}", f"-I{HERE}", *sources)


def compile_far(folder, compiler, *sources):
    for source in sources:
        done = call(VNVGEN, "cc", "--far", *compiler, "-c", source, cwd=folder)
        assert (done.returncode, done.stderr) == (0, "")
    return [folder / f"{source.stem}.o" for source in sources]


def printed(program):
    done = call(program, cwd=program.parent)
    assert done.returncode == 0, done.stderr
    return done.stdout + done.stderr


def compare_with_plain_c(folder, generated, compiler, *sources):
    run(*compiler, "-c", *sources, cwd=folder)
    run("gcc", BOOT, *folder.glob("*.o"), "-o", folder / "plain")
    objects = compile_far(folder, compiler, *sources)
    far = build(folder / "far", "-O0", *far_boot(generated), *objects, flags=FAST)
    assert printed(far) == printed(folder / "plain")


def long(*values):
    return [pytest.param(value, marks=pytest.mark.long) for value in values]


@pytest.mark.parametrize(
    "compiler",
    [
        "gcc -O2 -std=c89 -pedantic",
        "clang -O2 -D_FORTIFY_SOURCE=2",
        *long(
            "gcc -O0",
            "gcc -Os -fno-builtin",
            "gcc -O2 -D_FORTIFY_SOURCE=3",
            "gcc -O3 -std=c2x -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64",
            "clang -Os -std=c89 -pedantic",
            "clang -O2 -D_FORTIFY_SOURCE=3 -D_GNU_SOURCE",
        ),
    ],
)
def test_calls_by_the_library_s_headers(tmp_path, generated, compiler):
    compare_with_plain_c(tmp_path, generated, (*compiler.split(), *STRICT), WITH_HEADERS)


@pytest.mark.parametrize("compiler", ["gcc -O2", *long("gcc -O0", "clang -O2")])
def test_calls_by_the_program_s_own_declarations(tmp_path, generated, compiler):
    sources = (tmp_path / "declares.c", tmp_path / "defines.c")
    sources[0].write_text(OWN_DECLARATIONS)
    sources[1].write_text(OWN_DEFINITIONS)
    options = (
        "-w",
        "-std=gnu89",
        "-fno-builtin-strcmp",
        "-fno-builtin-strdup",
        "-fno-builtin-strndup",
    )
    compare_with_plain_c(tmp_path, generated, (*compiler.split(), *options), *sources)


@pytest.mark.parametrize("compiler", ["gcc -Os", *long("clang -O2 -D_FORTIFY_SOURCE=2")])
def test_names_and_standard_streams(tmp_path, generated, compiler):
    (tmp_path / "names.c").write_text(NAMES_AND_STREAMS)
    compare_with_plain_c(tmp_path, generated, compiler.split(), tmp_path / "names.c")


@pytest.mark.long
@pytest.mark.parametrize("options", ["-O2", "-Os -D_FORTIFY_SOURCE=2"])
def test_picolibc_on_emulated_rv32(tmp_path, generated, options):
    compiler = (*gcc_for("rv32imc"), *options.split(), *STRICT)
    far = (*compile_far(tmp_path, compiler, WITH_HEADERS), *RUNTIME.glob("src/*.c"))
    plain = link_for_rv32(tmp_path, tmp_path / "plain", BOOT, WITH_HEADERS)
    found = run_on_rv32(link_for_rv32(tmp_path, tmp_path / "far", *far_boot(generated), *far))
    assert found == run_on_rv32(plain)


@pytest.mark.long
@pytest.mark.parametrize("options", ["-O2", "-Os -D_FORTIFY_SOURCE=2"])
def test_newlib_nano_links_for_cortex_m4(tmp_path, generated, options):
    compiler = (*gcc_for("cortex-m4"), "--specs=nano.specs", *options.split())
    far = (*compile_far(tmp_path, (*compiler, *STRICT), WITH_HEADERS), *RUNTIME.glob("src/*.c"))
    others = ("--specs=nosys.specs", f"-I{RUNTIME}/include", *far_boot(generated))
    run(*compiler, *others, *far, "-o", tmp_path / "far")
