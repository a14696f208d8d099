"""`vnvgen cc` in the place of a compiler: its command lines, outputs, messages and exit codes."""

import os
import re
import shlex
import sys

import pytest
from rewrite.program_builder import HERE, STRICT
from support import RUNTIME, VNVGEN, call, run

COUNTS = """\
#include "model_vnv.h"
#include <stdio.h>
#include <string.h>
void run(void);
void run(void)
{
    node_handle p = node_new();
    strcpy(p->name, "n");
    p->path[book->count++].x += 2;
    history[7].value = p->path[0].x;
    printf("%s%d\\n", p->name, history[7].value);
}
"""
GCC_AND_CLANG = pytest.mark.parametrize("cc", ["gcc", "clang"])


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "a.c").write_text(COUNTS)
    return tmp_path


def succeeds(done):
    assert (done.returncode, done.stderr) == (0, ""), done.stderr


@pytest.mark.parametrize(
    "line",
    [
        "gcc -std=c99 -O2 -D_FORTIFY_SOURCE=2 -fstrict-volatile-bitfields -fconserve-stack",
        "gcc -std=gnu2x -g3 -flto -pipe -Wconversion",
        "gcc -std=c11 -C -P -fno-asm -pedantic-errors -Wc++-compat -Wunused-macros",
        f"gcc -std=gnu17 -isystem {RUNTIME}/include --coverage -save-temps",
        "clang -std=c99 -g3 -Wconversion -Wunused-macros",
        f"clang -std=gnu2x -O1 -isystem{RUNTIME}/include",
    ],
)
def test_a_program_builds_and_runs_with_these_flags(builder, folder, line):
    cc, *flags = line.split()
    succeeds(builder.launch(*STRICT, *flags, "-c", "a.c", cc=cc, cwd=folder))
    link = [flag for flag in flags if flag in ("-flto", "--coverage")]
    assert run(builder.link(folder / "a.o", *link)) == "n2\n"


@pytest.mark.parametrize(
    "line",
    [
        "arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb --specs=nano.specs -Os",
        "riscv64-unknown-elf-gcc -march=rv32imc -mabi=ilp32 --specs=picolibc.specs",
        "avr-gcc -mmcu=atmega2560 -std=gnu11",
    ],
)
@pytest.mark.parametrize("name", ["addresses", "paths"])
def test_cross_compilers_compile_rewritten_programs(builder, tmp_path, line, name):
    cc, *flags = line.split()
    source = HERE / f"programs/{name}.c"
    succeeds(builder.launch(*flags, "-w", "-c", source, cc=cc, cwd=tmp_path))
    assert b"model_heap" in (tmp_path / f"{name}.o").read_bytes()


def test_an_unknown_compiler_and_target_work_behind_another_launcher(builder, folder):
    script = folder / "odd"
    script.write_text('#!/bin/sh\n[ "$1" = -dumpmachine ] && echo odd-elf || exec gcc "$@"\n')
    script.chmod(0o755)
    succeeds(call(VNVGEN, "cc", "env", "A=b.c", script, *builder.includes, "-c", "a.c", cwd=folder))
    assert run(builder.link(folder / "a.o")) == "n2\n"


@GCC_AND_CLANG
@pytest.mark.parametrize(
    "flags",
    ["-MD", "-MMD -MP -o out/b.o", "-MD -MT target -MF out/deps -oout/b.o", "-Wp,-MMD,out/deps"],
)
def test_depfile_is_what_the_compiler_writes(builder, folder, cc, flags):
    (folder / "out").mkdir()

    def depfile():
        (path,) = [*folder.rglob("*.d"), *folder.rglob("deps")]
        text = path.read_text()
        path.unlink()
        return path, text.replace("\\\n", "").split()

    succeeds(builder.launch(*flags.split(), "-c", "a.c", cc=cc, cwd=folder))
    ours = depfile()
    (folder / "a.c").write_text(COUNTS[: COUNTS.index("void")])
    run(cc, *builder.includes, *flags.split(), "-c", "a.c", cwd=folder)
    assert ours == depfile()


@GCC_AND_CLANG
def test_several_sources_can_be_compiled_and_linked_at_once(builder, tmp_path, cc):
    for name in ("one dir", "twö"):
        (tmp_path / name).mkdir()
    (tmp_path / "one dir/a.c").write_text("int f(void);\nvoid run(void) { book->count = 4; f(); }")
    (tmp_path / "twö/a.c").write_text('int f(void) { return printf("%u" END, book->count + g()); }')
    (tmp_path / "plain.inc").write_text("int g(void) { return 1; }\n")
    (tmp_path / "first.h").write_text('#include "model_vnv.h"\n#include <stdio.h>\nint g(void);\n')
    (tmp_path / "inner").write_text("""'-DEND=" \\\\n"' -include first.h\n""")
    (tmp_path / "outer").write_text('@inner\n"one dir/a.c" twö/a.c -x c plain.inc -x none\n')
    objects = [word for word in builder.support() if cc == "gcc" or not str(word).startswith("-")]
    libraries = ["-lubsan"] * (cc == "clang")
    succeeds(builder.launch("@outer", *objects, *libraries, "-o", "app", cc=cc, cwd=tmp_path))
    assert run(tmp_path / "app") == "5 \n"


def test_a_source_on_standard_input_is_rewritten(builder, tmp_path):
    succeeds(builder.launch("-xc", "-c", "-", "-o", "a.o", cwd=tmp_path, input=COUNTS))
    assert run(builder.link(tmp_path / "a.o")) == "n2\n"


def test_a_very_long_command_line_reaches_the_compiler(builder, folder):
    (folder / "flags").write_text("".join(f'"-DNAME_{n}=\\"a b\\""\n' for n in range(3000)))
    succeeds(builder.launch("@flags", "-c", "a.c", cwd=folder))


def test_it_works_as_the_cc_of_a_makefile(builder, folder):
    support = shlex.join(map(str, builder.support()))
    (folder / "Makefile").write_text(
        f"CFLAGS = {shlex.join(builder.includes)}\nLDLIBS = {support}\na: a.o\n"
    )
    run("make", f"CC={VNVGEN} cc gcc", cwd=folder)
    assert run(folder / "a") == "n2\n"


def test_ccache_behind_it_hits_and_the_object_is_reproducible(builder, folder):
    env = {**os.environ, "CCACHE_DIR": str(folder / "cache")}
    objects = []
    for program in (["ccache", "gcc"], ["ccache", "gcc"], ["gcc"]):
        words = (*builder.includes, "-g", "-MD", "-c", "a.c")
        succeeds(call(VNVGEN, "cc", *program, *words, cwd=folder, env=env))
        objects.append((folder / "a.o").read_bytes())
        assert "model.h" in (folder / "a.d").read_text()
        (folder / "a.d").unlink()
    counters = dict(row.split("\t") for row in run("ccache", "--print-stats", env=env).splitlines())
    assert int(counters["direct_cache_hit"]) + int(counters["preprocessed_cache_hit"]) == 1
    assert objects[0] == objects[1] == objects[2]


@pytest.mark.parametrize(
    "words",
    [
        "--version",
        "-E -P a.c",
        "-M a.c",
        "missing.c",
        "-c bad.c",
        "--no-such-flag -c a.c",
        "x.o",
        "",
    ],
)
def test_a_command_with_nothing_to_rewrite_passes_through(builder, folder, words):
    (folder / "bad.c").write_text("int f(void) { return undeclared; }\n")
    ours = builder.launch(*words.split(), cwd=folder)
    theirs = call("gcc", *builder.includes, *words.split(), cwd=folder)
    assert (ours.returncode, ours.stdout, ours.stderr) == (
        theirs.returncode,
        theirs.stdout,
        theirs.stderr,
    )


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["no-such-gcc", "-c", "a.c"], "no-such-gcc"),
        (["no-such-gcc"], "no-such-gcc"),
        (["-c", "a.c"], "come first"),
    ],
)
def test_a_bad_launch_is_explained(folder, words, expected):
    done = call(VNVGEN, "cc", *words, cwd=folder)
    assert done.returncode == 1
    assert expected in done.stderr
    assert "internal" not in done.stderr


@GCC_AND_CLANG
@pytest.mark.parametrize(
    ("flags", "mistake"),
    [
        ("-Wall", "int unused;"),
        ("-Wall -Werror", "int unused;"),
        ("", "p->key  =  p->ttl +  undeclared;"),
        ("", "p->kye = 1;"),
        ("", "p->key = (1;"),
        ("-Wconversion", "p->ttl = p->key;"),
        ("", "\n#warning mind this\n"),
        ("", "\n#error not yet\n"),
    ],
)
def test_messages_are_those_of_plain_c(builder, tmp_path, cc, flags, mistake):
    source = f'#include "model_vnv.h"\nvoid f(node_handle p)\n{{\n    p->at.x++; {mistake}\n}}\n'
    (tmp_path / "a.c").write_text(source)
    ours = builder.launch(*flags.split(), "-c", "a.c", cc=cc, cwd=tmp_path)
    assert (tmp_path / "a.o").exists() == (ours.returncode == 0)
    plain = (f"-I{builder.folder}/plain", f"-I{HERE}/plain")
    theirs = call(cc, *plain, *flags.split(), "-c", "a.c", cwd=tmp_path)

    def own_lines(done):
        return [line for line in done.stderr.splitlines() if re.match(r"a\.c:\d", line)]

    assert own_lines(theirs)
    assert (ours.returncode, own_lines(ours)) == (theirs.returncode, own_lines(theirs))


def test_linker_errors_pass_through(builder, folder):
    done = builder.launch("a.c", cwd=folder)
    assert done.returncode == 1
    assert "undefined reference" in done.stderr


def test_the_checker_comes_first_and_can_be_turned_off(builder, tmp_path):
    source = '#include "model_vnv.h"\nint f(node_handle p) { node_delete(p); return p->key; }\n'
    (tmp_path / "a.c").write_text(source)
    assert "a.c:2:" in builder.launch("-c", "a.c", cwd=tmp_path).stderr
    succeeds(call(VNVGEN, "cc", "--no-check", "gcc", *builder.includes, "-c", "a.c", cwd=tmp_path))


def test_a_warning_about_a_handle_used_as_a_pointer_is_never_dropped(builder, tmp_path):
    (tmp_path / "a.c").write_text('#include "model_vnv.h"\nnode *f(node_handle p) { return p; }\n')
    done = call(VNVGEN, "cc", "--no-check", "gcc", *builder.includes, "-c", "a.c", cwd=tmp_path)
    assert "incompatible" in done.stderr


@pytest.mark.parametrize(
    ("body", "is_parsed"),
    [
        ("int f(int *p) { return *p; }", False),
        (
            '#include "model_vnv.h"\nint f(vnv_config *c) { return model_open(c) + !c->cache; }',
            False,
        ),
        (
            '#include "model_vnv.h"\n#include "links.h"\nint f(void) { return current()->key; }',
            True,
        ),
        ('#include "model_vnv.h"\n#include <system.h>\n', True),
    ],
)
def test_libclang_is_loaded_only_for_handles(builder, tmp_path, body, is_parsed):
    (tmp_path / "a.c").write_text(body + "\n")
    (tmp_path / "links.h").write_text("typedef node_handle link;\nlink current(void);\n")
    (tmp_path / "system.h").write_text("int key(node_handle p) { return p->key; }\n")
    python = (sys.executable, "-X", "importtime", "-m", "vnvgen")
    done = call(*python, "cc", "gcc", *builder.includes, "-isystem.", "-c", "a.c", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert ("ctypes" in done.stderr) == is_parsed
    # Each would slow down every compile.
    assert not [name for name in ("dataclasses", "jinja2", "yaml") if f" {name}\n" in done.stderr]


def test_a_preprocessor_error_shows_no_flag_of_ours(builder, tmp_path):
    (tmp_path / "a.c").write_text('#include "model_vnv.h"\nvoid f(void) { book; }\n#error no\n')
    done = builder.launch("-c", "a.c", cwd=tmp_path)
    assert "#error no" in done.stderr
    assert "unused-command-line-argument" not in done.stderr


def test_a_forgotten_compiler_is_named_as_the_cause(tmp_path):
    (tmp_path / "a.c").touch()
    done = call(VNVGEN, "cc", "a.c", cwd=tmp_path)
    assert done.returncode == 1
    assert "the compiler's name must come first" in done.stderr
