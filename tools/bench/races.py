"""A solid against DOLFINx, and what nonlinear data, a cross-check and many pulses cost."""
import sys
import tempfile
from pathlib import Path

from bench.timing import TARGET_HEADER, Contender, Figures, Targets, medians, peer, wgheat
from verify.framework import Settings, table

HERE = Path(__file__).resolve().parent
BALL = "bench/ball.ini"
SLOPE = 0.01  # of the conductivity, for each kelvin
NONLINEAR: Settings = {"region.tissue.conductivity": f"0.5 + {SLOPE} * (u - 37)",
                       "region.ball.conductivity": f"0.6 + {SLOPE} * (u - 37)"}

# At the probes, from fine radial finite volumes. Each program must come within ALLOWED of all.
TRUE = {"linear": [46.2303, 46.0717, 45.5666, 45.1598, 44.6322, 43.9665,
                   43.1456, 42.1516, 39.6688, 38.7692, 37.7358, 37.2815],
        "k(u)": [46.0347, 45.8784, 45.3849, 44.9908, 44.4827, 43.8442,
                 43.0584, 42.1055, 39.7046, 38.8102, 37.7599, 37.2911]}
ALLOWED = 0.01

# The fastest that we found, tuned against those values: degree, size at the ball, steps, solver, slope.
DOLFINX_BEST = {"linear": (3, 0.0045, 20, "cholesky", 0), "k(u)": (2, 0.002, 12, "cg", SLOPE)}

SOLID: Settings = {"mesh.size": 0.005, "time.steps": 100}
PLANE: Settings = {"mesh.size": 0.0008, "time.steps": 100,
                   "region.tissue.shape": "rectangle(-0.03, -0.03, 0.03, 0.03)",
                   "region.ball.shape": "circle(0, 0, 0.01)",
                   **{f"probe.p{i}.at": f"{0.001 * i}, 0" for i in range(len(TRUE["linear"]))}}

PULSES = """
[mesh]
size = 0.05
[region plate]
shape = rectangle(0, 0, 1, 1)
conductivity = 1
source = {}
[time]
end = 1
steps = 400
[output]
snapshots = no
report = no
"""


def race_row(kind: str, name: str, figures: Figures) -> list[str]:
    error = max(abs(figures.get(f"probes.p{i}.final", figures.get(f"p{i}", 0)) - true)
                for i, true in enumerate(TRUE[kind]))
    if error > ALLOWED:
        raise RuntimeError(f"{name} misses a probe of the {kind} ball by {error:.2g}")
    after_imports = figures.get("seconds_after_import")
    return [kind, name, f"{figures['unknowns']:,.0f}", f"{error:.4f}", f"{figures['wall']:.2g}",
            f"{after_imports:.2g}" if after_imports else "", f"{figures['memory'] / 1e6:.0f}"]


def ball(build: Path, targets: Targets) -> None:
    print("### The heated ball\n")
    rows = []
    for kind, best in DOLFINX_BEST.items():
        results = medians({"wgheat": wgheat(build, BALL, {} if kind == "linear" else NONLINEAR),
                           "DOLFINx": peer(sys.executable, HERE / "ball_dolfinx.py", *best)}, 3, warm_up=True)
        rows += [race_row(kind, name, figures) for name, figures in results.items()]
        targets.judge(f"speed-up on the {kind} ball", results["DOLFINx"]["wall"] / results["wgheat"]["wall"],
                      "at least", 2)
    print(table(["ball", "program", "unknowns", "error, K", "seconds", "after imports", "MB"], rows),
          end="\n\n")


def pulses(build: Path, folder: Path, count: int) -> Contender:
    """Each is on for half of its share of the run, and moves meanwhile."""
    path = folder / f"pulses{count}.ini"
    path.write_text(PULSES.format(" + ".join(
        f"(t > {i / count:g}) * (t < {(i + 0.5) / count:g}) * "
        f"exp(-((x - {0.1 + 0.8 * i / count:g} - 0.1*t)^2 + (y - 0.5)^2) / 0.01)" for i in range(count))))
    return wgheat(build, str(path), {})


def ratios(build: Path, targets: Targets) -> None:
    print("### Nonlinear data, a cross-check and many pulses\n")
    with tempfile.TemporaryDirectory() as folder:
        results = medians({"plane": wgheat(build, BALL, PLANE),
                           "plane k(u)": wgheat(build, BALL, {**PLANE, **NONLINEAR}),
                           "solid": wgheat(build, BALL, SOLID),
                           "solid k(u)": wgheat(build, BALL, {**SOLID, **NONLINEAR}),
                           "crosscheck": wgheat(build, BALL, SOLID, command="crosscheck"),
                           "few": pulses(build, Path(folder), 20),
                           "many": pulses(build, Path(folder), 200)}, 3)
    pairs = {"k(u) over its linear twin, 2D": ("plane k(u)", "plane", 2.5),
             "k(u) over its linear twin, 3D": ("solid k(u)", "solid", 2.5),
             "`crosscheck` over `run`, 3D": ("crosscheck", "solid", 8),
             "200 moving pulses over 20": ("many", "few", 13)}
    rows = [[*targets.judge(name, results[more]["wall"] / results[less]["wall"], "at most", most),
             f"{results[less]['wall']:.2g}", f"{results[less]['unknowns']:,.0f}"]
            for name, (more, less, most) in pairs.items()]
    print(table(["ratio of whole runs", *TARGET_HEADER[1:], "seconds of the second", "unknowns"], rows),
          end="\n\n")
