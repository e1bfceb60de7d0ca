"""wgheat converge: its orders, verdicts, estimates and files."""
import html
import math
import re
import shutil
import signal
import subprocess
from xml.etree import ElementTree

import pytest

from driver import SCENARIOS

HEADER = "level,h,step,cells,unknowns,linf_l2,linf_l2_rate,linf_h1,linf_h1_rate,"

STEADY = """
[mesh]
grid = 4, 2
[region left]
shape = rectangle(-1, 0, 0, 1)
conductivity = 1
exact = cos(3*t) * sin(x + y)
[region right]
shape = rectangle(0, 0, 1, 1)
conductivity = 10
exact = 1 + exp(-2*t) * cos(x - y)
"""
TRANSIENT = STEADY + "[time]\nend = 1\nsteps = 8\nstartup = plain\n"

CORNER = """
[parameters]
answer = (x^2 + y^2)^(1/3) * sin(2/3 * (atan2(-x - y, y - x) + 3*pi/4))
[mesh]
grid = 4, 4
[region body]
shape = rectangle(-1, -1, 1, 1) - rectangle(0, -1, 1, 0)
conductivity = 1
[boundary all]
value = answer
[probe p]
at = -0.3, 0.4
"""

SQUARE_MESH = """$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0
$EndNodes\n$Elements\n2\n1 2 2 1 1 1 2 3\n2 2 2 1 1 1 3 4\n$EndElements\n"""


def converge(wgheat, scenario, *options, settings=(), status=0):
    """The study's part of the summary, and its output on one line."""
    done = wgheat.call("converge", scenario, "--threads", 1, *options, settings=settings, status=status)
    study = wgheat.summary()["convergence"]
    assert study["passed"] == (status == 0)
    return study, " ".join(done.stdout.split())


def last_rate(study, key):
    return study["norms"][key]["rates"][-1]


def assert_orders(study, l2, h1):
    assert study["verdict"] == "passed"
    assert (last_rate(study, "linf_l2"), last_rate(study, "linf_h1")) == pytest.approx((l2, h1), abs=0.15)


def advised_setting(text):
    return re.search(r"--set ([\w.]+=[\w.-]*\w)", text)[1]


def test_the_circle_example_has_its_orders_and_files(wgheat):
    study, _ = converge(wgheat, SCENARIOS / "circle.ini", "--levels", 3)
    assert_orders(study, 2, 1)
    assert (wgheat.out / "convergence.csv").read_text().startswith(HEADER)
    table, summary = wgheat.table("convergence.csv"), wgheat.summary()
    assert table["level"] == [0, 1, 2] and table["step"] == [1 / 8, 1 / 16, 1 / 32]
    assert table["cells"] == [summary["cells"] / 16, summary["cells"] / 4, summary["cells"]]
    for key in "linf_l2", "linf_h1", "l2", "h1", "maximum", "weak_gradient", "projection_l2", "energy":
        errors, h = table[key], table["h"]
        assert errors[-1] == summary["errors"][key] and table[key + "_rate"][0] is None
        assert table[key + "_rate"][2] == pytest.approx(math.log(errors[1] / errors[2], h[1] / h[2]))
    assert "linf_h1" in "".join(ElementTree.parse(wgheat.out / "convergence.svg").getroot().itertext())
    assert study["findings"][0] in (wgheat.out / "report.html").read_text()


def test_a_level_equals_a_run_and_its_norms_cover_every_step(wgheat):
    study, _ = converge(wgheat, TRANSIENT, "--levels", 3, settings=["output.errors=final"])
    assert [level["steps"] for level in study["levels"]] == [8, 24, 72]
    errors = wgheat.run(TRANSIENT, settings=["mesh.grid=8,4", "time.steps=24"])["errors"]
    assert study["norms"]["linf_l2"]["values"][1] == pytest.approx(errors["linf_l2"], rel=1e-9)
    assert errors["linf_l2"] > 1.01 * errors["l2"]


@pytest.mark.parametrize("scenario, settings, l2, h1", [
    (STEADY, ["method.degree=3"], 4, 3),
    (STEADY, ["region.*.reaction=u^2", "region.left.conductivity=1+u^2"], 3, 2),
    (STEADY, ["method.name=wg-super", "method.degree=1"], 2, 1),
    (STEADY, ["method.name=pdwg"], 2, 1),
    (STEADY, ["method.name=mib", "mesh.grid=11,5"], 2, 1),
    (TRANSIENT, ["time.scheme=backward-euler", "method.degree=1"], 2, 1),
    (TRANSIENT, ["time.scheme=ida"], 3, 2),
], ids=["cubic", "nonlinear", "wg-super", "pdwg", "mib", "backward-euler", "ida"])
def test_orders_of_methods_and_schemes(wgheat, scenario, settings, l2, h1):
    assert_orders(converge(wgheat, scenario, settings=settings)[0], l2, h1)


def test_a_mesh_file_is_refined(wgheat):
    (wgheat.folder / "square.msh").write_text(SQUARE_MESH)
    scenario = "[mesh]\nfile = square.msh\nrefine = 1\n[region *]\nconductivity = 1\nexact = sin(x + y)\n"
    study, _ = converge(wgheat, scenario)
    assert [level["cells"] for level in study["levels"]] == [8, 32, 128, 512]
    assert_orders(study, 3, 2)


@pytest.mark.parametrize("scenario, volume", [
    ("[mesh]\nsize = 2\n[region a]\nshape = box(0, 0, 0, 1, 2, 1)\n", 2),
    ("[problem]\ncoordinates = axisymmetric\n[mesh]\nsize = 1\ncells = polygons\n"
     "[region a]\nshape = circle(0, 0, 1) & rectangle(0, -1, 1, 1)\n", 4 * math.pi / 3),
], ids=["box", "ball"])
def test_differences_are_integrals_over_the_domain(wgheat, scenario, volume):
    """u' = -u everywhere, and n backward Euler steps give (1 + 1/n)^-n."""
    scenario += "conductivity = 1\nreaction = 1\ninitial = 1\n"
    scenario += "[time]\nend = 1\nsteps = 1\nscheme = backward-euler\n"
    study, _ = converge(wgheat, scenario, "--in", "time", "--levels", 2)
    assert study["verdict"] == "unjudged"
    assert study["norms"]["l2"]["values"][1] == pytest.approx((1 / 2 - 4 / 9) * math.sqrt(volume), rel=0.01)


def test_orders_in_three_dimensions(wgheat):
    scenario = ("[mesh]\nsize = 2\n[region a]\nshape = box(0, 0, 0, 1, 1, 1)\n"
                "conductivity = 1\nexact = exp(x+y-z)\n")
    study, _ = converge(wgheat, scenario, "--levels", 3, settings=["method.degree=1"])
    assert study["levels"][2]["cells"] == 64 * study["levels"][0]["cells"]
    assert_orders(study, 2, 1)


@pytest.mark.parametrize("scheme, order", [("backward-euler", 1), ("crank-nicolson", 2)])
def test_orders_in_time(wgheat, scheme, order):
    study, _ = converge(wgheat, TRANSIENT, "--in", "time",
                        settings=["method.degree=7", f"time.scheme={scheme}"])
    assert len({level["cells"] for level in study["levels"]}) == 1
    assert_orders(study, order, order)


@pytest.mark.parametrize("conductivity, order", [("1", 4), ("1+3*t", 3)])
def test_sdirk4_is_held_to_the_order_that_it_has(wgheat, conductivity, order):
    linear = ["region.left.exact=cos(3*t)*(x+y)", "region.right.exact=exp(-2*t)*(1+x)", "time.scheme=sdirk4"]
    study, _ = converge(wgheat, TRANSIENT, "--in", "time", "--levels", 3, "--as-given",
                        settings=[*linear, f"region.left.conductivity={conductivity}"])
    assert study["verdict"] == "passed" and study["norms"]["linf_h1"]["expected"] == order


def test_a_singular_solution_misses_its_order(wgheat):
    study, _ = converge(wgheat, CORNER, settings=["region.body.exact=answer"], status=1)
    assert study["verdict"] == "missed" and last_rate(study, "linf_h1") == pytest.approx(2 / 3, abs=0.05)


def test_a_singular_solution_is_held_to_the_orders_that_its_scenario_states(wgheat):
    stated = ["region.body.exact=answer", "problem.orders=4/3, 2/3"]
    study, text = converge(wgheat, CORNER, settings=stated)
    assert study["verdict"] == "reduced" and "singular solution" in text
    assert study["norms"]["linf_h1"]["expected"] == pytest.approx(2 / 3)
    for wrong in "problem.orders=4/3, 1", "region.body.source=1":
        assert converge(wgheat, CORNER, settings=[*stated, wrong], status=1)[0]["verdict"] == "missed"


def test_data_that_do_not_fit_exact_fail_even_when_quiet(wgheat):
    done = wgheat.call("converge", TRANSIENT, "--quiet", "--levels", 3, status=1,
                       settings=["region.right.source=0", "time.startup=damped"])
    assert not done.stdout and "another function" in done.stderr and "step is not the cause" in done.stderr
    assert wgheat.summary()["convergence"]["verdict"] == "missed"


@pytest.mark.parametrize("cause, refine, settings", [
    ("time step", "space", []),
    ("tolerance", "both", ["time.scheme=cvode", "time.tolerance=1e-4"]),
    ("damped start", "time", ["time.startup=damped", "method.degree=7"]),
    ("error in space", "time", ["method.degree=4", "time.steps=32"]),
])
def test_a_flattened_rate_is_named_and_the_advice_fixes_it(wgheat, cause, refine, settings):
    options = "--in", refine, "--levels", 3, "--as-given"
    study, text = converge(wgheat, TRANSIENT, *options, settings=settings, status=1)
    assert study["verdict"] == "flattened" and set(re.findall(r"flattened by the ([\w ]+)", text)) == {cause}
    assert converge(wgheat, TRANSIENT, *options, settings=[*settings, advised_setting(text)])[0]["passed"]


@pytest.mark.parametrize("refine, settings, key, orders", [
    ("space", [], "time.scheme", (3, 2)),
    ("space", ["time.scheme=sdirk4", "time.steps=1"], "time.steps", (3, 2)),
    ("both", ["time.scheme=cvode", "time.tolerance=1e-4"], "time.tolerance", (3, 2)),
    ("time", ["time.startup=damped", "method.degree=7"], "time.startup", (2, 2)),
    ("time", [], "method.degree", (2, 2)),
    ("time", ["method.degree=5", "time.steps=512"], "time.steps", (2, 2)),
])
def test_a_study_removes_the_error_that_hides_its_order_and_says_how(wgheat, refine, settings, key, orders):
    options = "--in", refine, "--levels", 3
    study, text = converge(wgheat, TRANSIENT, *options, settings=settings)
    assert_orders(study, *orders)
    assert key in [override.split("=")[0] for override in study["overrides"]]
    report = html.unescape((wgheat.out / "report.html").read_text())
    assert all(change in text and change in report for change in study["changes"])
    assert all(override in " ".join(study["changes"]) for override in study["overrides"])
    assert len(wgheat.table("history.csv")["time"]) == study["levels"][-1]["steps"] + 1
    again, _ = converge(wgheat, TRANSIENT, *options, "--as-given", settings=settings + study["overrides"])
    assert again["norms"] == study["norms"]


@pytest.mark.parametrize("refine", ["both", "space", "time"])
@pytest.mark.parametrize("fault", ["region.left.source=(2*cos(3*t) - 3.1*sin(3*t)) * sin(x + y)",
                                   "interface.left.right.jump=cos(3*t)*sin(y) - 0.99 - exp(-2*t)*cos(y)"])
def test_no_change_lets_a_wrong_source_or_jump_pass(wgheat, refine, fault):
    options = "--in", refine, "--levels", 3
    study, text = converge(wgheat, TRANSIENT, *options, settings=[fault], status=1)
    assert study["verdict"] == "missed" and "jumps and boundaries against `exact`" in text
    converge(wgheat, TRANSIENT, *options, settings=[fault.replace("3.1*", "3*").replace("0.99", "1")])


def test_a_long_study_starts_coarser_and_says_so(wgheat):
    long = ["mesh.grid=128,64", "time.steps=2000"]
    study, text = converge(wgheat, TRANSIENT, "--in", "space", settings=long)
    assert_orders(study, 3, 2)
    assert study["levels"][0]["cells"] < 2 * 128 * 64 and "To save time" in study["changes"][0]
    assert study["changes"][0] in text


def test_the_demo_shows_its_order_in_space(wgheat):
    study, text = converge(wgheat, SCENARIOS / "bioheat.ini", "--in", "space")
    assert_orders(study, 3, 2)
    assert text.index("L-infinity(L2)") < text.index("linf_h1 has order") < text.index("weak_gradient")


def test_the_order_in_time_is_told_where_the_mesh_hides_it(wgheat):
    study, text = converge(wgheat, TRANSIENT, "--in", "time", "--as-given", settings=["time.steps=128"],
                           status=1)
    assert study["changes"] == study["overrides"] == [] and len(study["levels"]) == 4
    assert last_rate(study, "linf_l2") < 0.1
    assert float(re.search(r"observed order in time is (\S+) in L2", text)[1]) == pytest.approx(2, abs=0.15)


def test_a_reproduced_solution_passes(wgheat):
    study, text = converge(wgheat, TRANSIENT, "--levels", 3,
                           settings=["region.left.exact=t*x*y", "region.right.exact=t+x^2"])
    assert study["verdict"] == "reproduced" and "round-off" in text


def test_an_order_shown_before_round_off_passes(wgheat):
    study, text = converge(wgheat, STEADY, "--levels", 5, settings=["method.degree=6", "mesh.grid=2,1"])
    assert last_rate(study, "linf_l2") < 6 and study["verdict"] == "passed" and "fewer levels" in text


@pytest.mark.parametrize("rounding", range(12))
def test_heavy_round_off_is_measured_and_fails(wgheat, rounding):
    """Each stabilization rounds differently, as another processor would."""
    floating = ["method.degree=5", "region.right.shape=rectangle(-0.5, 0.25, 0.5, 0.75)", "mesh.grid=4,4",
                "region.left.shape=rectangle(-1, 0, 1, 1)", "region.right.conductivity=1e11",
                "region.right.exact=1", f"method.stabilization={10 + rounding / 1000}"]
    study, text = converge(wgheat, STEADY, "--levels", 3, settings=floating, status=1)
    assert study["verdict"] == "flattened" and "flattened by round-off" in text


def test_estimates_at_a_corner_match_the_true_errors(wgheat):
    study, text = converge(wgheat, CORNER)
    assert study["verdict"] == "reduced" and "inward corners" in text and "probe p, final" in text
    probe, table = study["quantities"][0], wgheat.table("convergence.csv")
    assert table["probes.p.final"] == probe["values"]
    assert table["probes.p.final_estimate"][-1] == probe["estimate"]
    error = abs(probe["values"][-1] - 0.5**(2 / 3) * math.sin(2 / 3 * math.atan2(0.4, -0.3)))
    assert error < probe["estimate"] < 3 * error and probe["order"] == pytest.approx(4 / 3, abs=0.15)
    true = wgheat.run(CORNER, settings=["mesh.grid=32,32", "region.body.exact=answer"])["errors"]["l2"]
    assert 0.5 < study["norms"]["linf_l2"]["estimate"] / true < 2


def test_peaks_and_lesions_are_right_within_their_estimates(wgheat):
    """u stays 43 + 8 ((2 - r^2)^2 - 1) for a minute, so CEM43 is 2^(u - 43)."""
    scenario = ("[mesh]\nsize = 0.3\n[region disc]\nshape = circle(0, 0, 1)\nconductivity = 1\n"
                "source = 128 * (1 - x^2 - y^2)\ninitial = steady\n[boundary all]\nvalue = 43\n"
                "[time]\nend = 60\nsteps = 2\n[damage]\n")
    study, text = converge(wgheat, scenario, "--in", "space")
    found = {quantity["key"]: quantity for quantity in study["quantities"]}
    edge = 2 - math.sqrt(1 + math.log2(240) / 8)
    for key, value in ("peak", 67), ("lesion_cem43", math.pi * edge):
        quantity = found[f"regions.disc.{key}"]
        assert abs(quantity["values"][-1] - value) <= quantity["estimate"] < 1e-3 * value
        assert f"region disc, {key}" in text
        assert wgheat.table("convergence.csv")[f"regions.disc.{key}"] == quantity["values"]


def test_the_jumps_lesson_is_right_within_its_estimates(wgheat):
    study, _ = converge(wgheat, SCENARIOS / "jumps.ini", "--levels", 3)
    assert_orders(study, 3, 2)
    probes = {quantity["key"]: quantity for quantity in study["quantities"]}
    for name, value in ("inner rim", math.exp(-1) * math.sin(1.2) + 2), ("outer rim", 0.36 * math.cos(1)):
        probe = probes[f"probes.{name}.final"]
        assert abs(probe["values"][-1] - value) < probe["estimate"] < 1e-4


def test_the_bioheat_lesson_warms_the_tumour(wgheat):
    summary = wgheat.run(SCENARIOS / "bioheat.ini")
    assert summary["probes"]["centre"]["final"] == pytest.approx(0.1 / math.e, rel=2e-3)
    assert summary["errors"]["linf_l2"] < 9.64e-5 and len(list(wgheat.out.glob("**/*.vtu"))) == 51


def test_differences_that_grow_fail(wgheat):
    # The reaction is near an eigenvalue, 9.64, which the levels approach.
    settings = ["region.body.reaction=-9.63", "region.body.source=1"]
    study, text = converge(wgheat, CORNER, settings=settings, status=1)
    assert study["verdict"] == "diverged" and "do not shrink" in text and "no fault" not in text


def test_a_source_without_an_integral_is_unresolved(wgheat):
    study, text = converge(wgheat, CORNER, settings=["region.body.source=1/(x^2+y^2)^2.5"], status=1)
    assert study["verdict"] == "unresolved" and "source of [region body]" in text


@pytest.mark.parametrize("scenario, options, message", [
    (STEADY, ["--in", "time"], "steady"),
    (STEADY, ["--in", "sideways"], "space, time or both"),
    (STEADY, ["--set", "problem.orders=0,1"], "positive order"),
    (STEADY, ["--set", "problem.orders=1"], "L2, H1"),
    (STEADY, ["--levels", 1], "--levels"),
    (STEADY, ["--levels", 16], "cells"),
    (TRANSIENT, ["--in", "time", "--set", "time.scheme=cvode"], "cvode"),
    (TRANSIENT, ["--in", "time", "--as-given", "--set", "time.steps=2000000"], "--levels 3"),
    (CORNER, ["--set", "probe.p.at=5,5"], "outside"),
], ids=lambda value: "" if "\n" in value else str(value))
def test_bad_input_leaves_old_results(wgheat, scenario, options, message):
    before = wgheat.run(STEADY)
    assert message in wgheat.call("converge", scenario, *options, status=2).stderr
    assert wgheat.summary() == before


def test_a_users_own_table_is_not_replaced(wgheat):
    before = wgheat.run(STEADY)
    (wgheat.out / "convergence.tex").write_text("mine")
    wgheat.call("converge", STEADY, status=2)
    assert (wgheat.out / "convergence.tex").read_text() == "mine" and wgheat.summary() == before


def test_a_study_holds_the_folder_and_stops_on_ctrl_c(wgheat):
    line = wgheat.command_line("converge", TRANSIENT, "--levels", 9, "--threads", 1)
    with subprocess.Popen(line, cwd=wgheat.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                          text=True) as study:
        try:
            study.stdout.readline()
            second = subprocess.run(wgheat.command_line("run", STEADY), cwd=wgheat.folder,
                                    capture_output=True)
            study.send_signal(signal.SIGINT)
            assert "interrupted" in study.communicate(timeout=60)[1]
        finally:
            study.kill()
    assert second.returncode != 0 and study.returncode == 1 and not (wgheat.out / "summary.json").exists()


def test_the_latex_file_keeps_a_title_as_text(wgheat):
    converge(wgheat, STEADY, "--levels", 3, settings=[r"problem.title=50%_of $x^2$ & {\bad} <~> crème 温度"])
    assert r"50\%\_of \$x\^{}2\$ \& \{\textbackslash{}bad\}" in (wgheat.out / "convergence.tex").read_text()
    if shutil.which("pdflatex"):
        subprocess.run(["pdflatex", "-halt-on-error", "-no-shell-escape", "convergence.tex"], cwd=wgheat.out,
                       stdin=subprocess.DEVNULL, capture_output=True, check=True)
