"""Whether a callee is far is decided by the function that the linker has really chosen."""

import re

import pytest
from support import call, run

CALLER = """\
#include "things_vnv.h"
#include <stdio.h>
int first(const int32_t *from);
int (*volatile chosen)(const int32_t *) = first;
void never_defined(int32_t *to);
static inline void never_called(int32_t *to) { never_defined(to); }
void program(void)
{
    boss->id = numbers[40] = 6;
    printf("%d %d\\n", first(&boss->id), chosen(&boss->id));
    fflush(stdout);
    printf("%d %d\\n", first(&numbers[40]), chosen(&numbers[40]));
}
"""
DEFINITION = "#include <stdint.h>\n{}int {}(const int32_t *from) {{ return *from + {}; }}\n"
WEAK = "__attribute__((weak)) "


@pytest.fixture(scope="module")
def objects(things, tmp_path_factory):
    folder = tmp_path_factory.mktemp("linking")
    far = {
        "caller": CALLER,
        "far": DEFINITION.format("", "first", 1),
        "far_default": DEFINITION.format(WEAK, "first", 2),
    }
    near = {
        "near": DEFINITION.format("", "first", 3),
        "wrapper": DEFINITION.format("", "__wrap_first", 4),
    }
    for name, text in (far | near).items():
        (folder / f"{name}.c").write_text(text)
    (folder / "plain_default.c").write_text(far["far_default"])  # the same without LTO
    flags = ("gcc", "-O2", "-ffunction-sections", "-flto", "-ffat-lto-objects", "-c")
    done = things.launch(*flags, *(f"{name}.c" for name in far), cwd=folder)
    assert done.returncode == 0, done.stderr
    things.compile(folder / "plain_default.c", folder, "gcc", "-O2")
    run(*flags, *(f"{name}.c" for name in near), cwd=folder)
    run("gcc-ar", "rcs", "libfar.a", "far.o", cwd=folder)
    return folder


@pytest.mark.parametrize(
    ("inputs", "answer", "is_far"),
    [
        ("far.o -fno-lto", 7, True),
        ("libfar.a -fno-lto -Wl,--gc-sections", 7, True),
        ("libfar.a -flto", 7, True),
        ("far.o -fno-lto -fuse-ld=gold -Wl,--gc-sections", 7, True),
        ("plain_default.o -fno-lto", 8, True),
        ("plain_default.o far.o -fno-lto", 7, True),
        ("near.o -fno-lto", 9, False),
        ("plain_default.o near.o -fno-lto", 9, False),
        ("far_default.o near.o -flto", 9, False),
        ("far.o wrapper.o -fno-lto -Wl,--wrap=first", 10, False),
    ],
)
def test_a_far_callee_gets_far_pointers_and_any_other_ram(
    things, objects, tmp_path, inputs, answer, is_far
):
    words = [word if word.startswith("-") else objects / word for word in inputs.split()]
    done = call(things.link(tmp_path, objects / "caller.o", *words))
    assert done.stdout == f"{answer} {answer}\n" * (2 if is_far else 1)
    assert bool(re.match("vnv: (first|chosen): a far pointer", done.stderr)) == (not is_far)


@pytest.mark.parametrize("flags", ["-O0", "-O2 -flto"])
def test_a_near_file_can_hand_an_arenas_functions_to_a_far_library(things, tmp_path, flags):
    (tmp_path / "library.c").write_text(
        "#include <stddef.h>\n"
        "int churn(void *(*resize)(void *, size_t), void (*release)(void *))\n"
        "{ int *p = resize(0, 4); *p = 7; p = resize(p, 400); int n = *p; release(p); return n; }\n"
    )
    (tmp_path / "user.c").write_text(
        '#include "things_vnv.h"\n#include <stdio.h>\n'
        "int churn(void *(*resize)(void *, size_t), void (*release)(void *));\n"
        'void program(void) { printf("%d", churn(pool_realloc, pool_free)); }\n'
    )
    library = things.compile(tmp_path / "library.c", tmp_path, "gcc", *flags.split())
    user = things.compile(tmp_path / "user.c", tmp_path, "gcc", *flags.split(), far=False)
    assert run(things.link(tmp_path, library, user, "-Wl,--gc-sections")) == "7"
