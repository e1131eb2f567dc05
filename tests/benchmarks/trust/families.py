"""Random problems with exact solutions. The held-out seeds are not for tuning a rule."""

from collections.abc import Callable
from math import cos, pi, sin
from random import Random

import branches
import diffusion
import features
import first_order
import fluids
import rough_data
import solids
import sound
from problem import Case, Problem

# Once a held-out seed has led to a change, its problem joins the catalogue, and new seeds are due.
DEVELOPMENT, HELD_OUT = [0, 1, 2, 3], [36, 37, 38, 39]
SEEDS: dict[str, list[int]] = {"development": DEVELOPMENT, "held-out": HELD_OUT,
                               "all": DEVELOPMENT + HELD_OUT, "none": []}


def spread(random: Random, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(low * (high / low) ** random.random())


def fin(random: Random) -> Case:
    length = spread(random, 10, 1e4)
    return diffusion.fin(length, 1, 1, (random.uniform(0.5, 3) / length) ** 2)


def beam(random: Random) -> Case:
    return solids.supported_beam(spread(random, 5, 500), 1, spread(random, 1, 1e11),
                                 random.uniform(0, 0.45), 1)


def contrast(random: Random) -> Case:
    start = 0.25 if random.random() < 0.5 else 0.5
    ratio = spread(random, 1e2, 1e9)
    return diffusion.slab(ratio if random.random() < 0.5 else 1 / ratio, start, start + 0.25)


def corner(random: Random) -> Case:
    return diffusion.wedge(random.uniform(1.05, 1.95) * pi, mixed=random.random() < 0.5)


def kellogg(random: Random) -> Case:
    return diffusion.kellogg(spread(random, 0.15, 0.9))


def frequency(random: Random) -> Case:
    return sound.duct(spread(random, 3, 30), (1, random.uniform(0.05, 0.25)))


def near_jump(random: Random) -> Case:
    return diffusion.hot_lid(spread(random, 1e-3, 0.3), 1 - spread(random, 1e-3, 0.3))


def near_corner(random: Random) -> Case:
    radius, angle = spread(random, 1e-2, 0.7), random.uniform(-1.5, 1.5)
    return diffusion.wedge(random.uniform(1, 1.5) * pi, True,
                           (radius * cos(angle), radius * sin(angle)))


def patch(random: Random) -> Case:
    return rough_data.heated_patch(random.uniform(0.2, 0.8), spread(random, 1e-3, 0.1))


def standing_wave(random: Random) -> Case:
    return diffusion.helmholtz(random.uniform(5, 25), random.uniform(0.1, 0.9), random.random())


def stream(random: Random) -> Case:
    return first_order.turning_stream(random.uniform(0.1, 0.9), random.uniform(0.1, 0.9))


def wake(random: Random) -> Case:
    where = random.uniform(-0.4, 0.9), random.uniform(-0.45, 0.45)
    return fluids.kovasznay(spread(random, 1, 40), where=where)


def outlet(random: Random) -> Case:
    return diffusion.heated_outlet(spread(random, 1e-6, 3e-4), (random.randint(1, 10), 1))


def place(random: Random, dimension: int) -> tuple[float, ...]:
    return tuple(random.uniform(0.1, 0.9) for _ in range(dimension))


def speck(random: Random) -> Case:
    shape = random.choice([rough_data.ball, rough_data.gaussian, features.diamond, features.brick])
    return features.hidden_load(shape(place(random, 2), spread(random, 1e-7, 1e-2)),
                                random.random() < 0.3)


def grain(random: Random) -> Case:
    shape = random.choice([rough_data.ball, rough_data.gaussian, features.brick])
    return features.hidden_load(shape(place(random, 3), spread(random, 1e-7, 1e-2)),
                                random.random() < 0.3)


def ring(random: Random) -> Case:
    centre = random.uniform(0.3, 0.7), random.uniform(0.3, 0.7)
    return features.hidden_load(
        features.ring(centre, random.uniform(0.02, 0.25), spread(random, 1e-7, 1e-2)))


def film(random: Random) -> Case:
    kinds: list[Callable[[float, float, float], Case]] = [features.film, features.soft_film,
                                                          features.foil]
    return random.choice(kinds)(random.uniform(0.1, 0.9), spread(random, 1e-7, 1e-2),
                                spread(random, 0.01, 10))


def sheet(random: Random) -> Case:
    return features.film(random.uniform(0.1, 0.9), spread(random, 1e-7, 1e-2),
                         spread(random, 0.01, 10), 3)


def peak(random: Random) -> Case:
    law = random.choice([features.peaked_law, features.resonant_law])
    return law(random.uniform(300, 1000), spread(random, 0.1, 30), spread(random, 5, 300))


def table(random: Random) -> Case:
    inner = sorted(random.uniform(210, 1190) for _ in range(random.randint(1, 12)))
    arguments = [200, *inner, 1200]
    values = [spread(random, 1, 400)]
    while len(values) < len(arguments):
        values.append(values[-1] * spread(random, 0.6, 1.5))
    return features.tabulated_law(list(zip(arguments, values)), random.uniform(200, 500),
                                  random.uniform(600, 1200), random.random() < 0.5)


def shock(random: Random) -> Case:
    return branches.viscous_shock(spread(random, 3e-4, 0.3))


def electrolyte(random: Random) -> Case:
    return branches.double_layer(random.uniform(1, 15), spread(random, 2.5e-5, 0.025))


# Each with its kind, and whether it is smooth.
FAMILIES: list[tuple[Callable[[Random], Case], str, bool]] = [
    (fin, "slender", False), (beam, "slender", True), (contrast, "contrast", False),
    (corner, "singular", False), (kellogg, "singular", False), (near_jump, "singular", False),
    (near_corner, "singular", False), (frequency, "waves", True), (standing_wave, "waves", True),
    (patch, "data", False), (stream, "smooth", False), (wake, "flow", True),
    (outlet, "layers", False),
    *((family, "features", False) for family in (speck, grain, ring, film, sheet, peak, table)),
    (shock, "branches", False), (electrolyte, "branches", False)]


def drawn(seeds: list[int]) -> list[Problem]:
    names = [(f"random-{family.__name__}-{seed}", family, kind, smooth)
             for family, kind, smooth in FAMILIES for seed in seeds]
    return [Problem(name, kind, family(Random(name)), smooth)
            for name, family, kind, smooth in names]
