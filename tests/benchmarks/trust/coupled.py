"""The mixed formulation, and formulations by region. These problems do name their method."""

from dataclasses import replace

import solids
from numerics import solve
from problem import MESHES, Case, equation, point, prescribe

RADII = 0.5, 0.99, 1.0


def in_form(formulation: str, case: Case) -> Case:
    return replace(case, settings=case.settings + [f"Discretization/Formulation={formulation}"])


def uniform(r: float, young: float, nu: float) -> list[list[float]]:
    """The radial stress and displacement and the hoop stress of Lame's two solutions."""
    return [[1, -1 / r ** 2], [(1 + nu) / young * (1 - 2 * nu) * r, (1 + nu) / young / r],
            [1, 1 / r ** 2]]


def oval(r: float, young: float, nu: float) -> list[list[float]]:
    """Both tractions, both displacements and the hoop stress of Michell's four with cos(2 t)."""
    kappa, soft = 3 - 4 * nu, (1 + nu) / young
    radial = [-2 * r, (kappa - 3) * r ** 3, 2 / r ** 3, (kappa + 1) / r]
    around = [2 * r, (kappa + 3) * r ** 3, 2 / r ** 3, (1 - kappa) / r]
    return [[-2, 0, -6 / r ** 4, -4 / r ** 2], [2, 6 * r ** 2, -6 / r ** 4, -2 / r ** 2],
            [soft * u for u in radial], [soft * u for u in around], [2, 12 * r ** 2, 6 / r ** 4, 0]]


def hoop_stress(is_oval: bool, r: float, *materials: tuple[float, float]) -> float:
    """On the x axis of two bonded tubes, under the pressure 1, or cos(2 t)."""
    terms, n = (oval, 4) if is_oval else (uniform, 2)
    rubber, steel = materials
    zeros = [0.0] * n
    bore = [row + zeros + [-1.0 if i == 0 else 0.0]
            for i, row in enumerate(terms(RADII[0], *rubber)[:n // 2])]
    bond = [inner + [-entry for entry in outer] + [0.0]
            for inner, outer in zip(terms(RADII[1], *rubber)[:n], terms(RADII[1], *steel))]
    outside = [zeros + row + [0.0] for row in terms(RADII[2], *steel)[:n // 2]]
    amounts = solve(bore + bond + outside)
    is_steel = r > RADII[1]
    return sum(a * b for a, b in zip(amounts[n * is_steel:], terms(r, *materials[is_steel])[-1]))


def hose(formulation: str, r: float, swing: float, nu: float = 0.5) -> Case:
    """In SI units: a section of the sheathed hose under 1 MPa times 1 + swing cos(2 t)."""
    materials = (1e7, nu), (2e11, 0.285)
    pressure = f"1e6*(1 + {swing}*(x^2 - y^2)/(x^2 + y^2))"
    circles = [setting for name, radius in zip(("bore", "bond", "outside"), RADII)
               for setting in (f"Mesh/Surfaces/{name}/Boundaries={name}",
                               f"Mesh/Surfaces/{name}/Equation=x^2 + y^2 - {radius}^2")]
    return in_form(formulation, Case(
        ["Dimension=2", "Mesh/Geometry=file", f"Mesh/File={MESHES / 'hose-section.msh'}", *circles]
        + equation("elasticity", young_modulus="if(in(steel), 2e11, 1e7)",
                   poisson_ratio=f"if(in(steel), 0.285, {nu})")
        + prescribe("bore", "traction", f"-{pressure}*nx; -{pressure}*ny")
        + prescribe("outside", "traction", 0)
        + prescribe("x mirror", "displacement", "0; free")
        + prescribe("x mirror", "traction", "free; 0")
        + prescribe("y mirror", "displacement", "free; 0")
        + prescribe("y mirror", "traction", "0; free") + point((r, 0), "stress", "0; 0; 1"),
        1e6 * (hoop_stress(False, r, *materials) + swing * hoop_stress(True, r, *materials)),
        "Lame's and Michell's solutions in each tube", 1e-8))


SMOOTH = {
    "hose": hose("steel: primal", 0.995, 0),
    "hose-rubber": hose("steel: primal", 0.7, 0, 0.4999),
    "hose-oval": hose("steel: primal", 0.992, 1),
    "hose-oval-rubber": hose("steel: primal", 0.6, 1),
    "hose-oval-mixed": hose("rubber: mixed; steel: primal", 0.999, 0.3),
    "hose-oval-ultraweak": hose("ultraweak", 0.992, 1),
    "mixed-beam": in_form("mixed", solids.supported_beam(10, 1, 2e11, 0.3, 1)),
    "mixed-beam-100": in_form("mixed", solids.supported_beam(100, 1, 1, 0.3, 1)),
}
