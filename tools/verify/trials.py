"""Runs a problem of the catalogue, and compares the reported numbers and their bars with the true values."""
import json
import math
import os
import resource
import statistics
import subprocess
import tempfile
import threading
from pathlib import Path
from typing import Any, Iterable, NamedTuple, Optional

import numpy

from .framework import PROGRAM, Settings, Summary
from .problems.catalogue import Entry
from .problems.problem import TABLE_FILE, Problem

CPU_LIMIT = 120  # seconds for one run
WALL_PER_CPU = 30  # a run that waits instead of working is ended too
DOSES = ("cem43", "lesion_cem43")
KINDS = {"heat": "heat", "source_heat": "heat", "stored": "heat", "heat_flow": "flow", "source_flow": "flow",
         "voltage": "voltage", "current": "current", "power": "power"}
NEGLIGIBLE_CEM43 = 0.1
REFERENCE_ACCURACY = 1e-8  # of a number's scale
DOSE_REFERENCE_ACCURACY = 1e-6
SILENT_MISS = 2  # allowed errors, above which `met` is wrong
FALSE_ALARM = 0.2  # and below which `not met` is needless

# How many times coarser than the finest rung the mesh and the step are.
STEADY_RUNGS = [(16, 1), (8, 1), (4, 1), (2, 1), (1, 1)]
TRANSIENT_RUNGS = [(16, 32), (8, 2), (4, 4), (2, 32), (2, 8), (1, 1)]


class Comparison(NamedTuple):
    key: str
    true: float
    error: float
    bar: float  # 0 if there is none
    allowed: float
    doubt: float  # the reference's own accuracy

    @property
    def is_measurable(self) -> bool:
        return self.error > self.doubt

    @property
    def is_within_bar(self) -> bool:
        return self.error <= self.bar + self.doubt


class Trial(NamedTuple):
    name: str
    tolerance: float
    summary: Summary  # empty if the run failed
    comparisons: list[Comparison]
    seconds: float  # of CPU
    output: str
    courses: list[list[float]] = []  # rows of the time and the probes

    @property
    def verdict(self) -> str:
        met = find(self.summary, "accuracy.met")
        return "failed" if not self.summary else "unchecked" if met is None else "met" if met else "not met"

    @property
    def worst(self) -> float:
        """The largest true error, in allowed errors."""
        return max((each.error / each.allowed for each in self.comparisons), default=math.nan)

    @property
    def worst_comparison(self) -> Comparison:
        return max(self.comparisons, key=lambda each: each.error / each.allowed)

    @property
    def is_silent_miss(self) -> bool:
        return self.verdict in ("met", "unchecked") and self.worst > SILENT_MISS

    @property
    def is_false_alarm(self) -> bool:
        return self.verdict == "not met" and self.worst < FALSE_ALARM


def measurable(trials: Iterable[Trial]) -> list[Comparison]:
    return [each for trial in trials for each in trial.comparisons if each.is_measurable]


def share_within_bars(comparisons: list[Comparison]) -> float:
    return statistics.mean(each.is_within_bar for each in comparisons) if comparisons else math.nan


def median_width(comparisons: list[Comparison]) -> float:
    return statistics.median(each.bar / each.error for each in comparisons) if comparisons else math.nan


def find(summary: Summary, key: str) -> Optional[Any]:
    found: Any = summary
    for part in key.split("."):
        found = found.get(part) if isinstance(found, dict) else None
    return found


def largest_of_kind(kind: str, problem: Problem, summary: Summary) -> float:
    """Among the heats, the flows, the currents... Those that have no reference count as reported."""
    groups = {"energy": summary["energy"],
              **{f"{group}.{name}": members for group in ("boundaries", "interfaces", "electrodes")
                 for name, members in summary.get(group, {}).items()}}
    return float(max(abs(problem.truth.get(f"{prefix}.{last}", value)) for prefix, members in groups.items()
                     for last, value in members.items() if KINDS.get(last) == kind))


def compare(key: str, problem: Problem, summary: Summary, tolerance: float) -> Comparison:
    true, last = float(problem.truth[key]), key.split(".")[-1]
    if last in DOSES:
        is_negligible = last == "cem43" and true < NEGLIGIBLE_CEM43
        allowed, doubt = math.inf if is_negligible else 10 * tolerance * true, DOSE_REFERENCE_ACCURACY * true
    elif last == "molten":  # against the smaller phase, and the latent heat of that against the heats
        part = min(true, summary["regions"][key.split(".")[1]]["measure"] - true)
        scale = min(10 * part, largest_of_kind("heat", problem, summary) / problem.latent_heat)
        allowed, doubt = tolerance * scale, REFERENCE_ACCURACY * scale
    else:
        scale = largest_of_kind(KINDS[last], problem, summary) if last in KINDS else float(problem.span)
        scale = abs(true) if key.startswith("controls.") else scale
        allowed, doubt = tolerance * scale, REFERENCE_ACCURACY * scale
    value = find(summary, key)
    return Comparison(key, true, math.inf if value is None else abs(value - true),
                      find(summary, f"accuracy.errors.{key}") or 0, allowed, doubt)


def full_text(problem: Problem, tolerance: float) -> str:
    return f"{problem.text}[accuracy]\ntolerance = {tolerance:g}\n"


def save(problem: Problem, tolerance: float, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    if problem.table:
        (folder / TABLE_FILE).write_text(problem.table, encoding="utf-8")
    (folder / "scenario.ini").write_text(full_text(problem, tolerance), encoding="utf-8")
    return folder / "scenario.ini"


def run_limited(line: list[str], cpu_limit: int) -> tuple[int, float, str]:
    """The status, the CPU seconds and the output."""
    with subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as process:
        resource.prlimit(process.pid, resource.RLIMIT_CPU, (cpu_limit, cpu_limit))
        timer = threading.Timer(WALL_PER_CPU * cpu_limit, process.kill)
        timer.daemon = True
        timer.start()
        output = process.stdout.read() if process.stdout else ""
        timer.cancel()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    return process.returncode, usage.ru_utime + usage.ru_stime, output


def read_rows(path: Path) -> list[list[float]]:
    lines = path.read_text(encoding="utf-8").splitlines()[1:] if path.exists() else []
    return [[float(cell) for cell in line.split(",")] for line in lines]


def attempt(name: str, problem: Problem, tolerance: float, settings: Settings,
            cpu_limit: int = CPU_LIMIT) -> Trial:
    """`wgheat run` on one thread, without snapshots or a report."""
    with tempfile.TemporaryDirectory(prefix="wgheat-verify-") as scratch:
        results = Path(scratch, "results")
        line = [str(PROGRAM), "run", str(save(problem, tolerance, Path(scratch))), "-o", str(results),
                "--threads", "1"]
        for key, value in [("output.snapshots", "no"), ("output.report", "no"), *settings.items()]:
            line += ["--set", f"{key}={value}"]
        status, seconds, output = run_limited(line, cpu_limit)
        if status != 0:
            ending = f"exit {status} after {seconds:.0f} s of CPU"
            return Trial(name, tolerance, {}, [], seconds, output + ending)
        summary = json.loads((results / "summary.json").read_text(encoding="utf-8"))
        courses = read_rows(results / "probes.csv")
    comparisons = [compare(key, problem, summary, tolerance) for key in problem.truth]
    return Trial(name, tolerance, summary, comparisons, seconds, output, courses)


def course_error(trial: Trial, reference: Trial, span: float) -> float:
    """In allowed errors: how far the probes stray from a far more accurate run's, at any step."""
    if len(trial.courses) < 2:
        return 0
    own, true = numpy.array(trial.courses).T, numpy.array(reference.courses).T
    errors = [abs(values - numpy.interp(own[0], true[0], exact)).max()
              for values, exact in zip(own[1:], true[1:])]
    return float(max(errors)) / (trial.tolerance * span)


def ladder(entry: Entry) -> dict[str, Settings]:
    """Fixed settings from far too coarse to fine, by a label; none if the entry has no size."""
    rungs: dict[str, Settings] = {}
    for coarser, longer in [] if not entry.size else TRANSIENT_RUNGS if entry.steps else STEADY_RUNGS:
        size, steps = f"{entry.size * coarser:g}", entry.steps // longer
        rungs[f"{size}/{steps}" if steps else size] = {
            "accuracy.adapt": "no", "mesh.size": size, **({"time.steps": steps} if steps else {})}
    return rungs
