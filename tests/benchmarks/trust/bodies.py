"""Problems with exact surfaces, plane stress, an initial strain or an axis of revolution."""

from math import cos, pi, sinh, sqrt

from problem import (DISC, MESHES, Case, Settings, box, equation, integral, mesh_file, point,
                     prescribe, quarter_ring)

REVOLVED = ["Mesh/Coordinates=axisymmetric"]


def surface(boundaries: str, level: str) -> Settings:
    section = f"Mesh/Surfaces/{boundaries}"
    return [f"{section}/Boundaries={boundaries}", f"{section}/Equation={level}"]


def roller(boundaries: str, axis: int) -> Settings:
    values = ("0; free", "free; 0")
    return (prescribe(boundaries, "displacement", values[axis])
            + prescribe(boundaries, "traction", values[1 - axis]))


def tube(nu: float, outer: float = 2) -> Case:
    """The growth of a bore of radius 1, under a pressure of 1."""
    return Case(box((outer, 1), (1, 1), (1, 0)) + REVOLVED
                + equation("elasticity", young_modulus=1, poisson_ratio=nu)
                + prescribe("xmin", "traction", "1; 0") + prescribe("xmax", "traction", "0; 0")
                + roller("ymin, ymax", 1) + point((1, 0.4), "displacement", "1; 0"),
                (1 + nu) * (1 - 2 * nu + outer ** 2) / (outer ** 2 - 1), "Lame's thick cylinder")


def vessel(nu: float) -> Case:
    """The stress at the inner pole of a hollow sphere, with the radii 1 and 2."""
    return Case(quarter_ring(1, 2) + REVOLVED + equation("elasticity", poisson_ratio=nu)
                + prescribe("xmin", "traction", "x; y") + prescribe("xmax", "traction", "0; 0")
                + roller("ymin", 1) + roller("ymax", 0) + point((0, 1), "hoop_stress"),
                5 / 7, "Lame's thick sphere")


def heated_disc(nu: float) -> Case:
    return Case(DISC + equation("elasticity", poisson_ratio=nu, plane="stress",
                                initial_strain="1-x^2-y^2")
                + prescribe("rim", "displacement", "0; 0") + point((0, 0), "stress", "1; 0; 0"),
                -(3 - nu) / (4 - 4 * nu), "the thermal stress of a disc with a held rim")


def reacting_shell(rate: float) -> Case:
    """u = sinh(k R) / R on the axis of a hollow sphere."""
    u = f"sinh({rate}*sqrt(x^2+y^2))/sqrt(x^2+y^2)"
    return Case(quarter_ring(1, 2) + REVOLVED + equation("poisson", reaction=rate ** 2)
                + prescribe("xmin, xmax", "u", u) + prescribe("ymin, ymax", "flux", 0)
                + point((0, 1.4)), sinh(1.4 * rate) / 1.4, "a spherical Bessel function")


def round_duct(omega: float) -> Case:
    j = 3.8317059702075125  # the first zero of J1
    k = sqrt(omega ** 2 - j ** 2)
    return Case(box((1, 2), (1, 2)) + REVOLVED + equation("acoustics", angular_frequency=omega)
                + prescribe("ymin", "pressure", f"besselj0({j}*x); 0")
                + prescribe("xmin, xmax", "normal velocity", "0; 0")
                + prescribe("ymax", "normal velocity", "0; 0", f"{omega / k}; 0")
                + point((0, 1.3), "pressure", "1; 0"), cos(1.3 * k), "the first radial mode")


def elliptic_inclusion(contrast: float) -> Case:
    """The half axes are 1 and 1/2, and far away u is x."""
    slope = 3 / (2 + contrast)
    real = "(x^2-y^2-0.75)"
    root = f"sign(x)*sqrt(abs(sqrt({real}^2+4*x^2*y^2)+{real})/2)"
    return Case(mesh_file(2, MESHES / "inclusion.msh", "rim: 0, 0")
                + surface("interface", "x^2+4*y^2-1")
                + equation("poisson", diffusion=f"if(in(core), {contrast}, 1)")
                + prescribe("rim", "u", f"x+({2 * (slope - 1)})*(x-{root})")
                + integral("sigma", "in(core); 0"), contrast * slope * pi / 2,
                "the uniform field in an elliptic inclusion")


SMOOTH = {
    "revolved-tube": tube(0.3),
    "revolved-rubber-tube": tube(0.5),
    "revolved-thin-tube": tube(0.3, 1.01),
    "revolved-vessel": vessel(0.3),
    "revolved-shell": reacting_shell(2),
    "round-duct": round_duct(6),
    "heated-disc": heated_disc(0.3),
}
ROUGH = {"elliptic-inclusion": elliptic_inclusion(10)}
