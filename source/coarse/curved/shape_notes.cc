#include "coarse/curved/shape_notes.h"

#include "base/text.h"

namespace dpgstar {
namespace {

/// Besides the indices of primitives.
constexpr int free_form = -1;
constexpr int single_chord = -2;

/// The findings on one boundary or interface.
struct Findings {
  /// Each with whether it may be flat.
  std::map<int, bool> pieces;
  double gap = 0;
};

std::string list_of(const Findings &findings, const FoundShapes &shapes, int dim) {
  std::map<std::string, int> counts;
  for (const auto &[piece, may_be_flat] : findings.pieces)
    ++counts[(piece >= 0              ? shapes.primitives[piece].description(dim)
              : piece == single_chord ? "a chamfer, or a fillet of one chord"
              : dim == 2              ? "a smooth curve through its nodes"
                                      : "a smooth surface through its nodes") +
             (!may_be_flat ? ""
              : dim == 2   ? ", or a polygon"
                           : ", or flat facets")];
  constexpr std::size_t most = 6;
  std::vector<std::string> texts;
  for (const auto &[text, count] : counts)
    if (texts.size() < most)
      texts.push_back(
          count == 1 ? text : join({text, grouped(count), "times"}, " ").insert(text.size(), ","));
  if (counts.size() > most)
    texts.push_back("and " + std::to_string(counts.size() - most) + " more");
  return join(texts, "; ");
}

} // namespace

std::vector<std::string> shape_notes(const CoarseMesh &mesh) {
  const std::map<int, std::string> boundaries = mesh.boundaries.labels();
  const std::map<int, std::string> regions = mesh.regions.labels();
  std::map<std::string, Findings> all;
  for (const auto &[id, face] : mesh.found.faces) {
    const FacetShape &shape = mesh.found.shape_of(face);
    if (face.is_overruled ||
        (shape.primitive < 0 && shape.kind != FacetShape::Kind::free_form && shape.gap == 0))
      continue;
    const auto [one, other] =
        std::minmax({mesh.region_id(id.cell), mesh.region_id(std::max(id, face.other_side).cell)});
    Findings &findings =
        all[!face.other_side.exists()
                ? boundaries.at(mesh.boundary_id(id.cell, id.face))
                : join({"between", regions.at(one), "and", regions.at(other)}, " ")];
    bool &may_be_flat = findings.pieces[shape.primitive >= 0                   ? shape.primitive
                                        : shape.kind == FacetShape::Kind::flat ? single_chord
                                                                               : free_form];
    may_be_flat = may_be_flat || shape.may_be_flat;
    if (const auto gap = mesh.gaps.find(id); gap != mesh.gaps.end())
      findings.gap = std::max(findings.gap, gap->second.distance);
  }
  constexpr std::size_t most = 20;
  std::vector<std::string> notes;
  for (const auto &[name, findings] : all)
    if (notes.size() < most)
      notes.push_back(join(
          {name, ": ", list_of(findings, *mesh.found.shapes, mesh.dim()),
           findings.gap > 0
               ? formatted(". The true shape may be up to %.1e from the cells, which a ± includes.",
                           findings.gap)
               : "."},
          ""));
  if (all.size() > most)
    notes.push_back(std::to_string(all.size() - most) +
                    " more boundaries or interfaces are curved.");
  return notes;
}

} // namespace dpgstar
