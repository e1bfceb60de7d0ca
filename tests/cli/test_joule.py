"""Joule heating, against Ohm's law in layers and shells, and Kohlrausch's relation."""
import math

import pytest
from pytest import approx

from test_snapshots import series

QUIET = "[output]\nreport = no\nsnapshots = no\n"
ENDS = "[electrode left]\nvoltage = {}\n[electrode right]\nvoltage = 0\n"
HELD = "[electrode a]\nvoltage = 1\n[electrode b]\nvoltage = 0\n"
COOLED = "[boundary all]\nvalue = 0\n"


def bar(sigma, more=ENDS.format(2) + COOLED):
    """The electrical conductivity is on line 4."""
    return f"{layer('bar', 0, 1, sigma)}{more}\n{QUIET}"


def layer(name, start, end, sigma=0):
    return (f"[region {name}]\nshape = interval({start}, {end})\nconductivity = 1\n"
            f"electrical_conductivity = {sigma}\n")


def current(summary, name="left"):
    return summary["electrodes"][name]["current"]


def is_within_bar(summary, group, name, key, true):
    value, width = (tree[group][name][key] for tree in (summary, summary["accuracy"]["errors"]))
    return abs(value - true) <= width < 0.01 * abs(true)


@pytest.mark.parametrize("sigma, more, resistance", [
    ("1 + x", "", math.log(2)),
    ("0.3", layer("metal", 0.4, 0.6, 1e7), 0.8 / 0.3 + 0.2e-7),
    ("if(abs(x - 0.377) < 1e-5, 1e-5, 1)", "", 3 - 2e-5),
    ("1 / (1 + 1e4 * exp(-((x - 0.377) / 1e-4)^2))", "", 1 + math.sqrt(math.pi)),
])
def test_resistances_add_up(wgheat, sigma, more, resistance):
    summary = wgheat.run(bar(sigma, more + ENDS.format(2) + COOLED))
    assert is_within_bar(summary, "electrodes", "left", "current", 2 / resistance)
    assert summary["electrodes"]["left"]["power"] == approx(summary["energy"]["source_flow"], rel=1e-10)
    assert current(summary, "right") == approx(-current(summary), rel=1e-9)


def test_a_region_is_an_electrode_and_another_insulates(wgheat):
    """In spherical shells; the ball is at the top of Kohlrausch's parabola."""
    summary = wgheat.run(bar(3, layer("ball", 0, 0.1) + layer("skin", 0.9, 1) + layer("foil", 0.8, 0.9) + """
        [problem]
        coordinates = spherical
        [electrode ball]
        voltage = 7
        [electrode ground]
        on = foil
        voltage = 5
        [boundary right]
        value = 0"""))
    amperes = 2 * 4 * math.pi * 3 / (1 / 0.1 - 1 / 0.8)
    assert is_within_bar(summary, "electrodes", "ball", "current", amperes)
    at_foil = 2 * amperes / (4 * math.pi) * (1 / 0.8 - 1)
    assert is_within_bar(summary, "regions", "ball", "mean", at_foil + 3 * 2**2 / 2)
    assert summary["electrodes"]["ground"]["power"] == approx(-5 * amperes, rel=1e-3)


def test_current_crosses_periodic_walls(wgheat):
    """A ring, whose two arcs between the electrodes are 0.2 and 0.6 long."""
    ring = layer("a", 0.2, 0.3) + layer("b", 0.5, 0.6) + HELD + "[boundary left]\nperiodic = right\n"
    assert current(wgheat.run(bar(1, ring + "[time]\nend = 1")), "a") == approx(1 / 0.2 + 1 / 0.6)


def test_electrodes_with_their_own_courses_superpose(wgheat):
    summary = wgheat.run(bar(1, layer("tap", 0.5, 0.75) + ENDS.format("sin(t)") + """
        [electrode tap]
        voltage = 2 * pulse(0.33, 2)
        [time]
        end = 1
        steps = 50"""))
    history = wgheat.table("history.csv")
    for time, left, right in zip(history["time"], history["current.left"], history["current.right"]):
        tap = 2 * (time > 0.33)
        assert (left, right) == approx(((math.sin(time) - tap) / 0.5, -tap / 0.25), abs=1e-9)
    heat = 2 * (0.5 - math.sin(2) / 4 - 4 * (math.cos(0.33) - math.cos(1))) + 24 * 0.67
    assert summary["energy"]["stored"] == approx(heat, rel=1e-3)


@pytest.mark.parametrize("scheme, error, sigma, rise", [
    ("crank-nicolson", 1e-3, "1 / (1 + u)", 2), ("sdirk4", 1e-6, "1 / (1 + u)", 2),
    ("ida", 1e-6, "1 / (1 + u)", 2), ("crank-nicolson", 1e-3, "2 * t + 1e-9", 4),
    ("cvode", 1e-6, "2 * t + 1e-9", 4),
])
def test_the_conductivity_follows_u_and_t(wgheat, scheme, error, sigma, rise):
    """An insulated bar warms evenly, by u' = 4 sigma."""
    time = f"[time]\nend = 1\nsteps = 100\nscheme = {scheme}\n[mesh]\nsize = 0.5"
    summary = wgheat.run(bar(sigma, ENDS.format(2) + time))
    assert summary["maximum"] == approx(rise, rel=error)
    assert abs(summary["energy"]["imbalance"]) < 1e-6


def test_the_conductivity_follows_damage(wgheat):
    """With next to no activation energy, damage is t."""
    kinetics = "[time]\nend = 1\n[damage]\nfrequency_factor = 1\nactivation_energy = 1e-9"
    summary = wgheat.run(bar("exp(-damage)", ENDS.format(1) + kinetics))
    assert is_within_bar(summary, "regions", "bar", "mean", 1 - 1 / math.e)
    assert current(summary) == approx(1 / math.e, rel=1e-9)


def test_a_steady_state_needs_no_first_guess(wgheat):
    summary = wgheat.run(bar("1 / u", ENDS.format(2) + "[boundary all]\nvalue = 1\n[probe middle]\nat = 0.5"))
    assert is_within_bar(summary, "probes", "middle", "final", math.sqrt(2))


def test_a_current_may_run_away(wgheat):
    """Under sigma = exp(u) the middle has 1 - exp(-u) = V^2 / 8, which has no root at 3 V."""
    scenario = bar("exp(u)", ENDS.format("c") + COOLED + """
        [control c]
        measure = probe("middle")
        target = 2
        proportional = 2
        integral = 1
        minimum = 0
        [probe middle]
        at = 0.5""")
    assert wgheat.run(scenario)["controls"]["c"]["final"] == approx(math.sqrt(8 - 8 * math.exp(-2)), rel=1e-3)
    wgheat.call("run", scenario, settings=["electrode.left.voltage=3"], status=1)


def test_the_order_is_kept(wgheat):
    """Under sigma = 1 / (1 + x), the current at 3/2 V is 1, and the heat 1 + x."""
    scenario = bar("1 / (1 + x)", "exact = sin(x)\nsource = sin(x) - 1 - x\n" + ENDS.format(1.5)).replace(
        "interval(0, 1)", "rectangle(0, 0, 1, 1)")
    errors = [wgheat.run(scenario, settings=[f"mesh.grid={n},{n}"])["errors"]["l2"] for n in (4, 8)]
    assert math.log2(errors[0] / errors[1]) == approx(3, abs=0.15)


# A quarter turn exchanges the electrodes with the insulated parts, so the conductance is sigma.
CROSSED = """
[region plate]
shape = rectangle(0, 0, 1, 1)
conductivity = 1e6
electrical_conductivity = 1
[electrode live]
on = segment(0, 0, 0.5, 0), segment(0, 0, 0, 0.5)
voltage = 1
[electrode ground]
on = all
where = x + y > 1.5
voltage = 0
[boundary all]
transfer = 1
ambient = 0
[time]
end = 1
[output]
report = no
every = 1
"""


def test_the_edges_of_electrodes_drive_refinement(wgheat):
    """u is even, so only the potential shows them."""
    summary = wgheat.run(CROSSED, settings=["output.snapshots=no"])
    assert summary["accuracy"]["met"] and is_within_bar(summary, "electrodes", "live", "current", 1)
    coarse = wgheat.run(CROSSED, settings=["mesh.grid=4,4"])
    assert abs(current(coarse, "live") - 1) > 0.01 and not coarse["accuracy"]["met"]
    assert "does not resolve the electric potential" in coarse["accuracy"]["causes"][0]


def test_snapshots_hold_the_potential(wgheat):
    wgheat.run(bar(1, layer("tap", 0.5, 0.75) + layer("gap", 0.75, 1) + COOLED
                   + "[electrode left]\nvoltage = 1\n[electrode tap]\nvoltage = 3"),
               settings=["output.snapshots=yes"])
    snapshot = series(wgheat.out)[0]
    for x, potential in zip(snapshot.x, snapshot["potential"]):
        assert x == approx(0.75) or potential == approx(min(1 + 4 * x, 3) * (x < 0.75), abs=1e-6)


@pytest.mark.parametrize("sigma, more, line, cause", [
    (1, "", 4, "no electrode fixes the potential"),
    (1, layer("gap", 0.4, 0.5) + "[electrode left]\nvoltage = 1", 4, "the potential of region 'bar'"),
    (0, ENDS.format(1), 5, "touches no conductor"),
    (-1, ENDS.format(1), 4, "must not be negative"),
    ("x - 0.5", ENDS.format(1), 4, "must be positive"),
    (1, ENDS.format("x"), 6, "time, probes and controls only"),
    (1, "[electrode left]", 5, "lacks 'voltage'"),
    (1, "[electrode lid]\nvoltage = 1", 5, "nor a region"),
    (1, "[electrode all]\nwhere = x > 2\nvoltage = 1", 6, "selects nothing"),
    (1, "[electrode bar]\nwhere = x > 0.5\nvoltage = 1", 6, "held whole"),
    (1, "[electrode bar]\nvoltage = 1\n[electrode other]\non = bar\nvoltage = 0", 8, "only one potential"),
    (1, HELD + layer("a", 0, 0.2) + layer("b", 0.2, 0.4), 5, "short circuit"),
    (1, "exact = x\n" + ENDS.format(1), 4, "cannot be derived"),
])
def test_bad_input(wgheat, sigma, more, line, cause):
    message = wgheat.call("check", bar(sigma, more + "\n" + COOLED), status=2).stderr
    assert f"case.ini:{line}:" in message and cause in message
