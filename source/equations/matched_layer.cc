#include "equations/matched_layer.h"

#include "base/assertion.h"
#include "base/text.h"
#include "equations/box_sides.h"
#include "equations/coefficients.h"

#include <algorithm>

namespace dpgstar {
namespace {

const std::string section = "Equation/Matched layer/";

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
  const Entry list = parameters[section + "Boundaries"];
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
    parameters[section + "Thickness"].refuse(
        "no boundary lies on the sides of the mesh's bounding box, along which a layer must run.");
  return walls;
}

/// The greatest on each side of the box, or 0 where that has no layer.
std::array<double, 6> speeds_on(const std::set<int> &walls, const BoxSides &box,
                                const std::vector<Expression> &coefficients,
                                const MatchedLayer::Speed &speed) {
  std::array<double, 6> speeds{};
  for (const int id : walls)
    for (const auto &[side, point, region] : box.faces.at(id)) {
      const Matrix values = side_by_side(coefficients, point, region);
      speeds[side] = std::max(speeds[side], speed({coefficients, values.data(), point}));
    }
  return speeds;
}

/// The rates as a user would write them. It also narrows the box of `place`.
Entry profile(Entry thickness, const Symbols &symbols, const std::array<double, 6> &speeds,
              LayerPlace &place) {
  const double width = symbols.number(thickness);
  if (!(width > 0))
    thickness.refuse("it must be positive.");
  std::vector<std::string> rates(symbols.dim, "0");
  for (int axis = 0; axis < symbols.dim; ++axis) {
    Eigen::Vector2d ends(symbols.box_sides->lower[axis], symbols.box_sides->upper[axis]);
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
          section + "Boundaries.");
  }
  thickness.value = join(rates, "; ");
  return thickness;
}

} // namespace

Declarations MatchedLayer::with_entries(Declarations own) {
  own.insert(own.end(),
             {{"Equation/Coefficients/Absorption", "0", Pattern::text(),
               "For a matched layer with a profile of your own: a rate per axis, which depends on "
               "that coordinate alone. Or 0."},
              {section + "Thickness", "", Pattern::text(),
               "Of a perfectly matched layer, through which waves leave. It lies inside the mesh, "
               "along sides of its bounding box. Empty: none."},
              {section + "Boundaries", "", Pattern::text(),
               "The sides that have it. They need no condition. Empty: those that have none, or "
               "all if each has one."},
              {section + "Construction", "form", Pattern::choice({"equation", "form"}),
               "What is pulled back from complex coordinates: the equation, or its ultraweak form. "
               "They differ in what the fields are inside the layer. With a profile of your own, "
               "the default is 'equation'."}});
  return own;
}

MatchedLayer::MatchedLayer(std::vector<Expression> &coefficients, const Parameters &parameters,
                           const Symbols &symbols, const Speed &speed) {
  Entry absorption = parameters["Equation/Coefficients/Absorption"];
  if (const Entry thickness = parameters[section + "Thickness"]; !thickness.value.empty()) {
    if (!Expression(absorption, symbols).is_zero())
      thickness.refuse("give either this, or a profile of your own in " + absorption.path + ".");
    DPGSTAR_ASSERT(symbols.box_sides, "an equation is read on a mesh");
    where = {read_walls(parameters, *symbols.box_sides), Position::Constant(-HUGE_VAL),
             Position::Constant(HUGE_VAL)};
    absorption = profile(thickness, symbols,
                         speeds_on(where->walls, *symbols.box_sides, coefficients, speed), *where);
    per_rate += real_share;
  }
  rates = symbols.dim == 2 ? append_coefficient<2, 1>(coefficients, absorption, symbols)
                           : append_coefficient<3, 1>(coefficients, absorption, symbols);
  // A profile of the user's means 'equation' by default, as the first release's files need.
  const std::string choice = section + "Construction";
  const std::vector<Entry> &given = parameters.given();
  const bool is_chosen = where || std::any_of(given.begin(), given.end(), [&](const Entry &entry) {
                           return entry.path == choice;
                         });
  is_of_form = is_chosen && !coefficients.back().is_zero() && parameters[choice].value == "form";
}

} // namespace dpgstar
