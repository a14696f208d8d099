"""Kills the logger with SIGKILL at random moments, and checks that no restart loses a commit."""

import argparse
import random
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RECORDS_PER_CHECKPOINT = 50


def live_once(logger: Path, image: Path, seconds: float) -> list[list[str]]:
    """Lets the logger check its records and log for so long. Returns its lines, as words."""
    with subprocess.Popen([logger, image], stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout
        try:
            output = process.stdout.readline()
            time.sleep(seconds)
        finally:
            process.kill()
        output += process.stdout.read()
    if process.returncode != -signal.SIGKILL:
        sys.exit(f"the logger stopped by itself, with status {process.returncode}")
    return [line.split() for line in output.splitlines()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logger", type=Path, help="the built program")
    parser.add_argument("--kills", type=int, default=12)
    parser.add_argument("--seed", type=int, default=random.randrange(10000))
    args = parser.parse_args()
    chance = random.Random(args.seed)

    print(f"A data logger with a 2 KiB cache, killed {args.kills} times (--seed {args.seed}).\n")
    print("boot   resumes at   records checked   x cache   SIGKILL after   last checkpoint")
    promised = 0
    with tempfile.TemporaryDirectory() as folder:
        for boot in range(1, args.kills + 2):
            killed = boot <= args.kills
            seconds = chance.uniform(0.005, 0.15) if killed else 0
            start, *commits = live_once(args.logger.resolve(), Path(folder, "log.img"), seconds)
            found, checked, caches = map(int, start[1::2])
            # The kill may fall between a checkpoint and the line that reports it.
            if found not in (promised, promised + RECORDS_PER_CHECKPOINT):
                sys.exit(f"boot {boot} found {found} records, but {promised} were committed")
            promised = int(commits[-1][1]) if commits else found
            end = f"{seconds * 1000:13.0f} ms{promised:18}" if killed else ""
            print(f"{boot:4}{found:13}{checked:18}{caches:10}{end}", flush=True)
    print("\nEvery restart carried on from its last checkpoint, with every sample intact.")


if __name__ == "__main__":
    main()
