"""vnv's headers and generated code draw no warning that the user's own code does not."""

import re
from pathlib import Path

import pytest
from support import RUNTIME, VNVGEN, call

HERE = Path(__file__).parent

GCC = """-Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wcast-qual -Wcast-align
    -Wundef -Wredundant-decls -Wmissing-declarations -Wswitch-enum -Wswitch-default -Wpadded
    -Waggregate-return -Wdouble-promotion -Wlogical-op -Wstrict-aliasing=2 -Wstrict-overflow=5
    -Wvla -Wwrite-strings -Wsuggest-attribute=noreturn -Wunused-macros -Wformat=2
    -Wsuggest-attribute=pure -Wsuggest-attribute=const"""
GCC_8 = """-Wcast-align=strict -Wnull-dereference -Wduplicated-cond -Wduplicated-branches
    -Wsuggest-attribute=cold -Wsuggest-attribute=malloc"""
GCC_C = """-Wdeclaration-after-statement -Wmissing-prototypes -Wstrict-prototypes -Wc++-compat
    -Wbad-function-cast -Wnested-externs -Wold-style-definition -Wjump-misses-init"""
GCC_CXX = "-Wold-style-cast -Wzero-as-null-pointer-constant -Wuseless-cast -Wredundant-tags"
CLANG = "-Weverything -Wno-c++98-compat-pedantic"
COMPILERS = {
    "gcc -std=c99 -O2": f"{GCC} {GCC_8} {GCC_C}",
    "gcc -std=c2x -O0": f"{GCC} {GCC_8} {GCC_C}",
    "arm-none-eabi-gcc -std=c11 -Os -mcpu=cortex-m0": f"{GCC} {GCC_8} {GCC_C}",
    "avr-gcc -std=c11 -Os -mmcu=atmega2560": f"{GCC} {GCC_C} -Wno-attributes",
    "g++ -xc++ -std=c++11 -O2": f"{GCC} {GCC_8} {GCC_CXX}",
    "clang -std=c99": CLANG,
    "clang++ -xc++ -std=c++17": CLANG,
}

AGEING = """\
#include "kinds.h"
#if __GNUC__ == 5
#define OLD_ENUMERATOR
#else
#define OLD_ENUMERATOR __attribute__((deprecated))
#endif
typedef enum gear { SLOW OLD_ENUMERATOR, FAST } gear;
typedef int ticks __attribute__((deprecated));
typedef struct VNV_OBJECT {
    int period __attribute__((deprecated)) VNV_DEFAULT(2);
    char label[4] __attribute__((deprecated));
    unsigned mode : 2 __attribute__((deprecated));
    gear speed VNV_DEFAULT(SLOW);
    ticks waited;
    volatile int live;
    long double scale VNV_DEFAULT(1.5);
} older;
typedef struct VNV_OBJECT __attribute__((deprecated)) gone { int a; } gone;
VNV_ARRAY(ticks, times, 10);
"""
USE = """\
extern int size, heap, line;
#include "kinds_vnv.h"
int use(everything_handle one, note_handle other, unsigned i);
int use(everything_handle one, note_handle other, unsigned i)
{
    vnv_status tried;
    VNV_ATOMIC(&kinds_heap);
    EVERYTHING_READ(idle, one);
    EVERYTHING_WRITE(whole, one);
    EVERYTHING_TRY_READ(maybe, one, &tried);
    EVERYTHING_WRITE_FIELD(number, one, i32);
    EVERYTHING_WRITE_FIELD(cube, one, cube);
    NOTE_WRITE_FIELD(text, other, text);
    NOTE_SCOPED(scoped, 3);
    CELL_SCOPED(spare);
    TRACK_READ(place, i);
    GRID_WRITE(square, i, 2);
#ifdef OLDER_READ
    OLDER_SCOPED(old);
    OLDER_WRITE_FIELD(live, old, live);
    *live = 1;
#endif
    *number = maybe ? maybe->i8 : place->x;
    cube[1][1][1] = *square = whole->u16;
    everything_set_labels_string(one, i, text);
    everything_set_low(one, i);
    VNV_DROP(whole);
    return note_get_author(scoped) == 1 ? track_get(i).x : 0; /* the user's own */
}
"""


def warnings_of(*command):
    """Each as the name of its file, its line and its option."""
    done = call(*command, f"-I{RUNTIME}/include", "-Iout", "-S", "-o", "out/code.s")
    assert done.returncode == 0, done.stderr
    found = re.findall(r"^(\S+):(\d+):\d+: warning: .*?(?:\[(-W\S+)\])?$", done.stderr, re.M)
    return {(Path(file).name, int(line), option) for file, line, option in found}


@pytest.fixture
def ageing(write, generate):
    write("base.h", (HERE / "kinds.h").read_text())
    return generate(write("kinds.h", AGEING.replace("kinds.h", "base.h")))


@pytest.mark.parametrize("spelling", ["header", "yaml"])
@pytest.mark.parametrize("compiler", COMPILERS)
def test_only_the_users_own_code_draws_warnings(request, write, generate, compiler, spelling):
    is_yaml = spelling == "yaml"
    _, tables = generate(HERE / "kinds.yaml") if is_yaml else request.getfixturevalue("ageing")
    command = [*compiler.split(), *COMPILERS[compiler].split()]
    found = warnings_of(*command, write("use.c", USE))
    if "++" not in compiler:
        found |= warnings_of(*command, tables)
    found = {each for each in found if each[0] not in ("kinds.h", "base.h")}
    assert found <= {("use.c", USE.count("\n") - 1, "-Waggregate-return")}


USE_VALUES = """\
#include "values_vnv.h"
void *use(void);
void *use(void)
{
    BOOTS_READ(count);
    TREE_WRITE(top);
    NAMES_READ(name, 1);
    NODE_WRITE_FIELD(text, first, name);
    *text = *name;
    names_set(2, node_get_name(first));
    return *top = pool_malloc(*count);
}
"""


@pytest.mark.parametrize("compiler", [each for each in COMPILERS if "avr" not in each])
def test_variables_arenas_and_pointers_draw_no_warning(write, generate, compiler):
    """Nor does a huge variable draw any about the stack, unless it is passed by value."""
    _, tables = generate(HERE / "values.yaml")
    command = [*compiler.split(), *COMPILERS[compiler].split(), "-Wframe-larger-than=500"]
    command += [] if "clang" in compiler else ["-Wlarger-than=2000", "-Wstack-usage=500"]
    assert warnings_of(*command, write("use.c", USE_VALUES)) == set()
    assert "++" in compiler or warnings_of(*command, tables) == set()


@pytest.mark.parametrize("launcher", [(), (VNVGEN, "cc")])
@pytest.mark.parametrize("compiler", ["gcc", "clang"])
def test_the_users_own_warnings_still_show(write, ageing, compiler, launcher):
    lines = [
        '#include "kinds_vnv.h"',
        "int guarded(older_handle h) { OLDER_READ(r, h); return r->period; }",
        "int got(older_handle h) { return older_get_period(h); }",
        "void set(older_handle h) { older_set_mode(h, 1); }",
        "void field(older_handle h) { OLDER_WRITE_FIELD(p, h, period); }",
        "int late(int a) { a++; int b = a; return b; }",
        "int plain(older_handle h) { return h->period; }" if launcher else "",
    ]
    use = write("use.c", "\n".join(lines))
    found = warnings_of(*launcher, compiler, "-Wdeclaration-after-statement", use)
    wanted = {(line, "-Wdeprecated-declarations") for line in (2, 3, 4, 5, 7) if lines[line - 1]}
    wanted.add((6, "-Wdeclaration-after-statement"))
    assert {each[1:] for each in found if each[0] == "use.c"} == wanted
    assert ("kinds.h", 14, "-Wdeprecated-declarations") in found  # `ticks waited;`


@pytest.mark.parametrize("compiler", COMPILERS)
def test_the_public_headers_draw_no_warning(write, compiler):
    hosted = () if compiler.startswith(("gcc", "g++", "clang")) else ("file.h", "posix.h")
    names = [path.name for path in RUNTIME.glob("include/vnv/*.h") if path.name not in hosted]
    use = write("out/use.c", "".join(f"#include <vnv/{name}>\n" for name in sorted(names)))
    assert warnings_of(*compiler.split(), *COMPILERS[compiler].split(), use) == set()
