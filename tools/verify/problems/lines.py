"""Problems of one dimension: walls, pipes and balls."""
import math

from .layered import Body, Face, Layer
from .numerics import Curve, cem43, graded, largest, lesion_edge
from .problem import BLOOD, BLOOD_CAPACITY, Problem, probes, scenario, under

COORDINATES = ("planar", "axisymmetric", "spherical")  # by the power of r in the area


def coordinates(shape: int) -> str:
    return f"[problem]\ncoordinates = {COORDINATES[shape]}"


def lagged(shape: int, foil: float, end: float) -> Problem:
    """Steel, a foil in poor contact with it, and lagging. The inner face is heated suddenly to 200."""
    start, steel, lagging = 0.02, 0.004, 0.03
    layers = [Layer(steel, 45, 3.7e6, resistance=1 / 800), Layer(foil, 230, 2.4e6), Layer(lagging, 0.05, 1e5)]
    body = Body(shape, layers, Face(math.inf, 200), Face(12), start)
    edges = body.edges
    places = {"foil": (1, edges[1] + foil / 2), "lagging": (2, edges[2] + lagging / 7)}
    truth = {"boundaries.left.heat_flow": body.flow(0, start, end),
             "interfaces.steel foil.heat_flow": body.flow(0, edges[1], end),
             **under("regions.lagging", mean=body.mean(2, end), minimum=body.value(2, edges[3], end)),
             **under("regions.steel", mean=body.mean(0, end), minimum=body.value(0, edges[1], end)),
             "energy.stored": sum(layer.capacity * body.volume(i) * body.mean(i, end)
                                  for i, layer in enumerate(layers)),
             **{f"probes.{name}.final": body.value(*place, end) for name, place in places.items()}}
    regions = [f"[region {name}]\nshape = interval({edges[i]:.15g}, {edges[i + 1]:.15g})\n"
               f"conductivity = {layers[i].conductivity}\ncapacity = {layers[i].capacity:g}"
               for i, name in enumerate(("steel", "foil", "lagging"))]
    text = scenario(coordinates(shape), *regions, f"""
        [interface steel foil]
        conductance = 800
        [boundary left]
        value = 200
        [boundary right]
        transfer = 12
        ambient = 0
        [time]
        end = {end}
        """, probes({name: (r,) for name, (_, r) in places.items()}))
    return Problem(text, truth, 200)


def heated_core(shape: int, power: float, on: float, end: float) -> Problem:
    """Perfused tissue is heated for the time `on` within 5 mm of x = 0, which leaves a lesion there."""
    radius, outer = 0.005, 0.04
    body = Body(shape, [Layer(radius, 0.56, 4e6, source=power, cooling=0.002 * BLOOD_CAPACITY),
                        Layer(outer - radius, 0.49, 3.7e6, cooling=0.008 * BLOOD_CAPACITY)],
                outer=Face(math.inf))

    def history(r: float) -> Curve:
        step = body.history(int(r > radius), r)
        return lambda times: 37 + step(times) - step(times - on)

    def dose(r: float) -> float:
        return cem43(history(r), [0, on, end])

    edge, peak = lesion_edge(dose, 0.1 * radius, radius), 37 + body.value(0, 0, on)
    lesion = body.area(edge) * edge / (shape + 1)
    truth = {**under("regions.core", peak=peak, cem43=dose(0), lesion_cem43=lesion,
                     mean=37 + body.mean(0, end) - body.mean(0, end - on)),
             **under("probes.margin", maximum=largest(history(0.006), graded(on, end)), cem43=dose(0.006),
                     final=37 + body.value(1, 0.006, end) - body.value(1, 0.006, end - on))}
    text = scenario(coordinates(shape), BLOOD, f"""
        [region *]
        initial = 37
        [region muscle]
        shape = interval(0, {outer})
        conductivity = 0.49
        capacity = 3.7e6
        perfusion = 0.008
        [region core]
        shape = interval(0, {radius})
        conductivity = 0.56
        capacity = 4e6
        perfusion = 0.002
        source = {power:g} * pulse(0, {on})
        [boundary right]
        value = 37
        [time]
        end = {end}
        [damage]
        """, probes({"margin": (0.006,)}))
    return Problem(text, truth, peak - 37)


def cooled_core(shape: int, fourier: float) -> Problem:
    """A wall, a rod or a ball of radius 1 starts at 1, and its surface is held at 0."""
    body = Body(shape, [Layer(1, 1, 1, initial=1)], outer=Face(math.inf))
    r = 1 - min(math.sqrt(fourier), 0.3)
    truth = {**under("regions.body", mean=body.mean(0, fourier), maximum=body.value(0, 0, fourier)),
             **under("boundaries.right", heat_flow=-body.flow(0, 1, fourier),
                     heat=body.volume(0) * (body.mean(0, fourier) - 1)),
             "probes.shallow.final": body.value(0, r, fourier)}
    text = scenario(coordinates(shape), f"""
        [region body]
        shape = interval(0, 1)
        conductivity = 1
        initial = 1
        [boundary right]
        value = 0
        [time]
        end = {fourier}
        """, probes({"shallow": (r,)}))
    return Problem(text, truth, 1)


def heating_film(place: float, width: float) -> Problem:
    """A narrow Gaussian source of total 1 in a unit wall whose faces are at 0. Steady.

    u is the mean over the source of Green's function (x + x' - |x - x'|) / 2 - x x'.
    """
    def u(x: float) -> float:
        s = (x - place) / width
        distance = width * (s * math.erf(s) + math.exp(-s * s) / math.sqrt(math.pi))
        return (x + place - distance) / 2 - x * place

    top = max(u(place + width * i / 2000) for i in range(-4000, 4001))
    truth = {"regions.wall.maximum": top, "probes.film.final": u(place), "probes.far.final": u(0.9),
             "boundaries.left.heat_flow": place - 1, "energy.source_flow": 1}
    text = scenario("""
        [region wall]
        shape = interval(0, 1)
        conductivity = 1
        source = exp(-((x - place) / width)^2) / (width * sqrt(pi))
        [boundary left]
        value = 0
        [boundary right]
        value = 0
        """, probes({"film": (place,), "far": (0.9,)}), place=place, width=width)
    return Problem(text, truth, top)
