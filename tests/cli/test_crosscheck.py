"""wgheat crosscheck, and the adaptive schemes as the program shows them."""
import math
import signal
import subprocess
import time

import pytest

SLAB = """
[parameters]
level = 0
[mesh]
size = 0.25
[region slab]
shape = rectangle(0, 0, 1, 0.25)
conductivity = 0.1
initial = level
[boundary left]
value = level + sin(3*t)^3
[time]
end = 2
steps = 100
[output]
every = 0.5
[probe p]
at = 0.2, 0.1
"""

LUMP = """
[mesh]
size = 1
[region lump]
shape = rectangle(0, 0, 2, 1)
conductivity = 1
reaction = 1
initial = 3
[time]
end = 1
steps = 10
startup = plain
"""


def crosscheck(wgheat, scenario, *options, settings=(), status=0):
    done = wgheat.call("crosscheck", scenario, "--threads", 1, *options, settings=settings, status=status)
    return wgheat.summary()["crosscheck"], done


@pytest.mark.parametrize("settings", [(), ("problem.coordinates=axisymmetric",)])
def test_the_distance_is_the_known_error_of_crank_nicolson(wgheat, settings):
    result, done = crosscheck(wgheat, LUMP, settings=settings)
    errors = [abs((0.95 / 1.05) ** n - math.exp(-n / 10)) for n in range(11)]
    assert result["integrator"] == "ida" and result["passed"] and "Passed" in done.stdout
    assert result["difference"] == pytest.approx(max(errors), rel=1e-3)
    assert result["difference_to_change"] == pytest.approx(max(errors) / (1 - math.exp(-1)), rel=1e-3)
    table = wgheat.table("crosscheck.csv")
    assert table["time"] == pytest.approx([n / 10 for n in range(11)])
    assert table["difference"] == pytest.approx(errors, abs=2e-7)
    assert table["rms_distance"] == pytest.approx([3 * error for error in errors], abs=6e-7)
    assert "L2 distance between the integrators" in (wgheat.out / "report.html").read_text()


@pytest.mark.parametrize("integrator, extra", [
    ("cvode", []), ("ida", []),
    ("ida", ["region.slab.conductivity=0.1+0.05*u", "region.slab.capacity=1+u^2"])])
def test_halving_the_step_quarters_the_distance(wgheat, integrator, extra):
    coarse, fine = (crosscheck(wgheat, SLAB, "--with", integrator, settings=[f"time.steps={n}", *extra])[0]
                    for n in (100, 200))
    assert coarse["integrator"] == integrator
    assert coarse["difference"] / fine["difference"] == pytest.approx(4, abs=0.15)


@pytest.mark.parametrize("level", [0, 300])
def test_a_step_far_too_long_is_flagged_and_the_advice_holds(wgheat, level):
    settings = [f"parameters.level={level}"]
    result, done = crosscheck(wgheat, SLAB, settings=[*settings, "time.steps=4"], status=1)
    assert not result["passed"] and result["difference_to_change"] > 0.1
    assert (result["difference"] < 0.01) == (level == 300)
    assert f"try step = {result['advised_step']:g}" in done.stderr
    assert crosscheck(wgheat, SLAB, settings=[*settings, f"time.step={result['advised_step']}"])[0]["passed"]


@pytest.mark.parametrize("every", [0.5, 2, 20])
def test_the_verdict_does_not_depend_on_the_snapshots(wgheat, every):
    """u' = 20 (1 - u) while the heat is on. Two backward Euler half steps leave 1/36 of the way to go."""
    settings = ["region.lump.reaction=20", "region.lump.initial=0", "region.lump.source=20*(mod(t,2)<0.5)",
                "time.end=20", "time.step=0.5", "time.startup=damped", f"output.every={every}"]
    result, _ = crosscheck(wgheat, LUMP, settings=settings, status=1)
    assert result["difference_to_change"] == pytest.approx(1 / 36 - math.exp(-10), rel=0.01)
    assert len(wgheat.table("crosscheck.csv")["time"]) == 41


def test_a_miss_on_the_first_steps_alone_is_named(wgheat):
    quench = ["boundary.left.value=1", "mesh.size=0.05"]
    assert "Only the first steps" in crosscheck(wgheat, SLAB, settings=quench, status=1)[1].stderr
    assert "Only the first" not in crosscheck(wgheat, SLAB, settings=["time.steps=4"], status=1)[1].stderr


def test_the_results_are_those_of_crank_nicolson_whatever_the_scheme(wgheat):
    plain = wgheat.run(SLAB, "--threads", 1)
    for scheme, integrator in ("cvode", "cvode"), ("sdirk4", "ida"):
        assert crosscheck(wgheat, SLAB, settings=[f"time.scheme={scheme}"])[0]["integrator"] == integrator
        assert wgheat.summary()["probes"] == plain["probes"]


@pytest.mark.parametrize("level", [0, 37])
def test_a_body_at_rest_passes(wgheat, level):
    result, _ = crosscheck(wgheat, SLAB, settings=[f"parameters.level={level}", "boundary.left.value=level"])
    assert result["difference"] < 1e-10


def test_bad_input_leaves_old_results(wgheat):
    crosscheck(wgheat, LUMP)
    before = (wgheat.out / "summary.json").read_bytes()
    for scenario, options, settings, message in [
            (LUMP[:LUMP.index("[time]")], [], [], "steady"),
            (LUMP, ["--with", "euler"], [], "cvode or ida"),
            (LUMP, ["--with", "cvode"], ["region.lump.conductivity=1+u"], "use ida")]:
        assert message in wgheat.call("crosscheck", scenario, *options, settings=settings, status=2).stderr
        assert (wgheat.out / "summary.json").read_bytes() == before


def test_a_running_check_holds_the_folder_and_stops_when_asked(wgheat):
    line = wgheat.command_line("crosscheck", SLAB, "--threads", 1, settings=["time.steps=1000000"])
    with subprocess.Popen(line, cwd=wgheat.folder, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as first:
        try:
            while first.poll() is None and not (wgheat.out / "probes.csv").exists():
                time.sleep(0.01)
            second = subprocess.run(line, cwd=wgheat.folder, capture_output=True, text=True, timeout=60)
        finally:
            first.send_signal(signal.SIGTERM)
        assert b"interrupted" in first.communicate()[1]
    assert second.returncode != 0 and "another" in second.stderr
    assert not (wgheat.out / "summary.json").exists()


@pytest.mark.parametrize("scheme", ["cvode", "ida"])
def test_a_run_reports_statistics_and_sundials_prints_nothing(wgheat, scheme):
    done = wgheat.call("run", LUMP, "--threads", 1, settings=[f"time.scheme={scheme}"])
    assert f"{wgheat.summary()['adaptive']['internal_steps']} internal steps" in done.stdout
    assert done.stderr == ""
    done = wgheat.call("run", LUMP, "--threads", 1, "--quiet", status=1,
                       settings=[f"time.scheme={scheme}", "region.lump.source=sqrt(0.55-t)"])
    assert done.stdout == "" and len(done.stderr.splitlines()) == 1
