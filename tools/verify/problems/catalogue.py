"""The problems by name: fixed instances of each kind, and seeded random ones."""
import math
import random
from functools import partial
from typing import Callable, NamedTuple

from .beams import absorbed_laser, focus, scan, transcranial
from .contacts import cooled_skin, touch, tumour
from .fronts import ALUMINIUM, WATER, WAX, mushy_front, sharp_front
from .growth import ignition, late_flux, runaway
from .laws import (bead, fibres, heated_disc, heated_strip, periodic_laminate, radiating_gap, sediment,
                   soluble_checkerboard)
from .layered import CYLINDER, SPHERE, WALL
from .lines import cooled_core, heated_core, heating_film, lagged
from .controlled import held_ball, held_plate, thermostat
from .electric import crossed_square, disc_electrode, fuse, metal_ball
from .materials import barrier, inclusion, laminate, outflow_layer, radiating_pebble
from .nonlinear import freezing, radiating_slab
from .problem import Problem
from .quenches import quench
from .schedules import borehole, daily_wave, flash, pulse_train, weather
from .spreading import blob, front, hot_patch, implant
from .steady import checkerboard, chip, smooth_checkerboard, spot, wedge


class Entry(NamedTuple):
    make: Callable[[], Problem]
    tolerance: float = 1e-2
    size: float = 0  # with `steps`, the finest rung of the ladder of fixed settings; 0 for no ladder
    steps: int = 0


CHOSEN = {
    "absorb": Entry(partial(absorbed_laser, 0.2, 0.0015, 5e4, 3)),
    "barrier-jump": Entry(partial(barrier, 0.37, 1, 20, degrees=30), size=0.01),
    "barrier-smooth": Entry(partial(barrier, 0.61, 0.01, 100, smooth=True), 1e-3, size=0.006),
    "barrier-thin": Entry(partial(barrier, 0.43, 0.001, 1000)),
    "blob": Entry(partial(blob, 0.01, 2e-4)),
    "blob-carried": Entry(partial(blob, 0.08, 1e-3, degrees=20, travel=1), size=0.04, steps=256),
    "blob-tensor": Entry(partial(blob, 0.06, 1e-3, degrees=35, anisotropy=10), size=0.03, steps=128),
    "borehole": Entry(partial(borehole, 30, seed=1)),
    "bursts": Entry(partial(focus, "axisymmetric", 1.2e7, 0.002, 4, 120, length=0.006, perfusion=0.009,
                            bursts=5, period=15), size=0.0012, steps=512),
    "checkerboard": Entry(partial(checkerboard, 5), 1e-4),
    "checkerboard-30": Entry(partial(checkerboard, 30, side=0.01), size=0.0002),
    "checkerboard-smooth": Entry(partial(smooth_checkerboard, 100), 1e-4),
    "daily-wave": Entry(partial(daily_wave, 40.2, 2), size=0.05, steps=4096),
    "flash": Entry(partial(flash, 3e-5, 0.004, 0.3)),
    "focus-plane": Entry(partial(focus, "planar", 1.2e7, 0.003, 10, 30), size=0.0008, steps=192),
    "freezing": Entry(partial(freezing, 1e8, 4)),
    "front": Entry(partial(front, 500), size=0.015, steps=512),
    "hot-patch": Entry(partial(hot_patch, 0.1, 0.03, 2e-3, 25), size=0.025, steps=256),
    "ignition": Entry(partial(ignition, 1e-5, 12), size=0.2, steps=256),
    "implant": Entry(partial(implant, 1.2e-8, 4e-9, 15)),
    "inclusion-contact": Entry(partial(inclusion, 0.3, 20, conductance=5), 1e-4, size=0.04),
    "inclusion-formula": Entry(partial(inclusion, 0.35, 10), size=0.02),
    "kirchhoff-quench": Entry(partial(quench, "cylinder", 0.02, softening=0.002)),
    "kirchhoff-spot": Entry(partial(spot, 0.04, 0.4, 70, stiffening=8), 1e-3, size=0.03),
    "joule-crossed": Entry(crossed_square, size=0.0003),
    "joule-disc": Entry(partial(disc_electrode, 3), 1e-3),
    "joule-fuse": Entry(partial(fuse, 0.15), 1e-3, size=0.0004),
    "laminate": Entry(partial(laminate, 30, 25, 0.05), size=0.02),
    "late-flux": Entry(partial(late_flux, 1, 1000)),
    "outflow-layer": Entry(partial(outflow_layer, 200), size=0.006),
    "pennes-skin": Entry(partial(cooled_skin, 0.02, 100), 1e-3, size=0.002),
    "pennes-steady": Entry(partial(tumour, 0.004, 8e5), 1e-4),
    "pennes-transient": Entry(partial(tumour, 0.006, 1e6, on=200, end=300), size=0.001, steps=192),
    "pi-ball": Entry(partial(held_ball, 2, 0.5, 14, 60)),
    "pi-plate": Entry(partial(held_plate, 4000, 60, 4e4, 400), size=0.004, steps=512),
    "pulse-train": Entry(partial(pulse_train, 20, 0.5, 0.02), size=0.00008, steps=4096),
    "quench-bar": Entry(partial(quench, "bar", 0.01, biot=20, degrees=30), size=0.001, steps=128),
    "quench-can": Entry(partial(quench, "can", 0.05, biot=3), 1e-4),
    "quench-cylinder": Entry(partial(quench, "cylinder", 1e-3)),
    "quench-slab": Entry(partial(quench, "slab", 0.02), 1e-3, size=0.0005, steps=256),
    "quench-sphere": Entry(partial(quench, "sphere", 3e-3, biot=50), size=0.0004, steps=128),
    "radiating-pebble": Entry(partial(radiating_pebble, 300, 2000), 1e-3),
    "radiating-slab": Entry(partial(radiating_slab, 1500, 20), size=0.001, steps=128),
    "runaway": Entry(partial(runaway, 30, 1), size=0.05, steps=512),
    "scan": Entry(partial(scan, 8e-5, 0.4, 0.004)),
    "spot": Entry(partial(spot, 0.002, 0.55, 200)),
    "thermostat-bare": Entry(partial(thermostat, 50, 50, 1500)),
    "thermostat-gap": Entry(partial(thermostat, 48, 52, 990, sensor=0.01), size=0.004, steps=4096),
    "touch": Entry(partial(touch, 62, 2)),
    "touch-conductance": Entry(partial(touch, 70, 10, conductance=1500), size=0.0003, steps=256),
    "touch-foil": Entry(partial(touch, 90, 1, thickness=5e-5, conductivity=200)),
    "touch-slanted": Entry(partial(touch, 75, 3, conductivity=1.2, degrees=33)),
    "weather": Entry(partial(weather, 10, seed=2), size=0.01, steps=2048),
    "wedge-ell": Entry(partial(wedge, 270), size=0.02),
    "wedge-mixed": Entry(partial(wedge, 300, degrees=10, insulated=True), 1e-3),
    "law-bead": Entry(partial(bead, 5, 28800), 1e-3),
    "law-bead-plane": Entry(partial(bead, 3, 600, drawn_in_plane=True)),
    "law-checkerboard": Entry(partial(soluble_checkerboard, 10), 1e-3),
    "law-fibres": Entry(partial(fibres, 50, 0.35, 0.1), 1e-3),
    "law-gap": Entry(partial(radiating_gap, 1500), 1e-3),
    "law-laminate": Entry(partial(periodic_laminate, 0.99)),
    "law-sediment": Entry(partial(sediment, 100)),
    "law-strip": Entry(partial(heated_strip, 0.004, 0.37)),
    "1d-ball-cooled": Entry(partial(cooled_core, SPHERE, 0.02), 1e-4),
    "1d-ball-heated": Entry(partial(heated_core, SPHERE, 1.1e6, 200, 300), 1e-3),
    "1d-film": Entry(partial(heating_film, 0.37, 1e-6), 1e-6),
    "1d-pipe-lagged": Entry(partial(lagged, CYLINDER, 2e-5, 30), 1e-3),
    "1d-rod-cooled": Entry(partial(cooled_core, CYLINDER, 1e-4)),
    "1d-shell-lagged": Entry(partial(lagged, SPHERE, 1e-4, 2)),
    "1d-wall-cooled": Entry(partial(cooled_core, WALL, 0.01), size=0.02, steps=256),
    "1d-wall-heated": Entry(partial(heated_core, WALL, 1.2e6, 60, 200)),
    "1d-wall-lagged": Entry(partial(lagged, WALL, 1e-6, 600)),
    "melt-casting": Entry(partial(sharp_front, WALL, ALUMINIUM, False, 0.6, 60, 10), size=0.001, steps=512),
    "melt-ice": Entry(partial(sharp_front, WALL, WATER, True, 0.35, 8, 3600)),
    "melt-line-sink": Entry(partial(sharp_front, CYLINDER, WATER, False, 0.2, 10, 600)),
    "melt-line-sink-2d": Entry(partial(sharp_front, CYLINDER, WATER, False, 0.2, 10, 600, 2), 5e-2),
    "melt-mushy-2d": Entry(partial(mushy_front, 3e8, 1)),
    "melt-point-source": Entry(partial(sharp_front, SPHERE, WAX, True, 0.2, 5, 900), 1e-3),
    "melt-pond": Entry(partial(sharp_front, WALL, WATER, False, 0.1, 0, 86400)),
    "melt-wax": Entry(partial(sharp_front, WALL, WAX, True, 0.4, 0, 1800)),
    "3d-ball": Entry(partial(quench, "ball", 0.02)),
    "3d-brick": Entry(partial(quench, "brick", 0.05, biot=5)),
    "3d-chip": Entry(partial(chip, 0.002, 3e-5)),
    "3d-disc": Entry(partial(heated_disc, 0.1)),
    "3d-focus": Entry(partial(focus, "solid", 5e7, 0.003, 2, 12, length=0.008)),
    "3d-joule": Entry(metal_ball),
    "3d-layers": Entry(partial(transcranial, 4e6, 2e5, 20, 30)),
    "3d-spot": Entry(partial(spot, 0.03, 0.4, 50, solid=True)),
    "3d-tumour": Entry(partial(tumour, 0.008, 3e5, solid=True), 1e-3),
}


def drawn(seed: int) -> dict[str, Entry]:
    """One random instance of each of ten kinds."""
    generator = random.Random(seed)

    def between(low: float, high: float) -> float:
        """Evenly in the logarithm, to three digits."""
        return float(f"{low * (high / low)**generator.random():.3g}")

    def angle() -> int:
        return generator.randrange(360)

    width, on = between(0.001, 0.004), between(0.5, 5)
    kinds: dict[str, Callable[[], Problem]] = {
        "barrier": partial(barrier, between(0.2, 0.7), between(0.002, 0.02), between(10, 1000), angle(),
                           smooth=generator.random() < 0.5),
        "blob": partial(blob, between(0.01, 0.05), between(1e-4, 1e-3), angle(), between(1, 10)),
        "checkerboard": partial(checkerboard, between(2, 20), between(1e-4, 100)),
        "flash": partial(flash, between(1e-6, 1e-4), between(0.002, 0.05), between(0.2, 1)),
        "focus": partial(focus, "axisymmetric", round(between(8e7, 1.2e8) / on, -5), width, on,
                         round(on * between(2, 8), 1), length=round(width * between(1, 3), 4),
                         perfusion=between(0.001, 0.02), offset=between(0.001, 0.01)),
        "patch": partial(hot_patch, between(0.05, 0.2), between(0.01, 0.05), between(5e-4, 4e-3), angle()),
        "quench": partial(quench, generator.choice(["bar", "can", "cylinder", "sphere"]), between(1e-3, 0.1),
                          generator.choice([math.inf, between(1, 100)]), between(1e-3, 1), angle()),
        "spot": partial(spot, between(0.001, 0.03), between(0.1, 0.7), angle()),
        "touch": partial(touch, between(60, 75), between(0.5, 10), between(0.001, 0.02), between(1, 200),
                         angle()),
        "wedge": partial(wedge, between(200, 340), angle(), insulated=generator.random() < 0.5),
    }
    return {f"random-{kind}-{seed}": Entry(make, generator.choice([1e-2, 1e-2, 1e-2, 1e-3]))
            for kind, make in kinds.items()}


CATALOGUE = CHOSEN | drawn(1)
