"""wgheat against the machine's limits, and against itself."""
import subprocess
from pathlib import Path
from typing import Mapping

from bench.timing import TARGET_HEADER, Figures, Targets, medians, wgheat
from verify.framework import Settings, table

# About 1,050,000 face unknowns, a tenth of them, and a hundredth.
LARGE = {"method.degree": 1, "mesh.size": 0.0146, "mesh.refine": 2, "time.steps": 200, "output.checkpoint": 0}
MEDIUM = LARGE | {"mesh.size": 0.0465}
SMALL = LARGE | {"mesh.size": 0.148}
PHASES = ["mesh", "assemble", "factor", "load", "measure", "output"]


def step_seconds(figures: Figures) -> float:
    return figures["seconds.step"] / figures["steps"]


def step_bytes(figures: Figures) -> float:
    """The factor twice and the cell operators; then each vector once. Over the cells those are the old state,
    the new one, the heating read and written, two source terms and the mass. Over the faces they are the
    state, and the solver's work vector with its permutation."""
    cell_size = (figures["degree"] + 1) * (figures["degree"] + 2) / 2
    return figures["solve_bytes"] + 8 * (6 * cell_size + 1) * figures["cells"] + 20 * figures["unknowns"]


def show(results: Mapping[str, Figures]) -> None:
    header = ["run", "unknowns", "ms a step", "MB", "seconds", *PHASES]
    print(
        table(
            header,
            (
                [
                    name,
                    f"{f['unknowns']:,.0f}",
                    f"{1e3 * step_seconds(f):.3g}",
                    f"{f['memory'] / 1e6:.0f}",
                    f"{f['wall']:.3g}",
                    *(f"{f['seconds.' + phase]:.3g}" for phase in PHASES),
                ]
                for name, f in results.items()
            ),
        ),
        end="\n\n",
    )


def memory(build: Path, targets: Targets) -> None:
    def stream() -> Figures:
        return {"bandwidth": float(subprocess.check_output([build / "stream"]))}

    sizes = {
        "small": SMALL,
        "medium": MEDIUM,
        "large": LARGE,
        "large, degree 2": LARGE | {"method.degree": 2, "mesh.size": 0.0207},
    }
    contenders = {name: wgheat(build, "bench/fixed.ini", size) for name, size in sizes.items()}
    results = medians(contenders | {"stream": stream}, 5)
    bandwidth = results.pop("stream")["bandwidth"]
    small, medium, large, quadratic = results.values()
    print("### Growing meshes: 200 steps, at degree 1 unless stated\n")
    show(results)
    print(
        f"One thread reads {bandwidth / 1e9:.1f} GB/s. A large step has {step_bytes(large) / 1e6:.0f} MB "
        f"to stream, and {step_bytes(quadratic) / 1e6:.0f} MB at degree 2.\n"
    )
    rows = [
        targets.judge(
            f"a large step over streaming its data, degree {f['degree']:.0f}",
            step_seconds(f) * bandwidth / step_bytes(f),
            "at most",
            1.5,
        )
        for f in (large, quadratic)
    ]
    rows.append(targets.judge("peak GB at degree 1", large["memory"] / 1e9, "at most", 1.5))
    for name, (less, more) in {
        "small to medium": (small, medium),
        "medium to large": (medium, large),
    }.items():
        tenfold = 10 * less["cells"] / more["cells"]
        step, space = step_seconds(more) / step_seconds(less), more["memory"] / less["memory"]
        rows += [
            targets.judge(f"a step for ten times the cells, {name}", tenfold * step, "at most", 15),
            targets.judge(f"memory for ten times the cells, {name}", tenfold * space, "at most", 13),
        ]
    print(table(TARGET_HEADER, rows), end="\n\n")


def threads(build: Path, targets: Targets) -> None:
    results = medians(
        {
            name: wgheat(build, "bench/moving.ini", LARGE, count)
            for name, count in {"one thread": 1, "two threads": 2}.items()
        },
        3,
    )
    one, two = results.values()
    print("### Threads, on the large mesh with the moving source\n")
    show(results)
    keys = {
        "assembly": ("seconds.assemble", 1.6),
        "source evaluation": ("seconds.load", 1.6),
        "the whole run": ("wall", 1.3),
    }
    print(
        table(
            TARGET_HEADER,
            [
                targets.judge(f"speed-up of {name}", one[key] / two[key], "at least", target)
                for name, (key, target) in keys.items()
            ],
        ),
        end="\n\n",
    )


def extras(build: Path, targets: Targets) -> None:
    print("### Snapshots, error norms and nonlinear data\n")
    rows = []
    sizes: dict[str, Settings] = {"degree 7": {}, "degree 1, medium": MEDIUM | {"time.steps": 1000}}
    for name, size in sizes.items():
        variants: dict[str, Settings] = {
            "plain": {},
            "snapshots": {"output.snapshots": "yes"},
            "errors": {"output.errors": "every-step"},
        }
        plain, snapshots, errors = medians(
            {key: wgheat(build, "bench/fixed.ini", {**size, **more}) for key, more in variants.items()}, 5
        ).values()
        rows += [
            targets.judge(f"fifty snapshots, {name}", snapshots["wall"] / plain["wall"], "at most", 1.25),
            targets.judge(f"errors at every step, {name}", errors["wall"] / plain["wall"], "at most", 2),
        ]
    fixed = {"mesh.size": 0.002, "time.step": 2}  # so that both do the same work
    nonlinear, linear = medians(
        {
            "nonlinear": wgheat(build, "ablation.ini", fixed),
            "linear": wgheat(build, "ablation.ini", {**fixed, "region.liver.perfusion": 0.0064}),
        },
        5,
    ).values()
    rows.append(
        targets.judge("ablation over its linear twin", nonlinear["wall"] / linear["wall"], "at most", 5)
    )
    print(table(["ratio of whole runs", *TARGET_HEADER[1:]], rows), end="\n\n")
