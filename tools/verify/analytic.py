"""Reference solutions that owe nothing to wgheat: closed forms, series and Laplace transforms."""
import cmath
import math
from typing import Callable, NamedTuple, Sequence

from .problems.controlled import thermostat

Transform = Callable[[complex], complex]

STEFAN_BOLTZMANN = 5.670374419e-8
GAS_CONSTANT = 8.314462618


def invert_laplace(transform: Transform, time: float, points: int = 24) -> float:
    """Talbot's method: the trapezoidal rule on s = r a (cot a + i), which wraps the negative real axis."""
    r = 2 * points / (5 * time)
    total = math.exp(r * time) * transform(r).real / 2
    for k in range(1, points):
        angle = k * math.pi / points
        cot = 1 / math.tan(angle)
        s = r * angle * complex(cot, 1)
        total += (cmath.exp(s * time) * transform(s) * complex(1, angle + (angle * cot - 1) * cot)).real
    return total * r / points


def bisect(function: Callable[[float], float], low: float, high: float) -> float:
    """The root between two points at which the function has opposite signs."""
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) * function(low) > 0 else (low, middle)
    return low


def simpson(function: Callable[[float], float], end: float, intervals: int = 4000) -> float:
    """The integral from 0 to `end`."""
    h = end / intervals
    inner = sum((4 if i % 2 else 2) * function(i * h) for i in range(1, intervals))
    return h / 3 * (function(0) + inner + function(end))


class Layer(NamedTuple):
    thickness: float
    conductivity: float
    capacity: float = 1
    resistance: float = 0  # of the contact with the next layer


def wall_response(layers: Sequence[Layer], insulated: bool, x: float, s: complex) -> complex:
    """The transform of u at x over that at 0. The wall starts at 0; its far face is insulated or at 0."""
    u, flux = (1 + 0j, 0j) if insulated else (0j, 1 + 0j)
    found, right = 0j, sum(layer.thickness for layer in layers)
    for layer in reversed(layers):
        u += flux * layer.resistance
        m = cmath.sqrt(s * layer.capacity / layer.conductivity)
        km, md = layer.conductivity * m, m * layer.thickness
        if x <= right:
            found = u * cmath.cosh(m * (right - x)) + flux / km * cmath.sinh(m * (right - x))
        u, flux = (u * cmath.cosh(md) + flux / km * cmath.sinh(md),
                   u * km * cmath.sinh(md) + flux * cmath.cosh(md))
        right -= layer.thickness
    return found / u


class Tissue(NamedTuple):
    radius: float
    conductivity: float
    capacity: float
    cooling: float  # perfusion times the blood's capacity


def ball_response(core: Tissue, shell: Tissue, r: float, s: complex) -> complex:
    """The transform of u at radius r > 0 over that of a uniform source in the core; u = 0 outside.

    u = level + A sinh(m r) / r in the core and B sinh(n (R - r)) / r in the shell.
    """
    a, gap = core.radius, shell.radius - core.radius
    level = 1 / (core.capacity * s + core.cooling)
    m, n = (cmath.sqrt((part.capacity * s + part.cooling) / part.conductivity) for part in (core, shell))
    inward = core.conductivity * (m / cmath.tanh(m * a) - 1 / a)
    outward = shell.conductivity * (n / cmath.tanh(n * gap) + 1 / a)
    rim = level * inward / (inward + outward)
    if r <= a:
        return level + (rim - level) * a / r * cmath.sinh(m * r) / cmath.sinh(m * a)
    return rim * a / r * cmath.sinh(n * (shell.radius - r)) / cmath.sinh(n * gap)


def heated_ball(core: Tissue, shell: Tissue, r: float, time: float) -> float:
    """The rise in temperature after a unit source in the core has been on for this long."""
    return invert_laplace(lambda s: ball_response(core, shell, r, s) / s, time)


def nafems_t3() -> float:
    """Fourier's series. The sine's poles lie off the real axis, so Talbot's contour does not suit."""
    x, time, omega = 0.8, 32, math.pi / 40
    total = x * math.sin(omega * time)
    for n in range(1, 20000):
        decay = 35 / (7200 * 440.5) * (n * math.pi / 0.1)**2
        lag = (decay * (math.cos(omega * time) - math.exp(-decay * time))
               + omega * math.sin(omega * time)) * omega / (decay**2 + omega**2)
        total += 2 * (-1)**n / (n * math.pi) * math.sin(n * math.pi * x) * lag
    return 100 * total


def nafems_t2() -> float:
    """What the bar conducts, its end radiates."""
    return bisect(lambda u: 55.6 * (1000 - u) / 0.1 - 0.98 * STEFAN_BOLTZMANN * (u**4 - 300**4), 300, 1000)


def nafems_t4() -> float:
    """A series in cos(m x), with m tan(m width) = h / k, at the point (width, y)."""
    width, height, y, ratio = 0.6, 1, 0.2, 750 / 52
    total = 0.0
    for n in range(40):
        m = bisect(lambda m: m * math.sin(m * width) - ratio * math.cos(m * width),
                   n * math.pi / width, (n + 0.5) * math.pi / width)
        weight = 4 * math.sin(m * width) / (2 * m * width + math.sin(2 * m * width))
        here, base = (m * math.cosh(m * d) + ratio * math.sinh(m * d) for d in (height - y, height))
        total += weight * math.cos(m * width) * here / base
    return 100 * total


def microns(x: float) -> float:
    layers = [Layer(33e-6, 1.274e-7), Layer(66e-6, 2.622e-11)]
    return invert_laplace(lambda s: 50.7079 / s * wall_response(layers, False, x, s), 10)


def three_contacts(x: float) -> float:
    layers = [Layer(1 / 3, 1, resistance=2), Layer(1 / 3, 0.1, resistance=2), Layer(1 / 3, 0.2)]
    return invert_laplace(lambda s: wall_response(layers, True, x, s) / s, 2)


def gaussian_deposit() -> float:
    """The plane's Green function spreads a Gaussian of width w to w^2 + 4 D t, while perfusion damps it."""
    capacity = 1079 * 3540
    decay, spread = 0.01 * 1060 * 3617 / capacity, 4 * 0.52 / capacity / 0.004**2
    return 37 + 2e6 / capacity * simpson(lambda age: math.exp(-decay * age) / (1 + spread * age), 150)


def heated_sphere(r: float) -> float:
    blood = 1060 * 3770
    tumour = Tissue(0.005, 0.558, 1030 * 3852, 0.0063 * blood)
    muscle = Tissue(0.03, 0.51, 1085 * 3800, 0.0027 * blood)
    return 37 + 4e5 * heated_ball(tumour, muscle, r, 300)


def radiating_gap() -> float:
    """The flux q drops q / 2000 K in each plate."""
    def excess(q: float) -> float:
        return STEFAN_BOLTZMANN / 1.5 * ((1200 - q / 2000)**4 - (300 + q / 2000)**4) - q
    return 0.01 * bisect(excess, 0, 1e5)


def pellet() -> float:
    air, coat, contact, core = 1 / (20 * 0.02**2), (1 / 0.01 - 1 / 0.02) / 0.5, 1 / (500 * 0.01**2), 1 / 0.04
    return 25 + (air + coat + contact + core) / (4 * math.pi)


def freezing() -> dict[str, float]:
    """Neumann's solution: the front is at pace times the ice's reach."""
    time = 1800
    ice, water = math.sqrt(4 * 2.2 / 1.9e6 * time), math.sqrt(4 * 0.6 / 4.2e6 * time)

    def wall_flux(pace: float) -> float:
        return 2.2 * 20 / math.erf(pace) * 2 / math.sqrt(math.pi) / ice

    def surplus(pace: float) -> float:
        front = pace * ice
        brought = 0.6 * 5 / math.erfc(front / water) * 2 / math.sqrt(math.pi) / water
        return (3.3e8 * front / (2 * time) + brought * math.exp(-(front / water)**2)
                - wall_flux(pace) * math.exp(-pace**2))

    pace = bisect(surplus, 0.01, 1)
    return {"probes.ice.final": 20 * (math.erf(0.01 / ice) / math.erf(pace) - 1),
            "regions.water.molten": 0.1 - pace * ice, "boundaries.left.heat": -2 * time * wall_flux(pace)}


def recomputed() -> dict[str, dict[str, float]]:
    """By scenario and key of summary.json: every reference of the validation that has such a method."""
    return {
        "bioheat": {"regions.tumour.measure": math.pi * 0.5 * 0.25},
        "nafems-t3": {"probes.inside.final": nafems_t3()},
        "nafems-t2": {"probes.p.final": nafems_t2()},
        "nafems-t4": {"probes.p.final": nafems_t4()},
        "hollow-cylinder": {"boundaries.bore.heat_flow": 5e5 * 2 * math.pi * 0.02 * 0.06},
        "moving-jumps": {"probes.in.final": math.cos(1) * math.exp(0.2) * math.cos(0.1),
                         "probes.out.final": (0.7**2 + 0.3**2) / math.e,
                         "probes.rim_in.final": math.cos(1) * math.exp(0.5),
                         "probes.rim_out.final": 0.5**2 / math.e},
        "microns": {"probes.fast.final": microns(20e-6), "probes.slow.final": microns(48.75e-6)},
        "three-contacts": {"probes.a.final": three_contacts(0.25), "probes.b.final": three_contacts(0.5),
                           "probes.c.final": three_contacts(1)},
        "partition": {"probes.metal.final": 1 / 3, "probes.coat.final": 4 / 3},
        "radiating-gap": {"boundaries.left.heat_flow": radiating_gap()},
        "pellet": {"probes.centre.final": pellet()},
        "freezing": freezing(),
        "closed-walls": {"probes.cold.final": 2 / (1 - math.exp(-2))},
        "periodic-laminate": {"boundaries.left.heat_flow": (1 + math.sqrt(1 - 0.9**2)) / 2},
        "flux-pulse": {"energy.stored": 1000 * (0.33 - 0.13) * (3.7 - 0.45)},
        "kirchhoff": {"probes.p.final": bisect(lambda u: u + 0.05 * u**2 - 600 * 0.5, 0, 100),
                      "boundaries.right.heat_flow": (100 + 0.05 * 100**2) * 0.1},
        "thermostat": {"probes.sensor.maximum": thermostat(50, 50, 300).truth["probes.sensor.maximum"]},
        "kohlrausch": {"maximum": math.sqrt(300**2 + 0.1**2 / (4 * 2.44e-8))},
        "ball-electrode": {"controls.drive.final": math.sqrt(2 * 0.52 * 53 / 0.333),
                           "electrodes.ball.power": 2 * 0.52 * 53 * 4 * math.pi * 0.001 * 0.01 / 0.009},
        "gaussian-deposit": {"probes.centre.final": gaussian_deposit()},
        "constant-dose": {"probes.p.cem43": 10 * 0.5**(43 - 45),
                          "probes.p.damage": 600 * 3.1e98 * math.exp(-6.28e5 / (GAS_CONSTANT * 318.15))},
        "heated-sphere": {"probes.in.final": heated_sphere(0.002), "probes.out.final": heated_sphere(0.008),
                          "regions.tumour.measure": 4 / 3 * math.pi * 0.005**3},
    }
