"""wgheat against DOLFINx and FreeFEM, as whole processes on one thread."""
import sys
import tempfile
from pathlib import Path

from bench.timing import TARGET_HEADER, Contender, Figures, Targets, medians, peer, wgheat
from verify.framework import table

HERE = Path(__file__).resolve().parent
PHASES = ["mesh", "assemble", "factor", "step", "measure", "output"]

# The final L2 error, to two digits, that counts as equal accuracy, and the fastest settings that reach it.
GOALS = {"fixed": 8.0e-9, "moving": 1.1e-8}
OWN_BEST = {"method.degree": 8, "mesh.size": 0.24}
DOLFINX_BEST = (8, 0.23, 0.066)
DOLFINX_UNIFORM = (6, 0.078, 0.078)


def dolfinx(*arguments: object) -> Contender:
    return peer(sys.executable, HERE / "disc_dolfinx.py", *arguments)


def error_of(figures: Figures) -> float:
    return figures.get("errors.l2") or figures["l2"]


def show(results: dict[str, Figures]) -> None:
    def row(name: str, figures: Figures) -> list[str]:
        after_imports = figures.get("seconds_after_import")
        return [
            name,
            f"{figures['unknowns']:,.0f}",
            f"{error_of(figures):.1e}",
            f"{figures['wall']:.3g}",
            f"{after_imports:.3g}" if after_imports else "",
            f"{figures['memory'] / 1e6:.0f}",
        ]

    header = ["program", "unknowns", "L2 error", "seconds", "after imports", "MB"]
    print(table(header, (row(*item) for item in results.items())), end="\n\n")


def equal_accuracy(build: Path, kind: str, targets: Targets) -> None:
    degree, size, rim = DOLFINX_BEST
    names = [
        "wgheat, degree 7, size 0.16",
        "wgheat, degree 8, size 0.24",
        f"DOLFINx, degree {DOLFINX_UNIFORM[0]}, size {DOLFINX_UNIFORM[1]}",
        f"DOLFINx, degree {degree}, size {size}, {rim} at the rim",
    ]
    contenders = [
        wgheat(build, f"bench/{kind}.ini", {}),
        wgheat(build, f"bench/{kind}.ini", OWN_BEST),
        dolfinx(*DOLFINX_UNIFORM, 1000, kind),
        dolfinx(*DOLFINX_BEST, 1000, kind),
    ]
    results = medians(dict(zip(names, contenders)), 5, warm_up=True)
    given, best, uniform, graded = results.values()
    for name, figures in results.items():
        if float(f"{error_of(figures):.1e}") > GOALS[kind]:
            raise RuntimeError(f"{name} has the error {error_of(figures):.3g}, above {GOALS[kind]}")
    print(f"### The {kind} source\n")
    show(results)
    print(
        table(["seconds of", *PHASES], [[names[0], *(f"{given['seconds.' + p]:.3f}" for p in PHASES)]]),
        end="\n\n",
    )
    pairs = {
        "degree 7 against the uniform mesh": (given, uniform),
        "degree 7 against the graded mesh": (given, graded),
        "degree 8 against the graded mesh": (best, graded),
    }
    rows = [
        targets.judge(f"speed-up, {kind}, {name}", other["wall"] / own["wall"], "at least", 6)
        for name, (own, other) in pairs.items()
    ]
    print(table(TARGET_HEADER, rows), end="\n\n")


def modest_accuracy(build: Path) -> None:
    print("### The fixed source, 200 steps, at the accuracy that FreeFEM's P2 reaches\n")
    settings = {"method.degree": 5, "mesh.size": 0.22, "time.steps": 200}
    show(
        medians(
            {
                "wgheat, degree 5, size 0.22": wgheat(build, "bench/fixed.ini", settings),
                "DOLFINx, degree 5, size 0.2": dolfinx(5, 0.2, 0.2, 200, "fixed"),
                "FreeFEM, P2": peer("FreeFem++", "-nw", "-v", 0, HERE / "disc_freefem.edp", 100, 4, 200),
            },
            3,
            warm_up=True,
        )
    )


def lowest_order(build: Path) -> None:
    """A mesh has three times as many faces as vertices, so this is where weak Galerkin does worst."""
    print("### Degree 1 against continuous P1, on one mesh\n")
    with tempfile.TemporaryDirectory() as folder:
        mesh = Path(folder, "disc.msh")
        dolfinx(1, 0.01, 0.01, 1, "fixed", mesh)()
        settings = {
            "method.degree": 1,
            "mesh.file": mesh,
            "region.inside.shape": "",
            "region.outside.shape": "",
        }
        show(
            medians(
                {
                    "wgheat, degree 1, reading the mesh": wgheat(build, "bench/fixed.ini", settings),
                    "DOLFINx, P1, making the mesh": dolfinx(1, 0.01, 0.01, 1000, "fixed"),
                },
                3,
            )
        )


def main(build: Path, targets: Targets) -> None:
    for kind in GOALS:
        equal_accuracy(build, kind, targets)
    modest_accuracy(build)
    lowest_order(build)
