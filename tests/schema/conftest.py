"""Fixtures that write a schema, generate from it, and collect its errors."""

import pytest
from vnvgen.diagnostics import UserError
from vnvgen.emit.render import render
from vnvgen.schema.load import load_schema


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes a file in a fresh working folder, and returns its relative path."""
    monkeypatch.chdir(tmp_path)

    def write_file(name, content):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path.relative_to(tmp_path)

    return write_file


@pytest.fixture
def generate(write):
    """Generates into out/ without starting a process, and returns the header and the source."""

    def generate_files(path, flags=(), compiler=None, folder="out"):
        files = render(load_schema(path, flags, compiler), write(f"{folder}/.keep", "").parent)
        return [write(name, text.encode(errors="surrogateescape")) for name, text in files.items()]

    return generate_files


@pytest.fixture
def faults():
    """The errors of a schema that must be refused, each as `file:line:column: message; help`."""

    def faults_of(path, flags=(), compiler=None):
        with pytest.raises(UserError) as refusal:
            load_schema(path, flags, compiler)
        return [f"{d.location}: {d.message}; {d.help}" for d in refusal.value.diagnostics]

    return faults_of
