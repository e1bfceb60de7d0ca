"""Times whole processes, in turn and several times, so that a slow spell of the machine hits all alike."""
import json
import os
import re
import subprocess
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median
from typing import Any, Callable, Mapping, Sequence

ROOT = Path(__file__).resolve().parents[2]
ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}

Figures = dict[str, float]
Contender = Callable[[], Figures]


@dataclass
class Targets:
    """Collects the targets that were missed."""

    missed: list[str] = field(default_factory=list)

    def judge(self, name: str, value: float, relation: str, target: float) -> list[str]:
        """A table's row."""
        met = value >= target if relation == "at least" else value <= target
        if not met:
            self.missed.append(f"{name}: {value:.3g}, not {relation} {target:g}")
        return [name, f"{value:.3g}"]


TARGET_HEADER = ["measure", "value"]


def time_process(command: Sequence[str], environment: Mapping[str, str]) -> tuple[Figures, str]:
    """Wall seconds and peak bytes, and what the process printed."""
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=output, env={**os.environ, **environment})
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if process.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{text[-2000:]}")
    return {"wall": wall, "memory": usage.ru_maxrss * 1024.0}, text


def flatten(value: Any, prefix: str = "") -> Figures:
    if isinstance(value, dict):
        return {
            key: x for name, part in value.items() for key, x in flatten(part, f"{prefix}{name}.").items()
        }
    return {prefix[:-1]: value} if isinstance(value, (int, float)) else {}


def wgheat(build: Path, scenario: str, settings: Mapping[str, object], threads: int = 1,
           command: str = "run") -> Contender:
    """Its figures include every number of summary.json, by dotted key."""

    def run() -> Figures:
        with tempfile.TemporaryDirectory() as out:
            line = [
                str(build / "wgheat"),
                command,
                str(ROOT / "scenarios" / scenario),
                "-o",
                out,
                "--quiet",
                "--threads",
                str(threads),
                *(f"--set={key}={value}" for key, value in settings.items()),
            ]
            figures, _ = time_process(line, {})
            return figures | flatten(json.loads(Path(out, "summary.json").read_text()))

    return run


def peer(*command: object) -> Contender:
    """Its figures include every `name=number` that it prints."""

    def run() -> Figures:
        figures, text = time_process([str(word) for word in command], ONE_THREAD)
        return figures | {name: float(number) for name, number in re.findall(r"(\w+)=([-+.e\d]+)", text)}

    return run


def medians(contenders: Mapping[str, Contender], rounds: int, warm_up: bool = False) -> dict[str, Figures]:
    """A warm-up round fills the file cache and a peer's cache of compiled forms, and is not counted."""
    runs = [{name: run() for name, run in contenders.items()} for _ in range(rounds + warm_up)][warm_up:]
    return {
        name: {key: median(run[name][key] for run in runs) for key in runs[0][name]} for name in contenders
    }
