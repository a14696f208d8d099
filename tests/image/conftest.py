"""Fixtures around zoo.h, which has every kind of field of format 1, and wired.h, of format 2."""

from functools import cache

import pytest
from image.boards import HERE, WIRED, ZOO, Boards
from support import ROOT
from vnvgen.image.target import lay_out


@pytest.fixture(autouse=True, scope="module")
def cache_in_the_build_folder():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(ROOT / "build/cache"))
        patch.delenv("CC", raising=False)
        yield


@pytest.fixture(scope="session")
def boards(tmp_path_factory):
    return Boards(tmp_path_factory.mktemp("boards"))


@pytest.fixture(scope="session")
def zoo_image(boards):
    """What zoo_fill.c leaves on the host."""
    return boards.fill("host")


@pytest.fixture(scope="session")
def zoo_target():
    return lay_out(ZOO, (), "gcc")


@pytest.fixture(scope="session")
def wired_firmware(boards):
    return cache(lambda cpu: boards.far_firmware(cpu, WIRED, HERE / "wired_firmware.c"))


@pytest.fixture(scope="session")
def wired_image(boards, wired_firmware):
    """What wired_firmware.c leaves on a CPU."""

    @cache
    def filled(cpu):
        wired_firmware(cpu)("fill", boards.folder / f"wired-{cpu}.bin")
        return boards.folder / f"wired-{cpu}.bin"

    return filled


@pytest.fixture(scope="session")
def wired_target():
    return lay_out(WIRED, (), "gcc")
