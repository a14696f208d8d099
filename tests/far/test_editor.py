"""An editor that defines VNV_PARSE_VIEW finds no error in far files, variables and spans."""

import json
import shutil
from pathlib import Path

import pytest
from support import call


@pytest.mark.parametrize("source", ["constructs.c", "not_far.c"])
def test_clangd_reads_a_far_file(things, tmp_path, source):
    shutil.copy(Path(__file__).with_name("things") / source, tmp_path)

    def errors(*flags):
        words = ["gcc", *things.includes, *flags, "-c", source]
        entry = {"directory": str(tmp_path), "file": source, "arguments": words}
        (tmp_path / "compile_commands.json").write_text(json.dumps([entry]))
        report = call("clangd", f"--check={source}", "--check-lines=1", cwd=tmp_path).stderr
        return [line for line in report.splitlines() if line.startswith("E[")]

    assert errors("-DVNV_PARSE_VIEW") == []
    assert errors()
