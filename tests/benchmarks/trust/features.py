"""Narrow features of a formula, in the position or in the unknowns."""

from dataclasses import replace
from math import atan, cos, erf, fsum, pi, sin, sqrt

from numerics import bessel, integrate, root
from problem import (DISC, Case, Numbers, Settings, boundary_integral, box, equation, integral,
                     point, prescribe, sides, unit_box)
from rough_data import Spot, distance_squared, mode, on_background, paired_with_mode
from written import diffusing


def ring(centre: Numbers, radius: float, width: float) -> Spot:
    """Of about unit mass."""
    mass = 2 * pi * radius * width
    total = integrate(lambda r: 2 * pi * r * bessel(0, sqrt(2) * pi * r), radius - width / 2,
                      radius + width / 2)
    return Spot(f"if(abs(sqrt({distance_squared(centre)})-{radius})<{width / 2}, {1 / mass}, 0)",
                mode(centre) * total / mass)


def diamond(centre: Numbers, width: float) -> Spot:
    """A square of unit mass that stands on a corner."""
    x, y = centre
    return Spot(f"(abs(x-{x})+abs(y-{y})<{width})/{2 * width ** 2}",
                mode(centre) * sin(pi * width) / (pi * width))


def brick(centre: Numbers, width: float) -> Spot:
    """A square or a cube of unit mass."""
    inside = "*".join(f"({axis}>{x - width / 2})*({axis}<{x + width / 2})"
                      for axis, x in zip("xyz", centre))
    volume = 1.0
    for x in centre:
        volume *= (x + width / 2) - (x - width / 2)
    mean = (sin(pi * width / 2) / (pi * width / 2)) ** len(centre)
    return Spot(f"{inside}/{volume}", mode(centre) * mean, len(centre))


def hidden_load(spot: Spot, as_weight: bool = False) -> Case:
    # The formula's own round-off moves a narrow feature's rim.
    return replace(paired_with_mode(on_background(spot), as_weight), accuracy=1e-8)


def wall(dimension: int, variable: str, cold: float, hot: float) -> Settings:
    return (box((1,) * dimension, (1,) * dimension) + prescribe("xmin", "u", cold)
            + prescribe("xmax", "u", hot) + prescribe(sides(dimension), variable, 0))


def film(place: float, width: float, resistance: float, dimension: int = 2) -> Case:
    """A layer that has this much more resistance than what it replaces."""
    inside = width / (width + resistance)
    return Case(wall(dimension, "flux", 0, 1)
                + equation("poisson", diffusion=f"if(abs(x-{place})<{width / 2}, {inside}, 1)")
                + boundary_integral("xmax", "flux"), 1 / (1 + resistance), "resistances in series")


def soft_film(place: float, width: float, resistance: float) -> Case:
    """The same with a resistivity that has a Gaussian peak."""
    peak = f"{resistance / (width * sqrt(pi))}*exp(-((x-{place})/{width})^2)"
    return Case(wall(2, "flux", 0, 1) + equation("poisson", diffusion=f"1/(1+{peak})")
                + boundary_integral("xmax", "flux"), 1 / (1 + resistance), "resistances in series")


def foil(place: float, width: float, conductance: float) -> Case:
    """A conducting layer along the flow of heat."""
    inside = 1 + conductance / width
    return Case(wall(2, "flux", 0, 1)
                + equation("poisson", diffusion=f"if(y>{place} & y<{place + width}, {inside}, 1)")
                + boundary_integral("xmax", "flux"), 1 + conductance, "conductances in parallel",
                1e-8)


def heat_through(law: str, total: float, cold: float = 300, hot: float = 1000) -> Case:
    """`total` is the integral of the conductivity between the walls' temperatures."""
    return Case(wall(2, "u flux", cold, hot) + diffusing("u", law)
                + boundary_integral("xmax", "u flux"), total, "Kirchhoff's transform")


def peaked_law(at: float, width: float, height: float) -> Case:
    share = (erf((1000 - at) / width) - erf((300 - at) / width)) / 2
    return heat_through(f"15+{height}*exp(-((u-{at})/{width})^2)",
                        15 * 700 + height * width * sqrt(pi) * share)


def resonant_law(at: float, width: float, height: float) -> Case:
    return heat_through(f"15+{height}/(1+((u-{at})/{width})^2)", 15 * 700 + height * width
                        * (atan((1000 - at) / width) - atan((300 - at) / width)))


def tabulated_law(rows: list[tuple[float, float]], cold: float, hot: float,
                  is_at_centre: bool = False) -> Case:
    """The heat, or the temperature in the middle of the wall."""
    def potential(t: float) -> float:
        parts = [(k, (m - k) / (b - a), min(max(t, a), b) - a)
                 for (a, k), (b, m) in zip(rows, rows[1:])]
        return fsum(k * step + slope * step ** 2 / 2 for k, slope, step in parts)

    case = heat_through("k(u)", potential(hot) - potential(cold), cold, hot)
    case = replace(case, settings=[*case.settings, "Equation/Tables/k/File=table.csv"],
                   table="".join(f"{t}, {k}\n" for t, k in rows))
    if not is_at_centre:
        return case
    middle = root(lambda t: 2 * potential(t) - potential(hot) - potential(cold), cold, hot)
    settings = [setting for setting in case.settings if not setting.startswith("Goal/")]
    return replace(case, settings=settings + point((0.5, 0.5)), exact=middle)


def cable() -> Case:
    """A cable of 2 cm that loses 30 W/m, in ground that is 60 m wide."""
    source = f"2e-3+if({distance_squared((21, 17.8))}<1e-4, {30 / (pi * 1e-4)}, 0)"
    return Case(box((60, 20), (1, 1)) + equation("poisson", source) + prescribe("ymax", "u", 283)
                + prescribe("xmin, xmax, ymin", "flux", 0) + boundary_integral("ymax", "flux"),
                -32.4, "the balance of heat")


def wire_in_disc(radius: float) -> Case:
    """A thin heater off the centre of a mesh of curved cells."""
    source = f"if({distance_squared((0.31, -0.42))}<{radius ** 2}, {1 / (pi * radius ** 2)}, 0)"
    return Case(DISC + equation("poisson", source) + prescribe("all", "u", 0) + integral(),
                (1 - 0.31 ** 2 - 0.42 ** 2 - radius ** 2 / 2) / 4, "reciprocity", 1e-9)


def warm_zone() -> Case:
    """The area in which the temperature lies in a band of a tenth of a degree."""
    return Case(unit_box(2, 1) + equation("poisson", 200) + prescribe("xmin, xmax", "u", 0)
                + prescribe(sides(2), "flux", 0)
                + ["Goal/Type=integral", "Goal/Expression=(u>11.2)*(u<11.3)"],
                sqrt(1 - 0.448) - sqrt(1 - 0.452), "u = 100 x (1 - x)")


def hot_spot_emission() -> Case:
    """A goal's expression that has a narrow peak in the place."""
    return Case(wall(2, "flux", 1, 2) + equation("poisson")
                + ["Goal/Type=integral",
                   f"Goal/Expression=u^2*exp(-{distance_squared((0.4, 0.7))}/1e-10)/{pi * 1e-10}"],
                1.4 ** 2 + 5e-11, "u = 1 + x", 1e-10)


def boiling() -> Case:
    """A wall's loss has a narrow peak at one temperature, along a wall whose temperature rises."""
    def law(u: str) -> str:
        return f"50*exp(-(({u}-1.37)/0.002)^2)"

    return Case(unit_box() + equation("poisson") + prescribe("xmin, xmax, ymin", "u", "1+x")
                + prescribe("ymax", "flux", f"{law('1+x')}-{law('u')}-1e5*(u-1-x)")
                + integral("u", "cos(x)"), 2 * sin(1) + cos(1) - 1, "u = 1 + x")


FIXED = {
    "cable": cable(),
    "wire-in-disc": wire_in_disc(3e-6),
    "glue-line": film(0.61, 2e-6, 0.8),
    "melting-wall": peaked_law(655, 2, 90),
    "kink-by-wall": heat_through("max(30, 30+0.04*(992-u))", 30 * 700 + 0.02 * 692 ** 2),
    "peak-on-gauss-point": peaked_law(364.9100604434301, 1.606149598631435, 196.63216037618594),
    "peak-by-wall": peaked_law(300, 0.05, 500),
    "warm-zone": warm_zone(),
    "hot-spot-emission": hot_spot_emission(),
    "boiling": boiling(),
}
