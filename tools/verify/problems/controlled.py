"""Thermostats and PI controllers on bodies whose modes are known."""
import math
from typing import Callable, NamedTuple

import numpy as np

from .numerics import Array, at, gauss, largest, root
from .problem import AXISYMMETRIC, Problem, probes, scenario, under

LENGTH, HEIGHT, CONDUCTIVITY, CAPACITY, TRANSFER, AMBIENT = 0.05, 0.01, 45, 3.7e6, 500, 20
FULL_FLUX = 4e4


class Response(NamedTuple):
    """Under a steady input q from t = 0, a point rises by q (total - the sum of gains exp(-rates t))."""
    rates: Array
    gains: Array
    total: float


def plate_response(x: float, count: int = 400) -> Response:
    """To a flux at x = 0, with convection at x = LENGTH. The modes are cosines."""
    biot = TRANSFER * LENGTH / CONDUCTIVITY
    waves = np.array([root(lambda w: w * math.sin(w) - biot * math.cos(w), n * math.pi, (n + 0.5) * math.pi)
                      for n in range(count)]) / LENGTH
    norms = LENGTH / 2 + np.sin(2 * waves * LENGTH) / (4 * waves)
    return Response(CONDUCTIVITY / CAPACITY * waves**2, np.cos(waves * x) / (CONDUCTIVITY * waves**2 * norms),
                    1 / TRANSFER + (LENGTH - x) / CONDUCTIVITY)


def plate(flux: str, control: str, sensor: float, end: float) -> str:
    return scenario(
        f"""
        [region plate]
        shape = rectangle(0, 0, {LENGTH}, {HEIGHT})
        conductivity = {CONDUCTIVITY}
        capacity = {CAPACITY:g}
        initial = {AMBIENT}
        [boundary left]
        flux = {flux}
        [boundary right]
        transfer = {TRANSFER}
        ambient = {AMBIENT}
        [time]
        end = {end}
        """, control, probes({"sensor": (sensor, HEIGHT / 2)}))


def switched_rise(response: Response, switches: list[float], times: Array) -> Array:
    """The heater goes on at the first of the switches, off at the second, and so on."""
    rise = np.zeros(times.shape)
    for i, start in enumerate(switches):
        ages = times[times > start] - start
        lacking = np.exp(-np.outer(ages, response.rates)) @ response.gains
        rise[times > start] += (-1)**i * (response.total - lacking)
    return FULL_FLUX * rise


def thermostat_switches(response: Response, on_below: float, off_above: float, end: float) -> list[float]:
    switches = [0.0]

    def overshoot(times: Array) -> Array:
        value = AMBIENT + switched_rise(response, switches, times)
        return value - off_above if len(switches) % 2 else on_below - value

    while True:
        times = np.append(np.arange(switches[-1] + 0.5, end, 2.0), end)
        passed = np.flatnonzero(overshoot(times) > 0)
        if not passed.size:
            return switches
        switches.append(root(lambda t: at(overshoot, t), times[passed[0] - 1], times[passed[0]]))


def thermostat(on_below: float, off_above: float, end: float, sensor: float = 0.04) -> Problem:
    """A sensor switches a plate's heater: by a [control], or without a gap by a bare comparison."""
    responses = {x: plate_response(x) for x in (0, sensor, LENGTH)}
    switches = thermostat_switches(responses[sensor], on_below, off_above, end)

    def value(x: float) -> Callable[[Array], Array]:
        return lambda times: AMBIENT + switched_rise(responses[x], switches, times)

    last, edges = np.array([end]), np.append(switches, end)
    peak = float(value(0)(edges).max())
    truth = {**under("probes.sensor", final=value(sensor)(last)[0],
                     maximum=largest(value(sensor), np.linspace(0, end, 4000))),
             **under("boundaries.left", heat=FULL_FLUX * HEIGHT * np.diff(edges)[::2].sum(),
                     heat_flow=FULL_FLUX * HEIGHT * (len(switches) % 2)),
             "boundaries.right.heat_flow": float(TRANSFER * HEIGHT * (AMBIENT - value(LENGTH)(last)[0])),
             "regions.plate.peak": peak}
    if on_below == off_above:
        text = plate(f'{FULL_FLUX:g} * (probe("sensor") < {on_below})', "", sensor, end)
    else:
        text = plate(f"{FULL_FLUX:g} * heater", f"""
            [control heater]
            measure = probe("sensor")
            on_below = {on_below}
            off_above = {off_above}
            """, sensor, end)
    return Problem(text, truth, peak - AMBIENT)


class Controller(NamedTuple):
    rise: float  # the target, above the start
    proportional: float
    integral: float
    maximum: float

    def section(self, start: float) -> str:
        return (f'[control drive]\nmeasure = probe("sensor")\ntarget = {start + self.rise:g}\n'
                f"proportional = {self.proportional:g}\nintegral = {self.integral:g}\n"
                f"minimum = 0\nmaximum = {self.maximum:g}")


def march(response: Response, controller: Controller, power: int, end: float, steps: int) -> Array:
    """The sensor's final and highest rise, the final output, and the integral of the input, output^power.

    The input is held over each step, which is of first order."""
    step = end / steps
    decay, rest = np.exp(-response.rates * step), response.total - response.gains.sum()
    growth, modes = response.gains * (1 - decay), np.zeros(len(decay))
    rise = highest = stored = output = total = 0.0
    for _ in range(steps):
        error = controller.rise - rise
        free = controller.proportional * error + stored
        output = min(max(free, 0), controller.maximum)
        if free == output or (free > output) != (error > 0):
            stored += controller.integral * error * step
        modes = decay * modes + growth * output**power
        total += step * output**power
        rise = float(modes.sum()) + rest * output**power
        highest = max(highest, rise)
    return np.array([rise, highest, output, total])


def controlled(response: Response, controller: Controller, power: int, end: float) -> Array:
    fine, coarse = (march(response, controller, power, end, steps) for steps in (60000, 30000))
    return np.asarray(2 * fine - coarse)


def held_plate(proportional: float, integral: float, maximum: float, end: float) -> Problem:
    """The controller starts at its limit, and leaves it without having wound up."""
    controller = Controller(30, proportional, integral, maximum)
    final, highest, output, total = controlled(plate_response(0.04), controller, 1, end)
    truth = {**under("probes.sensor", final=AMBIENT + final, maximum=AMBIENT + highest),
             "controls.drive.final": output, "boundaries.left.heat": total * HEIGHT}
    return Problem(plate("drive", controller.section(AMBIENT), 0.04, end), truth, 1.5 * highest)


def held_ball(proportional: float, integral: float, maximum: float, end: float) -> Problem:
    """A ball electrode in a shell of tissue is held at 90. The modes of r u are sines."""
    inner, outer, k, c, sigma = 0.001, 0.01, 0.52, 3.8e6, 0.333
    depth, reach = outer - inner, inner * outer / (outer - inner)
    waves = np.array([root(lambda w: w * inner / depth * math.cos(w) + math.sin(w),
                           (n + 0.5) * math.pi, (n + 1) * math.pi) for n in range(300)]) / depth
    r, weights = gauss(np.linspace(inner, outer, 200))
    sources = np.sin(np.outer(waves, outer - r)) @ (weights * sigma * reach**2 / r**3)
    norms = depth / 2 - np.sin(2 * waves * depth) / (4 * waves)
    gains = sources * np.sin(waves * depth) / (inner * k * waves**2 * norms)
    response = Response(k / c * waves**2, gains, sigma / (2 * k))
    controller, conductance = Controller(53, proportional, integral, maximum), 4 * math.pi * sigma * reach
    final, highest, volts, total = controlled(response, controller, 2, end)
    truth = {**under("probes.sensor", final=37 + final, maximum=37 + highest), "controls.drive.final": volts,
             **under("electrodes.ball", voltage=volts, current=conductance * volts,
                     power=conductance * volts**2),
             "energy.source_heat": conductance * total}
    text = scenario(AXISYMMETRIC, f"""
        [region liver]
        shape = (circle(0, 0, {outer}) - circle(0, 0, {inner})) & rectangle(0, -1, 1, 1)
        conductivity = {k}
        capacity = {c:g}
        electrical_conductivity = {sigma}
        initial = 37
        [boundary far]
        on = all
        where = hypot(x, y) > 0.005
        value = 37
        [electrode ball]
        on = all
        voltage = drive
        [electrode ground]
        on = all
        where = hypot(x, y) > 0.005
        voltage = 0
        [time]
        end = {end}
        """, controller.section(37), probes({"sensor": (inner, 0)}))
    return Problem(text, truth, highest)
