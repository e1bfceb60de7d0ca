"""The iteration against factors, in three dimensions."""
from pathlib import Path
from typing import Mapping

from bench.timing import Figures, Targets, medians, wgheat
from verify.framework import table

BALL, CUBE = (str(Path(__file__).with_name(f"solid_{name}.ini")) for name in ("ball", "cube"))
SIZES = {"small": 0.00625, "medium": 0.0042, "large": 0.00255}
FLOW = {"region.cube.velocity": "1, 0, 0"}
CONTRAST = {"region.core.shape": "sphere(0.5, 0.5, 0.5, 0.25)", "region.core.conductivity": 1e6}
PHASES = ["mesh", "assemble", "factor", "step"]
CENTRE = "probes.centre.final"


def show(results: Mapping[str, Figures]) -> None:
    rows = (
        [
            name,
            f"{f['unknowns']:,.0f}",
            f"{f['solver_iterations']:.0f}" if "solver_iterations" in f else "",
            f"{f['wall']:.3g}",
            *(f"{f['seconds.' + phase]:.2f}" for phase in PHASES),
            f"{f['memory'] / 1e6:.0f}",
        ]
        for name, f in results.items()
    )
    print(table(["run", "unknowns", "iterations", "seconds", *PHASES, "MB"], rows), end="\n\n")


def compare(results: Mapping[str, Figures], name: str, factor: str) -> None:
    gap = abs(results[name][CENTRE] / results[f"{name}, {factor}"][CENTRE] - 1)
    if not gap < 1e-8:
        raise RuntimeError(f"{name}: the iteration and {factor} differ by {gap:.2g}")


def report(targets: Targets, name: str, value: float, most: float) -> None:
    targets.judge(name, value, "at most", most)
    print(f"{name}: {value:.3g}\n")


def growth(build: Path, targets: Targets) -> None:
    runs = {name: wgheat(build, BALL, {"mesh.size": size}) for name, size in SIZES.items()}
    for name in ("small", "medium"):
        runs[f"{name}, cholmod"] = wgheat(build, BALL, {"mesh.size": SIZES[name], "method.solver": "cholmod"})
    results = medians(runs, 3)
    compare(results, "small", "cholmod")
    compare(results, "medium", "cholmod")
    show(results)
    small, large = results["small"], results["large"]
    report(targets, "time of the large ball over the small", large["wall"] / small["wall"], 13)
    report(targets, "kB an unknown of the large ball", large["memory"] / large["unknowns"] / 1e3, 2)


def steady(build: Path, targets: Targets) -> None:
    cases: dict[str, Mapping[str, object]] = {
        "still": {},
        "flow": FLOW,
        "flow, umfpack": FLOW | {"method.solver": "umfpack"},
        "fast flow": {"region.cube.velocity": "1000, 300, 0"},
        "contrast": CONTRAST,
        "contrast, finer": CONTRAST | {"mesh.refine": 1},
    }
    results = medians({name: wgheat(build, CUBE, settings) for name, settings in cases.items()}, 3)
    compare(results, "flow", "umfpack")
    show(results)
    report(targets, "time with a flow over without", results["flow"]["wall"] / results["still"]["wall"], 4)


def largest(build: Path, _: Targets) -> None:
    """Needs about 6 GB."""
    settings = {"mesh.size": 0.00252, "mesh.refine": 1, "time.end": 5, "time.steps": 5}
    show({"largest, 5 steps": wgheat(build, BALL, settings)()})
