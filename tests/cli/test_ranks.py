"""Runs shared among MPI ranks, held against the serial answer. The ranks talk through shared memory."""
import json
import os
import re
import shutil
import signal
import subprocess
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from driver import PROGRAM, Driver, leaves

PLUGIN = Path(PROGRAM).parent / "libwgheat-petsc.so"
needs_plugin = pytest.mark.skipif(not PLUGIN.exists(), reason=f"{PLUGIN.name} was not built: no PETSc")
PETSC = "method.solver=petsc"
ITERATE = ("-ksp_type", "cg")
# While mpirun winds up a failed job it may warn of its own event loop. Open MPI 5 adds a framed notice, which
# no setting silences.
LAUNCHERS_NOISE = re.compile(r"^\[warn\] Epoll.*\n|^-+\nprterun detected that one or more (.*\n)+?-+\n", re.M)

# With two or three ranks, some probes lie between ranks, and some ranks lack a region or an interface.
TISSUE = """
[mesh]
size = 0.14
[region *]
initial = 37
capacity = 2
[region skin]
shape = rectangle(0, 0, 3, 1)
conductivity = 1, 0.2, 2
reaction = 0.5
source = 0.5 * 37
[region tumour]
shape = circle(0.5, 0.5, 0.3)
conductivity = 100
source = 400 * pulse(0.13, 0.5)
initial = 40
[region implant]
shape = rectangle(1.5, 0, 2, 1)
conductivity = 0.1
[region cyst]
shape = ellipse(2.6, 0.5, 0.2, 0.3)
conductivity = 3
[interface tumour skin]
jump = 1 + x * t
flux_jump = 2 * pulse(0.25, 1)
[interface skin implant]
conductance = 5 + y
flux_jump = 1
[boundary left]
value = 37 + y
[boundary right]
transfer = 3
ambient = 30
[damage]
frequency_factor = 7.39e39
activation_energy = 2.4e5
[time]
end = 0.8
step = 0.1
[output]
every = 0.4
[probe rim]
at = 0.8, 0.5
[probe corner]
at = 1.5, 0
region = implant
[probe far]
at = 2.6, 0.5
"""

SQUARE = """
[mesh]
grid = 8, 8
[region plate]
shape = rectangle(0, 0, 1, 1)
conductivity = 1
source = 1
[boundary left]
value = 0
[output]
report = no
"""
TRANSIENT = SQUARE + "[time]\nend = 1\nstep = 0.1\n"
VERTEX_PROBES = "".join(f"[probe p{i}{j}]\nat = {i / 8}, {j / 8}\n" for i in range(9) for j in range(9))

EXACT = """
[mesh]
size = 0.3
[region outside]
shape = rectangle(-1, -1, 1, 1)
conductivity = 1
exact = sin(x + 2 * y) * (1 + t)
[region inside]
shape = circle(0.1, 0, 0.5)
conductivity = 10
exact = exp(x) * cos(y - t)
"""

SOLID = """
[mesh]
size = 0.5
[region outside]
shape = box(-1, -1, -1, 1, 1, 1)
conductivity = 1
exact = sin(x + 2 * y - z) * (1 + t)
[region inside]
shape = sphere(0.1, 0, 0, 0.5)
conductivity = 10
exact = exp(x + z) * cos(y - t)
[time]
end = 0.2
step = 0.05
[output]
every = 0.2
[probe rim]
at = 0.6, 0, 0
"""


class Ranks(Driver):
    """A driver that starts the program on `count` ranks; one rank goes without mpirun."""

    def __init__(self, folder, count):
        super().__init__(folder)
        self.count = count
        self.out = folder / f"out{count}"

    def launcher(self):
        root = ["--allow-run-as-root"] if os.geteuid() == 0 else []
        crowded = ["--oversubscribe"] if self.count > core_count() else []
        return ["mpirun", *root, *crowded, "--bind-to", "none", "-n", str(self.count)]

    def command_line(self, command, scenario, *options, settings=()):
        line = super().command_line(command, scenario, *options, settings=[PETSC, *settings])
        return [*self.launcher(), *line] if self.count > 1 else line

    def message(self, command, scenario, *options, settings=(), status=2):
        """The one line that a failure prints."""
        return only_line(self.call(command, scenario, *options, settings=settings, status=status).stderr)


def only_line(printed):
    lines = LAUNCHERS_NOISE.sub("", printed).splitlines()
    assert len(lines) == 1, printed
    return lines[0]


def core_count():
    """Open MPI has a slot for each core, however many threads that runs."""
    lists = Path("/sys/devices/system/cpu").glob("cpu[0-9]*/topology/thread_siblings_list")
    return min(len({path.read_text() for path in lists}), len(os.sched_getaffinity(0)))


@pytest.fixture(autouse=True)
def local_mpi(monkeypatch):
    """No network, no spinning against other tests, and no pause or notice when mpirun ends the ranks."""
    for name, value in dict(pml="ob1", btl="self,vader", oob_tcp_if_include="lo", mpi_yield_when_idle="1",
                            odls_base_sigkill_timeout="0", orte_execute_quiet="1").items():
        monkeypatch.setenv(f"OMPI_MCA_{name}", value)
    monkeypatch.delenv("PETSC_OPTIONS", raising=False)
    # Open MPI's own leaks are suppressed by their callers, which only the slow unwinder finds.
    whole_stacks = ":fast_unwind_on_malloc=0:malloc_context_size=60"
    monkeypatch.setenv("ASAN_OPTIONS", os.environ.get("ASAN_OPTIONS", "") + whole_stacks)


def assert_same_results(expected, found):
    """To 1e-8. A value that is zero but for rounding is held to 1e-9 in these problems of unit size.
    The estimate of the error compares no cells of different ranks, so it is held to a tenth, and may name
    another of two cells that nearly tie."""
    def comparable(driver):
        ignored = ("seconds.", "solver", "solve_bytes", "fingerprint", "rank", "petsc.", "accuracy.estimate")
        values = {key: value for key, value in leaves(driver.summary()) if not key.startswith(ignored)}
        for key in [key for key in values if key.endswith(".peak_at")]:
            values.update({f"{key}.{axis}": x for axis, x in enumerate(values.pop(key))})
        values.pop("regions.plate.peak_at.1", None)  # SQUARE peaks along a line, and any point of it is right
        for i, cause in enumerate(values.pop("accuracy.causes")):  # what, when and in which region
            values[f"accuracy.causes.{i}"] = re.sub(r" near \(.*?\)", "", cause.partition(": ")[0])
        return values

    estimates = [driver.summary()["accuracy"]["estimate"] for driver in (found, expected)]
    assert estimates[0] == pytest.approx(estimates[1], rel=0.1, abs=1e-8)
    assert comparable(found) == pytest.approx(comparable(expected), rel=1e-8, abs=1e-9)
    for name in ("probes.csv", "history.csv"):
        table = expected.table(name)
        assert found.table(name) == {key: pytest.approx(table[key], rel=1e-8, abs=1e-9) for key in table}


def compare(folder, count, scenario, *options, settings=()):
    serial, ranks = Driver(folder), Ranks(folder, count)
    serial.run(scenario, "--threads", 1, settings=settings)
    summary = ranks.run(scenario, *options, settings=settings)
    assert_same_results(serial, ranks)
    assert (summary["solver"], summary["ranks"]) == ("petsc", count)
    assert sum(summary["rank_cells"]) == summary["cells"]
    assert max(summary["rank_cells"]) <= 1.05 * summary["cells"] / count + 1
    assert len(summary["rank_memory"]) == count and min(summary["rank_memory"]) > 1e6
    return serial, ranks


def last_snapshot(driver):
    """What the real VTK reads: a row for each piece, with its centre, region and means of each field."""
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader, vtkXMLUnstructuredGridReader
    path = driver.out / list(ElementTree.parse(driver.out / "solution.pvd").iter("DataSet"))[-1].get("file")
    reader = vtkXMLPUnstructuredGridReader() if path.suffix == ".pvtu" else vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    corners = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).reshape(grid.GetNumberOfCells(), -1)
    arrays = [grid.GetPoints().GetData(), *map(grid.GetPointData().GetArray, ("u", "flux"))]
    rows = np.column_stack([vtk_to_numpy(array).astype(float)[corners].mean(axis=1) for array in arrays]
                           + [vtk_to_numpy(grid.GetCellData().GetArray("region"))])
    return path.suffix, rows[np.argsort(rows[:, :3] @ [1, np.pi, np.e])]


def assert_same_snapshot(serial, ranks):
    (_, expected), (suffix, found) = last_snapshot(serial), last_snapshot(ranks)
    assert suffix == (".pvtu" if ranks.count > 1 else ".vtu")
    np.testing.assert_allclose(found[:, :4], expected[:, :4], rtol=1e-8, atol=1e-9)
    np.testing.assert_allclose(found[:, 4:], expected[:, 4:], rtol=1e-5, atol=1e-5)  # single precision


def interface_fluxes(driver):
    return np.loadtxt(driver.out / "interface_flux.csv", delimiter=",", skiprows=1, usecols=range(2, 11))


@needs_plugin
@pytest.mark.parametrize("scenario, count, options, method", [
    pytest.param(TISSUE, 1, (), "mumps", id="2d-1"),
    pytest.param(TISSUE, 2, ITERATE, "cg", id="2d-2"),
    pytest.param(TISSUE, 3, (), "mumps", id="2d-3"),
    pytest.param(SOLID, 1, ITERATE, "cg", id="3d-1"),
    pytest.param(SOLID, 2, (), "mumps", id="3d-2"),
    pytest.param(SOLID, 3, ITERATE, "cg", id="3d-3"),
])
def test_ranks_match_the_serial_run(tmp_path, scenario, count, options, method):
    serial, ranks = compare(tmp_path, count, scenario, *options)
    assert ranks.summary()["petsc"]["method"].startswith(method)
    assert_same_snapshot(serial, ranks)
    np.testing.assert_allclose(interface_fluxes(ranks), interface_fluxes(serial), rtol=1e-8, atol=1e-7)
    assert '<figure id="viewer">' in (ranks.out / "report.html").read_text()
    assert not list(ranks.out.glob("checkpoint*"))


@needs_plugin
@pytest.mark.parametrize("scenario, count, options, settings", [
    pytest.param(EXACT, 3, (), ["method.name=wg-rt", "method.degree=1"], id="wg-rt"),
    pytest.param(EXACT, 2, ITERATE,
                 ["method.name=wg-super", "method.degree=1", "time.end=0.2", "time.steps=2",
                  "time.scheme=sdirk4", "accuracy.tolerance=0.005"], id="wg-super-sdirk4"),
    pytest.param(TISSUE, 2, ("-ksp_type", "gmres"),
                 ["region.cyst.velocity=3, 1", "region.skin.initial=steady", "time.scheme=backward-euler"],
                 id="flow-steady-start"),
    pytest.param(SQUARE + VERTEX_PROBES, 3, (),
                 ["problem.coordinates=axisymmetric", "region.plate.reaction=1", "boundary.left.on=top",
                  "region.plate.velocity=0, 2"], id="probes-between-ranks"),
    pytest.param(TRANSIENT, 2, (), ["mesh.grid=1, 1", "boundary.left.on=all", "region.plate.initial=x+y/2"],
                 id="a-cell-each"),
    pytest.param(TISSUE + "[probe tip]\nat = 0.5, 0.5\n", 2, (),
                 ["mesh.size=0.3", 'region.tumour.source=99 + (probe("tip") > 42) * (60 - probe("tip"))'],
                 id="feedback"),
])
def test_features_work_across_ranks(tmp_path, scenario, count, options, settings):
    compare(tmp_path, count, scenario, *options, settings=settings)


@needs_plugin
def test_parts_that_ranks_refine_give_the_serial_results(tmp_path):
    settings = ["mesh.size=0.25", "mesh.refine=1", "time.end=0.2", "output.report=no"]
    serial, ranks = compare(tmp_path, 2, TISSUE, settings=settings)
    assert_same_snapshot(serial, ranks)
    np.testing.assert_allclose(interface_fluxes(ranks), interface_fluxes(serial), rtol=1e-8, atol=1e-7)
    alone = Ranks(tmp_path, 1).call("run", TISSUE, "--resume", "-o", ranks.out, settings=settings)
    assert "already finished" in alone.stdout  # so the fingerprint is that of the whole mesh


# Every kind of law at once. Only one rank has the corner where the capacity and a flux follow u.
LAWS = ["mesh.size=0.25", "time.end=0.3", "region.skin.conductivity=1 + (u - 30) / 20 + t",
        "region.cyst.capacity=2 + u / 37", "region.implant.reaction=exp(-damage)", "region.tumour.initial=50",
        "interface.tumour skin.flux_jump=-u / 20", "interface.skin implant.conductance=u / 10",
        "boundary.right.emissivity=0.9", "region.skin.initial=steady", "region.cyst.initial=37 + x + y"]
# The first guess of zero is beyond the law, and only one rank has the face that radiates.
STEADY_LAWS = ["region.plate.conductivity=300 / u", "boundary.left.value=300", "region.plate.source=100 * y",
               "boundary.hot.on=segment(1, 0, 1, 0.125)", "boundary.hot.emissivity=1",
               "boundary.hot.ambient=900"]
# In one corner, a long step has no solution, and its iterations leave the range of the law.
RETRIED = ["region.plate.source=if(x + y > 1.6, u^2 + sqrt(50 - u) / 1e3, 0)", "region.plate.initial=1",
           "region.plate.conductivity=0.001", "time.end=0.6", "time.step=0.6"]


@needs_plugin
@pytest.mark.parametrize("scenario, count, settings, least", [
    pytest.param(TISSUE, 2, LAWS, {"iterations": 10}, id="transient"),
    pytest.param(SQUARE, 2, STEADY_LAWS, {"iterations": 5}, id="steady"),
    pytest.param(TRANSIENT, 2, RETRIED, {"shortened_steps": 1}, id="retried"),
])
def test_nonlinear_data_take_the_serial_iterations(tmp_path, scenario, count, settings, least):
    summary = compare(tmp_path, count, scenario, settings=settings)[1].summary()
    assert all(summary[key] >= least[key] for key in least)


@needs_plugin
def test_petsc_takes_its_options_from_the_line_and_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("PETSC_OPTIONS", "-pc_type gamg -ksp_type bcgs")
    (tmp_path / "more.txt").write_text("-log_view\n")
    ranks = Ranks(tmp_path, 2)
    done = ranks.call("run", SQUARE, "-ksp_type", "cg", "-options_file", "more.txt")
    assert ranks.summary()["petsc"]["method"] == "cg, gamg"
    assert ranks.summary()["maximum"] == pytest.approx(0.5, abs=1e-9)
    assert done.stdout.count("Results are in") == 1 and "KSPSolve" in done.stdout


@needs_plugin
def test_iterations_do_not_grow_with_the_mesh(tmp_path):
    settings = ["region.plate.conductivity=if(abs(x - 0.5) < 0.25, if(abs(y - 0.5) < 0.25, 1e4, 1), 1)",
                "output.snapshots=no"]
    coarse, fine = (Ranks(tmp_path, 1).run(SQUARE, *ITERATE, settings=[*settings, f"mesh.grid={n}, {n}"])
                    for n in (20, 64))
    assert 1 < fine["petsc"]["iterations"] <= 1.5 * coarse["petsc"]["iterations"]


@needs_plugin
@pytest.mark.parametrize("corner", ["x + y < 0.1", "x + y > 1.9"])
def test_an_error_on_one_rank_ends_all_with_one_message(tmp_path, corner):
    ranks = Ranks(tmp_path, 3)
    source = f"region.plate.source=if({corner}, sqrt(0.45 - t), 0)"
    serial = Driver(tmp_path).command_line("run", TRANSIENT, settings=[source])
    status = subprocess.run(serial, cwd=tmp_path, capture_output=True).returncode
    message = ranks.message("run", TRANSIENT, settings=[source], status=status)
    assert "source" in message and "The results so far" in message
    assert ranks.table("history.csv")["time"][-1] == 0.4 and not (ranks.out / "summary.json").exists()
    assert last_snapshot(ranks)[0] == ".pvtu"


@needs_plugin
def test_a_file_in_the_way_of_one_rank_stops_all(tmp_path):
    ranks = Ranks(tmp_path, 2)
    ranks.out.mkdir()
    (ranks.out / "solution_000003_1.vtu").write_text("mine")
    assert "solution_000003_1.vtu is in the way" in ranks.message("run", TRANSIENT)
    assert (ranks.out / "solution_000003_1.vtu").read_text() == "mine"
    assert "000002.pvtu" in (ranks.out / "solution.pvd").read_text()
    assert "000003" not in (ranks.out / "solution.pvd").read_text()


@needs_plugin
@pytest.mark.parametrize("command, scenario, options, settings, words", [
    ("run", TRANSIENT, (), ["time.scheme=ida"], "scheme ida is not supported across ranks"),
    ("run", SQUARE, (), ["method.name=pdwg"], "method pdwg is not supported across ranks"),
    ("run", SQUARE, (), ["boundary.top.periodic=bottom"], "periodic boundaries are not supported across"),
    ("run", SQUARE, (), ["electrode.left.voltage=1"], "([electrode]) is not supported across ranks"),
    ("converge", SQUARE, (), [], "converge is not supported across ranks"),
    ("run", SQUARE, (), ["mesh.grid=1, 1"], "2 cells, fewer than the 3 ranks"),
    ("run", SQUARE, (), ["method.solver=klu"], "only the solver petsc"),
    ("run", SQUARE, (), ["mesh.gird=1"], "gird"),
    ("run", SQUARE, ("-pc_type", "nonsense"), [], "nonsense"),
], ids=["ida", "pdwg", "periodic", "joule", "converge", "few-cells", "klu", "misspelt", "petsc-option"])
def test_refusals_are_said_once(tmp_path, command, scenario, options, settings, words):
    assert words in Ranks(tmp_path, 3).message(command, scenario, *options, settings=settings)


@needs_plugin
def test_laws_of_faces_and_powers_are_shared(tmp_path):
    compare(tmp_path, 2, TRANSIENT + """
[region coat]
shape = rectangle(0.5, 0, 1, 1)
conductivity = 0.2
power = 1 + t
source = exp(-((x - 0.7)^2 + (y - t)^2) / 0.01)
[interface plate coat]
partition = 3
[boundary patch]
on = top
where = x > 0.3
power = 2
""")


@needs_plugin
def test_a_solver_that_stops_short_fails_the_run(tmp_path):
    assert "DIVERGED_ITS" in Ranks(tmp_path, 2).message("run", SQUARE, *ITERATE, "-ksp_max_it", 2, status=1)


@needs_plugin
@pytest.mark.parametrize("reaction, method", [(0, "cg, mg"), (-100, "mumps")])
def test_large_systems_iterate_unless_that_fails(tmp_path, reaction, method):
    _, ranks = compare(tmp_path, 2, SQUARE, "-wgheat_direct_limit", 100,
                       settings=[f"region.plate.reaction={reaction}"])
    assert ranks.summary()["petsc"]["method"] == method


@needs_plugin
def test_check_describes_the_whole_mesh(tmp_path):
    lines = Ranks(tmp_path, 2).call("check", TISSUE).stdout.splitlines()
    lines.remove("  shared among 2 ranks")
    assert lines == Driver(tmp_path).call("check", TISSUE).stdout.splitlines()


@needs_plugin
def test_an_open_mesh_is_said_to_stay_as_it_is(tmp_path):
    ranks = Ranks(tmp_path, 2)
    done = ranks.call("run", TRANSIENT.replace("grid = 8, 8", "").replace("step = 0.1", ""),
                      settings=["region.plate.source=exp(-((x - 0.5)^2 + (y - 0.5)^2) / 1e-4)"])
    assert "across ranks the mesh is not refined" in done.stdout and "choosing the steps for" in done.stdout
    assert "the mesh is not refined" in ranks.summary()["notes"][0]
    assert ranks.summary()["accuracy"]["met"] is False
    assert "cannot refine its mesh" in done.stdout + done.stderr


def stop_one_rank(ranks, scenario):
    """Sends SIGTERM to the last rank once the run has begun to step."""
    launcher = subprocess.Popen(ranks.command_line("run", scenario), cwd=ranks.folder, text=True,
                                stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    while launcher.poll() is None and not (ranks.out / "solution_000001.pvtu").exists():
        time.sleep(0.002)
    children = subprocess.check_output(["pgrep", "-P", str(launcher.pid)], text=True).split()
    os.kill(int(children[-1]), signal.SIGTERM)
    return launcher.communicate(timeout=120)[1], launcher.returncode


@needs_plugin
def test_a_stopped_run_resumes_on_as_many_ranks(tmp_path):
    scenario = SQUARE.replace("report = no", "every = 0.02") + "[time]\nend = 1\nsteps = 400\n[damage]\n"
    scenario = scenario.replace("grid = 8, 8", "grid = 13, 13")  # of which no rank makes the whole
    serial, ranks = Driver(tmp_path), Ranks(tmp_path, 2)
    message, status = stop_one_rank(ranks, scenario)
    assert status == 1 and "--resume" in only_line(message)
    assert "number of ranks" in Ranks(tmp_path, 3).message("run", scenario, "--resume", "-o", ranks.out)
    assert "resuming at" in ranks.call("run", scenario, "--resume").stdout
    summary = serial.run(scenario)
    resumed = {**ranks.summary(), "factorizations": summary["factorizations"]}
    (ranks.out / "summary.json").write_text(json.dumps(resumed))
    assert_same_results(serial, ranks)
    assert_same_snapshot(serial, ranks)
    assert not list(ranks.out.glob("checkpoint*"))


def loaded_libraries(driver, scenario):
    return driver.call("run", scenario, env={**os.environ, "LD_DEBUG": "files"}).stderr


def test_a_serial_run_loads_no_mpi(wgheat):
    libraries = loaded_libraries(wgheat, EXACT)
    assert "libklu" in libraries and "libmpi" not in libraries and "petsc" not in libraries


def test_petsc_options_need_its_solver(wgheat):
    assert "method.solver=petsc" in wgheat.call("run", SQUARE, "-ksp_type", "cg", status=2).stderr


@needs_plugin
def test_the_plugin_is_found_from_an_installed_program(tmp_path):
    (tmp_path / "case.ini").write_text(SQUARE)
    for folder, file in (("bin", PROGRAM), ("lib/wgheat", PLUGIN)):
        (tmp_path / folder).mkdir(parents=True)
        shutil.copy(file, tmp_path / folder)
    done = subprocess.run([tmp_path / "bin/wgheat", "run", "case.ini", "--set", PETSC], cwd=tmp_path,
                          text=True, capture_output=True, env={**os.environ, "LD_DEBUG": "files"})
    assert done.returncode == 0 and f"{tmp_path}/bin/../lib/wgheat/{PLUGIN.name}" in done.stderr
