"""What release 0.1.0 left with its users still runs, resumes and links. See tests/release/README.md.

Every key and column of the release must still be there; new ones may join them. Their values are held to
round-off, or to the tolerance of an iteration, but for two kinds:

- WORK says how the answer was found, and is free.
- SAMPLED numbers were read off the drawing points. A search of the solution itself corrects them slightly.
"""
import csv
import json
import lzma
import os
import platform
import re
import shlex
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from driver import PROGRAM, ROOT, SANITIZED, gmsh_version, leaves

RELEASE = ROOT / "tests/release"
FINISHED = sorted(path.name for path in (RELEASE / "finished").iterdir())
STOPPED = sorted(path.name for path in (RELEASE / "stopped").iterdir())
MESHED_BY_GMSH = ("sized", "default")
RELEASES_GMSH = (4, 8)
FUSING_FLAGS = re.compile(r"-march=|-mfma")
# The overrides under which a fresh run of a scenario has the release's mesh. Resuming must need none.
RELEASES_MESH = {"default": ["accuracy.adapt=no"]}

WORK = re.compile(r"seconds\..*|adaptive\.(?!tolerance).*|factorizations|iterations|solver|solve_bytes"
                  r"|threads|notes|fingerprint")
SAMPLED = re.compile(r"(regions\.\w+\.)?(minimum|maximum|peak|lesion_\w+)")
ROUND_OFF, ITERATED = 1e-9, 1e-6
TOLERANCES = {"nonlinear": ITERATED, "cvode": ITERATED}
EXTREME_SLACK = 0.01  # of the span of u
LESION_SLACK = 0.05  # of the region
OTHER_MESH_SLACK = 0.01  # of the span of u


def columns(path):
    with open(path, newline="", encoding="utf-8") as file:
        header, *rows = csv.reader(file)
    return {key: [row[i] if key in ("from", "to") else float(row[i]) for row in rows]
            for i, key in enumerate(header)}


class Released:
    """A scenario of the release, and its finished results."""

    def __init__(self, name):
        self.name, self.scenario, self.folder = name, RELEASE / f"{name}.ini", RELEASE / "finished" / name
        self.summary = dict(leaves(json.loads((self.folder / "summary.json").read_text())))
        history = columns(self.folder / "history.csv")
        self.span = max(history["maximum"]) - min(history["minimum"])
        self.tolerance = TOLERANCES.get(name, ROUND_OFF)

    def why_another_mesh(self):
        """What may keep this build from making the release's mesh bit for bit, or None."""
        if self.name not in MESHED_BY_GMSH:
            return None
        if gmsh_version() != RELEASES_GMSH:
            return f"Gmsh is {gmsh_version()}, and the release's was {RELEASES_GMSH}"
        flags = Path(PROGRAM).with_name("settings.txt")
        if platform.machine() != "x86_64" or flags.exists() and FUSING_FLAGS.search(flags.read_text()):
            return "this build may fuse multiplications with additions, and the release's did not"
        return None

    def approx(self, key, value):
        """Numbers that should be zero are round-off of quantities near 1 or above."""
        if not SAMPLED.fullmatch(key):
            return pytest.approx(value, rel=self.tolerance, abs=self.tolerance)
        region, _, kind = key.rpartition(".")
        if kind.startswith("lesion"):
            return pytest.approx(value, abs=LESION_SLACK * self.summary[f"{region}.measure"])
        return pytest.approx(value, abs=EXTREME_SLACK * self.span)

    def assert_matches(self, folder):
        summary = dict(leaves(json.loads((folder / "summary.json").read_text())))
        assert set(self.summary) <= set(summary)
        for key, value in self.summary.items():
            assert WORK.fullmatch(key) or summary[key] == self.approx(key, value), key
        for path in self.folder.glob("*.csv"):
            expected, found = columns(path), columns(folder / path.name)
            assert list(found)[:len(expected)] == list(expected), path.name
            for key, values in expected.items():
                assert found[key] == self.approx(key, values), f"{path.name}: {key}"


def unpack(kind, name, folder):
    shutil.copytree(RELEASE / kind / name, folder)
    for packed in folder.glob("*.xz"):
        packed.with_suffix("").write_bytes(lzma.decompress(packed.read_bytes()))
        packed.unlink()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def resume(wgheat, released):
    """What `run --resume` prints. A refusal must leave the folder as it was."""
    before = contents(wgheat.out)
    done = subprocess.run(wgheat.command_line("run", released.scenario, "--resume"), capture_output=True,
                          text=True, timeout=600)
    if done.returncode == 2 and "another" in done.stderr and released.why_another_mesh():
        assert contents(wgheat.out) == before
        pytest.skip(f"the mesh is not the release's: {released.why_another_mesh()}")
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("name", FINISHED)
def test_a_scenario_gives_the_released_results(wgheat, name):
    """The run replaces the release's own folder, whose files it must know as its own."""
    released = Released(name)
    unpack("finished", name, wgheat.out)
    wgheat.run(released.scenario, settings=RELEASES_MESH.get(name, []))
    assert (wgheat.out / "report.html").exists()
    if released.why_another_mesh():
        assert_near(released, wgheat)
    else:
        released.assert_matches(wgheat.out)


def assert_near(released, wgheat):
    """The same answer from another mesh."""
    summary = dict(leaves(wgheat.summary()))
    assert set(released.summary) <= set(summary)
    for key, value in released.summary.items():
        if key.endswith((".final", ".mean")):
            assert summary[key] == pytest.approx(value, abs=OTHER_MESH_SLACK * released.span), key


def test_a_scenario_without_a_size_keeps_its_answer_on_the_mesh_chosen_today(wgheat):
    released = Released("default")
    wgheat.run(released.scenario)
    assert_near(released, wgheat)


@pytest.mark.parametrize("name", STOPPED)
def test_a_checkpoint_resumes_to_the_released_results(wgheat, name):
    released = Released(name)
    unpack("stopped", name, wgheat.out)
    stopped_at = wgheat.table("history.csv")["time"][-1]
    assert 0 < stopped_at < released.summary["time"]
    assert f"resuming at t = {stopped_at:g}" in resume(wgheat, released)
    released.assert_matches(wgheat.out)
    assert not (wgheat.out / "checkpoint.bin").exists()


@pytest.mark.parametrize("name", FINISHED)
def test_resuming_spares_a_finished_folder(wgheat, name):
    unpack("finished", name, wgheat.out)
    assert "already finished" in resume(wgheat, Released(name))
    assert contents(wgheat.out) == contents(RELEASE / "finished" / name)


def listed_snapshots(folder):
    return [(float(entry.get("timestep")), entry.get("file"))
            for entry in ElementTree.parse(folder / "solution.pvd").iter("DataSet")]


def point_fields(path):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    data = reader.GetOutput().GetPointData()
    return {name: vtk_to_numpy(data.GetArray(name)) for name in ("u", "flux", "peak", "cem43", "damage")}


def test_snapshots_and_the_viewer_continue_from_a_checkpoint(wgheat):
    released = Released("grid")
    unpack("stopped", "grid", wgheat.out)
    resume(wgheat, released)
    snapshots = listed_snapshots(wgheat.out)
    assert snapshots == listed_snapshots(released.folder)
    expected, found = (point_fields(folder / snapshots[-1][1]) for folder in (released.folder, wgheat.out))
    for name in expected:
        np.testing.assert_allclose(found[name], expected[name], rtol=1e-6, atol=1e-7, err_msg=name)  # Float32

    report = (wgheat.out / "report.html").read_text()
    stills = json.loads(re.search(r'<script id="stills"[^>]*>(.*?)</script>', report, re.DOTALL)[1])
    for still, (time, file) in zip(stills["fields"][0]["stills"], snapshots, strict=True):
        u = point_fields(wgheat.out / file)["u"]
        assert [still["time"], *still["range"]] == pytest.approx([time, u.min(), u.max()])


def test_a_program_built_with_the_released_header_runs_on_todays_library(tmp_path):
    source, libraries = RELEASE / "client.c", Path(PROGRAM).parent
    functions = re.findall(r"WGHEAT_API [^(;]*?(wgheat_\w+\()", (RELEASE / "wgheat.h").read_text())
    assert len(functions) == 14 and all(function in source.read_text() for function in functions)
    subprocess.run([*shlex.split(os.environ.get("CC", "cc")), "-std=c99", "-Wall", "-Wextra", "-Werror",
                    *["-fsanitize=address,undefined"] * SANITIZED, source, "-o", "client", f"-L{libraries}",
                    "-l:libwgheat.so.0", "-lm"], cwd=tmp_path, check=True)
    assert b"libwgheat.so.0\0" in (tmp_path / "client").read_bytes()
    done = subprocess.run([tmp_path / "client"], cwd=tmp_path, capture_output=True, text=True, timeout=600,
                          env={**os.environ, "LD_LIBRARY_PATH": str(libraries)})
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.strip() in subprocess.check_output([PROGRAM, "--version"], text=True).split()
    run, converge, crosscheck = (json.loads((tmp_path / command / "summary.json").read_text())
                                 for command in ("run", "converge", "crosscheck"))
    assert run["probes"]["p"]["final"] == pytest.approx(0.25**2 + 1)
    assert len(converge["convergence"]["norms"]["l2"]["values"]) == 3
    assert "ida" in crosscheck["crosscheck"].values()
