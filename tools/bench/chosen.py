"""Runs that choose their own mesh and steps, beside the cheapest uniform ones that are as accurate.

`python3 -m bench.chosen BUILD [PROBLEM]...` searches for the uniform ones again, which takes some minutes.
"""
import heapq
import json
import math
import re
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from bench.timing import ROOT, Figures, Targets, flatten, medians, wgheat
from verify.framework import table
from verify.trials import run_limited

FOLDER = ROOT / "scenarios/bench/chosen"
SMALLER = {2: 1.7, 3: 1.4}  # by dimension: about as many times more cells as MORE_STEPS
FEWEST_STEPS, MORE_STEPS = 16, 3
CPU_LIMIT = 10  # seconds, for a run of the search
ROUNDS, SHORT = 3, 1.5  # a run of more seconds than that is timed once


class Uniform(NamedTuple):
    size: float
    steps: int = 0

    def settings(self) -> dict[str, object]:
        return {"accuracy.adapt": "no", "accuracy.check": "no", "method.degree": 3, "mesh.size": self.size,
                **({"time.steps": self.steps} if self.steps else {})}


# The size at which the search starts, and what it found.
PROBLEMS = {
    "absorb": (0.01, Uniform(0.0035, 48)),
    "borehole": (15, Uniform(15, 16)),
    "bursts": (0.012, Uniform(0.0042, 144)),
    "checkerboard": (0.1, Uniform(0.012)),
    "chip": (0.015, Uniform(0.0014)),
    "flash": (0.001, Uniform(0.001, 16)),
    "focus": (0.02, Uniform(0.02, 16)),
    "implant": (1e-5, Uniform(1e-5, 16)),
    "layers": (0.015, Uniform(0.0055, 16)),
    "scan": (0.0005, Uniform(6e-5, 432)),
    "spot": (0.5, Uniform(0.5)),
    "touch": (0.001, Uniform(0.0002, 16)),
}
QUIET = {"output.snapshots": "no", "output.report": "no"}


def worst_error(name: str, figures: Figures) -> float:
    """In allowed errors, over the scenario's `# expect` lines. A bound is either kept, or missed by 2."""
    text = (FOLDER / f"{name}.ini").read_text()
    errors = [abs(figures[key] - float(value)) / float(allowed)
              for key, value, allowed in re.findall(r"# expect (\S+) = (\S+) \+- (\S+)", text)]
    return max(errors + [2.0 for key, least in re.findall(r"# expect (\S+) >= (\S+)", text)
                         if figures[key] < float(least)])


def try_uniform(build: Path, name: str, uniform: Uniform) -> tuple[Figures, float]:
    """The figures, which are empty if the run fails or takes too long, and its seconds of CPU."""
    with tempfile.TemporaryDirectory() as out:
        settings = [f"--set={key}={value}" for key, value in (QUIET | uniform.settings()).items()]
        line = [str(build / "wgheat"), "run", str(FOLDER / f"{name}.ini"), "-o", out, "--threads", "1"]
        status, seconds, _ = run_limited(line + settings, CPU_LIMIT)
        return {} if status else flatten(json.loads(Path(out, "summary.json").read_text())), seconds


def cheapest_uniform(build: Path, name: str) -> tuple[float, Uniform]:
    """Refines the cheapest run so far in size and in step. Returns the first that meets the references, or
    else the closest, with its error."""
    text = (FOLDER / f"{name}.ini").read_text()
    smaller, transient = SMALLER[3 if "box(" in text else 2], "[time]" in text
    waiting, seen, closest = [(0.0, 0, 0)], {(0, 0)}, (math.inf, Uniform(0))
    while waiting and closest[0] > 1:
        _, finer, shorter = heapq.heappop(waiting)
        uniform = Uniform(float(f"{PROBLEMS[name][0] / smaller**finer:.2g}"),
                          transient * FEWEST_STEPS * MORE_STEPS**shorter)
        figures, seconds = try_uniform(build, name, uniform)
        if figures:
            closest = min(closest, (worst_error(name, figures), uniform))
        for rung in {(finer + 1, shorter), (finer, shorter + transient)} - seen:
            if figures and seconds < CPU_LIMIT / 2:
                seen.add(rung)
                heapq.heappush(waiting, (seconds, *rung))
    return closest


def time_run(build: Path, name: str, settings: dict[str, object]) -> Figures:
    run = wgheat(build, str(FOLDER / f"{name}.ini"), {**QUIET, **settings})
    first = run()
    return first if first["wall"] > SHORT else medians({name: run}, ROUNDS)[name]


def cells(name: str, run: Figures) -> list[object]:
    error = worst_error(name, run)
    return [f"{run['unknowns']:,.0f}", f"{run.get('steps', 0):,.0f}", f"{run['wall']:.2f}",
            f"{error:.2f}" if error <= 1 else f"**{error:.1f}**"]


def check_cost(build: Path, targets: Targets) -> None:
    rows = []
    for scenario in "bench/fixed.ini", "validation/heated-sphere.ini":
        runs = medians({check: wgheat(build, scenario, {**QUIET, "accuracy.check": check})
                        for check in ("warn", "no")}, 5)
        ratio = runs["warn"]["wall"] / runs["no"]["wall"]
        targets.judge(f"{scenario} checked over unchecked", ratio, "at most", 1.3)
        rows.append([scenario, f"{runs['no']['wall']:.2f}", f"{runs['warn']['wall']:.2f}", f"{ratio:.2f}"])
    print(table(["scenario", "seconds, unchecked", "checked", "ratio"], rows), end="\n\n")


def main(build: Path, targets: Targets) -> None:
    rows, runs = [], []
    for name, (_, uniform) in PROBLEMS.items():
        runs.append(run := time_run(build, name, {}))
        if not run["accuracy.met"] or worst_error(name, run) > 1:
            raise RuntimeError(f"{name} misses its tolerance or its references")
        rows.append([name, f"{run['memory'] / 1e6:.0f}", *cells(name, run), f"{uniform.size:g}",
                     *cells(name, time_run(build, name, uniform.settings()))])
    print(table(["problem", "MB", "unknowns", "steps", "seconds", "error", "uniform: size", "unknowns",
                 "steps", "seconds", "error"], rows), end="\n\n")
    check_cost(build, targets)
    quick = sum(run["wall"] < 5 for run in runs)
    targets.judge("chosen runs under 5 s", quick, "at least", len(runs) // 2 + 1)
    targets.judge("the longest chosen run", max(run["wall"] for run in runs), "at most", 30)
    targets.judge("GB of the largest chosen run", max(run["memory"] for run in runs) / 1e9, "at most", 2)


if __name__ == "__main__":
    for problem in sys.argv[2:] or PROBLEMS:
        print(problem, *cheapest_uniform(Path(sys.argv[1]), problem), flush=True)
