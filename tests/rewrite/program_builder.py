"""Builds programs over model.h twice: through the launcher, and as plain C."""

from pathlib import Path

from support import RUNTIME, UBSAN, VNVGEN, call, run, runtime_library

HERE = Path(__file__).parent
STRICT = ("-Wall", "-Wextra", "-Wpedantic", "-Wshadow", "-Werror")


class ProgramBuilder:
    def __init__(self, folder):
        self.folder = folder
        self.generated = folder / "generated"
        self.includes = (f"-I{self.generated}", f"-I{RUNTIME}/include")
        run(VNVGEN, "generate", HERE / "model.h", "-o", self.generated)
        (folder / "plain").mkdir()
        (folder / "plain/model_vnv.h").write_text(f'#include "{HERE}/plain/interface.h"\n')
        self._support = {}

    def support(self, flags=UBSAN):
        """What a rewritten program links with. The runtime's own flags are `flags`."""
        if flags not in self._support:
            folder = self.folder / f"support{len(self._support)}"
            folder.mkdir()
            sources = (HERE / "main.c", self.generated / "model_vnv.c", RUNTIME / "drivers/ram.c")
            run("gcc", *flags, *self.includes, "-c", *sources, cwd=folder)
            self._support[flags] = (*sorted(folder.glob("*.o")), runtime_library(flags), *flags[2:])
        return self._support[flags]

    def launch(self, *arguments, cc="gcc", **options):
        return call(VNVGEN, "cc", cc, *self.includes, *arguments, **options)

    def link(self, *objects, runtime=UBSAN):
        program = Path(objects[0]).with_suffix("")
        run("gcc", *objects, *self.support(runtime), "-o", program)
        return program

    def rewritten_output(self, source, folder, *flags, cc="gcc", runtime=UBSAN, nodes=3):
        done = self.launch(*flags, "-c", source, "-o", folder / "rewritten.o", cc=cc)
        assert (done.returncode, done.stderr) == (0, ""), done.stderr
        program = self.link(folder / "rewritten.o", runtime=runtime)
        return run(program, nodes)

    def plain_output(self, source, folder, *flags, cc="gcc"):
        includes = (f"-I{self.folder}/plain", f"-I{HERE}/plain")
        run(cc, *flags, *includes, source, HERE / "plain/main.c", "-o", folder / "plain")
        return run(folder / "plain")
