#include "equations/matched_layer.h"

#include "base/assertion.h"
#include "base/text.h"
#include "equations/box_sides.h"
#include "equations/coefficients.h"

#include <algorithm>

namespace dpgstar {
namespace {

/// A function, since the equations declare these entries before main().
std::string path_of(const std::string &entry) {
  return "Equation/Matched layer/" + entry;
}

/// The rate grows with this power of the depth.
constexpr int steepness = 3;
/// A wave that meets the layer head-on returns exp(-2 strength) times as large.
constexpr double strength = 16;
/// The stretch's real part over its imaginary one. It damps the waves that do not travel.
constexpr double real_share = 0.5;

bool is_on_sides(const std::vector<BoxSides::Face> &faces) {
  return std::all_of(faces.begin(), faces.end(),
                     [](const BoxSides::Face &face) { return face.side >= 0; });
}

/// The sides that have no condition, or all if each has one.
std::set<int> default_walls(const Parameters &parameters, const BoxSides &box) {
  std::set<int> all;
  for (const auto &[id, faces] : box.faces)
    if (is_on_sides(faces))
      all.insert(id);
  std::set<int> open = all;
  for (const std::string &name : parameters.subsections("Boundary conditions"))
    for (const char *last : {"/Boundaries", "/Periodic with"})
      if (const Entry list = parameters["Boundary conditions/" + name + last]; !list.value.empty())
        for (const int id : box.boundaries.find_all(list.value, list))
          open.erase(id);
  return open.empty() ? all : open;
}

std::set<int> read_walls(const Parameters &parameters, const BoxSides &box) {
  const Entry list = parameters[path_of("Boundaries")];
  std::set<int> walls;
  for (const int id : list.value.empty() ? default_walls(parameters, box)
                                         : box.boundaries.find_all(list.value, list))
    if (const auto faces = box.faces.find(id); faces != box.faces.end()) {
      if (!is_on_sides(faces->second))
        list.refuse("the boundary '" + box.boundaries.labels().at(id) +
                    "' does not lie on the sides of the mesh's bounding box, along which a layer "
                    "must run.");
      walls.insert(id);
    }
  if (walls.empty())
    parameters[path_of("Thickness")].refuse(
        "no boundary lies on the sides of the mesh's bounding box, along which a layer must run.");
  return walls;
}

/// The greatest on each side of the box, or 0 where that has no layer.
std::array<double, 6> greatest_on(const std::set<int> &walls, const BoxSides &box,
                                  const std::vector<Expression> &coefficients,
                                  const MatchedLayer::Property &property) {
  std::array<double, 6> greatest{};
  for (const int id : walls)
    for (const auto &[side, point, region] : box.faces.at(id)) {
      const Matrix values = side_by_side(coefficients, point, region);
      greatest[side] = std::max(greatest[side], property({coefficients, values.data(), point}));
    }
  return greatest;
}

/// The rates as a user would write them. It also narrows the box of `place`.
Entry profile(Entry thickness, const Symbols &symbols, const std::array<double, 6> &speeds,
              Absorber &place) {
  const double width = symbols.number(thickness);
  if (!(width > 0))
    thickness.refuse("it must be positive.");
  std::vector<std::string> rates(symbols.dim, "0");
  for (int axis = 0; axis < symbols.dim; ++axis) {
    Eigen::Vector2d ends(symbols.box_sides().lower[axis], symbols.box_sides().upper[axis]);
    for (const int end : {0, 1})
      if (const double speed = speeds[2 * axis + end]; speed > 0) {
        ends[end] += end == 0 ? width : -width;
        // Round-off must not put the inner edge into the layer.
        (end == 0 ? place.lower : place.upper)[axis] =
            ends[end] + (end == 0 ? -1e-9 : 1e-9) * width;
        rates[axis] +=
            join({" + ", exact_text((steepness + 1) * strength * speed / width), "*max((",
                  std::string(1, "xyz"[axis]), " - (", exact_text(ends[end]), "))/(",
                  exact_text(end == 0 ? -width : width), "), 0)^", std::to_string(steepness)},
                 "");
      }
    if (!(ends[0] < ends[1]))
      thickness.refuse(
          std::string("such a layer fills the mesh along ") + "xyz"[axis] +
          ". It lies inside the mesh, so make that larger, or name the sides that have it in " +
          path_of("Boundaries") + ".");
  }
  thickness.value = join(rates, "; ");
  return thickness;
}

} // namespace

Declarations MatchedLayer::with_entries(Declarations own) {
  own.insert(
      own.end(),
      {{"Equation/Coefficients/Absorption", "0", Pattern::text(),
        "For a matched layer with a profile of your own: a rate per axis, which depends on "
        "that coordinate alone. Or 0."},
       {path_of("Thickness"), "", Pattern::text(),
        "Of a perfectly matched layer, through which waves leave. It lies inside the mesh, "
        "along sides of its bounding box. Empty: none."},
       {path_of("Boundaries"), "", Pattern::text(),
        "The sides that have it. They need no condition. Empty: those that have none, or "
        "all if each has one."},
       {path_of("Construction"), "automatic", Pattern::choice({"automatic", "equation", "form"}),
        "What is pulled back from complex coordinates: the equation, or its ultraweak form. "
        "They differ in what the fields are inside the layer. The automatic one is 'form' for a "
        "Thickness, and 'equation' for a profile of your own."}});
  return own;
}

MatchedLayer::MatchedLayer(std::vector<Expression> &coefficients, const Parameters &parameters,
                           const Symbols &symbols, const Property &speed,
                           const Property &guided_wavenumber) {
  Entry absorption = parameters["Equation/Coefficients/Absorption"];
  if (const Entry thickness = parameters[path_of("Thickness")]; !thickness.value.empty()) {
    if (!Expression(absorption, symbols).is_zero())
      thickness.refuse("give either this, or a profile of your own in " + absorption.path + ".");
    DPGSTAR_ASSERT(symbols.box_sides, "an equation is read on a mesh");
    where = {read_walls(parameters, symbols.box_sides()), Position::Constant(-HUGE_VAL),
             Position::Constant(HUGE_VAL)};
    absorption =
        profile(thickness, symbols,
                greatest_on(where->walls, symbols.box_sides(), coefficients, speed), *where);
    per_rate += real_share;
    where->entry = thickness;
    where->warning_of_guides =
        "The matched layer ends a plate or a bar that is thick enough for backward waves, whose "
        "energy runs against their phase. In the narrow bands of frequency that have one, the "
        "answer is wrong, and its ± does not show it.";
    if (guided_wavenumber)
      where->guided_wavenumbers =
          greatest_on(where->walls, symbols.box_sides(), coefficients, guided_wavenumber);
  }
  rates = symbols.dim == 2 ? append_coefficient<2, 1>(coefficients, absorption, symbols)
                           : append_coefficient<3, 1>(coefficients, absorption, symbols);
  if (where)
    where->first_rate = rates.first;
  // A profile of the user's means 'equation' by default, as the first release's files need.
  const std::string choice = parameters[path_of("Construction")].value;
  is_of_form =
      !coefficients.back().is_zero() && (choice == "form" || (choice == "automatic" && where));
}

} // namespace dpgstar
