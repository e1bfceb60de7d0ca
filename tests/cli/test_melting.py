"""Latent heat, against Neumann's solution and the conservation of heat."""
import math

import numpy as np
import pytest

from library import INTERRUPTED, Library, needs_library
from test_snapshots import series
from verify.problems.catalogue import CATALOGUE
from verify.problems.fronts import WAX, sharp_front
from verify.problems.layered import WALL
from verify.trials import compare, full_text

QUIET = ["output.snapshots=no", "output.report=no"]

# Closed, and heated evenly at its melting point.
BLOCK = """
[region ice]
shape = interval(0, 2)
conductivity = 1
latent_heat = 10
melting = 3
initial = 3
source = 4
[mesh]
size = 1
[time]
end = 1
steps = 4
"""

SLAB = """
[region ice]
shape = interval(0, 1)
conductivity = if(u < 0, 2, 1)
latent_heat = 5
melting = 0
initial = -1
[boundary left]
value = 2
[mesh]
size = 0.1
[time]
end = 0.2
steps = 20
"""


@pytest.mark.parametrize("name", ["melt-casting", "melt-ice", "melt-line-sink", "melt-wax"])
def test_fronts_are_within_their_bars(wgheat, name):
    entry = CATALOGUE[name]
    problem = entry.make()
    summary = wgheat.run(full_text(problem, entry.tolerance), settings=QUIET)
    assert summary["accuracy"]["met"] and abs(summary["energy"]["imbalance"]) < 1e-6
    for key in problem.truth:
        comparison = compare(key, problem, summary, entry.tolerance)
        assert comparison.is_within_bar and comparison.error < comparison.allowed, comparison


@pytest.mark.parametrize("dimension, scheme", [(2, "bdf2"), (1, "sdirk4"), (1, "backward-euler"),
                                               (1, "crank-nicolson")])
def test_a_front_on_a_coarse_mesh(wgheat, dimension, scheme):
    problem = sharp_front(WALL, WAX, True, 0.4, 0, 1800, dimension)
    summary = wgheat.run(problem.text, settings=[*QUIET, "mesh.size=0.002", "time.steps=16",
                                                 f"time.scheme={scheme}"])
    true = problem.truth["regions.body.molten"]
    assert summary["regions"]["body"]["molten"] == pytest.approx(true, rel=0.03)
    assert abs(summary["energy"]["imbalance"]) < 1e-6


@pytest.mark.parametrize("settings, share, u", [
    ([], 0.4, 3), (["region.ice.source=-4"], 0.6, 3), (["region.ice.molten=0.25"], 0.65, 3),
    (["region.ice.source=12"], 1, 5), (["region.ice.melting=3, 13"], 0.2, 5),
    (["region.ice.shape=box(0, 0, 0, 2, 1, 1)"], 0.4, 3)])
def test_even_heating_melts_a_share(wgheat, settings, share, u):
    summary = wgheat.run(BLOCK, settings=["output.report=no", *settings])
    assert summary["regions"]["ice"]["molten"] == pytest.approx(2 * share, rel=1e-5)
    assert summary["minimum"] == pytest.approx(u, rel=1e-5)
    assert series(wgheat.out)[1]["molten"] == pytest.approx(share, abs=1e-3)


def test_a_steady_problem_measures_what_is_molten(wgheat):
    text = SLAB.split("[time]")[0] + "[boundary right]\nvalue = -1.5\n"
    assert wgheat.run(text, settings=QUIET)["regions"]["ice"]["molten"] == pytest.approx(0.4, abs=0.01)


def test_exact_derives_the_latent_heat_of_a_range(wgheat):
    text = BLOCK.replace("initial = 3\nsource = 4", "exact = 3 + t * cos(x)")
    errors = [wgheat.run(text, settings=[*QUIET, "region.ice.melting=3.2, 3.6", f"mesh.size={2 / count}",
                                         f"time.steps={count}"])["errors"]["l2"] for count in (8, 32)]
    assert math.log(errors[0] / errors[1], 4) > 1.5


@needs_library
def test_a_stopped_run_resumes_to_the_same_state(wgheat):
    whole = wgheat.run(SLAB)
    expected = np.array(series(wgheat.out)[0.2]["u"])
    with Library(SLAB) as library:
        library.run(wgheat.out, lambda fraction: fraction > 0.5, status=INTERRUPTED)
    resumed = wgheat.run(SLAB, "--resume")
    assert resumed["regions"]["ice"]["molten"] == pytest.approx(whole["regions"]["ice"]["molten"], rel=1e-7)
    assert series(wgheat.out)[0.2]["u"] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("old, new, cause", [
    ("melting = 3", "", "melting"),
    ("latent_heat = 10", "", "latent_heat"),
    ("latent_heat = 10", "latent_heat = -1", "latent_heat"),
    ("latent_heat = 10", "latent_heat = 10 * x", "latent_heat"),
    ("melting = 3", "melting = 3, 2", "lower temperature first"),
    ("melting = 3", "melting = 1, 2, 3", "one temperature or"),
    ("melting = 3", "melting = 3\nmolten = 2", "molten"),
    ("melting = 3", "melting = 2, 3\nmolten = 1", "where u decides it"),
    ("source = 4", "source = x - 1", "may be solid or molten"),
    ("source = 4", "velocity = 1", "a flow does not carry"),
    ("steps = 4", "scheme = cvode", "cvode does not take latent heat"),
    ("steps = 4", "scheme = ida", "ida does not take latent heat"),
])
def test_bad_input_is_named(wgheat, old, new, cause):
    message = wgheat.call("run", BLOCK.replace(old, new), status=2).stderr
    assert "case.ini:" in message and cause in message, message


def test_crosscheck_refuses_latent_heat(wgheat):
    assert "latent heat" in wgheat.call("crosscheck", BLOCK, status=2).stderr


def test_a_thermostat_switches_a_melting_body(wgheat):
    text = SLAB.replace("value = 2", "flux = 20 * heater") + """
[probe sensor]
at = 0.05
[control heater]
measure = probe("sensor")
on_below = 0.5
off_above = 1
"""
    summary = wgheat.run(text, settings=QUIET)
    assert 1 <= summary["probes"]["sensor"]["maximum"] < 1.2 and summary["regions"]["ice"]["molten"] > 0.05
    assert abs(summary["energy"]["imbalance"]) < 1e-6
