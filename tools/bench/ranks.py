"""Measures runs on MPI ranks: the speed-up on two, each rank's memory, and iterations as the mesh grows."""
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

Summary = dict[str, Any]

# A heated body around an inclusion that conducts 1e4 times better.
SCENARIO = """
[region *]
source = 1
[region matrix]
shape = {body}
conductivity = 1
[region inclusion]
shape = {inclusion}
conductivity = 1e4
[boundary all]
value = 0
[output]
snapshots = no
report = no
"""
SHAPES = {2: dict(body="rectangle(-1, -1, 1, 1)", inclusion="circle(0.1, 0, 0.5)"),
          3: dict(body="box(-1, -1, -1, 1, 1, 1)", inclusion="sphere(0.1, 0, 0, 0.5)")}
ITERATE = ["-ksp_type", "cg"]
REPEATS = 3

# Dimension, mesh size, refinements, steps and PETSc's options.
TIMED: list[tuple[int, float, int, int, list[str]]] = [
    (3, 0.11, 0, 20, ITERATE), (2, 0.05, 2, 20, ITERATE), (3, 0.13, 0, 20, [])]
# For each dimension, two mesh sizes with about a factor of ten between their cells.
GROWN = {2: (0.04, 0.0125), 3: (0.22, 0.097)}
# What each source of a mesh needs to make a large one, and whether ranks make the serial mesh of it.
SOURCES: list[tuple[int, str, list[str], bool]] = [
    (2, "`size`", ["mesh.size=0.005"], True),
    (2, "`grid`", ["mesh.grid=440, 440", "region.inclusion.shape=rectangle(-0.5, -0.5, 0.5, 0.5)"], True),
    (3, "`size`", ["mesh.size=0.052"], False),
    (3, "`refine`", ["mesh.size=0.22", "mesh.refine=2"], True)]
RANK_COUNTS = (1, 2, 4)
# More than two ranks serve only to measure memory, and may share cores.
CROWDED = ["--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1"]

# The ranks are on this machine, and need no network.
LOCAL = {"OMPI_MCA_pml": "ob1", "OMPI_MCA_btl": "self,vader", "OMPI_MCA_oob_tcp_if_include": "lo"}


def run(program: str, ranks: int, dimension: int, settings: list[str], options: list[str]) -> Summary:
    """The summary, with the whole process's time as `wall`. With 0 ranks the solver is `auto`."""
    root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
    crowded = CROWDED if ranks > 2 else []
    launcher = ["mpirun", *root, *crowded, "-n", str(ranks)] if ranks else []
    overrides = [word for setting in settings for word in ("--set", setting)]
    solver = ["--set", "method.solver=petsc", *options] if ranks else []
    with tempfile.TemporaryDirectory() as folder:
        scenario = Path(folder, "case.ini")
        scenario.write_text(SCENARIO.format(**SHAPES[dimension]))
        start = time.perf_counter()
        subprocess.run([*launcher, program, "run", str(scenario), "-o", folder, "--quiet", "--threads", "1",
                        *overrides, *solver],
                       check=True, env={**LOCAL, **os.environ}, stdin=subprocess.DEVNULL)
        wall = time.perf_counter() - start
        return {**json.loads(Path(folder, "summary.json").read_text()), "wall": wall}


def print_table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(row) + " |", flush=True)


def solving_seconds(summary: Summary) -> float:
    return float(summary["seconds"]["total"] - summary["seconds"]["mesh"])


def megabytes(summary: Summary) -> str:
    return ", ".join(f"{size / 1e6:.0f}" for size in summary["rank_memory"])


def speed_row(program: str, dimension: int, size: float, refine: int, steps: int,
              options: list[str]) -> list[str]:
    settings = [f"mesh.size={size}", f"mesh.refine={refine}", "time.end=0.1", f"time.steps={steps}"]
    serial = run(program, 0, dimension, settings, [])
    pairs = [[run(program, ranks, dimension, settings, options) for ranks in (1, 2)] for _ in range(REPEATS)]
    for summary in (summary for pair in pairs for summary in pair):
        if abs(summary["maximum"] / serial["maximum"] - 1) > 1e-8:
            raise RuntimeError(f"{summary['ranks']} ranks give {summary['maximum']}, not {serial['maximum']}")
    walls = [statistics.median(pair[i]["wall"] for pair in pairs) for i in (0, 1)]
    solving = [statistics.median(solving_seconds(pair[i]) for pair in pairs) for i in (0, 1)]
    one, two = pairs[0]
    return [f"{dimension}D, {one['unknowns']:,} unknowns, {steps} steps", two["petsc"]["method"],
            f"{walls[0]:.2f}", f"{walls[1]:.2f}", f"{walls[0] / walls[1]:.2f}",
            f"{solving[0] / solving[1]:.2f}", megabytes(one), megabytes(two), f"{serial['wall']:.2f}"]


def growth_row(program: str, dimension: int, degree: int) -> list[str]:
    small, large = (run(program, 2, dimension, [f"mesh.size={size}", f"method.degree={degree}"], ITERATE)
                    for size in GROWN[dimension])
    few, many = small["petsc"]["iterations"], large["petsc"]["iterations"]
    return [f"{dimension}D, degree {degree}", f"{small['cells']:,}", str(few), f"{large['cells']:,}",
            str(many), f"{many / few:.2f}"]


def memory_row(program: str, dimension: int, source: str, settings: list[str], is_same: bool) -> list[str]:
    settings = [*settings, "method.degree=1", "accuracy.tolerance=0.05"]
    runs = [run(program, ranks, dimension, settings, ITERATE) for ranks in RANK_COUNTS]
    for summary in runs:
        if abs(summary["maximum"] / runs[0]["maximum"] - 1) > (1e-8 if is_same else 1e-2):
            raise RuntimeError(f"{source}: the maximum is {summary['maximum']}, not {runs[0]['maximum']}")
    cells = " or ".join(dict.fromkeys(f"{summary['cells']:,}" for summary in runs))
    return [f"{dimension}D, {source}", cells,
            *(f"{max(summary[key]) / 1e6:.0f}" for key in ("rank_meshing_memory", "rank_memory")
              for summary in runs)]


def print_memory(program: str) -> None:
    counts = [f"{count} rank{'s' * (count > 1)}" for count in RANK_COUNTS]
    print_table("The largest peak of any rank, in MB (steady, degree 1, conjugate gradients)",
                ["mesh", "cells", f"to mesh: {counts[0]}", *counts[1:], f"in all: {counts[0]}", *counts[1:]],
                [memory_row(program, *case) for case in SOURCES])


def main(program: str) -> None:
    if not (Path(program).parent / "libwgheat-petsc.so").exists() or not shutil.which("mpirun"):
        print("\nRanks were not measured: that needs the PETSc plug-in and mpirun.")
        return
    print_table(f"Two ranks against one (medians of {REPEATS})",
                ["problem", "solver", "1 rank, s", "2 ranks, s", "speed-up", "without start and meshing",
                 "1 rank, MB", "2 ranks, MB", "solver = auto, s"],
                [speed_row(program, *case) for case in TIMED])
    print_table("Iterations of a steady solve on two ranks at contrast 1e4",
                ["problem", "cells", "iterations", "cells", "iterations", "ratio"],
                [growth_row(program, dimension, degree) for dimension in GROWN for degree in (1, 2)])
    print_memory(program)


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "build/wgheat")
