"""The shipped scenarios are valid, and each lesson shows the physics that its comments claim."""
import configparser
import math
import re

import pytest
from pytest import approx

from driver import ROOT, SCENARIOS
from verify import analytic

SHIPPED = sorted(path.relative_to(SCENARIOS).as_posix() for path in SCENARIOS.rglob("*.ini")
                 if "papers" not in path.relative_to(SCENARIOS).parts)


@pytest.fixture
def lesson(wgheat):
    """Runs a lesson with overrides, and requires it to meet its tolerance and close its energy balance."""
    def run(name, *settings):
        summary = wgheat.run(SCENARIOS / f"{name}.ini", "--threads", 1,
                             settings=["output.snapshots=no", "output.report=no", *settings])
        assert abs(summary["energy"]["imbalance"]) < 1e-7
        assert summary["accuracy"].get("met", name == "circle"), summary["accuracy"]
        return summary
    return run


def probes(summary, key="final"):
    return {name: probe[key] for name, probe in summary["probes"].items()}


def within_bar(summary, probe, expected):
    error = abs(summary["probes"][probe]["final"] - expected)
    return error <= summary["accuracy"]["errors"]["probes"][probe]["final"]


def flow(summary, boundary):
    return summary["boundaries"][boundary]["heat_flow"]


@pytest.mark.parametrize("name", SHIPPED)
def test_scenario_is_valid_and_indexed(wgheat, name):
    assert "The scenario is valid" in wgheat.call("check", SCENARIOS / name, "--threads", 1).stdout
    folder, slash, _ = name.partition("/")
    assert f"]({folder}{slash})" in (SCENARIOS / "README.md").read_text(encoding="utf-8")


def test_tutorial_builds_the_shipped_scenario():
    def merged(texts):
        parser = configparser.ConfigParser(inline_comment_prefixes="#", interpolation=None)
        for text in texts:
            parser.read_string(text)
        return {name: dict(section) for name, section in parser.items()}

    blocks = re.findall(r"```ini\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(encoding="utf-8"), re.S)
    assert merged(blocks) == merged([(SCENARIOS / "hyperthermia.ini").read_text()])


def test_readme_example_prints_what_the_readme_shows(wgheat, tmp_path):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (tmp_path / "tumour.ini").write_text(re.search(r"```ini\n(.*?)```", readme, re.S)[1])
    said = wgheat.call("run", tmp_path / "tumour.ini", "--threads", 1).stdout
    pattern = r"probe centre: (\S+) \+- (\S+) "
    (shown, shown_bar), (found, bar) = (map(float, re.search(pattern, text).groups())
                                        for text in (readme, said))
    assert abs(shown - found) <= shown_bar + bar < 0.02
    assert all("The tolerance of 0.01 is met" in text for text in (readme, said))


def test_circle_gains_the_orders_of_degree_one(lesson):
    coarse, fine = (lesson("circle", f"mesh.refine={level}")["errors"] for level in (0, 1))
    assert math.log2(coarse["l2"] / fine["l2"]) == approx(2, abs=0.15)
    assert math.log2(coarse["h1"] / fine["h1"]) == approx(1, abs=0.15)


def test_bioheat_centre_follows_the_exact_solution(lesson):
    assert probes(lesson("bioheat"))["centre"] == approx(0.1 / math.e, rel=1e-3)


def test_jumps_reads_both_sides_of_the_rim(lesson):
    found = probes(lesson("jumps")).values()
    for stated in (2.34288, 0.194509):
        assert any(value == approx(stated, abs=1e-3) for value in found)


def test_nafems_t3_follows_its_series(lesson):
    assert within_bar(lesson("nafems-t3"), "inside", analytic.nafems_t3())
    fine = lesson("nafems-t3", "accuracy.tolerance=1e-4")
    assert probes(fine)["inside"] == approx(analytic.nafems_t3(), abs=1e-3)


def test_hyperthermia_lies_between_two_balls(lesson, wgheat):
    """By the maximum principle, the cylinder is warmer than a ball inside it and cooler than one around."""
    summary = lesson("hyperthermia", "accuracy.tolerance=1e-3")
    blood = 1060 * 3770
    tumour = analytic.Tissue(0.008, 0.55, 3.9e6, 0.002 * blood)

    def rise(outer, r):  # at the end of the last burst
        muscle = analytic.Tissue(outer, 0.5, 3.8e6, 40 * 1090 / 6e7 * blood)
        ages = [(1440 - start - delay, sign) for start in range(0, 1500, 300)
                for delay, sign in ((0, 1), (240, -1))]
        return 6e5 * sum(sign * analytic.heated_ball(tumour, muscle, r, age) for age, sign in ages if age)

    series = wgheat.table("probes.csv")
    for name, r in (("centre", 1e-9), ("rim", 0.008), ("margin", 0.013)):
        baseline, hot = series[name][0], series[name][series["time"].index(1440)]
        assert 37.1 < baseline < 37 + 5000 / tumour.cooling
        assert rise(0.04, r) - 0.01 < hot - baseline < rise(0.04 * math.sqrt(2), r) + 0.01
    regions = summary["regions"]
    assert regions["tumour"]["lesion_cem43"] == approx(4 / 3 * math.pi * 0.008**3)
    assert 0 < regions["muscle"]["lesion_cem43"] < 0.1 * regions["tumour"]["measure"]


def test_skin_burn_reaches_the_dermis_only_at_full_strength(lesson, wgheat):
    summary = lesson("skin-burn")
    damage, series = probes(summary, "damage"), wgheat.table("probes.csv")
    assert damage["basal layer"] > 1 > damage["upper dermis"] > damage["mid dermis"]
    assert summary["regions"]["dermis"]["lesion_damage"] > 0 == summary["regions"]["fat"]["lesion_damage"]
    assert max(zip(series["top of fat"], series["time"]))[1] > 7
    assert lesson("skin-burn", "parameters.strength=0.7")["regions"]["dermis"]["lesion_damage"] == 0


def test_skin_takes_in_the_area_under_the_table(lesson):
    lines = (SCENARIOS / "skin-burn.csv").read_text().splitlines()
    rows = [[float(cell) for cell in line.split(",")] for line in lines if line[0].isdigit()]
    per_area = 1e3 * sum((t1 - t0) * (q0 + q1) / 2 for (t0, q0), (t1, q1) in zip(rows, rows[1:]))
    spot = math.pi * 0.004**2 * (1 - math.exp(-(10 / 4)**2))
    summary = lesson("skin-burn", "boundary.surface.transfer=0", "time.end=8")
    assert summary["boundaries"]["surface"]["heat"] == approx(per_area * spot, rel=1e-3)


def test_roof_without_its_bridge_is_a_layered_wall(lesson):
    summary = lesson("thermal-bridge", "region.aluminium.conductivity=0.029",
                     "region.wood.conductivity=0.029")
    assert flow(summary, "indoors") == approx(0.5 * 20 / (0.11 + 0.0415 / 0.029 + 0.006 / 1.15 + 0.06))


def test_contact_joint_jumps_by_flux_over_conductance(lesson):
    summary = lesson("contact-joint")
    found, flux = probes(summary), 40 / (math.pi * 0.01**2)
    assert flow(summary, "water") == approx(-40)
    assert 0.9 < (found["stud side"] - found["plate side"]) / (flux / 5000) < 1  # the flux crowds to the rim
    assert found["component"] - found["stud side"] == approx(flux * 0.02 / 390, rel=0.02)


def test_pipe_loses_what_eccentric_circles_do(lesson):
    summary = lesson("pipe")
    insulation, steel = math.acosh((30**2 + 60**2 - 15**2) / (2 * 30 * 60)) / 0.04, math.log(30 / 25) / 50
    assert flow(summary, "bore") == approx(2 * math.pi * 130 / (insulation + steel), rel=1e-4)
    assert summary["regions"]["insulation"]["measure"] == approx(math.pi * (0.06**2 - 0.03**2), rel=1e-5)


def test_blood_carries_off_the_heat_and_leaves_a_wake(lesson):
    summary = lesson("blood-flow")
    found, capacity_flow = probes(summary), 4e6 * 0.01 * math.pi * 0.001**2
    assert flow(summary, "inlet") + flow(summary, "outlet") == approx(-0.5)
    assert -flow(summary, "outlet") / capacity_flow == approx(37 + 0.5 / capacity_flow, abs=0.02)
    assert found["heated"] > found["downstream"] > found["upstream"] + 2


def test_kiln_follows_the_kirchhoff_transform(lesson):
    def potential(u):
        return 0.5 * u + 2.5e-4 * u**2

    def conducted(u):  # by the wall, per unit of height and of angle
        return (potential(1100) - potential(u)) / math.log(0.7 / 0.5)

    def lost(u):
        return 0.7 * (8 * (u - 25) + 0.9 * analytic.STEFAN_BOLTZMANN * ((u + 273.15)**4 - 298.15**4))

    shell, summary = analytic.bisect(lambda u: conducted(u) - lost(u), 25, 1100), lesson("kiln")
    assert probes(summary)["shell"] == approx(shell, abs=0.02)
    assert flow(summary, "fire") == approx(2 * math.pi * 0.1 * conducted(shell), rel=1e-5)


def test_ablation_lesion_grows_when_the_blood_stops(lesson):
    stopping, flowing = (lesson("ablation", *settings)["regions"]["liver"]["lesion_damage"]
                         for settings in ([], ["region.liver.perfusion=0.0064"]))
    assert stopping > 1.2 * flowing > 0


def test_vessel_spares_the_near_side_of_the_tumour(lesson):
    summary = lesson("tumour-vessel")
    dose, tumour = probes(summary, "cem43"), summary["regions"]["tumour"]
    assert dose["near rim"] < 240 < dose["far rim"]
    assert tumour["measure"] == approx(4 / 3 * math.pi * 0.006**3, rel=2e-3)
    assert 0.9 < tumour["lesion_cem43"] / tumour["measure"] < 0.999
    assert 0 < -flow(summary, "vessel") < 1.35e6 * tumour["measure"]


def test_rf_ablation_holds_its_tip_by_lowering_the_voltage(lesson, wgheat):
    summary = lesson("rf-ablation", "time.end=80", "accuracy.tolerance=0.2", "method.degree=1")
    history = wgheat.table("history.csv")
    assert probes(summary)["sensor"] == approx(90, abs=2)
    assert history["voltage.needle"][0] == 25 > 1.3 * summary["electrodes"]["needle"]["voltage"]
    cold, warm = (history["current.needle"][i] / history["voltage.needle"][i] for i in (0, -1))
    assert warm > 1.2 * cold


@pytest.mark.parametrize("coordinates, measure", [("planar", "area 0.0001"),
                                                  ("axisymmetric", r"volume 3.14\d*e-06")])
def test_terminal_gives_both_lesions_with_their_measure(wgheat, coordinates, measure):
    """Ten minutes at 48 C are 320 equivalent minutes, but a damage of only 0.13."""
    done = wgheat.call("run", SCENARIOS / "validation/constant-dose.ini", "--threads", 1,
                       settings=[f"problem.coordinates={coordinates}", "region.skin.initial=48"])
    assert re.search(rf"lesion in skin: {measure}\d* \+- \S+ \(100%\) has CEM43 >= 240 min, "
                     r"0 \(0%\) has damage >= 1", done.stdout)


@pytest.mark.parametrize("setting, noted", [
    ("parameters.bursts=pulse(0, 240) * exp(-(x^2 + y^2) / 0.004^2)", "[region tumour]"),
    ("parameters.bursts=mod(t, 300) < 240", "[region tumour]"),
    ("boundary.all.value=37 + pulse(0, 60)", "[boundary all]"),
    ("boundary.all.flux=100 * pulse(0, 60)", "[boundary all]"),
    ("parameters.bursts=pulse(0, 240) * (t > 0)", None),
    ("boundary.all.value=sin(t)", None),
    ("parameters.bursts=sqrt(t)", None)])
def test_steady_start_notes_a_pulse_that_is_already_on(wgheat, setting, noted):
    said = wgheat.call("check", SCENARIOS / "hyperthermia.ini", settings=[setting]).stdout
    notes = [line for line in said.splitlines() if "switches at t = 0" in line]
    assert [noted in line for line in notes] == ([True] if noted else [])
