"""Whole programs: on emulated CPUs, with 16-bit int and pointers among them, and in resume mode."""

import pytest
from image.boards import TOOLCHAINS, Boards
from migration.firmware import HERE
from resume.test_host import build_program
from support import VNVGEN, run

SOURCES = HERE / "targets"


@pytest.mark.parametrize("cpu", ["rv32imc", "avr"])
def test_an_update_keeps_its_data_on_an_emulated_cpu(tmp_path, cpu):
    board = TOOLCHAINS / ("board_avr.c" if cpu == "avr" else "board_hosted.c")
    for old, new, files in ("old", "new", ["old.c", "new.c"]), ("rooted", "moved", ["moved.c"]):
        run(VNVGEN, "generate", SOURCES / f"{old}.h", "-o", tmp_path)
        sources = (tmp_path / f"{old}_vnv.c", *(SOURCES / name for name in files), board)
        line = Boards(tmp_path, SOURCES / f"{new}.h").run(cpu, *sources)
        assert line == "0\n", f"{new}: the check in line {line} failed"


def test_collection_and_an_updated_queue_go_on_after_each_power_loss(tmp_path):
    for name in ("old", "new"):
        run(VNVGEN, "generate", SOURCES / f"{name}.h", "-o", tmp_path)
    generated = (tmp_path / "old_vnv.c", tmp_path / "new_vnv.c", f"-I{tmp_path}")
    run(build_program(tmp_path, SOURCES / "resumed.c", *generated))
