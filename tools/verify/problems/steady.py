"""Steady problems with narrow sources or singular points."""
import math

import numpy as np

from .numerics import Array, at, erf, gauss, graded, largest
from .problem import Problem, numbers, probes, scenario, turned, turned_segment, under


def spot(width: float, distance: float, degrees: float, solid: bool = False,
         stiffening: float = 0) -> Problem:
    """A Gaussian of unit power in the unit disc or ball, and Kelvin's image of it.

    With a conductivity of exp(stiffening u), that is Kirchhoff's potential.
    """
    nodes, weights = gauss(graded(0, 1))

    def u(places: Array) -> Array:
        """Along the diameter through the source."""
        r, image = np.maximum(np.abs(places - distance), 1e-9 * width), 1 - distance * places
        if solid:
            potential = (erf(r / width) / r - 1 / image) / (4 * math.pi)
        else:
            ein = -np.expm1(-np.outer((r / width)**2, nodes)) @ (weights / nodes)
            potential = (np.log(image / width) + (np.euler_gamma - ein) / 2) / math.tau
        return np.asarray(np.log1p(stiffening * potential) / stiffening if stiffening else potential)

    peak, dimension = largest(u, distance + width * np.linspace(-1, 1, 9)), 2 + solid
    places = {"centre": 0, "near": distance + 2 * width}
    truth = {"energy.source_flow": 1.0, "boundaries.all.heat_flow": -1,
             **under("regions.body", maximum=peak, minimum=0),
             **{f"probes.{name}.final": at(u, place) for name, place in places.items()}}
    if not stiffening:
        torsion = (1 - distance**2 - dimension * width**2 / 2) / (2 * dimension)  # by reciprocity
        truth["regions.body.mean"] = torsion / (math.pi * (4 / 3 if solid else 1))
    x, y = turned(degrees, distance, 0)
    text = scenario(
        f"""
        [region body]
        shape = {"sphere(0, 0, 0, 1)" if solid else "circle(0, 0, 1)"}
        conductivity = {f"exp({stiffening} * u)" if stiffening else 1}
        source = exp(-((x - a)^2 + (y - b)^2{" + z^2" if solid else ""})/w^2) / (sqrt(pi)*w)^{dimension}
        [boundary all]
        value = 0
        """, probes({name: (*turned(degrees, place, 0), 0)[:dimension] for name, place in places.items()}),
        w=width, a=x, b=y)
    return Problem(text, truth, peak)


def checkerboard(contrast: float, side: float = 1) -> Problem:
    """Keller's duality gives the conductance sqrt(k1 k2)."""
    truth = {"boundaries.left.heat_flow": math.sqrt(contrast),
             "boundaries.right.heat_flow": -math.sqrt(contrast), "minimum": 0, "maximum": 1}
    return Problem(scenario("""
        [region poor]
        shape = rectangle(0, 0, 2*a, 2*a)
        conductivity = 1
        [region good]
        shape = rectangle(0, 0, a, a) + rectangle(a, a, 2*a, 2*a)
        conductivity = contrast
        [boundary left]
        value = 1
        [boundary right]
        value = 0
        """, a=side, contrast=contrast), truth, 1)


def smooth_checkerboard(contrast: float) -> Problem:
    """The checkerboard's first harmonic. A quarter turn takes k to contrast / k, so Keller's value holds."""
    return checkerboard(contrast)._replace(text=scenario("""
        [region plate]
        shape = rectangle(0, 0, 2, 2)
        conductivity = contrast^((1 + cos(pi*x/2) * cos(pi*y/2)) / 2)
        [boundary left]
        value = 1
        [boundary right]
        value = 0
        """, contrast=contrast))


def wedge(opening: float, degrees: float = 0, insulated: bool = False) -> Problem:
    """u = r^p sin(p a) in a sector. Its sides are held at 0, unless the second is insulated."""
    angle = math.radians(opening)
    power = math.pi / angle / (2 if insulated else 1)
    held = 1 if insulated else 2
    fan = ", ".join(numbers(*turned(degrees + opening * i / 4, 2, 0)) for i in range(5))
    places = {"tip": 0.01, "middle": 0.4}
    truth = {"boundaries.arc.heat_flow": float(held), "boundaries.first.heat_flow": -1.0,
             **under("regions.sector", minimum=0, maximum=1, mean=2 * held / (power * (power + 2) * angle)),
             **{f"probes.{name}.final": r**power * math.sin(power * 0.6 * angle)
                for name, r in places.items()}}
    text = scenario(
        f"""
        [region sector]
        shape = circle(0, 0, 1) & polygon(0, 0, {fan})
        conductivity = 1
        [boundary arc]
        on = all
        value = sin(p * (half + atan2(y*cos(axis) - x*sin(axis), x*cos(axis) + y*sin(axis))))
        [boundary first]
        on = {turned_segment(degrees, 0, 0, 1, 0)}
        value = 0
        [boundary second]
        on = {turned_segment(degrees + opening, 0, 0, 1, 0)}
        {"flux" if insulated else "value"} = 0
        """, probes({name: turned(degrees + 0.6 * opening, r, 0) for name, r in places.items()}),
        p=power, half=angle / 2, axis=math.radians(degrees) + angle / 2)
    return Problem(text, truth, 1)


def chip(patch: float, paste: float) -> Problem:
    """5 W in a patch of a die, on paste and a cooled spreader of its footprint: a double cosine series.

    The patch's edges make it converge slowly, but a smooth filter cures that at points away from them.
    """
    side, die, centre, transfer, count = 0.01, 1.5e-4, 0.006, 2e4, 600
    below = [(0.001, 400.0), (paste, 4.0)]  # thickness and conductivity
    source, n = 5 / (patch**2 * die), np.arange(count)
    waves = n * math.pi / side
    shares = (np.where(n, 2, 1) * patch / side * np.cos(waves * centre) * np.sinc(n * patch / (2 * side))
              * np.exp(-36 * (n / count)**8))
    m = np.hypot(waves[:, None], waves)
    m[0, 0] = 1  # the uniform mode is set apart below
    resistance = np.full(m.shape, 1 / transfer)
    for thickness, k in below:
        tanh = np.tanh(m * thickness)
        resistance = (resistance + tanh / (k * m)) / (1 + resistance * k * m * tanh)
    top = source / (130 * m**2) * (1 - 1 / (np.cosh(m * die) + resistance * 130 * m * np.sinh(m * die)))
    flux, resistances = 5 / side**2, [1 / transfer, *(thickness / k for thickness, k in below)]
    top[0, 0] = source * die * (sum(resistances) + die / (2 * 130))

    def diagonal(places: Array) -> Array:
        cosines = np.cos(np.outer(places, waves)) * shares
        return np.asarray(45 + ((cosines @ top) * cosines).sum(-1))

    peak = largest(diagonal, centre + patch * np.linspace(-0.2, 0.2, 5))
    truth = {"energy.source_flow": 5, "boundaries.sink.heat_flow": -5,
             "probes.spot.final": at(diagonal, centre),
             "regions.spreader.mean": 45 + flux * (resistances[0] + resistances[1] / 2),
             **under("regions.die", maximum=peak, mean=45 + flux * (sum(resistances) + die / (3 * 130)))}
    text = scenario(f"""
        [region spreader]
        shape = box(0, 0, 0, L, L, 0.001)
        conductivity = 400
        [region paste]
        shape = box(0, 0, 0.001, L, L, 0.001 + paste)
        conductivity = 4
        [region die]
        shape = box(0, 0, 0.001 + paste, L, L, 0.001 + paste + die)
        conductivity = 130
        source = 5 / (patch^2 * die) * (abs(x - {centre}) < patch/2 and abs(y - {centre}) < patch/2)
        [boundary sink]
        on = front
        transfer = {transfer:g}
        ambient = 45
        [probe spot]
        at = {centre}, {centre}, 0.001 + paste + die
        """, L=side, paste=paste, die=die, patch=patch)
    return Problem(text, truth, peak - 45 - flux / transfer)  # down to the sink's mean: a little short
