"""Stopping a run, and continuing it to the results of an unbroken one."""
import signal
import subprocess
import time

import pytest

# Long enough to be caught on the way, with everything that a checkpoint has to hold.
LONG = """
[mesh]
grid = 12, 12
[blood]
density = 1
specific_heat = 1
temperature = 37
[region tissue]
shape = rectangle(0, 0, 1, 1)
conductivity = 0.01
perfusion = 0.1
initial = 37
source = 3 * exp(-9 * (x - t/100)^2) * (mod(t, 20.003) < 10)
[boundary left]
value = 37 + sin(t)
[damage]
frequency_factor = 7.39e39
activation_energy = 2.577e5
[time]
end = 100
steps = 4000
[probe p]
at = 0.3, 0.4
[output]
checkpoint = 0.01
"""


def start(wgheat, *options, settings=(), until="solution_000003.vtu", scenario=LONG):
    """A run, frozen as soon as it has written the file `until`."""
    line = wgheat.command_line("run", scenario, "--threads", 1, *options, settings=settings)
    process = subprocess.Popen(
        line, cwd=wgheat.folder, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    )
    while process.poll() is None and not all(
        (wgheat.out / name).exists() for name in (until, "checkpoint.bin")
    ):
        time.sleep(0.001)
    process.send_signal(signal.SIGSTOP)
    return process


def stop(process, how):
    process.send_signal(how)
    process.send_signal(signal.SIGCONT)
    message = process.communicate()[1]
    assert process.returncode == (-how if how == signal.SIGKILL else 1)
    return message


def results(wgheat):
    summary = {
        key: value
        for key, value in wgheat.summary().items()
        if key not in ("seconds", "factorizations", "solve_bytes")
    }
    return summary, {
        path.name: path.read_bytes()
        for kind in ("vtu", "pvd", "csv")
        for path in wgheat.out.glob(f"*.{kind}")
    }


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_run_stopped_twice_ends_with_identical_files(wgheat, how):
    message = stop(start(wgheat), how)
    assert how == signal.SIGKILL or "--resume" in message
    assert not (wgheat.out / "summary.json").exists()
    stop(start(wgheat, "--resume", until="solution_000012.vtu"), how)
    assert "resuming at t" in wgheat.call("run", LONG, "--resume").stdout
    resumed = results(wgheat)
    assert not (wgheat.out / "checkpoint.bin").exists()
    wgheat.run(LONG)
    assert resumed == results(wgheat)


def test_a_nonlinear_run_resumes_to_the_iterations_tolerance(wgheat):
    settings = ["region.tissue.perfusion=0.1 * exp(-damage)", "time.steps=800"]
    stop(start(wgheat, settings=settings), signal.SIGINT)
    resumed = wgheat.run(LONG, "--resume", settings=settings)
    assert resumed["probes"]["p"] == pytest.approx(
        wgheat.run(LONG, settings=settings)["probes"]["p"], rel=1e-6
    )


def test_a_periodic_mesh_is_refined_again_as_it_was(wgheat):
    scenario = ("[mesh]\ngrid = 2, 2\n[accuracy]\nadapt = yes\n[time]\nend = 1\nsteps = 1500\n"
                "[region a]\nshape = rectangle(0, 0, 1, 1)\nconductivity = 1\npower = t\n"
                "source = exp(-(x^2 + (y - 0.3)^2) / 0.01)\n[boundary left]\nperiodic = right\n"
                "[region b]\nshape = rectangle(0, 0.5, 1, 1)\nconductivity = 1\n"
                "[interface a b]\npartition = 2\n[output]\ncheckpoint = 0.001\nreport = no\n")
    stop(start(wgheat, scenario=scenario), signal.SIGTERM)
    assert "resuming at t" in wgheat.call("run", scenario, "--resume").stdout
    resumed = results(wgheat)
    assert wgheat.run(scenario)["cells"] > 8
    assert resumed == results(wgheat)


def test_controls_and_electrodes_resume_with_identical_files(wgheat):
    scenario = LONG.replace("source = 3 *", "electrical_conductivity = 1\nsource = 0.3 * fan *") + """
        [electrode left]
        voltage = drive
        [electrode right]
        voltage = 0
        [control drive]
        measure = probe("p")
        target = 42 + sin(t / 2)
        proportional = 0.1
        integral = 0.05
        minimum = 0
        [control fan]
        measure = probe("p")
        on_below = 41.8
        off_above = 42.2
        """
    settings = ["mesh.grid=3,3", "time.steps=1500", "output.report=no"]
    stop(start(wgheat, scenario=scenario, settings=settings, until="solution_000012.vtu"), signal.SIGINT)
    assert "resuming at t" in wgheat.call("run", scenario, "--resume", settings=settings).stdout
    resumed = results(wgheat)
    assert wgheat.run(scenario, settings=settings)["steps"] > 1505
    assert resumed == results(wgheat)


def test_a_foreign_or_damaged_checkpoint_is_refused(wgheat):
    stop(start(wgheat), signal.SIGTERM)
    checkpoint = wgheat.out / "checkpoint.bin"
    good = checkpoint.read_bytes()
    other = wgheat.call("run", LONG, "--resume", settings=["region.tissue.conductivity=0.02"], status=2)
    assert "another" in other.stderr
    for damaged in (good[:-9], good[:500] + bytes([good[500] ^ 1]) + good[501:], b""):
        checkpoint.write_bytes(damaged)
        assert "checkpoint.bin" in wgheat.call("run", LONG, "--resume", status=2).stderr
    assert (wgheat.out / "solution_000003.vtu").exists()


def write_bent_triangle(path, sag):
    nodes = [(0, 0), (1, 0), (0, 1), (0.5, -sag), (0.5, 0.5), (0, 0.5)]
    path.write_text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n"
                    + "".join(f"{i} {x} {y} 0\n" for i, (x, y) in enumerate(nodes, 1))
                    + "$EndNodes\n$Elements\n1\n1 9 2 1 1 1 2 3 4 5 6\n$EndElements\n")


def test_a_moved_mid_edge_node_is_another_problem(wgheat):
    scenario = ("[mesh]\nfile = bent.msh\n[region 1]\nconductivity = 1\nsource = x\n"
                "[time]\nend = 1\nsteps = 20000\n[output]\ncheckpoint = 0.001\nreport = no\n")
    mesh = wgheat.folder / "bent.msh"
    write_bent_triangle(mesh, 0.1)
    stop(start(wgheat, scenario=scenario, until="checkpoint.bin"), signal.SIGTERM)
    for accepted in "resuming at t", "already finished":
        write_bent_triangle(mesh, 0.11)
        assert "another problem" in wgheat.call("run", scenario, "--resume", status=2).stderr
        write_bent_triangle(mesh, 0.1)
        assert accepted in wgheat.call("run", scenario, "--resume").stdout


def test_two_runs_cannot_share_a_folder(wgheat):
    first = start(wgheat)
    second = subprocess.run(
        wgheat.command_line("run", LONG), cwd=wgheat.folder, capture_output=True, text=True
    )
    stop(first, signal.SIGKILL)
    assert second.returncode in (1, 2) and "another" in second.stderr


def test_resume_starts_an_empty_folder_and_spares_a_finished_one(wgheat):
    short = ["time.steps=10"]
    assert "starting at t = 0" in wgheat.call("run", LONG, "--resume", settings=short).stdout
    finished = (wgheat.out / "summary.json").read_bytes()
    assert "already finished" in wgheat.call("run", LONG, "--resume", settings=short).stdout
    wgheat.call("run", LONG, "--resume", status=2)
    assert (wgheat.out / "summary.json").read_bytes() == finished
