"""Boundary data that are brief, periodic or noisy in time."""
import math
import random
from typing import Sequence

import numpy as np

from .layered import WALL, Body, Face, Layer
from .numerics import Array, Curve, at, gauss, largest, scaled_bessel_k, smallest, step_response
from .problem import TABLE_FILE, Problem, probes, scenario, under

HOUR = 3600


def flash(duration: float, delay: float, end: float) -> Problem:
    """A Gaussian flash. The front peaks as that of a half space; later, each cosine decays on its own."""
    conductivity, capacity, length, height, energy = 15, 3.8e6, 0.002, 0.001, 2e4
    rise = energy / (capacity * length)
    n = np.arange(1, 40)
    rates = conductivity / capacity * (n * math.pi / length)**2
    modes = 2 * rise * np.exp((rates * duration / 2)**2 - rates * (end - delay))
    roots, weights = gauss(np.linspace(0, 3, 13))  # of the age, in durations

    def front(times: Array) -> Array:
        return np.asarray(2 * energy / (math.pi * math.sqrt(conductivity * capacity * duration))
                          * (np.exp(-(times[:, None] - roots**2)**2) @ weights))

    peak, rear = largest(front, np.linspace(0, 2, 9)), 20 + rise + float(modes @ (-1)**n)
    truth = {"boundaries.left.heat": energy * height, **under("probes.rear", final=rear, maximum=rear),
             **under("regions.sample", peak=20 + peak, mean=20 + rise, minimum=rear,
                     maximum=20 + rise + modes.sum())}
    text = scenario(f"""
        [region sample]
        shape = rectangle(0, 0, {length}, {height})
        conductivity = {conductivity}
        capacity = {capacity:g}
        initial = 20
        [boundary left]
        flux = {energy:g} / (duration*sqrt(pi)) * exp(-((t - delay)/duration)^2)
        [time]
        end = {end}
        """, probes({"rear": (length, height / 2)}), duration=duration, delay=delay)
    return Problem(text, truth, peak)


def pulse_train(count: int, period: float, on: float) -> Problem:
    """Pulses of flux on an insulated plate: a sum of step responses."""
    length, height, flux, end = 0.004, 0.002, 1e4 * period / on, count * period
    plate = Body(WALL, [Layer(length, 1.1, 1.9e6)], Face(flux=flux))

    def history(x: float) -> Curve:
        def u(times: Array) -> Array:
            ages = times[:, None] - period * np.arange(count)
            return np.asarray(20 + (plate.history(0, x)(ages) - plate.history(0, x)(ages - on)).sum(-1))
        return u

    # Just before the last pulse ends, since rounding past its end would show as its square root.
    peak = at(history(0), (end - period + on) * (1 - 1e-14))
    depth, heat = 0.5 * math.sqrt(1.1 / 1.9e6 * period), flux * on * count * height
    truth = {**under("probes.face", final=at(history(0), end), maximum=peak),
             **under("probes.inside", final=at(history(depth), end),
                     maximum=largest(history(depth), np.linspace(end - period, end, 17))),
             **under("regions.plate", peak=peak, minimum=at(history(length), end),
                     mean=20 + heat / (1.9e6 * length * height)), "boundaries.left.heat": heat}
    text = scenario(f"""
        [region plate]
        shape = rectangle(0, 0, {length}, {height})
        conductivity = 1.1
        capacity = 1.9e6
        initial = 20
        [boundary left]
        flux = {flux:.15g} * (mod(t, {period}) < {on})
        [time]
        end = {end:.15g}
        """, probes({"face": (0, 0.0007), "inside": (depth, 0.0007)}))
    return Problem(text, truth, peak - 20)


def daily_wave(days: float, length: float) -> Problem:
    """Soil under a sine: the periodic state, plus the sines that cancel it at t = 0."""
    conductivity, capacity, height, omega, end = 1.2, 2.4e6, 0.5, 2 * math.pi / 86400, days * 86400
    m = np.sqrt(1j * omega * capacity / conductivity)
    waves = (np.arange(400) + 0.5) * math.pi / length
    rates = conductivity / capacity * waves**2
    amplitudes = 2 / (length * waves) * rates * omega / (rates**2 + omega**2)

    def response(periodic: complex, modes: Array) -> Curve:
        return lambda times: 10 * ((periodic * np.exp(1j * omega * times)).imag
                                   + np.exp(-np.outer(times, rates)) @ (amplitudes * modes))

    mean = at(response(np.tanh(m * length) / (m * length), 1 / (waves * length)), end)
    truth = {**under("regions.soil", mean=12 + mean, peak=22),
             **under("boundaries.left", heat=capacity * length * height * mean,
                     heat_flow=conductivity * height * at(response(m * np.tanh(m * length), -waves), end))}
    places = {"shallow": 0.05, "deep": 0.25}
    for name, x in places.items():
        rise = response(np.cosh(m * (length - x)) / np.cosh(m * length), np.sin(waves * x))
        truth |= under(f"probes.{name}", final=12 + at(rise, end),
                       maximum=12 + largest(rise, np.linspace(0.1, 1, 19) * 86400))
    text = scenario(f"""
        [region soil]
        shape = rectangle(0, 0, {length}, {height})
        conductivity = {conductivity}
        capacity = {capacity:g}
        initial = 12
        [boundary left]
        value = 12 + 10 * sin(2*pi*t / 86400)
        [time]
        end = {days} * 86400
        """, probes({name: (x, 0.2) for name, x in places.items()}))
    return Problem(text, truth, 20)


class HourlyResponse:
    """The response to hourly rows that start at 0: a sum of ramps, one for each change of slope."""
    SHORTEST = 1e-4  # hours; a younger ramp adds nothing that counts

    def __init__(self, transfer: Curve, rows: Sequence[float]) -> None:
        self.hours = len(rows) - 1
        self.bends = np.diff(np.diff(rows), prepend=0)
        self.degrees = np.arange(128)
        self.log_range = math.log(self.hours / self.SHORTEST)
        angles = (self.degrees + 0.5) * math.pi / len(self.degrees)
        times = HOUR * self.SHORTEST * np.exp(self.log_range * (1 + np.cos(angles)) / 2)
        # A ramp's response over its age is smooth in the logarithm of the age.
        self.series = np.linalg.solve(np.cos(np.outer(angles, self.degrees)),
                                      step_response(lambda s: transfer(s) / s, times) / times)

    def ramp(self, ages: Array) -> Array:
        place = 2 * np.log(np.clip(ages, self.SHORTEST, self.hours) / self.SHORTEST) / self.log_range - 1
        terms = np.cos(np.arccos(np.clip(place, -1, 1))[..., None] * self.degrees)
        return np.asarray(np.maximum(ages, 0) * (terms @ self.series))

    def values(self, hours: Array) -> Array:
        return np.array([self.ramp(hour - np.arange(self.hours)) @ self.bends for hour in hours])

    def final(self) -> float:
        return at(self.values, self.hours)

    def extremes(self) -> tuple[float, float]:
        """Convolutions at each twentieth of an hour show where to search."""
        coarse = np.array([np.convolve(self.bends, self.ramp(np.arange(self.hours) + part))[:self.hours]
                           for part in np.arange(20) / 20]).T.ravel()
        low, high = (np.clip((index + np.arange(-1, 2)) / 20, 0, self.hours)
                     for index in (coarse.argmin(), coarse.argmax()))
        return smallest(self.values, low), largest(self.values, high)


def hourly_table(rows: Sequence[float]) -> str:
    return "time,value\n" + "".join(f"{HOUR * hour},{row}\n" for hour, row in enumerate(rows))


def borehole(days: int, seed: int) -> Problem:
    """Made-up loads in working hours. The ground is too wide for its rim to matter."""
    generator = random.Random(seed)
    rows = [round(generator.uniform(10, 60), 1) if 8 <= hour % 24 < 18 else 0
            for hour in range(24 * days + 1)]
    radius, conductivity, capacity, outer = 0.06, 2, 2.3e6, 20

    def response(r: float) -> HourlyResponse:
        def transfer(s: Array) -> Array:
            m = np.sqrt(s * capacity / conductivity)
            return np.asarray(np.exp(-m * (r - radius)) * scaled_bessel_k(0, m * r)
                              / (2 * math.pi * radius * conductivity * m * scaled_bessel_k(1, m * radius)))
        return HourlyResponse(transfer, rows)

    near, peak, heat = response(0.3), response(radius).extremes()[1], HOUR * sum(rows)
    truth = {**under("probes.near", final=12 + near.final(), maximum=12 + near.extremes()[1]),
             "probes.metre.final": 12 + response(1).final(), "boundaries.all.heat": heat,
             **under("regions.ground", peak=12 + peak, minimum=12,
                     mean=12 + heat / (capacity * math.pi * (outer**2 - radius**2)))}
    text = scenario(f"""
        [region ground]
        shape = circle(0, 0, {outer}) - circle(0, 0, {radius})
        conductivity = {conductivity}
        capacity = {capacity:g}
        initial = 12
        [boundary all]
        flux = if(hypot(x, y) < 1, table("{TABLE_FILE}", t) / (2*pi*{radius}), 0)
        [time]
        end = {days} * 86400
        """, probes({"near": (0, 0.3), "metre": (1, 0)}))
    return Problem(text, truth, peak, hourly_table(rows))


def weather(days: int, seed: int) -> Problem:
    """A wall between a room at 0 and outdoor air whose hourly log is noisy."""
    generator = random.Random(seed)
    rows = [0.0] + [round(6 * math.sin(math.pi * hour / 12) - 8 + generator.gauss(0, 3), 1)
                    for hour in range(1, 24 * days + 1)]
    length, height = 0.2, 0.1
    wall = Body(WALL, [Layer(length, 0.8, 1.6e6)], Face(25, 1), Face(8))
    face, inside = (HourlyResponse(lambda s: wall.state(0, x, s)[0], rows) for x in (0, 0.03))
    mean = HourlyResponse(lambda s: wall.layer_mean(0, s), rows).final()
    inflow, outflow = (HourlyResponse(lambda s: wall.state(0, x, s)[1], rows).final() for x in (0, length))
    low, high = face.extremes()
    truth = {**under("probes.face", final=face.final(), minimum=low, maximum=high),
             **under("probes.inside", final=inside.final(), minimum=inside.extremes()[0]),
             **under("regions.wall", mean=mean, peak=high),
             "boundaries.left.heat_flow": height * inflow, "boundaries.right.heat_flow": -height * outflow}
    text = scenario(f"""
        [region wall]
        shape = rectangle(0, 0, {length}, {height})
        conductivity = 0.8
        capacity = 1.6e6
        [boundary left]
        transfer = 25
        ambient = table("{TABLE_FILE}", t)
        [boundary right]
        transfer = 8
        ambient = 0
        [time]
        end = {days} * 86400
        """, probes({"face": (0, 0.04), "inside": (0.03, 0.04)}))
    return Problem(text, truth, high - low, hourly_table(rows))
