"""Controls, and formulas that read probes. An insulated wall with an even source is the ODE u' = source."""
import math

import pytest
from pytest import approx

from driver import SCENARIOS
from library import Library, needs_library

QUIET = "[output]\nreport = no\nsnapshots = no\n"


def lump(source, more="", time="end = 4\nsteps = 40", region="reaction = 1"):
    """The source is on line 4."""
    return (f"[region wall]\nshape = interval(0, 1)\nconductivity = 1\nsource = {source}\n{region}\n{more}\n"
            f"[probe p]\nat = 0.3\n[mesh]\nsize = 0.5\n{QUIET}" + (f"[time]\n{time}\n" if time else ""))


def control(keys, name="c", measure='probe("p")'):
    return f"[control {name}]\nmeasure = {measure}\n" + keys.replace("; ", "\n") + "\n"


def final(summary, name="p"):
    return summary["probes"][name]["final"]


def order(wgheat, scenario, true, steps, *settings):
    errors = [final(wgheat.run(scenario, settings=[f"time.steps={count}", *settings])) - true
              for count in (steps, 4 * steps)]
    return math.log(abs(errors[0] / errors[1]), 4)


def test_a_formula_reads_the_present_value(wgheat):
    """u' = -u^2, to the scheme's own order."""
    scenario = lump('-probe("p")^2', region="initial = 1")
    assert order(wgheat, scenario, 1 / 5, 40) == approx(2, abs=0.1)
    assert final(wgheat.run(scenario, settings=["time.scheme=sdirk4"])) == approx(1 / 5, abs=1e-6)


def test_a_controller_is_of_second_order(wgheat):
    """u' = -u + 2 e + 2 (the integral of e) has u = 1 - exp(-2 t)."""
    scenario = lump("c", control("target = 1; proportional = 2; integral = 2"), "end = 1")
    assert order(wgheat, scenario, 1 - math.exp(-2), 20) == approx(2, abs=0.1)
    assert wgheat.summary()["controls"]["c"]["final"] == approx(1 + math.exp(-2), abs=1e-3)
    assert wgheat.table("history.csv")["control.c"][0] == 2


def test_a_controller_does_not_wind_up(wgheat):
    """u' = c. At the limit until 2 e = 1, when the integral is still 0; then e = (1 - s) exp(-s) / 2."""
    scenario = lump("c", control("target = 3.13; proportional = 2; integral = 1; maximum = 1"), "end = 5", "")
    since = 5 - 2.63
    assert order(wgheat, scenario, 3.13 - (1 - since) * math.exp(-since) / 2, 50) > 1.8


def test_a_high_gain_is_stable_at_a_long_step(wgheat):
    scenario = lump('max(0, min(5, 1e6 * (2 - probe("p"))))')
    summary = wgheat.run(scenario, settings=["time.scheme=backward-euler"])
    assert final(summary) == approx(2e6 / (1e6 + 1), abs=1e-7)


THERMOSTAT = lump("2 * c", control("on_below = 0.5; off_above = 1.5"), "end = 4")
# On until log 4, and then off and on for log 3 each.
THERMOSTAT_FINAL = 1.5 * math.exp(math.log(36) - 4)


def test_a_thermostat_switches_at_its_levels(wgheat):
    summary = wgheat.run(THERMOSTAT)
    history = wgheat.table("history.csv")
    held = history["control.c"]
    switches = [time for time, now, then in zip(history["time"], held, held[1:]) if now != then]
    assert switches == approx([math.log(4), math.log(12), math.log(36)], abs=0.01)
    assert summary["probes"]["p"]["maximum"] == approx(1.5, abs=1e-5)
    assert abs(final(summary) - THERMOSTAT_FINAL) <= final(summary["accuracy"]["errors"]) < 0.015
    assert summary["accuracy"]["met"] and abs(summary["energy"]["imbalance"]) < 1e-10
    assert summary["steps"] == len(held) - 1


@needs_library
def test_the_api_steps_through_the_switches(wgheat):
    summary = wgheat.run(THERMOSTAT)
    with Library(THERMOSTAT) as library:
        library.simulate()
        assert library.result("steps") == summary["steps"]
        assert library.result("probes.p.final") == final(summary)


def test_switches_keep_the_order(wgheat):
    assert order(wgheat, THERMOSTAT, THERMOSTAT_FINAL, 100) == approx(2, abs=0.3)
    assert final(wgheat.run(THERMOSTAT, settings=["time.steps=40", "time.scheme=sdirk4"])) == approx(
        THERMOSTAT_FINAL, abs=1e-5)


def test_the_lag_of_many_switches_fails_the_verdict(wgheat):
    summary = wgheat.run(THERMOSTAT, settings=["time.end=300", "time.steps=3000"])
    assert abs(final(summary) - 1.5 * math.exp(math.log(4) + 270 * math.log(3) - 300)) > 0.015
    assert not summary["accuracy"]["met"] and "switches that probes cause" in summary["accuracy"]["causes"][0]


def test_a_coefficient_may_switch(wgheat):
    """A fan starts at u = 1, which is at t = log 2."""
    summary = wgheat.run(lump("2", "", "end = 2\nsteps = 200", 'reaction = if(probe("p") > 1, 1.5, 1)'))
    assert final(summary) == approx(4 / 3 - math.exp(-1.5 * (2 - math.log(2))) / 3, abs=1e-4)


@pytest.mark.parametrize("time", ["end = 4", "end = 4\nsteps = 40"])
def test_chattering_ends_with_a_message(wgheat, time):
    message = wgheat.call("run", lump('2 * (probe("p") < 1)', time=time), status=1).stderr
    assert "case.ini:4" in message and "chatters" in message


@pytest.mark.parametrize("source, keys, u, output", [
    ("c", "target = 3; proportional = 4", 2.4, 2.4),
    ("c^2", "target = 3; proportional = 0.1; integral = 1e-6; minimum = 0", 3, math.sqrt(3)),
    ("c", "target = 3; integral = 50; maximum = 2", 2, 2),
    ("5 - c", "target = 3; integral = -1", 3, 2),
    ("c", "on_below = 3; off_above = 4", 1, 1),
    ("c * (2 - u^2 / 9)", "target = 3; integral = 1; minimum = 0", 3, 3),
])
def test_steady_states(wgheat, source, keys, u, output):
    summary = wgheat.run(lump(source, control(keys), time=""))
    assert (final(summary), summary["controls"]["c"]["final"]) == approx((u, output), abs=1e-5)


def test_a_probes_error_shows_in_the_bar_of_the_output(wgheat):
    summary = wgheat.run(SCENARIOS / "validation/ball-electrode.ini",
                         settings=["output.report=no", "output.snapshots=no"])
    error = summary["controls"]["drive"]["final"] - math.sqrt(2 * 0.52 * 53 / 0.333)
    assert abs(error) <= summary["accuracy"]["errors"]["controls"]["drive"]["final"] < 0.03


def test_two_controllers_share_a_body_and_start_steady(wgheat):
    """A line through the two targets has the ends' values."""
    ends = "[boundary left]\nvalue = a\n[boundary right]\nvalue = b\n[probe q]\nat = 0.6\n"
    controls = (control("target = 2; proportional = 3; integral = 1", "a")
                + control("target = 5; integral = 7", "b", 'probe("q")'))
    summary = wgheat.run(lump("0", ends + controls, region="initial = steady"))
    assert [summary["controls"][name]["final"] for name in "ab"] == approx([-1, 9], abs=1e-4)


def test_a_relay_may_have_no_steady_state(wgheat):
    assert "no steady state" in wgheat.call("run", lump('2 * (probe("p") < 1)', time=""), status=1).stderr


def test_a_narrow_source_is_found_while_it_is_off(wgheat):
    source = '(probe("p") > 0.5) * 1e5 * exp(-((x - 0.777) / 1e-5)^2)'
    summary = wgheat.run(lump(f"1 + {source}", region="", time="end = 1\nsteps = 100"))
    assert summary["energy"]["stored"] == approx(1 + 0.5 * math.sqrt(math.pi), rel=1e-3)


def test_a_brief_change_of_target_is_found(wgheat):
    flash = "1e4 * exp(-((t - 1.234) / 1e-4)^2)"
    summary = wgheat.run(lump("c", control(f"target = 1 + {flash}; proportional = 1")))
    assert "the target of [control c] changes faster" in summary["accuracy"]["causes"][0]


def test_bounds_are_not_proved_from_a_dial_as_it_stands(wgheat):
    scenario = lump("0", '[boundary left]\nvalue = 1 + probe("p") / 2', "end = 30", "")
    summary = wgheat.run(scenario, settings=["mesh.size=0.1"])
    assert summary["accuracy"]["met"] and summary["regions"]["wall"]["peak"] == approx(2, abs=1e-3)


def test_a_parameter_may_be_called_probe(wgheat):
    assert final(wgheat.run(lump('probe - probe("p")', "[parameters]\nprobe = 3", ""))) == approx(1.5)


PI = "target = 1; integral = 1"


@pytest.mark.parametrize("source, more, line, cause", [
    ('probe("q")', "", 4, "no [probe q]"),
    ("probe(p)", "", 4, "in quotes"),
    ("c", control(PI, measure='probe("p") + c'), 7, "and so on itself"),
    ("c", control(PI, measure="d") + control(PI, "d", "c > 1"), 11, "and so on itself"),
    ("c", control("on_below = c; off_above = 2"), 8, "and so on itself"),
    ("c", control(PI, measure="u"), 7, "time, probes and controls only"),
    ("c", control("target = 1"), 6, "no gain"),
    ("c", control("proportional = 1"), 6, "needs 'target'"),
    ("c", control(PI + "; minimum = 2; maximum = 1"), 10, "below its 'maximum'"),
    ("c", control("on_below = 2; off_above = 1"), 8, "both on and off"),
    ("c", control("on_below = 2"), 6, "lacks 'off_above'"),
    ("1", control(PI, "t"), 6, "already has a meaning"),
    ("c", control(PI) + "[parameters]\nc = 1", 6, "both a control and a parameter"),
    ("1", 'initial = probe("p")', 6, "known before the run"),
])
def test_bad_input(wgheat, source, more, line, cause):
    message = wgheat.call("check", lump(source, more), status=2).stderr
    assert f"case.ini:{line}:" in message and cause in message


def test_sundials_is_refused_by_name(wgheat):
    assert "cvode and ida" in wgheat.call("run", THERMOSTAT, settings=["time.scheme=ida"], status=2).stderr
    assert "crosscheck" in wgheat.call("crosscheck", THERMOSTAT, status=2).stderr
