"""What the modules share: running the program, orders, checks and Markdown tables."""
import json
import math
import os
import subprocess
import tempfile
from pathlib import Path
from typing import Any, Callable, Iterable, Mapping, Optional, Sequence, Union

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = Path(os.environ.get("WGHEAT", ROOT / "build/wgheat")).resolve()

Summary = dict[str, Any]
Settings = Mapping[str, object]
Scenario = Union[str, Path]  # a path from the project's root, or a text of several lines


class ProgramError(Exception):
    """The program left no summary.json."""


class Checks:
    """Collects the criteria that a block misses."""

    def __init__(self) -> None:
        self.count = 0
        self.failures: list[str] = []

    def require(self, holds: bool, failure: str) -> bool:
        self.count += 1
        if not holds:
            self.failures.append(failure)
        return holds

    def order(self, what: str, observed: float, expected: float, tolerance: float = 0.15) -> bool:
        """The order is within `tolerance` of the expected one, on either side."""
        return self.require(abs(observed - expected) <= tolerance,
                            f"{what}: order {observed:.2f}, expected {expected:g} within {tolerance:g}")

    def at_least(self, what: str, value: float, bound: float) -> bool:
        return self.require(value >= bound, f"{what}: {value:.3g} is below {bound:.3g}")

    def at_most(self, what: str, value: float, bound: float) -> bool:
        return self.require(value <= bound, f"{what}: {value:.3g} is above {bound:.3g}")


Block = Callable[[Checks], str]


def perform(command: str, scenario: Scenario, settings: Settings, options: Sequence[str] = ()) -> Summary:
    """Runs a command on one thread in a scratch folder, and returns its summary.json."""
    with tempfile.TemporaryDirectory(prefix="wgheat-verify-") as scratch:
        results = Path(scratch, "results")
        if isinstance(scenario, str) and "\n" in scenario:
            path = Path(scratch, "scenario.ini")
            path.write_text(scenario, encoding="utf-8")
        else:
            path = ROOT / scenario
        line = [str(PROGRAM), command, str(path), "-o", str(results), "--threads", "1", *options]
        for key, value in settings.items():
            line += ["--set", f"{key}={value}"]
        done = subprocess.run(line, capture_output=True, text=True, check=False)
        if done.returncode not in (0, 1) or not (results / "summary.json").exists():
            raise ProgramError(f"exit {done.returncode} from {' '.join(line)}\n{done.stderr}")
        summary: Summary = json.loads((results / "summary.json").read_text(encoding="utf-8"))
        return summary


def run(scenario: Scenario, settings: Optional[Settings] = None) -> Summary:
    """`wgheat run` with --set overrides, and without snapshots or a report."""
    return perform("run", scenario, {"output.snapshots": "no", "output.report": "no", **(settings or {})})


def converge(scenario: Scenario, settings: Optional[Settings] = None, refine: str = "both",
             levels: int = 4) -> Summary:
    """`wgheat converge --as-given`, whatever its verdict. docs/convergence.md describes the summary."""
    return perform("converge", scenario, settings or {},
                   ["--as-given", "--in", refine, "--levels", str(levels)])


def orders(errors: Sequence[float], sizes: Optional[Sequence[float]] = None) -> list[float]:
    """The order between each level and the next. Without `sizes`, every level halves h or the step."""
    steps = [0.5**level for level in range(len(errors))] if sizes is None else sizes
    return [math.log(errors[i] / errors[i + 1]) / math.log(steps[i] / steps[i + 1])
            if errors[i] > 0 and errors[i + 1] > 0 else math.nan for i in range(len(errors) - 1)]


def error_cell(value: Optional[float]) -> str:
    return "" if value is None else f"{value:.2e}"


def order_cell(value: Optional[float]) -> str:
    return "" if value is None or math.isnan(value) else f"{value:.2f}"


def order_cells(errors: Sequence[float], sizes: Optional[Sequence[float]] = None) -> list[str]:
    """One cell for each level; the first is empty."""
    return ["", *map(order_cell, orders(errors, sizes))]


def table(header: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """A Markdown table."""
    def line(cells: Iterable[object]) -> str:
        return "| " + " | ".join(str(cell).replace("|", "\\|") for cell in cells) + " |"

    return "\n".join([line(header), "|" + "---|" * len(header), *map(line, rows)])


def norm(study: Summary, key: str) -> list[float]:
    """One norm on every level of a `converge` summary."""
    return list(study["convergence"]["norms"][key]["values"])
