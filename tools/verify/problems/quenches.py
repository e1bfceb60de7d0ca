"""Bodies whose surface is cooled suddenly, so that a thin layer grows along flat and curved walls."""
import math

from .layered import CYLINDER, SPHERE, WALL, Body, Face, Layer
from .problem import AXISYMMETRIC, Problem, probes, scenario, turned, turned_rectangle, under

CONDUCTIVITY, CAPACITY, HOT, COLD = 30, 4e6, 850, 50

# The solution is a product of one-dimensional ones, each of half width R.
FACTORS = {"slab": [WALL], "bar": [WALL] * 2, "brick": [WALL] * 3, "cylinder": [CYLINDER],
           "can": [CYLINDER, WALL], "rod": [CYLINDER, WALL], "sphere": [SPHERE], "ball": [SPHERE]}
SHAPES = {"slab": "rectangle(0, 0, R, R)", "brick": "box(-R, -R, -R, R, R, R)", "cylinder": "circle(0, 0, R)",
          "can": "rectangle(0, -R, R, R)", "rod": "cylinder(0, 0, -R, 0, 0, R, R)",
          "sphere": "circle(0, 0, R) & rectangle(0, -2*R, 2*R, 2*R)", "ball": "sphere(0, 0, 0, R)"}


def diagonal_point(body: str, r: float, radius: float, degrees: float) -> tuple[float, ...]:
    """A point at which every factor has the coordinate r."""
    return {"slab": (r, 0.4 * radius), "bar": turned(degrees, r, r), "brick": (r, r, r), "can": (r, r),
            "cylinder": turned(25, r, 0), "sphere": turned(25, r, 0), "rod": (0.8 * r, 0.6 * r, r),
            "ball": (r / 3, 2 * r / 3, 2 * r / 3)}[body]


def quench(body: str, fourier: float, biot: float = math.inf, radius: float = 0.02, degrees: float = 0,
           softening: float = 0) -> Problem:
    """An infinite Biot number prescribes the surface's value.

    Only then may conductivity and capacity both fall as exp(-softening (u - COLD)): their integral over u,
    Kirchhoff's potential, obeys the linear equation.
    """
    end, transfer = fourier * radius**2 * CAPACITY / CONDUCTIVITY, biot * CONDUCTIVITY / radius
    factors = [Body(shape, [Layer(radius, CONDUCTIVITY, CAPACITY, initial=1)], outer=Face(transfer))
               for shape in FACTORS[body]]
    drop = -math.expm1(-softening * (HOT - COLD)) / softening if softening else HOT - COLD

    def u(r: float) -> float:
        potential = drop * math.prod(factor.value(0, r, end) for factor in factors)
        return COLD + (-math.log1p(-softening * potential) / softening if softening else potential)

    volume = radius**2 if body == "slab" else math.prod(
        factor.volume(0) * (2 if factor.shape == WALL else 1) for factor in factors)
    means = [factor.mean(0, end) for factor in factors]
    decay = sum(factor.flow(0, radius, end) / factor.volume(0) / mean for factor, mean in zip(factors, means))
    left, depth = math.prod(means), radius * min(math.sqrt(fourier), 0.3)
    places = {"shallow": radius - depth / 2, "deep": radius - 2 * depth}
    truth = {**under("regions.steel", minimum=u(radius), maximum=u(0)),
             **under("boundaries.bath", heat=CAPACITY * volume * drop * (left - 1),
                     heat_flow=-volume * drop * left * decay)}
    if not softening:
        truth["regions.steel.mean"] = COLD + drop * left
    for name, r in places.items():
        truth |= under(f"probes.{name}", final=u(r), maximum=HOT)
    law = f" * exp(-{softening:g} * (u - {COLD}))" if softening else ""
    text = scenario(
        AXISYMMETRIC if body in ("can", "sphere") else "", f"""
        [region steel]
        shape = {SHAPES.get(body) or turned_rectangle(degrees, -radius, -radius, radius, radius)}
        conductivity = {CONDUCTIVITY}{law}
        capacity = {CAPACITY:g}{law}
        initial = {HOT}
        [time]
        end = {end:.15g}
        [boundary bath]
        on = {"right" if body == "slab" else "all"}
        """, f"value = {COLD}" if math.isinf(biot) else f"transfer = {transfer:.15g}\nambient = {COLD}",
        probes({name: diagonal_point(body, r, radius, degrees) for name, r in places.items()}), R=radius)
    return Problem(text, truth, HOT - u(radius))
