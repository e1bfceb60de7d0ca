"""What a scenario leaves out is chosen, and what it fixes is checked: held against closed forms."""
import html
import math
import re
import signal
import subprocess
import time
from xml.etree import ElementTree

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from driver import leaves
from library import INTERRUPTED, Library, needs_library

# A wire of power 2 pi in a disc: u = -log(r) outside it.
WIRE = """
[region disc]
shape = circle(0.2, -0.1, 1)
conductivity = 1
source = 2 / 0.008^2 * exp(-((x - 0.2)^2 + (y + 0.1)^2) / 0.008^2)
[boundary all]
value = 0
[probe p]
at = 0.5, 0.3
"""
WIRE_PEAK = np.euler_gamma / 2 - math.log(0.008)

# u' = -u + a spark of area 5.
SPARK = """
[mesh]
grid = 1, 1
[region lump]
shape = rectangle(0, 0, 1, 1)
conductivity = 1
reaction = 1
source = 5 / (1e-4 * sqrt(pi)) * exp(-((t - 0.3137) / 1e-4)^2)
[time]
end = 1
[probe p]
at = 0.3, 0.6
"""
SPARK_FINAL = 5 * math.exp(0.3137 - 1)

# u = exp(-200 x)
LAYER = """
[region fin]
shape = rectangle(0, 0, 1, 0.2)
conductivity = 1
reaction = 200^2
[boundary left]
value = 1
[probe p]
at = 0.004, 0.07
"""

CORNER = """
[region ell]
shape = rectangle(-1, -1, 1, 1) - rectangle(-1, -1, 0, 0)
conductivity = 1
[boundary all]
value = (x^2 + y^2)^(1/3) * cos(2/3 * atan2(y - x, y + x))
[probe p]
at = 0.002, 0.002
"""

# exp(u) is linear in x.
KIRCHHOFF = """
[region wall]
shape = rectangle(0, 0, 1, 0.2)
conductivity = exp(u)
[boundary left]
value = 0
[boundary right]
value = 4
[probe p]
at = 0.02, 0.1
"""

CLOUD = """
[problem]
coordinates = axisymmetric
[region air]
shape = rectangle(0, -1, 1, 1)
conductivity = 1
initial = exp(-(x^2 + y^2) / 0.05^2)
[time]
end = 0.004
[output]
every = 0.001
[probe p]
at = 0, 0
"""

CUBE = """
[region cube]
shape = box(0, 0, 0, 1, 1, 1)
conductivity = 1
source = 3 * pi^2 * sin(pi*x) * sin(pi*y) * sin(pi*z)
[boundary all]
value = 0
[probe p]
at = 0.25, 0.5, 0.5
"""

# u = exp(-t) cos(pi x)
MODE = """
[region bar]
shape = rectangle(0, 0, 1, 0.25)
conductivity = 1 / pi^2
initial = cos(pi * x)
[time]
end = 2
[probe p]
at = 0, 0.1
"""

# u = exp(8 t)
GROWTH = MODE.replace("initial = cos(pi * x)", "initial = 1\nreaction = -8").replace("end = 2", "end = 1")

# A half space, heated for the last second.
LATE = """
[region skin]
shape = rectangle(0, 0, 0.02, 0.005)
conductivity = 0.5
capacity = 4e6
[boundary left]
flux = 1e4 * (t > 999)
[time]
end = 1000
[probe p]
at = 0, 0.002
"""
LATE_FINAL = 2e4 / math.sqrt(math.pi * 0.5 * 4e6)


def cloud(r2, t):
    spread = 0.05**2 + 4 * t
    return (0.05**2 / spread) ** 1.5 * np.exp(-r2 / spread)


def report(wgheat):
    return (wgheat.out / "report.html").read_text()


# Each truth comes with the scale that the tolerance multiplies.
@pytest.mark.parametrize("scenario, truths", [
    pytest.param(WIRE, {"probes.p.final": (math.log(2), WIRE_PEAK), "maximum": (WIRE_PEAK, WIRE_PEAK),
                        "boundaries.all.heat_flow": (-2 * math.pi, 2 * math.pi)}, id="narrow"),
    pytest.param(SPARK, {"probes.p.final": (SPARK_FINAL, 5), "regions.lump.peak": (4.9987, 5),
                         "energy.stored": (SPARK_FINAL, SPARK_FINAL)}, id="brief"),
    pytest.param(LAYER, {"probes.p.final": (math.exp(-0.8), 1), "regions.fin.mean": (1 / 200, 1),
                         "boundaries.left.heat_flow": (40, 40)}, id="layer"),
    pytest.param(CORNER, {"probes.p.final": (0.02, 2 ** (1 / 3))}, id="corner"),
    pytest.param(KIRCHHOFF, {"probes.p.final": (math.log(1 + 0.02 * math.expm1(4)), 4),
                             "boundaries.right.heat_flow": (0.2 * math.expm1(4),) * 2}, id="nonlinear"),
    pytest.param(CLOUD, {"probes.p.final": (cloud(0, 0.004), 1), "regions.air.peak": (1, 1)},
                 id="axisymmetric"),
    pytest.param(GROWTH, {"probes.p.final": (math.exp(8),) * 2}, id="growth"),
    pytest.param(LATE, {"probes.p.final": (LATE_FINAL,) * 2}, id="late"),
    pytest.param(CUBE, {"probes.p.final": (math.sqrt(0.5), 1), "maximum": (1, 1),
                        "boundaries.all.heat_flow": (-24 / math.pi, 24 / math.pi)}, id="3d"),
])
def test_the_physics_alone_gives_a_right_answer_with_bars(wgheat, scenario, truths):
    done = wgheat.call("run", scenario)
    values = dict(leaves(wgheat.summary()))
    assert values["accuracy.met"] and values["accuracy.estimate"] <= 0.01 and not values["accuracy.causes"]
    for key, (truth, scale) in truths.items():
        assert abs(values[key] - truth) <= 0.01 * scale, key
        assert 0 < values["accuracy.errors." + key] <= 0.01 * scale, key
    groups = ("minimum", "maximum", "regions.", "probes.", "boundaries.", "energy.")
    unbarred = (".peak_at", ".peak_time", ".imbalance")
    reported = [key for key in values if key.startswith(groups) and not key.endswith(unbarred)]
    assert [key for key in reported if not values.get("accuracy.errors." + key, -1) >= 0] == []
    assert re.search(r"probe p: \S+ \+- ", done.stdout) and " +- " in report(wgheat)
    assert "is met" in done.stdout.splitlines()[-1] and "WARNING" not in done.stdout + done.stderr


def test_a_tighter_tolerance_gives_a_smaller_error(wgheat):
    runs = [wgheat.run(CORNER, settings=[f"accuracy.tolerance={tolerance}"]) for tolerance in (1e-2, 1e-3)]
    errors = [abs(run["probes"]["p"]["final"] - 0.02) for run in runs]
    assert errors[1] < min(1e-3, errors[0] / 3)


def test_a_spike_in_a_law_is_not_stepped_over(wgheat):
    # u' = 1 / (1 + g(u)) takes longer by the area of g.
    lump = re.sub("reaction = .*\n.*", "source = 1 / (1 + 20 * exp(-((u - 0.4203) / 1e-3)^2))", SPARK)
    assert not wgheat.run(lump, settings=["time.steps=50"])["accuracy"]["met"]
    assert wgheat.run(lump)["probes"]["p"]["final"] == pytest.approx(1 - 0.02 * math.sqrt(math.pi), abs=0.01)


@pytest.mark.parametrize("below", [
    "[boundary bottom]\nambient = 0\ntransfer",
    "[region b]\nshape = rectangle(-1, -1, 1, 0)\nconductivity = 1e6\n[boundary bottom]\nvalue = 0\n"
    "[interface a b]\nconductance"], ids=["boundary", "interface"])
def test_a_narrow_contact_is_found(wgheat, below):
    # The constriction of a channel of width 2 to a strip of width 0.002 adds log(1 / sin(pi / 2000)) / pi.
    summary = wgheat.run("[region a]\nshape = rectangle(-1, 0, 1, 2)\nconductivity = 1\n[boundary top]\n"
                         f"flux = 0.5\n[probe p]\nat = 0.5, 2\n{below} = 1e9 * (abs(x) < 0.001)\n")
    truth = 1 - math.log(math.sin(math.pi / 2000)) / math.pi
    assert summary["accuracy"]["met"] and summary["probes"]["p"]["final"] == pytest.approx(truth, rel=0.01)


def test_a_whole_lesion_is_a_hundred_percent(wgheat):
    done = wgheat.call("run", MODE + "[damage]\n", settings=["region.bar.initial=70+cos(pi*x)"])
    assert "(100%) has CEM43" in done.stdout


def place_in(cause):
    return [float(word) for word in re.search(r"near \((.*?)\)", cause)[1].split(",")]


@pytest.mark.parametrize("scenario, settings, words, is_where", [
    (WIRE, ["mesh.size=0.3"], ["source of [region disc] is narrower than the cells", "adapt = yes"],
     lambda cause: math.dist(place_in(cause), (0.2, -0.1)) < 0.3),
    (LAYER, ["mesh.size=0.1"], ["mesh does not resolve u", "in region 'fin'", "smaller than"],
     lambda cause: place_in(cause)[0] < 0.1),
    (SPARK, ["time.step=0.02"], ["source of [region lump] changes faster than the steps", "Remove `step`"],
     lambda cause: "near t = 0.32:" in cause),
    (SPARK, ["time.scheme=cvode"], ["changes faster than the steps", "cvode"],
     lambda cause: "near t = 0.32:" in cause),
    (MODE, ["mesh.size=0.1", "time.steps=3"], ["steps are too long", "try a step below"],
     lambda cause: "near t = " in cause),
    (GROWTH, ["mesh.size=0.2", "time.steps=50"], ["steps are too long"],
     lambda cause: "near t = 1:" in cause),
], ids=["narrow", "layer", "brief", "sundials", "long-steps", "growth"])
def test_a_miss_is_told_with_its_cause_place_and_remedy(wgheat, scenario, settings, words, is_where):
    printed = wgheat.call("run", scenario, settings=settings).stdout
    accuracy = wgheat.summary()["accuracy"]
    cause = accuracy["causes"][0]
    assert accuracy["met"] is False and accuracy["estimate"] > 0.01 and accuracy["passes"] == 1
    assert all(word in cause for word in words) and is_where(cause), cause
    assert f"WARNING: {cause}" in printed and printed.splitlines()[-1].startswith("WARNING: ")
    assert cause in html.unescape(report(wgheat)) and "miss the tolerance" in report(wgheat)
    quiet = wgheat.call("run", scenario, "--quiet", settings=settings)
    assert quiet.stdout == "" and f"WARNING: {cause}" in quiet.stderr


def test_a_resolved_run_is_obeyed_without_a_warning(wgheat):
    done = wgheat.call("run", MODE, "--quiet", settings=["mesh.grid=12, 3", "time.steps=100"])
    summary = wgheat.summary()
    assert done.stdout + done.stderr == "" and summary["accuracy"]["met"]
    assert (summary["cells"], summary["steps"], summary["accuracy"]["passes"]) == (72, 100, 1)
    assert summary["probes"]["p"]["final"] == pytest.approx(math.exp(-2), abs=1e-3)


def test_check_fail_exits_1_with_all_results_and_check_no_is_silent(wgheat):
    warned = wgheat.run(LAYER, settings=["mesh.size=0.1"])
    files = sorted(wgheat.out.iterdir())
    for options in (), ("--resume",):
        done = wgheat.call("run", LAYER, *options, status=1,
                           settings=["mesh.size=0.1", "accuracy.check=fail"])
        assert "check = fail" in done.stderr and sorted(wgheat.out.iterdir()) == files
        assert wgheat.summary()["probes"] == warned["probes"]
    done = wgheat.call("run", LAYER, settings=["mesh.size=0.1", "accuracy.check=no"])
    assert "WARNING" not in done.stdout and "is met" not in done.stdout
    assert "met" not in wgheat.summary()["accuracy"] and wgheat.summary()["probes"] == warned["probes"]
    assert wgheat.run(LAYER, settings=["accuracy.check=fail"])["accuracy"]["met"]


def test_a_run_at_its_limit_says_so_and_where(wgheat):
    summary = wgheat.run(CORNER, settings=["accuracy.limit=3000", "accuracy.tolerance=1e-5"])
    cause = summary["accuracy"]["causes"][0]
    assert summary["accuracy"]["met"] is False and summary["unknowns"] <= 3000
    assert "limit of 3000 unknowns" in cause and math.hypot(*place_in(cause)) < 0.2


def write_strip(path):
    """LAYER's rectangle in ten triangles."""
    nodes = "".join(f"{2 * i + j + 1} {i / 5} {j / 5} 0\n" for i in range(6) for j in range(2))
    cells = "".join(f"{n} 2 2 1 1 {n} {n + 1} {n + 2}\n" for n in range(1, 11))
    path.write_text('$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 1 "fin"\n$EndPhysicalNames\n'
                    f"$Nodes\n12\n{nodes}$EndNodes\n$Elements\n10\n{cells}$EndElements\n")


@pytest.mark.parametrize("scenario", [
    "[mesh]\nsize = 0.1\n" + LAYER, "[mesh]\nfile = strip.msh\n" + re.sub("shape = .*", "", LAYER)],
    ids=["size", "file"])
def test_adapt_yes_refines_what_is_given(wgheat, scenario):
    write_strip(wgheat.folder / "strip.msh")
    given, adapted = (wgheat.run(scenario, settings=[f"accuracy.adapt={word}"]) for word in ("auto", "yes"))
    assert not given["accuracy"]["met"] and adapted["accuracy"]["met"]
    assert adapted["cells"] > given["cells"] and adapted["largest_diameter"] <= given["largest_diameter"]
    assert adapted["boundaries"]["left"]["heat_flow"] == pytest.approx(40, rel=0.01)


def test_adapt_yes_takes_a_step_as_a_bound(wgheat):
    summary = wgheat.run(SPARK, settings=["accuracy.adapt=yes", "time.step=0.01"])
    assert summary["probes"]["p"]["final"] == pytest.approx(SPARK_FINAL, abs=0.05)
    assert summary["accuracy"]["met"] and max(np.diff(wgheat.table("probes.csv")["time"])) < 0.010001


def test_adapt_no_keeps_the_default_mesh_and_checks_it(wgheat):
    summary = wgheat.run(LAYER, settings=["accuracy.adapt=no"])
    assert (summary["degree"], summary["accuracy"]["passes"], summary["accuracy"]["met"]) == (2, 1, False)
    assert "Remove `adapt = no`" in summary["accuracy"]["causes"][0]


@pytest.mark.parametrize("settings, lines", [
    ([], ["mesh: `run` chooses it", "degree: 3, chosen", "steps: `run` chooses them", "gives a warning"]),
    (["mesh.size=0.1", "time.step=0.1", "accuracy.check=fail"],
     ["mesh: fixed by the scenario", "steps: fixed by the scenario", "a miss fails the run"]),
    (["mesh.size=0.1", "time.step=0.1", "accuracy.adapt=yes"],
     ["mesh: `run` refines", "steps: `run` shortens"]),
    (["accuracy.adapt=no", "time.scheme=ida"], ["by `adapt = no`", "steps: fixed as records"]),
])
def test_check_says_what_is_chosen_and_what_is_fixed(wgheat, settings, lines):
    printed = wgheat.call("check", MODE, settings=settings).stdout
    assert [line for line in lines if line not in printed] == []


def test_snapshots_are_those_of_the_last_pass_at_the_times_asked_for(wgheat):
    assert wgheat.run(CLOUD)["accuracy"]["passes"] > 1
    entries = list(ElementTree.parse(wgheat.out / "solution.pvd").iter("DataSet"))
    assert [float(entry.get("timestep")) for entry in entries] == pytest.approx(np.arange(5) / 1000)
    assert {path.name for path in wgheat.out.iterdir()} == {entry.get("file") for entry in entries} | {
        ".wgheat-files", "solution.pvd", "summary.json", "report.html", "probes.csv", "history.csv"}
    assert len(wgheat.table("history.csv")["time"]) == wgheat.summary()["steps"] + 1
    for entry in entries:
        reader = vtkXMLUnstructuredGridReader()
        reader.SetFileName(str(wgheat.out / entry.get("file")))
        reader.Update()
        grid = reader.GetOutput()
        points = vtk_to_numpy(grid.GetPoints().GetData())
        truth = cloud((points**2).sum(axis=1), float(entry.get("timestep")))
        assert abs(vtk_to_numpy(grid.GetPointData().GetArray("u")) - truth).max() < 0.01


def outcome(wgheat):
    ignored = ("seconds.", "factorizations", "solve_bytes")
    return ({key: value for key, value in leaves(wgheat.summary()) if not key.startswith(ignored)},
            {path.name: path.read_bytes() for path in wgheat.out.iterdir()
             if path.name not in ("summary.json", "report.html", ".wgheat-files")})


@needs_library
def test_progress_never_goes_back_and_an_interrupted_run_resumes_alike(wgheat):
    fractions = []
    with Library(CLOUD) as library:
        library.run(wgheat.out, lambda fraction: fractions.append(fraction) or 0)
        assert fractions == sorted(fractions) and fractions[0] == 0 and 0.8 < fractions[-1] <= 1
        unbroken = outcome(wgheat)
        for stop, words in (0.05, "resuming at pass 2"), (fractions[-5], "resuming at t = "):
            library.run(wgheat.out, lambda fraction: fraction >= stop, status=INTERRUPTED)
            assert not (wgheat.out / "summary.json").exists()
            assert words in wgheat.call("run", CLOUD, "--resume").stdout
            assert outcome(wgheat) == unbroken


@pytest.mark.parametrize("in_last_pass", [False, True])
def test_a_killed_run_resumes_alike(wgheat, in_last_pass):
    scenario = CLOUD.replace("[output]", "[output]\ncheckpoint = 0.001")
    line = wgheat.command_line("run", scenario)
    with subprocess.Popen(line, cwd=wgheat.folder, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        while in_last_pass and process.poll() is None and not (wgheat.out / "checkpoint.bin").exists():
            time.sleep(0.001)
        process.kill()
    assert process.returncode == -signal.SIGKILL
    assert ("resuming at t" in wgheat.call("run", scenario, "--resume").stdout) == in_last_pass
    resumed = outcome(wgheat)
    wgheat.run(scenario)
    assert outcome(wgheat) == resumed


@needs_library
def test_the_api_steps_through_the_chosen_steps(wgheat):
    values = dict(leaves(wgheat.run(SPARK)))
    with Library(SPARK) as library:
        library.simulate()
        for key in ("steps", "probes.p.final", "accuracy.met", "accuracy.estimate", "accuracy.passes",
                    "accuracy.errors.probes.p.final"):
            assert library.result(key) == values[key], key


@needs_library
@pytest.mark.parametrize("adapt, met", [("auto", False), ("yes", True)])
def test_the_api_refines_the_mesh_only_when_asked(adapt, met):
    with Library(LAYER + f"[accuracy]\nadapt = {adapt}\n") as library:
        library.simulate()
        assert library.result("accuracy.met") == met
        assert (abs(library.result("probes.p.final") - math.exp(-0.8)) < 0.01) == met


@needs_library
@pytest.mark.parametrize("frequency, met", [(1, True), (60, False)])
def test_steps_chosen_without_a_source_function_are_checked_with_it(frequency, met):
    with Library(re.sub("source = .*", "", SPARK)) as library:
        library.simulate(lump=lambda t: math.sin(frequency * t) + frequency * math.cos(frequency * t))
        assert library.result("accuracy.met") == met
        assert (abs(library.result("probes.p.final") - math.sin(frequency)) < 0.008) == met
        library.result("accuracy.errors.probes.p.final", status=2)


def test_a_name_in_a_cause_stays_text(wgheat):
    name = '<b>"hot"&%s</b>'
    summary = wgheat.run(WIRE.replace("region disc", f"region {name}"), settings=["mesh.size=0.3"])
    assert f"[region {name}]" in summary["accuracy"]["causes"][0]
    assert '<b>"hot' not in report(wgheat) and "<b>&quot;hot" not in report(wgheat)
    assert summary["accuracy"]["causes"][0] in html.unescape(report(wgheat))


@pytest.mark.parametrize("scenario, settings, words", [
    (WIRE, ["mesh.size=0.5"], "narrower than the cells"),
    (SPARK, [], "changes faster than the steps"),
    (SPARK, ["time.scheme=cvode"], "changes faster than the steps"),
    (SPARK, ["region.lump.exact=0", "time.steps=10"], "changes faster than the steps"),
], ids=["narrow", "brief", "sundials", "exact"])
def test_converge_fails_on_data_that_every_level_misses(wgheat, scenario, settings, words):
    done = wgheat.call("converge", scenario, "--levels", 3, settings=settings, status=1)
    study = wgheat.summary()["convergence"]
    assert (study["verdict"], study["passed"]) == ("unresolved", False)
    assert words in study["findings"][0] and words in done.stderr and words in report(wgheat)
    assert ("`run` would choose the steps" in done.stdout) == (not settings)


def test_converge_passes_narrow_data_on_a_graded_mesh(wgheat):
    wgheat.call("converge", WIRE, "--levels", 3, settings=["mesh.size=0.006 + 0.7*hypot(x - 0.2, y + 0.1)"])
    assert wgheat.summary()["maximum"] == pytest.approx(WIRE_PEAK, rel=1e-3)


@pytest.mark.parametrize("scenario, settings, words", [
    (SPARK, ["time.step=0.02"], "changes faster than the steps"),
    (SPARK, ["time.step=0.02", "accuracy.check=no"], "changes faster than the steps"),
    (WIRE, ["mesh.size=0.5", "time.end=0.1", "time.steps=200"], "narrower than the cells"),
], ids=["brief", "unchecked", "narrow"])
def test_crosscheck_fails_on_unresolved_data(wgheat, scenario, settings, words):
    done = wgheat.call("crosscheck", scenario, settings=settings, status=1)
    result = wgheat.summary()["crosscheck"]
    assert not result["passed"] and words in result["unresolved"][0]
    assert words in done.stderr and words in report(wgheat)


@pytest.mark.parametrize("scenario, integrator", [(SPARK, "ida"), (SPARK, "cvode"), (MODE, "ida")],
                         ids=["ida", "cvode", "mesh"])
def test_crosscheck_checks_what_run_chooses(wgheat, scenario, integrator):
    run = wgheat.run(scenario)
    assert "chosen steps are short enough" in wgheat.call("crosscheck", scenario, "--with", integrator).stdout
    assert all(wgheat.summary()[key] == run[key] for key in ("cells", "steps", "probes", "accuracy"))
