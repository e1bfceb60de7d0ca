"""Usage: python3 -m bench BUILD [PART]...

Prints the tables of docs/performance.md. A wrong answer fails the run; a missed target is listed.
"""
import os
import re
import sys
from pathlib import Path
from typing import Callable

from bench import chosen, melting, peers, races, ranks, scaling, solvers
from bench.timing import Targets

PARTS: dict[str, Callable[[Path, Targets], None]] = {
    "chosen": chosen.main,
    "peers": peers.main,
    "ball": races.ball,
    "ratios": races.ratios,
    "memory": scaling.memory,
    "growth": solvers.growth,
    "steady": solvers.steady,
    "largest": solvers.largest,
    "threads": scaling.threads,
    "extras": scaling.extras,
    "melting": melting.main,
    "ranks": lambda build, _: ranks.main(str(build / "wgheat")),
}


def main(build: str, *names: str) -> None:
    if not set(names) <= set(PARTS):
        sys.exit(f"the parts are: {' '.join(PARTS)}")
    processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    print(f"{processor[1] if processor else 'Unknown processor'}, {os.cpu_count()} cores\n")
    targets = Targets()
    for name in names or PARTS:
        PARTS[name](Path(build).resolve(), targets)
        sys.stdout.flush()
    for line in targets.missed:
        print(f"Missed: {line}")


if __name__ == "__main__":
    main(*sys.argv[1:])
