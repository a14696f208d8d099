"""The deepest stack on Cortex-M, from the call graphs of gcc's -fcallgraph-info=su."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

from .tools import BenchError, run

_FRAME = re.compile(r'node: \{ title: "([^"]+)" label: "[^"]*\\n(\d+) bytes \(([\w,]+)\)')
_CALL = re.compile(r'edge: \{ sourcename: "([^"]+)" targetname: "([^"]+)"(?: label: "([^"]+)")?')
_RELOCATIONS = re.compile(r"RECORDS FOR \[\.text\.(\S+)\]:\n((?:.+\n)+)")


class Chain(NamedTuple):
    size: int
    frames: tuple[str, ...]

    def under(self, caller: str, frame_size: int) -> Chain:
        return Chain(frame_size + self.size, (f"{_name(caller)} {frame_size}", *self.frames))


class CallGraph:
    def __init__(self, files: Iterable[Path]) -> None:
        self._frames: dict[str, int] = {}
        self._callees: defaultdict[str, set[str]] = defaultdict(set)
        self._tail_calls: set[tuple[str, str]] = set()
        for file in files:
            text = file.read_text(encoding="utf-8")
            tail_calls = _tail_calls(file.with_suffix(".o"))
            for function, size, kind in _FRAME.findall(text):
                if kind == "dynamic":
                    raise BenchError(f"the frame of {function} has no bound")
                self._frames[function] = int(size)
            for caller, callee, place in _CALL.findall(text):
                is_indirect = callee == "__indirect_call"
                self._callees[caller].add(_pointer_called_at(place) if is_indirect else callee)
                if (_name(caller), _name(callee)) in tail_calls:
                    self._tail_calls.add((caller, callee))

    def __contains__(self, function: str) -> bool:
        return function in self._frames

    def pointers(self) -> set[str]:
        """All that anything is called through."""
        return {name for names in self._callees.values() for name in names if name[0] == "*"}

    def deepest(
        self, entries: Iterable[str], pointers: Mapping[str, str], never_called: Container[str] = ()
    ) -> Chain:
        """`pointers` says what a call through `*name` reaches. Any other counts for nothing, as
        does a function that is in none of the files."""
        known: dict[str, Chain] = {}
        statics = {_name(function): function for function in self._frames}
        pointers = {pointer: statics.get(name, name) for pointer, name in pointers.items()}

        def visit(function: str, callers: tuple[str, ...]) -> Chain:
            function = pointers.get(function, function)
            if function in callers:
                raise BenchError(f"recursion: {' > '.join((*callers, function))}")
            if function not in self._frames or function in never_called:
                return Chain(0, ())
            if function not in known:
                size = self._frames[function]
                chains = [Chain(0, ()).under(function, size)]
                for callee in self._callees[function]:
                    kept = 0 if (function, callee) in self._tail_calls else size
                    chains.append(visit(callee, (*callers, function)).under(function, kept))
                known[function] = max(chains)
            return known[function]

        if unknown := [name for name in (*entries, *pointers.values()) if name not in self]:
            raise BenchError(f"the call graph has no function {unknown[0]}")
        if uncalled := pointers.keys() - self.pointers():
            raise BenchError(f"the call graph has no call through {min(uncalled)}")
        return max(visit(entry, ()) for entry in entries)


def _name(function: str) -> str:
    """Without the file that stands before a static one."""
    return function.rpartition(":")[2]


def _tail_calls(object_file: Path) -> set[tuple[str, str]]:
    """Callees that are only ever jumped to, with the caller's frame gone. The call graph does not
    tell them apart, but the relocations do under -ffunction-sections."""
    found = set()
    for caller, rows in _RELOCATIONS.findall(run("arm-none-eabi-objdump", "-r", object_file)):
        jumped = set(re.findall(r"R_ARM_THM_JUMP\d+ +(\S+)", rows))
        called = set(re.findall(r"R_ARM_THM_CALL +(\S+)", rows))
        found |= {(caller, callee) for callee in jumped - called}
    return found


def _pointer_called_at(place: str) -> str:
    file, line, column = place.rsplit(":", 2)
    source = Path(file).read_text(encoding="utf-8").splitlines()[int(line) - 1]
    name = re.search(r"((?:vnv_store\(\w+\)->)?\w+)\(", source[int(column) - 1 :])
    if not name:
        raise BenchError(f"{place}: cannot tell which pointer is called")
    return "*" + re.sub(r"\(\w+\)", "()", name[1])
