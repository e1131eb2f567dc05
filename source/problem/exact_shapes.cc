#include "problem/exact_shapes.h"

#include "base/text.h"

namespace dpgstar {

void declare_exact_shapes(Declarations &declarations) {
  declarations.push_back(
      {"Mesh/Circles", "", Pattern::text(),
       "Boundaries that are circles, or spheres in 3D, each with its centre: 'cylinder: 0.2, 0.2; "
       "hole: 1, 0'."});
}

CoarseMesh with_exact_shapes(CoarseMesh mesh, const Parameters &parameters) {
  if (mesh.dim() != parameters["Dimension"].integer())
    parameters["Dimension"].refuse("the mesh has dimension " + std::to_string(mesh.dim()) + ".");
  const Symbols symbols = Symbols::read(mesh.dim(), parameters["Equation/Constants"]);
  const Entry circles = parameters["Mesh/Circles"];
  try {
    for (const std::string &circle : split(circles.value, ';')) {
      const std::size_t colon = circle.rfind(':');
      if (colon == std::string::npos)
        circles.refuse("cannot read '" + circle +
                       "'. Write a boundary and its centre, as in 'hole: 0.5, 0'.");
      mesh.add_sphere(mesh.boundaries.find_all(trim(circle.substr(0, colon)), circles),
                      symbols.point({circles.path, circle.substr(colon + 1), circles.location}));
    }
    return mesh;
  } catch (const DataError &error) {
    circles.refuse(error.what());
  }
}

} // namespace dpgstar
