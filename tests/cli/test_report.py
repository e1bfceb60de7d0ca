"""report.html in a real browser. The exact solutions are linear, so what the page shows can be checked."""
import re

import pytest

from browser import CHROMIUM, Browser

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium, on PATH or named by CHROMIUM")

PLATE = """
[problem]
title = </title><img src=x onerror=alert(1)> & co
[mesh]
size = 0.25
[region *]
conductivity = 1
[region plate]
shape = rectangle(0, 0, 2, 1)
exact = x + 3*y + 10*t
[region core]
shape = rectangle(0.8, 0.3, 1.2, 0.7)
exact = x + 3*y + 10*t + 5
[time]
end = 1
steps = 4
[probe middle]
at = 1, 0.5
"""

BLOCK = """
[mesh]
size = 0.6
[region block]
shape = box(0, 0, 0, 2, 2, 1)
conductivity = 1
exact = x + 3*y + 10*z
[method]
degree = 1
"""

# Counts the canvas's opaque pixels of one colour.
COUNT_COLOUR = """((red, green, blue) => {
  const canvas = document.getElementById("canvas");
  const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  let count = 0;
  for (let i = 0; i < pixels.length; i += 4)
    count += pixels[i + 3] === 255 && [red, green, blue].every((c, k) => Math.abs(pixels[i + k] - c) < 25);
  return count;
})"""


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    browser = Browser(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


def show(page, wgheat, scenario, command, *options):
    """Runs a command and opens its report, which must load nothing else and raise no error."""
    wgheat.call(command, scenario, *options)
    report = wgheat.out / "report.html"
    assert report.stat().st_size < 5e6
    page.open(report)
    page.wait_for("document.getElementById('viewer')?.dataset.state ?? !document.getElementById('viewer')")
    assert page.evaluate("document.getElementById('viewer')?.dataset.state") != "failed"
    assert [sent["request"]["url"] for sent in page.seen("Network.requestWillBeSent")] == [report.as_uri()]
    assert not page.seen("Runtime.exceptionThrown") and not page.seen("Log.entryAdded")


def text_of(page, selector):
    return page.evaluate(f"document.querySelector('{selector}').textContent")


def position(page, selector, right=0, down=0):
    x, y = page.evaluate(f"""{{
      const target = document.querySelector('{selector}');
      target.scrollIntoView({{ block: 'center' }});
      const box = target.getBoundingClientRect();
      [box.x + box.width / 2, box.y + box.height / 2]; }}""")
    return x + right, y + down


def click(page, selector):
    for action in ("Pressed", "Released"):
        page.mouse(action, *position(page, selector))


def point_at(page, right, down):
    """The value, x, y and region shown for a pointer this far from the canvas's centre."""
    page.mouse("Moved", *position(page, "#canvas", right, down))
    match = re.fullmatch(r"\w+ = (\S+) at x = (\S+), y = (\S+) in (.+)", text_of(page, "#readout"))
    return (*map(float, match.groups()[:3]), match[4])


def choose(page, control, value):
    page.evaluate(f"""{{
      const control = document.getElementById('{control}');
      control.value = '{value}';
      ['input', 'change'].forEach((name) => control.dispatchEvent(new Event(name))); }}""")


@pytest.mark.parametrize("refine, resampled", [(0, False), (4, True)])
def test_the_pointer_reads_the_field_on_both_sides_of_a_jump(page, wgheat, refine, resampled):
    show(page, wgheat, PLATE, "run", "--set", f"mesh.refine={refine}")
    assert ("Resampled" in text_of(page, "#remarks")) == resampled
    for frame, time in [(4, 1), (1, 0.25)]:
        choose(page, "time", frame)
        assert text_of(page, "#clock") == f"t = {time}"
        for right, down, region, jump in [(0, 0, "core", 5), (-300, 150, "plate", 0), (300, -90, "plate", 0)]:
            u, x, y, name = point_at(page, right, down)
            assert (u, name) == (pytest.approx(x + 3 * y + 10 * time + jump, abs=0.015), region)
    low, high = point_at(page, -300, 150), point_at(page, 300, -150)
    assert (high[1] - low[1]) / (high[2] - low[2]) == pytest.approx(2, rel=0.01)


def test_colours_lines_and_controls(page, wgheat):
    show(page, wgheat, PLATE, "run")
    black, white = f"{COUNT_COLOUR}(0, 0, 4)", f"{COUNT_COLOUR}(240, 235, 240)"
    in_the_bar = page.evaluate(black)
    choose(page, "time", 0)
    assert page.evaluate(black) > 5 * in_the_bar, "only the first frame has the run's least values"
    assert page.evaluate(white) > 2000, "the interface"
    picture = "document.getElementById('canvas').toDataURL()"
    plain = page.evaluate(picture)
    click(page, "#mesh")
    assert page.evaluate(picture) != plain
    click(page, "#play")
    page.wait_for("document.getElementById('clock').value === 't = 0.5'")
    click(page, "#play")
    assert text_of(page, "#play") == "Play"
    for action, corner in [("Pressed", -40), ("Moved", 40), ("Released", 40)]:
        page.mouse(action, *position(page, "#canvas", corner, corner))
    assert point_at(page, 200, 200)[3] == "core"


def test_title_scenario_overrides_and_plots_are_there_as_text(page, wgheat):
    show(page, wgheat, PLATE, "run", "--set", "time.steps=5")
    assert text_of(page, "h1") == "</title><img src=x onerror=alert(1)> & co"
    assert page.evaluate("document.images.length") == 0
    assert "exact = x + 3*y + 10*t + 5" in text_of(page, "main") and "time.steps=5" in text_of(page, "main")
    assert "middle" in text_of(page, ".plots")


def test_a_dose_can_be_chosen(page, wgheat):
    warm = PLATE.replace("10*t", "40").replace("x + 3*y", "6*x")
    show(page, wgheat, warm + "[damage]\nfrequency_factor = 7e39\nactivation_energy = 2.6e5\n", "run")
    choose(page, "field", "cem43")
    dose, x, _, _ = point_at(page, 300, 0)
    assert dose == pytest.approx(2 ** (6 * x - 3) / 60, rel=0.05)


def test_a_solid_is_sliced_through_its_centre(page, wgheat):
    show(page, wgheat, BLOCK, "run")
    assert "Slice at z = 0.5" in text_of(page, "#viewer figcaption")
    u, x, y, _ = point_at(page, 100, -120)
    assert u == pytest.approx(x + 3 * y + 5, abs=0.015)


@pytest.mark.parametrize("command", [["converge", "--in", "time", "--levels", "3"], ["crosscheck"]])
def test_studies_have_a_verdict_and_a_plot(page, wgheat, command):
    show(page, wgheat, PLATE.replace("10*t", "sin(t)").replace("steps = 4", "steps = 20"), *command)
    assert text_of(page, ".verdict")
    assert page.evaluate("document.querySelector('svg .curve').points.length") >= 3
