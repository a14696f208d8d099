"""Commands and compilation databases as Windows writes them, as far as any system can read them."""

import json
import random
import subprocess

import pytest
from support import VNVGEN, call
from vnvgen.cparse.command import Command
from vnvgen.cparse.compiler import split_command, without_launcher


def test_splitting_undoes_pythons_windows_quoting():
    for seed in range(2000):
        rng = random.Random(seed)
        words = ["".join(rng.choices('a \t\\"', k=rng.randrange(6))) for _ in range(3)]
        assert split_command(subprocess.list2cmdline(words), for_windows=True) == words, seed


def test_a_doubled_quote_inside_quotes_is_a_quote():
    assert split_command('"-DA=""b c""" d', for_windows=True) == ['-DA="b c"', "d"]


@pytest.mark.parametrize(
    ("compiler", "is_c"),
    [(r"C:\c++ 13.2\bin\ARM-NONE-EABI-GCC.EXE", True), ("Clang.Exe", True), ("G++.EXE", False)],
)
def test_a_compiler_is_known_in_any_case(compiler, is_c):
    words = [r"C:\Py\Scripts\VNVGEN.EXE", "cc", "--strict", "ccache.EXE", compiler, "a.c", "-c"]
    command = Command.from_words(without_launcher(words))
    assert (command.program, command.compiles_c) == (["ccache.EXE", compiler], is_c)


def test_a_database_with_backslashes_other_case_and_a_byte_order_mark_is_read(tmp_path):
    (tmp_path / "src").mkdir()
    (tmp_path / "src/main.c").touch()
    compiler = tmp_path / "GCC.EXE"
    compiler.write_text('#!/bin/sh\nprintf "%s\\n" "$@" > "$0.log"\n')
    compiler.chmod(0o755)
    (tmp_path / "src/more.rsp").write_text(r"-Ifrom\\file")
    paths = [r"-IC:\my sdk\include", r"-isystemsub\inc", "-iquote", r"a\b", "-include", r"a\b.h"]
    macro = '-DNAME="it\'s\\n"'
    flags = [*paths, macro, r"@src\more.rsp"]
    words = [r"C:\Py\vnvgen.exe", "cc", str(compiler), *flags, "-c", r"SRC\Main.c"]
    entry = {"directory": ".", "file": r"SRC\Main.c", "command": subprocess.list2cmdline(words)}
    (tmp_path / "compile_commands.json").write_text(json.dumps([entry]), encoding="utf-8-sig")
    done = call(VNVGEN, "check", tmp_path / "src/main.c", "-p", tmp_path)
    assert done.returncode == 0, done.stderr
    wanted = [*(path.replace("\\", "/") for path in paths), macro, "-Ifrom/file"]
    assert (tmp_path / "GCC.EXE.log").read_text().splitlines()[: len(wanted)] == wanted


def test_a_database_from_another_system_is_named_as_such(tmp_path):
    (tmp_path / "main.c").touch()
    entry = {"directory": "C:/p", "file": r"C:\p\main.c", "command": "gcc.exe -c main.c"}
    (tmp_path / "compile_commands.json").write_text(json.dumps([entry]))
    assert "those of Windows" in call(VNVGEN, "check", tmp_path / "main.c", "-p", tmp_path).stderr
