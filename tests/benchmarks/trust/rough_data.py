"""Problems of the equation poisson whose data jump or peak inside a cell."""

from dataclasses import dataclass
from math import cos, cosh, exp, fsum, log, pi, prod, sin, sqrt, tanh

from numerics import bessel, integrate
from problem import Case, Numbers, equation, integral, point, prescribe, unit_box


@dataclass(frozen=True)
class Spot:
    """A density in the unit box, and its integral against the product of the sin(pi x_i)."""

    expression: str
    moment: float
    dimension: int = 2


def mode(where: Numbers) -> float:
    return prod(sin(pi * x) for x in where)


def distance_squared(centre: Numbers) -> str:
    return "(" + "+".join(f"({axis}-{x})^2" for axis, x in zip("xyz", centre)) + ")"


def gaussian(centre: Numbers, width: float) -> Spot:
    """Of unit mass, and many widths from the boundary."""
    d = len(centre)
    return Spot(f"exp(-{distance_squared(centre)}/{2 * width ** 2})/{(sqrt(2 * pi) * width) ** d}",
                mode(centre) * exp(-d * (pi * width) ** 2 / 2), d)


def ball(centre: Numbers, radius: float) -> Spot:
    """Of unit mass. The moment is the mean value theorem of Helmholtz's equation."""
    d = len(centre)
    t = sqrt(d) * pi * radius
    volume, mean = ((pi * radius ** 2, 2 * bessel(1, t) / t) if d == 2
                    else (4 / 3 * pi * radius ** 3,
                          3 * integrate(lambda s: s * sin(t * s) / t, 0, 1)))
    return Spot(f"if({distance_squared(centre)}<{radius ** 2}, {1 / volume}, 0)",
                mode(centre) * mean, d)


def strip(start: float, end: float) -> Spot:
    return Spot(f"if(x>{start} & x<{end}, 1, 0)", 2 * (cos(pi * start) - cos(pi * end)) / pi ** 2)


def on_background(spot: Spot) -> Spot:
    """A mesh that misses the spot then still sees a plausible problem."""
    return Spot(f"1+{spot.expression}", (2 / pi) ** spot.dimension + spot.moment, spot.dimension)


def paired_with_mode(spot: Spot, as_weight: bool = False) -> Case:
    """The spot is the source and the lowest mode the goal's weight, or the other way round."""
    d = spot.dimension
    lowest = "*".join(f"sin(pi*{axis})" for axis in "xyz"[:d])
    source, weight = (lowest, spot.expression) if as_weight else (spot.expression, lowest)
    return Case(unit_box(d, 4 if d == 2 else 2) + equation("poisson", source)
                + prescribe("all", "u", 0) + integral("u", weight),
                spot.moment / (d * pi ** 2), "reciprocity with the lowest eigenfunction")


def peaked_flux(centre: float, width: float) -> Case:
    peak = gaussian((centre,), width)
    return Case(unit_box(2, 4) + equation("poisson")
                + prescribe("ymax", "flux", f"1+{peak.expression}")
                + prescribe("xmin, xmax, ymin", "u", 0) + integral("u", "sin(pi*x)"),
                (2 / pi + peak.moment) * (1 - 1 / cosh(pi)) / pi ** 2,
                "reciprocity with sin(pi x) (1 - cosh(pi (1 - y)) / cosh(pi)) / pi^2")


def heated_patch(centre: float, width: float) -> Case:
    """The value in the middle of a narrow patch of the boundary that takes a unit of heat."""
    def distant(m: int) -> float:
        return (4 * sin(m * pi * centre) ** 2 * sin(m * pi * width / 2) / (width * (m * pi) ** 2)
                * (tanh(m * pi) - 1))
    # Green's function of a half strip, whose logarithm is integrated by hand.
    smooth = integrate(lambda s: log(sin(pi * (centre + s / 2)) * sin(pi * (centre - s / 2))
                                     * (s / sin(pi * s / 2) if s else 2 / pi) ** 2), 0, width / 2)
    near = (smooth / width + 1 - log(width / 2)) / pi
    return Case(unit_box() + equation("poisson")
                + prescribe("ymax", "flux", f"if(abs(x-{centre})<{width / 2}, {1 / width}, 0)")
                + prescribe("xmin, xmax, ymin", "u", 0) + point((centre, 1)),
                near + fsum(map(distant, range(1, 20))), "sine series in x")


def round_inclusion(contrast: float) -> Case:
    """A disc of radius 0.2 in a uniform gradient, on a mesh that ignores it."""
    r2, dipole = distance_squared((0.45, 0.55)), 0.04 * (1 - contrast) / (1 + contrast)
    return Case(unit_box(2, 4) + equation("poisson", diffusion=f"if({r2}<0.04, {contrast}, 1)")
                + prescribe("all", "u", f"(x-0.45)*(1+({dipole})/{r2})") + point((0.8, 0.6)),
                0.35 * (1 + dipole / 0.125), "a uniform gradient and a dipole")
