"""The released package, installed as users install it, doing the main job outside the checkout."""

import os
import re
import shutil
import sys
import warnings
from pathlib import Path

import pytest
from pages import play
from projects import Project, count_three_boots, environment, repository_of_vnv
from support import ROOT, VNVGEN, call, run

OLDEST = int(re.search(r'requires-python = ">=3\.(\d+)"', (ROOT / "pyproject.toml").read_text())[1])


@pytest.fixture(scope="module")
def pythons():
    """Every usable Python 3 on PATH or kept by pyenv or uv, by minor version."""
    folders = [Path(sys.base_prefix, "bin"), *map(Path, os.get_exec_path())]
    for manager in (("pyenv", "root"), ("uv", "python", "dir")):
        if shutil.which(manager[0]):
            home = Path(run(*manager).strip())
            folders[:0] = [*home.glob("versions/*/bin"), *home.glob("cpython*/bin")]
    found = {}
    for python in (path for folder in folders for path in folder.glob("python3.*")):
        minor = python.name.removeprefix("python3.")
        wanted = minor.isdigit() and int(minor) >= OLDEST and int(minor) not in found
        if wanted and call(python, "-c", "import ensurepip").returncode == 0:
            found[int(minor)] = python
    return found


def quick_with(quick, long):
    choices = [quick, pytest.param(long, marks=pytest.mark.long)]
    return pytest.mark.parametrize("python", choices, indirect=True)


@pytest.fixture
def python(request, pythons):
    if request.param == "oldest":
        if OLDEST not in pythons:
            warnings.warn(f"no Python 3.{OLDEST} here; 3.{min(pythons)} stands in", stacklevel=1)
        return pythons[min(pythons)]
    if len(pythons) == 1:
        pytest.skip(f"3.{min(pythons)} is the only Python here; pyenv or uv can install a newer")
    return pythons[max(pythons)]


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    # With neither --sdist nor --wheel, the wheel is built from the source distribution.
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, ROOT)
    return next(folder.glob("*.whl"))


def install(python, prefix, package):
    run(python, "-m", "venv", "--without-pip", prefix)
    pip = (sys.executable, "-m", "pip", "--python", prefix / "bin/python")
    run(*pip, "install", "--no-compile", package, env=environment(None))
    return prefix / "bin"


@quick_with("newest", long="oldest")
def test_the_readme_example_counts_with_the_wheel(tmp_path, python, wheel):
    programs = install(python, tmp_path / "my prefix", wheel)
    printed = play(ROOT / "README.md", tmp_path / "project", environment(programs))
    assert f"using {programs}/vnvgen" in printed[0]
    assert printed[-3:] == ["1\n", "2\n", "3\n"]

    run(programs / "vnvgen", "runtime", "-o", tmp_path / "vendored")
    assert (tmp_path / "vendored/LICENSE.vnv").read_text() == (ROOT / "LICENSE").read_text()
    run(VNVGEN, "runtime", "-o", tmp_path / "of the checkout")
    run("diff", "--recursive", tmp_path / "vendored", tmp_path / "of the checkout")


@quick_with("oldest", long="newest")
def test_the_starter_counts_with_an_install_from_git_that_is_not_on_path(tmp_path, python):
    url = repository_of_vnv(tmp_path / "vnv").as_uri()
    vnvgen = install(python, tmp_path / "prefix", f"git+{url}") / "vnvgen"
    shutil.rmtree(tmp_path / "vnv")

    run(vnvgen, "init", tmp_path / "hello")
    project = Project(tmp_path / "hello", env=environment(None))
    assert f"using {vnvgen}" in project.configure(f"-Dvnv_DIR={run(vnvgen, 'cmake-dir').strip()}")
    project.build()
    assert count_three_boots(project)

    # YAML needs the schemas/ folder and two more dependencies.
    run(vnvgen, "generate", ROOT / "schemas/sensors.yaml", "-o", tmp_path)
    assert "outbox_push_back" in (tmp_path / "sensors_vnv.h").read_text()
