"""Results against the independent references of validation.txt, and those against their methods."""
import math
from decimal import Decimal

import pytest

from driver import SCENARIOS
from verify import analytic
from verify.validation import read_cases

CASES = {case.scenario.stem: case for case in read_cases()}
RECOMPUTED = analytic.recomputed()


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if not case.slow])
def test_result_meets_its_references(wgheat, name):
    case = CASES[name]
    settings = [f"{key}={value}" for key, value in case.settings.items()]
    summary = wgheat.run(SCENARIOS / case.scenario, "--threads", 1,
                         settings=[*settings, "output.snapshots=no", "output.report=no"])
    assert case.references
    for reference in case.references:
        assert reference.low <= reference.read(summary) <= reference.high, reference


@pytest.mark.parametrize("name", RECOMPUTED)
def test_references_are_right_to_their_last_digit(name):
    stated = {reference.key: reference.text.split()[0] for reference in CASES[name].references}
    for key, value in RECOMPUTED[name].items():
        last_digit = 10**Decimal(stated[key]).as_tuple().exponent
        assert value == pytest.approx(float(stated[key]), abs=last_digit / 2), key


def test_every_validation_scenario_has_references():
    used = {SCENARIOS / case.scenario for case in CASES.values()}
    assert set(SCENARIOS.glob("validation/*.ini")) <= used


@pytest.mark.parametrize("time", [0.01, 1, 100])
def test_laplace_inversion_gives_the_half_space(time):
    wall = [analytic.Layer(5 * math.sqrt(time), 1)] * 2  # too thick for its far face to matter
    found = analytic.invert_laplace(lambda s: analytic.wall_response(wall, True, 0.2, s) / s, time)
    assert found == pytest.approx(math.erfc(0.1 / math.sqrt(time)), abs=1e-9)
