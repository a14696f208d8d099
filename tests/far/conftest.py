"""Builds programs over things/things.h: through the launcher, and as plain C."""

from functools import cache
from pathlib import Path

import pytest
from support import RUNTIME, UBSAN, VNVGEN, call, run, runtime_library

THINGS = Path(__file__).with_name("things")


class Things:
    def __init__(self, folder):
        self._folder = folder
        self.includes = (f"-I{folder}/generated", f"-I{RUNTIME}/include", f"-I{THINGS}")
        self.support = cache(self._build_support)
        self.plain_output = cache(self._run_plain)
        run(VNVGEN, "generate", THINGS / "things.h", "-o", folder / "generated")
        (folder / "things_vnv.h").write_text('#include "things.h"\n')
        (folder / "plain.c").write_text("void program(void);\nint main(void) { program(); }\n")

    def launch(self, *words, far=True, **options):
        return call(VNVGEN, "cc", *["--far"] * far, *words, *self.includes, **options)

    def compile(self, source, folder, *compiler, far=True):
        """The object file. There must be no warning."""
        output = folder / f"{Path(source).stem}.o"
        done = self.launch(*compiler, "-c", THINGS / source, "-o", output, far=far)
        assert (done.returncode, done.stderr) == (0, "")
        return output

    def link(self, folder, *words, runtime=UBSAN):
        run("gcc", *runtime, *words, *self.support(runtime), "-lm", "-o", folder / "program")
        return folder / "program"

    def _build_support(self, flags):
        folder = self._folder / f"support{abs(hash(flags))}"
        folder.mkdir()
        own = (THINGS / "main.c", THINGS / "vendor.c", self._folder / "generated/things_vnv.c")
        run("gcc", *flags, *self.includes, "-c", *own, RUNTIME / "drivers/ram.c", cwd=folder)
        return (*sorted(folder.glob("*.o")), runtime_library(flags))

    def _run_plain(self, source):
        includes = (f"-I{self._folder}", f"-I{THINGS}/plain", f"-I{THINGS}")
        sources = (THINGS / source, THINGS / "vendor.c", self._folder / "plain.c")
        run("gcc", *includes, *sources, "-lm", "-o", self._folder / "plain")
        return run(self._folder / "plain")


@pytest.fixture(scope="session")
def things(tmp_path_factory):
    return Things(tmp_path_factory.mktemp("things"))
