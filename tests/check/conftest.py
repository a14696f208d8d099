"""Fixtures that let a test hand C source over model.h to the checker."""

from pathlib import Path

import pytest
from support import RUNTIME, VNVGEN, run
from vnvgen.cparse.command import Command
from vnvgen.cparse.survey import Survey
from vnvgen.cparse.unit import Unit

HEADERS = ("assert.h", "stdio.h", "stdlib.h", "string.h")


@pytest.fixture(scope="session")
def flags(tmp_path_factory):
    """Makes model.h's interface and the usual headers visible, without adding lines to a case."""
    folder = tmp_path_factory.mktemp("model")
    for schema in ("model.h", "stored.h"):  # a case that wants the second includes it
        run(VNVGEN, "generate", Path(__file__).with_name(schema), "-o", folder)
    includes = [word for name in ("model_vnv.h", *HEADERS) for word in ("-include", name)]
    return [f"-I{folder}", f"-I{RUNTIME}/include", *includes]


@pytest.fixture
def parse(flags, tmp_path):
    """Parses a file, or source text, in this process."""

    def parse(source, *more_flags, cc="gcc"):
        if isinstance(source, str):
            (tmp_path / "case.c").write_text(source)
            source = tmp_path / "case.c"
        command = Command([cc], [*flags, *more_flags])
        done = command.preprocess(str(source))
        assert done.returncode == 0, done.stderr.decode()
        return Unit(Survey(done.stdout, is_far=command.is_far), command)

    return parse
