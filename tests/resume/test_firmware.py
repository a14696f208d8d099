"""Real firmware in QEMU, on a supply that fails at seeded instants, with and without warning."""

import re
import sys
from fractions import Fraction
from functools import cache

import pytest
from pages import play
from projects import environment
from support import ASSERTIONS, ROOT, RUNTIME, VNVGEN, WARNINGS, call, run

EXAMPLE = ROOT / "examples/intermittent"
STRESS = ROOT / "tests/resume/firmware"
sys.path.insert(0, str(EXAMPLE))

from emulator import BOARDS, NEVER, Device, FirmwareError, Supply, build  # noqa: E402


def digits_of_pi(count):
    """By Machin's formula, which has nothing in common with the firmware's way."""

    def arctan_of_inverse(n):
        return sum(Fraction((-1) ** k, (2 * k + 1) * n ** (2 * k + 1)) for k in range(count))

    return str(int((16 * arctan_of_inverse(5) - 4 * arctan_of_inverse(239)) * 10 ** (count - 1)))


class Toolchain:
    """The example built by CMake, and the test firmware linked with the same runtime."""

    def __init__(self, board, folder):
        self.board, self.folder = board, folder
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("PATH", environment()["PATH"])
            patch.setenv("CFLAGS", " ".join((*WARNINGS, ASSERTIONS)))
            self.example = build(board, folder)
        self.settings = (EXAMPLE / f"board/{board}.cmake").read_text()
        self.cc = self.setting("CMAKE_C_COMPILER")[0]
        self.flags = [*self.setting("CMAKE_C_FLAGS_INIT"), *WARNINGS, f"-I{RUNTIME}/include"]
        run(VNVGEN, "generate", STRESS / "stress.h", "-o", folder)

    def setting(self, name):
        return re.search(rf'set\({name} "?([^")]*)', self.settings)[1].split()

    def link(self, source, generated, name, *flags):
        """Returns the image, and leaves the ELF file beside it."""
        elf = self.folder / name
        flags = (*self.flags, "-O2", "-DVNV_NO_MIGRATION", f"-I{generated.parent}", *flags)
        includes = (f"-I{EXAMPLE}", f"-I{EXAMPLE}/board")
        run(VNVGEN, "cc", self.cc, *flags, *includes, "-c", source, "-o", f"{elf}.o")
        port = self.setting("BOARD_PORT")[0]
        board = (EXAMPLE / "board/board.c", EXAMPLE / f"board/{port}.c")
        inputs = (f"{elf}.o", generated, RUNTIME / f"ports/{port}/cpu.c", *board)
        linking = (*self.setting("CMAKE_EXE_LINKER_FLAGS_INIT"), f"-T{EXAMPLE}/board/firmware.ld")
        library = self.folder / "libpi_vnv.a"
        run(self.cc, *flags, *linking, "-Wl,--gc-sections", *inputs, library, "-o", elf)
        run(self.cc.replace("gcc", "objcopy"), "-O", "binary", elf, f"{elf}.bin")
        return elf.with_suffix(".bin")

    def stress(self, resumes):
        image = self.folder / f"stress{int(resumes)}.bin"
        if not image.exists():
            generated = self.folder / "stress_vnv.c"
            self.link(STRESS / "stress.c", generated, image.stem, f"-DRESUME={int(resumes)}")
        return image


@pytest.fixture(scope="module")
def toolchain(tmp_path_factory):
    return cache(lambda board: Toolchain(board, tmp_path_factory.mktemp(board)))


def check_resumed(boots):
    """Once a checkpoint is complete, main() never starts again; and no warning goes unanswered."""
    first = next(number for number, boot in enumerate(boots) if boot.persists)
    assert not any(boot.has_started for boot in boots[first + 1 :])
    for boot in boots[:-1]:
        if boot.supply.reserve == boot.supply.writes == NEVER:
            assert len(boot.persists) == 1 + boot.supply.recoveries, boot


def cut_stress(tools, resumes, folder, seed, least_cuts):
    firmware = tools.stress(resumes)
    steady = Device(tools.board, firmware, folder, seed).boot(Supply())
    pace = Supply(200_000, NEVER, recoveries=NEVER)
    dipping = Device(tools.board, firmware, folder, seed).boot(pace)
    assert dipping.answer == steady.answer is not None

    length = len(dipping.persists) * pace.instructions
    boots = list(Device(tools.board, firmware, folder, seed).run_to_the_end(length // least_cuts))
    assert boots[-1].answer == steady.answer
    assert len(boots) > least_cuts
    if resumes:
        check_resumed(boots)
    else:
        assert all(boot.has_started for boot in boots if boot.supply.writes == NEVER)


MODES = pytest.mark.parametrize("resumes", [True, False], ids=["resume", "restart"])


@pytest.mark.parametrize(("board", "resumes"), [("rv32", False), ("cortex_m0", True)])
def test_a_cut_run_gives_the_answer_of_an_uncut_one(toolchain, board, resumes, tmp_path):
    cut_stress(toolchain(board), resumes, tmp_path, seed=1, least_cuts=30)


@pytest.mark.long
@MODES
@pytest.mark.parametrize("seed", [2, 3])
@pytest.mark.parametrize("board", BOARDS)
def test_a_run_with_many_more_cuts_gives_the_same_answer(toolchain, board, resumes, seed, tmp_path):
    cut_stress(toolchain(board), resumes, tmp_path, seed, least_cuts=500)


@pytest.mark.parametrize(
    ("board", "flag"), [("rv32", "-O0"), ("cortex_m0", "-O0"), ("cortex_m4", "-flto")]
)
def test_the_ports_do_not_depend_on_the_optimiser(toolchain, board, flag, tmp_path):
    run(VNVGEN, "generate", EXAMPLE / "pi.h", "-o", tmp_path)
    firmware = toolchain(board).link(EXAMPLE / "main.c", tmp_path / "pi_vnv.c", "variant", flag)
    boots = list(Device(board, firmware, tmp_path, 2).run_to_the_end(16_000_000))
    assert boots[-1].answer == digits_of_pi(400)
    check_resumed(boots)


@pytest.mark.parametrize("board", BOARDS)
def test_the_example_computes_pi(toolchain, board, tmp_path):
    boots = list(Device(board, toolchain(board).example, tmp_path, 1).run_to_the_end(8_000_000))
    assert boots[-1].answer == digits_of_pi(400)
    assert len(boots) > 15
    check_resumed(boots)


@pytest.mark.parametrize("board", BOARDS)
def test_another_build_starts_afresh(toolchain, board, tmp_path):
    device = Device(board, toolchain(board).example, tmp_path, 1)
    assert device.boot(Supply(300_000, NEVER)).has_started
    assert not device.boot(Supply(300_000, NEVER)).has_started

    # One letter of a message differs; every address is the same.
    image = device.firmware.read_bytes()
    device.firmware = tmp_path / "update.bin"
    device.firmware.write_bytes(image.replace(b"CPU exception", b"CPU Exception"))
    boot = device.boot(Supply())
    assert boot.has_started
    assert boot.answer == digits_of_pi(400)


# The values of `scenario` in firmware/vectors.c, and the step at which each is refused.
WIRINGS = {
    "direct": None,
    "wrapper": None,
    "wrapper while masked": None,
    "handler that returns": "checkpoint",
    "endless loop": "checkpoint",
    "breakpoint": "checkpoint",
    "context switch": "checkpoint",
    "no handler": "checkpoint",
    "table moved after opening": "checkpoint",
    "forgotten on waking": "fault",
    "no on_persisted": "fault",
    "persists from the main loop": None,
}


@pytest.mark.parametrize(("board", "flag"), [("cortex_m0", "-O0"), ("cortex_m4", "-O2")])
def test_a_pendsv_vector_that_leads_elsewhere_is_refused(toolchain, board, flag, tmp_path):
    run(VNVGEN, "generate", EXAMPLE / "pi.h", "-o", tmp_path)
    firmware = toolchain(board).link(STRESS / "vectors.c", tmp_path / "pi_vnv.c", "vectors", flag)
    for number, (name, step) in enumerate(WIRINGS.items()):
        variant = tmp_path / "variant.bin"
        chosen = b"scenario %c" % (ord("0") + number)
        variant.write_bytes(firmware.read_bytes().replace(b"scenario ?", chosen))
        device = Device(board, variant, tmp_path, 1)
        if step is None or name == "forgotten on waking":
            assert device.boot(Supply(20_000, NEVER)).persists, name
        if step is None:
            boot = device.boot(Supply())
            assert (boot.has_started, boot.answer) == (False, "resumed"), name
            continue
        with pytest.raises(FirmwareError, match=f"{step}: .*PendSV_Handler"):
            device.boot(Supply(20_000, NEVER))


def test_firmware_in_restart_mode_links_no_resume_code(toolchain):
    def symbols(resumes):
        return run("arm-none-eabi-nm", toolchain("cortex_m4").stress(resumes).with_suffix(""))

    for name in ("vnv_save_context", "vnv_wake", "vnv_context_write"):
        assert name in symbols(True)
        assert name not in symbols(False)


@pytest.mark.long
def test_the_example_runs_with_one_command():
    done = call(EXAMPLE / "run", "--seed", 1, env=environment())
    assert done.returncode == 0, done.stdout + done.stderr
    assert "3.14159265358979" in done.stdout
    assert "The same as on steady power" in done.stdout


def test_the_manual_does_what_it_shows(toolchain, tmp_path):
    assert len(play(ROOT / "docs/power-failure.md", tmp_path)) == 3
    run(VNVGEN, "generate", tmp_path / "app.h", "-o", tmp_path)
    for name in ("restart", "resume"):
        firmware = toolchain("rv32").link(tmp_path / f"{name}.c", tmp_path / "app_vnv.c", name)
        device = Device("rv32", firmware, tmp_path, 1)
        # A boot that makes no checkpoint has reached the end of main(), and returned 0.
        boots = next(n for n in range(50) if not device.boot(Supply(600_000, NEVER)).persists)
        assert boots >= 2
