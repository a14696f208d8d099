"""What `vnvgen cc` adds to the time of a compile.

The columns are the same file compiled with plain pointers, with accessor calls, through the
launcher without the borrow checker, and through the whole launcher. "added" is the last of these
less the second.

usage: python bench/rewrite_speed.py [COMPILER [FLAGS...]]
"""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

from vnvbench.tools import INCLUDE, cpu_seconds

VNVGEN = str(Path(sys.executable).parent / "vnvgen")
# The lengths of the files that are compiled; 0 stands for a file that uses no handle.
LINE_COUNTS = (0, 2000, 20000)

SCHEMA = """\
#include <vnv/annotate.h>
VNV_DECLARE(node);
typedef struct point { int16_t x, y; } point;
typedef struct VNV_OBJECT node {
    int32_t key;
    uint8_t ttl;
    point at;
    char name[16];
    node_handle next;
} node;
"""
INCLUDES = '#include "app_vnv.h"\n#include <stdio.h>\n#include <string.h>\n'
NO_HANDLE = 'int main(void) { return puts("no handle"); }\n'
# Twenty lines with five accesses.
FUNCTION = """\
int f{n}(node_handle p, int a, int b, const int *table)
{{
    int sum = a * {n} + b;
    for (int i = 0; i < b; i++) {{
        sum += table[i] * (i + a);
        if (sum > 1000 && a != b)
            sum -= b << 2;
    }}
    p->key += sum;
    if (p->ttl > a)
        sum = sum * 3 + 1;
    while (a-- > 0)
        sum ^= table[a] + b;
    p->next->at.x = (int16_t)sum;
    printf("%d %d\\n", sum, b);
    sum += (int)strlen(p->name);
    b = sum % 7;
    return sum + b;
}}

"""


def measure(lines: int, compiler: list[str], folder: Path) -> list[float]:
    """The best times: as plain pointers, as accessors, without the checker, and in full."""
    body = "".join(FUNCTION.format(n=n) for n in range(lines // 20)) or NO_HANDLE
    (folder / "a.c").write_text(INCLUDES + body)
    subprocess.run([VNVGEN, "rewrite", "a.c", "-o", "accessors.c"], cwd=folder, check=True)
    compile_ = [*compiler, f"-I{INCLUDE}", "-c"]
    commands = [
        [*compile_, "-Dnode_ref_=node", "a.c"],
        [*compile_, "accessors.c"],
        [VNVGEN, "cc", "--no-check", *compile_, "a.c"],
        [VNVGEN, "cc", *compile_, "a.c"],
    ]
    rounds = 3 if lines > 2000 else 9
    times = [[cpu_seconds(command, folder) for command in commands] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def main() -> None:
    compiler = sys.argv[1:] or ["gcc"]
    print("seconds of CPU\n lines  pointers  accessors  unchecked  launcher  added")
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "app.h").write_text(SCHEMA)
        subprocess.run([VNVGEN, "generate", "app.h", "-o", "."], cwd=name, check=True)
        for lines in LINE_COUNTS:
            pointers, accessors, unchecked, full = measure(lines, compiler, Path(name))
            times = f"{pointers:9.3f} {accessors:10.3f} {unchecked:10.3f} {full:9.3f}"
            print(f"{lines:6} {times} {full - accessors:6.3f}")


if __name__ == "__main__":
    main()
