"""Writes files into a user's folders, so that none is ever left half written."""

from __future__ import annotations

import os
from collections.abc import Container
from pathlib import Path

from .diagnostics import Diagnostic, UserError


def changed(files: dict[Path, bytes]) -> dict[Path, bytes]:
    """Leaves out those that are already right, which so keep their dates."""
    return {
        path: content
        for path, content in files.items()
        if not (path.is_file() and path.read_bytes() == content)
    }


def write_files(files: dict[Path, bytes]) -> None:
    """Replaces no file until all are written, so that a full disk leaves the old ones."""
    for path in files:
        _check_place(path)
    drafts: dict[Path, Path] = {}
    try:
        for path, content in files.items():
            if path.exists() and not path.is_file():  # a pipe or a device cannot be replaced
                path.write_bytes(content)
                continue
            target = path.resolve()
            target.parent.mkdir(parents=True, exist_ok=True)
            drafts[target] = target.with_name(f".{target.name}.{os.getpid()}")
            drafts[target].write_bytes(content)
        for target, draft in drafts.items():
            draft.replace(target)
    finally:
        for draft in filter(Path.exists, drafts.values()):
            draft.unlink()


def copy_files(files: dict[Path, bytes], *, replaceable: Container[Path] = ()) -> None:
    """A file that is there with other contents is an error, unless it is `replaceable`."""
    changes = changed(files)
    taken = [str(path) for path in changes if os.path.lexists(path) and path not in replaceable]
    if taken:
        message = f"would overwrite {', '.join(taken)}"
        raise UserError(Diagnostic(message, help="choose a new or empty folder"))
    write_files(changes)


def _check_place(path: Path) -> None:
    if path.is_dir():
        raise UserError(Diagnostic(f"{path} is a folder, so it cannot be written"))
    for folder in path.parents:
        if folder.exists() and not folder.is_dir():
            raise UserError(Diagnostic(f"{folder} is not a folder", help="choose another name"))
