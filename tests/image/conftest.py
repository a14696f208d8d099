"""Fixtures around zoo.h, the schema that has every kind of field."""

import pytest
from image.boards import ZOO, Boards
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
