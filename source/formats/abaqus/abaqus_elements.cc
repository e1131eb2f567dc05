#include "formats/abaqus/abaqus_elements.h"

#include "base/text.h"
#include "formats/cursor.h"

namespace dpgstar {
namespace {

/// The number that follows one of these beginnings in a name, or 0.
int number_after(const std::string &name, const std::string &beginnings) {
  for (const std::string &beginning : split(beginnings, ' '))
    if (starts_with(name, beginning)) {
      const std::string rest = name.substr(beginning.size(), 2);
      if (const auto number = to_integer(rest.substr(0, rest.find_first_not_of("0123456789"))))
        return static_cast<int>(*number);
    }
  return 0;
}

} // namespace

AbaqusType::AbaqusType(const std::string &name, int n_nodes, int dim) {
  const std::string type = folded(name);
  const int solid =
      number_after(type, "c3d dc3d dcc3d ac3d ec3d emc3d q3d qec3d fc3d coh3d gk3d sc css");
  const int shell = type == "stri65" ? 6 : number_after(type, "s stri ds m3d sfm3d r3d");
  const int revolved = number_after(type, "cax cgax dcax dccax acax cohax gkax");
  const int plane =
      number_after(type, "cps cpe cpeg dc2d dcc2d ac2d emc2d coh2d warp2d gkps gkpe c2d");
  is_shell = shell > 0;
  is_axisymmetric = revolved > 0;
  if (number_after(
          type, "t2d t3d b pipe r2d rb2d rb3d rax sax max sfmax dsax dc1d dcc1d ac1d frame") > 0) {
    order = corners_first(1, std::min(n_nodes, 3));
    // A beam's last node may only orient it.
    const bool is_linear_beam = (starts_with(type, "b") || starts_with(type, "pipe")) &&
                                type.find("22") == std::string::npos &&
                                type.find("32") == std::string::npos;
    static const NodeOrder oriented(1, {"0 1 -"});
    static const NodeOrder oriented_curve(1, {"0 01 1 -"});
    order = n_nodes == 4 ? &oriented_curve : n_nodes == 3 && is_linear_beam ? &oriented : order;
    return;
  }
  if (n_nodes < 3 && solid + shell + revolved + plane == 0)
    return;
  if (type == "d" ||
      starts_with_any(type, {"spring", "dashpot", "conn", "gap", "dcoup", "elbow", "itt", "slide"}))
    return;
  const int flat = std::max({shell, revolved, plane});
  order = solid > 0  ? corners_first(3, solid)
          : flat > 0 ? corners_first(2, flat)
                     : corners_first(n_nodes == 3 ? 2 : dim, n_nodes);
  // Abaqus has no prism of 18 nodes, so Gmsh writes one as linear, in its own order.
  static const NodeOrder of_gmsh(3, {"0 1 2 3 4 5 01 02 03 12 14 25 34 35 45 0134 0235 1245"});
  order = type == "c3d6" && n_nodes >= 15 ? &of_gmsh : order;
  if (order == nullptr || order->n_listed() != order->element_type().n_nodes() ||
      starts_with(type, "cin"))
    throw DataError("elements of the type " + in_quotes(name) +
                    " cannot be used. Mesh with triangles, quadrilaterals, tetrahedra, prisms or "
                    "hexahedra, in order 1 or 2.");
}

Corners abaqus_side(const ElementType &type, std::int64_t number) {
  static const std::map<int, std::vector<Corners>> solids{
      {4, {0b0111, 0b1011, 0b1110, 0b1101}},
      {6, {0b000111, 0b111000, 0b011011, 0b110110, 0b101101}},
      {8, {0b00001111, 0b11110000, 0b00110011, 0b01100110, 0b11001100, 0b10011001}}};
  const std::vector<Corners> &sides = type.dim == 3 ? solids.at(type.n_corners) : type.sides;
  return number >= 1 && number <= static_cast<std::int64_t>(sides.size()) ? sides[number - 1] : 0;
}

} // namespace dpgstar
