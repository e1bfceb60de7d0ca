"""Latent heat against the same heat written as a narrow peak of the capacity."""
import sys
from pathlib import Path

from bench.timing import TARGET_HEADER, Targets, medians, wgheat
from verify.framework import table


def main(build: Path, targets: Targets) -> None:
    print("### Latent heat\n")
    runs = medians({name: wgheat(build, f"bench/{name}.ini", {}) for name in ("melting", "melting-peak")}, 3)
    latent, peak = runs.values()
    if abs(latent["probes.ice.final"] - peak["probes.ice.final"]) > 0.05:
        sys.exit("latent heat and a peak of capacity disagree")
    rows = [[name, f"{run['wall']:.2f}", f"{run['iterations']:.0f}"] for name, run in runs.items()]
    print(table(["scenario", "seconds", "iterations"], rows), end="\n\n")
    row = targets.judge("latent heat over a peak", latent["wall"] / peak["wall"], "at most", 1 / 3)
    print(table(TARGET_HEADER, [row]), end="\n\n")
