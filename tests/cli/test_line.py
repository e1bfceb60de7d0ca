"""Problems of one dimension, against closed forms and Laplace transforms."""
import math
import re

import meshio
import numpy as np
import pytest

from library import INTERRUPTED, Library, needs_library
from test_snapshots import base64_stops_at_padding, series
from verify.problems.catalogue import CATALOGUE
from verify.problems.lines import COORDINATES, lagged
from verify.trials import compare, full_text

QUIET = ["output.snapshots=no", "output.report=no"]

# The inner region comes second, so that faces look both ways.
EXACT = """
[region outer]
shape = interval(0, 2)
conductivity = 1 + x
velocity = x
exact = exp(-t) * cos(2 * x)
[region inner]
shape = interval(0, 0.7)
conductivity = 5
exact = 3 + sin(t) * cos(3 * x)
[mesh]
size = 0.25
[time]
end = 0.5
steps = 8
"""

WALL = """
[region brick]
shape = interval(0, 0.3)
conductivity = 2
[region board]
shape = interval(0, 0.1)
conductivity = 0.5
[interface board brick]
conductance = 10
[boundary left]
value = 40
[boundary right]
value = 0
[probe p]
at = 0.2
"""


@pytest.mark.parametrize("name", ["1d-pipe-lagged", "1d-wall-heated", "1d-shell-lagged", "1d-film"])
def test_true_errors_are_within_their_bars(wgheat, name):
    entry = CATALOGUE[name]
    problem = entry.make()
    summary = wgheat.run(full_text(problem, entry.tolerance), settings=QUIET)
    assert summary["accuracy"]["met"] and summary["dimension"] == 1
    assert abs(summary["energy"]["imbalance"]) < 1e-7
    for key in problem.truth:
        comparison = compare(key, problem, summary, entry.tolerance)
        assert comparison.is_within_bar and comparison.error < comparison.allowed, comparison


@pytest.mark.parametrize("coordinates", COORDINATES)
def test_orders_are_full(wgheat, coordinates):
    settings = [*QUIET, f"problem.coordinates={coordinates}", "time.scheme=sdirk4"]
    errors = [wgheat.run(EXACT, settings=[*settings, f"mesh.refine={level}"])["errors"] for level in (1, 2)]
    assert math.log2(errors[0]["l2"] / errors[1]["l2"]) == pytest.approx(3, abs=0.15)
    assert math.log2(errors[0]["h1"] / errors[1]["h1"]) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("command, verdict", [("check", "volume 1.436755"), ("converge", "Verdict: passed"),
                                              ("crosscheck", "is met")])
def test_other_commands_pass(wgheat, command, verdict):
    options = ["--levels", 3] if command == "converge" else []
    done = wgheat.call(command, EXACT, *options, settings=["problem.coordinates=spherical", "time.steps=16"])
    assert verdict in done.stdout


def test_a_wall_is_resistances_in_series(wgheat):
    summary = wgheat.run(WALL, settings=["output.picture=yes"])
    assert summary["boundaries"]["left"]["heat_flow"] == pytest.approx(100, rel=1e-9)
    assert summary["probes"]["p"]["final"] == pytest.approx(5, rel=1e-9)
    assert summary["regions"]["board"]["peak_at"] == [0]
    assert (wgheat.out / "picture.png").read_bytes().startswith(b"\x89PNG")

    snapshot = series(wgheat.out)[0]
    assert {snapshot.grid.GetCell(i).GetClassName() for i in range(len(snapshot.piece_region))} == {"vtkLine"}
    true = np.where(snapshot.region == 2, 40 - 200 * snapshot.x, 15 - 50 * snapshot.x)
    assert snapshot["u"] == pytest.approx(true, abs=1e-8)
    assert snapshot["flux"] == pytest.approx(np.tile([100, 0, 0], (len(true), 1)), abs=1e-4)
    if base64_stops_at_padding():
        assert meshio.read(wgheat.out / "solution_000000.vtu").cells[0].type == "line"

    page = (wgheat.out / "report.html").read_text()
    curve = re.search(r'u over x.*?class="curve".*?points="([^"]*)"', page, re.S).group(1)
    across, down = np.array([point.split(",") for point in curve.split()], float).T
    assert np.all(np.diff(across) >= 0) and np.all(np.diff(down) >= 0) and down[-1] - down[0] > 200


def test_heat_lost_to_rounding_is_not_hidden(wgheat):
    text = full_text(lagged(0, 1e-9, 600), 1e-6)
    summary = wgheat.run(text, settings=[*QUIET, "time.steps=50", "mesh.size=0.002"])
    assert not summary["accuracy"]["met"] and "rounding loses heat" in summary["accuracy"]["causes"][0]


def test_set_operations_and_sizes(wgheat):
    shape = "(interval(0.5, -1) & interval(0, 9)) - interval(0.3, 0.4) + interval(0.5 + 1e-13, 0.7)"
    summary = wgheat.run(WALL, settings=[*QUIET, f"region.brick.shape={shape}", "mesh.size=0.1",
                                         "region.board.size=0.001 + x / 10"])
    assert summary["regions"]["brick"]["measure"] == pytest.approx(0.5)
    assert 5 + 18 <= summary["cells"] <= 5 + 40
    assert summary["probes"]["p"]["final"] == pytest.approx(40)
    assert "gap from x = 0.3 to 0.4" in summary["notes"][0]


@needs_library
def test_a_stopped_run_resumes_to_the_same_report(wgheat):
    text = WALL + "[mesh]\nsize = 0.02\n[time]\nend = 0.01\nsteps = 20\n"
    with Library(text) as library:
        library.run(wgheat.out, lambda fraction: fraction > 0.5, status=INTERRUPTED)
        library.simulate()
        stepped = library.result("probes.p.final")

    def graphs():
        return re.findall(r'class="curve".*', (wgheat.out / "report.html").read_text())

    assert "resuming at t" in wgheat.call("run", text, "--resume").stdout
    resumed = graphs()
    assert wgheat.run(text)["probes"]["p"]["final"] == stepped
    assert resumed == graphs() and len(resumed) > 6


@pytest.mark.parametrize("old, new, line, cause", [
    ("interval(0, 0.1)", "interval(0.1, 0.1)", 6, "has no length"),
    ("interval(0, 0.1)", "interval(0, 0.1) + circle(0, 0, 1)", 6, "mixes 1D and 2D"),
    ("interval(0, 0.1)", "interval(0, 0.3)", 3, "wholly covered"),
    ("interval(0, 0.1)", "interval(0, 1e-12)", 6, "too thin"),
    ("interval(0, 0.3)", "interval(0.100001, 0.3)", 3, "slit"),
    ("conductivity = 2", "conductivity = 2 + y", 4, "is 1D"),
    ("conductivity = 2", "conductivity = 2, 0, 2", 4, "one value in 1D"),
    ("at = 0.2", "at = 0.2, 0", 15, "takes x"),
    ("at = 0.2", "at = 0.4", 15, "outside"),
    ("[boundary left]", "[boundary top]", 10, "not a side of the 1D domain"),
    ("value = 40", "on = segment(0, 0, 0, 1)", 11, "cannot bound a 1D body"),
    ("at = 0.2", "at = 0.2\n[problem]\ncoordinates = spherical", 10, "is the centre"),
    ("0, 0.1)\nconductivity = 0.5", "-1, 0.1)\n[problem]\ncoordinates = spherical", 6, "x is the radius"),
    ("at = 0.2", "at = 0.2\n[method]\nname = wg-rt", 17, "does not support 1D"),
    ("at = 0.2", "at = 0.2\n[mesh]\ngrid = 4, 4", 17, "'grid' is 2D"),
    ("at = 0.2", "at = 0.2\n[mesh]\nsize = 1e-12", 17, "cells"),
])
def test_bad_input_is_named(wgheat, old, new, line, cause):
    message = wgheat.call("check", WALL.replace(old, new), status=2).stderr
    assert f"case.ini:{line}:" in message and cause in message, message


def test_a_spherical_problem_needs_intervals(wgheat):
    text = "[problem]\ncoordinates = spherical\n[region a]\nshape = circle(2, 0, 1)\nconductivity = 1\n"
    assert "case.ini:2: a spherical problem" in wgheat.call("check", text, status=2).stderr
