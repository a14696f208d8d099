"""How long `vnvgen generate` takes for a schema of many types, as a header and as YAML.

usage: python bench/generate_speed.py [TYPES]
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from vnvbench.tools import VNVGEN, cpu_seconds

RUNS = 3

C_OBJECT = """
/* Sample {n}. */
typedef struct VNV_OBJECT sample{n} {{
    uint32_t id;
    uint8_t ttl VNV_DEFAULT(64); /* hops left */
    int16_t level VNV_WAS(height);
    float gain;
    phase state;
    unsigned flags : 3;
    char name[16];
    point path[4];
    sample{other}_handle next;
}} sample{n};
"""
YAML_OBJECT = """\
  sample{n}:
    doc: Sample {n}.
    struct:
      id: uint32_t
      ttl: {{type: uint8_t, default: 64, doc: hops left}}
      level: {{type: int16_t, was: height}}
      gain: float
      state: phase
      flags: {{type: unsigned, bits: 3}}
      name: char[16]
      path: point[4]
      next: sample{other}_handle
"""
C_START = """\
#include <vnv/annotate.h>
typedef enum phase { IDLE, BUSY } phase;
typedef struct point { int16_t x, y; } point;
"""
YAML_START = """\
enums:
  phase: [IDLE, BUSY]
structs:
  point: {x: int16_t, y: int16_t}
objects:
"""


def write_schemas(folder: Path, types: int) -> None:
    def objects(template: str) -> str:
        return "".join(template.format(n=n, other=(n + 1) % types) for n in range(types))

    handles = "".join(f"VNV_DECLARE(sample{n});\n" for n in range(types))
    (folder / "many.h").write_text(C_START + handles + objects(C_OBJECT))
    (folder / "many.yaml").write_text(YAML_START + objects(YAML_OBJECT))


def measure(arguments: list[str], folder: Path) -> float:
    output = tempfile.mkdtemp(dir=folder)
    return cpu_seconds([*VNVGEN, "generate", *arguments, "-o", output], folder)


def main() -> None:
    types = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    with tempfile.TemporaryDirectory() as name:
        write_schemas(Path(name), types)
        for arguments in ("many.h", "many.h --cc gcc", "many.yaml"):
            seconds = min(measure(arguments.split(), Path(name)) for _ in range(RUNS))
            print(f"{arguments:<16} {types} types  {seconds:.2f} s of CPU, best of {RUNS}")


if __name__ == "__main__":
    main()
