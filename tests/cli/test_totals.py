"""`power` and `total_flux`, against closed forms and the conservation of heat."""
import math

import pytest
from pytest import approx

QUIET = "[output]\nreport = no\nsnapshots = no\n"
PLATE = "[region plate]\nshape = rectangle(0, 0, 1, 0.5)\nconductivity = 1\n"
ROD = "[region rod]\nshape = interval(0, 1)\nconductivity = 1\n"
FIXED = "[mesh]\ngrid = 4, 2\n[time]\nend = 1\nsteps = 8\n" + QUIET


@pytest.mark.parametrize("heating, heat", [
    ("power = 3", 3),
    ("power = 6 * t\nsource = exp(-((x - 0.3)^2 + (y - 0.2)^2) / 1e-10)", 3),
    ("power = 6 * pulse(0.2, 0.7)\nsource = hypot(x - t, y - 0.5) < 0.003", 3),
    ("power = 2\nsource = 1\n[boundary top]\npower = 2 * t\nflux = exp(-((x - 1.2 * t) / 0.01)^2)", 3),
    ("[boundary all]\npower = 3", 3),
])
def test_the_total_is_exact_on_any_mesh(wgheat, heating, heat):
    energy = wgheat.run(f"{PLATE}{heating}\n{FIXED}", settings=["time.startup=plain"])["energy"]
    assert energy["stored"] == approx(heat, rel=1e-10) and abs(energy["imbalance"]) < 1e-10


def test_a_flash_between_the_steps_gives_its_heat(wgheat):
    summary = wgheat.run(f"{PLATE}power = 1e4 * exp(-((t - 0.3) / 1e-4)^2)\n{FIXED}")
    assert summary["energy"]["stored"] == approx(math.sqrt(math.pi), rel=1e-3)


@pytest.mark.parametrize("scheme", ["crank-nicolson", "cvode", "ida"])
def test_a_power_is_a_source_beside_perfusion(wgheat, scheme):
    text = (f"[problem]\ncoordinates = spherical\n{ROD}perfusion = 2\n{QUIET}"
            "[blood]\ndensity = 1\nspecific_heat = 1\ntemperature = 2\n"
            f"[time]\nend = 1\nscheme = {scheme}\n[mesh]\nsize = 0.2\n[probe p]\nat = 0.1\n")
    given = wgheat.run(text, settings=["region.rod.source=x * t / pi"])
    scaled = wgheat.run(text, settings=["region.rod.source=77 * x", "region.rod.power=t"])
    assert scaled["probes"]["p"]["final"] == approx(given["probes"]["p"]["final"], rel=1e-6)


def test_a_narrow_power_is_resolved(wgheat):
    """A Gaussian of width w in a ball peaks at P (2 / (w sqrt(pi)) - 1 / R) / (4 pi k)."""
    summary = wgheat.run(f"[problem]\ncoordinates = spherical\n{ROD}power = 5\nsource = exp(-(x / 1e-4)^2)\n"
                         f"[boundary right]\nvalue = 0\n{QUIET}")
    peak = 5 * (2e4 / math.sqrt(math.pi) - 1) / (4 * math.pi)
    assert abs(summary["maximum"] - peak) <= summary["accuracy"]["errors"]["maximum"] <= 0.01 * peak


def test_an_inlet_of_given_total_fixes_a_steady_state(wgheat):
    """Danckwerts' conditions, with a uniform source: u = 1 + x / v + (1 - exp(v (x - 1))) / v^2."""
    summary = wgheat.run(f"{ROD}velocity = 4\nsource = 1\n[boundary left]\ntotal_flux = 4\n{QUIET}"
                         "[accuracy]\ntolerance = 1e-5\n")
    assert (summary["minimum"], summary["maximum"]) == approx((1 + (1 - math.exp(-4)) / 16, 1.25), abs=1e-5)
    assert summary["boundaries"]["left"]["heat_flow"] == approx(4, rel=1e-10)


def test_a_closed_wall_piles_up_the_flow(wgheat):
    summary = wgheat.run(f"{ROD}velocity = 30\ninitial = 1\n[boundary all]\ntotal_flux = 0\n"
                         f"[time]\nend = 1\n{QUIET}")
    assert summary["maximum"] == approx(30, abs=0.3) and summary["accuracy"]["met"]
    assert summary["regions"]["rod"]["mean"] == approx(1, abs=1e-10)


@pytest.mark.parametrize("text, line, cause", [
    ("power = x", 4, "time only"),
    ("power = 1\nsource = u", 5, "position and time only"),
    ("power = 1\nsource = 0", 5, "no shape"),
    ("power = 1\nreaction = 1\nsource = x > 2", 6, "is 0 everywhere"),
    ("power = 1\nreaction = 1\nsource = x - 0.5", 6, "adds up to about 0"),
    ("power = 1\nreaction = 1\nsource = sqrt(x - 0.5)", 6, "not finite"),
    ("[boundary left]\nvalue = 1\npower = 1", 6, "conflicts"),
    ("[boundary left]\ntotal_flux = 1\nflux = 1", 6, "conflicts"),
    ("velocity = 1\n[boundary all]\ntotal_flux = 0", 1, "nothing fixes the level"),
])
def test_bad_totals_are_refused(wgheat, text, line, cause):
    message = wgheat.call("check", f"{ROD}{text}\n", status=2).stderr
    assert f"case.ini:{line}:" in message and cause in message
