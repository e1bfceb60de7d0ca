"""Joule heating at rest. Where heat leaves only through the electrodes, which are equally warm, u is a
function of the potential alone, whatever the shape: the integral of k / sigma over u is phi (V - phi) / 2."""
import math

from .problem import AXISYMMETRIC, Problem, Truth, probes, scenario, under

LORENZ = 2.44e-8


def two_electrodes(first: str, second: str, voltage: float, level: float) -> str:
    """From the keys that give their places."""
    return "\n".join(f"[electrode {name}]\n{place}\nvoltage = {volts}\n"
                     f"[boundary {name}]\n{place}\nvalue = {level}"
                     for name, place, volts in (("live", first, voltage), ("ground", second, 0)))


def flows(voltage: float, current: float) -> Truth:
    return {**under("electrodes.live", current=current, power=voltage * current),
            "electrodes.ground.current": -current, "energy.source_flow": voltage * current,
            "boundaries.live.heat_flow": -voltage * current / 2}


def crossed_square() -> Problem:
    """Electrodes cover two opposite corners of a square, up to the middles of its sides, where the field is
    singular. A quarter turn exchanges them with the insulated parts, so the square's conductance is sigma."""
    side, sigma, k, voltage = 0.01, 0.4, 0.5, 20
    rise = sigma * voltage**2 / (8 * k)
    corners = f"on = all\nwhere = x + y < {side / 2}", f"on = all\nwhere = x + y > {1.5 * side}"
    text = scenario(f"""
        [region plate]
        shape = rectangle(0, 0, {side}, {side})
        conductivity = {k}
        electrical_conductivity = {sigma}
        """, two_electrodes(*corners, voltage, 37), probes({"centre": (side / 2, side / 2)}))
    return Problem(text, {**flows(voltage, sigma * voltage), "maximum": 37 + rise,
                          "probes.centre.final": 37 + rise}, rise)


def disc_electrode(depth: float) -> Problem:
    """A disc on a half space, grounded on a confocal spheroid this many radii deep."""
    radius, sigma, k, voltage = 0.002, 0.3, 0.5, 25
    rise, width = sigma * voltage**2 / (8 * k), radius * math.hypot(1, depth)
    share = math.atan(1) / math.atan(depth)  # of the voltage, at one radius deep
    places = f"on = segment(0, 0, {radius}, 0)", "on = all\nwhere = y < 0"
    text = scenario(AXISYMMETRIC, f"""
        [region tissue]
        shape = ellipse(0, 0, {width!r}, {depth * radius!r}) & rectangle(0, -1, 1, 0)
        conductivity = {k}
        electrical_conductivity = {sigma}
        """, two_electrodes(*places, voltage, 37), probes({"deep": (0, -radius)}))
    current = voltage * 2 * math.pi * sigma * radius / math.atan(depth)
    return Problem(text, {**flows(voltage, current), "maximum": 37 + rise,
                          "probes.deep.final": 37 + 4 * rise * share * (1 - share)}, rise)


def fuse(voltage: float) -> Problem:
    """A quarter ring under the Wiedemann-Franz law, so that u^2 = 300^2 + phi (V - phi) / LORENZ.
    The current is the ring's shape factor times the integral of sigma over phi."""
    k, inner, outer = 100, 0.002, 0.02
    top = math.sqrt(300**2 + voltage**2 / (4 * LORENZ))
    current = 2 / math.pi * math.log(outer / inner) * 2 * k / math.sqrt(LORENZ) * math.acos(300 / top)
    text = scenario(f"""
        [problem]
        temperature_unit = kelvin
        [region ring]
        shape = (circle(0, 0, {outer}) - circle(0, 0, {inner})) & rectangle(0, 0, 1, 1)
        conductivity = {k}
        electrical_conductivity = {k} / ({LORENZ} * u)
        """, two_electrodes("on = left", "on = bottom", voltage, 300))
    return Problem(text, {**flows(voltage, current), "maximum": top}, top - 300)


def metal_ball() -> Problem:
    """In three dimensions, with a region for the electrode. No heat leaves by it, so it is hottest."""
    inner, outer, sigma, k, voltage = 0.003, 0.012, 0.33, 0.52, 12
    rise = sigma * voltage**2 / (2 * k)
    current = voltage * 4 * math.pi * sigma * inner * outer / (outer - inner)
    text = scenario(f"""
        [region tissue]
        shape = sphere(0, 0, 0, {outer})
        conductivity = {k}
        electrical_conductivity = {sigma}
        [region ball]
        shape = sphere(0, 0, 0, {inner})
        conductivity = 15
        [electrode ball]
        voltage = {voltage}
        [electrode all]
        voltage = 0
        [boundary all]
        value = 37
        """)
    return Problem(text, {**under("electrodes.ball", current=current, power=voltage * current),
                          "boundaries.all.heat_flow": -voltage * current, "regions.ball.mean": 37 + rise,
                          "maximum": 37 + rise}, rise)
